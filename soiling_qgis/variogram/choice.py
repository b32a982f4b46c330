"""Which model a map or an estimate uses: a saved one, or one fitted on the spot.

Every algorithm chooses here, so with the same sites and settings they all use the same model.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..core.errors import SoilingError
from ..core.feedback import Feedback
from ..core.messages import Message, Remedy
from ..sites.measured import Sites
from . import options
from .analysis import analyse, check_fittable, likeliest_ensemble
from .diagnosis import NO_STRUCTURE, lacks_structure, site_cautions, warn_of_notes
from .ensemble import Ensemble
from .fitting import TooFewLags
from .models import Model
from .reml import check_drift, trend_terms
from .result import Variogram
from .transform import Transform


@dataclass(frozen=True)
class ModelChoice:
    """The parameters VARIOGRAM, MODEL, FIT and TRANSFORM."""

    variogram: Variogram | str | Path | None = None
    model: str = options.MODEL.default
    fit: str = options.FIT.default
    transform: str = options.TRANSFORM.default

    def saved(self) -> Variogram | None:
        if self.variogram is None or isinstance(self.variogram, Variogram):
            return self.variogram
        return Variogram.load(self.variogram)

    @property
    def is_one_saved_curve(self) -> bool:
        """Whether the model is a file's single curve, which takes the sites' rows as they are."""
        saved = self.saved()
        return saved is not None and saved.ensemble is None

    def ensemble(self, sites: Sites, feedback: Feedback, ready: Ensemble | None = None) -> Ensemble:
        """The saved model; or one fitted to the sites, or to what their predictors leave.

        ``ready`` is that fit, if it was made in advance.
        """
        warn_of_notes(sites, feedback)
        if (saved := self.saved()) is not None:
            return _saved_ensemble(saved, sites, self.transform, feedback)
        ensemble = ready or self.fitted(sites, feedback)
        feedback.detail(f"Fitted ({self.fit}) to {len(sites):,} sites: {ensemble}.")
        for warning in site_cautions(sites):
            feedback.warn(warning)
        if lacks_structure(sites):
            feedback.warn(NO_STRUCTURE)
        if sites.censored.any() and not ensemble.uses_bounds:
            feedback.warn(
                f"The fit '{self.fit}' takes bounds such as '>0.99' as exact values, so its "
                "intervals are too narrow."
                + Remedy("Set {FIT} to reml, which treats them as bounds.")
            )
        return ensemble

    def fitted(self, sites: Sites, feedback: Feedback, start: Model | None = None) -> Ensemble:
        """Fit, without remarks. ``start`` is a model of nearly the same sites, for speed."""
        check_fittable(sites)
        check_drift(sites)
        if options.FIT.check(self.fit) == "reml":
            transform = Transform.chosen(self.transform, sites)
            return likeliest_ensemble(self.model, sites, transform, feedback, start)
        # A curve through the lags keeps the paper's scale unless another is asked for.
        transform = Transform.chosen("none" if self.transform == "auto" else self.transform, sites)
        residuals = without_trend(transform.sites(sites))
        try:
            quiet = feedback.muted()
            curve = analyse(residuals, model=self.model, fit=self.fit, feedback=quiet).model
        except TooFewLags as error:
            raise SoilingError(
                Message("These sites give too few lags for {FIT}={}.", self.fit)
                + Remedy("Set {FIT} to reml, or add sites.")
            ) from error
        return Ensemble.of_curve(curve, transform)


def without_trend(sites: Sites) -> Sites:
    """The sites, with what least squares on their predictors leaves of their values."""
    terms = trend_terms(sites.drift, sites.drift)
    slopes = np.linalg.lstsq(terms, sites.values, rcond=None)[0]
    return replace(sites, values=sites.values - terms @ slopes)


def _saved_ensemble(saved: Variogram, sites: Sites, transform: str, feedback: Feedback) -> Ensemble:
    """The file's default model, or its curve, if that is in the same unit as the sites."""
    if saved.is_soiling != sites.is_soiling:
        wanted = "a soiling unit" if saved.is_soiling else "'other'"
        raise SoilingError(
            Message(
                "The variogram was fitted with {UNITS} set to {}, and these sites are read as "
                "'{}'. Use the same kind of unit for both.",
                wanted,
                sites.units,
            )
        )
    curve = Ensemble.of_curve(saved.model, Transform("none", sites.is_soiling))
    held = [model for model in (saved.ensemble, curve) if model is not None]
    fitting = [model for model in held if transform in ("auto", model.transform.name)]
    if not fitting:
        raise SoilingError(
            Message(
                "The saved variogram describes {}, and does not suit {TRANSFORM}={}.",
                held[0].transform.subject,
                transform,
            )
            + Remedy("Set {TRANSFORM} to auto, or drop {VARIOGRAM}.")
        )
    feedback.detail(f"Using the saved variogram: {fitting[0]}.")
    if sites.drift.shape[1]:
        feedback.info("The saved variogram is taken as that of what the predictors leave.")
    its_notes, own_notes = saved.provenance.get("notes", []), sites.note_warnings()
    for warning in saved.warnings:
        if warning not in its_notes:
            feedback.info("Noted when it was fitted: " + warning)
        elif warning not in own_notes:
            feedback.warn("The saved variogram rests on sites with a warning. " + warning)
    return fitting[0]
