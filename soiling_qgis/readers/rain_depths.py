"""From what one gauge logged to the depth that fell in each of its rows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.dates import DAY
from ..core.errors import counted
from ..core.messages import Remedy
from ..core.quantities import POSSIBLE
from . import rain_totals as totals
from .periods import are_periods
from .rain_totals import HOUR, at_one_hour

DROPPED = -1.0  # marks a screened reading, which unlike a blank never means "dry"
LISTS_ONLY_RAIN = "has rows only for rain, so the time between them is taken as dry."
AMBIGUOUS = "could be depths or totals, so it is not used." + Remedy("Set {RAIN_KIND}.")
_MOST_MM_AN_HOUR = 400  # above the record for any hour
_LONGEST_RAIN = 7 * DAY  # of the usual wet spell
_MOST_TRACES = 1 / 3  # of the rows of a list of rain; they read as 0
_FEWEST_TO_JUDGE = 12  # rows, whose share of traces says anything
_MINUTE = 60
_NEARLY_ALL = 0.9
_ROUTINE_SHARE = 0.05  # of the falls; an airport may change its routine minute over the years
_FEWEST_RISES = 12  # within the hour, that tell evenly spaced rows from depths
_READ_AS = {
    "rate": "a rate",
    "running_total": "a running total",
    "since_midnight": "a total that starts again each day",
}


class Reports(NamedTuple):
    """The rows that cover the record once."""

    rows: np.ndarray  # True on those rows
    hours: float  # that each of them stands for
    note: str  # ends a sentence that begins "The rain"


class Depths(NamedTuple):
    """A gauge's rain, and what its user should know of how it was read."""

    mm: np.ndarray  # of each row; NaN where unknown
    notes: list[str]  # each ends a sentence that begins "The rain"
    is_list: bool = False  # there are rows only for rain
    reports: Reports | None = None  # the rows that count, if not all do; the others are NaN


def gauge_depths(
    seconds: np.ndarray,
    logged: np.ndarray,
    row_hours: float,
    kind: str,
    *,
    rate_hours: float | None = None,
    window_hours: float | None = None,
    may_be_list: bool = True,
) -> Depths:
    """The rain of each row. Every table's rain, and every series', is read by this.

    Parameters
    ----------
    seconds
        The rows' local times, in order and each once.
    logged
        The readings in mm: NaN where blank, and ``DROPPED`` where screened out.
    row_hours
        The time that a row stands for, which is 24 in a table of days.
    kind
        A choice of ``RAIN_KIND``.
    rate_hours
        If the column is named as a rate, the hours that it is per.
    window_hours
        If the column is named as the rain of the last so many hours, those.
    may_be_list
        False if the rows would be there without rain, since they hold other readings too.

    >>> gauge_depths(np.arange(3) * 1800, np.array([0, 4.0, 2]), 0.5, "auto", rate_hours=1).mm
    array([0., 2., 1.])
    """
    mm = np.full(len(logged), np.nan)
    if _holds_period_totals(seconds, logged):
        return Depths(mm, ["has only a value a month, a week or the like, so it is not used."])
    may_be_list = may_be_list and kind in ("auto", "depth") and not rate_hours
    if may_be_list and lists_only_rain(seconds, logged, row_hours):
        return _row_depths(seconds, logged, row_hours, "depth", None)._replace(is_list=True)
    may_overlap = kind == "auto" and not rate_hours
    reports = _reports_to_count(seconds, logged, row_hours, window_hours) if may_overlap else None
    if reports is None:
        return _row_depths(seconds, logged, row_hours, kind, rate_hours)
    rows = reports.rows
    counted_rows = _row_depths(seconds[rows], logged[rows], reports.hours, kind, None)
    mm[rows] = counted_rows.mm
    return Depths(mm, [reports.note, *counted_rows.notes], reports=reports)


def _holds_period_totals(seconds: np.ndarray, logged: np.ndarray) -> bool:
    """Whether a column of a table of days or hours is filled in only for each month or week."""
    filled = ~np.isnan(logged)
    return bool(filled.mean() < 1 / 3 and are_periods(seconds[filled], logged[filled]))


def _row_depths(
    seconds: np.ndarray, logged: np.ndarray, row_hours: float, kind: str, rate_hours: float | None
) -> Depths:
    notes = []
    if kind != "running_total" and _is_blank_when_dry(seconds, logged):
        notes.append("is never 0 and mostly blank, so its blanks are taken as dry.")
        logged = np.nan_to_num(logged)
    known = logged >= 0
    mm = np.full(len(logged), np.nan)
    if not known.any():
        return Depths(mm, notes)

    found: str | None = kind
    if kind == "auto" and rate_hours == row_hours:
        found = "depth"
    elif kind == "auto":
        is_daily = row_hours >= 24
        found = "rate" if rate_hours else totals.kind_of(seconds[known], logged[known], is_daily)
        if found in _READ_AS:
            notes.append(
                f"is read as {_READ_AS[found]}." + Remedy("Set {RAIN_KIND} if that is wrong.")
            )
    if found is None:
        return Depths(mm, [*notes, AMBIGUOUS])
    mm[known] = _as_depths(seconds[known], logged[known], row_hours, found, rate_hours or 1)

    if kind == "auto" and found == "depth" and row_hours < 24:
        stuck = np.flatnonzero(known)[totals.stuck(seconds[known], logged[known])]
        if len(stuck):
            rows = counted(len(stuck), "row")
            notes.append(
                f"is stuck at one value for days: {rows} taken as missing."
                + Remedy("See {RAIN_KIND}.")
            )
            mm[stuck] = np.nan
    return Depths(_possible(mm, row_hours, notes), notes)


def _as_depths(
    seconds: np.ndarray, logged: np.ndarray, row_hours: float, kind: str, rate_hours: float
) -> np.ndarray:
    if kind == "rate":
        return logged * _hours_of_rates(seconds, row_hours) / rate_hours
    if kind == "running_total":
        return totals.depths_of_running_total(seconds, logged).round(6)
    if kind == "since_midnight" and row_hours < 24:
        return totals.depths_of_daily_total(seconds, logged).round(6)
    return logged


def _possible(mm: np.ndarray, row_hours: float, notes: list[str]) -> np.ndarray:
    """The depths, less the impossible ones. If those are most of the rain, none can be trusted."""
    impossible = mm > (POSSIBLE["RAIN_UNITS"][1] if row_hours > 1 else _MOST_MM_AN_HOUR)
    count = int(impossible.sum())
    if count > max((mm > 0).sum() / 2, 2):
        notes.append(
            f"is mostly impossible, with up to {np.nanmax(mm):,.0f} mm in a row, so it is not used."
            + Remedy("Check {RAIN_UNITS} and {RAIN_KIND}.")
        )
        return mm * np.nan
    if count:
        notes.append(f"has {counted(count, 'impossible depth')}, taken as missing.")
    return np.where(impossible, np.nan, mm)


def _hours_of_rates(seconds: np.ndarray, row_hours: float) -> np.ndarray | float:
    """The hours that each rate holds for: to the nearer row, so that gaps add no rain."""
    if row_hours >= 24 or len(seconds) < 2:
        return row_hours
    gaps = np.diff(seconds) / HOUR
    since_previous = np.r_[gaps[0], gaps]
    until_next = np.r_[gaps, gaps[-1]]
    return np.minimum(since_previous, until_next).clip(max=max(row_hours, 1))


def _is_blank_when_dry(seconds: np.ndarray, logged: np.ndarray) -> bool:
    """Whether the gauge writes only rain. A dead one has one run of readings, or long ones."""
    if (logged == 0).any() or np.isnan(logged).mean() < 1 / 3:
        return False
    wet = np.flatnonzero(logged > 0)
    if not len(wet) or wet[-1] == len(wet) - 1:
        return False
    return _has_short_spells(seconds[wet], ends_spell=np.diff(wet) > 1)


def _has_short_spells(seconds: np.ndarray, ends_spell: np.ndarray) -> bool:
    """Whether wet rows come in short spells. ``ends_spell`` is for all rows but the last."""
    lengths = seconds[np.r_[ends_spell, True]] - seconds[np.r_[True, ends_spell]]
    return bool(np.median(lengths) < _LONGEST_RAIN)


def lists_only_rain(seconds: np.ndarray, logged: np.ndarray, row_hours: float) -> bool:
    """Whether the rows are wet, but for traces, and are too few to be all the days or hours.

    The arguments are those of ``gauge_depths``.

    >>> lists_only_rain(np.array([0, 1, 9, 30]) * DAY, np.array([4, 1, 7.5, 2]), 24)
    True
    """
    readings = logged[logged != DROPPED]
    most_traces = _MOST_TRACES * len(readings) if len(readings) > _FEWEST_TO_JUDGE else 0
    if not len(readings) or np.isnan(readings).any() or (readings == 0).sum() > most_traces:
        return False
    if len(logged) == 1:
        return True
    rises, falls = (np.diff(readings) > 0).sum(), (np.diff(readings) < 0).sum()
    if rises >= 5 and falls <= rises / 8:
        return False  # a running total
    rows_if_complete = (seconds[-1] - seconds[0]) / (row_hours * HOUR)
    if len(logged) >= 0.75 * rows_if_complete or _follows_a_schedule(seconds):
        return False
    if are_periods(seconds, readings):
        return False
    return _has_short_spells(seconds, ends_spell=np.diff(seconds) > 1.5 * row_hours * HOUR)


def _follows_a_schedule(seconds: np.ndarray) -> bool:
    """Whether the rows come every day, or every second or third, as no rain does."""
    gaps = np.diff(np.unique(seconds // DAY))
    return bool(len(gaps) >= 7 and gaps.min() == gaps.max() <= 3)


def _reports_to_count(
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
