"""Finding rows that occur twice anywhere in a table, as they do when downloads overlap."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

_PRINT_BITS = 24  # a row's key is its second, followed by this many bits of its fingerprint
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_MOST_OVERLAPS = 4


class Rows(NamedTuple):
    """One site's distinct rows, in order of time."""

    seconds: np.ndarray
    values: dict[str, np.ndarray]  # of the channels that are settled row by row


class _Block(NamedTuple):
    keys: np.ndarray  # sorted
    values: dict[str, np.ndarray]

    def overlaps(self, keys: np.ndarray) -> bool:
        """Whether some sorted ``keys`` reach into the range of this block's."""
        starts_in_time = self.keys[0] <= keys[-1]
        ends_in_time = self.keys[-1] >= keys[0]
        return starts_in_time and ends_in_time


def fingerprints(columns: Iterable[np.ndarray], length: int) -> np.ndarray:
    """A number per row, which is the same for rows whose values are the same."""
    mixed = np.zeros(length, np.uint64)
    for values in columns:
        # Adding 0 makes -0 and 0 one value. NaN has many bit patterns.
        bits = np.where(np.isnan(values), np.inf, values + 0.0).view(np.uint64)
        mixed = (mixed ^ bits) * _MIXER
        mixed ^= mixed >> np.uint64(32)
    return ((mixed * _MIXER) >> np.uint64(64 - _PRINT_BITS)).astype(np.int64)


class SeenRows:
    """The distinct rows of one site so far. Each takes 8 bytes, and 8 more for each value kept."""

    def __init__(self) -> None:
        self._blocks: list[_Block] = []
        self.repeated = 0

    def add(
        self, seconds: np.ndarray, prints: np.ndarray, values: Mapping[str, np.ndarray]
    ) -> np.ndarray:
        """Remember some rows, and return the positions of those that are new."""
        keys, new = np.unique(seconds * 2**_PRINT_BITS + prints, return_index=True)
        overlapping = [block for block in self._blocks if block.overlaps(keys)]
        for block in overlapping:
            at = block.keys.searchsorted(keys).clip(max=len(block.keys) - 1)
            unseen = block.keys[at] != keys
            keys, new = keys[unseen], new[unseen]
        self.repeated += len(seconds) - len(new)
        if len(new):
            new_values = {name: column[new] for name, column in values.items()}
            self._blocks.append(_Block(keys, new_values))
        if len(overlapping) >= _MOST_OVERLAPS:  # a shuffled table
            self._blocks = [self._merged()]
        return new

    def rows(self) -> Rows:
        """Every distinct row."""
        keys, values = self._merged()
        return Rows(keys >> _PRINT_BITS, values)

    def _merged(self) -> _Block:
        keys = np.concatenate([block.keys for block in self._blocks])
        order = keys.argsort(kind="stable")
        values = {
            name: np.concatenate([block.values[name] for block in self._blocks])[order]
            for name in self._blocks[0].values
        }
        return _Block(keys[order], values)
