"""The spells in which a performance index stays flat at its clean level, as in a wet season.

RdTools has no model for them. It takes such a spell for an interval that it could not fit, and
draws its loss at random from between the dirt before it and the recovery after it.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.stats import theilslopes

from ...core.dates import YEAR_DAYS
from ...core.ragged import true_runs
from .cleanings import daily_noise

_FEWEST_DAYS = 14
# A day is at the clean level if it is within the larger of two margins of the best level in the
# year around it. One is this fraction.
_LEAST_TOLERANCE = 0.005
# The other is in standard deviations of a day's noise, which itself lifts the best level by about
# one.
_TOLERANCE_IN_SDS = 2
# A slower fall a day counts as flat. Nine in ten of NREL's sites that have a rate exceed 0.00065.
_SLOWEST_SOILING = 0.0002
_MOST_CHANGE = 0.0025  # within a spell, as its whole fall or as the scatter of its weeks


def clean_spells(index: pd.Series, window_days: int) -> np.ndarray:
    """True on each day of a fortnight or more at the plant's best level, and clearly flat.

    ``index`` has a row for every day, and may be in any unit.
    """
    smooth = index.rolling(window_days, center=True, min_periods=1).median()
    best = smooth.rolling(YEAR_DAYS, center=True, min_periods=1).max()
    noise = daily_noise(index)
    is_high = smooth > (1 - max(_LEAST_TOLERANCE, _TOLERANCE_IN_SDS * noise)) * best
    usual_rate = -(smooth.diff(7) / smooth / 7)[~is_high].median()
    slow_rate = np.fmax(usual_rate / 2, _SLOWEST_SOILING)

    is_clean = np.zeros(len(index), bool)
    for start, stop in zip(*true_runs(is_high.to_numpy())):
        # The run reaches into the next decline, so it ends where it last kept its usual level.
        levels = smooth.iloc[start:stop].to_numpy()
        stop = start + np.flatnonzero(levels >= np.median(levels))[-1] + 1
        values = index.iloc[start:stop].to_numpy() / np.median(levels)
        is_clean[start:stop] = _is_flat(values, noise, slow_rate)
    return is_clean


def clean_level(index: pd.Series, is_clean: np.ndarray) -> np.ndarray:
    """Each day's index if the plant were clean, on straight lines through the spells' medians."""
    spells = list(zip(*true_runs(is_clean)))
    middles = [(start + stop - 1) / 2 for start, stop in spells]
    levels = [index.iloc[start:stop].median() for start, stop in spells]
    return np.interp(np.arange(len(index)), middles, levels)


def _is_flat(values: np.ndarray, noise: float, slow_rate: float) -> bool:
    """Whether values near 1 surely fall slower than ``slow_rate``, and are steady week by week.

    Weekly means that scatter more than the noise explains would mean small cycles of dirt and
    cleaning.
    """
    days = np.flatnonzero(np.isfinite(values))
    if len(days) < _FEWEST_DAYS:
        return False
    slope, _, steepest, _ = theilslopes(values[days], days)
    weeks = values[days][: len(days) // 7 * 7].reshape(-1, 7).mean(axis=1)
    is_steady = weeks.var() - noise**2 / 7 < _MOST_CHANGE**2
    return bool(is_steady and -steepest < slow_rate and -slope * len(values) < _MOST_CHANGE)
