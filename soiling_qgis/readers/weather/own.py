"""A table in no published format, such as a plant's own station: by usual or chosen fields."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ...core.columns import chosen_column, column, flags, key, labels
from ...core.dates import DAY, Times, parse_times, time_step
from ...core.errors import SoilingError, listed
from ...core.feedback import Feedback
from ...core.quantities import quantity
from ...core.screening import without_flagged
from ...core.typical_year import as_one_year, is_typical_year
from ..loggers import name_with_unit
from ..rain_column import is_rain_name, rain_cells, rain_of_rows
from ..stamps import UNNAMED_FIRST, dated_headers, read_stamps
from ..table import Table
from .format import (
    KINDS,
    Readings,
    WeatherSettings,
    is_imported,
    mean_irradiance,
    named_by_place,
    place_in_text,
    place_of_rows,
    preamble_text,
    refuse_months,
)

_HUMIDITY = ("humidity", "relative_humidity", "rel_humidity", "relativehumidity", "rel_hum", "rh")
_TEMPERATURE = (
    *("temp", "temperature", "air_temp", "air_temperature", "airtemp", "temp_air", "tair", "t_air"),
    *("ambient_temp", "ambient_temperature", "tamb", "t_amb", "tavg", "tmean"),
)
# Our field -> the parameter that chooses its column, and its usual names before any unit.
FIELDS = {
    "temp_c": ("TEMP_FIELD", _TEMPERATURE),
    "temp_min_c": ("", ("temp_min", "tmin")),
    "temp_max_c": ("", ("temp_max", "tmax")),
    "dew_point_c": ("DEW_POINT_FIELD", ("dew_point", "dewpoint", "tdmean")),
    "humidity_pct": ("HUMIDITY_FIELD", _HUMIDITY),
    "wind_ms": ("WIND_FIELD", ("wind_speed", "windspeed", "wind")),
    "gust_ms": ("GUST_FIELD", ("gust", "wind_gust")),
    "wind_dir_deg": ("DIRECTION_FIELD", ("wind_dir", "wind_direction")),
    "ghi_wm2": ("GHI_FIELD", ("ghi", "insolation")),
    "dni_wm2": ("", ("dni",)),
    "dhi_wm2": ("", ("dhi",)),
}
# A column under one of these names stops a run if it cannot be used. Any other gets a warning.
PLAINEST_NAMES = {
    *("humidity_pct", "rh", "rh_pct", "humidity", "wind_speed", "wind"),
    *("temperature", "air_temp", "air_temperature", "temp"),
}
_SUNLIGHT_UNIT = r"(?:w|wh|kwh|mj|kj)_?m_?2(?:_day)?"
_UNIT = (
    r"(_(mm|in|inch|inches|(deg_?|degrees_)?[cfk]|pct|deg|degrees|m_?s|mps|km_?h|kph|mph|kt|kn"
    rf"|knots|{_SUNLIGHT_UNIT}))?"
)
_USUAL = {
    field: re.compile(f"({'|'.join(names)})(_avg|_mean)?{_UNIT}(_avg)?")
    for field, (_, names) in FIELDS.items()
}
STATION_NAMES = ("station_id", "station", "site_id", "site", "location_id", "staid", "stn", "name")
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
    if not {key(name) for name in chosen.values()} <= {*keys, *UNNAMED_FIRST}:
        return False
    if not any(header.is_header(keys) for header in dated_headers(chosen.get("DATE_FIELD"))):
        return False
    usual = any(pattern.fullmatch(name) for pattern in _USUAL.values() for name in keys)
    return usual or bool(set(chosen) - _NOT_WEATHER) or any(map(is_rain_name, keys))


def read(table: Table, settings: WeatherSettings) -> Readings:
    """The table's weather. The file must state each unit, or the user must give it."""
    cells = table.cells
    times = _times(cells, settings)
    step = time_step(times.clock)
    daily = not step < DAY
    if cells.attrs["toa5"]:  # its stamps end their intervals
        times = times._replace(clock=times.clock - (DAY if daily else step))
    lonlat = place_of_rows(cells, otherwise=place_in_text(preamble_text(table)))
    ids = chosen_column(cells, settings.fields.get("STATION_FIELD"), *STATION_NAMES)
    stations = named_by_place(lonlat, "", table.name) if ids is None else labels(ids)
    marked = "typical_year" in cells and bool(flags(cells.typical_year).all())
    typical = marked or is_typical_year(times.clock)
    if typical:
        times = times._replace(clock=as_one_year(times.clock))

    columns = _columns(cells, settings)
    used = [f"'{own.name}' as {field}" for field, own in columns.items()]
    settings.feedback.info(f"{table.name}: reading {listed(used, len(used))}.")
    values = {}
    for field, own in columns.items():
        if field == "rain_mm":
            units, kind = (settings.units.get(name, "auto") for name in ("RAIN_UNITS", "RAIN_KIND"))
            values[field] = rain_of_rows(
                cells, own, stations, times, units=units, kind=kind, feedback=settings.feedback
            )
        elif KINDS[field] == "irradiance":
            values[field] = irradiance(cells, own, DAY if daily else step, settings.feedback)
        else:
            with_unit = without_flagged(cells, own, settings.feedback).rename(name_with_unit(own))
            unit = settings.units.get(KINDS[field], "auto")
            try:
                values[field] = quantity(with_unit, KINDS[field], settings.feedback, unit)
            except SoilingError as error:
                if FIELDS[field][0] in settings.fields or own.name in PLAINEST_NAMES:
                    raise
                settings.feedback.warn(f"'{own.name}' is not used. {error}")
    return Readings(
        station=stations,
        lonlat=lonlat,
        clock=times.clock,
        values=values,
        daily=daily,
        utc_offset=times.offset,
        typical_year=typical,
    )


def usual_column(table: pd.DataFrame, field: str) -> pd.Series | None:
    """The column that holds one of ``FIELDS`` under a usual name."""
    names = (name for name in table.columns if _USUAL[field].fullmatch(key(name)))
    return next((table[name] for name in names), None)


def irradiance(
    table: pd.DataFrame, cells: pd.Series, step: float, feedback: Feedback
) -> np.ndarray:
    """A column of sunlight in the unit that it states, as mean W/m² over ``step`` seconds."""
    unit = re.search(rf"_({_SUNLIGHT_UNIT})$", name_with_unit(cells))
    kept = without_flagged(table, cells, feedback)
    return mean_irradiance(kept, unit[1] if unit else "", step, feedback)


def _columns(cells: pd.DataFrame, settings: WeatherSettings) -> dict[str, pd.Series]:
    """The column of each field that is wanted. One that was chosen serves no other field."""
    chosen = {key(name) for name in settings.fields.values()}
    columns = {"rain_mm": rain_cells(cells, settings.fields.get("RAIN_FIELD"))}
    for field, (parameter, _) in FIELDS.items():
        if parameter in settings.fields:
            columns[field] = column(cells, settings.fields[parameter])
        elif (usual := usual_column(cells, field)) is not None and usual.name not in chosen:
            columns[field] = usual
    return {
        field: own for field, own in columns.items() if own is not None and field in settings.only
    }


def _times(cells: pd.DataFrame, settings: WeatherSettings) -> Times:
    chosen = settings.fields.get("DATE_FIELD")
    dates = None if key(chosen) in UNNAMED_FIRST else chosen_column(cells, chosen, "date")
    if dates is not None and key(dates.name) != "year":
        refuse_months(dates)
    times = read_stamps(cells, chosen, settings.fields.get("TIME_FIELD"), settings.date_order).times
    if is_imported(cells) and np.isnan(times.clock).any():  # its daily rows have no time
        days = parse_times(cells.date, settings.date_order).clock
        return times._replace(clock=np.where(np.isnan(times.clock), days, times.clock))
    return times
