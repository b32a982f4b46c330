"""Distances on WGS 84. Positions are arrays whose last axis is (longitude, latitude)."""

from __future__ import annotations

import numpy as np
from pyproj import Geod

WGS84 = Geod(ellps="WGS84")
EARTH_RADIUS_KM = 6371.0088
SHORT_KM = 1000.0


def geodesic_km(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Exact distances between positions, which broadcast.

    >>> round(float(geodesic_km(np.array([179.5, 0]), np.array([-179.5, 0]))), 3)
    111.319
    """
    return bearing_and_km(start, end)[1]


def bearing_and_km(start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The azimuth at ``start`` (degrees clockwise from north) and the exact distance."""
    start, end = np.broadcast_arrays(start, end)
    azimuth, _, metres = WGS84.inv(*as_columns(start), *as_columns(end))
    shape = start.shape[:-1]
    return np.reshape(azimuth, shape), np.reshape(metres, shape) / 1000


def travel(start: np.ndarray, azimuth: np.ndarray, km: np.ndarray) -> np.ndarray:
    """The positions reached from ``start`` along geodesics. The arguments broadcast."""
    columns = np.broadcast_arrays(start[..., 0], start[..., 1], azimuth, km * 1000)
    legs = np.stack(columns, axis=-1)
    lon, lat, _ = WGS84.fwd(*as_columns(legs))
    return np.stack([lon, lat], axis=-1).reshape(*legs.shape[:-1], 2)


def as_columns(rows: np.ndarray) -> list:
    """Arguments for pyproj, which takes an array of one element for a scalar but not a list."""
    table = np.asarray(rows, dtype=float).reshape(-1, rows.shape[-1]).T
    return table.tolist() if table.shape[1] == 1 else list(table)


def cartesian_km(lonlat: np.ndarray) -> np.ndarray:
    """Earth-centred x, y, z of positions on the ellipsoid's surface."""
    lon, lat = np.radians(lonlat[..., 0]), np.radians(lonlat[..., 1])
    sine = np.sin(lat)
    normal_km = WGS84.a / 1000 / np.sqrt(1 - WGS84.es * sine**2)  # the prime vertical radius
    from_axis_km = normal_km * np.cos(lat)
    x, y = from_axis_km * np.cos(lon), from_axis_km * np.sin(lon)
    z = normal_km * (1 - WGS84.es) * sine
    return np.stack([x, y, z], axis=-1)


def arc_km(chord_km: np.ndarray) -> np.ndarray:
    """The distance along the surface for a straight line between ``cartesian_km`` points.

    Within ``arc_error_km`` of the geodesic, at a fraction of its cost.
    """
    half_angle_sine = np.minimum(chord_km / (2 * EARTH_RADIUS_KM), 1)
    return 2 * EARTH_RADIUS_KM * np.arcsin(half_angle_sine)


def short_arc_km(chord_km: np.ndarray) -> np.ndarray:
    """``arc_km`` up to ``SHORT_KM``, by the first terms of its series: several times faster."""
    km = chord_km * chord_km
    km *= 1 / (24 * EARTH_RADIUS_KM**2)
    km += 1
    km *= chord_km
    return km


def arc_error_km(km: np.ndarray | float) -> np.ndarray | float:
    """A bound on the error of ``arc_km``: 2 m at 450 km, 140 m at 2,000 km."""
    return 7e-4 * km**3 / EARTH_RADIUS_KM**2 + 1e-9
