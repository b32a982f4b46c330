"""Each candidate's estimate, by the best way that its data allow."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..core.feedback import Feedback
from ..estimation import scaling
from ..estimation.evidence import MEASURED, MODEL_ONLY, NO_EVIDENCE, Witness
from ..estimation.methods import ready_method
from ..estimation.study import EstimationSettings
from ..geodesy.neighbours import Neighbours
from ..physical import RATE_PER_PM25
from ..sites import Sites
from ..variogram.analysis import FEWEST_SITES
from ..variogram.ensemble import Ensemble
from .conditions import DRYNESS, PM_COLUMNS, Conditions, model_column
from .drifts import NO_DRIFT, Drift, model_drift

FIGURES = ["estimate_pct", "rmse_pct", "low_pct", "high_pct", "loss_pct", "p90_loss_pct"]
_INTERVAL = ["rmse_pct", "low_pct", "high_pct", "p90_loss_pct"]


def are_too_few(sites: Sites) -> bool:
    """Whether the sites are too few, or too alike, for a variogram of their own."""
    return len(sites) < FEWEST_SITES or bool(np.ptp(sites.values) == 0)


@dataclass(frozen=True)
class KrigingBasis:
    """A drift that some candidate is kriged with, and what is needed to test it."""

    drift: Drift
    sites: Sites
    model: Ensemble
    witness: Witness

    @property
    def method(self) -> str:
        return self.witness.method


@dataclass
class Answers:
    """The candidates' figures. Each step answers some of those that are still open.

    ``table`` has ``FIGURES``, ``evidence``, ``method``, ``predictors``, the PM2.5 ``source``,
    ``extrapolated``, and the ``model_factor`` by which measurements scale the model.
    """

    sites: Sites
    model: Ensemble  # without predictors; its practical range says what is ``measured``
    lonlat: np.ndarray
    conditions: Conditions
    settings: EstimationSettings
    feedback: Feedback
    bases: dict[str, KrigingBasis] = field(default_factory=dict)  # by their drift's label

    def __post_init__(self) -> None:
        self.km = Neighbours(self.sites.lonlat).nearest(self.lonlat)[1]
        self.in_range = self.km <= self.model.practical_range_km
        rows = range(len(self.lonlat))
        self.table = pd.DataFrame(np.nan, rows, [*FIGURES, "model_factor"])
        for name in "method", "predictors", "source":
            self.table[name] = pd.Series(None, rows, object)
        self.table["evidence"] = pd.Series(NO_EVIDENCE, rows, object)
        self.table["extrapolated"] = False
        self._unvouched = np.zeros(len(rows), bool)
        self.is_far_out = np.zeros(len(rows), bool)  # of some drift's measured range

    @property
    def open(self) -> np.ndarray:
        return (self.table.evidence == NO_EVIDENCE).to_numpy()

    def krige(self, drift: Drift, fitted: Ensemble | None = None) -> None:
        """Answer where the evidence with this drift is ``measured`` or ``similar``.

        ``fitted`` is the drift's variogram, if the caller has fitted it already.
        """
        rows = self._rows_to_krige(drift)
        if not len(rows):
            return
        basis = self._basis(drift, fitted)
        values = drift.values(self.conditions.candidates)[rows]
        range_km = self.model.practical_range_km
        evidence = basis.witness.evidence(self.km[rows], values, range_km, self.feedback)
        answered = evidence != NO_EVIDENCE
        # Where its best drift does not vouch for a far candidate, no lesser one is tried.
        self._unvouched[rows[~answered]] = True
        if not answered.any():
            return
        rows, values, evidence = rows[answered], values[answered], evidence[answered]
        self.bases[drift.label] = basis
        method = ready_method(basis.method, basis.sites, basis.model, self.settings, self.feedback)
        figures = method.forecast(self.lonlat[rows], values, self.feedback).columns()
        figures["extrapolated"] = ~basis.witness.covers(values)
        self._enter(rows, drift, method=basis.method, evidence=evidence, figures=figures)

    def scale(self, drift: Drift, among: np.ndarray | bool = True) -> None:
        """Answer where a few sites can scale a quantity; beyond the range, only the whole model."""
        sites = drift.sites(self.sites, self.conditions.measured)
        values = drift.values(self.conditions.candidates)[:, 0]
        rows = np.flatnonzero(self.open & among & np.isfinite(values))
        if not (len(sites) and len(rows)):
            return
        forecast, factor = scaling.scaled_model(sites, self.lonlat[rows], values[rows])
        _, km = Neighbours(sites.lonlat).nearest(self.lonlat[rows])
        is_near = km <= self.model.practical_range_km
        table = pd.DataFrame(forecast.columns())
        table.loc[~is_near, _INTERVAL] = np.nan
        table["model_factor"] = factor if drift.uses_model else np.nan
        # A candidate near a measurement that lacks the quantity is better served without it.
        serves_from_afar = drift.uses_model & ~self.in_range[rows]
        chosen = np.isfinite(factor) & (is_near | serves_from_afar)
        evidence = np.where(is_near, MEASURED, MODEL_ONLY)[chosen]
        figures = {name: column.to_numpy() for name, column in table[chosen].items()}
        self._enter(rows[chosen], drift, method="scaled", evidence=evidence, figures=figures)

    def fall_back_on_the_model(self) -> None:
        """Give the model's own loss wherever there are rain and PM2.5 for it."""
        known = self.conditions.candidates
        for source in self.conditions.sources if DRYNESS in known else ():
            loss = known[model_column(source)].to_numpy()
            rows = np.flatnonzero(self.open & np.isfinite(loss))
            figures = {"loss_pct": loss[rows], "estimate_pct": 100 - loss[rows]}
            drift = model_drift(source)
            self._enter(rows, drift, method="model", evidence=MODEL_ONLY, figures=figures)

    def known(self) -> pd.DataFrame:
        """All that is known of each candidate: ``table``, the model's fields and the conditions."""
        answered = pd.concat([self.table, self._model_fields()], axis=1)
        conditions = self.conditions.candidates.drop(columns=answered.columns, errors="ignore")
        return answered.join(conditions)

    def _model_fields(self) -> pd.DataFrame:
        """``expectedsoiling``'s fields, by the source that the answer used or else the best."""
        known = self.conditions.candidates
        fields = pd.DataFrame(np.nan, known.index, ["model_loss_pct", "model_pm25"])
        for source in reversed(self.conditions.sources):  # so that the best is entered last
            pm25 = known[PM_COLUMNS[source]]
            may_use_it = self.table.source.isna() | (self.table.source == source)
            rows = may_use_it & pm25.notna()
            fields.loc[rows, "model_pm25"] = pm25
            fields.loc[rows, "model_loss_pct"] = known.get(model_column(source), np.nan)
        return fields.assign(model_rate_pct_day=-RATE_PER_PM25 * fields.model_pm25)

    def _rows_to_krige(self, drift: Drift) -> np.ndarray:
        """The open candidates that a drift may serve. Those too far out for it are marked."""
        is_served = drift.serves(self.sites, self.conditions, self.lonlat)
        wanted = self.open & ~self._unvouched & is_served
        if not self.settings.predictors:
            far_out = wanted & drift.is_far_out(self.conditions)
            self.is_far_out |= far_out
            wanted &= ~far_out
        if not drift.columns:  # without predictors, nothing reaches beyond the range
            wanted &= self.in_range
        return np.flatnonzero(wanted)

    def _basis(self, drift: Drift, fitted: Ensemble | None) -> KrigingBasis:
        if drift is NO_DRIFT:
            witness = Witness("kriging", self.sites, self.model)
            return KrigingBasis(drift, self.sites, self.model, witness)
        sites = drift.sites(self.sites, self.conditions.measured)
        model = self.settings.ensemble(sites, self.feedback) if fitted is None else fitted
        return KrigingBasis(drift, sites, model, Witness("drift", sites, model))

    def _enter(
        self, rows: np.ndarray, drift: Drift, *, method: str, evidence: object, figures: dict
    ) -> None:
        about = {
            "evidence": evidence,
            "method": method,
            "predictors": drift.label or None,
            "source": drift.source,
        }
        for name, values in {**figures, **about}.items():
            self.table.loc[rows, name] = values
