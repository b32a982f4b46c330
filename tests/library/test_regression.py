import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.stats.multitest import multipletests

from soiling_qgis import SoilingError
from soiling_qgis.regression.model import Regression, fit_regression
from soiling_qgis.regression.ranking import observations, rank_predictors
from soiling_qgis.reports.regression import write_ranking_report


@pytest.fixture
def sites():
    random = np.random.default_rng(0)
    table = pd.DataFrame(
        random.normal(10, 3, (30, 4)), columns=["pm25", "dry_mean_days", "noise", "<b>$x^$"]
    )
    table["pm10"] = 1e6 * (2 * table.pm25 + random.normal(0, 1, 30))
    table["ratio_pct"] = (
        101 - 0.3 * table.pm25 - 0.2 * table.dry_mean_days + random.normal(0, 0.5, 30)
    )
    table.loc[:3, "noise"] = np.nan
    return table.assign(loss_pct=100 - table.ratio_pct, fid=range(30), constant=1, county="Kern")


def theirs(sites, names):
    return sm.OLS(sites.ratio_pct, sm.add_constant(sites[names]), missing="drop").fit()


def test_ranking_equals_statsmodels(sites):
    ranking = rank_predictors(observations(sites, "ratio_pct", "auto", None))
    assert ranking.terms.tolist() == [1] * 5 + [2] * 10
    for row in ranking.itertuples():
        fit = theirs(sites, [row.predictor, row.predictor_2][: row.terms])
        press = (fit.get_influence().resid_press ** 2).sum()
        expected = (
            fit.nobs,
            fit.rsquared,
            fit.rsquared_adj,
            fit.pvalues[1:].max(),
            1 - press / fit.centered_tss,
        )
        assert (row.n, row.r2, row.adj_r2, row.p, row.loo_r2) == pytest.approx(expected, rel=1e-6)
    for _, group in ranking.groupby("terms"):
        np.testing.assert_allclose(group.p_fdr, multipletests(group.p, method="fdr_bh")[1])
    assert ranking[ranking.collinear][["predictor", "predictor_2"]].values.tolist() == [
        ["pm25", "pm10"]
    ]
    assert ranking.iloc[5][["predictor", "predictor_2"]].tolist() == ["pm25", "dry_mean_days"]


def test_report_keeps_field_names_as_text(sites, tmp_path):
    data = observations(sites, "ratio_pct", "auto", None)
    write_ranking_report(tmp_path / "r.html", rank_predictors(data), data, 1, [])
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "&lt;b&gt;$x^$" in page and "<b>" not in page


def test_saved_model_predicts_as_statsmodels(sites, tmp_path):
    names = ["pm25", "dry_mean_days"]
    fit_regression(observations(sites, "loss_pct", "auto", names)).save(tmp_path / "m.json")
    model, fit = Regression.load(tmp_path / "m.json"), theirs(sites, names)
    np.testing.assert_allclose(
        model.terms().iloc[:, 1:],
        np.column_stack([fit.params, fit.bse, fit.pvalues, fit.conf_int()]),
        rtol=1e-6,
    )
    new = pd.DataFrame(
        {
            "pm25": [10, 1.1 * sites.pm25.max(), sites.pm25.max(), -20, None],
            "dry_mean_days": [10, 10, sites.dry_mean_days.max(), 0, 1],
        }
    )
    found = model.predict(new)
    expected = fit.get_prediction(sm.add_constant(new[:3])).summary_frame()[
        ["mean", "obs_ci_lower", "obs_ci_upper"]
    ]
    np.testing.assert_allclose(found.iloc[:3, :3], expected)
    assert found.extrapolated[:4].tolist() == [False, True, True, True]
    assert found.iloc[3, :3].isna().all() and found.iloc[4].isna().all()
    lowest, width = sites.pm25.min(), np.ptp(sites.pm25.dropna().to_numpy())
    pm25 = lowest + width * np.array([-0.99, 1.99, 2.01])
    edges = model.predict(pd.DataFrame({"pm25": pm25, "dry_mean_days": sites.dry_mean_days.min()}))
    assert edges.predicted_high_pct[0] == 100
    assert edges.predicted_pct.isna().tolist() == [False, False, True]


@pytest.mark.parametrize(
    "names, words", [(["constant"], "Cannot fit"), (["county"], "Kern"), (["ratio_pct"], "itself")]
)
def test_refusals(sites, names, words):
    with pytest.raises(SoilingError, match=words):
        fit_regression(observations(sites, "ratio_pct", "auto", names))
