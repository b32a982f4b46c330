"""The rain of some places: the atlas's, refined by the user's gauges.

A place's rain is a weighted mix of the gauges and the atlas's cells round it. Each of its mean
losses is the same mix of theirs, so no figure jumps where one gauge becomes nearer than another.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..atlas.cells import Corners, cells_round
from ..core.threads import blocks
from ..weather.daily_records import DailyRecord, SiteRain
from .atlas_rain import CAP_DAYS, YEAR, AtlasRain
from .calendar import Washes
from .fading import nearness
from .gauge_rain import GaugeRain
from .kimber import Cleaning, RainHistory
from .weighting import Weighting

# A loss near the cap says only that the rate is high. The highest published rate that we know is
# 1.09 points a day, in Muscat.
FASTEST_RATE = 1.2
_HALVINGS = 36
_PLACES_AT_ONCE = 5000


class Served(NamedTuple):
    """The places that have a share in a gauge."""

    gauge: GaugeRain
    rows: np.ndarray
    shares: np.ndarray
    is_nearest: np.ndarray  # whether it is the place's nearest gauge


@dataclass(frozen=True)
class Climates:
    """The rain of each of some places. Rates are in points a day, and losses in points.

    Attributes
    ----------
    gauges
        Each gauge with the places that it serves.
    atlas, corners
        The atlas's cells that are used, and each place's four of them. Their weights and the
        gauges' shares sum to 1.
    """

    gauges: list[Served]
    atlas: AtlasRain
    corners: Corners

    @classmethod
    def of(
        cls,
        lonlat: np.ndarray,
        cleaning: Cleaning,
        rain: SiteRain | None = None,
        farthest_km: float = np.inf,
        *,
        part_years: bool = False,
    ) -> Climates:
        """A record that lacks a month is left out, unless ``part_years`` are wanted."""
        gauges = list(_served(lonlat, cleaning, rain, farthest_km, part_years)) if rain else []
        atlas_share = np.ones(len(lonlat))
        for served in gauges:
            atlas_share[served.rows] -= served.shares
        atlas_share[atlas_share < 1e-12] = 0
        cells, weights = cells_round(lonlat)
        cells[atlas_share == 0] = 0  # which spares working out cells that have no weight
        used, numbers = np.unique(cells, return_inverse=True)
        corners = Corners(numbers.reshape(cells.shape), weights * atlas_share[:, None])
        return cls(gauges, AtlasRain.of(used, cleaning), corners)

    def __len__(self) -> int:
        return len(self.corners.nodes)

    @property
    def cleaning(self) -> Cleaning:
        return self.atlas.cleaning

    def take(self, chosen: np.ndarray) -> Climates:
        """Some of the places, by mask or by distinct positions."""
        rows = np.arange(len(self))[chosen]
        new_row = np.full(len(self), -1)
        new_row[rows] = np.arange(len(rows))
        gauges = []
        for gauge, old_rows, shares, is_nearest in self.gauges:
            if (stays := new_row[old_rows] >= 0).any():
                gauges.append(
                    Served(gauge, new_row[old_rows[stays]], shares[stays], is_nearest[stays])
                )
        nodes, weights = self.corners
        return Climates(gauges, self.atlas, Corners(nodes[rows], weights[rows]))

    def followed_by(self, others: Climates) -> Climates:
        """These places, and then the others."""
        gauges = [served._replace(rows=served.rows + len(self)) for served in others.gauges]
        atlas = replace(
            self.atlas,
            chances=np.vstack([self.atlas.chances, others.atlas.chances]),
            latitudes=np.append(self.atlas.latitudes, others.atlas.latitudes),
        )
        nodes = np.vstack([self.corners.nodes, others.corners.nodes + len(self.atlas.chances)])
        weights = np.vstack([self.corners.weights, others.corners.weights])
        return Climates(self.gauges + gauges, atlas, Corners(nodes, weights))

    def washed(self, washes: Washes) -> Climates:
        """The same places with washes. The atlas has no single dates, only those of every year."""
        if not washes:
            return self
        gauges = [served._replace(gauge=served.gauge.washed(washes)) for served in self.gauges]
        used, numbers = np.unique(self.corners.nodes, return_inverse=True)
        corners = self.corners._replace(nodes=numbers.reshape(self.corners.nodes.shape))
        return Climates(gauges, replace(self.atlas.take(used), washes=washes), corners)

    @property
    def atlas_share(self) -> np.ndarray:
        return self.corners.weights.sum(axis=1)

    def nearest_gauges(self) -> Iterator[tuple[GaugeRain, np.ndarray]]:
        """Each gauge, with the places whose nearest it is."""
        for gauge, rows, _, is_nearest in self.gauges:
            if is_nearest.any():
                yield gauge, rows[is_nearest]

    def alike(self, chosen: np.ndarray) -> list[np.ndarray]:
        """The places of a mask, in groups that have the very same rain. Neighbours are adjacent."""
        mixes: list[list] = [[] for _ in range(len(self))]
        for number, (_, rows, shares, _) in enumerate(self.gauges):
            for row, share in zip(rows.tolist(), shares.round(12).tolist()):
                mixes[row] += [number, share]
        groups: dict[tuple, list[int]] = {}
        for row in np.flatnonzero(chosen).tolist():
            mix = *mixes[row], *self.corners.nodes[row], *self.corners.weights[row]
            groups.setdefault(mix, []).append(row)
        return [np.array(groups[mix]) for mix in sorted(groups)]

    @cached_property
    def dirt_days(self) -> np.ndarray:
        """The mean days of dirt, weighted by sunlight. Times a rate, it is the uncapped loss."""
        return self._mixed(self.atlas.year[:, -1], lambda gauge: gauge.dirt_days)

    @property
    def days_since_rain(self) -> np.ndarray:
        """The mean days since a cleaning, with every day alike."""
        of_cells = self.atlas.month_sums[:, -1].sum(axis=1) / len(YEAR)
        return self._mixed(of_cells, lambda gauge: gauge.days_since_rain)

    @property
    def rainless_years(self) -> np.ndarray:
        """The share of the years that end in a wash, because nothing cleaned."""
        return self._mixed(self.atlas.rainless_years, lambda gauge: gauge.rainless_years)

    def year_losses(self, rates: np.ndarray) -> np.ndarray:
        """The year's loss at each place's rate."""
        below, beyond = self._cap_days(rates)
        places = np.arange(len(self))
        dirt_days = self._atlas_year[places, below]
        losses = rates * (dirt_days + beyond * (self._atlas_year[places, below + 1] - dirt_days))
        for gauge, rows, shares, _ in self.gauges:
            losses[rows] += shares * gauge.year_losses(rates[rows])
        return losses

    def month_losses(self, rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By place and month, the mean loss and the plain sum of the daily losses."""
        below, beyond = (values[:, None] for values in self._cap_days(rates))
        cells, parts = self.corners.nodes, []
        for table in self.atlas.months, self.atlas.month_sums:
            dirt_days = table[cells, below]
            dirt_days += beyond[..., None] * (table[cells, below + 1] - dirt_days)
            parts.append(rates[:, None] * self.corners.mean(dirt_days))
        losses = np.hstack(parts)
        for gauge, rows, shares, _ in self.gauges:
            losses[rows] += shares[:, None] * gauge.month_losses(rates[rows])
        return losses[:, :12], losses[:, 12:]

    @cached_property
    def fastest_rates(self) -> np.ndarray:
        """The highest rate that a loss may stand for.

        Where rain is so frequent that the cap hardly matters, a high loss does show a high rate.
        """
        return np.maximum(FASTEST_RATE, self.cleaning.cap_pct / np.maximum(self.dirt_days, 1))

    def rates_for(self, losses: np.ndarray) -> np.ndarray:
        """The rate that gives each place's loss, up to its ``fastest_rates``."""
        uncapped_rates = losses / np.maximum(self.dirt_days, 1e-9)
        rates = np.clip(uncapped_rates, 0, self.fastest_rates)
        rows = np.flatnonzero(self.year_losses(rates) < losses * (1 - 1e-11))
        if len(rows):  # the cap lowers these; bisect on a logarithmic scale
            capped, low, high = self.take(rows), rates[rows], self.fastest_rates[rows]
            for _ in range(_HALVINGS):
                middle = np.sqrt(low * high)
                is_too_slow = capped.year_losses(middle) < losses[rows]
                low, high = np.where(is_too_slow, middle, low), np.where(is_too_slow, high, middle)
            rates[rows] = high
        return rates

    @cached_property
    def _atlas_year(self) -> np.ndarray:
        """The atlas's share of each place's days of dirt, for each of the ``CAP_DAYS``."""
        year = np.empty((len(self), len(CAP_DAYS)))
        for rows in blocks(len(self), _PLACES_AT_ONCE):
            corners = Corners(self.corners.nodes[rows], self.corners.weights[rows])
            year[rows] = corners.mean(self.atlas.year[corners.nodes])
        return year

    def _cap_days(self, rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Which of the ``CAP_DAYS`` lies just below each rate's, and how far to the next it is."""
        days = self.cleaning.cap_pct / np.fmax(rates, 1e-12)
        position = np.interp(days, CAP_DAYS, np.arange(len(CAP_DAYS)))
        below = np.minimum(position.astype(int), len(CAP_DAYS) - 2)
        return below, position - below

    def _mixed(self, of_cells: np.ndarray, of_gauge: Callable[[GaugeRain], Any]) -> np.ndarray:
        values = self.corners.mean(of_cells[self.corners.nodes])
        for gauge, rows, shares, _ in self.gauges:
            values[rows] += shares * of_gauge(gauge)
        return values


def lacks_a_month(record: DailyRecord, cleaning: Cleaning) -> bool:
    return not Weighting.even(RainHistory.of(record, cleaning)).has_month.all()


def _served(
    lonlat: np.ndarray, cleaning: Cleaning, rain: SiteRain, farthest_km: float, part_years: bool
) -> Iterator[Served]:
    places, records, shares = rain.shares
    shares = shares * nearness(rain.km, farthest_km)[places]
    for number, pairs in pd.Series(records).groupby(records).indices.items():
        record, pairs = rain.records[number], pairs[shares[pairs] > 0]
        if lacks_a_month(record, cleaning):
            pairs = pairs[part_years & (rain.index[places[pairs]] == number)]
        if not len(pairs):
            continue
        for gauge, is_there in GaugeRain.by_sun(record, cleaning, lonlat[places[pairs], 1]):
            rows = places[pairs[is_there]]
            yield Served(gauge, rows, shares[pairs[is_there]], rain.index[rows] == number)
