"""Restricted maximum likelihood: a fit to the sites themselves, with no lags to choose.

The method, REML, is Patterson and Thompson's (1971), as geoR's ``likfit`` applies it to a Gaussian
random field. Many sites are split into groups that count as independent: a composite likelihood.
"""

from __future__ import annotations

import itertools
import math

import numpy as np
import scipy  # loads its slow optimisers only when one is called
from scipy.linalg import LinAlgError
from scipy.linalg.lapack import dpotrf, dtrtrs
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..core.errors import SoilingError
from ..core.feedback import LOGGED, Feedback
from ..geodesy.ellipsoid import cartesian_km
from ..sites.measured import Sites
from .fitting import Fitted
from .models import SHAPE_LIMITS, Model
from .pairs import greatest_distance_km

EXACT_UP_TO = 600  # sites; more are fitted in independent groups
_GROUP, _MOST_GROUPS = 200, 16
_LEAST_NOISE = 1e-9  # of the sill: keeps coincident sites from making a singular matrix


def noise_variance(model: Model, sites: Sites) -> np.ndarray:
    """Each site's own variance, which it shares with no neighbour.

    That is the nugget, with the mean measurement error in it replaced by the site's own.
    """
    unexplained = max(model.nugget - sites.error_variance.mean(), 0)
    own = np.maximum(unexplained + sites.error_variance, _LEAST_NOISE * model.sill)
    return own + sites.bound_variance


def trend_terms(drift: np.ndarray, like: np.ndarray) -> np.ndarray:
    """A column of ones and the predictors, standardised as those in ``like`` would be."""
    spread = like.std(axis=0)
    standardised = (drift - like.mean(axis=0)) / np.where(spread > 0, spread, 1)
    return np.column_stack([np.ones(len(drift)), standardised])


def check_drift(sites: Sites) -> None:
    """Refuse predictors whose effects cannot be told apart."""
    count = sites.drift.shape[1]
    if count and (
        (np.ptp(sites.drift, axis=0) == 0).any()
        or np.linalg.matrix_rank(trend_terms(sites.drift, sites.drift), tol=1e-7) <= count
    ):
        raise SoilingError(
            "A predictor is constant at the sites, or follows from the others. "
            "Leave that predictor out, or add sites."
        )


def fit_reml(
    name: str, sites: Sites, start: Model | None = None, feedback: Feedback = LOGGED
) -> Fitted:
    """Fit ``name`` to what the sites' predictors, if any, leave unexplained.

    Distances are straight lines through the Earth, as in kriging.
    """
    check_drift(sites)
    sites = sites.without_ties()
    variance = sites.values.var()
    span_km = max(greatest_distance_km(sites.lonlat), 1e-3)
    whitener = Whitener(sites)

    def model(x: np.ndarray) -> Model:
        """From the logs of range ÷ span, sill ÷ variance and nugget ÷ sill; then any shape."""
        range_km, sill = float(span_km * np.exp(x[0])), float(variance * np.exp(x[1]))
        nugget = sill * float(np.exp(x[2]))
        return Model(name, range_km, nugget, sill, *map(float, x[3:]))

    def misfit(x: np.ndarray) -> float:
        feedback.check()
        return whitener.deviance(model(x))

    bounds = [(np.log(1e-4), np.log(3)), (-14, 7), (np.log(1e-6), 0)]
    shape = [1.0] if name in SHAPE_LIMITS else []
    bounds += [SHAPE_LIMITS[name]] if shape else []
    if start:
        nugget_share = max(start.nugget / start.sill, 1e-6)
        ratios = [start.range_km / span_km, start.sill / variance, nugget_share]
        starts = [np.r_[np.log(ratios), [start.shape] * len(shape)]]
    else:
        range_shares, nugget_shares = [0.01, 0.03, 0.1, 0.3, 1], [0.03, 0.2, 0.6]
        grid = itertools.product(range_shares, [1], nugget_shares)
        starts = sorted((np.r_[np.log(point), shape] for point in grid), key=misfit)[:2]
    tolerances = {"ftol": 1e-12, "gtol": 1e-7, "eps": 1e-6}
    results = [
        scipy.optimize.minimize(misfit, x, method="L-BFGS-B", bounds=bounds, options=tolerances)
        for x in feedback.each(starts)
    ]
    best = min(results, key=lambda result: result.fun)
    return Fitted(model(best.x), float(best.fun))


def drift_slopes(model: Model, sites: Sites) -> tuple[np.ndarray, np.ndarray]:
    """The predictors' slopes by generalised least squares, and the slopes' covariance."""
    if not sites.drift.shape[1]:
        return np.empty(0), np.empty((0, 0))
    check_drift(sites)
    whitened = Whitener(sites)(model)[0]
    terms, values = whitened[:, :-1], whitened[:, -1]
    standardised_solver = np.linalg.pinv(terms)[1:]  # without the intercept
    solver = standardised_solver / sites.drift.std(axis=0)[:, None]
    return solver @ values, solver @ solver.T


class Whitener:
    """Takes a model's correlations out of the sites' trend terms and values."""

    def __init__(self, sites: Sites) -> None:
        xyz, values = cartesian_km(sites.lonlat), sites.values - sites.values.mean()
        self.sites = sites
        self._known = np.column_stack([trend_terms(sites.drift, sites.drift), values])
        self._groups = [(rows, cdist(xyz[rows], xyz[rows])) for rows in site_groups(sites)]
        self._recent_correlations: dict[tuple, list[np.ndarray]] = {}

    def __call__(self, model: Model) -> tuple[np.ndarray, float]:
        """The whitened columns, and the logarithm of the covariances' determinant."""
        noise, log_determinant, parts = noise_variance(model, self.sites), 0.0, []
        for (rows, _), correlations in zip(self._groups, self._correlations(model)):
            matrix = model.partial_sill * correlations
            matrix.flat[:: len(rows) + 1] += noise[rows]  # the diagonal
            # The transpose is the same matrix in LAPACK's order, which spares a copy.
            lower, failed = dpotrf(matrix.T, lower=True, clean=False, overwrite_a=True)
            if failed:
                raise LinAlgError("The covariances are not positive definite.")
            diagonal = np.ascontiguousarray(lower.diagonal())  # a view's log varies in its last bit
            log_determinant += 2 * np.log(diagonal).sum()
            parts.append(dtrtrs(lower, self._known[rows], lower=True)[0])
        return np.vstack(parts), log_determinant

    def _correlations(self, model: Model) -> list[np.ndarray]:
        """Each group's. The last two are kept, as most of an optimiser's steps share a range."""
        recent, curve = self._recent_correlations, (model.name, model.range_km, model.shape)
        if curve not in recent:
            if len(recent) == 2:
                del recent[next(iter(recent))]
            recent[curve] = [model.correlation(km) for _, km in self._groups]
        return recent[curve]

    def deviance(self, model: Model) -> float:
        """``total_deviance`` per site, which suits an optimiser's tolerances."""
        return self.total_deviance(model) / sum(len(rows) for rows, _ in self._groups)

    def total_deviance(self, model: Model) -> float:
        """−2 × the restricted log-likelihood, but for a constant."""
        try:
            whitened, log_determinant = self(model)
        except LinAlgError:
            return 1e9
        # R's diagonal holds the trend's determinant and, last, the residual's length.
        diagonal = np.abs(np.diagonal(np.linalg.qr(whitened, mode="r")))
        trend_log_determinant = 2 * np.log(diagonal[:-1] + 1e-300).sum()
        return log_determinant + trend_log_determinant + diagonal[-1] ** 2


def compact_groups(sites: Sites) -> list[np.ndarray]:
    """All sites as one group; or, if they are many, each in one group of near sites."""
    if len(sites) <= EXACT_UP_TO:
        return [np.arange(len(sites))]
    xyz = cartesian_km(sites.lonlat).round(4)
    values = np.where(sites.censored, sites.bounds, sites.values)
    fixed = np.lexsort([values, *xyz.T])  # so that the rows' order does not matter
    by_nearness = fixed[cKDTree(xyz[fixed]).indices]
    return np.array_split(by_nearness, math.ceil(len(sites) / _GROUP))


def even_sample(sites: Sites) -> Sites:
    """All sites in a fixed order; or, if they are many, as many as one matrix serves quickly."""
    rows = np.concatenate(compact_groups(sites))
    if len(rows) <= EXACT_UP_TO:
        return sites.take(sites.fixed_order())
    return sites.take(rows[:: math.ceil(len(rows) / EXACT_UP_TO)])


def site_groups(sites: Sites) -> list[np.ndarray]:
    """The groups of sites whose likelihoods are multiplied together.

    Up to ``EXACT_UP_TO`` sites are one group. Of more, groups of near sites show the short
    distances, and two groups that are spread thinly over the whole region show the long ones.
    """
    compact = compact_groups(sites)
    if (count := len(compact)) == 1:
        return compact
    order = np.concatenate(compact)
    chosen = np.unique(np.linspace(0, count - 1, _MOST_GROUPS - 2).round().astype(int))
    thin = [order[first::count] for first in (0, count // 2)]
    return [compact[number] for number in chosen] + thin
