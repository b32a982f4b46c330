"""What rasters state of their units, in many spellings, and whether one holds PM2.5."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from ..core.columns import key
from ..core.dates import DAY
from ..core.errors import SoilingError, listed
from ..core.feedback import Feedback
from ..core.files import RasterFile
from ..core.messages import Remedy
from ..core.quantities import stated_unit, to_si, without_unit
from ..geodesy.datasets import Subject, subjects
from ..geodesy.sampling import Raster
from .time_axis import TimeSteps, ground_band, time_steps

_MICROGRAMS = {"ng": 1e-3, "ug": 1.0, "microgram": 1.0, "mg": 1e3, "g": 1e6, "kg": 1e9}
# Depths that only grids state, in mm. A kilogram of water on a square metre is 1 mm.
_GRID_DEPTHS = {"kgm-2": 1.0, "cm": 10.0, "meter": 1e3, "metre": 1e3, "mofwaterequivalent": 1e3}
_PER_SECONDS = {"s": 1, "sec": 1, "h": 3600, "hr": 3600, "hour": 3600, "d": DAY, "day": DAY}

_PM25 = re.compile(r"pm[\W_]*2[\W_p]*5|2\.5 ?[uµμ]m|fine particul", re.IGNORECASE)
_PART_OF_IT = re.compile(
    r"(?<!including )(?<!with )dust(?! included)|salt|carbon|sul(f|ph)ate|nitrate|ammoni|organic"
    r"|wildfire|sigma|uncertain|error|column",
    re.IGNORECASE,
)
_SOMETHING_ELSE = re.compile(
    r"(?<![a-z])(pm[\W_]*10?|tsp|no2|so2|o3|ozone|aod\d*|t2m|temperature|precip\w*|rain|elevation)"
    r"(?![a-z\d])",
    re.IGNORECASE,
)
_ANY_CONCENTRATION = re.compile(r"(annual |mean |mass |surface )*concentration", re.IGNORECASE)
_REMEDY = Remedy(
    "Set {PM_RASTER} to a raster of PM2.5 near the ground, such as ACAG's annual mean."
)


class RainUnit(NamedTuple):
    mm: float
    per_seconds: float | None = None  # of a rate; None for the total of a time step


def micrograms_per_m3(unit: str) -> float | None:
    r"""The factor to µg/m³; None if the unit is no concentration by mass.

    >>> [micrograms_per_m3(unit) for unit in ("kg m**-3", r"[\mug/m^3]", "µg/m³", "kg kg-1")]
    [1000000000.0, 1.0, 1.0, None]
    """
    match = re.fullmatch(r"(\w+?)s?(?:/m3|m-3|/cubicmet(?:er|re))", _bare(unit))
    return _MICROGRAMS.get(match[1]) if match else None


def rain_unit(unit: str) -> RainUnit | None:
    """None if the unit is no depth of water, nor one per second, hour or day.

    >>> rain_unit("m"), rain_unit("kg m-2 s-1")
    (RainUnit(mm=1000.0, per_seconds=None), RainUnit(mm=1.0, per_seconds=1))
    """
    times = "|".join(_PER_SECONDS)
    match = re.fullmatch(f"(.+?)(?:/({times})|({times})-1)?", _bare(unit))
    if match is None:
        return None
    depth, per_seconds = match[1], _PER_SECONDS.get(match[2] or match[3])
    if depth in _GRID_DEPTHS:
        return RainUnit(_GRID_DEPTHS[depth], per_seconds)
    word = stated_unit(depth, "RAIN_UNITS")
    if word is None or without_unit(key(depth), "RAIN_UNITS"):
        return None
    return RainUnit(mm_per(word), per_seconds)


def mm_per(unit: str) -> float:
    """The millimetres in one of RAIN_UNITS."""
    return float(to_si(np.ones(1), "RAIN_UNITS", unit)[0])


def _bare(unit: str) -> str:
    """A unit without spaces, brackets and marks of powers."""
    text = unicodedata.normalize("NFKC", unit).lower()
    for written, plain in ("\\mu", "u"), ("μ", "u"), ("−", "-"), (" per ", "/"):
        text = text.replace(written, plain)
    return re.sub(r"[\s\[\](){}^*·_$]|(?<!0)\.", "", text)


def pm25_variable(file: RasterFile) -> RasterFile:
    """The only variable of a file, or the one that says it is PM2.5."""
    subject_by_variable = subjects(file)
    chosen = [
        variable
        for variable, subject in subject_by_variable.items()
        if len(subject_by_variable) == 1 or _is_pm25(str(subject))
    ]
    if len(chosen) != 1:
        held = listed(subject_by_variable.values()) or "no raster"
        raise SoilingError(
            f"{file.name} holds {held}, and no single variable says that it is PM2.5."
            + Remedy("Add the right one to the project, and set {PM_RASTER} to it.")
        )
    return chosen[0]


def pm25_steps(raster: Raster, feedback: Feedback) -> TimeSteps | int:
    """The time steps, or else the one band, with PM2.5. A raster of something else is refused."""
    steps = time_steps(raster, ground_band(raster))
    names = raster.dataset.descriptions
    named = [band for band, name in enumerate(names, 1) if _is_pm25(name)]
    if steps is None and len(names) > 1 and len(named) != 1:
        raise SoilingError(
            f"{raster.file.name} has {len(names):,} bands, which state neither their times nor "
            "which one is PM2.5. " + _REMEDY
        )
    band = steps.bands[0] if steps else named[0] if named else 1
    _check_subject(raster.subject, names[band - 1], raster.file.name, feedback)
    return steps or band


def to_micrograms(subject: Subject, name: str, feedback: Feedback) -> float:
    """The factor from the stated unit to µg/m³."""
    if not subject.unit:
        feedback.warn(f"{name} states no unit; taken as µg/m³.")
        return 1.0
    factor = micrograms_per_m3(subject.unit)
    if factor is None:
        raise SoilingError(f"{name} is in '{subject.unit}', which is no mass per m³. " + _REMEDY)
    if factor != 1:
        feedback.info(f"Converting {name} from {subject.unit} to µg/m³.")
    return factor


def _is_pm25(text: str) -> bool:
    return bool(_PM25.search(text)) and not _PART_OF_IT.search(text)


def _check_subject(subject: Subject, band_name: str, name: str, feedback: Feedback) -> None:
    """The metadata decide; where they say nothing, the layer's name does."""
    stated = f"{subject} {band_name}".strip()
    if _is_pm25(stated):
        return
    described = subject.description and not _ANY_CONCENTRATION.fullmatch(subject.description)
    if described or _PM25.search(stated) or _SOMETHING_ELSE.search(stated):
        raise SoilingError(f"{name} holds {stated}, and not the whole of PM2.5. " + _REMEDY)
    if _PM25.search(name):
        return
    if other := _SOMETHING_ELSE.search(name):
        raise SoilingError(f"By its name, {name} holds {other[1]} and not PM2.5. " + _REMEDY)
    feedback.warn(f"{name} does not say what it holds; taken as PM2.5.")
