"""Which part of a written date is the day, which the month, and which the year.

pandas and dateutil decide that cell by cell, and quietly try another order where the stated one
fails. Here one order must fit the whole column.
"""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from dateutil.parser import parserinfo  # type: ignore[import-untyped]

from .errors import SoilingError
from .messages import Remedy

_ORDERS = ("dmy", "mdy", "ymd")
_EPOCH = datetime.date(1970, 1, 1)
_WORDS = parserinfo()  # English names of months and weekdays, whatever the computer's locale
_THREE_PARTS = re.compile(
    r"(\d{1,4}|[a-z]{3,9})([-/. ])\s*(\d{1,2}|[a-z]{3,9})[-/., ]+(\d{4}|\d\d?)\.?"
)
_DAYS_IN_A_RUN = 7  # so many days in a row show which part of a date counts the days


class WrittenDate(NamedTuple):
    """A date's readings, in days since 1970. An order that does not fit it gives infinity."""

    text: str
    dmy: float
    mdy: float
    ymd: float
    style: str  # "-", "/", "." or " " between numbers, "name" with a month's name, else ""

    @classmethod
    def certain(cls, text: str, days: float) -> WrittenDate:
        """A date that every order reads alike."""
        return cls(text, days, days, days, "")


UNREADABLE = WrittenDate.certain("", np.nan)


@lru_cache(maxsize=100_000)
def written_date(text: str) -> WrittenDate:
    """The readings of a date in lower case, or ``UNREADABLE`` if it has none."""
    bare = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", _without_weekday(text))
    match = _THREE_PARTS.fullmatch(re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", bare))
    if not match:
        return UNREADABLE
    first, mark, second, third = match.groups()
    day_first, year_first = _days(third, second, first), _days(first, second, third)
    if first.isalpha():
        date = WrittenDate.certain(text, _days(third, first, second))
    elif len(first) == 4:
        date = WrittenDate.certain(text, year_first)
    elif second.isalpha() and len(third) == 4:
        date = WrittenDate.certain(text, day_first)
    elif second.isalpha():
        date = WrittenDate(text, day_first, day_first, year_first, "name")
    else:
        date = WrittenDate(text, day_first, _days(third, first, second), year_first, mark)
    return UNREADABLE if min(date.dmy, date.mdy, date.ymd) == np.inf else date


def days_in_order(dates: Sequence[WrittenDate], order: str) -> np.ndarray:
    """The days since 1970, in an order that ``settle_order`` has returned."""
    reading = "dmy" if order == "auto" else order
    return np.array([getattr(date, reading) for date in dates], dtype=float)


def settle_order(dates: Sequence[WrittenDate], given: str, field: object) -> str:
    """The order to read a column in: the one ``given``, else the only one that its dates allow.

    It stays ``auto`` where every order reads the column alike.
    """
    dates = [date for date in dates if date.style]
    if not dates:
        return given
    allowed = _ORDERS if given == "auto" else (given,)
    days = {order: days_in_order(dates, order) for order in allowed}
    fitting = {order: days[order] for order in allowed if np.isfinite(days[order]).all()}
    if not fitting:
        misfit = dates[np.isinf(days[allowed[0]]).argmax()]
        raise SoilingError(
            f"Field '{field}' does not keep to one order of day and month: see '{misfit.text}'."
            + Remedy("Check {DATE_ORDER}, or write the dates as 2024-01-31.")
        )
    styles = {date.style for date in dates}
    if styles <= {".", "name"} and "dmy" in fitting:
        fitting.pop("mdy", None)  # with dots, or a name in the middle, the day is first
    if "ymd" in fitting and len(fitting) > 1:
        fitting = _settle_the_year(fitting, styles)
    order, *others = fitting
    for other in others:
        if len(differing := np.flatnonzero(fitting[order] != fitting[other])):
            raise _left_open(field, dates[differing[0]], list(fitting))
    return "auto" if others and order == "dmy" else order


def _settle_the_year(readings: dict[str, np.ndarray], styles: set[str]) -> dict[str, np.ndarray]:
    """Where years have two digits, drop the orders that the column as a whole makes unlikely."""
    year_first = readings["ymd"]
    year_last = {order: days for order, days in readings.items() if order != "ymd"}
    runs = {order for order, days in readings.items() if _is_daily(days)}
    if runs == {"ymd"}:
        return {"ymd": year_first}
    if runs and "ymd" not in runs:
        return year_last
    # People write the year last, except in dates with dashes. That custom decides only if it also
    # puts the column's dates closer together.
    gain = np.ptp(year_first) - min(np.ptp(days) for days in year_last.values())
    customary = gain >= 0 if styles == {"name"} else gain > 0 and "-" not in styles
    return year_last if customary else readings


def _is_daily(days: np.ndarray) -> bool:
    distinct = np.unique(days)
    return len(distinct) >= _DAYS_IN_A_RUN and bool(np.median(np.diff(distinct)) == 1)


def _left_open(field: object, date: WrittenDate, orders: list[str]) -> SoilingError:
    words = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
    readings = " or ".join(words[order] for order in orders)
    return SoilingError(
        f"In field '{field}', '{date.text}' could be {readings}."
        + Remedy("Set {DATE_ORDER} to {}, or write the dates as 2024-01-31.", " or ".join(orders))
    )


def _without_weekday(text: str) -> str:
    word, _, rest = text.partition(" ")
    return text if _WORDS.weekday(word.rstrip(",.")) is None else rest


def _days(year: str, month: str, day: str) -> float:
    """Days since 1970, or infinity if these parts make no date."""
    is_year = year.isdigit() and len(year) in (2, 4)
    is_day = day.isdigit() and len(day) <= 2
    if not (is_year and is_day):
        return np.inf
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    number = _WORDS.month(month[:3]) if month.isalpha() else int(month)
    try:
        return (datetime.date(century + int(year), number or 0, int(day)) - _EPOCH).days
    except ValueError:
        return np.inf
