"""NREL's Typical Meteorological Year 3, in local standard time, and real years in its layout."""

from __future__ import annotations

import re

import numpy as np

from ...core.dates import DAY, as_one_year, day_number, is_typical_year, parse_times
from ...core.errors import SoilingError
from ...core.numbers import as_numbers, is_number
from ..stated_places import place
from ..table import Table
from .format import HOUR, SI, Format, Readings, WeatherSettings, in_si, number, without_codes
from .reported_rain import hourly_rain

_DATE, _TIME, _RAIN_HOURS = "date_mm_dd_yyyy", "time_hh_mm", "lprecip_quantity_hr"
_NAMES = {
    "rain_mm": "lprecip_depth_mm",
    "temp_c": "dry_bulb_c",
    "dew_point_c": "dew_point_c",
    "humidity_pct": "rhum_pct",
    "wind_ms": "wspd_m_s",
    "wind_dir_deg": "wdir_degrees",
    "ghi_wm2": "ghi_w_m_2",
    "dni_wm2": "dni_w_m_2",
    "dhi_wm2": "dhi_w_m_2",
}
_MISSING = -9900
_LAST_SOURCE_YEAR = 2005  # of NREL's own files


def _recognises(keys: list[str], preamble: str) -> bool:
    return {_DATE, _TIME} <= set(keys) and bool({"dry_bulb_c", "ghi_w_m_2"} & set(keys))


def _read(table: Table, settings: WeatherSettings) -> Readings:
    station, _name, _state, zone, latitude, longitude, *notes = _first_line(table)
    cells = without_codes(table.cells, dict.fromkeys(_NAMES.values(), _MISSING))
    values = in_si(cells, _NAMES, SI, settings.feedback)
    if "rain_mm" in values and _RAIN_HOURS in cells:
        hours = as_numbers(cells[_RAIN_HOURS])
        values["rain_mm"] = hourly_rain(values["rain_mm"], hours, table.name, settings)
    order = "mdy" if settings.date_order == "auto" else settings.date_order
    stamps = (cells[_DATE] + " " + cells[_TIME]).rename("Date")
    hour_starts = parse_times(stamps, order).clock - HOUR
    typical = _is_typical(hour_starts, " ".join(notes))
    return Readings(
        station=station,
        lonlat=place(longitude, latitude),
        clock=as_one_year(hour_starts) if typical else hour_starts,
        values=values,
        daily=False,
        utc_offset=number(zone, "time zone") * HOUR,
        typical_year=typical,
        columns=_NAMES.values(),
    )


def _is_typical(clock: np.ndarray, notes: str) -> bool:
    """By the first line's notes, or by months of several years. One old month is a cut of such."""
    if re.search(r"\b(T[MGD]Y\d?|typical)\b", notes, re.I) or is_typical_year(clock, whole=False):
        return True
    first, last = np.nanmin(clock), np.nanmax(clock)
    return bool(last - first < 31 * DAY and last < day_number(_LAST_SOURCE_YEAR + 1, 1, 1) * DAY)


def _first_line(table: Table) -> list[str]:
    for row in table.preamble:
        if len(row) >= 6 and all(map(is_number, row[3:6])):
            return row
    raise SoilingError(
        f"{table.name} lacks TMY3's first line, with the station's place and time zone. "
        "Download it again."
    )


FORMAT = Format("TMY3", _recognises, _read, end_mark=r"\d{6}$")
