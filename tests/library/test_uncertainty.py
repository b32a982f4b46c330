import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from support import GEOD, distances_km, field, lonlat_of, points, scatter

from soiling_qgis import (
    SoilingError,
    fit_variogram,
    nrel_sites,
    uncertainty_buffers,
    uncertainty_raster,
)

PRESET = {"preset": "california2023"}


def sites_at(lonlat, crs=4326):
    return points(
        lonlat, crs, site_id=range(len(lonlat)), ratio_pct=np.linspace(92, 99, len(lonlat))
    )


def assert_partition(rings):
    assert rings.is_valid.all()
    shapes = np.asarray(rings.geometry.values)
    first, second = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    shared = shapely.area(
        shapely.intersection(shapes[first[first < second]], shapes[second[first < second]])
    )
    assert shared.sum() <= 1e-9 * shapely.area(shapes).sum()


def assert_brute_force_agrees(rings, lonlat, probes, reach):
    km = distances_km(probes, lonlat)
    nearest = km.min(axis=1)
    shapes = np.asarray(points(probes, rings.crs).geometry.values)
    probe, ring = shapely.STRtree(np.asarray(rings.geometry.values)).query(
        shapes, predicate="within"
    )
    hits = np.bincount(probe, minlength=len(probes))
    assert (hits[nearest < reach * 0.998] == 1).all() and (hits[nearest > reach * 1.002] == 0).all()
    found = rings.iloc[ring]
    assert (found.inner_km * 0.998 <= nearest[probe]).all()
    assert (nearest[probe] <= found.outer_km * 1.002).all()
    if found.site_id.notna().any():
        assert (km[probe, found.site_id.astype(int)] <= nearest[probe] * 1.002).all()


@pytest.mark.parametrize("dissolve", [False, True])
@pytest.mark.parametrize(
    "centre, crs, reach",
    [
        ((-119, 36), 4326, 60),
        ((-119, 36), 3310, 60),
        ((-119, 36), 2227, 60),  # feet
        ((-119, 36), 4267, 60),  # another datum
        ((2, 47), 4807, 60),  # grads from Paris
        ((-70, -24), 32719, 60),
        ((180, -17), 4326, 60),
        ((180, -17), 3857, 60),
        ((180, -17), 3460, 60),
        ((180, 66), 4284, 60),
        ((-30, 20), 3832, 60),  # this Mercator is cut at 30° W
        ((15, 78), 4326, 300),
        ((40, 89.7), 4326, 60),
        ((40, -89.7), 3031, 60),
        ((170, 30), 4326, 2500),
        ((170, 30), 8857, 1500),
    ],
)
def test_points_fall_in_the_polygon_that_brute_force_names(centre, crs, reach, dissolve):
    lonlat = scatter(centre, 2 * reach, 14)
    options = {"step_km": reach / 4, "max_km": reach, "dissolve": dissolve, **PRESET}
    rings = uncertainty_buffers(sites_at(lonlat, crs), **options)
    assert_partition(rings)
    assert_brute_force_agrees(rings, lonlat, scatter(centre, 3.1 * reach, 4000, seed=1), reach)


@pytest.mark.parametrize(
    "lonlat",
    [
        [(10, 10)],
        [(0, 90)],
        [(180, 0), (179.9, 0)],
        [(10, 0), (10.2, 0), (10.4, 0), (10.6, 0)],
        [(10 + x / 5, y / 5) for x in range(-1, 3) for y in range(-2, 2)],
        [(10, 10), (10.00001, 10), (10, 10.00001), (10.3, 10)],
    ],
)
def test_degenerate_layouts(lonlat):
    lonlat = np.array(lonlat, dtype=float)
    rings = uncertainty_buffers(sites_at(lonlat), step_km=20, max_km=60, **PRESET)
    assert_partition(rings)
    assert_brute_force_agrees(rings, lonlat, scatter(lonlat[0], 130, 3000), 60)


def test_the_national_table_is_a_partition():
    rings = uncertainty_buffers(nrel_sites(), **PRESET)
    assert_partition(rings)
    assert rings.drop_duplicates("site_id").site_count.sum() == 255


def test_longitudes_from_0_to_360_stay_so():
    rings = uncertainty_buffers(sites_at([(179.9, 0), (180.2, 0)]), **PRESET)
    assert rings.total_bounds[[0, 2]] == pytest.approx([179.375, 180.725], abs=0.01)


def test_errors_are_those_of_the_outer_edge(log):
    layer = points([(-119, 36)] * 2, site_id=["a", "b"], ratio_pct=[95, 98])
    rings = uncertainty_buffers(layer, step_km=36.25, max_km=72.5, feedback=log.feedback, **PRESET)
    assert rings[["site_id", "ratio_pct", "site_count"]].iloc[0].tolist() == ["a", 96.5, 2]
    gamma = np.array([0.2 + 4.1 * (0.75 - 0.0625), 4.3])
    np.testing.assert_allclose(rings.semivariance, gamma)
    np.testing.assert_allclose(rings.rmse_pct, np.sqrt(2 * gamma))
    np.testing.assert_allclose(rings.ci95_pct, 1.96 * np.sqrt(2 * gamma), rtol=1e-4)
    assert rings.in_range.tolist() == [True, False] and not log.warnings


def test_linear_rule_is_capped_and_warns_outside_california(log):
    layer = sites_at([(-115.1, 36.2)])  # Las Vegas
    rings = uncertainty_buffers(
        layer, preset="linear2023", step_km=20, max_km=60, feedback=log.feedback
    )
    np.testing.assert_allclose(rings.semivariance, [2, 4, 4.3])
    assert "1 site outside California" in log.warnings[0]


def test_breaks_at_error_levels(log):
    rings = uncertainty_buffers(
        sites_at([(-119, 36)]), rmse_levels=[2, 1, 0.1], feedback=log.feedback, **PRESET
    )
    np.testing.assert_allclose(rings.rmse_pct, [1, 2, np.sqrt(2 * 0.95 * 4.3)])
    assert "levels 0.1" in log.warnings[0]


@pytest.mark.parametrize(
    "centre, crs, mask_crs", [((-119, 36), 3310, 4326), ((180, -17), 4326, 3460)]
)
def test_mask_with_its_rest_is_covered_exactly(centre, crs, mask_crs):
    lonlat = scatter(centre, 90, 6)
    edge = np.column_stack(
        GEOD.fwd(*np.tile(centre, (720, 1)).T, np.arange(720) / 2, [120e3] * 720)[:2]
    )
    outline = points(edge, mask_crs).geometry
    mask = gpd.GeoDataFrame(geometry=[shapely.Polygon(zip(outline.x, outline.y))], crs=mask_crs)
    rings = uncertainty_buffers(sites_at(lonlat, crs), mask=mask, beyond=True, **PRESET)
    assert_partition(rings)
    area = sum(
        abs(GEOD.geometry_area_perimeter(part)[0])
        for part in shapely.get_parts(
            shapely.normalize(np.asarray(rings.to_crs(4326).geometry.values))
        )
    )
    assert area == pytest.approx(np.pi * 120e3**2, rel=1e-3)
    rest = rings.iloc[-1]
    assert not rest.in_range and np.isnan(rest.ratio_pct) and rest.semivariance == 4.3
    assert_brute_force_agrees(rings[:-1], lonlat, scatter(centre, 119, 2000), 58.4)


def test_a_mask_of_the_world_fits_a_local_crs():
    world = gpd.GeoDataFrame(geometry=[shapely.box(-180, -90, 180, 90)], crs=4326)
    layer = sites_at([(-119, 36)], 32611)
    masked = uncertainty_buffers(layer, mask=world, **PRESET)
    np.testing.assert_allclose(masked.area, uncertainty_buffers(layer, **PRESET).area)


@pytest.mark.parametrize(
    "options, words",
    [
        ({}, "Too few sites"),
        ({"beyond": True, **PRESET}, "no MASK"),
        ({"step_km": 1e-4, **PRESET}, "limit"),
        ({"max_km": 9000, **PRESET}, "limit"),
        ({"variogram": "v.json", **PRESET}, "Both"),
        ({"units": "other", **PRESET}, "presets describe"),
        ({"units": "other", "variogram": fit_variogram(field())}, "same kind of unit"),
        (
            {"mask": gpd.GeoDataFrame(geometry=[shapely.box(0, 0, 1, 1)], crs=4326), **PRESET},
            "does not reach",
        ),
    ],
)
def test_refusals(options, words):
    with pytest.raises(SoilingError, match=words):
        uncertainty_buffers(sites_at([(-119, 36)]), **options)


@pytest.mark.parametrize(
    "centre, crs", [((-119, 36), 2227), ((-119, 36), 4326), ((180, -17), 4326)]
)
def test_raster_cells_equal_brute_force(tmp_path, centre, crs):
    layer = sites_at(scatter(centre, 100, 9), crs)
    uncertainty_raster(layer, tmp_path / "u.tif", cell_km=1, **PRESET)
    with rasterio.open(tmp_path / "u.tif") as raster:
        assert raster.descriptions[:4] == ("ratio_pct", "nearest_km", "semivariance", "rmse_pct")
        assert raster.descriptions[4] == "bias_pct" and raster.read(5, masked=True).mask.all()
        assert 256 < max(raster.shape) < 400
        rows, columns = (np.random.default_rng(n).integers(0, n, 500) for n in raster.shape)
        values, xy = raster.read()[:4, rows, columns], raster.xy(rows, columns)
    km = distances_km(
        lonlat_of(gpd.GeoDataFrame(geometry=gpd.points_from_xy(*xy), crs=crs)), lonlat_of(layer)
    )
    reach = np.minimum(km.min(axis=1) / 72.5, 1)
    gamma = 0.2 + 4.1 * (1.5 * reach - 0.5 * reach**3)
    expected = [layer.ratio_pct[km.argmin(axis=1)], km.min(axis=1), gamma, np.sqrt(2 * gamma)]
    np.testing.assert_allclose(values, expected, rtol=1e-5)


def test_raster_mask_and_limit(tmp_path):
    mask = gpd.GeoDataFrame(
        geometry=[shapely.Polygon([(-120, 35), (-118, 35), (-120, 37)])], crs=4326
    )
    uncertainty_raster(sites_at([(-119, 36)]), tmp_path / "u.tif", mask=mask, **PRESET)
    with rasterio.open(tmp_path / "u.tif") as raster:
        assert raster.read(1, masked=True).mask.mean() == pytest.approx(0.5, abs=0.01)
    with pytest.raises(SoilingError, match="Raise CELL_KM"):
        uncertainty_raster(sites_at([(-119, 36)]), tmp_path / "big.tif", cell_km=0.001, **PRESET)
    assert [path.name for path in tmp_path.iterdir()] == ["u.tif"]
