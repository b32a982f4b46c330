"""Draw result layers to a PNG, with the styles that they were saved with.

Usage: scripts/python scripts/render_map.py OUT.png TITLE TOP_LAYER … BOTTOM_LAYER
The map covers the last layer, in California Albers.
"""

from __future__ import annotations

import sys
from pathlib import Path

from qgis import core
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QFont

from soiling_qgis.core.files import bundled

CREDIT = "Sites: NREL Photovoltaic Module Soiling Map. Outlines: US Census Bureau."


def load(path: str) -> core.QgsMapLayer:
    kind = core.QgsRasterLayer if path.endswith(".tif") else core.QgsVectorLayer
    return kind(path, Path(path).stem.replace("_", " ").capitalize())


def label(layout: core.QgsLayout, text: str, size: int, top: float) -> None:
    item = core.QgsLayoutItemLabel(layout)
    item.setText(text)
    item.setFont(QFont("DejaVu Sans", size))
    item.attemptSetSceneRect(QRectF(4, top, 192, 9))
    layout.addLayoutItem(item)


def render(target: str, title: str, paths: list[str]) -> None:
    project = core.QgsProject()
    project.setCrs(core.QgsCoordinateReferenceSystem("EPSG:3310"))  # a map item needs one at once
    layers = project.addMapLayers([load(path) for path in paths])
    states = project.addMapLayer(load(str(bundled("states.geojson"))), False)
    look = {"color": "#f5f4f0", "outline_color": "#999999", "outline_width": "0.15"}
    states.renderer().setSymbol(core.QgsFillSymbol.createSimple(look))
    layout = core.QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(core.QgsLayoutSize(200, 165))

    view = core.QgsLayoutItemMap(layout)
    view.attemptSetSceneRect(QRectF(4, 13, 192, 144))
    view.setCrs(project.crs())
    view.setLayers([*layers, states])
    move = core.QgsCoordinateTransform(layers[-1].crs(), view.crs(), project)
    extent = move.transformBoundingBox(layers[-1].extent())
    extent.setXMaximum(extent.xMaximum() + 0.35 * extent.width())  # room for the legend
    view.zoomToExtent(extent)
    layout.addLayoutItem(view)

    legend = core.QgsLayoutItemLegend(layout)
    legend.setLinkedMap(view)
    for part in (core.QgsLegendStyle.Subgroup, core.QgsLegendStyle.SymbolLabel):
        legend.setStyleFont(part, QFont("DejaVu Sans", 8))
    legend.setSymbolHeight(3)
    legend.attemptMove(core.QgsLayoutPoint(138, 15))
    layout.addLayoutItem(legend)

    bar = core.QgsLayoutItemScaleBar(layout)
    bar.setLinkedMap(view)
    bar.applyDefaultSize(core.QgsUnitTypes.DistanceKilometers)
    bar.setHeight(1.5)
    bar.attemptMove(core.QgsLayoutPoint(6, 144))
    layout.addLayoutItem(bar)
    label(layout, title, 13, 4)
    label(layout, CREDIT, 7, 159)
    if not core.QgsLayoutExporter(layout).renderPageToImage(0, dpi=130).save(target):
        sys.exit(f"Cannot write {target}.")


if __name__ == "__main__":
    application = core.QgsApplication([], False)
    application.initQgis()
    render(sys.argv[1], sys.argv[2], sys.argv[3:])
    application.exitQgis()
