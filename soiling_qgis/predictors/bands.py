"""Which band of a class raster to read."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

from ..core.errors import listed
from ..core.feedback import Feedback
from ..core.files import RasterFile
from ..core.messages import Remedy
from ..geodesy.sampling import Raster, open_raster
from . import options


@contextmanager
def open_class_band(
    file: RasterFile,
    band: int | None,
    usual_names: list[str],
    feedback: Feedback,
    *,
    can_choose: bool = True,
) -> Iterator[Raster]:
    """The band ``band``; else the only one whose name fits a pattern; else the first.

    ``usual_names`` are patterns, the best first. A user who ``can_choose`` has the parameter BAND.
    """
    if options.CLASS_BAND.check(band) is None:
        with open_raster(file) as raster:
            band = _usual_band(
                raster.dataset.descriptions, usual_names, file.name, feedback, can_choose
            )
    with open_raster(file, band or 1) as raster:
        yield raster


def _usual_band(
    names: list[str], patterns: list[str], file_name: str, feedback: Feedback, can_choose: bool
) -> int:
    if len(names) == 1:
        return 1
    for pattern in patterns:
        fitting = [band for band, name in enumerate(names, 1) if re.search(pattern, name, re.I)]
        if len(fitting) == 1:
            (band,) = fitting
            feedback.info(f"Reading band {band} of {file_name}, '{names[band - 1]}'.")
            return band
    named = f" ({listed(names, 10)})" if all(names) else ""
    remedy = (
        Remedy("Set {BAND} to choose.")
        if can_choose
        else "Save the right one as a raster of its own."
    )
    feedback.warn(f"{file_name} has {len(names):,} bands{named}; the first is read. " + remedy)
    return 1
