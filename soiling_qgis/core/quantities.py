"""Weather quantities in whatever unit a field has them, converted to SI."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from .columns import key
from .errors import SoilingError, counted
from .feedback import Feedback
from .fill_values import is_fill_value, is_rain_fill
from .messages import ParameterId, Remedy
from .numbers import as_numbers
from .options import RAIN_UNITS, TEMP_UNITS, WIND_UNITS

# Unit -> how a field's name ends when it has that unit, and SI = offset + scale * value.
_UNITS: dict[str, dict[str, tuple[str, float, float]]] = {
    "RAIN_UNITS": {
        "tenths": ("(?:0_1|1_10)_?mm|tenths?(?:_of)?(?:_a)?(?:_mm|_millimet(?:er|re)s?)?", 0, 0.1),
        "mm": ("mm|millimet(?:er|re)s?|(?:kg|l)_m_?2", 0, 1),
        "inch": ("in|inch|inches", 0, 25.4),
        "m": ("m|met(?:er|re)s", 0, 1000),
        "cm": ("cm|centimet(?:er|re)s?", 0, 10),  # obeyed where a file states it, but not offered
    },
    "WIND_UNITS": {
        "m/s": ("ms|m_s|mps", 0, 1),
        "km/h": ("kmh|km_h|kph|km_hr", 0, 1 / 3.6),
        "mph": ("mph|mp_h", 0, 0.44704),
        "knots": ("kt|kts|kn|knots", 0, 1852 / 3600),
    },
    "TEMP_UNITS": {
        "C": ("c|degc|celsius", 0, 1),
        "F": ("f|degf|fahrenheit", -160 / 9, 5 / 9),
        "K": ("k|kelvin", -273.15, 1),
    },
}
_OFFERED = {choice.name: choice for choice in (RAIN_UNITS, WIND_UNITS, TEMP_UNITS)}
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
_MAGNUS_B, _MAGNUS_C = 17.62, 243.12  # the second in °C


def stated_unit(name: str, parameter: str) -> str | None:
    """The unit that a field's name ends in, among the choices of ``parameter``."""
    for unit, (endings, *_) in _UNITS[parameter].items():
        if re.search(f"(^|_)({endings})$", key(name)):
            return unit
    return None


def without_unit(name: str, parameter: str) -> str:
    """A header's key, less the unit that it ends in."""
    unit = stated_unit(name, parameter)
    return re.sub(f"(^|_)({_UNITS[parameter][unit][0]})$", "", name) if unit else name


def warn_of_overruled_unit(
    name: object, stated: str | None, used: str, parameter: str, feedback: Feedback
) -> None:
    """Name the conflict, if the user's choice is not the unit that the file states."""
    if stated and stated != used:
        feedback.warn(
            f"The file gives '{name}' in {stated}, but it is read in {used}."
            + Remedy("If the file is right, set {} to auto.", ParameterId(parameter))
        )


def unit_of(name: str, parameter: str, given: str = "auto") -> str:
    """The unit ``given``, else the one that a field's name ends in. It is never guessed."""
    _, *units = _OFFERED[parameter].words
    if _OFFERED[parameter].check(given) != "auto":
        return given
    if unit := stated_unit(name, parameter):
        return unit
    raise SoilingError(
        f"'{name}' does not state its unit."
        + Remedy("Set {} to one of: {}.", ParameterId(parameter), ", ".join(units))
    )


def to_si(values: np.ndarray, parameter: str, unit: str) -> np.ndarray:
    """Millimetres, metres per second or degrees Celsius."""
    _, offset, scale = _UNITS[parameter][unit]
    return np.round(offset + scale * values, 6)


def quantity(cells: pd.Series, kind: str, feedback: Feedback, given: str = "auto") -> np.ndarray:
    """A column in SI. Fill values and what is not possible become NaN, with a counted warning.

    ``kind`` is a key of ``POSSIBLE``, and ``given`` the column's unit if its name lacks one.
    """
    written = as_numbers(cells)
    values = written
    if kind in _UNITS:
        name = str(cells.name)
        unit = unit_of(name, kind, given)
        warn_of_overruled_unit(name, stated_unit(name, kind), unit, kind, feedback)
        values = to_si(written, kind, unit)
    unusable = is_unusable(written, values, kind)
    values = np.where(unusable, np.nan, values)
    if kind == "humidity" and 0 < np.nanmax(values, initial=0) <= 1.05:
        raise SoilingError(f"'{cells.name}' holds fractions. Give relative humidity in percent.")
    if unusable.any():
        count = counted(int(unusable.sum()), "impossible value")
        feedback.warn(
            f"'{cells.name}' has {count}, such as {cells.iloc[unusable.argmax()]}; "
            "taken as missing."
        )
    return values


def is_unusable(written: np.ndarray, in_si: np.ndarray, kind: str) -> np.ndarray:
    """True where a reading is a fill value as ``written``, or is not possible ``in_si``."""
    low, high = POSSIBLE[kind]
    if kind == "RAIN_UNITS":
        return (in_si < low) | (in_si > high) | is_rain_fill(written)
    # A humidity of 99 or an irradiance of 999 is an ordinary reading, however often it recurs.
    nines_may_be_codes = kind not in ("humidity", "direction", "irradiance")
    unusable = (in_si < low) | (in_si > high) | is_fill_value(written, nines_may_be_codes)
    if kind == "WIND_UNITS":
        unusable |= np.isin(np.round(in_si, 2), (99, 99.9, 99.99))
    return unusable


def humidity_from_dew_point(temp_c: np.ndarray, dew_point_c: np.ndarray) -> np.ndarray:
    """Relative humidity over water in percent, at most 100, from two temperatures in °C.

    This is the Magnus formula, with the coefficients of the WMO's Guide No. 8.

    >>> humidity_from_dew_point(np.array([20.0, 8.0]), np.array([10.0, 8.0])).round(1).tolist()
    [52.6, 100.0]
    """
    saturated = _MAGNUS_B * temp_c / (_MAGNUS_C + temp_c)
    actual = _MAGNUS_B * dew_point_c / (_MAGNUS_C + dew_point_c)
    return np.minimum(100 * np.exp(actual - saturated), 100)
