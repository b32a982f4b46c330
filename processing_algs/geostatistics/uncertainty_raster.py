"""soiling:uncertaintyraster"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Raster
from ..framework.raster_styles import BandStyle
from ..shared_parameters import common, context_parameters, map_parameters


class UncertaintyRaster(Algorithm):
    """Maps the nearest measured site's soiling, and the error of borrowing it, as a raster.

    It is the continuous form of 'Uncertainty map (buffers)'. Its rmse_pct is the typical error (the
    root mean square error) in percentage points. Its bias_pct is the estimated loss less the
    borrowed one, so borrowing understates the loss where that is above zero.
    """

    ID = "uncertaintyraster"
    TITLE = "Uncertainty raster"
    TAGS = "nearest neighbour, neighbor, geotiff, error, map, distance"

    def declare(self) -> list:
        help = "A GeoTIFF of the bands ratio_pct, nearest_km, semivariance, rmse_pct and bias_pct."
        return [
            *map_parameters.sites_or_nrel(),
            *map_parameters.map_model(),
            *common.grid(),
            *context_parameters.of_uncertainty_maps(),
            Raster(
                "OUTPUT",
                label="Uncertainty raster",
                help=help,
                style=BandStyle(band=4, legend="RMSE {} points", ramp="error"),
            ),
            map_parameters.finished_map(),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.assessment.borrowing_maps import uncertainty_raster
        from ...soiling_qgis.reports.finished_maps import write_uncertainty_raster_map

        range_km = uncertainty_raster(
            inputs.INPUT,
            inputs.OUTPUT,
            field=inputs.FIELD,
            units=inputs.UNITS,
            variogram=inputs.VARIOGRAM,
            preset=inputs.PRESET,
            slope=inputs.SLOPE,
            transform=inputs.TRANSFORM,
            cell_km=inputs.CELL_KM,
            extent=inputs.EXTENT,
            crs=inputs.CRS,
            mask=inputs.MASK,
            **context_parameters.uncertainty_keywords(inputs),
            feedback=feedback,
        )
        if inputs.OUTPUT_MAP:
            sites = map_parameters.sites_to_draw(inputs, feedback)
            write_uncertainty_raster_map(
                inputs.OUTPUT_MAP, inputs.OUTPUT, range_km, sites, inputs.PRESET, feedback.warnings
            )
        return {}
