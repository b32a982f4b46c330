"""The kinds of place that a vector output goes to, and how each is opened for writing.

GDAL writes a file in memory, and Python then copies it to the disk. Many of GDAL's drivers report
no failed write, and leave a cut-off file on a full disk. Python reports every one. So a file that
was copied is whole, and need not be read back.
"""

from __future__ import annotations

import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from qgis import core

from ...soiling_qgis.core.errors import SoilingError
from ...soiling_qgis.core.gdal_calls import checked, quiet_gdal
from ...soiling_qgis.core.messages import ParameterId, Remedy
from . import addresses
from .addresses import Place
from .run import Run

Fill = Callable[[Any], None]  # adds the features to a sink, and keeps no reference to it
# FlatGeobuf's spatial index would reorder the rows.
_LAYER_OPTIONS = {".fgb": ["SPATIAL_INDEX=NO"]}
_WITHOUT_EMPTY_NUMBERS = {".tab": "MapInfo", ".mif": "MapInfo", ".mid": "MapInfo", ".xml": "PDS4"}

_BLOCK_BYTES = 2**22


class Layout(NamedTuple):
    """What a layer's features have in common."""

    fields: core.QgsFields
    wkb_type: Any
    crs: core.QgsCoordinateReferenceSystem


class Target:
    """A layer in memory or in a database, which QGIS writes in place."""

    is_hidden = False  # until the run has succeeded; else it must be written whole, once begun

    def __init__(self, run: Run, name: str) -> None:
        self.run, self.name = run, name
        self.value = run.parameters[name]
        self.shown = addresses.destination_text(self.value, run.context)
        self.written = ""  # the address of what has been written, once it is opened

    @property
    def ending(self) -> str:
        """Which tells the format."""
        return Path(self.shown).suffix.lower()

    @property
    def encoding(self) -> str:
        chosen = getattr(self.value, "createOptions", {}).get("fileEncoding")
        return chosen or self.run.context.defaultEncoding() or "System"

    def write(self, layout: Layout, fill: Fill) -> None:
        """Create the layer, and have it filled."""
        fill(self._open(self.value, layout))

    def result(self) -> str:
        """The layer's address, once the run has succeeded."""
        return self.written

    def _open(self, destination: Any, layout: Layout) -> Any:
        given, run = {self.name: destination}, self.run
        sink, self.written = run.algorithm.parameterAsSink(
            given, self.name, run.context, *layout, layerOptions=_LAYER_OPTIONS.get(self.ending, [])
        )
        if sink is None:
            raise SoilingError(f"Cannot create {self.shown}. Choose another file or format.")
        return sink


class WholeFile(Target):
    """A file that is written under a hidden name, and then moved into place."""

    is_hidden = True

    def __init__(self, run: Run, name: str) -> None:
        super().__init__(run, name)
        self.shown = run.value("OutputLayer", name)
        self.hidden_file = run.staging.path_for(self.shown)

    def write(self, layout: Layout, fill: Fill) -> None:
        with _through_memory(self.hidden_file) as address:
            hidden = core.QgsProcessingOutputLayerDefinition(address)
            hidden.createOptions = getattr(self.value, "createOptions", {})
            try:
                fill(self._open(hidden, layout))
            except core.QgsProcessingException as error:
                self.run.feedback.pushInfo(str(error).replace(address, self.shown))
                raise SoilingError(
                    ParameterId(self.name)
                    + f": the format of {self.hidden_file.name} cannot hold this layer. End the "
                    "name in .gpkg or .csv."
                ) from None
        self.written = str(self.hidden_file)

    def result(self) -> str:
        """A Shapefile without shapes is its table alone."""
        is_table = self.ending == ".shp" and not self.hidden_file.exists()
        return str(Path(self.shown).with_suffix(".dbf")) if is_table else self.shown


class GeoPackageLayer(Target):
    """One layer of a GeoPackage, whose other layers stay."""

    is_hidden = True
    ending = ".gpkg"
    appends = False

    def __init__(self, run: Run, name: str, place: Place) -> None:
        super().__init__(run, name)
        self.place, self.table = place, str(place.table)
        self.shown = run.value("OutputLayer", name)
        self.hidden_file = run.geopackages.hidden_file_for(place, self.appends)
        self.written = f"{self.hidden_file}|layername={self.table}"

    def write(self, layout: Layout, fill: Fill, indexed: bool = True) -> None:
        with _through_memory(self.hidden_file) as address:
            fill(self._create(address, layout, indexed))

    def _create(self, address: str, layout: Layout, indexed: bool) -> Any:
        options = core.QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName = "GPKG", self.table
        options.layerOptions = [f"SPATIAL_INDEX={'YES' if indexed else 'NO'}"]
        datums = self.run.context.transformContext()
        writer = core.QgsVectorFileWriter.create(address, *layout, datums, options)
        if writer.hasError():
            raise SoilingError(
                f"Cannot create {self.place} ({writer.errorMessage()}). Choose another name."
            )
        return writer

    def check_closed(self) -> None:
        """QGIS adds the index and the style through a journal, which a full disk leaves over."""
        for journal in Path(f"{self.hidden_file}-wal"), Path(f"{self.hidden_file}-journal"):
            if journal.is_file() and journal.stat().st_size:
                raise OSError(f"{self.hidden_file.name}: its last changes were not stored")

    def result(self) -> str:
        return self.run.geopackages.address_of(self.place)


class GeoPackageAddition(GeoPackageLayer):
    """Features for Processing's "Append to Layer", mapped onto that layer's fields."""

    appends = True

    def _create(self, address: str, layout: Layout, indexed: bool) -> Any:
        existing = core.QgsVectorLayer(self.result(), self.table, "ogr")
        if not existing.isValid():
            raise SoilingError(
                f"There is no {self.place} to append to."
                + Remedy("Check {}.", ParameterId(self.name))
            )
        mapping = self.value.remappingDefinition()
        mapping.setSourceCrs(layout.crs)
        mapping.setDestinationFields(existing.fields())
        mapping.setDestinationWkbType(existing.wkbType())
        mapping.setDestinationCrs(existing.crs())
        layout_there = Layout(existing.fields(), existing.wkbType(), existing.crs())
        writer = super()._create(address, layout_there, indexed=False)
        sink = core.QgsRemappingProxyFeatureSink(mapping, writer)
        expressions = core.QgsExpressionContext(self.run.context.expressionContext())
        expressions.setFields(layout.fields)
        sink.setExpressionContext(expressions)
        sink.setTransformContext(self.run.context.transformContext())
        sink.writer = writer  # which is closed together with the sink
        return sink


def target_of(run: Run, name: str) -> Target:
    """The target that a sink parameter names."""
    value, place = run.parameters[name], run.destinations.get(name)
    appends = isinstance(value, core.QgsProcessingOutputLayerDefinition) and value.useRemapping()
    address = addresses.destination_text(value, run.context)
    is_plain_file = not (appends or addresses.names_a_provider(address))
    if place is None or place.file is None:
        return Target(run, name)
    if format_name := _WITHOUT_EMPTY_NUMBERS.get(place.file.suffix.lower()):
        raise SoilingError(
            ParameterId(name)
            + f": {format_name} has no empty numbers, so an unknown figure would be stored as 0, "
            "and pass for no loss. End the name in .gpkg or .csv."
        )
    if is_plain_file:
        _check_format(name, place.file, address)
    if addresses.is_geopackage(place):
        return (GeoPackageAddition if appends else GeoPackageLayer)(run, name, place)
    return WholeFile(run, name) if is_plain_file else Target(run, name)


def _check_format(name: str, file: Path, address: str) -> None:
    """QGIS would write a GeoPackage under another name than it reports."""
    if "|" in address or not core.QgsVectorFileWriter.driverForExtension(file.suffix):
        raise SoilingError(
            ParameterId(name)
            + f": QGIS cannot write '{Path(address).name}'. End the name in .gpkg or .csv. To name "
            "a GeoPackage's layer, give ogr:dbname='file.gpkg' table=\"name\" (geom)."
        )


@contextmanager
def _through_memory(file: Path) -> Iterator[str]:
    """The address to write ``file`` at. Close it within the block. Its side files come with it."""
    folder = f"/vsimem/soiling-{secrets.token_hex(6)}"
    with quiet_gdal() as gdal:
        gdal.Mkdir(folder, 0o755)
    try:
        yield f"{folder}/{file.name}"
        names = [name for name in gdal.ReadDirRecursive(folder) or () if not name.endswith("/")]
        # QGIS changes an ending that it does not prefer, as in sites.json.geojson. But a Shapefile
        # without shapes is rightly a .dbf.
        is_renamed = len(names) == 1 and file.suffix.lower() != ".shp"
        for name in names:
            _copy(f"{folder}/{name}", file if is_renamed else file.parent / name)
    finally:
        with suppress(RuntimeError), quiet_gdal():
            gdal.RmdirRecursive(folder)


def _copy(address: str, file: Path) -> None:
    file.parent.mkdir(exist_ok=True)
    with quiet_gdal() as gdal, file.open("wb") as copy:
        source = checked(gdal.VSIFOpenL(address, "rb"))
        try:
            while block := gdal.VSIFReadL(1, _BLOCK_BYTES, source):
                copy.write(block)
        finally:
            gdal.VSIFCloseL(source)
