"""Another table of a run, such as weather or washes, and which of its stations serves each site."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from ...core.errors import counted, listed
from ...core.files import TableFile
from ...core.messages import Remedy
from ...weather.station_matching import Station, named_or_nearest
from . import options
from .record import Record
from .site_series import UNNAMED, SiteSeries

PM10_NAMES = ("pm10", "pm10_ugm3", "daily_mean_pm10_concentration")
TWO_CLOCKS = (
    "The stamps of one table have a time zone and those of the other have none, so the tables may "
    "be hours apart." + Remedy("Set {TIME_ZONE}.")
)


def second_table(series: SiteSeries, table: pd.DataFrame | TableFile) -> SiteSeries:
    """Another table of the run. Its fields must have their usual names."""
    return SiteSeries(table, date_order=series.date_order, feedback=series.feedback)


def placed_stations(table: SiteSeries, names: Iterable[str]) -> list[Station]:
    """Some sites of a table, as stations that are chosen by their id and distance alone."""
    return [Station(name, np.zeros(1), table.places.lonlat(name)) for name in names]


def matched(
    series: SiteSeries,
    sites: Iterable[str] | Mapping[str, Record],
    stations: Sequence[Station],
    what: str,
) -> dict[str, str]:
    """The name of each site's station. ``what`` says in the log what is taken from it.

    Given the sites' records, a station must cover a site's period to be preferred for its nearness.
    """
    names = list(sites)
    periods = np.zeros((len(names), 2))
    if isinstance(sites, Mapping):
        periods = np.reshape([record.days[[0, -1]] for record in sites.values()], (-1, 2))
    lonlat = np.reshape([series.places.lonlat(site) for site in names], (-1, 2))
    numbers = named_or_nearest(
        names, lonlat, periods.astype(float), stations, options.FARTHEST_KM, series.feedback
    )
    chosen = {site: stations[number].name for site, number in zip(names, numbers) if number >= 0}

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
