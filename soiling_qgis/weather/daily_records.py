"""Each station's rain day by day, and each site's station."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..core.columns import chosen_column, key, needed_column
from ..core.dates import DAY, as_dates, time_step
from ..core.errors import SoilingError
from ..core.feedback import Feedback
from ..core.numbers import as_numbers
from ..core.options import DATE_ORDER, RAIN_KIND, RAIN_UNITS
from ..readers.rain_column import rain_cells, rain_note, rain_of_rows, row_hours
from ..readers.rain_depths import DROPPED, LISTS_ONLY_RAIN, are_periods, lists_only_rain
from ..readers.weather import own
from ..readers.weather.format import is_imported
from ..readers.weather.power import is_power
from ..sites.targets import Targets
from . import climate
from .options import STATION_MAX_KM
from .station_matching import Station, choose_stations, stations_in
from .station_rows import record_times, screened, weather_records

_STEPS_IN_A_WHOLE_DAY = 0.9  # the share of its time steps that a day needs
_SHORTEST_MONTH = 28 * DAY
_MOST_INSOLATION = 15  # kWh/m² in a day: more than reaches the top of the atmosphere


@dataclass(frozen=True)
class DailyRecord:
    """One station's consecutive days, from its first with a rain value to its last."""

    station: str
    first_day: int  # since 1970
    rain_mm: np.ndarray  # NaN where unrecorded
    insolation: np.ndarray | None  # horizontal, in kWh/m² a day; NaN where unrecorded
    typical_year: bool
    from_power: bool = False  # NASA POWER's rain is a weather model's, which drizzles
    caution: str | None = None  # why it may be misread, as the end of a sentence about it

    @property
    def yearly_mm(self) -> float:
        """The mean rain of a year, from the days that have a value."""
        return climate.yearly_mm(self.rain_mm)

    @property
    def wet_days(self) -> float:
        """The days a year with 1 mm or more, from the days that have a value."""
        return climate.wet_days(self.rain_mm)


@dataclass(frozen=True)
class SiteRain:
    """The records that sites use, and which is whose."""

    records: list[DailyRecord]
    index: np.ndarray  # for each placed site, its record's position, or -1
    km: np.ndarray  # to its station, or else to the nearest; NaN without coordinates


def site_rain(
    targets: Targets,
    weather: pd.DataFrame,
    *,
    station_field: str | None = None,
    join_field: str | None = None,
    max_km: float = STATION_MAX_KM.default,
    **reading: Any,
) -> SiteRain:
    """Give each site the whole daily record of its rain station.

    ``reading`` goes to ``daily_totals``, and ``station_matching.choose_stations`` says which
    station a site gets.
    """
    days = daily_totals(weather, station_field, targets.feedback, **reading)
    stations = stations_in(days)
    whole_records = np.tile((-np.inf, np.inf), (len(targets), 1))
    chosen, km = choose_stations(targets, whole_records, stations, join_field, max_km)
    used = np.unique(chosen[chosen >= 0])
    index = np.where(chosen >= 0, used.searchsorted(chosen), -1)
    return SiteRain([as_record(stations[number]) for number in used], index, km)


def grid_rain(name: str, days: np.ndarray, mm: np.ndarray) -> SiteRain:
    """The records in a grid's rain by site and day. The sites of one cell share theirs."""
    records: list[DailyRecord] = []
    numbers: dict[bytes, int] = {}
    index = np.full(len(mm), -1)
    from_power = name.startswith("POWER_")  # as POWER names its downloads
    for site in np.flatnonzero(np.isfinite(mm).any(axis=1)):
        index[site] = numbers.setdefault(mm[site].tobytes(), len(numbers))
        if index[site] == len(records):
            first, last = np.flatnonzero(np.isfinite(mm[site]))[[0, -1]]
            rain_mm = mm[site, first : last + 1].astype(float).round(4)
            caution = climate.implausibility(days[first : last + 1], rain_mm, drizzles=True)
            records.append(
                DailyRecord(name, int(days[first]), rain_mm, None, False, from_power, caution)
            )
    return SiteRain(records, index, km=np.where(index >= 0, 0.0, np.nan))


def daily_totals(
    weather: pd.DataFrame,
    station_field: str | None,
    feedback: Feedback,
    *,
    date_field: str | None = None,
    rain_field: str | None = None,
    rain_units: str = RAIN_UNITS.default,
    rain_kind: str = RAIN_KIND.default,
    date_order: str = DATE_ORDER.default,
) -> pd.DataFrame:
    """A row per station and day, as ``station_matching.stations_in`` takes them.

    ``mm`` and ``insolation`` are NaN on a day that lacks over a tenth of its time steps. The
    keywords are those of ``RainSource``.
    """
    times = record_times(weather, "DATE_FIELD", date_field, date_order)
    rain = rain_cells(weather, rain_field)
    if rain is None:
        rain = needed_column(weather, "RAIN_FIELD", None, "rain_mm")
    # Columns are set in place here: the table can be long, and ``assign`` copies it.
    records = weather_records(weather, station_field, times, feedback)
    times = times._replace(clock=records.clock.to_numpy())
    if is_imported(weather) and rain.name == "rain_mm" and rain_kind == "auto":
        records["mm"] = screened(weather, rain, "RAIN_UNITS", rain_units, feedback)
    else:
        records["mm"] = rain_of_rows(
            weather,
            rain,
            records.station,
            times,
            units=rain_units,
            kind=rain_kind,
            feedback=feedback,
        )
    records["insolation"] = _insolation(weather, times.clock, feedback)
    if len(records) and records.mm.isna().all():
        raise SoilingError(
            f"The weather has no rain: '{rain.name}' holds no usable value. Set RAIN_FIELD, or use "
            "another source. NASA POWER has rain; PVGIS, the NSRDB and many EPW files do not."
        )
    records["day"] = np.floor(records.clock / DAY)
    if records.station.hasnans or records.clock.hasnans:
        records = records.dropna(subset=["station", "clock"]).copy()
    steps = _each_step_once(records)
    if lists := _lists_of_rain(steps):
        several = steps.station.nunique() > 1
        feedback.warn(rain_note(rain.name, LISTS_ONLY_RAIN, lists if several else []))
        steps = _with_dry_days(steps, lists)
    days = _whole_days(steps)
    if days.mm.isna().all() and steps.mm.notna().any():
        raise SoilingError(
            f"No day has a value of '{rain.name}' for 90% of its time steps. Give whole days, with "
            "0 where it was dry, or daily totals."
        )
    days["recorded"] = days.mm.notna()
    days["from_power"] = key(rain.name).startswith("prectot")  # POWER's name for its rain
    return days


def _lists_of_rain(steps: pd.DataFrame) -> list[str]:
    """The stations that have rows only for rain."""
    lists = []
    clock, mm = steps.clock.to_numpy(), steps.mm.to_numpy()
    for station, rows in sorted(steps.groupby("station", observed=True).indices.items()):
        if len(rows) > 1 and (mm[rows] == 0).mean() < 0.5:  # which spares most a sorting
            rows = rows[clock[rows].argsort(kind="stable")]
            logged = np.nan_to_num(mm[rows], nan=DROPPED)
            if lists_only_rain(clock[rows], logged, row_hours(clock[rows])):
                lists.append(station)
    return lists


def _with_dry_days(steps: pd.DataFrame, lists: list[str]) -> pd.DataFrame:
    """The steps, with a row for every day in place of those of the stations in ``lists``."""
    is_listed = steps.station.isin(lists)
    parts = [steps[~is_listed]] if not is_listed.all() else []
    for _, wet in steps[is_listed].groupby("station", observed=True):
        day = np.arange(wet.day.min(), wet.day.max() + 1)
        mm = wet.groupby("day").mm.sum(min_count=1).reindex(day, fill_value=0).to_numpy()
        latest = wet.iloc[np.full(len(day), wet.clock.argmax())]
        # The sunlight of the wet days alone would misstate the year's.
        parts.append(latest.assign(day=day, clock=day * DAY, mm=mm, insolation=np.nan))
    return pd.concat(parts, ignore_index=True)


def _whole_days(steps: pd.DataFrame) -> pd.DataFrame:
    steps_a_day = _steps_a_day(steps)
    # Each moment is there once, so with one time of day and one zone, so is each day.
    is_daily = (steps.clock - DAY * steps.day).nunique() == steps.utc_offset.nunique() == 1
    if is_daily:
        steps["mm"] = steps.mm.round(6)
        return steps
    days = steps.groupby(["station", "day"], observed=True).agg(
        mm=("mm", "sum"),
        mm_steps=("mm", "count"),
        insolation=("insolation", "sum"),
        insolation_steps=("insolation", "count"),
        lon=("lon", "last"),
        lat=("lat", "last"),
        typical=("typical", "all"),
    )
    days = days.reset_index()
    needed = _STEPS_IN_A_WHOLE_DAY * days.station.map(steps_a_day).astype(float)
    for total in ("mm", "insolation"):
        days[total] = days[total].round(6).where(days[f"{total}_steps"] >= needed)
    return days


def _insolation(weather: pd.DataFrame, clock: np.ndarray, feedback: Feedback) -> np.ndarray:
    """Each row's sunlight in kWh/m²."""
    values = np.full(len(weather), np.nan)
    if (cells := chosen_column(weather, None, "insolation_kwh_m2")) is not None:
        values = as_numbers(cells)
    elif (cells := own.usual_column(weather, "ghi_wm2")) is not None:
        step = np.fmin(time_step(clock), DAY)
        values = own.irradiance(weather, cells, step, feedback).clip(min=0) * step / 3.6e6
    return np.where((values >= 0) & (values <= _MOST_INSOLATION), values, np.nan)


def _each_step_once(records: pd.DataFrame) -> pd.DataFrame:
    """Merge the rows of one station and moment, as overlapping downloads give them."""
    moment = ["station", "clock", "utc_offset"]  # an hour repeats where clocks go back
    repeated = records.duplicated(moment, keep=False)
    if not repeated.any():
        return records
    by_moment = records[repeated].groupby(moment, observed=True)
    conflicts = by_moment.mm.nunique() > 1
    if conflicts.any():
        station, clock, _ = conflicts.idxmax()
        raise SoilingError(
            f"Station {station} has different rain values for one time on "
            f"{as_dates([clock // DAY])[0]}. Set DATE_FIELD to the full time stamp, or "
            "STATION_FIELD to what tells the stations apart."
        )
    return pd.concat([records[~repeated], by_moment.first().reset_index()], ignore_index=True)


def _steps_a_day(steps: pd.DataFrame) -> dict[str, int]:
    """How many rows make a whole day at each station."""
    steps_a_day, too_seldom = {}, []
    clocks = steps.clock.to_numpy()
    for station, rows in steps.groupby("station", observed=True).indices.items():
        clock = np.sort(clocks[rows], kind="stable")
        step = time_step(clock)
        steps_a_day[station] = round(DAY / step) if step < DAY else 1
        is_monthly = len(clock) > 2 and np.diff(clock).min() >= _SHORTEST_MONTH
        too_seldom.append(is_monthly or (step >= DAY and are_periods(clock)))
    if too_seldom and all(too_seldom):
        raise SoilingError(
            "The weather table has only a row a month, a week or the like, which says nothing of "
            "dry spells. Give daily or shorter totals."
        )
    return steps_a_day


def as_record(station: Station) -> DailyRecord:
    """A station of ``daily_totals``, checked."""
    first, last = station.days[[0, -1]]
    rows = station.records
    day = rows.day.to_numpy()
    inside = (first <= day) & (day <= last)
    mm, insolation = np.full((2, int(last - first) + 1), np.nan)
    for values, name in (mm, "mm"), (insolation, "insolation"):
        values[(day[inside] - first).astype(int)] = rows[name].to_numpy()[inside]
    has_insolation = np.isfinite(insolation).any()
    from_power = is_power(station.name) or bool(rows.from_power.any())
    return DailyRecord(
        station=station.name,
        first_day=int(first),
        rain_mm=mm,
        insolation=insolation if has_insolation else None,
        typical_year=station.typical,
        from_power=from_power,
        caution=climate.implausibility(np.arange(first, last + 1), mm, drizzles=from_power),
    )
