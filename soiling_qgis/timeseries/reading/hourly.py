"""Readings at any interval, reduced to local hours as the table is read."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.core.groupby import DataFrameGroupBy

from ...core.dates import DAY
from ...core.errors import SoilingError, counted, listed
from ...core.messages import Remedy, message_of
from .clock import HOUR, Clock, nominal_offset, standard_offset, time_zone
from .record import Record
from .repeats import Rows, SeenRows, fingerprints
from .site_series import Chunk, SiteSeries

Channels = Callable[[Chunk], Mapping[str, np.ndarray]]
# Only the whole record shows a ratio's unit, and whether rain is a depth or a total.
_ROW_BY_ROW = ("ratio", "rain")
# One integer key stands for a site and an hour: site * _SITE + hour + _SITE / 2. The last term
# keeps hours before 1970 within their site's range.
_SITE = 2**32
_MOST_STAMPS_A_DAY = 1.25  # on average, in a table of days


class _Hours(NamedTuple):
    """Tables with a row per key."""

    sums: pd.DataFrame
    counts: pd.DataFrame
    stamps: pd.DataFrame  # the first as ``written``, and its ``offset``

    def of_site(self, number: int) -> _Hours:
        """The rows of one site, which stand together because the keys are sorted."""
        key_range = [number * _SITE, (number + 1) * _SITE]
        start, stop = self.sums.index.searchsorted(key_range)
        return _Hours(*(table.iloc[start:stop] for table in self))


def hourly(series: SiteSeries, channels: Channels, clock: Clock) -> dict[str, Record]:
    """Each site's record of the numbers that ``channels`` takes from the rows.

    The channels ``ratio`` and ``rain`` are left in ``Record.rows``, until they are settled.
    """
    return _Reduction(series, channels, clock).records()


def zone_name(series: SiteSeries, site: str, clock: Clock) -> str | None:
    """The site's own time zone, else the run's."""
    own = series.places.attribute(site, "time_zone", "timezone", "tz")
    return clock.zone if own is None else str(own)


def site_zone(series: SiteSeries, site: str, clock: Clock) -> datetime.tzinfo | None:
    """The zone that ``zone_name`` names."""
    return time_zone(zone_name(series, site, clock))


class _Reduction:
    def __init__(self, series: SiteSeries, channels: Channels, clock: Clock) -> None:
        self._series, self._channels, self._clock = series, channels, clock
        self._numbers: dict[str, int] = {}
        self._seen: dict[str, SeenRows] = {}
        self._assumed: list[str] = []  # the sites whose zone comes from their longitude

    def records(self) -> dict[str, Record]:
        series = self._series
        parts = [self._reduced(chunk) for chunk in series.chunks()]
        sums, counts, stamps = (_grouped_by_key(tables) for tables in zip(*parts))
        del parts
        every_site = _Hours(sums.sum(), counts.sum(), stamps.min())
        records = {
            site: self._record(site, every_site.of_site(number))
            for site, number in self._numbers.items()
            if site not in series.failed
        }
        series.warn_of_repeats(sum(record.repeated for record in records.values()))
        if self._assumed:
            series.feedback.warn(
                f"The stamps of {listed(self._assumed)} are UTC, and the time zone is taken from "
                "the longitude, which can be an hour out." + Remedy("Set {TIME_ZONE}.")
            )
        return records

    def _reduced(self, chunk: Chunk) -> _Hours:
        size = len(chunk.cells)
        values = dict(self._channels(chunk))
        prints = fingerprints(values.values(), size)
        by_row = {name: values.pop(name) for name in _ROW_BY_ROW if name in values}
        keys = np.zeros(size, np.int64)
        offsets = np.zeros(size)
        new = np.zeros(size, bool)
        codes = chunk.sites.codes
        for code, rows in pd.Series(codes).groupby(codes).indices.items():
            site = chunk.sites.categories[code]
            seconds, offsets[rows] = self._local(site, chunk, rows)
            number = self._numbers.setdefault(site, len(self._numbers))
            keys[rows] = number * _SITE + _SITE // 2 + seconds // HOUR
            own = {name: column[rows] for name, column in by_row.items()}
            unseen = self._seen.setdefault(site, SeenRows()).add(seconds, prints[rows], own)
            new[rows[unseen]] = True
        readings = pd.DataFrame(values, index=range(size))[new].groupby(keys[new])
        stamps = pd.DataFrame({"written": chunk.times.clock, "offset": offsets})
        counts = readings.count().assign(rows=readings.size()).astype(np.int32)
        return _Hours(readings.sum(), counts, stamps[new].groupby(keys[new]).min())

    def _local(self, site: str, chunk: Chunk, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A second of local time within each row's interval, and its stamp's offset."""
        series, clock = self._series, self._clock
        local, offsets = chunk.times.clock[rows], chunk.times.offset[rows]
        try:
            zone, lon = site_zone(series, site, clock), series.places.lonlat(site)[0]
            local, offsets = clock.local(local, offsets, zone, lon)
        except SoilingError as error:
            series.failed[site] = message_of(error)
        return np.floor(local).astype(np.int64) - clock.marks_end(series.is_toa5), offsets

    def _record(self, site: str, tables: _Hours) -> Record:
        seen = self._seen.pop(site)
        rows = seen.rows()
        distinct = rows.seconds[np.r_[True, np.diff(rows.seconds) > 0]]
        self._note_shared_stamps(site, len(rows.seconds) - len(distinct))
        day_count = 1 + int(np.count_nonzero(np.diff(distinct // DAY)))
        is_daily = len(distinct) <= _MOST_STAMPS_A_DAY * day_count

        read = tables.sums.index.to_numpy() % _SITE - _SITE // 2
        offset, shift = self._offset(site, tables.stamps, is_daily)
        hours = read + shift
        if is_daily:
            hours = self._days(hours, tables.stamps, offset) * 24 + 12
        at = read.searchsorted(rows.seconds // HOUR)
        seconds = hours[at] * HOUR + (0 if is_daily else rows.seconds % HOUR)
        sums = tables.sums.groupby(hours).sum()
        return Record(
            sums=sums,
            counts=tables.counts.groupby(hours).sum(),
            rows=_in_order(Rows(seconds, rows.values)),
            is_daily=is_daily,
            is_timed=bool((tables.stamps.written % DAY).any()),
            step_hours=_usual_step(sums.index.to_numpy(), 24 if is_daily else 1),
            row_hours=24 if is_daily else _usual_step(distinct / HOUR, 1),
            offset=offset,
            is_zoned=bool(tables.stamps.offset.notna().any()),
            repeated=seen.repeated,
        )

    def _offset(self, site: str, stamps: pd.DataFrame, is_daily: bool) -> tuple[float, np.ndarray]:
        """The site's standard offset from UTC in seconds, and the hours to add to each of its rows.

        Without a named zone, stamps with an offset were only brought to UTC as they were read,
        since it takes the whole record to show which offset is the standard one.
        """
        zone = site_zone(self._series, site, self._clock)
        no_shift = np.zeros(len(stamps), np.int64)
        if zone is not None:
            return standard_offset(zone, stamps.written.iloc[0]), no_shift
        offset = stamps.offset.min()
        if offset == 0:
            offset = nominal_offset(self._series.places.lonlat(site)[0])
            if np.isfinite(offset) and not is_daily and self._clock.basis == "standard":
                self._assumed.append(site)
        if self._clock.basis == "solar":
            return offset, no_shift
        is_zoned = stamps.offset.notna().to_numpy()
        whole_hours = int(np.nan_to_num(offset) // HOUR)
        return offset, is_zoned * whole_hours

    def _days(self, hours: np.ndarray, stamps: pd.DataFrame, offset: float) -> np.ndarray:
        """The day that each row of a daily table is for.

        A value stamped at midnight is for that date in any zone, but a logger writes a day's
        values as the next day begins. Another stamp may be local midnight in UTC, which daylight
        saving puts at 23:00 standard time.
        """
        written = stamps.written.to_numpy()
        if self._series.is_toa5 and self._clock.marks_end(is_toa5=True):
            written = written - 1
        in_utc = (stamps.offset == 0).to_numpy() & np.isfinite(offset)
        moved = in_utc & (stamps.written.to_numpy() % DAY > 0)
        return np.where(moved, (hours + 1) // 24, written // DAY).astype(np.int64)

    def _note_shared_stamps(self, site: str, count: int) -> None:
        if count:
            self._series.note(
                site,
                f"In {counted(count, 'row')}, the stamp is that of another row but the values "
                "differ, so they are averaged."
                + Remedy(
                    "If the time of day has a column of its own, set {TIME_FIELD}; if the rows are "
                    "of different sites, set {SITE_FIELD}."
                ),
            )


def _grouped_by_key(tables: Iterable[pd.DataFrame]) -> DataFrameGroupBy:
    return pd.concat(tables).groupby(level=0)


def _usual_step(hours: np.ndarray, otherwise: float) -> float:
    """The usual hours between readings, as the lower median of the steps.

    If any day has several readings, only the steps within days count, since a logger may sleep at
    night.
    """
    steps = np.diff(hours)
    within_a_day = steps[np.diff(hours // 24) == 0]
    if len(within_a_day):
        steps = within_a_day
    elif otherwise < 24:
        return otherwise
    if not len(steps):
        return otherwise
    return float(np.quantile(steps, 0.5, method="lower"))


def _in_order(rows: Rows) -> Rows:
    if not rows.values:
        return Rows(np.empty(0, np.int64), {})
    if (np.diff(rows.seconds) >= 0).all():
        return rows
    order = rows.seconds.argsort(kind="stable")
    values = {name: column[order] for name, column in rows.values.items()}
    return Rows(rows.seconds[order], values)
