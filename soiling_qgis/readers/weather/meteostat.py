"""Meteostat's daily and hourly tables: the website's export, the bulk files and the library's."""

from __future__ import annotations

import re

import numpy as np

from ...core.columns import find_column, labels
from ...core.dates import DAY, parse_times
from ...core.messages import Remedy
from ...core.numbers import as_numbers
from ..stated_places import place_of_rows
from ..table import Table
from .format import HOUR, Format, Readings, WeatherSettings, clock_from_parts, in_si, refuse_months

_NAMES = {
    "rain_mm": "prcp",
    "temp_c": "tavg temp",
    "temp_min_c": "tmin",
    "temp_max_c": "tmax",
    "dew_point_c": "dwpt",
    "humidity_pct": "rhum",
    "wind_ms": "wspd",
    "gust_ms": "wpgt",
    "wind_dir_deg": "wdir",
}
_UNITS = {"RAIN_UNITS": "mm", "TEMP_UNITS": "C", "WIND_UNITS": "km/h"}
_OWN_COLUMNS = {"wspd", "wpgt", "tsun", "dwpt", "coco", "prcp_source"}
# A bulk file is named after its station, and the older ones have no header. The newer come one a
# year, all with that name, so a browser or the user adds a number or the year to it.
_ADDED = r"(?: ?\(\d+\)|[ _.-]\d{1,4}| - Copy)*"
_BULK_NAME = re.compile(
    rf"(?:.*/)?(?:\d{{4}}[ _-])?((?=[A-Z]*\d)[0-9A-Z]{{5}}|[A-Z]{{5}}(?=\.csv))"
    rf"{_ADDED}\.csv{_ADDED}(?:\.gz)?{_ADDED}"
)
_BULK_DAILY = "date tavg tmin tmax prcp snow wdir wspd wpgt pres tsun"
_BULK_HOURLY = "date hour temp dwpt rhum prcp snow wdir wspd wpgt pres tsun coco"


def implied_header(file_name: str, row: list[str]) -> list[str] | None:
    """The columns of a bulk file with no header, known by its name and the shape of its rows."""
    if not (_BULK_NAME.fullmatch(file_name) and row and re.fullmatch(r"\d{4}-\d\d-\d\d", row[0])):
        return None
    layouts = (_BULK_DAILY.split(), _BULK_HOURLY.split())
    return next((names for names in layouts if len(names) == len(row)), None)


def _recognises(keys: list[str], preamble: str) -> bool:
    dated = bool({"date", "time"} & set(keys)) or {"year", "month", "day"} <= set(keys)
    core = "prcp" in keys and bool({"tavg", "temp", "prcp_source"} & set(keys))
    return dated and core and bool(_OWN_COLUMNS & set(keys))


def _read(table: Table, settings: WeatherSettings) -> Readings:
    cells = table.cells
    offset: float | np.ndarray = np.nan
    if name := find_column(cells, "date", "time"):
        refuse_months(cells[name])
        clock, offset, _ = parse_times(cells[name], settings.date_order)
    else:
        clock = clock_from_parts(cells, "year", "month", "day")
    if "hour" in cells:  # a bulk file, which is in UTC
        clock, offset = clock + as_numbers(cells.hour) * HOUR, 0
    given = {kind: unit for kind, unit in settings.units.items() if unit != "auto"}
    units = {**_UNITS, **given}
    settings.feedback.info(
        f"{table.name} has Meteostat's columns, and is read in {', '.join(units.values())}."
        + Remedy("If you exported other units, set {RAIN_UNITS}, {TEMP_UNITS} and {WIND_UNITS}.")
    )
    bulk_name = _BULK_NAME.fullmatch(table.name)
    named_after = bulk_name[1] if bulk_name else table.name
    return Readings(
        station=labels(cells.station) if "station" in cells else named_after,
        lonlat=place_of_rows(cells, settings.feedback),
        clock=clock,
        values=in_si(cells, _NAMES, units, settings.feedback),
        daily=not np.nansum(clock % DAY),
        utc_offset=offset,
        columns=" ".join(_NAMES.values()).split(),
    )


FORMAT = Format("Meteostat", _recognises, _read)
