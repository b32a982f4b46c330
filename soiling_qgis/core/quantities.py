"""Weather quantities in whatever unit a field has them, converted to SI."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from .columns import key
from .errors import SoilingError, check_choice, counted
from .feedback import Feedback
from .numbers import as_numbers

# Unit -> how a field's name ends when it has that unit, and SI = offset + scale * value.
_UNITS: dict[str, dict[str, tuple[str, float, float]]] = {
    "RAIN_UNITS": {"mm": ("mm", 0, 1), "inch": ("in|inch|inches", 0, 25.4)},
    "WIND_UNITS": {
        "m/s": ("ms|m_s|mps", 0, 1),
        "km/h": ("kmh|km_h|kph", 0, 1 / 3.6),
        "mph": ("mph", 0, 0.44704),
        "knots": ("kt|kn|knots", 0, 1852 / 3600),
    },
    "TEMP_UNITS": {"C": ("c|degc", 0, 1), "F": ("f|degf", -160 / 9, 5 / 9), "K": ("k", -273.15, 1)},
}
# Values outside these are no-data codes or faults.
POSSIBLE = {
    "RAIN_UNITS": (0, 2000),
    "WIND_UNITS": (0, 120),
    "TEMP_UNITS": (-90, 70),
    "humidity": (0, 105),
    "direction": (0, 360),
    "irradiance": (-50, 2000),
    "particulates": (-20, 50_000),
}


def unit_of(name: str, parameter: str, given: str = "auto") -> str:
    """The unit ``given``, else the one that a field's name ends in. It is never guessed."""
    units = _UNITS[parameter]
    if check_choice(parameter, given, ["auto", *units]) != "auto":
        return given
    for unit, (endings, *_) in units.items():
        if re.search(f"(^|_)({endings})$", key(name)):
            return unit
    raise SoilingError(
        f"'{name}' does not state its unit. Set {parameter} to one of: {', '.join(units)}."
    )


def to_si(values: np.ndarray, parameter: str, unit: str) -> np.ndarray:
    """Millimetres, metres per second or degrees Celsius."""
    _, offset, scale = _UNITS[parameter][unit]
    return np.round(offset + scale * values, 6)


def quantity(cells: pd.Series, kind: str, feedback: Feedback, given: str = "auto") -> np.ndarray:
    """A column in SI. ``kind`` is a key of ``POSSIBLE``; what is not possible becomes NaN."""
    values = as_numbers(cells)
    if kind in _UNITS:
        values = to_si(values, kind, unit_of(str(cells.name), kind, given))
    if kind == "humidity" and 0 < np.nanmax(values, initial=0) <= 1.05:
        raise SoilingError(f"'{cells.name}' holds fractions. Give relative humidity in percent.")
    low, high = POSSIBLE[kind]
    impossible = (values < low) | (values > high)
    if impossible.any():
        feedback.warn(
            f"'{cells.name}' has {counted(int(impossible.sum()), 'impossible value')}, such as "
            f"{cells.iloc[impossible.argmax()]}; taken as missing."
        )
    return np.where(impossible, np.nan, values)
