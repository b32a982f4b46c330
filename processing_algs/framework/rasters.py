"""Raster layers in: the library opens the file itself, with the layer's settings."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Any

from qgis import core

from ...soiling_qgis.core.errors import SoilingError
from ...soiling_qgis.core.files import NoData, RasterFile
from ...soiling_qgis.core.messages import ParameterId
from .layers import wkt
from .run import Run

# One variable of a file, such as NETCDF:"air.nc":pm25.
_VARIABLE = re.compile(r'[A-Z]\w+:(?:\w+:)?"?(?P<path>.+?)"?:(?P<name>[^\\]+)', re.IGNORECASE)


def read_rasters(run: Run, name: str) -> list[RasterFile]:
    """The rasters of a parameter that takes one or several."""
    given = run.given(name)
    return [_read(run, name, item) for item in (given if isinstance(given, list) else [given])]


def without_raster_files(algorithm: core.QgsProcessingAlgorithm, parameters: dict) -> dict:
    """The parameters for QGIS to check, less the raster files, which ``read_rasters`` checks.

    QGIS would refuse a NetCDF file with several variables, and the address of one of them.
    """
    checked = dict(parameters)
    for definition in algorithm.parameterDefinitions():
        name, kind = definition.name(), definition.type()
        given = parameters.get(name)
        if kind == "raster" and file_behind(given):
            checked[name] = core.QgsProperty.fromExpression("NULL")  # which QGIS lets pass
        elif kind == "multilayer":
            items = given if isinstance(given, list) else [given]
            checked[name] = [item for item in items if item and not file_behind(item)] or None
    return checked


def _read(run: Run, name: str, given: Any) -> RasterFile:
    definition = run.algorithm.parameterDefinition(name)
    layer = core.QgsProcessingParameters.parameterAsRasterLayer(definition, given, run.context)
    if layer is not None and layer.isValid() and layer.providerType() == "gdal":
        file = _from_layer(layer)
    elif layer is None and (path := file_behind(given)):
        variable = None if Path(given) == path else _VARIABLE.fullmatch(given)
        file = RasterFile(given, name=variable["name"] if variable else path.stem)
    else:
        raise SoilingError(
            ParameterId(name)
            + " cannot be opened as a raster file. Choose a file such as a GeoTIFF or NetCDF; a "
            "web layer must be exported to one first."
        )
    return file


def file_behind(address: Any) -> Path | None:
    """The existing file behind a path, or behind the address of one of its variables."""
    if not isinstance(address, str):
        return None
    variable = _VARIABLE.fullmatch(address)
    paths = [Path(address), *([Path(variable["path"])] if variable else [])]
    return next((path for path in paths if path.is_file()), None)


def _from_layer(layer: core.QgsRasterLayer) -> RasterFile:
    address, *options = layer.source().split("|option:")
    provider = layer.dataProvider()
    bands = (_no_data(provider, band) for band in range(1, layer.bandCount() + 1))
    changed = tuple(band for band in bands if band.ranges or not band.from_file)
    return RasterFile(address, wkt(layer.crs()), layer.name(), changed, tuple(options))


def _no_data(provider: core.QgsRasterDataProvider, band: int) -> NoData:
    ranges = tuple(
        (
            -math.inf if math.isnan(values.min()) else values.min(),
            math.inf if math.isnan(values.max()) else values.max(),
        )
        for values in provider.userNoDataValues(band)
    )
    turned_off = provider.sourceHasNoDataValue(band) and not provider.useSourceNoDataValue(band)
    return NoData(band, ranges, from_file=not turned_off)
