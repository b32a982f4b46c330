"""Uncertainty buffers: rings round each site, cut to where that site is the nearest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ..core.errors import SoilingError, check_limit, counted
from ..core.feedback import LOGGED, Feedback
from ..core.options import FIELD, UNITS
from ..geodesy.outlines import circles, nearest_areas
from ..geodesy.plane import Plane, only_polygons
from ..geodesy.positions import LONLAT
from ..variogram.analysis import Variogram
from ..variogram.choice import ModelChoice
from ..variogram.options import PRESET, SLOPE, TRANSFORM
from .borrowing import Borrowing
from .radii import level_radii, reach_km, step_radii
from .source import map_borrowing

MOST_RINGS = 1_000_000
_NO_SITE = -1


class Piece(NamedTuple):
    site: int
    inner_km: float
    outer_km: float
    shape: Any


def uncertainty_buffers(
    sites: gpd.GeoDataFrame,
    field: str = FIELD.default,
    *,
    units: str = UNITS.default,
    id_field: str | None = None,
    variogram: Variogram | str | Path | None = None,
    preset: str = PRESET.default,
    slope: float = SLOPE.default,
    transform: str = TRANSFORM.default,
    step_km: float | None = None,
    max_km: float | None = None,
    rmse_levels: Sequence[float] | None = None,
    dissolve: bool = False,
    mask: gpd.GeoDataFrame | None = None,
    beyond: bool = False,
    feedback: Feedback = LOGGED,
) -> gpd.GeoDataFrame:
    """Polygons that say, for any spot, whose value applies and how wrong it may be.

    The model is ``variogram``, a ``preset``, or else the one that ``estimate`` fits to the sites,
    whose errors grow with the borrowed loss unless ``transform`` is ``none``. Rings break every
    ``step_km``, or where the error reaches ``rmse_levels`` (points), out to ``max_km`` (by
    default the practical range). Their errors are those of the outer edge. ``beyond`` adds the
    rest of ``mask``, as one polygon with no site.

    >>> from soiling_qgis import nrel_sites
    >>> rings = uncertainty_buffers(nrel_sites("CA")[:1], preset="california2023", step_km=25)
    >>> rings.outer_km.round(1).tolist()
    [25.0, 50.0, 58.5]
    """
    if beyond and mask is None:
        raise SoilingError("BEYOND adds the rest of a mask, but there is no MASK. Give one.")
    choice = ModelChoice(variogram, transform=transform)
    fitting = feedback.part(0, 0.1)
    borrowing = map_borrowing(sites, field, units, id_field, choice, preset, slope, fitting)
    lonlat, total = borrowing.spots.lonlat, borrowing.counts.sum()
    if len(lonlat) < total:
        feedback.info(f"{total:,} sites at {counted(len(lonlat), 'spot')}: coincident ones merge.")
    reach = reach_km(borrowing.model, max_km, beyond, feedback)
    if rmse_levels:
        radii = level_radii(borrowing, rmse_levels, reach, dissolve, feedback)
    else:
        radii = [step_radii(step_km, reach)] * len(lonlat)
    check_limit("rings", sum(map(len, radii)), MOST_RINGS, "Raise STEP_KM, or make a raster.")
    plane, drawing = Plane.of(sites), feedback.part(0.1, 0.9)
    if dissolve:
        pieces = list(_bands(lonlat, radii[0], plane, drawing))
    else:
        pieces = list(_rings(lonlat, radii, plane, drawing))
    if mask is not None:
        pieces = _masked(pieces, mask, lonlat, reach, plane, beyond, feedback.part(0.9, 1))
    return _table(pieces, borrowing)


def _rings(
    lonlat: np.ndarray, radii: list[np.ndarray], plane: Plane, feedback: Feedback
) -> Iterator[Piece]:
    outlines = nearest_areas(lonlat, radii[0][-1])
    for site, outline in zip(feedback.each(range(len(lonlat))), outlines):
        cell, inner = None if outline is None else plane.polygon(outline), None
        edges = np.r_[0, radii[site]]
        for ring, circle in enumerate(circles(lonlat[site], radii[site])):
            feedback.check()
            disc = plane.polygon(circle)
            shape = disc if inner is None else disc.difference(inner)
            shape = only_polygons(shape if cell is None else shape.intersection(cell))
            if shape.is_empty:
                break
            yield Piece(site, edges[ring], edges[ring + 1], shape)
            inner = disc


def _bands(
    lonlat: np.ndarray, radii: np.ndarray, plane: Plane, feedback: Feedback
) -> Iterator[Piece]:
    inner, inner_km = shapely.Polygon(), 0.0
    for radius in feedback.each(radii.tolist()):
        outer = _within(lonlat, radius, plane, feedback)
        if not (band := only_polygons(outer.difference(inner))).is_empty:
            yield Piece(_NO_SITE, inner_km, radius, band)
        inner, inner_km = outer, radius


def _within(lonlat: np.ndarray, km: float, plane: Plane, feedback: Feedback) -> Any:
    """The area within ``km`` of any site. Halving keeps each union short, for cancelling."""
    feedback.check()
    if len(lonlat) <= 32:
        return shapely.union_all(
            [plane.polygon(circles(spot, np.array([km]))[0]) for spot in lonlat]
        )
    halves = np.array_split(lonlat[lonlat[:, np.ptp(lonlat, axis=0).argmax()].argsort()], 2)
    return shapely.union(*(_within(half, km, plane, feedback) for half in halves))


def _masked(
    pieces: list[Piece],
    mask: gpd.GeoDataFrame,
    lonlat: np.ndarray,
    reach: float,
    plane: Plane,
    beyond: bool,
    feedback: Feedback,
) -> list[Piece]:
    # A mask of the world would not fit a local CRS, so only its part near the sites is moved.
    near = None if beyond else _within(lonlat, 1.1 * reach, Plane(CRS(LONLAT)), feedback)
    area = plane.area(mask, "mask", near)
    shapely.prepare(area)
    clipped = [
        piece
        if area.contains(piece.shape)
        else piece._replace(shape=only_polygons(piece.shape.intersection(area)))
        for piece in feedback.each(pieces)
        if area.intersects(piece.shape)
    ]
    if beyond:
        covered = shapely.union_all([p.shape for p in pieces if p.outer_km > 0.99 * reach])
        inside = _within(lonlat, 0.999 * reach, plane, feedback)
        rest = area.difference(inside).difference(covered)
        clipped.append(Piece(_NO_SITE, reach, np.inf, only_polygons(rest)))
    kept = [piece for piece in clipped if not piece.shape.is_empty]
    if not kept:
        raise SoilingError("The mask does not reach any ring. Check its CRS, or raise MAX_KM.")
    return kept


def _table(pieces: list[Piece], borrowing: Borrowing) -> gpd.GeoDataFrame:
    """A polygon with no site has no value and no interval, and the typical error of all sites."""
    site, inner, outer = (np.array(values) for values in list(zip(*pieces))[:3])
    spots, has_site = borrowing.spots, site != _NO_SITE
    about = {
        "site_id": spots.ids,
        "ratio_pct": spots.values,
        "site_count": pd.array(borrowing.counts),
    }
    table = pd.DataFrame(about).reindex(site).reset_index(drop=True)
    forecast = borrowing.forecast(site, outer)
    rmse, half_width = forecast.rmse, forecast.half_width95()
    rmse[~has_site], half_width[~has_site] = borrowing.typical_errors(outer[~has_site])
    low, high = forecast.interval()
    table = table.assign(
        inner_km=inner,
        outer_km=np.where(np.isinf(outer), np.nan, outer),
        semivariance=np.round(rmse**2 / 2, 12),
        rmse_pct=rmse,
        ci95_pct=half_width,
        in_range=outer <= borrowing.model.practical_range_km,
        low_pct=np.where(has_site, low, np.nan),
        high_pct=np.where(has_site, high, np.nan),
    )
    return gpd.GeoDataFrame(table, geometry=[piece.shape for piece in pieces], crs=spots.crs)
