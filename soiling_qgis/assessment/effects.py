"""What each context layer and predictor did: to the figures, and in a blind test."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.feedback import Feedback
from .conditions import Conditions
from .corrected_model import CorrectedModel

HIDDEN_KM = 1  # so that the sites at one spot are hidden together
_NOTABLE_POINTS, _NOTABLE_SHARE = 0.01, 0.01  # of the error, that a layer must save to have helped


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
