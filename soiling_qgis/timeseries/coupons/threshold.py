"""The rain that cleans: a logistic fit of transmittance on the heaviest hour's rain."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from ...core.columns import needed_column
from ...core.errors import SoilingError
from ...core.options import RAIN_UNITS
from ..reading.site_series import SiteSeries, failure
from . import options
from .grouping import Grouping

_FITTED = [
    "threshold_mm_h",
    "threshold_se_mm_h",
    "limit_pct",
    "steepness",
    "midpoint_mm_h",
    "r2",
    "p",
]
_COLUMNS = {"cycle": object, "n": "Int64", **dict.fromkeys(_FITTED, float)}
_CURVE_PARAMETERS = 3
_SIGNIFICANT_P = 0.05


class Thresholds(NamedTuple):
    fits: pd.DataFrame
    points: dict[str, pd.DataFrame]  # each site's ``rain``, ``ratio_pct`` and ``cycle``


def logistic(rain: np.ndarray, limit: float, steepness: float, midpoint: float) -> np.ndarray:
    """limit ÷ (1 + exp(−steepness × (rain − midpoint)))."""
    return limit * special.expit(steepness * (rain - midpoint))


def fit_threshold(
    rain: np.ndarray, ratio_pct: np.ndarray, share_pct: float = options.SHARE_PCT.default
) -> dict:
    """The logistic curve, and the rain at which it reaches a share of its limit.

    The fit is by nonlinear least squares, and the threshold's standard error by the delta method.

    Parameters
    ----------
    rain
        The heaviest hour's rain before each measurement, in mm.
    ratio_pct
        The measured transmittance or soiling ratio, in percent.
    share_pct
        The share of the curve's limit that counts as clean, in percent.

    >>> rain = np.arange(12.0)
    >>> round(fit_threshold(rain, logistic(rain, 97, 0.5, -3))["threshold_mm_h"], 3)
    2.889
    """
    amounts = len(np.unique(rain))
    if len(rain) < 5 or amounts < 3 or np.ptp(ratio_pct) == 0:
        raise SoilingError("The fit needs 5 differing measurements, at 3 or more amounts of rain.")
    solution = _least_squares(rain, ratio_pct)
    limit, steepness, offset = solution.x
    residual_squares = np.sum(solution.fun**2)
    total_squares = np.sum((ratio_pct - ratio_pct.mean()) ** 2)
    r2 = 1 - residual_squares / total_squares
    if r2 < 1e-6 or steepness * rain.max() < 1e-6:
        raise SoilingError("Transmittance does not rise with rain here, so there is no threshold.")

    threshold = (special.logit(share_pct / 100) - offset) / steepness
    # The delta method: the threshold's variance is gᵀ C g, where g is its gradient in the three
    # parameters, and C = s² (JᵀJ)⁻¹ is their covariance.
    dof = len(rain) - _CURVE_PARAMETERS
    covariance = residual_squares / dof * np.linalg.pinv(solution.jac.T @ solution.jac)
    gradient = np.array([0, -threshold, -1]) / steepness
    variance = gradient @ covariance @ gradient
    p = _p_against_a_constant(r2, dof)

    fit: dict = {
        "threshold_mm_h": float(max(threshold, 0)),
        "threshold_se_mm_h": float(np.sqrt(abs(variance))),
        "limit_pct": float(limit),
        "steepness": float(steepness),
        "midpoint_mm_h": float(-offset / steepness),
        "r2": float(r2),
        "p": p,
    }
    if cautions := list(_cautions(threshold, p, rain)):
        fit.update(status="doubtful", reason=" ".join(cautions))
    return fit


def _least_squares(rain: np.ndarray, ratio_pct: np.ndarray) -> optimize.OptimizeResult:
    """Fit limit ÷ (1 + exp(−offset − steepness × rain)), a form that stays well scaled.

    The fit starts from a steep, a middling and a gentle curve, and the best of the three counts.
    """

    def misfit(guess: np.ndarray) -> np.ndarray:
        limit, steepness, offset = guess
        return limit * special.expit(offset + steepness * rain) - ratio_pct

    highest = ratio_pct.max()
    lower_bounds = (0, 0, -30)
    upper_bounds = (1.2 * highest, np.inf, 30)
    solutions = []
    for typical_rain in np.quantile(rain[rain > 0], [0.1, 0.5, 0.9]):
        start = (highest, 1 / typical_rain, 1.5)
        solutions.append(
            optimize.least_squares(
                misfit, start, bounds=(lower_bounds, upper_bounds), x_scale="jac"
            )
        )
    return min(solutions, key=lambda solution: solution.cost)


def _p_against_a_constant(r2: float, dof: int) -> float:
    """The F-test of the curve against the mean alone."""
    further_parameters = _CURVE_PARAMETERS - 1
    explained = r2 / further_parameters
    unexplained = max((1 - r2) / dof, 1e-300)
    return float(stats.f.sf(explained / unexplained, dfn=further_parameters, dfd=dof))


def _cautions(threshold: float, p: float, rain: np.ndarray) -> Iterator[str]:
    if p >= _SIGNIFICANT_P:
        yield f"The curve fits no better than a constant (p ≥ {_SIGNIFICANT_P})."
    if threshold > rain.max():
        yield "The threshold lies beyond the heaviest rain measured."
    if threshold <= 0:
        yield "The curve is past this share of its limit without rain."
    elif threshold < rain[rain > 0].min():
        yield "The threshold lies below the lightest rain measured."


def cleaning_thresholds(
    series: SiteSeries,
    grouping: Grouping,
    *,
    rain_field: str | None = None,
    rain_units: str = RAIN_UNITS.default,
    share_pct: float = options.SHARE_PCT.default,
) -> Thresholds:
    """A fit per site and cycle.

    Parameters
    ----------
    series, grouping
        Measurements with their rain, and what groups them.
    rain_field, rain_units
        The column of the heaviest hour's rain, if it is not ``rain_max_mm_h``, and its unit.
    share_pct
        As for ``fit_threshold``.
    """
    options.SHARE_PCT.check(share_pct)

    def rain(cells: pd.DataFrame) -> dict:
        rate = needed_column(cells, "RAIN_FIELD", rain_field, "rain_max_mm_h")
        depth = rate.rename(str(rate.name).removesuffix("_h"))  # so that its name ends in the unit
        return {"rain": series.quantity(depth, "RAIN_UNITS", rain_units)}

    def fits(_: str, rows: pd.DataFrame) -> Iterator[dict]:
        for cycle, cycle_rows in rows.groupby("cycle"):
            known = cycle_rows.dropna(subset="rain")
            try:
                fit = fit_threshold(known.rain.to_numpy(), known.ratio_pct.to_numpy(), share_pct)
            except SoilingError as error:
                fit = failure(error)
            yield {"cycle": cycle, "n": len(known), **fit}

    points = grouping.read(series, rain)
    return Thresholds(series.each_site(points, fits, _COLUMNS), points)
