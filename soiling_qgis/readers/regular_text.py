"""Reading a long, regular text table with pandas, which is many times quicker than row by row.

The cells are those that ``sheets.text_rows`` gives. Wherever the two might differ, as with a
row that is too long or a cell that spans lines, this module declines.
"""

from __future__ import annotations

import io
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.feedback import Feedback
from .sheets import DelimitedText, tidy_cell

SHORTEST_TEXT = 20_000  # characters; below this, row by row is as quick


class CodedColumn(NamedTuple):
    """A column as its distinct texts, which a long table has few of, and each row's among them."""

    texts: np.ndarray
    codes: np.ndarray

    def cells(self) -> np.ndarray:
        return self.texts[self.codes]

    def where(self, test: Callable[[str], object]) -> np.ndarray:
        """True for each row whose cell passes the test."""
        return np.array([bool(test(text)) for text in self.texts])[self.codes]


def coded_columns(
    source: DelimitedText, skipped_rows: int, width: int, feedback: Feedback
) -> list[CodedColumn] | None:
    """The tidied cells below the first rows; None unless they are ``width`` regular columns."""
    if len(source.text) < SHORTEST_TEXT:
        return None
    body = source.below(skipped_rows).rstrip("\r\n").encode(errors="surrogatepass")
    if b"\r" in body and body.count(b"\r") != body.count(b"\r\n"):
        return None
    try:
        frame = pd.read_csv(
            io.BytesIO(body),
            sep=source.separator,
            header=None,
            dtype=object,
            na_filter=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
        )
    except ValueError:  # a long row, an open quote or no row at all
        return None
    lines = body.count(b"\n") + 1
    if frame.shape != (lines, width):
        return None
    columns = []
    for _, cells in frame.items():
        feedback.check()
        codes, distinct = pd.factorize(cells.to_numpy())
        texts = np.array([tidy_cell(text) for text in distinct], dtype=object)
        columns.append(CodedColumn(texts, codes))
    return columns
