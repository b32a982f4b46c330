"""Signs, thresholds and scalings of the geostatistics, each against a formula worked out here."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import distances_km, field, lonlat_of, points, scatter

import soiling_qgis as soiling
from soiling_qgis import SoilingError, Variogram, cross_validate, estimate, fit_variogram
from soiling_qgis.core.feedback import LOGGED
from soiling_qgis.estimation.evidence import DistanceTests, TrackRecord
from soiling_qgis.estimation.study import EstimationSettings, study_sites
from soiling_qgis.sites.measured import measured_sites
from soiling_qgis.uncertainty.presets import CALIFORNIA_COVERAGE_PCT
from soiling_qgis.variogram.diagnosis import lacks_structure, morans_p
from soiling_qgis.variogram.ensemble import Ensemble
from soiling_qgis.variogram.models import Model
from soiling_qgis.variogram.transform import Transform

AS_IT_IS = Transform("none", is_soiling=True)
CURVE = Model("exponential", range_km=180, nugget=0.8, sill=4.3)


def saved(model=CURVE, ensemble=None):
    return Variogram(model, pd.DataFrame(), {"units": "ratio_pct"}, ensemble=ensemble)


def with_intervals(sites, variances):
    half_width = stats.norm.ppf(0.975) * np.sqrt(variances)
    return sites.assign(low=sites.ratio_pct - half_width, high=sites.ratio_pct + half_width)


def textbook_kriging(sites, target, model, noise):
    """Ordinary kriging of a new plant, from the bordered system."""
    lonlat, count = lonlat_of(sites), len(sites)
    partial_sill = model.sill - model.nugget
    system = np.ones((count + 1, count + 1))
    system[:-1, :-1] = partial_sill * np.exp(-3 * distances_km(lonlat, lonlat) / model.range_km)
    system[:-1, :-1] += np.diag(np.broadcast_to(noise, count))
    system[-1, -1] = 0
    km = distances_km(lonlat_of(target), lonlat)[0]
    right_side = np.append(partial_sill * np.exp(-3 * km / model.range_km), 1)
    solution = np.linalg.solve(system, right_side)
    return solution[:-1] @ sites.ratio_pct, model.sill - solution @ right_side


@pytest.mark.parametrize("scheme, km", [("loo", 0), ("buffer", 50)])
def test_a_hidden_site_is_estimated_as_a_new_plant_whatever_its_own_error(scheme, km):
    errors = np.linspace(0.1, 1.1, 20)
    noise = errors + CURVE.nugget - errors.mean()  # the nugget holds the mean error
    sites = with_intervals(field(20, radius_km=100), errors)
    keywords = {"variogram": saved(), "lower_field": "low", "upper_field": "high"}
    validation = cross_validate(sites, methods="kriging", scheme=scheme, distance_km=km, **keywords)
    apart_km = distances_km(lonlat_of(sites), lonlat_of(sites))
    for row in validation.residuals.itertuples():
        shown = apart_km[row.site] > km
        expected = textbook_kriging(sites[shown], sites.iloc[[row.site]], CURVE, noise[shown])
        assert (row.estimate_pct, row.rmse_pct**2) == pytest.approx(expected, rel=1e-4)


def test_borrowing_adds_the_lenders_own_error():
    sites = with_intervals(points([(0, 0), (9, 0)], ratio_pct=[94.0, 95.0]), np.array([0.1, 0.7]))
    table = estimate(
        sites, sites, "nearest", variogram=saved(), lower_field="low", upper_field="high"
    )
    # The new plant's nugget, the part of the nugget that is no error, and the lender's error.
    np.testing.assert_allclose(table.rmse_pct**2, 0.8 + 0.4 + np.array([0.1, 0.7]), rtol=1e-6)


def test_an_ensemble_adds_its_members_disagreement_to_their_widened_variance():
    members = Model("exponential", 60, 1.5, 5.0), Model("exponential", 400, 0.2, 6.0)
    ensemble = Ensemble(AS_IT_IS, CURVE, members, widening=1.3)
    sites, target = field(15, radius_km=100), points([(-118.1, 36.2)])
    centre, _ = textbook_kriging(sites, target, CURVE, CURVE.nugget)
    others = [textbook_kriging(sites, target, model, model.nugget) for model in members]
    expected = np.mean([1.3 * variance + (other - centre) ** 2 for other, variance in others])
    row = estimate(sites, target, variogram=saved(ensemble=ensemble)).iloc[0]
    assert (row.estimate_pct, row.rmse_pct**2) == pytest.approx((centre, expected), rel=1e-4)


@pytest.mark.parametrize("method", ["kriging", "nearest"])
def test_doubt_about_the_variogram_never_narrows_an_interval(method):
    kinder = Ensemble(AS_IT_IS, CURVE, (Model("exponential", 180, 0.4, 2.15),))
    sites, targets = field(15), field(5, seed=1)
    doubting = estimate(sites, targets, method, variogram=saved(ensemble=kinder))
    certain = estimate(sites, targets, method, variogram=saved())
    np.testing.assert_allclose(doubting.rmse_pct, certain.rmse_pct)


def morans_p_by_traces(layer):
    """The moments of a ratio of quadratic forms in normal values, with four neighbours each."""
    count, km = len(layer), distances_km(lonlat_of(layer), lonlat_of(layer))
    weights = np.zeros((count, count))
    np.put_along_axis(weights, km.argsort(axis=1)[:, 1:5], 1 / 4, axis=1)
    centring = np.eye(count) - 1 / count
    form = centring @ (weights + weights.T) / 2 @ centring
    values = centring @ layer.ratio_pct.to_numpy()
    mean = np.trace(form) / (count - 1)
    second_moment = (2 * np.trace(form @ form) + np.trace(form) ** 2) / (count**2 - 1)
    moran = values @ form @ values / (values @ values)
    return stats.norm.sf(moran, mean, np.sqrt(second_moment - mean**2))


def test_structure_is_judged_by_morans_i_at_the_5_percent_level():
    layers = [field(40, seed, nugget=2) for seed in range(60)]
    expected = np.array([morans_p_by_traces(layer) for layer in layers])
    sites = [measured_sites(layer, "ratio_pct") for layer in layers]
    np.testing.assert_allclose([morans_p(each) for each in sites], expected, rtol=1e-6)
    assert [lacks_structure(each) for each in sites] == (expected > 0.05).tolist()
    assert np.histogram(expected, [0.025, 0.05, 0.1])[0].all()  # both sides are tried


@pytest.mark.parametrize(
    "tested, held, r2, passes",
    [(20, 18, 0.01, True), (19, 19, 0.5, False), (100, 89, 0.5, False), (100, 95, -0.01, False)],
)
def test_a_track_record_needs_20_tests_90_percent_and_skill(tested, held, r2, passes):
    assert TrackRecord(100, tested=tested, held=held, rmse=1, r2=r2).passes is passes


def test_a_track_record_hides_at_least_the_distance_asked_for():
    sites = measured_sites(field(30), "ratio_pct")
    tests = DistanceTests.of_method("kriging", sites, Ensemble.of_curve(CURVE, AS_IT_IS))
    hidden_km = [tests.track_record(km, LOGGED).hidden_km for km in (0.5, 25, 26, 101)]
    assert hidden_km == [0, 25, 30, 150]


def test_r2_and_the_mean_error_follow_their_definitions():
    validation = cross_validate(field(20), methods="kriging", variogram=saved())
    rows, scores = validation.residuals, validation.scores().iloc[0]
    total = ((rows.measured_pct - rows.measured_pct.mean()) ** 2).sum()
    assert scores.r2 == pytest.approx(1 - (rows.error_pct**2).sum() / total)
    assert scores.mae_pct == pytest.approx(rows.error_pct.abs().mean())


def test_a_measurement_error_is_carried_to_the_root_by_its_slope():
    layer = with_intervals(points([(0, 0), (1, 0)], ratio_pct=[96.0, 91.0]), 0.01)
    settings = EstimationSettings(lower_field="low", upper_field="high")
    rooted = Transform("sqrt", is_soiling=True).sites(study_sites(layer, settings, LOGGED))
    np.testing.assert_allclose(rooted.error_variance, 0.01 / (4 * np.array([4, 9])), rtol=1e-6)


def test_the_quoted_coverage_of_the_presets_equals_brute_force():
    sites = soiling.nrel_sites("CA")
    values, km = sites.ratio_pct.to_numpy(), distances_km(lonlat_of(sites), lonlat_of(sites))
    np.fill_diagonal(km, np.inf)
    nearest_km = km.min(axis=1)
    is_lender = km <= nearest_km[:, None] + 1e-5
    error = is_lender @ values / is_lender.sum(axis=1) - values
    reach = np.minimum(nearest_km / 72.5, 1)
    semivariances = {
        "california2023": 0.2 + 4.1 * (1.5 * reach - 0.5 * reach**3),
        "linear2023": np.minimum(0.1 * nearest_km, 4.3),
    }
    for name, gamma in semivariances.items():
        held = np.abs(error) <= 1.96 * np.sqrt(2 * gamma) + 1e-9
        assert round(100 * held.mean()) == CALIFORNIA_COVERAGE_PCT[name]


def test_plain_tables_and_single_names_work_as_layers_and_lists_do():
    layer = field(30).assign(pm=np.arange(30.0) % 7)
    lon, lat = lonlat_of(layer).T
    table = pd.DataFrame(layer.drop(columns="geometry")).assign(longitude=lon, latitude=lat)
    places = pd.DataFrame({"lon": [-118.2], "lat": [36.1], "pm": [3.0]}, index=["plant"])
    from_tables = estimate(table, places, predictors="pm")
    from_layers = estimate(layer, points([(-118.2, 36.1)], pm=[3.0]), predictors=["pm"])
    pd.testing.assert_frame_equal(from_tables, from_layers.set_axis(["plant"]))
    assert fit_variogram(table).model == fit_variogram(layer).model


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda sites: cross_validate(sites, methods="krige"), "METHOD cannot be 'krige'"),
        (lambda sites: cross_validate(sites, methods="drift"), "no method to test"),
        (lambda sites: estimate(sites, sites, neighbours=-3), "NEIGHBOURS is -3"),
        (lambda sites: estimate(sites.drop(columns="ratio_pct"), sites), "are candidates"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(SoilingError, match=words):
        call(points(scatter((0, 0), 99, 9), site_id=range(9), ratio_pct=np.arange(90.0, 99)))
