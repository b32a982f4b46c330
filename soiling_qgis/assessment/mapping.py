"""The assessment at every cell of a raster: the soiling map for choosing a site."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np

from ..core.columns import column
from ..core.errors import SoilingError, counted
from ..core.feedback import Feedback
from ..core.notes import note_warnings
from ..estimation.estimates import BANDS
from ..estimation.evidence import MODEL_ONLY, NO_EVIDENCE
from ..estimation.study import EstimationSettings
from ..geodesy.grid import Extent, plan_grid, write_raster
from ..geodesy.neighbours import Neighbours
from ..geodesy.positions import as_crs
from ..physical.rain import OFF_THE_ATLAS
from ..sites.targets import Targets
from .assessor import Assessor
from .conditions import ConditionSources
from .measurements import read_measurements

_UNVALIDATED = "The figure is that of the physical model, which is unvalidated there."
_EXTRAPOLATED = "Rain or air lies outside the measured sites' range, so the figure is extrapolated."
_NO_FIGURE = f"There is no figure: {OFF_THE_ATLAS}."


def map_assessment(
    layer: gpd.GeoDataFrame,
    path: str | Path,
    settings: EstimationSettings,
    sources: ConditionSources,
    *,
    cell_km: float | None = None,
    extent: Extent | None = None,
    crs: Any = None,
    mask: gpd.GeoDataFrame | None = None,
    feedback: Feedback,
) -> None:
    """Write what ``assess`` gives at each cell's centre, in the bands of ``interpolate``."""
    if sources.rain.join_field and sources.rain.weather is not None:
        column(layer, sources.rain.join_field)
    sources = sources.opened(feedback)
    measured = read_measurements(layer, settings, sources, feedback.part(0, 0.05))
    if (measured.about.layer_row < 0).any():
        raise SoilingError("None of the measured sites can be used. Clear INPUT to map NREL's.")
    for warning in note_warnings(measured.sites.ids, measured.about.remark):
        feedback.warn(warning)
    grid = plan_grid(as_crs(crs or layer.crs), measured.sites.lonlat, None, cell_km, extent, mask)
    assessor = Assessor(measured, settings, feedback.part(0.05, 0.1))
    spots, _ = measured.sites.merged()
    index, layer_rows = Neighbours(spots.lonlat), measured.about.layer_row.to_numpy()[spots.rows]
    counts: Counter[str] = Counter()  # of the cells that each warning concerns

    def bands(lonlat: np.ndarray) -> np.ndarray:
        cells = Targets.at(lonlat, feedback.muted())
        conditions, rain = sources.for_layer(cells.layer).with_rain_at(cells)
        answers = assessor.corrected.answers(lonlat, conditions, feedback.muted())
        nearest, km = index.nearest(lonlat)
        answers["nearest_km"], answers["nearest_row"] = km, layer_rows[nearest] + 1
        answers["in_range"] = km <= assessor.model.practical_range_km
        counts[_UNVALIDATED] += int((answers.evidence == MODEL_ONLY).sum())
        counts[_EXTRAPOLATED] += int(answers.extrapolated.sum())
        counts[_NO_FIGURE] += int((answers.evidence == NO_EVIDENCE).sum())
        for caution in rain.cautions():
            counts[caution.text] += int(caution.concerned.sum())
        return answers[list(BANDS)].to_numpy(float).T

    write_raster(path, grid, BANDS, bands, feedback.part(0.1, 1))
    for warning, count in counts.items():
        if count:
            feedback.warn(f"At {counted(count, 'cell')}: {warning}")
