"""Other publishers' tables of monitors, such as OpenAQ's, the EEA's and the CPCB's.

A long table has a row per pollutant. A wide one has a column for PM10 or PM2.5.
"""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from ..core.columns import chosen_column, column, find_column, flags, key, labels
from ..core.dates import as_stamps, parse_times
from ..core.errors import SoilingError, counted, listed
from ..core.feedback import Feedback
from ..core.fill_values import without_flagged
from ..core.messages import Remedy
from ..core.numbers import as_numbers, not_numbers
from . import monitor_columns as usual
from .annual_means import ADEQUATE, ENOUGH_PCT, NO_YEAR, THIN, usable_readings
from .monitor_columns import MonitorFields, wide_columns
from .pollutants import POLLUTANTS, concentrations, pollutant_column, pollutants_in, stated_size
from .time_stamps import times_from_parts

_MEAN = re.compile(r"(.*_)?p1y|(annual_)?(mean|average)(_1_calendar_year)?")  # P1Y is the EEA's
_STAMP = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d")


def table_readings(
    table: pd.DataFrame,
    locate: Callable[[pd.DataFrame], np.ndarray],
    fields: MonitorFields,
    feedback: Feedback,
) -> pd.DataFrame:
    """A long or wide table's PM10 and PM2.5, as the readings that ``annual_means`` takes.

    ``locate`` gives the longitudes and latitudes of some of the table's rows.
    """
    if wide := wide_columns(table, fields):
        rows_and_names = {pollutant: (table, cells.name) for pollutant, cells in wide.items()}
    else:
        rows_and_names = _by_pollutant(table, fields, feedback)
    parts = []
    for pollutant, (rows, name) in rows_and_names.items():
        readings = _sites(rows, locate(rows)).assign(
            pollutant=pollutant,
            value=screened_values(rows, str(name), bool(wide), feedback),
            **_when(rows, fields, feedback),
        )
        readings["instrument"] = _instruments(rows, readings)
        parts.append(readings)
    if find_column(table, "pollutant_avg") and find_column(table, "last_update"):
        feedback.warn(
            "This looks like the CPCB's real-time air quality index. Its figures are taken as "
            "µg/m³, but may be index points: check them against the station's concentrations."
        )
    return usable_readings(pd.concat(parts, ignore_index=True), feedback)


def screened_values(rows: pd.DataFrame, name: str, is_wide: bool, feedback: Feedback) -> np.ndarray:
    """The column ``name`` in µg/m³, and NaN where it is a fill value or a flag rejects it."""
    cells = without_flagged(rows, rows[name], feedback)
    rejected = np.zeros(len(rows), bool)
    if validity := find_column(rows, "validity", "valid", "is_valid"):
        # The EEA's codes below 1 are "not valid".
        verdicts = pd.Series(labels(rows[validity])).fillna("").map(str.lower)
        rejected |= verdicts.str.fullmatch(r"-\d+|0|false|no?|invalid|not valid.*").to_numpy(bool)
    if flagged := find_column(rows, "has_flags", "hasflags", "flaginfo_hasflags"):  # OpenAQ's
        rejected |= flags(rows[flagged])
    if rejected.any():
        count = counted(int(rejected.sum()), "value")
        feedback.warn(f"{count} of '{name}' flagged as not valid; taken as missing.")

    values = np.full(len(rows), np.nan)
    units = usual.column_in(rows, usual.UNITS)
    if units is not None and is_wide and not any(map(_is_unit, units.unique())):
        units = None  # it may be an instrument's name
    values[~rejected] = concentrations(
        cells[~rejected], feedback, None if units is None else units[~rejected]
    )
    return values


def _is_unit(cell: object) -> bool:
    return bool(stated_size(cell)) or key(cell) in ("aqi", "index", "ppm", "ppb")


def _by_pollutant(
    table: pd.DataFrame, fields: MonitorFields, feedback: Feedback
) -> dict[str, tuple[pd.DataFrame, str]]:
    """Each pollutant's rows in a long table, and the name of the column with its values."""
    names = pollutant_column(table, fields.pollutant)
    if names is None:
        remedy = Remedy(
            "Set {PM10_FIELD} or {PM25_FIELD}; with a row per pollutant, also {POLLUTANT_FIELD}."
        )
        raise SoilingError("No field of the monitors holds PM10 or PM2.5. " + fields.remedy(remedy))
    pollutants = pollutants_in(names)
    if not (pollutants != "").any():
        raise SoilingError(
            f"'{names.name}' names neither PM10 nor PM2.5, only {listed(names.dropna().unique())}. "
            + fields.remedy(Remedy("Choose other data, or set {POLLUTANT_FIELD}."))
        )
    is_mean = _are_means(table, pollutants != "", feedback)
    usual_name = usual.value_name(list(table.columns))
    if not (fields.pm10 or fields.pm25 or usual_name):
        remedy = Remedy(
            "Set {PM10_FIELD} or {PM25_FIELD} to one of: {}.", listed(table.columns, 30)
        )
        raise SoilingError("No field is named as the monitors' values. " + fields.remedy(remedy))
    chosen = {"pm10": fields.pm10 or fields.pm25, "pm25": fields.pm25 or fields.pm10}
    rows_and_names = {}
    for pollutant, title in POLLUTANTS.items():
        rows = table[is_mean & (pollutants == pollutant)]
        if len(rows):
            name = column(rows, str(chosen[pollutant] or usual_name)).name
            feedback.info(f"{title}: '{name}' in the {len(rows):,} rows that '{names.name}' marks.")
            rows_and_names[pollutant] = rows, str(name)
    return rows_and_names


def _are_means(table: pd.DataFrame, is_pm: np.ndarray, feedback: Feedback) -> np.ndarray:
    """False at other statistics, such as the maxima and counts that the EEA lists too."""
    statistics = usual.column_in(table, usual.STATISTICS)
    if statistics is None:
        return np.ones(len(table), bool)
    means = [word for word in statistics.unique() if _MEAN.fullmatch(key(word))]
    is_mean = statistics.isin(means).to_numpy()
    others = listed(statistics[is_pm & ~is_mean].unique())
    if not (is_pm & is_mean).any():
        raise SoilingError(
            f"'{statistics.name}' has no annual mean of PM, only {others}. Download the means."
        )
    if others:
        feedback.info(f"Using the annual means, and not {others}.")
    return is_mean


def _sites(rows: pd.DataFrame, lonlat: np.ndarray) -> pd.DataFrame:
    """Each row's ``lon``, ``lat``, ``name`` and ``monitor_id``, which is its place at worst."""
    sites = pd.DataFrame(lonlat, columns=["lon", "lat"])
    for field, names in (("name", usual.NAMES), ("monitor_id", usual.IDS)):
        cells = usual.column_in(rows, names)
        sites[field] = pd.Series(None if cells is None else labels(cells), sites.index, object)
    ids = sites.monitor_id.where(sites.monitor_id.notna(), sites.name)
    unnamed = ids.isna().to_numpy()
    ids[unnamed] = [f"{lat:.5f}, {lon:.5f}" for lon, lat in lonlat[unnamed]]
    return sites.assign(monitor_id=ids)


def _when(rows: pd.DataFrame, fields: MonitorFields, feedback: Feedback) -> dict:
    """The readings' ``year``, ``time``, ``days`` and ``grade``."""
    years = chosen_column(rows, fields.year or usual.name_in(rows, usual.YEARS))
    stated_annual = years is not None and bool(fields.year or usual.name_in(rows, usual.STATISTICS))
    if not stated_annual and (times := _times(rows, years, fields.date_order)) is not None:
        year = as_stamps(times).year.to_numpy(float)
        return {"year": year, "time": times, "days": np.nan, "grade": ADEQUATE}

    if years is None:
        feedback.warn(
            "The monitors have no year or date. Their values are taken as annual means, which a "
            "day's or an hour's reading is not."
        )
    coverage = usual.column_in(rows, usual.COVERAGES)
    percent = np.full(len(rows), np.nan) if coverage is None else as_numbers(coverage)
    if 0 < np.nanmax(percent, initial=0) <= 1 and len(rows) > 1:  # fractions
        percent = 100 * percent
    return {
        "year": NO_YEAR if years is None else as_numbers(years),
        "time": np.nan,
        "days": np.round(percent * 3.65),
        "grade": np.where(percent < ENOUGH_PCT, THIN, ADEQUATE),
    }


def _times(rows: pd.DataFrame, years: pd.Series | None, order: str) -> np.ndarray | None:
    """Seconds since 1970 on the station's clock, from a stamp or from year and month columns."""
    name = usual.name_in(rows, usual.TIMES)
    if name is None and years is None:
        name = usual.name_in(rows, usual.UPDATES) or _only_stamp_column(rows)
    if name:
        if order == "auto" and key(name) == "last_update" and find_column(rows, "pollutant_avg"):
            order = "dmy"  # as the CPCB writes it
        stamps = rows[name]
        if key(name) == "date" and (clock := find_column(rows, "time")):
            stamps = (stamps.astype(str) + " " + rows[clock].astype(str)).rename(name)
        return parse_times(stamps, order).clock
    months = chosen_column(rows, None, "month")
    if years is None or months is None or not_numbers(months).any():
        return None
    days = chosen_column(rows, None, "day")
    parts = pd.DataFrame({"year": years, "month": months, "day": 1 if days is None else days})
    return times_from_parts(parts, list(parts), lenient=True).clock


def _only_stamp_column(rows: pd.DataFrame) -> str | None:
    """The one column that holds time stamps, whatever its name. Two may bound a year."""
    stamped = [name for name, cell in rows.iloc[0].items() if _STAMP.match(str(cell))]
    return str(stamped[0]) if len(stamped) == 1 else None


def _instruments(rows: pd.DataFrame, readings: pd.DataFrame) -> np.ndarray:
    """Numbers that are equal only for one measurement, also where two files both hold it."""
    cells = usual.column_in(rows, usual.INSTRUMENTS)
    names = pd.Series("" if cells is None else labels(cells), readings.index, object).fillna("")
    identity = pd.DataFrame({"sensor": names})
    if readings.time.isna().all():  # then each of a site's rows counts, even if two are equal
        comparable = readings.fillna({"year": NO_YEAR, "value": -1}).assign(sensor=names)
        repeat = comparable.groupby(["monitor_id", "year", "sensor", "value"]).cumcount()
        identity = identity.assign(value=readings.value, repeat=repeat)
    return pd.util.hash_pandas_object(identity, index=False).to_numpy(float)
