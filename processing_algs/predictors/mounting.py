"""soiling:mountingpredictors"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ..framework.algorithm import Algorithm, Inputs, Results
from ..shared_parameters import common
from . import predictor_parameters

FIELDS = {
    "tilt_used_deg": "Tilt, 45 for trackers (°)",
    "tilt_class": "Tilt class (0 tracker, 1 to 5)",
    "tracking_class": "Tracking class (1 tracker, 2 fixed)",
    "period_days": "Length of the period (days)",
}


class MountingPredictors(Algorithm):
    """Adds the tilt and tracking classes of the 2017 study's Appendix.

    Trackers count as 45° and class 0. Fixed modules are class 1 up to 10°, and one more for each
    10° up to class 5 above 40°; the paper gives only the two ends, and the steps are inferred.
    """

    ID = "mountingpredictors"
    TITLE = "Tilt and tracking predictors"
    TAGS = "tilt, tracker, fixed, mounting"

    def declare(self) -> list:
        return [
            common.sites(),
            common.usual_field(
                "TILT_FIELD", label="Tilt field (°)", usual="tilt_deg or tilt", advanced=False
            ),
            common.usual_field(
                "MOUNTING_FIELD",
                label="Mounting field (fixed or tracking)",
                usual="mounting",
                advanced=False,
            ),
            *predictor_parameters.period(),
            common.appended(label="Sites with mounting classes", fields=FIELDS),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.predictors.mounting import mounting_predictors

        classes = mounting_predictors(
            inputs.INPUT,
            tilt_field=inputs.TILT_FIELD,
            mounting_field=inputs.MOUNTING_FIELD,
            period=predictor_parameters.period_given(inputs),
            feedback=feedback,
        )
        return {"OUTPUT": classes}
