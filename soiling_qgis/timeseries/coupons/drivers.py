"""Which weather explains soiling in each season (Brahma et al., 2022, Table 3)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.columns import column, find_column, key
from ...core.errors import SoilingError, counted
from ...core.feedback import Feedback
from ...regression.ols import COLLINEAR_VIF, Fit, false_discovery, subset_fits
from ..reading.site_series import Series, failure
from .seasons import Grouping
from .weeks import FIELDS

_COLUMNS = {
    **dict.fromkeys(["cycle", "season", "predictors"], object),
    **dict.fromkeys(["terms", "n"], "Int64"),
    **dict.fromkeys(["r2", "adj_r2", "loo_r2", "mse", "rmse", "std_error", "p", "p_fdr"], float),
    "collinear": "boolean",
    "equation": object,
}
_MARK = "x "  # keeps a predictor's name apart from the rows' own columns


class Drivers(NamedTuple):
    models: pd.DataFrame
    best: dict[tuple[str, str, str], tuple[np.ndarray, np.ndarray]]  # fitted and measured values


def seasonal_regressions(
    series: Series,
    grouping: Grouping,
    predictors: Sequence[str] | None,
    max_terms: int,
    alpha: float,
) -> Drivers:
    """Per site, cycle and season, each model whose terms all have p < ``alpha``; the best first."""
    response = grouping.field or "value" if grouping.units == "other" else "ratio_pct"
    best = {}

    def candidates(cells: pd.DataFrame) -> dict:
        usual = [name for name in cells if key(name) in FIELDS or key(name).endswith("_mean")]
        if not (names := predictors or usual):
            raise SoilingError(
                "No weather field is known. Set PREDICTORS, or run 'Weekly weather'."
            )
        found = {str(column(cells, name).name): column(cells, name) for name in names}
        if find_column(cells, grouping.field or "ratio_pct") in found:
            raise SoilingError(
                "The soiling field cannot predict itself. Remove it from PREDICTORS."
            )
        return {_MARK + name: series.numbers(values) for name, values in found.items()}

    def models(site: str, rows: pd.DataFrame) -> Iterator[dict]:
        for cycle, every in rows.groupby("cycle"):
            for season, own in grouping.split(every).items():
                x = own.filter(regex=f"^{_MARK}").rename(columns=lambda name: name[len(_MARK) :])
                kept, status = _significant(x, own.ratio_pct, max_terms, alpha, series.feedback)
                group = {"cycle": cycle, "season": season}
                yield from ({**group, **_row(fit, response), "p_fdr": p} for fit, p in kept)
                if kept:
                    fit = kept[0][0]
                    fitted = x[list(fit.predictors)] @ fit.coefficients[1:] + fit.coefficients[0]
                    best[site, cycle, season] = fitted.to_numpy(), own.ratio_pct.to_numpy()
                else:
                    yield {**group, "n": len(own), **status}

    return Drivers(series.each_site(grouping.read(series, candidates), models, _COLUMNS), best)


def _significant(
    x: pd.DataFrame, y: pd.Series, max_terms: int, alpha: float, feedback: Feedback
) -> tuple[list[tuple[Fit, float]], dict]:
    """The kept fits with their adjusted p, and the status to give if there are none."""
    fits = list(subset_fits(x.dropna(axis=1, how="all"), y.to_numpy(), max_terms, feedback.muted()))
    if not fits:
        return [], failure("No model can be fitted: each needs 3 or more differing measurements.")
    scored = zip(fits, false_discovery(np.array([fit.p for fit in fits])))
    kept = sorted((pair for pair in scored if pair[0].p < alpha), key=lambda p: -p[0].adjusted_r2)
    reason = f"Of {counted(len(fits), 'model')}, none has p < {alpha:g} in every term."
    return kept, {"status": "no_model", "reason": reason}


def _row(fit: Fit, response: str) -> dict:
    return {
        "predictors": ", ".join(fit.predictors),
        "terms": len(fit.predictors),
        "n": fit.n,
        "r2": fit.r2,
        "adj_r2": fit.adjusted_r2,
        "loo_r2": fit.loo_r2,
        "mse": fit.sse / fit.n,
        "rmse": np.sqrt(fit.sse / fit.n),
        "std_error": np.sqrt(fit.sse / fit.dof),
        "p": fit.p,
        "collinear": fit.vif >= COLLINEAR_VIF,
        "equation": fit.equation(response),
    }
