"""Kriging of a new plant's soiling: ordinary, or with the sites' predictors as external drift.

Covariances use the straight line through the Earth between two points. Every model here is valid
in three dimensions, so they stay positive definite anywhere on the ellipsoid, which geodesic
distance would not ensure. That line is short of the geodesic by 0.001% at 100 km, 0.03% at 500 km
and 0.1% at 1,000 km.

The nugget belongs to each plant, not to its place. So an estimate does not pass through a
measured value, its error includes the nugget, and coincident sites do no harm.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve, cholesky, solve_triangular
from scipy.linalg.blas import dtrmm
from scipy.linalg.lapack import dpotrf
from scipy.spatial.distance import cdist

from ..core.errors import check_limit
from ..core.feedback import Feedback
from ..core.messages import Remedy
from ..core.products import product
from ..core.threads import blocks
from ..geodesy.ellipsoid import cartesian_km
from ..geodesy.neighbours import Hidden, Neighbours
from ..sites.measured import Sites
from ..variogram.models import Model
from ..variogram.reml import check_drift, drift_slopes, noise_variance, trend_terms
from .folds import Fold

MOST_AT_ONCE = 5000


class Prediction(NamedTuple):
    """Estimates on the modelled scale, and their error variances."""

    estimate: np.ndarray
    variance: np.ndarray


class Kriging:
    """Kriging from all the sites at once.

    Let K = LLᵀ be the sites' covariances. Multiplied by ``whiten`` = L⁻¹, the sites are
    uncorrelated, and kriging is least squares. For a place with the covariances c and the trend
    terms f, and with QR the whitened trend terms of the sites:

        known    = L⁻¹c
        unknown  = fR⁻¹ − knownᵀQ          (the part of its trend that the sites leave open)
        estimate = knownᵀv + unknown·Qᵀv   (v holds the whitened values)
        variance = sill − |known|² + |unknown|²
    """

    def __init__(self, sites: Sites, model: Model) -> None:
        remedy = Remedy("Use fewer sites or {NEIGHBOURS}.")
        check_limit("sites in one matrix", len(sites), MOST_AT_ONCE, remedy)
        check_drift(sites)
        self.sites, self.model = sites, model
        self.xyz = cartesian_km(sites.lonlat)
        self.noise = noise_variance(model, sites)
        covariance = model.covariance(cdist(self.xyz, self.xyz)) + np.diag(self.noise)
        lower = cholesky(covariance, lower=True)
        self.whiten = np.asfortranarray(solve_triangular(lower, np.eye(len(sites)), lower=True))
        whitened_terms = product(self.whiten, trend_terms(sites.drift, sites.drift))
        self._basis, triangle = np.linalg.qr(whitened_terms)
        self._to_basis = np.linalg.inv(triangle)
        self._mean = sites.values.mean()
        self._values = product(self.whiten, sites.values - self._mean)
        self._trend = self._basis.T @ self._values
        # All that an estimate needs of ``known`` is its product with these columns, v and Q.
        self.linear_terms = np.column_stack([self._values, self._basis])

    def predict(self, lonlat: np.ndarray, drift: np.ndarray, feedback: Feedback) -> Prediction:
        """At places with these predictors, which are a column each."""
        estimate, variance = np.empty((2, len(lonlat)))
        xyz = cartesian_km(lonlat)
        terms = trend_terms(drift, self.sites.drift)
        block_size = max(100_000 // len(self.sites), 128)
        for rows in feedback.each(blocks(len(xyz), block_size)):
            known = self._known(xyz[rows])
            estimate[rows], variance[rows] = self.from_products(
                product(known, self.linear_terms), squared_lengths(known), terms[rows]
            )
        return Prediction(estimate, variance)

    def from_products(
        self, products: np.ndarray, explained: np.ndarray, terms: np.ndarray
    ) -> Prediction:
        """Finish from ``known @ linear_terms``, |known|² and the places' trend terms."""
        unknown = terms @ self._to_basis - products[:, 1:]
        estimate = self._mean + products[:, 0] + unknown @ self._trend
        variance = self.model.sill - explained + squared_lengths(unknown)
        return Prediction(estimate, np.maximum(variance, 0))

    def error_covariance(self, lonlat: np.ndarray) -> np.ndarray:
        """The covariance of ordinary kriging's errors at some places, without their nuggets."""
        xyz = cartesian_km(lonlat)
        known = self._known(xyz)
        unknown = self._to_basis - product(known, self._basis)
        unmeasured = self.model.covariance(cdist(xyz, xyz))
        return unmeasured - product(known, known.T) + product(unknown, unknown.T)

    def held_out(self, folds: Sequence[Fold], feedback: Feedback) -> Prediction:
        """Each tested site's estimate from the sites that its fold does not hide.

        One matrix inverse serves all the folds, by Dubrule's (1983) formula, as in DiceKriging's
        ``leaveOneOut.km``. With P the precision of the sites once their trend is free, hiding the
        sites H gives errors of (P_HH)⁻¹(Pz)_H, whose covariance is (P_HH)⁻¹. The result is NaN at
        untested sites, and where the sites that remain cannot fix the trend.
        """
        without_trend = self.whiten - product(self._basis, product(self._basis.T, self.whiten))
        precision = product(without_trend.T, without_trend)
        weighted_values = product(without_trend.T, self._values)
        error, variance = np.full((2, len(self.sites)), np.nan)
        least_precision = 1e-10 / self.model.sill

        alone = [fold.hidden[0] for fold in folds if len(fold.hidden) == 1]
        own_precision = precision.diagonal()[alone]
        variance[alone] = 1 / np.where(own_precision > least_precision, own_precision, np.nan)
        error[alone] = variance[alone] * weighted_values[alone]

        in_company = [fold for fold in folds if len(fold.hidden) > 1]
        for tested, hidden in feedback.each(in_company):
            lower, failed = dpotrf(precision[np.ix_(hidden, hidden)], lower=True)
            if failed or lower.diagonal().min() ** 2 <= least_precision:
                continue
            is_tested = (hidden[:, None] == tested).astype(float)
            covariance = cho_solve((lower, True), is_tested, check_finite=False)
            error[tested] = weighted_values[hidden] @ covariance
            variance[tested] = (covariance * is_tested).sum(axis=0)

        # A new plant has the nugget, in place of the hidden site's own noise.
        other_noise = self.model.nugget - self.noise
        return Prediction(self.sites.values - error, np.maximum(variance + other_noise, 0))

    def _known(self, xyz: np.ndarray) -> np.ndarray:
        """Each place's whitened covariances with the sites, by a triangular product."""
        covariance = self.model.covariance(cdist(xyz, self.xyz))
        return dtrmm(1.0, self.whiten, covariance.T, lower=True, overwrite_b=True).T


class LocalKriging:
    """Kriging from each place's nearest sites.

    The drift's slopes are fitted once to all sites, since a few neighbours cannot fix them. Their
    variance counts as far as a place's predictors differ from its neighbours'.
    """

    def __init__(self, sites: Sites, model: Model, neighbours: int) -> None:
        self.model, self._count = model, neighbours
        self._index = Neighbours(sites.lonlat)
        self._noise, self._drift = noise_variance(model, sites), sites.drift
        self._slopes, self._slope_covariance = drift_slopes(model, sites)
        self._residuals = sites.values - sites.drift @ self._slopes
        # Each site has a random code, so that the sum of the codes identifies a set of neighbours.
        self._codes = np.random.default_rng(0).integers(0, 2**63, len(sites), dtype=np.uint64)

    def predict(
        self,
        lonlat: np.ndarray,
        drift: np.ndarray,
        feedback: Feedback,
        hidden: Hidden | None = None,
    ) -> Prediction:
        """At places with these predictors. ``hidden`` must leave each its full neighbours."""
        residual, variance = np.empty((2, len(lonlat)))
        xyz = cartesian_km(lonlat)
        # On one thread: OpenBLAS is three times slower when two call it at once.
        for rows in feedback.each(blocks(len(xyz), 1_000_000 // self._count**2)):
            km, near = self._index.closest(xyz[rows], self._count, hidden and hidden.take(rows))
            residual[rows], variance[rows] = self._from_neighbours(km, near, drift[rows])
        return Prediction(residual + drift @ self._slopes, np.maximum(variance, 0))

    def _from_neighbours(self, km: np.ndarray, near: np.ndarray, drift: np.ndarray) -> Prediction:
        """Ordinary kriging of the residuals, from the sites ``near`` each place, ``km`` away."""
        by_row = near.argsort(axis=1)
        km = np.take_along_axis(km, by_row, axis=1)
        near = np.take_along_axis(near, by_row, axis=1)
        # Adjacent cells mostly have the same neighbours: invert each set's matrix once.
        set_codes = self._codes[near].sum(axis=1)
        _, first, own_set = np.unique(set_codes, return_index=True, return_inverse=True)
        inverses = np.linalg.inv(self._systems(near[first]))

        correlations = self.model.covariance(km) / self.model.sill
        right_side = np.column_stack([correlations, np.ones(len(km))])
        solution = np.einsum("ijk,ik->ij", inverses[own_set], right_side)
        weights = solution[:, :-1]  # the last is Lagrange's multiplier

        residual = (weights * self._residuals[near]).sum(axis=1)
        variance = self.model.sill * (1 - (solution * right_side).sum(axis=1))
        unmatched_drift = drift - np.einsum("ij,ijk->ik", weights, self._drift[near])
        slope_variance = (unmatched_drift @ self._slope_covariance * unmatched_drift).sum(axis=1)
        return Prediction(residual, variance + slope_variance)

    def _systems(self, sets: np.ndarray) -> np.ndarray:
        """Each set's covariances over the sill, bordered by ones so that the weights sum to 1."""
        squared_km = np.zeros((len(sets), self._count, self._count))
        for coordinate in self._index.tree.data.T:
            own = coordinate[sets]
            squared_km += np.square(own[:, :, None] - own[:, None, :])
        covariance = self.model.covariance(np.sqrt(squared_km))
        diagonal = np.arange(self._count)
        covariance[:, diagonal, diagonal] += self._noise[sets]
        systems = np.ones((len(sets), self._count + 1, self._count + 1))
        systems[:, :-1, :-1] = covariance / self.model.sill
        systems[:, -1, -1] = 0
        return systems


def squared_lengths(rows: np.ndarray) -> np.ndarray:
    """The sum of the squares in each row."""
    return np.einsum("ij,ij->i", rows, rows)
