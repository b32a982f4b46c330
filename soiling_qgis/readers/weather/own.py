"""A table in no published format, such as a plant's own station: by usual or chosen fields."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.columns import chosen_column, column, flags, key, labels
from ...core.dates import DAY, Times, as_one_year, is_typical_year, parse_times, time_step
from ...core.errors import SoilingError, listed
from ...core.feedback import Feedback
from ...core.fill_values import is_fill_value, without_flagged
from ...core.messages import Message, ParameterId, Remedy, message_of
from ...core.numbers import as_numbers
from ...core.quantities import quantity
from ..loggers import name_with_unit
from ..meanings import columns_holding
from ..rain_column import rain_cells, rain_of_rows
from ..stated_places import STATION_NAMES, place_of_rows
from ..table import Table
from ..time_stamps import UNNAMED_FIRST, date_parts, dated_headers, has_dates, read_stamps
from . import power
from .format import (
    HOUR,
    KINDS,
    Readings,
    WeatherSettings,
    is_imported,
    mean_irradiance,
    named_by_place,
    refuse_months,
)

POWER = power.FORMAT.name
OWN_TABLE = "own table"
# Version 0.4 saved no source, but gave POWER's places ids like these.
_SAVED_POWER_ID = r"POWER (?:-?[\d.]+,-?[\d.]+|\().*|POWER_[\d.]+[NS]_[\d.]+[EW]"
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


def what_is_missing(settings: WeatherSettings) -> str:
    """For a file that no format recognises; it completes "has no …"."""
    if settings.fields:
        chosen = listed(
            (ParameterId(name) + f" '{given}'" for name, given in settings.fields.items()), 20
        )
        return Message("header with dates and {}.", chosen) + Remedy(
            "Check those, and set {DATE_FIELD} if it is unset."
        )
    return "header of a known weather format. Download it as CSV" + Remedy(
        "; or set {DATE_FIELD}, and {RAIN_FIELD} or another of the fields, to its columns."
    )


def recognises(keys: list[str], settings: WeatherSettings) -> bool:
    """Whether a header has the chosen fields, a date, and some weather."""
    headers = dated_headers(settings.fields.get("DATE_FIELD"))
    is_dated = any(header.is_header(keys) for header in headers)
    return is_dated and _has_weather(pd.DataFrame(columns=list(dict.fromkeys(keys))), settings)


def holds(rows: pd.DataFrame, settings: WeatherSettings) -> bool:
    """As ``recognises``, for a table whose legend or values say more than its header."""
    chosen = settings.fields.get("DATE_FIELD")
    return bool(chosen or has_dates(rows)) and _has_weather(rows, settings)


def _has_weather(rows: pd.DataFrame, settings: WeatherSettings) -> bool:
    if not {key(name) for name in settings.fields.values()} <= {*rows.columns, *UNNAMED_FIRST}:
        return False
    return bool(_columns(rows, replace(settings, only=KINDS)))


def read(table: Table, settings: WeatherSettings) -> Readings:
    """The table's weather. The file must state each unit, or the user must give it."""
    cells = table.cells
    times, time_columns = _times(cells, settings)
    step = time_step(times.clock)
    daily = not step < DAY
    if cells.attrs["toa5"]:  # its stamps end their intervals
        times = times._replace(clock=times.clock - (DAY if daily else step))
    ids = chosen_column(cells, settings.fields.get("STATION_FIELD"), *STATION_NAMES)
    lonlat = place_of_rows(cells, settings.feedback, ids)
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
                settings.feedback.warn(f"'{own.name}' is not used. " + message_of(error))
    return Readings(
        station=stations,
        lonlat=lonlat,
        clock=times.clock,
        values=values,
        daily=daily,
        utc_offset=times.offset,
        typical_year=typical,
        columns=[*time_columns, *(columns[field].name for field in values)],
    )


def table_origin(table: pd.DataFrame, rain_field: object, rain_units: str) -> dict[str, Any]:
    """The fields ``source`` and ``unit_known``. A table that was imported before keeps its own.

    ``source`` names the publisher. ``unit_known`` is true if the publisher fixes the rain's unit or
    the user gave it, and false if it rests on a column's name alone.
    """
    is_given = rain_units != "auto"
    if not is_imported(table):
        source = POWER if power.is_its_rain(rain_field) else OWN_TABLE
        return {"source": source, "unit_known": is_given}
    if {"source", "unit_known"} <= set(table.columns):
        return {"source": table.source.to_numpy(), "unit_known": flags(table.unit_known) | is_given}
    ids = pd.Series(table.station_id.unique())
    from_power = table.station_id.isin(ids[ids.astype(str).str.fullmatch(_SAVED_POWER_ID)])
    return {
        "source": np.where(from_power, POWER, OWN_TABLE),
        "unit_known": from_power.to_numpy() | is_given,
    }


def usual_column(table: pd.DataFrame, field: str) -> pd.Series | None:
    """The column that holds one of ``FIELDS`` under a usual name, or by its legend."""
    return next(iter(columns_holding(table, field, _USUAL[field].fullmatch)), None)


def irradiance(
    table: pd.DataFrame, cells: pd.Series, step: float, feedback: Feedback
) -> np.ndarray:
    """A column of sunlight in the unit that it shows, as mean W/m² over ``step`` seconds."""
    stated = re.search(rf"_({_SUNLIGHT_UNIT})$", name_with_unit(cells))
    kept = without_flagged(table, cells, feedback)
    unit = stated[1] if stated else ""
    if not unit and step <= HOUR and _looks_like_watts(as_numbers(kept)):
        feedback.info(f"'{cells.name}' states no unit. Its nights and noons are those of W/m².")
        unit = "w_m2"
    return mean_irradiance(kept, unit, step, feedback)


def _looks_like_watts(values: np.ndarray) -> bool:
    """Whether sunlight is about 0 in the darkest quarter of the rows, and peaks as the sun does."""
    readings = values[np.isfinite(values) & ~is_fill_value(values, ambiguous=False)]
    if not len(readings):
        return False
    night, noon = np.percentile(readings, [25, 99])
    return bool(abs(night) < 20 and 500 <= noon <= 1500)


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


def _times(cells: pd.DataFrame, settings: WeatherSettings) -> tuple[Times, list[str]]:
    """The rows' times, and the columns that they are from."""
    chosen = settings.fields.get("DATE_FIELD")
    dates = None if key(chosen) in UNNAMED_FIRST else chosen_column(cells, chosen, "date")
    if dates is not None and dates.name not in date_parts(cells, chosen):
        refuse_months(dates)
    times, _, used = read_stamps(
        cells, chosen, settings.fields.get("TIME_FIELD"), settings.date_order
    )
    if is_imported(cells) and np.isnan(times.clock).any():  # its daily rows have no time
        days = parse_times(cells.date, settings.date_order).clock
        times = times._replace(clock=np.where(np.isnan(times.clock), days, times.clock))
    return times, used
