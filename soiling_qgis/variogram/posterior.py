"""The default model: a likelihood fit, with the uncertainty of its parameters.

Few sites cannot fix a variogram. Taking their best fit as true gives intervals that are too
narrow, and sometimes of no width. So the restricted likelihood is joined with weak priors, and the
curvature at its peak gives a spread of variograms (Laplace's approximation).
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy  # loads its slow optimisers only when one is called
from scipy.special import expit, logit, stdtrit

from ..core.feedback import Feedback
from ..sites.measured import Sites
from .censoring import widening_for_bounds, with_pseudo_observations
from .diagnosis import ENOUGH_SITES
from .ensemble import Ensemble
from .models import SHAPE_LIMITS, Z95, Model
from .pairs import greatest_distance_km
from .reml import EXACT_UP_TO, Whitener, check_drift, fit_reml
from .transform import Transform

Misfit = Callable[[np.ndarray], float]

# The priors. Each has a centre, and a standard deviation on the log or logit scale.
SOILING_RANGE_KM, _SOILING_RANGE_SD = 150.0, 1.0
_OTHER_RANGE_OF_SPAN, _OTHER_RANGE_SD = 0.3, 2.0
_NUGGET_SHARE, _NUGGET_SHARE_SD = 0.25, 1.5
# No measurement of soiling is much better than this, so no sill is much under its square.
_LEAST_SOILING_SD_POINTS = 0.5

_RANGE, _SHARE, _SILL = range(3)  # the parameters' places; a shape, if any, follows
_MOST_ROUNDS, _SETTLED = 30, 2e-3
_RANGE_STARTS, _SHARE_STARTS = (-3, -1.5, 0, 1.5), (-2, 0, 2)  # from the priors' centres
_CURVATURE_STEP = 0.05


def fit_ensemble(
    name: str,
    sites: Sites,
    transform: Transform,
    feedback: Feedback,
    start: Model | None = None,
) -> tuple[Ensemble, float]:
    """Fit variograms of the family ``name`` to what the sites' predictors leave unexplained.

    ``start`` is a model of nearly the same sites, which makes the fit quicker. Also returns the
    misfit, by which families can be compared.
    """
    check_drift(sites)
    least_sill = _least_sill(sites, transform)
    sites = transform.sites(sites.without_ties())
    prior = _Prior.of(name, sites, least_sill)
    if sites.is_soiling or len(sites) < ENOUGH_SITES:
        first = prior.parameters(start) if start else prior.best_start(sites)
        sites, peak = _settled(sites, prior, first, transform.ceiling, feedback)
    else:  # nothing is known of other values beforehand, and these are enough to do without
        peak = prior.parameters(fit_reml(name, sites, start, feedback).model)
    misfit = _posterior_misfit(sites, prior, feedback)
    likeliest = prior.model(peak)
    members: tuple[Model, ...] = (likeliest,)
    widening = widening_for_bounds(sites, likeliest)
    if len(sites) <= EXACT_UP_TO:  # with more, the parameters' uncertainty is negligible
        curvature = _curvature(misfit, peak)
        members = tuple(map(prior.model, _spread(peak, curvature)))
        widening *= _student_widening(curvature)
    ensemble = Ensemble(transform, likeliest, members, widening, uses_bounds=True)
    return ensemble, misfit(peak)


def _settled(
    sites: Sites, prior: _Prior, peak: np.ndarray, ceiling: float, feedback: Feedback
) -> tuple[Sites, np.ndarray]:
    """Fit the pseudo-observations and the variogram in turns, since each depends on the other.

    Returns the sites with their pseudo-observations, and the parameters at the posterior's peak.
    """
    for done in range(_MOST_ROUNDS):
        feedback.progress(1 - 0.7**done)
        sites = with_pseudo_observations(sites, prior.model(peak), ceiling, feedback)
        before, peak = peak, _peak(sites, prior, peak, feedback)
        if not sites.censored.any() or np.abs(peak - before).max() < _SETTLED:
            break
    return sites, peak


def _least_sill(sites: Sites, transform: Transform) -> float:
    """The smallest believable sill: the variance of a good measurement, on the modelled scale."""
    if not sites.is_soiling:
        return 0.0
    typical = min(sites.values.mean(), 99.0)
    ends = transform.forward(typical + _LEAST_SOILING_SD_POINTS * np.array([-0.5, 0.5]))
    return float(np.ptp(ends) ** 2)


@dataclass(frozen=True)
class _Prior:
    """What is believed before the sites are seen, of the log range, logit share and log sill."""

    name: str
    centre: np.ndarray
    range_sd: float
    least_sill: float

    @classmethod
    def of(cls, name: str, sites: Sites, least_sill: float) -> _Prior:
        range_km, range_sd = SOILING_RANGE_KM, _SOILING_RANGE_SD
        if not sites.is_soiling:
            span = max(greatest_distance_km(sites.lonlat), 1e-3)
            range_km, range_sd = _OTHER_RANGE_OF_SPAN * span, _OTHER_RANGE_SD
        sill = sites.values.var() + least_sill
        shape = [1.0] if name in SHAPE_LIMITS else []
        centre = np.array([np.log(range_km), logit(_NUGGET_SHARE), np.log(sill), *shape])
        return cls(name, centre, range_sd, least_sill)

    def model(self, x: np.ndarray) -> Model:
        sill = float(np.exp(x[_SILL]))
        nugget = sill * float(expit(x[_SHARE]))
        return Model(self.name, float(np.exp(x[_RANGE])), nugget, sill, *map(float, x[3:]))

    def parameters(self, model: Model) -> np.ndarray:
        shape = [model.shape] if model.shape else []
        share = logit(np.clip(model.nugget / model.sill, 1e-6, 1 - 1e-6))
        return np.array([np.log(model.range_km), share, np.log(model.sill), *shape])

    def limits(self) -> list[tuple[float, float]]:
        reach = zip(self.centre, (8, 12, 12))
        shape = [SHAPE_LIMITS[self.name]] if self.name in SHAPE_LIMITS else []
        return [(middle - half, middle + half) for middle, half in reach] + shape

    def misfit(self, x: np.ndarray) -> float:
        """−2 × the log density. The sill's prior is flat, down to about ``least_sill``."""
        offset = x - self.centre
        return float(
            (offset[_RANGE] / self.range_sd) ** 2
            + (offset[_SHARE] / _NUGGET_SHARE_SD) ** 2
            + self.least_sill / np.exp(x[_SILL])
        )

    def best_start(self, sites: Sites) -> np.ndarray:
        """The best of a coarse grid, since a likelihood may have several peaks."""
        whitener = Whitener(sites)
        offsets = itertools.product(_RANGE_STARTS, _SHARE_STARTS, [0])
        grid = [_moved(self.centre, offset) for offset in offsets]
        return min(grid, key=lambda x: whitener.total_deviance(self.model(x)) + self.misfit(x))


def _posterior_misfit(sites: Sites, prior: _Prior, feedback: Feedback) -> Misfit:
    """−2 × the log posterior, but for a constant, as a function of the parameters."""
    whitener = Whitener(sites)

    def misfit(x: np.ndarray) -> float:
        feedback.check()
        return whitener.total_deviance(prior.model(x)) + prior.misfit(x)

    return misfit


def _peak(sites: Sites, prior: _Prior, start: np.ndarray, feedback: Feedback) -> np.ndarray:
    """The parameters at the posterior's mode."""
    misfit = _posterior_misfit(sites, prior, feedback)
    solution = scipy.optimize.minimize(
        lambda x: misfit(x) / len(sites),
        start,
        method="L-BFGS-B",
        bounds=prior.limits(),
        options={"ftol": 1e-12, "gtol": 1e-6, "eps": 1e-6},
    )
    return solution.x


def _curvature(misfit: Misfit, peak: np.ndarray) -> np.ndarray:
    """The inverse covariance of the range, share and sill, by central differences."""
    steps = _CURVATURE_STEP * np.eye(3, len(peak))
    second = np.empty((3, 3))
    for i, j in itertools.combinations_with_replacement(range(3), 2):
        along, across = steps[i] + steps[j], steps[i] - steps[j]
        rise = misfit(peak + along) + misfit(peak - along)
        fall = misfit(peak + across) + misfit(peak - across)
        second[i, j] = second[j, i] = (rise - fall) / (4 * _CURVATURE_STEP**2)
    # On a plateau, the variance is still no greater than the widest prior's.
    scales, axes = np.linalg.eigh(second / 2)
    return axes * np.maximum(scales, _OTHER_RANGE_SD**-2) @ axes.T


def _spread(peak: np.ndarray, curvature: np.ndarray) -> list[np.ndarray]:
    """Four equally likely sets of parameters with the posterior's mean and covariance.

    They differ in range and nugget share, and each has the sill that goes with those.
    """
    root = np.linalg.cholesky(np.linalg.inv(curvature))[:, :_SILL]
    offsets = (root @ corner for corner in itertools.product((-1, 1), repeat=2))
    return [_moved(peak, offset) for offset in offsets]


def _moved(parameters: np.ndarray, offset: Sequence[float] | np.ndarray) -> np.ndarray:
    """With an offset to the range, share and sill. A shape stays as it is."""
    return parameters + np.pad(offset, (0, len(parameters) - len(offset)))


def _student_widening(curvature: np.ndarray) -> float:
    """The factor on a variance that makes a normal 95% interval as wide as Student's.

    A variance from n independent values has a curvature of n/2 on the log scale. That gives the
    degrees of freedom that are left after the trend and the bounds.
    """
    freedom = max(2 * curvature[_SILL, _SILL], 2)
    return float((stdtrit(freedom, 0.975) / Z95) ** 2)
