"""Emitted masses, in whatever unit an inventory has them, as short tons a year."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ..core.columns import key
from ..core.errors import SettingNeeded, counted, listed
from ..core.feedback import Feedback
from ..core.messages import Message, Remedy
from ..core.numbers import as_numbers, is_missing
from ..core.screening import is_fill_value
from . import options

_KG_IN_A_POUND = 0.45359237
_KG_IN_A_SHORT_TON = 2000 * _KG_IN_A_POUND
_KG = {"short_ton": _KG_IN_A_SHORT_TON, "tonne": 1000.0, "kg": 1.0, "lb": _KG_IN_A_POUND}
# How a unit is written -> its kilograms. "MT" and "Mg" each have two meanings, so they are asked.
_SPELLINGS = {
    r"(short_|us_)?tons?|tpy": _KG["short_ton"],
    r"t|tonnes?|metric_ton(ne)?s?|tonnen|toneladas?|tpa": _KG["tonne"],
    r"kgs?|kilogram(me)?s?": _KG["kg"],
    r"lbs?|pounds?": _KG["lb"],
    r"kt|kilotonnes?": 1e6,
    r"g|gram(me)?s?": 0.001,
}
_A_YEAR = r"(_(per_)?(y|yr|year|a|an|annum|jahr|año)(_1)?)?"
# Any mass, known or not, with whatever follows it.
UNIT_PATTERN = rf"({'|'.join(_SPELLINGS)}|m[tg]|gg|long_tons?|tp[dh])(_\w+)?"


def short_tons(
    cells: pd.Series, stated: pd.Series | str, given: str, feedback: Feedback
) -> np.ndarray:
    """A column of amounts in short tons; NaN, with a counted warning, at fill values.

    ``stated`` is the unit that the table states, for the whole column or for each row. ``given``
    is ``short_ton``, ``tonne``, ``kg`` or ``lb`` and wins, or is ``auto``. With neither, the
    amounts are taken as short tons, and a warning says so.
    """
    amounts = as_numbers(cells)
    fills = (amounts < 0) | is_fill_value(amounts, ambiguous=False)
    if fills.any():
        count = counted(
            int(fills.sum()), "negative amount or fill value", "negative or fill values"
        )
        feedback.warn(
            f"'{cells.name}' has {count}, such as {amounts[fills][0]:g}; taken as missing."
        )
    amounts = np.where(fills, np.nan, amounts)

    units = pd.Series(stated, index=cells.index, dtype=object).fillna("").map(str)
    used = units[np.isfinite(amounts)].unique().tolist()
    kilograms = _kilograms(used, str(cells.name), given, feedback)
    return amounts * (units.map(kilograms).to_numpy(float) / _KG_IN_A_SHORT_TON)


def _kilograms(units: list[str], name: str, given: str, feedback: Feedback) -> dict[str, float]:
    """The kilograms that each of a column's stated units is taken as."""
    known = {unit: _size(unit) for unit in units}
    choices = ", ".join(_KG)
    if options.AMOUNT_UNITS.check(given) != "auto":
        if others := [unit for unit, size in known.items() if size not in (None, _KG[given])]:
            feedback.warn(
                Message(
                    "'{}' is taken as {}, by {AMOUNT_UNITS}, although the table says {}.",
                    name,
                    given,
                    listed(others),
                )
            )
        return dict.fromkeys(units, _KG[given])

    if units and all(is_missing(unit.strip()) for unit in units):
        feedback.warn(
            f"'{name}' does not state its unit, and is taken as short tons a year."
            + Remedy("If it is not, set {AMOUNT_UNITS} to one of: {}.", choices)
        )
        return dict.fromkeys(units, _KG_IN_A_SHORT_TON)
    if unknown := [f"'{unit}'" for unit, size in known.items() if size is None]:
        raise SettingNeeded(
            f"The unit {listed(unknown)} of '{name}' is no known mass a year."
            + Remedy(
                "If every amount is a year's, in one unit, set {AMOUNT_UNITS} to one of: {}.",
                choices,
            )
            + " Else convert them."
        )
    return {unit: size for unit, size in known.items() if size is not None}


def _size(unit: str) -> float | None:
    for spelling, kilograms in _SPELLINGS.items():
        if re.fullmatch(f"({spelling}){_A_YEAR}", key(unit)):
            return kilograms
    return None
