"""soiling:crossvalidate"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.estimation import SCHEMES
from ..framework import parameters as p
from ..framework import shared, styles
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink, Value
from . import estimate_parameters

SCORES = {
    "method": "Method",
    "n": "Sites",
    "rmse_pct": "RMSE (points)",
    "mae_pct": "Mean absolute error (points)",
    "bias_pct": "Mean of estimate minus measurement (points)",
    "r2": "R²",
    "coverage68": "Share inside the 68% interval",
    "coverage95": "Share inside the 95% interval",
    "crps": "CRPS (points)",
    "refitted": "Variogram refitted in each fold",
}
BY_DISTANCE = {
    "from_km": "Nearest site from (km)",
    "to_km": "Nearest site to (km)",
    **{name: alias for name, alias in SCORES.items() if name not in ("r2", "crps", "refitted")},
}
RESIDUALS = {
    "site_id": "Site",
    "method": "Method",
    "measured_pct": "Measured ratio (%)",
    "estimate_pct": "Estimated ratio (%)",
    "error_pct": "Estimate minus measurement (points)",
    "rmse_pct": "Stated RMSE (points)",
    "inside95": "Inside the 95% interval",
    "nearest_km": "Nearest site used (km)",
    "low_pct": "Ratio's 95% interval, from (%)",
    "high_pct": "Ratio's 95% interval, to (%)",
}


class CrossValidate(Algorithm):
    """Hides each measured site, estimates it from the others, and scores every method.

    It shows which method suits your sites, and whether the intervals hold. Where sites cluster,
    plain leave-one-out flatters: also try hiding everything within the distance at which your new
    sites lie.

    The row linear2023 is the nearest neighbour with the 0.10% per km of Micheli and Muller (2023)
    as its 95% interval. The row drift needs predictors.
    """

    ID = "crossvalidate"
    TITLE = "Cross-validate"
    TAGS = "leave-one-out, validation, coverage, rmse, crps, compare, kriging"

    def declare(self) -> list:
        return [
            *shared.measured_sites(),
            p.choice(
                "SCHEME",
                label="Sites to hide",
                help="'loo': one at a time. 'buffer': also all within the distance. 'blocks': "
                "whole squares of that side.",
                words=SCHEMES,
            ),
            p.number(
                "DISTANCE_KM",
                label="Buffer radius or block side (km)",
                help="Not used by 'loo'.",
                default=25,
                minimum=0,
            ),
            p.flag(
                "REFIT",
                label="Refit the variogram in each fold",
                help="Stricter and much slower. Otherwise it is fitted once, to all sites.",
            ),
            *estimate_parameters.predictors(),
            *estimate_parameters.model(),
            *estimate_parameters.search(),
            shared.id_field(),
            p.seed(),
            p.flag(
                "ALLOW_UNTESTED",
                label="Only warn if no site can be tested",
                help="So that a model goes on with one site, or with sites that all lie together.",
                advanced=True,
            ),
            Sink("OUTPUT", label="Scores", help="A row per method.", kind="table", fields=SCORES),
            Sink(
                "OUTPUT_DISTANCE",
                label="Scores by distance",
                help="A row per method and distance to the nearest site.",
                kind="table",
                fields=BY_DISTANCE,
                optional=True,
            ),
            Sink(
                "OUTPUT_RESIDUALS",
                label="Residuals",
                help="A point per site and method.",
                kind="point",
                fields=RESIDUALS,
                style=styles.Classified(
                    "error_pct", legend="Error {} points", ramp="signed", role=styles.MEASUREMENT
                ),
                optional=True,
            ),
            shared.report(
                label="Cross-validation report", help="the methods side by side, and the best one."
            ),
            Value("BEST_METHOD", label="The method with the lowest CRPS", text=True),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.estimation.validation import NothingToTest, cross_validate
        from ...soiling_qgis.reports.validation import (
            write_untested_report,
            write_validation_report,
        )

        options = shared.keywords(inputs, "SCHEME DISTANCE_KM REFIT SEED")
        settings = estimate_parameters.settings(inputs)
        try:
            found = cross_validate(inputs.INPUT, settings, feedback=feedback, **options)
        except NothingToTest as error:
            if not inputs.ALLOW_UNTESTED:
                raise
            feedback.warn(f"Nothing was tested. {error}")
            if inputs.OUTPUT_REPORT:
                write_untested_report(inputs.OUTPUT_REPORT, f"Nothing was tested. {error}")
            return {}
        if inputs.OUTPUT_REPORT:
            write_validation_report(inputs.OUTPUT_REPORT, found, feedback.warnings)
        return {
            "OUTPUT": found.scores().assign(refitted=inputs.REFIT),
            "OUTPUT_DISTANCE": found.by_distance(),
            "OUTPUT_RESIDUALS": found.as_layer(inputs.INPUT),
            "BEST_METHOD": found.best,
        }
