"""The shapes of an uncertainty map: rings round each site, or bands round them all."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from ..core.errors import SoilingError
from ..core.feedback import Feedback
from ..core.messages import Remedy
from ..core.ragged import group_starts, numbered_repeats
from ..core.threads import blocks
from ..geodesy.circles import circle_outlines
from ..geodesy.ellipsoid import arc_km, cartesian_km
from ..geodesy.neighbours import Neighbours, halves
from ..geodesy.plane import Plane, each_only_polygons, only_polygons
from ..geodesy.positions import LONLAT
from ..geodesy.voronoi import NearestAreas

NO_SITE = NO_ROW = -1
_RINGS_AT_ONCE = 4000  # for memory, and for cancelling
_MARGIN = 0.01  # a circle nearer than this share to the edge of a cell is cut to be sure


class Piece(NamedTuple):
    site: int
    inner_km: float
    outer_km: float
    shape: Any
    row: int = NO_ROW  # of the whole ring or band that a mask left this of


def rings(
    lonlat: np.ndarray, radii_km: Sequence[np.ndarray], plane: Plane, feedback: Feedback
) -> list[Piece]:
    """Each site's rings, cut to where it is the nearest. All radii end at the same reach."""
    cutter = RingCutter(lonlat, radii_km[0][-1], plane, feedback)
    sites_at_once = _RINGS_AT_ONCE // max(map(len, radii_km))
    pieces = []
    for part in feedback.each(blocks(len(lonlat), sites_at_once)):
        pieces += cutter.pieces(np.arange(part.start, part.stop), radii_km[part])
    return pieces


class RingCutter:
    """Makes the rings of many sites at once, and overlays only those that cross a cell's edge."""

    def __init__(
        self, lonlat: np.ndarray, reach_km: float, plane: Plane, feedback: Feedback
    ) -> None:
        self._lonlat, self._reach_km = lonlat, reach_km
        self._plane, self._feedback = plane, feedback
        self._areas = NearestAreas(lonlat, reach_km)
        self._xyz = cartesian_km(lonlat)
        chord_km, _ = Neighbours(lonlat).closest(self._xyz, 2)
        self._nearest_edge_km = chord_km[:, 1] / 2

    def pieces(self, sites: np.ndarray, radii_km: Sequence[np.ndarray]) -> list[Piece]:
        """The rings of some sites, which each have their own radii."""
        cells, farthest_km = self._cells(sites)
        owner, ring = numbered_repeats(np.array([len(radii) for radii in radii_km]))
        outer_km = np.concatenate(radii_km)
        inner_km = np.where(ring == 0, 0, np.roll(outer_km, 1))
        reaches_cell = inner_km < farthest_km[owner]
        owner, inner_km, outer_km = (values[reaches_cell] for values in (owner, inner_km, outer_km))
        site, cell = sites[owner], cells[owner]

        # Where a circle holds the whole cell, the cell itself is the ring's outer edge.
        has_circle = outer_km < farthest_km[owner]
        circles = circle_outlines(
            self._lonlat[site[has_circle]], outer_km[has_circle], self._reach_km
        )
        shapes = cell.copy()
        shapes[has_circle] = self._plane.polygons(circles)
        self._feedback.check()

        with_hole = np.flatnonzero(inner_km > 0)
        holes = shapes[with_hole - 1]
        is_whole = outer_km < (1 - _MARGIN) * self._nearest_edge_km[site]
        is_whole |= shapely.is_missing(cell)
        shapes[with_hole] = _without(shapes[with_hole], holes, may_nest=has_circle[with_hole])
        self._feedback.check()

        crosses_edge = has_circle & ~is_whole
        shapes[crosses_edge] = shapely.intersection(shapes[crosses_edge], cell[crosses_edge])
        shapes = each_only_polygons(shapes)
        kept = ~shapely.is_empty(shapes)
        return list(map(Piece, site[kept], inner_km[kept], outer_km[kept], shapes[kept]))

    def _cells(self, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each site's cell, and a radius that holds it; None and infinity for a lone site."""
        cells = np.full(len(sites), None)
        farthest_km = np.full(len(sites), np.inf)
        cut_sites, outlines = self._areas.outlines(sites)
        if len(cut_sites):
            rows = sites.searchsorted(cut_sites)
            cells[rows] = self._plane.polygons(outlines)
            offsets = cartesian_km(outlines.lonlat) - self._xyz[cut_sites][outlines.number]
            chord_km = np.linalg.norm(offsets, axis=1)
            longest_km = np.maximum.reduceat(chord_km, group_starts(outlines.number))
            farthest_km[rows] = (1 + _MARGIN) * arc_km(longest_km)
        return cells, farthest_km


def _without(shapes: np.ndarray, holes: np.ndarray, may_nest: np.ndarray) -> np.ndarray:
    """Each shape less its hole. A disc inside another becomes its inner ring, with no overlay."""
    is_plain = may_nest & _is_one_ring(shapes) & _is_one_ring(holes)
    result = np.full(len(shapes), None)
    if is_plain.any():
        outer, inner = shapely.get_exterior_ring([shapes[is_plain], holes[is_plain]])
        result[is_plain] = shapely.polygons(outer, inner[:, None])
    needs_overlay = ~is_plain
    needs_overlay[is_plain] = ~shapely.contains_properly(shapes[is_plain], holes[is_plain])
    result[needs_overlay] = shapely.difference(shapes[needs_overlay], holes[needs_overlay])
    return result


def _is_one_ring(shapes: np.ndarray) -> np.ndarray:
    is_polygon = shapely.get_type_id(shapes) == shapely.GeometryType.POLYGON
    return is_polygon & (shapely.get_num_interior_rings(shapes) == 0)


def bands(
    lonlat: np.ndarray, radii_km: np.ndarray, plane: Plane, feedback: Feedback
) -> list[Piece]:
    """The areas whose nearest site lies between each radius and the one before."""
    pieces = []
    inner, inner_km = shapely.Polygon(), 0.0
    for outer_km in feedback.each(radii_km.tolist()):
        outer = _within(lonlat, outer_km, plane, feedback)
        band = only_polygons(outer.difference(inner))
        if not band.is_empty:
            pieces.append(Piece(NO_SITE, inner_km, outer_km, band))
        inner, inner_km = outer, outer_km
    return pieces


def _within(lonlat: np.ndarray, km: float, plane: Plane, feedback: Feedback) -> Any:
    """The area within ``km`` of any site. Halving keeps each union short, for cancelling."""
    feedback.check()
    if len(lonlat) <= 32:
        circles = circle_outlines(lonlat, np.full(len(lonlat), km), reach_km=km)
        return shapely.union_all(plane.polygons(circles))
    one, other = halves(lonlat, np.arange(len(lonlat)))
    return shapely.union(
        _within(lonlat[one], km, plane, feedback), _within(lonlat[other], km, plane, feedback)
    )


def masked(
    pieces: list[Piece],
    mask: gpd.GeoDataFrame,
    lonlat: np.ndarray,
    plane: Plane,
    *,
    reach_km: float,
    beyond: bool,
    feedback: Feedback,
) -> list[Piece]:
    """The pieces clipped to a mask. ``beyond`` adds the part of the mask that they leave."""
    # A mask of the world would not fit a local CRS, so only its part near the sites is moved.
    near = None if beyond else _within(lonlat, 1.1 * reach_km, Plane(CRS(LONLAT)), feedback)
    area = plane.area(mask, "mask", near)
    shapely.prepare(area)
    clipped = []
    for piece in feedback.each(pieces):
        if area.contains(piece.shape):
            clipped.append(piece)
        elif area.intersects(piece.shape):
            clipped.append(piece._replace(shape=only_polygons(piece.shape.intersection(area))))
    if beyond:
        outermost = [piece.shape for piece in pieces if piece.outer_km > 0.99 * reach_km]
        inside = _within(lonlat, 0.999 * reach_km, plane, feedback)
        rest = area.difference(inside).difference(shapely.union_all(outermost))
        clipped.append(Piece(NO_SITE, reach_km, np.inf, only_polygons(rest)))
    kept = [piece for piece in clipped if not piece.shape.is_empty]
    if not kept:
        raise SoilingError(
            "The mask does not reach any ring." + Remedy("Check its CRS, or raise {MAX_KM}.")
        )
    return kept
