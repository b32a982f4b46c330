"""Rain from rasters: one file's time steps, in millimetres."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..core.dates import DAY
from ..core.errors import SoilingError, listed
from ..core.feedback import Feedback
from ..core.files import RasterFile
from ..core.messages import Message, Remedy
from ..core.quantities import unit_of
from ..geodesy.datasets import Subject, subjects
from ..geodesy.sampling import Raster
from .raster_units import RainUnit, mm_per, rain_unit
from .time_axis import TimeSteps, day_in, ground_band, time_steps
from .weather import power

_RAIN = re.compile(r"precip|rain|\b(tp|pr|prcp|ppt|rr|prate|prectot\w*)\b", re.IGNORECASE)
_TOTAL = re.compile(r"tp|pr|precip|precipitation|precipitationCal|PRECTOTCORR")
_PART = re.compile(r"convective|large.scale|error|count|_cnt|probab|quality|type", re.IGNORECASE)
_ALWAYS_MM = ("prism_ppt", "chirps")  # how these publishers' file names start
_IMERG = re.compile(r"3B-(DAY|HHR|MO).*3IMERG", re.IGNORECASE)
_IMERG_DAY_TOTAL = re.compile(r"3B-DAY.*\.total\.accum|\.1day(?!\.(liquid|ice|num))", re.IGNORECASE)
_IMERG_ENDS_A_DAY = re.compile(r"[-_]E235959", re.IGNORECASE)
_MONTHLY_MEANS = ("avgad", "avgas", "avgid", "avgua")  # as ECMWF's GRIB_stepType has them


class RainSteps(NamedTuple):
    """Time steps of rain, as their files store them."""

    name: str
    seconds: np.ndarray  # each step's time stamp, since 1970
    values: np.ndarray  # by site and step; in mm, or in mm a second if ``is_rate``
    is_rate: bool
    is_ecmwf_total: bool  # stamped at the end of the time over which it fell
    is_as_archived: bool  # ECMWF's own steps, and not someone's daily sums of them
    has_axis: bool  # False if the dates come from names
    from_power: bool


def rain_variable(file: RasterFile) -> RasterFile:
    """The variable of a file that says it is rain, or the file's only one if it says nothing."""
    held = subjects(file)
    if any(variable.path.upper().startswith("HDF5:") for variable in held):
        raise SoilingError(
            f"{file.name} is plain HDF5, whose cells GDAL cannot place on the map. Download daily "
            "rain as NetCDF or GeoTIFF: IMERG's are its .nc4 and its .total.accum.tif files."
        )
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
    if raster.dataset.tags(raster.band).get("GRIB_stepType") in _MONTHLY_MEANS:
        raise SoilingError(
            f"{raster.file.name} holds monthly means, which cannot show dry spells. Download "
            "daily or hourly rain."
        )
    steps = time_steps(raster, ground_band(raster))
    if steps is not None and np.isfinite(steps.seconds).all():
        return steps
    path = re.sub(r'^\w+:"(.*)":.*$', r"\1", raster.file.path)
    _check_imerg_window(Path(path).name)
    if raster.dataset.count == 1 and (day := day_in(path)) is not None:
        return TimeSteps([1], np.array([float(day * DAY)]))
    raise SoilingError(
        f"Cannot tell the day of {raster.file.name}. Give a NetCDF file whose time axis counts "
        "days or hours in the ordinary calendar; or put one date such as 20200131 in each daily "
        "file's name, or in the name of each of its bands."
    )


def _check_imerg_window(name: str) -> None:
    """The name of an IMERG GeoTIFF says how long its window is, and when that ends."""
    if not _IMERG.search(name) or not name.lower().endswith((".tif", ".tiff")):
        return
    if not _IMERG_DAY_TOTAL.search(name):
        raise SoilingError(
            f"By its name, {name} is not IMERG's total rain of one day. Choose its daily files "
            "that end in .total.accum.tif or .1day.tif."
        )
    if not _IMERG_ENDS_A_DAY.search(name):
        raise SoilingError(
            f"By its name, {name} holds 24 hours that do not end at midnight UTC, and so belongs "
            "to two days. Choose the files with E235959 in their names."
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
        is_as_archived=_is_as_archived(raster),
        has_axis=any(tag.startswith("NETCDF_DIM_") for tag in tags),
        from_power=power.is_its_rain(raster.subject.name),
    )


def _is_as_archived(raster: Raster) -> bool:
    """Whether a file comes straight from GRIB. Daily sums count days, or state a ``time_shift``."""
    tags = raster.dataset.tags()
    accumulated = raster.dataset.tags(raster.band).get("GRIB_stepType") == "accum"
    from_grib = accumulated or "grib_to_netcdf" in tags.get("NC_GLOBAL#history", "")
    by_day = any(
        tag.endswith("#time_shift") or text.startswith("days since") for tag, text in tags.items()
    )
    return from_grib and not by_day


def _publishers_unit(raster: Raster) -> str:
    """The unit of IMERG's GeoTIFFs, which only NASA's documentation states; else empty."""
    name, band = Path(raster.file.path).name, raster.dataset.bands[0]
    is_as_published = "int" in band.stored_as and band.scale == 1
    return "0.1 mm" if _IMERG.search(name) and is_as_published else ""


def _unit(raster: Raster, given: str, feedback: Feedback) -> RainUnit:
    """The stated unit. ``given`` overrides only mm or inch, which tools write by default."""
    name, text = raster.file.name, raster.subject.unit or _publishers_unit(raster)
    stated = rain_unit(text)
    if text and stated is None and (given == "auto" or re.search("month|year|pentad|dekad", text)):
        raise SoilingError(
            f"{name} is in '{text}', which is no unit of a day's or an hour's rain."
            + Remedy("Choose a file of daily rain, or set {RAIN_UNITS} if this one does hold it.")
        )
    if stated is not None and given == "auto":
        return stated
    evidence = "mm" if name.lower().startswith(_ALWAYS_MM) else name
    chosen = RainUnit(mm_per(unit_of(evidence, "RAIN_UNITS", given)))
    if stated is not None and stated.mm == chosen.mm:
        return stated
    if stated is not None and (stated.per_seconds or stated.mm not in map(mm_per, ("mm", "inch"))):
        feedback.warn(Message("The rasters' unit is '{}', so {RAIN_UNITS} is not used.", text))
        return stated
    if text:
        feedback.warn(
            f"The rasters state the unit '{text}', but are read in {given}."
            + Remedy("Check {RAIN_UNITS}.")
        )
    return chosen
