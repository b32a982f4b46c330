"""Which sites a cross-validation hides together."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.errors import check_positive
from ..core.feedback import Feedback
from ..geodesy.ellipsoid import EARTH_RADIUS_KM
from ..geodesy.neighbours import Neighbours
from ..sites import Sites
from . import options

MOST_FOLDS = 2000  # beyond this, a seeded sample


class Fold(NamedTuple):
    tested: np.ndarray  # all of one kind, so that they share the sites that they may use
    hidden: np.ndarray  # the tested sites and those that would give them away, in order


def folds_of(
    sites: Sites, kinds: pd.Series, scheme: str, km: float, seed: int, feedback: Feedback
) -> list[Fold]:
    """The folds of a scheme. ``km`` is the buffer's radius or the blocks' side."""
    if options.SCHEME.check(scheme) == "blocks":
        return _sample(_blocks(sites, kinds, check_positive("DISTANCE_KM", km)), seed, feedback)
    in_fixed_order = np.lexsort([sites.values, *sites.lonlat.round(7).T])
    tested = _sample(list(in_fixed_order), seed, feedback)
    if scheme == "loo":
        return [Fold(rows, rows) for rows in np.array(tested)[:, None]]
    return _buffers(sites, kinds, tested, check_positive("DISTANCE_KM", km))


def _blocks(sites: Sites, kinds: pd.Series, km: float) -> list[Fold]:
    step = np.degrees(km / EARTH_RADIUS_KM)
    lon, lat = sites.lonlat.round(7).T
    row = lat // step
    column = lon * np.cos(np.radians(np.clip((row + 0.5) * step, -90, 90))) // step
    return [
        Fold(rows[part], rows)
        for rows in pd.Series(row).groupby([row, column]).indices.values()
        for part in kinds[rows].groupby(kinds[rows]).indices.values()
    ]


def _buffers(sites: Sites, kinds: pd.Series, tested: list[int], km: float) -> list[Fold]:
    """Sites of a cluster often hide the same neighbours, and then share one fold."""
    tree = Neighbours(sites.lonlat).tree
    chord = 2 * EARTH_RADIUS_KM * np.sin(min(km / EARTH_RADIUS_KM, np.pi) / 2)
    sharing: dict[tuple, list[int]] = {}
    for row in tested:
        hidden = tuple(sorted(tree.query_ball_point(tree.data[row], chord)))
        sharing.setdefault((kinds[row], hidden), []).append(row)
    return [Fold(np.array(rows), np.array(hidden)) for (_, hidden), rows in sharing.items()]


def _sample(folds: list, seed: int, feedback: Feedback) -> list:
    if len(folds) <= MOST_FOLDS:
        return folds
    feedback.warn(f"Testing a random {MOST_FOLDS:,} of the {len(folds):,} folds.")
    chosen = np.random.default_rng(seed).choice(len(folds), MOST_FOLDS, replace=False)
    return [folds[at] for at in chosen]
