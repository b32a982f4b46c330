"""Comparing cleaning cycles and seasons, and choosing a cycle (Brahma et al., 2022)."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from ...core.columns import chosen_column, key
from ...core.errors import SoilingError, listed
from ...core.messages import Message, Remedy
from ...regression.options import ALPHA
from ..reading.site_series import SiteSeries, typed_table
from . import options
from .grouping import Grouping

_DAYS: dict[str, float] = {
    "daily": 1,
    "weekly": 7,
    "fortnightly": 14,
    "biweekly": 14,
    "monthly": 30,
    "quarterly": 91,
    "yearly": 365,
    "annual": 365,
    "never": np.inf,
    "none": np.inf,
}
_UNIT_DAYS = {"": 1, "d": 1, "w": 7, "m": 30}
_SUMMARY = {
    "season": object,
    "cycle": object,
    "n": "Int64",
    **dict.fromkeys(["ratio_pct", "loss_pct", "sd_pct", "uncertainty_pct", "ci95_pct"], float),
    "energy_loss_wh_day": float,
    "recommended": "boolean",
}
_TESTS = {
    **dict.fromkeys(["site_id", "compares", "within", "first", "second"], object),
    **dict.fromkeys(["difference_pct", "f", "f_p"], float),
    "test": object,
    **dict.fromkeys(["t", "dof", "p"], float),
    "differ": "boolean",
}


def compare_means(first: np.ndarray, second: np.ndarray, alpha: float) -> dict:
    """A two-sided F-test, then the pooled t-test or, if the variances differ, Welch's.

    Parameters
    ----------
    first, second
        Two independent samples, in percent.
    alpha
        The significance level of both tests.

    Returns
    -------
    ``difference_pct``; and ``f``, ``f_p``, ``test``, ``t``, ``dof``, ``p`` and ``differ``, unless
    a sample has a single value or neither varies.
    """
    difference = first.mean() - second.mean()
    too_few = len(first) < 2 or len(second) < 2
    if too_few or np.ptp(first) == np.ptp(second) == 0:
        return {"difference_pct": difference}

    f, f_p = _f_test(first, second)
    is_pooled = bool(f_p >= alpha)
    # ttest_ind gives the same, but warns of lost precision whenever one sample is constant.
    t, p = stats.ttest_ind_from_stats(*_summary(first), *_summary(second), equal_var=is_pooled)
    return {
        "difference_pct": difference,
        "f": f if np.isfinite(f) else np.nan,
        "f_p": f_p,
        "test": "pooled" if is_pooled else "welch",
        "t": t,
        "dof": len(first) + len(second) - 2 if is_pooled else _welch_dof(first, second),
        "p": p,
        "differ": p < alpha,
    }


def _summary(sample: np.ndarray) -> tuple[float, float, int]:
    return sample.mean(), sample.std(ddof=1), len(sample)


def _f_test(first: np.ndarray, second: np.ndarray) -> tuple[float, float]:
    """The ratio of the variances, and its two-sided p."""
    denominator = second.var(ddof=1)
    f = first.var(ddof=1) / denominator if denominator else np.inf
    degrees = {"dfn": len(first) - 1, "dfd": len(second) - 1}
    below = stats.f.cdf(f, **degrees)
    above = stats.f.sf(f, **degrees)
    return f, 2 * min(below, above)


def _welch_dof(first: np.ndarray, second: np.ndarray) -> float:
    """Welch and Satterthwaite's degrees of freedom, which scipy reports only from version 1.11."""
    sizes = np.array([len(first), len(second)])
    variances = np.array([first.var(ddof=1), second.var(ddof=1)])
    squared_errors = variances / sizes
    return squared_errors.sum() ** 2 / np.sum(squared_errors**2 / (sizes - 1))


class CycleComparison(NamedTuple):
    summary: pd.DataFrame  # a row per site, season and cycle
    tests: pd.DataFrame  # a row per pair of cycles, and per pair of seasons
    rule: str  # how a cycle is recommended, as a sentence


def compare_cycles(
    series: SiteSeries,
    grouping: Grouping,
    *,
    alpha: float = ALPHA.default,
    max_loss_pct: float = options.MAX_LOSS_PCT.default,
    cycle_order: Sequence[str] | None = None,
) -> CycleComparison:
    """Each season's and cycle's statistics, and the tests between cycles and between seasons.

    The paper states no rule for recommending a cycle, so this one is ours.

    Parameters
    ----------
    series, grouping
        The measurements, and what groups them.
    alpha
        The significance level of the tests.
    max_loss_pct
        The largest mean loss that is acceptable, in percent.
    cycle_order
        The cycles' names, from the most frequent. None reads the frequency from the names.
    """
    ALPHA.check(alpha)
    options.MAX_LOSS_PCT.check(max_loss_pct)
    tests: list[dict] = []

    def energy(cells: pd.DataFrame) -> dict:
        energy_loss = chosen_column(cells, None, "energy_loss_wh_day")
        return {"energy": np.nan if energy_loss is None else series.numbers(energy_loss)}

    def test_pairs(groups: dict[str, pd.DataFrame], **about: str) -> None:
        tests.extend({**about, **test} for test in _pairwise_tests(groups, alpha))

    def site_rows(site: str, rows: pd.DataFrame) -> Iterator[dict]:
        order = _by_frequency(rows, cycle_order, series)
        seasons = {name: _by_cycle(own, order) for name, own in grouping.split(rows).items()}
        for season, cycles in seasons.items():
            test_pairs(cycles, site_id=site, compares="cycles", within=season)
            best = _recommended(cycles, alpha, max_loss_pct) if grouping.is_soiling else None
            for cycle, own in cycles.items():
                yield {
                    "season": season,
                    "cycle": cycle,
                    "recommended": None if best is None else cycle == best,
                    **_statistics(own, grouping.is_soiling),
                }
        for cycle in order:
            by_season = {name: own[cycle] for name, own in seasons.items() if cycle in own}
            test_pairs(by_season, site_id=site, compares="seasons", within=cycle)

    summary = series.each_site(grouping.read(series, energy), site_rows, _SUMMARY)
    rule = (
        f"The least frequent cycle whose mean loss is at most {max_loss_pct:g}% and is not "
        f"significantly above the cleanest cycle's (p < {alpha:g}); if there is none, the cleanest."
    )
    return CycleComparison(summary, typed_table(tests, _TESTS), rule)


def _by_cycle(rows: pd.DataFrame, order: list[str]) -> dict[str, pd.DataFrame]:
    """The rows of each cycle that has any, in this order."""
    cycles = {cycle: rows[rows.cycle == cycle] for cycle in order}
    return {cycle: own for cycle, own in cycles.items() if len(own)}


def _statistics(rows: pd.DataFrame, is_soiling: bool) -> dict:
    """The mean, with Student's two-sided 95% interval."""
    count = len(rows)
    mean = rows.ratio_pct.mean()
    sd = rows.ratio_pct.std()
    standard_error = sd / np.sqrt(count)
    return {
        "n": count,
        "ratio_pct": mean,
        "loss_pct": 100 - mean if is_soiling else None,
        "sd_pct": sd,
        "uncertainty_pct": standard_error,
        "ci95_pct": stats.t.ppf(0.975, df=count - 1) * standard_error,
        "energy_loss_wh_day": rows.energy.mean(),
    }


def _pairwise_tests(groups: dict[str, pd.DataFrame], alpha: float) -> Iterator[dict]:
    """The test of every pair of groups that share no measurement."""
    for first_name, second_name in combinations(groups, 2):
        first = groups[first_name].ratio_pct
        second = groups[second_name].ratio_pct
        if first.index.intersection(second.index).empty:
            test = compare_means(first.to_numpy(), second.to_numpy(), alpha)
            yield {"first": first_name, "second": second_name, **test}


def _recommended(cycles: dict[str, pd.DataFrame], alpha: float, max_loss_pct: float) -> str | None:
    """The least frequent acceptable one of ``cycles``, which run from the most frequent."""
    if len(cycles) < 2:
        return None
    ratios = {cycle: rows.ratio_pct.to_numpy() for cycle, rows in cycles.items()}
    cleanest = max(ratios, key=lambda cycle: ratios[cycle].mean())
    for cycle in reversed(ratios):
        test = compare_means(ratios[cycle], ratios[cleanest], alpha)
        # Where no test is possible, any difference counts.
        is_dirtier = test.get("differ", test["difference_pct"] != 0)
        loss_pct = 100 - ratios[cycle].mean()
        if not is_dirtier and loss_pct <= max_loss_pct:
            return cycle
    return cleanest


def _by_frequency(
    rows: pd.DataFrame, cycle_order: Sequence[str] | None, series: SiteSeries
) -> list[str]:
    """The cycles, from the most frequent."""
    mean_ratios = rows.groupby("cycle").ratio_pct.mean()
    names = list(mean_ratios.sort_values(ascending=False).index)
    if cycle_order:
        wanted = [key(name) for name in cycle_order]
        if lacking := [name for name in names if key(name) not in wanted]:
            raise SoilingError(
                Message("{CYCLE_ORDER} lacks {}. List every cycle.", listed(lacking))
            )
        return sorted(names, key=lambda name: wanted.index(key(name)))
    days = {name: _cycle_days(name) for name in names}
    if len(names) == 1 or not np.isnan(list(days.values())).any():
        return sorted(names, key=lambda name: days[name])
    series.feedback.warn(
        f"The names {listed(sorted(names))} do not say how often each is cleaned, so a dirtier one "
        "is taken to be cleaned less often." + Remedy("Set {CYCLE_ORDER}.")
    )
    return names


def _cycle_days(name: str) -> float:
    """The days between cleanings that a name states, or NaN.

    >>> [_cycle_days(name) for name in ("Weekly cleaned", "30", "2 weeks", "never", "G2")]
    [7, 30, 14, inf, nan]
    """
    if match := re.fullmatch(r"(?:every_)?([1-9]\d*)_?(d|w|m|)(?:ays?|eeks?|onths?)?", key(name)):
        return int(match[1]) * _UNIT_DAYS[match[2]]
    return _DAYS.get(key(name).split("_")[0], np.nan)
