"""Which weather explains soiling in each season (Brahma et al., 2022, Table 3)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.columns import column, find_column, key
from ...core.errors import SoilingError, counted
from ...core.feedback import Feedback
from ...core.messages import Remedy
from ...regression.ols import COLLINEAR_VIF, Fit, false_discovery, subset_fits
from ...regression.options import ALPHA
from ..reading.site_series import SiteSeries, failure
from . import options
from .grouping import Grouping
from .weeks import FIELDS

_COLUMNS = {
    **dict.fromkeys(["cycle", "season", "predictors"], object),
    **dict.fromkeys(["terms", "n"], "Int64"),
    **dict.fromkeys(["r2", "adj_r2", "loo_r2", "mse", "rmse", "std_error", "p", "p_fdr"], float),
    "collinear": "boolean",
    "equation": object,
}
_MARK = "x "  # keeps a predictor's name apart from the rows' own columns


class SeasonalModels(NamedTuple):
    """``best`` has the fitted and the measured values, by site, cycle and season."""

    models: pd.DataFrame
    best: dict[tuple[str, str, str], tuple[np.ndarray, np.ndarray]]


def seasonal_regressions(
    series: SiteSeries,
    grouping: Grouping,
    *,
    predictors: Sequence[str] | None = None,
    max_terms: int = options.MAX_TERMS.default,
    alpha: float = ALPHA.default,
) -> SeasonalModels:
    """The significant linear models of each site, cycle and season, the best first.

    Parameters
    ----------
    series, grouping
        Measurements with their weather, and what groups them.
    predictors
        The columns to try. None takes those that ``WeatherRecords`` writes.
    max_terms
        The most predictors in one model.
    alpha
        A model is kept if each of its terms has a p below this.
    """
    options.MAX_TERMS.check(max_terms)
    ALPHA.check(alpha)
    response = "ratio_pct" if grouping.is_soiling else (grouping.field or "value")
    best = {}

    def candidates(cells: pd.DataFrame) -> dict:
        names = predictors or [name for name in cells if _is_weather(name)]
        if not names:
            raise SoilingError(
                "No weather field is known." + Remedy("Set {PREDICTORS}, or run 'Weekly weather'.")
            )
        chosen = [column(cells, name) for name in names]
        by_name = {str(values.name): values for values in chosen}
        if find_column(cells, grouping.field or "ratio_pct") in by_name:
            raise SoilingError(
                "The soiling field cannot predict itself." + Remedy("Remove it from {PREDICTORS}.")
            )
        return {_MARK + name: series.numbers(values) for name, values in by_name.items()}

    def models(site: str, rows: pd.DataFrame) -> Iterator[dict]:
        for cycle, cycle_rows in rows.groupby("cycle"):
            for season, own in grouping.split(cycle_rows).items():
                group = {"cycle": cycle, "season": season}
                weather, measured = _predictors_in(own), own.ratio_pct.to_numpy()
                kept, status = _significant(weather, measured, max_terms, alpha, series.feedback)
                if not kept:
                    yield {**group, "n": len(own), **status}
                    continue
                best_fit, _ = kept[0]
                best[site, cycle, season] = _fitted(best_fit, weather), measured
                for fit, adjusted_p in kept:
                    yield {**group, **_row(fit, response), "p_fdr": adjusted_p}

    table = series.each_site(grouping.read(series, candidates), models, _COLUMNS)
    return SeasonalModels(table, best)


def _is_weather(name: object) -> bool:
    return key(name) in FIELDS or key(name).endswith("_mean")


def _predictors_in(rows: pd.DataFrame) -> pd.DataFrame:
    marked = rows.filter(regex=f"^{_MARK}")
    return marked.rename(columns=lambda name: name.removeprefix(_MARK))


def _fitted(fit: Fit, weather: pd.DataFrame) -> np.ndarray:
    intercept, slopes = fit.coefficients[0], fit.coefficients[1:]
    return intercept + weather[list(fit.predictors)].to_numpy() @ slopes


def _significant(
    weather: pd.DataFrame, measured: np.ndarray, max_terms: int, alpha: float, feedback: Feedback
) -> tuple[list[tuple[Fit, float]], dict]:
    """The kept fits with their adjusted p, and the status to give if there are none."""
    recorded = weather.dropna(axis=1, how="all")
    fits = list(subset_fits(recorded, measured, max_terms, feedback.muted()))
    if not fits:
        return [], failure("No model can be fitted: each needs 3 or more differing measurements.")
    adjusted = false_discovery(np.array([fit.p for fit in fits]))
    kept = [(fit, adjusted_p) for fit, adjusted_p in zip(fits, adjusted) if fit.p < alpha]
    kept.sort(key=lambda pair: pair[0].adjusted_r2, reverse=True)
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
