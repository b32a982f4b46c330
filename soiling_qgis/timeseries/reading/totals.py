"""Telling a gauge's totals from its depths, and turning the one into the other."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.dates import DAY
from .clock import HOUR

_HELD_HOURS = 3  # rain seldom keeps the very same rate for longer
_HELD_DAYS = 4  # the same for rows that are days


class _Stretches(NamedTuple):
    """The runs of rows over which a gauge's reading stays the same."""

    value: np.ndarray
    start: np.ndarray  # the second of the first row
    end: np.ndarray  # and of the last
    rows: np.ndarray

    @classmethod
    def of(cls, seconds: np.ndarray, values: np.ndarray) -> _Stretches:
        first = np.flatnonzero(np.r_[True, np.diff(values) != 0])
        last = np.r_[first[1:], len(values)] - 1
        return cls(values[first], seconds[first], seconds[last], last - first + 1)

    def standing(self, is_daily: bool) -> np.ndarray:
        """True for those that stay above zero for longer than any even rain."""
        longest = (_HELD_DAYS - 1) * DAY if is_daily else 2 * DAY
        return (self.value > 0) & (self.end - self.start >= longest) & (self.rows >= _HELD_DAYS)


def kind_of(seconds: np.ndarray, values: np.ndarray, is_daily: bool) -> str | None:
    """``depth``, ``running_total`` or ``since_midnight``; None if it could be two of them.

    ``seconds`` are local and in order, and ``values`` has no NaN. A total shows itself by keeping
    its value when the rain is over.

    >>> hours = np.arange(96)
    >>> kind_of(hours * HOUR, 2.0 * (hours == 30), False)
    'depth'
    >>> kind_of(hours * HOUR, 2.0 * (hours >= 30), False)
    'running_total'
    """
    if not values.any():
        return "depth"
    stretches = _Stretches.of(seconds, values)
    if len(stretches.value) == 1:
        return None if not is_daily and stretches.standing(is_daily)[0] else "depth"
    if _runs_on(stretches, is_daily):
        return "running_total"
    if is_daily:  # one step up that stays is a single rain's total, or an even wet season
        stays = len(stretches.value) == 2 and stretches.standing(is_daily)[-1]
        return None if stays else "depth"
    if (values > 0).mean() > 0.9 and seconds[-1] - seconds[0] > 7 * DAY:
        # No gauge is wet for weeks. A weighing one shows its content, which wavers.
        wavers = np.median(np.abs(np.diff(values))) < 0.02 * np.median(values)
        return "running_total" if wavers and values[-1] > values[0] else None
    return _depth_or_daily_total(stretches)


def _runs_on(stretches: _Stretches, is_daily: bool) -> bool:
    """Whether the readings stand still for days, and seldom drop but to start again."""
    standing, wet = stretches.standing(is_daily), stretches.value > 0
    steps = np.diff(stretches.value)
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    if standing.any() and stretches.rows[standing].sum() >= stretches.rows[wet].sum() / 3:
        resets = standing[:-1] & (stretches.value[1:] < stretches.value[:-1] / 2)
        adds_up = ((steps > 0) & wet[:-1]).any() or (not falls and not is_daily)
        if adds_up and falls - resets.sum() <= max(resets.sum(), rises / 4):
            return True
    # Where it rains most days nothing stands for long, but the readings all but never fall.
    days = (stretches.end[-1] - stretches.start[0]) / DAY
    held = stretches.rows[wet].sum() - wet.sum()
    return rises >= 8 and falls <= min(rises / 8, days / 20) and held >= rises / 4 and days >= 2


def _depth_or_daily_total(stretches: _Stretches) -> str | None:
    value, start, end, rows = stretches
    tops = np.flatnonzero(np.diff(value) < 0)  # the stretches that a fall follows
    if not len(tops):  # the record ends before the reading drops
        tops = np.array([len(value) - 1])
        at_midnight = np.array([end[-1] - start[-1] >= _HELD_HOURS * HOUR])
        at_one_hour = False
    else:
        # An hour's play allows for daylight saving, and for stamps that mark an interval's end.
        at_midnight = (end[tops] - HOUR - 1) // DAY != (start[tops + 1] + HOUR) // DAY
        hours = pd.Series(start[tops + 1] // HOUR % 24)
        at_one_hour = len(tops) >= 3 and hours.value_counts().iloc[0] >= 0.9 * len(tops)
    held = rows[tops] > 1
    held_long = end[tops] - start[tops] >= _HELD_HOURS * HOUR
    climbed = (tops > 0) & (value[tops - 1] > 0) & (value[tops - 1] < value[tops])
    if at_midnight.mean() < 0.9:
        if (held_long & climbed).any() and (at_one_hour or held_long.all()):
            return "since_midnight"  # of another clock, or since the morning's reading
        return "depth"
    began_by_day = (tops > 0) & (end[tops - 1] // DAY == start[tops] // DAY)
    if (held & climbed).any() or (held & began_by_day).sum() >= 2:
        return "since_midnight"
    if (held_long & began_by_day).any():
        return "since_midnight"
    return None if held_long.any() else "depth"


def stuck(seconds: np.ndarray, values: np.ndarray) -> np.ndarray:
    """True on the rows of a depth gauge that repeats one wet reading for days."""
    stretches = _Stretches.of(seconds, values)
    return np.repeat(stretches.standing(is_daily=False), stretches.rows)


def depths_of_running_total(values: np.ndarray) -> np.ndarray:
    """The rain of each row. A fall below half is a reset, and a smaller one is noise.

    >>> depths_of_running_total(np.array([10, 12, 0, 12, 11.9, 13, 1, 1])).tolist()
    [0.0, 2.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0]
    """
    totals = _without_dropouts(values)
    resets = np.r_[False, totals[1:] < totals[:-1] / 2]
    highest = pd.Series(totals).groupby(resets.cumsum()).cummax().to_numpy()
    return np.where(resets, highest, np.diff(highest, prepend=highest[0]))


def depths_of_daily_total(seconds: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The rain of each row. Any fall is a reset, and so is the time of day of nearly all falls.

    The second finds the reset in a shower, after which the total need not be lower.
    """
    values = np.where(_lone_dips(seconds, values), np.r_[0, values[:-1]], values)
    falls = np.diff(values) < 0
    resets = falls | (np.diff(seconds) >= DAY)
    if falls.any():
        reset_at = pd.Series(seconds[1:][falls] % DAY).mode().iloc[0]
        passed = np.diff((seconds - reset_at) // DAY) > 0
        if passed[falls].mean() >= 0.9:
            resets |= passed & (falls | ~_near_a_fall(seconds, falls))
    resets = np.r_[True, resets]
    return np.where(resets, values, np.diff(values, prepend=0))


def _near_a_fall(seconds: np.ndarray, falls: np.ndarray) -> np.ndarray:
    """True on the steps within two hours of a fall, which is then that day's reset."""
    at = seconds[1:][falls]
    return at.searchsorted(seconds[1:] + 2 * HOUR) > at.searchsorted(seconds[1:] - 2 * HOUR)


def _lone_dips(seconds: np.ndarray, values: np.ndarray) -> np.ndarray:
    """True on a row that is below its two neighbours, which are equal and of one day."""
    dips = np.zeros(len(values), bool)
    same = (values[:-2] == values[2:]) & (seconds[:-2] // DAY == seconds[2:] // DAY)
    dips[1:-1] = same & (values[1:-1] < values[:-2])
    return dips


def _without_dropouts(totals: np.ndarray) -> np.ndarray:
    """Bridge each dip or spike after which the total is back at the very value that it had."""
    stretches = _Stretches.of(np.arange(len(totals)), totals)
    value = stretches.value.copy()
    odd = np.flatnonzero((value[:-2] == value[2:]) & (value[2:] > 0)) + 1
    for at in odd:
        if value[at - 1] == value[at + 1]:
            value[at] = value[at - 1]
    return np.repeat(value, stretches.rows)
