"""An offset is corrected only on proof, and a station says what its loss holds for."""

import numpy as np
import pandas as pd
import pytest
from baseline_support import NO_LOG, baseline_of, bauchi, bauchi_days, never_cleaned, stretches
from field_support import RAIN_DAYS, analysed, dates, site_row, station, true_ratio

from soiling_qgis.timeseries.exposure import exposure
from soiling_qgis.timeseries.simulated import example
from soiling_qgis.timeseries.stations.cleanings import CleaningSource


def case(shared, name):
    return site_row(pd.read_csv(shared / "cases/measurements" / name))


def logged(days):
    return CleaningSource(log=pd.DataFrame({"date": dates(days)}))


def test_one_step_from_wind_proves_nothing(shared):
    site = case(shared, "never_washed_wind.csv")
    assert (site.baseline, site.loss_pct) == ("unknown", pytest.approx(5.87, abs=0.01))
    assert site.other_loss_pct == pytest.approx(0.99, abs=0.1) and site.washes_per_year == 0
    # The dirt of its first day is old, so the loss over its age is the rate of 0.05 a day.
    assert site.loss_pct / site.days_since_cleaning == pytest.approx(0.05, abs=0.01)


def test_rain_that_may_leave_a_crust_gives_both_losses(shared):
    site = case(shared, "rain_leaves_crust.csv")
    assert (site.loss_pct, site.other_loss_pct) == pytest.approx((1.49, 4.45), abs=0.01)
    assert all(words in site.notes for words in ("1.49%", "4.44%", "cannot tell"))


def test_six_days_are_no_year(shared):
    site = case(shared, "six_days.csv")
    assert site.year_covered_pct == pytest.approx(100 * 6 / 365)
    assert "covers 6 days" in site.notes and "no annual one" in site.notes


@pytest.mark.parametrize("cleaned", [[30], [30, 70]])
@pytest.mark.parametrize("told_by", ["log", "steps"])
def test_how_many_washes_are_proof(cleaned, told_by):
    table = station(0.97 * true_ratio(cleaned=cleaned), 60, rain_days=[])
    site = site_row(table, cleanings=logged(cleaned) if told_by == "log" else CleaningSource())
    is_proof = told_by == "log" and len(cleaned) == 2
    assert site.baseline == ("corrected" if is_proof else "unknown")
    losses = 100 - np.array([0.97, 1]) * true_ratio(cleaned=cleaned).mean()
    assert [site.loss_pct, site.other_loss_pct] == pytest.approx(
        losses[::-1] if is_proof else losses
    )


@pytest.mark.parametrize(
    "ratio", [np.full(120, 99.8), np.full(120, 96.0), 96 - 0.1 * np.arange(120)]
)
def test_logged_washes_that_never_move_the_ratio_are_none(ratio):
    site = site_row(station(ratio, 60, rain_days=[]), cleanings=logged(range(3, 120, 7)))
    assert site.loss_pct == pytest.approx(100 - ratio.mean()) and not site.washes_per_year > 0
    assert site.cleanings == 0 and "the clean cell's washes" in site.notes


def test_one_idle_entry_does_not_discredit_a_log():
    site = site_row(station(minutes=60, rain_days=[]), cleanings=logged([*RAIN_DAYS, 45]))
    assert site.cleanings == 4 and f"Left out: {dates([45])[0]}" in site.notes


def test_washes_too_frequent_to_see_are_believed():
    weekly = range(6, 119, 7)
    ratio = 0.97 * true_ratio(rate=-0.05, cleaned=weekly)
    site = site_row(station(ratio, 60, rain_days=[]), cleanings=logged(weekly))
    assert site.cleanings == len(weekly)


def test_stations_that_are_never_cleaned_are_never_corrected():
    for ratio_pct, rain_mm, clean_cells_log in map(never_cleaned, range(40)):
        for log in NO_LOG, clean_cells_log:
            assert baseline_of(ratio_pct, rain_mm, log).ratio_pct == 100


def test_stretches_of_bauchis_year_agree_with_it_or_are_left_alone(shared):
    ratio_pct, rain_mm, clean_cells_log = bauchi_days(shared)
    year = baseline_of(ratio_pct, rain_mm)
    in_the_rains = ratio_pct[rain_mm.rolling(2).min() > 1]
    assert year.ratio_pct == pytest.approx(in_the_rains.median(), abs=0.5)
    for log in NO_LOG, clean_cells_log:
        for stretch in stretches(ratio_pct, rain_mm, log, every=39):
            assert stretch.ratio_pct == 100 or abs(stretch.ratio_pct - year.ratio_pct) <= 1


def test_bauchis_log_of_the_clean_module_changes_nothing(shared):
    hours, log = bauchi(shared)
    figures = ["loss_pct", "rate_pct_day", "washes_per_year", "days_since_cleaning"]
    with_log = site_row(hours, cleanings=CleaningSource(log=log))
    assert with_log[figures].tolist() == site_row(hours)[figures].tolist()
    assert "the clean cell's washes" in with_log.notes and "annual" not in with_log.notes


@pytest.mark.parametrize("gauge, washes", [("wet", 0), ("dry", 3 * 365 / 120), ("none", np.nan)])
def test_washes_are_the_cleanings_that_are_not_rain(gauge, washes):
    day = np.arange(120)
    table = pd.DataFrame({"date": dates(day), "ratio_pct": 100 - 0.2 * (day % 30)})
    if gauge != "none":
        table["rain_mm"] = 8.0 * (day % 30 == 0) * (gauge == "wet")
    site = site_row(table)
    assert site.washes_per_year == pytest.approx(washes, nan_ok=True)
    assert site.days_since_cleaning == pytest.approx(14.5)


@pytest.mark.parametrize("kind", ["stations", "daily"])
def test_the_example_stations_are_never_washed(kind):
    assert analysed(example(kind)).sites.washes_per_year.tolist() == [0] * 12


def test_the_same_season_twice_and_a_long_gap_cover_no_more_of_the_year():
    spring = np.arange(0, 73, 2)  # every other day is cloudy
    days = np.r_[spring, 365 + spring]
    figures = exposure(pd.Series(0.0, days), NO_LOG, np.array([10, 200]), rate_pct_day=np.nan)
    assert (figures["year_covered_pct"], figures["washes_per_year"]) == pytest.approx((20, 2.5))


def daily_station(ratio_pct, rain_days, seed=0):
    day = np.arange(len(ratio_pct))
    soiled = np.random.default_rng(seed).normal(ratio_pct, 0.2)
    rain_mm = np.where(np.isin(day, rain_days), 8.0, 0)
    table = {"date": dates(day), "isc_clean": 100, "isc_soiled": soiled, "rain_mm": rain_mm}
    return pd.DataFrame(table)


@pytest.mark.parametrize("rate, floor", [(-0.05, 0), (-0.3, 0), (-0.5, 96)])
def test_dirt_that_builds_up_or_levels_off_is_not(rate, floor):
    rains = [90, 180, 270]
    ratio_pct = np.maximum(true_ratio(365, rate, cleaned=rains), floor)
    assert "washed too often" not in str(site_row(daily_station(ratio_pct, rains)).notes)


@pytest.mark.parametrize(
    "gain, is_noted",
    [
        (np.linspace(1, 0.95, 730), True),
        (np.where(np.arange(730) < 400, 1, 1.03), True),  # a cell is replaced
        (0.97, False),
        (1, False),
    ],
)
def test_a_clean_level_that_moves_is_noted(gain, is_noted):
    rains = range(40, 730, 40)
    site = site_row(daily_station(gain * true_ratio(730, cleaned=rains), rains))
    assert ("has drifted or was replaced" in str(site.notes)) == is_noted
