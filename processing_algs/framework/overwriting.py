"""Refusing an output that would destroy data: an input, unsaved edits, or a file's other layers."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QUrl

from ...soiling_qgis.core.errors import SoilingError, listed
from ...soiling_qgis.core.gdal_calls import open_dataset, quiet_gdal
from ...soiling_qgis.core.geopackages import tables_behind
from ...soiling_qgis.core.messages import Message, ParameterId
from . import addresses
from .addresses import Place
from .rasters import file_behind

_LAYER_TYPES = ("source", "vector", "raster", "multilayer", "layer", "extent", "crs")
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
# Files that may hold several layers, and that QGIS replaces whole.
_REPLACED_WHOLE = (".xlsx", ".ods", ".sqlite", ".db", ".kml", ".gml", ".gpkg")
# What no importer reads from a folder, so that an output of this kind may lie in one.
_NOT_READ_FROM_FOLDERS = (".gpkg", ".shp", ".geojson", ".fgb", ".html")


def refuse_to_destroy(
    algorithm: core.QgsProcessingAlgorithm,
    parameters: dict,
    context: core.QgsProcessingContext,
    destinations: dict[str, Place],
) -> None:
    """Raise SoilingError if one of the outputs would replace something that must be kept."""
    existing = {
        name: place
        for name, place in destinations.items()
        if place.file is None or _files_replaced(place)
    }
    inputs = list(_inputs(algorithm, parameters, context)) if existing else []
    for name, place in existing.items():
        for input_name, source in inputs:
            if _replaces(place, source):
                raise SoilingError(
                    Message(
                        "{} is set to {}, which is also an input, in {}. Choose another file or "
                        "layer name.",
                        ParameterId(name),
                        place,
                        ParameterId(input_name),
                    )
                )
        _refuse_unsaved_edits(name, place, context)
        output = algorithm.parameterDefinition(name)
        if place.file and _is_replaced_whole(output, parameters[name], place, context):
            _refuse_other_layers(name, place.file)
            _refuse_part_of_shapefile(name, place.file)


def _files_replaced(place: Place) -> list[Path]:
    """The existing files that writing to a place changes."""
    if place.file is None:
        return []
    parts = _SHAPEFILE_PARTS if place.file.suffix.lower() == ".shp" else ()
    return [file for file in (place.file, *map(place.file.with_suffix, parts)) if file.is_file()]


def _replaces(output: Place, source: Place) -> bool:
    if output.file and source.file and source.file.is_dir():
        is_inside = source.file.resolve() in output.file.resolve().parents
        return is_inside and output.file.suffix.lower() not in _NOT_READ_FROM_FOLDERS
    side_files = [Place(file) for file in _files_replaced(output) if file != output.file]
    return any(place.overlaps(source) for place in (output, *side_files))


def _inputs(
    algorithm: core.QgsProcessingAlgorithm, parameters: dict, context: core.QgsProcessingContext
) -> Iterator[tuple[str, Place]]:
    """Each place that a parameter reads, with that parameter's name."""
    for definition in algorithm.parameterDefinitions():
        if definition.type() not in (*_LAYER_TYPES, "file"):
            continue
        given = parameters.get(definition.name())
        for item in given if isinstance(given, list) else [given]:
            for place in _places_read(item, definition.type() != "file", context):
                yield definition.name(), place


def _places_read(given: Any, is_layer: bool, context: core.QgsProcessingContext) -> Iterator[Place]:
    if isinstance(given, core.QgsProcessingFeatureSourceDefinition):
        given = given.source
    if isinstance(given, core.QgsProperty):
        given = given.valueAsString(context.expressionContext())[0]
    if is_layer and given and isinstance(given, str):
        given = core.QgsProcessingUtils.mapLayerFromString(given, context) or given
    if isinstance(given, core.QgsMapLayer):
        yield from _places_behind(given, context)
    elif given and isinstance(given, str):  # a folder, or a file that QGIS cannot open
        yield Place(file_behind(given) or Path(given))


def _places_behind(layer: core.QgsMapLayer, context: core.QgsProcessingContext) -> Iterator[Place]:
    """A layer's own place, and those of the files and layers that it draws on."""
    if place := addresses.place_of_layer(layer):
        yield from _with_base_tables(place)
        if layer.providerType() in ("ogr", "gdal") and place.file:
            yield from _companions(place)
    if not isinstance(layer, core.QgsVectorLayer):
        return
    for join in layer.vectorJoins():
        yield from _places_read(join.joinLayer(), True, context)
    if layer.providerType() == "virtual":
        for needed in layer.dataProvider().dependencies():
            yield from _places_read(needed.layerId(), True, context)
        definition = core.QgsVirtualLayerDefinition.fromUrl(QUrl(layer.source()))
        for embedded in definition.sourceLayers():
            if place := addresses.place_of_source(embedded.provider(), embedded.source()):
                yield from _with_base_tables(place)


def _with_base_tables(place: Place) -> list[Place]:
    """A place, and if it is a view in a file, the tables that it shows."""
    if not (place.file and place.table and addresses.is_database(place.file)):
        return [place]
    tables = tables_behind(place.file, place.table)
    if tables is None:
        return [Place(place.file)]  # which stands for all its tables
    return [place, *(Place(place.file, table, names_table=True) for table in tables)]


def _companions(place: Place) -> list[Place]:
    """The other files of a data set, such as a Shapefile's table or the sources of a VRT."""
    file = Path(str(place.file))
    with suppress(RuntimeError), quiet_gdal() as gdal:
        names = open_dataset(gdal.OpenEx, str(file)).GetFileList() or []
        return [Place(Path(name)) for name in names if not addresses.is_same_file(Path(name), file)]
    return []


def _refuse_unsaved_edits(name: str, place: Place, context: core.QgsProcessingContext) -> None:
    for layer in context.project().mapLayers().values() if context.project() else ():
        if isinstance(layer, core.QgsVectorLayer) and layer.isModified():
            edited = addresses.place_of_layer(layer)
            if edited and place.overlaps(edited):
                raise SoilingError(
                    ParameterId(name)
                    + f" is set to {place}, which has unsaved edits in the layer '{layer.name()}'. "
                    "Choose another file or layer name, or stop editing."
                )


def _is_replaced_whole(
    output: Any, value: Any, place: Place, context: core.QgsProcessingContext
) -> bool:
    if output.type() != "sink":
        return True
    appends = isinstance(value, core.QgsProcessingOutputLayerDefinition) and value.useRemapping()
    is_layer = addresses.names_a_provider(addresses.destination_text(value, context))
    return not (appends or is_layer or addresses.is_geopackage(place))


def _refuse_other_layers(name: str, file: Path) -> None:
    layers = addresses.layer_names(file) if file.suffix.lower() in _REPLACED_WHOLE else []
    if len(layers) > 1:
        quoted = listed(f"'{layer}'" for layer in layers)
        raise SoilingError(
            ParameterId(name)
            + f" would replace all of {file}, which holds {quoted}. Choose another file."
        )


def _refuse_part_of_shapefile(name: str, file: Path) -> None:
    shapes = file.with_suffix(".shp")
    if file.suffix.lower() in _SHAPEFILE_PARTS and shapes.is_file():
        raise SoilingError(
            ParameterId(name) + f" would replace a part of {shapes}. Choose another file."
        )
