"""What an estimate rests on, and how such estimates fared at the same distance.

``measured``
    A measured site is within the practical range.
``similar``
    It is farther, but every predictor is within the measured sites' range, and cross-validation at
    that distance vouches for the estimate.
``model_only``
    Neither, but the place has rain and PM2.5 for the physical model. Only an assessment has it.
``none``
    None of these.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.errors import SoilingError
from ..core.feedback import Feedback
from ..core.options import SEED
from ..sites import Sites
from ..variogram.ensemble import Ensemble
from ..variogram.reml import even_sample
from .folds import folds_of
from .study import DEFAULTS
from .trial import Trial, scores_of

MEASURED, SIMILAR, MODEL_ONLY, NO_EVIDENCE = "measured", "similar", "model_only", "none"
SUPPORTED = (MEASURED, SIMILAR)  # the evidence that comes with an interval
FEWEST_TESTS = 20
LEAST_COVERAGE = 0.9
_ROUND_KM = np.outer([1, 10, 100, 1000, 10_000], [1, 1.5, 2, 2.5, 3, 4, 5, 6, 8]).ravel()


class TrackRecord(NamedTuple):
    """How the measured sites were estimated with all others within ``hidden_km`` hidden."""

    hidden_km: float
    tested: int
    held: int  # values inside their 95% interval
    rmse: float
    r2: float  # above 0 if the estimates beat the sites' own mean

    @property
    def vouches(self) -> bool:
        enough = self.tested >= FEWEST_TESTS
        return enough and self.held >= LEAST_COVERAGE * self.tested and self.r2 > 0


class Witness:
    """Cross-validation of one method at whatever distances are asked for."""

    def __init__(self, method: str, sites: Sites, model: Ensemble) -> None:
        self.method, self.model = method, model
        self._lowest, self._highest = sites.drift.min(axis=0), sites.drift.max(axis=0)
        self._sites = even_sample(sites)
        self._records: dict[float, TrackRecord] = {}

    def covers(self, drift: np.ndarray) -> np.ndarray:
        """Whether each place's predictors all lie within the measured sites' range."""
        return ((self._lowest <= drift) & (drift <= self._highest)).all(axis=1)

    def evidence(
        self, km: np.ndarray, drift: np.ndarray, range_km: float, feedback: Feedback
    ) -> np.ndarray:
        """``measured``, ``similar`` or ``none`` for places ``km`` from the nearest site."""
        words = np.where(km <= range_km, MEASURED, NO_EVIDENCE).astype(object)
        if drift.shape[1]:
            for row in np.flatnonzero((km > range_km) & self.covers(drift)):
                if self.track_record(km[row], feedback).vouches:
                    words[row] = SIMILAR
        return words

    def track_record(self, km: float, feedback: Feedback) -> TrackRecord:
        """The test at a distance, rounded up. Under 1 km, only the tested site is hidden."""
        hidden_km = 0.0 if km < 1 else float(_ROUND_KM[_ROUND_KM.searchsorted(km)])
        if hidden_km not in self._records:
            self._records[hidden_km] = self._test(hidden_km, feedback.muted())
        return self._records[hidden_km]

    def _test(self, hidden_km: float, feedback: Feedback) -> TrackRecord:
        one_kind = np.zeros(len(self._sites), dtype=int)
        scheme = "buffer" if hidden_km else "loo"
        folds = folds_of(
            self._sites, one_kind, scheme=scheme, km=hidden_km, seed=SEED.default, feedback=feedback
        )
        trial = Trial(self._sites, one_kind, {self.method: self.model}, DEFAULTS)
        try:
            residuals = trial.run((self.method,), folds, feedback)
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
