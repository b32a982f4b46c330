"""Telling whether a raster holds PM2.5, and in which unit."""

from __future__ import annotations

import re

from ..core.errors import SoilingError, listed
from ..core.feedback import Feedback
from ..core.files import RasterFile
from ..core.messages import Remedy
from ..geodesy.datasets import Subject, subjects
from ..geodesy.sampling import Raster
from .raster_units import micrograms_per_m3
from .time_axis import TimeSteps, ground_band, time_steps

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
