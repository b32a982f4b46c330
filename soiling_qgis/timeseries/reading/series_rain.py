"""A series' rain: hour by hour from a column of its own, or day by day from its WEATHER.

``weather`` reads and screens it. Only the sites' ids and clocks are known here.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.columns import key
from ...core.dates import DAY, Times
from ...core.errors import SoilingError, counted, listed
from ...core.messages import Message, Remedy, message_of
from ...readers.rain_column import logged_rain, rain_cells, rain_note, row_hours
from ...readers.rain_depths import DROPPED, LISTS_ONLY_RAIN, gauge_depths
from ...readers.weather.format import is_imported
from ...readers.weather.own import table_origin
from ...weather.daily_records import DailyRecord, screened
from ...weather.inputs import grids_of, long_table, needs_import, path_of
from ...weather.rain_source import RainSource
from ...weather.station_rows import RainRows
from .clock import HOUR, Clock, nominal_offset
from .hourly import site_zone
from .record import Record
from .second_tables import TWO_CLOCKS, matched
from .site_series import UNNAMED, SiteSeries


@dataclass
class RainColumn:
    """The rain in the series' own table.

    The table is read a part at a time, but only the whole record shows whether its readings are
    depths or running totals. So they are kept as logged, and ``settle`` converts them at the end.
    """

    series: SiteSeries
    source: RainSource

    def channel(self, cells: pd.DataFrame) -> dict[str, np.ndarray]:
        """The channel ``rain`` as logged, in mm; empty if the table has none."""
        source, screen = self.source, self.series.screen
        column = rain_cells(cells, source.rain_field)
        if column is None:
            return {}
        once = replace(self.series.feedback, warn=self.series.warn_once)
        try:
            logged = logged_rain(cells, column, source.rain_units, once, screen.parsed)
        except SoilingError as error:
            if source.rain_field or key(column.name) in ("rain", "precipitation"):
                raise
            self.series.warn_once(f"'{column.name}' is not used. " + message_of(error))
            return {}
        screen.count(f"with a fill value in '{column.name}'", column, logged.is_fill)
        self._name, self._hours = str(column.name), (logged.rate_hours, logged.window_hours)
        self._unit_known = np.all(table_origin(cells, column.name, source.rain_units)["unit_known"])
        self._holds_depths = is_imported(cells) and column.name == "rain_mm"
        return {"rain": logged.mm}

    def settle(self, records: dict[str, Record]) -> None:
        """Give each record its channel ``rain``, as screened depths in mm."""
        sites = [site for site, record in records.items() if "rain" in record.rows.values]
        daily = []
        for site in sites:
            self.series.feedback.check()
            records[site] = record = self._with_depths(site, records[site])
            name, mm = self._name if site == UNNAMED else site, record.total("rain").to_numpy()
            daily.append(DailyRecord.of_rain(name, record.days, mm, bool(self._unit_known)))
        places = [self.series.places.lonlat(site)[None] for site in sites]
        for site, own in zip(sites, screened(daily, places)):
            if own.caution:
                self.series.note(site, Message("The record in '{}' {}.", self._name, own.caution))
                records[site] = records[site].without_days("rain", own.days[np.isnan(own.rain_mm)])

    def _with_depths(self, site: str, record: Record) -> Record:
        seconds, logged = _one_per_stamp(record)
        kind = self.source.rain_kind
        if self._holds_depths and kind == "auto":  # its blanks are gaps
            kind, logged = "depth", np.nan_to_num(logged, nan=DROPPED)
        rate_hours, window_hours = self._hours
        depths = gauge_depths(
            seconds,
            logged,
            record.row_hours,
            kind,
            rate_hours=rate_hours,
            window_hours=window_hours,
            may_be_list=len(record.rows.values) == 1 and record.sums.columns.empty,
        )
        for note in [LISTS_ONLY_RAIN] * depths.is_list + depths.notes:
            self.series.note(site, rain_note(self._name, note))
        record = record.with_channel("rain", seconds, depths.mm)
        return record.with_zeros_between() if depths.is_list else record


def _one_per_stamp(record: Record) -> tuple[np.ndarray, np.ndarray]:
    """One reading for each stamp: the largest of an instant, or the sum of a date's showers."""
    seconds, logged = record.rows.seconds, record.rows.values["rain"]
    if np.diff(seconds).all():
        return seconds, logged
    rows = pd.DataFrame({"second": seconds, "rain": logged}).drop_duplicates()
    one = rows.groupby("second").rain.max()
    if record.is_daily:
        one.update(rows[rows.rain >= 0].groupby("second").rain.sum())
    return one.index.to_numpy(), one.to_numpy()


def daily_rain(
    series: SiteSeries, records: dict[str, Record], source: RainSource, clock: Clock
) -> dict[str, pd.Series]:
    """Each site's mm by day number, NaN where unknown: its own, unless the source has weather."""
    if source.weather is None:
        return {
            site: own.daily_total("rain") for site, own in records.items() if "rain" in own.sums
        }
    source = replace(source, date_order=series.date_order)
    if path_of(source.weather) and not (grids_of(source.weather) or needs_import(source.weather)):
        table = long_table(source.weather, series.date_order, series.feedback)
        source = replace(source, weather=table)
    source = source.opened(series.feedback)
    if source.is_grid:
        daily = _rain_in_cells(series, list(records), source)
    else:
        daily = _rain_at_stations(series, records, source, clock)
    for site, record in daily.items():
        if record.caution:
            series.note(site, Message("The weather of {} {}.", record.station, record.caution))
    return {site: pd.Series(own.rain_mm, own.days) for site, own in daily.items()}


def _rain_in_cells(
    series: SiteSeries, sites: list[str], source: RainSource
) -> dict[str, DailyRecord]:
    placed = [site for site in sites if np.isfinite(series.places.lonlat(site)).all()]
    if not placed:
        raise SoilingError(
            Message("{WEATHER} is a grid, so the sites need positions.") + Remedy("Give {SITES}.")
        )
    rain = source.in_cells(
        np.array([series.places.lonlat(site) for site in placed]), series.feedback
    )
    if not rain.records:
        raise SoilingError(
            Message("The grid in {WEATHER} has no rain at any site. Check what it covers.")
        )
    daily = {site: rain.records[number] for site, number in zip(placed, rain.index) if number >= 0}
    if lacking := [site for site in sites if site not in daily]:
        how_many = counted(len(lacking), "site")
        series.feedback.warn(
            f"No rain for {how_many} ({listed(lacking)}): the grid has none there."
        )
    return daily


def _rain_at_stations(
    series: SiteSeries, records: dict[str, Record], source: RainSource, clock: Clock
) -> dict[str, DailyRecord]:
    """A day counts with any of its time steps, since a plant's logger may sleep at night."""
    stations = {rows.station: rows for rows in source.rows(series.feedback)}
    known = [rows.by_day(whole_days=False).as_station(rows.lonlat) for rows in stations.values()]
    chosen = matched(series, records, known, "rain")
    is_toa5 = bool(source.weather.attrs.get("toa5"))
    daily, places = [], []
    for site, name in chosen.items():
        rows = stations[name]
        local = _on_the_sites_clock(series, site, records[site], rows, clock, is_toa5)
        daily.append(replace(rows, clock=local).by_day(whole_days=False))
        is_placed = np.isfinite(rows.lonlat).all()
        places.append((rows.lonlat if is_placed else series.places.lonlat(site))[None])
    return dict(zip(chosen, screened(daily, places)))


def _on_the_sites_clock(
    series: SiteSeries, site: str, record: Record, rows: RainRows, clock: Clock, is_toa5: bool
) -> np.ndarray:
    """The rows' times in the site's standard time. No zone moves a date."""
    if not (rows.clock % DAY).any():
        # A logger writes a day's total as the next day begins.
        return rows.clock - (is_toa5 and clock.marks_end(is_toa5))
    is_daily = row_hours(rows.clock) == 24
    offset = record.offset
    if np.isnan(offset) and (clock.stamps == "utc" or (rows.utc_offset == 0).all()):
        if not (record.is_zoned or is_daily):
            series.note(site, TWO_CLOCKS)
        offset = np.nan if record.is_zoned else nominal_offset(rows.lonlat[0])
    times = Times(rows.clock, rows.utc_offset, "auto")
    local = clock.standard(times, site_zone(series, site, clock), offset)
    if is_daily:  # local midnight, written in UTC, is 23:00 standard time in summer
        return local + HOUR * (local != rows.clock)
    return local - clock.marks_end(is_toa5)
