"""A plan's dates and money in words, and the months as the text that each yield tool takes.

It imports no numpy, since the panel uses it. All tools take percent, from January to December.
"""

from __future__ import annotations

import datetime
import statistics
from collections.abc import Sequence

from ..core import MONTHS

MOST_LISTED = 12
_A_PAUSE = 3  # a gap of over so many usual ones

# A tool, and what stands between two months. SAM's dialog is a grid of twelve rows, in which a
# pasted row would set January alone.
SEPARATORS = {"PVsyst": "\t", "SAM": "\n", "PVWatts API": "|"}


def amount(value: float, unit: str = "") -> str:
    """Money or energy, to three figures if it is large, since the loss is known no better.

    >>> amount(1_234_567, "USD"), amount(2.094)
    ('1,230,000 USD', '2.09')
    """
    figure = f"{float(f'{value:.3g}'):,.0f}" if abs(value) >= 100 else f"{value:.2f}"
    return f"{figure} {unit}".rstrip()


def _day_and_month(date: str) -> str:
    """A date such as 07-04 as "4 Jul"."""
    month, day = map(int, date.split("-"))
    return f"{day} {MONTHS[month - 1].title()}"


def when(dates: str) -> str:
    """Dates in rising order as a list; or if they are many, as their usual gap.

    >>> when("06-24,07-31")
    'on 24 Jun, 31 Jul'
    >>> when(",".join(f"{month:02}-{day:02}" for month in range(1, 13) for day in (1, 11, 21)))
    'about every 10 days'
    >>> when(",".join(f"{month:02}-{day:02}" for month in range(5, 10) for day in (1, 11, 21)))
    'about every 10 days from 1 May to 21 Sep'
    """
    listed = dates.split(",")
    if len(listed) <= MOST_LISTED:
        return f"on {', '.join(map(_day_and_month, listed))}"
    days = [datetime.date.fromisoformat(f"2000-{date}").toordinal() for date in listed]
    gaps = [later - earlier for earlier, later in zip([days[-1] - 366, *days], days)]
    longest, season = gaps.index(max(gaps)), ""
    if gaps[longest] > _A_PAUSE * statistics.median(gaps):
        season = f" from {_day_and_month(listed[longest])} to {_day_and_month(listed[longest - 1])}"
        del gaps[longest]
    return f"about every {statistics.mean(gaps):.0f} days{season}"


def form(tool: str, losses_pct: Sequence[float]) -> str:
    """The losses as one of the ``SEPARATORS``' tools takes them.

    >>> form("PVWatts API", [1, 2.5, 0.126])
    '1.00|2.50|0.13'
    """
    return SEPARATORS[tool].join(f"{loss:.2f}" for loss in losses_pct)
