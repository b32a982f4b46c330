"""Nearest points, by geodesic distance."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from .ellipsoid import arc_error_km, arc_km, cartesian_km, geodesic_km

SAME_SPOT_KM = 1e-5  # 1 cm: more than any change of CRS moves a point
_RIVALS = 8
_MOST_IN_A_BLOCK = 300_000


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

    def within(self, targets: np.ndarray, km: float) -> Iterator[tuple[np.ndarray, ...]]:
        """Compact blocks of targets, each with the points within ``km`` of any of them.

        Yields the targets' rows, the points' rows, and the distances between the two.
        """
        xyz = cartesian_km(targets)
        pending = [np.arange(len(xyz))] if len(xyz) else []
        while pending:
            rows = pending.pop()
            low, high = xyz[rows].min(axis=0), xyz[rows].max(axis=0)
            spread = np.linalg.norm(high - low) / 2
            near = np.array(self.tree.query_ball_point((low + high) / 2, km + spread), dtype=int)
            if len(rows) > 1 and max(len(rows), len(near) / 4) * len(near) > _MOST_IN_A_BLOCK:
                pending += np.array_split(rows[xyz[rows, (high - low).argmax()].argsort()], 2)
                continue
            apart = arc_km(cdist(xyz[rows], self.tree.data[near]))
            used = (apart <= km).any(axis=0)
            yield rows, near[used], apart[:, used]
