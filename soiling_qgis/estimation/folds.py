"""Which sites a cross-validation hides together."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.errors import check_positive
from ..core.feedback import Feedback
from ..core.messages import ParameterId
from ..geodesy.ellipsoid import EARTH_RADIUS_KM
from ..geodesy.neighbours import Neighbours
from ..sites.measured import Sites
from . import options

MOST_FOLDS = 2000  # beyond this, a seeded sample
NO_KIND = -1  # of a site that lacks one of the fields that sites must share


class Fold(NamedTuple):
    """The rows of some sites."""

    tested: np.ndarray  # all of one kind, so that they share the sites that they may use
    hidden: np.ndarray  # the tested sites and those that would give them away, in order


def folds_of(
    sites: Sites, kinds: np.ndarray, *, scheme: str, km: float, seed: int, feedback: Feedback
) -> list[Fold]:
    """The folds of a scheme.

    ``kinds`` holds a number per site, and ``km`` is the buffer's radius or the blocks' side.
    """
    if options.SCHEME.check(scheme) != "loo":
        check_positive(ParameterId(options.DISTANCE_KM.name), km)
    if scheme == "blocks":
        return _sample(_blocks(sites, kinds, km), seed, feedback)
    tested = _sample(list(sites.fixed_order()), seed, feedback)
    if scheme == "loo":
        return [Fold(rows, rows) for rows in np.array(tested)[:, None]]
    return _buffers(sites, kinds, tested, km)


def _blocks(sites: Sites, kinds: np.ndarray, km: float) -> list[Fold]:
    """Squares in bands of latitude. Each band has its own width in longitude."""
    side_degrees = np.degrees(km / EARTH_RADIUS_KM)
    lon, lat = sites.lonlat.round(7).T
    band = lat // side_degrees
    middle_lat = np.clip((band + 0.5) * side_degrees, -90, 90)
    column = lon * np.cos(np.radians(middle_lat)) // side_degrees
    squares = pd.Series(band).groupby([band, column]).indices.values()
    return [
        Fold(tested=rows[kinds[rows] == kind], hidden=rows)
        for rows in squares
        for kind in sorted(set(kinds[rows].tolist()) - {NO_KIND})
    ]


def _buffers(sites: Sites, kinds: np.ndarray, tested: list[int], km: float) -> list[Fold]:
    """Sites of a cluster often hide the same neighbours, and then share one fold."""
    tree = Neighbours(sites.lonlat).tree
    angle = min(km / EARTH_RADIUS_KM, np.pi)
    chord_km = 2 * EARTH_RADIUS_KM * np.sin(angle / 2)
    sharing: dict[tuple[int, bytes], list[int]] = {}
    for row in tested:
        hidden = tree.query_ball_point(tree.data[row], chord_km, return_sorted=True)
        key = kinds[row], np.array(hidden, dtype=np.intp).tobytes()
        sharing.setdefault(key, []).append(row)
    return [
        Fold(tested=np.array(rows), hidden=np.frombuffer(hidden, dtype=np.intp))
        for (_, hidden), rows in sharing.items()
    ]


def _sample(folds: list, seed: int, feedback: Feedback) -> list:
    if len(folds) <= MOST_FOLDS:
        return folds
    feedback.warn(f"Testing a random {MOST_FOLDS:,} of the {len(folds):,} folds.")
    chosen = np.random.default_rng(seed).choice(len(folds), MOST_FOLDS, replace=False)
    return [folds[number] for number in chosen]
