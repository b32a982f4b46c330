"""Keeping sites in sight: QGIS puts each new layer on top, where a map would cover them."""

from __future__ import annotations

from functools import partial

from qgis import core
from qgis.PyQt.QtCore import QTimer

from ..framework.outputs import NEW_RESULT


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
