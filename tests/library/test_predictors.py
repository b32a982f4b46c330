import subprocess
import sys

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from support import GEOD, distances_km, lonlat_of, points, scatter, write_raster

from soiling_qgis import SoilingError, nrel_sites
from soiling_qgis.core.files import RasterFile
from soiling_qgis.predictors.classes import CORINE
from soiling_qgis.predictors.distances import distance_predictors
from soiling_qgis.predictors.emissions import emission_predictors
from soiling_qgis.predictors.landcover import landcover_predictors
from soiling_qgis.predictors.layer_values import layer_values
from soiling_qgis.predictors.mounting import mounting_predictors
from soiling_qgis.predictors.particulates import pm_predictors
from soiling_qgis.predictors.wildfire import wildfire_predictors
from soiling_qgis.readers.monitors import read_monitors


def test_best_available_pm_at_nrels_sites(shared):
    sites = nrel_sites("CA,AZ")
    found = pm_predictors(
        sites, read_monitors(shared / "data" / "air" / "annual_conc_by_monitor_2020.csv")
    )
    shown = found.set_axis(sites.site_id).loc[["S001", "S161", "S086"]]
    assert shown.pm25_best.tolist() == pytest.approx([10.381, 20.219, 9.816], abs=5e-4)
    assert shown.pm10_best.tolist() == pytest.approx([33.977, 54.958, 21.380], abs=5e-4)
    r2 = found[["pm25_best", "pm10_best"]].corrwith(sites.ratio_pct) ** 2
    assert r2.tolist() == pytest.approx([0.558, 0.382], abs=5e-4)


@pytest.mark.parametrize("centre", [(-118, 35), (180, -17)])
def test_pm_means_equal_brute_force(centre):
    here, there = scatter(centre, 300, 3000), scatter(centre, 200, 150, seed=1)
    values = np.random.default_rng(0).uniform(5, 20, 150)
    found = pm_predictors(points(here), points(there, 3832, pm25=values), best="results")
    between = distances_km(there, there)
    for row, km in enumerate(distances_km(here[:200], there)):
        near = {radius: np.flatnonzero(km <= radius) for radius in (30, 50, 100)}
        used, site = near[100], found.iloc[row]
        assert (site.pm25_nearest, site.pm25_count_100) == (values[km.argmin()], len(used))
        assert site.pm25_nearest_km == pytest.approx(km.min())
        rule = next((radius for radius in (30, 50) if len(near[radius])), None)
        assert site.pm25_best_from == (f"mean_{rule}" if rule else "nearest")
        assert site.pm25_best == pytest.approx(
            values[near[rule]].mean() if rule else site.pm25_nearest
        )
        if len(used) > 1:
            r = km[used]
            clusters = [d[d < own] for d, own in zip(between[np.ix_(used, used)], r)]
            count = np.array([len(cluster) for cluster in clusters])
            others = [cluster.sum() for cluster in clusters] / np.maximum(count - 1, 1)
            assert site.pm25_idw_100 == pytest.approx(np.average(values[used], weights=r**-2))
            assert site.pm25_decl_100 == pytest.approx(
                np.average(values[used], weights=r**-2 * (1 / count + others / r))
            )
    assert found.pm10_best.isna().all()


def test_a_monitor_at_the_site_takes_all_the_weight():
    found = pm_predictors(points([(10, 10)]), points([(10, 10), (10.01, 10)], pm10=[20, 40])).iloc[
        0
    ]
    assert [found.pm10_mean_10, found.pm10_idw_10, found.pm10_decl_10] == pytest.approx(
        [30, 20, 20]
    )


def test_only_a_sites_own_years_count(log):
    monitors = points(
        [(10, 10), (10, 10), (11, 10)],
        monitor_id=list("aab"),
        year=[2019, 2020, 2021],
        pm25=[10, 20, 7],
    )
    sites = points(
        [(10, 10)] * 5,
        start_date=["2019-06-01", "2020", "2021-01-01", None, "2030-01-01"],
        end_date=["2019-12-31", "2020", None, None, None],
    )
    found = pm_predictors(sites, monitors, feedback=log.feedback)
    np.testing.assert_array_equal(found.pm25_best, [10, 20, 7, 15, np.nan])
    assert found.pm25_count_30.tolist() == [1, 1, 0, 1, 0]
    assert any("pm25_best is NULL at 1 site" in warning for warning in log.warnings)


def test_emissions_equal_brute_force():
    here, there = scatter((-118, 35), 200, 300), scatter((-118, 35), 200, 2000, seed=1)
    tons = np.random.default_rng(0).integers(0, 5, 2000)
    found = emission_predictors(
        points(here), points(there, pm10_tons=tons, pm25_tons=np.nan), [2.5, 30]
    )
    inside = distances_km(here, there) <= 30
    assert found.pm10_sources_30.tolist() == (inside & (tons > 0)).sum(axis=1).tolist()
    assert found.pm10_tons_30.tolist() == (inside @ tons).tolist()
    assert found.pm25_sources_2_5.isna().all()


def brute_force_km(lonlat, layer, step):
    dense = layer.set_geometry(
        shapely.segmentize(np.asarray(layer.geometry.values), step), crs=layer.crs
    )
    vertices = shapely.get_coordinates(np.asarray(dense.to_crs(4326).geometry.values))
    return np.array([distances_km(site[None], vertices).min() for site in lonlat])


@pytest.mark.parametrize(
    "line, crs, step, centre",
    [
        ([(-120, 60), (-116, 60), (-116.01, 60.01)], 4326, 1e-4, (-118, 60)),
        ([(300e3, 3.8e6), (600e3, 3.9e6)], 32611, 5, (-117.5, 34.8)),
        ([(1.95e6, 4.0e6), (2.3e6, 4.0e6)], 3460, 5, (180, -17)),
    ],
)
def test_the_nearest_point_may_lie_inside_a_long_segment(line, crs, step, centre):
    layer = gpd.GeoDataFrame(geometry=[shapely.LineString(line), None], crs=crs)
    on_line = lonlat_of(
        gpd.GeoDataFrame(geometry=[layer.geometry[0].interpolate(0.377, normalized=True)], crs=crs)
    )
    lonlat = np.vstack(
        [on_line, scatter(on_line[0], 0.5, 5), scatter(centre, 50, 8), scatter(centre, 3000, 5)]
    )
    found = distance_predictors(points(lonlat), highways=layer).highway_km
    np.testing.assert_allclose(found, brute_force_km(lonlat, layer, step), rtol=3e-4, atol=0.003)


def test_real_coasts(shared):
    coast = shared / "data" / "coast"
    stockton, lonlat = (-121.29, 37.96), scatter((-120, 35), 300, 8)
    for name, km in ("ne_10m_coastline_sw", 14), ("gshhg_full_coastline_sw", 83):
        layer = gpd.read_file(coast / f"{name}.gpkg")
        found = distance_predictors(points([stockton, *lonlat]), coastline=layer).coast_km
        assert found[0] == pytest.approx(km, abs=1)
        np.testing.assert_allclose(
            found[1:], brute_force_km(lonlat, layer, 0.002), rtol=1e-3, atol=0.005
        )


def test_shared_borders_and_the_antimeridian_are_no_coast():
    land = gpd.GeoDataFrame(
        geometry=[
            shapely.box(170, -1, 179, 1),
            shapely.box(179, -1, 180, 1),
            shapely.box(-180, -1, -170, 1),
        ],
        crs=4326,
    )
    found = distance_predictors(points([(179, 0), (180, 0)]), coastline=land).coast_km
    np.testing.assert_allclose(found, GEOD.inv(0, 0, 0, 1)[2] / 1000, rtol=1e-4)
    crossing = gpd.GeoDataFrame(geometry=[shapely.LineString([(179, 0), (-179, 0)])], crs=4326)
    assert distance_predictors(points([(180, 0)]), crossing).highway_km[0] < 0.001


@pytest.mark.parametrize(
    "name, scheme",
    [
        ("nlcd2011_zion_utm", "nlcd"),
        ("nlcd2021_nevada_utah_float32", "nlcd"),
        ("esa_worldcover2021_sao_tome", "worldcover"),
        ("corine2018_sao_miguel", "corine"),
    ],
)
def test_real_land_cover(shared, name, scheme, log):
    path = shared / "data" / "landcover" / f"{name}.tif"
    with rasterio.open(path) as raster:
        rows, columns = (np.random.default_rng(n).integers(0, n, 200) for n in raster.shape)
        pixels = raster.read(1, masked=True).astype(float).filled(np.nan)[rows, columns]
        sites = gpd.GeoDataFrame(
            geometry=gpd.points_from_xy(*raster.xy(rows, columns)), crs=raster.crs.to_wkt()
        )
    if scheme == "corine":
        legend = gpd.read_file(f"{path}.vat.dbf")
        assert list(CORINE) == legend.CODE_18[:44].astype(int).tolist()
        pixels = legend.set_index("Value").CODE_18.astype(float)[pixels]
    found = landcover_predictors(sites, RasterFile(str(path)), feedback=log.feedback)
    np.testing.assert_array_equal(found.cover_code.astype(float), pixels)
    assert scheme in log.infos[0]
    with pytest.raises(SoilingError, match=f"Set SCHEME to {scheme}"):
        landcover_predictors(sites, RasterFile(str(path)), "nlcd" if scheme != "nlcd" else "corine")


def test_table_2_extensions_and_nodata(tmp_path, log):
    raster = write_raster(tmp_path / "c.tif", [[23, 21, 71, 81, 52, 82, 31, 42, 0]], nodata=0)
    found = landcover_predictors(
        points([(x + 0.5, -0.5) for x in range(10)]), raster, feedback=log.feedback
    )
    np.testing.assert_array_equal(found.cover_numeric, [1, 1, 2, 2, 3, 3, 3] + [np.nan] * 3)
    assert found.cover_binary[:6].tolist() == [0, 0, 1, 1, 1, 1]
    assert found.cover_rated_by[:7].tolist() == ["paper"] * 6 + ["extension"]
    assert "cover_code is NULL at 2 sites" in log.warnings[1]


def test_shares_within_a_radius(tmp_path):
    values = np.full((400, 400), 42)
    values[:, :200] = 52
    raster = write_raster(tmp_path / "c.tif", values, cell=0.001)
    half = 2.5 / 111.32  # half a radius from the boundary: a segment of 19.55% lies across it
    sites = points([(0.2, -0.2), (0.2 + half, -0.2), (0.0001, -0.2), (9, 9)])
    found = landcover_predictors(sites, raster, radius_km=5)
    np.testing.assert_allclose(found.cover_52_pct, [50, 19.55, 100, np.nan], atol=0.5)
    np.testing.assert_allclose(found.cover_mapped_pct, [100, 100, 50, 0], atol=1)
    own = pd.DataFrame({"code": ["42", "52"], "name": ["pine", "sage"], "binary": [1, 0]})
    found = landcover_predictors(sites, raster, classes=own, radius_km=5).iloc[1]
    assert (found.cover_class, found.cover_rated_by, round(found.cover_dusty_pct)) == (
        "pine",
        "user",
        80,
    )


def test_a_huge_raster_costs_no_more_memory_than_a_small_one(tmp_path):
    code = (
        "import re, sys, numpy as np; from support import points;"
        "from soiling_qgis.predictors.landcover import *;"
        "sites = points(np.random.default_rng(0).uniform((0, -10), (10, 0), (400, 2)));"
        "landcover_predictors(sites, RasterFile(sys.argv[1]), 'nlcd', radius_km=1);"
        r"print(re.search(r'VmHWM:\s*(\d+)', open('/proc/self/status').read())[1])"
    )
    peaks = []
    for size in (1000, 100_000):
        grid = {
            "width": size,
            "height": size,
            "transform": rasterio.Affine(10 / size, 0, 0, 0, -10 / size, 0),
        }
        with rasterio.open(
            tmp_path / "big.tif",
            "w",
            "GTiff",
            count=1,
            dtype="uint8",
            crs=4326,
            tiled=True,
            sparse_ok=True,
            **grid,
        ):
            pass
        command = [
            sys.executable,
            "-c",
            f"import sys; sys.path[:] = {sys.path}; {code}",
            tmp_path / "big.tif",
        ]
        peaks.append(int(subprocess.check_output(command, stderr=subprocess.DEVNULL)) / 1000)
    assert peaks[1] < peaks[0] + 100


@pytest.mark.parametrize(
    "scheme, codes, numeric, binary",
    [
        ("regime", [3, 4, 1, 2, 111, 133], [0, 1, 2, 3, 0, np.nan], [0, 0, 1, 1, 0, np.nan]),
        ("whp", [1, 3, 4, 5, 6, 7], [0, 1, 2, 3, 0, 0], [0, 0, 1, 1, 0, 0]),
    ],
)
def test_fire_rasters(tmp_path, scheme, codes, numeric, binary):
    sites, raster = (
        points([(x + 0.5, -0.5) for x in range(6)]),
        write_raster(tmp_path / "f.tif", [codes]),
    )
    found = wildfire_predictors(sites, scheme, raster=raster)
    np.testing.assert_array_equal(found[["fire_numeric", "fire_binary"]].T, [numeric, binary])
    with pytest.raises(SoilingError, match="Check SCHEME"):
        wildfire_predictors(sites, "calfire", raster=raster)


def test_cal_fire_zones(shared):
    zones = gpd.read_file(shared / "data" / "fire" / "fhsz_berkeley.geojson")
    sites = points([*shapely.get_coordinates(zones.representative_point()), (0, 0)])
    for field in ("HAZ_CLASS", "FHSZ_Descr"):
        np.testing.assert_array_equal(
            wildfire_predictors(sites, "calfire", zones=zones, field=field).fire_numeric,
            [1, 2, 3, np.nan],
        )
    found = wildfire_predictors(
        sites, "calfire", zones=zones, zone_class="very high", outside_is_safe=True
    )
    assert found.fire_numeric.tolist() == [3, 3, 3, 0]


def test_koppen_class_and_listed_states(shared):
    data, sites = shared / "data", points([(-112.07, 33.45), (-81.5, 40.5), (173, 52.9), (0, 0)])
    legend = pd.read_csv(data / "weather" / "koppen_geiger_legend.csv")
    raster = RasterFile(str(data / "weather" / "koppen_geiger_rubel_sw.tif"), name="kg")
    assert (
        layer_values(sites, raster=raster, legend=(legend.zoneNum, legend.kg_zone)).kg_label[0]
        == "BWh"
    )
    states = gpd.read_file(data / "coast" / "cb_2017_us_state_20m.shp")
    found = layer_values(sites, name="salt", polygons=states, field="NAME", matches=["ohio"])
    assert found.salt[:3].tolist() == ["Arizona", "Ohio", "Alaska"]
    np.testing.assert_array_equal(found.salt_binary.astype(float), [0, 1, 0, np.nan])


def test_scaled_raster_from_0_to_360(tmp_path):
    raster = write_raster(tmp_path / "s.tif", [[10, 20]], cell=180)
    with rasterio.open(raster.path, "r+") as dataset:
        dataset.scales = [0.1]
    assert layer_values(points([(10, -5), (-10, -5)]), raster=raster).raster.tolist() == [1, 2]


def test_mounting_classes():
    sites = pd.DataFrame(
        {"tilt": ["0", "25", "40", "5", "20"], "mounting": ["Fixed"] * 3 + ["Tracking", None]}
    )
    found = mounting_predictors(sites.assign(start="2020-01-01", end="2020-12-31")).astype(float)
    expected = [[0, 25, 40, 45, np.nan], [1, 3, 4, 0, np.nan], [2, 2, 2, 1, np.nan], [366] * 5]
    np.testing.assert_array_equal(found.T, expected)
    with pytest.raises(SoilingError, match="'roof'"):
        mounting_predictors(sites.assign(mounting="roof"))
