"""NetCDF as its publishers serve it: where the cells lie, what they hold, and when."""

import datetime
import zipfile

import numpy as np
import pytest
from netcdf_support import EAST, NORTH, axes_in_time, in_time, write_netcdf
from raster_support import each_raster_library  # noqa: F401
from scipy.io import netcdf_file
from support import write_raster

from soiling_qgis import SoilingError
from soiling_qgis.core.files import NoData, RasterFile
from soiling_qgis.geodesy.sampling import open_raster
from soiling_qgis.readers.rasters import daily_rain, pm25_at, rasters_in

HERE = np.array([[10.0, 5.0]])
MICROGRAMS = {"units": "ug m-3"}
ERA5 = {"units": "m", "long_name": "Total precipitation"}


def at(file, *lonlat):
    with open_raster(file) as raster:
        return raster.at(np.array(lonlat, dtype=float))


def day(text):
    return (datetime.date.fromisoformat(text) - datetime.date(1970, 1, 1)).days


@pytest.mark.parametrize("named", [{}, {"coordinates": "lon lat"}])
@pytest.mark.parametrize("lon_first", [False, True])
@pytest.mark.parametrize(
    "lon, lat",
    [
        ([10, 11, 12], [4, 5]),
        ([10, 11, 12], [6, 5, 4]),
        ([10, 11, 12], [4, 5, 6]),
        ([12, 11, 10], [4, 5]),
        ([240, 241, 242], [5, 4]),
        ([359, 0, 1], [5, 4]),
        ([179, 180, 181], [5, 4]),
        ([0, 90, 180, 270], [45, -45]),
        ([10, 11, 12], [1, 2, 4, 9]),
        ([10, 11, 12], [5]),
        ([10], [4, 5]),
        ([10], [5]),
    ],
)
def test_every_cell_is_found_at_its_coordinates(tmp_path, lon, lat, lon_first, named):
    values = np.add.outer(1000.5 * np.array(lat), lon)
    axes = {"lat": (lat, NORTH), "lon": (lon, EAST)}
    if lon_first:
        axes, values = dict(reversed(axes.items())), values.T
    file = write_netcdf(tmp_path / "a.nc", axes, v=(values, named))
    places = [((x + 180) % 360 - 180 + 0.1, y - 0.1) for x in lon for y in lat]
    assert at(file, *places).tolist() == [1000.5 * y + x for x in lon for y in lat]
    assert np.isnan(at(file, (10, 91), (np.nan, np.nan))).all()


def test_packed_values_and_both_kinds_of_fill(tmp_path):
    packing = {"scale_factor": 0.5, "add_offset": 100.0}
    fills = {"_FillValue": np.int16(-32767), "missing_value": np.int16(-5)}
    stored = np.array([[9999, -32767], [-5, 4]], np.int16)
    file = write_netcdf(tmp_path / "a.nc", axes_in_time([0]), v=(stored, {**packing, **fills}))
    values = at(file, (10, 5), (11, 5), (10, 4), (11, 4))
    np.testing.assert_array_equal(values, [5099.5, np.nan, np.nan, 102])


@pytest.mark.parametrize("fill", [-999, -9999, -9999.9, 9999, -3.4e38, 1e20])
def test_an_undeclared_fill_is_missing(tmp_path, fill):
    file = write_raster(tmp_path / "a.tif", [[fill, 30]])
    np.testing.assert_array_equal(at(file, (0.5, -0.5), (1.5, -0.5)), [np.nan, 30])


def test_999_among_its_like_is_a_value(tmp_path):
    assert at(write_raster(tmp_path / "heights.tif", [[999, 1004]]), (0.5, -0.5)) == 999


def test_a_layers_no_data_settings(tmp_path):
    file = write_raster(tmp_path / "a.tif", [[0, 7.1, 30]], nodata=0)
    file = file._replace(no_data=(NoData(1, ((7.1, 7.1),), from_file=False),))
    values = at(file, (0.5, -0.5), (1.5, -0.5), (2.5, -0.5))
    np.testing.assert_array_equal(values, [0, np.nan, 30])


def test_real_files(shared, log):
    air = shared / "data" / "air"
    acag = RasterFile(str(next(air.glob("V5GL03*.nc"))))
    places = np.array([(-119.79, 36.74), (46.72, 24.69), (-140, 0), (np.nan, np.nan)])
    values = pm25_at(acag, places, log.feedback)
    np.testing.assert_allclose(values, [14.4, 95.7, np.nan, np.nan], atol=0.05)
    assert not log.warnings
    cams = RasterFile(str(air / "cams_regional_forecast.nc"))
    assert at(cams, (-0.12, 50.52)) == pytest.approx(13.751, abs=5e-4)
    with pytest.raises(SoilingError, match="holds pm10_conc.*PM_RASTER"):
        pm25_at(cams, places, log.feedback)


def test_real_trmm_rain_which_stores_longitude_first(shared, log):
    path = shared / "data" / "weather" / "3B42_Daily.19991231.7.test.nc"
    with netcdf_file(path, mmap=False) as file:
        lon, lat, rain = (file.variables[name][:] for name in ("lon", "lat", "precipitation"))
    places = np.array([(x, y) for x in lon for y in lat], dtype=float)
    days, mm, *_ = daily_rain([RasterFile(str(path))], places, "auto", log.feedback)
    assert days.tolist() == [day("1999-12-31")] and rain.max() > 0
    np.testing.assert_allclose(mm[:, 0], rain.ravel())


def test_pm25_is_picked_converted_and_averaged(tmp_path, log):
    kilograms = {"units": "kg m**-3"}
    file = write_netcdf(
        tmp_path / "cams.nc",
        axes_in_time([0, 120, 240, 360]),
        pm10=(9e-8, kilograms),
        pm2p5=(in_time([1e-8, 2e-8, 6e-8, -1e-8]), kilograms),
        DUSMASS25=(5e-9, {**kilograms, "long_name": "Dust Surface Mass Concentration - PM 2.5"}),
    )
    assert pm25_at(file, HERE, log.feedback) == pytest.approx([30])
    assert "mean of cams's 4 time steps from 2022-01-01 to 2022-12-27" in log.infos[-1]
    assert log.warnings == ["cams lacks some time steps at 1 site; the mean is of the rest."]
    with pytest.raises(SoilingError, match="several variables: .*pm2p5"):
        at(file, (10, 5))


def test_pm25_at_the_ground_over_a_few_hours(tmp_path, log):
    axes = axes_in_time([0, 1], "hours", long_name="ANALYSIS time from 20200101")
    axes = {"time": axes.pop("time"), "level": ([500, 0], {"units": "m"}), **axes}
    values = np.array([[1.0, 10], [2, 20]])[:, :, None, None]
    file = write_netcdf(tmp_path / "a.nc", axes, pm2p5_conc=(values, MICROGRAMS))
    assert pm25_at(file, HERE, log.feedback) == pytest.approx([15])
    assert "only 2 time steps on 2020-01-01" in log.warnings[0]


@pytest.mark.parametrize(
    "variables",
    [
        {"pm10": (30, MICROGRAMS)},
        {"v": (30, {"long_name": "Nitrogen dioxide", **MICROGRAMS})},
        {"GWRPM25SIGMA": (3, MICROGRAMS)},
        {"pm25": (3e-8, {"units": "kg kg-1"})},
        {"pm25": (3e-8, {})},
        {"a": (30, MICROGRAMS), "b": (30, MICROGRAMS)},
        {"pm25_min": (3, MICROGRAMS), "pm25_max": (30, MICROGRAMS)},
    ],
)
def test_what_is_not_clearly_pm25_is_refused(tmp_path, log, variables):
    file = write_netcdf(tmp_path / "a.nc", axes_in_time([0]), **variables)
    with pytest.raises(SoilingError, match="PM_RASTER"):
        pm25_at(file, HERE, log.feedback)


def test_a_bare_geotiff_is_pm25_with_a_warning_unless_its_name_denies_it(tmp_path, log):
    file = write_raster(tmp_path / "a.tif", [[12]], corner=(9.5, 5.5))
    assert pm25_at(file, HERE, log.feedback) == [12]
    assert "taken as PM2.5" in log.warnings[0] and "taken as µg/m³" in log.warnings[1]
    with pytest.raises(SoilingError, match="holds PM10"):
        pm25_at(file._replace(name="PM10_2020"), HERE, log.feedback)


@pytest.mark.parametrize(
    "unit, value",
    [("mm/day", 2), ("mm", 2), ("m", 0.002), ("kg m-2 s-1", 2 / 86400), ("inches", 2 / 25.4)],
)
def test_rain_in_its_stated_unit(tmp_path, log, unit, value):
    file = write_netcdf(
        tmp_path / "a.nc",
        axes_in_time([0.5, 1.5, 3.5]),
        t2m=(290, {"units": "K"}),
        precip=(in_time([value, 0, value]), {"units": unit}),
    )
    days, mm, *_ = daily_rain([file], HERE, "auto", log.feedback)
    assert days[0] == day("2022-01-01")
    np.testing.assert_allclose(mm[0], [2, 0, np.nan, 2], rtol=1e-6)


@pytest.mark.parametrize(
    "value, units, calendar, date",
    [
        (1_069_440, "hours since 1900-01-01 00:00:00.0", "gregorian", "2022-01-01"),
        (1_640_995_200, "seconds since 1970-01-01", "proleptic_gregorian", "2022-01-01"),
        (17_067_072, "hours since 1-1-1 00:00:0.0", "standard", "1948-01-01"),  # NCEP's first day
        (12, "hours since 2022-1-1T12:00:00Z", "standard", "2022-01-02"),
        (365 + 59, "days since 2019-01-01", "noleap", "2020-03-01"),
    ],
)
def test_time_axes(tmp_path, log, value, units, calendar, date):
    axes = axes_in_time([value], units, calendar=calendar)
    file = write_netcdf(tmp_path / "a.nc", axes, precip=(1, {"units": "mm"}))
    assert daily_rain([file], HERE, "auto", log.feedback)[0].tolist() == [day(date)]


@pytest.mark.parametrize("running", [False, True])
def test_era5_hours_end_at_their_stamp_and_era5_land_runs_on(tmp_path, log, running):
    hourly = np.zeros((3, 24))
    hourly[0, [4, 23]], hourly[2, 10] = (1, 2), 5
    metres = np.r_[0, (hourly.cumsum(axis=1) if running else hourly).ravel()] / 1000
    for name, hours in ("a", np.arange(30)), ("b", np.arange(30, 73)):
        axes = axes_in_time(hours, "hours since 2022-01-01")
        write_netcdf(tmp_path / f"{name}.nc", axes, tp=(in_time(metres[hours]), ERA5))
    days, mm, *_ = daily_rain(rasters_in(tmp_path), HERE, "mm", log.feedback)
    assert days[0] == day("2022-01-01") and mm[0] == pytest.approx([3, 0, 5])
    assert "RAIN_UNITS is not used" in log.warnings[0]


@pytest.mark.parametrize(
    "axes, variables, cause",
    [
        (axes_in_time([0, 31, 59]), {"tp": (0.002, ERA5)}, "28 days apart"),
        (axes_in_time(np.arange(17) / 8), {"tp": (0.002, ERA5)}, "one hour in every 3"),
        (axes_in_time([0]), {"precip": (60, {"units": "mm/month"})}, "mm/month"),
        (axes_in_time([0, 1]), {"precip": (2, {})}, "Set RAIN_UNITS"),
        (axes_in_time([0, 1], calendar="360_day"), {"pr": (2, {"units": "mm"})}, "calendar"),
        (axes_in_time([0, 1]), {"sd": (2, {"units": "m", "long_name": "Snow depth"})}, "Snow"),
    ],
)
def test_what_is_not_daily_rain_is_refused(tmp_path, log, axes, variables, cause):
    file = write_netcdf(tmp_path / "a.nc", axes, **variables)
    with pytest.raises(SoilingError, match=cause):
        daily_rain([file], HERE, "auto", log.feedback)


def test_a_folder_with_copies_namesakes_and_bad_files(tmp_path, log):
    """The Climate Data Store gives every download the same name."""
    for folder, times in ("a", [0, 1]), ("b", [2, 3]), ("copy", [1.5, 2.5]):
        (tmp_path / folder).mkdir()
        rain = in_time(np.floor(times)), {"units": "mm"}
        write_netcdf(tmp_path / folder / "data.nc", axes_in_time(times), precip=rain)
    (tmp_path / "cut.zip").write_text("not a ZIP")
    write_raster(tmp_path / "heights.tif", [[900]])
    _, mm, *_ = daily_rain(rasters_in(tmp_path), HERE, "auto", log.feedback)
    assert mm[0].tolist() == [0, 1, 2, 3]
    assert "Left out 2 rasters: cut, heights" in log.warnings[0]
    write_netcdf(tmp_path / "other.nc", axes_in_time([0, 1]), precip=(7, {"units": "mm"}))
    with pytest.raises(SoilingError, match="same date, 2022-01-01, but different rain"):
        daily_rain(rasters_in(tmp_path), HERE, "auto", log.feedback)


def test_a_zipped_netcdf_file(tmp_path, log):
    file = write_netcdf(tmp_path / "a.nc", axes_in_time([0]), t=(9, {}), pr=(2, {"units": "mm"}))
    (tmp_path / "zipped").mkdir()
    with zipfile.ZipFile(tmp_path / "zipped" / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(file.path, "a.nc")
    assert daily_rain(rasters_in(tmp_path / "zipped"), HERE, "auto", log.feedback)[1] == 2
