"""Reports of the predictor ranking and of one regression."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import counted
from ..regression.model import Regression
from ..regression.ranking import Observations, significant
from . import SOURCES
from .figures import COLOURS, GREY, literal, new_figure
from .page import Page

_SHOWN = 15
_DECIMALS = {"r2": 3, "adj_r2": 3, "loo_r2": 3, "p": 4, "p_fdr": 4}
_SCORES = {"loo_r2": "Leave-one-out R²", "p": "p", "p_fdr": "Adjusted p"}


def write_ranking_report(
    path: str | Path,
    ranking: pd.DataFrame,
    data: Observations,
    alpha: float,
    warnings: Sequence[str],
) -> None:
    """As the 2017 paper's Figs. 1 and 2 and Table 5. ``ranking`` holds every model tried."""
    kept = significant(ranking, alpha)
    singles, pairs = kept[kept.terms == 1], kept[kept.terms == 2]
    tried = int((ranking.terms == 1).sum())
    page = Page(f"Which predictors explain {data.response}")
    page.warnings(warnings)
    page.paragraph(
        f"Of {counted(tried, 'predictor')}, {len(singles)} have p < {alpha:g}; chance alone would "
        f"give about {tried * alpha:.0f}. After allowing for the number tried, "
        f"{int((singles.p_fdr < alpha).sum())} remain. The leave-one-out R² shows how well a model "
        "predicts a site that it has not seen. Nearby sites are not independent, so every p here "
        "is optimistic."
    )
    if len(singles):
        page.heading("Single predictors")
        page.figure(_bars(singles.head(_SHOWN)), "The significant predictors with the highest R².")
        page.figure(*_scatter(data, singles.predictor.iloc[0]))
        page.table(
            singles.head(50),
            {"predictor": "Predictor", "n": "Sites", "r2": "R²", **_SCORES},
            _DECIMALS,
        )
    if len(pairs):
        page.heading("Pairs")
        page.figure(
            _matrix(pairs),
            f"Adjusted R² of pairs whose terms both have p < {alpha:g}. * marks collinear pairs.",
        )
        headers = {
            "predictor": "Predictor",
            "predictor_2": "With",
            "n": "Sites",
            "adj_r2": "Adjusted R²",
        }
        page.table(pairs.head(25), {**headers, **_SCORES, "collinear": "Collinear"}, _DECIMALS)
    page.paragraph(f"Method: {SOURCES['predictors']}")
    page.write(path)


def write_regression_report(
    path: str | Path, model: Regression, data: Observations, warnings: Sequence[str]
) -> None:
    """The equation, its terms, and its fit to the sites."""
    fit, page = model.fit, Page(f"Regression of {data.response}")
    page.warnings(warnings)
    page.paragraph(model.equation)
    error = np.sqrt(fit.sse / fit.dof)
    page.facts(
        {
            "Sites": fit.n,
            "R²": fit.r2,
            "Adjusted R²": fit.adjusted_r2,
            "Leave-one-out R²": fit.loo_r2,
            "Residual standard error": error,
        }
    )
    headers = {
        "term": "Term",
        "coefficient": "Coefficient",
        "std_error": "Standard error",
        "p": "p",
    }
    page.table(model.terms(), headers, dict.fromkeys(headers, 4))
    fitted = fit.coefficients[0] + data.predictors.to_numpy(float) @ fit.coefficients[1:]
    figure, axes = new_figure()
    axes.scatter(fitted, data.y, s=16)
    axes.axline((np.nanmean(fitted),) * 2, slope=1, c=GREY, lw=1)
    axes.set(xlabel="Fitted", ylabel=literal(data.response))
    page.figure(figure, "Measured against fitted values.")
    page.write(path)


def _bars(singles: pd.DataFrame) -> Any:
    figure, axes = new_figure(height=1.1 + 0.27 * len(singles))
    rows = np.arange(len(singles))
    axes.barh(rows, singles.r2, 0.7, label="R²")
    axes.scatter(
        singles.loo_r2.clip(lower=0),
        rows,
        c=COLOURS[4],
        edgecolors="black",
        zorder=3,
        label="Leave-one-out R²",
    )
    axes.set_yticks(
        rows, [f"{literal(name)} ({n})" for name, n in zip(singles.predictor, singles.n)]
    )
    axes.set(xlim=(0, 1), ylim=(len(rows) - 0.4, -0.6), ylabel="Predictor (sites)")
    axes.legend(frameon=False, loc="lower right")
    return figure


def _scatter(data: Observations, name: str) -> tuple[Any, str]:
    figure, axes = new_figure()
    x, dry = data.predictors[name], data.predictors.get("dry_mean_days")
    axes.scatter(x, data.y, s=18, c=COLOURS[0] if dry is None else "#cccccc")
    if dry is not None:
        figure.colorbar(
            axes.scatter(x, data.y, s=18, c=dry, cmap="cividis"), label="Mean dry period (days)"
        )
    known = np.isfinite(x + data.y)
    ends = np.array([x.min(), x.max()])
    slope, intercept = np.polyfit(x[known], data.y[known], 1)
    axes.plot(ends, intercept + slope * ends, c=GREY, lw=1)
    axes.set(xlabel=literal(name), ylabel=literal(data.response))
    return figure, "The best single predictor, and its line."


def _matrix(pairs: pd.DataFrame) -> Any:
    names = list(pd.unique(pairs[["predictor", "predictor_2"]].to_numpy().ravel())[:12])
    figure, axes = new_figure(height=2 + 0.36 * len(names))
    scores = np.full((len(names), len(names)), np.nan)
    for pair in pairs[pairs.predictor.isin(names) & pairs.predictor_2.isin(names)].itertuples():
        column, row = sorted([names.index(pair.predictor), names.index(pair.predictor_2)])
        scores[row, column] = pair.adj_r2
        axes.text(
            column,
            row,
            f"{pair.adj_r2:.2f}{'*' * pair.collinear}",
            ha="center",
            va="center",
            size=8,
        )
    axes.imshow(scores, cmap="Blues", vmin=0, vmax=1.8, aspect="auto")
    axes.set_xticks(range(len(names)), map(literal, names), rotation=40, ha="right", size=9)
    axes.set_yticks(range(len(names)), map(literal, names), size=9)
    axes.grid(False)
    return figure
