"""Restricted maximum likelihood: a fit to the sites themselves, with no lags to choose."""

from __future__ import annotations

import itertools

import numpy as np
from scipy.linalg import LinAlgError, cholesky, solve_triangular
from scipy.optimize import minimize
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..core.errors import SoilingError
from ..core.feedback import LOGGED, Feedback
from ..geodesy.ellipsoid import cartesian_km
from ..sites import Sites
from .fitting import Fitted
from .models import SHAPE_LIMITS, Model
from .pairs import greatest_distance_km

EXACT_UP_TO = 600  # sites; more are fitted in independent groups
_GROUP, _MOST_GROUPS = 200, 16
_LEAST_NOISE = 1e-9  # of the sill: keeps coincident sites from making a singular matrix


def noise_variance(model: Model, sites: Sites) -> np.ndarray:
    """Each site's own variance. The nugget holds the mean measurement error; this swaps it."""
    unexplained = max(model.nugget - sites.error_variance.mean(), 0)
    return np.maximum(unexplained + sites.error_variance, _LEAST_NOISE * model.sill)


def trend_terms(drift: np.ndarray, like: np.ndarray) -> np.ndarray:
    """A column of ones and the predictors, standardised as those in ``like`` would be."""
    return np.column_stack([np.ones(len(drift)), (drift - like.mean(axis=0)) / like.std(axis=0)])


def check_drift(sites: Sites) -> None:
    """Refuse predictors whose effects cannot be told apart."""
    count = sites.drift.shape[1]
    if count and (
        (np.ptp(sites.drift, axis=0) == 0).any()
        or np.linalg.matrix_rank(trend_terms(sites.drift, sites.drift), tol=1e-7) <= count
    ):
        raise SoilingError(
            "A predictor is constant at the sites, or follows from the others. "
            "Remove it from PREDICTORS, or add sites."
        )


def fit_reml(
    name: str, sites: Sites, start: Model | None = None, feedback: Feedback = LOGGED
) -> Fitted:
    """Fit ``name`` to what the sites' predictors, if any, leave unexplained.

    Distances are straight lines through the Earth, as in kriging.
    """
    check_drift(sites)
    variance, span = sites.values.var(), max(greatest_distance_km(sites.lonlat), 1e-3)
    deviance = _Whitener(sites).deviance

    def model(x: np.ndarray) -> Model:
        range_km, sill = span * np.exp(x[0]), variance * np.exp(x[1])
        return Model(
            name, float(range_km), float(sill * np.exp(x[2])), float(sill), *map(float, x[3:])
        )

    def misfit(x: np.ndarray) -> float:
        feedback.check()
        return deviance(model(x))

    bounds = [(np.log(1e-4), np.log(3)), (-14, 7), (np.log(1e-6), 0)]
    shape = [1.0] if name in SHAPE_LIMITS else []
    bounds += [SHAPE_LIMITS[name]] if shape else []
    if start:
        first = [start.range_km / span, start.sill / variance, max(start.nugget / start.sill, 1e-6)]
        starts = [np.r_[np.log(first), [start.shape] * len(shape)]]
    else:
        grid = itertools.product([0.01, 0.03, 0.1, 0.3, 1], [1], [0.03, 0.2, 0.6])
        starts = sorted((np.r_[np.log(point), shape] for point in grid), key=misfit)[:2]
    options = {"ftol": 1e-12, "gtol": 1e-7, "eps": 1e-6}
    found = min(
        (
            minimize(misfit, x, method="L-BFGS-B", bounds=bounds, options=options)
            for x in feedback.each(starts)
        ),
        key=lambda result: result.fun,
    )
    return Fitted(model(found.x), float(found.fun))


def drift_slopes(model: Model, sites: Sites) -> np.ndarray:
    """The predictors' slopes, by generalised least squares."""
    if not sites.drift.shape[1]:
        return np.empty(0)
    check_drift(sites)
    whitened = _Whitener(sites)(model)[0]
    slopes = np.linalg.lstsq(whitened[:, :-1], whitened[:, -1], rcond=None)[0][1:]
    return slopes / sites.drift.std(axis=0)


class _Whitener:
    """Takes a model's correlations out of the sites' trend terms and values."""

    def __init__(self, sites: Sites) -> None:
        xyz, values = cartesian_km(sites.lonlat), sites.values - sites.values.mean()
        self.sites = sites
        self._known = np.column_stack([trend_terms(sites.drift, sites.drift), values])
        self._groups = [(rows, cdist(xyz[rows], xyz[rows])) for rows in site_groups(sites)]

    def __call__(self, model: Model) -> tuple[np.ndarray, float]:
        """The whitened columns, and the logarithm of the covariances' determinant."""
        noise, log_determinant, parts = noise_variance(model, self.sites), 0.0, []
        for rows, km in self._groups:
            matrix = model.covariance(km)
            matrix[np.diag_indices(len(rows))] += noise[rows]
            lower = cholesky(matrix, lower=True, overwrite_a=True, check_finite=False)
            log_determinant += 2 * np.log(lower.diagonal()).sum()
            parts.append(solve_triangular(lower, self._known[rows], lower=True, check_finite=False))
        return np.vstack(parts), log_determinant

    def deviance(self, model: Model) -> float:
        """−2 × the restricted log-likelihood per site, but for a constant."""
        try:
            whitened, log_determinant = self(model)
        except LinAlgError:
            return 1e6
        # R's diagonal holds the trend's determinant and, last, the residual's length.
        r = np.abs(np.diagonal(np.linalg.qr(whitened, mode="r")))
        return (log_determinant + 2 * np.log(r[:-1] + 1e-300).sum() + r[-1] ** 2) / len(whitened)


def site_groups(sites: Sites) -> list[np.ndarray]:
    """All sites; or compact groups for the short distances and thin ones for the long."""
    xyz, values = cartesian_km(sites.lonlat), sites.values
    if len(xyz) <= EXACT_UP_TO:
        return [np.arange(len(xyz))]
    fixed = np.lexsort([values, *xyz.round(4).T])  # so that the rows' order does not matter
    order = fixed[cKDTree(xyz[fixed].round(4)).indices]
    count = -(-len(order) // _GROUP)
    compact = np.array_split(order, count)
    chosen = np.unique(np.linspace(0, count - 1, _MOST_GROUPS - 2).round().astype(int))
    return [compact[i] for i in chosen] + [order[first::count] for first in (0, count // 2)]
