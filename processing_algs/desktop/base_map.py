"""Something to click on in an empty project. It is bundled, so nothing is fetched."""

from __future__ import annotations

from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QTimer

from ...soiling_qgis.core.files import bundled
from ..framework.parameters import tr

_LAND = {"color": "#f5f4f0", "outline_color": "#999999", "outline_width": "0.15"}
_STATES = {"style": "no", "outline_color": "#aaaaaa", "outline_width": "0.15"}
_BORDERS = {"line_color": "#777777", "line_width": "0.2"}
_FIRST_VIEW = core.QgsRectangle(-128, -48, 156, 62)  # the latitudes of solar plants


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
