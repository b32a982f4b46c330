"""NREL's National Solar Radiation Database: a year, or a typical year, at one point."""

from __future__ import annotations

import re

from ...core.columns import find_column
from ...core.dates import as_one_year, is_typical_year
from ...core.errors import SoilingError
from ...core.messages import Remedy
from ...core.quantities import quantity
from ..stated_places import listed_places, place_in
from ..table import Table
from .format import HOUR, KINDS, SI, Format, Readings, WeatherSettings, clock_from_parts, number

_CLOCK = ("year", "month", "day", "hour", "minute")
_TYPICAL_NAME = re.compile(r"_t[mgd]y(-\d{4})?\.\w+$", re.I)  # as NREL names such downloads
# NREL's System Advisor Model writes the same layout with the shorter names.
_NAMES = {
    "temp_c": ("temperature", "tdry"),
    "dew_point_c": ("dew_point", "tdew"),
    "humidity_pct": ("relative_humidity", "rh"),
    "wind_ms": ("wind_speed", "wspd"),
    "wind_dir_deg": ("wind_direction", "wdir"),
    "ghi_wm2": ("ghi",),
    "dni_wm2": ("dni",),
    "dhi_wm2": ("dhi",),
}


def _recognises(keys: list[str], preamble: str) -> bool:
    known = {name for names in _NAMES.values() for name in names} & set(keys)
    has_rain = any(name.startswith("rain") for name in keys)  # which the NSRDB never has
    own_table = has_rain and "time zone" not in preamble
    return set(_CLOCK[:4]) <= set(keys) and bool(known) and not own_table


def _read(table: Table, settings: WeatherSettings) -> Readings:
    cells, about = table.cells, _metadata(table)
    zone = number(about["time_zone"], "Time Zone")
    local_zone = number(about.get("local_time_zone") or about["time_zone"], "Local Time Zone")
    to_local = (local_zone - zone) * HOUR
    clock = clock_from_parts(cells, *(name for name in _CLOCK if name in cells))
    typical = is_typical_year(clock, whole=False) or bool(_TYPICAL_NAME.search(table.name))
    values = {}
    for field, names in _NAMES.items():
        if name := find_column(cells, *names):
            unit = about.get(f"{name}_units") or SI.get(KINDS[field], "")
            named = cells[name].rename(f"{name} {unit}".strip())
            values[field] = quantity(named, KINDS[field], settings.feedback)
    return Readings(
        station=about.get("location_id") or table.name,
        lonlat=place_in(about),
        clock=as_one_year(clock, to_local) if typical else clock + to_local,
        values=values,
        daily=False,
        utc_offset=local_zone * HOUR,
        typical_year=typical,
        columns=[find_column(cells, *names) for names in _NAMES.values()],
    )


def _metadata(table: Table) -> dict[str, str]:
    for about in listed_places(table.cells.attrs["notes"]):
        if about.get("time_zone"):
            return about
    raise SoilingError(
        f"{table.name} lacks NSRDB's two first lines, with the place and time zone. Download it "
        "again"
        + Remedy("; or, if it is from elsewhere, set {RAIN_FIELD} or another of the fields.")
    )


FORMAT = Format("NSRDB", _recognises, _read, end_mark="Source$")
