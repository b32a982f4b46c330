"""Which weather stations serve each site: the nearest with an adequate record, and those near."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from ..core.columns import column, labels
from ..core.errors import SoilingError, counted, listed
from ..core.feedback import Feedback
from ..core.messages import Message, Remedy
from ..geodesy.ellipsoid import cartesian_km, geodesic_km
from ..sites.targets import Targets, distinct_rows

if TYPE_CHECKING:
    from ..geodesy.neighbours import Neighbours

Summary = Callable[[pd.DataFrame, float, float], dict]  # a station's records, first and last day
Shares = tuple[np.ndarray, np.ndarray, np.ndarray]  # site, station and share, in order of site

ADEQUATE_SHARE = 0.8  # of the days in a period
WHOLE_YEAR_DAYS = 360  # a record that spans fewer misses part of a season
_FEW_PAIRS = 30_000  # of a site and a station: measuring all is quicker than importing scipy
_MOST_STATIONS = 6  # that share one site
_NO_STATION = Message(
    "no station within {MAX_KM}, or with the site's id, has data in the site's period"
)


class Station(NamedTuple):
    """One station's records."""

    name: str
    days: np.ndarray  # those that have a value, each once and in order, since 1970
    lonlat: np.ndarray  # its latest place; NaN if it has none
    typical: bool = False  # a typical year stands for any period
    table: pd.DataFrame = pd.DataFrame()  # of all stations
    rows: np.ndarray = np.empty(0, int)  # its own in that table, in order of time

    @property
    def records(self) -> pd.DataFrame:
        """Its own rows. Most stations serve no site, so they are copied only on demand."""
        return self.table.take(self.rows)


def stations_in(records: pd.DataFrame) -> list[Station]:
    """The stations that have any value, in order of their names.

    ``records`` has ``station``, ``lon``, ``lat``, ``typical``, ``day``, and ``recorded``, which is
    false for a row with no value.
    """
    stations = []
    day, recorded = records.day.to_numpy(), records.recorded.to_numpy()
    lon, lat = records.lon.to_numpy(), records.lat.to_numpy()
    typical = records.typical.to_numpy()
    for name, rows in sorted(records.groupby("station", observed=True).indices.items()):
        rows = rows[day[rows].argsort(kind="stable")]
        days = np.unique(day[rows[recorded[rows]]])
        if len(days):
            place = latest_place(lon, lat, rows)
            stations.append(Station(name, days, place, bool(typical[rows].all()), records, rows))
    if not stations:
        raise SoilingError(
            "The weather table has no row with a date and a value. Check its fields and filter."
        )
    return stations


def latest_place(lon: np.ndarray, lat: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The last position that is known in a station's ``rows``, or else NaN."""
    placed = rows[np.isfinite(lon[rows] + lat[rows])]
    return np.array([lon[placed[-1]], lat[placed[-1]]]) if len(placed) else np.full(2, np.nan)


def summarise(
    targets: Targets,
    periods: np.ndarray,
    records: pd.DataFrame,
    summary: Summary,
    fields: Sequence[str],
    *,
    join_field: str | None,
    max_km: float,
) -> pd.DataFrame:
    """A row per site: ``station``, ``km``, and ``fields`` from a ``summary`` of its records.

    ``periods`` has each site's first and last day, and ``records`` is as for ``stations_in``.
    """
    stations = stations_in(records)
    chosen, km = choose_stations(targets, periods, stations, join_field, max_km)
    typical = np.array([*(station.typical for station in stations), False])[chosen]
    periods = periods_to_use(periods, typical, targets.feedback)
    values = np.full((len(targets), len(fields)), np.nan)
    jobs = list(distinct_rows(np.column_stack([chosen, periods])))
    for (station, first, last), rows in targets.feedback.each(jobs):
        if station < 0:
            continue
        own = stations[int(station)].records
        if np.isfinite(first) or np.isfinite(last):
            own = own[own.day.between(first, last)]
        if own.recorded.any():
            start = first if np.isfinite(first) else own.day.min()
            end = last if np.isfinite(last) else own.day.max()
            statistics = summary(own, start, end)
            values[rows] = [statistics[field] for field in fields]
    table = pd.DataFrame(values, columns=list(fields))
    table.insert(0, "km", km)
    table.insert(0, "station", np.array([*(s.name for s in stations), None], dtype=object)[chosen])
    return table


def periods_to_use(periods: np.ndarray, typical: np.ndarray, feedback: Feedback) -> np.ndarray:
    """Each site's period, which is unbounded where its weather is a ``typical`` year."""
    if count := int((typical & np.isfinite(periods).any(axis=1)).sum()):
        feedback.warn(
            f"The weather of {counted(count, 'site')} is a typical year, which is used whole "
            "instead of the site's own period."
        )
    return np.where(typical[:, None], (-np.inf, np.inf), periods)


def choose_stations(
    targets: Targets,
    periods: np.ndarray,
    stations: Sequence[Station],
    join_field: str | None,
    max_km: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Each site's station, by its position or -1, and its distance in km.

    It is the one whose id the site has in ``join_field``, or else that of ``nearest_stations``.
    """
    if join_field:
        wanted = labels(column(targets.layer, join_field))[targets.rows]
        chosen, km = stations_named(wanted, stations), np.full(len(targets), np.nan)
    else:
        if np.isnan([station.lonlat for station in stations]).all():
            _check_only_station(stations, targets.feedback)
        chosen, km = nearest_stations(targets.lonlat, periods, stations, max_km, targets.feedback)
    _warn_of_short_records(targets, stations, chosen[~np.isfinite(periods).all(axis=1)])
    return chosen, km


def stations_named(ids: Sequence[str] | np.ndarray, stations: Sequence[Station]) -> np.ndarray:
    """The position of the station with each id, or -1."""
    return pd.Index([station.name for station in stations], dtype=object).get_indexer(ids)


def nearest_stations(
    lonlat: np.ndarray,
    periods: np.ndarray,
    stations: Sequence[Station],
    max_km: float,
    feedback: Feedback,
) -> tuple[np.ndarray, np.ndarray]:
    """Each position's station or -1, and its distance in km.

    It is the nearest within ``max_km`` whose record is adequate: it has 80% of the days in the
    site's period or, if the site has none, of a span of at least a year. Failing that, it is the
    nearest with 80% as many days as the fullest record in reach. A lone station serves wherever
    the distance is unknown.
    """
    chosen, km = np.full(len(lonlat), -1), np.full(len(lonlat), np.nan)
    placed = np.isfinite(lonlat[:, 0]) & np.isfinite([s.lonlat[0] for s in stations]).any()
    if placed.any():
        chosen[placed], km[placed] = _nearest_adequate(
            lonlat[placed], periods[placed], stations, max_km, feedback
        )
    if len(stations) == 1:
        chosen[~placed] = 0
    return chosen, km


def named_or_nearest(
    ids: Sequence[str],
    lonlat: np.ndarray,
    periods: np.ndarray,
    stations: Sequence[Station],
    max_km: float,
    feedback: Feedback,
) -> np.ndarray:
    """Each site's station or -1: the one with its id, else that of ``nearest_stations``."""
    chosen = stations_named(ids, stations)
    others = chosen < 0
    nearest, km = nearest_stations(lonlat[others], periods[others], stations, max_km, feedback)
    # Once stations are matched by id, another site may borrow one only if it is known to be near.
    if not others.all():
        nearest[np.isnan(km)] = -1
    chosen[others] = nearest
    return chosen


def only_the_chosen(chosen: np.ndarray) -> Shares:
    """Each site wholly with its own station, if it has one."""
    sites = np.flatnonzero(chosen >= 0)
    return sites, chosen[sites], np.ones(len(sites))


def station_shares(
    lonlat: np.ndarray,
    stations: Sequence[Station],
    chosen: np.ndarray,
    km: np.ndarray,
    max_km: float,
) -> Shares:
    """Each site's shares, which sum to 1. ``chosen`` and ``km`` are from ``choose_stations``.

    Gauges are mixed so that no figure jumps where the nearest one changes.
    If the chosen station is d₁ away, an adequate one at d < 2 d₁ has the weight ((2 d₁ − d) ÷ d₁)².
    A station that is not adequate, or was not chosen for its nearness, serves alone.
    """
    places = np.array([station.lonlat for station in stations])
    any_period = np.array([(-np.inf, np.inf)])
    is_adequate = np.array([_coverage(own, any_period)[1, 0] > 0 for own in stations])
    can_share = is_adequate & np.isfinite(places[:, 0])
    mixed = np.flatnonzero((chosen >= 0) & can_share[chosen] & (km > 0))
    candidates = np.flatnonzero(can_share)
    if len(candidates) < 2 or not len(mixed):
        return only_the_chosen(chosen)
    count = min(_MOST_STATIONS, len(candidates))
    closest, apart_km = _closest_places(lonlat[mixed], places[candidates], count)
    nearest_km = km[mixed, None]
    is_other = (candidates[closest] != chosen[mixed, None]) & (apart_km <= max_km)

    numbers = np.tile(chosen[:, None], count + 1)
    weights = np.zeros(numbers.shape)
    weights[:, 0] = chosen >= 0
    numbers[mixed, 1:] = candidates[closest]
    weights[mixed, 1:] = is_other * (2 - apart_km / nearest_km).clip(0, 1) ** 2
    sites, columns = np.nonzero(weights)
    return sites, numbers[sites, columns], weights[sites, columns] / weights.sum(axis=1)[sites]


def warn_incomplete(targets: Targets, percent: pd.Series, why: str = _NO_STATION) -> None:
    """Count the sites with no record, and those with large gaps."""
    targets.warn_unknown(percent, "Every statistic", why)
    if count := int((percent < 90).sum()):
        targets.feedback.warn(
            f"The record is under 90% complete at {counted(count, 'site')}; see {percent.name}."
        )


def _check_only_station(stations: Sequence[Station], feedback: Feedback) -> None:
    if len(stations) > 1:
        raise SoilingError(
            f"The weather table has {len(stations)} stations but no coordinates."
            + Remedy("Set {JOIN_FIELD} to the sites' field that names each one's station.")
        )
    feedback.warn("The weather has no coordinates: its one station is used for every site.")


def _nearest_adequate(
    lonlat: np.ndarray,
    periods: np.ndarray,
    stations: Sequence[Station],
    max_km: float,
    feedback: Feedback,
) -> tuple[np.ndarray, np.ndarray]:
    places = np.array([station.lonlat for station in stations])
    chosen = np.full(len(lonlat), -1)
    km = np.full(len(lonlat), np.nan)
    nearest_km = km.copy()
    groups = list(distinct_rows(periods))
    distinct = np.array([period for period, _ in groups]).reshape(-1, 2)
    coverage = np.array([_coverage(station, distinct) for station in stations])
    for number, (_, rows) in enumerate(groups):
        feedback.check()
        days, adequate = coverage[:, :, number].T
        usable = np.flatnonzero((days > 0) & np.isfinite(places[:, 0]))
        if len(usable):
            best, km[rows], nearest_km[rows] = _best_in_reach(
                lonlat[rows], places[usable], days[usable], adequate[usable] > 0, max_km
            )
            chosen[rows] = usable[best]
    if count := int((km > nearest_km).sum()):
        feedback.warn(
            f"At {counted(count, 'site')} the nearest station's record is too short or has too "
            f"many gaps, so one up to {km[km > nearest_km].max():.1f} km away is used."
        )
    return np.where(km <= max_km, chosen, -1), km


def _coverage(station: Station, periods: np.ndarray) -> np.ndarray:
    """For each period, the station's days with a value, and 1 if those are adequate."""
    if station.typical:
        periods = np.tile((-np.inf, np.inf), (len(periods), 1))
    first, last = periods.T
    days = station.days.searchsorted(last, "right") - station.days.searchsorted(first)
    start = np.where(np.isfinite(first), first, station.days[0])
    end = np.where(np.isfinite(last), last, station.days[-1])
    span = end - start + 1
    long_enough = np.isfinite(periods).all(axis=1) | (span >= WHOLE_YEAR_DAYS)
    return np.array([days, long_enough & (days >= ADEQUATE_SHARE * span)])


def _best_in_reach(
    sites: np.ndarray, places: np.ndarray, days: np.ndarray, adequate: np.ndarray, max_km: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each site's station and its distance, and the distance to the nearest of all."""
    everyone = _index_of(places, len(sites))
    chosen, km = everyone.nearest(sites)
    nearest_km = km.copy()
    open_sites = np.flatnonzero(~adequate[chosen] & (km <= max_km))
    for rows, near, apart_km in everyone.within(sites[open_sites], max_km):
        if not len(near):
            continue
        in_reach = apart_km <= max_km
        fullest = (in_reach * days[near]).max(axis=1, keepdims=True)
        first_choice = in_reach & adequate[near]
        second_choice = in_reach & (days[near] >= ADEQUATE_SHARE * fullest)
        eligible = np.where(first_choice.any(axis=1, keepdims=True), first_choice, second_choice)
        best = near[np.where(eligible, apart_km, np.inf).argmin(axis=1)]
        served = eligible.any(axis=1)
        chosen[open_sites[rows[served]]] = best[served]
    km[open_sites] = geodesic_km(sites[open_sites], places[chosen[open_sites]])
    return chosen, km, nearest_km


class _EveryPair:
    """Answers as ``Neighbours`` does, by measuring from every site to every place."""

    def __init__(self, places: np.ndarray) -> None:
        self.places = places

    def nearest(self, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        km = geodesic_km(sites[:, None], self.places)
        best = km.round(9).argmin(axis=1)
        return best, km[np.arange(len(sites)), best]

    def within(self, sites: np.ndarray, km: float) -> Iterator[tuple[np.ndarray, ...]]:
        if len(sites):
            apart_km = geodesic_km(sites[:, None], self.places)
            near = np.flatnonzero((apart_km <= km).any(axis=0))
            yield np.arange(len(sites)), near, apart_km[:, near]


def _index_of(places: np.ndarray, site_count: int) -> Neighbours | _EveryPair:
    if site_count * len(places) <= _FEW_PAIRS:
        return _EveryPair(places)
    from ..geodesy.neighbours import Neighbours

    return Neighbours(places)


def _warn_of_short_records(targets: Targets, stations: Sequence[Station], used: np.ndarray) -> None:
    spans = np.array([*(np.ptp(station.days) + 1 for station in stations), np.inf])
    short = used[spans[used] < WHOLE_YEAR_DAYS]
    if len(short):
        days = {stations[number].name: int(spans[number]) for number in np.unique(short)}
        records = (f"{name}: {counted(count, 'day')}" for name, count in days.items())
        targets.feedback.warn(
            f"The weather of {counted(len(short), 'site')} covers less than a year "
            f"({listed(records)}), so it misses some seasons."
        )


def _closest_places(
    sites: np.ndarray, places: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """The rows of the ``count`` places that are closest to each site, and their distances in km."""
    index = _index_of(places, len(sites))
    if isinstance(index, _EveryPair):
        rows = geodesic_km(sites[:, None], places).argsort(axis=1, kind="stable")[:, :count]
    else:
        _, rows = index.closest(cartesian_km(sites), count)
    return rows, geodesic_km(sites[:, None], places[rows])
