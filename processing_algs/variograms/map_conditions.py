"""The inputs that refine the best estimate behind both uncertainty maps."""

from __future__ import annotations

from typing import Any

from ..estimation import context_parameters, estimate_parameters
from ..framework import parameters as p
from ..framework.algorithm import Inputs

# A map's places have no fields to join a station by, and MAX_KM is the buffers' outer radius.
_OF_SITES_ONLY = ("JOIN_FIELD", "MAX_KM")


def parameters() -> list[p.Parameter]:
    """WEATHER with the options for reading it, MONITORS, PM_RASTER and the context layers."""
    offered = [*estimate_parameters.rain_and_air(), *context_parameters.context_layers()]
    return [one for one in offered if one.definition.name() not in _OF_SITES_ONLY]


def keywords(inputs: Inputs) -> dict[str, Any]:
    """Their values, as the library's functions take them."""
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
