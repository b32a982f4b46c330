"""Jumps in a daily soiling ratio: the steps up of cleanings, and the spells of a sensor's fault.

The ratio is in percent, by day number and without NaN.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy import stats

from ...core.ragged import true_runs

# A step counts as a cleaning only if it exceeds both of these, so that neither rounding nor noise
# passes for one.
SMALLEST_STEP_PCT = 0.5
_SMALLEST_STEP_IN_SDS = 3  # of a day's noise
_SIDE = 5  # values compared on each side of a possible cleaning
_TREND_LAG = 3  # values between the two ends of each slope
_NEAR_DAYS = 7  # a ratio further from a cleaning says nothing of it

# To be a fault, a spell must exceed the usual top of the record by both of these margins, so that
# neither a small offset nor noise passes for one.
_LEAST_EXCESS_PCT = 2.0
_EXCESS_IN_SDS = 4  # of a day's noise


def detect_cleanings(ratio_pct: pd.Series) -> np.ndarray:
    """The days on which a ratio in percent, by day number, steps up by more than its noise allows.

    >>> detect_cleanings(pd.Series(100 - 0.2 * (np.arange(60) % 25))).tolist()
    [25, 50]
    """
    days = ratio_pct.index.to_numpy()
    if len(days) <= _SIDE:
        return days[:0]
    level = _without_trend(ratio_pct)
    least_step = max(SMALLEST_STEP_PCT, _SMALLEST_STEP_IN_SDS * daily_noise(ratio_pct))
    stays_higher = _steps(level, side=_SIDE, average=np.nanmedian) > least_step
    # Without its trend, a series that only stops falling would seem to rise.
    really_rises = _steps(ratio_pct.to_numpy(), side=2, average=np.nanmedian) > least_step / 2

    # Several neighbouring days pass those tests at each cleaning. The sharpest step dates it.
    sharpness = _steps(level, side=3, average=np.nanmean)
    starts, stops = true_runs(stays_higher & really_rises)
    gaps = [start + sharpness[start:stop].argmax() for start, stop in zip(starts, stops)]
    day_after_gap = days[1:]
    return day_after_gap[gaps]


def daily_noise(ratio_pct: pd.Series) -> float:
    """The standard deviation of one day's ratio in points, robust to cleanings; 0 if too short.

    The difference of two days has √2 times the noise of one.
    """
    if len(ratio_pct) <= _SIDE:
        return 0.0
    differences = np.diff(_without_trend(ratio_pct))
    sd_of_differences = stats.median_abs_deviation(differences, scale="normal")
    return float(sd_of_differences / np.sqrt(2))


def visible_change(ratio_pct: pd.Series) -> float:
    """The points by which two levels, each of a few days, must differ to be told apart."""
    return max(SMALLEST_STEP_PCT, 2 * daily_noise(ratio_pct))


def highest_kept(ratio_pct: pd.Series) -> float:
    """The highest level that the ratio keeps for some days."""
    smooth = ratio_pct.rolling(_SIDE, center=True, min_periods=3).median()
    return float(np.nanmax([smooth.max(), ratio_pct.median()]))


def before_and_after(ratio_pct: pd.Series, days: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The median of the three ratios before each day, and of the three from it on; or NaN.

    >>> before_and_after(pd.Series([97, 96, 95, 100, 99, 98]), np.array([0, 3]))
    (array([nan, 96.]), array([96., 99.]))
    """
    measured = np.pad(ratio_pct.index.to_numpy(float), 3, constant_values=np.inf)
    values = np.pad(ratio_pct.to_numpy(float), 3)
    around = ratio_pct.index.searchsorted(days)[:, None] + np.arange(6)
    is_near = np.abs(measured[around] - days[:, None]) <= _NEAR_DAYS
    near = np.sort(np.where(is_near, values[around], np.nan).reshape(-1, 3))  # NaN goes last
    known, row = np.isfinite(near).sum(axis=1), np.arange(len(near))
    medians = (near[row, (known - 1) // 2] + near[row, known // 2]) / 2
    return medians[0::2], medians[1::2]


def _without_trend(ratio_pct: pd.Series) -> np.ndarray:
    """The ratios with their usual decline taken out."""
    days = ratio_pct.index.to_numpy()
    values = ratio_pct.to_numpy()
    change = values[_TREND_LAG:] - values[:-_TREND_LAG]
    elapsed = days[_TREND_LAG:] - days[:-_TREND_LAG]
    decline = min(np.median(change / elapsed), 0)
    return values - decline * days


def _steps(values: np.ndarray, side: int, average: Callable) -> np.ndarray:
    """Between each value and the next: the average of ``side`` values after, less that before."""
    padding = np.full(side - 1, np.nan)
    windows = sliding_window_view(np.r_[padding, values, padding], side)
    averages = average(windows, axis=1)
    return averages[side:] - averages[:-side]


def sensor_faults(ratio_pct: pd.Series) -> pd.Index:
    """The days of each spell that lies well above both 100% and the rest of the record.

    A sound cell that merely reads high is also up there after each cleaning, but it then falls
    slowly and smoothly as it soils. So a spell is a fault only if it ends with a sudden drop, or if
    the ratio climbs during it. ``ratio_pct`` is by day number, without NaN.

    >>> sensor_faults(pd.Series([99.0] * 9 + [104, 109, 106] + [98.0] * 9)).tolist()
    [9, 10, 11]
    """
    margin = max(_LEAST_EXCESS_PCT, _EXCESS_IN_SDS * daily_noise(ratio_pct))
    values = ratio_pct.to_numpy()
    usual_top = max(100, np.quantile(values, 0.75))
    is_fault = np.zeros(len(values), bool)
    for start, stop in zip(*true_runs(values > usual_top + margin)):
        spell, after = values[start:stop], values[stop : stop + 1]
        ends_at_a_stroke = (spell[-1] - after > margin).any()
        climbs = (spell - np.minimum.accumulate(spell)).max() > margin
        is_fault[start:stop] = ends_at_a_stroke or climbs
    return ratio_pct.index[is_fault]
