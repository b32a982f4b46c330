"""Which predictors matter: every single one and every pair, as in Micheli and Muller (2017)."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.columns import column, key
from ..core.errors import SoilingError, counted, listed
from ..core.feedback import LOGGED, Feedback
from ..core.messages import Remedy
from ..core.numbers import as_numbers
from ..core.units import midpoints, read_soiling
from . import options
from .ols import COLLINEAR_VIF, false_discovery, subset_fits

# Ids, codes, bookkeeping, and other forms of the soiling itself.
_NOT_A_PREDICTOR = re.compile(
    r"(.*_)?(f?id|code|station|station_km|complete_pct|mapped_pct)|censored|coarse_xy|svi|"
    r"(.*_)?(ratio|loss|iwsr|rate)(_.*)?|(lower|upper|bound|estimate|predicted|rmse|low|high)(_.*)?_pct|"
    r"dropped_.*|worst.*"
)


@dataclass(frozen=True)
class Observations:
    """A response and its candidate predictors, a row per site."""

    response: str
    units: str
    y: np.ndarray
    predictors: pd.DataFrame


def observations(
    table: pd.DataFrame,
    field: str,
    units: str,
    predictors: Sequence[str] | None,
    feedback: Feedback = LOGGED,
) -> Observations:
    """Read the response and the predictors; without a list, any field that could be one."""
    cells = column(table, field)
    soiling = read_soiling(cells, units, feedback)
    y = midpoints(soiling)
    if count := int(np.isnan(y).sum()):
        feedback.warn(f"Left out {counted(count, 'site')} with no value (NULL) in '{field}'.")
    if np.nanmin(y) == np.nanmax(y):
        raise SoilingError(
            f"'{field}' is constant, so nothing can explain it. Choose another field."
        )
    if predictors:
        columns = {
            str(column(table, name).name): as_numbers(column(table, name)) for name in predictors
        }
        if cells.name in columns:
            raise SoilingError(
                f"'{field}' cannot predict itself." + Remedy("Remove it from {PREDICTORS}.")
            )
    else:
        columns = _numeric_fields(table.drop(columns=cells.name))
        feedback.info(f"Trying {counted(len(columns), 'numeric field')}: {listed(columns, 200)}.")
    response = field if soiling.units == "other" else "ratio_pct"
    return Observations(response, soiling.units, y, pd.DataFrame(columns, index=range(len(y))))


def _numeric_fields(table: pd.DataFrame) -> dict[str, np.ndarray]:
    columns = {}
    for name, cells in table.items():
        if (
            cells.dtype.kind != "M"
            and cells.dtype.name != "geometry"
            and not _NOT_A_PREDICTOR.fullmatch(key(name))
        ):
            with suppress(SoilingError):
                columns[name] = as_numbers(cells)
    return {name: values for name, values in columns.items() if np.isfinite(values).any()}


def rank_predictors(
    data: Observations, pairs: bool = options.PAIRS.default, feedback: Feedback = LOGGED
) -> pd.DataFrame:
    """A row per single predictor and per pair, the best first within each.

    ``p`` is the larger of the terms' p. ``p_fdr`` allows for the number of singles, or of pairs,
    that were tried. Each model uses the sites that have its predictors, so compare ``n`` too.
    """
    fits = list(subset_fits(data.predictors, data.y, 2 if pairs else 1, feedback))
    if not fits:
        raise SoilingError(
            "No predictor can be tested: each needs 3 or more sites with differing numbers. "
            "Add predictor fields or sites."
        )
    tested = {fit.predictors[0] for fit in fits if len(fit.predictors) == 1}
    if unused := [name for name in data.predictors if name not in tested]:
        feedback.warn(
            f"{counted(len(unused), 'predictor')} constant, or known at under 3 sites: "
            f"{listed(unused)}."
        )
    table = pd.DataFrame(
        {
            "terms": len(fit.predictors),
            "predictor": fit.predictors[0],
            "predictor_2": (*fit.predictors, None)[1],
            "n": fit.n,
            "r2": fit.r2,
            "adj_r2": fit.adjusted_r2,
            "loo_r2": fit.loo_r2,
            "p": fit.p,
            "p_fdr": np.nan,
            "collinear": fit.vif >= COLLINEAR_VIF,
            "equation": fit.equation(data.response),
        }
        for fit in fits
    )
    table["p_fdr"] = table.groupby("terms").p.transform(lambda p: false_discovery(p.to_numpy()))
    score = table.r2.where(table.terms == 1, table.adj_r2)
    return table.iloc[np.lexsort([-score, table.terms])].reset_index(drop=True)


def significant(ranking: pd.DataFrame, alpha: float = options.ALPHA.default) -> pd.DataFrame:
    """The models of a ranking in which no term has a p above ``alpha``."""
    return ranking[ranking.p <= options.ALPHA.check(alpha)]
