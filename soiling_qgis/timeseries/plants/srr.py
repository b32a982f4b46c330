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
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import ModuleType
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.dependencies import require
from ...core.errors import SoilingError
from ...core.feedback import Feedback
from ...core.options import SEED
from . import options

CONFIDENCE_PCT = 95
_PERCENTILES = (50, 50 - CONFIDENCE_PCT / 2, 50 + CONFIDENCE_PCT / 2)
_DRAWS_AT_A_TIME = 40  # between two chances to cancel
_GLOBAL_RANDOM = threading.Lock()


@dataclass(frozen=True)
class SrrMethod:
    """How the stochastic rate and recovery method is run. The defaults are those of RdTools.

    Parameters
    ----------
    recovery
        How clean a cleaning leaves the plant: a choice of ``RECOVERY``.
    window_days
        The odd length, in days, of the rolling median whose rises are cleanings.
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
                f"WINDOW_DAYS is {self.window_days}. Give an odd number, such as 13."
            )


class SrrResult(NamedTuple):
    """Ratios are fractions, and rates fractions a day. A triple is a median and its interval."""

    ratio: np.ndarray  # the insolation-weighted triple
    profile: pd.DataFrame  # a triple per day
    if_perfect: float  # the weighted ratio at the median slopes, if every cleaning is complete
    intervals: pd.DataFrame  # RdTools' soiling_interval_summary
    monthly: pd.DataFrame  # RdTools' monthly_soiling_rates


def rate_and_recovery(
    index: pd.Series, insolation: pd.Series, method: SrrMethod, feedback: Feedback
) -> SrrResult:
    """The soiling in a daily performance index.

    Both series have a row for every date, with NaN where unknown, and may be in any unit. The
    result is that of ``rdtools.soiling.soiling_srr`` after ``numpy.random.seed(method.seed)``.
    """
    profiles: list[pd.Series] = []
    with _rdtools(method.seed) as soiling:
        # The draws are independent and use one stream of random numbers, so parts add up.
        for done in feedback.each(range(0, method.draws, _DRAWS_AT_A_TIME)):
            try:
                *_, details = soiling.soiling_srr(
                    index,
                    insolation,
                    reps=min(_DRAWS_AT_A_TIME, method.draws - done),
                    method=method.recovery,
                    day_scale=method.window_days,
                    min_interval_length=method.dry_days,
                )
            except soiling.NoValidIntervalError:
                raise SoilingError(
                    "The performance has no interval of steady decline, so no soiling can be told "
                    "from its noise. The plant may be clean; or give a longer or steadier record."
                ) from None
            profiles += details["stochastic_soiling_profiles"]
        intervals = details["soiling_interval_summary"]
        monthly = soiling.monthly_soiling_rates(intervals, confidence_level=CONFIDENCE_PCT)

    dates = profiles[0].index
    drawn = np.array(profiles)  # by draw and day
    weights = insolation.reindex(dates).fillna(0).to_numpy()
    perfect = details["soiling_ratio_perfect_clean"].reindex(dates).fillna(1)
    ratio_of_each_draw = np.average(drawn, axis=1, weights=weights)
    triple_of_each_day = np.percentile(drawn, _PERCENTILES, axis=0).T
    return SrrResult(
        ratio=np.percentile(ratio_of_each_draw, _PERCENTILES),
        profile=pd.DataFrame(triple_of_each_day, dates),
        if_perfect=float(np.average(perfect, weights=weights)),
        intervals=intervals,
        monthly=monthly,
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
