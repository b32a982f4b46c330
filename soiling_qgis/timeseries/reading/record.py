"""One site's readings, by the local hour."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .clock import HOUR
from .repeats import Rows


@dataclass(frozen=True)
class Record:
    """The tables have a row per local hour since 1970, and a column per channel.

    A table with a row a day, or fewer, has each day in its hour from 12:00.
    """

    sums: pd.DataFrame
    counts: pd.DataFrame  # of readings; the column "rows" counts them all
    rows: Rows  # the channels that are not yet in the tables, since they need the whole record
    is_daily: bool
    is_timed: bool  # some stamps have a time of day
    step_hours: float  # the usual time from one hour or day of the tables to the next
    row_hours: float  # the time that one row stands for, at most a day
    offset: float  # of local standard time from UTC in seconds; NaN if nothing says
    is_zoned: bool  # the stamps were tied to UTC, by an offset or by STAMPS
    repeated: int  # rows that were left out since they stood twice

    @property
    def days(self) -> np.ndarray:
        """The day of each hour."""
        return self.sums.index.to_numpy() // 24

    @property
    def only_utc(self) -> bool:
        """Whether the hours are UTC, since nothing gives the site's zone."""
        return self.is_zoned and bool(np.isnan(self.offset))

    def has(self, channel: str) -> bool:
        """Whether the channel has any reading."""
        return channel in self.counts and bool(self.counts[channel].any())

    def mean(self, channel: str) -> pd.Series:
        """NaN in the hours without a reading."""
        return self.total(channel) / self.counts.get(channel, np.nan)

    def total(self, channel: str) -> pd.Series:
        """NaN in the hours without a reading."""
        if channel not in self.sums:
            return pd.Series(np.nan, self.sums.index)
        return self.sums[channel].where(self.counts[channel] > 0)

    def daily_total(self, channel: str) -> pd.Series:
        """By day number; NaN on the days without a reading."""
        return self.total(channel).groupby(self.days).sum(min_count=1).round(9)

    def daily_mean(self, channel: str) -> pd.Series:
        """The mean of the hours' means, by day number."""
        return self.mean(channel).groupby(self.days).mean()

    def with_channel(self, channel: str, seconds: np.ndarray, values: np.ndarray) -> Record:
        """A copy whose tables have the settled ``values`` of a channel that was in ``rows``."""
        known = ~np.isnan(values)
        at = self.sums.index.searchsorted(seconds[known] // HOUR)
        sums = np.bincount(at, values[known], len(self.sums))
        counts = np.bincount(at, minlength=len(self.sums))
        waiting = {name: own for name, own in self.rows.values.items() if name != channel}
        return replace(
            self,
            sums=self.sums.assign(**{channel: sums}),
            counts=self.counts.assign(**{channel: counts}),
            rows=Rows(self.rows.seconds if waiting else np.empty(0, np.int64), waiting),
        )

    def with_zeros_between(self) -> Record:
        """A copy with a reading of 0 in every hour or day that has no row."""
        step = 24 if self.is_daily else 1
        first_day, last_day = self.days[[0, -1]]
        first_hour = first_day * 24 + step // 2  # a daily record has each day at noon
        hours = np.arange(first_hour, (last_day + 1) * 24, step)
        return replace(
            self,
            sums=self.sums.reindex(hours, fill_value=0),
            counts=self.counts.reindex(hours, fill_value=1),
            step_hours=step,
        )

    def without_days(self, channel: str, days: np.ndarray) -> Record:
        """A copy in which a channel has no reading on some days."""
        is_kept = ~np.isin(self.days, days)
        return replace(
            self,
            sums=self.sums.assign(**{channel: self.sums[channel] * is_kept}),
            counts=self.counts.assign(**{channel: self.counts[channel] * is_kept}),
        )

    def moved_to(self, offset: float) -> Record:
        """A copy on the standard time that is ``offset`` seconds ahead of UTC.

        Dates stay as they are, and so do stamps that nothing ties to UTC.
        """
        if self.is_daily or not self.is_zoned or np.isnan(offset):
            return self
        own_offset = np.nan_to_num(self.offset)
        hours_ahead = int(offset // HOUR - own_offset // HOUR)
        hours = self.sums.index + hours_ahead
        sums, counts = (table.set_axis(hours, axis=0) for table in (self.sums, self.counts))
        return replace(self, sums=sums, counts=counts, offset=offset)
