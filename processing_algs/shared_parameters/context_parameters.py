"""The inputs that describe places, which the assessment and the maps share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis import core

from ..framework import parameters as p
from ..framework.algorithm import Inputs
from ..framework.layers import read_layer
from ..framework.rasters import read_rasters
from ..framework.run import Run
from . import estimate_parameters, model_parameters

if TYPE_CHECKING:
    from ...soiling_qgis.assessment.conditions import ConditionSources

LINES = {"HIGHWAYS": "Highways", "UNPAVED": "Unpaved roads", "COASTLINE": "Coastline"}
_AS_A_TERM = "It moves the figure only as far as the measured sites show that it matters."

# A map's places have no fields to join a station by, and MAX_KM is the buffers' outer radius.
_OF_SITES_ONLY = ("JOIN_FIELD", "MAX_KM")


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


def of_uncertainty_maps() -> list[p.Parameter]:
    """WEATHER with the options for reading it, MONITORS, PM_RASTER and the context layers."""
    offered = [*estimate_parameters.rain_and_air(), *context_layers()]
    return [one for one in offered if one.definition.name() not in _OF_SITES_ONLY]


def uncertainty_keywords(inputs: Inputs) -> dict[str, Any]:
    """The values of ``of_uncertainty_maps``, as the library's functions take them."""
    return {
        "weather": inputs.WEATHER,
        "monitors": inputs.MONITORS,
        "pm_raster": inputs.PM_RASTER,
        "highways": inputs.HIGHWAYS,
        "unpaved": inputs.UNPAVED,
        "coastline": inputs.COASTLINE,
        "land_cover": inputs.LAND_COVER,
        "wildfire": inputs.WILDFIRE,
        "station_field": inputs.STATION_FIELD,
        "date_field": inputs.DATE_FIELD,
        "rain_field": inputs.RAIN_FIELD,
        "rain_units": inputs.RAIN_UNITS,
        "rain_kind": inputs.RAIN_KIND,
        "date_order": inputs.DATE_ORDER,
    }
