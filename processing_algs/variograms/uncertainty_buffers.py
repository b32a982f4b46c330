"""soiling:uncertaintybuffers"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ..framework import geostatistics, shared, styles
from ..framework import parameters as p
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink

FIELDS = {
    "site_id": "Nearest site",
    "ratio_pct": "Its soiling ratio (%)",
    "site_count": "Sites at that spot",
    "inner_km": "From (km)",
    "outer_km": "To (km)",
    "semivariance": "Semivariance (points²)",
    "rmse_pct": "RMSE (points)",
    "ci95_pct": "95% interval (± points)",
    "in_range": "Within the practical range",
    "low_pct": "Ratio's 95% interval, from (%)",
    "high_pct": "Ratio's 95% interval, to (%)",
}
STYLE = styles.Classified(
    "rmse_pct",
    legend="RMSE {} points",
    ramp="error",
    unless="in_range",
    otherwise="Beyond the practical range",
)


class UncertaintyBuffers(Algorithm):
    """Maps how wrong it may be to borrow the soiling of the nearest measured site.

    Geodesic rings round each site are cut to the area where that site is the nearest, so any spot
    lies in one polygon. Sites at one spot merge, with their mean. A ring's errors are those of its
    outer edge. By default they are larger round a dirty site than round a clean one.

    The semivariance is the figure that Micheli and Muller (2023) call the uncertainty. The typical
    error, in percentage points, is rmse_pct; 95% of errors are within ci95_pct.
    """

    ID = "uncertaintybuffers"
    TITLE = "Uncertainty buffers"
    TAGS = "nearest neighbour, neighbor, rings, voronoi, error, map"

    def declare(self) -> list:
        return [
            *shared.measured_sites(),
            *geostatistics.map_model(),
            p.number(
                "STEP_KM",
                label="Ring width (km)",
                help="Empty gives up to 10 round rings.",
                minimum=0,
            ),
            p.number(
                "MAX_KM",
                label="Outer radius (km)",
                help="Empty gives the practical range.",
                minimum=0,
            ),
            p.numbers(
                "RMSE_LEVELS",
                label="Break at these errors instead (RMSE, points)",
                help="Such as 1,1.5,2. Rings then end where the error reaches each level.",
                advanced=True,
            ),
            p.flag(
                "DISSOLVE",
                label="Dissolve into bands",
                help="One polygon per distance, with no site.",
            ),
            shared.mask(),
            p.flag(
                "BEYOND",
                label="Add the rest of the mask",
                help="One more polygon, with no site, where the nearest one is too far to be used.",
            ),
            shared.id_field(),
            Sink(
                "OUTPUT",
                label="Uncertainty buffers",
                help="Rings, in the sites' CRS.",
                kind="polygon",
                fields=FIELDS,
                style=STYLE,
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.uncertainty.buffers import uncertainty_buffers

        options = shared.keywords(
            inputs,
            "FIELD UNITS ID_FIELD VARIOGRAM PRESET SLOPE TRANSFORM STEP_KM MAX_KM "
            "RMSE_LEVELS DISSOLVE MASK BEYOND",
        )
        return {"OUTPUT": uncertainty_buffers(inputs.INPUT, feedback=feedback, **options)}
