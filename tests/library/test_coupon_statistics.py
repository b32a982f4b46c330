"""The coupon study's intervals, tests and limits, against tables, peers and exact cases."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, stats
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.weightstats import ttest_ind

from soiling_qgis.timeseries.coupons.cycles import compare_cycles, compare_means
from soiling_qgis.timeseries.coupons.drivers import seasonal_regressions
from soiling_qgis.timeseries.coupons.grouping import Grouping
from soiling_qgis.timeseries.coupons.threshold import fit_threshold
from soiling_qgis.timeseries.coupons.transmittance import transmittance
from soiling_qgis.timeseries.coupons.weeks import WeatherRecords
from soiling_qgis.timeseries.reading.site_series import SiteSeries

WEEKS = pd.date_range("2021-01-03", periods=52, freq="7D")
FLAT_RESPONSE = pd.DataFrame({"wavelength_nm": [300, 1100], "response": 1, "irradiance": 1})


def measured(**ratios):
    return pd.concat(
        pd.DataFrame({"date": WEEKS[: len(values)], "cycle": cycle, "ratio_pct": values})
        for cycle, values in ratios.items()
    )


def whole_year(table, **rule):
    comparison = compare_cycles(SiteSeries(table), Grouping(), **rule)
    return comparison.summary.query("season == 'all'").set_index("cycle")


def test_the_interval_of_a_mean_is_students():
    table = measured(weekly=[94, 95, 96, 97, 98]).assign(energy_loss_wh_day=[60, 50, 40, 30, 20])
    weekly = whole_year(table).loc["weekly"]
    # The variance is 2.5, and tables give t = 2.776 for 4 degrees of freedom at 95%, two-sided.
    assert weekly.ci95_pct == pytest.approx(2.776 * np.sqrt(2.5 / 5), abs=5e-4)
    assert weekly.energy_loss_wh_day == 40


@pytest.mark.parametrize(
    ("further_loss", "max_loss_pct", "cycle"),
    [(0.5, 10, "monthly"), (0.5, 4.4, "weekly"), (3, 10, "weekly")],
    ids=["no worse", "beyond the acceptable loss", "significantly dirtier"],
)
def test_each_half_of_the_rule(further_loss, max_loss_pct, cycle):
    weekly = np.array([94, 95, 96, 97, 98])
    table = measured(weekly=weekly, monthly=weekly - further_loss)
    assert whole_year(table, max_loss_pct=max_loss_pct).recommended.to_dict() == {
        "weekly": cycle == "weekly",
        "monthly": cycle == "monthly",
    }


def test_seasons_that_overlap_are_not_tested_against_each_other():
    table = measured(weekly=95 + np.arange(52) % 3)
    grouping = Grouping(seasons="early=1-6; middle=5-8; late=7-12")
    tests = compare_cycles(SiteSeries(table), grouping).tests
    assert tests[["first", "second"]].to_numpy().tolist() == [["early", "late"]]


def test_the_f_test_of_unequal_samples_agrees_with_tables():
    # With 4 and 9 degrees of freedom, 2.5% of F lies above 4.718.
    first = 97 + np.sqrt(4.718) * stats.zscore(np.arange(5), ddof=1)
    second = 95 + stats.zscore(np.arange(10), ddof=1)
    test = compare_means(first, second, alpha=0.01)
    assert (test["f"], test["f_p"]) == pytest.approx((4.718, 0.05), abs=1e-4)
    assert test["difference_pct"] == pytest.approx(2)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("spread", "variances"), [(1, "pooled"), (6, "unequal"), (0, "unequal")])
def test_the_t_tests_equal_statsmodels(spread, variances):
    first = 96 + spread * np.array([-1.0, 0.5, 0.2, 1.1, -0.4])
    second = np.array([95.2, 94.1, 96.0, 95.5, 93.9, 94.8, 95.1, 94.4])
    test = compare_means(first, second, alpha=0.05)
    assert test["test"] == {"pooled": "pooled", "unequal": "welch"}[variances]
    expected = ttest_ind(first, second, usevar=variances)
    assert (test["t"], test["p"], test["dof"]) == pytest.approx(expected)


def curve(rain, limit, steepness, midpoint):
    return limit / (1 + np.exp(-steepness * (rain - midpoint)))


def test_the_curve_and_its_f_test_follow_scipys_fit():
    rain = np.arange(12.0)
    ratio = curve(rain, 98, 0.5, -4) + np.random.default_rng(0).normal(0, 1.5, 12)
    best, _ = optimize.curve_fit(curve, rain, ratio, (98, 0.5, -4))
    residual = np.sum((ratio - curve(rain, *best)) ** 2)
    explained = 12 * ratio.var() - residual
    fit = fit_threshold(rain, ratio)
    assert fit["midpoint_mm_h"] == pytest.approx(best[2], rel=1e-3)
    assert fit["p"] == pytest.approx(stats.f.sf((explained / 2) / (residual / 9), 2, 9), rel=1e-3)


@pytest.mark.parametrize(
    ("rain", "midpoint", "doubt"),
    [
        (np.linspace(0, 2, 9), -3, "beyond the heaviest rain"),
        (np.linspace(4, 12, 9), -3, "below the lightest rain"),
        (np.linspace(0, 8, 9), -7, "without rain"),
    ],
)
def test_a_threshold_outside_the_measured_rain_is_doubtful(rain, midpoint, doubt):
    # The curve reaches 95% of its limit ln(19) / 0.5 = 5.9 mm after its midpoint.
    fit = fit_threshold(rain, curve(rain, 97, 0.5, midpoint))
    assert fit["status"] == "doubtful" and doubt in fit["reason"]


def test_the_models_are_ranked_and_adjusted_as_statsmodels_would():
    generator = np.random.default_rng(3)
    table = pd.DataFrame(generator.normal(10, 2, (20, 2)), columns=["pm10", "wind_ms"])
    table["ratio_pct"] = 99 - 0.3 * table.pm10 + generator.normal(0, 1, 20)
    names = ["pm10", "pm10, wind_ms", "wind_ms"]
    fits = [sm.OLS(table.ratio_pct, sm.add_constant(table[n.split(", ")])).fit() for n in names]
    assert fits[0].rsquared_adj > fits[1].rsquared_adj, "R² alone would put the larger model first"

    regressions = seasonal_regressions(
        SiteSeries(table.assign(date=WEEKS[:20])), Grouping(), alpha=1
    )
    models = regressions.models.query("season == 'all'")
    assert models.predictors.tolist() == names
    largest_p = [fit.pvalues.iloc[1:].max() for fit in fits]
    assert models.p_fdr.tolist() == pytest.approx(multipletests(largest_p, method="fdr_bh")[1])
    assert models.rmse.tolist() == pytest.approx([np.sqrt(fit.ssr / 20) for fit in fits])


def first_week(days, **columns):
    hours = pd.date_range("2021-01-04", periods=24 * days, freq="60min")
    table = pd.DataFrame({"time": hours, **columns})
    return WeatherRecords(SiteSeries(table)).weeks().iloc[0]


@pytest.mark.parametrize(("humidity_pct", "dew_hours"), [(87, 168), (84, 0)])
def test_a_dew_hour_is_within_two_and_a_half_degrees(humidity_pct, dew_hours):
    # Psychrometric tables: at 20 °C, the dew point is 17.8 °C at 87%, and 17.2 °C at 84%.
    assert first_week(days=7, temp_c=20.0, rh=humidity_pct).dew_hours == dew_hours


def test_a_gap_does_not_count_as_dry_unless_it_is_most_of_the_week():
    def rainy_mornings(days):
        morning = np.arange(24 * days) % 24 == 6
        return first_week(days, temp_c=20.0, rh=np.where(morning, 99, 50), rain_mm=2.0 * morning)

    week = rainy_mornings(days=4)
    assert (week.rain_mm_day, week.dew_hours) == pytest.approx((2, 7))
    assert rainy_mornings(days=3).status == "failed"


def test_each_coupon_has_the_nearest_clean_scan_and_its_months_sun():
    scans = [
        ("2021-01-10", "clean", 0.9),
        ("2021-07-01", "clean", 0.8),
        ("2021-02-01", "never", 0.81),
        ("2021-06-01", "never", 0.64),
    ]
    table = pd.DataFrame(scans, columns=["date", "cycle", "transmittance"])
    module = {"isc_a": 10, "voc_v": 50, "fill_factor": 0.8, "sun_hours": range(1, 13)}
    coupons = transmittance(SiteSeries(table), **module).coupons
    assert coupons.ratio_pct.tolist() == pytest.approx([90, 80])
    assert coupons.energy_loss_wh_day.tolist() == pytest.approx([0.1 * 400 * 2, 0.2 * 400 * 6])


def test_wavelengths_that_crowd_at_one_end_do_not_weigh_more():
    nm = np.array([350, 360, 370, 380, 1000])
    soiled = 0.8 + 0.1 * (nm - 350) / 650
    table = pd.DataFrame({"wavelength_nm": nm, "transmittance": soiled, "blank": 1.0})
    series = SiteSeries(table.assign(date="2021-02-01", cycle="never"))
    scanned = transmittance(series, reference_field="blank", response=FLAT_RESPONSE)
    coupon = scanned.coupons.iloc[0]
    assert (coupon.ratio_pct, coupon.spectral_ratio_pct) == pytest.approx((85, 85))
