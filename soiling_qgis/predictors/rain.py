"""The Appendix's precipitation statistics, from station tables or daily rasters."""

from __future__ import annotations

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core import LIGHT_RAIN_MM
from ..core.feedback import LOGGED, Feedback
from ..core.files import RasterFile
from ..readers.rasters import daily_rain
from ..targets import ANY_PERIOD, Period, Targets
from .context import OUTSIDE
from .rain_records import daily_totals
from .station_matching import NEAREST, Matching, summarise, warn_incomplete

LONG_DRY_DAYS = 20
_HEAVY_MM = {"12_5": 12.5, "25": 25, "50": 50}
_YEAR = 365.25


def rain_statistics(daily_mm: np.ndarray) -> dict[str, float]:
    """Statistics of consecutive days, NaN where unrecorded. ``_03`` ignores days up to 0.3 mm.

    A gap ends a dry spell. The mean dry period counts only spells with rain on both sides.

    >>> found = rain_statistics(np.array([0, 0, 0, 5, 0, 0, 1, 0, np.nan, 0, 0, 0, 0]))
    >>> found["dry_mean_days"], found["dry_max_days"]
    (2.0, 4.0)
    """
    known = daily_mm[np.isfinite(daily_mm)]
    found = {"rain_complete_pct": 100 * len(known) / len(daily_mm)}
    for ending, threshold in ("", 0.0), ("_03", LIGHT_RAIN_MM):
        wet = known[known > threshold]
        spells, between_rains = _dry_spells(daily_mm, threshold)
        found[f"rain_mm_day{ending}"] = wet.sum() / len(known)
        found[f"rainy_pct{ending}"] = 100 * len(wet) / len(known)
        found[f"rain_intensity_mm{ending}"] = wet.mean() if len(wet) else np.nan
        found[f"dry_mean_days{ending}"] = (
            spells[between_rains].mean() if between_rains.any() else np.nan
        )
        found[f"dry_max_days{ending}"] = spells.max(initial=0)
    for name, mm in _HEAVY_MM.items():
        found[f"rain_days_{name}mm"] = _YEAR * np.mean(known >= mm)
    wettest = np.sort(known)[-5:]
    found["rain_top1_mm"] = wettest[-1] if wettest[-1] > LIGHT_RAIN_MM else 0
    found["rain_top5_mm"] = wettest.sum()
    found["dry_flag"] = _long_dry_periods(found["dry_mean_days"], found["dry_max_days"])
    return {name: float(value) for name, value in found.items()}


def _dry_spells(daily_mm: np.ndarray, threshold: float) -> tuple[np.ndarray, np.ndarray]:
    """The length of each run of dry days, and whether it rained just before and just after."""
    padded = np.r_[np.nan, daily_mm, np.nan]
    before, last = np.flatnonzero(np.diff(padded <= threshold)).reshape(-1, 2).T
    return last - before, (padded[before] > threshold) & (padded[last + 1] > threshold)


def _long_dry_periods(mean: float, longest: float) -> float:
    if np.isfinite(mean):
        return mean >= LONG_DRY_DAYS
    return 1 if longest >= LONG_DRY_DAYS else 0 if longest == 0 else np.nan


FIELDS = list(rain_statistics(np.ones(1)))


def rain_from_stations(
    sites: gpd.GeoDataFrame,
    weather: pd.DataFrame,
    *,
    date_field: str | None = None,
    rain_field: str | None = None,
    rain_units: str = "auto",
    matching: Matching = NEAREST,
    period: Period = ANY_PERIOD,
    feedback: Feedback = LOGGED,
) -> pd.DataFrame:
    """``rain_statistics`` at each site, from a table of daily or shorter totals.

    The fields and units are as for ``rain_records.site_rain``. Only each site's own ``period``
    counts, and ``stations.choose_stations`` says which station it gets.
    """
    targets = Targets(sites, feedback)
    days = daily_totals(
        weather,
        matching.station_field,
        date_field=date_field,
        rain_field=rain_field,
        rain_units=rain_units,
        date_order=period.date_order,
        feedback=feedback,
    )
    table = summarise(targets, targets.periods(period), days, matching, _within, FIELDS)
    warn_incomplete(targets, table.rain_complete_pct)
    named = table.rename(columns={"station": "rain_station", "km": "rain_station_km"})
    return _finished(targets, named)


def _within(days: pd.DataFrame, first: float, last: float) -> dict[str, float]:
    consecutive = days.set_index("day").mm.reindex(np.arange(first, last + 1))
    return rain_statistics(consecutive.to_numpy())


def rain_from_rasters(
    sites: gpd.GeoDataFrame,
    rasters: Sequence[RasterFile],
    *,
    rain_units: str = "auto",
    period: Period = ANY_PERIOD,
    feedback: Feedback = LOGGED,
) -> pd.DataFrame:
    """``rain_statistics`` at each site, from NetCDF or from rasters named by their date.

    ``rain_units`` is ``mm`` or ``inch``, for rasters that do not state theirs.
    """
    targets = Targets(sites, feedback)
    days, mm = daily_rain(rasters, targets.lonlat, rain_units, feedback.part(0, 0.8))
    periods = targets.periods(period)
    periods = np.where(np.isinf(periods), days[[0, -1]], periods)
    rows = []
    for series, (first, last) in zip(feedback.part(0.8, 1).each(mm), periods):
        own = pd.Series(series.astype(float).round(4), days).reindex(
            np.arange(first, last + 1).astype(int)
        )
        rows.append(rain_statistics(own.to_numpy()) if own.notna().any() else {})
    table = pd.DataFrame(rows, columns=FIELDS, dtype=float)
    warn_incomplete(targets, table.rain_complete_pct, f"{OUTSIDE}, throughout the site's period")
    return _finished(targets, table)


def _finished(targets: Targets, table: pd.DataFrame) -> pd.DataFrame:
    recorded = table[table.rain_complete_pct.notna()]
    targets.warn_unknown(
        recorded.dry_mean_days, "dry_mean_days", "no whole dry spell lies between two rains"
    )
    return targets.table(table.astype({"dry_flag": "Int64"}))
