"""What an estimate rests on, and how such estimates fared at the same distance.

Measurements support a figure within the range over which sites resemble each other. They also do
beyond it, if the place is like the measured sites and enough of those can test such a figure.

``measured``
    The figure is supported, and a measured site is within ``MEASURED_KM``.
``similar``
    It is supported by farther ones.
``model_only``
    It is not, but the physical model gives one. Only an assessment has that.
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


def evidence_of(
    km: np.ndarray, is_supported: np.ndarray, can_be_modelled: np.ndarray | bool = False
) -> np.ndarray:
    """The evidence for each place, whose nearest measured site is ``km`` away."""
    cases = [is_supported & (km <= MEASURED_KM), is_supported, can_be_modelled]
    return np.select(cases, [MEASURED, SIMILAR, MODEL_ONLY], NO_EVIDENCE).astype(object)


def is_within_span(values: np.ndarray, at_sites: np.ndarray, margin: float = 1) -> np.ndarray:
    """Whether all of each place's values lie within the sites' span, widened by a factor."""
    lowest, highest = at_sites.min(axis=0) / margin, at_sites.max(axis=0) * margin
    return ((lowest <= values) & (values <= highest)).all(axis=1)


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
        self._drift = sites.drift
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

    def vouch_for(self, km: np.ndarray, drift: np.ndarray, feedback: Feedback) -> np.ndarray:
        """Whether each place's predictors are like the sites', and its distance's test passes."""
        passes = np.zeros(len(km), bool)
        if drift.shape[1]:
            alike = np.flatnonzero(is_within_span(drift, self._drift))
            rounded_km = ROUND_KM[ROUND_KM.searchsorted(km[alike])]
            for hidden_km in np.unique(rounded_km):
                passes[alike[rounded_km == hidden_km]] = self.track_record(
                    hidden_km, feedback
                ).passes
        return passes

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
