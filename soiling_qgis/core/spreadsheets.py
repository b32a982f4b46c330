"""Text that is safe to open in a spreadsheet."""

from __future__ import annotations

import re

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?")


def as_plain_text(cell: str) -> str:
    """A cell's text, after an apostrophe if a spreadsheet would run it as a formula.

    >>> as_plain_text("=1+1"), as_plain_text("-119.8"), as_plain_text("Fresno")
    ("'=1+1", '-119.8', 'Fresno')
    """
    return f"'{cell}" if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell
