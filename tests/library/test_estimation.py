import time
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from scipy.integrate import quad
from scipy.stats import norm
from support import distances_km, field, lonlat_of, points, scatter, simulated, write_raster

from soiling_qgis import SoilingError, Variogram, nrel_sites
from soiling_qgis.assessment.cross_validation import cross_validate
from soiling_qgis.core.errors import Cancelled
from soiling_qgis.core.feedback import Feedback
from soiling_qgis.estimation.design import propose_stations
from soiling_qgis.estimation.estimates import estimate, interpolate
from soiling_qgis.estimation.options import METHODS
from soiling_qgis.estimation.study import EstimationSettings
from soiling_qgis.geodesy.ellipsoid import cartesian_km
from soiling_qgis.predictors.particulates import pm_predictors
from soiling_qgis.readers.monitors import read_monitors
from soiling_qgis.variogram.models import Model

DATA = Path(__file__).parents[1] / "data"
TWO = ("kriging", "nearest")


def given(name="exponential", range_km=180, nugget=0.8, sill=4.3, **settings):
    saved = Variogram(Model(name, range_km, nugget, sill), pd.DataFrame(), {"units": "ratio_pct"})
    return EstimationSettings(variogram=saved, **settings)


def gamma(km):
    return 4.3 - 3.5 * np.exp(-3 * km / 180)


@pytest.fixture(scope="module")
def distinct():
    sites = nrel_sites("CA").rename(columns={"tilt_deg": "tilt"})
    return sites[~sites.geometry.to_wkb().duplicated()]


@pytest.mark.parametrize(
    "name, settings",
    [
        *((name, given(name)) for name in ("spherical", "exponential", "gaussian")),
        ("drift", given(predictors=["tilt"])),
        ("local", given(neighbours=12)),
    ],
)
def test_kriging_equals_gstat(distinct, name, settings):
    expected = pd.read_csv(DATA / "gstat_kriging.csv")
    found = estimate(
        distinct, points(expected[["lon", "lat"]], tilt=expected.tilt), **vars(settings)
    )
    np.testing.assert_allclose(found.estimate_pct, expected[name].clip(upper=100), atol=0.001)
    np.testing.assert_allclose(found.rmse_pct**2, expected[f"{name}_variance"], rtol=0.0005)


def test_leave_one_out_equals_gstat(distinct):
    found = cross_validate(distinct, methods=("kriging",), **vars(given())).residuals
    expected = pd.read_csv(DATA / "gstat_leave_one_out.csv")
    np.testing.assert_allclose(
        np.column_stack([found.estimate_pct, found.rmse_pct**2]), expected, atol=0.001
    )


@pytest.mark.parametrize(
    "name, shape", [("spherical", None), ("gaussian", None), ("matern", 2.5), ("cubic", None)]
)
def test_covariances_are_positive_definite_round_the_globe(name, shape):
    xyz = cartesian_km(scatter((0, 0), 19_900, 400))
    matrix = Model(name, 30_000, 0, 1, shape).covariance(
        np.linalg.norm(xyz[:, None] - xyz, axis=-1)
    )
    assert np.linalg.eigvalsh(matrix).min() > -1e-7


@pytest.mark.parametrize("method", [name for name in METHODS if name != "drift"])
def test_errors_follow_from_the_variogram_and_the_weights(method):
    lonlat = scatter((180, -17), 70, 12)
    lonlat[1] = lonlat[0]
    targets = points([lonlat[0], lonlat[5], *scatter((180, -17), 150, 20, seed=1)])
    runs = [
        estimate(points(lonlat, ratio_pct=90 + unit), targets, method, **vars(given()))
        for unit in np.eye(12)
    ]
    weights = np.column_stack([run.estimate_pct - 90 for run in runs])
    between = gamma(distances_km(lonlat, lonlat)) - 0.8 * np.eye(12)
    expected = 2 * (weights * gamma(distances_km(lonlat_of(targets), lonlat))).sum(1) - (
        weights @ between * weights
    ).sum(1)
    np.testing.assert_allclose(weights.sum(axis=1), 1)
    np.testing.assert_allclose(runs[0].rmse_pct ** 2, expected, rtol=1e-4)
    assert (runs[0].rmse_pct ** 2 > 0.8).all()


def test_nearest_neighbour_by_hand():
    sites = points([(0, 0), (5, 0)], site_id=["a", "b"], loss_pct=[1.0, 8.0])
    found = estimate(sites, points([(0.1, 0), (7, 0)]), "nearest", **vars(given(field="loss_pct")))
    rmse = np.sqrt(2 * gamma(np.array([11.131949, 222.63898])))
    assert found.nearest_id.tolist() == ["a", "b"] and found.in_range.tolist() == [True, False]
    np.testing.assert_allclose(found.low_pct, [99, 92] + norm.ppf(0.025) * rmse)
    np.testing.assert_allclose(found.high_pct, [100, 92 + norm.ppf(0.975) * rmse[1]])
    np.testing.assert_allclose(found.p90_loss_pct, [1, 8] + norm.ppf(0.9) * rmse, rtol=1e-6)


@pytest.mark.parametrize("neighbours", [None, 3])
@pytest.mark.parametrize("name", ["exponential", "gaussian"])
def test_coincident_sites_with_no_nugget(name, neighbours):
    sites = points([(0, 0), (0, 0), (1, 0), (0, 1)], ratio_pct=[94, 96, 90, 91])
    found = estimate(sites, sites[:1], **vars(given(name, nugget=0, neighbours=neighbours)))
    assert found.estimate_pct[0] == pytest.approx(95, abs=1e-4) and found.rmse_pct[0] < 0.001


def test_precise_measurements_count_more():
    half = 1.959964 * np.sqrt([0.2, 1.4])  # their mean variance is the whole nugget
    sites = points([(0, 0)] * 2, ratio_pct=[94, 96], lo=[94, 96] - half, hi=[94, 96] + half)
    found = estimate(sites, sites[:1], **vars(given(lower_field="lo", upper_field="hi")))
    assert found.estimate_pct[0] == pytest.approx(np.average([94, 96], weights=[1 / 0.2, 1 / 1.4]))


def test_similar_sites_and_missing_predictors(log):
    sites = field(40).assign(mounting=["fixed", "tracking"] * 20, pm=np.arange(40.0))
    targets = points(
        scatter((-118, 36), 99, 4), mounting=["Fixed", "roof", None, "fixed"], pm=[1, 2, 3, None]
    )
    found = estimate(
        sites,
        targets,
        feedback=log.feedback,
        **vars(given(similar=["mounting"], predictors=["pm"])),
    )
    alone = estimate(sites[::2], targets, **vars(given(predictors=["pm"])))
    assert found.iloc[0].tolist() == alone.iloc[0].tolist()
    assert found.estimate_pct[1:].isna().all() and "NULL at 3 sites" in log.warnings[0]


def test_local_kriging_follows_a_drift():
    sites = field(300).assign(pm=np.random.default_rng(0).normal(10, 3, 300))
    sites["ratio_pct"] -= 0.5 * (sites.pm - 10)
    targets = points(scatter((-118, 36), 200, 50, 1), pm=np.linspace(5, 15, 50))
    local, whole = (
        estimate(sites, targets, "drift", **vars(given(predictors=["pm"], neighbours=n)))
        for n in (60, None)
    )
    np.testing.assert_allclose(
        local[["estimate_pct", "rmse_pct"]], whole[["estimate_pct", "rmse_pct"]], atol=0.1
    )


def scores(layer, settings=None, **options):
    return (
        cross_validate(layer, **options, **vars(settings or EstimationSettings()))
        .scores()
        .set_index("method")
    )


def test_california_with_default_settings():
    found = scores(nrel_sites("CA"))
    assert found.rmse_pct.kriging <= 1.35 and found.rmse_pct.nearest == pytest.approx(
        1.67, abs=0.015
    )
    assert found.coverage95[list(TWO)].between(0.92, 0.98).all()
    assert found.coverage95.linear2023 == pytest.approx(0.34, abs=0.01)


def test_california_with_pm25(shared):
    sites = nrel_sites("CA")
    sites = sites.join(
        pm_predictors(
            sites, read_monitors(shared / "data" / "air" / "annual_conc_by_monitor_2020.csv")
        )
    )
    found = cross_validate(sites, predictors=["pm25_best"])
    assert found.best == "drift" and found.scores().set_index("method").rmse_pct.drift <= 1.27


@pytest.mark.parametrize("uncensored_only", [False, True])
@pytest.mark.parametrize("method", TWO)
def test_national_coverage_holds_also_at_the_uncensored_sites(method, uncensored_only):
    sites = nrel_sites()
    found = cross_validate(sites, methods=method).residuals.query("method == @method")
    if uncensored_only:
        found = found[~sites.censored.to_numpy()[found.site]]
    assert 0.92 <= found.inside95.mean() <= 0.98


@pytest.mark.parametrize(
    "model, censor",
    [
        ({}, False),
        ({"range_km": 40, "nugget": 0.05}, False),
        ({"range_km": 600, "nugget": 1.5}, False),
        ({"mean": 98.7}, True),
    ],
)
def test_intervals_hold_at_new_sites_of_simulated_fields(model, censor):
    inside = {name: [] for name in TWO}
    for seed in range(10):
        sites = field(350, seed, **model)
        truth = sites.ratio_pct[150:].clip(upper=100).to_numpy()
        if censor:
            sites["ratio_pct"] = [">99" if value > 99 else str(value) for value in sites.ratio_pct]
        for name in TWO:
            found = estimate(sites[:150], sites[150:], name)
            inside[name] += list((found.low_pct <= truth) & (truth <= found.high_pct))
    assert all(0.92 <= np.mean(held) <= 0.98 for held in inside.values()), {
        k: np.mean(v) for k, v in inside.items()
    }


@pytest.mark.parametrize("method", ["drift", "nearest", "idw"])
@pytest.mark.parametrize("scheme, km", [("loo", 0), ("buffer", 60)])
def test_folds_equal_really_hiding_the_sites(scheme, km, method):
    sites = field(40).assign(pm=np.random.default_rng(0).normal(size=40))
    found = cross_validate(
        sites, methods=(method,), scheme=scheme, distance_km=km, **vars(given(predictors=["pm"]))
    ).residuals
    apart, settings = (
        distances_km(*[lonlat_of(sites)] * 2),
        given(predictors=["pm"] * (method == "drift")),
    )
    for row in range(0, 40, 5):
        expected = estimate(sites[apart[row] > km], sites[row : row + 1], method, **vars(settings))
        columns = ["estimate_pct", "rmse_pct", "nearest_km"]
        assert found.iloc[row][columns].tolist() == pytest.approx(
            expected.iloc[0][columns].tolist()
        )


def test_blocks_hide_a_whole_cluster_and_refitting_never_sees_the_site():
    lonlat = np.vstack([scatter((x + 0.45, 0.45), 10, 10, x) for x in range(4)])
    sites = points(lonlat, ratio_pct=simulated(lonlat))
    blocks = cross_validate(
        sites, methods=("kriging",), scheme="blocks", distance_km=111.195, **vars(given())
    ).residuals
    np.testing.assert_allclose(
        blocks.estimate_pct[:10], estimate(sites[10:], sites[:10], **vars(given())).estimate_pct
    )
    refitted = cross_validate(sites, methods=("kriging",), refit=True)
    assert "refitted in each fold" in refitted.description
    assert refitted.residuals.rmse_pct[0] == pytest.approx(
        estimate(sites[1:], sites[:1]).rmse_pct[0], rel=0.005
    )


def test_scores_follow_their_definitions():
    found = cross_validate(field(20), methods=("kriging",), **vars(given()))
    rows, scored = found.residuals, found.scores().iloc[0]
    crps = [
        quad(lambda x, *normal: (norm.cdf(x, *normal) - (x > 0)) ** 2, -50, 50, (e, s), points=[0])[
            0
        ]
        for e, s in zip(rows.error_pct, rows.rmse_pct)
    ]
    assert scored.crps == pytest.approx(np.mean(crps))
    assert scored.bias_pct == pytest.approx((rows.estimate_pct - rows.measured_pct).mean())
    assert scored.coverage68 == (rows.error_pct.abs() < norm.ppf(0.84) * rows.rmse_pct).mean()
    assert found.by_distance().n.sum() == 20


def test_raster_cells_equal_point_estimates(tmp_path):
    pm = write_raster(
        tmp_path / "pm.tif", np.random.default_rng(0).random((8, 8)), corner=(-122, 40)
    )
    sites = field(50).to_crs(3310)
    interpolate(sites, tmp_path / "out.tif", settings=given(), rasters=[pm], cell_km=20)
    with rasterio.open(tmp_path / "out.tif") as raster:
        bands = pd.DataFrame(raster.read().reshape(raster.count, -1).T, columns=raster.descriptions)
        xy = raster.xy(*np.indices(raster.shape).reshape(2, -1))
    cells = gpd.GeoDataFrame(geometry=gpd.points_from_xy(*xy), crs=3310)
    with rasterio.open(pm.path) as raster:
        sites["pm"], cells["pm"] = (
            [v[0] for v in raster.sample(lonlat_of(layer))] for layer in (sites, cells)
        )
    expected = estimate(sites, cells, **vars(given(predictors=["pm"])))
    shared = bands.columns.drop("nearest_row")
    np.testing.assert_allclose(bands[shared], expected[shared].astype(float), rtol=1e-5, atol=1e-5)
    assert sites.site_id[bands.nearest_row - 1].tolist() == expected.nearest_id.tolist()


def test_each_proposed_station_is_the_best_by_brute_force():
    sites, plants = (
        field(20),
        points(scatter((-118, 36), 400, 15, 1), site_id=range(15), mw=np.arange(1, 16)),
    )
    found = propose_stations(sites, 3, given(), candidates=plants, weight_field="mw")

    def error(added):
        known = pd.concat([sites, plants.iloc[added].assign(ratio_pct=95.0)])
        return np.sqrt(
            np.average(estimate(known, plants, **vars(given())).rmse_pct ** 2, weights=plants.mw)
        )

    chosen = []
    for row in found.itertuples():
        assert row.rmse_before_pct == pytest.approx(error(chosen))
        chosen.append(min(set(range(15)) - set(chosen), key=lambda plant: error([*chosen, plant])))
        assert (row.site_id, row.rmse_after_pct) == (chosen[-1], pytest.approx(error(chosen)))


def test_a_station_for_an_empty_area_goes_in_its_middle():
    area = gpd.GeoDataFrame(geometry=[shapely.box(9.5, 9.5, 10.5, 10.5)], crs=4326)
    found = propose_stations(field(20), 1, given(), area=area)
    np.testing.assert_allclose(lonlat_of(found), [(10, 10)], atol=0.03)


@pytest.mark.parametrize(
    "method, settings, words",
    [
        ("drift", EstimationSettings(), "Predictors go with"),
        ("idw", EstimationSettings(predictors=["pm"]), "Predictors go with"),
        ("kriging", EstimationSettings(predictors=["one"]), "constant"),
        ("kriging", EstimationSettings(predictors=["pm"]), "targets have no field 'pm'"),
        ("kriging", EstimationSettings(lower_field="pm"), "both"),
    ],
)
def test_refusals(method, settings, words):
    with pytest.raises(SoilingError, match=words):
        estimate(field(30).assign(pm=range(30), one=1), field(2), method, **vars(settings))


@pytest.mark.parametrize(
    "job",
    [
        lambda folder, feedback: interpolate(
            field(99), folder / "o.tif", cell_km=0.1, feedback=feedback
        ),
        lambda folder, feedback: interpolate(
            field(99),
            folder / "o.tif",
            settings=given(neighbours=40),
            cell_km=0.1,
            feedback=feedback,
        ),
        lambda folder, feedback: cross_validate(field(400), refit=True, feedback=feedback),
    ],
)
def test_long_runs_report_progress_and_stop_when_told(tmp_path, job):
    seen, deadline = [], time.monotonic() + 1
    with pytest.raises(Cancelled):
        job(
            tmp_path,
            Feedback(
                on_progress=seen.append,
                is_cancelled=lambda: bool(seen) and time.monotonic() > deadline,
            ),
        )
    assert max(seen) < 0.9 and not list(tmp_path.iterdir())
