"""How a measured module was exposed: how often washed, how long left to soil, and in what months.

A mean loss holds only for that exposure. Divided by the mean days since a cleaning it is a rate,
which a long rain record can turn into the loss of a whole year with any washes.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..core.dates import YEAR_DAYS
from ..core.errors import counted
from .dry_periods import LONGEST_GAP_DAYS

EXPOSURE_COLUMNS = dict.fromkeys(
    ["washes_per_year", "days_since_cleaning", "year_covered_pct"], float
)
WHOLE_YEAR_PCT = 90  # a record that covers less is a part year
STAYS_CLEAN = "stays_clean"  # the status of a record that may hide washes, and shows no rate
# Values this many days apart may hide a whole cleaning, and the dirt that follows it.
_SPARSE_FROM_DAYS = 5


def exposure(
    loss_pct: pd.Series, cleanings: np.ndarray, washes: np.ndarray | None, rate_pct_day: float
) -> dict[str, float]:
    """The ``EXPOSURE_COLUMNS`` of one site. A sparse record has no days since a cleaning.

    Parameters
    ----------
    loss_pct
        The daily losses whose mean is the site's, by rising day number and without NaN.
    cleanings
        The day numbers of all cleanings, by rain or by a wash.
    washes
        Those of the washes alone, or None if they cannot be told from rain.
    rate_pct_day
        The soiling rate, of either sign, or NaN. It dates the dirt that the record starts with.

    >>> loss_pct = pd.Series(0.1 * (np.arange(365) % 73))
    >>> washes = np.array([73, 146, 219, 292])
    >>> exposure(loss_pct, washes, washes, rate_pct_day=-0.1)
    {'washes_per_year': 4.0, 'days_since_cleaning': 36.0, 'year_covered_pct': 100.0}
    """
    days = loss_pct.index.to_numpy()
    seen = _days_seen(days)
    dirt_days = np.nan if is_sparse(days) else _days_since(loss_pct, cleanings, rate_pct_day).mean()
    washes_seen = np.nan if washes is None else np.isin(washes, seen).sum()
    return {
        "washes_per_year": float(washes_seen * YEAR_DAYS / len(seen)),
        "days_since_cleaning": float(dirt_days),
        "year_covered_pct": _year_covered_pct(seen),
    }


def usual_step_days(measured: np.ndarray) -> int:
    """The days from one value to the next: 1 in a daily record, or one too short to tell."""
    return int(np.quantile(np.diff(measured), 0.5, method="lower")) if len(measured) > 2 else 1


def is_sparse(measured: np.ndarray) -> bool:
    """Whether values on these days stand for longer spans, as weekly or monthly means do."""
    return usual_step_days(measured) >= _SPARSE_FROM_DAYS


def part_year_note(year_covered_pct: float) -> str | None:
    """A warning that a mean is no annual one; None if the record covers the year."""
    if year_covered_pct >= WHOLE_YEAR_PCT:
        return None
    days = counted(round(year_covered_pct / 100 * YEAR_DAYS), "day")
    return (
        f"The record covers {days} of the calendar year ({year_covered_pct:.0f}%), so its mean "
        "loss is no annual one."
    )


def _days_seen(measured: np.ndarray) -> np.ndarray:
    """The days that the values stand for, and those of the short gaps that cloud leaves."""
    span = usual_step_days(measured) if is_sparse(measured) else 1
    covered = np.unique(np.add.outer(measured, np.arange(span) - span // 2))
    days = np.arange(covered[0], covered[-1] + 1)
    gap_after = np.diff(covered, append=covered[-1] + 1) - 1
    latest = covered.searchsorted(days, side="right") - 1
    return days[(days == covered[latest]) | (gap_after[latest] <= LONGEST_GAP_DAYS)]


def _year_covered_pct(days: np.ndarray) -> float:
    """The share of the calendar's dates that occur in any year. 29 February counts as the 28th."""
    dates = pd.to_datetime(days, unit="D")
    day_of_year = dates.day_of_year - (dates.is_leap_year & (dates.day_of_year >= 60))
    return 100 * day_of_year.nunique() / YEAR_DAYS


def _days_since(loss_pct: pd.Series, cleanings: np.ndarray, rate_pct_day: float) -> np.ndarray:
    """Each measured day's days since a cleaning, which are 0 on the cleaning's own day."""
    days = loss_pct.index.to_numpy()
    clean_on = np.union1d(cleanings, [days[0] - _age_at_start(loss_pct, rate_pct_day)])
    return days - clean_on[clean_on.searchsorted(days, side="right") - 1]


def _age_at_start(loss_pct: pd.Series, rate_pct_day: float) -> float:
    """The days, up to a year, in which the first loss would have built up. With no rate, 0."""
    rate = abs(rate_pct_day)
    if not rate > 0:
        return 0.0
    first = loss_pct.head(3)
    ages = first.to_numpy() / rate - (first.index.to_numpy() - first.index[0])
    return float(np.clip(np.median(ages), 0, YEAR_DAYS))
