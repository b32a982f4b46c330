"""Text that is safe to open in a spreadsheet."""

from __future__ import annotations

import re

# A spreadsheet drops the quotes round a cell before it looks for a formula.
_FORMULA = re.compile(r'[\t\r]|[\s"]*[=+\-@]')
_NUMBER_OR_DASH = re.compile(r"[+-][\d.,]*([eE][+-]?\d+)?%?")


def as_plain_text(cell: str) -> str:
    """A cell's text, after an apostrophe if a spreadsheet would run it as a formula.

    >>> as_plain_text("=1+1"), as_plain_text("-119.8"), as_plain_text("Fresno")
    ("'=1+1", '-119.8', 'Fresno')
    """
    return f"'{cell}" if _FORMULA.match(cell) and not _NUMBER_OR_DASH.fullmatch(cell) else cell


def as_one_cell(text: str) -> str:
    """Text that stays in its own cell of a line with tabs, and is no formula there.

    >>> print(as_one_cell("Site\\t2"), as_one_cell('"Big sky'))
    Site 2 "\""Big sky"
    """
    cell = as_plain_text(" ".join(text.split()))
    # An opening quote would take in the cells after it, up to the next quote.
    return '"{}"'.format(cell.replace('"', '""')) if cell.startswith('"') else cell
