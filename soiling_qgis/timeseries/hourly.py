"""Readings at any interval, reduced to local hours as the table is read."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.dates import DAY
from ..core.errors import SoilingError, listed
from .clock import HOUR, Clock, nominal_offset, standard_offset, time_zone
from .series import Chunk, Series

Channels = Callable[[pd.DataFrame], Mapping[str, np.ndarray]]
_SITE = 2**32  # a key is site * _SITE + hour + _SITE / 2


@dataclass(frozen=True)
class Record:
    """One site's hours. The tables have a row per local hour since 1970, a column per channel."""

    sums: pd.DataFrame
    counts: pd.DataFrame  # of readings; the column "rows" counts them all
    days: np.ndarray  # of each hour
    step_hours: float  # the usual time from one row to the next
    offset: float  # of local standard time from UTC in seconds; NaN if nothing says
    only_utc: bool  # the hours are UTC, since nothing gives the site's zone

    @property
    def is_daily(self) -> bool:
        return self.step_hours >= 20

    def mean(self, channel: str) -> pd.Series:
        """NaN in the hours without a reading."""
        return self.total(channel) / self.counts.get(channel, np.nan)

    def total(self, channel: str) -> pd.Series:
        if channel not in self.sums:
            return pd.Series(np.nan, self.sums.index)
        return self.sums[channel].where(self.counts[channel] > 0)

    def daily_total(self, channel: str) -> pd.Series:
        return self.total(channel).groupby(self.days).sum(min_count=1).round(9)

    def daily_mean(self, channel: str) -> pd.Series:
        return self.mean(channel).groupby(self.days).mean()


def hourly(series: Series, channels: Channels, clock: Clock) -> dict[str, Record]:
    """Each site's record of the numbers that ``channels`` takes from the rows."""
    numbers: dict[str, int] = {}
    parts = [_reduced(series, chunk, channels, clock, numbers) for chunk in series.chunks()]
    sums, counts, stamps = (pd.concat(tables).groupby(level=0) for tables in zip(*parts))
    del parts
    tables = sums.sum(), counts.sum(), stamps.min()
    edges = tables[0].index.searchsorted(np.arange(len(numbers) + 1) * _SITE)
    assumed: list[str] = []
    records = {
        site: _record(series, site, clock, assumed, *(table.iloc[start:end] for table in tables))
        for site, start, end in zip(numbers, edges, edges[1:])
        if site not in series.failed
    }
    if assumed:
        series.feedback.warn(
            f"The stamps of {listed(assumed)} are UTC, and the time zone is taken from the "
            "longitude, which can be an hour out. Set TIME_ZONE."
        )
    return records


def _zone(series: Series, site: str, clock: Clock) -> datetime.tzinfo | None:
    own = series.places.attribute(site, "time_zone", "timezone", "tz")
    return time_zone(clock.zone if own is None else own)


def _reduced(
    series: Series, chunk: Chunk, channels: Channels, clock: Clock, numbers: dict[str, int]
) -> tuple[pd.DataFrame, ...]:
    cells, sites, times = chunk
    keys, offsets = np.zeros(len(cells), np.int64), np.full(len(cells), np.nan)
    for code, rows in pd.Series(sites.codes).groupby(sites.codes).indices.items():
        site, local = sites.categories[code], times.clock[rows]
        try:
            zone, lon = _zone(series, site, clock), series.places.lonlat(site)[0]
            local, offsets[rows] = clock.local(local, times.offset[rows], zone, lon)
        except SoilingError as error:
            series.failed[site] = str(error)
        hours = ((local - (clock.stamp_at == "end")) // HOUR).astype(np.int64)
        keys[rows] = numbers.setdefault(site, len(numbers)) * _SITE + _SITE // 2 + hours
    values = pd.DataFrame(dict(channels(cells)), index=range(len(cells))).groupby(keys)
    stamps = pd.DataFrame({"written": times.clock, "offset": offsets}).groupby(keys)
    return values.sum(), values.count().assign(rows=values.size()).astype(np.int32), stamps.min()


def _record(
    series: Series,
    site: str,
    clock: Clock,
    assumed: list[str],
    sums: pd.DataFrame,
    counts: pd.DataFrame,
    stamps: pd.DataFrame,
) -> Record:
    hours, written = sums.index.to_numpy() % _SITE - _SITE // 2, stamps.written.to_numpy()
    step = float(np.median(np.diff(hours))) if len(hours) > 1 else 24.0
    zone, zoned = _zone(series, site, clock), stamps.offset.notna().to_numpy()
    offset = standard_offset(zone, written[0]) if zone else stamps.offset.min()
    if zone is None and offset == 0:
        offset = nominal_offset(series.places.lonlat(site)[0])
        assumed += [site] * bool(np.isfinite(offset) and step < 20 and clock.basis == "standard")
    if zone is None and clock.basis == "standard":
        hours = hours + zoned * int(np.nan_to_num(offset) // HOUR)
    days = hours // 24
    if step >= 20:
        # A day's value stamped at midnight is for that date in any zone. Another stamp may be
        # local midnight in UTC, which daylight saving puts at 23:00 standard time.
        moved = zoned & (written % DAY > 0) & (stamps.offset == 0).to_numpy() & np.isfinite(offset)
        days = np.where(moved, (hours + 1) // 24, written // DAY).astype(np.int64)
        hours = days * 24 + 12
    only_utc = bool(zoned.any() and np.isnan(offset))
    sums, counts = (table.set_axis(hours, axis=0) for table in (sums, counts))
    return Record(sums, counts, days, step, offset, only_utc)
