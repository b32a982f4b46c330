"""The one way from a file to a table, whole or a part at a time.

``sheets`` makes text of a file, ``header`` finds the table in it, and ``body`` has pandas parse it.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd

from ..core.columns import key
from ..core.errors import SettingNeeded, SoilingError, listed
from ..core.feedback import LOGGED, Feedback
from ..core.files import TableFile
from ..core.geopackages import open_read_only, select
from ..core.messages import Remedy, message_of
from ..core.numbers import is_missing, is_number, plain_text
from .body import Body
from .header import Header, NoHeader, TableSpec, headers, no_header
from .sheets import Document, Sheet, documents, sheets

Result = TypeVar("Result")

_ROWS_IN_A_CHUNK = 200_000


@dataclass(frozen=True)
class Table:
    """A file's data as trimmed text, under its headers' keys."""

    name: str
    cells: pd.DataFrame  # with the index and the ``attrs`` of ``Body.parts``
    preamble: list[list[str]]
    units: dict[str, str]  # from a row of units under the header
    numeric: list[str]  # the columns that begin with a number, kept or not
    rest: Sheet | None = None  # what follows from ``TableSpec.end_mark`` on

    @property
    def about(self) -> str:
        """The lines above the header."""
        return plain_text(self.cells.attrs["preamble"])

    def log_columns(self, used: Iterable[object], feedback: Feedback) -> list[str]:
        """Say which columns were used, and which numeric ones were not. Returns the latter."""
        keys = {key(name) for name in used}
        taken = [name for name in self.cells if name in keys]
        passed = [name for name in self.numeric if name not in keys]
        others = f" Passed over {listed(passed, 30)}." if passed else ""
        feedback.info(f"{self.name}: used the columns {listed(taken, len(taken))}.{others}")
        return passed


def read_each(
    path: str | Path,
    spec: TableSpec | Sequence[TableSpec],
    convert: Callable[[Table], Result],
    sheet: str | None = None,
    encoding: str | None = None,
    feedback: Feedback = LOGGED,
) -> Iterator[Result]:
    """What ``convert`` makes of each table in a file, a ZIP or a folder.

    Of several kinds of header, the first that a file has is taken.

    A file that cannot be read, or for which ``convert`` raises ``SoilingError``, is named in a
    warning and skipped. So is a copy of an earlier file. The run stops only if no file is left,
    or on ``SettingNeeded``.
    """
    faults: list[SoilingError] = []
    earlier: dict[int, str] = {}  # the names of the tables read, by fingerprint
    for document in documents(path, faults.append):
        try:
            table = _table(*_found(document, spec, sheet, encoding, feedback), feedback)
            fingerprint = _fingerprint(table)
            if original := earlier.get(fingerprint):
                feedback.warn(f"Skipped {table.name}: it is a copy of {original}.")
                continue
            result = convert(table)
        except SettingNeeded as question:
            raise _naming(document, question) from None
        except SoilingError as fault:
            faults.append(_naming(document, fault))
        else:
            earlier[fingerprint] = table.name
            yield result
    if not earlier:
        # A file of the wanted kind says more about what went wrong than a stray one does.
        faults.sort(key=lambda fault: isinstance(fault, NoHeader))
    for reason in faults if earlier else faults[1:]:
        feedback.warn("Skipped a file: " + message_of(reason))
    if not earlier:
        raise faults[0]


def read_table(
    path: str | Path,
    spec: TableSpec | Sequence[TableSpec],
    sheet: str | None = None,
    encoding: str | None = None,
    feedback: Feedback = LOGGED,
) -> Table:
    """The single table at ``path``, once ``read_each`` has skipped bad files and copies."""
    first, *others = read_each(path, spec, lambda table: table, sheet, encoding, feedback)
    if others:
        raise _several(path, [table.name for table in [first, *others]])
    return first


def read_parts(
    path: str | Path, spec: Sequence[TableSpec], texts: Collection[str], feedback: Feedback
) -> Iterator[pd.DataFrame]:
    """The single table at ``path``, as ``Body.parts`` gives it."""
    document, *others = documents(path)
    if others:
        raise _several(path, [each.name for each in [document, *others]])
    yield from Body(*_found(document, spec, None, None, feedback), texts, feedback).parts()


def table_below(table: Table, spec: TableSpec, feedback: Feedback) -> Table | None:
    """The next table in the same file, if ``TableSpec.end_mark`` cut one off.

    If no lines stand between the two, it shares the first one's preamble.
    """
    header = next(headers([table.rest], spec), None) if table.rest else None
    if header is None:
        return None
    return _table(replace(header, preamble=header.preamble or table.preamble), spec, feedback)


def _naming(document: Document, error: SoilingError) -> SoilingError:
    """The error, with the file's name in it."""
    return (
        error
        if document.name in str(error)
        else type(error)(f"{document.name}: " + message_of(error))
    )


def _fingerprint(table: Table) -> int:
    """The same for two files with the same text, whatever their encoding or separator."""
    columns = ((name, *cells.tolist()) for name, cells in table.cells.items())
    above = table.about.split()
    below = table.rest.document.start() if table.rest else None
    return hash((*above, *table.units.values(), *map(hash, columns), below))


def _several(path: str | Path, names: list[str]) -> SoilingError:
    return SoilingError(f"{path} holds several tables ({listed(names)}). Choose one file.")


def _found(
    document: Document,
    spec: TableSpec | Sequence[TableSpec],
    title: str | None,
    encoding: str | None,
    feedback: Feedback,
) -> tuple[Header, TableSpec]:
    """The document's header, and the kind that it is of."""
    kinds = [spec] if isinstance(spec, TableSpec) else spec
    options = sheets(document, encoding, feedback, kinds[0].settable)
    titles = [sheet.title for sheet in options if sheet.title]
    if title and titles:
        options = [sheet for sheet in options if key(sheet.title) == key(title)]
        if not options:
            raise SoilingError(
                f"{document.name} has no sheet '{title}'. Choose from: {listed(titles, 30)}."
            )
    for kind in kinds:
        fitting = headers(options, kind)
        if header := next(fitting, None):
            if titles and (others := [other.sheet.title for other in fitting]):
                remedy = (
                    Remedy("Set {SHEET} to change that.")
                    if kind.settable
                    else "Put another sheet first to change that."
                )
                feedback.warn(
                    f"Reading the sheet '{header.sheet.title}', not {listed(others)}. " + remedy
                )
            return header, kind
    raise no_header(options, kinds[0])


def _table(header: Header, spec: TableSpec, feedback: Feedback) -> Table:
    body = Body(header, spec, None, replace(feedback, on_progress=lambda _: None))
    parts = list(body.parts())
    whole = pd.concat(parts) if len(parts) > 1 else parts[0]
    names = [name for name in header.keys if name in whole]
    cells = pd.DataFrame({name: _trimmed(whole[name]) for name in names}, whole.index, dtype=object)
    cells.attrs = parts[-1].attrs
    numeric = []
    for at, name in enumerate(header.keys):
        texts = cells[name] if name in cells else (row[at] for row in header.sample if row[at:])
        if is_number(next((text for text in texts if text and not is_missing(text)), "")):
            numeric.append(name)
    name = header.sheet.document.name
    return Table(name, cells, header.preamble, cells.attrs["units"], numeric, body.rest)


def _trimmed(cells: pd.Series) -> np.ndarray:
    codes, distinct = pd.factorize(cells.to_numpy(object))
    return np.array([*map(str.strip, distinct), ""], dtype=object)[codes]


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
