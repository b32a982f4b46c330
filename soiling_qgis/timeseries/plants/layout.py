"""How a plant is built, from the run's settings and the site layer."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.columns import labels
from ...core.errors import SoilingError
from ...core.messages import Remedy
from ...predictors.mounting import tracking_class
from ..reading.site_layer import Places
from ..stations.options import AZIMUTH, TILT
from . import options

_SITE_FIELDS = {
    "tilt": ("tilt", "tilt_deg"),
    "azimuth": ("azimuth", "azimuth_deg"),
    "ground_coverage": ("ground_coverage", "gcr"),
    "dc_ac_ratio": ("dc_ac_ratio", "dc_ac"),
}
_TWO_AXES = re.compile(r"dual|two|double|2", re.I)


@dataclass(frozen=True)
class Layout:
    """A plant's rows and inverters.

    Parameters
    ----------
    mounting
        ``fixed``, or ``tracking`` about level north-south axes, with backtracking.
    tilt, azimuth
        The plane of fixed modules in degrees. With no azimuth, it faces the equator.
    ground_coverage
        The width of a row of modules over the distance from one row to the next.
    dc_ac_ratio
        The modules' rated power over the inverters'.
    """

    mounting: str = options.MOUNTING.default
    tilt: float | None = TILT.default
    azimuth: float | None = AZIMUTH.default
    ground_coverage: float = options.GROUND_COVERAGE.default
    dc_ac_ratio: float = options.DC_AC_RATIO.default

    def __post_init__(self) -> None:
        options.MOUNTING.check(self.mounting)
        TILT.check(self.tilt)
        AZIMUTH.check(self.azimuth)
        options.GROUND_COVERAGE.check(self.ground_coverage)
        options.DC_AC_RATIO.check(self.dc_ac_ratio)

    def at_site(self, places: Places, site: str) -> Layout:
        """A copy in which the site layer's fields override the settings, and nothing is lacking."""
        numbers = {name: places.number(site, *fields) for name, fields in _SITE_FIELDS.items()}
        own: dict = {name: value for name, value in numbers.items() if np.isfinite(value)}
        layout = replace(self, mounting=_mounting(places, site) or self.mounting, **own)
        if layout.mounting == "fixed" and layout.tilt is None:
            raise SoilingError(
                "GHI is not the light on the modules, and working that out needs their tilt."
                + Remedy(
                    "Set {TILT}, or set {MOUNTING} to tracking, or give the site layer a field "
                    "tilt or mounting."
                )
            )
        if layout.azimuth is None:
            return replace(layout, azimuth=180.0 if places.lonlat(site)[1] >= 0 else 0.0)
        return layout

    def __str__(self) -> str:
        plane = "single-axis trackers"
        if self.mounting == "fixed":
            plane = f"a tilt of {self.tilt:g}° and an azimuth of {self.azimuth:g}°"
        return (
            f"{plane}, a ground coverage of {self.ground_coverage:g} "
            f"and a DC/AC ratio of {self.dc_ac_ratio:g}"
        )


def _mounting(places: Places, site: str) -> str | None:
    for field in "mounting", "tracking", "tracker":
        if (word := places.attribute(site, field)) is None:
            continue
        if _TWO_AXES.search(str(word)):
            raise SoilingError(
                f"Field '{field}' has '{word}', but only fixed modules and single-axis trackers "
                "are modelled." + Remedy("Give the plane-of-array insolation, in {POA_FIELD}.")
            )
        kind = tracking_class(labels(pd.Series([word]))[0], field)
        if np.isfinite(kind):
            return "tracking" if kind == 1 else "fixed"
    return None
