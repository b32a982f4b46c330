"""Particulate matter at monitoring stations, from files and from layers."""

from __future__ import annotations

from collections.abc import Callable
from itertools import chain
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import chosen_column, find_column, flags, key, labels
from ..core.errors import SoilingError, counted, listed
from ..core.feedback import LOGGED, Feedback
from ..core.messages import Remedy
from ..core.numbers import as_numbers
from ..geodesy.positions import positions
from . import options
from .airdata import UNUSED_COLUMNS, airdata_readings, is_airdata
from .annual_means import ENOUGH_PCT, annual_means
from .header import TableSpec
from .monitor_columns import (
    USUAL_FIELDS,
    MonitorFields,
    columns_read,
    is_monitor_table,
    wide_columns,
)
from .monitor_tables import screened_values, table_readings
from .points import BY_NAME, Coordinates, as_points, coordinate_columns
from .pollutants import POLLUTANTS, stated_size
from .table import Table, read_each


def read_monitors(
    path: str | Path,
    non_regulatory: bool = options.NON_REGULATORY.default,
    sheet: str | None = None,
    encoding: str | None = None,
    feedback: Feedback = LOGGED,
    *,
    fields: MonitorFields = USUAL_FIELDS,
    coordinates: Coordinates = BY_NAME,
) -> gpd.GeoDataFrame:
    """A point per monitoring site and year, with its mean PM10 and PM2.5 in µg/m³.

    ``path`` is a file, ZIP or folder of EPA AirData's tables, or of any with a row per pollutant
    or a column for each. ``fields`` and ``coordinates`` name the columns that are not found.

    Exceptional events count, since they soil modules too. Where a site has instruments that EPA
    calls complete, only they are used, each weighted by its number of samples. A mean from under
    75% of the year is marked in ``pm10_thin`` or ``pm25_thin``.

    ``non_regulatory`` adds EPA's PM2.5 from monitors that are not reference methods (code 88502).
    """

    def locate(rows: pd.DataFrame) -> np.ndarray:
        points, _ = as_points(rows, *coordinates, feedback)
        return positions(gpd.GeoDataFrame(geometry=points), "monitors", feedback.muted())

    def convert(table: Table) -> pd.DataFrame:
        readings = _readings(_with_units(table), locate, fields, non_regulatory, feedback)
        feedback.info(f"{table.name}: {len(readings):,} values from {len(table.cells):,} rows.")
        place = coordinate_columns(table.cells, coordinates.x_field, coordinates.y_field)
        table.log_columns([*chain(*place), *columns_read(table.cells, fields)], feedback)
        return readings

    parts = read_each(path, _spec(fields, coordinates), convert, sheet, encoding, feedback)
    return annual_means(pd.concat(list(parts), ignore_index=True), feedback)


def layer_means(
    monitors: gpd.GeoDataFrame, fields: MonitorFields, feedback: Feedback = LOGGED
) -> pd.DataFrame:
    """Any layer of monitors as a row per mean that has a place.

    The columns are ``monitor``, ``lon``, ``lat`` and ``year``, and for each pollutant its µg/m³,
    ``_days`` and ``_thin``. A layer with a row per pollutant is reduced as its file would be.
    """
    lonlat = positions(monitors, "monitors", feedback)
    wide = wide_columns(monitors, fields)
    if not wide or _is_series(monitors, lonlat, fields):
        cells = pd.DataFrame(monitors).reset_index(drop=True)
        if is_airdata([key(name) for name in cells]):
            cells = cells.rename(columns=key)
        readings = _readings(
            cells, lambda rows: lonlat[rows.index], fields, non_regulatory=False, feedback=feedback
        )
        monitors, fields = annual_means(readings, feedback.muted()), USUAL_FIELDS
        lonlat = positions(monitors, "monitors", feedback.muted())
        wide = wide_columns(monitors, fields)

    means = pd.DataFrame(lonlat, columns=["lon", "lat"])
    years = chosen_column(monitors, fields.year, "year")
    means["year"] = np.nan if years is None else as_numbers(years)
    places = means.lon.round(6).astype(str) + " " + means.lat.round(6).astype(str)
    ids = chosen_column(monitors, None, "monitor_id")
    means["monitor"] = places if ids is None else pd.Series(labels(ids)).fillna(places)
    for pollutant in POLLUTANTS:
        means = means.assign(**_pollutant_means(monitors, pollutant, wide.get(pollutant), feedback))

    means = means[means.lon.notna()]
    if means[list(POLLUTANTS)].isna().to_numpy().all():
        raise SoilingError("No monitor has a place and a value. Check the fields and the filter.")
    return means


def _with_units(table: Table) -> pd.DataFrame:
    """The cells, with a unit from the row under the header as a column of its own."""
    units = {unit for unit in table.units.values() if stated_size(unit)}
    if len({stated_size(unit) for unit in units}) > 1:
        raise SoilingError(f"The columns are in several units ({listed(sorted(units))}). Keep one.")
    return table.cells.assign(unit=units.pop()) if units else table.cells


def _is_series(monitors: pd.DataFrame, lonlat: np.ndarray, fields: MonitorFields) -> bool:
    """Whether a wide layer holds several dated readings per place, and not a mean per year."""
    has_year = fields.year or find_column(monitors, "year")
    if has_year or not find_column(monitors, "date", "datetime", "timestamp"):
        return False
    return bool(pd.DataFrame(lonlat).dropna().duplicated().any())


def _pollutant_means(
    monitors: pd.DataFrame, pollutant: str, cells: pd.Series | None, feedback: Feedback
) -> dict:
    days, thin = f"{pollutant}_days", f"{pollutant}_thin"
    columns: dict = {pollutant: np.nan, days: np.nan, thin: False}
    if cells is None:
        return columns
    values = screened_values(monitors, str(cells.name), is_wide=True, feedback=feedback)
    if count := int((values < 0).sum()):
        feedback.warn(f"{counted(count, 'negative monitor mean')}, taken as missing.")
    columns[pollutant] = np.where(values < 0, np.nan, values)
    for name, read in ((days, as_numbers), (thin, flags)):
        if header := find_column(monitors, name):
            columns[name] = read(monitors[header])
    return columns


def _readings(
    cells: pd.DataFrame,
    locate: Callable[[pd.DataFrame], np.ndarray],
    fields: MonitorFields,
    non_regulatory: bool,
    feedback: Feedback,
) -> pd.DataFrame:
    if is_airdata(list(cells.columns)):
        return airdata_readings(cells, locate, non_regulatory, fields.date_order, feedback)
    return table_readings(cells, locate, fields, feedback)


def _spec(fields: MonitorFields, coordinates: Coordinates) -> TableSpec:
    def is_header(keys: list[str]) -> bool:
        return coordinates.are_in(keys) and (is_airdata(keys) or is_monitor_table(keys, fields))

    return TableSpec(
        "header with coordinates and concentrations of PM. Choose a file from EPA AirData, OpenAQ, "
        "the EEA or the CPCB"
        + Remedy("; or set {PM10_FIELD} or {PM25_FIELD}, and {X_FIELD} and {Y_FIELD}.")
        + " A header such as 'pm25' needs that too, or its unit (µg/m³), since it could be tons "
        "emitted.",
        is_header,
        lambda name: not UNUSED_COLUMNS.fullmatch(name),
    )


def complete_means(monitors: gpd.GeoDataFrame, feedback: Feedback) -> pd.DataFrame:
    """``layer_means`` of a layer with the usual fields, ``without_thin``."""
    return without_thin(layer_means(monitors, MonitorFields(settable=False), feedback), feedback)


def without_thin(readings: pd.DataFrame, feedback: Feedback) -> pd.DataFrame:
    """Blank the means of incomplete records, unless a pollutant has nothing else."""
    readings = readings.copy()
    for name, title in POLLUTANTS.items():
        measured = readings[name].notna()
        thin = measured & readings[f"{name}_thin"]
        if not thin.any():
            continue
        if thin.sum() == measured.sum():
            feedback.warn(
                f"Every {title} value is from an incomplete record, with under {ENOUGH_PCT}% of "
                "a year. They are used, but a year's mean may be very different."
            )
        else:
            feedback.info(
                f"Not using {counted(int(thin.sum()), f'{title} mean')} from under {ENOUGH_PCT}% "
                "of a year."
            )
            readings.loc[thin, name] = np.nan
    return readings
