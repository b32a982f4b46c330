"""Options that a user may set, each with its one default and its one set of bounds.

A subject lists its options in its own ``options`` module. The library takes its defaults and its
checks from there, and so do the QGIS dialogs, so the two cannot drift apart. Those modules import
no numpy, because the dialogs must load without it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from . import LIGHT_RAIN_MM
from .errors import SoilingError, check_choice
from .messages import ParameterId

Default = TypeVar("Default")
Given = TypeVar("Given", bound="float | None")


@dataclass(frozen=True)
class Option(Generic[Default]):
    """An option with no bounds, such as a check box or a text. ``name`` is its parameter's id."""

    name: str
    default: Default


@dataclass(frozen=True)
class Number(Option[Default]):
    """A number within bounds. A default of None lets it stay empty.

    >>> Number("TILT", default=None, minimum=0, maximum=90).check(95)
    Traceback (most recent call last):
    soiling_qgis.core.errors.SoilingError: TILT is 95. Give a number from 0 to 90.
    """

    minimum: float = -math.inf
    maximum: float = math.inf
    integer: bool = False
    above_minimum: bool = False  # whether the minimum itself is refused, as 0 is for a length

    def check(self, value: Given) -> Given:
        """Return ``value`` if it is within the bounds, or is None where that is the default."""
        if value is None and self.default is None:
            return value
        if value is None or not self._allows(value):
            shown = "empty" if value is None else f"{value:g}"
            raise SoilingError(ParameterId(self.name) + f" is {shown}. Give {self._wanted()}.")
        return value

    def _allows(self, value: float) -> bool:
        if not math.isfinite(value) or (self.integer and value % 1):
            return False
        if self.above_minimum and value == self.minimum:
            return False
        return self.minimum <= value <= self.maximum

    def _wanted(self) -> str:
        kind = "a whole number" if self.integer else "a number"
        has_minimum, has_maximum = math.isfinite(self.minimum), math.isfinite(self.maximum)
        if self.above_minimum:
            limit = f", up to {self.maximum:,}" if has_maximum else ""
            return f"{kind} above {self.minimum:,}{limit}"
        if has_minimum and has_maximum:
            return f"{kind} from {self.minimum:,} to {self.maximum:,}"
        if has_minimum:
            return f"{kind} of at least {self.minimum:,}"
        return f"{kind} of at most {self.maximum:,}" if has_maximum else kind


@dataclass(frozen=True)
class Choice(Option[Default]):
    """One of some words; or several of them, if the default is a tuple."""

    words: Sequence[str]

    def check(self, word: str) -> str:
        """Return ``word`` if it is one of the choices."""
        return check_choice(ParameterId(self.name), word, self.words)


# The options that every subject shares.
SEED = Number("SEED", default=2023, minimum=0, integer=True)
FIELD = Option("FIELD", default="ratio_pct")
UNITS = Choice(
    "UNITS", default="auto", words=("auto", "ratio", "ratio_pct", "loss", "loss_pct", "other")
)
DATE_ORDER = Choice("DATE_ORDER", default="auto", words=("auto", "dmy", "mdy", "ymd"))
RAIN_UNITS = Choice("RAIN_UNITS", default="auto", words=("auto", "mm", "inch", "m", "tenths"))
RAIN_KIND = Choice(
    "RAIN_KIND",
    default="auto",
    words=("auto", "depth", "rate", "running_total", "since_midnight"),
)
RAIN_MM = Number("RAIN_MM", default=LIGHT_RAIN_MM, minimum=0)
RAIN_MAX_KM = Number("MAX_KM", default=200.0, minimum=0)  # from a site to the rain of its model
WIND_UNITS = Choice("WIND_UNITS", default="auto", words=("auto", "m/s", "km/h", "mph", "knots"))
TEMP_UNITS = Choice("TEMP_UNITS", default="auto", words=("auto", "C", "F", "K"))
