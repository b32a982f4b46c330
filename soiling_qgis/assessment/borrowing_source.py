"""What the error of borrowing rests on: the sites, their variogram, and the best estimate.

For soiling that estimate is the assessment's. Kriging stands in where the assessment cannot serve.
"""

from __future__ import annotations

from dataclasses import fields, replace

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.errors import SoilingError, listed
from ..core.feedback import Feedback
from ..core.messages import Remedy, cause_of
from ..estimation.methods import ready_method
from ..estimation.options import ALL_SITES_UP_TO
from ..estimation.study import EstimationSettings
from ..estimation.trial import HeldOut
from ..sites.measured import Sites, measured_sites
from ..sites.targets import Targets
from ..uncertainty.borrowing import BestEstimate, Borrowing
from ..uncertainty.presets import preset_ensemble
from ..variogram.forecast import Forecast
from ..variogram.measurement_errors import with_errors
from . import bundled_sites
from .assessor import Assessor
from .conditions import ConditionSources
from .context import ContextLayers
from .corrected_model import CorrectedModel
from .measurements import read_measurements


def map_borrowing(
    layer: gpd.GeoDataFrame,
    settings: EstimationSettings,
    sources: ConditionSources,
    *,
    preset: str,
    slope: float,
    feedback: Feedback,
) -> Borrowing:
    """A map's sites, its variogram and its best estimate."""
    as_they_are = preset != "none" or settings.model_choice.is_one_saved_curve
    sites = measured_sites(
        layer,
        settings.field,
        settings.units,
        settings.id_field,
        feedback,
        keep_unnamed_repeats=as_they_are,
    )
    if preset != "none":
        model = preset_ensemble(sites, settings.model_choice, preset, slope, feedback)
    else:
        sites = with_errors(sites, layer, feedback)
        shipped = bundled_sites.shipped_ensemble(sites, settings) if sites.is_soiling else None
        model = settings.model_choice.ensemble(sites, feedback, shipped)

    has_sources = sources.has_rain_or_air or _has_layers(sources.context)
    if has_sources and (model.is_one_curve or not sites.is_soiling):
        raise SoilingError(
            "Weather, PM2.5 and context layers refine the default map of soiling."
            + Remedy(
                "A published model, a plain curve and {UNITS}=other use none of them: clear the "
                "one or the other."
            )
        )
    if model.is_one_curve:
        return Borrowing.of(sites, model)
    if has_sources or _suits_the_assessment(sites):
        sources = sources.opened(feedback)
        measured = read_measurements(layer, settings, sources, feedback.muted())
        if (measured.about.layer_row >= 0).all():  # else no record gives a year's loss
            for remark, names in measured.left_out.groupby("remark").name:
                feedback.warn(f"Left out {listed(names)}: {remark}")
            for remark, names in pd.Series(measured.sites.ids).groupby(measured.about.remark):
                if remark:
                    feedback.info(f"{listed(names)}: {remark}")
            corrected = Assessor(measured, settings, _without_repeats(feedback, sites)).corrected
            return Borrowing.of(measured.sites, model, _assessed(corrected, sources, feedback))
        feedback.warn("No site's record gives a year's loss. The map takes them as they are.")
    feedback.info("The errors rest on the estimate of kriging.")
    kriging = ready_method("kriging", sites, model, settings, feedback.muted())
    return Borrowing.of(
        sites, model, lambda lonlat, progress: kriging.forecast(lonlat, lonlat[:, :0], progress)
    )


def held_out_assessment(
    layer: gpd.GeoDataFrame,
    sites: Sites,
    settings: EstimationSettings,
    sources: ConditionSources,
    feedback: Feedback,
) -> HeldOut | None:
    """What the assessment gives each site when folds hide it; None if kriging must stand in.

    It must where the sites are of several kinds, or their figures are not a year's unwashed loss.
    """
    if settings.similar or not _suits_the_assessment(sites):
        return None
    measured = read_measurements(layer, replace(settings, predictors=None), sources, feedback)
    if not np.array_equal(measured.about.layer_row, sites.rows):
        return None
    if not np.allclose(measured.sites.values, sites.values):
        return None
    return CorrectedModel(measured).held_out


def _has_layers(context: ContextLayers) -> bool:
    return any(getattr(context, layer.name) is not None for layer in fields(context))


def _suits_the_assessment(sites: Sites) -> bool:
    """Of very many sites, the assessment would take minutes over a map."""
    return sites.is_soiling and len(sites) <= ALL_SITES_UP_TO


def _without_repeats(feedback: Feedback, sites: Sites) -> Feedback:
    """Feedback that drops the warnings of the sites' notes, which were given with their model."""
    given = sites.note_warnings()
    return replace(feedback, warn=lambda text: None if text in given else feedback.warn(text))


def _assessed(
    corrected: CorrectedModel, sources: ConditionSources, feedback: Feedback
) -> BestEstimate:
    """At sea, the atlas has the rain of the nearest land, so that every place has a figure."""
    warned: set[str] = set()

    def forecast(lonlat: np.ndarray, progress: Feedback) -> Forecast:
        places = Targets.at(lonlat, progress.muted())
        conditions, rain = sources.for_layer(places.layer).with_rain_at(places)
        for caution in rain.cautions():
            if caution.concerned.any() and caution.message not in warned:
                warned.add(caution.message)
                # Its remedy may be MAX_KM, which in a map is the outer radius.
                feedback.warn("In a part of the map: " + cause_of(caution.message))
        return corrected.forecast(lonlat, conditions, progress)

    return forecast
