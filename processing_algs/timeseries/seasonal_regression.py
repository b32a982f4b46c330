"""soiling:seasonalregression"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.timeseries.coupons import options
from ..framework import parameters as p
from ..framework.algorithm import Inputs, Results
from ..shared_parameters import common
from . import series_parameters

FIELDS = {
    **series_parameters.CYCLE,
    "season": "Season",
    "predictors": "Predictors",
    "terms": "Number of predictors",
    "n": "Measurements",
    "r2": "R²",
    "adj_r2": "Adjusted R²",
    "loo_r2": "Leave-one-out R²",
    "mse": "Mean squared error",
    "rmse": "RMSE",
    "std_error": "Residual standard error",
    "p": "Largest p of the terms",
    "p_fdr": "That p, adjusted for false discovery",
    "collinear": "The predictors are collinear",
    "equation": "Equation",
}


class SeasonalRegression(series_parameters.SeriesAlgorithm):
    """Finds which weather explains soiling in each season, as in Brahma et al. (2022).

    It fits every single predictor and every combination, and keeps the models whose terms all have
    p below 0.05. Many models on few weeks find patterns by chance: see the leave-one-out R² and
    the adjusted p.
    """

    ID = "seasonalregression"
    TITLE = "Seasonal regression"
    TAGS = "multiple regression, weather, season, drivers, coupons"

    def declare(self) -> list:
        return [
            *series_parameters.measurements(
                "Each row needs its weather, which 'Weekly weather' adds."
            ),
            p.field(
                "PREDICTORS",
                label="Predictors",
                help="If you choose none, the fields that 'Weekly weather' writes are tried.",
                multiple=True,
                optional=True,
            ),
            p.number(
                options.MAX_TERMS,
                label="Most predictors in a model",
                help="Every combination of up to so many predictors is tried. 1 gives single "
                "regressions only.",
            ),
            *series_parameters.seasons(),
            *series_parameters.sites(),
            series_parameters.result(
                label="Seasonal models",
                rows="site, cycle, season and model, the best first",
                fields=FIELDS,
            ),
            common.report(
                label="Seasonal regression report",
                help="the best models of each season, and how they fit.",
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.reports.cleaning import write_driver_report
        from ...soiling_qgis.timeseries.coupons.drivers import seasonal_regressions

        series = series_parameters.series_given(inputs, feedback)
        regressions = seasonal_regressions(
            series,
            series_parameters.seasonal_grouping_given(inputs),
            predictors=inputs.PREDICTORS,
            max_terms=inputs.MAX_TERMS,
            alpha=inputs.ALPHA,
        )
        models = series.places.joined(regressions.models)
        if inputs.OUTPUT_REPORT:
            write_driver_report(inputs.OUTPUT_REPORT, regressions, inputs.ALPHA, feedback)
        return {"OUTPUT": models}
