"""Which of a gauge's rows to add up, where not each one holds the rain since the row before."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.dates import DAY
from .rain_totals import HOUR, at_one_hour

_MINUTE = 60
_NEARLY_ALL = 0.9
_ROUTINE_SHARE = 0.05  # of the falls; an airport may change its routine minute over the years
_FEWEST_RISES = 12  # within the hour, that tell evenly spaced rows from depths


class Reports(NamedTuple):
    """The rows that cover the record once."""

    rows: np.ndarray  # True on those rows
    hours: float  # that each of them stands for
    note: str  # ends a sentence that begins "The rain"


def reports_to_count(
    seconds: np.ndarray, logged: np.ndarray, row_hours: float, window_hours: float | None
) -> Reports | None:
    """The rows that count, or None if all do. The arguments are those of ``gauge_depths``."""
    if row_hours >= 24:
        return None
    return (
        _routine_reports(seconds, logged)
        or _occasional_totals(seconds, logged, row_hours)
        or _whole_windows(seconds, logged, row_hours, window_hours)
    )


def _routine_reports(seconds: np.ndarray, logged: np.ndarray) -> Reports | None:
    """An airport reports once an hour, and a special report in between holds the hour so far.

    So the readings climb through the hour, and fall only after its routine minute.
    """
    known = logged >= 0
    times, mm = seconds[known], logged[known]
    change = np.r_[np.diff(mm), 0]
    if not (change < 0).any():
        return None
    minute = (seconds % HOUR // _MINUTE).astype(int)
    falls_by_minute = np.bincount(minute[known][change < 0], minlength=60)
    counts = (falls_by_minute >= _ROUTINE_SHARE * falls_by_minute.sum())[minute]
    is_routine = counts[known]
    after_specials = change[~is_routine & (mm > 0)]
    if not len(after_specials) or (after_specials >= 0).mean() < _NEARLY_ALL:
        return None
    gaps = np.diff(times[is_routine])
    if not len(gaps) or abs(np.median(gaps) - HOUR) > _MINUTE:
        return None
    are_occasional = (~is_routine).sum() < is_routine.sum() / 2
    climbs = (after_specials > 0).sum() >= _FEWEST_RISES and not at_one_hour(times[change < 0])
    if not (are_occasional or climbs):
        return None
    note = "has reports that hold the hour so far, so only the last of each hour is counted."
    return Reports(counts, 1, note)


def _occasional_totals(seconds: np.ndarray, logged: np.ndarray, row_hours: float) -> Reports | None:
    """A column that is filled in at a fixed interval, as a day's total is in a table of hours."""
    filled = ~np.isnan(logged)
    if filled.sum() < 3 or filled.mean() > 0.6 or not (logged == 0).any():
        return None
    gaps = np.diff(seconds[filled])
    step = np.median(gaps)
    if step <= row_hours * HOUR or DAY % step or (gaps % step == 0).mean() < _NEARLY_ALL:
        return None
    note = f"has a value only every {step / HOUR:g} h, which is read as the rain of that time."
    return Reports(filled, step / HOUR, note)


def _whole_windows(
    seconds: np.ndarray, logged: np.ndarray, row_hours: float, window_hours: float | None
) -> Reports | None:
    """Each row holds the last so many hours, so rows that lie that far apart are counted."""
    if not window_hours or window_hours <= row_hours or np.isnan(logged).all():
        return None
    phase = seconds % (window_hours * HOUR)
    phases, rows = np.unique(phase[~np.isnan(logged)], return_counts=True)
    latest_usual = phases[rows >= _NEARLY_ALL * rows.max()][-1]
    note = f"is that of the last {window_hours:g} h, so one row in that time is counted."
    return Reports(phase == latest_usual, window_hours, note)


def with_other_rows_dry(seconds: np.ndarray, mm: np.ndarray, reports: Reports) -> np.ndarray:
    """The depths, with 0 in the rows that do not count, on the days that the others cover."""
    _, day = np.unique(seconds // DAY, return_inverse=True)
    hours_known = reports.hours * np.bincount(day, np.isfinite(mm))
    return np.where(~reports.rows & (hours_known[day] >= _NEARLY_ALL * 24), 0, mm)
