"""Kimber's model on a gauge's record, for the sites that share it and their sun."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..weather.daily_records import DailyRecord
from .calendar import Washes
from .kimber import Cleaning, RainHistory
from .weighting import Weighting, recorded_insolation, top_of_atmosphere


@dataclass(frozen=True)
class GaugeRain:
    """A record's history, and how much each of its days counts. Rates are in points a day."""

    record: DailyRecord
    history: RainHistory
    weighting: Weighting
    has_insolation: bool  # if not, the weights are those of the sun's geometry

    @classmethod
    def by_sun(
        cls, record: DailyRecord, cleaning: Cleaning, latitudes: np.ndarray
    ) -> Iterator[tuple[GaugeRain, np.ndarray]]:
        """The record under the sun of each whole degree, with a mask of the ``latitudes`` there."""
        history = RainHistory.of(record, cleaning)
        if (insolation := recorded_insolation(record)) is not None:
            weighting = Weighting.by_sun(history, insolation)
            yield cls(record, history, weighting, True), np.ones(len(latitudes), bool)
            return
        for degree in np.unique(latitudes.round()):
            weighting = Weighting.by_sun(history, top_of_atmosphere(history.calendar, degree))
            yield cls(record, history, weighting, False), latitudes.round() == degree

    def washed(self, washes: Washes) -> GaugeRain:
        return replace(self, history=self.history.washed(washes))

    @property
    def has_every_month(self) -> bool:
        return bool(self.weighting.has_month.all())

    @cached_property
    def dirt_days(self) -> float:
        """The year's mean days of dirt, weighted by sunlight."""
        return self._if_whole(self.history.dirt_days @ self.weighting.year)

    @property
    def days_since_rain(self) -> float:
        """The same, with every day alike."""
        return self._if_whole(self.history.dirt_days @ Weighting.even(self.history).year)

    @property
    def rainless_years(self) -> float:
        """The washes a year that end a year with no cleaning."""
        return 365 * self.history.is_washed[self.history.counts].mean()

    def year_losses(self, rates: np.ndarray) -> np.ndarray:
        if self.has_every_month and self.history.cleaning.rain_removes == 1:
            return np.interp(rates, *self._loss_curve)
        return self._if_whole(1) * self.history.mean_losses(rates, self.weighting.year)

    def month_losses(self, rates: np.ndarray) -> np.ndarray:
        """By rate, the twelve mean losses, and then each month's plain sum of daily losses."""
        even = Weighting.even(self.history)
        weights = np.column_stack([self.weighting.months, even.months * even.month_totals])
        means = self.history.mean_losses(rates, weights)
        return np.where(np.tile(self.weighting.has_month, 2), means, np.nan)

    def single_years(self, rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The whole calendar years, and their losses by rate. A typical year is none of them."""
        years, weights = self.weighting.single_years()
        if self.record.typical_year:
            years, weights = years[:0], weights[:, :0]
        return years, self.history.mean_losses(rates, weights)

    @cached_property
    def _loss_curve(self) -> tuple[np.ndarray, np.ndarray]:
        return self.history.loss_curve(self.weighting.year)

    def _if_whole(self, value: float) -> float:
        return float(value) if self.has_every_month else np.nan
