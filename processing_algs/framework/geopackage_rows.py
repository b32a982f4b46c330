"""A GeoPackage's points and plain fields, read and written by the column.

It is many times quicker than going feature by feature, and time stamps never pass through Qt,
which takes one without a zone for this computer's local time.
"""

from __future__ import annotations

import datetime
import sqlite3
import struct
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import Any

from ...soiling_qgis.core.geopackages import open_read_only, select

_PYTHON_TYPES = {
    "INTEGER": int,
    "MEDIUMINT": int,
    "BOOLEAN": int,
    "REAL": float,
    "DOUBLE": float,
    "TEXT": str,
    "DATE": str,
    "DATETIME": str,
}
# A geometry is a header and then WKB (OGC GeoPackage 1.3, clause 2.1.3).
_HEADER = struct.Struct("<2sBBi")  # "GP", version, flags, id of the CRS
_LITTLE_ENDIAN = 0b1
_EMPTY = 0b10000
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)  # by the three flags above the byte order's


def read_columns(
    file: Path, table: str, fields: Sequence[str]
) -> tuple[dict[str, list], list[bytes | None]] | None:
    """The values of some fields, and the WKB of each row. None if QGIS had better read them."""
    try:
        with closing(open_read_only(file)) as database:
            return _read(database, table, fields)
    except (sqlite3.Error, LookupError, ValueError):
        return None


def _read(
    database: sqlite3.Connection, table: str, fields: Sequence[str]
) -> tuple[dict[str, list], list[bytes | None]]:
    described = database.execute("SELECT name, type FROM pragma_table_info(?)", [table])
    types = {name: declared.partition("(")[0].upper() for name, declared in described}
    shape_column, _ = _geometry_column(database, table)
    names = [*fields, *([shape_column] if shape_column else [])]

    # A table of weather has many empty columns, which need not be fetched.
    counts = ["count(*)", *(f"count({_quoted(name)})" for name in names)]
    rows, *filled = _select(database, counts, table).fetchone()
    fetched = [name for name, count in zip(names, filled) if count]
    records = _select(database, map(_quoted, fetched), table, "ORDER BY _rowid_") if fetched else ()
    cells = list(chain.from_iterable(records))
    columns = {name: cells[index :: len(fetched)] for index, name in enumerate(fetched)}

    empty = [None] * rows
    values = {
        name: _typed(columns[name], types[name]) if name in columns else empty for name in fields
    }
    return values, _converted(columns.get(shape_column, empty), _wkb_of)


def write_columns(
    file: Path,
    table: str,
    columns: dict[str, list],
    points: list[bytes | None] | None,
    bounds: Sequence[float] | None,
) -> None:
    """Fill an empty table that has no spatial index. ``bounds`` are west, south, east, north."""
    with closing(sqlite3.connect(file)) as database, database:
        database.execute("PRAGMA journal_mode = OFF")  # the file is hidden until it is whole
        rows = max(map(len, [*columns.values(), points or []]))
        stored = {name: _stored(values) for name, values in columns.items()}
        stored = {name: values for name, values in stored.items() if values is not None}
        shape_column, crs_id = _geometry_column(database, table)
        if shape_column and points:
            header = _HEADER.pack(b"GP", 0, _LITTLE_ENDIAN, crs_id)
            stored[shape_column] = _converted(points, lambda wkb: bytearray(header + wkb))
        stored = stored or {"_rowid_": [None] * rows}

        # Triggers keep GDAL's count of the rows, which is quicker set once.
        triggers = database.execute(
            "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?", [table]
        ).fetchall()
        for name, _ in triggers:
            database.execute(f"DROP TRIGGER {_quoted(name)}")
        names, blanks = ", ".join(map(_quoted, stored)), ", ".join("?" * len(stored))
        insert = ["INSERT INTO", _quoted(table), f"({names})", "VALUES", f"({blanks})"]
        database.executemany(" ".join(insert), zip(*stored.values()))
        for _, definition in triggers:
            database.execute(definition)
        database.execute(
            "UPDATE gpkg_ogr_contents SET feature_count = ? WHERE table_name = ?", [rows, table]
        )
        database.execute(
            "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ? "
            "WHERE table_name = ?",
            (*bounds, table) if bounds else (None, None, None, None, table),
        )


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _select(
    database: sqlite3.Connection, terms: Iterable[str], table: str, order: str = ""
) -> sqlite3.Cursor:
    return database.execute(f"{select(database, ', '.join(terms), table)} {order}")


def _geometry_column(database: sqlite3.Connection, table: str) -> tuple[str, int]:
    """Its name and the id of its CRS. The name is empty for a table without shapes."""
    rows = database.execute(
        "SELECT column_name, srs_id FROM gpkg_geometry_columns WHERE table_name = ? COLLATE NOCASE",
        [table],
    )
    return rows.fetchone() or ("", 0)


def _converted(values: Sequence, convert: Callable[[Any], Any]) -> list:
    """Convert each distinct value once. None stays None."""
    known = {value: None if value is None else convert(value) for value in set(values)}
    return list(map(known.__getitem__, values))


def _typed(values: Sequence, declared: str) -> list:
    """A column as QGIS would give it. SQLite lets it hold any type, which QGIS would coerce."""
    if not set(map(type, values)) <= {_PYTHON_TYPES[declared], type(None)}:
        raise ValueError(f"a value is no {declared}")
    if declared == "BOOLEAN":
        return _converted(values, bool)
    if declared == "DATE":
        return _converted(values, datetime.date.fromisoformat)
    if declared == "DATETIME":
        return _converted(
            values, lambda text: datetime.datetime.fromisoformat(text.replace("Z", "+00:00"))
        )
    return list(values)


def _stored(values: list) -> list | None:
    """A column in the types that SQLite binds most quickly; None if it is empty."""
    if values.count(None) == len(values):
        return None
    first = next(value for value in values if value is not None)
    if isinstance(first, datetime.datetime):  # equal ones may differ in zone, so each is converted
        return [value and value.isoformat(timespec="milliseconds") for value in values]
    if isinstance(first, datetime.date):
        return _converted(values, datetime.date.isoformat)
    return _converted(values, int) if isinstance(first, bool) else values


def _wkb_of(geometry: bytes) -> bytes | None:
    flags = geometry[3]
    if flags & _EMPTY:
        return None
    return geometry[_HEADER.size + _ENVELOPE_BYTES[(flags >> 1) & 0b111] :]
