"""Rows that overlap, totals that start again, and where a record comes from."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import points
from test_gauges import showers, weekly_mm
from test_rain_grids import HERE, day, imerg
from test_rain_tables import DAYS, climate, record

from soiling_qgis import SoilingError
from soiling_qgis.predictors.rain_statistics import rain_from_stations
from soiling_qgis.readers.rain_totals import depths_of_running_total
from soiling_qgis.readers.rasters import daily_rain, rasters_in
from soiling_qgis.readers.weather import read_weather

MINUTE = pd.Timedelta(minutes=1)


def airport(seed, routine_minute=53, every=None):
    """The reports of an airport, and its true rain by the routine report that closes each hour."""
    mm = showers(1, seed, a_week=4, days=30)
    closes = (mm.index - routine_minute * MINUTE).ceil(60 * MINUTE) + routine_minute * MINUTE
    so_far = mm.groupby(closes).cumsum().round(1)
    is_routine = mm.index.minute == routine_minute
    chance = np.random.default_rng(seed).random(len(mm))
    is_extra = mm.index.minute % every == 0 if every else chance < np.where(so_far > 0, 0.03, 0.002)
    return so_far[is_routine | is_extra], so_far[is_routine].resample("D").sum()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("minute, every", [(53, None), (20, None), (53, 5)])
def test_an_airports_reports_hold_the_hour_so_far(seed, minute, every, log):
    reports, truth = airport(seed, minute, every)
    assert reports.sum() > 1.2 * truth.sum()
    assert record(reports, log).rain_mm == pytest.approx(truth.to_numpy())
    assert "the hour so far" in log.warnings[0]
    assert weekly_mm(reports)[:4] == pytest.approx(truth.resample("7D").sum()[:4].tolist())


@pytest.mark.parametrize("minutes", [5, 10, 30])
@pytest.mark.parametrize("seed", range(5))
def test_true_depths_are_all_summed(minutes, seed):
    mm = showers(minutes, seed, days=14)
    assert record(mm).rain_mm == pytest.approx(mm.resample("D").sum().to_numpy())


@pytest.mark.parametrize("field", ["HourlyPrecipitation", "DailyPrecipitation"])
@pytest.mark.parametrize("as_table", [False, True])
def test_the_known_airport_file(shared, field, as_table):
    path = shared / "cases/files/airport_specials.csv"
    weather = pd.read_csv(path) if as_table else path
    found = rain_from_stations(points([(-5.6, 37.3)]), weather, rain_field=field, rain_units="mm")
    assert found.rain_mm_day[0] == pytest.approx(1.74, abs=0.005)


@pytest.mark.parametrize("hours", [6, 24])
def test_totals_of_several_hours_in_a_table_of_hours(hours):
    mm = showers(60, 1)
    totals = mm.rolling(hours).sum().round(1)
    now_and_then = totals.where(mm.index.hour % hours == hours - 1)
    expected = pytest.approx(mm.resample("D").sum().to_numpy())
    assert record(now_and_then).rain_mm == expected
    assert record(totals.rename(f"rain_{hours}h"), rain_units="mm").rain_mm == expected


def test_a_months_total_in_a_table_of_days_is_not_one_days_rain():
    mm = pd.Series(climate(600, 100), DAYS)
    totals = mm.groupby(DAYS.to_period("M")).transform("sum").where(DAYS.is_month_end)
    with pytest.raises(SoilingError, match="no usable value"):
        record(totals)


@pytest.mark.parametrize("period", ["M", "W"])
@pytest.mark.parametrize("mm", [climate(280, 45, [11, 12, 1, 2, 3]), climate(2000, 250)])
def test_a_total_of_the_month_or_week_so_far(period, mm, log):
    so_far = pd.Series(mm, DAYS).groupby(DAYS.to_period(period)).cumsum()
    assert record(so_far, log).rain_mm[1:] == pytest.approx(mm[1:])
    assert "running total" in log.warnings[0]


@pytest.mark.parametrize("after, mm", [(4.9, [0, 4.9, 2]), (5.1, [0, 0, 0])])
def test_a_reset_is_a_fall_to_under_half(after, mm):
    totals = np.array([10, after, after + 2])
    assert depths_of_running_total(np.arange(3) * 3600, totals) == pytest.approx(mm)


def test_showers_under_one_date_add_up():
    dates = ["2020-01-01", "2020-01-09", "2020-01-09", "2020-01-30"]
    found = record(pd.DataFrame({"date": dates, "rain_mm": [1, 2, 3, 4]}))
    assert found.rain_mm[[0, 8, 29]].tolist() == [1, 5, 4] and found.rain_mm.sum() == 10


@pytest.mark.parametrize("name, from_power", [("PRECTOTCORR", True), ("rr", False)])
def test_the_source_is_the_same_by_every_route(tmp_path, name, from_power):
    table = pd.DataFrame({"date": DAYS, name: climate(600, 100)})
    table.to_csv(tmp_path / "POWER_rain.csv", index=False)
    imported = read_weather(
        tmp_path / "POWER_rain.csv", fields={"RAIN_FIELD": name}, units={"RAIN_UNITS": "mm"}
    )
    renamed = imported.assign(station_id="A").drop(columns="geometry")
    renamed.to_csv(tmp_path / "saved.csv", index=False)
    reading = {"rain_field": name, "rain_units": "mm"}
    records = [record(given, **reading) for given in (table, tmp_path / "POWER_rain.csv")]
    records += [record(given) for given in (imported, renamed, tmp_path / "saved.csv")]
    assert [own.from_power for own in records] == [from_power] * 5


def test_a_table_that_was_saved_without_its_source_is_still_powers(shared):
    imported = read_weather(shared / "data/weather/nasa_power_daily.csv")
    assert record(imported.drop(columns=["source", "unit_known"]), max_km=np.inf).from_power


def test_imergs_day_must_end_at_midnight(tmp_path, log):
    def late_run(window, tenths):
        written = imerg(tmp_path, 1, "1day", tenths)
        name = f"3B-HHR-L.MS.MRG.3IMERG.{window}.V07B.1day.tif"
        Path(written.path).rename(tmp_path / name)

    late_run("20220302-S023000-E025959.0150", 70)
    with pytest.raises(SoilingError, match="do not end at midnight"):
        daily_rain(rasters_in(tmp_path), HERE, "auto", log.feedback)
    late_run("20220302-S233000-E235959.1410", 20)
    found = daily_rain(rasters_in(tmp_path), HERE, "auto", log.feedback)
    assert found.days.tolist() == [day("2022-03-02")] and found.mm[0] == pytest.approx([2])
