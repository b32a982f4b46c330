"""The class of a site: the one under its point, or the commonest inside its boundary."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from ..core.errors import counted, listed
from ..core.feedback import Feedback
from ..core.files import RasterFile
from ..core.messages import Remedy
from ..geodesy.sampling import Raster, open_raster
from ..geodesy.zones import Zones
from ..sites.targets import Targets
from . import options

Kind = TypeVar("Kind")
_WELL_COVERED = 0.5  # of a boundary
_SAMPLED_SITES, _SAMPLED_CELLS = 6, 400


def classes_in_raster(
    raster: Raster, targets: Targets, class_of: Callable[[float], Kind | None], feedback: Feedback
) -> list[Kind | None]:
    """Each site's class. ``class_of`` gives a pixel value's, or None if it has none.

    Inside a boundary, cells without a class are left out, and a tie goes to the lowest value.
    """
    boundaries = targets.boundaries()
    pixels = raster.codes_at(targets.lonlat, feedback.part(0, 0.1 if boundaries else 1))
    site_classes = [None if np.isnan(pixel) else class_of(pixel) for pixel in pixels]
    poorly_covered = 0
    for site, boundary in feedback.part(0.1, 1).each(boundaries.items()):
        pairs = ((class_of(code), share) for code, share in raster.shares_inside(boundary).items())
        classed = [(kind, share) for kind, share in pairs if kind is not None]
        if classed:
            site_classes[site] = _largest(classed)
            poorly_covered += sum(share for _, share in classed) < _WELL_COVERED
    _say_how(len(boundaries), feedback)
    if poorly_covered:
        feedback.warn(
            f"The raster has a class for under half the area of {counted(poorly_covered, 'site')}; "
            "the commonest in that part counts."
        )
    return site_classes


def classes_in_zones(
    zones: Zones,
    classes: Sequence[Kind | None],
    ranks: np.ndarray,
    targets: Targets,
    outside: Kind | None = None,
) -> list[Kind | None]:
    """Each site's class, given each zone's. Where zones overlap, the lowest rank counts.

    The land ``outside`` all zones competes with them for a boundary, so that a zone which only
    grazes a plant does not class it.
    """
    site_classes = [outside] * len(targets)
    sites, rows = zones.rows_at(targets.lonlat)
    for hit in np.argsort(-ranks[rows]):
        site_classes[sites[hit]] = classes[rows[hit]]
    boundaries = targets.boundaries()
    for site, boundary in targets.feedback.each(boundaries.items()):
        if shares := zones.shares_of(boundary, ranks):
            inside = [(classes[row], share) for row, share in shares.items()]
            site_classes[site] = _largest([*inside, (outside, 1 - sum(shares.values()))])
    _say_how(len(boundaries), targets.feedback)
    return site_classes


def codes_seen(raster: Raster, lonlat: np.ndarray) -> set[float]:
    """The pixel values at the sites, round a few of them, and at the raster's centre."""
    pixels = raster.codes_at(lonlat)
    on_raster = np.unique(lonlat[np.isfinite(pixels)], axis=0)  # whatever the sites' order
    middle = np.array(raster.dataset.shape[::-1]) / 2
    centres = [*raster.cells(on_raster[:_SAMPLED_SITES]), middle]
    windows = (raster.window(cell - _SAMPLED_CELLS, cell + _SAMPLED_CELLS) for cell in centres)
    seen = np.unique(np.concatenate([pixels, *(window.ravel() for window in windows)]))
    return set(seen[np.isfinite(seen)])


def _largest(shares: Iterable[tuple[Kind, float]]) -> Kind:
    """The class with the largest total; of equals, the first."""
    totals: dict[Kind, float] = defaultdict(float)
    for kind, share in shares:
        totals[kind] += share
    return max(totals, key=lambda kind: round(totals[kind], 6))


def _say_how(boundaries: int, feedback: Feedback) -> None:
    if boundaries:
        count = counted(boundaries, "boundary", "boundaries")
        feedback.info(f"Taking the commonest class inside {count}.")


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
