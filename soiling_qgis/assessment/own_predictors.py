"""Predictors that the user names, in place of the physical model and PM2.5."""

from __future__ import annotations

from dataclasses import replace

import geopandas as gpd
import pandas as pd

from ..core.errors import SoilingError
from ..core.feedback import Feedback
from ..estimation import study
from ..estimation.study import EstimationSettings
from ..estimation.validation import validate
from ..sites import Sites
from ..targets import Targets
from .answers import Answers
from .conditions import Conditions
from .drifts import Drift


def with_own_predictors(
    conditions: Conditions,
    layer: gpd.GeoDataFrame,
    sites: Sites,
    targets: Targets,
    settings: EstimationSettings,
) -> Conditions:
    """The conditions, with those PREDICTORS that are fields of the two layers."""
    names = [name for name in settings.predictors or () if name not in conditions.measured]
    own = replace(settings, predictors=names)
    at_sites = study.predictor_values(layer, own, "measured sites")[sites.rows]
    at_candidates = study.predictor_values(targets.layer, own, "candidates")[targets.rows]
    return replace(
        conditions,
        measured=conditions.measured.join(pd.DataFrame(at_sites, columns=names)),
        candidates=conditions.candidates.join(pd.DataFrame(at_candidates, columns=names)),
    )


def try_own_predictors(answers: Answers, feedback: Feedback) -> None:
    """Nothing is known of the user's predictors, so they must show that they help."""
    names = tuple(answers.settings.predictors or ())
    drift = Drift(label=", ".join(names), columns=names)
    try:
        values = drift.values(answers.conditions.measured)
        sites = study.with_drift(answers.sites, values, feedback)
        validation = validate(
            sites, answers.settings, methods=("kriging", "drift"), feedback=feedback.muted()
        )
    except SoilingError as error:
        feedback.warn(f"The predictors are not used. {error}")
        return
    if validation.best == "drift":
        answers.krige(drift, fitted=validation.models["drift"])
    else:
        feedback.warn(f"Drift on {drift.label} does not help in cross-validation, and is not used.")
