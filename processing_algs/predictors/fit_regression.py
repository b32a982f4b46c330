"""soiling:fitregression"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ..framework import parameters as p
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import File, Sink, Value
from ..shared_parameters import common
from . import predictor_parameters

FIELDS = {
    "term": "Term",
    "coefficient": "Coefficient",
    "std_error": "Standard error",
    "p": "p",
    "low": "95% interval, from",
    "high": "95% interval, to",
}


class FitRegression(Algorithm):
    """Fits soiling to chosen predictors by least squares, and saves the model for new sites.

    The 2017 study publishes no coefficients, so none are built in: fit your own region's sites.
    """

    ID = "fitregression"
    TITLE = "Fit regression"
    TAGS = "linear, ols, model, coefficients"

    def declare(self) -> list:
        return [
            *predictor_parameters.response(),
            p.field(
                "PREDICTORS",
                label="Predictors",
                help="Choose one field or a few, such as pm25_best.",
                multiple=True,
            ),
            Sink(
                "OUTPUT",
                label="Coefficients",
                help="There is a row per term.",
                kind="table",
                fields=FIELDS,
            ),
            File(
                "OUTPUT_MODEL",
                label="Fitted regression",
                help="'Apply regression' takes this file.",
                extension="json",
            ),
            common.report(label="Regression report", help="the equation, its terms and its fit."),
            Value("R2", label="R²"),
            Value("ADJ_R2", label="Adjusted R²"),
            Value("LOO_R2", label="Leave-one-out R²"),
            Value("EQUATION", label="Equation", text=True),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.regression.model import fit_regression
        from ...soiling_qgis.reports.regression import write_regression_report

        data = predictor_parameters.observations_given(inputs, feedback)
        model = fit_regression(data, inputs.INPUT.attrs["name"], feedback)
        if inputs.OUTPUT_MODEL:
            model.save(inputs.OUTPUT_MODEL)
        if inputs.OUTPUT_REPORT:
            write_regression_report(inputs.OUTPUT_REPORT, model, data, feedback.warnings)
        scores = {"R2": model.fit.r2, "ADJ_R2": model.fit.adjusted_r2, "LOO_R2": model.fit.loo_r2}
        return {"OUTPUT": model.terms(), "EQUATION": model.equation, **scores}
