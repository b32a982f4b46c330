"""The map of the candidates, and of the measured sites round them."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...assessment.corrected_model import SIMILAR_KM
from ...assessment.result import Assessment
from ...estimation.evidence import SUPPORTED
from ...geodesy.ellipsoid import geodesic_km
from ..figures import literal
from ..maps import Map
from ..scales import loss_classes
from .summary import FEW, go_by_numbers

_MOST_LABELS, _LOCAL = 20, 20
# A map of one spot reaches far enough to show a coast, by which a reader can place it.
_ONE_SPOT_KM, _LOCATOR_KM, _MARGIN_KM = 10, 800, 300
_OFFSETS = [(x, y) for y in (7, -7, 0, 15, -15) for x in (6, -6)]  # of a name, in points
_ABOVE_THE_SCALE = (0, 0.12, 1, 0.88)
_NO_FIGURE_GREY = (0.8, 0.8, 0.8, 1)


def site_map(assessment: Assessment, table: pd.DataFrame, height: float, axes: Any = None) -> Any:
    """The figure, from the table of ``answers``. Given ``axes``, it draws on those."""
    table = table[np.isfinite(assessment.lonlat[:, 0])]
    lonlat = assessment.lonlat[table.index]
    labelled = table.head(_MOST_LABELS)
    # Measured sites that are out of reach would only shrink the map.
    around = []
    for row in labelled.index[labelled.evidence.isin(SUPPORTED)]:
        nearest, km = assessment.nearest(row, _LOCAL)
        around.append(assessment.sites.lonlat[nearest[km <= SIMILAR_KM]])
    places = np.vstack([lonlat, *around])
    is_one_spot = geodesic_km(places[0], places).max() < _ONE_SPOT_KM
    margin_km = _LOCATOR_KM if is_one_spot else 0 if around else _MARGIN_KM
    drawing = Map(places, margin_km=margin_km, height=height, axes=axes)
    _draw_sites(drawing, assessment, table, with_measured=bool(around))
    if len(assessment.table) > 1 or not go_by_numbers(assessment):  # a lone site has no number
        _label(drawing, labelled.label, lonlat)
    legend = drawing.axes.legend(loc="best", bbox_to_anchor=_ABOVE_THE_SCALE, fontsize=8)
    legend.set_in_layout(False)  # it lies inside the map, and its place is slow to find
    return drawing.figure


def _draw_sites(
    drawing: Map, assessment: Assessment, table: pd.DataFrame, *, with_measured: bool
) -> None:
    scale = drawing.colours(loss_classes(), "Soiling loss (%)")
    edge = {"edgecolors": "black", "linewidths": 0.5}
    measured = assessment.sites
    label = "Measured" if with_measured else None
    drawing.points(measured.lonlat, c=100 - measured.values, s=18, label=label, **edge, **scale)

    losses = table.loss_pct.to_numpy(float)
    classes = scale["norm"](np.nan_to_num(losses))
    colours = scale["cmap"](classes)
    colours[np.isnan(losses)] = _NO_FIGURE_GREY
    size = 70 if len(table) <= FEW else 35
    lonlat = assessment.lonlat[table.index]
    drawing.points(lonlat, c=colours, s=size, marker="D", label="Candidate", **edge)


def _label(drawing: Map, names: pd.Series, lonlat: np.ndarray) -> None:
    """Put each name beside its site, on the first side where it covers no other name."""
    axes = drawing.axes
    if len(names) > 1:
        drawing.figure.draw_without_rendering()  # which settles the layout
    frame = axes.get_window_extent()
    taken: list[Any] = []
    backing = {"fc": "white", "ec": "none", "alpha": 0.75, "pad": 0.5}
    for name, xy in zip(names, drawing.project(lonlat)):
        label = axes.annotate(
            literal(name), xy, (0, 0), textcoords="offset points", size=8, bbox=backing
        )
        label.set(in_layout=False, zorder=6, va="center")
        for offset in [*_OFFSETS, _OFFSETS[0]]:
            label.xyann = offset
            label.set_horizontalalignment("left" if offset[0] > 0 else "right")
            box = label.get_window_extent()
            if frame.x0 <= box.x0 and box.x1 <= frame.x1 and not box.count_overlaps(taken):
                break
        taken.append(box)
