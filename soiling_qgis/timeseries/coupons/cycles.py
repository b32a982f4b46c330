"""Comparing cleaning cycles and seasons, and choosing a cycle (Brahma et al., 2022)."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from ...core.columns import chosen_column, key
from ...core.errors import SoilingError, listed
from ..reading.site_series import Series, typed_table
from .seasons import Grouping

_DAYS: dict[str, float] = {
    "daily": 1,
    "weekly": 7,
    "fortnightly": 14,
    "biweekly": 14,
    "monthly": 30,
}
_DAYS |= {"quarterly": 91, "yearly": 365, "annual": 365, "never": np.inf, "none": np.inf}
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


@dataclass(frozen=True)
class Rule:
    """How a cycle is recommended. The paper states no rule, so this one is ours."""

    alpha: float = 0.05
    max_loss_pct: float = 10.0
    cycle_order: Sequence[str] | None = None  # from the most frequent

    def __str__(self) -> str:
        return (
            f"The least frequent cycle whose mean loss is at most {self.max_loss_pct:g}% and is "
            "not "
            f"significantly above the cleanest cycle's (p < {self.alpha:g}); if there is none, "
            "the cleanest."
        )


class Comparison(NamedTuple):
    summary: pd.DataFrame
    tests: pd.DataFrame


def compare_means(first: np.ndarray, second: np.ndarray, alpha: float) -> dict:
    """A two-sided F-test, then the pooled t-test or, if the variances differ, Welch's."""
    found: dict = {"difference_pct": first.mean() - second.mean()}
    if min(len(first), len(second)) < 2 or np.ptp(first) == np.ptp(second) == 0:
        return found
    sizes, variances = np.array([(len(v), v.var(ddof=1)) for v in (first, second)]).T
    f = variances[0] / variances[1] if variances[1] else np.inf
    f_p = 2 * min(stats.f.cdf(f, *(sizes - 1)), stats.f.sf(f, *(sizes - 1)))
    if f_p < alpha:
        parts = variances / sizes
        test, squared, dof = "welch", parts.sum(), parts.sum() ** 2 / (parts**2 / (sizes - 1)).sum()
    else:
        dof = sizes.sum() - 2
        test, squared = "pooled", variances @ (sizes - 1) / dof * (1 / sizes).sum()
    t = found["difference_pct"] / np.sqrt(squared)
    p = 2 * stats.t.sf(abs(t), dof)
    f = f if np.isfinite(f) else np.nan
    return {
        **found,
        "f": f,
        "f_p": f_p,
        "test": test,
        "t": t,
        "dof": dof,
        "p": p,
        "differ": p < alpha,
    }


def compare_cycles(series: Series, grouping: Grouping, rule: Rule) -> Comparison:
    """Each season's and cycle's statistics, and the tests between cycles and between seasons."""
    tests: list[dict] = []

    def energy(cells: pd.DataFrame) -> dict:
        found = chosen_column(cells, None, "energy_loss_wh_day")
        return {"energy": np.nan if found is None else series.numbers(found)}

    def site_rows(site: str, rows: pd.DataFrame) -> Iterator[dict]:
        order, seasons = _by_frequency(rows, rule, series), grouping.split(rows)
        groups = {
            season: {cycle: own for cycle in order if len(own := part[part.cycle == cycle])}
            for season, part in seasons.items()
        }
        for season, cycles in groups.items():
            tests.extend(_tests(site, "cycles", season, cycles, rule.alpha))
            best = None if grouping.units == "other" else _recommended(cycles, rule)
            for cycle, own in cycles.items():
                chosen = None if best is None else cycle == best
                found = _statistics(own, grouping.units != "other")
                yield {"season": season, "cycle": cycle, "recommended": chosen, **found}
        for cycle in order:
            own_seasons = {name: part[cycle] for name, part in groups.items() if cycle in part}
            tests.extend(_tests(site, "seasons", cycle, own_seasons, rule.alpha))

    summary = series.each_site(grouping.read(series, energy), site_rows, _SUMMARY)
    return Comparison(summary, typed_table(tests, _TESTS))


def _statistics(rows: pd.DataFrame, is_soiling: bool) -> dict:
    mean, sd, n = rows.ratio_pct.mean(), rows.ratio_pct.std(), len(rows)
    return {
        "n": n,
        "ratio_pct": mean,
        "loss_pct": 100 - mean if is_soiling else None,
        "sd_pct": sd,
        "uncertainty_pct": sd / np.sqrt(n),
        "ci95_pct": stats.t.ppf(0.975, n - 1) * sd / np.sqrt(n),
        "energy_loss_wh_day": rows.energy.mean(),
    }


def _tests(
    site: str, compares: str, within: str, groups: dict[str, pd.DataFrame], alpha: float
) -> Iterator[dict]:
    """Every pair of groups that share no measurement."""
    for (name, first), (other, second) in combinations(groups.items(), 2):
        if first.index.intersection(second.index).empty:
            found = compare_means(first.ratio_pct.to_numpy(), second.ratio_pct.to_numpy(), alpha)
            yield {
                "site_id": site,
                "compares": compares,
                "within": within,
                "first": name,
                "second": other,
                **found,
            }


def _recommended(cycles: dict[str, pd.DataFrame], rule: Rule) -> str | None:
    if len(cycles) < 2:
        return None
    ratios = {cycle: rows.ratio_pct.to_numpy() for cycle, rows in cycles.items()}
    cleanest = max(ratios, key=lambda cycle: ratios[cycle].mean())
    for cycle in reversed(ratios):
        test = compare_means(ratios[cycle], ratios[cleanest], rule.alpha)
        alike = not test.get("differ", test["difference_pct"] != 0)
        if alike and 100 - ratios[cycle].mean() <= rule.max_loss_pct:
            return cycle
    return cleanest


def _by_frequency(rows: pd.DataFrame, rule: Rule, series: Series) -> list[str]:
    """The cycles, from the most frequent."""
    names = list(rows.groupby("cycle").ratio_pct.mean().sort_values(ascending=False).index)
    if rule.cycle_order:
        wanted = [key(name) for name in rule.cycle_order]
        if lacking := [name for name in names if key(name) not in wanted]:
            raise SoilingError(f"CYCLE_ORDER lacks {listed(lacking)}. List every cycle.")
        return sorted(names, key=lambda name: wanted.index(key(name)))
    days = {name: _cycle_days(name) for name in names}
    if len(names) == 1 or not np.isnan(list(days.values())).any():
        return sorted(names, key=days.__getitem__)
    series.feedback.warn(
        f"The names {listed(sorted(names))} do not say how often each is cleaned, so a dirtier one "
        "is taken to be cleaned less often. Set CYCLE_ORDER."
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
