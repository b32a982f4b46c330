"""What an estimate rests on, and how such estimates fared at the same distance.

``measured``
    A measured site is within ``MEASURED_KM``.
``similar``
    No measurement is that near, but one is within the practical range. Or else every predictor is
    within the measured sites' range, and cross-validation at that distance passes.
``model_only``
    Neither, but the place has rain and PM2.5 for the physical model. Only an assessment has it.
``none``
    None of these.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.errors import SoilingError
from ..core.feedback import Feedback
from ..core.options import SEED
from ..geodesy.ellipsoid import cartesian_km
from ..sites.measured import Sites
from ..variogram.ensemble import Ensemble
from ..variogram.reml import even_sample
from .folds import Fold, folds_of
from .options import MEASURED_KM
from .study import DEFAULTS
from .trial import Trial, scores_of

MEASURED, SIMILAR, MODEL_ONLY, NO_EVIDENCE = "measured", "similar", "model_only", "none"
SUPPORTED = (MEASURED, SIMILAR)  # the evidence that rests on measurements
FEWEST_TESTS = 20
LEAST_COVERAGE = 0.9
_REGION_REACH_KM = 500, 1500  # the least and the most
ROUND_KM = np.outer([1, 10, 100, 1000, 10_000], [1, 1.5, 2, 2.5, 3, 4, 5, 6, 8]).ravel()
Residuals = Callable[[Sites, list[Fold], Feedback], pd.DataFrame]


def region_reach_km(sites: Sites, model: Ensemble) -> float:
    """How far from a site the measured region ends. Beyond that, the sites give no figure.

    It is half the region's width, so that places in the gaps among the sites still get a figure.
    """
    width_km = np.linalg.norm(np.ptp(cartesian_km(sites.lonlat), axis=0))
    return max(float(np.clip(width_km / 2, *_REGION_REACH_KM)), model.practical_range_km)


def by_distance(km: np.ndarray) -> np.ndarray:
    """The evidence for figures that rest on measurements, of which the nearest is ``km`` away."""
    return np.where(km <= MEASURED_KM, MEASURED, SIMILAR)


class TrackRecord(NamedTuple):
    """How the measured sites were estimated with all others within ``hidden_km`` hidden."""

    hidden_km: float
    tested: int
    held: int  # values inside their 95% interval
    rmse: float
    r2: float  # above 0 if the estimates beat the sites' own mean

    @property
    def passes(self) -> bool:
        enough = self.tested >= FEWEST_TESTS
        return enough and self.held >= LEAST_COVERAGE * self.tested and self.r2 > 0


class DistanceTests:
    """Cross-validation of one method at whatever distances are asked for.

    ``residuals`` estimates the tested sites of some folds, and gives rows like ``Trial.run``'s.
    """

    def __init__(self, sites: Sites, residuals: Residuals) -> None:
        self._residuals = residuals
        self._lowest, self._highest = sites.drift.min(axis=0), sites.drift.max(axis=0)
        self._sites = even_sample(sites)
        self.records: dict[float, TrackRecord] = {}

    @classmethod
    def of_method(cls, method: str, sites: Sites, model: Ensemble) -> DistanceTests:
        """For one of the methods of ``estimate``."""

        def residuals(sample: Sites, folds: list[Fold], feedback: Feedback) -> pd.DataFrame:
            trial = Trial(
                sample,
                np.zeros(len(sample), dtype=int),
                {"kriging": model, method: model},
                DEFAULTS,
            )
            return trial.run((method,), folds, feedback)

        return cls(sites, residuals)

    def covers(self, drift: np.ndarray) -> np.ndarray:
        """Whether each place's predictors all lie within the measured sites' range."""
        return ((self._lowest <= drift) & (drift <= self._highest)).all(axis=1)

    def evidence(
        self, km: np.ndarray, drift: np.ndarray, range_km: float, feedback: Feedback
    ) -> np.ndarray:
        """``measured``, ``similar`` or ``none`` for places ``km`` from the nearest site."""
        is_supported = km <= range_km
        if drift.shape[1]:
            far = np.flatnonzero(~is_supported & self.covers(drift))
            rounded_km = ROUND_KM[ROUND_KM.searchsorted(km[far])]
            for hidden_km in np.unique(rounded_km):
                passes = self.track_record(hidden_km, feedback).passes
                is_supported[far[rounded_km == hidden_km]] = passes
        return np.where(is_supported, by_distance(km), NO_EVIDENCE).astype(object)

    def track_record(self, km: float, feedback: Feedback) -> TrackRecord:
        """The test at a distance, rounded up. Under 1 km, only the tested site is hidden."""
        hidden_km = 0.0 if km < 1 else float(ROUND_KM[ROUND_KM.searchsorted(km)])
        if hidden_km not in self.records:
            self.records[hidden_km] = self._test(hidden_km, feedback.muted())
        return self.records[hidden_km]

    def _test(self, hidden_km: float, feedback: Feedback) -> TrackRecord:
        one_kind = np.zeros(len(self._sites), dtype=int)
        scheme = "buffer" if hidden_km else "loo"
        folds = folds_of(
            self._sites, one_kind, scheme=scheme, km=hidden_km, seed=SEED.default, feedback=feedback
        )
        try:
            residuals = self._residuals(self._sites, folds, feedback)
        except SoilingError:  # the sample cannot tell the predictors apart
            residuals = pd.DataFrame()
        if residuals.empty:
            return TrackRecord(hidden_km, tested=0, held=0, rmse=np.nan, r2=np.nan)
        scores = scores_of(residuals)
        return TrackRecord(
            hidden_km,
            tested=len(residuals),
            held=int(residuals.inside95.sum()),
            rmse=scores["rmse_pct"],
            r2=scores["r2"],
        )
