"""The rows under a header. pandas parses them in parts, so a file need not fit in memory."""

from __future__ import annotations

import io
import re
from collections.abc import Collection, Iterator
from itertools import islice
from typing import TextIO

import numpy as np
import pandas as pd

from ..core.errors import SoilingError, counted, listed
from ..core.feedback import Feedback
from ..core.numbers import is_number, plain_text
from .header import Header, TableSpec, value_count
from .sheets import NUL, Document, Sheet, as_text, tidy

CHARACTERS_IN_A_PART = 6_000_000
_MOST_LINES_IN_A_CELL = 100
_NO_NUMBER = ["", "NA", "NAN", "NaN", "nan"]

_SUMMARY = re.compile(r"(?:grand |sub-?)?(total|sum|summe|mean|average|count)s?:?$", re.I)
_NOTE = re.compile(r"[#*`©]|\S+( \S+)*:( |$)|\S+( \S+){3}")
_RULE = re.compile(r"[-–—=]*$")
_DATE = re.compile(r"(\d{1,4}([-/.])\w{1,3}\2\d{1,4}|(19|20)\d\d[01]\d[0-3]\d)([ T:].*)?")


class Body:
    """A table's data, without the notes, totals and repeated headers among them.

    Every column is text, unless ``texts`` names those that are. Then pandas converts each other
    column that has only plain numbers, which is several times quicker and gives the same values.
    """

    def __init__(
        self, header: Header, spec: TableSpec, texts: Collection[str] | None, feedback: Feedback
    ) -> None:
        self.rest: Sheet | None = None  # what follows from ``TableSpec.end_mark`` on
        self._header, self._spec, self._feedback = header, spec, feedback
        self._sheet, self._name = header.sheet, header.sheet.document.name
        self._keys, self._width = header.keys, len(header.names)
        self._end_mark = spec.end_mark(self._keys)
        self._decimal = header.decimal(feedback)
        self._headings = [_filled(row) for row in (header.names, *header.describing)]
        self._preamble = [_filled(row) for row in header.preamble]
        codes = {at for row in header.sample for at, c in enumerate(row) if re.match(r"0\d", c)}
        self._numeric = [
            at
            for at, name in enumerate(self._keys)
            if texts is not None and name not in texts and at not in codes
        ]
        self._notes: dict[int, list[str]] = {}  # by row number
        self._strays: list[int] = []
        self._has_nuls = False

    def parts(self) -> Iterator[pd.DataFrame]:
        """The rows in order, under their numbers in the file. An empty cell is NaN.

        Each part's ``attrs`` have the file's ``decimal`` mark, the columns' ``units``, the text of
        its ``preamble``, all its ``notes`` with tabs between cells, and whether it is ``toa5``.
        """
        count, next_row = 0, self._header.height + 1
        with self._sheet.open() as text:
            size = text.buffer.seek(0, io.SEEK_END)
            text.seek(0)
            _skip(self._sheet, text, self._header.height)
            stretches = _stretches(text)
            for lines in stretches:
                self._has_nuls |= NUL in lines
                part = self._parsed(lines)
                part.index += next_row
                next_row += len(part)
                part = self._fitted(self._data_rows(part, lines, stretches), lines)
                count += len(part)
                self._feedback.progress(text.buffer.tell() / size)
                if len(part):
                    yield self._named(part)
        self._report(count)

    def _parsed(self, lines: str) -> pd.DataFrame:
        """A row for each row of the text, blank or not, with its columns numbered."""
        try:
            return self._read_csv(lines, max(self._width, *map(len, self._header.sample[:20]), 1))
        except pd.errors.ParserError:  # it needs to be told of rows that are far longer or shorter
            rows = list(self._sheet.rows(io.StringIO(lines)))
            width = max(self._width, *map(len, rows))
            padded = (row + [""] * (width - len(row)) for row in rows)
            return self._read_csv(as_text(padded, self._sheet.separator), width)

    def _read_csv(self, lines: str, width: int) -> pd.DataFrame:
        numbers = self._sheet.separator.join(map(str, range(width)))
        # Under a first row that is too long, pandas would make an index of the first columns.
        blank = self._sheet.separator * (width - 1)
        part = pd.read_csv(
            io.BytesIO(f"{numbers}\n{blank}\n{lines}".encode()),
            sep=self._sheet.separator,
            decimal=self._decimal or ".",
            dtype={at: object for at in range(width) if at not in self._numeric},
            na_values={at: _NO_NUMBER if at in self._numeric else [""] for at in range(width)},
            keep_default_na=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
        ).iloc[1:]
        part.index, part.columns = pd.RangeIndex(len(part)), pd.RangeIndex(width)
        return part

    def _data_rows(self, part: pd.DataFrame, lines: str, unread: Iterator[str]) -> pd.DataFrame:
        # Rows with converted numbers are not searched. A series drops any of them that has no date.
        is_data = part.select_dtypes("number").notna().to_numpy().any(axis=1)
        doubtful = np.flatnonzero(~is_data)
        cells = part.iloc[doubtful].to_numpy(object)
        is_filled = pd.notna(cells)
        is_data[doubtful] = is_filled.any(axis=1)
        bare = self._bare_lines(lines) if (is_filled.sum(axis=1) == 1).any() else set()
        for place in self._suspects(cells, is_filled, bare):
            self._feedback.check()
            at = int(doubtful[place])
            row = ["" if pd.isna(cell) else str(cell).strip() for cell in cells[place]]
            filled = _filled(row)
            if filled in self._headings or all(map(_RULE.match, filled)):
                is_data[at] = False
            elif self._end_mark and self._end_mark.match(filled[0]):
                is_data[at:] = False
                self._keep_the_rest(lines, at, unread)
                break
            elif filled in self._preamble:
                is_data[at] = False
            elif (len(filled) == 1 and filled[0] in bare) or _is_note(row, at, part, self._header):
                is_data[at] = False
                self._notes[part.index[at]] = filled
        return part if is_data.all() else part[is_data]

    def _suspects(self, cells: np.ndarray, is_filled: np.ndarray, bare: set[str]) -> np.ndarray:
        """The places of the rows that may be no data, as their first filled cell suggests."""
        codes, distinct = pd.factorize(cells[np.arange(len(cells)), is_filled.argmax(axis=1)])
        leads = [str(lead).strip() for lead in distinct]
        known = bare | {row[0] for row in self._headings + self._preamble if row}
        marks = [_SUMMARY, _RULE, *filter(None, [self._end_mark])]
        odd = known.union(*(filter(mark.match, leads) for mark in marks))
        is_odd = np.array([*(lead in odd for lead in leads), False])[codes]
        is_sparse = (is_filled.sum(axis=1) <= max(self._width // 2, 1)) & (codes >= 0)
        is_odd[is_sparse] |= np.array(
            [bool(_NOTE.match(leads[at])) for at in codes[is_sparse]], bool
        )
        return np.flatnonzero(is_odd)

    def _bare_lines(self, lines: str) -> set[str]:
        """The lines that have no separator, where a row of data has at least one."""
        bare = re.findall(f"(?m)^[^{self._sheet.separator}\n]+$", lines)
        return {line.strip().strip('"') for line in bare if self._width > 1}

    def _keep_the_rest(self, lines: str, rows_above: int, unread: Iterator[str]) -> None:
        text = io.StringIO(lines)
        _skip(self._sheet, text, rows_above)
        rest = text.read() + "".join(unread)
        self.rest = Sheet(Document.of(self._name, rest.encode()), self._sheet.separator)

    def _fitted(self, part: pd.DataFrame, lines: str) -> pd.DataFrame:
        """The header's columns. A row with cells beyond them is a stray."""
        if '"' in lines and lines.count("\n") > len(part):
            self._refuse_swallowed_rows(part)
        if len(part.columns) == self._width:
            return part
        is_stray = (part.iloc[:, self._width :].fillna("") != "").any(axis=1)
        part = part.iloc[:, : self._width].copy()
        if is_stray.any():
            self._strays += part.index[is_stray].tolist()
            if not self._spec.blanks_stray_rows:
                raise self._misfit(self._strays[0])
            part.loc[is_stray, 1:] = np.nan
        return part

    def _refuse_swallowed_rows(self, part: pd.DataFrame) -> None:
        """A cell holds whole rows after a quote that is not closed."""
        for _, cells in part.items():
            for cell in [] if pd.api.types.is_numeric_dtype(cells) else set(cells.tolist()):
                text = str(cell)
                if text.count("\n") > 1 and text.count(self._sheet.separator) >= self._width - 1:
                    raise self._misfit(part.index[cells == cell][0])

    def _named(self, part: pd.DataFrame) -> pd.DataFrame:
        part.columns = pd.Index(self._keys, dtype=object)
        unwanted = [
            name
            for name, written in zip(self._keys, self._header.names)
            if not self._spec.keep(name) or (not written and part[name].isna().all())
        ]
        part = part.drop(columns=unwanted) if unwanted else part
        part.attrs = {
            "decimal": self._decimal,
            "units": {name: unit for name, unit in self._header.units.items() if name in part},
            "preamble": self._header.about,
            "notes": "\n".join(map("\t".join, [*self._header.preamble, *self._notes.values()])),
            "toa5": any(row[:1] == ["TOA5"] for row in self._preamble[:1]),
        }
        return part

    def _report(self, count: int) -> None:
        name, warn = self._name, self._feedback.warn
        if self._notes:
            notes = [f"row {number} ('{row[0][:30]}')" for number, row in self._notes.items()]
            how_many = counted(len(notes), "note or total", "notes or totals")
            warn(f"Skipped {how_many} in {name}: {listed(notes)}.")
        if not count:
            raise SoilingError(
                f"{name} has a header but no data rows. Export or download it again."
            )
        if len(self._strays) > count / 2:  # a fault of the whole file, such as decimal commas
            raise self._misfit(self._strays[0])
        if self._strays:
            warn(
                f"{name} has {counted(len(self._strays), 'row')} with more cells than the header "
                f"(row {listed(self._strays)}), of which only the first is read. Look for a "
                "separator outside quotes."
            )
        if self._has_nuls:
            warn(f"{name} is damaged by NUL bytes ({NUL}). A cell that has them is no number.")

    def _misfit(self, number: int) -> SoilingError:
        return SoilingError(
            f"Row {number} of {self._name} does not fit its header of {self._width} columns. Look "
            "for a decimal comma or other separator outside quotes, or a quote that is not closed."
        )


def _stretches(text: TextIO) -> Iterator[str]:
    """The text in parts. The last is never so short that its columns could be misjudged."""
    lines = _some_lines(text)
    while len(following := _some_lines(text)) > CHARACTERS_IN_A_PART / 2:
        yield lines
        lines = following
    yield lines + following


def _some_lines(text: TextIO) -> str:
    """The next whole rows."""
    lines = text.read(CHARACTERS_IN_A_PART) + text.readline()
    is_quoted = '"' in lines and lines.count('"') % 2
    for _ in range(_MOST_LINES_IN_A_CELL):
        if not is_quoted:
            break
        line = text.readline()
        lines += line
        is_quoted = not line.count('"') % 2
    return tidy(lines)


def _skip(sheet: Sheet, text: TextIO, rows: int) -> None:
    for _ in islice(sheet.rows(text), rows):
        continue


def _filled(row: list[str]) -> list[str]:
    return list(filter(None, row))


def _is_note(row: list[str], at: int, rows: pd.DataFrame, header: Header) -> bool:
    """Whether ``row``, which is at the place ``at`` of ``rows``, is a footer, comment or total."""
    column, lead = next((column, cell) for column, cell in enumerate(row) if cell)
    usual = next(filter(value_count, header.sample), [])
    dates = [cell for cell, other in zip(row, usual) if _DATE.fullmatch(other)]
    if any(map(_DATE.fullmatch, dates)) and not lead.endswith(":"):
        return False
    if summary := _SUMMARY.match(lead):
        stands_for_a_value = value_count(usual[column : column + 1])
        if stands_for_a_value or value_count(row) < 2 or (dates and not any(dates)):
            return True
        return _sums_up(row, rows.drop(index=rows.index[at]), summary[1].lower())
    is_sparse = sum(map(bool, row)) <= max(len(header.names) // 2, 1)
    begins_with_a_date = re.match(r"\d[\d/.-]{5}", lead)
    return is_sparse and value_count(row) < 2 and bool(_NOTE.match(lead)) and not begins_with_a_date


def _sums_up(row: list[str], others: pd.DataFrame, word: str) -> bool:
    """Whether half of a row's numbers or more are what ``word`` says of their columns."""
    agreeing = []
    for column in (column for column, cell in enumerate(row) if is_number(cell)):
        *values, stated = (_roughly(cell) for cell in [*others[column].dropna(), row[column]])
        known = [value for value in values if np.isfinite(value)]
        if any(known):
            total, count = sum(known), len(known)
            expected = {"mean": total / count, "average": total / count, "count": count}.get(
                word, total
            )
            agreeing.append(np.isclose(stated, expected, rtol=1e-3, atol=0.006))
    return bool(agreeing) and bool(np.mean(agreeing) >= 0.5)


def _roughly(cell: object) -> float:
    try:
        return float(plain_text(cell).rstrip("% ").replace(",", "."))
    except ValueError:
        return np.nan
