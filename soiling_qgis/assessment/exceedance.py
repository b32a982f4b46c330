"""P50 to P99: the losses that are not exceeded with some chance, in the long term or in few years.

Two things are uncertain: the site's own soiling rate, and the weather of those years. The weather
multiplies the dirt by a lognormal factor with a mean of 1, and then the cap applies. The cap damps
a longer drought less than it damps a higher rate, so where it matters the factor is widened and
raised. That rule is empirical, and tests/library/test_exceedance.py holds it to simulated years.

The two are independent, each a function of one standard normal variable. The quantile at z is
taken as their greatest product on the circle of radius z, which is the first-order reliability
method. That is exact if both are lognormal, and for the long term.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..physical.calendar import Washes
from ..physical.climates import Climates
from ..physical.years import variation
from ..variogram.forecast import Z90, Forecast
from .conditions import Conditions

LONG_TERM = np.inf  # years
Z_OF_LEVEL = {50: 0.0, 75: 0.674490, 90: Z90, 99: 2.326348}
_ANGLES = np.pi / 2 * np.linspace(0, 1, 25) ** 2  # dense where the weather adds little
_STEP, _LEAST_ELASTICITY = 1.2, 0.02


@dataclass(frozen=True)
class Exceedance:
    """The distribution of the loss at each of some places, under its washes.

    Attributes
    ----------
    centre, spread
        The mean and standard deviation of ln(1 + the long-term loss before the cap and washes).
    washes
        Each place's.
    """

    centre: np.ndarray
    spread: np.ndarray
    conditions: Conditions
    lonlat: np.ndarray
    washes: Sequence[Washes]

    @classmethod
    def unwashed(cls, forecast: Forecast, conditions: Conditions, lonlat: np.ndarray) -> Exceedance:
        """From the corrected model's forecast, whose scale is minus that logarithm."""
        no_washes = [Washes()] * len(lonlat)
        return cls(-forecast.centre, np.sqrt(forecast.variance), conditions, lonlat, no_washes)

    def take(self, places: np.ndarray) -> Exceedance:
        return Exceedance(
            self.centre[places],
            self.spread[places],
            self.conditions.take(places),
            self.lonlat[places],
            [self.washes[place] for place in places],
        )

    def losses(self, level: int, years: float) -> np.ndarray:
        """The mean loss of so many years that is not exceeded with a chance of ``level`` in 100."""
        z = Z_OF_LEVEL[level]
        site_z, weather_z = z * np.cos(_ANGLES)[:, None], z * np.sin(_ANGLES)[:, None]
        rates = self.conditions.rates_of(np.expm1(self.centre + site_z * self.spread))
        if years == LONG_TERM:
            return self._mean_losses(rates[0])
        elasticity = self._elasticity(rates[0])
        log_variance = np.log1p(self.variation**2 / years) / np.sqrt(elasticity)
        weather = np.exp(weather_z * np.sqrt(log_variance) - (elasticity - 0.5) * log_variance)
        return self._mean_losses((rates * weather).max(axis=0))

    @cached_property
    def variation(self) -> np.ndarray:
        """The coefficient of variation between years, before the cap."""
        found = np.empty(len(self.lonlat))
        for washes, rows, climates in self._groups:
            found[rows] = variation(climates, self.lonlat[rows], washes)
        return found

    def _mean_losses(self, rates: np.ndarray) -> np.ndarray:
        losses = np.empty(len(rates))
        for _, rows, climates in self._groups:
            losses[rows] = climates.year_losses(rates[rows])
        return losses

    def _elasticity(self, rates: np.ndarray) -> np.ndarray:
        """d ln(loss) ÷ d ln(rate), which is 1 until the cap matters, and then falls towards 0."""
        rates = np.maximum(rates, 1e-6)
        higher, lower = self._mean_losses(rates * _STEP), self._mean_losses(rates / _STEP)
        ratio = np.divide(higher, lower, out=np.ones(len(rates)), where=lower > 0)
        return np.clip(np.log(ratio) / np.log(_STEP**2), _LEAST_ELASTICITY, 1)

    @cached_property
    def _groups(self) -> list[tuple[Washes, np.ndarray, Climates]]:
        """Each set of washes, with its places and their rain."""
        places: dict[Washes, list[int]] = {}
        for row, washes in enumerate(self.washes):
            places.setdefault(washes, []).append(row)
        climates, groups = self.conditions.climates, []
        for washes, rows in places.items():
            theirs = climates if len(places) == 1 else climates.take(np.array(rows))
            groups.append((washes, np.array(rows), theirs.washed(washes)))
        return groups


def exceedance_fields(unwashed: Exceedance, washed: Exceedance | None) -> dict[str, np.ndarray]:
    """The output fields, beside ``p90_loss_pct``."""
    fields = {
        "p50_loss_pct": unwashed.losses(50, LONG_TERM),
        "p90_one_year_pct": unwashed.losses(90, years=1),
    }
    if washed:
        fields["washed_p50_pct"] = washed.losses(50, LONG_TERM)
        fields["washed_p90_pct"] = washed.losses(90, LONG_TERM)
        fields["washed_p90_one_year_pct"] = washed.losses(90, years=1)
    return fields
