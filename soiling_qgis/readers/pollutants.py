"""Telling PM10 and PM2.5 from the other pollutants in a table, and reading them in µg/m³."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd
from pandas.api.types import is_string_dtype

from ..core.columns import column, key
from ..core.errors import counted, listed
from ..core.feedback import Feedback
from ..core.fill_values import is_fill_value
from ..core.numbers import as_numbers, is_missing
from ..core.quantities import POSSIBLE

POLLUTANTS = {"pm10": "PM10", "pm25": "PM2.5"}

_SIZES = {"pm10": r"10(_0)?", "pm25": r"2_?5"}
_EEA_CODES = {"pm10": 5, "pm25": 6001}
_EPA_CODES = {"pm10": 81102, "pm25": 88101}
# The whole of the dust. Parts of it, such as PM10-FIL, PM10-2.5 or lead in PM10, do not match.
_NAMES = {
    name: re.compile(
        rf"((fine_)?particulate_matter_)?pm_?{size}(_(pri|primary(_filt_cond)?|total|mass))?|"
        rf"(pm_?{size}_)?particulate_matter_{size}_?([uμ]m|microns|micromet(er|re)s)(_aerosol)?|"
        rf".*_vocabulary_aq_pollutant_{_EEA_CODES[name]}|{_EPA_CODES[name]}"
    )
    for name, size in _SIZES.items()
}
_NAMES_POLLUTANTS = re.compile(
    r"(air_?)?(pollutant|parameter|param|species?|component|substance|variable|polluant|"
    r"contaminante|schadstoff|komponente)(_?(id|code|cd|name|desc|description))?"
)
# An air quality index names its worst pollutant, which says nothing of a row's values.
_NAMES_THE_WORST = re.compile(r"main|dominant|prominent|primary|worst|critical|defining")

_PER_CUBIC_METRE = r"_?(per_)?(m_?3|cubic_met(er|re))"
# How a unit is written -> its size in µg/m³. The "â" is what a wrong encoding makes of "µ".
_UNITS = {
    re.compile(rf"(^|_)({mass}){_PER_CUBIC_METRE}"): size
    for mass, size in (("â?[uμ]g|micrograms?", 1), ("mg|milligrams?", 1000), ("ng", 0.001))
}
_OFF_SCALE = (999, 999.9, 999.99)  # the top of many instruments' range, and a fill value too


def pollutants_in(cells: pd.Series) -> np.ndarray:
    """Each cell as ``pm10``, ``pm25``, or "" for any other pollutant.

    >>> pollutants_in(pd.Series(["PM2.5", "PM10-PRI", "PM10-FIL", "Pb in PM10"])).tolist()
    ['pm25', 'pm10', '', '']
    """
    codes, distinct = pd.factorize(cells)
    pollutants = [
        next((name for name, form in _NAMES.items() if form.fullmatch(key(cell))), "")
        for cell in distinct
    ]
    return np.array([*pollutants, ""], dtype=object)[codes]


def may_name_pollutants(header: object) -> bool:
    """Whether a header is one that long tables give to their column of pollutants."""
    return bool(_NAMES_POLLUTANTS.fullmatch(key(header)))


def pollutant_column(table: pd.DataFrame, given: str | None = None) -> pd.Series | None:
    """The column that names each row's pollutant, if the table is long.

    Of several, as a code and a description, it is the one that names PM on the most rows. Failing
    a usual header, any column of text will do if it names PM.
    """
    if given:
        return column(table, given)
    candidates = [table[name] for name in table.columns if may_name_pollutants(name)]
    if not any(map(_rows_of_pm, candidates)):
        candidates += [
            cells
            for name, cells in table.items()
            if is_string_dtype(cells.dtype)
            and not _NAMES_THE_WORST.search(key(name))
            and _rows_of_pm(cells)
        ]
    return max(candidates, key=_rows_of_pm, default=None)


def mixes_pollutants(table: pd.DataFrame) -> bool:
    """Whether a table says that its rows are of particular pollutants."""
    names = pollutant_column(table)
    return names is not None and (_rows_of_pm(names) > 0 or names.nunique() > 1)


def _rows_of_pm(cells: pd.Series) -> int:
    return int((pollutants_in(cells) != "").sum())


def is_named_as_pm(header: str) -> bool:
    """Whether a header itself says PM10 or PM2.5, as those of a wide table do."""
    return bool(re.search(r"pm_?(10|2_?5)", key(header)))


def stated_size(text: object) -> float | None:
    """The µg/m³ in the unit that a cell or a header states, if it states one.

    >>> stated_size("PM10 (µg/m³)"), stated_size("mg.m-3"), stated_size("ppm")
    (1, 1000, None)
    """
    return next((size for unit, size in _UNITS.items() if unit.search(key(text))), None)


def concentrations(
    cells: pd.Series, feedback: Feedback, units: pd.Series | None = None
) -> np.ndarray:
    """A column in µg/m³; NaN, with a counted warning, at fill values and in other units.

    ``units`` gives each row's unit. Where it does not, the unit is that in the column's name, or
    else µg/m³. Slightly negative readings stay, since they offset an instrument's noise.
    """
    written = as_numbers(cells)
    sizes = np.full(len(cells), stated_size(cells.name) or 1.0, dtype=float)
    if units is not None:
        sizes = _row_sizes(units, sizes, feedback)
    values = written * sizes

    lowest, highest = POSSIBLE["particulates"]
    fills = is_fill_value(written) | np.isin(np.round(written, 2), _OFF_SCALE)
    fills |= (values < lowest) | (values > highest)
    if fills.any():
        feedback.warn(
            f"'{cells.name}' has {counted(int(fills.sum()), 'fill value')}, such as "
            f"{written[fills][0]:g}; taken as missing."
        )
    return np.where(fills, np.nan, values)


def _row_sizes(units: pd.Series, otherwise: np.ndarray, feedback: Feedback) -> np.ndarray:
    codes, distinct = pd.factorize(units)
    empty = np.array([*(is_missing(str(unit).strip()) for unit in distinct), True])[codes]
    stated = np.array([*(stated_size(unit) or np.nan for unit in distinct), np.nan])[codes]
    unknown = np.isnan(stated) & ~empty
    if unknown.any():
        feedback.warn(
            f"{counted(int(unknown.sum()), 'value')} in a unit that is no mass per cubic metre "
            f"({listed(units[unknown].unique())}); taken as missing."
        )
    return np.where(empty, otherwise, stated)
