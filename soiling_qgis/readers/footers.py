"""Telling a note or a line of totals from a row of data, such as a site that is named Total."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ..core.numbers import is_number, plain_text
from .header import Header, value_count

SUMMARY = re.compile(r"(?:grand |sub-?)?(total|sum|summe|mean|average|count)s?:?$", re.I)
NOTE = re.compile(r"[#*`©]|\S+( \S+)*:( |$)|\S+( \S+){3}")
RULE = re.compile(r"[-–—=]*$")
_DATE = re.compile(r"(\d{1,4}([-/.])\w{1,3}\2\d{1,4}|(19|20)\d\d[01]\d[0-3]\d)([ T:].*)?")


def is_note(row: list[str], at: int, rows: pd.DataFrame, header: Header) -> bool:
    """Whether ``row``, which is at the place ``at`` of ``rows``, is a footer, comment or total."""
    column, lead = next((column, cell) for column, cell in enumerate(row) if cell)
    usual = next(filter(value_count, header.sample), [])
    dates = [cell for cell, other in zip(row, usual) if _DATE.fullmatch(other)]
    if any(map(_DATE.fullmatch, dates)) and not lead.endswith(":"):
        return False
    if summary := SUMMARY.match(lead):
        stands_for_a_value = value_count(usual[column : column + 1])
        if stands_for_a_value or value_count(row) < 2 or (dates and not any(dates)):
            return True
        return _sums_up(row, rows.drop(index=rows.index[at]), summary[1].lower())
    is_sparse = sum(map(bool, row)) <= max(len(header.names) // 2, 1)
    begins_with_a_date = re.match(r"\d[\d/.-]{5}", lead)
    return is_sparse and value_count(row) < 2 and bool(NOTE.match(lead)) and not begins_with_a_date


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
