"""Stations that are washed in secret, report monthly, or have a faulty week."""

import numpy as np
import pandas as pd
import pytest
from field_support import analysed, dates, site_row

from soiling_qgis.core.feedback import Feedback
from soiling_qgis.reports.station_metrics import write_station_report
from soiling_qgis.timeseries.exposure import exposure
from soiling_qgis.timeseries.stations.cleanings import CleaningSource

WINTER_RAIN = range(5, 100, 10)


def ages(cleanings, days=365):
    clean_on = np.union1d(cleanings, [0])
    return np.arange(days) - clean_on[clean_on.searchsorted(np.arange(days), "right") - 1]


def readings(ratio_pct, rain_days=(), noise=0.3, seed=0):
    day = np.arange(len(ratio_pct))
    measured = np.random.default_rng(seed).normal(ratio_pct, noise)
    rain_mm = 8.0 * np.isin(day, rain_days)
    return pd.DataFrame({"date": dates(day), "ratio_pct": measured, "rain_mm": rain_mm})


def logged(days):
    return CleaningSource(log=pd.DataFrame({"date": dates(days)}))


@pytest.mark.parametrize("gaps", [[3], [5], [7], [6, 7, 8], range(4, 11), [7, 7, 7, 14], [14]])
def test_unlogged_washes_are_found(gaps):
    washes = np.cumsum(np.random.default_rng(1).choice(gaps, 130))
    age = ages([*washes, *WINTER_RAIN])
    site = site_row(readings(100 - 0.2 * age, WINTER_RAIN))
    assert site.washes_per_year == pytest.approx((washes < 365).sum(), rel=0.1)
    assert site.days_since_cleaning == pytest.approx(age.mean(), rel=0.1)
    assert site.loss_pct / site.days_since_cleaning == pytest.approx(0.2, rel=0.15)


def test_the_shared_station_with_weekly_washes(shared):
    site = site_row(pd.read_csv(shared / "cases/defaults/station_weekly_washes.csv"))
    assert site.washes_per_year == pytest.approx(52, abs=1) and "every 7 days" in site.notes
    assert site.rate_low_pct_day < -0.2 < site.rate_high_pct_day
    assert site.loss_pct / site.days_since_cleaning == pytest.approx(0.2, rel=0.1)


def test_a_routine_that_pauses_for_two_months():
    washes = [day for day in range(7, 365, 7) if not 150 < day < 210]
    site = site_row(readings(100 - 0.2 * ages(washes)))
    assert site.washes_per_year == pytest.approx(len(washes), abs=2)
    assert site.days_since_cleaning == pytest.approx(ages(washes).mean(), rel=0.15)


@pytest.mark.parametrize("seed", range(4))
def test_a_rate_that_follows_the_seasons_is_no_routine(seed):
    random, day = np.random.default_rng(seed), np.arange(730)
    rain = day[random.random(730) < 0.1]
    dust = pd.Series(random.exponential(0.075 + 0.06 * np.sin(day / 58)))
    loss_pct = dust.groupby(np.isin(day, rain).cumsum()).cumsum()
    assert site_row(readings(100 - loss_pct, rain, seed=seed)).washes_per_year < 1


def test_weekly_washes_show_the_baseline_too():
    site = site_row(readings(0.97 * (100 - 0.2 * ages(range(0, 365, 7))), noise=0.2))
    assert (site.baseline_pct, site.loss_pct) == pytest.approx((97, 0.6), abs=0.15)


@pytest.mark.parametrize("every", [7, 40])
def test_washes_that_a_log_lacks_count_beside_it(every):
    washes = np.arange(every, 365, every)
    site = site_row(readings(100 - 0.2 * ages(washes), noise=0.2), cleanings=logged(washes[:4]))
    assert site.washes_per_year == pytest.approx(len(washes), abs=1)
    assert site.days_since_cleaning == pytest.approx(ages(washes).mean(), rel=0.05)


@pytest.mark.parametrize("every", [1, 2])
def test_washes_too_frequent_to_find_leave_the_exposure_unknown(every):
    site = site_row(readings(100 - 0.2 * ages(range(0, 365, every))))
    assert site.status == "stays_clean" and "washed too often" in site.notes
    assert np.isnan([site.washes_per_year, site.days_since_cleaning]).all()


@pytest.mark.parametrize("memory", [0, 0.5, 0.8])
@pytest.mark.parametrize("rate", [0, 0.02])
def test_wandering_noise_is_no_routine(rate, memory):
    rain = [*WINTER_RAIN, 200, 330]
    wander = pd.Series(np.random.default_rng(2).normal(0, 0.5, 365)).ewm(alpha=1 - memory).mean()
    site = site_row(readings(100 - rate * ages(rain) + wander, rain, noise=0))
    assert "in no log" not in str(site.notes)
    assert (site.status == "ok") == (rate > 0)


@pytest.mark.parametrize("has_log", [False, True])
def test_short_teeth_give_a_rate_whose_interval_holds_the_truth(has_log):
    washes = np.arange(10, 120, 10)
    log = logged(washes) if has_log else CleaningSource()
    tables = (readings(100 - 0.2 * ages(washes, 120), seed=seed) for seed in range(12))
    sites = pd.DataFrame([site_row(table, cleanings=log) for table in tables])
    assert sites.days_since_cleaning.tolist() == pytest.approx([4.5] * 12, abs=0.2)
    assert ((sites.rate_low_pct_day < -0.2) & (sites.rate_high_pct_day > -0.2)).sum() >= 11
    # Twelve slopes, each good to 0.3 / √82.5, have a median with a 95% interval some 0.05 wide.
    assert 0.04 < (sites.rate_high_pct_day - sites.rate_low_pct_day).mean() < 0.08


def test_short_teeth_do_not_count_beside_a_long_one_or_under_a_stricter_rule():
    washes = np.arange(10, 101, 10)
    age = ages(washes, 130)
    table = readings(100 - np.where(np.arange(130) < 100, 0.3, 0.1) * age, noise=0.01)
    site = site_row(table, cleanings=logged(washes))
    assert (site.dry_periods, site.rate_pct_day) == (1, pytest.approx(-0.1, abs=0.002))
    assert site_row(table, cleanings=logged(washes), dry_days=40).status == "no_rate"


@pytest.mark.parametrize(("step", "count"), [("7D", 52), ("14D", 26), ("MS", 12), ("QS", 4)])
def test_means_over_weeks_or_months_are_no_single_days(step, count):
    loss_pct = 3 + 2.5 * np.cos(2 * np.pi * np.arange(count) / count)
    table = {"date": pd.date_range("2023-01-01", periods=count, freq=step), "loss_pct": loss_pct}
    site = site_row(pd.DataFrame(table))
    assert site.loss_pct == pytest.approx(3) and site.year_covered_pct > 98
    assert np.isnan([site.washes_per_year, site.days_since_cleaning]).all()


def test_monthly_means_cover_their_own_months_and_keep_a_log():
    table = pd.DataFrame({"date": dates(range(15, 180, 30)), "ratio_pct": [99, 97, 98, 96, 97, 98]})
    site = site_row(table, cleanings=logged([60, 120]))
    assert site.year_covered_pct == pytest.approx(100 * 180 / 365)
    assert site.washes_per_year == pytest.approx(2 * 365 / 180)


def test_the_shared_monthly_means(shared):
    site = site_row(pd.read_csv(shared / "cases/defaults/station_monthly_means.csv"))
    assert (site.loss_pct, site.year_covered_pct) == pytest.approx((2.8, 100), abs=0.05)
    assert np.isnan([site.washes_per_year, site.days_since_cleaning]).all()


@pytest.mark.parametrize("first", [0, 150, 355])
@pytest.mark.parametrize("rain", [[], [100, 200, 300]])
def test_ten_days_far_over_100_are_a_fault_and_no_baseline(first, rain):
    truth = 100 - 0.03 * ages(rain)
    table = readings(truth, rain, noise=0.1)
    table.loc[first : first + 9, "ratio_pct"] = [104, 106, 109, 105, 108, 107, 104, 109, 106, 105]
    site = site_row(table)
    sound_days = np.delete(truth, first + np.arange(10))
    assert site.loss_pct == pytest.approx(100 - sound_days.mean(), abs=0.03)
    assert site.baseline_pct == 100 and np.isnan(site.other_loss_pct)
    assert (site.dropped_outlier_days, site.washes_per_year) == (10, 0)
    assert "Left out 10 days" in site.notes and "at best" not in site.notes


def test_ten_such_days_alone_give_no_figure():
    site = site_row(readings(np.full(10, 104.5), noise=0))
    assert site.status == "failed" and "faulty" in site.reason


def test_a_cell_that_reads_high_for_months_has_an_offset_and_no_fault():
    truth = 100 - 0.03 * np.arange(240)
    site = site_row(readings(1.04 * truth, noise=0.1))
    assert (site.baseline, site.dropped_outlier_days) == ("corrected", 0)
    assert site.loss_pct == pytest.approx(100 - truth.mean(), abs=0.15)


def test_the_dirt_that_a_record_starts_with_has_an_age():
    # A loss of 4 points at 0.1 a day is 40 days old, so the 60 days are 40 to 99 days old.
    loss_pct, none = pd.Series(4 + 0.1 * np.arange(60)), np.empty(0, int)
    assert exposure(loss_pct, none, none, -0.1)["days_since_cleaning"] == pytest.approx(69.5)
    site = site_row(readings(100 - loss_pct, noise=0))
    assert site.days_since_cleaning == pytest.approx(69.5)


@pytest.mark.parametrize(("last_rain", "loss_pct"), [(40, 7.9), (116, 0.3), (119, 0)])
def test_the_latest_loss_is_that_of_the_last_day(last_rain, loss_pct):
    rain = [20, last_rain]
    site = site_row(readings(100 - 0.1 * ages(rain, 120), rain, noise=0.05))
    assert site.latest_loss_pct == pytest.approx(loss_pct, abs=0.1)


def test_one_wild_reading_is_not_the_latest_loss():
    table = readings(100 - 0.1 * np.arange(60), noise=0)
    table.loc[59, "ratio_pct"] -= 8
    assert site_row(table).latest_loss_pct == pytest.approx(5.9)


def test_the_report_leads_with_it_and_keeps_its_footer_with_the_last_figure(tmp_path):
    metrics = analysed(readings(100 - 0.1 * np.arange(60), noise=0))
    write_station_report(tmp_path / "a.html", metrics, Feedback(warnings=["Short."]))
    page = (tmp_path / "a.html").read_text("utf-8")
    assert page.index("Latest loss") < page.index(">5.9<") < page.index("Method:")
    ending = page.partition('<div class="ending">')[2]
    assert ending.index("<figure>") < ending.index("<footer>") < ending.index("</div>")
