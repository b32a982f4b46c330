"""Readings that are no measurements. They go before anything is averaged, and are counted."""

from __future__ import annotations

from collections import Counter

import numpy as np
import pandas as pd

from ...core.columns import labels
from ...core.errors import SoilingError, counted
from ...core.feedback import Feedback
from ...core.fill_values import is_fill_value
from ...core.numbers import as_numbers, not_numbers
from ...core.quantities import POSSIBLE, stated_unit, to_si, unit_of, warn_of_overruled_unit
from ...readers.loggers import name_with_unit

_SMALLEST_CODE = 99
# A code such as 999 is a fill value only if it is this many times the bulk of the column's values.
_BEYOND = 1.25
# Many quantities really reach 99 to 99.99, so those codes must stand out farther.
_BEYOND_IF_LIKELY = 5
_SAMPLE = 20_000


def fill_values(values: np.ndarray) -> np.ndarray:
    """True where a value is a fill code that lies clear of the column's other values.

    That second test spares columns in any unit, such as currents in mA, which do reach 6999.

    >>> fill_values(np.array([40, -7999, 41, 999])).tolist()
    [False, True, False, True]
    >>> fill_values(np.array([940, 999, 1010])).tolist()
    [False, False, False]
    """
    coded = np.abs(values) >= _SMALLEST_CODE
    large = values[coded]  # loggers write each code with either sign
    coded[coded] = is_fill_value(large, False) | is_fill_value(-np.abs(large), False)
    if not coded.any():
        return coded
    others = values[~coded & ~np.isnan(values)]
    likely = (values > 0) & (values < 100)
    if not len(others):
        return coded & ~likely
    stride = len(others) // _SAMPLE + 1
    low, high = np.percentile(others[::stride], [1, 99])
    margin = np.where(likely, _BEYOND_IF_LIKELY, _BEYOND)
    far_above = values > margin * max(high, 0)
    far_below = values < margin * min(low, 0)
    return coded & (far_above | far_below)


class Screen:
    """Turns columns into numbers, a part of the table at a time, and counts what it drops."""

    def __init__(self, feedback: Feedback) -> None:
        self._feedback = feedback
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, str] = {}

    def parsed(self, cells: pd.Series) -> np.ndarray:
        """A column as floats. Text such as ``ERR`` is missing."""
        try:
            return as_numbers(cells)
        except SoilingError:
            wrong = not_numbers(cells)
            self.count(f"with no number in '{cells.name}'", cells, wrong)
            readable = cells.mask(wrong)
            readable.attrs = cells.attrs
            return as_numbers(readable)

    def numbers(self, cells: pd.Series) -> np.ndarray:
        """As ``parsed``, and fill values are missing too."""
        return self.without_fills(self.parsed(cells), cells)

    def without_fills(self, values: np.ndarray, cells: pd.Series) -> np.ndarray:
        """The ``values`` of the column ``cells``, with NaN for its fill values."""
        return self._without(values, fill_values(values), "a fill value", cells)

    def within(self, values: np.ndarray, low: float, high: float, cells: pd.Series) -> np.ndarray:
        """The ``values`` of the column ``cells``, with NaN outside the limits."""
        return self._without(values, (values < low) | (values > high), "an impossible value", cells)

    def quantity(
        self,
        cells: pd.Series,
        kind: str,
        unit: str = "auto",
        limits: tuple[float, float] | None = None,
    ) -> np.ndarray:
        """A weather column in SI. ``kind`` is a key of ``POSSIBLE``, which ``limits`` overrule."""
        values = self.numbers(cells)
        if kind.endswith("_UNITS"):
            name = name_with_unit(cells)
            unit = unit_of(name, kind, unit)
            warn_of_overruled_unit(cells.name, stated_unit(name, kind), unit, kind, self._feedback)
            values = to_si(values, kind, unit)
        if kind == "humidity" and 0 < np.nanmax(values, initial=0) <= 1.05:
            raise SoilingError(
                f"'{cells.name}' holds fractions. Give relative humidity in percent."
            )
        low, high = limits or POSSIBLE[kind]
        return self.within(values, low, high, cells)

    def count(self, what: str, cells: pd.Series, wrong: np.ndarray) -> None:
        """Count the ``wrong`` rows under a phrase such as "with no site id"."""
        if wrong.any():
            self._counts[what] += int(wrong.sum())
            first = cells.iloc[[int(wrong.argmax())]]
            self._examples.setdefault(what, labels(first)[0] or "")

    def take_messages(self) -> list[str]:
        """A phrase for each count so far. The counts then start again."""
        messages = [
            f"{counted(count, 'row')} {what}, such as '{self._examples[what]}'"
            for what, count in self._counts.items()
        ]
        self._counts.clear()
        return messages

    def _without(
        self, values: np.ndarray, wrong: np.ndarray, what: str, cells: pd.Series
    ) -> np.ndarray:
        self.count(f"with {what} in '{cells.name}'", cells, wrong)
        return np.where(wrong, np.nan, values) if wrong.any() else values
