"""The time of each row, from one column, a date and a time, or a column for each part."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.columns import chosen_column, column, find_column, key, labels
from ..core.dates import DAY, MARKED_TIME, Times, parse_times
from ..core.errors import SoilingError
from ..core.messages import Remedy
from ..core.options import DATE_ORDER
from .header import TableSpec
from .loggers import name_with_unit

TIME_NAMES = (
    *("timestamp", "datetime", "date_time", "time_stamp", "date", "time", "day"),
    *("tmstamp", "measured_on", "local_time", "datum", "fecha"),
    *("valid_time", "period_end", "yyyymmdd", "mess_datum"),  # ERA5, Solcast, KNMI and the DWD
)
# What our reader, pandas and OGR call a first column that has no header.
UNNAMED_FIRST = ("column_1", "unnamed_0", "field_1")
_QUALIFIED = re.compile(
    r"(timestamp|date_?time|time_stamp|date|time)_(utc|gmt|local|lst|[a-z]+[sd]t|[dmy_]{6,})"
)
_TIME_OF_DAY_NAME = re.compile(
    r"(local_)?(time|hour|hr|hhmm|hh_mm|uhrzeit|hora)"
    r"(_(of_day|ending|utc|gmt|cet|local|[a-z]{1,3}[sd]t|hh_?mm(_ss)?))?"
)
_ZONE_NAME = re.compile(r"utc|gmt|cet|lst|[ecmp][sd]t")
_CLOCK_FACE = re.compile(rf"\d\d?:\d\d|\d\d? ?[ap]m|^{MARKED_TIME}$", re.I)
_COUNT = re.compile(r"\d{1,4}(\.\d+)?$")
_SAMPLE_ROWS = 200

_DAY_OF_YEAR_NAMES = ("doy", "day_of_year", "julian_day", "jday")
_YEARS, _DAYS = range(1800, 2101), range(1, 32)


class Stamps(NamedTuple):
    """The rows' times, and where they came from."""

    times: Times
    cells: pd.Series  # the column with the dates, to quote in messages
    used: list[str]  # every column that went into the times


def _dated_table(date_field: str | None) -> TableSpec:
    """What the header of a table with dates looks like."""

    def is_header(keys: list[str]) -> bool:
        if sum(map(bool, keys)) < 2:
            return False
        if date_field:
            return key(date_field) in keys
        return bool(_date_names(keys) or _named_parts(keys))

    name = f"'{date_field}'" if date_field else "named date, time or timestamp"
    description = f"column {name}." + Remedy("Set {DATE_FIELD} to the column with the dates.")
    return TableSpec(description, is_header, holds=lambda rows: bool(date_parts(rows, date_field)))


def has_dates(table: pd.DataFrame) -> bool:
    """Whether ``read_stamps`` can find a table's dates without being told where they are."""
    return bool(_date_names(map(key, table.columns)) or date_parts(table, None))


def dated_headers(date_field: str | None) -> list[TableSpec]:
    """The headers to look for, in turn: one that names the dates, then one that leaves them blank.

    pandas writes the second kind for an index that has no name. Last comes a list of dates alone,
    such as a log of washes, since a line of a preamble may look like its header.
    """
    named = _dated_table(date_field)

    def stands_alone(keys: list[str]) -> bool:
        is_date = keys[:1] == [key(date_field)] if date_field else bool(_date_names(keys))
        return is_date and sum(map(bool, keys)) == 1

    lone = TableSpec(named.description, stands_alone)
    if date_field and key(date_field) not in UNNAMED_FIRST:
        return [named, lone]

    def starts_blank(keys: list[str]) -> bool:
        worded = [name for name in keys[1:] if re.search(r"[^\W\d_]", name)]
        all_are_words = len(worded) == sum(map(bool, keys))
        return bool(worded) and not keys[0] and all_are_words

    return [named, TableSpec(named.description, starts_blank), lone]


def read_stamps(
    table: pd.DataFrame,
    date_field: str | None = None,
    time_field: str | None = None,
    order: str = DATE_ORDER.default,
    lenient: bool = False,
) -> Stamps:
    """Each row's time. A column named like ``time_utc`` is in UTC.

    ``date_field`` and ``time_field`` name the columns of the date and of the time of day, where
    their usual names do not. ``order`` and ``lenient`` are those of ``parse_times``.

    >>> table = pd.DataFrame({"Year": 1970, "DOY": 2, "MST": [1230, 1300]})
    >>> read_stamps(table).times.clock.tolist() == [DAY + 12.5 * 3600, DAY + 13 * 3600]
    True
    """
    if parts := date_parts(table, date_field):
        stamps = Stamps(times_from_parts(table, parts, order, True), table[parts[-1]], parts)
    else:
        stamps = _dates(table, date_field, order, lenient)
    if time_field:
        stamps = _with_time_of_day(stamps, table, column(table, time_field), lenient)
    elif not np.nansum(stamps.times.clock % DAY):
        stamps = _with_any_time(stamps, table, chosen=bool(date_field), lenient=lenient)
    if any(re.search(r"(^|_)(utc|gmt)$", key(name)) for name in stamps.used):
        in_utc = stamps.times._replace(offset=np.nan_to_num(stamps.times.offset))
        return stamps._replace(times=in_utc)
    return stamps


def _date_names(keys: Iterable[str]) -> list[str]:
    """The keys that may hold dates, the likeliest first."""
    keys = list(keys)
    usual = [name for name in TIME_NAMES if name in keys]
    candidates = usual + [name for name in keys if _QUALIFIED.fullmatch(name)]
    return sorted(candidates, key=lambda name: not re.match("dat|fecha|time_?stamp", name))


def _dates(table: pd.DataFrame, date_field: str | None, order: str, lenient: bool) -> Stamps:
    if date_field and key(date_field) in UNNAMED_FIRST:
        cells = chosen_column(table, None, *UNNAMED_FIRST)
    else:
        usual = _date_names(map(key, table.columns))
        cells = chosen_column(table, date_field, *usual, *UNNAMED_FIRST)
    if cells is None:
        raise SoilingError(
            "No field is named date, time or timestamp." + Remedy("Set {DATE_FIELD}.")
        )
    stated = re.search("dd_mm|mm_dd", name_with_unit(cells))
    if order == "auto" and stated and "yy_mm" not in name_with_unit(cells):
        order = "dmy" if stated[0] == "dd_mm" else "mdy"
    return Stamps(parse_times(cells, order, lenient), cells, [cells.name])


def date_parts(table: pd.DataFrame, date_field: str | None) -> list[str]:
    """The columns that make up the date, if no single one has it."""
    parts = _part_columns(table)
    named = [key(date_field)] if date_field else _date_names(map(key, table.columns))
    return [] if set(named) - {"day", "time", *map(key, parts)} else parts


def _with_any_time(stamps: Stamps, table: pd.DataFrame, chosen: bool, lenient: bool) -> Stamps:
    """Add the time of day from a column named like one, or else from the one after the dates.

    The latter counts only where dates repeat, since it may be a day's sunrise or the like.
    """
    others = [name for name in table.columns if name not in stamps.used]
    after = max(map(list(table.columns).index, stamps.used)) + 1
    repeat = pd.Series(stamps.times.clock).dropna().duplicated().any()
    following = [name for name in table.columns[after : after + 1] if name in others and repeat]
    timed = [name for name in others if _TIME_OF_DAY_NAME.fullmatch(key(name))]
    zoned = [name for name in others if _ZONE_NAME.fullmatch(key(name))]
    for name in timed + zoned + following:
        sample = [text for text in labels(table[name].head(_SAMPLE_ROWS)) if text]
        if key(name) == "hr" and (plain_numbers(table[name]) > 24).any():
            continue  # relative humidity, in Spanish and French
        is_hour = name in following and (name in zoned or _runs_round_the_clock(table[name]))
        may_count = name in timed or is_hour
        if _mostly(sample, _CLOCK_FACE) or (may_count and _mostly(sample, _COUNT)):
            return _with_time_of_day(stamps, table, table[name], lenient)
        if not chosen and key(name) == "time" and _mostly(sample, re.compile(r".+\d:\d\d")):
            whole = parse_times(table[name], stamps.times.order, lenient)
            return Stamps(whole, table[name], [*stamps.used, name])
    return stamps


def _runs_round_the_clock(cells: pd.Series) -> bool:
    """Whether a column holds the hours of the day, each about as often as the others."""
    counts = pd.Series(plain_numbers(cells)).value_counts().sort_index()
    steps = set(np.diff(counts.index))
    covers_a_day = len(counts) >= 4 and steps == {24 / len(counts)} and counts.index[0] >= 0
    return covers_a_day and counts.index[-1] <= 24 and counts.min() >= counts.max() / 2


def _mostly(texts: list[str], pattern: re.Pattern) -> bool:
    return sum(bool(pattern.match(text)) for text in texts) > len(texts) / 2


def _with_time_of_day(
    stamps: Stamps, table: pd.DataFrame, cells: pd.Series, lenient: bool
) -> Stamps:
    codes, distinct = pd.factorize(labels(cells))
    used, minute = [*stamps.used, cells.name], None
    if any(map(_CLOCK_FACE.search, distinct)):
        texts = pd.Series(map(_on_first_day, distinct), name=cells.name, dtype=object)
        seconds, offsets = parse_times(texts, lenient=lenient)[:2]
    else:
        seconds = _counted_seconds(plain_numbers(pd.Series(distinct, dtype=object)), cells.name)
        offsets = np.full(len(distinct), np.nan)
        minute = find_column(table, "minute", "min", "minuto", "minutos")
    seconds, offsets = (np.append(values, np.nan)[codes] for values in (seconds, offsets))
    if minute:
        used.append(minute)
        seconds = seconds + 60 * plain_numbers(table[minute])
    clock = stamps.times.clock // DAY * DAY + seconds
    offsets = np.where(np.isnan(offsets), stamps.times.offset, offsets)
    return Stamps(Times(clock, offsets, stamps.times.order), stamps.cells, used)


def _on_first_day(text: str) -> str:
    """A time of day as a stamp of 1970-01-01. Spreadsheets put a date of their own before it."""
    time = re.sub(r"^\S*\d[-/.]\d+[-/.]\d+[ T]", "", text)
    time = re.sub(r"^(\d\d?)( ?[ap]m)", r"\1:00\2", time, flags=re.I)
    return f"1970-01-01 {time}"


def _counted_seconds(values: np.ndarray, name: object) -> np.ndarray:
    """Seconds from hours (13), hours and minutes (1330), or a share of the day (0.56)."""
    known = values[np.isfinite(values)]
    if len(known) and known.min() >= 0:
        if known.max() < 1:
            return np.round(values * DAY)
        if known.max() <= 24:
            return np.round(values * 3600)
        if known.max() <= 2400 and (known % 100 < 60).all():
            return values // 100 * 3600 + values % 100 * 60
    raise SoilingError(
        f"Field '{name}' does not hold times of day. Write them as 13:00, or rename the field."
    )


def _named_parts(keys: Sequence[str]) -> list[str]:
    """The keys that name the parts of a date in English, the year first; or none."""
    layouts = [["year", "month", "day"], *(["year", name] for name in _DAY_OF_YEAR_NAMES)]
    return next((names for names in layouts if set(names) <= set(keys)), [])


def _part_columns(table: pd.DataFrame) -> list[str]:
    """The columns of a date's parts. Three that stand side by side may have any names."""
    headers = {key(name): name for name in table.columns}
    if named := _named_parts(list(headers)):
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
