"""The one rule for whether rows are totals of weeks or months, and not of days."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..core.dates import DAY
from ..core.errors import SoilingError

_SHORTEST_PERIOD_DAYS = 5  # a pentad
_SHORTEST_MONTH_DAYS = 28
_SLACK_DAYS = 3  # the months, and their last pentads and dekads, differ by this much
_FEWEST_MONTHS = 3
_FEWEST_PERIODS = 13  # of any other length, since a few rains may come evenly by chance


def are_periods(seconds: np.ndarray) -> bool:
    """Whether rising times come every pentad, week, ten days or month, with few left out.

    >>> are_periods(np.arange(52) * 7 * DAY), are_periods(np.arange(52) * DAY)
    (True, False)
    """
    if len(seconds) < _FEWEST_MONTHS:
        return False
    gaps = np.diff(seconds // DAY)
    if gaps.min() >= _SHORTEST_MONTH_DAYS:
        dates = pd.DatetimeIndex((seconds // DAY).astype(np.int64).astype("datetime64[D]"))
        if np.ptp(dates.day.to_numpy()) <= _SLACK_DAYS:
            return True
    usual = np.median(gaps)
    are_even = (np.abs(gaps - usual) <= _SLACK_DAYS).mean() >= 0.9
    return bool(len(seconds) >= _FEWEST_PERIODS and usual >= _SHORTEST_PERIOD_DAYS and are_even)


def periods_refused(what: str) -> SoilingError:
    """The error for weather that has only such totals. ``what`` begins its sentence."""
    return SoilingError(
        f"{what} has only a row a month, a week or the like, which says nothing of dry spells. "
        "Give daily or shorter totals."
    )
