"""A table in no published format, such as a plant's own station: by usual or chosen fields."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ...core.columns import chosen_column, column, flags, key, labels
from ...core.dates import DAY, Times, time_step
from ...core.errors import listed
from ...core.quantities import quantity
from ...core.screening import without_flagged
from ...core.typical_year import as_one_year, is_typical_year
from ..stamps import dated_table, read_stamps
from ..table import Table
from .format import (
    KINDS,
    Readings,
    WeatherSettings,
    mean_irradiance,
    named_by_place,
    place_in_text,
    place_of_rows,
    preamble_text,
    refuse_months,
)

# Our field -> the parameter that chooses its column, and its usual names before any unit.
_FIELDS = {
    "rain_mm": ("RAIN_FIELD", "rain|rainfall|precipitation|precip|prcp|ppt"),
    "temp_c": ("TEMP_FIELD", "temp|temperature|air_temp|air_temperature|tavg|tmean"),
    "temp_min_c": ("", "temp_min|tmin"),
    "temp_max_c": ("", "temp_max|tmax"),
    "dew_point_c": ("DEW_POINT_FIELD", "dew_?point|tdmean"),
    "humidity_pct": ("HUMIDITY_FIELD", "humidity|relative_humidity|rh"),
    "wind_ms": ("WIND_FIELD", "wind|wind_speed"),
    "gust_ms": ("GUST_FIELD", "gust|wind_gust"),
    "wind_dir_deg": ("DIRECTION_FIELD", "wind_dir|wind_direction"),
    "ghi_wm2": ("GHI_FIELD", "ghi|insolation"),
    "dni_wm2": ("", "dni"),
    "dhi_wm2": ("", "dhi"),
}
_SUNLIGHT_UNIT = r"(?:w|wh|kwh|mj|kj)_?m_?2(?:_day)?"
_UNIT = (
    r"(_(mm|in|inch|inches|(deg_?|degrees_)?[cfk]|pct|deg|degrees|m_?s|mps|km_?h|kph|mph|kt|kn"
    rf"|knots|{_SUNLIGHT_UNIT}))?"
)
_USUAL = {field: re.compile(f"({names}){_UNIT}") for field, (_, names) in _FIELDS.items()}
_STATION_NAMES = ("station_id", "station", "site_id", "site", "location_id", "name")
_NOT_WEATHER = {"DATE_FIELD", "TIME_FIELD", "STATION_FIELD"}


def what_is_missing(settings: WeatherSettings) -> str:
    """For a file that no format recognises; it completes "has no …"."""
    if settings.fields:
        chosen = listed((f"{name} '{given}'" for name, given in settings.fields.items()), 20)
        return f"header with dates and {chosen}. Check those, and set DATE_FIELD if it is unset."
    return (
        "header of a known weather format. Download it as CSV; or set DATE_FIELD, and RAIN_FIELD "
        "or another of the fields, to its columns."
    )


def recognises(keys: list[str], settings: WeatherSettings) -> bool:
    """Whether a header has the chosen fields, a date, and some weather."""
    chosen = settings.fields
    if not {key(name) for name in chosen.values()} <= set(keys):
        return False
    dated = dated_table(chosen.get("DATE_FIELD")).is_header(keys)
    usual = any(pattern.fullmatch(name) for pattern in _USUAL.values() for name in keys)
    return dated and (usual or bool(set(chosen) - _NOT_WEATHER))


def read(table: Table, settings: WeatherSettings) -> Readings:
    """The table's weather. A unit must end its column's name, stand under it, or be given."""
    cells = table.cells
    clock, offset, _ = _times(cells, settings)
    step = time_step(clock)
    daily = not step < DAY
    values, used = {}, []
    for field, (parameter, _) in _FIELDS.items():
        if settings.rain_only and field not in ("rain_mm", "ghi_wm2"):
            continue
        usual = next(filter(_USUAL[field].fullmatch, cells.columns), None)
        if name := settings.fields.get(parameter, usual):
            own = without_flagged(cells, column(cells, name), settings.feedback)
            used.append(f"'{own.name}' as {field}")
            with_unit = own.rename(f"{own.name} {table.units.get(own.name, '')}".strip())
            values[field] = _converted(with_unit, KINDS[field], DAY if daily else step, settings)
    settings.feedback.info(f"{table.name}: reading {listed(used, len(used))}.")
    lonlat = place_of_rows(cells, otherwise=place_in_text(preamble_text(table)))
    ids = chosen_column(cells, settings.fields.get("STATION_FIELD"), *_STATION_NAMES)
    marked = "typical_year" in cells and bool(flags(cells.typical_year).all())
    typical = marked or is_typical_year(clock)
    return Readings(
        station=named_by_place(lonlat, "", table.name) if ids is None else labels(ids),
        lonlat=lonlat,
        clock=as_one_year(clock) if typical else clock,
        values=values,
        daily=daily,
        utc_offset=offset,
        typical_year=typical,
    )


def _times(cells: pd.DataFrame, settings: WeatherSettings) -> Times:
    chosen = settings.fields.get("DATE_FIELD")
    dates = chosen_column(cells, chosen, "date")
    if dates is not None and key(dates.name) != "year":
        refuse_months(dates)
    return read_stamps(cells, chosen, settings.fields.get("TIME_FIELD"), settings.date_order).times


def _converted(cells: pd.Series, kind: str, step: float, settings: WeatherSettings) -> np.ndarray:
    if kind == "irradiance":
        unit = re.search(rf"_({_SUNLIGHT_UNIT})$", key(cells.name))
        return mean_irradiance(cells, unit[1] if unit else "", step, settings.feedback)
    return quantity(cells, kind, settings.feedback, settings.units.get(kind, "auto"))
