import numpy as np
import pandas as pd
import pytest
from scipy import stats

from soiling_qgis.timeseries.reading.site_series import SiteSeries
from soiling_qgis.timeseries.seasonality.study import study_seasonality

DATES = pd.date_range("2021-01-01", "2021-12-31")


def year(losses, dates=DATES):
    """Daily ratios whose twelve monthly sums of (1 - ratio) are ``losses``."""
    daily = np.asarray(losses, float)[dates.month - 1] / dates.days_in_month.to_numpy()
    return pd.DataFrame({"site_id": "A", "date": dates, "ratio": 1 - daily})


def study(table, **options):
    return study_seasonality(SiteSeries(table), field="ratio", units="ratio", **options)


def window(table, **options):
    return study(table, **options).windows.iloc[0]


def test_equal_months_give_zero_and_one_month_eleven_sixths():
    assert window(year([1] * 12)).svi == pytest.approx(0, abs=1e-9)
    one = window(year(2 * np.eye(12)[6]))
    assert (one.svi, one.svi_class) == (pytest.approx(11 / 6), "extreme")
    assert (one.worst_month, one.worst_month_pct) == ("Jul", pytest.approx(100))


def test_month_lengths_are_not_corrected():
    lengths = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
    result = window(year([0] * 12).assign(ratio=0.97))
    assert result.svi == pytest.approx(np.abs(lengths - 365 / 12).sum() / 365)
    assert (result.ratio_pct, result.loss_feb) == pytest.approx((97, 0.03 * 28))


@pytest.mark.parametrize(
    ("index", "label"),
    [
        (0.1, "negligible"),
        (0.2, "limited"),
        (0.5, "non-negligible"),
        (0.7, "high"),
        (0.9, "very high (inferred)"),
        (1.0, "extreme"),
    ],
)
def test_classes(index, label):
    result = window(year([1 + index] * 6 + [1 - index] * 6))
    assert (result.svi, result.svi_class) == (pytest.approx(index), label)


def test_the_worst_months_may_span_the_new_year():
    result = window(year([3, 1, 0, 0, 0, 0, 0, 0, 0.5, 1, 2, 2.5]))
    assert (result.worst3, result.worst6) == ("Nov-Jan", "Sep-Feb")
    assert (result.worst_month_pct, result.worst3_pct, result.worst6_pct) == pytest.approx(
        (30, 75, 100)
    )


def test_missing_days_take_their_months_mean():
    table = year([1] * 12)
    assert window(table.drop(index=range(5, 25))).svi == pytest.approx(0, abs=1e-9)
    thin = window(table.drop(index=range(31, 55)))
    assert thin.status == "failed" and "Feb" in thin.reason and pd.isna(thin.svi)


def test_ratios_above_one_and_no_loss():
    table = year([0] * 12)
    assert window(table).status == "no_loss"
    table.loc[:9, "ratio"], table.loc[10:19, "ratio"] = 1.01, 0.97
    assert window(table).loss_jan == pytest.approx(0.3)
    assert window(table, above_one="clip_months").loss_jan == pytest.approx(0.2)


def test_a_row_per_site_and_window():
    long = year([1] * 12, pd.date_range("2020-03-01", "2022-06-30"))
    table = pd.concat([long, year([1] * 12)[:300].assign(site_id="short")])
    result = study(table).windows
    assert result.start_date[:2].astype(str).tolist() == ["2020-03-01", "2021-03-01"]
    assert result.status.tolist() == ["ok", "ok", "failed"] and "twelve months" in result.reason[2]
    assert study(long, start_month=1).windows.end_date.astype(str).tolist() == ["2021-12-31"]


def test_monte_carlo_equals_drawing_every_day():
    table = year([1, 1, 1, 1, 2, 3, 4, 4, 3, 2, 1, 1])
    days = table.ratio.to_numpy() * np.random.default_rng(5).normal(1, 0.05, (4000, 365))
    months = pd.DataFrame(1 - days.T).groupby(DATES.month.to_numpy()).sum().clip(lower=0)
    drawn = (months - months.mean()).abs().sum() / months.sum()
    result = window(table)
    assert result.svi_sd == pytest.approx(drawn.std(), rel=0.08)
    assert (result.svi_low, result.svi_high) == pytest.approx(
        drawn.quantile([0.025, 0.975]), abs=0.015
    )
    assert result.svi_sd == window(table).svi_sd != window(table, seed=1234).svi_sd
    assert window(table, uncertainty_pct=0).svi_sd == pytest.approx(0)


def test_losses_against_accumulated_pm10():
    random = np.random.default_rng(0)
    table = year(random.uniform(0.5, 3, 12)).assign(pm10=random.uniform(5, 80, 365))
    table["rain_mm"] = 2.0 * ((DATES.day == 1) & ~DATES.month.isin([7, 8, 9]))
    months = (
        table.assign(loss=1 - table.ratio).groupby(DATES.month.to_numpy())[["pm10", "loss"]].sum()
    )
    result = study(table).correlations
    for row, sums in zip(result.itertuples(), [months, months.rolling(3).sum().dropna()]):
        line = stats.linregress(sums.pm10, sums.loss)
        assert (row.n, row.r2, row.slope) == pytest.approx((len(sums), line.rvalue**2, line.slope))
    wet = months.drop(index=[6, 7, 8, 9])
    result = study(table, max_dry_days=90).correlations
    assert result.p[0] == pytest.approx(stats.linregress(wet.pm10, wet.loss).pvalue)
