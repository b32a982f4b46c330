"""Typical meteorological years, whose months come from different calendar years."""

from __future__ import annotations

import numpy as np

from .dates import DAY, day_number

TYPICAL_YEAR = 1990  # a year with no leap day, and the one that pvlib gives typical years
_START = day_number(TYPICAL_YEAR, 1, 1) * DAY
_LENGTH = 365 * DAY


def is_typical_year(clock: np.ndarray, whole: bool = True) -> bool:
    """Whether stamps, in seconds since 1970, are calendar months picked from several years.

    With ``whole`` all twelve must be there, from at least three years, so that a real record with
    gaps does not pass. Leave it off for a format that holds either one year or a typical one.
    """
    months = np.unique(_months(clock[np.isfinite(clock)]).astype(int))  # since 1970
    years = set(months // 12)
    each_once = len(set(months % 12)) == len(months)
    consecutive = bool((np.diff(months) == 1).all())
    enough = len(months) == 12 and len(years) >= 3 if whole else len(years) >= 2
    return each_once and not consecutive and enough


def as_one_year(clock: np.ndarray, shift: float = 0) -> np.ndarray:
    """Stamps moved to the same dates of ``TYPICAL_YEAR``, and NaN on 29 February.

    ``shift`` is then added, in seconds. What it pushes past one end comes in at the other.
    """
    months = _months(np.nan_to_num(clock))
    into_month = clock - months.astype("datetime64[s]").astype(float)
    month_of_year = months.astype(int) % 12
    moved_months = np.datetime64(f"{TYPICAL_YEAR}-01") + month_of_year.astype("timedelta64[M]")
    moved = moved_months.astype("datetime64[s]").astype(float) + into_month
    leap_day = (month_of_year == 1) & (into_month >= 28 * DAY)
    return np.where(leap_day, np.nan, _START + (moved + shift - _START) % _LENGTH)


def _months(clock: np.ndarray) -> np.ndarray:
    return clock.astype(np.int64).astype("datetime64[s]").astype("datetime64[M]")
