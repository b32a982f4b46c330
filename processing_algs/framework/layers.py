"""Vector layers in: features become plain data, and then a (Geo)DataFrame.

Some features have mixed parts, such as the boundary with a label that Google Earth saves. QGIS
gives a layer of them no CRS, and often the features no geometry, so they are reduced first.
"""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QTime

from ...soiling_qgis.core.errors import SoilingError, listed
from ...soiling_qgis.core.messages import ParameterId
from . import qt_times
from .addresses import is_geopackage, place_of_layer
from .geopackage_rows import read_columns
from .run import Deferred, Run, is_empty

_READ_BY_COLUMN = (QgsWkbTypes.Type.NoGeometry, QgsWkbTypes.Type.Point)
_PLAIN = (float, int, str, bool, type(None))
_MAY_HOLD_LAYERS = (".kml", ".kmz", ".gpkg", ".gpx", ".sqlite", ".gdb", ".zip", ".xlsx", ".ods")
Content = tuple[dict[str, list], list]  # each field's values, and each row's WKB or None

_Wkb = QgsWkbTypes.Type
_MAY_MIX_PARTS = ("KML", "LIBKML", "GeoJSON")


@dataclass
class Source:
    """An input layer's features, kept so that an output can copy them unchanged."""

    name: str
    fields: QgsFields
    wkb_type: Any
    crs: QgsCoordinateReferenceSystem
    features: list[QgsFeature]


def read_source(run: Run, name: str) -> Source:
    """The features of a layer parameter, honouring selections and filters. Read only once."""
    if name not in run.layers:
        source = run.value("Source", name)
        if source is None:
            not_found = run.algorithm.invalidSourceError(run.parameters, name)
            raise SoilingError(explained(not_found, run.parameters))
        if (layer := run.value("VectorLayer", name)) is not None:
            path = layer.source().split("|")[0]
            if layer.providerType() == "ogr" and is_utf16_table(Path(path)):
                raise SoilingError(_cannot_open(name, path))
        features: list[QgsFeature] = []
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
            run.check_cancelled()
            features.append(feature)
        kind, crs = source.wkbType(), source.sourceCrs()
        if layer is not None and layer.providerType() == "ogr":
            kind = _with_collections_reduced(layer, kind, features)
            crs = crs if layer.isSpatial() else layer.dataProvider().crs()
        run.layers[name] = Source(source.sourceName(), source.fields(), kind, crs, features)
    return run.layers[name]


def explained(refusal: str, parameters: dict) -> str:
    """QGIS's refusal of a layer, unless it says "not found" of a file that is there."""
    for name, given in parameters.items():
        is_refused = isinstance(given, str) and f"{name}: {given} " in refusal
        if is_refused and Path(given).is_file():
            return _cannot_open(name, given)
    return refusal


def is_utf16_table(path: Path) -> bool:
    """Older GDAL refuses such a file, and newer GDAL reads it as nonsense."""
    if path.suffix.lower() not in (".csv", ".tsv") or not path.is_file():
        return False
    with path.open("rb") as file:
        return b"\0" in file.read(100)


def _cannot_open(name: str, path: str) -> str:
    return (
        ParameterId(name)
        + f": QGIS cannot open {path} as a layer. If it is a table, save it as CSV in UTF-8, with "
        "the fields' names in its first row."
    )


def read_layer(run: Run, name: str) -> Deferred:
    """A layer parameter as a GeoDataFrame, or a DataFrame if it has no geometry.

    The frame's ``attrs["name"]`` is the layer's name.
    """
    layer = run.value("VectorLayer", name)
    _warn_of_other_layers(run, name, layer)
    content = None if name in run.copied else _by_column(run, name, layer)
    columns, shapes = content or _by_feature(run, name, layer)
    source = run.layers[name]
    layer_name, crs = source.name, wkt(source.crs)
    is_spatial = source.wkb_type != QgsWkbTypes.Type.NoGeometry
    return Deferred(lambda _: _frame(layer_name, columns, shapes, is_spatial, crs))


def _warn_of_other_layers(run: Run, name: str, layer: QgsVectorLayer | None) -> None:
    """Given only a file's path, QGIS opens the first of its layers."""
    if layer is None or layer.providerType() != "ogr":
        return
    path = layer.source()
    if not path.lower().endswith(_MAY_HOLD_LAYERS):  # an address that names its layer does not
        return
    held = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(path)
    first, *others = list(dict.fromkeys(each.name() for each in held)) or [""]
    if others:
        run.warn(
            ParameterId(name)
            + f": {Path(path).name} has several layers. Only '{first}' is read, and not "
            f"{listed(others, 10)}. To use another, add it to the project and choose it, or end "
            f"the path in |layername={others[0]}"
        )


def is_whole(layer: QgsVectorLayer, given: object) -> bool:
    """Whether the algorithm is to see exactly what the layer's file holds."""
    if isinstance(given, QgsProcessingFeatureSourceDefinition) and (
        given.selectedFeaturesOnly
        or given.featureLimit >= 0
        or getattr(given, "filterExpression", "")
    ):
        return False
    own_fields = len(layer.fields()) == len(layer.dataProvider().fields())
    return own_fields and not (layer.subsetString() or layer.isModified())


def _by_column(run: Run, name: str, layer: QgsVectorLayer | None) -> Content | None:
    """A whole GeoPackage layer of points, or a table, without QGIS's features."""
    if layer is None or layer.providerType() != "ogr" or layer.wkbType() not in _READ_BY_COLUMN:
        return None
    if layer.isEditable() or not is_whole(layer, run.parameters.get(name)):
        return None
    place = place_of_layer(layer)
    if not (place and place.file and place.table and is_geopackage(place)):
        return None
    content = read_columns(place.file, place.table, layer.fields().names())
    if content is not None:
        run.layers[name] = Source(layer.name(), layer.fields(), layer.wkbType(), layer.crs(), [])
    return content


def _by_feature(run: Run, name: str, layer: QgsVectorLayer | None) -> Content:
    source = read_source(run, name)
    rows, shapes = [], []
    for feature in source.features:
        run.check_cancelled()
        rows.append([v if type(v) in _PLAIN else _plain(v) for v in feature.attributes()])
        shapes.append(_wkb(feature.geometry()))
    columns = {field: [row[at] for row in rows] for at, field in enumerate(source.fields.names())}
    feature_ids = [feature.id() for feature in source.features]
    for field in source.fields:
        if layer is not None and field.isDateOrTime():
            values = dict(zip(feature_ids, columns[field.name()]))
            if restored := qt_times.restored(layer, field.name(), values):
                columns[field.name()] = [restored.get(key, values[key]) for key in feature_ids]
    return columns, shapes


def wkt(crs: QgsCoordinateReferenceSystem) -> str | None:
    """A CRS as text for the library; None if it is not set."""
    variant = QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED
    return crs.toWkt(variant) if crs.isValid() else None


def _plain(value: Any) -> Any:
    if isinstance(value, QDateTime):
        return qt_times.from_qt(value)
    if isinstance(value, (QDate, QTime)) and not value.isValid():
        return None
    if isinstance(value, QDate):
        return value.toPyDate()
    if isinstance(value, QTime):
        return value.toPyTime()
    return None if is_empty(value) else value


def _wkb(geometry: QgsGeometry) -> bytes | None:
    """Flat, straight-edged WKB, which every shapely reads."""
    if geometry.isEmpty():
        return None
    kind = geometry.wkbType()
    if QgsWkbTypes.isCurvedType(kind):
        geometry.convertToStraightSegment()
    if QgsWkbTypes.hasZ(kind) or QgsWkbTypes.hasM(kind):
        geometry.get().dropZValue()
        geometry.get().dropMValue()
    return bytes(geometry.asWkb())


def _frame(
    name: str, columns: dict[str, list], shapes: list, is_spatial: bool, crs: str | None
) -> Any:
    import geopandas as gpd
    import numpy as np
    import pandas as pd
    import shapely

    frame = pd.DataFrame(
        {field: _array(values) for field, values in columns.items()}, index=range(len(shapes))
    )
    if is_spatial:
        # A long table repeats the position of each station, which need be parsed only once.
        codes, distinct = pd.factorize(np.array(shapes, dtype=object))
        parsed = shapely.from_wkb([*distinct, None], on_invalid="ignore")
        column = "_geometry" if "geometry" in columns else "geometry"
        frame[column] = gpd.array.GeometryArray(parsed[codes], crs=crs)
        frame = gpd.GeoDataFrame(frame, geometry=column)
    frame.attrs["name"] = name
    return frame


def _array(values: list) -> Any:
    """An empty column holds None, and pandas would be slow to find that out."""
    import numpy as np

    return np.full(len(values), None) if values.count(None) == len(values) else values


def _with_collections_reduced(layer: QgsVectorLayer, kind: Any, features: list[QgsFeature]) -> Any:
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
