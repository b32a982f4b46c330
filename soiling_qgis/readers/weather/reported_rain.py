"""Rain as TMY3 and EPW files hold it: a depth, and the hours over which it gathered."""

from __future__ import annotations

import numpy as np

from ...core.messages import Remedy
from .format import WeatherSettings

_HOURS_IN_A_YEAR = 8760
_INCH_STEP_IN_TENTHS = 2.54  # a gauge's 0.01 inch, in tenths of a millimetre
_WETTER_THAN_MOST_MM = 2000  # a year


def hourly_rain(
    depth_mm: np.ndarray, hours: np.ndarray, file_name: str, settings: WeatherSettings
) -> np.ndarray:
    """Each hour's rain in mm, NaN where no report covers it.

    ``depth_mm`` and ``hours`` are the reports of consecutive hours. One for several hours adds
    only what the shorter reports within it lack. A period that is not stated counts as one hour.
    """
    several = np.isfinite(depth_mm) & (hours > 1) & (hours <= 24)
    rain = np.where(several, np.nan, depth_mm)
    for last in sorted(np.flatnonzero(several), key=hours.__getitem__):
        period = rain[max(last + 1 - int(hours[last]), 0) : last + 1]
        if len(uncovered := np.flatnonzero(np.isnan(period))):
            remainder = max(depth_mm[last] - np.nansum(period), 0)
            period[uncovered] = 0
            period[uncovered[-1]] = remainder
    if len(rain) >= _HOURS_IN_A_YEAR and np.isfinite(rain).any() and not np.nansum(rain):
        settings.feedback.warn(
            f"{file_name} has no rain in a whole year, which is how such files often say that it "
            "was not recorded. It is taken as missing; get rain from another source."
        )
        return np.full(len(rain), np.nan)
    return (rain * _mm_per_unit(rain, file_name, settings)).round(6)


def _mm_per_unit(rain: np.ndarray, file_name: str, settings: WeatherSettings) -> float:
    """Some TMY3 files hold tenths of a millimetre under the heading mm. NaN until the user says."""
    wet = rain[rain > 0]
    on_the_steps = np.abs(np.round(wet / _INCH_STEP_IN_TENTHS) * _INCH_STEP_IN_TENTHS - wet) <= 0.5
    if wet.sum() < _WETTER_THAN_MOST_MM or on_the_steps.mean() < 0.95:
        return 1
    given = {settings.noaa_units, settings.units.get("RAIN_UNITS")}
    if "tenths" in given:
        settings.feedback.info(f"{file_name}: the rain is read as tenths of a millimetre.")
        return 0.1
    doubt = (
        f"{file_name} states {wet.sum():,.0f} mm of rain, in steps of 2.54: it is probably in "
        "tenths of a millimetre, and ten times too high."
    )
    if given & {"mm", "metric"}:
        settings.feedback.warn(doubt)
        return 1
    settings.feedback.warn(
        f"{doubt} It is left out."
        + Remedy("Set {RAIN_UNITS} to tenths, or to mm if the file is right.")
    )
    return np.nan
