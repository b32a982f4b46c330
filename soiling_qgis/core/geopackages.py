"""GeoPackages: reading them through SQLite, and writing the commands' files of one layer each."""

from __future__ import annotations

import os
import sqlite3
from contextlib import closing
from pathlib import Path, PurePath
from typing import TYPE_CHECKING
from urllib.parse import quote

from .errors import SoilingError, listed

if TYPE_CHECKING:
    import geopandas as gpd


def refuse_other_layers(package: Path, layer: str) -> None:
    """Raise SoilingError if replacing a GeoPackage would lose more than ``layer``."""
    if not package.is_file():
        return
    try:
        with closing(sqlite3.connect(package)) as database:
            rows = database.execute("SELECT table_name FROM gpkg_contents").fetchall()
    except sqlite3.Error as error:
        raise SoilingError(
            f"{package} exists, and cannot be read as a GeoPackage ({error}). Remove it, or give "
            "another folder as --out."
        ) from error
    if others := [name for (name,) in rows if name != layer]:
        raise SoilingError(
            f"{package} holds other layers ({listed(others)}), which would be lost. "
            "Give another folder as --out."
        )


def write_geopackage(frame: gpd.GeoDataFrame, path: Path, layer: str) -> None:
    """Write a new GeoPackage. Raises OSError unless it is then whole.

    GDAL stores the last rows and the spatial index as it closes the file, and reports no failure.
    """
    try:
        frame.to_file(path, layer=layer, driver="GPKG")
        rows, indexed = _count(path, layer), _count(path, f"rtree_{layer}_geom")
    except Exception as error:  # fiona and pyogrio each have many kinds, with no common base
        raise OSError(f"{path.name}: {error}") from error
    shapes = frame.geometry.array
    if rows != len(frame) or indexed != (~(shapes.isna() | shapes.is_empty)).sum():
        raise OSError(f"{path.name}: some of its rows were not stored")


def _count(path: Path, table: str) -> int:
    with closing(open_read_only(path)) as database:
        return database.execute(select(database, "count(*)", table)).fetchone()[0]


def open_read_only(path: str | Path) -> sqlite3.Connection:
    """A connection that can neither change the file nor create it."""
    return sqlite3.connect(f"{file_uri(Path(path).resolve())}?mode=ro", uri=True)


def file_uri(path: PurePath) -> str:
    r"""An absolute path as SQLite takes it.

    ``Path.as_uri`` would put a network share's server where SQLite allows no host. Here the host
    stays empty, and the server is the start of the path.

    >>> from pathlib import PureWindowsPath
    >>> file_uri(PureWindowsPath(r"\\server\share\plant #2.gpkg"))
    'file:////server/share/plant%20%232.gpkg'
    """
    slashed = path.as_posix()
    if not slashed.startswith("/"):  # it starts with a drive letter
        slashed = f"/{slashed}"
    return "file://" + quote(os.fsencode(slashed), safe="/:")


def tables_behind(path: Path, name: str) -> set[str] | None:
    """The tables that a view reads, however deeply; none for a table. None if SQLite cannot tell.

    It cannot for a view that calls a function of GDAL's or of SpatiaLite's.
    """
    tables = set()

    def note(action: int, table: str | None, *_: str | None) -> int:
        if action == sqlite3.SQLITE_READ and table:
            tables.add(table)
        return sqlite3.SQLITE_OK

    try:
        with closing(open_read_only(path)) as database:
            views = "SELECT 1 FROM sqlite_master WHERE type = 'view' AND name = ? COLLATE NOCASE"
            if database.execute(views, [name]).fetchone():
                statement = select(database, "*", name)
                database.set_authorizer(note)
                database.execute(f"EXPLAIN {statement}")
    except sqlite3.Error:
        return None
    return tables


def select(database: sqlite3.Connection, terms: str, table: str) -> str:
    """The statement that selects ``terms``, such as ``*``, from a table or a view.

    A table's name cannot be a statement's parameter. So SQLite looks the name up among the file's
    own, and quotes it itself. ``terms`` are taken as they are, and must not come from a user.
    """
    statement = database.execute(
        """SELECT printf('SELECT %s FROM "%w"', ?, name) FROM sqlite_master
        WHERE type IN ('table', 'view') AND name = ? COLLATE NOCASE""",
        (terms, table),
    ).fetchone()
    if statement is None:
        raise sqlite3.OperationalError(f"no such table: {table}")
    return statement[0]
