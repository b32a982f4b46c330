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
from ..dry_periods import FEWEST_VALUES, period_slopes
from .cleanings import CleaningHistory
from .steps import daily_noise, detect_cleanings

HEAVY_RAIN_MM = 5.0  # over a spell of rainy days
SMALLEST_OFFSET_PCT = 0.3
_AGREE_WITHIN_PCT = 0.5
_FITTED_DAYS = 14  # after a cleaning, to find the slope that leads back to it
_FEWEST_FOR_OWN_SLOPE = 8
_BEST_CLEANINGS = 0.8  # the quantile of the levels that stands for a full cleaning


class Baseline(NamedTuple):
    """``source`` is ``given``, ``corrected``, ``confirmed`` (as 100) or ``unknown``."""

    ratio_pct: float  # what the measured ratios are divided by
    source: str
    note: str | None = None


def find_baseline(ratio_pct: pd.Series, history: CleaningHistory, trust_steps: bool) -> Baseline:
    """The level that a station's daily ratio, indexed by day, returns to when it is cleaned.

    Logged washes and heavy rain each give a level if they agree, and so do all cleanings
    together with ``trust_steps``, which adds those only detected in the ratio. The highest counts.
    """
    levels = _Levels(ratio_pct, history)
    after_washes = levels.after(history.logged)
    after_rain = levels.after(_heavy_rains(history))
    after_any = pd.concat([after_washes, after_rain, levels.after(history.detected)])
    witnesses = {"washes": after_washes, "heavy rain": after_rain}
    if trust_steps and len(history.detected):
        witnesses["cleanings"] = after_any

    verdicts = {
        cause: levels.agreed(seen, certain=cause == "washes") for cause, seen in witnesses.items()
    }
    agreed = pd.Series(verdicts, dtype=float).dropna()
    if len(agreed):
        cause, level = agreed.idxmax(), float(agreed.max())
        if levels.is_offset(level, witnesses[cause]):
            return Baseline(level, "corrected", _correction(level, cause))
        return Baseline(100.0, "confirmed")

    highest = levels.highest(after_any)
    reaches_100 = after_any.max() >= 100 - SMALLEST_OFFSET_PCT
    if reaches_100 and highest <= 100 + levels.tolerance:
        return Baseline(100.0, "confirmed")
    return Baseline(100.0, "unknown", _doubt(highest, any_cleaning=len(after_any) > 0))


def check_not_swapped(ratio_pct: pd.Series, history: CleaningHistory) -> None:
    """Raise if the ratio climbs between cleanings, as it does when the cells change places."""
    changes = ratio_pct.diff(FEWEST_VALUES).dropna()
    if changes.empty or (changes > 0).mean() <= 0.55:
        return

    # If the cells are swapped, the inverse behaves like a soiling ratio.
    inverse = 100**2 / ratio_pct
    cleanings = detect_cleanings(inverse)
    dry = history._replace(detected=cleanings).dry_periods(longer_than=FEWEST_VALUES)
    periods = period_slopes(inverse, dry)
    fitted_days = sum(period["n"] for period in periods)
    soiling_days = sum(period["n"] for period in periods if _clearly_falls(period))
    has_other_signs = ratio_pct.median() > 100 or len(cleanings) >= 2
    if soiling_days > fitted_days / 2 and has_other_signs:
        raise SoilingError(
            "The cells look swapped: the ratio climbs between cleanings, where soiling would "
            "lower it. Exchange CLEAN_FIELD and SOILED_FIELD, or check what FIELD holds."
        )


def _clearly_falls(period: dict) -> bool:
    fall_pct = -period["rate_pct_day"] * period["days"]
    return period["rate_high_pct_day"] < 0 and fall_pct > _AGREE_WITHIN_PCT


class _Levels:
    """The ratio on the day of each cleaning, traced back from the days after it."""

    def __init__(self, ratio_pct: pd.Series, history: CleaningHistory) -> None:
        self._ratio = ratio_pct
        self._events = np.union1d(history.rainy, history.cleaned)
        self._noise = daily_noise(ratio_pct)
        self._smooth = ratio_pct.rolling(FEWEST_VALUES, center=True, min_periods=3).median()
        periods = period_slopes(ratio_pct, history.dry_periods(longer_than=0))
        slopes = [period["rate_pct_day"] for period in periods]
        self._slope = min(float(np.median(slopes)), 0) if slopes else 0.0
        self.tolerance = max(_AGREE_WITHIN_PCT, 2 * self._noise)
        self._at_start = self._level(ratio_pct.index[0])

    def after(self, days: np.ndarray) -> pd.Series:
        """The level at each of these cleanings that is followed by enough ratios, by day."""
        return pd.Series([self._level(day) for day in days], days, dtype=float).dropna()

    def highest(self, levels: pd.Series) -> float:
        """The highest level that the record keeps for some days."""
        tops = [
            self._smooth.max(),
            self._at_start,
            levels.quantile(_BEST_CLEANINGS),
            self._ratio.median(),
        ]
        return float(np.nanmax(tops))

    def agreed(self, levels: pd.Series, certain: bool) -> float | None:
        """The level that the best cleanings share; None if it need not be that of a clean cell.

        One ``certain`` cleaning is enough. Others need a second, or the record's start, to agree.
        """
        if levels.empty:
            return None
        best = levels.max() if len(levels) < 5 else levels.quantile(_BEST_CLEANINGS)
        near_best = levels[(levels - best).abs() <= self.tolerance]
        level = float(near_best.median())

        start_agrees = abs(self._at_start - level) <= self.tolerance
        votes = len(near_best) + start_agrees
        votes_needed = 1 if certain else 2
        if votes < votes_needed or len(near_best) < len(levels) / 3:
            return None
        offset = abs(100 - level)
        if self.highest(near_best) - level > max(self.tolerance, offset / 3):
            return None  # the cell has been cleaner than these cleanings left it
        if level >= 100 - SMALLEST_OFFSET_PCT:
            return level

        # A log may be of the clean cell's washes, and rain may leave a crust. Either way the
        # ratio does not recover. Only a wash may find the cell clean already.
        whole_range = self._smooth.max() - self._smooth.min()
        never_dirty = whole_range <= 2 * self.tolerance
        recovers = any(self._recovers(day, after) for day, after in near_best.items())
        return level if recovers or (certain and never_dirty) else None

    def is_offset(self, level: float, levels: pd.Series) -> bool:
        """Whether a level is too far from 100 for chance, or for a day's soiling, to explain."""
        surely_reached = self.highest(levels) - self._noise
        if level < 100 and surely_reached >= 100 - SMALLEST_OFFSET_PCT / 2:
            return False  # the cells have agreed at some time
        standard_error = self._noise / np.sqrt(len(levels))
        a_days_soiling = -1.25 * self._slope  # with a margin for a day of more dust
        explicable = max(SMALLEST_OFFSET_PCT, a_days_soiling, 2 * standard_error)
        return abs(level - 100) > explicable

    def _recovers(self, day: float, level: float) -> bool:
        """Whether the ratio was clearly lower on the last dry days before a cleaning."""
        before = self._ratio.loc[day - _FITTED_DAYS : day - 1]
        last_dry_days = before[~before.index.isin(self._events)].tail(3)
        if last_dry_days.empty:
            return False
        return bool(last_dry_days.median() < level - self.tolerance)

    def _level(self, day: float) -> float:
        """The ratio just after a cleaning on ``day``; NaN if too few ratios follow it."""
        later_events = self._events[self._events > day]
        next_event = later_events[0] if len(later_events) else np.inf
        last_day = min(day + _FITTED_DAYS, next_event - 1)
        following = self._ratio.loc[day + 1 : last_day]
        elapsed = following.index.to_numpy(float) - (day + 1)
        if len(following) < 2 or elapsed[0] > FEWEST_VALUES:
            return np.nan

        slope = self._slope
        if len(following) >= _FEWEST_FOR_OWN_SLOPE:
            own_slope = stats.theilslopes(following.to_numpy(), elapsed)[0]
            slope = min(own_slope, 0)
        traced_back = following.to_numpy() - slope * elapsed
        next_day = np.median(traced_back[:FEWEST_VALUES])
        # A cleaning may come before its day's readings or after them.
        that_day = self._ratio.get(day, np.nan)
        clean_that_day = that_day >= next_day - 2 * self._noise
        return float(next_day - slope if clean_that_day else next_day)


def _heavy_rains(history: CleaningHistory) -> np.ndarray:
    """The last day of each spell of rainy days that brought enough to clean."""
    rain_mm = history.rain_mm.loc[history.rainy]
    spell_of_day = history.rainy - np.arange(len(rain_mm))  # the same on consecutive days
    spells = [spell for _, spell in rain_mm.groupby(spell_of_day)]
    last_days = [spell.index[-1] for spell in spells if spell.sum() >= HEAVY_RAIN_MM]
    return np.array(last_days, int)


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
