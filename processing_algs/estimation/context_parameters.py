"""The inputs that describe places, which the assessment and the maps share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis import core

from ..framework import parameters as p
from ..framework.algorithm import Inputs
from ..framework.layers import read_layer
from ..framework.rasters import read_rasters
from ..framework.run import Run
from . import model_parameters

if TYPE_CHECKING:
    from ...soiling_qgis.assessment.conditions import ConditionSources

LINES = {"HIGHWAYS": "Highways", "UNPAVED": "Unpaved roads", "COASTLINE": "Coastline"}
_AS_A_TERM = "It moves the figure only as far as the measured sites show that it matters."


def context_layers() -> list[p.Parameter]:
    """HIGHWAYS, UNPAVED, COASTLINE, LAND_COVER and WILDFIRE."""
    lines = [
        p.layer(
            name,
            label=label,
            help=f"Each place's distance to it is measured. {_AS_A_TERM}",
            kinds="line polygon",
            optional=True,
            advanced=True,
        )
        for name, label in LINES.items()
    ]
    land_cover = p.raster(
        "LAND_COVER",
        label="Land cover",
        help=f"A raster of classes in any scheme, such as NLCD or ESA WorldCover. {_AS_A_TERM}",
        optional=True,
        advanced=True,
    )
    kinds = [core.QgsProcessing.SourceType.TypeRaster, p.GEOMETRIES["polygon"]]
    wildfire = p.Parameter(
        core.QgsProcessingParameterMapLayer("WILDFIRE", "Wildfire hazard", types=kinds),
        f"A raster of hazard classes, or a layer of hazard zones, in any scheme. {_AS_A_TERM}",
        _raster_or_zones,
        optional=True,
        advanced=True,
    )
    return [*lines, land_cover, wildfire]


def sources_given(inputs: Inputs, pm25: float | None = None) -> ConditionSources:
    """WEATHER with its options, MONITORS, PM_RASTER and the ``context_layers``."""
    from ...soiling_qgis.assessment.conditions import ConditionSources
    from ...soiling_qgis.assessment.context import ContextLayers
    from ...soiling_qgis.physical.air import AirSource

    context = ContextLayers(
        highways=inputs.HIGHWAYS,
        unpaved=inputs.UNPAVED,
        coastline=inputs.COASTLINE,
        land_cover=inputs.LAND_COVER,
        wildfire=inputs.WILDFIRE,
    )
    air = AirSource(inputs.MONITORS, inputs.PM_RASTER, pm25=pm25)
    return ConditionSources(model_parameters.rain_given(inputs), air, context)


def _raster_or_zones(run: Run, name: str) -> Any:
    if isinstance(run.value("Layer", name), core.QgsVectorLayer):
        return read_layer(run, name)
    return read_rasters(run, name)[0]
