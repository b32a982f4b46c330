"""Washes that come every few days, each too small a step to be seen by itself.

Together they leave a sawtooth in the ratio, with one "tooth" from each wash to the next. It is
fitted as a hidden Markov model (Rabiner, 1989). A day's hidden state is its "age": the days since
the last wash. Its ratio is the clean level, less the soiling rate times the days since that wash or
a known cleaning, plus noise. The level and the rate may change slowly.

A "routine" is a usual interval between washes, and how strictly it is kept. Several routines are
tried, and each gets its rate and its noise by expectation-maximisation.

Wandering noise can look like a sawtooth too, but it looks so whether time runs forwards or
backwards, whereas dirt builds up slowly and goes suddenly. So washes are reported only if the
sawtooth fits far better than it fits the reversed record, and far better than the known cleanings
do alone.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

# The intervals that are tried. Rarer washes leave steps large enough to be found one by one.
_EVERY_DAYS = np.arange(3, 15)
_SPREADS = (0.03, 0.12, 0.3)  # the standard deviation of the days between washes, as their share
_IRREGULAR_SHARE = 0.02  # of the washes, which may come on any day
_AGES = np.arange(24)  # the hidden states, in days since a wash
_LEVEL_DAYS = 61  # the window over which the clean level and the rate are taken
# The fit needs this many measured days that lie a week or more after any known cleaning.
_FEWEST_DAYS = 28
_FEWEST_WASHES = 4
_LEAST_NOISE_PCT = 0.05
# A fortnight that is this many points dirtier than usual may be a pause in the washing.
_LEAST_PAUSE_PCT = 1.0
_OUTLIER_SD = 4
_TURNS = 3  # of expectation-maximisation for every routine, and as many again for the best
# By how much the log likelihood of the washes must exceed that of every other explanation.
_LEAST_LOG_ODDS = 10
# What a rival explanation pays in log likelihood for each fitted term. A useless term gains 0.5 by
# chance. At Akaike's cost of 1, uneven dust between frequent rains passes for washes.
_COST_OF_A_TERM = 0.75
# What it pays for each detected step: about ln(20), since the step's day was picked from some
# twenty.
_COST_OF_A_STEP = 3


class _Fit(NamedTuple):
    """Each array's first axis is the routine."""

    log_likelihood: np.ndarray
    rate_pct_day: np.ndarray  # by routine and day
    noise_pct: np.ndarray
    age_chances: np.ndarray  # by routine, day and age


def routine_washes(ratio_pct: pd.Series, known: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """The days of frequent washes, or none if the ratio shows no such routine.

    Parameters
    ----------
    ratio_pct
        Daily ratios in percent, by day number and without NaN.
    known
        The days of rain and of logged washes.
    steps
        The days of the steps that were detected singly. A routine must fit better than these.

    >>> routine_washes(pd.Series(100 - 0.1 * (np.arange(40) % 5)), np.array([]), np.array([]))
    array([ 5, 10, 15, 20, 25, 30, 35])
    """
    days = np.arange(ratio_pct.index[0], ratio_pct.index[-1] + 1)
    since_known = _days_since(known, days)
    # A cleaning may come before its day's reading or after it.
    ratio_pct = ratio_pct.reindex(days).where(since_known > 0)
    is_pause = _pauses(ratio_pct)
    ratio_pct = ratio_pct.mask(is_pause)
    if ratio_pct[since_known >= 7].count() < _FEWEST_DAYS or _changes_mostly_slowly(ratio_pct):
        return days[:0]

    dirt_days, hazards = np.minimum(_AGES, since_known[:, None]), _wash_hazards()
    washed = _best_fit(ratio_pct, dirt_days, hazards)
    to_beat = washed.log_likelihood[0] - _LEAST_LOG_ODDS
    # The rivals, cheapest first: lines between the cleanings, no washes, and time reversed.
    by_lines = _log_likelihood_of_lines(ratio_pct, _days_since(np.union1d(known, steps), days))
    unwashed_days = np.broadcast_to(since_known[:, None], dirt_days.shape)
    if (
        by_lines - _COST_OF_A_STEP * len(steps) > to_beat
        or _best_fit(ratio_pct, unwashed_days, hazards[:1]).log_likelihood[0] > to_beat
        or _best_fit(ratio_pct[::-1], dirt_days[::-1], hazards).log_likelihood[0] > to_beat
    ):
        return days[:0]
    washes = days[1:][(washed.age_chances[0, 1:].argmax(axis=1) == 0) & ~is_pause[1:]]
    is_news = ~np.isin(washes, [known - 1, known, known + 1])
    return washes if is_news.sum() >= _FEWEST_WASHES else days[:0]


def _days_since(cleanings: np.ndarray, days: np.ndarray) -> np.ndarray:
    """The days since the last cleaning.

    Before the first cleaning, they count from a day well before the record.
    """
    clean_on = np.union1d(cleanings, [days[0] - len(_AGES)])
    return days - clean_on[clean_on.searchsorted(days, side="right") - 1]


def _fortnights(ratio_pct: pd.Series) -> pd.Series:
    return ratio_pct.rolling(_EVERY_DAYS[-1], center=True, min_periods=1).mean()


def _pauses(ratio_pct: pd.Series) -> np.ndarray:
    """True while the cell is far dirtier than a routine would let it be, and just before."""
    fortnights = _fortnights(ratio_pct)
    tooth_pct = _OUTLIER_SD * (ratio_pct - fortnights).abs().median()
    is_dirty = fortnights < fortnights.median() - max(tooth_pct, _LEAST_PAUSE_PCT)
    return (is_dirty[::-1].rolling(7, min_periods=1).max() > 0).to_numpy()[::-1]


def _changes_mostly_slowly(ratio_pct: pd.Series) -> bool:
    """Whether dirt builds up over weeks, as it cannot on a cell that is washed so often."""
    fortnights = _fortnights(ratio_pct)
    departures = (fortnights - _level(ratio_pct)).abs().mean()
    return bool(departures > (ratio_pct - fortnights).abs().mean())


def _level(values: pd.Series | pd.DataFrame) -> pd.Series | pd.DataFrame:
    return values.rolling(_LEVEL_DAYS, center=True, min_periods=1).mean()


def _each_level(rows: np.ndarray) -> np.ndarray:
    """The ``_level`` of each row, and 0 where nothing near is known."""
    return _level(pd.DataFrame(rows.T)).fillna(0).to_numpy().T


def _drawn_in(ratio_pct: pd.Series) -> pd.Series:
    """The ratios, with outliers clipped to a few standard deviations from the local level."""
    level = _level(ratio_pct)
    most = _OUTLIER_SD * max((ratio_pct - level).abs().quantile(0.68), _LEAST_NOISE_PCT)
    return ratio_pct.clip(level - most, level + most)


def _log_likelihood_of_lines(ratio_pct: pd.Series, dirt_days: np.ndarray) -> float:
    """The log likelihood of a straight line from each cleaning, less a cost for each term.

    Each line has its own slope, or else a rate that changes with the seasons would pass for washes.
    """
    line = np.cumsum(dirt_days % _LEVEL_DAYS == 0)
    table = pd.DataFrame({"x": dirt_days, "y": _drawn_in(ratio_pct).to_numpy(), "line": line})
    table = table.dropna()
    centred = table[["x", "y"]] - table.groupby("line").transform("mean")
    sums = pd.DataFrame({"xy": centred.x * centred.y, "xx": centred.x**2}).groupby(table.line)
    slopes = sums.xy.transform("sum") / sums.xx.transform("sum").clip(lower=1)
    misfit = centred.y - slopes * centred.x
    noise = max(np.sqrt(np.mean(misfit**2)), _LEAST_NOISE_PCT)
    terms = sums.size().clip(upper=2).sum()
    return float(np.sum(-0.5 * (misfit / noise) ** 2 - np.log(noise)) - _COST_OF_A_TERM * terms)


def _best_fit(ratio_pct: pd.Series, dirt_days: np.ndarray, hazards: np.ndarray) -> _Fit:
    """The fit of the likeliest routine alone. ``dirt_days`` is by day and age."""
    dips = (_level(ratio_pct) - _drawn_in(ratio_pct)).to_numpy()
    reached = np.cumprod(np.insert(1 - hazards[:, :-1], 0, 1, axis=1), axis=1)
    chances = reached / reached.sum(axis=1, keepdims=True)  # of each age, on any day
    age_sd = np.sqrt(chances @ _AGES**2 - (chances @ _AGES) ** 2)
    # To begin with, the teeth and the noise share the variance equally.
    half = np.full(len(hazards), max(np.nanstd(dips) / np.sqrt(2), _LEAST_NOISE_PCT))
    fit = _Fit(np.zeros(len(hazards)), (half / age_sd)[:, None], half, chances[:, None, :])
    for turn in range(2 * _TURNS):
        if turn == _TURNS:
            best = [fit.log_likelihood.argmax()]
            fit = _Fit(*(part[best] for part in fit))
            hazards, chances = hazards[best], chances[best]
        fit = _improved(fit, dips, dirt_days, hazards, chances)
    return fit


def _wash_hazards() -> np.ndarray:
    """By routine and age, the chance that the next day brings a wash."""
    every = np.repeat(_EVERY_DAYS, len(_SPREADS))[:, None]
    spread = np.tile(_SPREADS, len(_EVERY_DAYS))[:, None] * every
    usual = np.exp(-0.5 * ((_AGES + 1 - every) / spread) ** 2)
    usual /= usual.sum(axis=1, keepdims=True)
    gaps = (1 - _IRREGULAR_SHARE) * usual + _IRREGULAR_SHARE / len(_AGES)
    return gaps / np.cumsum(gaps[:, ::-1], axis=1)[:, ::-1]


def _improved(
    fit: _Fit, dips: np.ndarray, dirt_days: np.ndarray, hazards: np.ndarray, first: np.ndarray
) -> _Fit:
    """One turn of expectation-maximisation.

    It finds the chance of each age on each day, and then the rate and noise that suit those
    chances.
    """
    is_measured = np.isfinite(dips)
    mean_days = np.where(is_measured, (fit.age_chances * dirt_days).sum(axis=2), np.nan)
    excess = (dirt_days - _each_level(mean_days)[:, :, None]) * is_measured[:, None]
    seen = np.nan_to_num(dips)[:, None]

    def misfit(rate_pct_day: np.ndarray) -> np.ndarray:
        return (seen - rate_pct_day[:, :, None] * excess) ** 2

    in_variances = misfit(fit.rate_pct_day) / fit.noise_pct[:, None, None] ** 2
    chances, log_total = _forward_backward(np.exp(-0.5 * in_variances) + 1e-12, hazards, first)
    covariance = _each_level((chances * excess * seen).sum(axis=2))
    variance = _each_level((chances * excess**2).sum(axis=2))
    rate = np.maximum(covariance, 0) / np.maximum(variance, 1e-9)
    noise = np.sqrt((chances * misfit(rate)).sum(axis=(1, 2)) / is_measured.sum())
    terms = 2 * is_measured.sum() / _LEVEL_DAYS  # a level and a rate for each window
    log_likelihood = log_total - is_measured.sum() * np.log(fit.noise_pct) - terms
    return _Fit(log_likelihood, rate, np.maximum(noise, _LEAST_NOISE_PCT), chances)


def _forward_backward(
    densities: np.ndarray, hazards: np.ndarray, first: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The chance of each routine's, day's and age's state, and each routine's log likelihood."""
    routines, count, _ = densities.shape
    ageing = 1 - hazards[:, :-1]
    chances, totals = np.empty(densities.shape), np.empty((routines, count))
    expected = first.copy()
    for day in range(count):
        joint = expected * densities[:, day]
        totals[:, day] = joint.sum(axis=1)
        chances[:, day] = today = joint / totals[:, day, None]
        expected[:, 0] = (today * hazards).sum(axis=1)
        expected[:, 1:] = today[:, :-1] * ageing
    later = np.ones(first.shape)  # how well each state explains the days after it
    for day in range(count - 1, 0, -1):
        explained = later * densities[:, day] / totals[:, day, None]
        later = hazards * explained[:, :1]
        later[:, :-1] += ageing * explained[:, 1:]
        chances[:, day - 1] *= later
    return chances, np.log(totals).sum(axis=1)
