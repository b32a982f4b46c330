"""Weights of the points within a radius, as Micheli and Muller (2017) use for PM monitors."""

from __future__ import annotations

import numpy as np

from .neighbours import SAME_SPOT_KM

MOST_NEAR = 5000  # points round one place: declustering holds all their distances


def radius_weights(kind: str, km: np.ndarray, radius_km: float, between: np.ndarray) -> np.ndarray:
    """Weights that sum to 1 for each place (row of ``km``); NaN if no point is in the radius.

    ``average`` is equal weights, and ``idw`` is 1/R² for a point R away. ``declustered`` lowers
    that for points in a cluster, by ``between``, their distances from each other. In the last two,
    points at the place itself share all the weight.
    """
    inside = km <= radius_km
    km = np.maximum(km, SAME_SPOT_KM)
    weights = inside / (1.0 if kind == "average" else km**2)
    if kind == "declustered":
        weights *= _cluster_factors(km, inside, between)
    with np.errstate(invalid="ignore"):
        return weights / weights.sum(axis=1, keepdims=True)


def _cluster_factors(km: np.ndarray, inside: np.ndarray, between: np.ndarray) -> np.ndarray:
    """1/n + r̄/R for each place and point.

    A point's cluster is the n points in the radius, itself among them, that are nearer to it than
    it is to the place. r̄ is its mean distance to the others. A lone point has a factor of 1.
    Points at one spot count as one, and share its factor.
    """
    shares = _shares_of_spots(inside, between)
    factors = np.zeros(km.shape)
    for point in np.flatnonzero(inside.any(axis=0)):
        places = np.flatnonzero(inside[:, point])
        reach_km = km[places, point]
        near = np.flatnonzero(between[point] < reach_km.max())
        apart_km = between[point, near]
        members = shares[near][:, places]
        members *= apart_km[:, None] < reach_km
        count = members.sum(axis=0)
        mean_apart_km = apart_km @ members / np.maximum(count - 1, 1)
        factors[places, point] = shares[point, places] * (1 / count + mean_apart_km / reach_km)
    return factors


def _shares_of_spots(inside: np.ndarray, between: np.ndarray) -> np.ndarray:
    """For each point and place: 1 over the usable points at its spot, or 0 if it is unusable."""
    is_same_spot = between <= SAME_SPOT_KM
    shared = np.flatnonzero(is_same_spot.sum(axis=1) > 1)
    shares = np.ascontiguousarray(inside.T, dtype=float)
    usable_at_spot = is_same_spot[np.ix_(shared, shared)] @ shares[shared]
    shares[shared] /= np.maximum(usable_at_spot, 1)
    return shares
