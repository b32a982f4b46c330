"""The cross-validation report."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import bdtr

from ..assessment.corrected_model import ASSESSMENT
from ..estimation.trial import PAPER_RULE
from ..estimation.validation import Validation
from ..uncertainty.presets import CALIFORNIA_COVERAGE_PCT
from .figures import COLOURS, GREY, new_figure
from .page import Page
from .variogram import TERMS, error_unit

METHOD_NAMES = {
    "kriging": "Ordinary kriging",
    "drift": "Kriging with drift",
    "nearest": "Nearest neighbour",
    "average": "Spatial average",
    "idw": "Inverse distance",
    "declustered": "Declustered",
    ASSESSMENT: "The assessment's model",
    PAPER_RULE: "Nearest, ±0.10% per km",
}
_PAPER_RULE_COVERAGE_PCT = 34  # see benchmarks/accuracy.py


def write_validation_report(
    path: str | Path, validation: Validation, warnings: Sequence[str]
) -> None:
    """All methods side by side, and the best one for these sites."""
    best = validation.best
    how = "run 'Site assessment'" if best == ASSESSMENT else f"METHOD={best}"
    page = Page(f"Cross-validation of {validation.sites.source['field']}")
    page.warnings(warnings)
    page.paragraph(
        "Each measured site was hidden, and then estimated from the others by every method. "
        f"The best for these sites is {METHOD_NAMES[best].lower()} ({how}). It has the "
        "lowest CRPS (continuous ranked probability score), which rewards a close estimate and an "
        "honest interval together."
    )
    _add_scores(page, validation, best)
    page.heading("By distance to the nearest site")
    page.figure(
        _coverage_figure(validation, best), "How often the 95% interval held the hidden value."
    )
    bands = validation.by_distance()
    bands = bands[bands.method == best].assign(coverage95=lambda table: 100 * table.coverage95)
    headers = {"from_km": "From (km)", "to_km": "To (km)", "n": "Sites", "rmse_pct": "RMSE"}
    page.table(
        bands,
        {**headers, "coverage95": "Inside 95% (%)"},
        dict.fromkeys(["from_km", "to_km", "coverage95"], 0),
    )
    page.heading("Residuals")
    page.figure(
        _residual_figure(validation, best),
        f"{METHOD_NAMES[best]}. Red sites lie outside their 95% interval.",
    )
    page.heading("The variogram behind the intervals")
    page.note(TERMS)
    page.facts(
        {
            f"Variogram for {METHOD_NAMES[name].lower()}": str(model)
            for name, model in validation.models.items()
        }
    )
    page.write(path)


def write_untested_report(path: str | Path, reason: str) -> None:
    """A page that says why there are no scores."""
    page = Page("Cross-validation")
    page.warnings([reason])
    page.write(path)


def _add_scores(page: Page, validation: Validation, method: str) -> None:
    """The verdict on one method's intervals, and the table of all methods."""
    scores = validation.scores()
    own, unit = scores.set_index("method").loc[method], error_unit(validation.sites.is_soiling)
    count, held = int(own.n), round(own.n * own.coverage95)
    page.paragraph(
        f"{validation.description} {METHOD_NAMES[method]} was typically off by {own.rmse_pct:.2f} "
        f"{unit}, and its 95% interval held {held:,} of {count:,} hidden values "
        f"({own.coverage95:.0%})."
    )
    if bdtr(held, count, 0.95) < 0.025:
        page.warnings(
            ["That is fewer than chance allows: these intervals are too narrow for these sites."]
        )
    scores["method"] = scores.method.map(METHOD_NAMES)
    scores[["coverage68", "coverage95"]] *= 100
    headers = {
        "method": "Method",
        "n": "Sites",
        "rmse_pct": "RMSE",
        "mae_pct": "MAE",
        "bias_pct": "Bias",
        "r2": "R²",
    }
    headers.update(coverage68="Inside 68% (%)", coverage95="Inside 95% (%)", crps="CRPS")
    page.table(scores, headers, {"coverage68": 0, "coverage95": 0, "crps": 3})
    page.note(
        f"Errors are in {unit}. RMSE (root mean square error) is their typical size, MAE their "
        "mean size, and the bias their mean. R² is above 0 if the estimates beat the sites' own "
        "mean. Kriging weights the sites so that the expected error is least; with drift, it also "
        "follows the trend of the predictors."
    )
    if PAPER_RULE in validation.residuals.method.values:
        page.note(
            "The row of ±0.10% per km, linear2023 in the output, reads that of Micheli and Muller "
            "(2023) directly as a 95% interval. The uncertainty maps have a published model of the "
            "same name, which reads that figure as half a squared error and is another interval. "
            f"At NREL's California sites, this row holds {_PAPER_RULE_COVERAGE_PCT}% of the "
            f"errors, the maps' linear2023 holds {CALIFORNIA_COVERAGE_PCT['linear2023']}%, and "
            f"their california2023 holds {CALIFORNIA_COVERAGE_PCT['california2023']}%."
        )


def _coverage_figure(validation: Validation, best: str) -> Any:
    figure, axes = new_figure(height=3.2)
    bands = validation.by_distance()
    for method in dict.fromkeys([best, "nearest", PAPER_RULE]):
        if len(rows := bands[bands.method == method]):
            names = [
                f"over {near:g}" if np.isnan(far) else f"{near:g}–{far:g}"
                for near, far in zip(rows.from_km, rows.to_km)
            ]
            width = 5 if method == best else 1.5  # so that it shows where another lies on it
            axes.plot(names, 100 * rows.coverage95, "o-", lw=width, label=METHOD_NAMES[method])
    axes.axhline(95, c=GREY, ls="--", lw=1)
    axes.set(xlabel="Distance (km)", ylabel="Inside the 95% interval (%)", ylim=(0, 104))
    axes.legend(frameon=False)
    return figure


def _residual_figure(validation: Validation, best: str) -> Any:
    rows = validation.residuals[validation.residuals.method == best]
    figure, (left, right) = new_figure(1, 2, height=3.3)
    colours = np.where(rows.inside95, COLOURS[0], COLOURS[1])
    left.scatter(rows.estimate_pct, rows.measured_pct, s=12, c=colours)
    left.axline((rows.estimate_pct.mean(),) * 2, slope=1, c=GREY, lw=1)
    left.set(xlabel="Estimated", ylabel="Measured")
    z = np.linspace(-5, 5, 101)
    right.hist(rows.z.clip(-5, 5), z[::5], density=True)
    normal_density = np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
    right.plot(z, normal_density, c="black", lw=1, label="as stated")
    right.set(xlabel="Error in stated standard deviations", ylabel="Density")
    right.legend(frameon=False)
    return figure
