"""Any dated table, such as a logger's file or a workbook's sheet, as a long table."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np
import pandas as pd

from ..core.columns import chosen_column, find_column, key, labels
from ..core.dates import DAY, Times, as_dates, as_stamps, parse_times
from ..core.errors import SoilingError, counted
from ..core.feedback import LOGGED, Feedback
from ..core.numbers import as_numbers
from .points import typed
from .table import Wanted, read_table

TIME_NAMES = ("timestamp", "datetime", "date_time", "time_stamp", "date", "time", "day")
_TIME_NAME = re.compile(
    r"(timestamp|date_?time|time_stamp|date|time)_(utc|gmt|local|lst|[a-z]+[sd]t)"
)
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d")


def dated_table(date_field: str | None) -> Wanted:
    """What a table with dates looks like."""

    def is_header(keys: list[str]) -> bool:
        named = [key(date_field)] if date_field else TIME_NAMES
        usual = not date_field and any(map(_TIME_NAME.fullmatch, keys))
        return sum(map(bool, keys)) > 1 and (usual or any(name in keys for name in named))

    name = f"'{date_field}'" if date_field else "named date, time or timestamp"
    return Wanted(f"column {name}. Set DATE_FIELD to the column with the dates.", is_header)


def time_cells(table: pd.DataFrame, date_field: str | None) -> pd.Series:
    """The column with the dates, with the time of day if that has a column of its own."""
    qualified = [name for name in table.columns if _TIME_NAME.fullmatch(key(name))]
    cells = chosen_column(table, date_field, *TIME_NAMES, *qualified)
    if cells is None:
        raise SoilingError("No field is named date, time or timestamp. Set DATE_FIELD.")
    other = find_column(table, "time")
    if other is None or key(cells.name) not in ("date", "day"):
        return cells
    dates, times = (pd.Series(labels(c), table.index).fillna("") for c in (cells, table[other]))
    if times.str.match(_TIME_OF_DAY).any():
        return (dates.str.replace(r"[ T]00:00.*", "", regex=True) + " " + times).rename(cells.name)
    return cells if date_field else times.where(times != "", dates).rename(cells.name)


def stated_times(cells: pd.Series, order: str, lenient: bool = False) -> Times:
    """``parse_times``, but a column named like ``time_utc`` is in UTC."""
    times = parse_times(cells, order, lenient)
    if re.search(r"(^|_)(utc|gmt)$", key(cells.name)):
        return times._replace(offset=np.nan_to_num(times.offset))
    return times


def written(clock: np.ndarray, offset: np.ndarray | None = None) -> np.ndarray:
    """Times for an output: dates if all are at midnight, else ISO 8601 text."""
    if not np.nansum(clock % DAY):
        return as_dates(clock // DAY)
    texts = labels(pd.Series(as_stamps(clock).strftime("%Y-%m-%dT%H:%M:%S")))
    for seconds in [] if offset is None else np.unique(offset[np.isfinite(offset)]):
        hours, minutes = divmod(round(abs(seconds) / 60), 60)
        texts[offset == seconds] += f"{'-' if seconds < 0 else '+'}{hours:02}:{minutes:02}"
    return texts


def read_series(
    path: str | Path,
    date_field: str | None = None,
    value_name: str | None = None,
    date_order: str = "auto",
    sheet: str | None = None,
    encoding: str | None = None,
    feedback: Feedback = LOGGED,
) -> pd.DataFrame:
    """The file's rows, with their time in ``date``.

    With ``value_name``, each numeric column is a series, and they are stacked under that name.
    """
    table = read_table(path, dated_table(date_field), sheet, encoding, feedback)
    cells = time_cells(table.cells, date_field)
    times = stated_times(cells, date_order)
    if count := int(np.isnan(times.clock).sum()):
        feedback.warn(f"{counted(count, 'row')} with no date.")
    used = {cells.name, *(["time"] if key(cells.name) in ("date", "day") else [])}
    columns = {
        _named(name, table.units.get(name, ""), values): typed(values)
        for name, values in table.cells.items()
        if name not in used
    }
    result = pd.DataFrame(columns, index=table.cells.index).rename(columns={"date": "date_2"})
    result.insert(0, "date", written(times.clock, times.offset))
    return _stacked(result, table.cells, value_name) if value_name else result


def _named(name: str, unit: str, cells: pd.Series) -> str:
    """A column's name, with the unit that a row of units or a percent sign gave it."""
    unit = key(unit) or ("pct" if cells.str.endswith("%").any() else "")
    return f"{name}_{unit}" if unit and not name.endswith(unit) else name


def _stacked(table: pd.DataFrame, cells: pd.DataFrame, value_name: str) -> pd.DataFrame:
    kept = [name for name in table if table[name].dtype.kind != "f" or name == "site_id"]
    if len(kept) == table.shape[1] or value_name in [*kept, "series"]:
        raise SoilingError(
            f"No numeric columns can be stacked under '{value_name}'. Check SHEET and VALUE_NAME."
        )
    for name in set(kept) & set(cells) - {"date", "site_id"}:
        if pd.to_numeric(cells[name], errors="coerce").notna().mean() > 0.5:
            as_numbers(cells[name])  # a series with a stray word: say which
    return table.melt(kept, var_name="series", value_name=value_name)
