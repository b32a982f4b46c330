"""Cells in polygons, the grids of outputs, and the fine print of raster files."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from netcdf_support import EAST, NORTH, axes_in_time, in_time, write_netcdf
from pyproj import CRS
from support import GEOD, write_raster

from soiling_qgis import SoilingError
from soiling_qgis.core.files import RasterFile
from soiling_qgis.core.fill_values import is_fill
from soiling_qgis.geodesy.grid import plan_grid
from soiling_qgis.geodesy.sampling import centres_inside, open_raster
from soiling_qgis.geodesy.zones import Zones
from soiling_qgis.readers.attribute_tables import attribute_table
from soiling_qgis.readers.raster_units import micrograms_per_m3, rain_unit
from soiling_qgis.readers.rasters import pm25_at
from soiling_qgis.readers.time_axis import time_steps


@pytest.mark.parametrize("seed", range(5))
def test_centres_in_a_ragged_polygon_with_a_hole_are_those_that_geos_finds(seed):
    angles = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    reach = np.random.default_rng(seed).uniform(10, 45, 40)
    outline = np.column_stack([30 + reach * np.cos(angles), 25 + reach * np.sin(angles)])
    polygon = shapely.Polygon(outline).difference(shapely.Point(31, 24).buffer(5.2))
    columns, rows = np.arange(0.5, 60), np.arange(1, 50, 2.0)
    expected = shapely.contains_xy(polygon, *np.meshgrid(columns, rows))
    np.testing.assert_array_equal(centres_inside(polygon, columns, rows), expected)


@pytest.mark.parametrize("cells_across", [4, 200, 3200])
def test_the_shares_of_a_boundary_that_reaches_off_the_raster(tmp_path, cells_across):
    """Small ones are cut exactly, larger ones go by centres, and the largest are thinned."""
    west_and_east = np.repeat([1, 2], cells_across // 2)
    values = np.tile(west_and_east, (cells_across // 4, 1))
    file = write_raster(tmp_path / "a.tif", values, cell=4 / cells_across, corner=(10, 1))
    with open_raster(file) as raster:
        shares = raster.shares_inside(shapely.box(10.5, 0.2, 15.5, 0.7))
    assert shares.to_dict() == pytest.approx({1: 1.5 / 5, 2: 2 / 5}, abs=0.002)


def test_a_circle_on_the_rasters_edge_is_half_covered(tmp_path):
    file = write_raster(tmp_path / "a.tif", np.ones((200, 200)), cell=0.01, corner=(10, 1))
    with open_raster(file) as raster:
        shares, covered = raster.shares(np.array([10.0, 0.0]), km=50)
    assert shares.to_dict() == {1: 1} and covered == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("neighbour, expected", [(490, True), (510, False), (-900, True)])
def test_a_fill_has_no_neighbour_beyond_halfway(log, neighbour, expected):
    assert is_fill(999, np.array([999, 9999, neighbour]), "a", log.feedback) is expected


def test_999_is_compared_with_cells_some_way_off(tmp_path):
    heights = write_raster(tmp_path / "a.tif", [[999, *[0] * 30, 980]], corner=(10, 1))
    with open_raster(heights) as raster:
        assert raster.at(np.array([[10.5, 0.5]])) == 999


def test_far_corners_of_a_vast_raster_are_read_without_what_lies_between(tmp_path):
    (tmp_path / "a.vrt").write_text(
        '<VRTDataset rasterXSize="1000000" rasterYSize="1000000"><SRS>EPSG:4326</SRS>'
        '<GeoTransform>10,1e-5,0,50,0,-1e-5</GeoTransform><VRTRasterBand dataType="Byte">'
        "<Offset>3</Offset></VRTRasterBand></VRTDataset>"
    )
    with open_raster(RasterFile(str(tmp_path / "a.vrt"))) as raster:
        assert raster.at(np.array([[10.1, 49.9], [19.9, 40.1]])).tolist() == [3, 3]


def test_one_uneven_step_is_noticed_where_gdal_takes_the_axis_as_even(tmp_path):
    lat = np.array([0, 1, 2.4, *range(3, 12)])
    axes = {"lat": (lat, NORTH), "lon": ([10, 11], EAST)}
    with open_raster(write_netcdf(tmp_path / "a.nc", axes, v=(lat[:, None], {}))) as raster:
        assert raster.at(np.array([(10, 1.6), (10, 2.6)])).tolist() == [1, 2.4]


def test_a_lone_cell_is_as_wide_as_era5s_quarter_degree(tmp_path):
    axes = {"lat": ([5], NORTH), "lon": ([10], EAST)}
    with open_raster(write_netcdf(tmp_path / "a.nc", axes, v=(7, {}))) as raster:
        np.testing.assert_array_equal(raster.at(np.array([(10.12, 5), (10.13, 5)])), [7, np.nan])


def test_overlapping_zones_share_a_boundary_by_rank():
    boxes = [shapely.box(0, 0, 3, 1), shapely.box(2, 0, 4, 1)]
    zones = Zones(gpd.GeoDataFrame(geometry=boxes, crs=4326), "zone")
    shares = zones.shares_of(shapely.box(0, 0, 5, 1), ranks=np.array([1, 0]))
    assert shares == pytest.approx({1: 2 / 5, 0: 2 / 5})


@pytest.mark.parametrize("last_day, is_doubted", [(270, True), (334, False)])
def test_pm25_of_less_than_most_of_a_year_is_doubted(tmp_path, log, last_day, is_doubted):
    file = write_netcdf(
        tmp_path / "a.nc", axes_in_time([0, last_day]), pm25=(9, {"units": "ug m-3"})
    )
    assert pm25_at(file, np.array([[10.0, 5.0]]), log.feedback) == 9
    assert len(log.warnings) == is_doubted


def test_a_scaled_fill_is_known_by_its_stored_number(tmp_path):
    stored = np.array([[-9999, 250], [250, 250]], np.int16)
    file = write_netcdf(tmp_path / "a.nc", axes_in_time([0]), v=(stored, {"scale_factor": 0.125}))
    with open_raster(file) as raster:
        np.testing.assert_array_equal(raster.at(np.array([[10, 5], [11, 5.0]])), [np.nan, 31.25])


def test_uneven_cells_meet_midway_and_the_outer_ones_reach_as_far_outwards(tmp_path):
    axes = {"lat": ([1, 2, 4, 10], NORTH), "lon": ([10], EAST)}
    file = write_netcdf(tmp_path / "a.nc", axes, v=(np.array([[1.0], [2], [4], [10]]), {}))
    expected = {0.4: np.nan, 0.6: 1, 2.9: 2, 3.1: 4, 6.9: 4, 7.1: 10, 12.9: 10, 13.1: np.nan}
    with open_raster(file) as raster:
        values = raster.at(np.array([(10, lat) for lat in expected]))
        np.testing.assert_array_equal(values, list(expected.values()))
        np.testing.assert_array_equal(raster.at(np.array([(10.4, 2), (10.6, 2)])), [2, np.nan])


@pytest.mark.parametrize(
    "value, units, calendar, expected",
    [
        (90, "minutes since 2022-01-01 06:30", "standard", "2022-01-01T08:00"),
        (365.25, "days since 2019-03-01 06:00", "noleap", "2020-03-01T12:00"),
        (1, "days since 1582-10-04", "standard", "1582-10-15"),  # the day of the reform
        (0, "days since 1500-02-01", "standard", "1500-02-10"),  # before Julian 29 February
        (0, "days since 1500-02-01", "proleptic_gregorian", "1500-02-01"),
    ],
)
def test_time_stamps_to_the_minute(tmp_path, value, units, calendar, expected):
    axes = axes_in_time([value], units, calendar=calendar)
    with open_raster(write_netcdf(tmp_path / "a.nc", axes, v=(in_time([1]), {}))) as raster:
        assert time_steps(raster).seconds.tolist() == [np.datetime64(expected, "s").astype(int)]


def test_units_by_their_definitions():
    masses = ["ng/m3", "mg m-3", "g/m3", "micrograms per cubic metre"]
    assert [micrograms_per_m3(unit) for unit in masses] == [0.001, 1000, 10**6, 1]
    assert [rain_unit(unit) for unit in ("cm", "mm/hr", "in h-1")] == [
        (10, None),
        (1, 3600),
        (25.4, 3600),
    ]


def test_cells_are_as_many_kilometres_high_as_asked():
    sites = np.array([[10.0, 59], [14, 61]])
    in_degrees = plan_grid(CRS(4326), sites, None, cell_km=5, extent=((10, 59, 14, 61), None))
    assert GEOD.inv(12, 60, 12, 60 + in_degrees.cell)[2] == pytest.approx(5000, rel=1e-4)
    bounds = 0, 0, 10_000, 6_100
    in_feet = plan_grid(CRS(2222), sites, None, cell_km=0.3048, extent=(bounds, None))
    assert (in_feet.cell, in_feet.width, in_feet.height) == pytest.approx((1000, 10, 7))


def test_a_cell_must_have_a_size():
    with pytest.raises(SoilingError, match="CELL_KM is 0. Give a number above 0."):
        plan_grid(CRS(4326), np.array([[10.0, 60]]), None, cell_km=0)


def test_a_grid_has_a_margin_of_a_twentieth_and_may_cross_the_antimeridian():
    cells = plan_grid(CRS(4326), np.array([[179.0, 0], [-179, 0]]), None, cell_km=0.1)
    east = cells.left + cells.width * cells.cell
    assert (cells.left, east) == pytest.approx((178.9, 181.1), abs=0.002)


def sidecar(folder, log, text):
    (folder / "a.tif.aux.xml").write_text(text, encoding="utf-8")
    return attribute_table(RasterFile(str(folder / "a.tif")), log.feedback)


def test_an_attribute_table_that_counts_its_rows_in_bins(tmp_path, log):
    table = (
        '<GDALRasterAttributeTable Row0Min="10" BinSize="5">\n <FieldDefn>\n  <Name>Class</Name>'
        "<Type>2</Type></FieldDefn>\n<Row>\n <F>Año &amp; día</F>\n</Row><Row><F/></Row>"
        "<Row><F>{}</F></Row></GDALRasterAttributeTable>"
    )
    two_bands = f"<PAMDataset>{table.format('Sand')}{table.format('Other')}</PAMDataset>"
    assert sidecar(tmp_path, log, two_bands).Class.dropna().to_dict() == {
        10: "Año & día",
        20: "Sand",
    }


def test_category_names_and_a_sidecar_that_declares_entities(tmp_path, log):
    names = "<CategoryNames><Category/><Category>{}</Category></CategoryNames>"
    assert sidecar(tmp_path, log, names.format("Crops")).name.dropna().to_dict() == {1: "Crops"}
    declared = '<!DOCTYPE CategoryNames [<!ENTITY a "Crops">]>'
    assert sidecar(tmp_path, log, declared + names.format("&a;")) is None
    assert "document type" in log.warnings[0]
