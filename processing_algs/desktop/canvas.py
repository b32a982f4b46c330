"""What the plugin does on the map: the clicked spot, a base map, and the order of layers.

An empty project gets a bundled base map to click on, so nothing is fetched. QGIS puts each new
layer on top, where a map would cover the sites, so those are kept in sight.
"""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis import core, gui
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QColor

from ...soiling_qgis.core.files import bundled
from ..framework.outputs import NEW_RESULT
from ..framework.parameters import tr
from .coordinates import LONLAT, transformed

_REGIONAL_SCALE = 10_000_000  # a coast or a border is then in view, to check the spot by

_LAND = {"color": "#f5f4f0", "outline_color": "#999999", "outline_width": "0.15"}
_STATES = {"style": "no", "outline_color": "#aaaaaa", "outline_width": "0.15"}
_BORDERS = {"line_color": "#777777", "line_width": "0.2"}
_FIRST_VIEW = core.QgsRectangle(-128, -48, 156, 62)  # the latitudes of solar plants


class SpotTool(gui.QgsMapToolEmitPoint):
    def __init__(self, canvas: gui.QgsMapCanvas) -> None:
        super().__init__(canvas)
        self._earlier_tool: gui.QgsMapTool | None = None
        self._spot: core.QgsPointXY | None = None
        self._cross: gui.QgsVertexMarker | None = None
        canvas.destinationCrsChanged.connect(self._draw_cross)

    def take_map(self) -> None:
        if self.canvas().mapTool() is not self:
            self._earlier_tool = self.canvas().mapTool()
            self.canvas().setMapTool(self)

    def release_map(self) -> None:
        """Give the map back to the tool that had it."""
        if self.canvas().mapTool() is self:
            self.canvas().unsetMapTool(self)
            if self._earlier_tool is not None and not sip.isdeleted(self._earlier_tool):
                self.canvas().setMapTool(self._earlier_tool)

    def mark(self, spot: core.QgsPointXY | None) -> None:
        self._spot = spot
        self._draw_cross()

    def move_map_to(self, spot: core.QgsPointXY) -> None:
        canvas = self.canvas()
        if (point := self._on_map(spot)) is not None:
            canvas.setCenter(point)
            canvas.zoomScale(min(canvas.scale(), _REGIONAL_SCALE))
            canvas.refresh()

    def _on_map(self, spot: core.QgsPointXY) -> core.QgsPointXY | None:
        return transformed(spot, LONLAT, self.canvas().mapSettings().destinationCrs())

    def _draw_cross(self) -> None:
        if self._cross is not None:
            self.canvas().scene().removeItem(self._cross)
            self._cross = None
        if self._spot is not None and (point := self._on_map(self._spot)) is not None:
            self._cross = gui.QgsVertexMarker(self.canvas())
            self._cross.setColor(QColor("#d7301f"))
            self._cross.setPenWidth(2)
            self._cross.setCenter(point)


def add_base_map_if_empty(canvas: Any) -> None:
    """Show land, countries and US states. QGIS then leaves its welcome page for the map."""
    project = core.QgsProject.instance()
    if project.mapLayers():
        return
    land = core.QgsVectorLayer(str(bundled("land.geojson")), tr("Land"), "ogr")
    land.renderer().setSymbol(core.QgsFillSymbol.createSimple(_LAND))
    states = core.QgsVectorLayer(str(bundled("states.geojson")), tr("US states"), "ogr")
    states.renderer().setSymbol(core.QgsFillSymbol.createSimple(_STATES))
    borders = core.QgsVectorLayer(str(bundled("borders.geojson")), tr("Country borders"), "ogr")
    borders.renderer().setSymbol(core.QgsLineSymbol.createSimple(_BORDERS))

    if not project.crs().isValid():
        project.setCrs(land.crs())
    for layer in land, states, borders:
        layer.setReadOnly(True)  # they are the plugin's own files
        project.addMapLayer(layer)

    def zoom() -> None:
        canvas.setReferencedExtent(core.QgsReferencedRectangle(_FIRST_VIEW, land.crs()))
        canvas.refresh()

    QTimer.singleShot(0, zoom)  # after QGIS's own zoom to a project's first layer


def lower_new_maps(layers: list[core.QgsMapLayer]) -> None:
    """For the project's signal ``layersAdded``. Only this plugin's new results are moved."""
    for layer in layers:
        if layer.property(NEW_RESULT) and not _is_points(layer):
            # Only later does QGIS give the layer its place in the tree.
            QTimer.singleShot(0, partial(_move_under_points, layer.id()))


def _move_under_points(layer_id: str) -> None:
    """Past the layers of points that lie directly below it."""
    node = core.QgsProject.instance().layerTreeRoot().findLayer(layer_id)
    if node is None:
        return
    group = node.parent()
    siblings = group.children()
    start = place = siblings.index(node) + 1
    while place < len(siblings) and _shows_points(siblings[place]):
        place += 1
    if place > start:
        group.insertChildNode(place, node.clone())
        group.removeChildNode(node)


def _shows_points(node: core.QgsLayerTreeNode) -> bool:
    return isinstance(node, core.QgsLayerTreeLayer) and _is_points(node.layer())


def _is_points(layer: core.QgsMapLayer | None) -> bool:
    points = core.QgsWkbTypes.GeometryType.PointGeometry
    return isinstance(layer, core.QgsVectorLayer) and layer.geometryType() == points
