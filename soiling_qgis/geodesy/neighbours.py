"""Nearest points, by geodesic distance."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..core.threads import blocks
from .ellipsoid import arc_error_km, arc_km, cartesian_km, geodesic_km

SAME_SPOT_KM = 1e-5  # 1 cm: more than any change of CRS moves a point
_RIVALS = 8
_MOST_IN_A_BLOCK = 300_000  # distances


def same_spot(lonlat: np.ndarray) -> np.ndarray:
    """Label positions 0, 1, … in order of appearance, coincident ones alike."""
    as_complex = lonlat[:, 0] + 1j * lonlat[:, 1]  # much quicker to sort than rows
    _, first_row, repeat = np.unique(as_complex, return_index=True, return_inverse=True)
    tree = cKDTree(cartesian_km(lonlat[first_row]))
    one, other = tree.query_pairs(SAME_SPOT_KM, output_type="ndarray").T
    earliest_row = first_row.copy()
    np.minimum.at(earliest_row, one, first_row[other])
    np.minimum.at(earliest_row, other, first_row[one])
    return np.unique(earliest_row[repeat], return_inverse=True)[1]


def halves(xyz: np.ndarray, rows: np.ndarray) -> list[np.ndarray]:
    """Split some rows of ``xyz`` in two, across the direction in which they spread most."""
    widest = max((coordinate[rows] for coordinate in xyz.T), key=np.ptp)
    return np.array_split(rows[widest.argpartition(len(rows) // 2)], 2)


@dataclass(frozen=True)
class Hidden:
    """The points that each target may not use, as in a cross-validation.

    Targets come in groups that share their hidden points.
    """

    group_of_target: np.ndarray
    point_count: int
    codes: np.ndarray  # group × point_count + point, in ascending order

    @classmethod
    def of_groups(
        cls, sizes: Sequence[int], points: Sequence[np.ndarray], point_count: int
    ) -> Hidden:
        """From the number of targets in each group, and its hidden points in ascending order."""
        codes = [group * point_count + own.astype(np.int64) for group, own in enumerate(points)]
        groups = np.repeat(np.arange(len(sizes), dtype=np.int64), sizes)
        return cls(groups, point_count, np.concatenate(codes))

    def take(self, targets: np.ndarray | slice) -> Hidden:
        """The same, for some of the targets."""
        return replace(self, group_of_target=self.group_of_target[targets])

    def among(self, points: np.ndarray) -> np.ndarray:
        """Which ``points`` are hidden. They are a row for each target, or one row for all."""
        wanted = self.group_of_target[:, None] * self.point_count + points
        position = np.minimum(self.codes.searchsorted(wanted), len(self.codes) - 1)
        return self.codes[position] == wanted


class Neighbours:
    """An index of points that answers "which is nearest?"."""

    def __init__(self, lonlat: np.ndarray) -> None:
        self.lonlat = lonlat
        self.tree = cKDTree(cartesian_km(lonlat))

    def nearest(
        self, targets: np.ndarray, hidden: Hidden | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each target, the nearest point's row and its exact distance in km."""
        xyz = cartesian_km(targets)
        chord_km, rows = self.closest(xyz, 2, hidden)
        best = rows[:, 0]
        # Straight lines through the Earth rank points as distances along it do, except in a near
        # tie.
        first_km, second_km = arc_km(chord_km).T
        is_tie = second_km - first_km <= 2 * arc_error_km(second_km)
        is_tie &= np.isfinite(chord_km[:, 1])
        if is_tie.any():
            best[is_tie] = self._break_ties(targets[is_tie], hidden and hidden.take(is_tie))
        return best, geodesic_km(targets, self.lonlat[best])

    def _break_ties(self, targets: np.ndarray, hidden: Hidden | None) -> np.ndarray:
        """The nearest point by exact distance, and the earliest row among equals."""
        count = min(_RIVALS, len(self.lonlat))
        chord_km, rivals = self.closest(cartesian_km(targets), count, hidden)
        rivals = np.where(np.isfinite(chord_km), rivals, rivals[:, :1])
        rivals.sort(axis=1)
        exact_km = geodesic_km(targets[:, None], self.lonlat[rivals]).round(9)
        return rivals[np.arange(len(rivals)), exact_km.argmin(axis=1)]

    def closest(
        self, xyz: np.ndarray, count: int, hidden: Hidden | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The chords (km) to the ``count`` closest points of each ``cartesian_km``, and their rows.

        A chord is infinite where too few points remain.
        """
        if hidden is None:
            return self.tree.query(xyz, np.arange(1, count + 1))
        chord_km = np.empty((len(xyz), count))
        rows = np.empty((len(xyz), count), dtype=np.intp)
        unsettled, asked = np.arange(len(xyz)), count + 1
        while len(unsettled):
            for part in blocks(len(unsettled), _MOST_IN_A_BLOCK // asked):
                targets = unsettled[part]
                chords, points = self.closest(xyz[targets], asked)
                chords[hidden.take(targets).among(points)] = np.inf
                visible = np.isinf(chords).argsort(axis=1, kind="stable")[:, :count]
                chord_km[targets] = np.take_along_axis(chords, visible, axis=1)
                rows[targets] = np.take_along_axis(points, visible, axis=1)
            if asked >= len(self.lonlat):
                break
            unsettled = unsettled[np.isinf(chord_km[unsettled, -1])]
            asked = min(3 * asked, len(self.lonlat))
        return chord_km, rows

    def within(
        self, targets: np.ndarray, km: float, keep_close: bool = False
    ) -> Iterator[tuple[np.ndarray, ...]]:
        """Compact blocks of targets, each with the points within ``km`` of any of them.

        Yields the targets' rows, the points' rows, and the distances between the two. A block has
        few enough points for a matrix of their own distances, unless it has only one target. With
        ``keep_close``, targets that lie close together stay in one block even so, since they have
        much the same points.
        """
        xyz = cartesian_km(targets)
        pending = [np.arange(len(xyz))] if len(xyz) else []
        while pending:
            rows = pending.pop()
            low, high = xyz[rows].min(axis=0), xyz[rows].max(axis=0)
            spread_km = np.linalg.norm(high - low) / 2
            near = self.tree.query_ball_point((low + high) / 2, km + spread_km)
            near = np.array(near, dtype=int)
            is_shared = keep_close and spread_km < km / 2
            other_side = len(rows) / 2 if is_shared else max(len(rows), len(near) / 4)
            if len(rows) > 1 and other_side * len(near) > _MOST_IN_A_BLOCK:
                pending += halves(xyz, rows)
                continue
            apart_km = arc_km(cdist(xyz[rows], self.tree.data[near]))
            used = (apart_km <= km).any(axis=0)
            yield rows, near[used], apart_km[:, used]
