"""soiling:nrelsites"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.readers import options
from ..framework import parameters as p
from ..framework import styles
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink
from ..shared_parameters import common

FIELDS = {
    "site_id": "Site",
    "ratio_pct": "Soiling ratio (%)",
    "censored": "Known only as above 99%",
    "loss_pct": "Soiling loss (%)",
    "bound_pct": "The bound that the ratio exceeds (%)",
    "lower_pct": "Ratio, NREL's lower bound (%)",
    "upper_pct": "Ratio, NREL's upper bound (%)",
    "type": "PV system or soiling station",
    "mounting": "Mounting",
    "tilt_deg": "Tilt (°)",
    "months": "Months of data",
    "county": "County",
    "state": "State",
    "coarse_xy": "Coordinates rounded to whole degrees",
}


class NrelSites(Algorithm):
    """Loads the 255 measured sites of NREL's Photovoltaic Module Soiling Map.

    Each has its insolation-weighted soiling ratio. Coordinates are rounded to 0.01°, so many
    sites coincide; the few rounded to whole degrees are flagged.

    Data: National Renewable Energy Laboratory, release of 2023-11-27.
    """

    ID = "nrelsites"
    TITLE = "Load NREL soiling sites"
    TAGS = "nrel, example, measured, usa"

    def declare(self) -> list:
        return [
            p.text(
                "STATE",
                label="States",
                help="Type postal codes, such as CA or CA,AZ, or leave this empty for all states.",
            ),
            common.censored(),
            p.choice(
                options.NREL_TYPE,
                label="Type",
                help="This keeps the PV systems, the soiling stations, or both.",
            ),
            p.choice(
                options.NREL_MOUNTING,
                label="Mounting",
                help="This keeps the sites with a fixed tilt, those with trackers, or both.",
            ),
            Sink(
                "OUTPUT",
                label="NREL soiling sites",
                help="There is a point per site, in EPSG:4326.",
                kind="point",
                fields=FIELDS,
                style=styles.Loss(role=styles.MEASUREMENT),
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.readers.nrel import nrel_sites

        sites = nrel_sites(
            inputs.STATE,
            censored=inputs.CENSORED,
            site_type=inputs.TYPE,
            mounting=inputs.MOUNTING,
            feedback=feedback,
        )
        return {"OUTPUT": sites}
