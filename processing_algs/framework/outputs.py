"""Outputs: values, files and feature sinks. Declare them after the parameters."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis import core

from ...soiling_qgis.core.errors import SoilingError
from ...soiling_qgis.core.gdal_calls import quiet_gdal
from ...soiling_qgis.core.messages import Message, ParameterId, Remedy
from ...soiling_qgis.core.side_files import has_own_style_file, style_file
from . import addresses, styles
from .parameters import GEOMETRIES, tr
from .raster_styles import BandStyle
from .run import Run, is_empty
from .sink_targets import GeoPackageLayer, target_of
from .sinks import Table, pack_table, write_table

NEW_RESULT = "soilingNewResult"  # a Qt property of such a layer, which no project saves
# Layers of one name share a style file, which suits only those of one of these kinds.
_RASTER_ENDINGS = (".tif", ".tiff", ".vrt", ".nc", ".asc", ".img")
_VECTOR_ENDINGS = (".shp", ".geojson", ".fgb", ".gpkg", ".kml", ".gml", ".tab", ".sqlite")


class Output:
    """The steps of an output. ``compute`` sees the result of ``read``: falsy if not wanted."""

    name: str
    label: str

    def add_to(self, algorithm: core.QgsProcessingAlgorithm) -> None:
        raise NotImplementedError

    def read(self, run: Run) -> Any:
        """Before computing."""
        return True

    def pack(self, results: dict[str, Any]) -> Any:
        """On the compute thread: this output's result as plain data."""
        return results.get(self.name)

    def write(self, run: Run, packed: Any) -> Any:
        """On QGIS's thread: write, and return what Processing reports."""
        return packed

    def present(self, run: Run, written: Any) -> None:
        """Once every file is in place."""


class Value(Output):
    """A number, or text; None if it is unknown."""

    def __init__(self, name: str, *, label: str, text: bool = False) -> None:
        self.name, self.label, self.text = name, label, text

    def add_to(self, algorithm: core.QgsProcessingAlgorithm) -> None:
        kind = core.QgsProcessingOutputString if self.text else core.QgsProcessingOutputNumber
        algorithm.addOutput(kind(self.name, tr(self.label)))

    def pack(self, results: dict[str, Any]) -> Any:
        value = results.get(self.name)
        value = value.item() if hasattr(value, "item") else value  # type: ignore[union-attr]
        return None if isinstance(value, float) and not math.isfinite(value) else value


class Destination(Output):
    """An output that the user gives a place to. Unless ``optional``, it must have one."""

    target: str | None = None

    def __init__(self, definition: Any, help: str, optional: bool, by_default: bool) -> None:
        self.definition, self.help, self.optional = definition, help, optional
        self.name, self.label = definition.name(), definition.description()
        definition.setDescription(tr(self.label))
        definition.setHelp(tr(help))
        definition.setCreateByDefault(by_default)

    def add_to(self, algorithm: core.QgsProcessingAlgorithm) -> None:
        algorithm.addParameter(self.definition)

    def wanted(self, run: Run) -> bool:
        value = addresses.destination_text(run.parameters.get(self.name), run.context)
        if is_empty(value) and not self.optional:
            raise SoilingError(ParameterId(self.name) + " has no destination. Give it one.")
        return not is_empty(value)


class File(Destination):
    """An optional file, such as a report. ``compute`` gets the Path to write, or None."""

    def __init__(
        self,
        name: str,
        *,
        label: str,
        help: str,
        extension: str = "html",
        optional: bool = True,
        by_default: bool = True,
    ) -> None:
        types = f"{extension.upper()} files (*.{extension})"
        definition = core.QgsProcessingParameterFileDestination(name, label, types, None, optional)
        super().__init__(definition, help, optional, by_default)

    def read(self, run: Run) -> Path | None:
        if not self.wanted(run):
            return None
        self.target = run.value("FileOutput", self.name)
        self.path = run.staging.path_for(self.target)
        return self.path

    def write(self, run: Run, packed: Any) -> str | None:
        if self.target is None or self.path.exists():
            return self.target
        if Path(self.target).exists():
            raise SoilingError(
                Message(
                    "These inputs give no {}, and the earlier {} would pass for this run's. See "
                    "the warnings, or skip that output.",
                    ParameterId(self.name),
                    Path(self.target).name,
                )
            )
        run.warn(ParameterId(self.name) + " is not written: these inputs give none.")
        return None


class Picture(File):
    """An optional PNG or PDF, which is made only if it is asked for."""

    def __init__(self, name: str, *, label: str, help: str) -> None:
        super().__init__(name, label=label, help=help, extension="png", by_default=False)
        self.definition.setFileFilter("PNG files (*.png);;PDF files (*.pdf)")

    def read(self, run: Run) -> Path | None:
        path = super().read(run)
        if path and path.suffix.lower() not in (".png", ".pdf"):
            raise SoilingError(
                ParameterId(self.name) + " is a PNG or a PDF. End its name in .png or .pdf."
            )
        return path


class Raster(Destination):
    """A GeoTIFF. ``compute`` gets the Path to write, or None if an optional one is not wanted."""

    def __init__(
        self, name: str, *, label: str, help: str, style: BandStyle, optional: bool = False
    ) -> None:
        definition = core.QgsProcessingParameterRasterDestination(name, label, None, optional)
        super().__init__(definition, help, optional, by_default=True)
        self.style = style

    def read(self, run: Run) -> Path | None:
        if not self.wanted(run):
            return None
        self.target = run.value("OutputLayer", self.name)
        if Path(self.target).suffix.lower() not in (".tif", ".tiff"):
            raise SoilingError(
                ParameterId(self.name) + " is written as a GeoTIFF. End its name in .tif."
            )
        self.path = run.staging.path_for(self.target)
        return self.path

    def write(self, run: Run, packed: Any) -> str | None:
        if self.target is None:
            return None
        with quiet_gdal():  # QGIS asks for each band's histogram, which a constant band lacks
            layer = core.QgsRasterLayer(str(self.path), self.path.stem, "gdal")
        self._dress(layer)
        styles.save_style_file(layer, self.path)
        del layer  # upon which GDAL saves its statistics, and reports no failed write
        Path(f"{self.path}.aux.xml").unlink(missing_ok=True)
        _leave_others_style(run, self.name, self.path)
        return self.target

    def present(self, run: Run, written: str | None) -> None:
        """Processing loads a raster without the style that is saved beside it."""
        if written and (layer := _layer_to_load(run, written)) is not None:
            self._dress(layer)

    def _dress(self, layer: core.QgsRasterLayer) -> None:
        self.style.apply(layer)
        styles.mark_as_own(layer)


class Sink(Destination):
    """A vector layer or table, which ``compute`` returns as a (Geo)DataFrame.

    ``fields`` gives each field's alias. A ``*`` in a name matches any text, which ``{}`` puts
    into the alias. With ``append_to``, the output copies that input layer and appends the
    frame's columns, row by row.
    """

    def __init__(
        self,
        name: str,
        *,
        label: str,
        help: str,
        kind: str,
        fields: Mapping[str, str],
        style: styles.Style | None = None,
        append_to: str | None = None,
        optional: bool = False,
        by_default: bool | None = None,
    ) -> None:
        # A copy of sites has their shapes, which may be points or boundaries.
        shapes = GEOMETRIES["any" if append_to and kind == "point" else kind]
        definition = core.QgsProcessingParameterFeatureSink(name, label, shapes, None, optional)
        super().__init__(
            definition, help, optional, not optional if by_default is None else by_default
        )
        self.kind, self.fields, self.style, self.append_to = kind, fields, style, append_to
        self.names: dict[str, str] = {}  # the frame's columns -> the fields as written

    def read(self, run: Run) -> bool:
        if not self.wanted(run):
            return False
        self.destination = target_of(run, self.name)
        self.target = self.destination.shown
        return True

    def pack(self, results: dict[str, Any]) -> Table | None:
        frame = results.get(self.name)
        if isinstance(frame, styles.Styled):
            frame, self.style = frame
        return None if frame is None else pack_table(frame, self.kind)

    def write(self, run: Run, packed: Table | None) -> str | None:
        if packed is None:
            if self.target:
                run.warn(ParameterId(self.name) + " is not written: these inputs give none.")
                self._load_on_completion(run, None)
            return None
        source = run.layers[self.append_to] if self.append_to else None
        self.names = write_table(run, self.destination, packed, source)
        is_map = packed.shapes is not None or (source is not None and source.crs.isValid())
        if is_map and self.destination.is_hidden:
            styles.save_style(self.destination.written, self._dress, self.style is not None)
            _leave_others_style(run, self.name, Path(self.destination.written.split("|")[0]))
        if isinstance(self.destination, GeoPackageLayer):
            self.destination.check_closed()
        self._load_on_completion(run, self.destination.result())
        return self.destination.result()

    def _load_on_completion(self, run: Run, address: str | None) -> None:
        """If Processing is to load this output, have it load ``address``, or else nothing."""
        loading = run.context.layersToLoadOnCompletion()
        if self.target in loading and address != self.target:
            details = loading.pop(self.target)
            run.context.setLayersToLoadOnCompletion(
                {**loading, address: details} if address else loading
            )

    def present(self, run: Run, written: str | None) -> None:
        if written and (layer := _layer_to_load(run, written)) is not None:
            self._dress(layer)

    def alias(self, column: str) -> str | None:
        """The alias of one of the frame's columns."""
        if column in self.fields:
            return tr(self.fields[column])
        for pattern, alias in self.fields.items():
            if match := re.fullmatch(re.escape(pattern).replace(r"\*", "(.+)"), column):
                return tr(alias).format(*match.groups())
        return None

    def _dress(self, layer: core.QgsVectorLayer) -> None:
        for column, name in self.names.items():
            if alias := self.alias(column):
                layer.setFieldAlias(layer.fields().lookupField(name), alias)
        if self.style and layer.isSpatial():
            self.style.apply(layer, self.names)
            styles.mark_as_own(layer)


def _leave_others_style(run: Run, name: str, draft: Path) -> None:
    """Drop an output's style file, if its place belongs to the user or to another layer."""
    place = run.destinations.get(name)
    if not (place and place.file and style_file(draft).is_file()):
        return
    target = place.file.resolve()
    if has_own_style_file(target):
        return
    endings = _RASTER_ENDINGS if target.suffix.lower() in _RASTER_ENDINGS else _VECTOR_ENDINGS
    outputs = [other.file.resolve() for other in run.destinations.values() if other.file]
    namesakes = [
        file
        for file in map(target.with_suffix, endings)
        if file.suffix != target.suffix.lower() and (file.is_file() or file in outputs)
    ]
    if style_file(target).exists():
        reason = f"{style_file(target).name} is yours, or another layer's, and is kept"
    elif namesakes:
        reason = f"QGIS would apply it to {namesakes[0].name} too"
    else:
        return
    style_file(draft).unlink()
    run.warn(
        f"No style is saved for {target.name}: {reason}."
        + Remedy("For one, give {} another name.", ParameterId(name))
    )


def _layer_to_load(run: Run, address: str) -> core.QgsMapLayer | None:
    """The layer that Processing will hand to the user, unless it is one that is already open."""
    new_layers = run.context.temporaryLayerStore()
    if run.context.willLoadLayerOnCompletion(address):
        layer = core.QgsProcessingUtils.mapLayerFromString(address, run.context)
        address = "" if layer is None else layer.id()
    if (layer := new_layers.mapLayer(address)) is not None:
        layer.setProperty(NEW_RESULT, True)
    return layer
