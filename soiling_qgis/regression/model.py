"""A chosen regression: fitted, saved, and applied to new sites."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ..core.errors import SoilingError, counted, listed
from ..core.feedback import LOGGED, Feedback
from ..core.files import read_document, write_document
from ..core.numbers import numbers
from .ols import COLLINEAR_VIF, Fit, fit_ols
from .ranking import Observations

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Regression:
    """A fit, with the range of data that it has seen."""

    fit: Fit
    lowest: np.ndarray
    highest: np.ndarray
    provenance: dict[str, Any]

    @property
    def equation(self) -> str:
        return self.fit.equation(self.provenance["response"])

    def terms(self) -> pd.DataFrame:
        """A row per coefficient, with its 95% interval."""
        fit = self.fit
        half_width = self._t95 * fit.errors
        return pd.DataFrame(
            {
                "term": ["intercept", *fit.predictors],
                "coefficient": fit.coefficients,
                "std_error": fit.errors,
                "p": fit.p_values,
                "low": fit.coefficients - half_width,
                "high": fit.coefficients + half_width,
            }
        )

    @property
    def _t95(self) -> float:
        """How many standard errors a two-sided 95% interval reaches to each side."""
        return stdtrit(self.fit.dof, 0.975)

    def predict(self, sites: pd.DataFrame, feedback: Feedback = LOGGED) -> pd.DataFrame:
        """Predictions with 95% prediction intervals; a soiling ratio stops at 100%.

        A site is ``extrapolated`` if a predictor is outside the fitted range, or their
        combination is more unusual than any fitted site's. It gets no figure if a predictor lies
        further outside than the range is wide, or if the line has fallen below a ratio of 0.
        """
        fit = self.fit
        x = np.column_stack([numbers(sites, name) for name in fit.predictors])
        value = fit.coefficients[0] + x @ fit.coefficients[1:]

        # A new site's variance is s² (1 + h), with the leverage h = 1/n + d' (X'X)⁻¹ d.
        offsets = x - fit.centre
        leverage = 1 / fit.n + (offsets @ fit.spread * offsets).sum(axis=1)
        residual_variance = fit.sse / fit.dof
        half_width = self._t95 * np.sqrt(residual_variance * (1 + leverage))

        beyond_range = ((x < self.lowest) | (x > self.highest)).any(axis=1)
        unusual_mix = leverage > fit.most_leverage * (1 + 1e-9)
        outside = beyond_range | unusual_mix
        if count := int(np.isnan(value).sum()):
            feedback.warn(
                f"predicted_pct is NULL at {counted(count, 'site')}: a predictor is missing."
            )
        if count := int(outside.sum()):
            feedback.warn(
                f"{counted(count, 'site')} unlike any fitted one; see the field extrapolated."
            )
        top = np.inf if self.provenance["units"] == "other" else 100
        flag = pd.Series(outside, dtype="boolean").mask(np.isnan(value))
        width = np.subtract(self.highest, self.lowest)
        is_far_out = ((x < self.lowest - width) | (x > self.highest + width)).any(axis=1)
        is_far_out |= (value < 0) & (top == 100)
        if count := int(is_far_out.sum()):
            feedback.warn(
                f"predicted_pct is NULL at {counted(count, 'site')}: a predictor is so far outside "
                "the fitted range that the line says nothing there."
            )
        value = np.where(is_far_out, np.nan, value)
        columns = {
            "predicted_pct": value,
            "predicted_low_pct": value - half_width,
            "predicted_high_pct": value + half_width,
        }
        return pd.DataFrame(columns).clip(upper=top).assign(extrapolated=flag)

    def save(self, path: str | Path) -> None:
        fit = {name: np.asarray(value).tolist() for name, value in asdict(self.fit).items()}
        unit = (
            "the field's own" if self.provenance["units"] == "other" else "soiling ratio in percent"
        )
        content = {
            "units": {"response": unit, "predictors": "those of the fields"},
            "equation": self.equation,
            "fit": {**fit, "loo_r2": None if np.isnan(self.fit.loo_r2) else self.fit.loo_r2},
            "lowest": self.lowest.tolist(),
            "highest": self.highest.tolist(),
            "provenance": self.provenance,
        }
        write_document(path, "regression", FORMAT_VERSION, content)

    @classmethod
    def load(cls, path: str | Path) -> Regression:
        content = read_document(path, "regression", FORMAT_VERSION)
        try:
            saved = dict(content["fit"])
            names, n = tuple(saved.pop("predictors")), int(saved.pop("n"))
            numeric: dict = {
                name: np.array(value, dtype=float)[()] for name, value in saved.items()
            }
            fit = Fit(names, n, **numeric)
            model = cls(
                fit,
                np.array(content["lowest"], float),
                np.array(content["highest"], float),
                content["provenance"],
            )
            trial = model.predict(pd.DataFrame([fit.centre], columns=names), LOGGED.muted())
            if trial.isna().any(axis=None) or np.isnan([model.lowest, model.highest]).any():
                raise ValueError("a number is missing")
        except (KeyError, TypeError, ValueError, IndexError) as error:
            raise SoilingError(f"{path} is damaged ({error}). Fit the regression again.") from error
        return model


def fit_regression(
    data: Observations, source: str | None = None, feedback: Feedback = LOGGED
) -> Regression:
    """Fit the response to all of ``data``'s predictors."""
    x, names = data.predictors.to_numpy(float), list(data.predictors.columns)
    fit = fit_ols(x, data.y, names)
    if fit is None:
        raise SoilingError(
            f"Cannot fit {listed(names)}: it takes {len(names) + 2} sites with every value, and "
            "predictors that vary and do not follow from each other. Remove one, or add sites."
        )
    if count := int(np.isfinite(data.y).sum()) - fit.n:
        feedback.warn(f"Left out {counted(count, 'site')} with a missing predictor.")
    if fit.vif >= COLLINEAR_VIF:
        feedback.warn(
            f"The predictors are collinear (VIF {fit.vif:.1f}): single coefficients mean little."
        )
    if fit.n < 10 * len(names):
        feedback.warn(
            f"Under 10 sites per predictor ({fit.n} for {len(names)}): "
            "trust the leave-one-out R² most."
        )
    used = x[np.isfinite(x).all(axis=1) & np.isfinite(data.y)]
    made = {"layer": source, "response": data.response, "units": data.units}
    return Regression(fit, used.min(axis=0), used.max(axis=0), made)
