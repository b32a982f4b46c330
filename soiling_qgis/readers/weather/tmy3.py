"""NREL's Typical Meteorological Year 3, in local standard time."""

from __future__ import annotations

from ...core.dates import parse_times
from ...core.errors import SoilingError
from ...core.numbers import as_numbers, is_number
from ...core.typical_year import as_one_year
from ..table import Table
from .format import HOUR, SI, Format, Readings, WeatherSettings, in_si, number, place, without_codes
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


def _recognises(keys: list[str], preamble: str) -> bool:
    return {_DATE, _TIME} <= set(keys) and bool({"dry_bulb_c", "ghi_w_m_2"} & set(keys))


def _read(table: Table, settings: WeatherSettings) -> Readings:
    station, _name, _state, zone, latitude, longitude = _first_line(table)[:6]
    cells = without_codes(table.cells, dict.fromkeys(_NAMES.values(), _MISSING))
    values = in_si(cells, _NAMES, SI, settings.feedback)
    if "rain_mm" in values and _RAIN_HOURS in cells:
        hours = as_numbers(cells[_RAIN_HOURS])
        values["rain_mm"] = hourly_rain(values["rain_mm"], hours, table.name, settings)
    order = "mdy" if settings.date_order == "auto" else settings.date_order
    hour_ends = parse_times((cells[_DATE] + " " + cells[_TIME]).rename("Date"), order).clock
    return Readings(
        station=station,
        lonlat=place(longitude, latitude),
        clock=as_one_year(hour_ends - HOUR),
        values=values,
        daily=False,
        utc_offset=number(zone, "time zone") * HOUR,
        typical_year=True,
    )


def _first_line(table: Table) -> list[str]:
    for row in table.preamble:
        if len(row) >= 6 and all(map(is_number, row[3:6])):
            return row
    raise SoilingError(
        f"{table.name} lacks TMY3's first line, with the station's place and time zone. "
        "Download it again."
    )


FORMAT = Format("TMY3", _recognises, _read, end_mark=r"\d{6}$")
