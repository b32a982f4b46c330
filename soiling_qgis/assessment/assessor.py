"""The measured sites with their two models: the corrected one, and their variogram."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..core.feedback import Feedback
from ..estimation.study import EstimationSettings
from ..sites.measured import Sites
from ..variogram.analysis import FEWEST_SITES
from ..variogram.ensemble import Ensemble
from . import bundled_sites
from .context import FEWEST_SITES as FEWEST_FOR_A_TERM
from .context import title_of
from .corrected_model import CorrectedModel
from .measurements import Measurements


def are_too_few(sites: Sites) -> bool:
    """Whether the sites are too few, or too alike, for a variogram of their own."""
    return len(sites) < FEWEST_SITES or bool(np.ptp(sites.values) == 0)


class Assessor:
    """Measured sites, which give figures at any places.

    Attributes
    ----------
    corrected
        The physical model as they correct it, which gives every figure.
    variogram_sites
        The sites without the published stations, whose losses are the model's in part.
    left_out_terms
        The context layers and predictors that cover too few of the sites.
    """

    def __init__(
        self, measured: Measurements, settings: EstimationSettings, feedback: Feedback
    ) -> None:
        self.measured, self._feedback = measured, feedback
        self._settings = replace(settings, variogram=settings.saved())  # so a file is read once
        self.corrected = CorrectedModel(measured)
        self.variogram_sites = replace(measured.sites, notes=None).take(~measured.is_published)
        self.borrows_variogram = are_too_few(self.variogram_sites) and settings.variogram is None
        used = [term.name for term in self.corrected.terms]
        self.left_out_terms = [name for name in measured.term_names if name not in used]
        for warning in measured.sites.note_warnings():
            feedback.warn(warning)
        for name in self.left_out_terms:
            feedback.warn(
                f"{title_of(name)}: left out, since it covers under {FEWEST_FOR_A_TERM} of the "
                "measured sites, or is the same at all of them."
            )

    @cached_property
    def model(self) -> Ensemble:
        """The variogram of the losses, which gives the practical range.

        For want of sites, it is that of NREL's in California.
        """
        sites = bundled_sites.of_nrel("CA") if self.borrows_variogram else self.variogram_sites
        if shipped := bundled_sites.shipped_ensemble(sites, self._settings):
            self._feedback.detail(
                f"Fitted in advance to {len(sites):,} of NREL's sites: {shipped}."
            )
            return shipped
        # No figure rests on it, so what is wrong with it is no warning.
        return self._settings.ensemble(sites, replace(self._feedback, warn=self._feedback.detail))
