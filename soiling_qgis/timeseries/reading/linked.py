"""A second table, such as rain or PM10, matched to the sites of a series and put on their clock."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core import LIGHT_RAIN_MM
from ...core.columns import needed_column
from ...core.errors import counted, listed
from ...core.files import TableFile
from ...geodesy.ellipsoid import geodesic_km
from .clock import Clock
from .gauges import RAIN_NAMES, Gauge
from .hourly import hourly, zone_name
from .places import Places
from .record import Record
from .site_series import UNNAMED, Chunk, Series

FARTHEST_KM = 50
PM10_NAMES = ("pm10", "pm10_ugm3", "daily_mean_pm10_concentration")
TWO_CLOCKS = (
    "The stamps of one table have a time zone and those of the other have none, so the tables "
    "may be hours apart. Set TIME_ZONE."
)


@dataclass(frozen=True)
class Rain:
    """Where rain comes from: the table ``weather``, or else the series itself."""

    weather: pd.DataFrame | TableFile | None = None
    rain_field: str | None = None
    rain_units: str = "auto"
    rain_mm: float = LIGHT_RAIN_MM  # a day with more is rainy
    rain_kind: str = "auto"

    def gauge(self, series: Series) -> Gauge:
        """The reader of a table's rain."""
        return Gauge(series, self.rain_field, self.rain_units, self.rain_kind)

    def rain_records(
        self, series: Series, records: dict[str, Record], clock: Clock
    ) -> dict[str, Record]:
        """The record that holds each site's rain."""
        if self.weather is None:
            return records
        other = second_table(series, self.weather)
        gauge = self.gauge(other)

        def channels(chunk: Chunk) -> dict[str, np.ndarray]:
            found = gauge.channel(chunk.cells)
            if not found:
                needed_column(chunk.cells, "RAIN_FIELD", None, *RAIN_NAMES)
            return found

        stations = hourly(other, channels, _second_clock(series, records, clock))
        gauge.settle(stations)
        return _linked(series, records, other, stations, "rain")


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
    """Stamps without an offset mean the same in every table. The zone is the sites', if one."""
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
    usable = [name for name, record in stations.items() if record.has(channel)]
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
    series: Series, sites: Iterable[str], stations: list[str], places: Places, what: str
) -> dict[str, str]:
    """Each site's station: the one with its id, else the nearest, else the only one."""
    sites, lonlat = list(sites), np.array([places.lonlat(s) for s in stations]).reshape(-1, 2)
    by_id = any(site in stations for site in sites)
    chosen = {}
    for site in sites:
        km = geodesic_km(series.places.lonlat(site), lonlat) if stations else np.empty(0)
        if site in stations:
            chosen[site] = site
        elif (km <= FARTHEST_KM).any():
            chosen[site] = stations[int(np.nanargmin(km))]
        elif len(stations) == 1 and np.isnan(km[0]) and not by_id:
            chosen[site] = stations[0]
    if borrowed := [f"{a} from {b}" for a, b in chosen.items() if b not in (a, UNNAMED)]:
        series.feedback.info(f"Taking {what} for {listed(borrowed, 50)}.")
    if lacking := [site for site in sites if site not in chosen]:
        series.feedback.warn(
            f"No {what} for {counted(len(lacking), 'site')} ({listed(lacking)}): no station has "
            f"the site's id or lies within {FARTHEST_KM} km."
        )
    return chosen
