"""Rain from rasters: one file's time steps, in millimetres."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ..core.dates import DAY
from ..core.errors import SoilingError, listed
from ..core.feedback import Feedback
from ..core.files import RasterFile
from ..core.quantities import unit_of
from ..geodesy.datasets import Subject, subjects
from ..geodesy.sampling import Raster
from .raster_units import RainUnit, rain_unit
from .time_axis import TimeSteps, day_in, ground_band, time_steps

_RAIN = re.compile(r"precip|rain|\b(tp|pr|prcp|ppt|rr|prate|prectot\w*)\b", re.IGNORECASE)
_TOTAL = re.compile(r"tp|pr|precip|precipitation|precipitationCal|PRECTOTCORR")
_PART = re.compile(r"convective|large.scale|error|count|_cnt|probab|quality|type", re.IGNORECASE)
_ALWAYS_MM = ("prism_ppt", "chirps")  # how these publishers' file names start


class RainSteps(NamedTuple):
    """Time steps of rain, as their files store them."""

    name: str
    seconds: np.ndarray  # each step's time stamp, since 1970
    values: np.ndarray  # by site and step; in mm, or in mm a second if ``is_rate``
    is_rate: bool
    is_ecmwf_total: bool  # stamped at the end of the time over which it fell
    has_axis: bool  # False if the dates come from names


def rain_variable(file: RasterFile) -> RasterFile:
    """The variable of a file that says it is rain, or the file's only one if it says nothing."""
    held = subjects(file)
    rain = [variable for variable, subject in held.items() if _is_rain(subject)]
    totals = [variable for variable in rain if _TOTAL.fullmatch(held[variable].name)]
    undescribed = [variable for variable, subject in held.items() if not subject.description]
    for candidates in rain, totals, undescribed if len(held) == 1 else []:
        if len(candidates) == 1:
            return candidates[0]
    raise SoilingError(
        f"{file.name} holds {listed(held.values()) or 'no raster'}, and no single variable says "
        "that it is the total rain. Choose a file of rain, or add the right variable to the "
        "project and choose that layer."
    )


def _is_rain(subject: Subject) -> bool:
    return bool(_RAIN.search(str(subject))) and not _PART.search(str(subject))


def dated_steps(raster: Raster) -> TimeSteps:
    """The raster's time steps, from its time axis, its bands' names or its file's name."""
    steps = time_steps(raster, ground_band(raster))
    if steps is not None and np.isfinite(steps.seconds).all():
        return steps
    path = re.sub(r'^\w+:"(.*)":.*$', r"\1", raster.file.path)
    if raster.dataset.count == 1 and (day := day_in(path)) is not None:
        return TimeSteps([1], np.array([float(day * DAY)]))
    raise SoilingError(
        f"Cannot tell the day of {raster.file.name}. Give a NetCDF file whose time axis counts "
        "days or hours in the ordinary calendar; or put one date such as 20200131 in each daily "
        "file's name, or in the name of each of its bands."
    )


def read_rain(
    raster: Raster, steps: TimeSteps, lonlat: np.ndarray, rain_units: str, feedback: Feedback
) -> RainSteps:
    """One raster's rain at each position. ``rain_units`` is RAIN_UNITS."""
    unit = _unit(raster, rain_units, feedback)
    as_stated = raster.series(lonlat, steps.bands, feedback)
    values = as_stated * unit.mm / (unit.per_seconds or 1)
    tags = raster.dataset.tags(raster.band)
    summed = "sum" in tags.get("cell_methods", "")
    return RainSteps(
        name=raster.file.name,
        seconds=steps.seconds,
        values=values.astype(np.float32),
        is_rate=unit.per_seconds is not None,
        is_ecmwf_total=raster.subject.name == "tp" and unit == RainUnit(mm=1000) and not summed,
        has_axis=any(tag.startswith("NETCDF_DIM_") for tag in tags),
    )


def _unit(raster: Raster, given: str, feedback: Feedback) -> RainUnit:
    """The stated unit. ``given`` overrides only mm or inch, as it cannot express the others."""
    name, text = raster.file.name, raster.subject.unit
    stated = rain_unit(text)
    if text and stated is None and (given == "auto" or re.search("month|year|pentad|dekad", text)):
        raise SoilingError(
            f"{name} is in '{text}', which is no unit of a day's or an hour's rain. Choose a file "
            "of daily rain, or set RAIN_UNITS if this one does hold it."
        )
    if stated is not None and given == "auto":
        return stated
    evidence = "mm" if name.lower().startswith(_ALWAYS_MM) else name
    chosen = RainUnit(25.4 if unit_of(evidence, "RAIN_UNITS", given) == "inch" else 1.0)
    if stated is not None and stated.mm == chosen.mm:
        return stated
    if stated is not None and (stated.per_seconds or stated.mm not in (1, 25.4)):
        feedback.warn(f"The rasters state their unit, '{text}', so RAIN_UNITS is not used.")
        return stated
    if text:
        feedback.warn(f"The rasters state the unit '{text}', but are read in {given}: RAIN_UNITS.")
    return chosen
