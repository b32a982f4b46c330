"""Finding a table's columns by name."""

from __future__ import annotations

import re
import unicodedata

import numpy as np
import pandas as pd

from . import SHAPEFILE_NAME_BYTES
from .errors import SoilingError, listed
from .messages import Message, ParameterId, Remedy


def find_column(table: pd.DataFrame, *names: str) -> str | None:
    """The first of ``names`` that the table has, in any letter case or spacing."""
    keys = {key(name): name for name in reversed(table.columns)}
    headers = (name if name in table.columns else keys.get(key(name)) for name in names)
    return next((name for name in headers if name is not None), None)


def own_column(table: pd.DataFrame, name: str) -> str | None:
    """The header of a field that an earlier step wrote, even if a Shapefile has cut it short.

    >>> own_column(pd.DataFrame(columns=["washes_per"]), "washes_per_year")
    'washes_per'
    """
    shortened = name[:SHAPEFILE_NAME_BYTES]
    return find_column(table, name) or (shortened if shortened in table else None)


def latest_column(table: pd.DataFrame, name: str, after: str | None = None) -> str | None:
    """The header that the last step to write ``name`` gave it, which is name_2 if that was taken.

    With ``after``, the step is the last to write that field, which it writes before ``name``.

    >>> table = pd.DataFrame(columns=["loss", "rmse", "loss_2", "loss_3"])
    >>> latest_column(table, "loss"), latest_column(table, "loss", after="rmse")
    ('loss_3', 'loss_2')
    """
    if (plain := own_column(table, name)) is None:
        return None

    def places_of(field: str) -> list[int]:
        numbered = re.compile(rf"{key(field)}(_[2-9])?")
        return [at for at, header in enumerate(table.columns) if numbered.fullmatch(key(header))]

    places = places_of(plain)
    start = max(places_of(after or plain), default=0)
    return table.columns[next((at for at in places if at >= start), places[-1])]


def column(table: pd.DataFrame, name: str) -> pd.Series:
    """The column ``name``, or an error that lists the columns there are."""
    header = find_column(table, name)
    if header is None:
        raise SoilingError(f"There is no field '{name}'. Choose from: {_names(table)}.")
    return table[header]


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


def flags(cells: pd.Series) -> np.ndarray:
    """True where a cell says so, in any of the ways that file formats store it."""
    if cells.dtype == bool:
        return cells.to_numpy(copy=True)
    codes, distinct = pd.factorize(labels(cells))
    said = [text.lower() in ("true", "1", "yes", "t", "y") for text in distinct]
    return np.array([*said, False])[codes]


def chosen_column(table: pd.DataFrame, given: str | None, *usual: str) -> pd.Series | None:
    """The column that the user named, which must exist; else one of the usual, or None."""
    name = given or find_column(table, *usual)
    return column(table, name) if name else None


def needed_column(table: pd.DataFrame, parameter: str, given: str | None, *usual: str) -> pd.Series:
    """As ``chosen_column``, but there must be one.

    ``parameter`` is the id of the one that chooses it, or a message that names several.
    """
    cells = chosen_column(table, given, *usual)
    if cells is None:
        chooser = parameter if isinstance(parameter, Message) else ParameterId(parameter)
        raise SoilingError(
            f"There is no field '{usual[0]}'."
            + Remedy("Set {} to one of: {}.", chooser, _names(table))
        )
    return cells


def _names(table: pd.DataFrame) -> str:
    return listed((name for name, cells in table.items() if cells.dtype.name != "geometry"), 30)
