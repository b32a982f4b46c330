"""Finding a table's columns by name."""

from __future__ import annotations

import re
import unicodedata

import numpy as np
import pandas as pd

from .errors import SoilingError, listed


def find_column(table: pd.DataFrame, *names: str) -> str | None:
    """The first of ``names`` that the table has, in any letter case or spacing."""
    keys = {key(name): name for name in reversed(table.columns)}
    found = (name if name in table.columns else keys.get(key(name)) for name in names)
    return next((name for name in found if name is not None), None)


def column(table: pd.DataFrame, name: str) -> pd.Series:
    """The column ``name``, or an error that lists the columns there are."""
    found = find_column(table, name)
    if found is None:
        fields = listed((c for c in table.columns if table[c].dtype.name != "geometry"), most=30)
        raise SoilingError(f"There is no field '{name}'. Choose from: {fields}.")
    return table[found]


def key(header: object) -> str:
    """A header without its case, spacing and punctuation.

    >>> key(" Soiling Ratio (%) "), key("PM2.5"), key("SiteID")
    ('soiling_ratio_pct', 'pm2_5', 'siteid')
    """
    text = unicodedata.normalize("NFKC", str(header)).lower().replace("%", " pct ")
    return "_".join(re.findall(r"[^\W_]+", text))


def labels(cells: pd.Series) -> np.ndarray:
    """A column as text, so that 7, 7.0 and "7" are one id; None where it is empty."""
    codes, distinct = pd.factorize(cells)
    texts = (re.sub(r"^(-?\d+)\.0$", r"\1", str(cell).strip()) or None for cell in distinct)
    return np.array([*texts, None], dtype=object)[codes]
