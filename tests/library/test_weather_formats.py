"""Each weather format, against pvlib's reader, pandas or an exact case."""

import datetime
import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from support import lonlat_of

from soiling_qgis import SoilingError
from soiling_qgis.readers.weather import read_weather

PVLIB_DATA = Path(pvlib.__file__).parent / "data"
PVLIB_NAMES = {
    "temp_c": "temp_air",
    "dew_point_c": "temp_dew",
    "humidity_pct": "relative_humidity",
    "wind_ms": "wind_speed",
    "wind_dir_deg": "wind_direction",
    "ghi_wm2": "ghi",
    "dni_wm2": "dni",
    "dhi_wm2": "dhi",
}
ONE_YEAR = pd.date_range("1990-01-01", periods=8760, freq=pd.Timedelta(hours=1))


@pytest.fixture
def read(tmp_path, log):
    def read_text(text, name="weather.csv", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_weather(tmp_path / name, feedback=log.feedback, **options)

    return read_text


def assert_like_pvlib(found, expected, at_least=6):
    common = {ours: theirs for ours, theirs in PVLIB_NAMES.items() if theirs in expected}
    assert len(common) >= at_least
    np.testing.assert_allclose(found[list(common)], expected[list(common.values())], atol=1e-6)


def instants(found):
    return pd.DatetimeIndex(pd.to_datetime(found.time, utc=True))


def power(parameters, table, place="latitude  -23.5   longitude -69.1", clock="LST"):
    return (
        f"-BEGIN HEADER-\nNASA/POWER Source Native Resolution Data\n"
        f"Dates (month/day/year): 01/01/2021 through 01/02/2021 in {clock}\n"
        f"Location: {place}\nParameter(s):\n{parameters}\n-END HEADER-\n{table}\n"
    )


def epw(stamps, rain=(0, 1), source="made up", minutes=60):
    """An EPW file whose hours begin at ``stamps``; ``rain`` is the depth and its period."""
    depths, periods = (np.broadcast_to(part, len(stamps)) for part in rain)
    minutes = np.broadcast_to(minutes, len(stamps))
    rows = [
        f"{t.year},{t.month},{t.day},{t.hour + 1},{minute},?9?9?9,{10 + t.hour},2.5,{60 - t.hour},"
        f"99000,0,0,300,{t.hour * 20},{t.hour * 9},{t.hour * 4},0,0,0,0,{t.day * 10},3.1,5,5,"
        f"20.0,77777,9,999999999,10,0.1,0,88,0.2,{depth},{period}\n"
        for t, depth, period, minute in zip(stamps, depths, periods, minutes)
    ]
    return (
        f"LOCATION,Jodhpur,RJ,IND,{source},423390,26.25,73.05,5.5,218\nDESIGN CONDITIONS,0\n"
        "TYPICAL/EXTREME PERIODS,0\nGROUND TEMPERATURES,0\nHOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0\n"
        "COMMENTS 1,\nCOMMENTS 2,\nDATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31\n" + "".join(rows)
    )


def test_real_power_file(shared):
    path = shared / "data" / "weather" / "nasa_power_daily.csv"
    found, raw = read_weather(path), pd.read_csv(path, skiprows=18, na_values=-999)
    np.testing.assert_allclose(
        found[["rain_mm", "temp_c", "humidity_pct", "wind_ms"]],
        raw[["PRECTOTCORR", "T2M", "RH2M", "WS2M"]],
    )
    np.testing.assert_allclose(found.insolation_kwh_m2, raw.ALLSKY_SFC_SW_DWN * 0.024, atol=1e-6)
    assert found.date.iloc[-1] == datetime.date(2023, 12, 31) and found.time.isna().all()
    assert lonlat_of(found)[0].tolist() == [78.71, 29.917]


@pytest.mark.parametrize(
    "unit, value", [("kW-hr/m^2/day", 6), ("MJ/m^2/day", 21.6), ("W m-2", 250)]
)
def test_power_daily_sunlight_in_the_stated_unit(read, unit, value):
    table = f"YEAR,DOY,ALLSKY_SFC_SW_DWN\n2020,60,{value}\n2020,366,-999.0"
    found = read(power(f"ALLSKY_SFC_SW_DWN  Irradiance (all sky) ({unit}) ", table))
    np.testing.assert_allclose(found.insolation_kwh_m2, [6, np.nan])
    assert found.date.tolist() == [datetime.date(2020, 2, 29), datetime.date(2020, 12, 31)]


def test_power_sunlight_with_no_unit_is_not_guessed(read, log):
    found = read(power("", "YEAR,MO,DY,T2M,ALLSKY_SFC_SW_DWN\n2021,1,1,20,6"))
    assert found.insolation_kwh_m2.isna().all() and "unit" in log.warnings[0]


def test_power_in_imperial_units(read):
    parameters = "T2M  Temperature (F)\nPRECTOTCORR  Rain (in/day)\nWS10M  Wind (mph)"
    found = read(power(parameters, "YEAR,MO,DY,T2M,PRECTOTCORR,WS10M\n2021,1,1,50,1,10"))
    assert found.loc[0, ["temp_c", "rain_mm", "wind_ms"]].tolist() == [10, 25.4, 4.4704]


@pytest.mark.parametrize(
    "clock, offset, rain_unit, sun_unit, sun, day_mm",
    [
        ("LST", "-05:00", "mm/hour", "Wh/m^2", 500, 12),
        ("UTC", "+00:00", "mm/day", "MJ/hr", 1.8, 0.5),
    ],
)
def test_power_hourly(read, clock, offset, rain_unit, sun_unit, sun, day_mm):
    parameters = f"PRECTOTCORR  Rain ({rain_unit})\nALLSKY_SFC_SW_DWN  Sun ({sun_unit})"
    rows = "".join(f"\n2021,1,1,{hour},0.5,{sun}" for hour in range(24))
    header = "YEAR,MO,DY,HR,PRECTOTCORR,ALLSKY_SFC_SW_DWN"
    found = read(power(parameters, header + rows, clock=clock))
    assert found.time[23] == f"2021-01-01T23:00{offset}"
    assert (found.rain_mm.sum(), found.insolation_kwh_m2.sum()) == pytest.approx((day_mm, 12))


def test_power_for_a_region_and_joined_files(read):
    region = "LAT,LON,YEAR,MO,DY,PRECTOTCORR\n1,30,2021,1,1,2\n1.5,30,2021,1,1,3"
    assert read(power("", region)).station_id.tolist() == ["POWER 1,30", "POWER 1.5,30"]
    table = "YEAR,MO,DY,PRECTOTCORR\n2021,1,1,2"
    joined = read(power("", table) + power("", table, "latitude 5 longitude 6"))
    assert lonlat_of(joined).tolist() == [[-69.1, -23.5], [6, 5]]


def test_power_by_month_is_refused(read):
    with pytest.raises(SoilingError, match="weather.csv.*monthly"):
        read(power("", "PARAMETER,YEAR,JAN,FEB,ANN\nPRECTOTCORR,2021,1,2,1.5"))


def test_real_open_meteo_file(shared):
    path = shared / "data" / "weather" / "open-meteo-53.44N20.25E193m.csv"
    found, raw = read_weather(path), pd.read_csv(path)
    np.testing.assert_allclose(found.wind_ms * 3.6, raw.wind_speed_10m_km_h, atol=1e-5)
    np.testing.assert_allclose(found[["rain_mm", "temp_c"]], raw[["rain_mm", "temperature_2m_c"]])
    assert lonlat_of(found)[0].tolist() == [20.25, 53.44]


def test_open_meteo_with_two_places_and_two_tables(read, log):
    found = read(
        "location_id,latitude,longitude,elevation,utc_offset_seconds,timezone\n"
        "0,26.25,73.0,200,19800,Asia/Kolkata\n1,-33.5,-70.5,500,-10800,America/Santiago\n\n"
        "location_id,time,temperature_2m (°F),windspeed_10m (mp/h),shortwave_radiation (W/m²)\n"
        "0,2022-01-01T12:00,50,10,800\n0,2022-01-01T13:00,59,NaN,700\n"
        "1,2022-01-01T12:00,68,0,900\n\n"
        "location_id,time,rain_sum (inch),showers_sum (inch),wind_speed_10m_max (kn),"
        "shortwave_radiation_sum (MJ/m²)\n1,2022-01-01,0.1,0.4,30,18\n"
    )
    assert found.time[[0, 2]].tolist() == ["2022-01-01T12:00+05:30", "2022-01-01T12:00-03:00"]
    np.testing.assert_allclose(found.temp_c, [10, 15, 20, np.nan])
    np.testing.assert_allclose(found.wind_ms, [4.4704, np.nan, 0, np.nan])
    np.testing.assert_allclose(found.insolation_kwh_m2[[0, 1, 3]], [0.8, 0.7, 5])
    assert found.rain_mm[3] == pytest.approx(12.7) and lonlat_of(found)[3].tolist() == [
        -70.5,
        -33.5,
    ]
    assert found.station_id.nunique() == 3 and not log.warnings


def test_open_meteo_in_unix_time_keeps_the_local_day(read):
    found = read(
        "latitude,longitude,utc_offset_seconds\n24.5,45.5,10800\n\n"
        "time,precipitation_sum (mm)\n1640984400,2\n1641070800,3\n"
    )
    assert found.date[0] == datetime.date(2022, 1, 1) and found.time.isna().all()


def test_real_pvgis_typical_year_equals_pvlib(shared, log):
    path = shared / "data" / "weather" / "pvgis_tmy_45.000_8.000_2005_2023.csv"
    found, expected = (
        read_weather(path, feedback=log.feedback),
        pvlib.iotools.read_pvgis_tmy(path)[0],
    )
    assert_like_pvlib(found, expected)
    assert (instants(found) == ONE_YEAR.tz_localize("UTC")).all() and found.typical_year.all()
    assert found.insolation_kwh_m2.sum() == pytest.approx(expected.ghi.sum() / 1000)
    assert lonlat_of(found)[0].tolist() == [8, 45] and not log.warnings


@pytest.mark.parametrize("slope, ghi", [(0, [130, 260]), (30, [np.nan] * 2)])
def test_pvgis_hourly_series_equals_pvlib(read, tmp_path, log, slope, ghi):
    found = read(
        "Latitude (decimal degrees):\t-23.500\nLongitude (decimal degrees):\t-69.100\n"
        f"Elevation (m):\t1389\nRadiation database:\tPVGIS-ERA5\n\n\nSlope: {slope} deg. \n"
        "Azimuth: 0 deg. \ntime,Gb(i),Gd(i),Gr(i),H_sun,T2m,WS10m,Int\n"
        "20160101:1210,100,30,0.0,20.1,13.44,1.43,0.0\n20160101:1310,200,60,0.0,30,15.1,2.5,0.0\n"
        "\nGb(i): Beam (direct) irradiance on the inclined plane (plane of the array) (W/m2)\n"
        "\n\nPVGIS (c) European Union, 2001-2021\n"
    )
    expected = pvlib.iotools.read_pvgis_hourly(tmp_path / "weather.csv")[0]
    assert_like_pvlib(found, expected, at_least=2)
    assert (instants(found) == expected.index).all() and not found.typical_year.any()
    np.testing.assert_allclose(found.ghi_wm2, ghi)
    assert len(log.warnings) == bool(slope) and lonlat_of(found)[0].tolist() == [-69.1, -23.5]


@pytest.mark.parametrize("name", ["723170TYA.CSV", "703165TY.csv"])
def test_real_tmy3_equals_pvlib(name):
    found = read_weather(PVLIB_DATA / name, "metric")
    expected, about = pvlib.iotools.read_tmy3(PVLIB_DATA / name, coerce_year=1990)
    assert_like_pvlib(found, expected)
    assert (instants(found) + pd.Timedelta(hours=1) == expected.index).all()
    assert found.groupby("date").size().tolist() == [24] * 365 and found.typical_year.all()
    assert lonlat_of(found)[0].tolist() == [about["longitude"], about["latitude"]]
    hourly = (expected["Lprecip quantity (hr)"] == 1).to_numpy()
    np.testing.assert_allclose(found.rain_mm[hourly], expected["Lprecip depth (mm)"][hourly])


def test_tmy3_rain_in_tenths_is_left_out_until_the_unit_is_given(log):
    path = PVLIB_DATA / "723170TYA.CSV"
    assert read_weather(path, feedback=log.feedback).rain_mm.isna().all()
    stated = read_weather(path, units={"RAIN_UNITS": "mm"}).rain_mm.sum()
    assert stated > 8000 and "Set RAIN_UNITS to tenths" in log.warnings[0]
    assert read_weather(path, "tenths").rain_mm.sum() == pytest.approx(stated / 10)


def test_epw_typical_year_equals_pvlib(read, tmp_path, log):
    stamps = [stamp.replace(year=2000 + stamp.month * 4 % 11) for stamp in ONE_YEAR]
    found = read(epw(stamps, rain=(4 * (np.arange(8760) % 500 == 23), 1)), "year.epw")
    expected, about = pvlib.iotools.read_epw(tmp_path / "year.epw", coerce_year=1990)
    assert_like_pvlib(found, expected, at_least=8)
    np.testing.assert_allclose(found.rain_mm, expected.liquid_precipitation_depth)
    assert (instants(found) == expected.index).all() and found.typical_year.all()
    assert lonlat_of(found)[0].tolist() == [about["longitude"], about["latitude"]]
    assert not [warning for warning in log.warnings if "humidity" not in warning]


def test_epw_of_a_real_year_keeps_its_dates_and_its_gaps(read):
    stamps = ONE_YEAR[:3] + pd.DateOffset(years=30)
    text = epw(stamps, rain=([999, 0, 2], [99, 1, 1])).replace(",11,2.5,59,", ",99.9,99.9,999,")
    found = read(text, "2020.epw")
    assert found.time[0] == "2020-01-01T00:00+05:30" and not found.typical_year.any()
    np.testing.assert_allclose(found[["rain_mm", "temp_c"]].T, [[np.nan, 0, 2], [10, np.nan, 12]])
    assert read(epw(stamps, source="IWEC Data"), "iwec.epw").typical_year.all()


def test_epw_rain_over_several_hours_counts_once(read):
    rain = [999, 2, 999, 999, 999, 5, 999], [99, 1, 99, 99, 99, 6, 99]
    found = read(epw(ONE_YEAR[:7], rain), "a.epw")
    np.testing.assert_array_equal(found.rain_mm, [0, 2, 0, 0, 0, 3, np.nan])


def test_epw_with_no_rain_all_year_is_no_drought(read, log):
    assert read(epw(ONE_YEAR, rain=(0, 0)), "a.epw").rain_mm.isna().all()
    assert "no rain in a whole year" in log.warnings[0]


def test_epw_by_half_hours(read):
    found = read(epw(ONE_YEAR[10:12].repeat(2), minutes=[30, 60, 30, 60]), "a.epw")
    assert [time[11:16] for time in found.time] == ["10:00", "10:30", "11:00", "11:30"]
    assert found.insolation_kwh_m2.sum() == pytest.approx(0.42)


def test_real_nsrdb_equals_pvlib(shared):
    path = shared / "data" / "weather" / "test_read_psm4.csv"
    found, expected = read_weather(path), pvlib.iotools.read_nsrdb_psm4(path)[0]
    assert_like_pvlib(found, expected)
    assert (instants(found) == expected.index).all()
    assert found.insolation_kwh_m2.sum() == pytest.approx(expected.ghi.sum() / 2000)


def test_nsrdb_typical_year_in_utc_wraps_round(read):
    found = read(
        "Source,Location ID,Latitude,Longitude,Time Zone,Local Time Zone\nNSRDB,7,36,-119,0,-8\n"
        "Year,Month,Day,Hour,Minute,Temperature,Dew Point\n2004,1,1,0,30,30,5\n2016,3,1,0,30,9,9\n"
    )
    assert found.time.tolist() == ["1990-12-31T16:30-08:00", "1990-02-28T16:30-08:00"]
    expected = pvlib.atmosphere.rh_from_tdew(np.array([30, 9]), np.array([5, 9]))
    np.testing.assert_allclose(found.humidity_pct, expected, atol=0.005)


def test_humidity_that_contradicts_the_dew_point_is_warned_of(shared, log):
    path = next((shared / "data" / "weather").glob("blythe*"))
    found = read_weather(path, feedback=log.feedback)
    assert (found.humidity_pct == 25).all() and found.typical_year.all()
    assert "dew point" in log.warnings[0]


def test_gsod_codes_and_flags_with_no_question_about_units(read, log):
    found = read(
        '"STATION","DATE","LATITUDE","LONGITUDE","TEMP","DEWP","WDSP","GUST","MAX","PRCP",'
        '"PRCP_ATTRIBUTES"\n'
        '"04","2022-01-01","24.7","46.7","  50.0","  50.0"," 10.0"," 20.0","  59.0"," 1.00","G"\n'
        '"04","2022-01-02","24.7","46.7","9999.9","9999.9","999.9","999.9","9999.9","99.99"," "\n'
        '"04","2022-01-03","24.7","46.7","  32.0","9999.9","  0.0","999.9","  41.0"," 0.00","H"\n'
        '"04","2022-01-04","24.7","46.7","  32.0","9999.9","  0.0","999.9","  41.0"," 0.10","A"\n'
    )
    first = found.loc[0, ["temp_c", "humidity_pct", "wind_ms", "gust_ms", "temp_max_c"]]
    assert first.tolist() == pytest.approx([10, 100, 5.14444, 10.28889, 15], abs=1e-5)
    np.testing.assert_allclose(found.rain_mm, [25.4, np.nan, np.nan, 2.54])
    assert found.select_dtypes(float).iloc[1].isna().all() and found.station_id[0] == "04"
    assert "only 6 to 18 hours" in log.warnings[-1]


@pytest.mark.parametrize(
    "text, time",
    [
        ("date,tavg,tmin,tmax,prcp,snow,wdir,wspd\n2022-03-01 00:00:00,15,9,21,2,,90,18\n", None),
        ("time,temp,dwpt,rhum,prcp,wdir,wspd\n2022-03-01 05:00:00,15,5,51,2,90,18\n", "T05:00"),
        ("year,month,day,temp,temp_source,prcp,wdir,wspd\n2022,3,1,15,isd,2,90,18\n", None),
        ("year,month,day,hour,temp,prcp,wdir,wspd\n2022,3,1,5,15,2,90,18\n", "T05:00+00:00"),
        ("2022-03-01,15,9,21,2,,90,18,,1013,\n", None),
        ("2022-03-01,05,15,5,51,2,,90,18,,1013,,2\n", "T05:00+00:00"),
    ],
)
def test_meteostat_layouts(tmp_path, text, time):
    (tmp_path / "40437.csv.gz").write_bytes(gzip.compress(text.encode()))
    found = read_weather(tmp_path).iloc[0]
    assert found[["temp_c", "rain_mm", "wind_ms", "wind_dir_deg"]].tolist() == [15, 2, 5, 90]
    assert (found.station_id, found.date) == ("40437", datetime.date(2022, 3, 1))
    assert found.time == (time and f"2022-03-01{time}")


def test_a_table_with_no_header_is_not_taken_for_meteostat(read):
    with pytest.raises(SoilingError, match="no header"):
        read("2022-03-01,15,9,21,2,,90,18,,1013,\n")


def test_own_table_by_its_usual_names(read):
    found = read(
        "Station;Date;Lat;Lon;Rain (in);Tmin (°C);Wind speed (km/h);Insolation (kWh/m²)\n"
        "S1;31.01.2022;24,5;45,5;0,5;3,5;36;5,5\n"
    )
    fields = ["rain_mm", "temp_min_c", "wind_ms", "insolation_kwh_m2"]
    assert found.loc[0, fields].tolist() == [12.7, 3.5, 10, 5.5]
    assert found.station_id[0] == "S1" and lonlat_of(found)[0].tolist() == [45.5, 24.5]


def test_own_table_by_chosen_fields(read):
    text = "Fecha,Lluvia,HR\n2022-01-01 10:00,2,40\n2022-01-01 11:00,-999,45\n"
    with pytest.raises(SoilingError, match="set DATE_FIELD, and RAIN_FIELD.*Fecha, Lluvia"):
        read(text)
    fields = {"DATE_FIELD": "Fecha", "RAIN_FIELD": "Lluvia", "HUMIDITY_FIELD": "HR"}
    with pytest.raises(SoilingError, match="Set RAIN_UNITS"):
        read(text, fields=fields)
    with pytest.raises(SoilingError, match="RAIN_FIELD 'Luvia'"):
        read(text, fields={**fields, "RAIN_FIELD": "Luvia"})
    found = read(text, fields=fields, units={"RAIN_UNITS": "mm"})
    np.testing.assert_array_equal(found[["rain_mm", "humidity_pct"]], [[2, 40], [np.nan, 45]])


@pytest.mark.parametrize(
    "text",
    [
        "time,station,precipitation_mm,temp_c\n2022-01-01,S1,2,15\n",
        "station,date,rain_mm,tmin,temp_c\nS1,2022-01-01,2,3,15\n",
        "station,year,month,day,rain_mm,temp_c\nS1,2022,1,1,2,15\n",
    ],
)
def test_own_table_that_resembles_a_format_loses_nothing(read, text):
    found = read(text, units={"TEMP_UNITS": "C"})
    assert found.loc[0, ["station_id", "rain_mm", "temp_c"]].tolist() == ["S1", 2, 15]


def test_real_hourly_rain_of_pvlib():
    path = PVLIB_DATA / "soiling_hsu_example_inputs.csv"
    found = read_weather(path, units={"RAIN_UNITS": "mm"})
    np.testing.assert_allclose(found.rain_mm, pd.read_csv(path).rain)


def test_real_station_with_date_and_time_columns(shared):
    path = shared / "data" / "weather" / "midc_20181014.txt"
    fields = {"DATE_FIELD": "DATE (MM/DD/YYYY)", "GHI_FIELD": "Global PSP [W/m^2]"}
    found, raw = read_weather(path, fields=fields), pd.read_csv(path)
    assert found.time[61].startswith("2018-10-14T01:01")
    assert found.insolation_kwh_m2.sum() == pytest.approx(raw.iloc[-1, 3], rel=1e-3)


def test_rain_alone_can_be_read_beside_columns_with_no_unit(tmp_path):
    (tmp_path / "own.csv").write_text("date,rain_mm,temp,wind\n2020-01-01,2,70,5\n")
    with pytest.raises(SoilingError, match="TEMP_UNITS"):
        read_weather(tmp_path / "own.csv")
    weather = read_weather(tmp_path / "own.csv", only=["rain_mm"])
    assert weather.rain_mm.tolist() == [2] and weather.temp_c.isna().all()
