"""Weights of the points within a radius, as Micheli and Muller (2017) use for PM monitors."""

from __future__ import annotations

import numpy as np

from .neighbours import SAME_SPOT_KM

MOST_NEAR = 5000  # points round one place: declustering holds all their distances


def radius_weights(kind: str, km: np.ndarray, radius_km: float, between: np.ndarray) -> np.ndarray:
    """Weights that sum to 1 for each place (row of ``km``); NaN if no point is in the radius.

    ``average`` is equal weights and ``idw`` is 1/R². ``declustered`` is R⁻²·(1/n + r̄/R), where r̄
    is the point's mean distance (from ``between``) to the n − 1 others in the radius. In the last
    two, points at the place itself share all the weight.
    """
    weights = inside = (km <= radius_km).astype(float)
    km = np.maximum(km, SAME_SPOT_KM)
    if kind != "average":
        weights = inside / km**2
    if kind == "declustered":
        count = np.maximum(inside.sum(axis=1, keepdims=True), 1)
        weights *= 1 / count + inside @ between / np.maximum(count - 1, 1) / km
    with np.errstate(invalid="ignore"):
        return weights / weights.sum(axis=1, keepdims=True)
