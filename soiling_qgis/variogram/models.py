"""Variogram models.

Spherical, exponential and Gaussian are as in Table 1 of Micheli and Muller (2023),
doi:10.1016/j.prime.2023.100120. Matérn, stable and cubic are scikit-gstat's.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..core.dependencies import require
from ..core.errors import SoilingError, check_choice, check_positive
from ..core.messages import ParameterId
from .options import PAPER_MODELS, PRESET, SKGSTAT_MODELS, SLOPE

Z95 = 1.959964
SHAPE_LIMITS = {"matern": (0.2, 5.0), "stable": (0.2, 2.0)}


@dataclass(frozen=True)
class Model:
    """A variogram model. ``nugget`` and ``sill`` are in points², and the sill includes the nugget.

    ``range_km`` is the paper's *a* for the spherical model and its *a₉₅* for the exponential and
    the Gaussian.

    >>> model = Model("spherical", range_km=72.5, nugget=0.2, sill=4.3)
    >>> round(model.practical_range_km, 1), round(float(model.rmse(100)), 2)
    (58.5, 2.93)
    """

    name: str
    range_km: float
    nugget: float
    sill: float
    shape: float | None = None  # Matérn's smoothness, or the stable model's exponent

    def __post_init__(self) -> None:
        check_choice("The model", self.name, (*PAPER_MODELS, *SKGSTAT_MODELS, "linear"))
        check_positive("The model's range", self.range_km)
        check_positive("The model's sill", self.sill)
        if not 0 <= self.nugget <= self.sill:
            raise SoilingError(f"The nugget is {self.nugget:g}. It must be from 0 to the sill.")
        low, high = SHAPE_LIMITS.get(self.name, (0, 0))
        if high and not low <= (self.shape or 0) <= high:
            raise SoilingError(f"The {self.name} model needs a shape from {low} to {high}.")

    def semivariance(self, km: np.ndarray | float) -> np.ndarray:
        """γ between two different plants ``km`` apart, so the nugget even at 0 km."""
        return self.sill - self.covariance(np.asarray(km, dtype=float))

    @property
    def partial_sill(self) -> float:
        """The part of the sill that near plants share."""
        return self.sill - self.nugget

    def correlation(self, km: np.ndarray) -> np.ndarray:
        """How much of the partial sill two plants ``km`` apart share, from 1 down to 0."""
        return correlation(self.name, km / float(self.range_km), self.shape)

    def covariance(self, km: np.ndarray) -> np.ndarray:
        """The covariance of two different plants ``km`` apart."""
        return self.partial_sill * self.correlation(km)

    def rmse(self, km: np.ndarray | float) -> np.ndarray:
        """The RMS error, in points, of borrowing the value of a site ``km`` away: √(2γ)."""
        return np.sqrt(2 * self.semivariance(km))

    def distance_km(self, semivariance: float) -> float:
        """Where γ reaches a level: 0 up to the nugget, infinite from the sill."""
        if not self.nugget < semivariance < self.sill:
            return 0.0 if semivariance <= self.nugget else math.inf
        near, far = 0.0, 1e3 * self.range_km
        for _ in range(60):
            middle = (near + far) / 2
            if self.semivariance(middle) < semivariance:
                near = middle
            else:
                far = middle
        return far

    @cached_property
    def practical_range_km(self) -> float:
        """Where γ reaches 95% of the sill. Beyond it, the nearest site says next to nothing."""
        if self.name == "linear":  # the paper gives its rule the limit of its spherical fit
            return CALIFORNIA_2023.practical_range_km
        if self.name in ("exponential", "gaussian") and self.nugget < 0.95 * self.sill:
            return self.range_km
        return self.distance_km(0.95 * self.sill)

    def __str__(self) -> str:
        shape = f", shape {self.shape:.2f}" if self.shape else ""
        return (
            f"{self.name}, range {self.range_km:,.1f} km, nugget {self.nugget:.4g}, "
            f"sill {self.sill:.4g}{shape}"
        )


CALIFORNIA_2023 = Model("spherical", range_km=72.5, nugget=0.2, sill=4.3)


def preset_model(name: str, slope: float = SLOPE.default) -> Model:
    """The paper's spherical fit, or its rule of ``slope`` per km capped at that fit's sill."""
    if check_choice(ParameterId(PRESET.name), name, PRESET.words[1:]) == "california2023":
        return CALIFORNIA_2023
    sill = CALIFORNIA_2023.sill
    return Model(
        "linear",
        range_km=sill / check_positive(ParameterId(SLOPE.name), slope),
        nugget=0.0,
        sill=sill,
    )


def correlation(name: str, reach: np.ndarray, shape: float | None = None) -> np.ndarray:
    """A model's correlation, from 1 down to 0, at distances counted in ranges."""
    if name == "exponential":
        return np.exp(-3 * reach)
    if name == "gaussian":
        return np.exp(-3 * reach * reach)
    if name in SKGSTAT_MODELS:
        return _tabulated(name, shape)(np.minimum(reach, 1e3) ** 0.25)
    inside = np.minimum(reach, 1)
    if name == "linear":
        return 1 - inside
    return 1 - inside * (1.5 - 0.5 * inside * inside)  # spherical


@lru_cache(maxsize=32)
def _tabulated(name: str, shape: float | None) -> np.ufunc:
    """scikit-gstat takes one distance at a time, too slow for matrices: spline it (to 1e-8)."""
    from scipy.interpolate import CubicSpline

    model = getattr(require("skgstat").models, name)
    # The spline runs over the fourth root of the distance, where even a steep start is smooth.
    near, far = np.linspace(0, 1.5, 901), np.linspace(1.5, 1e3**0.25, 101)
    root = np.r_[near, far[1:]]
    range_sill_and_shape = [1.0, 1.0, shape] if shape else [1.0, 1.0]
    rise = model(root[1:] ** 4, *range_sill_and_shape)
    return CubicSpline(root, np.r_[1, 1 - np.nan_to_num(rise, nan=1)])
