"""Where a map's model comes from: a saved variogram, a preset, or a fit on the spot."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import shapely

from ..core.errors import SoilingError, counted
from ..core.feedback import Feedback
from ..sites import Sites
from ..variogram.analysis import Variogram, analyse, saved_model
from ..variogram.models import Model, preset_model

# The state's border to about 10 km, and some sea.
_CALIFORNIA = shapely.Polygon(
    [(-124.6, 42.05), (-119.95, 42.05), (-119.95, 39.05), (-114.55, 35.05), (-114.05, 34.3)]
    + [(-114.45, 33.9), (-114.45, 32.72), (-117.2, 32.45), (-120.8, 33), (-124.6, 40)]
)


def map_model(
    sites: Sites,
    variogram: Variogram | str | Path | None,
    preset: str,
    slope: float,
    feedback: Feedback,
) -> Model:
    """The model for a map of ``sites``."""
    if preset == "none":
        if variogram is None:
            return analyse(sites, feedback=feedback).model
        return saved_model(variogram, sites, feedback)
    if variogram is not None:
        raise SoilingError(
            "Both VARIOGRAM and PRESET are given. Set PRESET to none, or drop the file."
        )
    if not sites.is_soiling:
        raise SoilingError("The presets describe soiling ratios, not UNITS=other. Fit a variogram.")
    model = preset_model(preset, slope)
    feedback.info(f"Using the preset of Micheli and Muller (2023): {model}.")
    if outside := int(np.sum(~shapely.intersects_xy(_CALIFORNIA, sites.lonlat))):
        feedback.warn(
            f"{counted(outside, 'site')} outside California, the only region that the preset was "
            "fitted to. Its error bars are untested there: fit a variogram to local sites."
        )
    return model
