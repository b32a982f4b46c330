"""Weather downloads from PRISM, NOAA Climate Data Online and the NSRDB, as one table in SI."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import column, find_column, key, labels
from ..core.dates import DAY, as_dates, as_stamps, parse_times
from ..core.errors import SoilingError, check_choice, counted
from ..core.feedback import LOGGED, Feedback
from ..core.numbers import as_numbers, numbers, plain_text
from ..core.quantities import quantity
from . import NOAA_UNITS
from .coordinates import parse_lonlat
from .points import points_at
from .table import Table, Wanted, read_tables

# Our field -> its kind, and its name in PRISM, NOAA and NSRDB files.
_FIELDS = {
    "rain_mm": ("RAIN_UNITS", "ppt", "prcp", None),
    "temp_c": ("TEMP_UNITS", "tmean", "tavg", "temperature"),
    "temp_min_c": ("TEMP_UNITS", "tmin", "tmin", None),
    "temp_max_c": ("TEMP_UNITS", "tmax", "tmax", None),
    "dew_point_c": ("TEMP_UNITS", "tdmean", "adpt", "dew_point"),
    "humidity_pct": ("humidity", None, "rhav", "relative_humidity"),
    "wind_ms": ("WIND_UNITS", None, "awnd", "wind_speed"),
    "gust_ms": ("WIND_UNITS", None, "wsf5", None),
    "wind_dir_deg": ("direction", None, None, "wind_direction"),
}
_IRRADIANCE = ("ghi", "dni", "dhi")
_NOAA_STANDARD = {"RAIN_UNITS": "inch", "TEMP_UNITS": "F", "WIND_UNITS": "mph"}
_SI = {"RAIN_UNITS": "mm", "TEMP_UNITS": "C", "WIND_UNITS": "m/s"}
_CLOCK = ["year", "month", "day", "hour", "minute"]


def read_weather(
    path: str | Path,
    noaa_units: str = "ask",
    date_order: str = "auto",
    sheet: str | None = None,
    encoding: str | None = None,
    feedback: Feedback = LOGGED,
) -> gpd.GeoDataFrame:
    """A row per station and day or time step. ``time`` is local standard time, with its offset.

    NOAA's files do not state their unit: ``noaa_units`` is ``standard`` (inches, °F, mph),
    ``metric``, or ``tenths`` (of the metric units, as in GHCN-Daily's archive files).
    """
    wanted = Wanted(
        "PRISM, NOAA or NSRDB header. Choose such a download.", lambda k: bool(_source(k))
    )
    reader = _Reader(check_choice("NOAA_UNITS", noaa_units, NOAA_UNITS), date_order, feedback)
    parts = []
    for table in read_tables(path, wanted, sheet, encoding, feedback):
        source = _source(list(table.cells.columns))
        parts.append(pd.DataFrame(getattr(reader, source)(table)))
        feedback.info(f"{table.name}: {counted(len(table.cells), 'row')} of {source.upper()} data.")
    values = [*_FIELDS, *(f"{name}_wm2" for name in _IRRADIANCE)]
    table = pd.concat(parts, ignore_index=True).reindex(
        columns=["station_id", "date", "time", *values, "x", "y"]
    )
    if count := int(table.date.isna().sum()):
        feedback.warn(f"Left out {counted(count, 'row')} with no date.")
    table = table[table.date.notna()].drop_duplicates(ignore_index=True)
    shapes = points_at(table[["x", "y"]].to_numpy(float))
    if count := table.station_id[shapes.isna()].nunique():
        feedback.warn(
            f"{counted(count, 'station')} with no coordinates; match sites to them by id."
        )
    table = table.drop(columns=["x", "y"]).assign(
        date=as_dates(table.date), time=labels(table.time)
    )
    return gpd.GeoDataFrame(table, geometry=shapes)


def _source(keys: list[str]) -> str:
    if set(_CLOCK) <= set(keys):
        return "nsrdb"
    if {"station", "date"} <= set(keys):
        return "noaa"
    prism = any(re.match(r"(ppt|tmin|tmean|tmax|tdmean)(_|$)", name) for name in keys)
    return "prism" if prism and "date" in keys else ""


@dataclass
class _Reader:
    noaa_units: str
    date_order: str
    feedback: Feedback

    def prism(self, table: Table) -> dict:
        cells, head = table.cells, plain_text(" ".join(" ".join(row) for row in table.preamble))
        if "longitude" in cells:
            lonlat = parse_lonlat(cells.longitude, column(cells, "latitude"))
        else:
            place = re.search(r"Lat:\s*([-\d.,]+)\s+Lon:\s*([-\d.,]+)", head, re.I)
            where = [pd.Series([place[group] if place else ""]) for group in (2, 1)]
            lonlat = parse_lonlat(*where).repeat(len(cells), axis=0)
        unnamed = [f"{y:g},{x:g}" if np.isfinite(x) else table.name for x, y in lonlat.round(3)]
        names = labels(cells["name"]) if "name" in cells else [None] * len(cells)
        found = self._daily(cells, [name or other for name, other in zip(names, unnamed)], lonlat)
        for field, (kind, start, *_) in _FIELDS.items():
            if name := next((name for name in cells if name.split("_")[0] == start), None):
                named = cells[name].rename(f"{name} {table.units.get(name, '')}".strip())
                found[field] = quantity(named, str(kind), self.feedback)
        return found

    def noaa(self, table: Table) -> dict:
        cells = table.cells
        if self.noaa_units == "ask":
            raise SoilingError(
                f"{table.name} is a NOAA file, which does not state its units. Set NOAA_UNITS to "
                "what you ordered: standard (inches, °F), metric, or tenths (GHCN archive files)."
            )
        lonlat = np.full((len(cells), 2), np.nan)
        if "longitude" in cells:
            lonlat = parse_lonlat(cells.longitude, column(cells, "latitude"))
        found = self._daily(cells, labels(cells.station), lonlat)
        units = _NOAA_STANDARD if self.noaa_units == "standard" else _SI
        for field, (kind, _, name, _) in _FIELDS.items():
            if name in cells:
                tenths = self.noaa_units == "tenths" and kind in units
                values = pd.Series(
                    self._checked(cells, str(name)) / (10 if tenths else 1), name=name
                )
                found[field] = quantity(
                    values, str(kind), self.feedback, units.get(str(kind), "auto")
                )
        if not set(found) & set(_FIELDS):
            raise SoilingError(
                f"{table.name} has no daily PRCP, TMAX or the like. Order 'Daily Summaries'."
            )
        return found

    def nsrdb(self, table: Table) -> dict:
        cells, about = table.cells, _nsrdb_metadata(table)
        zone, local = as_numbers(
            pd.Series([about["time_zone"], about.get("local_time_zone", about["time_zone"])])
        )
        parts = pd.DataFrame({name: numbers(cells, name) for name in _CLOCK})
        stamps = pd.to_datetime(parts.fillna(-1), errors="coerce").where(parts.notna().all(axis=1))
        seconds = (stamps - pd.Timestamp(0)).dt.total_seconds().to_numpy() + (local - zone) * 3600
        offset = f"{'-' if local < 0 else '+'}{int(abs(local)):02}:{round(abs(local) % 1 * 60):02}"
        x, y = parse_lonlat(pd.Series([about["longitude"]]), pd.Series([about["latitude"]]))[0]
        time = as_stamps(seconds).strftime(f"%Y-%m-%dT%H:%M{offset}")
        station = about.get("location_id") or table.name
        found = {"station_id": station, "date": seconds // DAY, "time": time, "x": x, "y": y}
        for field, (kind, *_, name) in _FIELDS.items():
            if name in cells:
                unit = about.get(f"{name}_units") or _SI.get(str(kind), "")
                found[field] = quantity(
                    cells[name].rename(f"{name} {unit}"), str(kind), self.feedback
                )
        return {
            **found,
            **{f"{name}_wm2": numbers(cells, name) for name in _IRRADIANCE if name in cells},
        }

    def _daily(self, cells: pd.DataFrame, stations: object, lonlat: np.ndarray) -> dict:
        if cells.date.str.fullmatch(r"\d{4}(-\d\d)?").all():
            raise SoilingError("The file holds monthly or annual values. Download daily ones.")
        days = parse_times(cells.date, self.date_order).days
        return {"station_id": stations, "date": days, "x": lonlat[:, 0], "y": lonlat[:, 1]}

    def _checked(self, cells: pd.DataFrame, name: str) -> np.ndarray:
        """NOAA's values, less those whose second flag says that they failed a quality check."""
        values, flags = numbers(cells, name), find_column(cells, f"{name}_attributes")
        failed = cells[flags].str.match(r"[^,]*, *[A-Z]").to_numpy(bool) if flags else False
        if count := int(np.sum(failed)):
            self.feedback.warn(
                f"{counted(count, 'value')} of {name.upper()} failed NOAA's checks; "
                "taken as missing."
            )
        return np.where(failed, np.nan, values)


def _nsrdb_metadata(table: Table) -> dict[str, str]:
    rows = [row for row in table.preamble if any(row)]
    for names, values in zip(rows, rows[1:]):
        about = dict(zip(map(key, names), values))
        if all(about.get(name) for name in ("latitude", "longitude", "time_zone")):
            return about
    raise SoilingError(
        f"{table.name} lacks NSRDB's two first lines, with the place and time zone. "
        "Download it again."
    )
