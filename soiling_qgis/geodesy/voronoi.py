"""The areas that are nearer to one site than to any other.

They are Voronoi cells on the conformal sphere, whose edges are off the true ones by 0.005% of the
distance per 100 km. Neighbours get the same vertices along a shared edge, so they meet without gap
or overlap in any projection. Lengths here are in Earth radii.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..core.ragged import following, largest_of_each, numbered_repeats
from .circles import Outlines, polar_detail
from .ellipsoid import EARTH_RADIUS_KM, WGS84

_EDGE_GROWTH = 0.03  # an edge's vertices are this share of their distance apart
_SHORTEST_SCALE = 25 / EARTH_RADIUS_KM
_ECCENTRICITY = np.sqrt(WGS84.es)
_NO_RIVAL = -1
_BOUND_SIDES, _VERTICES_PER_SIDE = 8, 8
_FIRST_RIVALS = 8
_ON_THE_EDGE = 1e-13  # under a micrometre


class _Corners(NamedTuple):
    """The corners of some convex cells, each cell's in order round it."""

    site: np.ndarray
    offset: np.ndarray  # from the site, in the plane that touches the sphere there
    rival: np.ndarray  # the site across the edge that follows

    def take(self, chosen: np.ndarray) -> _Corners:
        return _Corners(*(values[chosen] for values in self))


class NearestAreas:
    """The cells of some distinct sites. They are only right within ``reach_km`` of their site."""

    def __init__(self, lonlat: np.ndarray, reach_km: float) -> None:
        self._points = _to_sphere(lonlat)
        self._tree = cKDTree(self._points)
        self._detail = polar_detail(lonlat, reach_km)
        self._bound = 1.1 * reach_km / EARTH_RADIUS_KM + 2 * _EDGE_GROWTH * _SHORTEST_SCALE

    def outlines(self, sites: np.ndarray) -> tuple[np.ndarray, Outlines]:
        """Which of ``sites`` have a neighbour near enough to limit their area, and those areas.

        ``sites`` are rows, in ascending order. The other sites keep their whole circle.
        """
        corners = self._cells(sites)
        cut_sites = np.unique(corners.site[corners.rival != _NO_RIVAL])
        corners = corners.take(np.isin(corners.site, cut_sites))
        vertices, corner = self._along_edges(corners)
        number = cut_sites.searchsorted(corners.site[corner])
        return cut_sites, Outlines(_from_sphere(vertices), number)

    def _cells(self, sites: np.ndarray) -> _Corners:
        """Cut each cell down from an octagon, until no other site is nearer to any corner."""
        corners = self._octagons(sites)
        ranks = np.arange(2, min(_FIRST_RIVALS + 1, len(self._points)) + 1)
        if len(ranks):
            for rivals in self._tree.query(self._points[sites], ranks)[1].T:
                corners = self._cut(corners, rivals[sites.searchsorted(corners.site)])
        finished = []
        while len(corners.site):
            places = _unit(self._points[corners.site] + corners.offset)
            nearest = self._tree.query(places)[1]
            excess = self._excess(corners, nearest)
            cell = np.unique(corners.site, return_inverse=True)[1]
            worst = largest_of_each(excess, cell)[cell]
            is_open = excess[worst] > _ON_THE_EDGE
            finished.append(corners.take(~is_open))
            corners = self._cut(corners.take(is_open), nearest[worst][is_open])
        corners = _Corners(*map(np.concatenate, zip(*finished)))
        return corners.take(corners.site.argsort(kind="stable"))

    def _octagons(self, sites: np.ndarray) -> _Corners:
        centres = self._points[sites]
        least_axis = np.eye(3)[np.abs(centres).argmin(axis=1)]
        first_axis = _unit(np.cross(centres, least_axis))
        second_axis = np.cross(centres, first_axis)
        turn = np.linspace(0, 2 * np.pi, _BOUND_SIDES, endpoint=False)[:, None]
        directions = np.cos(turn) * first_axis[:, None] + np.sin(turn) * second_axis[:, None]
        corner_distance = np.tan(self._bound) / np.cos(np.pi / _BOUND_SIDES)
        site = np.repeat(sites, _BOUND_SIDES)
        offset = corner_distance * directions.reshape(-1, 3)
        return _Corners(site, offset, np.full(len(site), _NO_RIVAL))

    def _excess(self, corners: _Corners, rivals: np.ndarray) -> np.ndarray:
        """How far each corner lies beyond the line midway between its site and a rival."""
        step = self._points[rivals] - self._points[corners.site]
        length = np.sqrt(_dot(step, step))
        return _dot(corners.offset, step) / np.maximum(length, 1e-300) - length / 2

    def _cut(self, corners: _Corners, rivals: np.ndarray) -> _Corners:
        """Keep the part of each cell that is nearer to its site than to its one rival."""
        excess = self._excess(corners, rivals)
        after = following(corners.site)
        is_beyond = excess > 0
        crosses = is_beyond != is_beyond[after]
        # Each corner gives itself if it stays, and then a new corner if its edge crosses the line.
        source, is_new = np.nonzero(np.column_stack([~is_beyond, crosses]))
        cut = corners.take(source)
        new = np.flatnonzero(is_new)
        start, end = source[new], after[source[new]]
        share = excess[start] / (excess[start] - excess[end])
        cut.offset[new] += share[:, None] * (corners.offset[end] - corners.offset[start])
        cut.rival[new] = np.where(is_beyond[start], corners.rival[start], rivals[start])
        return cut

    def _along_edges(self, corners: _Corners) -> tuple[np.ndarray, np.ndarray]:
        """The corners with further vertices between them, and the corner that each follows."""
        start = self._points[corners.site] + corners.offset
        end = start[following(corners.site)]

        outer = np.flatnonzero(corners.rival == _NO_RIVAL)
        steps = _VERTICES_PER_SIDE * self._detail[corners.site[outer]]
        edge, step = numbered_repeats(steps - 1)
        on_outer = outer[edge]
        share = (step + 1) / steps[edge]
        outer_vertices = start[on_outer] + share[:, None] * (end - start)[on_outer]

        shared = np.flatnonzero(corners.rival != _NO_RIVAL)
        pairs = np.sort([corners.site[shared], corners.rival[shared]], axis=0)
        shared_vertices, edge = self._on_shared_edges(pairs, start[shared], end[shared])

        corner = np.concatenate([np.arange(len(start)), on_outer, shared[edge]])
        in_order = corner.argsort(kind="stable")
        return np.vstack([start, outer_vertices, shared_vertices])[in_order], corner[in_order]

    def _on_shared_edges(
        self, pairs: np.ndarray, start: np.ndarray, end: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Vertices between the ends of edges, and each one's edge.

        They lie at whole ticks of a scale that depends on the two sites alone. Tick t is
        ``_SHORTEST_SCALE × sinh(growth × t)`` from the point midway between the sites.
        """
        first, second = self._points[pairs]
        middle = _unit(first + second)
        along = _unit(np.cross(first, second - first))
        growth = _EDGE_GROWTH / self._detail[pairs].max(axis=0)

        def tick_of(corner: np.ndarray) -> np.ndarray:
            distance = _dot(corner, along) / _dot(corner, middle)
            return np.arcsinh(distance / _SHORTEST_SCALE) / growth

        start_tick, end_tick = tick_of(start), tick_of(end)
        lowest = np.ceil(np.minimum(start_tick, end_tick) + 1e-6)
        highest = np.floor(np.maximum(start_tick, end_tick) - 1e-6)
        edge, step = numbered_repeats(np.maximum(highest - lowest + 1, 0).astype(int))
        rises = start_tick < end_tick
        tick = np.where(rises[edge], lowest[edge] + step, highest[edge] - step)
        distance = _SHORTEST_SCALE * np.sinh(tick * growth[edge])
        return middle[edge] + distance[:, None] * along[edge], edge


def _dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", first, second)


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def _isometric_shift(sine: np.ndarray) -> np.ndarray:
    """By how much a latitude's Mercator ordinate is greater on the sphere than on the ellipsoid."""
    return _ECCENTRICITY * np.arctanh(_ECCENTRICITY * sine)


def _to_sphere(lonlat: np.ndarray) -> np.ndarray:
    lon, lat = np.radians(np.ascontiguousarray(lonlat.T))
    isometric = np.arcsinh(np.tan(lat)) - _isometric_shift(np.sin(lat))
    conformal = np.arctan(np.sinh(isometric))
    across = np.cos(conformal)
    return np.column_stack([across * np.cos(lon), across * np.sin(lon), np.sin(conformal)])


def _from_sphere(points: np.ndarray) -> np.ndarray:
    x, y, z = np.ascontiguousarray(points.T)
    across = np.maximum(np.hypot(x, y), 1e-300)
    isometric = ordinate = np.arcsinh(z / across)
    for _ in range(6):  # each step gains two digits
        ordinate = isometric + _isometric_shift(np.tanh(ordinate))
    lon, lat = np.arctan2(y, x), np.arctan(np.sinh(ordinate))
    return np.degrees(np.column_stack([lon, lat]))
