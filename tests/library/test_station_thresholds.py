"""Each threshold and quantile of the station metrics, from both of its sides."""

import numpy as np
import pandas as pd
import pytest
from field_support import START, analysed, dates, site_row, station, true_ratio
from scipy import stats
from support import points

from soiling_qgis import SoilingError
from soiling_qgis.timeseries.dry_periods import dry_periods, period_slopes, site_rate
from soiling_qgis.timeseries.stations.cleanings import CleaningSource
from soiling_qgis.timeseries.stations.daily import Filters
from soiling_qgis.timeseries.stations.sensors import Sensors
from soiling_qgis.timeseries.stations.steps import daily_noise, detect_cleanings
from soiling_qgis.weather.rain_source import RainSource


def noons(clean_amps, **columns):
    """The two hours of each day's window, with these clean currents in turn."""
    day, hour = np.divmod(np.arange(len(clean_amps)), 2)
    clean = np.array(clean_amps, float)
    times = START + pd.to_timedelta(24 * day + 11 + hour, unit="h")
    return pd.DataFrame({"time": times, "isc_clean": clean, "isc_soiled": 0.97 * clean, **columns})


def test_the_expected_current_is_the_upper_quartile():
    # The upper quartile is 10, so 8 A is the limit. The lower quartile and the median would let
    # the six of 7.9 pass, and the 95th percentile would drop the six of 8.1 too.
    table = noons([7.9] * 6 + [8.1] * 6 + [10] * 6 + [12] * 2, poa=1000)
    assert site_row(table).dropped_clean_hours == 6


@pytest.mark.parametrize(("min_clean_pct", "dropped"), [(10, 0), (50, 2), (80, 4), (95, 6)])
def test_the_least_clean_current(min_clean_pct, dropped):
    table = noons([3, 3, 6, 6, 9, 9] + [10] * 14, poa=1000)
    site = site_row(table, filters=Filters(min_clean_pct=min_clean_pct))
    assert site.dropped_clean_hours == dropped


def test_a_given_current_replaces_the_quartile():
    table = noons([7, 7, 9, 9] + [10] * 16, poa=1000)
    assert site_row(table, filters=Filters(expected_current=12)).dropped_clean_hours == 4


def test_without_irradiance_the_brightest_hours_stand_for_full_sun():
    table = noons([4.9] * 4 + [5.1] * 14 + [10] * 2)  # 490, 510 and 1000 W/m²
    assert site_row(table).dropped_irradiance_hours == 4


def test_over_twice_the_expected_current_is_a_fault():
    assert site_row(noons([19, 21] + [10] * 18, poa=1000)).dropped_outlier_hours == 1


@pytest.mark.parametrize(("missing", "periods"), [(7, [[0, 29]]), (8, [[0, 9], [18, 29]])])
def test_a_gap_of_over_seven_days_ends_a_period(missing, periods):
    recorded = np.r_[0:10, 10 + missing : 30]
    assert dry_periods(recorded, rainy=np.empty(0), cleaned=np.empty(0)).tolist() == periods


@pytest.mark.parametrize(("rain_mm", "lengths"), [(0.3, [40]), (0.4, [20, 19])])
def test_a_rainy_day_has_more_than_the_threshold(rain_mm, lengths):
    day = np.arange(40)
    table = pd.DataFrame(
        {"date": dates(day), "ratio_pct": 100 - 0.1 * day, "rain_mm": rain_mm * (day == 20)}
    )
    assert analysed(table).periods.days.tolist() == lengths


def test_a_periods_line_is_sens():
    # Sen (1968), Eq. 2.6: of the N = 190 slopes between 20 days, the 95% limits are those of rank
    # (N − C) / 2 and (N + C) / 2 + 1, where C = 1.96 √(20 × 19 × 45 / 18) = 60.4.
    day = np.arange(20)
    ratio = 99 - 0.2 * day + np.random.default_rng(0).normal(0, 0.2, 20)
    slopes = np.sort([(ratio[j] - ratio[i]) / (j - i) for j in day for i in range(j)])
    [line] = period_slopes(pd.Series(ratio, day + 100), np.array([[100, 119]]))
    assert line["rate_pct_day"] == pytest.approx(np.median(slopes))
    limits = line["rate_low_pct_day"], line["rate_high_pct_day"]
    assert limits == pytest.approx((slopes[65 - 1], slopes[126 - 1]))
    assert line["start_pct"] == pytest.approx(99, abs=0.2)


@pytest.mark.parametrize(("count", "low", "high"), [(6, 1, 6), (8, 1, 8), (9, 2, 8), (13, 3, 11)])
def test_the_medians_interval_has_the_ranks_of_the_sign_test(count, low, high):
    rate = site_rate([{"rate_pct_day": slope} for slope in range(count, 0, -1)])
    assert (rate["rate_low_pct_day"], rate["rate_high_pct_day"]) == (low, high)
    assert stats.binomtest(low - 1, count).pvalue <= 0.05 < stats.binomtest(low, count).pvalue


def test_five_periods_span_their_own_intervals():
    periods = [
        {"rate_pct_day": slope, "rate_low_pct_day": slope - 2, "rate_high_pct_day": slope + 3}
        for slope in (10, 20, 30, 40, 90)
    ]
    assert list(site_rate(periods).values()) == [30, 8, 93]


def test_the_noise_is_that_of_one_day_whatever_the_cleanings():
    day = np.arange(4000)
    ratio = 100 - 0.1 * (day % 80) + np.random.default_rng(0).normal(0, 0.4, len(day))
    assert daily_noise(pd.Series(ratio)) == pytest.approx(0.4, rel=0.06)


@pytest.mark.parametrize(("step", "days"), [(0.4, []), (0.6, [20])])
def test_a_cleaning_is_a_step_of_over_half_a_point(step, days):
    assert detect_cleanings(pd.Series(98 + step * (np.arange(40) >= 20))).tolist() == days


@pytest.mark.parametrize(("shower_mm", "baseline"), [(4.8, "unknown"), (5.2, "corrected")])
def test_only_rain_of_five_mm_shows_the_baseline(shower_mm, baseline):
    table = station(0.96 * true_ratio(), minutes=60)
    table["rain_mm"] *= shower_mm / 8
    assert site_row(table).baseline == baseline


def test_in_the_south_the_cells_face_north():
    pytest.importorskip("pvlib")
    table = station(true_ratio(5, cleaned=[]), minutes=60).rename(columns={"poa_wm2": "ghi"})
    chile = points([(-75, -30)], site_id=["A"])

    def insolation(azimuth):
        sensors = Sensors(tilt=30, azimuth=azimuth)
        return analysed(table, sites=chile, sensors=sensors).days.insolation_kwh_m2.sum()

    assert insolation(None) == insolation(0) > 1.5 * insolation(180)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Filters(min_clean_pct=101), "MIN_CLEAN_PCT is 101"),
        (lambda: Filters(start_hour=13), "START_HOUR before END_HOUR"),
        (lambda: Sensors(tilt=95), "TILT is 95"),
        (lambda: RainSource(rainy_above_mm=-1), "RAIN_MM is -1"),
        (lambda: CleaningSource(detect="yes"), "DETECT cannot be 'yes'"),
        (lambda: analysed(station(), dry_days=0), "DRY_DAYS is 0"),
    ],
)
def test_the_library_keeps_the_bounds_of_the_dialog(make, message):
    with pytest.raises(SoilingError, match=message):
        make()
