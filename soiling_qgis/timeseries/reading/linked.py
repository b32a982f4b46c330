"""A second table, such as rain or PM10, matched to the sites of a series and put on their clock."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.columns import needed_column
from ...core.dates import DAY, Times
from ...core.errors import SoilingError, counted, listed
from ...core.files import TableFile
from ...readers.rain_column import row_hours
from ...weather.daily_records import DailyRecord, screened
from ...weather.rain_rows import RainRows
from ...weather.rain_source import RainSource
from ...weather.station_matching import Station, nearest_stations, stations_named
from . import options
from .clock import HOUR, Clock, nominal_offset
from .hourly import hourly, site_zone, zone_name
from .places import Places
from .record import Record
from .site_series import UNNAMED, Chunk, Series

PM10_NAMES = ("pm10", "pm10_ugm3", "daily_mean_pm10_concentration")
TWO_CLOCKS = (
    "The stamps of one table have a time zone and those of the other have none, so the tables "
    "may be hours apart. Set TIME_ZONE."
)


def rain_records(
    series: Series, records: dict[str, Record], source: RainSource, clock: Clock
) -> dict[str, Record]:
    """The record that holds each site's rain: its own, unless the source has weather."""
    if source.weather is None:
        return records
    source = replace(source, date_order=series.date_order).opened(series.feedback)
    if source.is_grid:
        daily = _rain_in_cells(series, list(records), source)
    else:
        daily = _rain_at_stations(series, records, source, clock)
    for site, record in daily.items():
        if record.caution:
            series.note(site, f"The weather of {record.station} {record.caution}.")
    return {site: Record.of_days("rain", own.days, own.rain_mm) for site, own in daily.items()}


def _rain_in_cells(series: Series, sites: list[str], source: RainSource) -> dict[str, DailyRecord]:
    placed = [site for site in sites if np.isfinite(series.places.lonlat(site)).all()]
    if not placed:
        raise SoilingError("WEATHER is a grid, so the sites need positions. Give SITES.")
    rain = source.in_cells(
        np.array([series.places.lonlat(site) for site in placed]), series.feedback
    )
    if not rain.records:
        raise SoilingError("The grid in WEATHER has no rain at any site. Check what it covers.")
    daily = {site: rain.records[number] for site, number in zip(placed, rain.index) if number >= 0}
    if lacking := [site for site in sites if site not in daily]:
        how_many = counted(len(lacking), "site")
        series.feedback.warn(
            f"No rain for {how_many} ({listed(lacking)}): the grid has none there."
        )
    return daily


def _rain_at_stations(
    series: Series, records: dict[str, Record], source: RainSource, clock: Clock
) -> dict[str, DailyRecord]:
    """A day counts with any of its time steps, since a plant's logger may sleep at night."""
    stations = {rows.station: rows for rows in source.rows(series.feedback)}
    known = [rows.by_day(whole_days=False).as_station(rows.lonlat) for rows in stations.values()]
    chosen = _chosen(series, records, known, "rain")
    daily, places = [], []
    for site, name in chosen.items():
        rows = stations[name]
        local = _on_the_sites_clock(series, site, records[site], rows, clock)
        daily.append(replace(rows, clock=local).by_day(whole_days=False))
        is_placed = np.isfinite(rows.lonlat).all()
        places.append((rows.lonlat if is_placed else series.places.lonlat(site))[None])
    return dict(zip(chosen, screened(daily, places)))


def _on_the_sites_clock(
    series: Series, site: str, record: Record, rows: RainRows, clock: Clock
) -> np.ndarray:
    """The rows' times in the site's standard time. Dates are never moved."""
    if not (rows.clock % DAY).any():
        return rows.clock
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
    return local - clock.marks_end(is_toa5=False)


def pm10_records(
    series: Series,
    records: dict[str, Record],
    table: pd.DataFrame | TableFile,
    field: str | None,
    clock: Clock,
) -> dict[str, Record]:
    """Each site's record of the channel ``pm10``, from another table."""
    other = second_table(series, table)

    def channels(chunk: Chunk) -> dict[str, np.ndarray]:
        cells = needed_column(chunk.cells, "PM10_FIELD", field, *PM10_NAMES)
        return {"pm10": other.quantity(cells, "particulates")}

    stations = hourly(other, channels, _second_clock(series, records, clock))
    return _linked(series, records, other, stations, "pm10")


def second_table(series: Series, table: pd.DataFrame | TableFile) -> Series:
    """Another table of the run. Its fields must have their usual names."""
    return Series(table, date_order=series.date_order, feedback=series.feedback)


def _second_clock(series: Series, sites: Iterable[str], clock: Clock) -> Clock:
    """The clock of a second table: the run's, in the sites' time zone if they all share one."""
    zones = {zone_name(series, site, clock) for site in sites}
    zone = zones.pop() if len(zones) == 1 else clock.zone
    stamps = "standard" if clock.stamps == "daylight" and zone is None else clock.stamps
    return Clock(zone=zone, stamps=stamps, stamp_at=clock.stamp_at)


def _linked(
    series: Series,
    records: dict[str, Record],
    other: Series,
    stations: dict[str, Record],
    channel: str,
) -> dict[str, Record]:
    usable = {name: record for name, record in stations.items() if record.has(channel)}
    chosen = matched(series, records, usable, other.places, channel)
    linked = {}
    for site, station in chosen.items():
        own, theirs = records[site], stations[station]
        if theirs.only_utc and not theirs.is_daily and not own.is_zoned and np.isnan(own.offset):
            series.note(site, TWO_CLOCKS)
        for text in other.notes[station]:
            series.note(site, text)
        linked[site] = theirs.moved_to(own.offset)
    for station in set(stations) - set(usable):
        for text in other.notes[station]:
            series.warn_once(text)
    return linked


def matched(
    series: Series,
    sites: Iterable[str] | Mapping[str, Record],
    stations: Iterable[str] | Mapping[str, Record],
    places: Places,
    what: str,
) -> dict[str, str]:
    """Each site's station: the one with its id, else that of ``nearest_stations``.

    Given their records, a station must cover the site's period to be preferred for its nearness.
    """
    if not (isinstance(sites, Mapping) and isinstance(stations, Mapping)):
        sites, stations = list(sites), list(stations)
    known = [Station(name, _days(stations, name, what), places.lonlat(name)) for name in stations]
    return _chosen(series, sites, known, what)


def _chosen(
    series: Series, sites: Iterable[str] | Mapping[str, Record], known: list[Station], what: str
) -> dict[str, str]:
    names = list(sites)
    periods = np.array([_days(sites, site, what="")[[0, -1]] for site in names]).reshape(-1, 2)
    lonlat = np.reshape([series.places.lonlat(site) for site in names], (-1, 2))
    numbers = stations_named(names, known)
    others = numbers < 0
    nearest, km = nearest_stations(
        lonlat[others], periods[others], known, options.FARTHEST_KM, series.feedback
    )
    # Once stations are matched by id, another site may borrow one only if it is known to be near.
    if not others.all():
        nearest[np.isnan(km)] = -1
    numbers[others] = nearest
    chosen = {site: known[number].name for site, number in zip(names, numbers) if number >= 0}

    borrowed = [
        f"{site} from {station}"
        for site, station in chosen.items()
        if station not in (site, UNNAMED)
    ]
    if borrowed:
        series.feedback.info(f"Taking {what} for {listed(borrowed, most=50)}.")
    if lacking := [site for site in names if site not in chosen]:
        how_many = counted(len(lacking), "site")
        series.feedback.warn(
            f"No {what} for {how_many} ({listed(lacking)}): no station has the site's id or lies "
            f"within {options.FARTHEST_KM} km with data in its period."
        )
    return chosen


def _days(records: Iterable[str] | Mapping[str, Record], name: str, what: str) -> np.ndarray:
    """A record's days with a value of the channel ``what``, if it has that channel.

    Without records, all share one day, so that only the distance counts.
    """
    if not isinstance(records, Mapping):
        return np.zeros(1)
    record = records[name]
    has_value = record.counts[what].to_numpy() > 0 if what in record.counts else slice(None)
    return np.unique(record.days[has_value]).astype(float)
