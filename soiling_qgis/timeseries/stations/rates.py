"""Soiling rates: the median Theil–Sen slope of the dry periods (Deceglie et al., 2016)."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy import stats

LONGEST_GAP_DAYS = 7
FEWEST_VALUES = 5
SMALLEST_STEP_PCT = 0.5
_SIDE = 5  # values compared on each side of a possible cleaning


def detect_cleanings(ratio_pct: pd.Series) -> np.ndarray:
    """The days on which a series, indexed by day, steps up by more than its noise allows.

    >>> detect_cleanings(pd.Series(100 - 0.2 * (np.arange(60) % 25))).tolist()
    [25, 50]
    """
    days, values = ratio_pct.index.to_numpy(), ratio_pct.to_numpy()
    if len(values) <= _SIDE:
        return days[:0]
    level = _without_trend(ratio_pct)
    least = max(SMALLEST_STEP_PCT, 3 * daily_noise(ratio_pct))
    # The second test spares a series that only stops falling.
    rises = (_step(level, _SIDE, np.nanmedian) > least) & (
        _step(values, 2, np.nanmedian) > least / 2
    )
    size = _step(level, 3, np.nanmean)
    runs = np.flatnonzero(np.diff(np.r_[False, rises, False])).reshape(-1, 2)
    return days[[1 + start + size[start:end].argmax() for start, end in runs]]


def daily_noise(ratio_pct: pd.Series) -> float:
    """The standard deviation of one day's ratio in points, robust to cleanings; 0 if too short."""
    if len(ratio_pct) <= _SIDE:
        return 0.0
    steps = np.diff(_without_trend(ratio_pct))
    return float(stats.median_abs_deviation(steps, scale="normal") / np.sqrt(2))


def _without_trend(ratio_pct: pd.Series) -> np.ndarray:
    days, values = ratio_pct.index.to_numpy(), ratio_pct.to_numpy()
    trend = np.median((values[3:] - values[:-3]) / (days[3:] - days[:-3]))
    return values - min(trend, 0) * days


def _step(values: np.ndarray, side: int, average: Callable) -> np.ndarray:
    """At each gap between two values, the average of some after it less that of some before."""
    padding = np.full(side - 1, np.nan)
    windows = sliding_window_view(np.r_[padding, values, padding], side)
    averages = average(windows, axis=1)
    return averages[side:] - averages[:-side]


def dry_periods(
    recorded: np.ndarray, rainy: np.ndarray, cleaned: np.ndarray, longer_than: int = 0
) -> np.ndarray:
    """The first and last day of each run without rain, cleaning or a long gap in the record.

    A rainy day belongs to no period. The day of a cleaning starts the next one.

    >>> dry_periods(np.arange(30), rainy=np.array([10]), cleaned=np.array([20])).tolist()
    [[0, 9], [11, 19], [20, 29]]
    """
    dry = np.setdiff1d(recorded, rainy)
    events = np.sort(np.r_[rainy, cleaned]).searchsorted(dry, "right")
    ends = (np.diff(events) > 0) | (np.diff(dry) > LONGEST_GAP_DAYS + 1)
    first, last = dry[np.r_[True, ends][: len(dry)]], dry[np.r_[ends, True][: len(dry)]]
    return np.column_stack([first, last])[last - first + 1 > longer_than]


def period_slopes(ratio_pct: pd.Series, periods: np.ndarray) -> list[dict]:
    """The Theil–Sen line, with its 95% limits, of each period that is measured enough."""
    found = []
    for first, last in periods:
        own = ratio_pct.loc[first:last]
        if len(own) >= FEWEST_VALUES:
            days = own.index.to_numpy(float) - first
            slope, _, low, high = stats.theilslopes(own.to_numpy(), days, 0.95)
            found.append(
                {
                    "first": first,
                    "last": last,
                    "days": last - first + 1,
                    "n": len(own),
                    "start_pct": np.median(own - slope * days),
                    "rate_pct_day": slope,
                    "rate_low_pct_day": low,
                    "rate_high_pct_day": high,
                }
            )
    return found


def site_rate(periods: list[dict]) -> dict[str, float]:
    """The median slope and its 95% interval, from the slopes' order statistics.

    Under six periods allow no such interval; it then spans every period's own.
    """
    if not periods:
        return {}
    slopes = np.sort([period["rate_pct_day"] for period in periods])
    rank = int((stats.binom.cdf(np.arange(len(slopes)), len(slopes), 0.5) <= 0.025).sum())
    low = slopes[rank - 1] if rank else min(period["rate_low_pct_day"] for period in periods)
    high = slopes[-rank] if rank else max(period["rate_high_pct_day"] for period in periods)
    return {"rate_pct_day": np.median(slopes), "rate_low_pct_day": low, "rate_high_pct_day": high}
