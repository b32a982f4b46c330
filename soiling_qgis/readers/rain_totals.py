"""Telling a gauge's totals from its depths, and turning the one into the other."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.dates import DAY, first_day, month_of

HOUR = 3600
_HELD_HOURS = 3  # rain seldom keeps the very same rate for longer
_HELD_DAYS = 4  # the same for rows that are days
_FEWEST_RESETS = 3
_FEWEST_BUILDS = 2  # rises from a reading above zero, that a total of the month or week must show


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

    @property
    def wet(self) -> np.ndarray:
        return self.value > 0

    @property
    def seconds(self) -> np.ndarray:
        """From each one's first row to its last."""
        return self.end - self.start

    def standing(self, is_daily: bool) -> np.ndarray:
        """True for those that stay above zero for longer than any even rain."""
        longest = (_HELD_DAYS - 1) * DAY if is_daily else 2 * DAY
        lasts = (self.seconds >= longest) & (self.rows >= _HELD_DAYS)
        return self.wet & lasts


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
    if _runs_on(stretches, is_daily) or _calendar_resets(seconds, values) is not None:
        return "running_total"
    if is_daily:  # one step up that stays is a single rain's total, or an even wet season
        stays = len(stretches.value) == 2 and stretches.standing(is_daily)[-1]
        return None if stays else "depth"
    if len(stretches.value) > 2 and len(np.unique(stretches.start[1:] % DAY)) == 1:
        return None  # each day's rain is spread over its rows, or its total stands on each
    wet_share = (values > 0).mean()
    if wet_share > 0.9 and _days_spanned(seconds) > 7:
        # No gauge is wet for weeks. A weighing one shows its content, which wavers.
        usual_step = np.median(np.abs(np.diff(values)))
        wavers = usual_step < 0.02 * np.median(values)
        return "running_total" if wavers and values[-1] > values[0] else None
    return _depth_or_daily_total(stretches)


def _is_reset(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """A total that falls to under half has started again. A smaller fall is the gauge's noise."""
    return after < before / 2


def _days_spanned(seconds: np.ndarray) -> float:
    return (seconds[-1] - seconds[0]) / DAY


def _runs_on(stretches: _Stretches, is_daily: bool) -> bool:
    """Whether the readings are a running total, in a dry climate or in a wet one."""
    return _stands_between_rains(stretches, is_daily) or _hardly_ever_falls(stretches)


def _stands_between_rains(stretches: _Stretches, is_daily: bool) -> bool:
    """Whether the readings stand still for days, and seldom drop but to start again."""
    standing = stretches.standing(is_daily)
    standing_rows = stretches.rows[standing].sum()
    wet_rows = stretches.rows[stretches.wet].sum()
    if not standing.any() or standing_rows < wet_rows / 3:
        return False

    before, after = stretches.value[:-1], stretches.value[1:]
    rises = after > before
    falls = after < before
    resets = standing[:-1] & _is_reset(before, after)
    builds_on_earlier_rain = (rises & (before > 0)).any()
    never_falls = not falls.any() and not is_daily
    other_falls = falls.sum() - resets.sum()
    seldom_falls = other_falls <= max(resets.sum(), rises.sum() / 4)
    return bool((builds_on_earlier_rain or never_falls) and seldom_falls)


def _hardly_ever_falls(stretches: _Stretches) -> bool:
    """Where it rains most days nothing stands for long, but a total still all but never falls."""
    steps = np.diff(stretches.value)
    rises = (steps > 0).sum()
    falls = (steps < 0).sum()
    days = (stretches.end[-1] - stretches.start[0]) / DAY
    repeated_rows = (stretches.rows[stretches.wet] - 1).sum()

    enough_to_tell = rises >= 8 and days >= 2
    seldom_falls = falls <= min(rises / 8, days / 20)
    return bool(enough_to_tell and seldom_falls and repeated_rows >= rises / 4)


def _calendar_resets(seconds: np.ndarray, values: np.ndarray) -> np.ndarray | None:
    """True on the first row of each month or week, if the readings are its total so far.

    Such a total builds up within the period, and falls only as the next one begins.
    """
    change = np.diff(values)
    falls = change < 0
    builds = (change > 0) & (values[:-1] > 0)
    if not _FEWEST_RESETS <= falls.sum() <= _days_spanned(seconds) / 6 + 1:
        return None
    for period_start in _month_start, _week_start:
        into_period = seconds[1:][falls] - period_start(seconds[1:][falls])
        reset_at = pd.Series(into_period).mode().iloc[0]
        periods = period_start(np.r_[2 * seconds[0] - seconds[1], seconds] - reset_at)
        resets = np.diff(periods) > 0
        within = ~resets[1:]
        is_held = (values[1:] > 0) & within & (change == 0)
        is_total = (builds & within).sum() >= _FEWEST_BUILDS and is_held.sum() >= falls.sum()
        if is_total and within[falls].mean() <= 0.1:
            return resets
    return None


def _month_start(seconds: np.ndarray) -> np.ndarray:
    return first_day(month_of(seconds // DAY)) * DAY


def _week_start(seconds: np.ndarray) -> np.ndarray:
    return seconds // (7 * DAY) * (7 * DAY)


def _depth_or_daily_total(stretches: _Stretches) -> str | None:
    """A daily total climbs during the day, is held, and falls at one time of day."""
    value, start, end, rows = stretches
    is_held_long = stretches.seconds >= _HELD_HOURS * HOUR
    tops = np.flatnonzero(np.diff(value) < 0)  # the stretches that a fall follows
    if len(tops):
        at_midnight = _spans_midnight(end[tops], start[tops + 1])
        at_one_time = at_one_hour(start[tops + 1])
    else:  # the record ends before the reading drops
        tops = np.array([len(value) - 1])
        at_midnight = is_held_long[tops]
        at_one_time = False

    held = rows[tops] > 1
    held_long = is_held_long[tops]
    has_previous, previous = tops > 0, tops - 1
    was_wet = has_previous & (value[previous] > 0)
    climbed = was_wet & (value[previous] < value[tops])
    if at_midnight.mean() < 0.9:
        if (held_long & climbed).any() and (at_one_time or held_long.all()):
            return "since_midnight"  # of another clock, or since the morning's reading
        return "depth"

    day_of_previous = end[previous] // DAY
    began_by_day = has_previous & (day_of_previous == start[tops] // DAY)
    if (held & climbed).any() or (held & began_by_day).sum() >= 2:
        return "since_midnight"
    if (held_long & began_by_day).any():
        return "since_midnight"
    return None if held_long.any() else "depth"


def _spans_midnight(earlier: np.ndarray, later: np.ndarray) -> np.ndarray:
    """An hour's play allows for daylight saving, and for stamps that mark an interval's end."""
    first_day = (earlier - HOUR - 1) // DAY
    last_day = (later + HOUR) // DAY
    return first_day != last_day


def at_one_hour(seconds: np.ndarray) -> bool:
    """Whether several moments nearly all lie in the same hour of the day."""
    hours = pd.Series(seconds // HOUR % 24)
    in_commonest_hour = hours.value_counts().iloc[0]
    return len(hours) >= 3 and in_commonest_hour >= 0.9 * len(hours)


def stuck(seconds: np.ndarray, values: np.ndarray) -> np.ndarray:
    """True on the rows of a depth gauge that repeats one wet reading for days."""
    stretches = _Stretches.of(seconds, values)
    return np.repeat(stretches.standing(is_daily=False), stretches.rows)


def depths_of_running_total(seconds: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The rain of each row. A fall below half is a reset, and a smaller one is noise.

    A total of the month or the week so far starts again by the calendar, whether it falls or not.

    >>> totals = np.array([10, 12, 0, 12, 11.9, 13, 1, 1])
    >>> depths_of_running_total(np.arange(8) * HOUR, totals).tolist()
    [0.0, 2.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0]
    """
    resets = _calendar_resets(seconds, values)
    if resets is None:
        values = _without_dropouts(values)
        resets = np.r_[False, _is_reset(values[:-1], values[1:])]
    highest = pd.Series(values).groupby(resets.cumsum()).cummax().to_numpy()
    return np.where(resets, highest, np.diff(highest, prepend=highest[0]))


def depths_of_daily_total(seconds: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The rain of each row. Any fall is a reset, and so is the time of day of nearly all falls.

    The second finds the reset in a shower, after which the total need not be lower.
    """
    previous = np.r_[0, values[:-1]]
    values = np.where(_lone_dips(seconds, values), previous, values)
    falls = np.diff(values) < 0
    resets = falls | (np.diff(seconds) >= DAY)
    if falls.any():
        times_of_falls = seconds[1:][falls] % DAY
        reset_at = pd.Series(times_of_falls).mode().iloc[0]
        passed = np.diff((seconds - reset_at) // DAY) > 0
        if passed[falls].mean() >= 0.9:
            resets |= passed & (falls | ~_near_a_fall(seconds, falls))
    resets = np.r_[True, resets]
    return np.where(resets, values, np.diff(values, prepend=0))


def _near_a_fall(seconds: np.ndarray, falls: np.ndarray) -> np.ndarray:
    """True on the steps within two hours of a fall, which is then that day's reset."""
    step_seconds = seconds[1:]
    fall_seconds = step_seconds[falls]
    falls_before_window = fall_seconds.searchsorted(step_seconds - 2 * HOUR)
    falls_by_its_end = fall_seconds.searchsorted(step_seconds + 2 * HOUR)
    return falls_by_its_end > falls_before_window


def _lone_dips(seconds: np.ndarray, values: np.ndarray) -> np.ndarray:
    """True on a row that is below its two neighbours, which are equal and of one day."""
    before, after = values[:-2], values[2:]
    days = seconds // DAY
    same_day = days[:-2] == days[2:]
    is_lower = values[1:-1] < before
    dips = np.zeros(len(values), bool)
    dips[1:-1] = same_day & (before == after) & is_lower
    return dips


def _without_dropouts(totals: np.ndarray) -> np.ndarray:
    """Bridge each dip or spike after which the total is back at the very value that it had."""
    stretches = _Stretches.of(np.arange(len(totals)), totals)
    value = stretches.value.copy()
    before, after = value[:-2], value[2:]
    comes_back = (before == after) & (after > 0)
    for at in np.flatnonzero(comes_back) + 1:
        if value[at - 1] == value[at + 1]:  # still, now that earlier dips are bridged
            value[at] = value[at - 1]
    return np.repeat(value, stretches.rows)
