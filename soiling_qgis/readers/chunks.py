"""Long series, a part at a time, from a file or from a GeoPackage's table."""

from __future__ import annotations

import sqlite3
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..core.errors import SoilingError
from ..core.feedback import Feedback
from ..core.files import TableFile
from ..core.sqlite import open_read_only, select
from .header import TableSpec
from .table import read_parts

_ROWS_IN_A_CHUNK = 200_000


def read_chunks(
    file: TableFile, headers: Sequence[TableSpec], texts: Collection[str], feedback: Feedback
) -> Iterator[pd.DataFrame]:
    """A file's rows, in order, under the first of ``headers`` that it has.

    Columns whose key is in ``texts`` are never taken as numbers.
    """
    if file.layer:
        return _geopackage(Path(file.path), file.layer, feedback)
    headers = [replace(spec, settable=False) for spec in headers]
    return read_parts(file.path, headers, texts, feedback)


def _geopackage(path: Path, layer: str, feedback: Feedback) -> Iterator[pd.DataFrame]:
    try:
        with closing(open_read_only(path)) as database:
            (rows,) = database.execute(select(database, "count(*)", layer)).fetchone()
            every_row = select(database, "*", layer)
            chunks = pd.read_sql(every_row, database, chunksize=_ROWS_IN_A_CHUNK)
            for done, chunk in enumerate(chunks):
                feedback.progress(done * _ROWS_IN_A_CHUNK / max(rows, 1))
                yield chunk
    except (sqlite3.Error, pd.errors.DatabaseError) as error:
        raise SoilingError(
            f"Cannot read the layer '{layer}' of {path} ({error}). Close any program that is "
            "writing to it, or copy it to a folder of your own."
        ) from error
