"""soiling:interpolate"""

from __future__ import annotations

from dataclasses import replace

from ...soiling_qgis.core.errors import SoilingError
from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.core.messages import Remedy
from ...soiling_qgis.estimation.options import METHOD
from ..framework import parameters as p
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Raster
from ..framework.raster_styles import RatioAsLoss
from ..shared_parameters import common, estimate_parameters, map_parameters, model_parameters


class Interpolate(Algorithm):
    """Choose this to map the soiling ratio and its error between many measurements of your own.

    Each cell has what 'Kriging at points' gives at its centre. The estimate and its error are
    bands of one file, so they always line up.

    With rain or PM2.5, each cell has what 'Site assessment' gives instead: the physical model,
    corrected by the measured sites. 'Soiling loss map' draws that anywhere, and needs no input.
    """

    ID = "interpolate"
    TITLE = "Kriging to a raster, from measurements alone"
    TAGS = "interpolate, kriging, surface, grid, geotiff, idw, map"

    def declare(self) -> list:
        help = (
            "A GeoTIFF with the bands estimate_pct, rmse_pct, low_pct, high_pct, p90_loss_pct, "
            "nearest_km, nearest_row (of the input, from 1) and in_range."
        )
        return [
            *map_parameters.sites_or_nrel(),
            estimate_parameters.method(),
            p.raster(
                "RASTERS",
                label="Predictor rasters",
                help="These are rasters that soiling follows, such as PM2.5. Kriging then follows "
                "their trend, which is called drift. Their first band is read at the sites and at "
                "every cell.",
                multiple=True,
                optional=True,
            ),
            *estimate_parameters.rain_and_air(),
            *common.grid(),
            *estimate_parameters.model(),
            *estimate_parameters.search(),
            Raster(
                "OUTPUT",
                label="Soiling raster",
                help=help,
                style=RatioAsLoss(band=1, legend="{}", ramp="other", loss_band=5),
            ),
            map_parameters.finished_map(),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.assessment.conditions import ConditionSources
        from ...soiling_qgis.assessment.mapping import map_assessment
        from ...soiling_qgis.estimation.estimates import BANDS, interpolate
        from ...soiling_qgis.physical.air import AirSource
        from ...soiling_qgis.reports.finished_maps import write_estimate_map

        settings = replace(
            estimate_parameters.model_settings(inputs),
            radius_km=inputs.RADIUS_KM,
            neighbours=inputs.NEIGHBOURS,
        )
        grid = {
            "cell_km": inputs.CELL_KM,
            "extent": inputs.EXTENT,
            "crs": inputs.CRS,
            "mask": inputs.MASK,
            "feedback": feedback,
        }
        method, rasters = inputs.METHOD, inputs.RASTERS
        rain = model_parameters.rain_given(inputs)
        sources = ConditionSources(rain, AirSource(inputs.MONITORS, inputs.PM_RASTER))
        if not sources.has_rain_or_air:
            interpolate(inputs.INPUT, inputs.OUTPUT, method, settings, rasters=rasters, **grid)
        elif rasters or method != METHOD.default:
            raise SoilingError(
                "Rain and PM2.5 map the assessment's own model."
                + Remedy(
                    "Clear {RASTERS} and leave {METHOD} at {}, or else clear {WEATHER}, {MONITORS} "
                    "and {PM_RASTER}.",
                    METHOD.default,
                )
            )
        else:
            method = "the physical model, corrected by the measured sites"
            grid["crs"] = inputs.CRS or inputs.INPUT.crs
            map_assessment(inputs.INPUT, inputs.OUTPUT, settings, sources, bands=BANDS, **grid)
        if inputs.OUTPUT_MAP:
            sites = map_parameters.sites_to_draw(inputs, feedback)
            write_estimate_map(inputs.OUTPUT_MAP, inputs.OUTPUT, sites, method, feedback.warnings)
        return {}
