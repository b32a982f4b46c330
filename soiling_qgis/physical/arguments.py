"""The forms in which Python users may give the weather, the monitors and a raster."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Any, Union

import geopandas as gpd
import pandas as pd

from ..core.columns import find_column, key
from ..core.errors import SoilingError
from ..core.feedback import Feedback
from ..core.files import RasterFile
from ..frames import as_places, check_is_table, has_coordinates, has_geometry
from ..readers.monitors import read_monitors
from ..readers.weather import read_weather
from .rain import RainSource

FilePath = Union[str, os.PathLike]
_TIME_COLUMNS = ("date", "time", "timestamp", "datetime", "date_time", "time_utc")


def as_raster(given: RasterFile | FilePath | None) -> RasterFile | None:
    """A raster that may be given by its path alone."""
    if isinstance(given, (str, os.PathLike)):
        return RasterFile(os.fspath(given), name=os.path.basename(given))
    return given


def as_monitors(
    given: pd.DataFrame | FilePath | None, feedback: Feedback
) -> gpd.GeoDataFrame | None:
    """Monitors from a table of places, or from any file that 'Import PM monitors' reads."""
    if given is None:
        return None
    if isinstance(given, (str, os.PathLike)):
        return read_monitors(Path(given), feedback=feedback)
    return as_places(given, "monitors", feedback)


def with_weather_table(source: RainSource, noaa_units: str, feedback: Feedback) -> RainSource:
    """The same rain, with a file, a Series or an ordinary table turned into a weather table."""
    weather: Any = source.weather
    if isinstance(weather, (str, os.PathLike)):
        return read_rain(source, noaa_units=noaa_units, feedback=feedback)
    if isinstance(weather, pd.Series):
        # A series with no name is in mm, as in pvlib, unless its unit is given.
        unnamed = "rain_mm" if source.rain_units == "auto" else "rain"
        name = unnamed if weather.name is None else str(weather.name)
        weather, source = weather.to_frame(name), replace(source, rain_field=name)
    check_is_table(weather, "weather records")
    weather = _with_dates_as_a_column(weather, source.date_field)
    return replace(source, weather=_with_places(weather, feedback))


def read_rain(
    source: RainSource,
    *,
    noaa_units: str,
    sheet: str | None = None,
    encoding: str | None = None,
    feedback: Feedback,
) -> RainSource:
    """The same rain, once the file, ZIP or folder in ``source.weather`` is read."""
    fields = {
        "DATE_FIELD": source.date_field,
        "RAIN_FIELD": source.rain_field,
        "STATION_FIELD": source.station_field,
    }
    weather = read_weather(
        Path(source.weather),
        sheet=sheet,
        encoding=encoding,
        noaa_units=noaa_units,
        date_order=source.date_order,
        rain_only=True,
        fields=fields,
        units={"RAIN_UNITS": source.rain_units},
        feedback=feedback,
    )
    # The imported table has the usual fields and units.
    return RainSource(weather, max_km=source.max_km, join_field=source.join_field)


def _with_dates_as_a_column(weather: pd.DataFrame, date_field: str | None) -> pd.DataFrame:
    """Take the dates from the index, if no column has them."""
    names = [date_field] if date_field else _TIME_COLUMNS
    if find_column(weather, *names) is not None:
        return weather
    index_names = {key(name) for name in weather.index.names}
    if index_names & {key(name) for name in names}:
        return weather.reset_index()
    holds_dates = weather.index.inferred_type in ("datetime64", "datetime", "date")
    if date_field is None and holds_dates:
        return weather.rename_axis("date").reset_index()
    return weather


def _with_places(weather: pd.DataFrame, feedback: Feedback) -> pd.DataFrame:
    """The weather needs no coordinates, so columns that cannot be read as such are passed over."""
    if has_geometry(weather) or not has_coordinates(weather):
        return weather
    try:
        return as_places(weather, "weather records", feedback)
    except SoilingError as error:
        feedback.warn(f"The weather's coordinates are not used. {error}")
        return weather
