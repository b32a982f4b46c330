"""EnergyPlus weather files: eight lines about the station, and then rows with no header."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ...core.dates import as_one_year, is_typical_year
from ...core.numbers import as_numbers
from ..stated_places import place
from ..table import Table
from .format import (
    HOUR,
    SI,
    Format,
    Readings,
    WeatherSettings,
    clock_from_parts,
    in_si,
    named_by_place,
    number,
    without_codes,
)
from .reported_rain import hourly_rain

_HEADER = """
    year month day hour minute source_flags dry_bulb dew_point humidity pressure
    extraterrestrial_horizontal extraterrestrial_normal infrared ghi dni dhi
    global_illuminance direct_illuminance diffuse_illuminance zenith_luminance
    wind_direction wind_speed sky_cover opaque_sky_cover visibility ceiling
    weather_observed weather_codes precipitable_water aerosol_depth snow_depth days_since_snow
    albedo rain_depth rain_hours
"""
_COLUMNS = _HEADER.split()
_FEWEST_COLUMNS = _COLUMNS.index("wind_speed") + 1  # older files stop short of the rain
# Our field -> its column, and that column's code for "missing".
_FIELDS = {
    "rain_mm": ("rain_depth", 999),
    "temp_c": ("dry_bulb", 99.9),
    "dew_point_c": ("dew_point", 99.9),
    "humidity_pct": ("humidity", 999),
    "wind_ms": ("wind_speed", 999),
    "wind_dir_deg": ("wind_direction", 999),
    "ghi_wm2": ("ghi", 9999),
    "dni_wm2": ("dni", 9999),
    "dhi_wm2": ("dhi", 9999),
}
_TYPICAL_SOURCE = re.compile(r"TMY|IWEC|CWEC|CSWD|SWERA|ISHRAE|IGDG|RMY|TRY|WYEC|\bMN\d|[Tt]ypical")


def implied_header(rows: list[list[str]]) -> list[str] | None:
    """The columns, if the last of a file's first rows is EPW data under a LOCATION line."""
    clock = ",".join(rows[-1][:5])
    is_data = len(rows[-1]) >= _FEWEST_COLUMNS and re.fullmatch(r"\d{4}(,\d\d?){4}", clock)
    return _COLUMNS if is_data and any(map(_is_location, rows)) else None


def _recognises(keys: list[str], preamble: str) -> bool:
    return keys[: len(_COLUMNS)] == _COLUMNS


def _read(table: Table, settings: WeatherSettings) -> Readings:
    location = next(filter(_is_location, table.preamble))
    _, city, _state, _country, source, wmo, latitude, longitude, zone = location[:9]
    cells = without_codes(table.cells, dict(_FIELDS.values()))
    names = {field: name for field, (name, _) in _FIELDS.items()}
    values = in_si(cells, names, SI, settings.feedback)
    hours = as_numbers(cells.rain_hours)
    values["rain_mm"] = hourly_rain(values["rain_mm"], hours, table.name, settings)
    clock = _step_starts(cells)
    typical = is_typical_year(clock, whole=False) or bool(_TYPICAL_SOURCE.search(source))
    lonlat = place(longitude, latitude)
    has_id = wmo.isdigit() and wmo.strip("09")
    return Readings(
        station=f"{city} {wmo}" if has_id else named_by_place(lonlat, "EPW", table.name),
        lonlat=lonlat,
        clock=as_one_year(clock) if typical else clock,
        values=values,
        daily=False,
        utc_offset=number(zone, "time zone") * HOUR,
        typical_year=typical,
        columns=names.values(),
    )


def _step_starts(cells: pd.DataFrame) -> np.ndarray:
    """Hour 1 runs from midnight. The minute, which ends a step, matters only for shorter steps."""
    hour_starts = clock_from_parts(cells, "year", "month", "day", "hour") - HOUR
    minutes = as_numbers(cells.minute)
    steps_an_hour = len(np.unique(minutes))
    if steps_an_hour == 1 or len(np.unique(hour_starts)) == len(hour_starts):
        return hour_starts
    return hour_starts + (minutes - np.nanmin(minutes)) * 60


def _is_location(row: list[str]) -> bool:
    return len(row) >= 9 and row[0].upper() == "LOCATION"


FORMAT = Format("EPW", _recognises, _read, end_mark="LOCATION$")
