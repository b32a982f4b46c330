"""The assessment at every cell of a raster: the soiling map for choosing a site."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ..atlas.cells import covers
from ..core.cautions import Caution, note_warnings
from ..core.columns import column
from ..core.errors import SoilingError
from ..core.feedback import Feedback
from ..core.messages import Remedy, cause_of
from ..core.staging import staged
from ..core.threads import blocks
from ..estimation.evidence import MEASURED, MODEL_ONLY, NO_EVIDENCE, SIMILAR
from ..estimation.study import EstimationSettings
from ..geodesy.grid import Extent, Grid, plan_grid, write_raster
from ..geodesy.neighbours import Neighbours
from ..geodesy.positions import LONLAT, as_crs
from ..physical.local_rain import OFF_THE_ATLAS
from ..readers.outlines import land
from ..sites.targets import Targets
from ..variogram.forecast import Z90
from .assessor import Assessor
from .conditions import ConditionSources
from .measurements import Measurements, read_measurements

EVIDENCE_CODES = {MEASURED: 1, SIMILAR: 2, MODEL_ONLY: 3}
LOSS_BANDS = {
    "loss_pct": "%",
    "loss_low_pct": "%",
    "loss_high_pct": "%",
    "p90_loss_pct": "%",
    "evidence": ", ".join(f"{code} {word}" for word, code in EVIDENCE_CODES.items()),
    "nearest_km": "km",
}
_SHORE_DEG = 0.04  # about 4 km, by which the bundled coast may cut off real land
_CANDIDATES_MARGIN_KM = 50
_CELLS_AT_ONCE = 8192  # each may bring an atlas cell of its own, with 11 kB of dry spells
_UNVALIDATED = "The figure is that of the physical model, which is unvalidated there."
_EXTRAPOLATED = "Rain or air lies outside the measured sites' range, so the figure is extrapolated."


@dataclass(frozen=True)
class MappedAssessment:
    """What a map rests on, and the positions of any candidates, for its caption and its key."""

    measured: Measurements
    candidates: np.ndarray | None
    has_own_conditions: bool


def map_assessment(
    layer: gpd.GeoDataFrame | None,
    path: str | Path,
    settings: EstimationSettings,
    sources: ConditionSources,
    *,
    bands: Mapping[str, str] = LOSS_BANDS,
    add_nrel: bool = False,
    rate_field: str | None = None,
    washes_field: str | None = None,
    candidates: gpd.GeoDataFrame | None = None,
    cell_km: float | None = None,
    extent: Extent | None = None,
    crs: Any = None,
    mask: gpd.GeoDataFrame | None = None,
    feedback: Feedback,
) -> MappedAssessment:
    """Write what ``assess`` gives at the centre of each cell on land.

    ``bands`` are the names of some of ``_Cells``' figures, with their units. The map covers
    ``extent``, else ``mask``, else the ``candidates``, else the measured sites in ``layer``.
    """
    if extent is None and mask is None and candidates is None and layer is None:
        raise SoilingError(
            "There is no area to map." + Remedy("Give an {EXTENT}, or polygons as {MASK}.")
        )
    if layer is not None and sources.rain.join_field and sources.rain.weather is not None:
        column(layer, sources.rain.join_field)
    sources = sources.opened(feedback)
    measured = read_measurements(
        layer,
        settings,
        sources,
        feedback.part(0, 0.05),
        rate_field=rate_field,
        washes_field=washes_field,
        add_nrel=add_nrel,
    )
    is_given = measured.about.layer_row.to_numpy() >= 0
    if not is_given.any():
        raise SoilingError(
            "None of the measured sites can be used." + Remedy("Clear {INPUT} to map NREL's.")
        )
    for warning in note_warnings(
        measured.sites.ids[measured.is_own], measured.about.remark[measured.is_own]
    ):
        feedback.warn(warning)
    marked = None if candidates is None else _positions_of(candidates, feedback)
    covered = measured.sites.lonlat[is_given] if marked is None else marked
    margin_km = None if marked is None else _CANDIDATES_MARGIN_KM
    grid = plan_grid(as_crs(crs or LONLAT), covered, margin_km, cell_km, extent, mask)
    assessor = Assessor(measured, settings, feedback.part(0.05, 0.1))
    mapper = _Mapper(assessor, sources, grid, feedback)
    with staged() as staging:
        file = staging.path_for(path)
        write_raster(file, grid, bands, lambda at: mapper.values(bands, at), feedback.part(0.1, 1))
        mapper.report()
    return MappedAssessment(measured, marked, sources.has_rain_or_air)


def _positions_of(candidates: gpd.GeoDataFrame, feedback: Feedback) -> np.ndarray:
    lonlat = Targets(candidates, feedback, "candidates").lonlat
    if not len(lonlat):
        raise SoilingError("No candidate site has a position. Check any filter or selection.")
    return lonlat


class _Mapper:
    """Assesses a map's cells a block at a time, and sums the area that each warning concerns."""

    def __init__(
        self, assessor: Assessor, sources: ConditionSources, grid: Grid, feedback: Feedback
    ) -> None:
        self.assessor, self.sources = assessor, sources
        self._grid, self._feedback = grid, feedback
        self.spots, _ = assessor.measured.sites.merged()
        self.index = Neighbours(self.spots.lonlat)
        self._land = land()
        self._mapped_area, self._has_gaps = 0.0, False
        self._concerned_area: defaultdict[str, float] = defaultdict(float)

    def values(self, bands: Mapping[str, str], lonlat: np.ndarray) -> np.ndarray:
        """By band and position; NaN where there is no figure."""
        values = np.full((len(bands), len(lonlat)), np.nan)
        on_land = np.flatnonzero(self._is_land(lonlat))
        quiet = self._feedback.muted()
        for block in quiet.each(blocks(len(on_land), _CELLS_AT_ONCE)):
            rows = on_land[block]
            cells = _Cells(self, Targets.at(lonlat[rows], quiet))
            figures = [getattr(cells, name) for name in bands]
            values[:, rows] = np.where(cells.has_figure, figures, np.nan)
            self._tally(cells, latitudes=lonlat[rows, 1])
        return values

    def report(self) -> None:
        """Warn of what concerns the map, and refuse one that is empty."""
        if not self._mapped_area:
            raise SoilingError(
                "No cell of the map lies on land between 60° S and 70° N."
                + Remedy("Check the area and its CRS, or lower {CELL_KM}.")
            )
        for warning, area in self._concerned_area.items():
            if area:
                share = _in_words(area / self._mapped_area)
                self._feedback.warn(f"On {share} of the mapped land: {warning}")
        if self._has_gaps:
            self._feedback.warn(f"Some land has no figure: {OFF_THE_ATLAS}.")

    def _tally(self, cells: _Cells, latitudes: np.ndarray) -> None:
        widths = np.cos(np.radians(latitudes)) if self._grid.crs.is_geographic else 1.0
        areas = cells.has_figure * widths
        self._mapped_area += areas.sum()
        self._has_gaps |= not cells.has_figure.all()
        for caution in cells.cautions():
            self._concerned_area[cause_of(caution.message)] += (areas * caution.concerned).sum()

    def _is_land(self, lonlat: np.ndarray) -> np.ndarray:
        is_land = shapely.intersects_xy(self._land, lonlat)
        inshore = np.flatnonzero(~is_land & covers(lonlat))
        is_land[inshore] = shapely.dwithin(self._land, shapely.points(lonlat[inshore]), _SHORE_DEG)
        return is_land


class _Cells:
    """The figures of some cells, by their bands' names. Each is worked out only if it is wanted."""

    def __init__(self, mapper: _Mapper, cells: Targets) -> None:
        self._mapper, self._lonlat = mapper, cells.lonlat
        corrected = mapper.assessor.corrected
        conditions, self._rain = mapper.sources.for_layer(cells.layer).with_rain_at(cells)
        self._forecast = corrected.forecast(cells.lonlat, conditions, cells.feedback)
        self._basis = corrected.basis(cells.lonlat, conditions)
        self.has_figure = (self._basis.evidence != NO_EVIDENCE).to_numpy()
        self.evidence = self._basis.evidence.map(EVIDENCE_CODES).to_numpy(float)
        self.estimate_pct = self._forecast.estimate
        self.low_pct, self.high_pct = self._forecast.interval()
        self.loss_pct = 100 - self.estimate_pct
        self.loss_low_pct, self.loss_high_pct = 100 - self.high_pct, 100 - self.low_pct
        self.p90_loss_pct = 100 - self._forecast.quantile(-Z90)

    def cautions(self) -> Iterator[Caution]:
        yield Caution(self.evidence == EVIDENCE_CODES[MODEL_ONLY], _UNVALIDATED)
        yield from self._rain.cautions()
        yield Caution(self._basis.extrapolated.to_numpy(), _EXTRAPOLATED)

    @property
    def rmse_pct(self) -> np.ndarray:
        return self._forecast.rmse

    @property
    def nearest_km(self) -> np.ndarray:
        return self._nearest[1]

    @property
    def nearest_row(self) -> np.ndarray:
        """Of the user's layer, from 1."""
        layer_rows = self._mapper.assessor.measured.about.layer_row.to_numpy()
        return layer_rows[self._mapper.spots.rows][self._nearest[0]] + 1

    @property
    def in_range(self) -> np.ndarray:
        return self.nearest_km <= self._mapper.assessor.model.practical_range_km

    @cached_property
    def _nearest(self) -> tuple[np.ndarray, np.ndarray]:
        return self._mapper.index.nearest(self._lonlat)


def _in_words(share: float) -> str:
    """A share of the whole, rounded down.

    >>> [_in_words(share) for share in (0.002, 0.345, 0.999, 1)]
    ['under 1%', '34%', '99%', 'all']
    """
    percent = int(100 * share)
    return {0: "under 1%", 100: "all"}.get(percent, f"{percent}%")
