"""From each format's readings to the one imported table."""

from __future__ import annotations

import re
from collections import defaultdict

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core.dates import DAY, as_dates, time_step
from ...core.errors import SoilingError, counted, listed
from ...core.feedback import Feedback
from ...core.messages import Remedy
from ...core.quantities import humidity_from_dew_point
from ..points import points_at
from .format import HOUR, KINDS, Readings

_MOMENT = ["station_id", "date", "time"]
_HUMIDITY_MISMATCH_PCT = 10  # far more than rounding and the formula can explain
_FILE_NAME = re.compile(r".+\.(csv|tsv|txt|dat|xlsx)(\.gz)?", re.IGNORECASE)
# A year with any month, or the number that a browser gives a second download of one name.
_PART = re.compile(r"[ _-]?(?<!\d)(19|20)\d\d([_-]?[01]\d)?(?!\d)| ?\(\d+\)")


def as_rows(readings: Readings, file_name: str, feedback: Feedback) -> pd.DataFrame:
    """The imported table's fields, with ``date`` in days since 1970, and ``x`` and ``y``."""
    if not readings.values:
        raise SoilingError(
            f"{file_name} has no rain, temperature, humidity, wind or horizontal irradiance that "
            "is known by its name."
            + Remedy("Download those, or set {RAIN_FIELD} or another of the fields.")
        )
    count = len(readings.clock)
    stations = pd.Series(np.broadcast_to(np.asarray(readings.station, dtype=object), count))
    values = {field: np.full(count, readings.values.get(field, np.nan), float) for field in KINDS}
    values["humidity_pct"] = _humidity(values, readings.daily, file_name, feedback)
    if readings.daily:
        times, hours = np.full(count, None), 24
    else:
        times = _stamps(readings.clock, readings.utc_offset)
        hours = _step_of_rows(stations, readings.clock).to_numpy() / HOUR
    insolation = values["ghi_wm2"].clip(min=0) * hours / 1000
    x, y = np.broadcast_to(readings.lonlat, (count, 2)).T
    columns = {
        "station_id": stations.copy(),
        "date": readings.clock // DAY,
        "time": times,
        **values,
        "insolation_kwh_m2": insolation.round(6),
        "typical_year": readings.typical_year,
        "x": x,
        "y": y,
    }
    return pd.DataFrame(columns, copy=False)


def with_parts_united(files: list[pd.DataFrame], feedback: Feedback) -> list[pd.DataFrame]:
    """Each file's rows, with one station id for files such as rain_2021.csv and rain_2022.csv.

    That is only for stations that are named after their file, and whose periods do not overlap.
    """
    by_stem = defaultdict(list)
    for number, rows in enumerate(files):
        name = str(rows.station_id.iloc[0])
        if _FILE_NAME.fullmatch(name) and rows.x.isna().all():
            by_stem[_PART.sub("", name)].append(number)
    united = list(files)
    for numbers in by_stem.values():
        numbers.sort(key=lambda number: files[number].date.min())
        parts = [files[number] for number in numbers]
        names = list(dict.fromkeys(rows.station_id.iloc[0] for rows in parts))
        in_turn = all(one.date.max() <= next_.date.min() for one, next_ in zip(parts, parts[1:]))
        if len(names) > 1 and in_turn:
            feedback.warn(
                f"{listed(names)} follow one another, and are read as the one station "
                f"{names[0]}. If they are not, give them a column station_id."
            )
            for number in numbers:
                united[number] = files[number].assign(station_id=names[0])
    return united


def as_layer(rows: pd.DataFrame, feedback: Feedback) -> gpd.GeoDataFrame:
    """The rows of all files as points, each reading once."""
    if count := int(rows.date.isna().sum()):
        feedback.warn(f"Left out {counted(count, 'row')} with no date.")
        rows = rows[rows.date.notna()].reset_index(drop=True)
    if rows.duplicated(_MOMENT).any():
        rows = _each_reading_once(rows, feedback)
    else:
        rows = _unlike_records_apart(rows)

    shapes = points_at(np.column_stack([rows.pop("x"), rows.pop("y")]))
    rows["date"] = as_dates(rows.date)
    rows["time"] = rows.time.astype(object).where(rows.time.notna(), None)
    return gpd.GeoDataFrame(rows, geometry=shapes)


def _each_reading_once(rows: pd.DataFrame, feedback: Feedback) -> pd.DataFrame:
    distinct = _unlike_records_apart(rows.drop_duplicates(ignore_index=True))
    if count := len(rows) - len(distinct):
        feedback.warn(f"Left out {counted(count, 'row')} that repeated another.")
    _warn_of_conflicts(distinct, feedback)
    return distinct


def warn_of_unplaced(stations: pd.Series, shapes: gpd.GeoSeries, feedback: Feedback) -> None:
    """Name the stations that have no coordinates in any row."""
    has_place = shapes.notna()
    if has_place.all():
        return
    placed = has_place.groupby(stations).any()
    if len(unplaced := placed.index[~placed]):
        feedback.warn(
            f"{counted(len(unplaced), 'station')} with no coordinates ({listed(unplaced)}); "
            "match sites to them by id."
        )


def _stamps(clock: np.ndarray, utc_offset: float | np.ndarray) -> np.ndarray:
    """ISO 8601 text, to the minute unless the record has seconds."""
    seconds = np.nan_to_num(clock).astype(np.int64)
    unit = "datetime64[s]" if (seconds % 60).any() else "datetime64[m]"
    texts = seconds.astype("datetime64[s]").astype(unit).astype(str).astype(object)
    offsets = np.broadcast_to(utc_offset, len(clock))
    for offset in np.unique(offsets[np.isfinite(offsets)]):
        hours, minutes = divmod(round(abs(offset) / 60), 60)
        sign = "-" if offset < 0 else "+"
        texts[offsets == offset] += f"{sign}{hours:02}:{minutes:02}"
    return texts


def _step_of_rows(stations: pd.Series, clock: np.ndarray) -> pd.Series:
    """The time step of each row's station, in seconds."""
    by_station = pd.Series(clock).groupby(stations.fillna(""))
    return by_station.transform(lambda stamps: time_step(stamps.to_numpy()))


def _humidity(
    values: dict[str, np.ndarray], daily: bool, file_name: str, feedback: Feedback
) -> np.ndarray:
    """The stated humidity, and where there is none, that of the dew point."""
    stated = values["humidity_pct"]
    derived = humidity_from_dew_point(values["temp_c"], values["dew_point_c"]).round(2)
    if count := int((np.isnan(stated) & np.isfinite(derived)).sum()):
        feedback.info(f"{file_name}: humidity is from the dew point in {counted(count, 'row')}.")
    mismatch = pd.Series(np.abs(stated - derived)).dropna()
    if not daily and len(mismatch) and mismatch.median() > _HUMIDITY_MISMATCH_PCT:
        feedback.warn(
            f"{file_name}: the humidity is typically {mismatch.median():.0f} points from what the "
            "temperature and dew point give. It is kept as stated; check the source."
        )
    return np.where(np.isnan(stated), derived, stated)


def _unlike_records_apart(rows: pd.DataFrame) -> pd.DataFrame:
    """Give a station's typical year, or its daily totals, an id apart from its other rows."""
    for ending, marked in ((" typical", rows.typical_year), (" daily", rows.time.isna())):
        if marked.all() or not marked.any():
            continue
        has_both = rows.station_id.isin(rows.station_id[~marked].dropna().unique())
        if (renamed := marked & has_both).any():
            rows.loc[renamed, "station_id"] += ending
    return rows


def _warn_of_conflicts(rows: pd.DataFrame, feedback: Feedback) -> None:
    repeated = rows[rows.duplicated(_MOMENT, keep=False)]
    differing = repeated.groupby(_MOMENT, dropna=False)[list(KINDS)].nunique().gt(1).any(axis=1)
    if differing.any():
        stations = differing[differing].index.get_level_values("station_id").unique()
        times = counted(int(differing.sum()), "time")
        feedback.warn(
            f"Two rows give different values for one station at {times} ({listed(stations)})."
            + Remedy("Keep one download of each period, or set {DATE_FIELD} and {STATION_FIELD}.")
        )
