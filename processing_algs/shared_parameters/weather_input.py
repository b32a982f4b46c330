"""WEATHER: a table of QGIS's, or a file, a folder or a grid that the library opens itself."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis import core

from ...soiling_qgis.core.files import TableFile
from ..framework.layers import is_whole, read_layer
from ..framework.long_tables import read_series
from ..framework.parameters import GEOMETRIES, Parameter
from ..framework.rasters import file_behind, read_rasters
from ..framework.run import Run

ACCEPTS = "Give a table, or any file that 'Import weather' opens, with no import step."
ACCEPTS_GRIDS = f"{ACCEPTS} A NetCDF file or a folder of daily rain grids serves too."
_READ_BY_THE_LIBRARY = ("CSV", "XLSX")  # as OGR names them


class _Definition(core.QgsProcessingParameterFeatureSource):
    """A table parameter that also accepts what QGIS cannot open as one."""

    def checkValueIsAcceptable(self, given: Any, context: Any = None) -> bool:
        if _path(given) or _raster_layer(given, context) or file_behind(given):
            return True
        return super().checkValueIsAcceptable(given, context)


def parameter(*, label: str, help: str, long: bool = False, **flags: bool) -> Parameter:
    """WEATHER, as a DataFrame, a ``TableFile`` or a ``RasterFile``.

    With ``long``, a large GeoPackage table is a ``TableFile`` too, as for ``parameters.series``.
    """

    def read(run: Run, name: str) -> Any:
        return _as_file(run, name) or (read_series if long else read_layer)(run, name)

    return Parameter(_Definition("WEATHER", label, [GEOMETRIES["table"]]), help, read, **flags)


def _as_file(run: Run, name: str) -> Any:
    """The weather by its file, if that holds all that QGIS would show of it; else None."""
    given = run.parameters[name]
    path = _path(given)
    if not path and (_raster_layer(given, run.context) or file_behind(given)):
        return read_rasters(run, name)[0]
    if path and path.suffix.lower() in (".nc", ".nc4"):
        return TableFile(str(path))
    layer = run.value("VectorLayer", name)
    if layer is None or not layer.isValid():
        return path and TableFile(str(path))
    if layer.providerType() != "ogr" or layer.storageType() not in _READ_BY_THE_LIBRARY:
        return None
    if not is_whole(layer, given) or layer.isSpatial():
        return None
    if path is None and layer.storageType() == "CSV":
        path = _path(layer.source().split("|")[0])
    return path and TableFile(str(path))


def _path(given: Any) -> Path | None:
    """The existing file or folder that was given by its path."""
    if isinstance(given, core.QgsProcessingFeatureSourceDefinition):
        given = given.source.staticValue()
    try:
        return Path(given) if given and isinstance(given, str) and Path(given).exists() else None
    except OSError:  # a layer's address can be too long for a path
        return None


def _raster_layer(given: Any, context: core.QgsProcessingContext | None) -> bool:
    """Whether a raster layer was given, as itself or by its id or name in the project."""
    if isinstance(given, str) and context is not None:
        given = core.QgsProcessingUtils.mapLayerFromString(
            given, context, allowLoadingNewLayers=False
        )
    return isinstance(given, core.QgsRasterLayer)
