"""Input parameters: each knows its dialog row, and how to read itself as plain data.

Every function takes a label and a help text, and the flags ``optional`` and ``advanced``. Before
them comes the parameter's id; or, where it has a default, bounds or choices, the library's option
that holds them. An optional parameter that is left empty reads as None.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QCoreApplication

from ...soiling_qgis.core import options
from ...soiling_qgis.core.errors import SoilingError
from ...soiling_qgis.core.messages import ParameterId
from ...soiling_qgis.core.options import Choice, Number, Option
from .layers import read_layer, wkt
from .long_tables import read_series
from .rasters import read_rasters
from .run import Run, is_empty

_Flag = core.QgsProcessingParameterDefinition.Flag
_Source = core.QgsProcessing.SourceType
_EAST_TO_WEST = re.compile(r"\s*[\d.]+\s*,\s*-")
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
        if self.optional:
            self.definition.setFlags(self.definition.flags() | _Flag.FlagOptional)
        if self.advanced:
            self.fold()

    def fold(self) -> None:
        """Put it under Advanced."""
        self.advanced = True
        self.definition.setFlags(self.definition.flags() | _Flag.FlagAdvanced)

    def add_to(self, algorithm: core.QgsProcessingAlgorithm) -> None:
        algorithm.addParameter(self.definition)

    def read(self, run: Run) -> Any:
        if self.always_read or run.given(self.name) is not None:
            return self.reader(run, self.name)
        if self.optional:
            return None
        raise SoilingError(ParameterId(self.name) + " is missing. Set it.")

    def is_set(self, value: Any) -> bool:
        """Whether a value that ``read`` gave is the user's own, and not the default."""
        default = self.definition.defaultValue()
        return not is_empty(value) and (is_empty(default) or value != default)


def layer(name: str, *, label: str, help: str, kinds: str = "point", **flags: bool) -> Parameter:
    """A vector layer, as a (Geo)DataFrame. ``kinds`` are ``GEOMETRIES``: ``"line polygon"``."""
    types = [GEOMETRIES[kind] for kind in kinds.split()]
    definition = core.QgsProcessingParameterFeatureSource(name, label, types)
    return Parameter(definition, help, read_layer, **flags)


def series(name: str, *, label: str, help: str, **flags: bool) -> Parameter:
    """A table that may be very long, as a ``TableFile`` if it can be, and else as ``layer``."""
    definition = core.QgsProcessingParameterFeatureSource(name, label, [GEOMETRIES["table"]])
    return Parameter(definition, help, read_series, **flags)


def field(
    option: Option | str,
    *,
    label: str,
    help: str,
    parent: str = "INPUT",
    multiple: bool = False,
    **flags: bool,
) -> Parameter:
    """A field's name, or a list of them. Of any type, since CSV layers hold numbers as text."""
    name, default = _name_and_default(option)
    definition = core.QgsProcessingParameterField(
        name, label, default, parent, allowMultiple=multiple
    )
    if default:  # QGIS 3.22 overlooks the default of a field that is not optional
        flags["optional"] = True

    def read(run: Run, name: str) -> str:
        # While no layer is chosen the dialog passes NULL, for which QGIS takes no default.
        return default if is_empty(run.parameters.get(name)) else run.value("String", name)

    return Parameter(definition, help, _read_fields if multiple else read, **flags)


def choice(option: Choice, *, label: str, help: str, **flags: bool) -> Parameter:
    """One word; or a list of words, if the option's default is a tuple."""
    multiple = isinstance(option.default, (list, tuple))
    definition = core.QgsProcessingParameterEnum(
        option.name, label, list(option.words), allowMultiple=multiple, usesStaticStrings=True
    )
    definition.setDefaultValue(list(option.default) if multiple else option.default)

    def read(run: Run, name: str) -> Any:
        # QGIS would put the default in place of an unknown word.
        chosen = [option.check(word) for word in _words(run, name, ",;")]
        return chosen if multiple else option.check(",".join(chosen))

    return Parameter(definition, help, read, **flags)


def number(option: Number, *, label: str, help: str, **flags: bool) -> Parameter:
    """A number. Without a default it is optional."""
    kinds = core.QgsProcessingParameterNumber.Type
    kind = kinds.Integer if option.integer else kinds.Double
    definition = core.QgsProcessingParameterNumber(option.name, label, kind, option.default)
    if math.isfinite(option.minimum):
        definition.setMinimum(option.minimum)
    if math.isfinite(option.maximum):
        definition.setMaximum(option.maximum)

    def read(run: Run, name: str) -> float:
        value = option.check(_number(name, run.value("String", name)))
        return int(value) if option.integer else value

    return Parameter(definition, help, read, **{"optional": option.default is None, **flags})


def numbers(option: Option | str, *, label: str, help: str, **flags: bool) -> Parameter:
    """A list of numbers, typed as ``10,30,50``. Without a default it is optional."""

    def read(run: Run, name: str) -> list[float]:
        return [_number(name, word) for word in _words(run, name, ",; ")]

    name, default = _name_and_default(option)
    typed = ",".join(f"{value:g}" for value in default) if default else None
    definition = core.QgsProcessingParameterString(name, label, typed)
    return Parameter(definition, help, read, **{"optional": typed is None, **flags})


def flag(option: Option | str, *, label: str, help: str, **flags: bool) -> Parameter:
    """A check box. It is off, unless the option's default turns it on."""
    name, default = _name_and_default(option)
    definition = core.QgsProcessingParameterBoolean(name, label, bool(default))
    return Parameter(definition, help, _via("Boolean"), **flags)


def text(option: Option | str, *, label: str, help: str, **flags: bool) -> Parameter:
    """A line of text. Without a default it is optional."""
    name, default = _name_and_default(option)
    definition = core.QgsProcessingParameterString(name, label, default)
    return Parameter(definition, help, _via("String"), **{"optional": default is None, **flags})


def file(
    name: str, *, label: str, help: str, types: str = "", folder: bool = False, **flags: bool
) -> Parameter:
    """An existing file or folder, as a Path. ``types`` is a filter: ``"JSON (*.json)"``."""

    def read(run: Run, name: str) -> Path:
        path = Path(run.value("File", name))
        if not path.exists():
            raise SoilingError(ParameterId(name) + f": {path} does not exist. Check the path.")
        return path

    behaviours = core.QgsProcessingParameterFile.Behavior
    definition = core.QgsProcessingParameterFile(
        name,
        label,
        behaviours.Folder if folder else behaviours.File,
        fileFilter=f"{types};;All files (*.*)" if types else "",
    )
    return Parameter(definition, help, read, **flags)


def raster(name: str, *, label: str, help: str, multiple: bool = False, **flags: bool) -> Parameter:
    """A raster layer or NetCDF file as a ``RasterFile``, or a list of them."""

    def read(run: Run, name: str) -> Any:
        files = read_rasters(run, name)
        return files if multiple else files[0]

    if multiple:
        definition = core.QgsProcessingParameterMultipleLayers(name, label, _Source.TypeRaster)
    else:
        definition = core.QgsProcessingParameterRasterLayer(name, label)
    return Parameter(definition, help, read, **flags)


def crs(name: str, *, label: str, help: str, **flags: bool) -> Parameter:
    """A CRS, as WKT."""
    definition = core.QgsProcessingParameterCrs(name, label)
    return Parameter(definition, help, lambda run, name: wkt(run.value("Crs", name)), **flags)


def extent(name: str, *, label: str, help: str, **flags: bool) -> Parameter:
    """An extent, as ``((xmin, ymin, xmax, ymax), WKT or None)``."""

    def read(run: Run, name: str) -> tuple:
        box = run.value("Extent", name)
        bounds = box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
        crs = run.value("ExtentCrs", name)
        # QGIS sorts the ends, which would turn 170,-170 into all of the world but that strip.
        if crs.isGeographic() and box.width() > 180 and _EAST_TO_WEST.match(str(run.given(name))):
            bounds = box.xMaximum(), box.yMinimum(), box.xMinimum(), box.yMaximum()
        return bounds, wkt(crs)

    return Parameter(core.QgsProcessingParameterExtent(name, label), help, read, **flags)


def units() -> Parameter:
    """The unit of a soiling field."""
    return choice(
        options.UNITS,
        label="Unit of the soiling field",
        help="A 4% loss is 0.96 as ratio, 96 as ratio_pct, 0.04 as loss and 4 as loss_pct. 'other' "
        "takes values as they are. 'auto' logs its choice, and stops if it cannot be sure.",
    )


def seed() -> Parameter:
    """The seed of anything random."""
    help = "The same seed gives the same result."
    return number(options.SEED, label="Random seed", help=help, advanced=True)


def _name_and_default(option: Option | str) -> tuple[str, Any]:
    return (option, None) if isinstance(option, str) else (option.name, option.default)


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
        raise SoilingError(
            ParameterId(name) + f" cannot be '{word}'. Give a number, with a decimal point."
        )
    return value
