"""Features of mixed parts, such as the boundary with a label that Google Earth saves.

QGIS gives a layer of them no CRS, and often the features no geometry.
"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFeature, QgsGeometry, QgsProviderRegistry, QgsVectorLayer, QgsWkbTypes

_Wkb = QgsWkbTypes.Type
_MAY_MIX_PARTS = ("KML", "LIBKML", "GeoJSON")


def with_collections_reduced(layer: QgsVectorLayer, kind: Any, features: list[QgsFeature]) -> Any:
    """Keep only each collection's polygons, or else its lines. Returns the layer's type then."""
    is_of_collections = QgsWkbTypes.flatType(kind) == _Wkb.GeometryCollection
    if not is_of_collections and layer.dataProvider().storageType() not in _MAY_MIX_PARTS:
        return kind
    _restore_geometry(layer, [feature for feature in features if not feature.hasGeometry()])
    kinds = set()
    for feature in filter(QgsFeature.hasGeometry, features):
        if QgsWkbTypes.flatType(feature.geometry().wkbType()) == _Wkb.GeometryCollection:
            feature.setGeometry(_widest_parts(feature.geometry()))
        kinds.add(feature.geometry().wkbType())
    if not is_of_collections:
        return kind
    return kinds.pop() if len(kinds) == 1 else _Wkb.Unknown


def _restore_geometry(layer: QgsVectorLayer, features: list[QgsFeature]) -> None:
    if not features:
        return
    from osgeo import ogr

    address = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    file = ogr.Open(address["path"])
    rows = file and file.GetLayer(address.get("layerName") or address.get("layerId") or 0)
    lacking = {feature.id(): feature for feature in features}
    for row in rows or []:
        if row.GetFID() in lacking and (shape := row.GetGeometryRef()) is not None:
            geometry = QgsGeometry()
            geometry.fromWkb(bytes(shape.ExportToIsoWkb()))
            lacking[row.GetFID()].setGeometry(geometry)


def _widest_parts(collection: QgsGeometry) -> QgsGeometry:
    parts = collection.asGeometryCollection()
    widest = max((part.constGet().dimension() for part in parts), default=0)
    return QgsGeometry.collectGeometry([p for p in parts if p.constGet().dimension() == widest])
