"""Vector layers out: a (Geo)DataFrame becomes plain data, and then features."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, cast

from qgis import core
from qgis.PyQt.QtCore import QMetaType, QVariant

from ...soiling_qgis.core import SHAPEFILE_NAME_BYTES
from ...soiling_qgis.core.errors import SoilingError, counted, listed
from . import qt_times
from .format_limits import within_format
from .geopackage_rows import write_columns
from .layers import Source, wkt
from .run import Run
from .sink_targets import GeoPackageLayer, Layout, Target

_Wkb = core.QgsWkbTypes.Type
_WKB_TYPES = {"point": _Wkb.Point, "line": _Wkb.MultiLineString, "polygon": _Wkb.MultiPolygon}
# What pandas infers -> the type's name in QMetaType (QGIS 3.38 and later) and in QVariant.
_TYPES = {
    "floating": ("Double", "Double"),
    "mixed-integer-float": ("Double", "Double"),
    "integer": ("LongLong", "LongLong"),
    "boolean": ("Bool", "Bool"),
    "date": ("QDate", "Date"),
    "datetime": ("QDateTime", "DateTime"),
    "datetime64": ("QDateTime", "DateTime"),
    "string": ("QString", "String"),
}
_ROWS_PER_STATION = 100  # from which a table is one of readings, and a spatial index of no use


@dataclass
class Table:
    """A result with nothing of pandas, shapely or pyproj in it."""

    columns: dict[str, list]
    types: dict[str, str]
    rows: int
    shapes: list[bytes | None] | None = None
    wkb_type: Any = _Wkb.NoGeometry
    crs: str | None = None
    bounds: list[float] | None = None  # west, south, east, north
    supersedes: tuple[str, ...] = ()  # fields of the input that the output leaves out


def pack_table(frame: Any, kind: str) -> Table:
    """On the compute thread: take a frame apart."""
    table = Table({}, {}, len(frame), supersedes=tuple(frame.attrs.get("supersedes", ())))
    for name, cells in frame.items():
        if cells.dtype.name != "geometry":
            table.columns[name], table.types[name] = _plain_column(cells)
        elif kind in _WKB_TYPES:
            table.shapes, table.bounds = _plain_shapes(cells)
            table.wkb_type, table.crs = _WKB_TYPES[kind], frame.crs.srs
    return table


def _plain_column(cells: Any) -> tuple[list, str]:
    """Python's own values, with None where one is missing, and what pandas calls their type."""
    import pandas as pd

    inferred = pd.api.types.infer_dtype(cells, skipna=True)
    is_known = cells.notna()
    if not is_known.any():
        return [None] * len(cells), inferred if inferred in _TYPES else "string"
    if inferred not in _TYPES:
        inferred, cells = "string", cells.astype(object).map(str, na_action="ignore")
    values = (cells if is_known.all() else cells.astype(object).where(is_known, None)).tolist()
    if any(hasattr(kind, "item") for kind in set(map(type, values))):  # numpy's numbers
        values = [value.item() if hasattr(value, "item") else value for value in values]
    return values, inferred


def _plain_shapes(cells: Any) -> tuple[list[bytes | None], list[float] | None]:
    """Each shape as flat WKB, and the bounds of them all."""
    import numpy as np
    import pandas as pd
    import shapely

    # A long table may hold one point many times over, which need be converted only once.
    shapes = np.asarray(cells.values)
    codes, _ = pd.factorize(np.fromiter(map(id, shapes), np.uint64, len(shapes)))
    distinct = shapes[np.unique(codes, return_index=True)[1]]
    distinct[np.isnan(shapely.bounds(distinct)[:, 0])] = None  # the empty ones
    has_shapes = shapely.is_geometry(distinct).any()
    bounds = shapely.total_bounds(distinct).tolist() if has_shapes else None
    return shapely.to_wkb(distinct, output_dimension=2)[codes].tolist(), bounds


def new_field(name: str, inferred: str) -> core.QgsField:
    """A field, in the way that this QGIS wants it made."""
    new, old = _TYPES[inferred]
    if core.Qgis.QGIS_VERSION_INT >= 33800:
        return core.QgsField(name, getattr(QMetaType.Type, new))
    return core.QgsField(name, getattr(QVariant, old))


def write_table(run: Run, target: Target, table: Table, source: Source | None) -> dict[str, str]:
    """Write a table, after the features of ``source`` if given. Returns each column's field."""
    if source and table.supersedes:
        source = _without(source, table.supersedes)
    is_plain = source is None and table.wkb_type in (_Wkb.Point, _Wkb.NoGeometry)
    by_column = is_plain and type(target) is GeoPackageLayer
    if not by_column:
        _carry_skipped_stamps_as_text(run, table)
    fields = _fields(run, target.ending, table, source)
    names = dict(zip(table.columns, fields.names()[len(fields) - len(table.columns) :]))
    if source:
        layout = Layout(fields, source.wkb_type, source.crs)
    else:
        layout = Layout(fields, table.wkb_type, _crs(run, table))
    if by_column:
        _write_by_column(cast(GeoPackageLayer, target), layout, table, names)
    else:
        _write_by_feature(run, target, layout, _features(fields, table, source))
    return names


def _without(source: Source, names: tuple[str, ...]) -> Source:
    """A copy of the source that lacks these fields."""
    kept = [index for index, name in enumerate(source.fields.names()) if name not in names]
    fields = core.QgsFields()
    for index in kept:
        fields.append(source.fields[index])
    features = [core.QgsFeature(feature) for feature in source.features]
    for feature in features:
        values = feature.attributes()
        feature.setAttributes([values[index] for index in kept])
    return replace(source, fields=fields, features=features)


def _write_by_column(
    target: GeoPackageLayer, layout: Layout, table: Table, names: dict[str, str]
) -> None:
    target.write(layout, lambda _: None, indexed=False)
    columns = {names[column]: values for column, values in table.columns.items()}
    write_columns(target.hidden_file, target.table, columns, table.shapes, table.bounds)
    if table.shapes and table.rows < _ROWS_PER_STATION * len(set(table.shapes)):
        layer = core.QgsVectorLayer(target.written, target.table, "ogr")
        layer.dataProvider().createSpatialIndex()


def _write_by_feature(run: Run, target: Target, layout: Layout, features: Iterator[Any]) -> None:
    features = within_format(run, target, features)

    def fill(sink: Any) -> None:
        try:
            for feature in features:
                if target.is_hidden:
                    run.check_cancelled()
                if not sink.addFeature(feature, core.QgsFeatureSink.Flag.FastInsert):
                    raise SoilingError(
                        f"Cannot write {target.shown} ({sink.lastError()}). Try another format."
                    )
            sink.flushBuffer()
        finally:
            del sink  # closes the file, though a traceback keeps this frame

    target.write(layout, fill)


def _carry_skipped_stamps_as_text(run: Run, table: Table) -> None:
    for name, values in table.columns.items():
        if table.types[name].startswith("datetime") and any(map(qt_times.is_skipped_here, values)):
            table.columns[name] = [value and value.isoformat() for value in values]
            table.types[name] = "string"
            run.feedback.pushInfo(
                f"The field {name} is written as text, because it holds a time that this "
                "computer's clocks skipped. A GeoPackage would keep it as a date and time."
            )


def _crs(run: Run, table: Table) -> core.QgsCoordinateReferenceSystem:
    for source in run.layers.values():
        if table.crs and table.crs == wkt(source.crs):
            return source.crs
    crs = core.QgsCoordinateReferenceSystem()
    if table.crs:
        crs.createFromUserInput(table.crs)
    return crs


def _fields(run: Run, ending: str, table: Table, source: Source | None) -> core.QgsFields:
    """The output's fields, under names that its format keeps apart."""
    wanted = [core.QgsField(field) for field in source.fields] if source else []
    wanted += [new_field(name, inferred) for name, inferred in table.types.items()]
    is_shapefile = ending in (".shp", ".dbf")
    longest = SHAPEFILE_NAME_BYTES if is_shapefile else 255
    if is_shapefile and len(wanted) > 255:
        raise SoilingError(f"A Shapefile cannot hold {len(wanted)} fields. Save as GeoPackage.")
    reserved = {"geom"} if ending == ".gpkg" else set()
    if ending == ".gpkg" and not _fid_keeps_order(source):
        reserved.add("fid")
    names = _distinct([field.name() for field in wanted], longest, reserved)
    if changes := [f"{f.name()} → {new}" for f, new in zip(wanted, names) if f.name() != new]:
        run.warn(
            f"{counted(len(changes), 'field name')} taken, or too long for this format, and "
            f"changed: {listed(changes, most=255)}."
        )
    fields = core.QgsFields()
    for field, name in zip(wanted, names):
        field.setName(name)
        fields.append(field)
    return fields


def _distinct(names: list[str], longest: int, reserved: set[str]) -> list[str]:
    """Names of up to ``longest`` bytes that differ in more than case. Short ones keep theirs."""
    taken, result = set(reserved), list(names)
    for index in sorted(range(len(names)), key=lambda i: len(names[i].encode()) > longest):
        for count in range(1, len(names) + 3):
            ending = f"_{count}" if count > 1 else ""
            start = names[index].encode()[: longest - len(ending)].decode(errors="ignore")
            result[index] = start + ending
            if result[index].lower() not in taken:
                break
        taken.add(result[index].lower())
    return result


def _fid_keeps_order(source: Source | None) -> bool:
    """GeoPackage makes a field "fid" its key: it sorts by it, and refuses repeats."""
    if source is None or (index := source.fields.lookupField("fid")) < 0:
        return False
    ids = [feature.attribute(index) for feature in source.features]
    return all(type(i) is int for i in ids) and all(a < b for a, b in zip([-1, *ids], ids))


def _features(fields: core.QgsFields, table: Table, source: Source | None) -> Iterator[Any]:
    columns = [
        [qt_times.to_qt(value) for value in values]
        if table.types[name].startswith("date")
        else values
        for name, values in table.columns.items()
    ]
    if source and len(source.features) != table.rows:
        raise RuntimeError("An appended table must have one row per input feature.")
    for row in range(table.rows):
        feature = core.QgsFeature(fields)
        copied = source.features[row].attributes() if source else []
        feature.setAttributes(copied + [values[row] for values in columns])
        if source:
            feature.setGeometry(source.features[row].geometry())
        elif table.shapes and table.shapes[row]:
            geometry = core.QgsGeometry()
            geometry.fromWkb(table.shapes[row])
            if core.QgsWkbTypes.isMultiType(table.wkb_type):
                geometry.convertToMultiType()
            feature.setGeometry(geometry)
        yield feature
