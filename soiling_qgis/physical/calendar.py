"""The days of a record, and the dates of washes."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..core import MONTHS
from ..core.errors import SoilingError
from ..core.messages import Message
from ..weather.daily_records import DailyRecord

SLOTS = 366  # a place for every date of the year, 29 February among them
LEAP_SLOT = 59
_LEAP_YEAR = datetime.date(2000, 1, 1)
_EPOCH = datetime.date(1970, 1, 1)
_FIRST_SLOTS = np.cumsum([0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30])
_MONTH = (
    "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    "|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?"
)
_NAMED_DATE = re.compile(  # 24 Jun or June 24, either of which may have a year
    rf"(?<![\w-])(?P<day>\d\d?)[ .-]*(?P<month>{_MONTH})\b\.?(?:[ -](?P<year>\d{{4}})(?![\w-]))?"
    rf"|\b(?P<month_first>{_MONTH})\.? *(?P<then_day>\d\d?)(?![\w-])"
    r"(?:,? (?P<then_year>\d{4})(?![\w-]))?",
    re.IGNORECASE,
)
_EVERY = re.compile(r"(?:about )?every ([1-9]\d{0,2}) days?", re.IGNORECASE)


@dataclass(frozen=True)
class Calendar:
    """``length`` consecutive days from ``first_day``, which counts from 1970."""

    first_day: int
    length: int

    def __len__(self) -> int:
        return self.length

    @cached_property
    def dates(self) -> np.ndarray:
        return (self.first_day + np.arange(self.length)).astype("datetime64[D]")

    @cached_property
    def _months(self) -> np.ndarray:
        return self.dates.astype("datetime64[M]")

    @cached_property
    def month(self) -> np.ndarray:
        """Each day's month, from 0 for January."""
        return self._months.astype(int) % 12

    @cached_property
    def year(self) -> np.ndarray:
        return self._months.astype(int) // 12 + 1970

    @cached_property
    def slot(self) -> np.ndarray:
        """Each day's place in a leap year, so that a date has the same slot in every year."""
        days_into_month = (self.dates - self._months).astype(int)
        return _FIRST_SLOTS[self.month] + days_into_month

    @cached_property
    def days_into_year(self) -> np.ndarray:
        """Each day's place in its own year, from 0 for 1 January."""
        new_years_day = self.dates.astype("datetime64[Y]")
        return (self.dates - new_years_day).astype(int)

    @cached_property
    def month_length(self) -> np.ndarray:
        """The number of days in each day's month."""
        first = self._months.astype("datetime64[D]")
        first_of_next = (self._months + np.timedelta64(1, "M")).astype("datetime64[D]")
        return (first_of_next - first).astype(int)

    def monthly_means(self, values: np.ndarray, known: np.ndarray) -> np.ndarray:
        """The mean of the known values in each calendar month; NaN where there is none."""
        month = self.month[known]
        days = np.bincount(month, minlength=12)
        sums = np.bincount(month, weights=values[known], minlength=12)
        return sums / np.where(days, days, np.nan)


@lru_cache(maxsize=16)
def calendar_of(first_day: int, length: int) -> Calendar:
    """A ``Calendar`` that records of the same days share, since its months are slow to work out."""
    return Calendar(first_day, length)


def slot_text(slot: int) -> str:
    """A slot as month and day.

    >>> slot_text(60)
    '03-01'
    """
    return f"{_LEAP_YEAR + datetime.timedelta(int(slot)):%m-%d}"


@dataclass(frozen=True)
class Washes:
    """Washes on the same dates every year (``slots``), and on single ``days`` since 1970."""

    slots: tuple[int, ...] = ()
    days: tuple[int, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.slots or self.days)

    @classmethod
    def parse(cls, dates: str | datetime.date | Iterable[object] | None) -> Washes:
        """From dates such as ``06-15`` or ``15 Jun`` (every year) and ``2020-06-15`` (once).

        >>> Washes.parse("01-02, 1970-01-05")
        Washes(slots=(1,), days=(4,))
        >>> Washes.parse("2 Jan and February 1") == Washes.parse("01-02,02-01")
        True
        >>> Washes.parse("every 120 days").yearly_dates
        '01-01,05-03,09-01'
        """
        if isinstance(dates, str) and (every := _EVERY.fullmatch(dates.strip())):
            return cls._evenly(max(round(365 / int(every[1])), 1))
        if isinstance(dates, (str, datetime.date)):
            dates = _words(dates)
        slots, days = [], []
        for word in (_in_figures(str(date)) for date in (() if dates is None else dates)):
            if re.fullmatch(r"\d\d-\d\d", word):
                date = _date(f"{_LEAP_YEAR.year}-{word}", as_given=word)
                slots.append((date - _LEAP_YEAR).days)
            else:
                date = _date(word[:10], as_given=word)  # without any time of day
                days.append((date - _EPOCH).days)
        return cls(tuple(sorted(set(slots))), tuple(sorted(set(days))))

    @classmethod
    def _evenly(cls, count: int) -> Washes:
        days = np.linspace(0, 365, count, endpoint=False).round().astype(int)
        return cls(tuple(calendar_of(0, 365).slot[days].tolist()))

    @property
    def yearly_dates(self) -> str:
        """The ``slots`` as month and day, as in a plan's ``wash_dates``."""
        return ",".join(map(slot_text, self.slots))

    def on(self, calendar: Calendar) -> np.ndarray:
        """Whether each day has a wash."""
        every_year = np.isin(calendar.slot, self.slots)
        once = np.isin(calendar.dates.astype(int), self.days)
        return every_year | once

    def days_outside(self, record: DailyRecord) -> set[int]:
        """The single washes that fall before or after a rain record."""
        end = record.first_day + len(record.rain_mm)
        return {day for day in self.days if not record.first_day <= day < end}


def _words(dates: str | datetime.date) -> list[str]:
    if not isinstance(dates, str):
        return [str(dates)]
    return [word for word in re.findall(r"[^\s,;]+", _in_figures(dates)) if word != "and"]


def _in_figures(text: str) -> str:
    """The text with 24 Jun as 06-24, and 24 Jun 2020 as 2020-06-24."""

    def figures(date: re.Match) -> str:
        day, name, year = date["day"], date["month"], date["year"]
        if not day:
            name, day, year = date["month_first"], date["then_day"], date["then_year"]
        month = MONTHS.index(name[:3].lower()) + 1
        return f"{f'{year}-' if year else ''}{month:02}-{int(day):02}"

    return _NAMED_DATE.sub(figures, text)


def _date(text: str, as_given: str) -> datetime.date:
    try:
        return datetime.datetime.strptime(text, "%Y-%m-%d").date()
    except ValueError:
        raise SoilingError(
            Message(
                "{WASH_DATES} has '{}', which is no date. Give month and day, such as 06-15 or 15 "
                "Jun, for a wash every year, or 2020-06-15 for a single one.",
                as_given,
            )
        ) from None
