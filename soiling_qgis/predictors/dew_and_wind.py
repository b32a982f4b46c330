"""The Appendix's dew, humidity and wind statistics."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import chosen_column
from ..core.errors import SoilingError
from ..core.feedback import LOGGED, Feedback
from ..core.messages import Remedy
from ..core.numbers import numbers
from ..core.quantities import humidity_from_dew_point
from ..sites.targets import ANY_PERIOD, Period, Targets
from ..weather.inputs import as_weather_table, path_of, read_weather_file, refuse_grids
from ..weather.options import STATION_MAX_KM
from ..weather.station_matching import summarise, warn_incomplete
from ..weather.station_rows import record_times, screened, weather_records

# A variable -> its kind, and its field in an imported table.
VARIABLES = {
    "humidity": ("humidity", "humidity_pct"),
    "temp": ("TEMP_UNITS", "temp_c"),
    "dew_point": ("TEMP_UNITS", "dew_point_c"),
    "wind": ("WIND_UNITS", "wind_ms"),
    "gust": ("WIND_UNITS", "gust_ms"),
    "direction": ("direction", "wind_dir_deg"),
}
FIELDS = [
    "weather_complete_pct",
    "dew_days_pct",
    "dew99_days_pct",
    "humidity_mean_pct",
    "wind_mean_ms",
    "gust_mean_ms",
    "gust_5ms_pct",
    "gust_10ms_pct",
    "gust_1x_pct",
    "gust_2x_pct",
    "wind_dir_deg",
]
# An hour of dew, by the Appendix: at least this humid, at most this windy, and above freezing.
_DEW_HUMIDITY_PCT = 95
_DEW_WIND_MS = 3.2
_SATURATED_PCT = 99
# A day counts only if this many of its hours are recorded, since a shorter record may miss the dew.
_HOURS_IN_A_DAY_SEEN = 18


def weather_predictors(
    sites: gpd.GeoDataFrame,
    weather: Any,
    *,
    time_field: str | None = None,
    fields: Mapping[str, str | None] | None = None,
    units: Mapping[str, str] | None = None,
    azimuth_field: str | None = None,
    station_field: str | None = None,
    join_field: str | None = None,
    max_km: float = STATION_MAX_KM.default,
    period: Period = ANY_PERIOD,
    feedback: Feedback = LOGGED,
) -> pd.DataFrame:
    """Dew-cycle days, humidity, wind and gusts at each site, from hourly or shorter records.

    ``weather`` is a table, or a file that ``read_weather`` opens. ``fields`` names the
    ``VARIABLES`` that are not under their usual name, and ``units`` gives WIND_UNITS and
    TEMP_UNITS. Missing humidity comes from the dew point. Modules face the equator at noon unless
    ``azimuth_field`` is given. ``station_matching.choose_stations`` says which station a site gets.
    """
    targets = Targets(sites, feedback)
    refuse_grids(weather)
    if path := path_of(weather):
        chosen = {f"{name.upper()}_FIELD": field for name, field in (fields or {}).items()}
        chosen |= {"TIME_FIELD": time_field, "STATION_FIELD": station_field}
        weather = read_weather_file(
            path,
            [usual for _, usual in VARIABLES.values()],
            fields=chosen,
            units=units or {},
            date_order=period.date_order,
            feedback=feedback,
        )
        # The imported table has the usual fields and units.
        time_field = station_field = fields = units = None
    else:
        weather = as_weather_table(weather, time_field, feedback)
    times = record_times(weather, "TIME_FIELD", time_field, period.date_order)
    records = weather_records(weather, station_field, times, feedback)
    for name, (kind, usual) in VARIABLES.items():
        cells = chosen_column(weather, (fields or {}).get(name), usual)
        unit = (units or {}).get(kind, "auto")
        records[name] = np.nan if cells is None else screened(weather, cells, kind, unit, feedback)
    from_dew_point = humidity_from_dew_point(records.temp, records.dew_point)
    records["humidity"] = records.humidity.fillna(from_dew_point)
    table = summarise(
        targets,
        targets.periods(period),
        _hourly(records),
        _statistics,
        FIELDS,
        join_field=join_field,
        max_km=max_km,
    )
    azimuth = np.where(targets.lonlat[:, 1] >= 0, 180.0, 0.0)
    if azimuth_field:
        azimuth = numbers(sites, azimuth_field)[targets.rows]
    turn_deg = (table.wind_dir_deg - azimuth + 180) % 360 - 180  # the short way round
    table["wind_angle_deg"] = turn_deg.abs().where(table.wind_dir_deg > 0)
    warn_incomplete(targets, table.weather_complete_pct)
    recorded = table[table.weather_complete_pct.notna()]
    for field in (
        "dew_days_pct",
        "humidity_mean_pct",
        "wind_mean_ms",
        "gust_mean_ms",
        "wind_angle_deg",
    ):
        targets.warn_unknown(recorded[field], field, "the weather lacks the readings for it")
    return targets.table(
        table.rename(columns={"station": "weather_station", "km": "weather_station_km"})
    )


def _hourly(records: pd.DataFrame) -> pd.DataFrame:
    """A row per station and hour, as ``station_matching.stations_in`` takes them."""
    records = records.assign(recorded=records[list(VARIABLES)].notna().any(axis=1))
    if not records.recorded.any():
        raise SoilingError(
            "The weather table has no humidity, temperature or wind."
            + Remedy("Set {HUMIDITY_FIELD}, {TEMP_FIELD} or {WIND_FIELD}.")
        )
    # A direction with no speed counts as a unit vector.
    speed = records.wind if records.wind.notna().any() else 1
    angle = np.radians(records.direction)
    records = records.assign(
        hour=records.clock // 3600, east=speed * np.sin(angle), north=speed * np.cos(angle)
    )
    means = dict.fromkeys(["humidity", "temp", "wind", "east", "north"], "mean")
    others = {"gust": "max", "lon": "last", "lat": "last", "typical": "all", "recorded": "any"}
    by_hour = records.groupby(["station", "hour"], observed=True)
    hours = by_hour.agg({**means, **others}).reset_index()
    return hours.assign(day=hours.hour // 24)


def _statistics(hours: pd.DataFrame, first: float, last: float) -> dict[str, float]:
    """One station's statistics, from its hours between two days since 1970."""

    def days_pct(happens: pd.Series, *needs: str) -> float:
        """The percentage of days on which something ``happens`` in any hour.

        Only the days with enough hours of every variable in ``needs`` are counted.
        """
        is_known = hours[list(needs)].notna().all(axis=1)
        is_seen = is_known.groupby(hours.day).sum() >= _HOURS_IN_A_DAY_SEEN
        return 100 * happens.groupby(hours.day).any()[is_seen].mean()

    is_humid = hours.humidity >= _DEW_HUMIDITY_PCT
    is_calm = hours.wind <= _DEW_WIND_MS
    has_dew = is_humid & is_calm & (hours.temp > 0)

    mean_gust = hours.gust.mean()
    daily_peaks = hours.groupby("day").gust.max().dropna()

    steps_a_day = 24 if len(hours) > hours.day.nunique() else 1
    possible_steps = steps_a_day * (last - first + 1)
    return {
        "weather_complete_pct": 100 * hours.recorded.sum() / possible_steps,
        "dew_days_pct": days_pct(has_dew, "humidity", "wind", "temp"),
        "dew99_days_pct": days_pct(hours.humidity >= _SATURATED_PCT, "humidity"),
        "humidity_mean_pct": hours.humidity.mean(),
        "wind_mean_ms": hours.wind.mean(),
        "gust_mean_ms": mean_gust,
        "gust_5ms_pct": 100 * (daily_peaks > 5).mean(),
        "gust_10ms_pct": 100 * (daily_peaks > 10).mean(),
        "gust_1x_pct": 100 * (daily_peaks > mean_gust).mean(),
        "gust_2x_pct": 100 * (daily_peaks > 2 * mean_gust).mean(),
        "wind_dir_deg": _direction(hours.east.mean(), hours.north.mean()),
    }


def _direction(east: float, north: float) -> float:
    """Where the mean wind comes from: 360 is north, and 0 is no net wind."""
    if np.hypot(east, north) < 1e-9:
        return 0.0
    degrees = float(np.degrees(np.arctan2(east, north)))
    return round(degrees, 9) % 360 or 360.0
