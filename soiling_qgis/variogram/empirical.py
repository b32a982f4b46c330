"""The experimental semi-variogram: Eq. 1 of Micheli and Muller (2023).

With thousands of sites, the sums come from a fine histogram of the pairs' straight-line distances.
A pair in a bin that touches the edge of a lag is placed by its exact geodesic distance instead. So
counts and semivariances are exact, and a lag's mean distance is within 0.02% of the maximum one.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from ..core.dependencies import require
from ..core.errors import check_limit
from ..core.feedback import LOGGED, Feedback
from ..core.messages import Remedy
from ..core.threads import in_threads
from ..geodesy.ellipsoid import arc_error_km, arc_km, geodesic_km
from ..sites.measured import Sites
from . import options
from .pairs import Lags, Pairs, Tile

MOST_ROBUST_PAIRS = 50_000_000

_FEWEST_SITES = 2000
_MOST_LAGS = 100  # with more, too many bins touch an edge
_SHORTEST_KM, _FARTHEST_KM = 1, 3000  # of the maximum distance, for the bounds on its errors
_BINS = 16_384  # up to the maximum distance
_TOO_FAR = _BINS + 100  # the last bin, which lies safely beyond every lag
_ROUNDING_BINS = 0.01  # a bound on the error of a distance in single precision
# With smaller tiles, the threads spend their time waiting for Python's interpreter lock.
_TILE_SIZE = 400_000


def lag_table(
    sites: Sites,
    lags: Lags,
    estimator: str = options.ESTIMATOR.default,
    sector: tuple[float, float] | None = None,
    feedback: Feedback = LOGGED,
) -> pd.DataFrame:
    """A row per lag: its centre, the pairs' mean distance and count, and their semivariance.

    Choose ``cressie`` or ``dowd`` to see the structure without a few outlying sites; both then
    understate the error of an estimate. ``sector`` is an azimuth and a tolerance, in degrees.
    """
    is_robust = options.ESTIMATOR.check(estimator) != "matheron"
    pairs, lag_count = Pairs(sites.lonlat, lags), len(lags)

    def differences(strip: slice) -> Iterator[tuple[Tile, np.ndarray]]:
        for tile in pairs.tiles(strip):
            if sector:
                tile.lag[pairs.outside_sector(tile, *sector)] = lag_count
            first, second = sites.values[tile.rows], sites.values[tile.columns]
            yield tile, np.subtract.outer(first, second)

    def sums(strip: slice) -> np.ndarray:
        """For each lag: the number of pairs, their distances and their squared differences."""
        total = np.zeros((3, lag_count))
        for tile, difference in differences(strip):
            difference *= difference
            lag = tile.lag.ravel()
            for row, weights in enumerate([None, tile.km.ravel(), difference.ravel()]):
                total[row] += np.bincount(lag, weights, minlength=lag_count)[:lag_count]
        return total

    is_large = not sector and suits_histogram(len(sites), lags)
    sums_of = _PairHistogram(pairs, sites.values).sums if is_large else sums
    pair_count, total_km, squares = np.sum(
        list(in_threads(sums_of, pairs.strips, feedback)), axis=0
    )
    divisor = np.where(pair_count > 0, pair_count, np.nan)
    semivariance = squares / divisor / 2
    if is_robust:
        remedy = Remedy("Lower {MAX_KM}, or use the matheron estimator.")
        check_limit("pairs in memory", pair_count.sum(), MOST_ROBUST_PAIRS, remedy)
        tiles = (item for strip in feedback.each(pairs.strips) for item in differences(strip))
        semivariance = _robust(estimator, tiles, lag_count, feedback)
    columns = {
        "lag_km": lags.centres_km,
        "mean_km": total_km / divisor,
        "pairs": pair_count.astype(np.int64),
        "semivariance": semivariance,
    }
    return pd.DataFrame(columns)


def _robust(
    estimator: str, tiles: Iterator[tuple[Tile, np.ndarray]], lag_count: int, feedback: Feedback
) -> np.ndarray:
    estimate = getattr(require("skgstat").estimators, estimator)
    differences_by_lag: list[list[np.ndarray]] = [[] for _ in range(lag_count)]
    for tile, difference in tiles:
        for lag in np.unique(tile.lag[tile.lag < lag_count]):
            differences_by_lag[lag].append(np.abs(difference[tile.lag == lag]))
    semivariances = [
        estimate(np.concatenate(parts)) if parts else np.nan
        for parts in feedback.each(differences_by_lag)
    ]
    return np.array(semivariances)


def suits_histogram(site_count: int, lags: Lags) -> bool:
    """Whether ``_PairHistogram`` is both right and quicker for these sites and lags."""
    is_large = site_count >= _FEWEST_SITES
    return is_large and len(lags) <= _MOST_LAGS and _SHORTEST_KM <= lags.max_km <= _FARTHEST_KM


class _PairHistogram:
    """Sums by lag, as ``sums(strip)`` for each strip of some pairs."""

    def __init__(self, pairs: Pairs, values: np.ndarray) -> None:
        self._pairs, self._values, self._lags = pairs, values, pairs.lags
        bin_km = self._lags.max_km / _BINS
        self._xyz_in_bins = pairs.xyz / bin_km
        bin_edges_km = arc_km(bin_km * np.arange(_TOO_FAR + 2))
        tolerance_km = arc_error_km(bin_edges_km) + _ROUNDING_BINS * bin_km
        shortest_km = np.maximum(bin_edges_km - tolerance_km, 0)[:-1]
        longest_km = (bin_edges_km + tolerance_km)[1:]
        self._bin_km = (bin_edges_km[:-1] + bin_edges_km[1:]) / 2
        self._lag_of_bin = self._lag_at(shortest_km)
        self._is_unsure = self._lag_of_bin != self._lag_at(longest_km)

    def sums(self, strip: slice) -> np.ndarray:
        """For each lag: the number of pairs, their distances and their squared differences."""
        counts, squares = np.zeros((2, _TOO_FAR + 1))
        unsure_pairs = []
        # Fresh memory for each tile would cost more than its sums.
        memory: list[np.ndarray] = [
            np.empty(_TILE_SIZE, kind) for kind in (np.float64, np.float32, np.intp)
        ]
        for rows, columns in self._pairs.blocks(strip, _TILE_SIZE):
            shape = len(rows), len(columns)
            wide, narrow, bins = (flat[: shape[0] * shape[1]] for flat in memory)

            _squared_distances(self._xyz_in_bins, rows, columns, out=wide)
            np.sqrt(wide, out=narrow, dtype=np.float32)
            bins[:] = np.minimum(narrow, _TOO_FAR, out=narrow)
            if rows is columns:
                bins.reshape(shape)[np.tri(len(rows), dtype=bool)] = _TOO_FAR

            _squared_distances(self._values[:, None], rows, columns, out=wide)
            counts += np.bincount(bins, minlength=len(counts))
            squares += np.bincount(bins, wide, minlength=len(counts))

            unsure = np.flatnonzero(self._is_unsure.take(bins, mode="clip"))
            row, column = np.divmod(unsure, len(columns))
            unsure_pairs.append((rows[row], columns[column]))

        sure = ~self._is_unsure
        by_bin = np.array([counts, counts * self._bin_km, squares])
        first, second = np.hstack(unsure_pairs)
        return self._by_lag(self._lag_of_bin[sure], by_bin[:, sure]) + self._exact(first, second)

    def _exact(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The sums of the pairs of these rows."""
        lonlat = self._pairs.lonlat
        km = geodesic_km(lonlat[first], lonlat[second])
        squares = (self._values[first] - self._values[second]) ** 2
        return self._by_lag(self._lag_at(km), np.array([np.ones(len(km)), km, squares]))

    def _by_lag(self, lag: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        count = len(self._lags)
        return np.array([np.bincount(lag, amount, count)[:count] for amount in amounts])

    def _lag_at(self, km: np.ndarray) -> np.ndarray:
        """The number of the lag that holds each distance, or the number of lags if none does."""
        lag = (km / self._lags.lag_km).astype(np.intp)
        return np.where(km < self._lags.max_km, lag, len(self._lags))


def _squared_distances(
    points: np.ndarray, rows: np.ndarray, columns: np.ndarray, out: np.ndarray
) -> None:
    """Fill a flat array with those of a tile. Unlike BLAS, ``cdist`` lets other threads run."""
    first, second = points.take(rows, axis=0), points.take(columns, axis=0)
    cdist(first, second, "sqeuclidean", out=out.reshape(len(rows), len(columns)))
