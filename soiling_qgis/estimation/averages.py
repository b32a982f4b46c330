"""The nearest site, and weighted averages of near sites, with the errors that their weights imply.

The estimate is the plain average of the measurements. For its weights w, the error variance on the
modelled scale is sill − 2·wᵀc + wᵀKw, where c holds a new plant's covariances with the sites and K
theirs with each other.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.errors import check_limit, check_positive
from ..core.feedback import Feedback
from ..core.messages import ParameterId, Remedy
from ..core.products import product
from ..core.ragged import numbered_repeats
from ..geodesy.neighbours import Hidden, Neighbours, same_spot
from ..geodesy.weights import MOST_NEAR, DistancesBetween, radius_weights, row_blocks
from ..sites.measured import Sites
from ..variogram.ensemble import Ensemble
from ..variogram.forecast import Forecast
from . import options


class Nearest:
    """The nearest site's value, with a variance of 2γ; the mean, where several share a spot."""

    def __init__(self, sites: Sites, model: Ensemble) -> None:
        self.sites, self.model = sites, model
        self.index = Neighbours(sites.lonlat)
        self.noise = model.noise_variance(sites)
        self.spots = same_spot(sites.lonlat)

    def forecast(self, lonlat: np.ndarray, drift: np.ndarray, feedback: Feedback) -> Forecast:
        values, variance = self.borrow(*self.index.nearest(lonlat))
        return Forecast.around(values, variance, self.model.transform)

    def borrow(
        self, rows: np.ndarray, km: np.ndarray, hidden: Hidden | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The mean value at the spots of these sites, and its error variance ``km`` away."""
        amounts = (np.ones(len(self.sites)), self.sites.values, self.noise)
        spots = self.spots[rows]
        if hidden is None:
            sums = [np.bincount(self.spots, amount)[spots] for amount in amounts]
        else:
            place, site = self._visible_at(spots, hidden)
            sums = [np.bincount(place, amount[site], len(rows)) for amount in amounts]
        count, total_value, total_noise = sums
        # 2γ includes two nuggets: the new plant's and the measured site's. The second is replaced
        # by the variance of the spot's mean, which is smaller if several sites share the spot.
        spot_noise = total_noise / count**2
        variance = 2 * self.model.semivariance(km) - self.model.semivariance(0) + spot_noise
        return total_value / count, variance

    def _visible_at(self, spots: np.ndarray, hidden: Hidden) -> tuple[np.ndarray, np.ndarray]:
        """Every pair of a place and a site at its spot that is not hidden from it."""
        by_spot = self.spots.argsort(kind="stable")
        sizes = np.bincount(self.spots)
        starts = np.cumsum(sizes) - sizes
        place, number = numbered_repeats(sizes[spots])
        site = by_spot[starts[spots][place] + number]
        is_visible = ~hidden.take(place).among(site[:, None])[:, 0]
        return place[is_visible], site[is_visible]


class Average:
    """A mean of the sites within a radius, by ``radius_weights``; the nearest if there is none."""

    def __init__(self, sites: Sites, model: Ensemble, kind: str, radius_km: float) -> None:
        self._nearest = Nearest(sites, model)
        self._kind, self._radius_km = kind, radius_km

    def forecast(self, lonlat: np.ndarray, drift: np.ndarray, feedback: Feedback) -> Forecast:
        nearest = self._nearest
        borrowed = nearest.borrow(*nearest.index.nearest(lonlat))
        kinds = [self._kind]
        return averages(nearest, kinds, self._radius_km, lonlat, borrowed, feedback)[0]


def averages(
    nearest: Nearest,
    kinds: Sequence[str],
    radius_km: float,
    lonlat: np.ndarray,
    borrowed: tuple[np.ndarray, np.ndarray],
    feedback: Feedback,
    hidden: Hidden | None = None,
) -> list[Forecast]:
    """A forecast at some places for each kind of ``radius_weights``. The kinds share their work.

    Parameters
    ----------
    nearest
        Holds the sites, their index and their model.
    borrowed
        The estimates and variances for places with no site within ``radius_km``.
    hidden
        The sites that each place may not use. With these, a place with too many sites round it
        gets NaN, which a cross-validation counts. Without them, it stops the run.
    """
    check_positive(ParameterId(options.RADIUS_KM.name), radius_km)
    index, model = nearest.index, nearest.model
    estimate, variance = (np.tile(values, (len(kinds), 1)) for values in borrowed)
    done = 0
    for rows, near, km in index.within(lonlat, radius_km, keep_close=True):
        feedback.progress(done / len(lonlat))
        done += len(rows)
        if hidden is not None:
            km[hidden.take(rows).among(near)] = np.inf
        is_inside = km <= radius_km
        near_count = is_inside.sum(axis=1)
        if hidden is None:
            check_limit(
                "sites round one place", near_count.max(), MOST_NEAR, Remedy("Lower {RADIUS_KM}.")
            )
        estimate[:, rows[near_count > MOST_NEAR]] = np.nan
        served = (near_count > 0) & (near_count <= MOST_NEAR)
        used = is_inside[served].any(axis=0)
        rows, near, km = rows[served], near[used], km[np.ix_(served, used)]
        between = DistancesBetween(index.tree.data[near], nearest.spots[near])
        weights = np.array([radius_weights(kind, km, radius_km, between) for kind in kinds])
        estimate[:, rows] = weights @ nearest.sites.values[near]
        variance[:, rows] = error_variance(model, weights, km, between, nearest.noise[near])
    return [Forecast.around(*own, model.transform) for own in zip(estimate, variance)]


def error_variance(
    model: Ensemble,
    weights: np.ndarray,
    km: np.ndarray,
    between: np.ndarray | DistancesBetween,
    noise: np.ndarray,
) -> np.ndarray:
    """For each place, the error variance of a row of ``weights`` on sites ``km`` away.

    ``between`` holds the sites' distances from each other, and ``noise`` their own variances.
    """
    sill = model.sill
    with_the_place = (weights * (sill - model.semivariance(km))).sum(axis=-1)
    among_sites = weights**2 @ noise
    stacked = np.asfortranarray(weights.reshape(among_sites.size, len(between)))
    for part in row_blocks(len(between)):
        so_far = slice(part.stop)
        covariance = sill - model.semivariance(between[part, so_far])
        covariance[:, : part.start] *= 2  # it is symmetric, so these count for their mirror images
        products = product(stacked[:, so_far], covariance.T) * stacked[:, part]
        among_sites += products.sum(axis=1).reshape(among_sites.shape)
    return np.maximum(sill - 2 * with_the_place + among_sites, 0)
