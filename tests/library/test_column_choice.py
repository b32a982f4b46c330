"""Columns are chosen by what they hold and what the legend says, and no stated place is lost."""

import numpy as np
import pandas as pd
import pytest
from field_support import station
from support import lonlat_of

from soiling_qgis import SoilingError
from soiling_qgis.core.files import TableFile
from soiling_qgis.readers.dated_tables import read_series
from soiling_qgis.readers.emissions import read_emissions
from soiling_qgis.readers.monitors import read_monitors
from soiling_qgis.readers.weather import read_weather
from soiling_qgis.timeseries.reading.site_series import SiteSeries

DAYS = pd.date_range("2021-01-25", periods=40)
RAIN = np.resize([0, 0, 3.5, 0, 0, 0, 1.2], len(DAYS))


@pytest.fixture
def saved(tmp_path):
    def save(notes="", footer="", **columns):
        text = pd.DataFrame(columns).to_csv(index=False)
        (tmp_path / "a.csv").write_text(f"{notes}\n{text}{footer}", "utf-8")
        return tmp_path / "a.csv"

    return save


@pytest.mark.parametrize("filled", [0, 5])
def test_an_emptier_column_gives_way(saved, filled):
    thin = np.where(np.arange(len(DAYS)) < filled, 0, np.nan)
    path = saved(date=DAYS, rain_mm=thin, precip_mm=RAIN, temp_c=thin, air_temp_c=20)
    weather = read_weather(path)
    assert (weather.rain_mm.tolist(), set(weather.temp_c)) == (RAIN.tolist(), {20})


@pytest.mark.parametrize("dead", [0, -999, "n/a"])
def test_a_column_with_no_readings_gives_way(saved, dead):
    weather = read_weather(saved(date=DAYS, rain_mm=dead, precip_mm=RAIN))
    assert weather.rain_mm.tolist() == RAIN.tolist()


def test_an_empty_column_of_pm_gives_way(saved):
    monitors = read_monitors(saved(station=["A"], lat=1, lon=2, year=2020, pm25=None, pm25_mean=9))
    assert monitors.pm25.tolist() == [9]


@pytest.mark.parametrize("code", ["RH", "RD", "N"])
@pytest.mark.parametrize(
    "legend", ["# {} = rain of the day (in 0.1 mm)", "{} : Daily precipitation amount in 0.1 mm"]
)
def test_the_legend_says_which_column_is_rain(saved, code, legend):
    others = "RHX = Maximum hourly precipitation (in 0.1 mm)\nZ = terrain height in mm\n"
    columns = {"RHX": 7, "Z": 9, code: RAIN * 10}
    weather = read_weather(saved(others + legend.format(code), date=DAYS, **columns))
    assert weather.rain_mm.tolist() == RAIN.tolist() and weather.humidity_pct.isna().all()


def test_a_legend_that_agrees_changes_nothing(saved):
    notes = "Rain: mm, Temperature: C\nRH = relative humidity during rain"
    weather = read_weather(saved(notes, date=DAYS, rain_mm=RAIN, RH=55))
    assert (weather.rain_mm.tolist(), set(weather.humidity_pct)) == (RAIN.tolist(), {55})


def test_long_names_are_read_and_the_rest_are_named(saved, log):
    columns = {
        "Module Temperature (C)": 45,
        "Global Horizontal Irradiance (GHI) W/m2": 250,
        "AmbientTemperature (deg C)": 21,
        "Max Wind Speed (m/s)": 9,
    }
    weather = read_weather(saved(date=DAYS, **columns), feedback=log.feedback)
    assert (set(weather.ghi_wm2), set(weather.temp_c)) == ({250}, {21})
    assert "not imported: module_temperature_c, max_wind_speed_m_s." in log.warnings[0]


@pytest.mark.parametrize("noon, expected", [(900, 900), (0.9, np.nan), (3240, np.nan)])
def test_hourly_light_with_no_unit_is_read_only_if_it_looks_like_watts(saved, noon, expected):
    hours = pd.date_range("2021-03-01", periods=72, freq="h")
    light = (-noon * np.cos(hours.hour.to_numpy() * np.pi / 12)).clip(0).round(3)
    weather = read_weather(saved(time=hours, GHI_MEAN=light, rain_mm=0))
    np.testing.assert_equal(weather.ghi_wm2.max(), expected)


@pytest.mark.parametrize(
    "read, columns, used",
    [
        (read_monitors, {"pm25_ugm3": [9], "year": 2020}, "pm25_ugm3, year"),
        (read_emissions, {"pm10_tons": [9]}, "pm10_tons"),
        (read_weather, {"year": [2020], "doy": 1, "t2m": 9}, "year, doy, t2m"),
    ],
)
def test_each_import_logs_its_columns(saved, log, read, columns, used):
    read(saved(lat=30, lon=10, **columns, nox=4, owner="me"), feedback=log.feedback)
    assert f"a.csv: used the columns lat, lon, {used}. Passed over nox." in log.infos


@pytest.mark.parametrize("order", ["ymd", "dmy", "mdy"])
def test_three_columns_are_a_date_whatever_their_names(saved, order):
    parts = {"y": DAYS.year, "m": DAYS.month, "d": DAYS.day}
    columns = {name: parts[part] for name, part in zip(["Eins", "Zwei", "Drei"], order)}
    path = saved(Nummer=7, **columns, rain_mm=RAIN)
    assert read_weather(path).date.tolist() == read_series(path).date.tolist() == list(DAYS.date)


def test_an_hour_may_follow_them(saved):
    hours = pd.date_range("2021-03-01", periods=72, freq="h")
    path = saved(Jahr=hours.year, Monat=hours.month, Tag=hours.day, Stunde=hours.hour, wert=1.5)
    assert pd.to_datetime(read_series(path).date).tolist() == hours.tolist()


def test_parts_that_could_be_either_way_round_are_asked_about(saved):
    with pytest.raises(SoilingError, match="DATE_ORDER"):
        read_series(saved(a=range(1, 11), b=2, c=2021, value=0.5))


def test_a_months_small_total_is_no_day(saved):
    with pytest.raises(SoilingError, match="DATE_FIELD"):
        read_series(saved(Año=2021, Mes=range(1, 13), Lluvia=range(3, 15)))


FIRST_ROW_ONLY = np.r_[1, np.full(len(DAYS) - 1, np.nan)]


@pytest.mark.parametrize(
    "stated",
    [
        {"Longitude (x)": -113.5, "Latitude (y)": 51.25},
        {"LONGITUD": -113.5, "LATITUD": 51.25},
        {"station_lon": -113.5, "station_lat": 51.25, "wind_x": 1, "wind_y": 2},
        {"Lon (°W)": 113.5, "Lat (°N)": 51.25},
        {"decimalLongitude": -113.5, "Latitude of station": 51.25},
        {"x": -113.5, "y": 51.25},
        {"coordinates": "51.25, -113.5"},
        {"lon": -113.5 * FIRST_ROW_ONLY, "lat": 51.25 * FIRST_ROW_ONLY},
        {"notes": "Lat: 51.25 N  Lon: 113.5 W"},
        {"notes": "# latitude = 51.25\n# longitude = -113.5", "lat": None, "lon": None},
        {"notes": "Latitude (deg N),51.25\nLongitude (deg W),113.5"},
        {"notes": "Latitud: 51° 15' 00'' N\nLongitud: 113° 30' West"},
        {"notes": "LAT: +51:15:00 LON: -113:30:00 Elevation 900"},
        {"notes": "Location: 51.25, -113.5"},
        {"notes": "Made Up Creek (51.25°N 113.5°W)"},
        {"notes": "Station Name,Latitude,Longitude\nMade Up Creek,51.25,-113.5"},
        {"notes": "# STN  LON(east)  LAT(north)  NAME\n# 901  -113.500  51.250  Made Up"},
        {"footer": "Position: 51.25 N 113.5 W"},
    ],
)
def test_a_stated_place_is_kept(saved, stated):
    weather = read_weather(saved(date=DAYS, rain_mm=RAIN, **stated))
    np.testing.assert_allclose(lonlat_of(weather), [(-113.5, 51.25)] * len(DAYS))


def test_each_station_gets_its_own_place_from_the_notes(saved):
    notes = "# STN LON LAT\n# 1: 5.5 52.5\n# 2: 6.5 53.5"
    weather = read_weather(saved(notes, stn=[2, 1], date=DAYS[0], rain_mm=0))
    np.testing.assert_allclose(lonlat_of(weather), [(6.5, 53.5), (5.5, 52.5)])


@pytest.mark.parametrize(
    "stated",
    [
        {"easting": 500_000, "northing": 5_680_000},
        {"notes": "Latitud: 40.4 N Longitud: 3.7 O"},
        {"notes": "Easting: 500000 Northing: 5680000"},
        {"notes": "Lat: 1 Lon: 2\nLat: 3 Lon: 4"},
    ],
)
def test_a_place_that_cannot_be_read_stops_the_import(saved, stated):
    with pytest.raises(SoilingError, match="degrees"):
        read_weather(saved(date=DAYS, rain_mm=RAIN, **stated))


def test_a_series_takes_its_place_from_its_notes(saved):
    path = saved("Lat: 33.5 Lon: 112 W", **station(minutes=60))
    for table in TableFile(str(path)), read_series(path):
        series = SiteSeries(table)
        [part] = series.chunks()
        assert series.places.lonlat(part.sites[0]).tolist() == [-112, 33.5]


def test_a_station_does_not_inherit_the_place_of_the_one_above(saved):
    path = saved(gauge=list("AB"), lon=[1, None], lat=[2, None], date=DAYS[0], rain_mm=0)
    weather = read_weather(path, fields={"STATION_FIELD": "gauge"})
    assert weather.geometry.isna().tolist() == [False, True]
