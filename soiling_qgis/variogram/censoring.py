"""Measurements that are known only as a bound, such as NREL's ``>0.99``.

Such a site's ratio is unknown, but for lying between its bound and 100%. Expectation propagation
replaces that bound by a pseudo-observation: a value with a normal error, which gives the site the
same posterior mean and variance. Fitting and kriging then treat it as they treat any measurement.

The method is Minka's (2001). The terms are those of Rasmussen and Williams (2006, Algorithm 3.5),
as R's package tulpa gives them, except that their "site" is a pseudo-observation here.

All sites here are on the modelled scale, where ``ceiling`` is a ratio of 100%.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy  # loads its slow optimisers only when one is called
from scipy.linalg import cho_solve, cholesky
from scipy.linalg.lapack import dtrtri
from scipy.spatial.distance import cdist
from scipy.special import log_ndtr

from ..core.feedback import Feedback
from ..core.products import product
from ..geodesy.ellipsoid import cartesian_km
from ..sites.measured import Sites
from .models import Model
from .reml import compact_groups, noise_variance, trend_terms

Normal = tuple[np.ndarray, np.ndarray]  # means, and variances or a covariance matrix

_MOST_ROUNDS = 200
_SETTLED = 1e-6  # of a standard deviation
_DAMPING = 0.6  # the share of each update that is taken: full steps can oscillate
# The least weight that a pseudo-observation may have, relative to what the other sites say of its
# site.
_WEAKEST = 1e-4
_TREND_VARIANCE = 100  # in sills: a vague prior for the trend, round the values' mean
_MOST_WIDENING = 25


def with_pseudo_observations(
    sites: Sites, model: Model, ceiling: float, feedback: Feedback
) -> Sites:
    """The sites, with a pseudo-observation as each censored one's value and ``bound_variance``.

    They may hold those of a similar model already, which are then the starting point.
    """
    if not sites.censored.any():
        return sites
    values, variances = sites.values.copy(), sites.bound_variance.copy()
    for rows, covariance in _group_covariances(sites, model):
        part = sites.take(rows)
        if part.censored.any():
            prior = _given_the_measured(part, covariance)
            found = _propagate(part.take(part.censored), prior, ceiling, feedback)
            censored_rows = rows[part.censored]
            values[censored_rows], variances[censored_rows] = found
    return replace(sites, values=values, bound_variance=variances)


def widening_for_bounds(sites: Sites, model: Model) -> float:
    """The factor, of 1 or more, that error variances need where many sites are censored.

    Sites crowded against the ceiling agree closely, which says nothing of how far a dirtier plant
    may stray. So each site is estimated from the others, and the factor is the one that best
    explains the errors when a censored site counts only as being beyond its bound. ``sites`` hold
    their pseudo-observations.
    """
    if not sites.censored.any():
        return 1.0
    mean, variance = np.empty((2, len(sites)))
    for rows, covariance in _group_covariances(sites, model):
        prior = np.full(len(rows), _centre(sites)), covariance
        observations = sites.values[rows], sites.bound_variance[rows]
        mean[rows], variance[rows] = _cavities(observations, prior)
    spread = np.sqrt(variance)
    errors = ((sites.values - mean) / spread)[~sites.censored]
    margins = ((mean - sites.bounds) / spread)[sites.censored]

    def misfit(factor: float) -> float:
        """−2 × the log-likelihood, but for a constant."""
        measured = np.sum(errors**2 / factor + np.log(factor))
        return measured - 2 * log_ndtr(margins / np.sqrt(factor)).sum()

    return float(
        scipy.optimize.minimize_scalar(misfit, bounds=(1, _MOST_WIDENING), method="bounded").x
    )


def _group_covariances(sites: Sites, model: Model) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Groups of near sites, each with its true values' covariance and a nearly free trend."""
    terms = trend_terms(sites.drift, sites.drift)
    noise = noise_variance(model, sites) - sites.bound_variance
    for rows in compact_groups(sites):
        xyz = cartesian_km(sites.lonlat[rows])
        covariance = model.covariance(cdist(xyz, xyz)) + np.diag(noise[rows])
        trend_covariance = product(_TREND_VARIANCE * model.sill * terms[rows], terms[rows].T)
        yield rows, covariance + trend_covariance


def _centre(sites: Sites) -> float:
    return float(np.where(sites.censored, sites.bounds, sites.values).mean())


def _given_the_measured(sites: Sites, covariance: np.ndarray) -> Normal:
    """The distribution of the censored values, given the measured ones."""
    bounded, measured, centre = sites.censored, ~sites.censored, _centre(sites)
    among = covariance[np.ix_(bounded, bounded)]
    if not measured.any():
        return np.full(len(among), centre), among
    across = covariance[np.ix_(measured, bounded)]
    lower = cholesky(covariance[np.ix_(measured, measured)], lower=True)
    weights = cho_solve((lower, True), across)
    mean = centre + (sites.values[measured] - centre) @ weights
    return mean, among - product(across.T, weights)


def _cavities(observations: Normal, prior: Normal) -> Normal:
    """Each site's "cavity": the distribution of its true value, given only the other sites."""
    (values, variances), (mean, covariance) = observations, prior
    lower = cholesky(covariance + np.diag(variances), lower=True, check_finite=False)
    whiten, _ = dtrtri(lower, lower=True, overwrite_c=True)  # the inverse is whitenᵀ·whiten
    precision = np.einsum("ij,ij->j", whiten, whiten)  # of each observation, given all the others
    expected = values - product(whiten.T, product(whiten, values - mean)) / precision
    return expected, np.maximum(1 / precision - variances, 1e-12 / precision)


def _propagate(censored: Sites, prior: Normal, ceiling: float, feedback: Feedback) -> Normal:
    """The pseudo-observations. All are updated at once, so the rows' order does not matter."""
    uniform = (ceiling - censored.bounds) ** 2 / 12
    values = censored.values
    variances = np.where(censored.bound_variance > 0, censored.bound_variance, uniform)
    before = np.full(len(values), np.inf)
    for _ in range(_MOST_ROUNDS):
        feedback.check()
        mean, variance = _cavities((values, variances), prior)
        if np.max(np.abs(mean - before) / np.sqrt(variance)) < _SETTLED:
            break
        before = mean
        new_values, new_variances = _match_moments(
            mean, np.sqrt(variance), censored.bounds, ceiling
        )
        old_weight, new_weight = (1 - _DAMPING) / variances, _DAMPING / new_variances
        variances = 1 / (old_weight + new_weight)
        values = (old_weight * values + new_weight * new_values) * variances
    return values, variances


def _match_moments(
    mean: np.ndarray, spread: np.ndarray, bounds: np.ndarray, ceiling: float
) -> Normal:
    """The observation that moves a normal's mean and variance as truncating it does."""
    low, high = (bounds - mean) / spread, (ceiling - mean) / spread
    # The mirror image has the same mass, and keeps its digits far out in the upper tail.
    near, far = np.where(low > 0, (-low, -high), (high, low))
    log_near, log_far = log_ndtr(near), log_ndtr(far)
    log_mass = log_near + np.log1p(-np.exp(log_far - log_near))
    # A standard normal that is truncated at both ends has the mean (φ(low) − φ(high)) / mass, and
    # the variance 1 − mean² + (low·φ(low) − high·φ(high)) / mass.
    at_low, at_high = np.exp(-np.square([low, high]) / 2 - log_mass) / np.sqrt(2 * np.pi)
    shift = at_low - at_high
    shrinkage = shift**2 - low * at_low + high * at_high
    shrinkage = np.clip(shrinkage, _WEAKEST, 1 - _WEAKEST)
    value = mean + spread * shift / shrinkage
    return value, spread**2 * (1 / shrinkage - 1)
