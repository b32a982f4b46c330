"""Signs that a candidate is not where its user meant it to be."""

from __future__ import annotations

import numpy as np
import shapely

from ..geodesy.neighbours import Neighbours
from ..readers.outlines import outlines

OFFSHORE_KM = 20  # the bundled coasts are drawn at 1:50 million, and may be several km out
_KM_PER_DEGREE = 111


def is_at_sea(lonlat: np.ndarray) -> np.ndarray:
    """Whether the bundled outline has no land within ``OFFSHORE_KM`` of each place."""
    at_sea = np.ones(len(lonlat), bool)
    if not len(lonlat):
        return at_sea
    lon, lat = lonlat.T
    half_height = OFFSHORE_KM / _KM_PER_DEGREE
    half_width = half_height / np.cos(np.radians(lat))
    surroundings = shapely.box(
        lon - half_width, lat - half_height, lon + half_width, lat + half_height
    )
    land = shapely.get_parts(np.asarray(outlines("land").geometry.values))
    _, near_land = shapely.STRtree(surroundings).query(land, predicate="intersects")
    at_sea[near_land] = False
    return at_sea


def is_near_if_swapped(lonlat: np.ndarray, measured: np.ndarray, range_km: float) -> np.ndarray:
    """Whether each place is in range of a measured one with longitude and latitude exchanged."""
    can_be_latitude = np.abs(lonlat[:, 0]) <= 90
    swapped = np.clip(lonlat[:, ::-1], (-180, -90), (180, 90))
    return can_be_latitude & _is_near(swapped, measured, range_km)


def is_near_if_mirrored(lonlat: np.ndarray, measured: np.ndarray, range_km: float) -> np.ndarray:
    """Whether each place is in range of a measured one if its east is read as west."""
    is_east = lonlat[:, 0] > 0
    return is_east & _is_near(lonlat * (-1, 1), measured, range_km)


def _is_near(lonlat: np.ndarray, measured: np.ndarray, range_km: float) -> np.ndarray:
    _, km = Neighbours(measured).nearest(lonlat)
    return km <= range_km
