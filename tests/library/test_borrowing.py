"""The error of borrowing: one figure in the maps, the assessment and cross-validation."""

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from scipy.stats import norm
from support import distances_km, field, lonlat_of, points, scatter

import soiling_qgis as soiling
from soiling_qgis.estimation.estimates import interpolate
from soiling_qgis.uncertainty.borrowing import Borrowed
from soiling_qgis.variogram.forecast import Forecast
from soiling_qgis.variogram.transform import Transform

RIYADH, OSLO, LAHORE = (46.7, 24.7), (10.8, 59.9), (74.3, 31.5)
WICHITA, BILLINGS, BISMARCK = (-97.3, 37.7), (-108.5, 45.8), (-100.8, 46.8)


@pytest.fixture(scope="module")
def california():
    return soiling.nrel_sites("CA")


@pytest.fixture(scope="module")
def rings(california):
    return soiling.uncertainty_buffers(california)


def polygons_over(rings, lonlat):
    place, ring = rings.sindex.query(points(lonlat, rings.crs).geometry, "within")
    assert place.tolist() == list(range(len(lonlat)))
    return rings.iloc[ring].reset_index(drop=True)


def cells_of(path):
    """The cells' centres, and each band's values there."""
    with rasterio.open(path) as raster:
        rows, columns = np.indices(raster.shape).reshape(2, -1)
        values = raster.read(masked=True).filled(np.nan)[:, rows, columns]
        return np.column_stack(raster.xy(rows, columns)), dict(zip(raster.descriptions, values))


def test_a_normal_estimate_gives_the_exact_errors():
    best = Forecast(np.full(3, 80.0), np.full(3, 4.0), Transform("none", is_soiling=True))
    borrowed = Borrowed(np.array([80.0, 81.5, 60.0]), best)
    np.testing.assert_allclose(borrowed.bias, [0, 1.5, -20])
    np.testing.assert_allclose(borrowed.rmse, [2, 2.5, 404**0.5])
    ends = borrowed.estimate + np.outer([-1, 1], borrowed.half_width95())
    np.testing.assert_allclose(np.diff(norm.cdf(ends, 80, 2), axis=0), 0.95, atol=1e-6)


def test_any_spot_lies_in_one_part_of_its_nearest_sites_ring(california, rings):
    assert rings.is_valid.all() and rings.duplicated(["site_id", "inner_km"]).any()
    lonlat = scatter((-119.5, 36), 200, 3000)
    over, km = polygons_over(rings, lonlat), distances_km(lonlat, lonlat_of(california)).min(axis=1)
    assert ((0.998 * over.inner_km <= km) & (km <= 1.002 * over.outer_km)).all()


def test_the_raster_and_the_buffers_agree_with_the_assessment(tmp_path, california, rings):
    extent = (-121, 34.5, -118, 37.5), 4326
    soiling.uncertainty_raster(california, tmp_path / "u.tif", cell_km=25, extent=extent)
    lonlat, bands = cells_of(tmp_path / "u.tif")
    assessed = soiling.assess_sites(points(lonlat), california)
    bias = assessed.loss_pct - (100 - bands["ratio_pct"])
    np.testing.assert_allclose(bands["bias_pct"], bias, atol=1e-3)
    np.testing.assert_allclose(bands["rmse_pct"], np.hypot(bias, assessed.rmse_pct), atol=1e-3)
    np.testing.assert_allclose(bands["rmse_pct"], assessed.borrow_rmse_pct, atol=1e-3)
    over = polygons_over(rings, lonlat)
    assert np.quantile(np.abs(over.rmse_pct / bands["rmse_pct"] - 1), 0.9) < 0.2
    assert np.corrcoef(over.bias_pct, bias)[0, 1] > 0.95


def test_cross_validation_states_the_error_that_the_assessment_does(california):
    residuals = soiling.cross_validate(california, methods="nearest", scheme="buffer").residuals
    km = distances_km(lonlat_of(california)[:1], lonlat_of(california))[0]
    assessed = soiling.assess_sites(points(lonlat_of(california)[:1]), california[km > 25])
    # Cross-validation finds the outliers once, from all the sites.
    assert residuals.rmse_pct[0] == pytest.approx(assessed.borrow_rmse_pct[0], rel=0.05)


def test_the_map_is_not_calm_round_a_clean_plant_in_a_dirty_region():
    lonlat = np.vstack([(-119.5, 36.5), scatter((-119.5, 36.5), 150, 30)])
    losses = np.append(0.5, np.random.default_rng(0).normal(6, 0.5, 30))
    rings = soiling.uncertainty_buffers(points(lonlat, site_id=range(31), ratio_pct=100 - losses))
    clean = rings[rings.site_id == 0]
    assert clean.bias_pct.min() > 2 and clean.rmse_pct.min() > rings.rmse_pct.median()


def test_a_mask_changes_no_figure(california, rings):
    mask = gpd.GeoDataFrame(geometry=[shapely.box(-120.5, 35.5, -113, 36.5)], crs=4326)
    masked = soiling.uncertainty_buffers(california, mask=mask, beyond=True)
    lonlat = scatter((-119.5, 36), 50, 200)
    expected = polygons_over(rings, lonlat).rmse_pct
    np.testing.assert_allclose(polygons_over(masked, lonlat).rmse_pct, expected)
    assert masked.rmse_pct.isna().tolist() == (~masked.in_range).tolist()


def test_rings_are_cut_across_the_antimeridian():
    sites = field(20, centre=(180, -17), radius_km=120)
    rings = soiling.uncertainty_buffers(sites, step_km=50, max_km=150)
    assert rings.is_valid.all() and rings.duplicated(["site_id", "inner_km"]).any()
    assert polygons_over(rings, scatter((180, -17), 120, 1000, seed=1)).rmse_pct.gt(0).all()


def test_other_values_rest_on_kriging(tmp_path):
    sites = field(40)
    soiling.uncertainty_raster(sites, tmp_path / "u.tif", units="other", cell_km=90)
    lonlat, bands = cells_of(tmp_path / "u.tif")
    kriged = soiling.estimate(sites, points(lonlat), units="other").dropna(subset="estimate_pct")
    bias = kriged.estimate_pct - bands["ratio_pct"][kriged.index]
    np.testing.assert_allclose(bands["bias_pct"][kriged.index], bias, atol=1e-3)
    nearest = soiling.estimate(sites, points(lonlat), "nearest", units="other").rmse_pct
    for stated in bands["rmse_pct"], nearest:
        np.testing.assert_allclose(stated[kriged.index], np.hypot(bias, kriged.rmse_pct), atol=1e-3)


def test_monitors_move_the_default_map_and_are_refused_by_the_papers():
    sites, monitors = field(12, radius_km=60), points([(-117, 36)], pm25=[45.0])
    plain, dusty = (
        polygons_over(soiling.uncertainty_buffers(sites, max_km=150, monitors=given), [(-117, 36)])
        for given in (None, monitors)
    )
    assert dusty.bias_pct[0] > plain.bias_pct[0] + 0.5
    with pytest.raises(soiling.SoilingError, match="refine the default map"):
        soiling.uncertainty_buffers(sites, preset="california2023", monitors=monitors)


def test_no_estimate_far_outside_the_measured_region(tmp_path, log):
    sites, places = soiling.nrel_sites(), [RIYADH, OSLO, LAHORE, WICHITA, BILLINGS, BISMARCK]
    found = soiling.estimate(sites, points(places), feedback=log.feedback)
    figures = found[["estimate_pct", "rmse_pct", "low_pct", "high_pct", "loss_pct", "p90_loss_pct"]]
    assert figures[:3].isna().all(axis=None) and figures[3:].notna().all(axis=None)
    assert found.nearest_km.notna().all()
    assert any("NULL at 3 sites: the place is far outside" in text for text in log.warnings)
    interpolate(sites, tmp_path / "i.tif", cell_km=500, extent=((-110, 30, 50, 45), 4326))
    lonlat, bands = cells_of(tmp_path / "i.tif")
    assert np.isnan(bands["estimate_pct"][lonlat[:, 0] > -40]).all()
    assert np.isfinite(bands["estimate_pct"][lonlat[:, 0] < -75]).all()
