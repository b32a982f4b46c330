"""The error of borrowing the nearest measured site's value.

It is the gap between that value and the best estimate for the place, plus the estimate's own error:

    RMSE² = (borrowed − estimate)² + the estimate's RMSE²

The maps, the assessment and cross-validation all take it from here. The paper's error is √(2γ(h)),
wherever the place may be. That remains the error under a single curve, which gives no estimate.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.feedback import Feedback
from ..geodesy.neighbours import Neighbours
from ..sites.measured import Sites
from ..variogram.ensemble import Ensemble
from ..variogram.forecast import Forecast, normal_crps
from ..variogram.models import Z95

BestEstimate = Callable[[np.ndarray, Feedback], Forecast]  # at some longitudes and latitudes
ERROR_FIELDS = ["rmse_pct", "ci95_pct", "low_pct", "high_pct", "bias_pct"]
_TYPICAL_SPOTS = 200  # quantiles of the values stand for more spots than this


def borrowing_rmse(bias: np.ndarray, estimate_rmse: np.ndarray) -> np.ndarray:
    """The typical error of a borrowed value that lies ``bias`` from the best estimate."""
    return np.hypot(bias, estimate_rmse)


class Borrowed(Forecast):
    """Borrowed values as estimates. What the places may really measure is ``best``."""

    best: Forecast

    def __init__(self, values: np.ndarray, best: Forecast) -> None:
        stated = np.where(np.isnan(best.centre), np.nan, values)
        super().__init__(best.centre, best.variance, best.transform, stated)
        self.best = best

    @property
    def bias(self) -> np.ndarray:
        """The estimated loss less the borrowed one; of other values, the estimated less that."""
        gap = self.best.estimate - self.estimate
        return -gap if self.transform.is_soiling else gap

    @cached_property
    def rmse(self) -> np.ndarray:
        return borrowing_rmse(self.bias, self.best.rmse)

    def interval(self, z: float = Z95) -> tuple[np.ndarray, np.ndarray]:
        """The best estimate's, stretched to the borrowed value if that lies outside it."""
        low, high = self.best.interval(z)
        return np.minimum(low, self.estimate), np.maximum(high, self.estimate)

    def half_width95(self) -> np.ndarray:
        return self._slid_half_width()

    def crps(self, values: np.ndarray) -> np.ndarray:
        """That of the borrowed value with its error. The best estimate earns it no credit."""
        return normal_crps(self.estimate - values, self.rmse)


@dataclass(frozen=True)
class Borrowing:
    """The spots that can be borrowed from, each with the mean of its ``counts`` sites.

    Without a ``best`` estimate, the errors are the paper's.
    """

    spots: Sites
    counts: np.ndarray
    model: Ensemble
    best: BestEstimate | None = None

    @classmethod
    def of(cls, sites: Sites, model: Ensemble, best: BestEstimate | None = None) -> Borrowing:
        return cls(*sites.merged(), model, best)

    @cached_property
    def _index(self) -> Neighbours:
        return Neighbours(self.spots.lonlat)

    def nearest(self, lonlat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each place's nearest spot, and its distance in km."""
        return self._index.nearest(lonlat)

    def at(self, lonlat: np.ndarray, spots: np.ndarray, feedback: Feedback) -> Borrowed:
        """These spots' values, borrowed at some places."""
        if self.best is None:
            raise ValueError("Without a best estimate, the errors come from by_variogram.")
        return Borrowed(self.spots.values[spots], self.best(lonlat, feedback))

    def by_variogram(self, spots: np.ndarray, km: np.ndarray) -> Forecast:
        """What the variogram alone says of a new plant ``km`` from each of these spots."""
        return self._around(self.spots.values[spots], km)

    def typical_errors(self, km: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Its RMSE and 95% half-width at each distance, as root mean squares over the spots."""
        values = self.spots.values
        if len(values) > _TYPICAL_SPOTS:
            values = np.quantile(values, (np.arange(_TYPICAL_SPOTS) + 0.5) / _TYPICAL_SPOTS)
        forecast = self._around(*np.broadcast_arrays(values[:, None], km))
        squares = np.square([forecast.rmse, forecast.half_width95()])
        rmse, half_width = np.sqrt(squares.mean(axis=1))
        return rmse, half_width

    def _around(self, values: np.ndarray, km: np.ndarray) -> Forecast:
        return Forecast.around(values, 2 * self.model.semivariance(km), self.model.transform)


def error_fields(borrowed: Forecast) -> pd.DataFrame:
    """The ``ERROR_FIELDS``. The variogram alone knows of no bias."""
    low, high = borrowed.interval()
    columns = {
        "rmse_pct": borrowed.rmse,
        "ci95_pct": borrowed.half_width95(),
        "low_pct": low,
        "high_pct": high,
        "bias_pct": borrowed.bias if isinstance(borrowed, Borrowed) else np.nan,
    }
    return pd.DataFrame(columns)
