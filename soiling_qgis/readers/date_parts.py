"""Dates that stand in several columns: a year, a month and a day, or a year and its day."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..core.columns import key
from ..core.dates import DAY, Times, parse_times

_DAY_OF_YEAR_NAMES = ("doy", "day_of_year", "julian_day", "jday")
_YEARS, _DAYS = range(1800, 2101), range(1, 32)


def named_parts(keys: Sequence[str]) -> list[str]:
    """The keys that name the parts of a date in English, the year first; or none."""
    layouts = [["year", "month", "day"], *(["year", name] for name in _DAY_OF_YEAR_NAMES)]
    return next((names for names in layouts if set(names) <= set(keys)), [])


def part_columns(table: pd.DataFrame) -> list[str]:
    """The columns of a date's parts. Three that stand side by side may have any names."""
    headers = {key(name): name for name in table.columns}
    if named := named_parts(list(headers)):
        return [headers[name] for name in named]
    first_rows = table.head(5)
    for at, name in enumerate(table.columns):
        if np.isin(plain_numbers(first_rows.iloc[:, at]), _YEARS).any():
            for names in (table.columns[at : at + 3], table.columns[max(at - 2, 0) : at + 1]):
                if len(names) == 3 and _hold_dates(table[names], name):
                    return list(names)
    return []


def times_from_parts(
    table: pd.DataFrame, names: Sequence[str], order: str = "auto", lenient: bool = False
) -> Times:
    """The midnights of the dates in the columns ``names``, as ``parse_times`` gives them."""
    parts = [plain_numbers(table[name]) for name in names]
    days_after = np.zeros(len(table))
    if len(parts) == 2:
        year, day = parts
        parts = [year, np.ones(len(table)), np.ones(len(table))]
        days_after = np.where((day >= 1) & (day <= 367), day - 1, np.nan)
    codes, distinct = pd.factorize(parts[0] * 1e8 + parts[1] * 1e4 + parts[2])
    texts = [f"{n // 10**8}/{n // 10**4 % 10**4}/{n % 10**4}" for n in distinct.astype(np.int64)]
    written = pd.Series([*texts, None], name=", ".join(map(str, names)), dtype=object)
    times = parse_times(written, order, lenient)
    return Times(times.clock[codes] + days_after * DAY, times.offset[codes], times.order)


def plain_numbers(cells: pd.Series) -> np.ndarray:
    """A column as floats, and NaN for any other text."""
    return pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, na_value=np.nan)


def _hold_dates(columns: pd.DataFrame, year: str) -> bool:
    dates = pd.DataFrame({name: plain_numbers(cells) for name, cells in columns.items()}).dropna()
    others = dates.drop(columns=year)
    if not (dates[year].isin(_YEARS).all() and np.isin(others, _DAYS).all()):
        return False
    dates = dates.drop_duplicates()
    months = [dates.groupby([year, name]).ngroups for name in others if others[name].max() <= 12]
    # A month has several days, where a monthly table has one value of anything.
    return any(len(dates) >= 2 * count or len(dates) == 1 for count in months)
