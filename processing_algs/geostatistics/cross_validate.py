"""soiling:crossvalidate"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.core.messages import message_of
from ...soiling_qgis.estimation import options
from ..framework import parameters as p
from ..framework import styles
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink, Value
from ..shared_parameters import common, estimate_parameters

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

    The RMSE (root mean square error) is the typical size of an error. The CRPS (continuous ranked
    probability score) judges an estimate and its interval together. It is lowest for a close
    estimate with an honest interval, and it chooses the best method. The row drift is kriging that
    follows the trend of 'Predictors', and so needs them.

    Rain or PM2.5 adds the row assessment, which tests the model of 'Site assessment' blind on your
    own sites.

    The row linear2023 borrows the nearest site's value, and reads the 0.10% per km of Micheli and
    Muller (2023) directly as a 95% interval. At NREL's California sites, that holds 34% of the
    errors. The published model of the same name in the uncertainty maps reads the figure as a
    semivariance, which is half a squared error. That is another interval, and it holds 61%. The
    published model california2023 holds 81%.
    """

    ID = "crossvalidate"
    TITLE = "Cross-validate"
    TAGS = "leave-one-out, validation, coverage, rmse, crps, compare, kriging"

    def declare(self) -> list:
        return [
            *common.measured_sites(),
            p.choice(
                options.SCHEME,
                label="Sites to hide",
                help="'loo' (leave one out) hides one site at a time. 'buffer' also hides all "
                "sites within 'Buffer radius or block side (km)' of it. 'blocks' hides whole "
                "squares with sides of that length.",
            ),
            p.number(
                options.DISTANCE_KM,
                label="Buffer radius or block side (km)",
                help="This is not used if 'Sites to hide' is 'loo'.",
            ),
            p.flag(
                options.REFIT,
                label="Refit the variogram in each fold",
                help="A fold is one set of hidden sites. Refitting without them is stricter and "
                "much slower. Otherwise the variogram is fitted once, to all sites.",
            ),
            *estimate_parameters.rain_and_air(),
            *estimate_parameters.predictors(),
            *estimate_parameters.model(),
            *estimate_parameters.search(),
            common.id_field(),
            p.seed(),
            p.flag(
                "ALLOW_UNTESTED",
                label="Only warn if no site can be tested",
                help="This lets a Processing model go on with one site, or with sites that all "
                "lie together.",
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
            common.report(
                label="Cross-validation report", help="the methods side by side, and the best one."
            ),
            Value("BEST_METHOD", label="The method with the lowest CRPS", text=True),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.assessment.cross_validation import cross_validate
        from ...soiling_qgis.estimation.validation import NothingToTest
        from ...soiling_qgis.reports.validation import (
            write_untested_report,
            write_validation_report,
        )

        may_test_nothing = inputs.ALLOW_UNTESTED
        try:
            validation = cross_validate(
                inputs.INPUT,
                scheme=inputs.SCHEME,
                distance_km=inputs.DISTANCE_KM,
                refit=inputs.REFIT,
                seed=inputs.SEED,
                weather=inputs.WEATHER,
                monitors=inputs.MONITORS,
                pm_raster=inputs.PM_RASTER,
                max_km=inputs.MAX_KM,
                join_field=inputs.JOIN_FIELD,
                station_field=inputs.STATION_FIELD,
                date_field=inputs.DATE_FIELD,
                rain_field=inputs.RAIN_FIELD,
                rain_units=inputs.RAIN_UNITS,
                rain_kind=inputs.RAIN_KIND,
                date_order=inputs.DATE_ORDER,
                feedback=feedback,
                **vars(estimate_parameters.settings_with_search(inputs)),
            )
        except NothingToTest as error:
            if not may_test_nothing:
                raise
            feedback.warn("Nothing was tested. " + message_of(error))
            if inputs.OUTPUT_REPORT:
                write_untested_report(
                    inputs.OUTPUT_REPORT, "Nothing was tested. " + message_of(error)
                )
            return {}
        if inputs.OUTPUT_REPORT:
            write_validation_report(inputs.OUTPUT_REPORT, validation, feedback.warnings)
        return {
            "OUTPUT": validation.scores().assign(refitted=inputs.REFIT),
            "OUTPUT_DISTANCE": validation.by_distance(),
            "OUTPUT_RESIDUALS": validation.as_layer(inputs.INPUT),
            "BEST_METHOD": validation.best,
        }
