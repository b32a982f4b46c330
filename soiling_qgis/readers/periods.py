"""The one rule for whether rows are totals of weeks or months, and not of days."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..core.dates import DAY

_SHORTEST_PERIOD_DAYS = 5  # a pentad
_SHORTEST_MONTH_DAYS = 28
_SLACK_DAYS = 3  # the months, and their last pentads and dekads, differ by this much
_FEWEST_MONTHS = 3
_FEWEST_PERIODS = 13  # of any other length, since a few rains may come evenly by chance


def are_periods(seconds: np.ndarray, rain: np.ndarray | None = None) -> bool:
    """Whether rising times come every pentad, week, ten days or month, with few left out.

    The very same ``rain`` at even intervals is a made-up list of rainy days, and no totals.

    >>> are_periods(np.arange(52) * 7 * DAY), are_periods(np.arange(52) * DAY)
    (True, False)
    """
    if len(seconds) < _FEWEST_MONTHS:
        return False
    gaps = np.diff(seconds // DAY)
    if gaps.min() >= _SHORTEST_MONTH_DAYS:
        dates = pd.DatetimeIndex((seconds // DAY).astype(np.int64).astype("datetime64[D]"))
        if dates.day.nunique() == 1 or dates.is_month_end.all():
            return True
    if rain is not None and np.ptp(rain) == 0:
        return False
    usual = np.median(gaps)
    are_even = (np.abs(gaps - usual) <= _SLACK_DAYS).mean() >= 0.9
    return bool(len(seconds) >= _FEWEST_PERIODS and usual >= _SHORTEST_PERIOD_DAYS and are_even)
