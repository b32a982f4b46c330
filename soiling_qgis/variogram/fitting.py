"""Least-squares fits of a model to a lag table."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy  # loads its slow optimisers only when one is called

from ..core.errors import SoilingError, counted
from ..core.messages import Message, Remedy
from .models import SHAPE_LIMITS, Model, correlation
from .pairs import Lags

_LONGEST_RANGE = 3.0  # times the maximum distance: the lags cannot tell longer ranges apart
_THIN_PAIRS = 30


class TooFewLags(SoilingError):
    """The lags leave nothing to fit a curve to."""


class Fitted(NamedTuple):
    model: Model
    misfit: float  # lower is better, among fits of one kind to the same data


def filled_lags(table: pd.DataFrame) -> pd.DataFrame:
    """The lags that have pairs, if they are enough for a fit."""
    filled = table[table.pairs > 0]
    if len(filled) < 3:
        raise TooFewLags(
            f"Too few sites or lags: {counted(len(filled), 'lag')} with pairs, and a model needs 3."
            + Remedy("Add sites, raise {MAX_KM} or lower {LAG_KM}.")
        )
    if not (filled.semivariance > 0).any():
        raise TooFewLags(
            Message("The semivariance is 0 in every lag: the values are constant within {MAX_KM}.")
            + Remedy("Raise {MAX_KM}, use the matheron estimator, or choose a field that varies.")
        )
    return filled


def fit_paper(name: str, table: pd.DataFrame, lags: Lags) -> Fitted:
    """As the 2023 paper: unweighted, at lag centres, from its Table 2's starting values.

    The many far lags outvote the few near ones, so this understates short-distance error.
    """
    filled = filled_lags(table)
    km, gamma = filled.lag_km.to_numpy(), filled.semivariance.to_numpy()
    start, bounds = _with_shape(
        name, start=[lags.lag_km, 4.0, 0.5], low=[0, 0, 0], high=[np.inf] * 3
    )
    solution = scipy.optimize.least_squares(
        lambda x: _curve(name, km, x) - gamma, start, bounds=bounds, max_nfev=5000
    )
    return Fitted(_model(name, solution.x), solution.cost)


def fit_weighted(name: str, table: pd.DataFrame, lags: Lags) -> Fitted:
    """At each lag's mean distance, with a standard error of γ/√pairs."""
    filled = filled_lags(table)
    pairs, km = filled.pairs.to_numpy(), filled.mean_km.to_numpy()
    scale = np.average(filled.semivariance, weights=pairs)
    gamma = filled.semivariance.to_numpy() / scale
    # A thin lag that is low by chance would get all the weight: pool it with its neighbours.
    window = np.ones(3)
    pooled = np.convolve(gamma * pairs, window, "same") / np.convolve(pairs, window, "same")
    level = np.where(pairs < _THIN_PAIRS, np.maximum(gamma, pooled), gamma)
    weights = np.sqrt(pairs / pairs.sum()) / np.maximum(level, 0.01)
    longest_km = _LONGEST_RANGE * lags.max_km

    def best_at(range_km: float) -> tuple[float, list]:
        """At a given range, the partial sill and the nugget are a linear fit."""
        rise = 1 - correlation(name, km / range_km, 1.0)
        linear, misfit = scipy.optimize.nnls(
            np.column_stack([weights * rise, weights]), weights * gamma
        )
        return round(misfit, 9), [range_km, *np.maximum(linear, 1e-6)]

    ranges_km = np.geomspace(lags.lag_km / 2, 0.99 * longest_km, 40)
    _, first = min(map(best_at, ranges_km))
    start, bounds = _with_shape(
        name, start=first, low=[lags.lag_km / 10, 0, 0], high=[longest_km, np.inf, np.inf]
    )
    solution = scipy.optimize.least_squares(
        lambda x: weights * (_curve(name, km, x) - gamma), start, bounds=bounds, x_scale="jac"
    )
    solution.x[1:3] *= scale
    return Fitted(_model(name, solution.x), solution.cost)


def fit_quality(model: Model, km: pd.Series, semivariance: pd.Series) -> tuple[float, float]:
    """R² and RMSE of a model against lags, unweighted."""
    residual = semivariance.to_numpy() - model.semivariance(km.to_numpy())
    return _r2(residual, semivariance.to_numpy()), float(np.sqrt(np.mean(residual**2)))


class Line(NamedTuple):
    """A straight line through the lags inside the range. Two points always give an R² of 1."""

    slope: float
    intercept: float
    r2: float
    points: int


def line_inside_range(table: pd.DataFrame, model: Model) -> Line:
    """The paper's Fig. 4: the growth of γ per km. NaN if under two lags are inside the range."""
    inside = table[(table.pairs > 0) & (table.lag_km <= model.range_km)]
    if len(inside) < 2:
        return Line(slope=np.nan, intercept=np.nan, r2=np.nan, points=len(inside))
    km, gamma = inside.lag_km.to_numpy(), inside.semivariance.to_numpy()
    slope, intercept = np.polyfit(km, gamma, 1)
    residual = gamma - intercept - slope * km
    return Line(slope, intercept, r2=_r2(residual, gamma), points=len(inside))


def _r2(residual: np.ndarray, observed: np.ndarray) -> float:
    return float(1 - np.mean(residual**2) / observed.var()) if observed.var() else np.nan


def _curve(name: str, km: np.ndarray, x: np.ndarray) -> np.ndarray:
    """``x`` is range, partial sill, nugget and, if the model has one, shape."""
    range_km, partial_sill, nugget, *shape = x
    return nugget + partial_sill * (1 - correlation(name, km / range_km, *shape))


def _model(name: str, x: np.ndarray) -> Model:
    range_km, partial_sill, nugget, *shape = map(float, x)
    return Model(name, range_km, nugget, nugget + partial_sill, *shape)


def _with_shape(name: str, *, start: list, low: list, high: list) -> tuple[np.ndarray, tuple]:
    """A fit's start and bounds, followed by those of the shape if the family has one."""
    if name not in SHAPE_LIMITS:
        return np.array(start), (low, high)
    least, most = SHAPE_LIMITS[name]
    return np.array([*start, 1.0]), ([*low, least], [*high, most])
