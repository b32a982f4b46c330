"""The habits of ERA5's and IMERG's files, and of ACAG's."""

import numpy as np
import pytest
from netcdf_support import EAST, NORTH, axes_in_time, in_time, write_netcdf
from raster_support import needs_gdal
from support import write_raster
from test_netcdf import ERA5, HERE, day

from soiling_qgis import SoilingError
from soiling_qgis.core.files import RasterFile
from soiling_qgis.readers.rasters import daily_rain, pm25_at, rasters_in

ARCHIVED = {**ERA5, "GRIB_stepType": "accum"}
IMERG = "3B-DAY-GIS.MS.MRG.3IMERG.202203{:02}-S000000-E235959.0000.V07B.{}.tif"


def imerg(folder, date, kind, value):
    file = write_raster(folder / IMERG.format(date, kind), [[value]], corner=(9.5, 5.5))
    rasterio = pytest.importorskip("rasterio")
    with rasterio.open(file.path) as source:
        profile = {**source.profile, "dtype": "uint16", "nodata": None}
    with rasterio.open(file.path, "w", **profile) as target:
        target.write(np.full((1, 1, 1), value, np.uint16))
    return file


@pytest.mark.parametrize("units", ["auto", "mm", "tenths"])
def test_imergs_geotiffs_hold_tenths_and_only_their_totals_count(tmp_path, log, units):
    for date, value in enumerate([125, 0, 29999, 3], 1):
        imerg(tmp_path, date, "total.accum", value)
        imerg(tmp_path, date, "total.rate", 5)
    days, mm, *_ = daily_rain(rasters_in(tmp_path), HERE, units, log.feedback)
    assert days[0] == day("2022-03-01")
    np.testing.assert_allclose(mm[0], [12.5, 0, np.nan, 0.3], rtol=1e-6)
    assert ("RAIN_UNITS is not used" in str(log.warnings)) == (units == "mm")
    assert "not IMERG's total rain of one day" in log.warnings[-1]


@pytest.mark.parametrize(
    "stated, given, value",
    [("", "tenths", 20), ("", "m", 0.002), ("0.1 mm", "auto", 20), ("cm/day", "auto", 0.2)],
)
def test_a_grid_may_be_in_any_unit_of_rain(tmp_path, log, stated, given, value):
    rain = value, {"units": stated} if stated else {}
    file = write_netcdf(tmp_path / "a.nc", axes_in_time([0, 1]), precip=rain)
    assert daily_rain([file], HERE, given, log.feedback)[1][0] == pytest.approx([2, 2])


@pytest.mark.parametrize("running", [False, True])
@pytest.mark.parametrize("wet_share", [0.01, 0.2, 1])
@pytest.mark.parametrize("seed", range(2))
def test_packing_noise_does_not_hide_a_running_total(tmp_path, log, running, wet_share, seed):
    random = np.random.default_rng(seed)
    hourly = random.gamma(0.4, 2, (30, 24)) * (random.random((30, 24)) < wet_share)
    logged = hourly.cumsum(axis=1) if running else hourly
    noise = 0.01 * (random.random(logged.shape) < 0.1) * (logged > 0.01)
    axes = axes_in_time(np.arange(1, 721), "hours since 2022-01-01")
    metres = in_time((logged - noise).ravel() / 1000)
    file = write_netcdf(tmp_path / "a.nc", axes, tp=(metres, ARCHIVED))
    _, mm, *_ = daily_rain([file], HERE, "auto", log.feedback)
    assert mm[0] == pytest.approx(hourly.sum(axis=1), abs=0.1) and not log.warnings


@pytest.mark.parametrize(
    "axes, first",
    [
        (axes_in_time([0, 86400, 172800], "seconds since 2022-01-02"), "2022-01-01"),
        (axes_in_time([0, 1, 2], "days since 2022-01-02"), "2022-01-02"),
        (axes_in_time([0, 24, 48], "hours since 2022-01-02", time_shift="0 days"), "2022-01-02"),
    ],
    ids=["at midnight", "summed by xarray", "daily statistics"],
)
def test_era5_lands_midnight_ends_the_day_before(tmp_path, log, axes, first):
    file = write_netcdf(tmp_path / "a.nc", axes, tp=(in_time([0.004, 0, 0]), ARCHIVED))
    days, mm, *_ = daily_rain([file], HERE, "auto", log.feedback)
    assert days[0] == day(first) and mm[0] == pytest.approx([4, 0, 0])


GRID = {"lat": ([5, 4], NORTH), "lon": ([10, 11], EAST)}
MONTHS = {"date": ([20220101, 20220201, 20220301], {}), **GRID}


@pytest.mark.parametrize(
    "axes, attributes, cause",
    [
        (MONTHS, ERA5, "28 days apart.*Download daily"),
        (axes_in_time([0]), {**ERA5, "GRIB_stepType": "avgad"}, "monthly means"),
        ({"time": axes_in_time([0, 1])["time"], "expver": ([1, 5], {}), **GRID}, ERA5, "prelim"),
    ],
)
def test_era5_is_refused_for_the_real_cause(tmp_path, log, axes, attributes, cause):
    file = write_netcdf(tmp_path / "a.nc", axes, tp=(0.002, attributes))
    with pytest.raises(SoilingError, match=cause):
        daily_rain([file], HERE, "auto", log.feedback)


@needs_gdal
def test_imergs_hdf5_is_refused_for_the_real_cause(tmp_path, log):
    from osgeo import gdal

    written = gdal.GetDriverByName("netCDF").CreateMultiDimensional(str(tmp_path / "a.nc"))
    grid = written.GetRootGroup().CreateGroup("Grid")
    axes = [grid.CreateDimension(name, None, None, 3) for name in ("lon", "lat")]
    for name in "precipitation", "randomError":
        grid.CreateMDArray(name, axes, gdal.ExtendedDataType.Create(gdal.GDT_Float32))
    del axes, grid, written
    file = RasterFile(str((tmp_path / "a.nc").rename(tmp_path / "3B-HHR.20220101.HDF5")))
    with pytest.raises(SoilingError, match="plain HDF5.*nc4"):
        daily_rain([file], HERE, "auto", log.feedback)
    with pytest.raises(SoilingError, match="holds Grid/precipitation, Grid/randomError"):
        pm25_at(file, HERE, log.feedback)


def test_acags_undeclared_fill_is_no_value(tmp_path, log):
    values = np.array([[-999.9, 14], [-999.9, -999.9]], np.float32)
    file = write_netcdf(tmp_path / "a.nc", GRID, PM25=(values, {"units": "ug/m3"}))
    found = pm25_at(file, np.array([(10.0, 5), (11, 5)]), log.feedback)
    np.testing.assert_array_equal(found, [np.nan, 14])


@pytest.mark.parametrize("name", ["imerg_gis", "era5land_one_dip.nc", "era5land_midnight.nc"])
def test_the_known_cases(shared, log, name):
    path = shared / "cases/weather" / name
    files = rasters_in(path) if path.is_dir() else [RasterFile(str(path))]
    days, mm, *_ = daily_rain(files, np.array([(-111.96, 33.54)]), "mm", log.feedback)
    assert days[mm[0] > 0].tolist() == [day("2024-01-10"), day("2024-01-15")]
    assert mm.sum() == pytest.approx(7, abs=0.02)


@pytest.mark.parametrize("crs", [None, "EPSG:4326"])
def test_coordinates_in_two_dimensions_are_named_as_the_cause(shared, log, crs):
    file = RasterFile(str(shared / "cases/files/rain_2d_lonlat.nc"), crs=crs)
    with pytest.raises(SoilingError, match="2-D coordinates are not supported"):
        daily_rain([file], np.array([(-5.6, 37.3)]), "auto", log.feedback)
