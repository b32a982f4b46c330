"""Weights of the points within a radius, as Micheli and Muller (2017) use for PM monitors."""

from __future__ import annotations

import numpy as np
from scipy.spatial.distance import cdist

from ..core.threads import blocks
from .ellipsoid import arc_km, short_arc_km
from .neighbours import SAME_SPOT_KM

MOST_NEAR = 5000  # points round one place: the work grows with their square
_VALUES_IN_CACHE = 50_000
_SHORT_SPREAD_KM = 200  # along each axis; short_arc_km is then within 2 cm of arc_km
_MANY_POINTS = 1000  # from here on, distances that are good to 2 cm save half the time


class DistancesBetween:
    """The matrix of some points' distances from each other, worked out a few rows at a time.

    ``xyz`` are their ``cartesian_km``, and ``spots`` labels coincident ones alike.
    """

    def __init__(self, xyz: np.ndarray, spots: np.ndarray) -> None:
        self._xyz, self.spots = xyz, spots
        is_close = len(xyz) >= _MANY_POINTS and np.ptp(xyz, axis=0).max() < _SHORT_SPREAD_KM
        self._arc_km = short_arc_km if is_close else arc_km

    def __len__(self) -> int:
        return len(self._xyz)

    def __getitem__(self, block: tuple[slice, slice]) -> np.ndarray:
        rows, columns = block
        squared_km = cdist(self._xyz[rows], self._xyz[columns], "sqeuclidean")
        return self._arc_km(np.sqrt(squared_km, out=squared_km))


def row_blocks(count: int) -> list[slice]:
    """The rows of a square matrix, in blocks that fit a processor's cache."""
    return blocks(count, max(_VALUES_IN_CACHE // max(count, 1), 32))


def radius_weights(
    kind: str, km: np.ndarray, radius_km: float, between: np.ndarray | DistancesBetween
) -> np.ndarray:
    """Weights that sum to 1 for each place (row of ``km``); NaN if no point is in the radius.

    ``average`` is equal weights, and ``idw`` is 1/R² for a point R away. ``declustered`` lowers
    that for points in a cluster, by ``between``, their distances from each other. In the last two,
    points at the place itself share all the weight.
    """
    inside = km <= radius_km
    km = np.maximum(km, SAME_SPOT_KM)
    weights = inside / (1.0 if kind == "average" else km**2)
    if kind == "declustered" and inside.any():
        weights *= _cluster_factors(km, inside, between)
    with np.errstate(invalid="ignore"):
        return weights / weights.sum(axis=1, keepdims=True)


def _cluster_factors(
    km: np.ndarray, inside: np.ndarray, between: np.ndarray | DistancesBetween
) -> np.ndarray:
    """1/n + r̄/R for each place and point.

    A point's cluster is the n points in the radius, itself among them, that are nearer to it than
    it is to the place. r̄ is its mean distance to the others. A lone point has a factor of 1.
    Points at one spot count as one, and share its factor.
    """
    stands_for_spot, points_at_spot = _by_spot(inside, between)
    count, total_km = np.ones((2, *km.shape))
    precision = np.float32 if len(between) >= _MANY_POINTS else np.float64
    reach_km = km.astype(precision)
    for rows in row_blocks(len(between)):
        for point, apart_km in enumerate(between[rows, :].astype(precision), rows.start):
            places = inside[:, point].nonzero()[0]
            is_member = apart_km < reach_km[places, point, None]
            is_member &= stands_for_spot[places]
            members = is_member.astype(precision)
            # These sums are too small for BLAS, whose threads would cost more than they save.
            count[places, point] = np.einsum("pm->p", members)
            total_km[places, point] = np.einsum("pm,m->p", members, apart_km)
    mean_apart_km = total_km / np.maximum(count - 1, 1)
    return (1 / count + mean_apart_km / km) / points_at_spot


def _by_spot(
    inside: np.ndarray, between: np.ndarray | DistancesBetween
) -> tuple[np.ndarray, np.ndarray]:
    """For each place and point: whether the point is the first usable one at its spot.

    The second result is the number of usable points at that spot.
    """
    if isinstance(between, DistancesBetween):
        spots = between.spots
    else:
        spots = (between <= SAME_SPOT_KM).argmax(axis=1)
    is_first, usable = inside.copy(), np.ones(inside.shape)
    for spot in np.flatnonzero(np.bincount(spots) > 1):
        points = np.flatnonzero(spots == spot)
        so_far = inside[:, points].cumsum(axis=1)
        is_first[:, points] &= so_far == 1
        usable[:, points] = np.maximum(so_far[:, -1:], 1)
    return is_first, usable
