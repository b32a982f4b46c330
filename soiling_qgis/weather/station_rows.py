"""A weather table's rows: whose they are, when they were read, and the rain in each."""

from __future__ import annotations

import re
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import chosen_column, find_column, flags, labels, needed_column, own_column
from ..core.dates import DAY, Times, as_dates, as_one_year, is_typical_year, parse_times, time_step
from ..core.errors import SoilingError, counted, listed
from ..core.feedback import Feedback
from ..core.fill_values import without_flagged
from ..core.messages import Remedy
from ..core.numbers import as_numbers
from ..core.options import DATE_ORDER, RAIN_KIND, RAIN_UNITS
from ..core.quantities import quantity
from ..geodesy.positions import positions
from ..readers.periods import are_periods
from ..readers.rain_column import rain_cells, rain_note, rain_of_rows, row_hours
from ..readers.rain_depths import DROPPED, LISTS_ONLY_RAIN, lists_only_rain
from ..readers.stated_places import STATION_NAMES
from ..readers.time_stamps import UNNAMED_FIRST, has_dates, read_stamps
from ..readers.weather import own as own_table
from ..readers.weather.format import is_imported, named_by_place
from .daily_records import DailyRecord, daily_sums
from .station_matching import latest_place

UNNAMED = "unnamed"  # the station of a table that has neither ids nor places
_WHOLE_DAY = 0.9  # the share of its time steps that a day needs
_MOST_INSOLATION = 15  # kWh/m² in a day: more than reaches the top of the atmosphere
_TIME_NAMES = ("date", "time", "timestamp", "datetime", "date_time", "time_utc")
_HAS_A_DATE = re.compile(r"\d[-/.]\d+[-/.]\d|[a-z]{3}\W+\d|\d{8}", re.I)


@dataclass(frozen=True)
class RainRows:
    """One station's rows, each moment once and in order of its clock."""

    station: str
    lonlat: np.ndarray  # NaN if the table does not say
    clock: np.ndarray  # seconds since 1970
    utc_offset: np.ndarray  # NaN where a stamp states none
    mm: np.ndarray  # NaN where unknown
    insolation: np.ndarray  # kWh/m²; NaN where unknown
    is_list: bool  # there are rows only for rain
    typical_year: bool
    from_power: bool
    unit_known: bool

    def by_day(self, whole_days: bool = True) -> DailyRecord:
        """The totals, not yet screened. With ``whole_days``, one that lacks time steps is NaN."""
        day = np.floor(self.clock / DAY).astype(np.int64)
        first_day = int(day.min())
        step = time_step(self.clock) if whole_days and not self.is_list else DAY
        steps_needed = _WHOLE_DAY * round(DAY / step) if step < DAY else 1
        mm, insolation = (
            daily_sums(day - first_day, values, steps_needed)
            for values in (self.mm, self.insolation)
        )
        if self.is_list:
            mm[np.bincount(day - first_day) == 0] = 0
        # The sunlight of a list's wet days alone would misstate the year's.
        has_insolation = np.isfinite(insolation).any() and not self.is_list
        return DailyRecord(
            station=self.station,
            first_day=first_day,
            rain_mm=mm,
            insolation=insolation if has_insolation else None,
            typical_year=self.typical_year,
            from_power=self.from_power,
            unit_known=self.unit_known,
        )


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
        if is_typical_year(pd.unique(np.floor(clock[rows] / DAY)) * DAY):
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
    is_named = field or find_column(weather, *_TIME_NAMES)
    if not is_named and (has_dates(weather) or find_column(weather, *UNNAMED_FIRST)):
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
        ids = pd.Series(named_by_place(lonlat, "", weather.attrs.get("file_name", UNNAMED)))
    table["station"] = _as_categories(ids)
    if count := int(table.station.isna().sum()):
        feedback.warn(f"Left out {counted(count, 'weather row')} with no station id.")
    return table


def _as_categories(ids: pd.Series) -> pd.Categorical:
    """The ids' ``labels``, in a form that is far quicker to group than text."""
    codes, distinct = pd.factorize(ids)
    return pd.Categorical(labels(pd.Series(distinct))).take(codes, allow_fill=True)


def rain_rows(
    weather: pd.DataFrame,
    feedback: Feedback,
    *,
    station_field: str | None = None,
    date_field: str | None = None,
    rain_field: str | None = None,
    rain_units: str = RAIN_UNITS.default,
    rain_kind: str = RAIN_KIND.default,
    date_order: str = DATE_ORDER.default,
) -> list[RainRows]:
    """The stations that have any rain value, by name. The keywords are those of ``RainSource``."""
    times = record_times(weather, "DATE_FIELD", date_field, date_order)
    rain = rain_cells(weather, rain_field)
    if rain is None:
        rain = needed_column(weather, "RAIN_FIELD", None, "rain_mm")
    if name := weather.attrs.get("file_name"):
        feedback.info(f"{name}: reading '{rain.name}' as rain_mm.")
    # Columns are set in place here: the table can be long, and ``assign`` copies it.
    rows = weather_records(weather, station_field, times, feedback)
    times = times._replace(clock=rows.clock.to_numpy())
    if is_imported(weather) and rain.name == "rain_mm" and rain_kind == "auto":
        rows["mm"] = screened(weather, rain, "RAIN_UNITS", rain_units, feedback)
    else:
        rows["mm"] = rain_of_rows(
            weather, rain, rows.station, times, units=rain_units, kind=rain_kind, feedback=feedback
        )
    if len(rows) and rows.mm.isna().all():
        raise SoilingError(
            "The weather has no rain: its column holds no usable value."
            + Remedy(
                "Set {RAIN_FIELD}, or what a warning before this asks for, or use another source."
            )
            + " NASA POWER has rain; PVGIS, the NSRDB and many EPW files do not."
        )
    rows["insolation"] = _insolation(weather, times.clock, feedback)
    rows["is_zoned"] = np.isfinite(times.offset)
    origin = own_table.table_origin(weather, rain.name, rain_units)
    rows["from_power"] = origin["source"] == own_table.POWER
    rows["unit_known"] = origin["unit_known"]
    if rows.station.hasnans or rows.clock.hasnans:
        rows = rows.dropna(subset=["station", "clock"])

    stations = _each_station(_each_moment_once(rows))
    if lists := [own.station for own in stations if own.is_list]:
        feedback.warn(rain_note(rain.name, LISTS_ONLY_RAIN, lists if len(stations) > 1 else []))
    return _without_period_totals(stations, feedback)


def _each_station(rows: pd.DataFrame) -> list[RainRows]:
    columns = {name: rows[name].to_numpy() for name in rows.columns if name != "station"}
    stations = []
    for name, own_rows in sorted(rows.groupby("station", observed=True).indices.items()):
        own = own_rows[columns["clock"][own_rows].argsort(kind="stable")]
        clock, mm = columns["clock"][own], columns["mm"][own]
        if np.isnan(mm).all():
            continue
        may_be_list = len(mm) > 1 and (mm == 0).mean() < 0.5
        is_list = may_be_list and lists_only_rain(
            clock, np.nan_to_num(mm, nan=DROPPED), row_hours(clock)
        )
        stations.append(
            RainRows(
                station=name,
                lonlat=latest_place(columns["lon"], columns["lat"], own),
                clock=clock,
                utc_offset=np.where(columns["is_zoned"][own], columns["utc_offset"][own], np.nan),
                mm=mm,
                insolation=columns["insolation"][own],
                is_list=is_list,
                typical_year=bool(columns["typical"][own].all()),
                from_power=bool(columns["from_power"][own].any()),
                unit_known=bool(columns["unit_known"][own].all()),
            )
        )
    if not stations:
        raise SoilingError(
            "The weather table has no row with a date and a value. Check its fields and filter."
        )
    return stations


def _without_period_totals(stations: list[RainRows], feedback: Feedback) -> list[RainRows]:
    fault = "only a row a month, a week or the like, which says nothing of dry spells"
    too_seldom = {own.station for own in stations if not own.is_list and are_periods(own.clock)}
    if len(too_seldom) == len(stations):
        raise SoilingError(f"The weather table has {fault}. Give daily or shorter totals.")
    if too_seldom:
        feedback.warn(f"Left out the rain of {listed(sorted(too_seldom))}: it has {fault}.")
    return [own for own in stations if own.station not in too_seldom]


def _insolation(weather: pd.DataFrame, clock: np.ndarray, feedback: Feedback) -> np.ndarray:
    """Each row's sunlight in kWh/m²."""
    values = np.full(len(weather), np.nan)
    if (cells := chosen_column(weather, None, "insolation_kwh_m2")) is not None:
        values = as_numbers(cells)
    elif (cells := own_table.usual_column(weather, "ghi_wm2")) is not None:
        step = np.fmin(time_step(clock), DAY)
        values = own_table.irradiance(weather, cells, step, feedback).clip(min=0) * step / 3.6e6
    return np.where((values >= 0) & (values <= _MOST_INSOLATION), values, np.nan)


def _each_moment_once(rows: pd.DataFrame) -> pd.DataFrame:
    """Merge the rows of one station and moment, as overlapping downloads give them."""
    moment = ["station", "clock", "utc_offset"]  # an hour repeats where clocks go back
    if (np.diff(rows.clock.to_numpy()) > 0).all():
        return rows
    repeated = rows.duplicated(moment, keep=False)
    if not repeated.any():
        return rows
    by_moment = rows[repeated].groupby(moment, observed=True)
    conflicts = by_moment.mm.nunique() > 1
    if conflicts.any():
        station, clock, _ = conflicts.idxmax()
        raise SoilingError(
            f"Station {station} has different rain values for one time on "
            f"{as_dates([clock // DAY])[0]}."
            + Remedy(
                "Set {DATE_FIELD} to the full time stamp, or {STATION_FIELD} to what tells the "
                "stations apart."
            )
        )
    return pd.concat([rows[~repeated], by_moment.first().reset_index()], ignore_index=True)
