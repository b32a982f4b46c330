"""The atlas's file, and its values at any positions.

The file is numpy's ZIP of arrays. A cell is 0.5° of land, and has the dry spells.

``month_end_days``, ``year_days``
    For each cell, the mean days since a cleaning on each month's last day, and over the year.
``latitude``
    Of each cell, in quarters of a degree.
``nearest_cell``
    For each node of ``COARSE``, its cell, or at sea the nearest one.
``is_land``, ``monitored_pct``
    For each of those nodes, whether it has a cell, and how far its loss rests on US monitors.
``loss_pct``
    For each node of ``FINE``, the year's loss before the cap.

Days and losses are stored as whole steps of their logarithm. Grids are stored as the differences
along their rows, which compress well. Between the nodes, everything is bilinear.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from ..core.files import bundled
from . import LATITUDES, dry_spells

FILE = "atlas.npz"
LOG_STEPS = {"month_end_days": 0.002, "year_days": 0.002, "loss_pct": 0.01}
GRIDS = ("nearest_cell", "is_land", "monitored_pct", "loss_pct")


class Corners(NamedTuple):
    """The four nodes round each position, and their weights, which sum to 1."""

    nodes: np.ndarray
    weights: np.ndarray

    def mean(self, values: np.ndarray) -> np.ndarray:
        """The value at each position, from those at its corners."""
        return np.einsum("pc,pc...->p...", self.weights, values)


class Lattice(NamedTuple):
    """Nodes that go round the world, in rows from south to north."""

    step: float  # degrees

    @property
    def longitudes(self) -> np.ndarray:
        return np.arange(-179.75, 180.25, self.step)

    @property
    def latitudes(self) -> np.ndarray:
        south, north = LATITUDES
        return np.arange(south - 0.25, north + 0.26, self.step)

    def corners(self, lonlat: np.ndarray) -> Corners:
        """A position beyond the first or the last row takes that row's values."""
        columns, rows = len(self.longitudes), len(self.latitudes)
        x = (lonlat[:, 0] - self.longitudes[0]) / self.step
        y = np.clip((lonlat[:, 1] - self.latitudes[0]) / self.step, 0, rows - 1)
        west, south = np.floor(x).astype(int), np.minimum(y.astype(int), rows - 2)
        eastward, northward = x - west, y - south
        nodes, weights = [], []
        for row, row_weight in (south, 1 - northward), (south + 1, northward):
            for column, column_weight in (west, 1 - eastward), (west + 1, eastward):
                nodes.append(row * columns + column % columns)
                weights.append(row_weight * column_weight)
        return Corners(np.column_stack(nodes), np.column_stack(weights))


COARSE, FINE = Lattice(0.5), Lattice(0.25)


def covers(lonlat: np.ndarray) -> np.ndarray:
    """Whether each position lies on the atlas's land, or within one cell of it."""
    south, north = LATITUDES
    has_land = _stored("is_land")[COARSE.corners(lonlat).nodes].any(axis=1)
    return has_land & (south <= lonlat[:, 1]) & (lonlat[:, 1] <= north)


def cells_round(lonlat: np.ndarray) -> Corners:
    """The cells whose dry spells each position shares."""
    nodes, weights = COARSE.corners(lonlat)
    return Corners(_stored("nearest_cell")[nodes], weights)


def cell_chances(cells: np.ndarray) -> np.ndarray:
    """Each day's chance of over 1 mm of rain, by cell and month."""
    return dry_spells.chances_for(_unpacked("month_end_days", cells))


def cell_latitudes(cells: np.ndarray) -> np.ndarray:
    return _stored("latitude")[cells] / 4


def soiling_rates(lonlat: np.ndarray) -> np.ndarray:
    """The model's rate at each position, in points a day: its loss over its days of dirt."""
    fine, coarse = FINE.corners(lonlat), cells_round(lonlat)
    loss_pct = fine.mean(_unpacked("loss_pct", fine.nodes))
    return loss_pct / coarse.mean(_unpacked("year_days", coarse.nodes))


def monitored_share(lonlat: np.ndarray) -> np.ndarray:
    """How far each position's rate rests on ten years of US monitors, from 0 to 1."""
    corners = COARSE.corners(lonlat)
    return corners.mean(_stored("monitored_pct")[corners.nodes] / 100)


def cleaning_chances(lonlat: np.ndarray) -> np.ndarray:
    """Each day's chance of over 1 mm of rain, by position and month; NaN off the atlas."""
    corners = cells_round(lonlat)
    chances = corners.mean(cell_chances(corners.nodes))
    return np.where(covers(lonlat)[:, None], chances, np.nan)


def usual_rain_mm(lonlat: np.ndarray) -> np.ndarray:
    """The rain that those chances imply, by position and month; NaN off the atlas."""
    return dry_spells.rain_for(cleaning_chances(lonlat), lonlat[:, 1])


def _unpacked(name: str, rows: np.ndarray) -> np.ndarray:
    return np.exp(LOG_STEPS[name] * _stored(name)[rows])


@cache
def _stored(name: str) -> np.ndarray:
    with np.load(bundled(FILE)) as arrays:
        values = arrays[name]
    return values.cumsum(axis=1, dtype=values.dtype).ravel() if name in GRIDS else values
