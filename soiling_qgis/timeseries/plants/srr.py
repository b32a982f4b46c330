"""The stochastic rate and recovery method, through RdTools.

Deceglie, Micheli and Muller (2018), "Quantifying soiling loss directly from PV yield", IEEE
Journal of Photovoltaics 8(2), 547. The method splits a plant's daily performance at its sudden
rises, and fits a falling line to each interval. It then draws many histories of soiling from the
lines' uncertain slopes and from an assumption about how fully each cleaning works.
"""

from __future__ import annotations

import importlib
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.dependencies import require
from ...core.errors import SoilingError
from ...core.feedback import Feedback
from ...core.messages import Message
from ...core.options import SEED
from ...core.ragged import true_runs
from . import options
from .clean_spells import clean_level

CONFIDENCE_PCT = 95
_PERCENTILES = (50, 50 - CONFIDENCE_PCT / 2, 50 + CONFIDENCE_PCT / 2)
_DRAWS_AT_A_TIME = 40  # between two chances to cancel
# The recoveries that were not chosen only widen the interval, so each gets a tenth of the draws,
# within these bounds.
_DRAWS_TO_COMPARE = (4, 100)
_LEAST_DIRT_AT_START = 0.03  # less than this may be noise or season
_GLOBAL_RANDOM = threading.Lock()


@dataclass(frozen=True)
class SrrMethod:
    """How the stochastic rate and recovery method is run.

    Parameters
    ----------
    recovery
        How clean a cleaning leaves the plant: a choice of ``RECOVERY``. ``auto`` is RdTools'
        ``half_norm_clean`` for a ready index, and ``perfect_clean`` for energy.
    window_days
        The odd length, in days, of the rolling median that finds a ready index's cleanings, and
        the outlying days of energy.
    dry_days
        An interval must be longer than this many days to be fitted.
    draws, seed
        The number of histories of soiling to draw, and the seed of their random numbers.
    """

    recovery: str = options.RECOVERY.default
    window_days: int = options.WINDOW_DAYS.default
    dry_days: int = options.DRY_DAYS.default
    draws: int = options.DRAWS.default
    seed: int = SEED.default

    def __post_init__(self) -> None:
        options.RECOVERY.check(self.recovery)
        options.WINDOW_DAYS.check(self.window_days)
        options.DRY_DAYS.check(self.dry_days)
        options.DRAWS.check(self.draws)
        SEED.check(self.seed)
        if self.window_days % 2 == 0:
            raise SoilingError(
                Message("{WINDOW_DAYS} is {}. Give an odd number, such as 13.", self.window_days)
            )


class SrrResult(NamedTuple):
    """Ratios are fractions, and rates fractions a day. A triple is a median and its interval."""

    recovery: str
    ratio: np.ndarray  # the insolation-weighted triple
    alternatives: list[float]  # that ratio under other assumptions, such as each recovery
    profile: pd.DataFrame  # a triple per day
    perfect_profile: pd.Series  # at the median slopes, if every cleaning is complete
    if_perfect: float  # its weighted mean
    intervals: pd.DataFrame  # RdTools' soiling_interval_summary
    monthly: pd.DataFrame  # RdTools' monthly_soiling_rates
    is_clean: np.ndarray  # on the days of the spells that were not given to RdTools


def rate_and_recovery(
    index: pd.Series,
    insolation: pd.Series,
    method: SrrMethod,
    feedback: Feedback,
    cleanings: pd.Series | None = None,
    is_clean: np.ndarray | None = None,
) -> SrrResult | None:
    """The soiling in a daily performance index, or None if it has no interval of decline.

    The series have a row for every date, with NaN where unknown, and may be in any unit. The
    result is that of ``rdtools.soiling.soiling_srr`` after ``numpy.random.seed(method.seed)``.

    If ``cleanings`` marks their days, RdTools does not look for others, and the index must be 1
    where the plant is clean. The days that ``is_clean`` marks lose nothing, and RdTools takes each
    stretch between them as a record of its own.
    """
    settings: dict[str, Any] = {
        "day_scale": method.window_days,
        "min_interval_length": method.dry_days,
    }
    if cleanings is not None:
        settings.update(
            precipitation_daily=cleanings.astype(float),
            clean_criterion="precip",
            recenter=False,
            max_negative_step=1,  # or one noisy week would void a whole dry season
        )
    chosen = method.recovery
    if chosen == "auto":
        chosen = "half_norm_clean" if cleanings is None else "perfect_clean"

    is_clean = np.zeros(len(index), bool) if is_clean is None else is_clean
    if is_clean.any():
        # RdTools would take the median for clean, and so see less of each recovery than there is.
        index = index / clean_level(index, is_clean)
        settings.update(recenter=False)
    stretches = [index.iloc[start:stop] for start, stop in zip(*true_runs(~is_clean))]
    dates = index.index

    drawn = {}  # by recovery, draw and day
    for recovery in options.RECOVERIES:
        is_chosen = recovery == chosen
        count = method.draws if is_chosen else int(np.clip(method.draws / 10, *_DRAWS_TO_COMPARE))
        profiles: list[np.ndarray] = []
        with _rdtools(method.seed) as soiling:
            # The draws are independent and use one stream of random numbers, so parts add up.
            starts = range(0, count, _DRAWS_AT_A_TIME)
            for done in feedback.each(starts) if is_chosen else starts:
                feedback.check()
                reps = min(_DRAWS_AT_A_TIME, count - done)
                fits = _fits(soiling, stretches, insolation, reps=reps, method=recovery, **settings)
                if not fits:
                    return None
                for parts in zip(*(fit["stochastic_soiling_profiles"] for fit in fits)):
                    profiles.append(_on_every_day(parts, dates).to_numpy())
            if is_chosen:
                summaries = [fit["soiling_interval_summary"] for fit in fits]
                intervals = pd.concat(summaries, ignore_index=True)
                monthly = soiling.monthly_soiling_rates(intervals, confidence_level=CONFIDENCE_PCT)
        drawn[recovery] = np.array(profiles)

    weights = insolation.reindex(dates).fillna(0).to_numpy()
    perfect = _on_every_day([fit["soiling_ratio_perfect_clean"] for fit in fits], dates)
    if cleanings is not None:
        dirt = _dirt_at_start(intervals, dates)
        perfect, drawn = perfect - dirt, {name: days - dirt for name, days in drawn.items()}
    if_perfect = float(np.average(perfect, weights=weights))
    ratios = {name: np.average(days, axis=1, weights=weights) for name, days in drawn.items()}
    # A median of few draws is uncertain, so each recovery is represented by its quartiles.
    quartiles = [np.percentile(of_each_draw, [25, 75]) for of_each_draw in ratios.values()]
    return SrrResult(
        recovery=chosen,
        ratio=np.percentile(ratios[chosen], _PERCENTILES),
        alternatives=[if_perfect, *np.ravel(quartiles)],
        profile=pd.DataFrame(np.percentile(drawn[chosen], _PERCENTILES, axis=0).T, dates),
        perfect_profile=perfect,
        if_perfect=if_perfect,
        intervals=intervals,
        monthly=monthly,
        is_clean=is_clean,
    )


def _fits(
    soiling: ModuleType, stretches: list[pd.Series], insolation: pd.Series, **settings: Any
) -> list[dict]:
    """RdTools' details of each stretch of the index that has an interval of decline."""
    fits = []
    for index in stretches:
        if index.count() > settings["min_interval_length"]:
            with suppress(soiling.NoValidIntervalError):
                light = insolation.loc[index.index[0] : index.index[-1]]
                fits.append(soiling.soiling_srr(index, light, **settings)[2])
    return fits


def _on_every_day(profiles: Iterable[pd.Series], dates: pd.DatetimeIndex) -> pd.Series:
    """The stretches' ratios, and 1 between them."""
    return pd.concat(profiles).reindex(dates).fillna(1)


def _dirt_at_start(intervals: pd.DataFrame, dates: pd.DatetimeIndex) -> np.ndarray:
    """The loss that a record opens with, on each day before its first cleaning.

    RdTools starts every record clean, though a dry season may well span the New Year.
    """
    first = intervals.iloc[0]
    dirt = 1 - first.inferred_start_loss
    is_evident = len(intervals) > 1 and dirt > _LEAST_DIRT_AT_START
    return np.where(is_evident & (dates <= first.end), dirt, 0)


def without_soiling(dates: pd.DatetimeIndex, method: SrrMethod) -> SrrResult:
    """The result for a plant whose performance never declines."""
    ends = ["soiling_rate_low", "soiling_rate_high"]
    interval = {"start": dates[:1], "end": dates[-1], "length": len(dates) - 1, "valid": False}
    months = {"month": range(1, 13), "interval_count": 0}
    return SrrResult(
        recovery="perfect_clean" if method.recovery == "auto" else method.recovery,
        ratio=np.ones(3),
        alternatives=[],
        profile=pd.DataFrame(1.0, dates, range(3)),
        perfect_profile=pd.Series(1.0, dates),
        if_perfect=1.0,
        intervals=pd.DataFrame({**interval, **dict.fromkeys(["soiling_rate", *ends], np.nan)}),
        monthly=pd.DataFrame({**months, **dict.fromkeys(["soiling_rate_median", *ends], np.nan)}),
        is_clean=np.zeros(len(dates), bool),
    )


@contextmanager
def _rdtools(seed: int) -> Iterator[ModuleType]:
    """RdTools' soiling module. It draws from numpy's global generator, which is put back after."""
    with _GLOBAL_RANDOM, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the caller reports what they say, in our terms
        require("rdtools")
        module = importlib.import_module("rdtools.soiling")
        before = np.random.get_state()
        np.random.seed(seed % 2**32)
        try:
            yield module
        finally:
            np.random.set_state(before)
