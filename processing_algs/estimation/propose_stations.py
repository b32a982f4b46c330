"""soiling:proposestations"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ..framework import parameters as p
from ..framework import shared, styles
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink
from . import estimate_parameters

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
    addition to those before it, so the gains show where to stop. The error is that of a new plant,
    and so never falls below the nugget's.
    """

    ID = "proposestations"
    TITLE = "Where to measure next"
    TAGS = "network design, sampling, stations, optimise, campaign"

    def declare(self) -> list:
        return [
            *shared.measured_sites(),
            p.number(
                "COUNT",
                label="New stations",
                help="How many to propose.",
                default=5,
                minimum=1,
                maximum=500,
                integer=True,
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
                label="Candidate plants, instead of an area",
                help="Stations go at these, to serve these.",
                kinds=shared.SITE_SHAPES,
                optional=True,
            ),
            p.field(
                "WEIGHT_FIELD",
                label="Plants' weight",
                help="Such as capacity.",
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

        options = shared.keywords(inputs, "COUNT AREA CANDIDATES WEIGHT_FIELD")
        settings = estimate_parameters.settings(inputs)
        return {
            "OUTPUT": propose_stations(
                inputs.INPUT, settings=settings, feedback=feedback, **options
            )
        }
