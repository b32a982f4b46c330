"""Weather in whatever form it is given: a file, a folder, a table, a Series or grids."""

from __future__ import annotations

import os
import zipfile
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import find_column, key
from ..core.errors import SoilingError, counted, listed
from ..core.feedback import Feedback
from ..core.files import RasterFile, TableFile
from ..core.messages import Message, QgisRemedy, Remedy, message_of
from ..core.options import DATE_ORDER
from ..readers.frames import check_is_table, has_geometry
from ..readers.points import points_at
from ..readers.stated_places import STATION_NAMES, place_columns, place_of_rows
from ..readers.table import read_chunks
from ..readers.time_stamps import TIME_NAMES, dated_headers, read_stamps
from ..readers.weather import is_published, read_weather
from ..readers.weather.format import is_imported

_GRID_STARTS = (b"CDF\1", b"CDF\2", b"\x89HDF", b"II*\0", b"II+\0", b"MM\0*", b"MM\0+")
_GRID_ENDINGS = (".nc", ".nc4", ".tif", ".tiff", ".bil", ".asc", ".img", ".hdf5")
_TABLE_ENDINGS = (".csv", ".tsv", ".epw", ".xlsx", ".gz")
_START_BYTES = 1024
_TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".dat")
# The settings that only 'Import weather' is sure to have.
_IMPORT_SETTINGS = {"SHEET", "ENCODING", "NOAA_UNITS", "TIME_FIELD", "STATION_FIELD", "DATE_FIELD"}


def path_of(given: object) -> Path | None:
    """The file or folder that was given, if one was."""
    if isinstance(given, TableFile):
        return Path(given.path)
    return Path(given) if isinstance(given, (str, os.PathLike)) else None


def grids_of(given: object) -> list[RasterFile] | None:
    """The rasters that were given as such, or by their file, ZIP or folder; None for tables."""
    if isinstance(given, RasterFile):
        return [given]
    if isinstance(given, list) and given and all(isinstance(item, RasterFile) for item in given):
        return given
    path = path_of(given)
    if path is None or not path.exists():
        return None
    files = [file for file in sorted(path.rglob("*")) if file.is_file()] or [path]
    starts = {address: start for file in files for address, start in _starts(file).items()}
    grids = [address for address, start in starts.items() if _is_grid(address, start, path)]
    tables = [address for address in starts if address.lower().endswith(_TABLE_ENDINGS)]
    if not grids or len(tables) > len(grids):
        return None
    return [RasterFile(address, name=Path(address).stem) for address in grids]


def _is_grid(address: str, start: bytes, given: Path) -> bool:
    if address == str(given.resolve()) and start.startswith(_GRID_STARTS):
        return True
    # GDAL would follow a description in XML, under any name, onto the network.
    is_xml = b"<" in start and b"\0" not in start
    return address.lower().endswith(_GRID_ENDINGS) and not is_xml


def _starts(file: Path) -> dict[str, bytes]:
    """The first bytes of a file, or of each in a ZIP, by the address that GDAL knows it by."""
    if not file.is_file():
        return {}
    if file.suffix.lower() == ".zip":
        try:
            with zipfile.ZipFile(file) as archive:
                inside = f"/vsizip/{file.resolve().as_posix()}"
                return {
                    f"{inside}/{name}": archive.open(name).read(_START_BYTES)
                    for name in archive.namelist()
                }
        except (zipfile.BadZipFile, RuntimeError):
            return {}  # the reader of tables says what is wrong with it
    with file.open("rb") as stream:
        return {str(file.resolve()): stream.read(_START_BYTES)}


def read_weather_file(
    path: Path,
    only: Collection[str],
    *,
    fields: Mapping[str, str | None],
    units: Mapping[str, str],
    feedback: Feedback,
    date_order: str = DATE_ORDER.default,
    **settings: Any,
) -> pd.DataFrame:
    """``read_weather``, for a caller that may lack some of the importer's parameters.

    The caller has those in ``fields``, ``units`` and ``settings``. A remedy that names another
    one points to the importer instead. Without DATE_FIELD, TIME_FIELD names the whole stamp.
    """
    stamps_are = "TIME_FIELD" if "TIME_FIELD" in fields and "DATE_FIELD" not in fields else None
    if stamps_are:
        fields = {**fields, "DATE_FIELD": fields[stamps_are], stamps_are: None}
    lacking = _IMPORT_SETTINGS | {
        "RAIN_FIELD",
        "RAIN_UNITS",
        "RAIN_KIND",
        "TEMP_UNITS",
        "WIND_UNITS",
    }
    lacking -= {*fields, *units, *(name.upper() for name in settings)}

    def reworded(text: str | Exception) -> Message:
        message = message_of(text).renamed({"DATE_FIELD": stamps_are} if stamps_are else {})
        kept = message.without(lambda remedy: not lacking.isdisjoint(remedy.parameters))
        if kept == message:
            return message
        if "RAIN_UNITS" in units and "NOAA_UNITS" in lacking.intersection(message.parameters):
            return kept + Remedy("Set {RAIN_UNITS} to the file's unit: mm, inch or tenths.")
        return kept + QgisRemedy("'Import weather' has more settings for such a file.")

    reworded_feedback = replace(
        feedback,
        info=lambda text: feedback.info(reworded(text)),
        warn=lambda text: feedback.warn(reworded(text)),
    )
    try:
        return read_weather(
            path,
            date_order=date_order,
            fields=fields,
            units=units,
            only=only,
            feedback=reworded_feedback,
            **settings,
        )
    except SoilingError as error:
        raise SoilingError(reworded(error)) from None


def needs_import(given: object) -> bool:
    """Whether weather is a publisher's file, a workbook, a ZIP or a folder.

    A series reads a plain text file as it reads its own table, since that may be very long.
    """
    path = path_of(given)
    if path is None or (isinstance(given, TableFile) and given.layer):
        return False
    return path.suffix.lower() not in _TEXT_ENDINGS or not path.is_file() or is_published(path)


def long_table(given: object, date_order: str, feedback: Feedback) -> pd.DataFrame:
    """A GeoPackage's table or a plain text file, read as a series is: with its numbers as numbers.

    That is several times quicker than an import, which makes every field and a point of each row.
    """
    file = given if isinstance(given, TableFile) else TableFile(str(given))
    parts = list(read_chunks(file, dated_headers(None), {*STATION_NAMES, *TIME_NAMES}, feedback))
    table = pd.concat(parts, ignore_index=True)
    if file.layer:
        return table
    table.attrs = {**parts[-1].attrs, "file_name": Path(file.path).name}
    return table if is_imported(table) else _dated_rows(table, date_order, feedback)


def _dated_rows(table: pd.DataFrame, date_order: str, feedback: Feedback) -> pd.DataFrame:
    """A long file's rows less those with no date, which is how its totals are told."""
    times, stamps, used = read_stamps(table, order=date_order, lenient=True)
    undated = np.isnan(times.clock)
    if undated.any():
        written = listed(f"'{text}'" for text in stamps[undated].dropna().unique())
        feedback.warn(
            f"Left out {counted(int(undated.sum()), 'row')} of {table.attrs['file_name']} with no "
            f"readable date{': ' + written if written else ''}."
        )
    if len(used) == 1 and np.isnan(times.offset).all():  # their text is most of the memory
        seconds = np.where(undated, 0, times.clock).astype(np.int64)
        table[used[0]] = seconds.astype("datetime64[s]")
    return table[~undated] if undated.any() else table


def refuse_grids(given: object) -> None:
    """Stop at rasters where more than rain is needed."""
    if grids_of(given):
        raise SoilingError(
            "Only rain is read from grids." + Remedy("Give {WEATHER} a table or a weather file.")
        )


def as_weather_table(table: Any, date_field: str | None, feedback: Feedback) -> pd.DataFrame:
    """An ordinary table, with its dates as a column and its coordinates as points."""
    check_is_table(table, "weather records")
    table = _with_dates_as_a_column(table, date_field)
    is_placed = has_geometry(table) and not table.geometry.isna().all()
    if is_placed or not (place_columns(table) or table.attrs.get("notes")):
        return table
    lonlat = place_of_rows(table, feedback)
    if np.isnan(lonlat).all():
        return table
    points = points_at(lonlat, index=table.index)
    cells = pd.DataFrame(table).drop(columns="geometry", errors="ignore")
    placed = gpd.GeoDataFrame(cells, geometry=points)
    placed.attrs = table.attrs
    return placed


def _with_dates_as_a_column(table: pd.DataFrame, date_field: str | None) -> pd.DataFrame:
    """Take the dates from the index, if no column has them."""
    names = [date_field] if date_field else [*TIME_NAMES, "time_utc"]
    if find_column(table, *names) is not None:
        return table
    if {key(name) for name in table.index.names} & {key(name) for name in names}:
        return table.reset_index()
    if date_field is None and table.index.inferred_type in ("datetime64", "datetime", "date"):
        return table.rename_axis("date").reset_index()
    return table
