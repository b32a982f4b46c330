"""The assessment's figure at any place: the physical model, corrected by the measured sites."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.feedback import Feedback
from ..estimation.evidence import (
    FEWEST_TESTS,
    NO_EVIDENCE,
    DistanceTests,
    evidence_of,
    is_within_span,
)
from ..estimation.folds import Fold
from ..estimation.trial import residuals_of
from ..geodesy.ellipsoid import arc_km, cartesian_km
from ..geodesy.neighbours import Hidden, Neighbours
from ..sites.measured import Sites
from ..variogram.forecast import Forecast
from ..variogram.transform import Transform
from . import bundled_sites
from .conditions import Conditions
from .context import Term, design
from .correction import LOCAL, Correction, Deviation, Places, regional_correlation
from .measurements import NO_SITE, Measurements

ASSESSMENT = "assessment"  # its name in a cross-validation
FIGURES = ["estimate_pct", "rmse_pct", "low_pct", "high_pct", "loss_pct", "p90_loss_pct"]
# Sites with like rain and air support a figure if one is this near, and enough are in the country.
SIMILAR_KM, _ENOUGH_SITES_KM = 1500, 2500
_SPAN_MARGIN = 1.25  # conditions within this factor of the sites' are no extrapolation
_NOTABLE_CORRELATION = 0.1  # sites that share less of the regional part correct nothing
_PATTERN = "the model's loss"
_OWN_VARIANCE = 0.02  # of a plant's own long-term z: its record is only a sample of its years

HIDDEN_KM = 1  # so that the sites at one spot are hidden together
_NOTABLE_POINTS, _NOTABLE_SHARE = 0.01, 0.01  # of the error, that a layer must save to have helped


@dataclass(frozen=True)
class _LogScale(Transform):
    """Minus ln(uncapped loss + 1), which like every modelled scale rises with the ratio."""

    conditions: Any = None

    def __post_init__(self) -> None:
        """Its name is none of TRANSFORM's words."""

    def forward(self, values: np.ndarray) -> np.ndarray:
        return -np.log1p(self.conditions.uncapped(100 - values))

    def backward(self, modelled: np.ndarray) -> np.ndarray:
        return 100 - self.conditions.capped(np.expm1(-modelled))


class CorrectedModel:
    """Measured sites, which give a figure at any place whose conditions are known.

    Attributes
    ----------
    terms
        The context layers and predictors that the sites can speak for.
    """

    def __init__(self, measured: Measurements, names: Sequence[str] | None = None) -> None:
        """``names`` are the columns of the conditions to make terms of; by default all of them."""
        self.measured = measured
        table = measured.conditions.table
        names = measured.term_names if names is None else names
        self.terms = list(filter(None, (Term.of(name, table[name]) for name in names)))
        self._index = Neighbours(measured.sites.lonlat)

    def without(self, term: Term) -> CorrectedModel:
        return CorrectedModel(self.measured, [one.name for one in self.terms if one is not term])

    def forecast(
        self,
        lonlat: np.ndarray,
        conditions: Conditions,
        feedback: Feedback,
        same_site: np.ndarray | None = None,
    ) -> Forecast:
        """The distribution of each place's soiling ratio.

        It is that of a new plant, except where ``same_site`` has the row of a measured one.
        """
        deviation = self.correction.at(self._places(lonlat, conditions), feedback)
        if same_site is not None:
            deviation = self._with_own_records(deviation, conditions, same_site)
        return _forecast(conditions, deviation)

    def answers(
        self,
        lonlat: np.ndarray,
        conditions: Conditions,
        feedback: Feedback,
        same_site: np.ndarray | None = None,
    ) -> pd.DataFrame:
        """The ``FIGURES`` of the ``forecast``, the ``rate`` behind them, and their ``basis``."""
        forecast = self.forecast(lonlat, conditions, feedback, same_site)
        table = pd.DataFrame(forecast.columns())
        table["rate"] = conditions.climates.rates_for(table.loss_pct.to_numpy())
        basis = self.basis(lonlat, conditions)
        return table.mask(basis.evidence == NO_EVIDENCE, axis=0).join(basis)

    def basis(self, lonlat: np.ndarray, conditions: Conditions) -> pd.DataFrame:
        """Each place's ``evidence`` and ``method``, and whether its figure is ``extrapolated``."""
        tree, xyz = self._index.tree, cartesian_km(lonlat)
        km = self._index.nearest(lonlat)[1]
        values, at_sites = _rain_and_air(conditions), self.sites_to_test.drift
        if not len(at_sites):
            at_sites = _rain_and_air(self.measured.conditions)
        is_outside = ~is_within_span(values, at_sites, _SPAN_MARGIN)
        is_supported = km <= LOCAL.range_km
        can_be_modelled = conditions.table.can_be_modelled.to_numpy(bool)
        alike = np.flatnonzero(~is_supported & ~is_outside & can_be_modelled & (km <= SIMILAR_KM))
        is_supported[alike] = arc_km(tree.query(xyz[alike], [FEWEST_TESTS])[0][:, 0]) <= (
            _ENOUGH_SITES_KM
        )
        evidence = evidence_of(km, is_supported, can_be_modelled)
        is_corrected = regional_correlation(km) > _NOTABLE_CORRELATION
        method = np.where(is_corrected, "scaled", "model").astype(object)
        method[evidence == NO_EVIDENCE] = None
        columns = {
            "evidence": evidence,
            "method": method,
            "extrapolated": is_outside & is_supported & ~self._is_by_a_station(xyz),
        }
        return pd.DataFrame({name: pd.Series(v, dtype=v.dtype) for name, v in columns.items()})

    @cached_property
    def tests(self) -> DistanceTests:
        """Blind tests on the sites. The few published stations take no part in them."""
        sites = self.sites_to_test
        tests = DistanceTests(sites, self.residuals)
        if not self.terms:
            tests.records.update(bundled_sites.shipped_tests(sites))
        return tests

    def held_out(self, folds: list[Fold], feedback: Feedback) -> Forecast:
        """Each site's forecast from the sites that its fold does not hide; NaN if untested."""
        folds = [fold for fold in folds if len(fold.hidden) < len(self.measured.sites)]
        return _forecast(self.measured.conditions, self.correction.held_out(folds, feedback))

    def residuals(
        self,
        sites: Sites,
        folds: list[Fold],
        feedback: Feedback,
        conditions: Conditions | None = None,
    ) -> pd.DataFrame:
        """Each tested one of some measured sites, as the sites that its fold leaves give it.

        ``conditions`` are those that the sites would have as candidates, if they differ.
        """
        folds = [fold for fold in folds if len(fold.hidden) < len(sites)]
        if not folds:
            return pd.DataFrame()
        deviation = self.correction.take(sites.rows).held_out(folds, feedback)
        forecast = _forecast(conditions or self.measured.conditions.take(sites.rows), deviation)
        hidden = Hidden.of_groups(
            sizes=[len(fold.tested) for fold in folds],
            points=[fold.hidden for fold in folds],
            point_count=len(sites),
        )
        tested = np.concatenate([fold.tested for fold in folds])
        km = np.full(len(sites), np.nan)
        km[tested] = Neighbours(sites.lonlat).nearest(sites.lonlat[tested], hidden)[1]
        return residuals_of(sites, ASSESSMENT, forecast, km).dropna(subset=["nearest_km"])

    @cached_property
    def correction(self) -> Correction:
        sites, conditions = self.measured.sites, self.measured.conditions
        loss_pct = np.maximum(100 - sites.values, 0)
        return Correction(
            self._places(sites.lonlat, conditions),
            deviation=np.log1p(self._uncapped_pct) - np.log1p(conditions.uncapped_model),
            # A loss and its uncapped form have about the same relative error.
            error_variance=sites.error_variance / (loss_pct + 1) ** 2,
            dry_spell_sd=self.measured.about.dry_spell_sd.to_numpy(float),
            widths=[len(term.centre) for term in self.terms] + [1] * bool(self._pattern),
            has_new_sites=bool(self.measured.is_own.any()),
        )

    @cached_property
    def _uncapped_pct(self) -> np.ndarray:
        return self.measured.conditions.uncapped(np.maximum(100 - self.measured.sites.values, 0))

    @cached_property
    def sites_to_test(self) -> Sites:
        sites = replace(self.measured.sites, drift=_rain_and_air(self.measured.conditions))
        return sites.take(~self.measured.is_published)

    def _is_by_a_station(self, xyz: np.ndarray) -> np.ndarray:
        """Whether the nearest site is a published station, whose conditions are the local ones."""
        return self.measured.is_published[self._index.tree.query(xyz)[1]]

    @cached_property
    def _pattern(self) -> tuple[Term, Neighbours] | None:
        """The model's own pattern as one more term, round the user's sites.

        The model was fitted to NREL's sites. A fleet elsewhere may show that its losses follow the
        model's highs and lows less, or more.
        """
        is_own = self.measured.is_own
        term = Term.of(_PATTERN, _pattern_of(self.measured.conditions)[_PATTERN][is_own])
        return (term, Neighbours(self.measured.sites.lonlat[is_own])) if term else None

    def _places(self, lonlat: np.ndarray, conditions: Conditions) -> Places:
        context = design(self.terms, conditions.table)
        if self._pattern:
            term, own_sites = self._pattern
            nearness = regional_correlation(own_sites.tree.query(cartesian_km(lonlat))[0])
            context = np.hstack(
                [context, nearness[:, None] * term.columns(_pattern_of(conditions))]
            )
        return Places.of(lonlat, conditions.uncapped_model, context)

    def _with_own_records(
        self, of_new_plants: Deviation, conditions: Conditions, same_site: np.ndarray
    ) -> Deviation:
        """A measured plant has its own loss. Only a weak record is drawn towards its district's."""
        rows = np.flatnonzero(same_site != NO_SITE)
        sites = same_site[rows]
        own = np.log1p(self._uncapped_pct[sites]) - np.log1p(conditions.uncapped_model[rows])
        error_variance = self.correction.error_variance[sites]
        weight = LOCAL.nugget / (LOCAL.nugget + error_variance)
        mean, variance, plant_variance, dry_spell_sd = (values.copy() for values in of_new_plants)
        mean[rows] += weight * (own - mean[rows])
        variance[rows] = np.minimum(error_variance + _OWN_VARIANCE, variance[rows])
        plant_variance[rows] = 0
        dry_spell_sd[rows] = self.correction.dry_spell_sd[sites]
        return Deviation(mean, variance, plant_variance, dry_spell_sd)


def _pattern_of(conditions: Conditions) -> pd.DataFrame:
    return pd.DataFrame({_PATTERN: np.log1p(conditions.uncapped_model).round(9)})


def _rain_and_air(conditions: Conditions) -> np.ndarray:
    return np.column_stack([conditions.pm25, conditions.climates.dirt_days])


def _forecast(conditions: Conditions, deviation: Deviation) -> Forecast:
    """The estimate is the mean loss of a district's plants.

    The rest of the variance is that of the model's own error, which is taken at its median.
    Counting it would raise every figure abroad by a quarter.
    """
    model_pct = conditions.uncapped_model
    shift = deviation.mean + deviation.plant_variance / 2
    estimate_pct = conditions.capped(model_pct + (model_pct + 1) * np.expm1(shift))
    centre = -(np.log1p(model_pct) + deviation.mean)
    variance = deviation.variance + deviation.dry_spell_sd**2
    return Forecast(
        centre, variance, _LogScale("log", True, conditions=conditions), 100 - estimate_pct
    )


class LayerEffect(NamedTuple):
    title: str
    moved_pct: np.ndarray  # each candidate's loss, less what it would be without the layer
    rmse_with: float
    rmse_without: float

    @property
    def helped(self) -> bool:
        saved = self.rmse_without - self.rmse_with
        return saved > max(_NOTABLE_POINTS, _NOTABLE_SHARE * self.rmse_without)


def layer_effects(
    model: CorrectedModel,
    lonlat: np.ndarray,
    conditions: Conditions,
    same_site: np.ndarray,
    feedback: Feedback,
) -> list[LayerEffect]:
    """Each term's effect, found by fitting everything anew without it."""
    quiet = feedback.muted()

    def losses_and_error(corrected: CorrectedModel) -> tuple[np.ndarray, float]:
        losses = 100 - corrected.forecast(lonlat, conditions, quiet, same_site).estimate
        return losses, corrected.tests.track_record(HIDDEN_KM, quiet).rmse

    if not model.terms:
        return []
    losses, rmse = losses_and_error(model)
    effects = []
    for term in feedback.each(model.terms):
        losses_without, rmse_without = losses_and_error(model.without(term))
        effects.append(LayerEffect(term.title, losses - losses_without, rmse, rmse_without))
    return effects
