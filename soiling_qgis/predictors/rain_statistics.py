"""The Appendix's precipitation statistics, from station tables or daily rasters."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core import LIGHT_RAIN_MM
from ..core.dates import MEAN_YEAR_DAYS
from ..core.feedback import LOGGED, Feedback
from ..core.files import RasterFile
from ..sites.targets import ANY_PERIOD, OUTSIDE, Period, Targets, distinct_rows
from ..weather.daily_records import DailyRecord, SiteRain, warn_of_cautions
from ..weather.options import STATION_MAX_KM
from ..weather.rain_source import RainSource
from ..weather.station_matching import periods_to_use, warn_incomplete

LONG_DRY_DAYS = 20
_HEAVY_MM = {"12_5": 12.5, "25": 25, "50": 50}


def rain_statistics(daily_mm: np.ndarray) -> dict[str, float]:
    """Statistics of consecutive days, NaN where unrecorded. ``_03`` ignores days up to 0.3 mm.

    A gap ends a dry spell. The mean dry period counts only spells with rain on both sides.

    >>> statistics = rain_statistics(np.array([0, 0, 0, 5, 0, 0, 1, 0, np.nan, 0, 0, 0, 0]))
    >>> statistics["dry_mean_days"], statistics["dry_max_days"]
    (2.0, 4.0)
    """
    known = daily_mm[np.isfinite(daily_mm)]
    statistics = {"rain_complete_pct": 100 * len(known) / len(daily_mm)}
    for ending, threshold in ("", 0.0), ("_03", LIGHT_RAIN_MM):
        wet = known[known > threshold]
        spells, between_rains = _dry_spells(daily_mm, threshold)
        statistics[f"rain_mm_day{ending}"] = wet.sum() / len(known)
        statistics[f"rainy_pct{ending}"] = 100 * len(wet) / len(known)
        statistics[f"rain_intensity_mm{ending}"] = wet.mean() if len(wet) else np.nan
        statistics[f"dry_mean_days{ending}"] = (
            spells[between_rains].mean() if between_rains.any() else np.nan
        )
        statistics[f"dry_max_days{ending}"] = spells.max(initial=0)
    for name, mm in _HEAVY_MM.items():
        statistics[f"rain_days_{name}mm"] = MEAN_YEAR_DAYS * np.mean(known >= mm)
    wettest = np.sort(known)[-5:]
    statistics["rain_top1_mm"] = wettest[-1] if wettest[-1] > LIGHT_RAIN_MM else 0
    statistics["rain_top5_mm"] = wettest.sum()
    statistics["dry_flag"] = _long_dry_periods(
        statistics["dry_mean_days"], statistics["dry_max_days"]
    )
    return {name: float(value) for name, value in statistics.items()}


def _dry_spells(daily_mm: np.ndarray, threshold: float) -> tuple[np.ndarray, np.ndarray]:
    """The length of each run of dry days, and whether it rained just before and just after."""
    padded = np.r_[np.nan, daily_mm, np.nan]
    is_dry, is_wet = padded <= threshold, padded > threshold  # a gap is neither
    changes = np.flatnonzero(np.diff(is_dry))
    day_before, last_day = changes[::2], changes[1::2]
    between_rains = is_wet[day_before] & is_wet[last_day + 1]
    return last_day - day_before, between_rains


def _long_dry_periods(mean: float, longest: float) -> float:
    """``dry_flag``: 1 if the mean dry period is long, and 0 if it is not.

    If no dry spell has rain on both sides, there is no mean. The flag is then 1 if the longest
    spell is long, 0 if no day was dry, and otherwise NaN.
    """
    if np.isfinite(mean):
        return mean >= LONG_DRY_DAYS
    if longest >= LONG_DRY_DAYS:
        return 1
    return 0 if longest == 0 else np.nan


FIELDS = list(rain_statistics(np.ones(1)))


def rain_from_stations(
    sites: gpd.GeoDataFrame,
    weather: object,
    *,
    station_field: str | None = None,
    join_field: str | None = None,
    max_km: float = STATION_MAX_KM.default,
    period: Period = ANY_PERIOD,
    feedback: Feedback = LOGGED,
    **reading: Any,
) -> pd.DataFrame:
    """``rain_statistics`` at each site. ``weather`` and ``reading`` are as for ``RainSource``.

    Only each site's own ``period`` counts, and ``station_matching.choose_stations`` says which
    station it gets.
    """
    source = RainSource(
        weather, max_km, join_field, station_field, date_order=period.date_order, **reading
    )
    source = source.opened(feedback)
    if source.is_grid:
        return rain_from_rasters(sites, source.weather, period=period, feedback=feedback, **reading)
    targets = Targets(sites, feedback)
    periods = targets.periods(period)
    rain = source.for_periods(targets, periods)
    table = _at_each_site(rain, periods, feedback)
    warn_incomplete(targets, table.rain_complete_pct)
    warn_of_cautions(rain.records, feedback)
    names = np.array([*(record.station for record in rain.records), None], dtype=object)
    table.insert(0, "rain_station_km", rain.km)
    table.insert(0, "rain_station", names[rain.index])
    return _finished(targets, table)


def _at_each_site(rain: SiteRain, periods: np.ndarray, feedback: Feedback) -> pd.DataFrame:
    typical = np.array([*(record.typical_year for record in rain.records), False])[rain.index]
    periods = periods_to_use(periods, typical, feedback)
    values = np.full((len(periods), len(FIELDS)), np.nan)
    jobs = list(distinct_rows(np.column_stack([rain.index, periods])))
    for (number, first, last), sites in feedback.each(jobs):
        if number >= 0 and np.isfinite(mm := _within(rain.records[int(number)], first, last)).any():
            values[sites] = list(rain_statistics(mm).values())
    return pd.DataFrame(values, columns=FIELDS)


def _within(record: DailyRecord, first: float, last: float) -> np.ndarray:
    """The rain from one day to another. Where either is infinite, the record's own end stands."""
    first, last = np.where(np.isinf([first, last]), record.days[[0, -1]], [first, last]).astype(int)
    return pd.Series(record.rain_mm, record.days).reindex(np.arange(first, last + 1)).to_numpy()


def rain_from_rasters(
    sites: gpd.GeoDataFrame,
    rasters: Sequence[RasterFile],
    *,
    period: Period = ANY_PERIOD,
    feedback: Feedback = LOGGED,
    **reading: Any,
) -> pd.DataFrame:
    """``rain_statistics`` at each site, from NetCDF or from rasters named by their date."""
    targets, source = Targets(sites, feedback), RainSource(list(rasters), **reading)
    rain = source.in_cells(targets.lonlat, feedback.part(0, 0.8))
    warn_of_cautions(rain.records, feedback)
    table = _at_each_site(rain, targets.periods(period), feedback.part(0.8, 1))
    warn_incomplete(targets, table.rain_complete_pct, f"{OUTSIDE}, throughout the site's period")
    return _finished(targets, table)


def _finished(targets: Targets, table: pd.DataFrame) -> pd.DataFrame:
    recorded = table[table.rain_complete_pct.notna()]
    targets.warn_unknown(
        recorded.dry_mean_days, "dry_mean_days", "no whole dry spell lies between two rains"
    )
    return targets.table(table.astype({"dry_flag": "Int64"}))
