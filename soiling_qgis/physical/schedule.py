"""The dates of a given number of yearly washes that leave the least loss.

A wash removes all dirt, so the loss between two washes does not depend on any other wash. The best
dates are then the shortest cycle round the calendar, which dynamic programming finds exactly.

A later wash never leaves more dirt, so for dates a < b < c < d the losses of the spans obey
loss(a, c) + loss(b, d) ≤ loss(a, d) + loss(b, c). That is the concave Monge property, and the
best dates from a fixed one are a minimum-weight k-link path: see Schieber (1998), "Computing a
minimum weight k-link path in graphs with the concave Monge property", Journal of Algorithms 29,
204-222. Its faster algorithm is not needed for 365 dates.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .calendar import LEAP_SLOT, SLOTS
from .kimber import RainHistory

_DATES = np.delete(np.arange(SLOTS), LEAP_SLOT)  # the slots that every year has
DATES_A_YEAR = len(_DATES)


class Schedule(NamedTuple):
    slots: tuple[int, ...]  # the washes' dates
    loss: float  # the year's, in the unit of the spans that it was found from


class Spans:
    """The loss of each stretch from one wash to the next, summed over the years on record."""

    def __init__(self, history: RainHistory, weights: np.ndarray) -> None:
        """``weights`` are the days' shares of the year's energy."""
        calendar = history.calendar
        # A row of slots per year, with an empty year before the record and one after it.
        year = calendar.year - calendar.year[0] + 1
        place = year * SLOTS + calendar.slot
        size = (year[-1] + 2) * SLOTS
        # A slot that is no day of the record adds no dirt, removes none, and has no weight.
        self._kept = np.ones(size)
        self._kept[place] = history.kept_by_rain
        self._weights = np.zeros(size)
        self._weights[place] = weights
        self._added = np.zeros(size)
        self._added[place[1:]] = 1
        self._leaves_dirt = history.cleaning.rain_removes < 1
        self._uncapped = self._dirt_days(np.inf)

    def losses(self, cap_days: float) -> np.ndarray:
        """The loss at a rate of 1, by the date of a wash and the number of dates until the next.

        ``cap_days`` is how many days' dirt reaches the cap.
        """
        dirt = self._dirt_days(cap_days) if self._leaves_dirt else self._uncapped
        wash_count = dirt.shape[1]
        weights = sliding_window_view(self._weights, wash_count)[:SLOTS]

        shape = SLOTS, -1, SLOTS  # d: the days since the wash, y: its year, s: its slot
        capped_dirt = np.minimum(dirt, cap_days).reshape(shape)
        daily_loss = np.einsum("dys,dys->sd", capped_dirt, weights.reshape(shape))
        loss_before_day = np.pad(daily_loss.cumsum(axis=1), ((0, 0), (1, 0)))

        # No wash falls on 29 February, so a span of so many dates may be a slot longer.
        wash_slot = _DATES[:, None]
        two_years = np.concatenate([_DATES, _DATES + SLOTS])
        next_wash_slot = sliding_window_view(two_years, DATES_A_YEAR + 1)[:DATES_A_YEAR]
        return loss_before_day[wash_slot, next_wash_slot - wash_slot]

    def _dirt_days(self, cap_days: float) -> np.ndarray:
        """The dirt on each day (row) after a wash in each slot of each year (column)."""
        count = len(self._kept) - SLOTS
        dirt = np.zeros((SLOTS, count))
        for since in range(1, SLOTS):
            days = slice(since, since + count)
            grown = np.minimum(dirt[since - 1] + self._added[days], cap_days)
            dirt[since] = self._kept[days] * grown
        return dirt


class Scheduler:
    """The best schedules for one table of ``Spans.losses``, each worked out on first use."""

    def __init__(self, losses: np.ndarray) -> None:
        self._losses = losses
        self._schedules: dict[int, Schedule] = {}
        # The loss from a wash on each date of two years running to the next wash, up to a year on.
        self._between = np.full((2 * DATES_A_YEAR + 1, 3 * DATES_A_YEAR + 1), np.inf)
        for start, row in enumerate(self._between):
            within_a_year = slice(start + 1, start + DATES_A_YEAR + 1)
            row[within_a_year] = losses[start % DATES_A_YEAR, 1:]
        # The least loss from a wash on 1 January to one on each date, in 1, 2, 3, … spans.
        self._from_new_year = [self._between[0, : DATES_A_YEAR + 1]]

    def best(self, washes: int) -> Schedule:
        """The best dates for one or more washes a year."""
        if washes not in self._schedules:
            dates, loss = self._best_single() if washes == 1 else self._best_cycle(washes)
            slots = sorted(int(_DATES[date % DATES_A_YEAR]) for date in dates)
            self._schedules[washes] = Schedule(tuple(slots), float(loss))
        return self._schedules[washes]

    def _best_single(self) -> tuple[list[int], float]:
        whole_year = self._losses[:, -1]
        return [int(whole_year.argmin())], whole_year.min()

    def _best_cycle(self, washes: int) -> tuple[list[int], float]:
        """Try every schedule that has one wash in each of the ``_windows``."""
        windows = self._windows(washes)
        first, last = windows[0], windows[-1]
        # The least loss from each date of the first window (rows) to each of every later window.
        least_loss = [self._between[first, windows[1]]]
        for window, following in zip(windows[1:], windows[2:]):
            by_way_of_each_date = least_loss[-1][:, :, None] + self._between[window, following]
            least_loss.append(by_way_of_each_date.min(axis=1))

        # A cycle ends on the date where it began, a year on.
        first_again = slice(first.start + DATES_A_YEAR, first.stop + DATES_A_YEAR)
        cycles = least_loss[-1] + self._between[last, first_again].T
        start = int(cycles.min(axis=1).argmin())

        # Walk back from there, to the date in each window that gave that loss.
        dates = [first_again.start + start]
        for window, loss_so_far in zip(reversed(windows[1:]), reversed(least_loss)):
            onward = self._between[window, dates[-1]]
            best = (loss_so_far[start] + onward).argmin()
            dates.append(window.start + int(best))
        return dates, cycles.min()

    def _windows(self, washes: int) -> list[slice]:
        """The spans of the best schedule that washes on 1 January, from the shortest onwards.

        Some best schedule has one wash in each. That holds by the Monge property: two schedules
        that cross can be uncrossed at no cost. It leaves few enough dates to try them all.
        """
        anchors = self._through_new_year(washes)
        shortest = int(np.diff(anchors).argmin())
        this_year = anchors[shortest:-1]
        next_year = [DATES_A_YEAR + date for date in anchors[: shortest + 1]]
        edges = this_year + next_year
        return [slice(first, last + 1) for first, last in zip(edges, edges[1:])]

    def _through_new_year(self, washes: int) -> list[int]:
        """The best dates if one is 1 January, which stands at both ends."""
        one_year = slice(DATES_A_YEAR + 1)
        between = self._between[one_year, one_year]
        while len(self._from_new_year) < washes - 1:
            by_way_of_each_date = self._from_new_year[-1][:, None] + between
            self._from_new_year.append(by_way_of_each_date.min(axis=0))
        dates = [DATES_A_YEAR]
        for loss_so_far in reversed(self._from_new_year[: washes - 1]):
            onward = between[:, dates[-1]]
            dates.append(int((loss_so_far + onward).argmin()))
        return [0, *reversed(dates)]
