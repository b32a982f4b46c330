"""soiling:applyregression"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ..framework import parameters as p
from ..framework import styles
from ..framework.algorithm import Algorithm, Inputs, Results
from ..shared_parameters import common

FIELDS = {
    "predicted_pct": "Predicted soiling ratio (%)",
    "predicted_low_pct": "95% prediction interval, from (%)",
    "predicted_high_pct": "95% prediction interval, to (%)",
    "extrapolated": "Unlike any fitted site",
}
_NO_SOILING_RATIO = styles.Classified("predicted_pct", legend="{}", role=styles.CANDIDATE)


class ApplyRegression(Algorithm):
    """Predicts soiling at new sites with a saved regression, with 95% prediction intervals.

    The sites need the same predictor fields, in the same units. A site is flagged as extrapolated
    if a predictor is outside the fitted range, or their combination is unlike any fitted site's.
    """

    ID = "applyregression"
    TITLE = "Apply regression"
    TAGS = "predict, linear, model, interval, extrapolation"

    def declare(self) -> list:
        return [
            common.sites(),
            p.file(
                "REGRESSION",
                label="Saved regression",
                help="Choose a file that 'Fit regression' has saved.",
                types="Regression (*.json)",
            ),
            common.appended(
                label="Predicted sites",
                fields=FIELDS,
                style=styles.RatioAsLoss("predicted_pct", role=styles.CANDIDATE),
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.regression.model import Regression

        model = Regression.load(inputs.REGRESSION)
        feedback.info(model.equation)
        predictions = model.predict(inputs.INPUT, feedback)
        if model.provenance["units"] == "other":
            return {"OUTPUT": styles.Styled(predictions, _NO_SOILING_RATIO)}
        return {"OUTPUT": predictions}
