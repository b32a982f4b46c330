"""A table's rain, as each station's depths by time step."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.columns import chosen_column, needed_column
from ..core.dates import DAY, as_dates, time_step
from ..core.errors import SoilingError, listed
from ..core.feedback import Feedback
from ..core.numbers import as_numbers
from ..core.options import DATE_ORDER, RAIN_KIND, RAIN_UNITS
from ..readers.periods import are_periods
from ..readers.rain_column import rain_cells, rain_note, rain_of_rows, row_hours
from ..readers.rain_depths import DROPPED, LISTS_ONLY_RAIN, lists_only_rain
from ..readers.weather import own as own_table
from ..readers.weather.format import is_imported
from ..readers.weather.origin import POWER, table_origin
from .daily_records import DailyRecord
from .station_matching import latest_place
from .station_rows import record_times, screened, weather_records

_WHOLE_DAY = 0.9  # the share of its time steps that a day needs
_MOST_INSOLATION = 15  # kWh/m² in a day: more than reaches the top of the atmosphere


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
        day = (self.clock // DAY).astype(np.int64)
        first_day = int(day.min())
        step = time_step(self.clock) if whole_days and not self.is_list else DAY
        steps_needed = _WHOLE_DAY * round(DAY / step) if step < DAY else 1
        mm, insolation = (
            _daily_sums(day - first_day, values, steps_needed)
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


def _daily_sums(day: np.ndarray, values: np.ndarray, steps_needed: float) -> np.ndarray:
    known = np.isfinite(values)
    sums = np.bincount(day, np.where(known, values, 0)).round(6)
    return np.where(np.bincount(day, known) >= steps_needed, sums, np.nan)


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
            "The weather has no rain: its column holds no usable value. Set RAIN_FIELD, or what "
            "a warning before this asks for, or use another source. NASA POWER has rain; PVGIS, "
            "the NSRDB and many EPW files do not."
        )
    rows["insolation"] = _insolation(weather, times.clock, feedback)
    rows["is_zoned"] = np.isfinite(times.offset)
    origin = table_origin(weather, rain.name, rain_units)
    rows["from_power"] = origin["source"] == POWER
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
        in_order = own_rows[columns["clock"][own_rows].argsort(kind="stable")]
        own = {field: values[in_order] for field, values in columns.items()}
        clock, mm = own["clock"], own["mm"]
        if np.isnan(mm).all():
            continue
        may_be_list = len(mm) > 1 and (mm == 0).mean() < 0.5
        logged = np.nan_to_num(mm, nan=DROPPED)
        stations.append(
            RainRows(
                station=name,
                lonlat=latest_place(np.column_stack([own["lon"], own["lat"]])),
                clock=clock,
                utc_offset=np.where(own["is_zoned"], own["utc_offset"], np.nan),
                mm=mm,
                insolation=own["insolation"],
                is_list=may_be_list and lists_only_rain(clock, logged, row_hours(clock)),
                typical_year=bool(own["typical"].all()),
                from_power=bool(own["from_power"].any()),
                unit_known=bool(own["unit_known"].all()),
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
    repeated = rows.duplicated(moment, keep=False)
    if not repeated.any():
        return rows
    by_moment = rows[repeated].groupby(moment, observed=True)
    conflicts = by_moment.mm.nunique() > 1
    if conflicts.any():
        station, clock, _ = conflicts.idxmax()
        raise SoilingError(
            f"Station {station} has different rain values for one time on "
            f"{as_dates([clock // DAY])[0]}. Set DATE_FIELD to the full time stamp, or "
            "STATION_FIELD to what tells the stations apart."
        )
    return pd.concat([rows[~repeated], by_moment.first().reset_index()], ignore_index=True)
