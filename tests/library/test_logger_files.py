"""Loggers' files: their layouts of time, their clocks, their units and their fill values."""

import numpy as np
import pandas as pd
import pytest
from field_support import RAIN_DAYS, START, analysed, dates, site_row, station, true_ratio
from support import points

from soiling_qgis import SoilingError
from soiling_qgis.core.files import TableFile
from soiling_qgis.readers import body
from soiling_qgis.readers.dated_tables import read_series
from soiling_qgis.timeseries.coupons.grouping import Grouping
from soiling_qgis.timeseries.coupons.weather_fields import WeatherFields
from soiling_qgis.timeseries.coupons.weeks import WeatherRecords
from soiling_qgis.timeseries.reading.clock import Clock
from soiling_qgis.timeseries.reading.site_series import SiteSeries
from soiling_qgis.timeseries.seasonality.study import study_seasonality
from soiling_qgis.timeseries.stations.cleanings import CleaningSource
from soiling_qgis.timeseries.stations.sensors import Sensors
from soiling_qgis.weather.rain_source import RainSource

TRUE_RATIO = true_ratio().mean()
PART_YEAR = (
    "The record covers 120 days of the calendar year (33%), so its mean loss is no annual one."
)


def only_right_at_noon(minutes=60):
    """A station whose result shows whether the window fell on the right hours."""
    table = station(minutes=minutes)
    table.loc[~table.timestamp.dt.hour.isin([11, 12]), "isc_soiled"] *= 0.9
    return table


@pytest.fixture(params=["whole", "in parts"])
def saved(request, tmp_path, monkeypatch):
    """Saves text as a file, for either of the two ways in which files are read."""
    if request.param == "in parts":
        monkeypatch.setattr(body, "CHARACTERS_IN_A_PART", 20_000)

    def save(text, encoding="utf-8"):
        (tmp_path / "log.dat").write_text(text, encoding)
        return TableFile(str(tmp_path / "log.dat"))

    return save


LAYOUTS = {
    "date and zone": {"DATE (MM/DD/YYYY)": "%m/%d/%Y", "PST": "%H:%M"},
    "apart": {"MST": "%H:%M", "week": "%W", "Date": "%Y-%m-%d"},
    "twelve hours": {"Date": "%Y-%m-%d", "Local Time": "%I:%M %p"},
    "any name": {"Datum": "%d.%m.%Y", "Ablesung": "%H:%M:%S"},
    "hour": {"date": "%Y-%m-%d", "hour": "%H"},
    "five parts": {"Year": "%Y", "Month": "%m", "Day": "%d", "Hour": "%H", "Minute": "%M"},
    "day of the year": {"Year": "%Y", "DOY": "%j", "MST": "%H%M"},
    "unnamed": {"": "%Y-%m-%d %H:%M:%S"},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_of_date_and_time(saved, layout):
    table = only_right_at_noon(30 if layout != "hour" else 60)
    times = table.pop("timestamp").dt
    stamps = pd.DataFrame({name: times.strftime(form) for name, form in LAYOUTS[layout].items()})
    site = site_row(saved(pd.concat([stamps, table], axis=1).to_csv(index=False)))
    assert (site.ratio_pct, site.notes) == (pytest.approx(TRUE_RATIO), PART_YEAR)


def test_a_real_file_with_its_date_and_time_apart(shared):
    path = shared / "data" / "weather" / "midc_20181014.txt"
    real, name = pd.read_csv(path), "Temperature @ 2m [deg C]"
    weather = WeatherRecords(
        SiteSeries(TableFile(str(path))), WeatherFields(temp=name), period_days=0.25
    )
    expected = real[name].groupby(real.MST.str[:2].astype(int) // 6).mean()
    assert weather.weeks().temp_c.tolist() == pytest.approx(expected.tolist())


def test_a_days_sunrise_and_humidity_are_no_time_of_day(tmp_path):
    (tmp_path / "days.csv").write_text("Fecha,Sol,HR\n2024-01-30,7:10,45\n2024-01-31,7:09,55\n")
    table = read_series(tmp_path / "days.csv")
    assert (table.sol.tolist(), table.hr.tolist()) == (["7:10", "7:09"], [45, 55])


def test_a_parameter_names_the_time(log):
    table = only_right_at_noon()
    table = table.assign(when=table.timestamp.dt.time, timestamp=table.timestamp.dt.date)
    analysed(table, log)
    assert any("set TIME_FIELD" in text for text in log.warnings)
    assert site_row(table, time_field="when").ratio_pct == pytest.approx(TRUE_RATIO)


def toa5(table):
    """As a logger writes it: each stamp at its hour's end, and the rain in inches."""
    rows = table.assign(
        timestamp=table.timestamp + pd.Timedelta(hours=1), rain_mm=table.rain_mm / 25.4
    )
    rows.insert(1, "record", range(len(rows)))
    header = (
        '"TOA5","Roof","CR1000X","77","CR1000X.Std.05","CPU:soil.CR1X","4","Hour"\n'
        '"TIMESTAMP","RECORD","Isc_Clean_Avg","Isc_Soiled_Avg","POA_Avg","Rain_Tot"\n'
        '"TS","RN","Amps","Amps","kW/m^2","inch"\n"","","Avg","Avg","Avg","Tot"\n'
    )
    rows["poa_wm2"] /= 1000
    return header + rows.to_csv(index=False, header=False, na_rep="NAN")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_toa5(saved, log, encoding):
    table = only_right_at_noon()
    table.loc[0, "isc_clean"] = np.nan
    result = analysed(saved(toa5(table), encoding), log)
    assert result.sites.ratio_pct[0] == pytest.approx(TRUE_RATIO) and log.warnings == [PART_YEAR]
    assert result.days.rain_mm.sum() == pytest.approx(32)
    assert result.days.insolation_kwh_m2.sum() == pytest.approx(table.poa_wm2.sum() / 1000)


def test_an_imported_toa5_file_keeps_its_units(tmp_path):
    (tmp_path / "log.dat").write_text(toa5(only_right_at_noon()))
    result = analysed(read_series(tmp_path / "log.dat"), clock=Clock(stamp_at="end"))
    assert (result.sites.ratio_pct[0], result.days.rain_mm.sum()) == pytest.approx((TRUE_RATIO, 32))


def test_rows_repeated_in_another_part_of_the_file_count_once(saved):
    table = station(minutes=60)
    twice = pd.concat([table, table]).sample(frac=1, random_state=0)
    result = analysed(saved(twice.to_csv(index=False)))
    assert (result.sites.repeated_rows[0], result.days.rain_mm.sum()) == (len(table), 32)


def test_repeated_measurements_count_once(log):
    rows = pd.DataFrame({"date": dates([0, 0, 7]), "glass": [1, 2, 1], "ratio_pct": [97, 97, 94]})
    series = SiteSeries(pd.concat([rows, rows[2:]]), feedback=log.feedback)
    assert Grouping().read(series)["series"].ratio_pct.tolist() == [97, 97, 94]
    assert "1 repeated row" in log.warnings[0]


@pytest.mark.parametrize("hours", [[12], [11, 12]])
def test_stamped_rows_are_instants_however_sparse(hours):
    table = station(minutes=60)
    table = table[table.timestamp.dt.hour.isin(hours)].drop(columns="rain_mm")
    cloudy = (table.timestamp - START).dt.days % 4 == 1
    table.loc[cloudy, ["isc_clean", "isc_soiled", "poa_wm2"]] = 1.3, 1.1, 140
    site = site_row(table.drop(index=table.index[[1, 5, 9]] if len(hours) > 1 else []))
    assert site.days == 90 and site.rate_pct_day == pytest.approx(-0.15)


def in_utc(times):
    return (times + pd.Timedelta(hours=7)).dt.strftime("%Y-%m-%dT%H:%MZ")


@pytest.mark.parametrize(
    ("station_stamps", "other_stamps", "options"),
    [
        (lambda t: t, in_utc, {"clock": Clock(zone="-7")}),
        (lambda t: t, in_utc, {"sites": points([(-112, 33)], site_id=["A"], time_zone=["-7"])}),
        (lambda t: t.dt.strftime("%Y-%m-%d %H:%M-07:00"), in_utc, {}),
        (*[lambda t: t + pd.Timedelta(hours=7)] * 2, {"clock": Clock(zone="-7", stamps="utc")}),
    ],
)
def test_evening_rain_and_washes_keep_their_local_day(station_stamps, other_stamps, options):
    table = station(true_ratio(cleaned=[10, *RAIN_DAYS]))
    rain = table[["rain_mm"]].assign(timestamp=other_stamps(table.timestamp))
    washed = pd.Series([START + pd.Timedelta(days=10, hours=19)])
    washes = CleaningSource(log=pd.DataFrame({"date": other_stamps(washed)}))
    table = table.drop(columns="rain_mm").assign(timestamp=station_stamps(table.timestamp))
    days = analysed(table, rain=RainSource(rain), cleanings=washes, **options).days
    assert days.date[days.event == "rain"].tolist() == dates(RAIN_DAYS)
    assert days.date[days.event == "logged"].tolist() == dates([10])


@pytest.mark.parametrize("weather_in_utc", [True, False])
def test_measurements_are_on_the_weathers_clock(log, weather_in_utc):
    table = station()[["timestamp", "rain_mm"]]
    if weather_in_utc:
        table = table.assign(timestamp=in_utc(table.timestamp))
    round_the_shower = START + pd.to_timedelta(pd.Series([17, 21]) + 24 * RAIN_DAYS[0], unit="h")
    measured = pd.DataFrame({"date": in_utc(round_the_shower)})
    for zone in ["-7", None] if weather_in_utc else ["-7"]:
        weather = WeatherRecords(SiteSeries(table), period_days=1, clock=Clock(zone=zone))
        assert weather.before(measured, None).rain_mm_day.tolist() == pytest.approx([0, 8])
    if not weather_in_utc:
        WeatherRecords(SiteSeries(table, feedback=log.feedback)).before(measured, None)
        assert "Set TIME_ZONE" in log.warnings[0]


@pytest.mark.parametrize("scale", [1, 0.01])
def test_a_sensors_zeros_and_codes_go_before_its_hours_are_averaged(scale):
    times = station(minutes=10).timestamp
    values = scale * true_ratio()[(times - START).dt.days]
    values[~times.dt.hour.between(8, 15)] = 0
    values[::7], values[::11] = 0, -999
    table = pd.DataFrame({"timestamp": times, "soiling_ratio": values})
    assert site_row(table).ratio_pct == pytest.approx(TRUE_RATIO)


def test_a_loss_of_zero_is_a_reading():
    table = pd.DataFrame({"date": dates(range(120)), "loss_pct": 100 - true_ratio()})
    assert site_row(table).ratio_pct == pytest.approx(TRUE_RATIO)


@pytest.mark.parametrize(
    ("name", "per_kwh", "units"),
    [
        ("insolation_kwh_m2", 1, "auto"),
        ("POA (Wh/m²)", 1000, "auto"),
        ("poa_mj_m2", 3.6, "auto"),
        ("poa", 1000, "auto"),
        ("poa", 1, "auto"),
        ("poa", 3.6, "MJ/m2"),
        ("poa_wm2", 1000 / 24, "auto"),
    ],
)
def test_daily_light_in_each_unit(name, per_kwh, units):
    kwh = np.random.default_rng(0).uniform(1, 9, 120)
    table = pd.DataFrame(
        {"date": dates(range(120)), "ratio_pct": true_ratio(), name: kwh * per_kwh}
    )
    result = analysed(table, sensors=Sensors(poa_units=units))
    assert result.sites.weighted_ratio_pct[0] == pytest.approx(
        np.average(true_ratio(), weights=kwh)
    )
    assert result.days.insolation_kwh_m2.tolist() == pytest.approx(kwh)


@pytest.mark.parametrize("death", [np.nan, 0])
def test_a_dead_pyranometer_leaves_the_later_soiling_in(death):
    table = station()
    table.loc[table.timestamp >= START + pd.Timedelta(days=10), "poa_wm2"] = death
    site = site_row(table)
    assert site.ratio_pct == pytest.approx(TRUE_RATIO) and "110 days" in site.notes


@pytest.mark.parametrize("step", [7, 14])
def test_weekly_ratios_give_the_index_of_their_months(step):
    days = pd.date_range("2021-01-02", "2021-12-31", freq=f"{step}D")
    table = pd.DataFrame({"date": days, "ratio_pct": np.where(days.month == 7, 94.0, 100.0)})
    window = study_seasonality(SiteSeries(table)).windows.iloc[0]
    assert (window.svi, window.loss_jul) == pytest.approx((11 / 6, 0.06 * 31))


def test_the_columns_of_a_wide_table_can_be_chosen(tmp_path):
    path = tmp_path / "wide.csv"
    path.write_text("Date,Glass A,Glass B,Glassy,Rain (mm)\n2024-01-31,96,95,1,3\n")
    table = read_series(path, value_name="ratio_pct", columns=["Glass *"])
    assert table[["series", "ratio_pct", "rain_mm"]].to_numpy().tolist() == [
        ["glass_a", 96, 3],
        ["glass_b", 95, 3],
    ]
    assert list(read_series(path, columns=["Rain (mm)"])) == ["date", "rain_mm"]
    with pytest.raises(SoilingError, match="Choose from: glass_a"):
        read_series(path, columns=["mirror*"])
