"""What a weather format's module is given and returns, and the steps that several share."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.columns import find_column
from ...core.errors import SoilingError
from ...core.feedback import Feedback
from ...core.numbers import as_numbers
from ...core.quantities import quantity
from ..points import distinct_places
from ..table import Table
from ..time_stamps import times_from_parts

# A field of the imported table -> its kind, as ``quantities.POSSIBLE`` names them.
KINDS = {
    "rain_mm": "RAIN_UNITS",
    "temp_c": "TEMP_UNITS",
    "temp_min_c": "TEMP_UNITS",
    "temp_max_c": "TEMP_UNITS",
    "dew_point_c": "TEMP_UNITS",
    "humidity_pct": "humidity",
    "wind_ms": "WIND_UNITS",
    "gust_ms": "WIND_UNITS",
    "wind_dir_deg": "direction",
    "ghi_wm2": "irradiance",
    "dni_wm2": "irradiance",
    "dhi_wm2": "irradiance",
}
_IMPORTED_FIELDS = {"station_id", "date", "time", "rain_mm", "insolation_kwh_m2", "typical_year"}
SI = {"RAIN_UNITS": "mm", "TEMP_UNITS": "C", "WIND_UNITS": "m/s"}
HOUR = 3600


@dataclass(frozen=True)
class WeatherSettings:
    """The user's choices, as ``read_weather`` describes them."""

    noaa_units: str
    date_order: str
    fields: Mapping[str, str]
    units: Mapping[str, str]
    only: Collection[str]  # the fields to take from a table in no published format
    feedback: Feedback


@dataclass(frozen=True)
class Readings:
    """One table's weather. Each of station, place and offset is per row, or one for all rows."""

    station: str | np.ndarray
    lonlat: np.ndarray  # degrees; NaN if the file does not say
    clock: np.ndarray  # seconds since 1970, on the file's clock
    values: Mapping[str, np.ndarray]  # by the fields of KINDS; irradiance is a step's mean
    daily: bool
    utc_offset: float | np.ndarray = np.nan  # seconds that the clock is ahead of UTC
    typical_year: bool = False
    columns: Collection[object] = ()  # those that the values are from


@dataclass(frozen=True)
class Format:
    """A publisher's layout."""

    name: str
    recognises: Callable[[list[str], str], bool]  # given the header's keys and the lines above it
    read: Callable[[Table, WeatherSettings], Readings]
    end_mark: str | None = None  # a pattern for how the first row below the table begins


def is_imported(table: pd.DataFrame) -> bool:
    """Whether a table is one of ``read_weather``'s, whose rain has been screened and is depths."""
    return set(table.columns) >= _IMPORTED_FIELDS


def named_by_place(lonlat: np.ndarray, source: str, otherwise: str) -> np.ndarray:
    """Station ids such as ``POWER 24.5,45.5``, for a grid's points, which have none."""
    codes, places = distinct_places(np.atleast_2d(lonlat).round(3))
    names = [f"{source} {lat:g},{lon:g}".strip() for lon, lat in places]
    return np.array([*names, otherwise], dtype=object)[codes]


def number(text: str, name: str) -> float:
    """One number from a file's metadata, where ``name`` says what it is."""
    return float(as_numbers(pd.Series([text.replace(",", ".")], name=name))[0])


def clock_from_parts(cells: pd.DataFrame, *names: str) -> np.ndarray:
    """Seconds since 1970, from columns of year, month and day, and then any of hour and minute."""
    clock = times_from_parts(cells, names[:3]).clock
    for name, seconds in zip(names[3:], (HOUR, 60)):
        clock = clock + as_numbers(cells[name]) * seconds
    return clock


def refuse_months(dates: pd.Series) -> None:
    """Stop at monthly totals and normals, which say nothing of dry spells."""
    month_or_year = r"\d{4}(-\d\d)?|[A-Za-z]{3,9}"
    if re.fullmatch(month_or_year, str(dates.iloc[0])) and dates.str.fullmatch(month_or_year).all():
        raise SoilingError("The file holds monthly or annual values. Download daily ones.")


def in_si(
    cells: pd.DataFrame,
    names: Mapping[str, str],
    units: Mapping[str, str],
    feedback: Feedback,
) -> dict[str, np.ndarray]:
    """The fields that the table has, converted and screened.

    ``names`` gives each field's column, or several in order of preference with spaces between.
    ``units`` gives each kind's unit; a kind that it lacks must end the column's name.
    """
    values = {}
    for field, choices in names.items():
        if name := find_column(cells, *choices.split()):
            kind = KINDS[field]
            values[field] = quantity(cells[name], kind, feedback, units.get(kind, "auto"))
    return values


def without_codes(cells: pd.DataFrame, codes: Mapping[str, float]) -> pd.DataFrame:
    """The table, with each column's documented code for "missing" emptied."""
    cleared = cells.copy()
    for name in set(codes) & set(cells.columns):
        values = as_numbers(cells[name])
        cleared[name] = np.where(values == codes[name], np.nan, values)
    return cleared


def watts_per_unit(unit: str, step: float) -> float | None:
    """The mean W/m² that one ``unit`` of sunlight in ``step`` seconds is; None if it is unknown.

    >>> watts_per_unit("kW-hr/m^2/day", 86400) * 24, watts_per_unit("W m-2", 3600)
    (1000.0, 1.0)
    """
    squeezed = re.sub(r"[^a-z]", "", unit.lower())
    for start, joules in (("kwh", 3.6e6), ("wh", 3600), ("mj", 1e6), ("kj", 1e3)):
        if squeezed.startswith(start):
            return joules / step
    return 1.0 if squeezed == "wm" else None


def mean_irradiance(cells: pd.Series, unit: str, step: float, feedback: Feedback) -> np.ndarray:
    """Sunlight in any ``unit`` as mean W/m² over ``step`` seconds; NaN if the unit is unknown."""
    factor = watts_per_unit(unit, step)
    if factor is None:
        feedback.warn(f"Left out '{cells.name}': the file does not state a known unit for it.")
        return np.full(len(cells), np.nan)
    return quantity(pd.Series(as_numbers(cells) * factor, name=cells.name), "irradiance", feedback)
