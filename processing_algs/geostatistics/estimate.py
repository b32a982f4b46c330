"""soiling:estimate"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ..framework import styles
from ..framework.algorithm import Algorithm, Inputs, Results
from ..shared_parameters import common, estimate_parameters


class Estimate(Algorithm):
    """Choose this to krige between many measurements of your own, with no physical model.

    For a site's loss from all that is known, choose 'Site assessment' instead.

    The estimate is a soiling ratio in percent, whatever the input's unit. Its typical error (the
    root mean square error, or RMSE) is that of a new plant at that spot. It is above zero even on
    top of a measured site, because two plants at one spot differ. The P90 loss is the one that nine
    plants in ten do not exceed.

    The field evidence is 'measured' within 50 km of a measured site, and 'similar' in the rest of
    the practical range, over which sites still resemble each other. Beyond that, it is 'similar' if
    the predictors are within the measured sites' range and cross-validation at that distance holds.
    Otherwise it is 'none', and the figure should not be relied on. Far outside the measured region
    there is no figure at all: use 'Site assessment' there.

    Run 'Cross-validate' to see which method suits your sites, and whether its intervals hold.
    """

    ID = "estimate"
    TITLE = "Kriging at points, from measurements alone"
    TAGS = "estimate, kriging, predict, candidate, p90, interval, idw, nearest neighbour"

    def declare(self) -> list:
        return [
            *common.measured_sites(),
            estimate_parameters.targets(),
            estimate_parameters.method(),
            *estimate_parameters.predictors(),
            *estimate_parameters.model(),
            *estimate_parameters.search(),
            common.id_field(),
            common.appended(
                label="Estimates",
                fields=estimate_parameters.ESTIMATE_FIELDS,
                style=styles.Loss(role=styles.CANDIDATE),
                to="TARGETS",
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.estimation.estimates import estimate

        estimates = estimate(
            inputs.INPUT,
            inputs.TARGETS,
            method=inputs.METHOD,
            feedback=feedback,
            **vars(estimate_parameters.settings_with_search(inputs)),
        )
        return {"OUTPUT": estimates}
