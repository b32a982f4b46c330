"""Numbers, also when a field holds them as text."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from .columns import column, key
from .errors import SoilingError, counted, listed

_MISSING = re.compile(
    r"|n[/.]?a\.?|nan|nat|null|none|no ?data|missing|-+|—|\?|[+-]?inf(inity)?|#[a-z/0]+[!?]?", re.I
)
_NUMBER = re.compile(
    r"(?P<bound>[<>≤≥]?)=? ?(?P<sign>[-+(]?) ?(?P<digits>\d[\d.,]*(?:[ '’]\d{3}[\d.,]*)*|[.,]\d+)"
    r"(?P<exponent>[eE][-+]?\d+)? ?(?P<percent>%?)(?P<after>[-)]?)"
)
_WITH_UNIT = re.compile(r"(?P<number>.*\d) ?(?P<unit>°?[a-zA-Zμ][\w/]*)")
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_OTHER = {".": ",", ",": "."}


class Numbers(NamedTuple):
    """A parsed column."""

    values: np.ndarray  # float; NaN where missing
    bound: np.ndarray  # +1 for ">x", -1 for "<x", else 0
    percent: np.ndarray  # True where the text ended in "%"


def plain_text(cell: object) -> str:
    """A cell for parsing: trimmed, with ordinary digits, spaces and minus signs."""
    return unicodedata.normalize("NFKC", str(cell)).replace("−", "-").replace("–", "-").strip()


def is_missing(text: str) -> bool:
    """Whether text means "no value", as ``n/a`` and ``#DIV/0!`` do."""
    return bool(_MISSING.fullmatch(text))


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(plain_text(text)))


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that some cells prove, if they agree: ``1,234`` alone proves nothing."""
    matches = (_NUMBER.fullmatch(text) for text in texts)
    marks = {_own_mark(match["digits"]) for match in matches if match} - {None}
    return marks.pop() if len(marks) == 1 else None


def parse_numbers(cells: pd.Series) -> Numbers:
    """Parse a column such as ``96%``, ``0,96``, ``>0.99``, ``n/a``. Other text is an error.

    ``cells.attrs["decimal"]`` may give the decimal mark of the rest of the file.

    >>> parse_numbers(pd.Series(["1,234.5", "2,000", "(3)", "n/a"])).values.tolist()
    [1234.5, 2000.0, -3.0, nan]
    """
    hint = cells.attrs.get("decimal")
    if pd.api.types.is_numeric_dtype(cells):
        return _plain(cells.to_numpy(dtype=float, na_value=np.nan))
    if hint != ",":
        with suppress(ValueError, TypeError):
            return _plain(np.asarray(cells, dtype=object).astype(float))
    codes, distinct = pd.factorize(cells)
    texts = _without_unit(distinct, cells.name)
    mark = decimal_mark(texts)
    parsed = [_parse(text, mark, hint, cells.name) for text in texts]
    if bad := [f"'{text}'" for text, number in zip(texts, parsed) if number is None]:
        raise SoilingError(
            f"Field '{cells.name}' has {counted(len(bad), 'value')} that cannot be read as a "
            f"number: {listed(bad)}. Correct or empty them."
        )
    empty_cell = (np.nan, 0, 0)
    values, bounds, percent = np.array([*parsed, empty_cell], dtype=float).T
    return Numbers(values[codes], bounds.astype(np.int8)[codes], (percent > 0)[codes])


def as_numbers(cells: pd.Series) -> np.ndarray:
    """A column as floats, NaN where missing. Bounds such as ``>5`` are refused."""
    parsed = parse_numbers(cells)
    if count := int((parsed.bound != 0).sum()):
        raise SoilingError(
            f"Field '{cells.name}' has {counted(count, 'bound')} such as '>5'. "
            "Replace each with a number, or empty it."
        )
    return parsed.values


def not_numbers(cells: pd.Series) -> np.ndarray:
    """True where a cell is neither a plain number nor a way of saying "no value"."""
    if pd.api.types.is_numeric_dtype(cells):
        return np.zeros(len(cells), bool)
    codes, distinct = pd.factorize(cells)
    texts = _without_unit(distinct, cells.name)
    fine = [is_missing(text) or (is_number(text) and text[0] not in "<>≤≥") for text in texts]
    return ~np.array([*fine, True])[codes]


def numbers(table: pd.DataFrame, name: str) -> np.ndarray:
    """``as_numbers`` of the column ``name``."""
    return as_numbers(column(table, name))


def _without_unit(cells: Iterable, name: object) -> list[str]:
    """Plain cells, less a unit that the name of the field ends in too, as 3 mm in rain_mm."""
    field = f"_{key(name)}"
    texts = []
    for text in map(plain_text, cells):
        with_unit = _WITH_UNIT.fullmatch(text)
        if with_unit and field.endswith(f"_{key(with_unit['unit'])}"):
            text = with_unit["number"]
        texts.append(text)
    return texts


def _plain(values: np.ndarray) -> Numbers:
    values = np.where(np.isfinite(values), values, np.nan)
    return Numbers(values, np.zeros(len(values), np.int8), np.zeros(len(values), bool))


def _own_mark(digits: str) -> str | None:
    marks = re.findall("[.,]", digits)
    if len(set(marks)) == 2:
        return marks[-1]
    if len(marks) > 1:
        return _OTHER[marks[0]] if _GROUPED[marks[0]].fullmatch(digits) else None
    return marks[0] if marks and not _GROUPED[marks[0]].fullmatch(digits) else None


def _parse(text: str, mark: str | None, hint: str | None, name: object) -> tuple | None:
    if is_missing(text):
        return np.nan, 0, 0
    match = _NUMBER.fullmatch(text)
    if not match or (match["sign"] == "(") != (match["after"] == ")"):
        return None
    digits = match["digits"]
    mark = _own_mark(digits) or mark
    if mark is None and ("," in digits and not hint or "." in digits and hint == ","):
        raise SoilingError(
            f"In field '{name}', '{text}' could have a decimal mark or a thousands separator. "
            "Save the numbers with a decimal point and no separators."
        )
    mark = mark or hint or "."
    whole, _, fraction = re.sub("[ '’]", "", digits).partition(mark)
    if _OTHER[mark] in whole and not _GROUPED[_OTHER[mark]].fullmatch(whole):
        return None
    ungrouped = whole.replace(_OTHER[mark], "")
    exponent = match["exponent"] or ""
    try:
        value = float(f"{ungrouped}.{fraction}{exponent}")
    except ValueError:
        return None
    negative = match["sign"] in ("-", "(") or match["after"] == "-"
    bound = {">": 1, "≥": 1, "<": -1, "≤": -1}.get(match["bound"], 0)
    return -value if negative else value, bound, bool(match["percent"])
