"""soiling:proposestations"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.estimation import options
from ..framework import parameters as p
from ..framework import styles
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink
from ..shared_parameters import common, estimate_parameters

FIELDS = {
    "rank": "Order",
    "site_id": "Candidate plant",
    "rmse_before_pct": "Mean RMSE before (points)",
    "rmse_after_pct": "Mean RMSE after (points)",
    "gain_pct": "Gain (points)",
}


class ProposeStations(Algorithm):
    """Proposes where new soiling stations would most reduce the error of kriging.

    Give an area, or candidate plants that may be weighted by capacity. Each station is the best
    addition to those before it, so the gains show where to stop. The RMSE (root mean square error)
    is the typical error at a new plant. It never falls to zero, because even two plants at one spot
    differ.
    """

    ID = "proposestations"
    TITLE = "Where to measure next"
    TAGS = "network design, sampling, stations, optimise, campaign"

    def declare(self) -> list:
        return [
            *common.measured_sites(),
            p.number(
                options.COUNT,
                label="New stations",
                help="This many stations are proposed, the most useful first.",
            ),
            p.layer(
                "AREA",
                label="Area",
                help="Stations may go anywhere in it, and all of it counts alike.",
                kinds="polygon",
                optional=True,
            ),
            p.layer(
                "CANDIDATES",
                label="Candidate plants",
                help="Give these instead of 'Area'. Stations then go at these plants, and are "
                "chosen to serve them.",
                kinds=common.SITE_SHAPES,
                optional=True,
            ),
            p.field(
                "WEIGHT_FIELD",
                label="Plants' weight",
                help="A plant counts in proportion to this field, such as its capacity.",
                parent="CANDIDATES",
                optional=True,
            ),
            *estimate_parameters.model(),
            Sink(
                "OUTPUT",
                label="Proposed stations",
                help="Points in the measured sites' CRS, the most useful first.",
                kind="point",
                fields=FIELDS,
                style=styles.Classified(
                    "gain_pct",
                    legend="Gain {} points",
                    role=styles.PROPOSED_STATION,
                    labelled="rank",
                ),
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.estimation.design import propose_stations

        stations = propose_stations(
            inputs.INPUT,
            count=inputs.COUNT,
            settings=estimate_parameters.model_settings(inputs),
            area=inputs.AREA,
            candidates=inputs.CANDIDATES,
            weight_field=inputs.WEIGHT_FIELD,
            feedback=feedback,
        )
        return {"OUTPUT": stations}
