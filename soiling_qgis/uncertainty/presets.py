"""The published models as a map's source of errors."""

from __future__ import annotations

import numpy as np
import shapely

from ..core.errors import SoilingError, counted
from ..core.feedback import Feedback
from ..core.messages import Message, Remedy
from ..sites.measured import Sites
from ..variogram.choice import ModelChoice
from ..variogram.ensemble import Ensemble
from ..variogram.models import preset_model
from ..variogram.transform import Transform

# With the paper's slope, and each site borrowed from its nearest; see benchmarks/accuracy.py.
CALIFORNIA_COVERAGE_PCT = {"california2023": 81, "linear2023": 61}

# The state's border to about 10 km, and some sea.
_CALIFORNIA = shapely.Polygon(
    [(-124.6, 42.05), (-119.95, 42.05), (-119.95, 39.05), (-114.55, 35.05), (-114.05, 34.3)]
    + [(-114.45, 33.9), (-114.45, 32.72), (-117.2, 32.45), (-120.8, 33), (-124.6, 40)]
)


def preset_ensemble(
    sites: Sites, choice: ModelChoice, preset: str, slope: float, feedback: Feedback
) -> Ensemble:
    """The published curve, with what its users must be told."""
    if choice.transform not in ("auto", "none"):
        raise SoilingError(
            "The presets describe the ratio itself." + Remedy("Set {TRANSFORM} to auto.")
        )
    if choice.variogram is not None:
        raise SoilingError(
            Message("Both {VARIOGRAM} and {PRESET} are given.")
            + Remedy("Set {PRESET} to none, or drop the file.")
        )
    if not sites.is_soiling:
        raise SoilingError(
            Message("The presets describe soiling ratios, not {UNITS}=other. Fit a variogram.")
        )
    model = preset_model(preset, slope)
    for warning in sites.note_warnings():
        feedback.warn(warning)
    feedback.info(f"Using the preset of Micheli and Muller (2023): {model}.")
    feedback.info(
        f"As published, the 95% interval of {preset} holds only "
        f"{CALIFORNIA_COVERAGE_PCT[preset]}% of the errors at NREL's California sites."
    )
    if outside := int(np.sum(~shapely.intersects_xy(_CALIFORNIA, sites.lonlat))):
        feedback.warn(
            f"{counted(outside, 'site')} outside California, the only region that the preset was "
            "fitted to. Its error bars are untested there: fit a variogram to local sites."
        )
    return Ensemble.of_curve(model, Transform("none", is_soiling=True))
