"""Plane-of-array irradiance from global horizontal irradiance, through pvlib."""

from __future__ import annotations

import numpy as np

from ...core.dates import as_stamps
from ...core.dependencies import require

ALBEDO = 0.2


def plane_of_array(
    ghi: np.ndarray, utc: np.ndarray, lonlat: np.ndarray, tilt: float, azimuth: float
) -> np.ndarray:
    """Split GHI by Erbs's model and transpose it by Hay and Davies's. ``utc`` is in seconds."""
    pvlib = require("pvlib")
    times = as_stamps(utc).tz_localize("UTC")
    sun = pvlib.solarposition.ephemeris(times, lonlat[1], lonlat[0])
    zenith, day = sun.apparent_zenith.to_numpy(), times.day_of_year.to_numpy()
    parts = pvlib.irradiance.erbs(ghi, zenith, day)
    found = pvlib.irradiance.get_total_irradiance(
        tilt,
        azimuth,
        zenith,
        sun.azimuth.to_numpy(),
        parts["dni"],
        ghi,
        parts["dhi"],
        dni_extra=pvlib.irradiance.get_extra_radiation(day),
        albedo=ALBEDO,
        model="haydavies",
    )
    return np.asarray(found["poa_global"])
