"""Ordinary least squares, and the search through subsets of predictors."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import comb

import numpy as np
import pandas as pd
from scipy.special import stdtr

from ..core.errors import check_limit
from ..core.feedback import Feedback

MOST_MODELS = 100_000
COLLINEAR_VIF = 2.0  # for two predictors, a correlation of 0.71


@dataclass(frozen=True)
class Fit:
    """A regression with an intercept. Arrays start with the intercept's entry."""

    predictors: tuple[str, ...]
    n: int
    coefficients: np.ndarray
    errors: np.ndarray
    p_values: np.ndarray
    centre: np.ndarray  # the predictors' means
    spread: np.ndarray  # the inverse of their centred cross-products
    sse: float
    r2: float
    loo_r2: float  # of leave-one-out predictions; below 0 is worse than the mean
    vif: float  # the largest variance inflation factor
    most_leverage: float

    @property
    def dof(self) -> int:
        return self.n - len(self.coefficients)

    @property
    def adjusted_r2(self) -> float:
        return 1 - (1 - self.r2) * (self.n - 1) / self.dof

    @property
    def p(self) -> float:
        """The largest p among the predictors."""
        return float(self.p_values[1:].max())

    def equation(self, response: str) -> str:
        terms = zip(self.coefficients[1:], self.predictors)
        slopes = "".join(f" {'−' if b < 0 else '+'} {abs(b):.4g} × {name}" for b, name in terms)
        return f"{response} = {self.coefficients[0]:.6g}{slopes}"


def fit_ols(x: np.ndarray, y: np.ndarray, predictors: Sequence[str]) -> Fit | None:
    """Fit the complete rows. None if they are too few, or cannot tell the predictors apart."""
    complete = np.isfinite(x).all(axis=1) & np.isfinite(y)
    x, y = x[complete], y[complete]
    n, count = x.shape
    if (
        n < count + 2
        or np.ptp(y) == 0
        or (np.ptp(x, axis=0) <= 1e-12 * np.abs(x).max(axis=0)).any()
    ):
        return None
    centre, deviation = x.mean(axis=0), y - y.mean()
    lengths = np.linalg.norm(x - centre, axis=0)
    q, r = np.linalg.qr((x - centre) / lengths)
    if np.abs(r.diagonal()).min() < 1e-7:
        return None
    root = np.linalg.inv(r) / lengths[:, None]
    slopes, spread = root @ (q.T @ deviation), root @ root.T
    residuals, leverage = deviation - q @ (q.T @ deviation), 1 / n + (q * q).sum(axis=1)
    sse, total, dof = residuals @ residuals, deviation @ deviation, n - count - 1
    coefficients = np.r_[y.mean() - centre @ slopes, slopes]
    errors = np.sqrt(sse / dof * np.r_[1 / n + centre @ spread @ centre, spread.diagonal()])
    p_values = 2 * stdtr(dof, -np.abs(coefficients) / np.maximum(errors, 1e-300))
    # A row that alone decides a slope cannot be predicted without itself.
    press = np.sum((residuals / (1 - leverage)) ** 2) if leverage.max() < 1 - 1e-9 else np.nan
    vif = (spread.diagonal() * lengths**2).max()
    quality = sse, 1 - sse / total, 1 - press / total, vif, leverage.max()
    return Fit(tuple(predictors), n, coefficients, errors, p_values, centre, spread, *quality)


def subset_fits(
    predictors: pd.DataFrame, y: np.ndarray, most_terms: int, feedback: Feedback
) -> Iterator[Fit]:
    """A fit of ``y`` to every set of up to ``most_terms`` predictors that allows one."""
    names, x = list(predictors.columns), predictors.to_numpy(float)
    sizes = range(1, min(most_terms, len(names)) + 1)
    check_limit(
        "regressions",
        sum(comb(len(names), k) for k in sizes),
        MOST_MODELS,
        "Choose fewer predictors.",
    )
    subsets = [list(chosen) for size in sizes for chosen in combinations(range(len(names)), size)]
    for chosen in feedback.each(subsets):
        if fit := fit_ols(x[:, chosen], y, [names[index] for index in chosen]):
            yield fit


def false_discovery(p: np.ndarray) -> np.ndarray:
    """Benjamini and Hochberg's adjusted p-values.

    >>> false_discovery(np.array([0.01, 0.04, 0.03])).round(3).tolist()
    [0.03, 0.04, 0.04]
    """
    order = np.argsort(p)[::-1]
    adjusted = np.empty(len(p))
    adjusted[order] = np.minimum.accumulate(
        np.asarray(p)[order] * len(p) / np.arange(len(p), 0, -1)
    )
    return adjusted
