"""The rain that cleans: a logistic fit of transmittance on the heaviest hour's rain."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from ...core.columns import needed_column
from ...core.errors import SoilingError
from ..reading.site_series import Series, failure
from .seasons import Grouping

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


class Thresholds(NamedTuple):
    fits: pd.DataFrame
    points: dict[str, pd.DataFrame]  # each site's ``rain``, ``ratio_pct`` and ``cycle``


def logistic(rain: np.ndarray, limit: float, steepness: float, midpoint: float) -> np.ndarray:
    return limit * special.expit(steepness * (rain - midpoint))


def fit_threshold(rain: np.ndarray, ratio_pct: np.ndarray, share: float = 0.95) -> dict:
    """The curve, and the rain at which it reaches ``share`` of its limit.

    >>> rain = np.arange(12.0)
    >>> round(fit_threshold(rain, logistic(rain, 97, 0.5, -3))["threshold_mm_h"], 3)
    2.889
    """
    if len(rain) < 5 or len(np.unique(rain)) < 3 or np.ptp(ratio_pct) == 0:
        raise SoilingError("The fit needs 5 differing measurements, at 3 or more amounts of rain.")

    # Fitted as limit / (1 + exp(-(offset + steepness × rain))), which stays well scaled.
    def misfit(guess: np.ndarray) -> np.ndarray:
        return guess[0] * special.expit(guess[2] + guess[1] * rain) - ratio_pct

    top, scales = ratio_pct.max(), np.quantile(rain[rain > 0], [0.1, 0.5, 0.9])
    bounds = (0, 0, -30), (1.2 * top, np.inf, 30)
    tries = (
        optimize.least_squares(misfit, (top, 1 / s, 1.5), bounds=bounds, x_scale="jac")
        for s in scales
    )
    best = min(tries, key=lambda result: result.cost)
    (limit, steepness, offset), sse, dof = best.x, 2 * best.cost, len(rain) - 3
    r2 = 1 - sse / np.sum((ratio_pct - ratio_pct.mean()) ** 2)
    if r2 < 1e-6 or steepness * rain.max() < 1e-6:
        raise SoilingError("Transmittance does not rise with rain here, so there is no threshold.")
    threshold = (special.logit(share) - offset) / steepness
    gradient = np.array([0, -threshold, -1]) / steepness
    variance = gradient @ np.linalg.pinv(best.jac.T @ best.jac) @ gradient * sse / dof
    p = stats.f.sf(r2 / 2 / max((1 - r2) / dof, 1e-300), 2, dof)
    values = max(threshold, 0), np.sqrt(abs(variance)), limit, steepness, -offset / steepness, r2, p
    found = dict(zip(_FITTED, map(float, values)))
    doubts = {
        "The curve fits no better than a constant (p ≥ 0.05).": p >= 0.05,
        "The threshold lies beyond the heaviest rain measured.": threshold > rain.max(),
        "The curve is past this share of its limit without rain.": threshold <= 0,
        "The threshold lies below the lightest rain measured.": 0
        < threshold
        < rain[rain > 0].min(),
    }
    reason = " ".join(text for text, holds in doubts.items() if holds)
    return {**found, "status": "doubtful", "reason": reason} if reason else found


def cleaning_thresholds(
    series: Series, grouping: Grouping, rain_field: str | None, rain_units: str, share_pct: float
) -> Thresholds:
    """A fit per site and cycle."""

    def rain(cells: pd.DataFrame) -> dict:
        found = needed_column(cells, "RAIN_FIELD", rain_field, "rain_max_mm_h")
        hourly = found.rename(str(found.name).removesuffix("_h"))
        return {"rain": series.quantity(hourly, "RAIN_UNITS", rain_units)}

    def fits(_: str, rows: pd.DataFrame) -> Iterator[dict]:
        for cycle, every in rows.groupby("cycle"):
            own = every.dropna(subset="rain")
            try:
                found = fit_threshold(
                    own.rain.to_numpy(), own.ratio_pct.to_numpy(), share_pct / 100
                )
            except SoilingError as error:
                found = failure(error)
            yield {"cycle": cycle, "n": len(own), **found}

    points = grouping.read(series, rain)
    return Thresholds(series.each_site(points, fits, _COLUMNS), points)
