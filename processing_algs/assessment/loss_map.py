"""soiling:lossmap"""

from __future__ import annotations

from ...soiling_qgis.assessment import options
from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.core.messages import Message
from ...soiling_qgis.core.options import FIELD, UNITS
from ...soiling_qgis.geodesy.options import CELL_KM
from ..framework import parameters as p
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Raster
from ..framework.raster_styles import LossBand
from ..shared_parameters import common, context_parameters, estimate_parameters, map_parameters


class LossMap(Algorithm):
    """Maps the yearly soiling loss of any region, to show where a plant would lose least.

    It needs only an extent or a mask, on land from 60° S to 70° N. Each cell has what 'Site
    assessment' gives a new plant at its centre: the loss without washes, its 95% interval and P90.
    The sea stays empty. The atlas's cells are 25 to 50 km wide, so a smaller cell gives a smoother
    map, but more detail only where your own data have it.

    The band evidence says what a figure rests on. 1: a measured site is within 50 km. 2: it rests
    on farther ones. 3: the physical model, which is unvalidated there.
    """

    ID = "lossmap"
    TITLE = "Soiling loss map"
    TAGS = "raster, geotiff, atlas, region, screening, prospecting, p90"

    def declare(self) -> list:
        return [
            *_area(),
            *_measured_sites(),
            *estimate_parameters.rain_and_air(),
            *context_parameters.context_layers(),
            Raster(
                "OUTPUT",
                label="Soiling loss",
                help="A GeoTIFF with the bands loss_pct, loss_low_pct, loss_high_pct, "
                "p90_loss_pct, evidence and nearest_km.",
                style=LossBand(band=1),
            ),
            map_parameters.finished_map(),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.assessment.mapping import map_assessment
        from ...soiling_qgis.estimation.study import EstimationSettings

        field, units = inputs.FIELD, inputs.UNITS
        if inputs.INPUT is None and (field, units) != (FIELD.default, UNITS.default):
            feedback.warn(
                Message(
                    "{INPUT} is empty, so NREL's sites are used, and {FIELD} and {UNITS} are not."
                )
            )
        mapped = map_assessment(
            inputs.INPUT,
            inputs.OUTPUT,
            EstimationSettings(field=field, units=units),
            context_parameters.sources_given(inputs),
            add_nrel=inputs.ADD_NREL,
            rate_field=inputs.RATE_FIELD,
            washes_field=inputs.WASHES_FIELD,
            candidates=inputs.TARGETS,
            cell_km=inputs.CELL_KM,
            extent=inputs.EXTENT,
            crs=inputs.CRS,
            mask=inputs.MASK,
            feedback=feedback,
        )
        if inputs.OUTPUT_MAP:
            from ...soiling_qgis.reports.finished_maps import write_loss_map

            write_loss_map(inputs.OUTPUT_MAP, inputs.OUTPUT, mapped, feedback.warnings)
        return {}


def _area() -> list[p.Parameter]:
    return [
        p.extent(
            "EXTENT",
            label="Extent",
            help="Leave it empty to cover the mask, or else the candidates or your measured sites. "
            "It may cross the antimeridian, as in 170,190,-25,-10 [EPSG:4326].",
            optional=True,
        ),
        common.mask(),
        p.number(
            CELL_KM,
            label="Cell size (km)",
            help="It is measured from north to south. Leave it empty for about 600 cells across.",
        ),
        p.layer(
            "TARGETS",
            label="Candidate sites",
            help="The finished map marks them. With no extent or mask, the map covers them and "
            "50 km round.",
            kinds=common.SITE_SHAPES,
            optional=True,
            advanced=True,
        ),
        p.crs(
            "CRS",
            label="CRS of the raster",
            help="By default it is WGS 84, in degrees, which suits any region.",
            optional=True,
            advanced=True,
        ),
    ]


def _measured_sites() -> list[p.Parameter]:
    return [
        p.layer(
            "INPUT",
            label="Measured sites",
            help="Your own soiling measurements correct the map round them. Leave this empty to "
            "use NREL's.",
            kinds=common.SITE_SHAPES,
            optional=True,
        ),
        *common.measured_sites()[1:],
        p.flag(
            options.ADD_NREL,
            label="Add NREL's sites to my own",
            help="Both then count, and a site that is in both counts once.",
        ),
        common.usual_field(
            "RATE_FIELD", label="Field of soiling rates", usual="rate_pct_day, if there is no loss"
        ),
        common.usual_field("WASHES_FIELD", label="Field of washes a year", usual="washes_per_year"),
    ]
