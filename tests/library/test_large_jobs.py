"""The quick paths that large jobs take give what brute force, or the plain path, gives."""

import numpy as np
import pandas as pd
import pytest
import shapely
from support import GEOD, distances_km, field, lonlat_of, points, scatter

from soiling_qgis import Variogram, cross_validate, estimate, nrel_sites, uncertainty_buffers
from soiling_qgis.estimation import bulk_kriging
from soiling_qgis.geodesy.ellipsoid import arc_error_km, arc_km, cartesian_km
from soiling_qgis.sites.measured import measured_sites
from soiling_qgis.variogram import empirical
from soiling_qgis.variogram.empirical import lag_table
from soiling_qgis.variogram.models import Model
from soiling_qgis.variogram.pairs import Lags

FIGURES = ["estimate_pct", "rmse_pct", "low_pct", "high_pct"]


def curve(name="exponential", nugget=0.8):
    return Variogram(Model(name, 180, nugget, 4.3), pd.DataFrame(), {"units": "ratio_pct"})


def noisy_sites(lonlat):
    generator = np.random.default_rng(0)
    pm = generator.uniform(5, 15, len(lonlat))
    ratio = 96 - 0.3 * pm + np.sin(2 * lonlat[:, 1]) + generator.normal(0, 0.7, len(lonlat))
    return points(lonlat, site_id=range(len(lonlat)), ratio_pct=ratio, pm=pm)


@pytest.mark.parametrize(
    "centre, radius_km, lag_km, max_km",
    [((-118, 36), 400, 25, 450), ((180, 70), 2500, 130, 2900), ((10, 0), 3, 0.1, 2)],
)
def test_a_histogram_of_pairs_equals_brute_force(centre, radius_km, lag_km, max_km, monkeypatch):
    monkeypatch.setattr(empirical, "_FEWEST_SITES", 0)
    lonlat = scatter(centre, radius_km, 500)
    lonlat[1] = lonlat[0]
    lonlat[2] = (-60, -40)
    for row, metres in enumerate([-0.001, 0.001], 3):  # a millimetre to each side of an edge
        lonlat[row] = GEOD.fwd(*lonlat[0], 30, 3000 * lag_km + metres)[:2]
    layer, lags = noisy_sites(lonlat), Lags(lag_km, max_km)
    assert empirical.suits_histogram(len(layer), lags)
    table = lag_table(measured_sites(layer, "ratio_pct"), lags)

    first, second = np.triu_indices(len(lonlat), 1)
    values = layer.ratio_pct.to_numpy()
    km = distances_km(lonlat, lonlat)[first, second]
    pairs = pd.DataFrame({"km": km, "half": (values[first] - values[second]) ** 2 / 2})
    expected = pairs[km < max_km].groupby(pairs.km // lag_km)
    assert table.pairs.tolist() == expected.size().tolist()
    np.testing.assert_allclose(table.semivariance, expected.half.mean(), rtol=1e-10)
    np.testing.assert_allclose(table.mean_km, expected.km.mean(), atol=2e-4 * max_km)


def test_the_quick_distance_keeps_its_bound_as_far_as_the_histogram_reaches():
    lat, azimuth = (grid.ravel() for grid in np.mgrid[-90:91:5.0, 0:181:5.0])
    start = np.column_stack([np.zeros_like(lat), lat])
    end = np.column_stack(GEOD.fwd(*start.T, azimuth, np.full_like(lat, 3_000_000))[:2])
    quick_km = arc_km(np.linalg.norm(cartesian_km(end) - cartesian_km(start), axis=1))
    assert np.abs(quick_km - 3000).max() < arc_error_km(3000)


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"predictors": "pm"},
        {"variogram": curve("spherical")},
        {"variogram": curve("gaussian", nugget=0.05)},
        {"variogram": curve(nugget=4.3)},
        {"variogram": curve("gaussian", nugget=0)},
    ],
)
def test_kriging_in_bulk_equals_kriging_a_few_places(keywords):
    sites = nrel_sites()
    sites["pm"] = np.random.default_rng(0).uniform(5, 15, len(sites))
    count = bulk_kriging.FEWEST_PLACES
    lonlat = np.vstack([lonlat_of(sites), scatter((-98, 38), 2500, count)])
    targets = points(lonlat, pm=np.linspace(4, 16, len(lonlat)))
    in_bulk = estimate(sites, targets, **keywords)
    few = estimate(sites, targets[::10], **keywords)
    np.testing.assert_allclose(in_bulk[FIGURES][::10], few[FIGURES], atol=2e-4)


@pytest.fixture(scope="module")
def many():
    lonlat = scatter((-118, 36), 400, 1150)
    lonlat[1:4] = lonlat[0]
    return noisy_sites(lonlat)


@pytest.mark.parametrize("scheme, km", [("loo", 0), ("buffer", 40)])
def test_a_large_validation_equals_really_hiding_the_sites(many, scheme, km):
    residuals = cross_validate(many, scheme=scheme, distance_km=km, variogram=curve()).residuals
    by_site = residuals.set_index(["method", "site"])
    lonlat, columns = lonlat_of(many), [*FIGURES, "nearest_km"]
    for row in 0, 700:
        is_hidden = distances_km(lonlat[[row]], lonlat)[0] <= km if km else many.index == row
        for method in "kriging", "nearest", "average", "idw", "declustered":
            expected = estimate(many[~is_hidden], many[row : row + 1], method, variogram=curve())
            assert by_site.loc[(method, row), columns].tolist() == pytest.approx(
                expected.iloc[0][columns].tolist()
            ), method


def test_a_large_validation_takes_out_the_trend_of_a_predictor(many):
    def errors(sites):
        return cross_validate(sites, methods="drift", predictors="pm", variogram=curve()).residuals

    many = many[3:]  # coincident sites are grouped in the order of their values
    steeper = many.assign(ratio_pct=many.ratio_pct - 2 * many.pm)
    np.testing.assert_allclose(errors(steeper).error_pct, errors(many).error_pct, atol=1e-8)
    assert errors(many).error_pct.std() == pytest.approx(0.7, rel=0.15)  # the noise that was added


def test_a_fold_that_hides_much_of_a_large_layer_gets_slopes_of_its_own(many):
    keywords = {"variogram": curve(), "predictors": "pm", "neighbours": 8}
    validation = cross_validate(
        many, methods="drift", scheme="blocks", distance_km=4003, **keywords
    )
    is_north = many.geometry.y > np.degrees(4003 / 6371.0088)
    expected = estimate(many[~is_north], many[is_north], **keywords)
    residuals = validation.residuals.set_index("site").loc[many.index[is_north]]
    np.testing.assert_allclose(residuals.estimate_pct, expected.estimate_pct)


@pytest.mark.parametrize("method", ["kriging", "nearest", "declustered"])
def test_sites_are_validated_only_by_their_own_kind(method, log):
    sites = field(31).assign(mounting=["fixed", "tracking"] * 14 + ["roof", None, "fixed"])
    keywords = {"variogram": curve(), "radius_km": 150}
    validation = cross_validate(
        sites, methods=method, similar="mounting", feedback=log.feedback, **keywords
    )
    residuals = validation.residuals.query("method == @method").set_index("site")
    assert set(range(31)) - set(residuals.index) == {28, 29}
    assert "2 sites could not be estimated" in log.warnings[-1]
    for row in 3, 30:
        others = sites[sites.mounting == sites.mounting[row]].drop(row)
        expected = estimate(others, sites[row : row + 1], method, **keywords)
        assert residuals.loc[row, FIGURES].tolist() == pytest.approx(
            expected.iloc[0][FIGURES].tolist()
        )


def test_rings_made_in_several_batches_are_a_partition_by_the_nearest_site():
    on_a_grid = np.mgrid[-117:-116:0.1, 35:36:0.1].reshape(2, -1).T
    lonlat = np.vstack([scatter((-118, 36), 250, 400), on_a_grid])
    rings = uncertainty_buffers(noisy_sites(lonlat), variogram=curve(), step_km=4, max_km=60)
    places = scatter((-118, 36), 250, 400, seed=5)
    place, ring = shapely.STRtree(rings.geometry).query(shapely.points(places), "within")
    assert place.tolist() == list(range(len(places))) and rings.is_valid.all()
    km = distances_km(places, lonlat)
    over = rings.iloc[ring]
    own_km = km[place, over.site_id.astype(int)]
    np.testing.assert_allclose(own_km, km.min(axis=1), rtol=0.002)
    assert ((0.998 * over.inner_km <= own_km) & (own_km <= 1.002 * over.outer_km)).all()


def test_declustering_of_very_many_sites_follows_its_definition():
    lonlat = scatter((-118, 36), 45, 1100)
    sites, place = noisy_sites(lonlat), np.array([[-118.01, 36.0]])
    km, between = distances_km(place, lonlat)[0], distances_km(lonlat, lonlat)
    in_cluster = between < km[:, None]
    count = in_cluster.sum(axis=1)
    mean_apart = (in_cluster * between).sum(axis=1) / np.maximum(count - 1, 1)
    weights = (1 / count + mean_apart / km) / km**2
    weights /= weights.sum()
    gamma = curve().model.semivariance
    variance = 2 * weights @ gamma(km) - weights @ (gamma(between) - 0.8 * np.eye(1100)) @ weights
    row = estimate(sites, points(place), "declustered", variogram=curve()).iloc[0]
    assert row.estimate_pct == pytest.approx(weights @ sites.ratio_pct, abs=1e-5)
    assert row.rmse_pct**2 == pytest.approx(variance, rel=1e-5)
