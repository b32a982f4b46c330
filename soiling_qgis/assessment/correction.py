"""The physical model, corrected by any number of measurements.

With L a place's loss and M the model's, both in points and before the cap,

    z = ln(L + 1) − ln(M + 1)

is the sum of the context's terms and a Gaussian field, which simple kriging estimates from the
measured sites. One site scales the model in its district, and shrinks towards it. The field's mean
is minus half its local sill, so that far from any site the mean loss is the model's own.

The field's covariance has four parts.

- Each plant has its own, the nugget.
- Plants of one district share a local part. These two are fitted to NREL's sites by
  scripts/fit_model.py.
- Where the model is untested, a district shares more. That excess is what remains of the model's
  error at sixteen published rates from abroad.
- A small regional part lets many sites that agree set their region's level.

A site's error is heavy-tailed. Beyond ``_OUTLYING_SD`` from what the others predict, its value
pulls no further. That is Huber's loss, and it keeps a dirtier site from ever giving a cleaner map.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import cho_solve, cholesky, solve_triangular
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..core.errors import check_limit
from ..core.feedback import Feedback
from ..core.products import product
from ..core.threads import blocks
from ..estimation.folds import Fold
from ..estimation.kriging import MOST_AT_ONCE, squared_lengths
from ..geodesy.ellipsoid import cartesian_km
from ..sites.targets import distinct_rows
from ..variogram.models import Model
from . import bundled_sites
from .context import Effects

# The nugget is the fitted one, plus all that the sites known only as ">0.99" may hide of it.
LOCAL = Model("exponential", range_km=120.0, nugget=0.063, sill=0.163)
_FIELD_MEAN = -LOCAL.sill / 2
UNTESTED_VARIANCE = 0.35
REGIONAL_VARIANCE = 0.08
REGIONAL_KM = 1600  # sites this far apart share nothing
# The model is untested this far from NREL's sites, and at losses well above theirs.
_UNTESTED_KM, _UNTESTED_LOSS_PCT = 600, (7, 20)
_OUTLYING_SD, _LONE_SD = 1.5, 2  # a site with no neighbours may lie that much farther out
# An outlier is a sign of scatter too. With a much wider limit, it would pass for nothing else.
_SCATTER_SD = 2.3
# For each factor of the ``Scatter``, NREL's sites count as this many of the user's. The nugget can
# only grow, so it may follow them sooner.
_PRIOR_SITES = (2, 4, 4)
_ANY_LEVEL_VARIANCE = 10.0  # so wide that it leaves a region's level free
_ALL_SITES_UP_TO = 2000  # of more, each degree square uses the nearest ``_SITES_PER_SQUARE``
_SITES_PER_SQUARE = 500
_MOST_TO_LEARN_FROM, _LEARNING_ROUNDS = 800, 10
_REFITTED_UP_TO = 20
_MOST_SWEEPS = 200


def regional_correlation(chord_km: np.ndarray) -> np.ndarray:
    """Wendland's C² function. It is smooth like a Gaussian, but ends at its range.

    It is valid in three dimensions, and so for chords.
    """
    reach = np.minimum(chord_km / REGIONAL_KM, 1)
    return np.square(np.square(1 - reach)) * (4 * reach + 1)


class Places(NamedTuple):
    """What the correction needs to know of sites, and of the places that it is wanted at."""

    lonlat: np.ndarray
    xyz: np.ndarray
    untested_sd: np.ndarray  # the root of the excess local variance
    context: np.ndarray  # the ``design`` of the terms

    @classmethod
    def of(cls, lonlat: np.ndarray, model_pct: np.ndarray, context: np.ndarray) -> Places:
        xyz = cartesian_km(lonlat)
        is_near = np.exp(-np.square(bundled_sites.nrel_index().tree.query(xyz)[0] / _UNTESTED_KM))
        is_alike = np.interp(model_pct, _UNTESTED_LOSS_PCT, (1, 0))
        # An error in the rate matters less to ln(L + 1) where rain keeps the loss small.
        variance = UNTESTED_VARIANCE * (1 - is_near * is_alike) * model_pct / (model_pct + 1)
        return cls(lonlat, xyz, np.sqrt(variance), context)

    def take(self, rows: np.ndarray | slice) -> Places:
        return Places(*(values[rows] for values in self))


class Scatter(NamedTuple):
    """How much some sites vary, as factors on three parts of the covariance."""

    nugget: Any = 1.0
    local: Any = 1.0
    untested: Any = 1.0

    @property
    def local_sill(self) -> Any:
        return self.nugget * LOCAL.nugget + self.local * (LOCAL.sill - LOCAL.nugget)

    def between_plants(self, variance: np.ndarray, untested_sd: np.ndarray) -> np.ndarray:
        """The nugget, and the local part's share of the rest of the unexplained variance."""
        nugget = self.nugget * LOCAL.nugget
        local = self.local_sill - nugget
        share = local / (local + self.untested * untested_sd**2 + REGIONAL_VARIANCE)
        return nugget + share * (variance - nugget)


AS_EXPECTED = Scatter()


def covariance(
    places: Places, sites: Places, scatter: Scatter = AS_EXPECTED, local: Model = LOCAL
) -> np.ndarray:
    """The covariance of z between different plants."""
    chord_km = cdist(places.xyz, sites.xyz)
    correlation = _local_correlation(chord_km, local)
    shared = np.multiply.outer(scatter.untested * places.untested_sd, sites.untested_sd)
    shared *= _smoothed(correlation)
    shared += scatter.local * (local.sill - local.nugget) * correlation
    shared += REGIONAL_VARIANCE * regional_correlation(chord_km)
    return shared


def _local_correlation(chord_km: np.ndarray, local: Model = LOCAL) -> np.ndarray:
    return np.exp(chord_km * (-3 / local.range_km))


def _smoothed(correlation: np.ndarray) -> np.ndarray:
    """An exponential correlation that starts level. It is valid in three dimensions too.

    The model's error comes from a district's kind of dust, which changes little over 15 km.
    """
    return correlation * (2 - correlation)


def _inverse(lower: np.ndarray) -> np.ndarray:
    """Of the matrix with this Cholesky factor."""
    return cho_solve((lower, True), np.eye(len(lower)))


class Deviation(NamedTuple):
    """The distribution of z at each place."""

    mean: np.ndarray
    variance: np.ndarray
    plant_variance: np.ndarray  # the part of it that is between plants, and not the model's error
    dry_spell_sd: np.ndarray  # what it inherits of the sites' ``dry_spell_sd``


@dataclass(frozen=True)
class Correction:
    """Measured sites' deviations from the model.

    Attributes
    ----------
    deviation, error_variance
        Each site's z, and the variance of its measurement on that scale.
    dry_spell_sd
        The error that z has where the atlas's dry spells turned a rate into a loss. The model has
        the same error there, so it does not lessen the site's weight, but it widens the interval.
    widths
        How many columns of the sites' context each term has.
    has_new_sites
        Whether there are any but the bundled ones, which the covariance is fitted to already.
    """

    sites: Places
    deviation: np.ndarray
    error_variance: np.ndarray
    dry_spell_sd: np.ndarray
    widths: Sequence[int] = ()
    has_new_sites: bool = True

    def take(self, rows: np.ndarray) -> Correction:
        values = self.deviation[rows], self.error_variance[rows], self.dry_spell_sd[rows]
        return Correction(self.sites.take(rows), *values, self.widths, self.has_new_sites)

    def at(self, places: Places, feedback: Feedback) -> Deviation:
        """The deviation of a new plant at each place."""
        kriged, explained, dry_spell_sd = np.zeros((3, len(places.xyz)))
        km = self._tree.query(places.xyz)[0]
        in_reach = np.flatnonzero(km < REGIONAL_KM)
        for field, _, own_places in self._neighbourhoods(places.lonlat[in_reach]):
            for block in feedback.each(blocks(len(own_places), 200_000 // len(field.lower))):
                rows = in_reach[own_places[block]]
                kriged[rows], explained[rows], dry_spell_sd[rows] = field.kriged(places.take(rows))
        # What the sites show of their scatter holds for their own region.
        in_region = regional_correlation(km) ** 2
        scatter = Scatter(*(1 + (factor - 1) * in_region for factor in self.scatter))
        local_sill, untested = scatter.local_sill, scatter.untested * places.untested_sd**2
        variance = local_sill + untested + REGIONAL_VARIANCE - explained
        return Deviation(
            mean=kriged + _FIELD_MEAN + product(places.context, self.effects.mean),
            variance=variance + self.effects.variance(places.context),
            plant_variance=scatter.between_plants(variance, places.untested_sd),
            dry_spell_sd=dry_spell_sd,
        )

    def held_out(self, folds: Sequence[Fold], feedback: Feedback) -> Deviation:
        """``at`` for each tested site, from the sites that its fold leaves; NaN for the others.

        With P the sites' precision, hiding the sites H gives errors of (P_HH)⁻¹(Pz)_H, whose
        covariance is (P_HH)⁻¹. Each fold fits the terms anew. The scatter and the outliers are
        found once from all sites, unless these are so few that one of them would sway that.
        """
        if len(self.deviation) <= _REFITTED_UP_TO:
            return self._refitted(folds, feedback)
        check_limit("sites to test", len(self.deviation), MOST_AT_ONCE, "Select fewer sites.")
        field, context = self._field, self.sites.context
        precision = field.precision
        values = np.column_stack([field.values + field.terms, context])
        weighted = product(precision, values)
        products = product(values.T, weighted)
        error, variance = np.full((2, len(values)), np.nan)
        for tested, hidden in feedback.each(folds):
            of_errors = np.linalg.inv(precision[np.ix_(hidden, hidden)])
            errors = of_errors @ weighted[hidden]
            own = hidden.searchsorted(tested)
            error[tested], variance[tested] = errors[own, 0], of_errors[own, own]
            if self.widths:
                left = products - weighted[hidden].T @ errors
                effects = Effects.of(self.widths, left[1:, 1:], left[1:, 0])
                error[tested] -= errors[own, 1:] @ effects.mean
                variance[tested] += effects.variance(context[tested])
        mean = values[:, 0] - error + _FIELD_MEAN
        variance -= self.error_variance
        plant_variance = self.scatter.between_plants(variance, self.sites.untested_sd)
        return Deviation(mean, variance, plant_variance, np.zeros(len(values)))

    def _refitted(self, folds: Sequence[Fold], feedback: Feedback) -> Deviation:
        figures = np.full((len(Deviation._fields), len(self.deviation)), np.nan)
        for tested, hidden in feedback.each(folds):
            shown = self.take(np.delete(np.arange(len(self.deviation)), hidden))
            figures[:, tested] = shown.at(self.sites.take(tested), feedback.muted())
        return Deviation(*figures)

    def excess(self, rows: np.ndarray) -> np.ndarray:
        """How much of these sites' deviations lies beyond what they may pull."""
        excess = np.zeros(len(rows))
        for field, its_sites, own in self._neighbourhoods(self.sites.lonlat[rows]):
            by_site = dict(zip(its_sites.tolist(), field.excess))
            excess[own] = [by_site.get(row, 0) for row in rows[own].tolist()]
        return excess

    @property
    def effects(self) -> Effects:
        return self._learnt[0]

    @property
    def scatter(self) -> Scatter:
        return self._learnt[1]

    @cached_property
    def _learnt(self) -> tuple[Effects, Scatter]:
        """The terms, the scatter and the outliers each alter the others, and are fitted in turn."""
        count = self.sites.context.shape[1]
        effects, scatter = Effects(np.zeros(count), np.zeros((count, count))), AS_EXPECTED
        if not (count or self.has_new_sites):
            return effects, scatter
        in_order = np.lexsort([self.deviation, *self.sites.lonlat.round(7).T])
        sample = self.take(in_order[:: math.ceil(len(in_order) / _MOST_TO_LEARN_FROM)])
        context = sample.sites.context
        for attempt in range(_LEARNING_ROUNDS):
            field = _Field(sample, scatter, context @ effects.mean)
            if self.has_new_sites and (attempt or not count):
                scatter = field.likelier_scatter()
            # At first, the sites that a strong effect sets apart would pass for outliers.
            values = field.terms + (field.values if attempt else field.centred)
            weighted = product(field.precision, context)
            effects = Effects.of(self.widths, context.T @ weighted, values @ weighted)
        return effects, scatter

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.sites.xyz)

    @cached_property
    def _field(self) -> _Field:
        return _Field(self, self.scatter, self.sites.context @ self.effects.mean)

    def _neighbourhoods(
        self, lonlat: np.ndarray
    ) -> Iterator[tuple[_Field, np.ndarray, np.ndarray]]:
        """Fields, each with the rows of its sites, and of the places that use it."""
        if not len(lonlat):
            return
        if len(self.deviation) <= _ALL_SITES_UP_TO:
            yield self._field, np.arange(len(self.deviation)), np.arange(len(lonlat))
            return
        for corner, rows in distinct_rows(np.floor(lonlat)):
            centre = cartesian_km(np.minimum(corner + 0.5, (np.inf, 90))[None])[0]
            nearest = self._tree.query(centre, _SITES_PER_SQUARE)[1]
            near = self.take(nearest)
            yield _Field(near, self.scatter, near.sites.context @ self.effects.mean), nearest, rows


@dataclass(frozen=True)
class _Field:
    """What the terms leave of some sites' deviations, ready to be kriged."""

    measured: Correction
    scatter: Scatter
    terms: np.ndarray  # their sum at each site

    @cached_property
    def centred(self) -> np.ndarray:
        """The deviations, less the terms and the field's mean."""
        return self.measured.deviation - self.terms - _FIELD_MEAN

    def likelier_scatter(self) -> Scatter:
        """One step of MacKay's iteration towards the likeliest factors, with NREL's as the prior.

        Plants that stray from the model, or from each other, widen the intervals, and each one's
        reach shrinks. Many that agree narrow them, but never below the nugget of NREL's sites.

        Only the differences between neighbours can show a nugget, so it is learnt with their common
        level left free. Otherwise a lone dirty site would pass for an odd plant, and count for less
        the dirtier it is.
        """
        sites = self.measured.sites
        chord_km = cdist(sites.xyz, sites.xyz)
        correlation = _local_correlation(chord_km)
        any_level = _ANY_LEVEL_VARIANCE * regional_correlation(chord_km)
        of_differences = _inverse(cholesky(self.covariances + any_level, lower=True))
        parts = (
            (LOCAL.nugget * np.eye(len(correlation)), of_differences),
            ((LOCAL.sill - LOCAL.nugget) * correlation, self.precision),
            (
                np.outer(sites.untested_sd, sites.untested_sd) * _smoothed(correlation),
                self.precision,
            ),
        )
        values, factors = self._within(self._limits(_SCATTER_SD)), []
        for factor, (part, precision), prior_sites in zip(self.scatter, parts, _PRIOR_SITES):
            weighted = product(precision, values)
            shown = factor**2 * (weighted @ product(part, weighted))
            sites_worth = factor * (precision * part).sum()
            factors.append((prior_sites + shown) / (prior_sites + sites_worth))
        nugget, local, untested = factors
        return Scatter(max(nugget, 1), local, untested)

    @property
    def covariances(self) -> np.ndarray:
        sites = self.measured.sites
        own = np.diag(self.scatter.nugget * LOCAL.nugget + self.measured.error_variance)
        return covariance(sites, sites, self.scatter) + own

    @cached_property
    def lower(self) -> np.ndarray:
        """The Cholesky factor of the sites' covariances."""
        return cholesky(self.covariances, lower=True)

    @cached_property
    def precision(self) -> np.ndarray:
        return _inverse(self.lower)

    @cached_property
    def values(self) -> np.ndarray:
        """``centred``, with the outliers moved in. Among sites that agree, a site is one sooner."""
        precisions = self.precision.diagonal().copy()
        limits = self._limits(_OUTLYING_SD)
        squares = product(self.precision, self._within(limits)) ** 2 / precisions
        xyz = self.measured.sites.xyz
        in_region = regional_correlation(cdist(xyz, xyz))
        of_the_others = (1 + product(in_region, squares) - squares) / in_region.sum(axis=1)
        return self._within(limits * np.sqrt(np.minimum(of_the_others, 1)))

    def _limits(self, deviations: float) -> np.ndarray:
        """So many standard deviations of each site's value, as the others predict it.

        A site with no neighbours has only the model against it, and is believed further.
        """
        precisions = self.precision.diagonal().copy()
        unexplained = 1 / (precisions * squared_lengths(self.lower))  # by the others, from 0 to 1
        return (deviations + _LONE_SD * unexplained**4) / np.sqrt(precisions)

    def _within(self, limits: np.ndarray) -> np.ndarray:
        """``centred``, each moved to within its limit of what the others predict.

        That is a convex problem, which moving one site at a time solves, in any order.
        """
        values, diagonal = self.centred.copy(), self.precision.diagonal()
        weighted = product(self.precision, values)

        def moves(sites: np.ndarray | slice | int) -> np.ndarray:
            predicted = values[sites] - weighted[sites] / diagonal[sites]
            allowed = np.clip(self.centred[sites] - predicted, -limits[sites], limits[sites])
            return predicted + allowed - values[sites]

        for _ in range(_MOST_SWEEPS):
            unsettled = np.flatnonzero(np.abs(moves(slice(None))) > 1e-9)
            if not len(unsettled):
                break
            for site in unsettled.tolist():
                move = moves(site)
                values[site] += move
                weighted += move * self.precision[site]
        return values

    @property
    def excess(self) -> np.ndarray:
        return self.centred - self.values

    def kriged(self, places: Places) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The field at some places, the variance that the sites explain, and ``dry_spell_sd``."""
        shared = covariance(places, self.measured.sites, self.scatter)
        mean, dry_spell_sd = product(shared, self._weights).T
        known = solve_triangular(self.lower, shared.T, lower=True, check_finite=False).T
        return mean, squared_lengths(known), dry_spell_sd

    @cached_property
    def _weights(self) -> np.ndarray:
        return product(self.precision, np.column_stack([self.values, self.measured.dry_spell_sd]))
