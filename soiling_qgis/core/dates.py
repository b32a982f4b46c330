"""Dates and times, in the ways that people and loggers write them."""

from __future__ import annotations

import datetime
import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import DATE_ORDERS, MONTHS
from .errors import SoilingError, check_choice
from .numbers import is_missing, plain_text

DAY = 86400
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_SPREADSHEET_EPOCH = 25569  # the serial number of 1970-01-01
# A stamp is split at its first colon. Each half has few distinct values, even in millions of rows.
_HEAD = re.compile(
    r"(?:[a-z]{3,9},? (?=\w+\W+\w+\W+\d{4}))?(\d{1,4}|[a-z]{3,9})([-/. ])\s*(\d{1,2}|[a-z]{3,9})"
    r"[-/., ]+(\d{4}|\d\d?)(?:[t, ]+(\d\d?))?"
)
_TAIL = re.compile(
    r"(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt)?(?:([+-])(\d\d?):?(\d\d)?)?"
)


class Times(NamedTuple):
    """A parsed column, in seconds since 1970; NaN where missing."""

    clock: np.ndarray  # as written, whatever the zone
    offset: np.ndarray  # ahead of UTC; NaN if the stamp names no zone
    order: str  # of day and month: "auto" if the column did not need one

    @property
    def days(self) -> np.ndarray:
        """The dates as written, in days since 1970."""
        return np.floor(self.clock / DAY)


def parse_times(cells: pd.Series, order: str = "auto", lenient: bool = False) -> Times:
    """Parse dates or time stamps. If ``01/02/2024`` could be either, ``order`` must say which.

    Other text is an error; with ``lenient`` it is NaN, and the caller must count it.

    >>> as_dates(parse_times(pd.Series(["31/01/2024", "1/2/2024 3:00 PM"])).days).tolist()
    [datetime.date(2024, 1, 31), datetime.date(2024, 2, 1)]
    """
    check_choice("DATE_ORDER", order, DATE_ORDERS)
    if not len(cells):
        return Times(np.empty(0), np.empty(0), order)
    if (clock := _plain_iso(cells)) is not None:
        return Times(clock, np.full(len(cells), np.nan), order)
    texts = [c if type(c) is str else "" if pd.isna(c) else str(c) for c in cells.tolist()]
    head_codes, heads = pd.factorize(np.array([t.partition(":")[0] for t in texts], dtype=object))
    tail_codes, tails = pd.factorize(np.array([t.partition(":")[2] for t in texts], dtype=object))
    day_first, month_first, hour, head_offset = np.array([_head(text) for text in heads]).T
    seconds, half_day, tail_offset = np.array([_tail(text) for text in tails]).T
    no_date = np.isinf(day_first) & np.isinf(month_first)
    unreadable = no_date[head_codes] | np.isinf(seconds)[tail_codes]
    day_first[no_date] = month_first[no_date] = seconds[np.isinf(seconds)] = np.nan
    if unreadable.any() and not lenient:
        raise SoilingError(
            f"Field '{cells.name}' has '{texts[unreadable.argmax()]}', which cannot be read as a "
            "date. Write dates as 2024-01-31 or 2024-01-31 13:00, or empty the cell."
        )
    order = _settle_order(day_first, month_first, order, heads, cells.name)
    hour, half_day = hour[head_codes], half_day[tail_codes]
    hour = np.where(np.isnan(half_day), hour, hour % 12 + half_day)
    start = (month_first if order == "mdy" else day_first)[head_codes]
    offset = np.fmax(head_offset[head_codes], tail_offset[tail_codes])
    return Times(start + hour * 3600 + seconds[tail_codes], offset, order)


def as_dates(days: ArrayLike) -> np.ndarray:
    """Days since 1970 as ``datetime.date``, or None."""
    days = np.asarray(days, dtype=float)
    dates = np.nan_to_num(days).astype(np.int64).astype("datetime64[D]").astype(object)
    return np.where(np.isnan(days), np.array(None), dates)


def as_stamps(seconds: np.ndarray) -> pd.DatetimeIndex:
    """Seconds since 1970 as pandas time stamps."""
    return pd.to_datetime(np.asarray(seconds, dtype=float), unit="s")


def day_number(year: int, month: int, day: int) -> int:
    """A date in days since 1970."""
    return datetime.date(year, month, day).toordinal() - _EPOCH


def _plain_iso(cells: pd.Series) -> np.ndarray | None:
    """The seconds of a column written wholly as 2024-01-31 13:00, which numpy parses quickly."""
    first = cells.iloc[0]
    if isinstance(first, str) and re.fullmatch(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d)?", first):
        texts = cells.tolist()
        with suppress(TypeError, ValueError):
            same_colons = "".join(texts).count(":") == first.count(":") * len(texts)
            if same_colons and set(map(len, texts)) == {len(first)}:
                return np.array(texts, "datetime64[s]").astype(float)
    return None


def _settle_order(
    day_first: np.ndarray, month_first: np.ndarray, order: str, heads: np.ndarray, name: object
) -> str:
    breaks = {"dmy": np.isinf(day_first), "mdy": np.isinf(month_first)}
    fitting = [key for key in breaks if not breaks[key].any() and order in ("auto", key)]
    differ = (day_first != month_first) & ~np.isnan(day_first)
    if not fitting:
        example = heads[breaks["dmy" if order == "auto" else order].argmax()]
        raise SoilingError(
            f"Field '{name}' does not keep to one order of day and month: see '{example}'. "
            "Check DATE_ORDER, or write the dates as 2024-01-31."
        )
    if len(fitting) == 2 and differ.any():
        raise SoilingError(
            f"In field '{name}', '{heads[differ.argmax()]}' could be day first or month first. "
            "Set DATE_ORDER to dmy or mdy, or write the dates as 2024-01-31."
        )
    return fitting[0] if len(fitting) == 1 else order


@lru_cache(maxsize=100_000)
def _head(text: str) -> tuple[float, float, float, float]:
    """The date's seconds if day first and if month first (infinite if not valid), hour, offset."""
    text = plain_text(text).lower()
    if is_missing(text):
        return np.nan, np.nan, 0, np.nan
    text = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)(?:\.0)?(?=$|[t ])", r"\1-\2-\3", text)
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        seconds = round((float(text.replace(",", ".")) - _SPREADSHEET_EPOCH) * DAY)
        return seconds, seconds, 0, np.nan
    if re.fullmatch(r"\d{9,10}(\.\d+)?", text):  # Unix time
        return float(text), float(text), 0, 0
    match = _HEAD.fullmatch(text)
    if not match or int(match[5] or 0) > 24:
        return np.inf, np.inf, 0, np.nan
    first, mark, second, third, hour = match.groups()
    if first.isdigit() and len(first) == 4:
        both = [_seconds(first, second, third)] * 2
    elif first.isalpha():
        both = [_seconds(third, first, second)] * 2
    elif second.isalpha() or mark == ".":
        both = [_seconds(third, second, first)] * 2
    else:
        both = [_seconds(third, second, first), _seconds(third, first, second)]
    return both[0], both[1], int(hour or 0), np.nan


def _seconds(year: str, month: str, day: str) -> float:
    try:
        full = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 70 else 1900)
        number = MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
        return day_number(full, number, int(day)) * DAY
    except ValueError:
        return np.inf


@lru_cache(maxsize=100_000)
def _tail(text: str) -> tuple[float, float, float]:
    """Seconds past the hour (infinite if not valid), 0 for AM or 12 for PM, and the offset."""
    if not text:
        return 0, np.nan, np.nan
    match = _TAIL.fullmatch(plain_text(text).lower())
    if not match or int(match[1]) > 59:
        return np.inf, np.nan, np.nan
    minute, second, half, utc, sign, hours, minutes = match.groups()
    offset = 0 if utc else np.nan
    if sign:
        offset = int(f"{sign}1") * (int(hours) * 3600 + int(minutes or 0) * 60)
    return int(minute) * 60 + int(second or 0), {"am": 0, "pm": 12}.get(half, np.nan), offset
