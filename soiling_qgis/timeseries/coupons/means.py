"""Whether the means of two samples differ, by the tests of Brahma et al. (2022)."""

from __future__ import annotations

import numpy as np
from scipy import stats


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
