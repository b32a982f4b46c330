"""Dates and times, in the ways that people and loggers write them, as numbers.

Seconds, days and months all count from the start of 1970. A typical meteorological year, whose
months come from different calendar years, is moved into ``_TYPICAL_YEAR``.
"""

from __future__ import annotations

import datetime
import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .date_order import UNREADABLE, WrittenDate, days_in_order, settle_order, written_date
from .errors import SoilingError
from .numbers import is_missing, plain_text
from .options import DATE_ORDER

DAY = 86400
YEAR_DAYS = 365
MEAN_YEAR_DAYS = 365.25  # with the leap days
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_SPREADSHEET_EPOCH = 25569  # the serial number of 1970-01-01
_ISO_DATE = re.compile(r"[12][0-9]{3}-[0-9]{2}-[0-9]{2}")
_ISO_STAMP = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d)?")
# 20240131, then perhaps a time with no colons: T1300, 130000, or PVGIS's :1300.
_COMPACT = re.compile(
    r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:[t:_ ]?([0-2]\d)([0-5]\d)?([0-5]\d)?)?(?:\.0)?"
    r"(z|[+-]\d{4})?",
    re.I,
)
_DATE_AND_HOUR = re.compile(r"(.{6,}?)(?:t|,? +|,)(\d\d?)")
# A time with no colon that is marked as one: 1300 UTC, 13Z or 13h00.
MARKED_TIME = r"(\d\d?)(?=\d* ?(?:utc|gmt|z)$|h)h?([0-5]\d)? ?(utc|gmt|z)?"
_DATE_AND_MARKED_TIME = re.compile(rf"(.{{6,}}?)(?:t|,? +|,){MARKED_TIME}")
_AFTER_THE_HOUR = re.compile(
    r"(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt)?(?:([+-])(\d\d?):?(\d\d)?)?"
)

_TYPICAL_YEAR = 1990  # a year with no leap day, and the one that pvlib gives typical years
_TYPICAL_START = (datetime.date(_TYPICAL_YEAR, 1, 1).toordinal() - _EPOCH) * DAY
_TYPICAL_LENGTH = 365 * DAY


class Times(NamedTuple):
    """A parsed column, in seconds since 1970; NaN where missing."""

    clock: np.ndarray  # as written, whatever the zone
    offset: np.ndarray  # ahead of UTC; NaN if the stamp names no zone
    order: str  # of day, month and year: "auto" if the column did not need one

    @property
    def days(self) -> np.ndarray:
        """The dates as written, in days since 1970."""
        return np.floor(self.clock / DAY)


def parse_times(cells: pd.Series, order: str = DATE_ORDER.default, lenient: bool = False) -> Times:
    """Parse a column of dates or time stamps.

    ``order`` is ``dmy``, ``mdy`` or ``ymd``, and decides every date that could be read in more
    than one way. With ``auto`` the column must settle it, or the error asks for it. Text that is
    no date is an error; with ``lenient`` it is NaN, and the caller must count it.

    >>> as_dates(parse_times(pd.Series(["31/01/2024", "1/2/2024 3:00 PM"])).days).tolist()
    [datetime.date(2024, 1, 31), datetime.date(2024, 2, 1)]
    """
    DATE_ORDER.check(order)
    if (clock := _without_parsing(cells)) is not None:
        return Times(clock, np.full(len(cells), np.nan), order)
    if pd.api.types.infer_dtype(cells) not in ("string", "integer", "floating"):
        return _parsed(cells, order, lenient)

    # Every station of a long table has the same dates, so each is parsed only once.
    codes, distinct = pd.factorize(cells.to_numpy())
    if (clock := _from_iso_dates(distinct.tolist())) is not None:
        return Times(np.append(clock, np.nan)[codes], np.full(len(cells), np.nan), order)
    once_each = pd.Series([*distinct.tolist(), None], name=cells.name, dtype=object)  # None is -1
    times = _parsed(once_each, order, lenient)
    return Times(times.clock[codes], times.offset[codes], times.order)


def _parsed(cells: pd.Series, order: str, lenient: bool) -> Times:
    """As ``parse_times``, for dates in any form."""
    # A stamp is split at its first colon. Each half has few distinct values, even in millions of
    # rows, so only those are parsed.
    texts = _as_texts(cells)
    head_codes, heads = _factorized([text.partition(":")[0] for text in texts])
    tail_codes, tails = _factorized([text.partition(":")[2] for text in texts])
    dates, hours, head_offsets = zip(*map(_head, heads))
    seconds, half_day, tail_offsets = np.array([_tail(text) for text in tails]).T

    no_date = np.array([date is UNREADABLE for date in dates])
    unreadable = no_date[head_codes] | np.isinf(seconds)[tail_codes]
    if unreadable.any() and not lenient:
        raise SoilingError(
            f"Field '{cells.name}' has '{texts[unreadable.argmax()]}', which cannot be read as a "
            "date. Write dates as 2024-01-31 or 2024-01-31 13:00, or empty the cell."
        )
    order = settle_order(dates, order, cells.name)

    start = np.round(days_in_order(dates, order) * DAY)[head_codes]
    hour, half_day = np.array(hours)[head_codes], half_day[tail_codes]
    hour = np.where(np.isnan(half_day), hour, hour % 12 + half_day)
    clock = np.where(unreadable, np.nan, start + np.round(hour * 3600) + seconds[tail_codes])
    offset = np.fmax(np.array(head_offsets)[head_codes], tail_offsets[tail_codes])
    return Times(clock, offset, order)


def as_dates(days: ArrayLike) -> np.ndarray:
    """Days since 1970 as ``datetime.date``, or None."""
    days = np.asarray(days, dtype=float)
    codes, distinct = pd.factorize(days.ravel())
    dates = distinct.astype(np.int64).astype("datetime64[D]").astype(object)
    return np.append(dates, np.array([None]))[codes].reshape(days.shape)


def as_stamps(seconds: np.ndarray) -> pd.DatetimeIndex:
    """Seconds since 1970 as pandas time stamps."""
    return pd.to_datetime(np.asarray(seconds, dtype=float), unit="s")


def day_number(year: int, month: int, day: int) -> int:
    """A date in days since 1970."""
    return datetime.date(year, month, day).toordinal() - _EPOCH


def time_step(clock: np.ndarray) -> float:
    """The usual seconds between stamps, in any order; NaN if there are fewer than two.

    >>> time_step(np.array([0, 3600, 7200, 7200, 86400, np.nan]))
    3600.0
    """
    gaps = np.sort(np.diff(np.unique(clock[np.isfinite(clock)])))
    return float(gaps[(len(gaps) - 1) // 2]) if len(gaps) else np.nan


def _without_parsing(cells: pd.Series) -> np.ndarray | None:
    """The seconds of a column that pandas or numpy can convert whole, which is far quicker."""
    if not len(cells) or (pd.isna(cells.iloc[0]) and cells.isna().all()):
        return np.full(len(cells), np.nan)
    if pd.api.types.is_datetime64_dtype(cells):
        stamps = cells.to_numpy().astype("datetime64[s]")
        return np.where(np.isnat(stamps), np.nan, stamps.astype(float))
    first = cells.iloc[0]
    if type(first) is datetime.date and set(map(type, cells)) <= {datetime.date, type(None)}:
        codes, dates = pd.factorize(cells)
        days = [date.toordinal() - _EPOCH for date in dates]
        return DAY * np.array([*days, np.nan])[codes]
    if isinstance(first, str) and _ISO_STAMP.fullmatch(first):
        texts = cells.tolist()
        with suppress(TypeError, ValueError):
            same_colons = "".join(texts).count(":") == first.count(":") * len(texts)
            if same_colons and set(map(len, texts)) == {len(first)}:
                return np.array(texts, "datetime64[s]").astype(float)
    return None


def _from_iso_dates(cells: list) -> np.ndarray | None:
    """The seconds of cells that are all valid dates such as 2024-01-31; else None."""
    with suppress(TypeError, ValueError):
        if all(map(_ISO_DATE.fullmatch, cells)):
            return np.array(cells, "datetime64[D]").astype(float) * DAY
    return None


def _factorized(texts: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Each text's place among the distinct ones, and those."""
    return pd.factorize(np.array(texts, dtype=object))


def _as_texts(cells: pd.Series) -> list[str]:
    """The cells as text, with any such as 20240131T1300 written out."""
    texts = [cell if type(cell) is str else _as_text(cell) for cell in cells.tolist()]
    return [_written_out(text) if text[:8].isdigit() else text for text in texts]


def _as_text(cell: object) -> str:
    return "" if pd.isna(cell) else str(cell)


@lru_cache(maxsize=100_000)
def _written_out(text: str) -> str:
    match = _COMPACT.fullmatch(text.strip())
    if not match:
        return text
    year, month, day, hour, minute, second = (part or "00" for part in match.groups()[:6])
    zone = match[7] or ""
    return f"{year}-{month}-{day} {hour}:{minute}:{second}{zone}"


@lru_cache(maxsize=100_000)
def _head(text: str) -> tuple[WrittenDate, float, float]:
    """What stands before a stamp's first colon: the date, the hour, and any offset from UTC."""
    text = plain_text(text).lower()
    if is_missing(text):
        return WrittenDate.certain(text, np.nan), 0, np.nan
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        days = float(text.replace(",", ".")) - _SPREADSHEET_EPOCH
        return WrittenDate.certain(text, days), 0, np.nan
    if re.fullmatch(r"\d{9,10}(\.\d+)?", text):  # Unix time
        return WrittenDate.certain(text, float(text) / DAY), 0, 0
    split = _DATE_AND_HOUR.fullmatch(text)
    if split and int(split[2]) <= 24 and (date := written_date(split[1])) is not UNREADABLE:
        return date, int(split[2]), np.nan
    split = _DATE_AND_MARKED_TIME.fullmatch(text)
    if split and int(split[2]) <= 24:
        hour = int(split[2]) + int(split[3] or 0) / 60
        return written_date(split[1]), hour, 0 if split[4] else np.nan
    return written_date(text), 0, np.nan


@lru_cache(maxsize=100_000)
def _tail(text: str) -> tuple[float, float, float]:
    """Seconds past the hour (infinite if not valid), 0 for AM or 12 for PM, and the offset."""
    if not text:
        return 0, np.nan, np.nan
    match = _AFTER_THE_HOUR.fullmatch(plain_text(text).lower())
    if not match or int(match[1]) > 59:
        return np.inf, np.nan, np.nan
    minute, second, half, utc, sign, hours, minutes = match.groups()
    offset = 0 if utc else np.nan
    if sign:
        size = int(hours) * 3600 + int(minutes or 0) * 60
        offset = -size if sign == "-" else size
    past_the_hour = int(minute) * 60 + int(second or 0)
    half_day = {"am": 0, "pm": 12}.get(half, np.nan)
    return past_the_hour, half_day, offset


def month_of(days: object) -> np.ndarray:
    """The month in which each day lies.

    >>> month_of([30, 31, 365]).tolist()
    [0, 1, 12]
    """
    dates = np.asarray(days, np.int64).astype("datetime64[D]")
    return dates.astype("datetime64[M]").astype(np.int64)


def first_day(months: object) -> np.ndarray:
    """The day on which each month begins.

    >>> first_day([0, 1, 12]).tolist()
    [0, 31, 365]
    """
    dates = np.asarray(months, np.int64).astype("datetime64[M]")
    return dates.astype("datetime64[D]").astype(np.int64)


def is_typical_year(clock: np.ndarray, whole: bool = True) -> bool:
    """Whether stamps, in seconds since 1970, are calendar months picked from several years.

    With ``whole`` all twelve must be there, from at least three years, so that a real record with
    gaps does not pass. Leave it off for a format that holds either one year or a typical one.
    """
    months = np.unique(_months(clock[np.isfinite(clock)]).astype(int))  # since 1970
    years = set(months // 12)
    each_once = len(set(months % 12)) == len(months)
    consecutive = bool((np.diff(months) == 1).all())
    enough = len(months) == 12 and len(years) >= 3 if whole else len(years) >= 2
    return each_once and not consecutive and enough


def as_one_year(clock: np.ndarray, shift: float = 0) -> np.ndarray:
    """Stamps moved to the same dates of ``_TYPICAL_YEAR``, and NaN on 29 February.

    ``shift`` is then added, in seconds. What it pushes past one end comes in at the other.
    """
    months = _months(np.nan_to_num(clock))
    into_month = clock - months.astype("datetime64[s]").astype(float)
    month_of_year = months.astype(int) % 12
    moved_months = np.datetime64(f"{_TYPICAL_YEAR}-01") + month_of_year.astype("timedelta64[M]")
    moved = moved_months.astype("datetime64[s]").astype(float) + into_month
    leap_day = (month_of_year == 1) & (into_month >= 28 * DAY)
    return np.where(
        leap_day, np.nan, _TYPICAL_START + (moved + shift - _TYPICAL_START) % _TYPICAL_LENGTH
    )


def _months(clock: np.ndarray) -> np.ndarray:
    return clock.astype(np.int64).astype("datetime64[s]").astype("datetime64[M]")
