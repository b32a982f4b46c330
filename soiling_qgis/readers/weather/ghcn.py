"""NOAA's GHCN-Daily: Climate Data Online's Daily Summaries, and the archive's files by station."""

from __future__ import annotations

import pandas as pd

from ...core.columns import labels
from ...core.dates import parse_times
from ...core.errors import SettingNeeded, SoilingError
from ...core.fill_values import without_flagged
from ...core.messages import Remedy
from ...core.numbers import as_numbers
from ...core.quantities import stated_unit
from ..stated_places import place_of_rows
from ..table import Table
from .format import KINDS, SI, Format, Readings, WeatherSettings, in_si, refuse_months

_NAMES = {
    "rain_mm": "prcp",
    "temp_c": "tavg",
    "temp_min_c": "tmin",
    "temp_max_c": "tmax",
    "dew_point_c": "adpt",
    "humidity_pct": "rhav",
    "wind_ms": "awnd",
    "gust_ms": "wsf5",
}
_STANDARD = {"RAIN_UNITS": "inch", "TEMP_UNITS": "F", "WIND_UNITS": "mph"}
_OTHER_PRODUCTS = {"report_type", "hpcp"}  # columns of NOAA's hourly data sets


def _recognises(keys: list[str], preamble: str) -> bool:
    known = {*_NAMES.values(), *_OTHER_PRODUCTS}
    if not ({"station", "date"} <= set(keys) and known & set(keys)):
        return False
    has_own_rain = "prcp" not in keys and any(stated_unit(name, "RAIN_UNITS") for name in keys)
    return not has_own_rain


def _read(table: Table, settings: WeatherSettings) -> Readings:
    cells = table.cells
    present = {field: name for field, name in _NAMES.items() if name in cells}
    if not present:
        raise SoilingError(
            f"{table.name} has no daily PRCP, TMAX or the like. Order 'Daily Summaries'."
        )
    refuse_months(cells.date)
    if settings.noaa_units == "ask":
        raise SettingNeeded(
            f"{table.name} has the columns of NOAA's daily files, which do not state their units."
            + Remedy(
                "Set {NOAA_UNITS} to what you ordered: standard (inches, °F), metric, or tenths "
                "(GHCN archive files)."
            )
        )
    checked = {}
    for field, name in present.items():
        in_tenths = settings.noaa_units == "tenths" and KINDS[field] in SI
        values = as_numbers(without_flagged(cells, cells[name], settings.feedback))
        checked[name] = values / 10 if in_tenths else values
    units = _STANDARD if settings.noaa_units == "standard" else SI
    return Readings(
        station=labels(cells.station),
        lonlat=place_of_rows(cells, settings.feedback),
        clock=parse_times(cells.date, settings.date_order).clock,
        values=in_si(pd.DataFrame(checked), present, units, settings.feedback),
        daily=True,
        columns=present.values(),
    )


FORMAT = Format("NOAA GHCN-Daily", _recognises, _read)
