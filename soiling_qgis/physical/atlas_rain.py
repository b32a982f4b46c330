"""Kimber's model in the atlas's cells, where each day cleans by chance.

The means over all possible years are exact, so nothing is simulated. Let S_k(t) be the chance that
none of the k days up to day t cleaned. Dirt that is capped at c days' worth then has the mean

    D_c(t) = S_1(t) + … + S_c(t).

A year with no cleaning ends in a wash, which restarts the count. With Q the chance of such a year,
the mean becomes (D_c − cQ) ÷ (1 − Q).

Rain that removes only a share of the dirt is taken to clean fully on that share of its days. Below
the cap, the means are the same.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..atlas import cells as atlas
from ..atlas.dry_spells import MONTH_DAYS, chance_of_over
from ..core.threads import blocks
from .calendar import Washes, calendar_of
from .kimber import Cleaning
from .weighting import FAINTEST, top_of_atmosphere

YEAR = calendar_of(0, 365)
# The days of dirt at which the cap is worked out. Between them, a mean is off by under 0.1%.
CAP_DAYS = np.concatenate(
    [np.arange(16), *(np.arange(8 * step, 16 * step, step) for step in (2, 4, 8, 16))]
    + [np.arange(256, 365, 16), [365]]
)
_FIRST_DAYS = np.cumsum(MONTH_DAYS) - MONTH_DAYS
_CELLS_AT_ONCE = 64  # so that their days stay in the processor's cache
_LEAST_CHANCE = 1e-7


@dataclass(frozen=True)
class AtlasRain:
    """Some cells of the atlas. Every array has a row for each."""

    chances: np.ndarray  # that a day has over 1 mm of rain, by month
    latitudes: np.ndarray
    cleaning: Cleaning
    washes: Washes = Washes()

    @classmethod
    def of(cls, cells: np.ndarray, cleaning: Cleaning) -> AtlasRain:
        return cls(atlas.cell_chances(cells), atlas.cell_latitudes(cells), cleaning)

    def take(self, rows: np.ndarray | slice) -> AtlasRain:
        return replace(self, chances=self.chances[rows], latitudes=self.latitudes[rows])

    @property
    def kept(self) -> np.ndarray:
        """The chance that each day of the year leaves the dirt."""
        chances = chance_of_over(self.cleaning.threshold_mm, self.chances)
        chances = np.maximum(self.cleaning.rain_removes * chances, _LEAST_CHANCE)
        return np.where(np.isin(YEAR.slot, self.washes.slots), 0, 1 - chances[:, YEAR.month])

    @cached_property
    def sun(self) -> np.ndarray:
        """Each day's share of the year's sunlight."""
        latitudes, rows = np.unique(self.latitudes, return_inverse=True)
        energy = np.maximum(top_of_atmosphere(YEAR, latitudes[:, None]), FAINTEST)
        return (energy / energy.sum(axis=1, keepdims=True))[rows]

    @property
    def rainless_years(self) -> np.ndarray:
        """The share of the years that end in a wash, because nothing cleaned."""
        return self.kept.prod(axis=1)

    @cached_property
    def year(self) -> np.ndarray:
        """The year's mean days of dirt, weighted by sunlight, for each of the ``CAP_DAYS``."""
        year = np.zeros((len(self.chances), len(CAP_DAYS)))
        for rows in blocks(len(self.chances), _CELLS_AT_ONCE):
            kept, sun = self.take(rows).kept, self.sun[rows]
            means = [np.einsum("cd,cd->c", dirt_days, sun) for dirt_days in _dirt_days(kept)]
            year[rows] = _with_yearly_wash(np.array(means)[..., None], kept)[..., 0].T
        return year

    @property
    def months(self) -> np.ndarray:
        """The same for each month, along a third axis."""
        return self._monthly[0]

    @property
    def month_sums(self) -> np.ndarray:
        """Likewise each month's plain sum over its days."""
        return self._monthly[1]

    @cached_property
    def _monthly(self) -> tuple[np.ndarray, np.ndarray]:
        weighted, plain = np.zeros((2, len(self.chances), len(CAP_DAYS), 12))
        for rows in blocks(len(self.chances), _CELLS_AT_ONCE):
            kept, sun = self.take(rows).kept, self.sun[rows]
            sums = [(by_month(days * sun), by_month(days)) for days in _dirt_days(kept)]
            by_sun, by_day = np.swapaxes(sums, 0, 1)
            weighted[rows] = _with_yearly_wash(by_sun / by_month(sun), kept).swapaxes(0, 1)
            plain[rows] = _with_yearly_wash(by_day / MONTH_DAYS, kept).swapaxes(0, 1)
        return weighted, plain * MONTH_DAYS


class AtlasSpans:
    """As ``schedule.Spans``, for a weighted mean of some cells."""

    def __init__(self, rain: AtlasRain, weights: np.ndarray) -> None:
        days = np.arange(len(YEAR))
        self._dirt = np.zeros((len(YEAR), len(YEAR)))  # by day, and by the days since a wash
        for kept, sun, weight in zip(rain.kept, rain.sun, weights):
            stays_dry = kept[days[:, None] - days[:-1]].cumprod(axis=1)
            self._dirt[:, 1:] += weight * sun[:, None] * stays_dry.cumsum(axis=1)

    def losses(self, cap_days: float) -> np.ndarray:
        """The loss at a rate of 1, by the date of a wash and the number of dates until the next."""
        days = np.arange(len(YEAR))
        capped = np.minimum(days, cap_days)
        below = np.minimum(capped.astype(int), len(YEAR) - 2)
        dirt = self._dirt[:, below]
        dirt += (capped - below) * (self._dirt[:, below + 1] - dirt)
        daily_loss = dirt[(days[:, None] + days) % len(YEAR), days]
        return np.pad(daily_loss.cumsum(axis=1), ((0, 0), (1, 0)))


def by_month(daily: np.ndarray) -> np.ndarray:
    """The monthly sums along the last axis."""
    return np.add.reduceat(daily, _FIRST_DAYS, axis=-1)


def _dirt_days(kept: np.ndarray) -> Iterator[np.ndarray]:
    """For each of the ``CAP_DAYS`` in turn, D by cell and day.

    A spell of a + b days joins two shorter ones: S(t) = S_a(t) S_b(t − a), and
    D(t) = D_a(t) + S_a(t) D_b(t − a). Each b is held for two years on end, so a slice shifts it.
    """
    steps, year = np.diff(CAP_DAYS), len(YEAR)
    stays_dry = dirt_days = kept
    short_spells = {}
    yield np.zeros_like(kept)
    yield dirt_days
    for days, step in zip(CAP_DAYS[1:], steps[1:]):
        if days in steps:
            short_spells[days] = np.tile(stays_dry, 2), np.tile(dirt_days, 2)
        dry_before, dirt_before = (x[:, year - days : 2 * year - days] for x in short_spells[step])
        stays_dry, dirt_days = stays_dry * dry_before, dirt_days + stays_dry * dirt_before
        yield dirt_days


def _with_yearly_wash(dirt_days: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """D by ``CAP_DAYS``, cell and day, once each year with no cleaning ends in a wash."""
    rainless_year = kept.prod(axis=1, keepdims=True)
    return (dirt_days - CAP_DAYS[:, None, None] * rainless_year) / (1 - rainless_year)
