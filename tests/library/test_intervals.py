"""The default model: its transform, its doubt, its bounds and its evidence."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import distances_km, field, lonlat_of, points, scatter, simulated

import soiling_qgis as soiling
from soiling_qgis import SoilingError, cross_validate, estimate, nrel_sites
from soiling_qgis.core.feedback import LOGGED
from soiling_qgis.geodesy.weights import radius_weights
from soiling_qgis.sites.measured import measured_sites
from soiling_qgis.variogram.censoring import with_pseudo_observations
from soiling_qgis.variogram.choice import ModelChoice
from soiling_qgis.variogram.fit_check import declustered_lags
from soiling_qgis.variogram.forecast import Forecast
from soiling_qgis.variogram.models import Model
from soiling_qgis.variogram.transform import Transform

QUIET = LOGGED.muted()
FRESNO, SEVILLE = (-119.8, 36.7), (-6.0, 37.4)


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.mark.parametrize("name, degree", [("sqrt", 2), ("cbrt", 3)])
@pytest.mark.parametrize("centre, borrowed", [(-2.0, False), (-0.4, False), (-1.5, True)])
def test_every_figure_is_of_one_distribution(name, degree, centre, borrowed):
    draws = stats.norm.ppf((np.arange(400_000) + 0.5) / 400_000, -centre, 0.5)
    losses = np.maximum(draws, 0) ** degree
    stated = np.array([100 - (-centre) ** degree]) if borrowed else None
    found = Forecast(np.array([centre]), np.array([0.25]), Transform(name, True), stated)
    columns = {key: values[0] for key, values in found.columns().items()}
    loss = (-centre) ** degree if borrowed else losses.mean()
    assert columns["loss_pct"] == pytest.approx(loss, abs=0.002)
    assert columns["rmse_pct"] == pytest.approx(rms(losses - loss), abs=0.002)
    quantiles = [100 - columns["high_pct"], columns["p90_loss_pct"], 100 - columns["low_pct"]]
    assert quantiles == pytest.approx(np.percentile(losses, [2.5, 90, 97.5]), abs=0.002)
    assert found.half_width95()[0] == pytest.approx(np.percentile(abs(losses - loss), 95), abs=0.01)
    spread = np.mean(losses * (2 * np.arange(1, 400_001) - 400_001)) / 400_000
    assert found.crps(np.array([97.0]))[0] == pytest.approx(abs(losses - 3).mean() - spread, 0.005)


def test_intervals_are_narrow_where_clean_and_skewed_where_dirty():
    found = estimate(nrel_sites(), points([(-74.5, 40.3), (-119.4, 36.1)]))
    below, above = found.high_pct - found.estimate_pct, found.estimate_pct - found.low_pct
    assert (below + above)[1] > 2 * (below + above)[0] and (above > below).all()


def test_other_values_are_rooted_only_if_asked():
    sites = field(60).assign(zinc=lambda table: np.exp(table.ratio_pct - 90))
    plain, rooted = (
        estimate(sites, sites[:5], field="zinc", units="other", transform=word)
        for word in ("auto", "sqrt")
    )
    np.testing.assert_allclose(plain.high_pct - plain.estimate_pct, 1.959964 * plain.rmse_pct)
    assert (rooted.high_pct + rooted.low_pct > 2 * rooted.estimate_pct).all()
    with pytest.raises(SoilingError, match="values of 0 or more"):
        estimate(
            sites.assign(zinc=-sites.zinc), sites, field="zinc", units="other", transform="sqrt"
        )


@pytest.mark.parametrize("count", [6, 12])
def test_few_sites_give_intervals_that_hold(count):
    sites, random, held = nrel_sites("CA"), np.random.default_rng(1), []
    for _ in range(60):
        chosen = np.isin(np.arange(len(sites)), random.choice(len(sites), count, replace=False))
        found, truth = estimate(sites[chosen], sites[~chosen]), sites.ratio_pct[~chosen].to_numpy()
        is_held = (found.low_pct <= truth) & (truth <= found.high_pct)
        held.append(is_held[found.estimate_pct.notna()].mean())
        assert (found.high_pct - found.low_pct).min() > 0.5
    assert 0.90 <= np.mean(held) <= 0.98


def test_sites_that_agree_by_chance_give_no_interval_of_zero_width():
    sites = points(scatter(FRESNO, 80, 6), loss_pct=[8.6] * 5 + [8.61])
    found = estimate(sites, sites, field="loss_pct")
    assert (found.high_pct - found.low_pct).min() > 0.5


def test_uncorrelated_sites_give_students_interval():
    values = np.array([3.0, 9, 4, 7, 1, 6, 5, 8])
    sites = points(scatter((0, 0), 5000, 8), ratio_pct=100 - values)
    gap = scatter(lonlat_of(sites)[0], 1500, 200)
    km = distances_km(gap, lonlat_of(sites)).min(axis=1)
    found = estimate(sites, points([gap[km.argmax()]]), transform="none").iloc[0]
    expected = stats.t.ppf(0.975, 7) * values.std(ddof=1) * np.sqrt(1 + 1 / 8)
    assert found.estimate_pct - found.low_pct == pytest.approx(expected, rel=0.03)


def test_an_extrapolated_predictor_keeps_its_doubt_with_neighbours():
    sites = field(40).assign(pm=np.random.default_rng(0).uniform(5, 10, 40))
    target = points([(-118, 36)], pm=[60.0])
    whole, local = (
        estimate(sites, target, predictors=["pm"], neighbours=n, transform="none").rmse_pct[0]
        for n in (40, 39)
    )
    assert local == pytest.approx(whole, rel=0.02)
    assert whole > 2 * estimate(sites, target, transform="none").rmse_pct[0]


def test_a_bound_moves_the_estimate_as_sampling_says():
    """Rejection sampling of a field whose mean is all but unknown."""
    lonlat, model = scatter(FRESNO, 60, 5), Model("exponential", 150, 0.4, 2.0)
    texts = [">99", ">99", "97.5", ">99", "98.6"]
    sites = measured_sites(points(lonlat, ratio_pct=texts), "ratio_pct")
    covariance = model.covariance(distances_km(lonlat, lonlat)) + 0.4 * np.eye(5) + 200
    hidden, known = [0, 1, 3], [2, 4]
    weights = np.linalg.solve(covariance[np.ix_(known, known)], covariance[np.ix_(known, hidden)])
    mean = 98.6 + (np.array([97.5, 98.6]) - 98.6) @ weights
    prior = covariance[np.ix_(hidden, hidden)] - covariance[np.ix_(hidden, known)] @ weights
    draws = np.random.default_rng(0).multivariate_normal(mean, prior, 2_000_000)
    draws = draws[((draws > 99) & (draws < 100)).all(axis=1)]
    found = with_pseudo_observations(sites, model, 100, QUIET).take(np.array(hidden))
    gain = prior @ np.linalg.inv(prior + np.diag(found.bound_variance))
    np.testing.assert_allclose(mean + gain @ (found.values - mean), draws.mean(axis=0), atol=0.01)
    np.testing.assert_allclose(np.diag(prior - gain @ prior), draws.var(axis=0), atol=0.005)


def test_a_bound_means_the_same_however_it_is_written():
    sites = nrel_sites("AZ")
    as_text = sites[["site_id", "geometry"]].assign(
        ratio_pct=np.where(sites.censored, ">99", sites.ratio_pct.astype(str))
    )
    expected = estimate(sites, sites[:9])
    for same in as_text, sites.drop(columns="bound_pct"):
        pd.testing.assert_frame_equal(estimate(same, sites[:9]), expected)
    at_the_bound = estimate(nrel_sites("AZ", censored="bound"), sites[:9])
    np.testing.assert_allclose(at_the_bound.loss_pct, expected.loss_pct, atol=0.05)


def test_mostly_censored_sites_leave_room_for_the_dirty_ones():
    sites = nrel_sites().query("state not in ('CA', 'AZ')")
    found = cross_validate(sites, methods=("kriging",)).residuals
    assert found.inside95[~sites.censored.to_numpy()].tolist().count(True) >= 3
    assert found.inside95.mean() >= 0.92


def test_measurement_errors_barely_move_nrels_estimates():
    sites = nrel_sites()
    plain = estimate(sites, sites)
    weighted = estimate(sites, sites, lower_field="lower_pct", upper_field="upper_pct")
    assert rms(weighted.loss_pct - plain.loss_pct) < 0.2
    own = sites.rename(columns={"lower_pct": "ratio_low_pct", "upper_pct": "ratio_high_pct"})
    np.testing.assert_allclose(estimate(own, sites).loss_pct, weighted.loss_pct)


@pytest.mark.parametrize("columns", [["site_id", "ratio_pct"], ["ratio_pct"]])
def test_repeated_rows_count_once(columns, log):
    sites = field(60)[[*columns, "geometry"]]
    repeated = pd.concat([sites, sites[:3]], ignore_index=True)
    found = estimate(repeated, sites[:9], feedback=log.feedback)
    pd.testing.assert_frame_equal(found, estimate(sites, sites[:9]))
    assert "3 repeated rows (61, 62, 63)" in log.warnings[0]


def test_ties_under_new_ids_do_not_collapse_the_nugget():
    sites = field(60)
    tied = pd.concat([sites, sites[:3].assign(site_id=list("xyz"))], ignore_index=True)
    first, second = (soiling.fit_variogram(s, fit="reml").model for s in (sites, tied))
    assert second.nugget == pytest.approx(first.nugget, rel=1e-3)


def test_evidence_follows_distance_and_conditions(log):
    lonlat = scatter((-100, 38), 1200, 150)
    pm = np.random.default_rng(0).uniform(5, 20, 150)
    noise = simulated(lonlat, range_km=100, nugget=0.01, sill=0.04, mean=0)
    sites = points(lonlat, ratio_pct=100 - (np.sqrt(0.3 * pm) + noise) ** 2, pm=pm)
    targets = points([lonlat[0], (-100, 53), (-100, 53), SEVILLE], pm=[12, 12, 60, 12])
    found = estimate(sites, targets, predictors=["pm"], feedback=log.feedback)
    assert found.evidence.tolist() == ["measured", "similar", "none", "none"]
    assert found.loss_pct.isna().tolist() == [False, False, False, True]
    assert "'none' at 1 target" in log.warnings[-1]
    useless = sites.assign(ratio_pct=95 + noise)
    assert estimate(useless, targets, predictors=["pm"]).evidence[1] == "none"
    assert estimate(sites, targets).evidence[3] == "none"


def test_every_map_and_estimate_uses_one_model(tmp_path):
    sites = nrel_sites("CA")
    soiling.fit_variogram(sites).save(tmp_path / "v.json")
    saved = {"variogram": tmp_path / "v.json"}
    pd.testing.assert_frame_equal(estimate(sites, sites[:9], **saved), estimate(sites, sites[:9]))
    fitted, from_file = (
        soiling.uncertainty_buffers(sites, max_km=20, step_km=20, **given) for given in ({}, saved)
    )
    pd.testing.assert_frame_equal(
        fitted.drop(columns="geometry"), from_file.drop(columns="geometry")
    )


def test_a_chosen_curve_keeps_its_meaning():
    sites = nrel_sites("CA")
    fitted = soiling.fit_variogram(sites, fit="paper")
    rings = soiling.uncertainty_buffers(sites, variogram=fitted, step_km=50, max_km=50)
    np.testing.assert_allclose(rings.semivariance, fitted.model.semivariance(50))
    with pytest.raises(SoilingError, match="does not suit TRANSFORM=sqrt"):
        estimate(sites, sites, variogram=fitted, transform="sqrt")


def test_the_default_map_holds_in_every_class_and_region():
    sites = nrel_sites()
    found = cross_validate(sites, methods=("nearest",)).residuals.query("method == 'nearest'")
    region = sites.state.where(sites.state.isin(["CA", "AZ"]), "rest").to_numpy()
    for groups in region, np.digitize(100 - found.estimate_pct, [1, 3, 5]):
        assert found.inside95.groupby(groups).mean().min() >= 0.85


@pytest.mark.parametrize("dissolve", [False, True])
def test_rings_break_where_their_own_error_reaches_a_level(dissolve):
    sites = nrel_sites("CA")
    options = {"rmse_levels": [2, 2.5], "dissolve": dissolve}
    papers = soiling.uncertainty_buffers(sites, preset="california2023", **options)
    assert set(papers.rmse_pct[papers.outer_km < papers.outer_km.max()].round(6)) == {2, 2.5}
    rings = soiling.uncertainty_buffers(sites, **options)
    inner = rings[rings.outer_km < rings.outer_km.max()]
    assert (inner.outer_km.nunique() <= 2) == dissolve
    assert inner.rmse_pct.median() < 2.5 and rings.rmse_pct.notna().all()


def test_the_dots_of_a_report_belong_to_its_curve():
    for layer in nrel_sites("CA"), nrel_sites():
        sites = measured_sites(layer, "ratio_pct")
        lags = declustered_lags(sites, ModelChoice().fitted(sites, QUIET))
        assert lags.semivariance.between(lags.low, lags.high).mean() >= 0.75


def test_results_do_not_depend_on_the_order_of_censored_or_coincident_sites():
    sites = nrel_sites("CA")
    shuffled = sites.sample(frac=1, random_state=0)
    pd.testing.assert_frame_equal(estimate(shuffled, sites), estimate(sites, sites), atol=1e-3)


@pytest.mark.parametrize("lone", [(-0.2, 0), (0, 0.3), (0.15, 0.1)])
@pytest.mark.parametrize("spread_km", [0, 0.2])
def test_ten_monitors_at_one_spot_weigh_about_as_one(lone, spread_km):
    def weight_of_the_lone(count):
        there = np.vstack([[lone], scatter((0.2, 0), spread_km, count)])
        km = distances_km(lonlat_of(points([(0, 0)])), there)
        return radius_weights("declustered", km, 100, distances_km(there, there))[0, 0]

    # A monitor that is nearer to the ten than to the site belongs to their cluster.
    in_the_cluster = spread_km and lone == (0.15, 0.1)
    assert weight_of_the_lone(10) == pytest.approx(
        weight_of_the_lone(1), rel=0.5 if in_the_cluster else 0.1 if spread_km else 1e-9
    )
