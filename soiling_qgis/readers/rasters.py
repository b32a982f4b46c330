"""Daily rain and PM2.5 at sites, from rasters and NetCDF files."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..core.dates import DAY
from ..core.errors import SoilingError, check_limit, counted, listed
from ..core.feedback import Feedback
from ..core.files import RasterFile
from ..core.messages import Remedy, message_of
from ..core.quantities import POSSIBLE
from ..geodesy.datasets import RASTER_ENDINGS, raster_paths, subject_of
from ..geodesy.sampling import Raster, open_raster
from .rain_days import daily_totals
from .raster_rain import RainSteps, dated_steps, rain_variable, read_rain
from .raster_units import pm25_steps, pm25_variable, to_micrograms
from .time_axis import TimeSteps

MOST_VALUES = 200_000_000  # sites times time steps
_MOST_OF_A_YEAR_DAYS = 300
_LEAST_PM25 = 0.01  # µg/m³; the cleanest air has more, so such values are in another unit


class GridRain(NamedTuple):
    """The rain of grids at some positions."""

    days: np.ndarray  # consecutive, since 1970
    mm: np.ndarray  # by position (rows) and day (columns)
    from_power: bool
    may_be_single_hours: bool  # ECMWF's files of one value a day do not say that it is the total


def rasters_in(folder: Path) -> list[RasterFile]:
    """The rasters in a folder, also inside ZIP files as PRISM ships them."""
    paths = [path for file in sorted(folder.rglob("*")) for path in raster_paths(file)]
    rasters = [RasterFile(path, name=Path(path).stem) for path in paths]
    if not rasters:
        raise SoilingError(
            f"The folder {folder} has no raster ({', '.join(RASTER_ENDINGS)}). Choose another."
        )
    return rasters


def daily_rain(
    rasters: Sequence[RasterFile], lonlat: np.ndarray, rain_units: str, feedback: Feedback
) -> GridRain:
    """Each day's rain at each position.

    The days come from a NetCDF time axis, or from a date in the name of each file or band. Steps
    shorter than a day are summed. ``rain_units`` is RAIN_UNITS, for files that state no
    unit. Missing and impossible values are NaN. A file that cannot be used is named in
    a warning, unless none can.
    """
    parts: list[RainSteps] = []
    faults: list[SoilingError] = []
    left_out, count = [], 0
    for number, file in enumerate(rasters):
        part = feedback.part(number / len(rasters), (number + 1) / len(rasters))
        part.progress(0)
        try:
            with open_raster(rain_variable(file)) as raster:
                steps = dated_steps(raster)
                count += len(steps.bands)
                if count * len(lonlat) > MOST_VALUES:
                    break
                parts.append(read_rain(raster, steps, lonlat, rain_units, part))
        except SoilingError as fault:
            left_out.append(file.name)
            faults.append(fault)
    _check_size(len(lonlat), count)
    if not parts:
        raise faults[0]
    if faults:
        names = listed(left_out, most=20)
        feedback.warn(
            f"Left out {counted(len(faults), 'raster')}: {names}. " + message_of(faults[0])
        )
    stamps = np.concatenate([part.seconds for part in parts])
    _check_size(len(lonlat), np.ptp(stamps) / DAY)
    days, mm = daily_totals(parts, feedback)
    mm[mm > POSSIBLE["RAIN_UNITS"][1]] = np.nan
    return GridRain(
        days,
        mm,
        from_power=all(part.from_power for part in parts),
        may_be_single_hours=all(part.is_ecmwf_total for part in parts)
        and len(np.unique(stamps)) <= len(days),
    )


def pm25_at(file: RasterFile, lonlat: np.ndarray, feedback: Feedback) -> np.ndarray:
    """PM2.5 in µg/m³ at each longitude and latitude; NaN where the raster has none.

    Of several variables, the one that says it is PM2.5 is read, at the lowest level. A time axis
    is averaged. A raster that says it holds something else is refused.
    """
    with open_raster(pm25_variable(file)) as raster:
        steps = pm25_steps(raster, feedback)
        bands = steps.bands if isinstance(steps, TimeSteps) else [steps]
        factor = to_micrograms(subject_of(raster.dataset, bands[0]), file.name, feedback)
        values = factor * values_in_time(raster, lonlat, bands, feedback)
    values[(values < 0) | (values > POSSIBLE["particulates"][1])] = np.nan
    if 0 < np.nanmax(values, initial=0) < _LEAST_PM25:
        raise SoilingError(
            f"{file.name} has at most {np.nanmax(values):.2g} at the sites, too little for PM2.5 "
            "in µg/m³."
            + Remedy("Set {PM_RASTER} to a file that is in µg/m³, or that states its true unit.")
        )
    if isinstance(steps, TimeSteps):
        feedback.info(f"PM2.5 is the mean of {file.name}'s {steps}.")
        if np.ptp(steps.seconds) < _MOST_OF_A_YEAR_DAYS * DAY:
            feedback.warn(
                f"{file.name} has only {steps}. Unless its values are annual means, they may be "
                "far from the usual air" + Remedy(": set {PM_RASTER} to a year or more.")
            )
    return mean_over_time(values, file.name, feedback)


def values_in_time(
    raster: Raster, lonlat: np.ndarray, bands: Sequence[int], feedback: Feedback
) -> np.ndarray:
    """The values by position and band, unless they would be too many for the memory."""
    _check_size(len(lonlat), len(bands))
    return raster.series(lonlat, bands, feedback)


def mean_over_time(values: np.ndarray, name: str, feedback: Feedback) -> np.ndarray:
    """Each row's mean over the time steps that have a value; NaN if none has."""
    known = np.isfinite(values).sum(axis=1)
    has_gaps = (known > 0) & (known < values.shape[1])
    if count := int(has_gaps.sum()):
        feedback.warn(
            f"{name} lacks some time steps at {counted(count, 'site')}; the mean is of the rest."
        )
    return np.nansum(values, axis=1) / np.where(known, known, np.nan)


def _check_size(sites: int, steps: float) -> None:
    check_limit("values of sites in time", sites * steps, MOST_VALUES, "Run the sites in parts.")
