"""Uncertainty buffers: rings round each site, cut to where that site is the nearest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ..core.errors import SoilingError, check_limit, check_positive, counted, listed
from ..core.feedback import LOGGED, Feedback
from ..core.rounding import round_step
from ..geodesy.outlines import circles, nearest_areas
from ..geodesy.plane import Plane, only_polygons
from ..geodesy.positions import LONLAT
from ..sites import Sites, measured_sites
from ..variogram import PAPER_SLOPE
from ..variogram.analysis import Variogram
from ..variogram.models import Z95, Model
from .source import map_model

MOST_RINGS = 1_000_000
FARTHEST_KM = 3000  # the edges between sites stay within 0.2% up to here
_RINGS = 10
_NO_SITE = -1
Piece = tuple[int, int, Any]  # site, ring, shape


def uncertainty_buffers(
    sites: gpd.GeoDataFrame,
    field: str = "ratio_pct",
    *,
    units: str = "auto",
    id_field: str | None = None,
    variogram: Variogram | str | Path | None = None,
    preset: str = "none",
    slope: float = PAPER_SLOPE,
    step_km: float | None = None,
    max_km: float | None = None,
    rmse_levels: Sequence[float] | None = None,
    dissolve: bool = False,
    mask: gpd.GeoDataFrame | None = None,
    beyond: bool = False,
    feedback: Feedback = LOGGED,
) -> gpd.GeoDataFrame:
    """Polygons that say, for any spot, whose value applies and how wrong it may be.

    The model is ``variogram``, a ``preset``, or else fitted to the sites. Rings break every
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
    found = measured_sites(sites, field, units, id_field, feedback)
    model = map_model(found, variogram, preset, slope, feedback.part(0, 0.1))
    spots, counts = found.merged()
    if len(spots) < len(found):
        feedback.info(
            f"{len(found):,} sites at {counted(len(spots), 'spot')}: coincident ones merge."
        )
    reach = _reach(model, max_km, beyond, feedback)
    radii = (
        _level_radii(model, rmse_levels, reach, feedback) if rmse_levels else _radii(step_km, reach)
    )
    check_limit("rings", len(spots) * len(radii), MOST_RINGS, "Raise STEP_KM, or make a raster.")
    plane, drawing = Plane.of(sites), feedback.part(0.1, 0.9)
    pieces = list((_bands if dissolve else _rings)(spots.lonlat, radii, plane, drawing))
    if mask is not None:
        pieces = _masked(pieces, mask, spots.lonlat, radii, plane, beyond, feedback.part(0.9, 1))
    return _table(pieces, spots, counts, radii, model)


def _reach(model: Model, max_km: float | None, beyond: bool, feedback: Feedback) -> float:
    practical = model.practical_range_km
    if max_km is not None:
        remedy = "Lower MAX_KM."
        check_limit("km of radius", check_positive("MAX_KM", max_km), FARTHEST_KM, remedy)
        if not (beyond and max_km < practical):
            return max_km
        feedback.info("With BEYOND, the rings run on to the practical range, to leave no gap.")
    if practical > FARTHEST_KM:
        feedback.warn(f"The practical range is {practical:,.0f} km; rings stop at {FARTHEST_KM:,}.")
    return min(practical or model.range_km, FARTHEST_KM)


def _radii(step_km: float | None, reach: float) -> np.ndarray:
    step = round_step(reach / _RINGS) if step_km is None else check_positive("STEP_KM", step_km)
    check_limit("rings round a site", reach / step, 10_000, "Raise STEP_KM.")
    return np.append(np.round(step * np.arange(1, np.ceil(reach / step - 1e-6)), 9), reach)


def _level_radii(
    model: Model, levels: Sequence[float], reach: float, feedback: Feedback
) -> np.ndarray:
    km = {level: model.distance_km(check_positive("A level", level) ** 2 / 2) for level in levels}
    if unmet := [f"{level:g}" for level in km if not 0 < km[level] <= reach]:
        feedback.warn(
            f"No ring for the error levels {listed(unmet)}: within {reach:,.1f} km the RMSE runs "
            f"from {model.rmse(0):.2f} to {model.rmse(reach):.2f}."
        )
    return np.unique([radius for radius in km.values() if 0 < radius < reach] + [reach])


def _rings(
    lonlat: np.ndarray, radii: np.ndarray, plane: Plane, feedback: Feedback
) -> Iterator[Piece]:
    for site, outline in zip(feedback.each(range(len(lonlat))), nearest_areas(lonlat, radii[-1])):
        cell, inner = None if outline is None else plane.polygon(outline), None
        for ring, circle in enumerate(circles(lonlat[site], radii)):
            feedback.check()
            disc = plane.polygon(circle)
            shape = disc if inner is None else disc.difference(inner)
            shape = only_polygons(shape if cell is None else shape.intersection(cell))
            if shape.is_empty:
                break
            yield site, ring, shape
            inner = disc


def _bands(
    lonlat: np.ndarray, radii: np.ndarray, plane: Plane, feedback: Feedback
) -> Iterator[Piece]:
    inner = shapely.Polygon()
    for ring, radius in enumerate(feedback.each(radii.tolist())):
        outer = _within(lonlat, radius, plane, feedback)
        if not (band := only_polygons(outer.difference(inner))).is_empty:
            yield _NO_SITE, ring, band
        inner = outer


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
    radii: np.ndarray,
    plane: Plane,
    beyond: bool,
    feedback: Feedback,
) -> list[Piece]:
    # A mask of the world would not fit a local CRS, so only its part near the sites is moved.
    near = None if beyond else _within(lonlat, 1.1 * radii[-1], Plane(CRS(LONLAT)), feedback)
    area = plane.area(mask, "mask", near)
    shapely.prepare(area)
    clipped = [
        (site, ring, shape if area.contains(shape) else only_polygons(shape.intersection(area)))
        for site, ring, shape in feedback.each(pieces)
        if area.intersects(shape)
    ]
    if beyond:
        covered = shapely.union_all([piece[2] for piece in pieces if piece[1] == len(radii) - 1])
        inside = _within(lonlat, 0.999 * radii[-1], plane, feedback)
        rest = area.difference(inside).difference(covered)
        clipped.append((_NO_SITE, len(radii), only_polygons(rest)))
    kept = [piece for piece in clipped if not piece[2].is_empty]
    if not kept:
        raise SoilingError("The mask does not reach any ring. Check its CRS, or raise MAX_KM.")
    return kept


def _table(
    pieces: list[Piece], spots: Sites, counts: np.ndarray, radii: np.ndarray, model: Model
) -> gpd.GeoDataFrame:
    site, ring, shapes = map(list, zip(*pieces))
    about = {"site_id": spots.ids, "ratio_pct": spots.values, "site_count": pd.array(counts)}
    table = pd.DataFrame(about).reindex(site).reset_index(drop=True)
    edges = np.r_[0, radii, np.inf]
    outer = edges[1:][ring]
    table["inner_km"], table["outer_km"] = edges[ring], np.where(np.isinf(outer), np.nan, outer)
    table["semivariance"] = model.semivariance(outer)
    table["rmse_pct"] = model.rmse(outer)
    table["ci95_pct"] = Z95 * table.rmse_pct
    table["in_range"] = outer <= model.practical_range_km
    return gpd.GeoDataFrame(table, geometry=shapes, crs=spots.crs)
