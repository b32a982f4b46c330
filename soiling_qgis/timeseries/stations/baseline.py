"""The baseline: the ratio of a station's two cells when both are clean.

No two cells are alike, and a soiled one that reads 3% low would add 3 points to the loss. Dirt that
never comes off looks just the same, though. So an offset is corrected only if several cleanings
bring the ratio back to one level. Since that judgement may be wrong, the loss under the opposite
assumption is reported too.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.errors import SoilingError
from ...core.messages import Remedy, joined
from ..dry_periods import FEWEST_VALUES, period_slopes
from .cleanings import CleaningHistory, clearly_falls
from .steps import (
    SMALLEST_STEP_PCT,
    before_and_after,
    daily_noise,
    detect_cleanings,
    highest_kept,
    visible_change,
)

# A spell of rainy days with this much rain in all is expected to clean the cell fully.
HEAVY_RAIN_MM = 5.0
# A level nearer to 100% than this may be a trace of dirt or noise, and is not corrected.
SMALLEST_OFFSET_PCT = 0.3
_FITTED_DAYS = 14  # after a cleaning, to find the slope that leads back to it
_FEWEST_FOR_OWN_SLOPE = 8
# Some cleanings are partial, so this upper quantile of the levels after them stands for a full one.
_BEST_CLEANINGS = 0.8
# A change in the clean level by over this many points within the record gets a warning.
_NOTABLE_DRIFT_PCT = 1.5
# A ratio well over 100% on this many days is an offset between the cells, and no passing fault.
_FEWEST_HIGH_DAYS = 30
_WASHES, _RAIN, _STEPS = "washes", "heavy rain", "cleanings"
# How many cleanings of each kind must reach the same level to prove it. Washes are the surest, so
# fewer are needed. The level at the record's start may count as one of the rains.
_FEWEST = {_WASHES: 2, _RAIN: 3, _STEPS: 3}


class Baseline(NamedTuple):
    """``source`` is ``given``, ``corrected``, ``confirmed`` (as 100) or ``unknown``."""

    ratio_pct: float  # what the measured ratios are divided by
    source: str
    note: str | None = None
    other_loss_pct: float = np.nan  # as measured if corrected, and as corrected if unknown


def find_baseline(ratio_pct: pd.Series, history: CleaningHistory, trust_steps: bool) -> Baseline:
    """The level that a station's daily ratio, indexed by day, returns to when it is cleaned.

    Logged or routine washes and heavy rain may each prove a level. With ``trust_steps``, so may
    large steps that are only detected in the ratio. The highest level counts.
    """
    levels = _Levels(ratio_pct, history)
    cleanings = {
        _WASHES: levels.at(np.union1d(history.logged, history.routine)),
        _RAIN: levels.at(_heavy_rains(history)),
        _STEPS: levels.at(history.detected),
    }
    baseline = _baseline(ratio_pct, levels, cleanings, trust_steps)
    after_full = max(cleanings[_WASHES][1], cleanings[_RAIN][1], key=len)
    if drift := _drift_note(after_full, levels.tolerance):
        return baseline._replace(note=joined(filter(None, (drift, baseline.note))))
    return baseline


def _baseline(
    ratio_pct: pd.Series,
    levels: _Levels,
    cleanings: dict[str, tuple[np.ndarray, np.ndarray]],
    trust_steps: bool,
) -> Baseline:
    """Choose one baseline for the whole record.

    ``cleanings`` holds, for each kind of cleaning, the ratios just before them and just after.
    """
    after_any = np.concatenate([after for _, after in cleanings.values()])
    causes = [cause for cause in cleanings if trust_steps or cause != _STEPS]
    proven = {cause: levels.proven(cause, *cleanings[cause]) for cause in causes}
    level, cause = max(((pct, cause) for cause, pct in proven.items() if pct), default=(0, ""))
    if level and levels.is_offset(level, cleanings[cause][1]):
        return _corrected(ratio_pct.mean(), level, cause)

    highest = levels.highest(after_any)
    reaches_100 = after_any.max(initial=0) >= 100 - SMALLEST_OFFSET_PCT
    if level or (reaches_100 and highest <= 100 + levels.tolerance):
        return Baseline(100.0, "confirmed")
    if (ratio_pct > 100 + 2 * levels.tolerance).sum() >= _FEWEST_HIGH_DAYS:
        return _corrected(ratio_pct.mean(), highest, cause=None)
    return _unknown(ratio_pct.mean(), highest)


def _drift_note(after: np.ndarray, tolerance: float) -> str | None:
    """A warning if the last third of the cleanings reach another level than the first third."""
    third = len(after) // 3
    if third < _FEWEST[_RAIN]:
        return None
    early, late = np.quantile([after[:third], after[-third:]], _BEST_CLEANINGS, axis=1)
    if abs(late - early) <= max(_NOTABLE_DRIFT_PCT, 2 * tolerance):
        return None
    return (
        f"Cleanings bring the ratio to {early:.1f}% early in the record, and to {late:.1f}% late "
        "in it. That may be a crust; but if a cell has drifted or was replaced, the loss may be "
        f"{abs(late - early):.1f} points out. Then analyse each part of the record by itself."
    )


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
    soiling_days = sum(period["n"] for period in periods if clearly_falls(period))
    has_other_signs = ratio_pct.median() > 100 or len(cleanings) >= 2
    if soiling_days > fitted_days / 2 and has_other_signs:
        raise SoilingError(
            "The cells look swapped: the ratio climbs between cleanings, where soiling would lower "
            "it."
            + Remedy("Exchange {CLEAN_FIELD} and {SOILED_FIELD}, or check what {FIELD} holds.")
        )


class _Levels:
    """The ratio before each cleaning, and on its day as traced back from the days after it."""

    def __init__(self, ratio_pct: pd.Series, history: CleaningHistory) -> None:
        self._days, self._ratios = ratio_pct.index.to_numpy(), ratio_pct.to_numpy()
        self._events = np.union1d(history.rainy, history.cleaned)
        self._dry = ratio_pct[~np.isin(self._days, history.rainy)]
        self._noise = daily_noise(ratio_pct)
        periods = history.dry_periods(longer_than=0)
        spans = self._days.searchsorted(periods + [0, 1])
        slopes = [self._theil_sen(*span) for span in spans if span[1] - span[0] >= FEWEST_VALUES]
        self._slope = min(float(np.median(slopes)), 0) if slopes else 0.0
        self._at_start = self._level(self._days[0])
        self._highest = float(np.fmax(highest_kept(ratio_pct), self._at_start))
        self.tolerance = visible_change(ratio_pct)

    def at(self, days: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The ratios just before these cleanings, and just after them.

        A cleaning is left out if too few measured days follow it to give the level after it.
        """
        after = np.array([self._level(day) for day in days])
        before, _ = before_and_after(self._dry, days)
        return before[np.isfinite(after)], after[np.isfinite(after)]

    def highest(self, levels: np.ndarray) -> float:
        """The highest level that the record keeps for some days, or its best cleanings reach."""
        best = np.quantile(levels, _BEST_CLEANINGS) if len(levels) else 0
        return max(self._highest, float(best))

    def proven(self, cause: str, before: np.ndarray, after: np.ndarray) -> float | None:
        """The clean level that cleanings of one kind prove, or None if they prove none.

        Enough of them must reach the same level, and the ratio must never have stayed clearly
        higher. A level under 100% could also be dirt that stays, so there the cleanings must be
        seen to lift the ratio as well.
        """
        if cause == _STEPS:
            is_large = after - before > 2 * self.tolerance
            before, after = before[is_large], after[is_large]
        if len(after) < 2:
            return None
        best = after.max() if len(after) < 5 else np.quantile(after, _BEST_CLEANINGS)
        agrees = np.abs(after - best) <= self.tolerance
        start_agrees = cause == _RAIN and abs(self._at_start - best) <= self.tolerance
        if agrees.sum() + start_agrees < _FEWEST[cause] or agrees.mean() < 1 / 3:
            return None
        level = float(np.median(after[agrees]))
        highest = self.highest(after[agrees])
        if cause == _STEPS:  # they need not be full cleanings, so the best of them count
            # Tracing back along a steep slope may overshoot every ratio that was measured.
            level = float(min(np.quantile(after[agrees], _BEST_CLEANINGS), self._ratios.max()))
            highest = max(highest, after.max())
        if highest - level > max(self.tolerance, (level - 100) / 3):
            return None  # the cell has been cleaner than these cleanings left it
        if cause == _STEPS and abs(level - 100) <= self.tolerance:
            return 100.0  # the best of several noisy levels runs a little high
        if level >= 100 - SMALLEST_OFFSET_PCT:
            return level  # dirt cannot explain it, so the ratio need not be seen to rise

        lifts = int((agrees & (after - before > self.tolerance)).sum())
        if cause == _WASHES:
            is_proof = lifts >= max(2, len(after) / 3)
        elif cause == _RAIN:
            is_proof = lifts >= 2
        else:
            is_proof = agrees.all() and _are_unlike_wind(before, after)
        return level if is_proof else None

    def is_offset(self, level: float, levels: np.ndarray) -> bool:
        """Whether a level is too far from 100 for chance, or for a day's soiling, to explain."""
        surely_reached = self.highest(levels) - self._noise
        if level < 100 and surely_reached >= 100 - SMALLEST_OFFSET_PCT / 2:
            return False  # the cells have agreed at some time
        standard_error = self._noise / np.sqrt(len(levels))
        a_days_soiling = -1.25 * self._slope  # with a margin for a day of more dust
        explicable = max(SMALLEST_OFFSET_PCT, a_days_soiling, 2 * standard_error)
        return abs(level - 100) > explicable

    def _level(self, day: int) -> float:
        """The ratio just after a cleaning on ``day``; NaN if too few ratios follow it."""
        next_event = self._events[self._events > day].min(initial=day + _FITTED_DAYS + 1)
        first, stop = self._days.searchsorted([day + 1, next_event])
        following, elapsed = self._ratios[first:stop], self._days[first:stop] - (day + 1)
        if len(following) < 2 or elapsed[0] > FEWEST_VALUES:
            return np.nan

        slope = self._slope
        if len(following) >= _FEWEST_FOR_OWN_SLOPE:
            slope = min(self._theil_sen(first, stop), 0)
        next_day = np.median((following - slope * elapsed)[:FEWEST_VALUES])
        # A cleaning may come before its day's readings or after them.
        that_day = self._ratios[first - 1] if self._days[first - 1] == day else np.nan
        clean_that_day = that_day >= next_day - 2 * self._noise
        return float(next_day - slope if clean_that_day else next_day)

    def _theil_sen(self, first: int, stop: int) -> float:
        """The median slope between all pairs of these ratios, in points a day."""
        days, ratios = self._days[first:stop], self._ratios[first:stop]
        early, late = np.triu_indices(len(days), 1)
        return float(np.median((ratios[late] - ratios[early]) / (days[late] - days[early])))


def _are_unlike_wind(before: np.ndarray, after: np.ndarray) -> bool:
    """Whether steps that all end at one level under 100% are washes, and not gusts of wind.

    Wind blows off only part of the dirt, so the dirtier the cell was, the dirtier it stays. The
    steps count as washes if each removes over two thirds of the loss, or if at least four of them
    reach the very same level although the cell was much dirtier before some than before others.
    """
    take_most = (100 - after < (100 - before) / 3).all()
    forget_the_depth = np.ptp(after) <= SMALLEST_OFFSET_PCT < np.ptp(before) / 3
    return bool(take_most or (len(after) >= 4 and forget_the_depth))


def _heavy_rains(history: CleaningHistory) -> np.ndarray:
    """The last day of each spell of rainy days that brought enough to clean."""
    spell = history.rainy - np.arange(len(history.rainy))  # the same on consecutive days
    _, first, lengths = np.unique(spell, return_index=True, return_counts=True)
    totals_mm = np.add.reduceat(history.rain_mm.loc[history.rainy].to_numpy(), first)
    return history.rainy[first + lengths - 1][totals_mm >= HEAVY_RAIN_MM]


def _corrected(mean_pct: float, level: float, cause: str | None) -> Baseline:
    side = "low" if level < 100 else "high"
    when = f"after {cause}" if cause else "on its best days"
    note = (
        f"The ratio returns to {level:.2f}% {when}, so the soiled cell reads {side} when "
        f"clean. Corrected for this offset of the baseline, the loss is "
        f"{100 - 100 * mean_pct / level:.2f}%; as measured, it is {100 - mean_pct:.2f}%."
    )
    if level < 100 and cause != _WASHES:
        note += (
            " A crust that only a wash removes would look the same, and then the measured loss is "
            "right. The data cannot tell: wash the soiled cell, and log it."
        )
    note += Remedy("{BASELINE_PCT} gives another baseline, and 100 turns the correction off.")
    return Baseline(level, "corrected", note, other_loss_pct=100 - mean_pct)


def _unknown(mean_pct: float, highest: float) -> Baseline:
    note = (
        "The clean baseline cannot be told, since too few washes or heavy rains lift the ratio to "
        "one level."
    )
    if abs(highest - 100) <= SMALLEST_STEP_PCT:
        return Baseline(100.0, "unknown", f"{note} It is taken as 100%.")
    other_loss_pct = 100 - 100 * mean_pct / highest
    note += (
        f" The loss is kept as measured, at {100 - mean_pct:.2f}%. The ratio is at best "
        f"{highest:.1f}%: if that is an offset between the cells, the loss is "
        f"{other_loss_pct:.2f}%." + Remedy("Then set {BASELINE_PCT}.")
    )
    return Baseline(100.0, "unknown", note, other_loss_pct)
