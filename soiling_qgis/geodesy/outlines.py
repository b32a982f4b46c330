"""Outlines on the ellipsoid: circles, and the areas nearest to each site."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

from .ellipsoid import EARTH_RADIUS_KM, WGS84, travel

_CIRCLE_POINTS = 128  # the straight sides then cut 0.03% off the radius at most
_EDGE_GROWTH = 0.03  # an edge's vertices are this share of their distance apart
_SHORTEST_SCALE = 25 / EARTH_RADIUS_KM
_ECCENTRICITY = np.sqrt(WGS84.es)


def circles(centre: np.ndarray, radii_km: np.ndarray) -> np.ndarray:
    """Geodesic circles about one position, as (circle, vertex, longitude and latitude)."""
    azimuths = np.linspace(
        0, 360, _CIRCLE_POINTS * _polar_detail(centre, max(radii_km)), endpoint=False
    )
    return travel(centre, azimuths[None, :], np.asarray(radii_km)[:, None])


def nearest_areas(lonlat: np.ndarray, reach_km: float) -> Iterator[np.ndarray | None]:
    """For each of some distinct sites, the outline of the area nearer to it than to any other.

    An outline is only right within ``reach_km``; it is None if no other site matters there.
    The areas are Voronoi cells on the conformal sphere, whose edges are off the true ones by
    0.005% of the distance per 100 km. Neighbours get the same vertices along a shared edge, so
    they meet without gap or overlap in any projection.
    """
    points = _to_sphere(lonlat)
    tree = cKDTree(points)
    reach = reach_km / EARTH_RADIUS_KM
    bound = 1.1 * reach + 2 * _EDGE_GROWTH * _SHORTEST_SCALE
    detail = np.array([_polar_detail(position, reach_km) for position in lonlat])
    for site in range(len(points)):
        corners, rivals = _cell(points, tree, site, bound)
        if max(rivals) < 0:
            yield None
            continue
        ends = np.roll(corners, -1, axis=0)
        edges = [
            _shared_edge(points[sorted((site, rival))], start, end, detail[[site, rival]].max())
            if rival >= 0
            else np.linspace(start, end, 8 * detail[site], endpoint=False)
            for start, end, rival in zip(corners, ends, rivals)
        ]
        yield _from_sphere(np.vstack(edges))


def _polar_detail(centre: np.ndarray, reach_km: float) -> int:
    """Near a pole, lines bend sharply in longitude and latitude, and need more vertices."""
    return 8 if abs(centre[1]) + np.degrees(1.5 * reach_km / EARTH_RADIUS_KM) > 82 else 1


def _cell(points: np.ndarray, tree: cKDTree, site: int, bound: float) -> tuple[np.ndarray, list]:
    """A cell's corners, and the site across the edge after each (-1 on the bounding octagon)."""
    centre = points[site]
    across = np.cross(centre, np.eye(3)[np.abs(centre).argmin()])
    across /= np.linalg.norm(across)
    turn = np.linspace(0, 2 * np.pi, 8, endpoint=False)[:, None]
    # Corners lie in the plane that touches the sphere at the site, where edges are straight.
    offsets = np.cos(turn) * across + np.sin(turn) * np.cross(centre, across)
    offsets *= np.tan(bound) / np.cos(np.pi / 8)
    rivals, count = [-1] * 8, 0
    while count < len(points):
        seen, count = max(count, 1), min(max(4 * count, 16), len(points))
        chords, others = tree.query(centre, k=np.arange(1, count + 1))
        steps, limits = points[others[seen:]] - centre, chords[seen:] ** 2 / 2
        for index in np.flatnonzero((offsets @ steps.T > limits).any(axis=0)):
            beyond = offsets @ steps[index] - limits[index]
            if (beyond > 0).any():
                offsets, rivals = _cut(offsets, rivals, beyond, others[seen + index])
        if chords[-1] > 2 * np.linalg.norm(offsets, axis=1).max():
            break
    return centre + offsets, rivals


def _cut(
    corners: np.ndarray, rivals: list, beyond: np.ndarray, rival: int
) -> tuple[np.ndarray, list]:
    """Keep the part of a convex polygon where ``beyond`` is not positive."""
    kept, labels = [], []
    for this in range(len(corners)):
        after = (this + 1) % len(corners)
        if beyond[this] <= 0:
            kept.append(corners[this])
            labels.append(rivals[this])
        if (beyond[this] > 0) != (beyond[after] > 0):
            share = beyond[this] / (beyond[this] - beyond[after])
            kept.append(corners[this] + share * (corners[after] - corners[this]))
            labels.append(rivals[this] if beyond[this] > 0 else rival)
    return np.array(kept), labels


def _shared_edge(pair: np.ndarray, start: np.ndarray, end: np.ndarray, detail: int) -> np.ndarray:
    """``start`` and the vertices before ``end``, at places that depend on the two sites alone."""
    first, second = pair
    middle, along = first + second, np.cross(first, second - first)
    middle, along = middle / np.linalg.norm(middle), along / np.linalg.norm(along)
    growth = _EDGE_GROWTH / detail
    ends = np.array([start, end])
    ticks = np.arcsinh((ends @ along) / (ends @ middle) / _SHORTEST_SCALE) / growth
    inner = np.arange(np.ceil(ticks.min() + 1e-6), ticks.max() - 1e-6)[
        :: 1 if ticks[0] < ticks[1] else -1
    ]
    return np.vstack([start, middle + _SHORTEST_SCALE * np.sinh(inner * growth)[:, None] * along])


def _isometric_shift(sine: np.ndarray) -> np.ndarray:
    return _ECCENTRICITY * np.arctanh(_ECCENTRICITY * sine)


def _to_sphere(lonlat: np.ndarray) -> np.ndarray:
    lon, lat = np.radians(lonlat.T)
    conformal = np.arctan(np.sinh(np.arcsinh(np.tan(lat)) - _isometric_shift(np.sin(lat))))
    across = np.cos(conformal)
    return np.column_stack([across * np.cos(lon), across * np.sin(lon), np.sin(conformal)])


def _from_sphere(points: np.ndarray) -> np.ndarray:
    x, y, z = points.T
    conformal = isometric = np.arcsinh(z / np.maximum(np.hypot(x, y), 1e-300))
    for _ in range(6):  # each step gains two digits
        isometric = conformal + _isometric_shift(np.tanh(isometric))
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan(np.sinh(isometric))]))
