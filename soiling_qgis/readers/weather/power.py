"""NASA POWER's daily and hourly CSV. Its units depend on the request, and stand in its header."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ...core.columns import find_column
from ...core.dates import DAY
from ...core.errors import SoilingError
from ...core.feedback import Feedback
from ...core.numbers import as_numbers
from ...core.quantities import quantity
from ..stated_places import place_of_rows
from ..table import Table
from ..time_stamps import times_from_parts
from .format import (
    HOUR,
    KINDS,
    SI,
    Format,
    Readings,
    WeatherSettings,
    mean_irradiance,
    named_by_place,
    without_codes,
)

# Each field's parameters, in order of preference.
_NAMES = {
    "rain_mm": ("prectotcorr", "prectot", "imerg_prectot"),
    "temp_c": ("t2m",),
    "temp_min_c": ("t2m_min",),
    "temp_max_c": ("t2m_max",),
    "dew_point_c": ("t2mdew",),
    "humidity_pct": ("rh2m",),
    "wind_ms": ("ws10m", "ws2m"),
    "wind_dir_deg": ("wd10m", "wd2m"),
    "ghi_wm2": ("allsky_sfc_sw_dwn",),
    "dni_wm2": ("allsky_sfc_sw_dni",),
    "dhi_wm2": ("allsky_sfc_sw_diff",),
}
_PARAMETERS = {name for names in _NAMES.values() for name in names}
_MISSING = -999


def is_its_rain(name: object) -> bool:
    """Whether a column or a grid's variable is one of POWER's parameters of rain."""
    return str(name).lower() in _NAMES["rain_mm"]


def _recognises(keys: list[str], preamble: str) -> bool:
    by_month = {"parameter", "jan", "ann"} <= set(keys)
    by_day = {"year", "mo", "dy"} <= set(keys) or {"year", "doy"} <= set(keys)
    return by_month or (by_day and (bool(_PARAMETERS & set(keys)) or "nasa/power" in preamble))


def _read(table: Table, settings: WeatherSettings) -> Readings:
    if "parameter" in table.cells:
        raise SoilingError("The file holds monthly or annual values. Download daily ones.")
    cells = without_codes(table.cells, dict.fromkeys(_PARAMETERS, _MISSING))
    header, hourly = table.about, "hr" in cells
    step = HOUR if hourly else DAY
    values = {}
    for field, names in _NAMES.items():
        if name := find_column(cells, *names):
            unit = _stated_unit(name, header)
            values[field] = _converted(cells[name], KINDS[field], unit, step, settings.feedback)
    if "ws2m" in cells and "ws10m" not in cells:
        settings.feedback.info(f"{table.name}: the wind is that at 2 m, not the usual 10 m.")
    lonlat = place_of_rows(cells, settings.feedback)
    return Readings(
        station=named_by_place(lonlat, "POWER", f"POWER ({table.name})"),
        lonlat=lonlat,
        clock=_clock(cells),
        values=values,
        daily=not hourly,
        utc_offset=_utc_offset(header, lonlat[:, 0]),
        columns=[find_column(cells, *names) for names in _NAMES.values()],
    )


def _stated_unit(parameter: str, header: str) -> str:
    """What stands in the last brackets of a parameter's line."""
    line = re.search(rf"^{parameter}\s.*\(([^()]*)\)", header, re.I | re.M)
    return line[1] if line else ""


def _converted(cells: pd.Series, kind: str, unit: str, step: int, feedback: Feedback) -> np.ndarray:
    """A parameter in SI. POWER is metric unless its header says otherwise."""
    if kind == "irradiance":
        return mean_irradiance(cells, unit, step, feedback)
    if kind not in SI:
        return quantity(cells, kind, feedback)
    amount = re.sub(r"\s*(/\s*|\s)(day|hour|hr)(-1)?$", "", unit) or SI[kind]
    named = cells.rename(f"{str(cells.name).upper()} ({amount})")
    values = quantity(named, kind, feedback)
    if kind == "RAIN_UNITS" and "day" in unit and step == HOUR:
        feedback.warn(
            f"The hourly rain is stated in {unit}, so each hour gets a 24th of its value. "
            "Compare the total with POWER's daily download."
        )
        return values / 24
    return values


def _clock(cells: pd.DataFrame) -> np.ndarray:
    midnight = times_from_parts(
        cells, ["year", "doy"] if "doy" in cells else ["year", "mo", "dy"]
    ).clock
    return midnight + as_numbers(cells.hr) * HOUR if "hr" in cells else midnight


def _utc_offset(header: str, longitude: np.ndarray) -> float | np.ndarray:
    """POWER's local solar time (LST) is whole hours from UTC, one for each 15° of longitude."""
    if re.search(r"\bin LST\b", header):
        return np.round(longitude / 15) * HOUR
    return 0 if re.search(r"\bin UTC\b", header) else np.nan


FORMAT = Format("NASA POWER", _recognises, _read, end_mark="-BEGIN HEADER")
