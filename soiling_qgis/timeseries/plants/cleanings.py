"""The cleanings in a noisy performance index, and the level of the plant when it is clean.

RdTools takes each rise of a rolling median for a cleaning. With some percent of daily noise, it
splits dry seasons at false ones and misses true ones. Here the whole record is fitted at once with
a sawtooth, whose teeth each start at the clean level and fall in a straight line. The teeth that
minimise χ² plus a penalty for each are found by dynamic programming (optimal partitioning).

No model of a plant is exact, so the clean level may follow small yearly and half-yearly waves.
Soiling is told from them by its steps.
"""

from __future__ import annotations

from operator import itemgetter

import numpy as np
import pandas as pd
from scipy.optimize import lsq_linear

from ...core.feedback import Feedback

# The χ² that each further tooth must gain. A tooth has two terms, its day and its slope, so
# Schwarz's criterion asks for 2 ln(days), which is about 12 for a year.
_PENALTY = 12
_DIRTY_START_PENALTY = _PENALTY / 2
# The clean levels that are tried, as multiples of the rolling median's upper decile.
_LEVELS = np.arange(0.98, 1.08, 0.004)
# The fastest soiling that a tooth may have, as a fraction a day.
_STEEPEST = -0.015
_LONGEST_DAYS = 730
# The noise is taken as at least this. No plant soils in lines so straight, and a closer fit would
# find false cleanings.
_LEAST_NOISE = 0.005
_OUTLIER_SD = 2.5
_NOISE_DAYS = 45
_LARGEST_STEP_SD = 5  # so that a cleaning does not count as much noise
_SEASON_SD = (0.008, 0.004)  # expected of the clean level's yearly and half-yearly waves
_FIRST_DIRT_SD = 0.03
_MOST_TURNS = 3


def daily_noise(index: pd.Series) -> float:
    """The relative standard deviation of a day, from the median step between days."""
    return float(_steps(index).median() / (0.6745 * np.sqrt(2)))


def slow_scatter(residual: pd.Series) -> float:
    """The relative standard deviation that a fit leaves beyond the day-to-day noise."""
    logs = np.log(residual[residual > 0])
    logs = logs.clip(*logs.quantile([0.02, 0.98]))
    return float(np.sqrt(max(logs.cov(logs.shift()), 0)))


def find_cleanings(
    index: pd.Series, window_days: int, feedback: Feedback
) -> tuple[pd.Series, pd.Series]:
    """The days of the cleanings, as a mask, and the index that a clean plant would have each day.

    ``index`` has a row for every day. Outlying days are first clipped towards the rolling median.
    """
    scale = index.rolling(window_days, center=True, min_periods=1).median().quantile(0.9)
    noise = _local_noise(index)
    values = _drawn_in(index / scale, window_days, noise)

    # The teeth and the season are fitted in turns, which finds only the nearest minimum. So one
    # search starts with no season, and the other with all of the yearly swing taken as season.
    fits = []
    for season in np.zeros(len(values)), _clean_level(values, None, noise)[1] - 1:
        before = None
        for _ in range(_MOST_TURNS):
            starts, _ = _best_teeth(values - season + season.mean(), noise, feedback)
            if starts == before:
                break
            cost, level = _clean_level(values, starts, noise)
            fits.append((cost, starts, level))
            before, season = starts, level - 1
    _, starts, level = min(fits, key=itemgetter(0))
    is_cleaning = np.isin(np.arange(len(index)), starts)
    return pd.Series(is_cleaning, index.index), pd.Series(level * scale, index.index)


def level_with_plateaus(index: pd.Series, window_days: int, feedback: Feedback) -> float:
    """The clean level that fits best if the dirt may also level off between cleanings.

    ``index`` is already divided by the clean level that straight teeth gave. Where dirt does level
    off, those teeth settle for too low a level, and the result here is well above 1.
    """
    noise = _local_noise(index)
    return _best_teeth(_drawn_in(index, window_days, noise), noise, feedback, plateaus=True)[1]


def _drawn_in(index: pd.Series, window_days: int, noise: np.ndarray) -> np.ndarray:
    smooth = index.rolling(window_days, center=True, min_periods=1).median()
    return index.clip(smooth - _OUTLIER_SD * noise, smooth + _OUTLIER_SD * noise).to_numpy()


def _local_noise(index: pd.Series) -> np.ndarray:
    """Each day's noise. It is higher where the weeks around scatter more, as they do in winter."""
    usual = max(daily_noise(index), _LEAST_NOISE)
    steps = _steps(index).clip(upper=_LARGEST_STEP_SD * usual).reindex(index.index)
    mean_step = steps.rolling(_NOISE_DAYS, center=True, min_periods=1).mean()
    return np.fmax(mean_step.to_numpy() * np.sqrt(np.pi) / 2, usual)


def _steps(index: pd.Series) -> pd.Series:
    return np.log(index[index > 0]).diff().abs()


def _clean_level(
    values: np.ndarray, starts: list[int] | None, noise: np.ndarray
) -> tuple[float, np.ndarray]:
    """The penalised χ² and each day's clean level, for teeth with these starts or for none."""
    day = np.arange(len(values))
    angle = 2 * np.pi * day[:, None] * [1, 2] / 365
    level_terms = np.column_stack([np.ones(len(day)), np.sin(angle), np.cos(angle)])
    dirt_terms = np.empty((len(day), 0))
    if starts is not None:
        firsts = np.array([0, *starts])
        is_in_tooth = firsts.searchsorted(day, side="right")[:, None] - 1 == np.arange(len(firsts))
        dirt_terms = np.column_stack([is_in_tooth[:, 0], is_in_tooth * (day[:, None] - firsts)])
    terms = np.column_stack([level_terms, dirt_terms])
    levels = level_terms.shape[1]

    known = np.isfinite(values)
    prior_sd = [np.inf, *_SEASON_SD, *_SEASON_SD, _FIRST_DIRT_SD]
    priors = np.eye(len(prior_sd), terms.shape[1]) / np.array(prior_sd)[:, None]
    fit = lsq_linear(
        np.vstack([(terms / noise[:, None])[known], priors]),
        np.r_[(values / noise)[known], np.zeros(len(priors))],
        bounds=(-np.inf, np.where(np.arange(terms.shape[1]) < levels, np.inf, 0)),
        method="bvls",
    )
    return 2 * fit.cost + _PENALTY * len(starts or []), level_terms @ fit.x[:levels]


def _best_teeth(
    values: np.ndarray, noise: np.ndarray, feedback: Feedback, plateaus: bool = False
) -> tuple[list[int], float]:
    """The days of the best sawtooth's cleanings, and its clean level from ``_LEVELS``."""
    count = len(values)
    weight = np.isfinite(values) / noise**2
    day = np.arange(count)
    y = np.nan_to_num(values) - _LEVELS[:, None]  # by level and day

    def running(terms: np.ndarray | int) -> np.ndarray:
        return np.insert(np.cumsum(weight * terms, axis=-1), 0, 0, axis=-1)

    totals = [running(terms) for terms in (1, day, day**2, y, day * y, y**2)]
    least = np.zeros((len(_LEVELS), count + 1))  # the cost of the days before each
    last_start = np.zeros(least.shape, int)
    for end in range(1, count + 1):
        feedback.check()
        first = max(0, end - _LONGEST_DAYS)
        sums = [total[..., end, None] - total[..., first:end] for total in totals]
        cost = least[:, first:end] + _misfit_from_clean(day[first:end], *sums) + _PENALTY
        if plateaus:
            cost = np.fmin(cost, least[:, first:end] + _misfit_of_plateau(*sums) + _PENALTY)
        if first == 0:
            dirty = _misfit_from_dirty(*(total[..., end] for total in totals))
            cost[:, 0] = np.fmin(cost[:, 0], dirty + _PENALTY + _DIRTY_START_PENALTY)
        least[:, end], last_start[:, end] = cost.min(axis=1), first + cost.argmin(axis=1)

    best = int(least[:, -1].round(6).argmin())  # of equal fits, the lowest level
    starts, start = [], count
    while start := last_start[best, start]:
        starts.append(start)
    return sorted(starts), _LEVELS[best]


def _misfit_from_clean(start: np.ndarray, *sums: np.ndarray) -> np.ndarray:
    """The χ² of the best falling line through y = 0 on the day ``start``, from weighted sums."""
    w, t, tt, y, ty, yy = sums
    moment = ty - start * y
    spread = tt - 2 * start * t + start**2 * w
    slope = np.clip(moment / np.maximum(spread, 1), _STEEPEST, 0)
    return yy - 2 * slope * moment + slope**2 * spread


def _misfit_of_plateau(*sums: np.ndarray) -> np.ndarray:
    """The χ² of the best constant loss, from the same weighted sums."""
    w, _, _, y, _, yy = sums
    return yy - np.minimum(y, 0) ** 2 / np.maximum(w, 1)


def _misfit_from_dirty(*sums: np.ndarray) -> np.ndarray:
    """The χ² of a first line that starts dirty; NaN if the best line starts above clean."""
    w, t, tt, y, ty, yy = sums
    moment = ty - t * y / w
    slope = np.minimum(moment / np.maximum(tt - t**2 / w, 1), 0)
    intercept = (y - slope * t) / w
    return np.where(intercept <= 0, yy - y**2 / w - slope * moment, np.nan)
