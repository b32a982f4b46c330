"""How much a place's dirt varies from one calendar year to the next.

A year's dirt is W = Σ w(t) D(t), with w the day's share of the sunlight and D the days since a
cleaning. In a cell of the atlas its variance is exact. A cleaning makes all later days independent
of all earlier ones, so for s < t

    Cov(D(s), D(t)) = Var D(s) × the chance that nothing cleans after day s, up to day t,

less a term for the wash that ends a year with no cleaning. A gauge has its real years.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..atlas.cells import cells_round
from .atlas_rain import YEAR, AtlasRain
from .calendar import Washes
from .climates import Climates
from .gauge_rain import GaugeRain

# The variance of a few years is itself uncertain, so the atlas's counts as this many beside them.
ATLAS_YEARS = 5
_DAYS = len(YEAR)


def variation(climates: Climates, lonlat: np.ndarray, washes: Washes) -> np.ndarray:
    """The coefficient of variation of each place's yearly loss, before the cap."""
    corners = cells_round(lonlat)
    cells, numbers = np.unique(corners.nodes, return_inverse=True)
    atlas = AtlasRain.of(cells, climates.cleaning)
    of_cells = _relative_variance(replace(atlas, washes=washes))
    of_atlas = corners.mean(of_cells[numbers.reshape(corners.nodes.shape)])
    variance = of_atlas.copy()
    for gauge, rows, shares, _ in climates.gauges:
        dirt_days = yearly_dirt_days(gauge.washed(washes))
        if len(dirt_days) > 1 and dirt_days.any():
            weight = (len(dirt_days) - 1) / (len(dirt_days) - 1 + ATLAS_YEARS)
            of_gauge = dirt_days.var(ddof=1) / dirt_days.mean() ** 2
            variance[rows] += shares * weight * (of_gauge - of_atlas[rows])
    return np.sqrt(np.maximum(variance, 0))


def yearly_dirt_days(gauge: GaugeRain) -> np.ndarray:
    """The mean days of dirt in each of a record's whole years, weighted by sunlight."""
    slow_rate = 1e-6  # which never reaches the cap
    return gauge.single_years(np.array([slow_rate]))[1][0] / slow_rate


def _relative_variance(rain: AtlasRain) -> np.ndarray:
    """Var W ÷ (mean W)² of each cell. The arrays here have a row per day."""
    kept, sun = np.ascontiguousarray(rain.kept.T), np.ascontiguousarray(rain.sun.T)
    rainless = kept.prod(axis=0)
    mean, variance = _daily_moments(kept, rainless)
    # The sunlight from each day on, as far as nothing has cleaned since.
    sun_ahead = sun.copy()
    for day in range(_DAYS - 2, -1, -1):
        sun_ahead[day] += kept[day + 1] * sun_ahead[day + 1]
    total = _summed(sun * variance * (2 * sun_ahead - sun))

    # Where the last rain fell a year before some day, that day's wash takes off a year's dirt.
    days = np.arange(_DAYS)[:, None]
    excess = (sun * (days + _DAYS - mean)).cumsum(axis=0)[:-1] - days[1:] * sun.cumsum(axis=0)[:-1]
    washed_off = _summed(excess * (1 - kept[1:]) * sun_ahead[1:])
    total -= 2 * _DAYS * rainless / (1 - rainless) * washed_off
    return total / np.maximum(_summed(sun * mean), 1e-9) ** 2


def _daily_moments(kept: np.ndarray, rainless: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the variance of the days of dirt, which start again after a rainless year."""
    first, second = np.empty((2, *kept.shape))  # the moments in a year that starts clean
    dirt, square = np.zeros((2, kept.shape[1]))
    for day, stays in enumerate(kept):
        square = second[day] = stays * (square + 2 * dirt + 1)
        dirt = first[day] = stays * (dirt + 1)
    # The year follows on from itself, which gives the moments at New Year.
    start = dirt / (1 - rainless)
    start_square = (square + 2 * _DAYS * rainless * start) / (1 - rainless)
    stays_dry, days = kept.cumprod(axis=0), np.arange(1, _DAYS + 1)[:, None]
    mean = first + stays_dry * start
    variance = second + stays_dry * (start_square + 2 * days * start) - mean**2
    # The number of whole rainless years is geometric, and independent of the days beyond them.
    whole_years = rainless / (1 - rainless)
    return mean - _DAYS * whole_years, variance - _DAYS**2 * whole_years / (1 - rainless)


def _summed(daily: np.ndarray) -> np.ndarray:
    """The sum over the days, in an order that does not depend on the number of cells."""
    return daily.cumsum(axis=0)[-1]
