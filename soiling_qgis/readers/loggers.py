"""What data loggers add to a column's name: its unit and its processing, as in ``Rain_mm_Tot``."""

from __future__ import annotations

import re

import pandas as pd

from ..core.columns import chosen_column, key

_PROCESSING = re.compile(r"_(avg|tot|smp|s_wvt|mean|sum|total)(?=_|$)")
_SPELT_OUT = {
    "meters_second": "m_s",
    "miles_hour": "mph",
    "kilometers_hour": "km_h",
    "ts": "",
    "rn": "",
}
_UNIT = re.compile(
    r"(_(m?a|amps?|pct|mm|in|inch(es)?|h|hr|hour|mmh|mmhr|deg|degc|degf|[cfk]|ms|m|s|km|kmh|mph|kt"
    r"|knots|[km]?wh?|[km]?j|k?wh?m2|m2|2|day|[uμ]g|[uμ]gm3|m3|3))*"
)


def sensor_column(table: pd.DataFrame, given: str | None, *usual: str) -> pd.Series | None:
    """As ``chosen_column``, but a usual name may be followed by a unit, and by ``Avg`` or ``Tot``.

    >>> sensor_column(pd.DataFrame({"POA_Avg (W/m²)": [900]}), None, "poa").name
    'POA_Avg (W/m²)'
    """
    exact = chosen_column(table, given, *usual)
    if exact is not None:
        return exact
    for wanted in usual:
        for name in table.columns:
            plain = _PROCESSING.sub("", key(name))
            if plain.startswith(wanted) and _UNIT.fullmatch(plain[len(wanted) :]):
                return table[name]
    return None


def unit_in_header(cells: pd.Series) -> str:
    """The key of what the file's row of units says of a column; empty if nothing."""
    unit = key(cells.attrs.get("units", {}).get(key(cells.name), ""))
    return _SPELT_OUT.get(unit, unit)


def name_with_unit(cells: pd.Series) -> str:
    """A column's name in a form that ends in its unit, if the file states one anywhere.

    >>> name_with_unit(pd.Series([0.0], name="Rain_mm_Tot"))
    'rain_mm'
    """
    plain, unit = _PROCESSING.sub("", key(cells.name)), unit_in_header(cells)
    return f"{plain}_{unit}" if unit and not plain.endswith(f"_{unit}") else plain
