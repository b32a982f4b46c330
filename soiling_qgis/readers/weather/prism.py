"""Daily time series from the PRISM Climate Group's Explorer, for one location or many."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ...core.columns import labels
from ...core.dates import DAY, parse_times
from ...core.quantities import quantity
from ..stated_places import place_of_rows
from ..table import Table
from .format import (
    KINDS,
    Format,
    Readings,
    WeatherSettings,
    mean_irradiance,
    named_by_place,
    refuse_months,
)

# The first word of a column's name -> our field. The rest of the name is its unit.
_FIELDS = {
    "ppt": "rain_mm",
    "tmean": "temp_c",
    "tmin": "temp_min_c",
    "tmax": "temp_max_c",
    "tdmean": "dew_point_c",
    "soltotal": "ghi_wm2",
}
_OTHER_COLUMNS = re.compile(r"date|name|longitude|latitude|elevation|vpdm(in|ax)|sol\w+|")


def _recognises(keys: list[str], preamble: str) -> bool:
    words = {name.partition("_")[0] for name in keys}
    all_known = all(map(_OTHER_COLUMNS.fullmatch, words - set(_FIELDS)))
    return "date" in keys and bool(words & set(_FIELDS)) and (all_known or "prism" in preamble)


def _read(table: Table, settings: WeatherSettings) -> Readings:
    cells = table.cells
    refuse_months(cells.date)
    lonlat = place_of_rows(cells, settings.feedback)
    stations = named_by_place(lonlat, "", table.name)
    if "name" in cells:
        names = labels(cells["name"])
        stations = np.where(pd.isna(names), stations, names)
    values = {}
    for name in cells:
        with_unit = f"{name} {table.units.get(name, '')}"
        word, _, unit = with_unit.replace("_", " ").partition(" ")
        field = _FIELDS.get(word)
        if field == "ghi_wm2":
            values[field] = mean_irradiance(cells[name], unit, DAY, settings.feedback)
        elif field:
            given = "auto" if unit.strip() else settings.units.get(KINDS[field], "auto")
            named = cells[name].rename(f"{word} {unit}".strip())
            values[field] = quantity(named, KINDS[field], settings.feedback, given)
    clock = parse_times(cells.date, settings.date_order).clock
    used = [name for name in cells if name.partition("_")[0] in _FIELDS]
    return Readings(stations, lonlat, clock, values, daily=True, columns=used)


FORMAT = Format("PRISM", _recognises, _read, end_mark="PRISM Time Series")
