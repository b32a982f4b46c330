"""The nearest site, and weighted averages of near sites, with the errors that their weights imply.

For weights w, the error variance at a new plant is sill − 2·wᵀc + wᵀKw, where c holds its
covariances with the sites and K theirs with each other.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial.distance import cdist

from ..core.errors import check_limit
from ..core.feedback import Feedback
from ..geodesy.ellipsoid import arc_km
from ..geodesy.neighbours import Neighbours, same_spot
from ..geodesy.weights import MOST_NEAR, radius_weights
from ..sites import Sites
from ..variogram.models import Model
from ..variogram.reml import noise_variance
from .kriging import Prediction


class Nearest:
    """The nearest site's value, with an error of √(2γ); the mean, where several share a spot."""

    def __init__(self, sites: Sites, model: Model) -> None:
        self.model, self.index = model, Neighbours(sites.lonlat)
        spot = same_spot(sites.lonlat)
        count = np.bincount(spot)
        self._values = (np.bincount(spot, sites.values) / count)[spot]
        self._noise = (np.bincount(spot, noise_variance(model, sites)) / count**2)[spot]

    def predict(self, lonlat: np.ndarray, drift: np.ndarray, feedback: Feedback) -> Prediction:
        rows, km = self.index.nearest(lonlat)
        variance = 2 * self.model.semivariance(km) - self.model.nugget + self._noise[rows]
        return self._values[rows], variance


class Average:
    """A mean of the sites within a radius, by ``radius_weights``; the nearest if there is none."""

    def __init__(self, sites: Sites, model: Model, kind: str, radius_km: float) -> None:
        self.sites, self.model, self.kind, self.radius_km = sites, model, kind, radius_km
        self._nearest, self._noise = Nearest(sites, model), noise_variance(model, sites)

    def predict(self, lonlat: np.ndarray, drift: np.ndarray, feedback: Feedback) -> Prediction:
        estimate, variance = self._nearest.predict(lonlat, drift, feedback)
        index, done = self._nearest.index, 0
        for rows, near, km in index.within(lonlat, self.radius_km):
            feedback.progress(done / len(lonlat))
            done += len(rows)
            check_limit("sites round one place", len(near), MOST_NEAR, "Lower RADIUS_KM.")
            reached = (km <= self.radius_km).any(axis=1)
            rows, km = rows[reached], km[reached]
            between = arc_km(cdist(index.tree.data[near], index.tree.data[near]))
            weights = radius_weights(self.kind, km, self.radius_km, between)
            matrix = self.model.covariance(between) + np.diag(self._noise[near])
            shared = weights @ matrix - 2 * self.model.covariance(km)
            estimate[rows] = weights @ self.sites.values[near]
            variance[rows] = self.model.sill + (weights * shared).sum(axis=1)
        return estimate, np.maximum(variance, 0)
