"""Every pair of sites, once, sorted into distance lags, in tiles that fit a processor's cache."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist, pdist

from ..core.errors import SoilingError, check_limit
from ..core.messages import Message, Remedy
from ..core.rounding import round_step
from ..core.threads import blocks
from ..geodesy.ellipsoid import (
    SHORT_KM,
    arc_error_km,
    arc_km,
    cartesian_km,
    geodesic_km,
    short_arc_km,
)
from ..geodesy.neighbours import SAME_SPOT_KM
from . import options

MOST_LAGS = 10_000
_MOST_AUTOMATIC_LAGS = 30
_ROWS, _COLUMNS = 48, 1024  # of a tile
_PAIRS_IN_A_STRIP = 10_000_000
_APPROXIMATE_UP_TO_KM = 2000.0


@dataclass(frozen=True)
class Lags:
    """The lags [0, lag), [lag, 2·lag), …; the last ends at ``max_km``."""

    lag_km: float
    max_km: float

    def __post_init__(self) -> None:
        options.LAG_KM.check(self.lag_km)
        options.MAX_KM.check(self.max_km)
        if self.lag_km > self.max_km:
            raise SoilingError(
                Message(
                    "{LAG_KM} ({:g}) is above {MAX_KM} ({:g}). Use a smaller lag.",
                    self.lag_km,
                    self.max_km,
                )
            )
        check_limit(
            "lags",
            self.max_km / self.lag_km,
            MOST_LAGS,
            Remedy("Raise {LAG_KM} or lower {MAX_KM}."),
        )

    def __len__(self) -> int:
        return int(np.ceil(self.max_km / self.lag_km - 1e-9))

    @property
    def centres_km(self) -> np.ndarray:
        edges = np.minimum(np.arange(len(self) + 1) * self.lag_km, self.max_km)
        return (edges[:-1] + edges[1:]) / 2


def choose_lags(lonlat: np.ndarray, lag_km: float | None, max_km: float | None) -> Lags:
    """Fill in what is not given: about 20 round lags up to half the greatest distance.

    Where sites cluster, the lag shrinks until it holds about a tenth of all pairs: a wide first
    lag would hide the nugget, and make near neighbours look error-free.
    """
    if lag_km is not None and max_km is not None:
        return Lags(lag_km, max_km)
    span = greatest_distance_km(lonlat)
    if span <= SAME_SPOT_KM:
        raise SoilingError("All sites are at one spot. A variogram needs sites at many distances.")
    reach = options.MAX_KM.check(span / 2 if max_km is None else max_km)
    if lag_km is not None:
        lag_count = max(round(reach / options.LAG_KM.check(lag_km)), 3)
        return Lags(lag_km, lag_km * lag_count)
    # About half of all pairs are within reach; aim for 25 or more in a lag.
    pair_count = len(lonlat) * (len(lonlat) - 1) / 2
    even_km = reach / np.clip(pair_count / 50, 8, 20)
    nearest_tenth_km = np.quantile(sampled_distances_km(lonlat), 0.1)
    lag = round_step(np.clip(nearest_tenth_km, even_km / 4, even_km))
    return Lags(lag, max_km or lag * min(round(reach / lag), _MOST_AUTOMATIC_LAGS))


def sampled_distances_km(lonlat: np.ndarray) -> np.ndarray:
    """The distances of all pairs among at most 1,000 sites, spread evenly over the layer."""
    ordered = lonlat[np.lexsort(lonlat.round(7).T)]
    stride = math.ceil(len(ordered) / 1000)
    return arc_km(pdist(cartesian_km(ordered[::stride])))


def greatest_distance_km(lonlat: np.ndarray) -> float:
    """The distance between the two sites farthest apart, by hopping to the farthest site."""
    xyz = cartesian_km(lonlat)
    ends = [xyz.mean(axis=0)]
    for _ in range(4):
        ends.append(xyz[np.linalg.norm(xyz - ends[-1], axis=1).argmax()])
    return float(arc_km(np.linalg.norm(ends[-1] - ends[-2], axis=0)))


class Tile(NamedTuple):
    """Some sites against some others."""

    rows: np.ndarray
    columns: np.ndarray
    km: np.ndarray
    lag: np.ndarray  # len(lags) or more for a pair that is too far, or counted elsewhere


class Pairs:
    """The pairs of sites within the lags, as ``tiles(strip)`` for each of ``strips``."""

    def __init__(self, lonlat: np.ndarray, lags: Lags) -> None:
        self.lonlat, self.lags, self.xyz = lonlat, lags, cartesian_km(lonlat)
        self._order = cKDTree(self.xyz).indices  # neighbours in this order are near in space
        self._ordered_xyz = self.xyz[self._order]
        tiles_high = max(_PAIRS_IN_A_STRIP // (_ROWS * len(lonlat)), 1)
        self.strips = blocks(len(lonlat), _ROWS * tiles_high)

    def tiles(self, strip: slice) -> Iterator[Tile]:
        """The pairs of a strip, with their distances and lags."""
        for rows, columns in self.blocks(strip):
            tile = self._tile(rows, columns)
            if rows is columns:
                tile.lag[np.tri(len(rows), dtype=bool)] = len(self.lags)
            yield tile

    def blocks(
        self, strip: slice, size: int = _ROWS * _COLUMNS
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The rows and columns of each tile of at most ``size`` pairs.

        Where they are one array, only a triangle counts.
        """
        for start in range(strip.start, strip.stop, _ROWS):
            rows = self._order[start : start + _ROWS]
            yield rows, rows
            later = slice(start + _ROWS, None)
            columns = self._order[later][self._may_reach(rows, self._ordered_xyz[later])]
            for part in blocks(len(columns), size // _ROWS):
                yield rows, columns[part]

    def _may_reach(self, rows: np.ndarray, others: np.ndarray) -> np.ndarray:
        """Which of some ``cartesian_km`` points may be within the lags of any of these sites."""
        centre = self.xyz[rows].mean(axis=0, keepdims=True)
        radius_km = cdist(centre, self.xyz[rows]).max()
        squared_km = cdist(centre, others, "sqeuclidean")[0]
        return squared_km <= (self.lags.max_km + radius_km) ** 2

    def _tile(self, rows: np.ndarray, columns: np.ndarray) -> Tile:
        width, reach, count = self.lags.lag_km, self.lags.max_km, len(self.lags)
        chord_km = cdist(self.xyz[rows], self.xyz[columns])
        km = short_arc_km(chord_km) if reach <= SHORT_KM else arc_km(chord_km)
        np.minimum(km, 1.2 * (reach + width), out=km)  # keeps the lag numbers small

        # A pair that the quick distance might put in the wrong lag gets the exact one.
        tolerance_km = arc_error_km(min(reach, _APPROXIMATE_UP_TO_KM))
        position = (km + tolerance_km) / width
        lag = position.astype(np.intp)
        position -= lag
        unsure = position < 2 * tolerance_km / width
        is_cut_short = count * width > reach
        if is_cut_short:
            unsure |= np.abs(km - reach) < tolerance_km
        if reach > _APPROXIMATE_UP_TO_KM:
            unsure |= (km > _APPROXIMATE_UP_TO_KM) & (km < 1.1 * reach)
        row, column = np.divmod(np.flatnonzero(unsure), len(columns))
        exact_km = geodesic_km(self.lonlat[rows[row]], self.lonlat[columns[column]])
        km[row, column] = exact_km
        lag[row, column] = exact_km / width
        if is_cut_short:
            lag[km >= reach] = count
        return Tile(rows, columns, km, lag)

    def outside_sector(self, tile: Tile, azimuth: float, tolerance: float) -> np.ndarray:
        """Which pairs point, at their middle, more than ``tolerance`` degrees off an axis."""
        start, end = self.xyz[tile.rows, None], self.xyz[None, tile.columns]
        step, middle = end - start, end + start
        east = np.cross([0, 0, 1], middle)
        east /= np.maximum(np.linalg.norm(east, axis=-1, keepdims=True), 1e-12)
        eastward = (step * east).sum(axis=-1)
        northward = np.linalg.norm(step - eastward[..., None] * east, axis=-1)
        northward = np.copysign(northward, step[..., 2])
        bearing = np.degrees(np.arctan2(eastward, northward))
        off = np.abs((bearing - azimuth + 90) % 180 - 90)
        return (off > tolerance) & (tile.km > SAME_SPOT_KM)  # one spot is in every direction
