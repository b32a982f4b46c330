"""The experimental semi-variogram: Eq. 1 of Micheli and Muller (2023)."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..core.dependencies import require
from ..core.errors import check_limit
from ..core.feedback import LOGGED, Feedback
from ..core.messages import Remedy
from ..core.threads import in_threads
from ..sites.measured import Sites
from . import options
from .histogram import PairHistogram, suits_histogram
from .pairs import Lags, Pairs, Tile

MOST_ROBUST_PAIRS = 50_000_000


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
    sums_of = PairHistogram(pairs, sites.values).sums if is_large else sums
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
