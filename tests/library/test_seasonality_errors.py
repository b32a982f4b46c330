"""What gaps do to the seasonality index's uncertainty, and to its comparison with PM10."""

import numpy as np
import pandas as pd
import pytest

from soiling_qgis.timeseries.reading.site_series import SiteSeries
from soiling_qgis.timeseries.seasonality.losses import days_per_value, monthly_losses
from soiling_qgis.timeseries.seasonality.study import study_seasonality
from soiling_qgis.weather.rain_source import RainSource

DATES = pd.date_range("2021-01-01", "2021-12-31")
DUSTY_SUMMER = np.array([4, 4, 4, 4, 8, 12, 16, 16, 12, 8, 4, 4])


def year(loss_pct_by_month):
    return pd.DataFrame({"date": DATES, "ratio_pct": 100.0 - loss_pct_by_month[DATES.month - 1]})


def drawn_day_by_day(table, uncertainty, draws=20_000):
    """The indices of years in which each measured ratio has an error of its own."""
    errors = np.random.default_rng(1).normal(1, uncertainty, (len(table), draws))
    ratios = pd.DataFrame(table[["ratio_pct"]].to_numpy() / 100 * errors)
    mean_losses = 1 - ratios.groupby(table.date.dt.month.to_numpy()).mean()
    lengths = DATES.month.value_counts().sort_index()
    months = mean_losses.mul(lengths, axis=0).clip(lower=0)
    return (months - months.mean()).abs().sum() / months.sum()


@pytest.mark.parametrize(
    "table",
    [
        year(DUSTY_SUMMER)[DATES.day <= 8],
        year(DUSTY_SUMMER)[::7],
        year(DUSTY_SUMMER + 40)[DATES.day <= 8],
        year(DUSTY_SUMMER / 8)[DATES.day <= 8],
    ],
    ids=["eight days a month", "weekly", "ratios near a half", "errors beyond the loss"],
)
def test_the_spread_equals_drawing_every_measured_day(table):
    expected = drawn_day_by_day(table, uncertainty=0.05)
    window = study_seasonality(SiteSeries(table), uncertainty_pct=5, draws=20_000).windows.iloc[0]
    assert window.svi_sd == pytest.approx(expected.std(), rel=0.03)
    # The 90% range would end 0.3 standard deviations further in.
    limits = expected.quantile([0.025, 0.975]).tolist()
    assert [window.svi_low, window.svi_high] == pytest.approx(limits, abs=0.12 * expected.std())


@pytest.mark.parametrize(("days", "loss"), [(6, np.nan), (7, 0.02 * 31)])
def test_a_month_needs_seven_days(days, loss):
    january = monthly_losses(pd.Series(98.0, range(days)))
    assert january.loss.tolist() == pytest.approx([loss], nan_ok=True)


def test_a_daily_series_with_many_gaps_is_still_daily():
    days = np.cumsum([1, 5, 5] * 20)
    assert days_per_value(pd.Series(98.0, days)) == 1


def test_a_month_takes_the_mean_of_three_or_more_samples_of_pm10():
    is_sampled = DATES.day.isin([5, 15]) | ((DATES.day == 25) & (DATES.month != 4))
    table = year(DUSTY_SUMMER).assign(pm10=np.where(is_sampled, 10.0 + DATES.month, np.nan))
    study = study_seasonality(SiteSeries(table))
    expected = table.groupby(DATES.month).pm10.agg(lambda month: month.mean() * len(month))
    assert study.totals.query("months == 1").pm10.tolist() == pytest.approx(expected.drop(4).array)
    assert study.correlations.p.notna().tolist() == [True, False]


@pytest.mark.parametrize(
    ("setting", "warning"),
    [
        ({"rain": RainSource(rain_field="rain_mm")}, "The rain is not used"),
        ({"max_dry_days": 90}, "MAX_DRY_DAYS changes nothing"),
    ],
)
def test_a_setting_that_can_have_no_effect_is_warned_of(log, setting, warning):
    table = year(DUSTY_SUMMER).assign(rain_mm=2.0 * (DATES.day == 1))
    study_seasonality(SiteSeries(table, feedback=log.feedback), **setting)
    assert [warning in text for text in log.warnings] == [True]
