"""Map styles. All ramps are safe for colour-vision deficiency, and darker is worse."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from qgis import core
from qgis.PyQt.QtGui import QColor

from ...soiling_qgis.core.rounding import class_edges
from ...soiling_qgis.reports import RAMPS
from .parameters import tr
from .run import is_empty

_UNKNOWN = "#c8c8c8"


@dataclass(frozen=True)
class Style:
    """Colour by a numeric field, in round classes. ``label`` shows one: ``"{} km"``.

    Features whose field ``unless`` is false are drawn grey, under the label ``otherwise``.
    """

    field: str
    label: str
    ramp: str = "soiling"
    unless: str = ""
    otherwise: str = ""

    def apply(self, layer: core.QgsVectorLayer, names: Mapping[str, str]) -> None:
        """``names`` maps the result's columns to the layer's fields."""
        if self.field not in names:
            return
        field = core.QgsExpression.quotedColumnRef(names[self.field])
        found = layer.uniqueValues(layer.fields().lookupField(names[self.field]))
        values = [float(value) for value in found if not is_empty(value)]
        span = [*values, *(-value for value in values if self.ramp == "signed")]
        edges = class_edges(min(span), max(span)) if values else []
        guard, others = "true", len(values) < len(found)
        if self.unless in names:
            guard = core.QgsExpression.quotedColumnRef(names[self.unless])
            others |= not all(layer.uniqueValues(layer.fields().lookupField(names[self.unless])))
        root = core.QgsRuleBasedRenderer.Rule(None)
        ramp = _ramp(self.ramp)
        for index, (low, high) in enumerate(zip(edges, edges[1:])):
            test = f"{guard} AND {field} {'>' if index else '>='} {low!r} AND {field} <= {high!r}"
            colour = ramp.color(index / max(len(edges) - 2, 1))
            root.appendChild(_rule(layer, colour, test, tr(self.label).format(f"{low:g}–{high:g}")))
        if others:
            root.appendChild(
                _rule(layer, QColor(_UNKNOWN), "ELSE", tr(self.otherwise or "Unknown"))
            )
        layer.setRenderer(core.QgsRuleBasedRenderer(root))


def save_style(
    address: str, dress: Callable[[core.QgsVectorLayer], None], has_symbols: bool
) -> None:
    """Store a layer's style inside its GeoPackage, or else beside its file."""
    path = Path(address.split("|")[0])
    inside = path.suffix.lower() == ".gpkg"
    if not (inside or (has_symbols and path.suffix.lower() in (".shp", ".geojson", ".fgb"))):
        return
    layer = core.QgsVectorLayer(address, path.stem, "ogr")
    dress(layer)
    if inside:
        layer.saveStyleToDatabase(address.partition("layername=")[2] or path.stem, "", True, "")
    else:
        layer.saveNamedStyle(str(path.with_suffix(".qml")))


def style_raster(path: Path, band: int, ramp: str) -> None:
    """Store a style beside a raster, which shows one band."""
    layer = core.QgsRasterLayer(str(path), path.stem, "gdal")
    wanted = core.QgsRasterBandStats.Stats.Min | core.QgsRasterBandStats.Stats.Max
    found = layer.dataProvider().bandStatistics(band, wanted, layer.extent(), 250_000)
    if not found.minimumValue <= found.maximumValue:
        return
    edges = class_edges(found.minimumValue, found.maximumValue)
    renderer = core.QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band)
    renderer.setClassificationMin(edges[0])
    renderer.setClassificationMax(edges[-1])
    renderer.createShader(_ramp(ramp))
    layer.setRenderer(renderer)
    layer.saveNamedStyle(str(path.with_suffix(".qml")))


def _ramp(name: str) -> core.QgsGradientColorRamp:
    first, *middle, last = map(QColor, RAMPS[name])
    stops = [core.QgsGradientStop((i + 1) / (len(middle) + 1), c) for i, c in enumerate(middle)]
    return core.QgsGradientColorRamp(first, last, False, stops)


def _rule(layer: core.QgsVectorLayer, colour: QColor, test: str, label: str) -> object:
    if layer.geometryType() == core.QgsWkbTypes.GeometryType.PolygonGeometry:
        look = {"color": colour.name(), "outline_color": "255,255,255,130", "outline_width": "0.1"}
        symbol = core.QgsFillSymbol.createSimple(look)
        symbol.setOpacity(0.85)  # a base map shows through
    else:
        look = {"color": colour.name(), "outline_color": "#222222", "size": "2.4"}
        symbol = core.QgsMarkerSymbol.createSimple(look)
    return core.QgsRuleBasedRenderer.Rule(symbol, filterExp=test, label=label)
