"""The European Commission's PVGIS: a typical year or an hourly series as CSV, always in UTC."""

from __future__ import annotations

import re

import numpy as np

from ...core.columns import find_column
from ...core.dates import as_one_year, is_typical_year, parse_times
from ...core.numbers import as_numbers
from ..stated_places import place_of_rows
from ..table import Table
from .format import SI, Format, Readings, WeatherSettings, in_si, named_by_place

_NAMES = {
    "temp_c": "t2m",
    "humidity_pct": "rh",
    "wind_ms": "ws10m",
    "wind_dir_deg": "wd10m",
    "ghi_wm2": "g_h",
    "dni_wm2": "gb_n",
    "dhi_wm2": "gd_h",
}
_IN_PLANE = ("g_i", "gb_i", "gd_i", "gr_i")  # the total, or else its three components
_LEGEND = r"[\w()]+: |PVGIS|Latitude"


def _recognises(keys: list[str], preamble: str) -> bool:
    own_columns = {"g_h", "h_sun", *_IN_PLANE} & set(keys)
    typical = "time_utc" in keys and {"t2m", "ws10m"} <= set(keys)
    return typical or (bool(own_columns) and bool({"time", "time_utc"} & set(keys)))


def _read(table: Table, settings: WeatherSettings) -> Readings:
    cells, about = table.cells, table.about
    clock = parse_times(cells[find_column(cells, "time_utc", "time")], settings.date_order).clock
    lists_months = bool(re.search(r"^month year", about, re.I | re.M))
    typical = lists_months or is_typical_year(clock, whole=False)
    values = in_si(cells, _NAMES, SI, settings.feedback)
    if in_plane := [name for name in _IN_PLANE if name in cells]:
        if re.search(r"^Slope: *0(\.0+)? deg", about, re.I | re.M):
            parts = in_plane[:1] if "g_i" in cells else in_plane
            values["ghi_wm2"] = np.sum([as_numbers(cells[name]) for name in parts], axis=0)
        else:
            settings.feedback.warn(
                f"{table.name}: left out the irradiance, which is not on a horizontal plane. "
                "Download it with a slope of 0."
            )
    lonlat = place_of_rows(cells, settings.feedback)
    return Readings(
        station=named_by_place(lonlat, "PVGIS", table.name),
        lonlat=lonlat,
        clock=as_one_year(clock) if typical else clock,
        values=values,
        daily=False,
        utc_offset=0,
        typical_year=typical,
        columns=[*_NAMES.values(), *(_IN_PLANE if "ghi_wm2" in values else ())],
    )


FORMAT = Format("PVGIS", _recognises, _read, end_mark=_LEGEND)
