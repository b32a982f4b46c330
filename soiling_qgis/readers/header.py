"""What stands above a table's data: titles and notes, the header, and rows such as the units."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, takewhile

import pandas as pd

from ..core.columns import key
from ..core.errors import SoilingError, listed
from ..core.feedback import Feedback
from ..core.messages import Message
from ..core.numbers import decimal_mark, is_missing, is_number, plain_text
from .sheets import NUL, Sheet

Rows = list[list[str]]
_HEADER_WITHIN_ROWS = 300
_SAMPLED_ROWS = 2000
_MOST_HEADER_ROWS = 8
_VALUE = re.compile(
    r"(?!(0[.,]1|1/10) ?(mm|°[cf]|m/s))([-+<>(]|[NSEW] ?(?=\d+[.,°]))?[.,]?\d", re.I
)
_UNIT = re.compile(
    r".*[%°/\[(].*|(0[.,]1 ?)?(deg\w*( ?[cf])?|dd|mm|cm|in(ch(es)?)?|[km]?wh?|m?a|amps?|[mvcfk]"
    r"|ft|pct|percent|ratio|fraction|tons?|tonnes?|kg|lbs?|ts|rn)",
    re.I,
)


@dataclass(frozen=True)
class TableSpec:
    """What a caller looks for. The functions see headers as ``columns.key`` has them."""

    description: str  # completes "has no …", with the remedy
    is_header: Callable[[list[str]], bool]
    keep: Callable[[str], bool] = lambda _: True
    # For a header whose names are not enough: whether the table's first rows are of the kind.
    holds: Callable[[pd.DataFrame], bool] = lambda _: False
    # For formats with no header: given a file's name and its rows so far, the last row's columns.
    implied_header: Callable[[str, Rows], list[str] | None] = lambda _name, _rows: None
    # For files that go on below the table: given the header, how the first row past it begins.
    end_mark: Callable[[list[str]], re.Pattern[str] | None] = lambda _: None
    settable: bool = True  # whether the algorithm has SHEET and ENCODING for messages to name
    blanks_stray_rows: bool = False  # a row with too many cells is kept as its first cell alone


class NoHeader(SoilingError):
    """The file is not of the wanted kind."""


@dataclass(frozen=True)
class Header:
    """A table's header, and all else that is known before its data are read."""

    sheet: Sheet
    preamble: Rows
    names: list[str]  # as written
    describing: Rows  # between the names and the data
    sample: Rows  # the first rows of data
    height: int  # the number of rows above the data

    @property
    def keys(self) -> list[str]:
        """The columns' names. Where one repeats, the rows below it tell its columns apart."""
        keys = [key(name) for name in self.names]
        for row in self.describing:
            if row is not self._units_row:
                keys = [
                    key(f"{name} {cell}") if name and keys.count(name) > 1 else name
                    for name, cell in zip(keys, row + [""] * len(keys))
                ]
        distinct: list[str] = []
        for number, name in enumerate(keys, 1):
            is_free = name and name not in distinct
            distinct.append(name if is_free else f"{name or 'column'}_{number}")
        return distinct

    @property
    def about(self) -> str:
        """The lines above the header."""
        return "\n".join(map(" ".join, self.preamble))

    @property
    def units(self) -> dict[str, str]:
        """What a row of units says of each column."""
        return dict(zip(self.keys, self._units_row))

    @property
    def _units_row(self) -> list[str]:
        return max(self.describing, key=_unit_count, default=[])

    def decimal(self, feedback: Feedback) -> str | None:
        """The decimal mark that the first rows prove, or else that semicolons imply."""
        cells = {plain_text(cell) for cell in {cell for row in self.sample for cell in row}}
        mark = decimal_mark(cells)
        if mark or self.sheet.separator != ";":
            return mark
        numbers = sorted(filter(is_number, cells))
        with_commas = [number for number in numbers if "," in number]
        if not with_commas or any("." in number for number in numbers):
            return None
        feedback.warn(
            f"{self.sheet.document.name} has semicolons between its columns, so the comma in "
            f"'{with_commas[0]}' is read as a decimal mark. If it separates thousands, remove it."
        )
        return ","


def headers(sheets: Sequence[Sheet], spec: TableSpec) -> Iterator[Header]:
    """The wanted header in each sheet that has it: by its names, or else by what is under it."""
    for sheet in sheets:
        if header := _named_header(sheet, spec):
            yield header
    for sheet in sheets:
        rows = _first_rows(sheet, _HEADER_WITHIN_ROWS)
        if (at := _apparent_header(rows)) is not None and not _named_header(sheet, spec):
            header = _header(sheet, at, rows[at], at + 1)
            cells = pd.DataFrame(header.sample, dtype=object).reindex(columns=range(len(rows[at])))
            cells.columns = header.keys
            cells.attrs["preamble"] = header.about
            if spec.holds(cells):
                yield header


def no_header(sheets: Sequence[Sheet], spec: TableSpec) -> SoilingError:
    """The error for a file that lacks the wanted header. It lists the one that there is."""
    heads = [_first_rows(sheet, _HEADER_WITHIN_ROWS) for sheet in sheets]
    apparent = [rows[at] for rows in heads if (at := _apparent_header(rows)) is not None]
    rows = apparent or [row for rows in heads for row in rows[:20]]
    words = max(([c for c in row if c and not is_number(c)] for row in rows), key=len, default=[])
    name = sheets[0].document.name
    if NUL in "".join(words):
        return sheets[0].not_text("it has NUL bytes, as UTF-16 without a byte order mark does")
    columns = listed((word.lstrip("# ")[:40] for word in words), 30)
    return NoHeader(
        Message("{} has no {} Its columns seem to be: {}.", name, spec.description, columns)
    )


def value_count(row: list[str]) -> int:
    """How many cells begin as a number, a date or an angle does."""
    return sum(bool(_VALUE.match(plain_text(cell))) for cell in row)


def _first_rows(sheet: Sheet, count: int) -> Rows:
    with sheet.open() as text:
        return list(islice(sheet.rows(text), count))


def _named_header(sheet: Sheet, spec: TableSpec) -> Header | None:
    rows = _first_rows(sheet, _HEADER_WITHIN_ROWS)
    for at, row in enumerate(rows):
        if spec.is_header([key(cell) for cell in row]):
            return _header(sheet, at, row, at + 1)
        if implied := spec.implied_header(sheet.document.name, rows[: at + 1]):
            return _header(sheet, at, implied, at)
    return None


def _apparent_header(rows: Rows) -> int | None:
    """The place of the fullest row of words just above the data, whatever the words are."""
    counts = [value_count(row) if len(row) > 1 else 0 for row in rows]
    # One name such as "2m temperature" makes no row of data.
    counts = [0 if n == 1 and sum(map(bool, row)) > 3 else n for n, row in zip(counts, rows)]
    if not any(counts):
        return None
    first = counts.index(max(counts))
    while first and (counts[first - 1] or not any(rows[first - 1])):
        first -= 1
    above = takewhile(lambda at: sum(map(bool, rows[at])) > 1, reversed(range(first)))
    width = len(rows[counts.index(max(counts))])
    fitting = sorted(at for at in islice(above, _MOST_HEADER_ROWS) if len(rows[at]) <= width + 1)
    return max(
        fitting, key=lambda at: (len(rows[at]) == width, sum(map(bool, rows[at]))), default=None
    )


def _header(sheet: Sheet, at: int, names: list[str], height: int) -> Header:
    """The header ``names``, which stands at the row ``at`` and ends above the row ``height``."""
    rows = _first_rows(sheet, height + _SAMPLED_ROWS)
    data = [row for row in rows[height : height + 100] if value_count(row)]
    describing: Rows = []
    for below, row in enumerate(rows[height : height + _MOST_HEADER_ROWS], height + 1):
        if _describes(row, data, is_first=not describing):
            describing.append(row)
            height = below
        elif not all(map(is_missing, row)):
            break
    return Header(sheet, rows[:at], names, describing, rows[height:], height)


def _describes(row: list[str], data: Rows, is_first: bool) -> bool:
    """Whether a row has words where the data have numbers, and is not a site such as "A,tbd"."""
    if len(row) < 2 or value_count(row):
        return False
    pairs = {pair for other in data for pair in zip(row, other) if not any(map(is_missing, pair))}
    over_numbers = [word for word, cell in pairs if is_number(cell)]
    has_a_name = is_first and any(not value_count([cell]) for _, cell in pairs)
    return bool(_unit_count(over_numbers) if has_a_name else over_numbers)


def _unit_count(row: list[str]) -> int:
    return sum(bool(_UNIT.fullmatch(cell)) and not is_missing(cell) for cell in row)
