"""US EPA AirData files of particulate matter: annual summaries and daily values."""

from __future__ import annotations

import re
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import column, find_column, key, labels, needed_column
from ..core.dates import as_stamps, parse_times
from ..core.errors import SoilingError, counted
from ..core.feedback import LOGGED, Feedback
from ..core.numbers import as_numbers, numbers
from .coordinates import parse_lonlat
from .points import points_at
from .table import Wanted, read_tables

_POLLUTANTS = {81102: "pm10", 88101: "pm25"}
_NON_REGULATORY_PM25 = 88502
_USED = re.compile(
    r"state_code|county_code|site_num|(aqs_)?site_id|(aqs_)?parameter_code|poc|(site_)?l\w+itude|"
    r"sample_duration|pollutant_standard|year|date(_local)?|event_type|arithmetic_mean|"
    r"daily_mean\w+|(local_)?site_name"
)
_WANTED = Wanted(
    "EPA AirData header. Choose an annual_conc_by_monitor file or a daily export.",
    lambda keys: bool({"parameter_code", "aqs_parameter_code"} & set(keys)),
    lambda name: bool(_USED.fullmatch(name)),
)
_SERIES = ["monitor_id", "year", "pollutant"]


def read_monitors(
    path: str | Path,
    non_regulatory: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    feedback: Feedback = LOGGED,
) -> gpd.GeoDataFrame:
    """A point per monitoring site and year, with its mean PM10 and PM2.5 in µg/m³.

    Exceptional events count, since they soil modules too. Instruments at one site are averaged.
    ``non_regulatory`` adds PM2.5 from monitors that are not reference methods (code 88502).
    """
    codes = {**_POLLUTANTS, **({_NON_REGULATORY_PM25: "pm25"} if non_regulatory else {})}
    parts = []
    for table in read_tables(path, _WANTED, sheet, encoding, feedback):
        parts.append(_readings(table.cells, codes, feedback))
        feedback.info(f"{table.name}: using {len(parts[-1]):,} of {len(table.cells):,} rows.")
    readings = pd.concat([part for part in parts if len(part)] or parts)
    if readings.empty:
        raise SoilingError(
            "The input has no 24-hour values of PM10 (81102) or PM2.5 (88101). Download those "
            "parameters, or turn NON_REGULATORY on for 88502."
        )
    means = _annual_means(readings, feedback).unstack("pollutant").reindex(columns=["pm10", "pm25"])
    about = readings.groupby(_SERIES[:2])[["name", "lon", "lat"]].first()
    table = means.rename_axis(columns=None).join(about).reset_index().astype({"year": np.int64})
    shapes = points_at(table[["lon", "lat"]].to_numpy())
    if count := int(shapes.isna().sum()):
        feedback.warn(f"{counted(count, 'row')} with no coordinates, and so no geometry.")
    return gpd.GeoDataFrame(table.drop(columns=["lon", "lat"]), geometry=shapes)


def _readings(cells: pd.DataFrame, codes: dict[int, str], feedback: Feedback) -> pd.DataFrame:
    """The rows that count, each an instrument's mean over a year or over a day."""
    code = pd.Series(numbers(cells, find_column(cells, "aqs_parameter_code") or "parameter_code"))
    wanted = code.isin(list(codes)).to_numpy()
    if "arithmetic_mean" in cells:  # these files repeat each value by duration and by event type
        wanted = wanted & _matches(column(cells, "sample_duration"), "24_h")
        wanted &= _matches(column(cells, "event_type"), "(events_)?incl|no_events|none|$")
    cells, code = cells[wanted], code[wanted]
    value = next((name for name in cells if name.startswith("daily_mean")), "arithmetic_mean")
    where = [
        needed_column(cells, "the file", None, n, f"site_{n}") for n in ("longitude", "latitude")
    ]
    name = find_column(cells, "local_site_name", "site_name")
    table = pd.DataFrame(parse_lonlat(*where), columns=["lon", "lat"]).assign(
        monitor_id=_monitor_ids(cells),
        pollutant=code.map(codes).to_numpy(),
        instrument=code.to_numpy() * 1000 + np.nan_to_num(numbers(cells, "poc")),
        value=numbers(cells, value),
        name=labels(cells[name]) if name else None,
        **_when(cells),
    )
    usable = table[["value", "year"]].notna().all(axis=1)
    if count := int((~usable).sum()):
        feedback.warn(f"Left out {counted(count, 'row')} with no concentration or no date.")
    return table[usable]


def _matches(cells: pd.Series, start: str) -> np.ndarray:
    return cells.isin([word for word in cells.unique() if re.match(start, key(word))]).to_numpy()


def _monitor_ids(cells: pd.DataFrame) -> np.ndarray:
    """State, county and site, with the leading zeros that spreadsheets drop."""

    def padded(name: str, digits: int) -> pd.Series:
        text = pd.Series(labels(column(cells, name)), dtype=object)
        if text.isna().any():
            raise SoilingError(
                f"Row {cells.index[text.isna()][0]} has no '{name}'. Download the file again."
            )
        whole = {
            t: str(int(float(t))) for t in text.unique() if re.fullmatch(r"[\d.]+[eE]\+?\d+", t)
        }
        return text.map(lambda code: str(whole.get(code, code)).zfill(digits)).astype(object)

    if "site_num" in cells:
        joined = padded("state_code", 2) + padded("county_code", 3) + padded("site_num", 4)
    else:
        joined = padded(find_column(cells, "aqs_site_id") or "site_id", 9)
    return np.array([f"{code[:2]}-{code[2:5]}-{code[5:]}" for code in joined], dtype=object)


def _when(cells: pd.DataFrame) -> dict[str, np.ndarray | float]:
    if (name := find_column(cells, "date", "date_local")) is None:
        return {"year": as_numbers(column(cells, "year")), "day": np.nan}
    try:
        days = parse_times(cells[name]).days
    except SoilingError:  # EPA writes the month first
        days = parse_times(cells[name], "mdy").days
    return {"year": as_stamps(days * 86400).year.to_numpy(float), "day": days}


def _annual_means(readings: pd.DataFrame, feedback: Feedback) -> pd.Series:
    """EPA's own annual mean where there is one, else the mean of the site's daily means."""
    # An instrument is listed once per air-quality standard, and files may overlap.
    readings = readings.drop_duplicates([*_SERIES, "instrument", "day"])
    annual = readings[readings.day.isna()].groupby(_SERIES).value.mean()
    days = readings[readings.day.notna()].groupby([*_SERIES, "day"], as_index=False).value.mean()
    daily = days[~days.set_index(_SERIES).index.isin(annual.index)].groupby(_SERIES)
    if count := int((daily.day.max() - daily.day.min() < 270).sum()):
        feedback.warn(f"{counted(count, 'annual mean')} from under nine months of daily values.")
    return pd.concat([means for means in (annual, daily.value.mean()) if len(means)]).sort_index()
