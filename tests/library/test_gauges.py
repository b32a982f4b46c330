"""Rain as gauges log it: depths, rates, totals, blanks, lists, and gauges that die."""

import numpy as np
import pandas as pd
import pytest
from field_support import RAIN_DAYS, START, analysed, dates, site_row, station, true_ratio

from soiling_qgis.readers.rain_totals import kind_of
from soiling_qgis.timeseries.coupons.weather_fields import WeatherFields
from soiling_qgis.timeseries.coupons.weeks import WeatherRecords
from soiling_qgis.timeseries.reading.site_series import SiteSeries
from soiling_qgis.timeseries.stations.cleanings import CleaningSource
from soiling_qgis.weather.rain_source import RainSource


def showers(minutes, seed, a_week=2, days=70):
    """A tipping bucket's depths by time, in showers of random length and strength."""
    random = np.random.default_rng(seed)
    times = pd.date_range(START, periods=days * 1440 // minutes, freq=f"{minutes}min")
    mm_an_hour = np.zeros(len(times))
    for start in random.integers(1, len(times), a_week * days // 7):
        rows = max(int(random.uniform(0.5, 9) * 60 / minutes), 1)
        mm_an_hour[start : start + rows] = (
            random.exponential(2) * random.gamma(4, 0.25, rows)[: len(times) - start]
        )
    tips = np.floor(np.cumsum(mm_an_hour * min(minutes, 240) / 60) / 0.2)
    return pd.Series(0.2 * np.diff(tips, prepend=0), times).round(1)


def weekly_mm(logged, log=None, name="rain_mm", kind="auto"):
    table = pd.DataFrame(
        {"timestamp": logged.index, name: logged.round(6).to_numpy(), "temp_c": 15}
    )
    series = SiteSeries(
        table.sample(frac=1, random_state=0), **({"feedback": log.feedback} if log else {})
    )
    return (7 * WeatherRecords(series, WeatherFields(rain_kind=kind)).weeks().rain_mm_day).tolist()


LOGGERS = {
    "depth": lambda mm: mm,
    "blank when dry": lambda mm: mm.where(mm > 0),
    "running total": lambda mm: 2450 + mm.cumsum(),
    "total of the month": lambda mm: mm.groupby(mm.index.month).cumsum(),
    "since midnight": lambda mm: mm.groupby(mm.index.date).cumsum(),
    "since 09:00": lambda mm: mm.groupby((mm.index - pd.Timedelta(hours=9)).date).cumsum(),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("minutes", "a_week"), [(5, 1), (15, 7), (60, 2), (1440, 1)])
@pytest.mark.parametrize("logger", LOGGERS)
def test_each_way_of_logging_gives_the_same_weeks(logger, minutes, a_week, seed):
    mm = showers(minutes, seed, a_week)
    assert weekly_mm(LOGGERS[logger](mm)) == pytest.approx(
        mm.resample("7D").sum().tolist(), abs=0.01
    )


@pytest.mark.parametrize(
    ("name", "mm_per_unit", "kind"),
    [("rain_mm_h", 1, "auto"), ("Precip (in/hr)", 25.4, "auto"), ("rain_mm", 1, "rate")],
)
def test_a_rate_is_no_depth(name, mm_per_unit, kind):
    mm = showers(15, 0)
    result = weekly_mm(4 * mm / mm_per_unit, name=name, kind=kind)
    assert result == pytest.approx(mm.resample("7D").sum().tolist(), abs=0.01)


def test_a_running_total_survives_dropouts_and_wavering():
    mm = showers(30, 1)
    expected = mm.resample("7D").sum().tolist()
    total = 300 + mm.cumsum()
    total.iloc[np.flatnonzero(mm.rolling(9, center=True).sum() == 0)[::200]] = 0
    assert weekly_mm(total) == pytest.approx(expected, abs=0.01)
    weighed = 300 + mm.cumsum() + np.random.default_rng(0).uniform(-0.02, 0.02, len(mm))
    assert weekly_mm(weighed) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize("by_fortnight", [[0, 2, 0, 2, 0], [1, 2, 3, 2, 1], [2] * 5])
def test_even_daily_rain_is_no_total(by_fortnight):
    mm = pd.Series(np.repeat(by_fortnight, 14), pd.date_range(START, periods=70), dtype=float)
    assert weekly_mm(mm) == pytest.approx(7 * np.repeat(by_fortnight, 2))


def test_real_gauges_are_told_from_their_running_totals(shared):
    gauges = pd.read_csv(shared / "data/weather/ghcnd_us_2008_2017_mm.zip", parse_dates=["DATE"])
    years = gauges.dropna(subset="PRCP").groupby(["STATION", gauges.DATE.dt.year])
    assert len(years) == 690
    for _, rows in years:
        seconds, mm = rows.DATE.to_numpy("datetime64[s]").astype(np.int64), rows.PRCP.to_numpy()
        assert kind_of(seconds, mm, True) == "depth"
        assert kind_of(seconds, mm.cumsum().round(1), True) == "running_total"


def test_rain_that_could_be_two_kinds_is_unknown_until_told(log):
    mm = showers(60, 0) * 0
    mm["2022-04-03"] = 0.5  # each hour's depth, or the day's total on every row
    assert np.isnan(weekly_mm(mm, log)).all() and any("Set RAIN_KIND" in w for w in log.warnings)
    assert weekly_mm(mm, kind="depth")[0] == pytest.approx(12)
    assert weekly_mm(mm, kind="since_midnight")[0] == pytest.approx(0.5)


@pytest.mark.parametrize("death", [np.nan, -9999, 0.4])
def test_weeks_without_a_working_gauge_have_no_rain(log, death):
    mm = showers(30, 2)
    expected = mm.resample("7D").sum().tolist()
    mm[START + pd.Timedelta(days=43) :] = death
    assert weekly_mm(mm, log) == pytest.approx(expected[:6] + [np.nan] * 4, nan_ok=True)
    assert any("Rain is NULL" in text for text in log.warnings)


@pytest.mark.parametrize("logged", [False, True])
def test_a_dead_gauge_leaves_the_later_soiling_in(log, logged):
    table = station()
    table.loc[table.timestamp >= START + pd.Timedelta(days=30), "rain_mm"] = np.nan
    washes = CleaningSource(log=pd.DataFrame({"date": dates([58])}) if logged else None)
    result = analysed(table, log, cleanings=washes)
    assert result.periods.start_date.tolist() == dates([0, 25, 58, 76, 105])
    assert "unknown on 90 days from 2022-05-01" in log.warnings[0] and "detected" in log.warnings[0]


def test_a_blocked_gauge_is_suspected(log):
    site = site_row(station(rain_days=RAIN_DAYS[:1]), log)
    assert site.dry_periods == 5 and "may be blocked" in log.warnings[0]


@pytest.mark.parametrize("timed", [False, True])
def test_a_table_of_only_the_rain(log, timed):
    table = station()
    wet = table.loc[table.rain_mm > 0, ["timestamp", "rain_mm"]]
    if not timed:
        wet = wet.groupby(wet.timestamp.dt.date.rename("date")).rain_mm.sum().reset_index()
    result = analysed(
        table.drop(columns="rain_mm"),
        log,
        rain=RainSource(wet),
        cleanings=CleaningSource(detect="never"),
    )
    assert result.periods.start_date.tolist() == dates([0, 25, 58, 76, 105])
    assert result.days.rain_mm.sum() == 32 and "rows only for rain" in log.warnings[0]
    assert result.sites.ratio_pct[0] == pytest.approx(true_ratio().mean())


def test_overlapping_downloads_do_not_double_the_rain():
    table = station()
    rounded_otherwise = table[1000:3000].assign(poa_wm2=table.poa_wm2.round())
    assert analysed(pd.concat([table, table[:2000], rounded_otherwise])).days.rain_mm.sum() == 32


def test_a_gauge_with_no_id_serves_sites_whose_ids_are_numbers():
    table = station()
    rain = table.groupby(table.timestamp.dt.date.rename("date")).rain_mm.sum().reset_index()
    both = pd.concat([table.drop(columns="rain_mm").assign(site_id=name) for name in "12"])
    days = analysed(both, rain=RainSource(rain)).days
    assert days.groupby("site_id").rain_mm.sum().tolist() == [32, 32]
