"""Groups of differing sizes, which lie one after another in a flat array."""

from __future__ import annotations

import numpy as np


def numbered_repeats(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For groups of these sizes, each item's group and its number within that group.

    >>> [numbers.tolist() for numbers in numbered_repeats(np.array([2, 0, 3]))]
    [[0, 0, 2, 2, 2], [0, 1, 0, 1, 2]]
    """
    group = np.repeat(np.arange(len(counts)), counts)
    first_item = np.cumsum(counts) - counts
    return group, np.arange(len(group)) - first_item[group]


def group_starts(group: np.ndarray) -> np.ndarray:
    """Where each run of equal numbers in ``group`` starts."""
    return np.flatnonzero(np.diff(group, prepend=-1))


def following(group: np.ndarray) -> np.ndarray:
    """The item after each one, where a group is a ring whose last item leads to its first.

    >>> following(np.array([0, 0, 0, 1, 1])).tolist()
    [1, 2, 0, 4, 3]
    """
    starts = group_starts(group)
    after = np.arange(1, len(group) + 1)
    after[np.roll(starts, -1) - 1] = starts
    return after


def largest_of_each(values: np.ndarray, group: np.ndarray) -> np.ndarray:
    """The first item with the largest value in each group. Groups are numbered 0, 1, …"""
    largest = np.maximum.reduceat(values, group_starts(group))
    items = np.flatnonzero(values == largest[group])
    return items[group_starts(group[items])]


def true_runs(flags: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The position where each run of True starts, and the one just after it.

    >>> starts, stops = true_runs(np.array([True, True, False, True]))
    >>> starts.tolist(), stops.tolist()
    ([0, 3], [2, 4])
    """
    padded = np.r_[False, flags, False]
    edges = np.flatnonzero(np.diff(padded))
    return edges[::2], edges[1::2]
