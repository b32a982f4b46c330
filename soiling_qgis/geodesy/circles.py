"""Circles on the ellipsoid, and what other outlines share with them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .ellipsoid import EARTH_RADIUS_KM, travel

_CIRCLE_POINTS = 128  # the straight sides then cut 0.03% off the radius at most
_POLAR_LATITUDE, _POLAR_DETAIL = 82, 8


class Outlines(NamedTuple):
    """Closed outlines one after another. The last vertex of each leads back to its first."""

    lonlat: np.ndarray
    number: np.ndarray  # of each vertex's outline: 0, 1, …


def circles(centre: np.ndarray, radii_km: np.ndarray) -> np.ndarray:
    """Geodesic circles about one position, as (circle, vertex, longitude and latitude)."""
    radii_km = np.asarray(radii_km)
    centres = np.broadcast_to(centre, (len(radii_km), 2))
    return _circles(centres, radii_km, int(polar_detail(centre, radii_km.max())))


def circle_outlines(centres: np.ndarray, radii_km: np.ndarray, reach_km: float) -> Outlines:
    """A geodesic circle about each position. Its vertices suit circles up to ``reach_km``."""
    details = polar_detail(centres, reach_km)
    number = np.repeat(np.arange(len(centres)), _CIRCLE_POINTS * details)
    lonlat = np.empty((len(number), 2))
    for detail in np.unique(details):
        chosen = details == detail
        lonlat[chosen[number]] = _circles(centres[chosen], radii_km[chosen], detail).reshape(-1, 2)
    return Outlines(lonlat, number)


def polar_detail(centres: np.ndarray, reach_km: float) -> np.ndarray:
    """A factor on the number of vertices. Near a pole, lines bend sharply in degrees."""
    reach_degrees = np.degrees(reach_km / EARTH_RADIUS_KM)
    highest_latitude = np.abs(centres[..., 1]) + 1.5 * reach_degrees
    return np.where(highest_latitude > _POLAR_LATITUDE, _POLAR_DETAIL, 1)


def _circles(centres: np.ndarray, radii_km: np.ndarray, detail: int) -> np.ndarray:
    """Each circle runs clockwise from north. Its western half mirrors its eastern."""
    azimuths = np.linspace(0, 180, _CIRCLE_POINTS * detail // 2 + 1)
    east = travel(centres[:, None], azimuths, radii_km[:, None])
    west = east[:, -2:0:-1].copy()
    mirrored_lon = 2 * centres[:, None, 0] - west[..., 0]
    west[..., 0] = mirrored_lon - 360 * np.round(mirrored_lon / 360)
    return np.concatenate([east, west], axis=1)
