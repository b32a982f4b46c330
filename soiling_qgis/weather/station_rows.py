"""The rows of a weather table: whose they are, when they were read, and their screened values."""

from __future__ import annotations

import re

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import chosen_column, find_column, flags, labels, needed_column, own_column
from ..core.dates import Times, parse_times
from ..core.errors import counted
from ..core.feedback import Feedback
from ..core.quantities import quantity
from ..core.screening import without_flagged
from ..core.typical_year import as_one_year, is_typical_year
from ..geodesy.positions import positions
from ..readers.stamps import has_dates, read_stamps
from ..readers.stated_places import STATION_NAMES
from ..readers.weather.format import named_by_place

UNNAMED = "unnamed"  # the station of a table that has neither ids nor places
_TIME_NAMES = ("date", "time", "timestamp", "datetime", "date_time", "time_utc")
_HAS_A_DATE = re.compile(r"\d[-/.]\d+[-/.]\d|[a-z]{3}\W+\d|\d{8}", re.I)


def weather_records(
    weather: pd.DataFrame,
    station_field: str | None,
    times: Times,
    feedback: Feedback,
) -> pd.DataFrame:
    """Each row's ``station``, ``lon``, ``lat``, ``clock``, ``utc_offset`` and ``typical``.

    Without ids, each place is a station, named as in a file. ``clock`` is in seconds since 1970.
    A station whose months come from different years is ``typical``, and is moved into one year.
    """
    records = _stations(weather, station_field, feedback)
    marks = chosen_column(weather, own_column(weather, "typical_year"))
    typical = np.zeros(len(weather), bool) if marks is None else flags(marks)
    clock = times.clock.copy()
    for station, rows in records.groupby("station", observed=True).indices.items():
        if is_typical_year(clock[rows]):
            feedback.info(f"Station {station} has each month from one year: it is a typical year.")
            clock[rows], typical[rows] = as_one_year(clock[rows]), True
    if count := int(np.isnan(times.clock).sum()):
        feedback.warn(f"Left out {counted(count, 'weather row')} with no date.")
    records["clock"] = clock
    records["utc_offset"] = np.nan_to_num(times.offset)
    records["typical"] = typical
    return records


def record_times(weather: pd.DataFrame, parameter: str, field: str | None, order: str) -> Times:
    """Each row's time, from ``field`` or the usual one. ``parameter`` is the remedy in errors.

    An imported table has ``time`` for short steps, and only ``date`` for daily ones.
    """
    if not field and not find_column(weather, *_TIME_NAMES) and has_dates(weather):
        return read_stamps(weather, order=order).times
    chosen = needed_column(weather, parameter, field, *_TIME_NAMES).name
    date, stamp = find_column(weather, "date"), find_column(weather, *_TIME_NAMES[1:])
    if date is None or stamp is None or chosen not in (date, stamp):
        return read_stamps(weather, chosen, order=order).times
    example = next((text for cell in weather[stamp].dropna() if (text := str(cell).strip())), "")
    if not _HAS_A_DATE.search(example):  # it is empty, or holds the time of day
        return read_stamps(weather, date, order=order).times
    stamps = parse_times(weather[stamp], order)
    if not np.isnan(stamps.clock).any():
        return stamps
    days = parse_times(weather[date], order)
    return stamps._replace(clock=np.where(np.isnan(stamps.clock), days.clock, stamps.clock))


def screened(
    weather: pd.DataFrame, cells: pd.Series, kind: str, unit: str, feedback: Feedback
) -> np.ndarray:
    """One of the table's columns in SI, less fill values and what its quality flag rejects."""
    return quantity(without_flagged(weather, cells, feedback), kind, feedback, unit)


def _stations(weather: pd.DataFrame, field: str | None, feedback: Feedback) -> pd.DataFrame:
    lonlat = np.full((len(weather), 2), np.nan)
    if isinstance(weather, gpd.GeoDataFrame) and not weather.geometry.isna().all():
        lonlat = positions(weather, "weather", feedback)
    table = pd.DataFrame(lonlat, columns=["lon", "lat"])
    ids = chosen_column(weather, field, *STATION_NAMES)
    if ids is None:
        ids = pd.Series(named_by_place(lonlat, "", UNNAMED))
    table["station"] = _as_categories(ids)
    if count := int(table.station.isna().sum()):
        feedback.warn(f"Left out {counted(count, 'weather row')} with no station id.")
    return table


def _as_categories(ids: pd.Series) -> pd.Categorical:
    """The ids' ``labels``, in a form that is far quicker to group than text."""
    codes, distinct = pd.factorize(ids)
    return pd.Categorical(labels(pd.Series(distinct))).take(codes, allow_fill=True)
