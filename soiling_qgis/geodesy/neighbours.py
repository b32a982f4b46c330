"""Nearest points, by geodesic distance."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from .ellipsoid import arc_error_km, arc_km, cartesian_km, geodesic_km

SAME_SPOT_KM = 1e-5  # 1 cm: more than any change of CRS moves a point
_RIVALS = 8


def same_spot(lonlat: np.ndarray) -> np.ndarray:
    """Label positions 0, 1, … in order of appearance, coincident ones alike."""
    _, first, repeat = np.unique(lonlat, axis=0, return_index=True, return_inverse=True)
    pairs = cKDTree(cartesian_km(lonlat[first])).query_pairs(SAME_SPOT_KM, output_type="ndarray")
    leader = first.copy()
    np.minimum.at(leader, pairs.ravel(), first[pairs[:, ::-1].ravel()])
    return np.unique(leader[repeat.ravel()], return_inverse=True)[1]


class Neighbours:
    """An index of points that answers "which is nearest?"."""

    def __init__(self, lonlat: np.ndarray) -> None:
        self.lonlat = lonlat
        self.tree = cKDTree(cartesian_km(lonlat))

    def nearest(self, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each target, the nearest point's row and its exact distance in km."""
        xyz = cartesian_km(targets)
        chord, rows = self.tree.query(xyz, k=[1, 2])
        best, km = rows[:, 0], arc_km(chord)
        # Chords rank points as geodesics do, except in a near tie.
        close = np.isfinite(chord[:, 1]) & (km[:, 1] - km[:, 0] <= 2 * arc_error_km(km[:, 1]))
        if close.any():
            count = min(_RIVALS, len(self.lonlat))
            rivals = np.sort(self.tree.query(xyz[close], k=count)[1], axis=1)
            exact = geodesic_km(targets[close, None], self.lonlat[rivals]).round(9)
            best[close] = rivals[np.arange(len(rivals)), exact.argmin(axis=1)]
        return best, geodesic_km(targets, self.lonlat[best])
