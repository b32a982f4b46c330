"""The lag tables of many subsets of the same sites."""

from __future__ import annotations

from itertools import chain, combinations, islice, repeat

import numpy as np

from ..core.feedback import Feedback
from ..core.threads import blocks
from ..sites import Sites
from .pairs import Lags, Pairs

_PAIRS_AT_ONCE = 20_000


class Subsets:
    """Subsets of ``size`` sites. Each pair's lag is found once.

    A large subset is worked out from the few sites that it leaves out: its sums are the total,
    less those sites' pairs, plus the pairs among them, which were taken off twice.
    """

    def __init__(self, sites: Sites, lags: Lags, size: int, feedback: Feedback) -> None:
        self._values, self._size, self._feedback = sites.values, size, feedback
        self._beyond, pairs, every = len(lags), Pairs(sites.lonlat, lags), np.arange(len(sites))
        lag = np.full((len(sites),) * 2, self._beyond, np.int16)
        for tile in (
            t for strip in feedback.muted().each(pairs.strips) for t in pairs.tiles(strip)
        ):
            lag[np.ix_(tile.rows, tile.columns)] = np.minimum(tile.lag, self._beyond)
        self._lag = np.minimum(lag, lag.T)
        parts = feedback.muted().each(blocks(len(sites), _PAIRS_AT_ONCE // len(sites)))
        self._of_site = np.hstack([self._sums(every[rows, None], every) for rows in parts])

    def semivariances(self, count: int, seed: int | None) -> np.ndarray:
        """A row per subset: every combination, or random ones if there is a ``seed``."""
        sites, random = len(self._values), np.random.default_rng(seed)
        few = min(self._size, sites - self._size)
        drawn = (order[:few] for order in map(random.permutation, repeat(sites)))
        groups = combinations(range(sites), few) if seed is None else drawn
        first, second = np.triu_indices(few, 1)
        total, gamma = self._of_site.sum(axis=1, keepdims=True) / 2, np.empty((count, self._beyond))
        for rows in self._feedback.each(
            blocks(count, _PAIRS_AT_ONCE // (len(first) + few * self._beyond // 8 + 1))
        ):
            members = np.fromiter(
                chain.from_iterable(islice(groups, rows.stop - rows.start)), int
            ).reshape(-1, few)
            sums = self._sums(members[:, first], members[:, second])
            if few < self._size:
                sums += total - sum(self._of_site.take(column, axis=1) for column in members.T)
            gamma[rows] = np.maximum(sums[1], 0) / np.where(sums[0] > 0, sums[0], np.nan)
        return gamma

    def _sums(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """For each row of pairs and each lag: their number, and half their squared differences."""
        width = self._beyond + 1
        keys = (self._lag[first, second] + width * np.arange(len(first))[:, None]).ravel()
        halves = ((self._values[first] - self._values[second]) ** 2 / 2).ravel()
        sums = [np.bincount(keys, weights, width * len(first)) for weights in (None, halves)]
        return np.array(sums, float).reshape(2, -1, width)[..., :-1]
