"""The ratio of a station's two cells when both are clean.

No two cells are alike, and a soiled one that reads 3% low would add 3 points to the loss. Dirt
that rain does not remove looks just the same, though, so an offset must prove itself.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from ...core.errors import SoilingError
from .events import Calendar
from .rates import FEWEST_VALUES, daily_noise, detect_cleanings, period_slopes

HEAVY_RAIN_MM = 5.0  # over a spell of rainy days
SMALLEST_OFFSET_PCT = 0.3
_AGREE_WITHIN_PCT = 0.5
_FITTED_DAYS = 14  # after a cleaning, to find the slope that leads back to it
_FEWEST_FOR_OWN_SLOPE = 8


class Baseline(NamedTuple):
    """``source`` is ``given``, ``corrected``, ``confirmed`` (as 100) or ``unknown``."""

    ratio_pct: float  # what the measured ratios are divided by
    source: str
    note: str | None = None


def find_baseline(ratio_pct: pd.Series, calendar: Calendar, trust_steps: bool) -> Baseline:
    """The level that a station's daily ratio, indexed by day, returns to when it is cleaned.

    Logged washes and heavy rain each give a level if they agree, and so do all cleanings
    together with ``trust_steps``, which adds those only detected in the ratio. The highest counts.
    """
    levels = _Levels(ratio_pct, calendar)
    washes, rains = levels.after(calendar.logged), levels.after(_heavy_rains(calendar))
    every = pd.concat([washes, rains, levels.after(calendar.detected)])
    witnesses = {"washes": washes, "heavy rain": rains}
    if trust_steps and len(calendar.detected):
        witnesses["cleanings"] = every
    agreed = {cause: levels.agreed(own, cause == "washes") for cause, own in witnesses.items()}
    found = pd.Series(agreed, dtype=float).dropna()
    highest = levels.highest(every)
    if len(found):
        cause, level = found.idxmax(), float(found.max())
        if levels.is_offset(level, witnesses[cause]):
            return Baseline(level, "corrected", _correction(level, cause))
        return Baseline(100.0, "confirmed")
    if every.max() >= 100 - SMALLEST_OFFSET_PCT and highest <= 100 + levels.tolerance:
        return Baseline(100.0, "confirmed")
    return Baseline(100.0, "unknown", _doubt(highest, len(every) > 0))


def check_not_swapped(ratio_pct: pd.Series, calendar: Calendar) -> None:
    """Raise if the ratio climbs between cleanings, as it does when the cells change places."""
    week = ratio_pct.diff(FEWEST_VALUES).dropna()
    if not len(week) or (week > 0).mean() <= 0.55:
        return
    inverse = 100**2 / ratio_pct
    drops = detect_cleanings(inverse)
    periods = period_slopes(inverse, calendar._replace(detected=drops).dry_periods(FEWEST_VALUES))
    climbing = sum(
        period["n"]
        for period in periods
        if period["rate_high_pct_day"] < 0
        and -period["rate_pct_day"] * period["days"] > _AGREE_WITHIN_PCT
    )
    if climbing > sum(period["n"] for period in periods) / 2 and (
        ratio_pct.median() > 100 or len(drops) >= 2
    ):
        raise SoilingError(
            "The cells look swapped: the ratio climbs between cleanings, where soiling would "
            "lower it. Exchange CLEAN_FIELD and SOILED_FIELD, or check what FIELD holds."
        )


class _Levels:
    """The ratio on the day of each cleaning, traced back from the days after it."""

    def __init__(self, ratio_pct: pd.Series, calendar: Calendar) -> None:
        self._ratio = ratio_pct
        self._events = np.union1d(calendar.rainy, calendar.cleaned)
        self._noise = daily_noise(ratio_pct)
        self._smooth = ratio_pct.rolling(FEWEST_VALUES, center=True, min_periods=3).median()
        slopes = [p["rate_pct_day"] for p in period_slopes(ratio_pct, calendar.dry_periods(0))]
        self._slope = min(float(np.median(slopes)), 0) if slopes else 0.0
        self.tolerance = max(_AGREE_WITHIN_PCT, 2 * self._noise)
        self._at_start = self._level(ratio_pct.index[0])

    def after(self, days: np.ndarray) -> pd.Series:
        """The level at each of these cleanings that is followed by enough ratios, by day."""
        return pd.Series([self._level(day) for day in days], days, dtype=float).dropna()

    def highest(self, levels: pd.Series) -> float:
        """The highest level that the record keeps for some days."""
        tops = [self._smooth.max(), self._at_start, levels.quantile(0.8), self._ratio.median()]
        return float(np.nanmax(tops))

    def agreed(self, levels: pd.Series, certain: bool) -> float | None:
        """The level that the best cleanings share; None if it need not be that of a clean cell.

        One ``certain`` cleaning is enough. Others need a second, or the record's start, to agree.
        """
        if levels.empty:
            return None
        best = levels.max() if len(levels) < 5 else levels.quantile(0.8)
        alike = levels[(levels - best).abs() <= self.tolerance]
        level = float(alike.median())
        votes = len(alike) + (abs(self._at_start - level) <= self.tolerance)
        if votes < (1 if certain else 2) or len(alike) < len(levels) / 3:
            return None
        if self.highest(alike) - level > max(self.tolerance, abs(100 - level) / 3):
            return None  # the cell has been cleaner than these cleanings left it
        if level >= 100 - SMALLEST_OFFSET_PCT:
            return level
        # A log may be of the clean cell's washes, and rain may leave a crust. Either way the
        # ratio does not recover. Only a wash may find the cell clean already.
        never_dirty = self._smooth.max() - self._smooth.min() <= 2 * self.tolerance
        recovers = any(self._recovers(*item) for item in alike.items())
        return level if recovers or (certain and never_dirty) else None

    def is_offset(self, level: float, levels: pd.Series) -> bool:
        """Whether a level is too far from 100 for chance, or for a day's soiling, to explain."""
        error = self._noise / np.sqrt(len(levels))
        if level < 100 and self.highest(levels) - self._noise >= 100 - SMALLEST_OFFSET_PCT / 2:
            return False  # the cells have agreed at some time
        return abs(level - 100) > max(SMALLEST_OFFSET_PCT, -1.25 * self._slope, 2 * error)

    def _recovers(self, day: float, level: float) -> bool:
        """Whether the ratio was clearly lower on the last dry days before a cleaning."""
        before = self._ratio.loc[day - _FITTED_DAYS : day - 1]
        before = before[~before.index.isin(self._events)].tail(3)
        return bool(len(before)) and bool(before.median() < level - self.tolerance)

    def _level(self, day: float) -> float:
        later = self._events[self._events > day]
        last = min(day + _FITTED_DAYS, later[0] - 1 if len(later) else np.inf)
        following = self._ratio.loc[day + 1 : last]
        elapsed = following.index.to_numpy(float) - (day + 1)
        if len(following) < 2 or elapsed[0] > FEWEST_VALUES:
            return np.nan
        slope = self._slope
        if len(following) >= _FEWEST_FOR_OWN_SLOPE:
            slope = min(stats.theilslopes(following.to_numpy(), elapsed)[0], 0)
        next_day = np.median((following.to_numpy() - slope * elapsed)[:FEWEST_VALUES])
        # A cleaning may come before its day's readings or after them.
        clean_that_day = self._ratio.get(day, np.nan) >= next_day - 2 * self._noise
        return float(next_day - slope if clean_that_day else next_day)


def _heavy_rains(calendar: Calendar) -> np.ndarray:
    """The last day of each spell of rainy days that brought enough to clean."""
    rain = calendar.rain_mm.loc[calendar.rainy]
    spells = rain.groupby(calendar.rainy - np.arange(len(rain)))
    return np.array([own.index[-1] for _, own in spells if own.sum() >= HEAVY_RAIN_MM], int)


def _correction(level: float, cause: str) -> str:
    side = "low" if level < 100 else "high"
    return (
        f"The ratio returns to {level:.2f}% after {cause}, so the soiled cell reads {side} when "
        "clean. The ratios are corrected for this offset of the baseline. BASELINE_PCT gives "
        "another, and 100 turns the correction off."
    )


def _doubt(highest: float, any_cleaning: bool) -> str:
    why = (
        "the cleanings do not show a level that is surely clean"
        if any_cleaning
        else "no wash or heavy rain is followed by enough ratios"
    )
    if abs(highest - 100) <= _AGREE_WITHIN_PCT:
        return f"The clean baseline cannot be told, since {why}. It is taken as 100%."
    return (
        f"The clean baseline cannot be told, since {why}. The ratio is at best {highest:.1f}%, and "
        "is not corrected. If that is an offset between the cells, set BASELINE_PCT."
    )
