"""Giving each site the records of one weather station, within its period."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import chosen_column, column, labels
from ..core.errors import SoilingError, counted
from ..core.feedback import Feedback
from ..geodesy.neighbours import Neighbours
from ..geodesy.positions import positions
from ..targets import Targets, alike

Summary = Callable[[pd.DataFrame, float, float], dict]  # a station's records, first and last day


@dataclass(frozen=True)
class Matching:
    """How sites find their station: by the id in ``join_field``, or else the nearest."""

    station_field: str | None = None
    join_field: str | None = None
    max_km: float = 50.0


NEAREST = Matching()
_NO_STATION = "no station within MAX_KM, or with the site's id, has data in the site's period"


def station_columns(weather: pd.DataFrame, matching: Matching, feedback: Feedback) -> pd.DataFrame:
    """Each row's ``station``, ``lon`` and ``lat``. Without ids, each place is a station."""
    lonlat = np.full((len(weather), 2), np.nan)
    if isinstance(weather, gpd.GeoDataFrame) and not weather.geometry.isna().all():
        lonlat = positions(weather, "weather", feedback)
    table = pd.DataFrame(lonlat, columns=["lon", "lat"])
    ids = chosen_column(weather, matching.station_field, "station_id", "station", "site_id")
    if ids is None:
        return table.assign(
            station=(table.groupby(["lon", "lat"], dropna=False).ngroup() + 1).astype(str)
        )
    table["station"] = labels(ids)
    if count := int(table.station.isna().sum()):
        feedback.warn(f"Left out {counted(count, 'weather row')} with no station id.")
    return table


def summarise(
    targets: Targets,
    periods: np.ndarray,
    records: pd.DataFrame,
    matching: Matching,
    summary: Summary,
    fields: Sequence[str],
) -> pd.DataFrame:
    """A row per site: ``station``, ``km``, and ``fields`` from a ``summary`` of its records.

    ``records`` has the columns of ``station_columns``, and ``day``.
    """
    groups = dict(iter(records.sort_values("day", kind="stable").groupby("station")))
    if not groups:
        raise SoilingError(
            "The weather table has no row with a date and a value. Check its fields and filter."
        )
    stations = list(groups.values())
    chosen, km = _choose(targets, periods, groups, matching)
    values = np.full((len(targets), len(fields)), np.nan)
    for (station, first, last), rows in targets.feedback.each(
        list(alike(np.column_stack([chosen, periods])))
    ):
        own = stations[int(station)]
        if station >= 0 and len(own := own[own.day.between(first, last)]):
            ends = (
                first if np.isfinite(first) else own.day.min(),
                last if np.isfinite(last) else own.day.max(),
            )
            values[rows] = pd.Series(summary(own, *ends), dtype=float).reindex(fields)
    table = pd.DataFrame(values, columns=list(fields))
    table.insert(0, "km", km)
    table.insert(0, "station", np.array([*groups, None], dtype=object)[chosen])
    return table


def _choose(
    targets: Targets, periods: np.ndarray, stations: dict[str, pd.DataFrame], matching: Matching
) -> tuple[np.ndarray, np.ndarray]:
    """Each site's station, by its position or -1, and its distance."""
    chosen, km = np.full(len(targets), -1), np.full(len(targets), np.nan)
    if matching.join_field:
        wanted = labels(column(targets.layer, matching.join_field))[targets.rows]
        return pd.Index(list(stations), dtype=object).get_indexer(wanted), km
    places = np.array([rows[["lon", "lat"]].dropna().tail(1).mean() for rows in stations.values()])
    if np.isnan(places).all():
        if len(stations) > 1:
            raise SoilingError(
                f"The weather table has {len(stations)} stations but no coordinates. "
                "Set JOIN_FIELD to the sites' field that names each one's station."
            )
        targets.feedback.warn(
            "The weather has no coordinates: its one station is used for every site."
        )
        return chosen + 1, km
    days = [rows.day.to_numpy() for rows in stations.values()]
    for (first, last), rows in alike(periods):
        targets.feedback.check()
        active = [day.searchsorted(last, "right") > day.searchsorted(first) for day in days]
        if len(usable := np.flatnonzero(active & np.isfinite(places[:, 0]))):
            nearest, km[rows] = Neighbours(places[usable]).nearest(targets.lonlat[rows])
            chosen[rows] = usable[nearest]
    return np.where(km <= matching.max_km, chosen, -1), km


def warn_incomplete(targets: Targets, percent: pd.Series, why: str = _NO_STATION) -> None:
    """Count the sites with no record, and those with large gaps."""
    targets.warn_unknown(percent, "Every statistic", why)
    if count := int((percent < 90).sum()):
        targets.feedback.warn(
            f"The record is under 90% complete at {counted(count, 'site')}; see {percent.name}."
        )
