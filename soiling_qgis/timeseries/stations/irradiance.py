"""Plane-of-array irradiance from global horizontal irradiance, through pvlib."""

from __future__ import annotations

import numpy as np

from ...core.dates import as_stamps
from ...core.dependencies import require

ALBEDO = 0.2


def plane_of_array(
    ghi: np.ndarray, utc: np.ndarray, lonlat: np.ndarray, tilt: float, azimuth: float
) -> np.ndarray:
    """Split GHI by Erbs's model and transpose it by Hay and Davies's. The result is in W/m².

    Parameters
    ----------
    ghi
        Global horizontal irradiance, in W/m².
    utc
        The moment of each value, in seconds since 1970.
    lonlat
        The site's longitude and latitude, in degrees.
    tilt, azimuth
        The fixed plane, in degrees from the horizontal and from north.
    """
    pvlib = require("pvlib")
    times = as_stamps(utc).tz_localize("UTC")
    sun = pvlib.solarposition.ephemeris(times, latitude=lonlat[1], longitude=lonlat[0])
    zenith = sun.apparent_zenith.to_numpy()
    day_of_year = times.day_of_year.to_numpy()
    parts = pvlib.irradiance.erbs(ghi, zenith, day_of_year)
    on_plane = pvlib.irradiance.get_total_irradiance(
        surface_tilt=tilt,
        surface_azimuth=azimuth,
        solar_zenith=zenith,
        solar_azimuth=sun.azimuth.to_numpy(),
        dni=parts["dni"],
        ghi=ghi,
        dhi=parts["dhi"],
        dni_extra=pvlib.irradiance.get_extra_radiation(day_of_year),
        albedo=ALBEDO,
        model="haydavies",
    )
    return np.asarray(on_plane["poa_global"])
