"""Vector layers out: a (Geo)DataFrame becomes plain data, and then features."""

from __future__ import annotations

import codecs
import datetime
import locale
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QDate, QDateTime, QMetaType, Qt, QVariant

from ...soiling_qgis.core.errors import SoilingError, counted, listed
from .layers import Source, wkt
from .run import Run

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
_FORMULA = re.compile(r"[=@\t\r]|[+-](?![\d.,]*([eE][+-]?\d+)?%?$)")


@dataclass
class Table:
    """A result with nothing of pandas, shapely or pyproj in it."""

    columns: dict[str, list]
    types: dict[str, str]
    rows: int
    shapes: list[bytes | None] | None = None
    wkb_type: Any = _Wkb.NoGeometry
    crs: str | None = None


def pack_table(frame: Any, kind: str) -> Table:
    """On the compute thread: take a frame apart."""
    import pandas as pd
    import shapely

    table = Table({}, {}, len(frame))
    for name, cells in frame.items():
        if cells.dtype.name == "geometry":
            if kind in _WKB_TYPES:
                table.shapes = shapely.to_wkb(cells.to_numpy()).tolist()
                table.wkb_type, table.crs = _WKB_TYPES[kind], frame.crs.srs
            continue
        inferred = pd.api.types.infer_dtype(cells, skipna=True)
        if inferred not in _TYPES:
            inferred, cells = "string", cells.astype(object).map(str, na_action="ignore")
        values = cells.astype(object).where(cells.notna(), None).tolist()
        if cells.dtype == object:
            values = [v.item() if hasattr(v, "item") else v for v in values]
        table.columns[name], table.types[name] = values, inferred
    return table


def new_field(name: str, inferred: str) -> core.QgsField:
    """A field, in the way that this QGIS wants it made."""
    new, old = _TYPES[inferred]
    if core.Qgis.QGIS_VERSION_INT >= 33800:
        return core.QgsField(name, getattr(QMetaType.Type, new))
    return core.QgsField(name, getattr(QVariant, old))


def write_table(
    run: Run, name: str, place: Any, target: str, table: Table, source: Source | None
) -> tuple[str, dict[str, str]]:
    """Write to ``place``. Returns the layer's address, and the field that each column became."""
    fields = _fields(run, target.lower(), table, source)
    wkb_type, crs = (source.wkb_type, source.crs) if source else (table.wkb_type, _crs(run, table))
    sink, written = run.algorithm.parameterAsSink(
        {name: place}, name, run.context, fields, wkb_type, crs
    )
    if sink is None:
        raise SoilingError(f"Cannot create {target}. Choose another file or format.")
    try:
        features = _features(fields, table, source)
        if target.lower().endswith(".csv"):
            features = _without_formulas(run, features)
        if target.lower().endswith((".csv", ".shp", ".dbf")):
            features = _warning_of_lost_letters(run, place, features)
        # A database or an appended layer is written in place, so it must be written whole.
        is_defined = isinstance(place, core.QgsProcessingOutputLayerDefinition)
        in_place = is_defined and place is run.parameters[name]
        for feature in features:
            if not in_place:
                run.check_cancelled()
            if not sink.addFeature(feature, core.QgsFeatureSink.Flag.FastInsert):
                raise SoilingError(f"Cannot write {target} ({sink.lastError()}). Try GeoPackage.")
        sink.flushBuffer()
    finally:
        del sink  # closes the file
    return written, dict(zip(table.columns, fields.names()[len(fields) - len(table.columns) :]))


def _crs(run: Run, table: Table) -> core.QgsCoordinateReferenceSystem:
    for source in run.layers.values():
        if table.crs and table.crs == wkt(source.crs):
            return source.crs
    crs = core.QgsCoordinateReferenceSystem()
    if table.crs:
        crs.createFromUserInput(table.crs)
    return crs


def _fields(run: Run, target: str, table: Table, source: Source | None) -> core.QgsFields:
    """The output's fields, under names that its format keeps apart."""
    wanted = [core.QgsField(field) for field in source.fields] if source else []
    wanted += [new_field(name, inferred) for name, inferred in table.types.items()]
    longest = 10 if target.endswith((".shp", ".dbf")) else 255
    if longest == 10 and len(wanted) > 255:
        raise SoilingError(f"A Shapefile cannot hold {len(wanted)} fields. Save as GeoPackage.")
    reserved = {"geom"} if ".gpkg" in target else set()
    if ".gpkg" in target and not _fid_keeps_order(source):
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
        [_qt_date(value) for value in values] if table.types[name].startswith("date") else values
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


def _qt_date(value: datetime.date | None) -> QDate | QDateTime | None:
    if isinstance(value, datetime.datetime):
        return QDateTime.fromString(value.isoformat(), Qt.DateFormat.ISODate)
    return None if value is None else QDate(value.year, value.month, value.day)


def _warning_of_lost_letters(run: Run, place: Any, features: Iterator[Any]) -> Iterator[Any]:
    """QGIS writes "?" for a letter that the chosen encoding lacks, and does not say so."""
    chosen = getattr(place, "createOptions", {}).get("fileEncoding")
    name = chosen or run.context.defaultEncoding() or "System"
    try:
        codec = codecs.lookup(locale.getpreferredencoding(False) if name == "System" else name).name
    except LookupError:
        codec = "utf-8"  # one that only Qt knows cannot be checked
    lost: list[str] = []
    for feature in features:
        if codec != "utf-8":
            texts = (value for value in feature.attributes() if isinstance(value, str))
            lost += [text for text in texts if text.encode(codec, "replace").decode(codec) != text]
        yield feature
    if lost:
        run.warn(
            f"The encoding {name} lacks letters of {counted(len(lost), 'text value')}, such as "
            f"'{lost[0]}'. Change the output's file encoding to UTF-8, or save as GeoPackage."
        )


def _without_formulas(run: Run, features: Iterator[Any]) -> Iterator[Any]:
    """CSV cannot mark a cell as text, so a spreadsheet would run one such as ``=1+1``."""
    count = 0
    for feature in features:
        for index, value in enumerate(feature.attributes()):
            if isinstance(value, str) and _FORMULA.match(value):
                feature.setAttribute(index, f"'{value}")
                count += 1
        yield feature
    if count:
        run.warn(
            f"Put an apostrophe before {counted(count, 'text value')} that a spreadsheet would "
            "run as a formula. GeoPackage and XLSX keep such text unchanged."
        )
