"""Seasons that the user defines, by months or by dates."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from ...core import MONTHS
from ...core.dates import parse_times
from ...core.errors import SoilingError
from ...core.messages import Message
from ...core.months import month_of

DayTest = Callable[[np.ndarray], np.ndarray]  # True on the day numbers that lie in a season

ALL = "all"
_PRESETS = {
    "quarters": "Dec-Feb=12-2; Mar-May=3-5; Jun-Aug=6-8; Sep-Nov=9-11",
    "brahma2022": "winter=1-2; pre-monsoon=3-5; SW monsoon=6-10; post-monsoon=11-12; "
    "non-monsoon=11-5",
}
_MONTHS_FROM_JANUARY = {
    **{str(position + 1): position for position in range(12)},
    **{name: position for position, name in enumerate(MONTHS)},
}
_HOW = (
    f"Give {' or '.join(_PRESETS)}, or seasons such as "
    "'dry=11-2; wet=3-10' or 'dusty=2018-10-15..2019-03-20'."
)


def parse_seasons(text: str) -> dict[str, DayTest]:
    """Each season's test of day numbers. Ranges include both ends, and seasons may overlap.

    >>> parse_seasons("dry=Nov-Feb,7")["dry"](np.array([0, 100, 190])).tolist()
    [True, False, True]
    """
    definitions = _PRESETS.get(text.strip().lower(), text)
    seasons: dict[str, DayTest] = {}
    for definition in filter(str.strip, definitions.split(";")):
        name, _, ranges = map(str.strip, re.split("([=:]|$)", definition, maxsplit=1))
        if not (name and ranges) or name in (ALL, *seasons):
            raise SoilingError(
                Message(
                    "{SEASONS} has '{}', which is not a new season. {}", definition.strip(), _HOW
                )
            )
        seasons[name] = _any_range(ranges)
    return seasons


def _any_range(text: str) -> DayTest:
    tests = [_range(piece.strip()) for piece in text.lower().split(",")]
    return lambda days: np.any([test(days) for test in tests], axis=0)


def _range(text: str) -> DayTest:
    if ".." in text:
        ends = pd.Series(text.split("..", 1), name="SEASONS")
        first_day, last_day = parse_times(ends).days
        if first_day <= last_day:
            return lambda days: (days >= first_day) & (days <= last_day)

    words = [word.strip().lstrip("0")[:3] for word in re.split("[-–]", text)]
    if len(words) > 2 or not all(word in _MONTHS_FROM_JANUARY for word in words):
        raise SoilingError(
            Message("{SEASONS} has '{}', which is not a range of months or dates. {}", text, _HOW)
        )
    first = _MONTHS_FROM_JANUARY[words[0]]
    last = _MONTHS_FROM_JANUARY[words[-1]]
    further_months = (last - first) % 12  # the range may run past December
    return lambda days: (month_of(days) - first) % 12 <= further_months
