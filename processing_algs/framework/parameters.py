"""Input parameters: each knows its dialog row, and how to read itself as plain data.

Every function takes a name, a label and a help text, and the flags ``optional`` and
``advanced``. An optional parameter that is left empty reads as None.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QCoreApplication

from ...soiling_qgis.core import SEED, UNITS
from ...soiling_qgis.core.errors import SoilingError, check_choice
from .layers import read_layer, wkt
from .long_tables import read_series
from .rasters import read_rasters
from .run import Run

_Flag = core.QgsProcessingParameterDefinition.Flag
_Source = core.QgsProcessing.SourceType
GEOMETRIES = {
    "point": _Source.TypeVectorPoint,
    "line": _Source.TypeVectorLine,
    "polygon": _Source.TypeVectorPolygon,
    "any": _Source.TypeVectorAnyGeometry,
    "table": _Source.TypeVector,
}


def tr(text: str) -> str:
    """Translate a label."""
    return QCoreApplication.translate("SoilingToolbox", text)


@dataclass
class Parameter:
    definition: core.QgsProcessingParameterDefinition
    help: str
    reader: Callable[[Run, str], Any]
    optional: bool = False
    advanced: bool = False
    always_read: bool = False  # even when it is left empty

    def __post_init__(self) -> None:
        self.name: str = self.definition.name()
        self.definition.setDescription(tr(self.definition.description()))
        self.definition.setHelp(tr(self.help))
        for wanted, flag in (
            (self.optional, _Flag.FlagOptional),
            (self.advanced, _Flag.FlagAdvanced),
        ):
            if wanted:
                self.definition.setFlags(self.definition.flags() | flag)

    def add_to(self, algorithm: core.QgsProcessingAlgorithm) -> None:
        algorithm.addParameter(self.definition)

    def read(self, run: Run) -> Any:
        if self.always_read or run.given(self.name) is not None:
            return self.reader(run, self.name)
        if self.optional:
            return None
        raise SoilingError(f"{self.name} ({self.definition.description()}) is missing. Set it.")


def layer(name: str, label: str, help: str, kinds: str = "point", **flags: bool) -> Parameter:
    """A vector layer, as a (Geo)DataFrame. ``kinds`` are ``GEOMETRIES``: ``"line polygon"``."""
    types = [GEOMETRIES[kind] for kind in kinds.split()]
    definition = core.QgsProcessingParameterFeatureSource(name, label, types)
    return Parameter(definition, help, read_layer, **flags)


def series(name: str, label: str, help: str, **flags: bool) -> Parameter:
    """A table that may be very long, as a ``TableFile`` if it can be, and else as ``layer``."""
    definition = core.QgsProcessingParameterFeatureSource(name, label, [GEOMETRIES["table"]])
    return Parameter(definition, help, read_series, **flags)


def field(
    name: str,
    label: str,
    help: str,
    parent: str = "INPUT",
    default: str | None = None,
    multiple: bool = False,
    **flags: bool,
) -> Parameter:
    """A field's name, or a list of them. Of any type, since CSV layers hold numbers as text."""
    definition = core.QgsProcessingParameterField(
        name, label, default, parent, allowMultiple=multiple
    )
    if default:  # QGIS 3.22 overlooks the default of a field that is not optional
        flags["optional"] = True
    return Parameter(definition, help, _read_fields if multiple else _via("String"), **flags)


def choice(
    name: str,
    label: str,
    help: str,
    words: Sequence[str],
    default: str | Sequence[str] | None = None,
    **flags: bool,
) -> Parameter:
    """One word, by default the first; or a list of words if ``default`` is a list or tuple."""
    multiple = isinstance(default, (list, tuple))
    definition = core.QgsProcessingParameterEnum(
        name, label, list(words), allowMultiple=multiple, usesStaticStrings=True
    )
    definition.setDefaultValue(list(default or ()) if multiple else default or words[0])

    def read(run: Run, name: str) -> Any:
        # QGIS would put the default in place of an unknown word.
        given = _words(run, name, ",;")
        chosen = [check_choice(name, word, words) for word in given]
        return chosen if multiple else check_choice(name, ",".join(chosen), words)

    return Parameter(definition, help, read, **flags)


def number(
    name: str,
    label: str,
    help: str,
    default: float | None = None,
    minimum: float = -math.inf,
    maximum: float = math.inf,
    integer: bool = False,
    **flags: bool,
) -> Parameter:
    """A number. Without a default it is optional."""
    kinds = core.QgsProcessingParameterNumber.Type
    kind = kinds.Integer if integer else kinds.Double
    definition = core.QgsProcessingParameterNumber(name, label, kind, default)
    if math.isfinite(minimum):
        definition.setMinimum(minimum)
    if math.isfinite(maximum):
        definition.setMaximum(maximum)

    def read(run: Run, name: str) -> float:
        value = _number(name, run.value("String", name))
        if not minimum <= value <= maximum or (integer and value % 1):
            wanted = "a whole number" if integer else "a number"
            raise SoilingError(f"{name} is {value:g}. Give {wanted} from {minimum} to {maximum}.")
        return int(value) if integer else value

    return Parameter(definition, help, read, **{"optional": default is None, **flags})


def numbers(
    name: str, label: str, help: str, default: str | None = None, **flags: bool
) -> Parameter:
    """A list of numbers, typed as ``10,30,50``. Without a default it is optional."""

    def read(run: Run, name: str) -> list[float]:
        return [_number(name, word) for word in _words(run, name, ",; ")]

    definition = core.QgsProcessingParameterString(name, label, default)
    return Parameter(definition, help, read, **{"optional": default is None, **flags})


def flag(name: str, label: str, help: str, default: bool = False, **flags: bool) -> Parameter:
    """A check box."""
    definition = core.QgsProcessingParameterBoolean(name, label, default)
    return Parameter(definition, help, _via("Boolean"), **flags)


def text(name: str, label: str, help: str, default: str | None = None, **flags: bool) -> Parameter:
    """A line of text. Without a default it is optional."""
    definition = core.QgsProcessingParameterString(name, label, default)
    return Parameter(definition, help, _via("String"), **{"optional": default is None, **flags})


def file(
    name: str, label: str, help: str, types: str = "", folder: bool = False, **flags: bool
) -> Parameter:
    """An existing file or folder, as a Path. ``types`` is a filter: ``"JSON (*.json)"``."""

    def read(run: Run, name: str) -> Path:
        path = Path(run.value("File", name))
        if not path.exists():
            raise SoilingError(f"{name}: {path} does not exist. Check the path.")
        run.note_input(str(path))
        return path

    behaviours = core.QgsProcessingParameterFile.Behavior
    definition = core.QgsProcessingParameterFile(
        name,
        label,
        behaviours.Folder if folder else behaviours.File,
        fileFilter=f"{types};;All files (*.*)" if types else "",
    )
    return Parameter(definition, help, read, **flags)


def raster(name: str, label: str, help: str, multiple: bool = False, **flags: bool) -> Parameter:
    """A raster layer or NetCDF file as a ``RasterFile``, or a list of them."""

    def read(run: Run, name: str) -> Any:
        files = read_rasters(run, name)
        return files if multiple else files[0]

    if multiple:
        definition = core.QgsProcessingParameterMultipleLayers(name, label, _Source.TypeRaster)
    else:
        definition = core.QgsProcessingParameterRasterLayer(name, label)
    return Parameter(definition, help, read, **flags)


def crs(name: str, label: str, help: str, **flags: bool) -> Parameter:
    """A CRS, as WKT."""
    definition = core.QgsProcessingParameterCrs(name, label)
    return Parameter(definition, help, lambda run, name: wkt(run.value("Crs", name)), **flags)


def extent(name: str, label: str, help: str, **flags: bool) -> Parameter:
    """An extent, as ``((xmin, ymin, xmax, ymax), WKT or None)``."""

    def read(run: Run, name: str) -> tuple:
        box = run.value("Extent", name)
        bounds = box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
        return bounds, wkt(run.value("ExtentCrs", name))

    return Parameter(core.QgsProcessingParameterExtent(name, label), help, read, **flags)


def units(name: str = "UNITS") -> Parameter:
    """The unit of a soiling field."""
    return choice(
        name,
        "Unit of the soiling field",
        "A 4% loss is 0.96 as ratio, 96 as ratio_pct, 0.04 as loss and 4 as loss_pct. 'other' "
        "takes values as they are. 'auto' logs its choice, and stops if it cannot be sure.",
        UNITS,
    )


def seed() -> Parameter:
    """The seed of anything random."""
    help = "The same seed gives the same result."
    return number("SEED", "Random seed", help, SEED, 0, integer=True, advanced=True)


def _via(kind: str) -> Callable[[Run, str], Any]:
    return lambda run, name: run.value(kind, name)


def _words(run: Run, name: str, separators: str) -> list[str]:
    given = run.given(name)
    items = given if isinstance(given, list) else [given]
    words = (word.strip() for item in items for word in re.split(f"[{separators}]", str(item)))
    return [word for word in words if word]


def _read_fields(run: Run, name: str) -> list[str]:
    """Field names separated by semicolons, as QGIS has them, or by commas."""
    source = run.value("Source", run.algorithm.parameterDefinition(name).parentLayerParameterName())
    known = source.fields().names() if source is not None else []
    given = _words(run, name, ";")
    return [
        part.strip() for word in given for part in ([word] if word in known else word.split(","))
    ]


def _number(name: str, word: str) -> float:
    try:
        value = float(word)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise SoilingError(f"{name} cannot be '{word}'. Give a number, with a decimal point.")
    return value
