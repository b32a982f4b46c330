"""Which station a site gets, and what counts in its record."""

import numpy as np
import pandas as pd
import pytest
from support import distances_km, points, scatter

from soiling_qgis import SoilingError
from soiling_qgis.core.feedback import Feedback
from soiling_qgis.predictors.dew_and_wind import weather_predictors
from soiling_qgis.predictors.rain_statistics import rain_from_stations
from soiling_qgis.readers.weather import read_weather
from soiling_qgis.sites.targets import Targets
from soiling_qgis.weather.rain_source import RainSource

HERE = points([(10, 10)])
HOUR = pd.Timedelta(hours=1)


def site_rain(targets, weather, max_km=50, **reading):
    return RainSource(weather, max_km, **reading).for_periods(targets, None)


def gauge(name, east, days, start="2020-01-01", rain_mm=1.0, **columns):
    """A station ``east`` degrees from HERE."""
    dates = pd.date_range(start, periods=days).date
    place = [(10 + east, 10)] * days
    return points(place, station_id=name, date=dates, rain_mm=rain_mm, **columns)


def gauges(*stations):
    return pd.concat(stations, ignore_index=True)


@pytest.mark.parametrize(
    "near, far, chosen",
    [
        (gauge("near", 0.01, 100), gauge("far", 0.2, 400), "far"),
        (gauge("near", 0.01, 20), gauge("far", 0.2, 90), "far"),
        (gauge("near", 0.01, 2000)[::2], gauge("far", 0.2, 400), "far"),
        (gauge("near", 0.01, 366), gauge("far", 0.2, 4000), "near"),
        (gauge("near", 0.01, 85), gauge("far", 0.2, 90), "near"),
        (gauge("near", 0.01, 100), gauge("beyond reach", 0.6, 400), "near"),
    ],
)
def test_the_nearest_adequate_record(near, far, chosen, log):
    weather = gauges(near, far).assign(humidity_pct=50)
    found = rain_from_stations(HERE, weather, feedback=log.feedback)
    assert found.rain_station[0] == weather_predictors(HERE, weather).weather_station[0] == chosen
    assert any("too short" in warning for warning in log.warnings) == (chosen == "far")


def test_adequate_is_judged_in_the_sites_period():
    weather = gauges(gauge("near", 0.01, 400), gauge("far", 0.2, 100, start="2021-01-01"))
    sites = points([(10, 10)] * 2, start_date=["2020-06-01", "2021-01-01"])
    sites["end_date"] = ["2020-06-10", "2021-03-31"]
    assert rain_from_stations(sites, weather).rain_station.tolist() == ["near", "far"]


def test_the_choice_equals_brute_force():
    random = np.random.default_rng(3)
    places, sites = scatter((10, 10), 150, 25), scatter((10, 10), 200, 300, seed=1)
    lengths = random.choice([10, 50, 55, 200, 400], len(places), p=[0.2, 0.2, 0.2, 0.25, 0.15])
    weather = gauges(
        *(
            gauge(str(number), 0, days).set_geometry(points([place] * days).geometry)
            for number, (place, days) in enumerate(zip(places, lengths))
        )
    )
    found = site_rain(Targets(points(sites)), weather.sample(frac=1))
    for km, index, found_km in zip(distances_km(sites, places), found.index, found.km):
        reach = [number for number in np.argsort(km) if km[number] <= 50]
        if not reach:
            assert index == -1
            continue
        best = next(number for number in reach if lengths[number] >= 0.8 * lengths[reach].max())
        assert found.records[index].station == str(best) and found_km == pytest.approx(km[best])


def test_a_short_record_is_warned_of_and_blank_rows_are_gaps(log):
    weather = gauge("A", 0, 10, rain_mm=[1, 2] + [None] * 8)
    assert rain_from_stations(HERE, weather, feedback=log.feedback).rain_complete_pct[0] == 20
    assert "less than a year (A: 2 days)" in log.warnings[0]


@pytest.mark.parametrize("fill", [-999, -9999, -99.9, 999, 999.9, 9999, 32767, 99.99, 9.97e36])
def test_fill_values_are_not_rain(fill, log):
    weather = gauge("A", 0, 5, rain_mm=np.array([2, fill, 0, fill, 4], "float32"))
    found = rain_from_stations(HERE, weather, feedback=log.feedback).iloc[0]
    assert (found.rain_mm_day, found.rain_complete_pct) == (2, 60)
    assert "taken as missing" in log.warnings[0]


def test_real_readings_that_look_like_fill_values_are_kept():
    weather = gauge("A", 0, 4, rain_mm=[99.9, 0, 0, 0.1], humidity_pct=[99, 99, 99, 39])
    assert rain_from_stations(HERE, weather).rain_mm_day[0] == pytest.approx(25)
    assert weather_predictors(HERE, weather).humidity_mean_pct[0] == 84
    assert weather_predictors(HERE, weather.assign(wind_ms=[2, 99.9, 2, 2])).wind_mean_ms[0] == 2


@pytest.mark.parametrize(
    "name, flags",
    [
        ("rain_mm_attributes", ["G", "I", "G"]),
        ("rain_attributes", [",,W", ",X,W", "T,,W"]),
        ("rain_attributes", [",,0", "P,,0", None]),
        ("rain_flag", [None, "M", "ok"]),
        ("Quality", ["good", "Suspect", "good"]),
    ],
)
def test_quality_flags_in_any_table(name, flags, log):
    weather = gauge("A", 0, 3, rain_mm=[1, 50, 3], **{name: flags})
    assert rain_from_stations(HERE, weather, feedback=log.feedback).rain_mm_day[0] == 2
    assert name in log.warnings[0]


def test_flags_of_unknown_meaning_are_pointed_out(log):
    weather = gauge("A", 0, 3, rain_mm=[1, 50, 3], rain_qc=[0, 7, 0])
    assert rain_from_stations(HERE, weather, feedback=log.feedback).rain_mm_day[0] == 18
    assert "not known (0, 7)" in log.warnings[0]


@pytest.mark.parametrize("layout", ["%Y-%m-%dT%H:%M+03:00", "%H:%M"])
@pytest.mark.parametrize("date_field", [None, "date"])
def test_equal_hours_are_summed_and_a_thin_day_is_a_gap(layout, date_field):
    stamps = pd.date_range("2020-01-01", periods=72, freq=HOUR).delete(range(30, 40))
    weather = pd.DataFrame({"date": stamps.date, "time": stamps.strftime(layout), "rain_mm": 0.1})
    weather["insolation_kwh_m2"] = 0.25
    found = site_rain(Targets(HERE), weather, date_field=date_field, rain_kind="depth")
    (record,) = found.records
    np.testing.assert_array_equal(record.rain_mm, [2.4, np.nan, 2.4])
    np.testing.assert_array_equal(record.insolation, [6, np.nan, 6])
    assert (record.first_day, record.typical_year) == (18262, False)


def test_a_few_hours_of_every_day_are_no_daily_totals():
    stamps = pd.date_range("2020-01-01", periods=240, freq=HOUR)
    weather = pd.DataFrame({"time": stamps[stamps.hour < 6], "rain_mm": 0.1})
    with pytest.raises(SoilingError, match="90% of its time steps"):
        rain_from_stations(HERE, weather, rain_kind="depth")


def test_weather_with_no_rain_says_so():
    with pytest.raises(SoilingError, match="has no rain"):
        rain_from_stations(HERE, gauge("A", 0, 3, rain_mm=None))


def test_a_humidity_column_named_hr_is_no_hour():
    weather = pd.DataFrame({"Fecha": ["2020-01-01", "2020-01-02"], "HR": [45, 80], "rain_mm": 2})
    assert rain_from_stations(HERE, weather, date_field="Fecha").rain_mm_day[0] == 2


def test_hours_in_a_column_of_their_own():
    weather = pd.DataFrame({"date": "2020-01-01", "hour": range(24), "rain_mm": 0.5})
    assert rain_from_stations(HERE, weather).rain_mm_day[0] == 12


def test_monthly_totals_are_refused():
    weather = pd.DataFrame({"date": ["2020-01-01", "2020-02-01", "2020-03-01"], "rain_mm": 40})
    with pytest.raises(SoilingError, match="a row a month"):
        rain_from_stations(HERE, weather)


def test_the_hour_that_repeats_when_clocks_go_back():
    stamps = pd.date_range("2020-10-25", periods=25, freq=HOUR, tz="Europe/Madrid")
    weather = pd.DataFrame({"time": stamps.astype(str), "rain_mm": np.arange(25)})
    assert rain_from_stations(HERE, weather).rain_mm_day[0] == 300


def test_a_typical_year_is_whole_and_stands_for_any_period(log):
    year = pd.date_range("2001-01-01", "2001-12-31")
    dates = [day.replace(year=2004 + day.month * 3 % 7) for day in year]
    weather = pd.DataFrame({"date": dates, "rain_mm": (year.day == 1) * 10})
    site = HERE.assign(start_date="2023-01-01", end_date="2023-02-01")
    found = rain_from_stations(site, weather, feedback=log.feedback).iloc[0]
    assert (found.rain_complete_pct, found.dry_max_days) == (100, 30)
    assert found.rain_mm_day == pytest.approx(120 / 365) and "typical year" in log.warnings[-1]
    assert site_rain(Targets(HERE), weather).records[0].typical_year


def test_a_real_record_with_a_gap_is_no_typical_year():
    weather = gauges(gauge("A", 0, 181, "2019-01-01"), gauge("A", 0, 184, "2020-07-01"))
    assert rain_from_stations(HERE, weather).rain_complete_pct[0] == pytest.approx(100 * 365 / 731)


def test_humidity_from_a_chosen_dew_point():
    weather = pd.DataFrame({"date": ["2020-01-01"], "t_f": 68, "td_f": 50})
    found = weather_predictors(HERE, weather, fields={"temp": "t_f", "dew_point": "td_f"})
    # Saturation pressures at 10 and 20 °C, from the steam tables: 12.28 and 23.39 hPa.
    assert found.humidity_mean_pct[0] == pytest.approx(100 * 12.28 / 23.39, abs=0.1)


def test_real_gauges_equal_pandas(shared):
    path = shared / "data" / "weather" / "ghcnd_us_2008_2017_mm.zip"
    raw = pd.read_csv(path, parse_dates=["DATE"]).dropna()
    own = raw.groupby("STATION").get_group(raw.STATION.iloc[-1])
    site = points(own[["LONGITUDE", "LATITUDE"]].head(1))
    found = site_rain(Targets(site), read_weather(path, "metric"), max_km=1)
    (record,) = found.records
    np.testing.assert_array_equal(record.rain_mm, own.set_index("DATE").PRCP.asfreq("D"))
    assert record.insolation is None


def test_a_source_without_weather_opens_as_itself():
    source = RainSource()
    assert source.opened(Feedback()) is source
    assert not source.has_places
