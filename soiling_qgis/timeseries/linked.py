"""A second table, such as rain or PM10, matched to the sites of a series."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core import LIGHT_RAIN_MM
from ..core.columns import chosen_column, needed_column
from ..core.errors import counted, listed
from ..core.files import TableFile
from ..geodesy.ellipsoid import geodesic_km
from .clock import Clock
from .hourly import Record, hourly
from .places import Places
from .series import UNNAMED, Series

FARTHEST_KM = 50
RAIN_NAMES = ("rain_mm", "precipitation_mm", "precip_mm", "rain_in", "rain", "precipitation")
PM10_NAMES = ("pm10", "pm10_ugm3", "daily_mean_pm10_concentration")
_KINDS = {
    "rain": ("RAIN_FIELD", RAIN_NAMES, "RAIN_UNITS"),
    "pm10": ("PM10_FIELD", PM10_NAMES, "particulates"),
}


@dataclass(frozen=True)
class Rain:
    """Where rain comes from: the table ``weather``, or else the series itself."""

    weather: pd.DataFrame | TableFile | None = None
    rain_field: str | None = None
    rain_units: str = "auto"
    rain_mm: float = LIGHT_RAIN_MM  # a day with more is rainy

    def rain_channel(self, series: Series, cells: pd.DataFrame) -> dict[str, np.ndarray]:
        """The series' own rain, if it has any and there is no other table."""
        own = chosen_column(cells, self.rain_field, *RAIN_NAMES) if self.weather is None else None
        return {} if own is None else {"rain": series.quantity(own, "RAIN_UNITS", self.rain_units)}

    def rain_records(
        self, series: Series, records: dict[str, Record], zone: str | None = None
    ) -> dict[str, Record]:
        """The record that holds each site's rain."""
        if self.weather is None:
            return records
        return linked_records(
            series, records, self.weather, "rain", self.rain_field, self.rain_units, zone
        )


def linked_records(
    series: Series,
    sites: Iterable[str],
    table: pd.DataFrame | TableFile,
    channel: str,
    field: str | None,
    unit: str = "auto",
    zone: str | None = None,
) -> dict[str, Record]:
    """Each site's record of the channel ``rain`` or ``pm10``, from another table."""
    parameter, usual, kind = _KINDS[channel]
    other = Series(table, date_order=series.date_order, feedback=series.feedback)

    def read(cells: pd.DataFrame) -> dict:
        return {channel: other.quantity(needed_column(cells, parameter, field, *usual), kind, unit)}

    records = hourly(other, read, Clock(zone=zone))
    stations = [name for name, record in records.items() if record.counts[channel].any()]
    chosen = matched(series, sites, stations, other.places, channel)
    return {site: records[station] for site, station in chosen.items()}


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
