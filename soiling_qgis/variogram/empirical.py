"""The experimental semi-variogram: Eq. 1 of Micheli and Muller (2023)."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..core.dependencies import require
from ..core.errors import check_limit
from ..core.feedback import LOGGED, Feedback
from ..core.threads import in_threads
from ..sites import Sites
from . import options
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
    robust = options.ESTIMATOR.check(estimator) != "matheron"
    pairs, count = Pairs(sites.lonlat, lags), len(lags)

    def differences(strip: slice) -> Iterator[tuple[Tile, np.ndarray]]:
        for tile in pairs.tiles(strip):
            if sector:
                tile.lag[pairs.outside_sector(tile, *sector)] = count
            yield tile, np.subtract.outer(sites.values[tile.rows], sites.values[tile.columns])

    def sums(strip: slice) -> np.ndarray:
        total = np.zeros((3, count))
        for tile, difference in differences(strip):
            difference *= difference
            for row, weights in enumerate([None, tile.km.ravel(), difference.ravel()]):
                total[row] += np.bincount(tile.lag.ravel(), weights, count)[:count]
        return total

    number, km, squares = np.sum(list(in_threads(sums, pairs.strips, feedback)), axis=0)
    filled = np.where(number > 0, number, np.nan)
    semivariance = squares / filled / 2
    if robust:
        remedy = "Lower MAX_KM, or use the matheron estimator."
        check_limit("pairs in memory", number.sum(), MOST_ROBUST_PAIRS, remedy)
        tiles = (item for strip in feedback.each(pairs.strips) for item in differences(strip))
        semivariance = _robust(estimator, tiles, count, feedback)
    columns = {"lag_km": lags.centres_km, "mean_km": km / filled, "pairs": number.astype(np.int64)}
    return pd.DataFrame({**columns, "semivariance": semivariance})


def _robust(
    estimator: str, tiles: Iterator[tuple[Tile, np.ndarray]], count: int, feedback: Feedback
) -> np.ndarray:
    estimate = getattr(require("skgstat").estimators, estimator)
    found: list[list[np.ndarray]] = [[] for _ in range(count)]
    for tile, difference in tiles:
        for lag in np.unique(tile.lag[tile.lag < count]):
            found[lag].append(np.abs(difference[tile.lag == lag]))
    return np.array([estimate(np.concatenate(f)) if f else np.nan for f in feedback.each(found)])
