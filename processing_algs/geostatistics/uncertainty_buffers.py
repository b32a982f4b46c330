"""soiling:uncertaintybuffers"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.uncertainty import options
from ..framework import parameters as p
from ..framework import styles
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink
from ..shared_parameters import common, context_parameters, map_parameters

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
    "bias_pct": "Estimated loss less the borrowed one (points)",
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
    lies in one polygon. Sites at one spot merge, with their mean.

    The error is the gap between the borrowed loss and the one that 'Site assessment' estimates
    for the place, plus that estimate's own error. A ring is cut into parts where it varies much.
    Weather, PM2.5 and context layers refine the estimate. Values that are not soiling are kriged.

    The field rmse_pct is the typical error (the root mean square error) in percentage points, and
    95% of errors are within ci95_pct. Where bias_pct is above zero, borrowing understates the loss.
    The semivariance is the figure that Micheli and Muller (2023) call the uncertainty. A published
    model or a plain curve gives their map, whose error depends on the distance alone. The practical
    range is the distance beyond which a site says next to nothing about a place.
    """

    ID = "uncertaintybuffers"
    TITLE = "Uncertainty map (buffers)"
    TAGS = "nearest neighbour, neighbor, rings, voronoi, error, map"

    def declare(self) -> list:
        return [
            *map_parameters.sites_or_nrel(),
            *map_parameters.map_model(),
            p.number(
                options.STEP_KM,
                label="Ring width (km)",
                help="Leave it empty for up to 10 rings, whose width is a round number.",
            ),
            p.number(
                options.MAX_KM,
                label="Outer radius (km)",
                help="Leave it empty to end the rings at the practical range.",
            ),
            p.numbers(
                "RMSE_LEVELS",
                label="Error levels of the rings (RMSE, points)",
                help="Give a list such as 1,1.5,2. The rings then end where the typical error "
                "round their site first reaches each level, and 'Ring width (km)' is not used.",
                advanced=True,
            ),
            p.flag(
                options.DISSOLVE,
                label="Dissolve into bands",
                help="The rings of all sites merge into one polygon per distance, which names no "
                "site.",
            ),
            common.mask(),
            p.flag(
                options.BEYOND,
                label="Add the rest of the mask",
                help="One more polygon covers the part of 'Mask' where the nearest site is too "
                "far to be used.",
            ),
            *context_parameters.of_uncertainty_maps(),
            common.id_field(),
            Sink(
                "OUTPUT",
                label="Uncertainty buffers",
                help="Rings, in the sites' CRS.",
                kind="polygon",
                fields=FIELDS,
                style=STYLE,
            ),
            map_parameters.finished_map(),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.assessment.borrowing_maps import uncertainty_buffers
        from ...soiling_qgis.reports.finished_maps import write_buffers_map

        rings = uncertainty_buffers(
            inputs.INPUT,
            field=inputs.FIELD,
            units=inputs.UNITS,
            id_field=inputs.ID_FIELD,
            variogram=inputs.VARIOGRAM,
            preset=inputs.PRESET,
            slope=inputs.SLOPE,
            transform=inputs.TRANSFORM,
            step_km=inputs.STEP_KM,
            max_km=inputs.MAX_KM,
            rmse_levels=inputs.RMSE_LEVELS,
            dissolve=inputs.DISSOLVE,
            mask=inputs.MASK,
            beyond=inputs.BEYOND,
            **context_parameters.uncertainty_keywords(inputs),
            feedback=feedback,
        )
        if inputs.OUTPUT_MAP:
            sites = map_parameters.sites_to_draw(inputs, feedback)
            write_buffers_map(inputs.OUTPUT_MAP, rings, sites, inputs.PRESET, feedback.warnings)
        return {"OUTPUT": rings}
