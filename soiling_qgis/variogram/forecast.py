"""What a new plant's value may be: a normal distribution on the modelled scale, carried back.

The estimate, its error, the 95% interval and P90 all come from this one distribution.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import ndtr, ndtri

from .models import Z95
from .transform import Transform

Z90 = 1.281552
_NODES, _NODE_WEIGHTS = hermegauss(32)
_NODE_WEIGHTS /= _NODE_WEIGHTS.sum()
_CRPS_LEVELS = (np.arange(200) + 0.5) / 200


@dataclass(frozen=True)
class Forecast:
    """A distribution per place.

    Attributes
    ----------
    centre, variance
        Of the normal distribution on the modelled scale.
    transform
        That scale.
    stated
        The estimate, where a method fixes it, as borrowing does. Otherwise it is the mean.
    """

    centre: np.ndarray
    variance: np.ndarray
    transform: Transform
    stated: np.ndarray | None = None

    @classmethod
    def around(cls, values: np.ndarray, variance: np.ndarray, transform: Transform) -> Forecast:
        """The distribution round values that are borrowed, or averaged, as they are."""
        centre = transform.forward(values)
        return cls(centre, variance, transform, transform.backward(centre))

    def quantile(self, z: float) -> np.ndarray:
        """The value ``z`` standard deviations above the centre."""
        return self.transform.backward(self.centre + z * np.sqrt(self.variance))

    def interval(self, z: float = Z95) -> tuple[np.ndarray, np.ndarray]:
        """The ends of the central interval of ±``z`` standard deviations."""
        low, high = self.quantile(-z), self.quantile(z)
        if self.transform.is_soiling:
            high = np.where(high > self.transform.clean_pct, 100, high)
        return low, high

    @cached_property
    def estimate(self) -> np.ndarray:
        if self.stated is not None:
            return self.stated
        return self.quantile(0) if self.transform.is_identity else self._moments[0]

    @cached_property
    def rmse(self) -> np.ndarray:
        """The root of the mean squared error of the estimate."""
        if self.transform.is_identity:
            return np.sqrt(self.variance)
        mean, variance = self._moments
        return np.sqrt(variance + (mean - self.estimate) ** 2)

    def half_width95(self) -> np.ndarray:
        """How near to the estimate 95% of values lie, on either side."""
        if self.transform.is_identity:
            return Z95 * self.rmse
        return self._slid_half_width()

    def _slid_half_width(self) -> np.ndarray:
        """Slide an interval of 95% until it reaches equally far to both sides."""
        below, above = np.zeros_like(self.rmse), np.full_like(self.rmse, 0.05)
        for _ in range(30):
            tail = (below + above) / 2
            down = self.estimate - self.quantile(ndtri(tail))
            up = self.quantile(ndtri(tail + 0.95)) - self.estimate
            is_too_low = down > up
            below = np.where(is_too_low, tail, below)
            above = np.where(is_too_low, above, tail)
        return np.maximum(down, up)

    def columns(self) -> dict[str, np.ndarray]:
        """The output fields. The P90 loss is the one that nine plants in ten do not exceed."""
        clean = 100 if self.transform.is_soiling else np.nan
        low, high = self.interval()
        return {
            "estimate_pct": self.estimate,
            "rmse_pct": self.rmse,
            "low_pct": low,
            "high_pct": high,
            "loss_pct": clean - self.estimate,
            "p90_loss_pct": clean - self.quantile(-Z90),
        }

    def holds(self, values: np.ndarray, z: float) -> np.ndarray:
        """Whether each value lies within the central interval of ±``z`` standard deviations."""
        low, high = self.interval(z)
        return (low - 1e-9 <= values) & (values <= high + 1e-9)

    def crps(self, values: np.ndarray) -> np.ndarray:
        """The continuous ranked probability score against ``values``, in their unit."""
        if self.transform.is_identity:
            return normal_crps(self.estimate - values, self.rmse)
        total = np.zeros(len(values))
        for level in _CRPS_LEVELS:  # twice the mean quantile loss
            excess = self.quantile(ndtri(level)) - values
            total += excess * ((excess > 0) - level)
        return 2 * total / len(_CRPS_LEVELS)

    @cached_property
    def _moments(self) -> tuple[np.ndarray, np.ndarray]:
        """The mean and variance of the value, by Gauss–Hermite quadrature."""
        median, spread = self.quantile(0), np.sqrt(self.variance)
        shift, square = np.zeros((2, *np.broadcast(median, spread).shape))
        for node, weight in zip(_NODES, _NODE_WEIGHTS):
            if weight > 1e-12:
                offset = self.transform.backward(self.centre + node * spread) - median
                shift += weight * offset
                square += weight * offset * offset
        return median + shift, np.maximum(square - shift * shift, 0)


def normal_crps(error: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """σ·(z·(2Φ(z) − 1) + 2φ(z) − 1/√π): Gneiting et al. (2005), as in ``GaussCrps`` of R."""
    spread = np.maximum(spread, 1e-12)
    z = error / spread
    bell = (np.sqrt(2) * np.exp(-z * z / 2) - 1) / np.sqrt(np.pi)
    return error * (2 * ndtr(z) - 1) + spread * bell
