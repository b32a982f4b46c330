"""Any dated table, such as a logger's file or a workbook's sheet, as a long table."""

from __future__ import annotations

from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
import pandas as pd

from ..core.columns import key, labels
from ..core.dates import DAY, as_dates, as_stamps
from ..core.errors import SoilingError, counted, listed
from ..core.feedback import LOGGED, Feedback
from ..core.messages import Message, Remedy
from ..core.numbers import as_numbers
from ..core.options import DATE_ORDER
from .loggers import unit_in_header
from .points import typed
from .stated_places import place_columns, place_of_rows
from .table import read_table
from .time_stamps import dated_headers, read_stamps

_UNLIKE_FACTOR = 10  # between the medians of columns that can hardly be one quantity


def written(clock: np.ndarray, offset: np.ndarray | None = None) -> np.ndarray:
    """Times for an output: dates if all are at midnight, else ISO 8601 text."""
    if not np.nansum(clock % DAY):
        return as_dates(clock // DAY)
    texts = labels(pd.Series(as_stamps(clock).strftime("%Y-%m-%dT%H:%M:%S")))
    for seconds in [] if offset is None else np.unique(offset[np.isfinite(offset)]):
        hours, minutes = divmod(round(abs(seconds) / 60), 60)
        zoned = (offset == seconds) & np.isfinite(clock)
        sign = "-" if seconds < 0 else "+"
        texts[zoned] += f"{sign}{hours:02}:{minutes:02}"
    return texts


def read_series(
    path: str | Path,
    date_field: str | None = None,
    value_name: str | None = None,
    date_order: str = DATE_ORDER.default,
    sheet: str | None = None,
    encoding: str | None = None,
    feedback: Feedback = LOGGED,
    time_field: str | None = None,
    columns: Sequence[str] | None = None,
) -> pd.DataFrame:
    """The file's rows, with their time in ``date``.

    With ``value_name``, each numeric column is a series, and they are stacked under that name.
    ``columns`` chooses which to stack or, without ``value_name``, which to keep. A ``*`` in one of
    its names matches any text.
    """
    read = read_table(path, dated_headers(date_field), sheet, encoding, feedback)
    cells = read.cells
    stamps = read_stamps(cells, date_field, time_field, date_order)
    if count := int(np.isnan(stamps.times.clock).sum()):
        feedback.warn(f"{counted(count, 'row')} with no date.")
    if cells.attrs["toa5"]:
        feedback.info(
            "A TOA5 stamp marks its interval's end."
            + Remedy("Set {STAMP_AT} to end in later steps.")
        )
    names = {name: _named(cells[name]) for name in cells if name not in stamps.used}
    typed_columns = {new: typed(cells[old]) for old, new in names.items()}
    table = pd.DataFrame(typed_columns, index=cells.index)
    table.insert(0, "date", written(stamps.times.clock, stamps.times.offset))
    if not place_columns(cells):
        table = _with_place(table, cells, feedback)
    chosen = _chosen(names, columns) if columns else None
    kept = [old for old, new in names.items() if value_name or not chosen or new in chosen]
    read.log_columns([*stamps.used, "site_id", *place_columns(cells), *kept], feedback)
    if value_name:
        raw = cells[list(names)].rename(columns=names)
        return _stacked(table, raw, chosen, value_name, feedback)
    if chosen:
        kept_anyway = ["date", "site_id", *place_columns(table)]
        return table[[name for name in table if name in kept_anyway + chosen]]
    return table


def _with_place(table: pd.DataFrame, cells: pd.DataFrame, feedback: Feedback) -> pd.DataFrame:
    """The table, with any place that the file's notes state as two more columns."""
    longitude, latitude = place_of_rows(cells, feedback).T
    if np.isnan(longitude).all():
        return table
    return table.assign(longitude=longitude, latitude=latitude)


def _named(cells: pd.Series) -> str:
    """A column's name, with the unit that a row of units or a percent sign gave it."""
    name = "date_2" if cells.name == "date" else str(cells.name)
    unit = unit_in_header(cells) or ("pct" if cells.str.endswith("%").any() else "")
    has_unit_already = f"_{unit}_" in f"_{name}_"
    return f"{name}_{unit}" if unit and not has_unit_already else name


def _chosen(names: dict[str, str], patterns: Sequence[str]) -> list[str]:
    """The new names of the columns that match, in the file's order."""
    chosen: set[str] = set()
    for pattern in patterns:
        wanted = "*".join(key(part) for part in pattern.split("*"))
        if pattern.strip().endswith(("_*", " *")):
            wanted = f"{wanted[:-1]}_*"
        matches = {new for old, new in names.items() if fnmatchcase(old, wanted) or new == wanted}
        if not matches:
            raise SoilingError(
                Message(
                    "No column matches '{}' of {COLUMNS}. Choose from: {}.",
                    pattern.strip(),
                    listed(names, 30),
                )
            )
        chosen |= matches
    return [new for new in names.values() if new in chosen]


def _stacked(
    table: pd.DataFrame,
    cells: pd.DataFrame,
    chosen: list[str] | None,
    value_name: str,
    feedback: Feedback,
) -> pd.DataFrame:
    """A row per row and series. The other columns are repeated beside each series."""
    others = [name for name in cells if name not in ("site_id", *place_columns(cells))]
    series = chosen or [name for name in others if table[name].dtype.kind == "f"]
    kept = [name for name in table if name not in series]
    if not series or value_name in [*kept, "series"]:
        raise SoilingError(
            f"No numeric columns can be stacked under '{value_name}'."
            + Remedy("Check {SHEET} and {VALUE_NAME}.")
        )
    for name in chosen or others:
        numeric = pd.to_numeric(cells[name], errors="coerce").notna().mean() > 0.5
        if table[name].dtype.kind != "f" and (numeric or chosen):
            as_numbers(cells[name])  # a series with a stray word: say which
    if not chosen:
        _warn_if_unlike(table[series], feedback)
    return table.melt(kept, series, var_name="series", value_name=value_name)


def _warn_if_unlike(series: pd.DataFrame, feedback: Feedback) -> None:
    sizes = series.dropna(axis=1, how="all").abs().median()
    small = sizes.index[sizes * _UNLIKE_FACTOR < sizes.max()]
    if len(small):
        feedback.warn(
            f"{listed(small)} are far smaller than {sizes.idxmax()}, and may be uncertainties or "
            "another quantity. All are stacked."
            + Remedy("Set {COLUMNS} to the ones that you want.")
        )
