"""Finding the amounts of PM10 and PM2.5 in an inventory, and the unit that it states for them."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.columns import chosen_column, column, key
from ..core.errors import SettingNeeded, SoilingError, counted, listed
from ..core.feedback import Feedback
from ..core.fill_values import is_fill_value
from ..core.messages import Message, Remedy
from ..core.numbers import as_numbers, is_missing
from . import options
from .pollutants import (
    POLLUTANTS,
    is_named_as_pm,
    may_name_pollutants,
    mixes_pollutants,
    pollutant_column,
    pollutants_in,
)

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
_UNIT_PATTERN = rf"({'|'.join(_SPELLINGS)}|m[tg]|gg|long_tons?|tp[dh])(_\w+)?"

_UNITS = ("emissions_uom", "uom", "unit", "units", "unit_of_measure", "unitcode", "emission_unit")
_ENDING = rf"(_(in_)?{_UNIT_PATTERN})?"
_WIDE = {
    name: re.compile(rf"pm_?{size}(_pri)?(_emissions?)?{_ENDING}")
    for name, size in (("pm10", "10"), ("pm25", "2_?5"))
}
_AMOUNT = re.compile(rf"(total_?)?(emissions?|quantity|amount|releases?){_ENDING}|tons|tonnes")


def _short_tons(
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


class AmountFields(NamedTuple):
    """What the user says of an inventory's amounts. Columns that are not named are found."""

    pm10_field: str | None = None
    pm25_field: str | None = None
    pollutant_field: str | None = None
    amount_field: str | None = None
    amount_units: str = options.AMOUNT_UNITS.default  # each is a mass a year

    def may_name(self, name: str) -> bool:
        """Whether a column could hold amounts, their unit or their pollutant."""
        chosen = self.pm10_field, self.pm25_field, self.pollutant_field, self.amount_field
        if name in _UNITS or name in [key(field) for field in chosen if field]:
            return True
        usual = any(form.fullmatch(name) for form in (_AMOUNT, *_WIDE.values()))
        return usual or may_name_pollutants(name)

    def is_long(self, table: pd.DataFrame) -> bool:
        """Whether the table has a row per source and pollutant."""
        if self.pollutant_field or not self._wide_fields(table):
            return True
        return self._neutral_field() is not None and mixes_pollutants(table)

    def tons(
        self, table: pd.DataFrame, header_units: dict[str, str], feedback: Feedback
    ) -> pd.DataFrame:
        """Each row's ``pm10_tons`` and ``pm25_tons``, in short tons a year.

        ``header_units`` are those of a row under the file's header, by column.
        """
        tons = pd.DataFrame({f"{name}_tons": np.full(len(table), np.nan) for name in POLLUTANTS})
        is_long = self.is_long(table)
        if is_long:
            pollutants = pollutants_in(self._pollutant_names(table))
            fields = dict.fromkeys(POLLUTANTS, self._long_field(table))
        else:
            fields = self._wide_fields(table)
        for name, field in fields.items():
            rows = pollutants == name if is_long else np.ones(len(table), bool)
            cells = column(table, field)[rows]
            stated = _stated_unit(table[rows], str(cells.name), header_units, is_long)
            tons.loc[rows, f"{name}_tons"] = _short_tons(cells, stated, self.amount_units, feedback)
        if tons.isna().to_numpy().all():
            raise SoilingError(
                "No source has an amount of PM10 or PM2.5. Check the fields and the filter."
            )
        return tons

    def columns_in(self, table: pd.DataFrame) -> list[object]:
        """The columns that ``tons`` takes the amounts and their pollutants from."""
        if self.is_long(table):
            return [self._pollutant_names(table).name, self._long_field(table)]
        return list(self._wide_fields(table).values())

    def _wide_fields(self, table: pd.DataFrame) -> dict[str, str]:
        chosen = {"pm10": self.pm10_field, "pm25": self.pm25_field}
        fields = {name: chosen[name] or _named_like(table, _WIDE[name]) for name in POLLUTANTS}
        return {name: field for name, field in fields.items() if field}

    def _neutral_field(self) -> str | None:
        """A chosen PM field such as "emissions", which in a long table holds every pollutant."""
        chosen = (field for field in (self.pm10_field, self.pm25_field) if field)
        return next((field for field in chosen if not is_named_as_pm(field)), None)

    def _pollutant_names(self, table: pd.DataFrame) -> pd.Series:
        names = pollutant_column(table, self.pollutant_field)
        if names is None:
            raise SoilingError(
                "No field holds PM10 or PM2.5, or names the pollutant."
                + Remedy("Set {PM10_FIELD} or {POLLUTANT_FIELD}.")
            )
        return names

    def _long_field(self, table: pd.DataFrame) -> str:
        field = self.amount_field or self._neutral_field() or _named_like(table, _AMOUNT)
        if field is None:
            raise SoilingError(
                "No field is named as the emitted amounts." + Remedy("Set {AMOUNT_FIELD} to it.")
            )
        return field


USUAL_AMOUNTS = AmountFields()


def _named_like(table: pd.DataFrame, form: re.Pattern[str]) -> str | None:
    """A column whose name has that form; the one in tons, if there is a choice."""
    names = [name for name in table.columns if form.fullmatch(key(name))]
    return min(names, key=lambda name: not key(name).endswith("_tons"), default=None)


def _stated_unit(
    table: pd.DataFrame, field: str, header_units: dict[str, str], is_long: bool
) -> pd.Series | str:
    """A field's unit, from a column of units, its own name or the row under the header."""
    in_name = re.search(rf"(?:^|_)({_UNIT_PATTERN})$", key(field))
    own_unit = in_name[1] if in_name else header_units.get(field, "")
    units = chosen_column(table, None, *_UNITS)
    if units is None:
        return own_unit
    has_masses = any(re.fullmatch(_UNIT_PATTERN, key(unit)) for unit in units.unique())
    if is_long:
        return units if has_masses or not own_unit else own_unit
    # In a wide table, "unit" may be a boiler's name.
    return units if has_masses and not own_unit else own_unit
