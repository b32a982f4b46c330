"""Mixing the gauges around a site, so that no figure jumps where the nearest one changes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .station_matching import Station, closest_places, is_adequate

Shares = tuple[np.ndarray, np.ndarray, np.ndarray]  # site, station and share, in order of site
_MOST_STATIONS = 6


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

    If the chosen station is d₁ away, an adequate one at d < 2 d₁ has the weight ((2 d₁ − d) ÷ d₁)².
    A station that is not adequate, or was not chosen for its nearness, serves alone.
    """
    places = np.array([station.lonlat for station in stations])
    can_share = np.array([is_adequate(own) for own in stations]) & np.isfinite(places[:, 0])
    mixed = np.flatnonzero((chosen >= 0) & can_share[chosen] & (km > 0))
    candidates = np.flatnonzero(can_share)
    if len(candidates) < 2 or not len(mixed):
        return only_the_chosen(chosen)
    count = min(_MOST_STATIONS, len(candidates))
    closest, apart_km = closest_places(lonlat[mixed], places[candidates], count)
    nearest_km = km[mixed, None]
    is_other = (candidates[closest] != chosen[mixed, None]) & (apart_km <= max_km)

    numbers = np.tile(chosen[:, None], count + 1)
    weights = np.zeros(numbers.shape)
    weights[:, 0] = chosen >= 0
    numbers[mixed, 1:] = candidates[closest]
    weights[mixed, 1:] = is_other * (2 - apart_km / nearest_km).clip(0, 1) ** 2
    sites, columns = np.nonzero(weights)
    return sites, numbers[sites, columns], weights[sites, columns] / weights.sum(axis=1)[sites]
