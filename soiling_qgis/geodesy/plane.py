"""Drawing shapes of the ellipsoid in a CRS, across its cut meridian and over the poles."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from ..core.errors import SoilingError
from ..core.ragged import following, largest_of_each
from .circles import Outlines
from .positions import LONLAT, layer_crs, transformer

_DEGREES_PER_SIDE = 0.02
_METRES_PER_SIDE = 2000.0


class Plane:
    """The plane of a CRS. ``lon_360`` is for layers whose longitudes run from 0 to 360."""

    def __init__(self, crs: CRS, lon_360: bool = False) -> None:
        self.crs = crs
        own = crs.geodetic_crs
        own = own if own and own.axis_info[0].unit_name.lower() == "degree" else CRS(LONLAT)
        self._to_own, self._from_own = transformer(LONLAT, own), transformer(own, crs)
        self._direct = transformer(LONLAT, crs)
        self._lon_360 = lon_360 and crs.is_geographic
        self.centre = 180.0 if self._lon_360 else _central_meridian(crs)

    @classmethod
    def of(cls, layer: gpd.GeoDataFrame) -> Plane:
        return cls(layer.crs, lon_360=layer.total_bounds[2] > 180)

    def project(self, lonlat: np.ndarray) -> np.ndarray:
        """Positions as x and y."""
        xy = self._finite(self._direct(lonlat))
        if self._lon_360:
            xy[..., 0] %= 360
        return xy

    def polygon(self, outline: np.ndarray) -> Any:
        """The area inside a dense outline of longitudes and latitudes."""
        return self.polygons(Outlines(outline, np.zeros(len(outline), dtype=int)))[0]

    def polygons(self, outlines: Outlines) -> np.ndarray:
        """The area inside each of some dense outlines."""
        if not len(outlines.number):
            return np.empty(0, dtype=object)
        xy = self.project(outlines.lonlat)
        shapes = shapely.polygons(shapely.linearrings(xy, indices=outlines.number))
        is_broken = self._are_broken(outlines, xy)
        for number in np.flatnonzero(is_broken):
            start, end = outlines.number.searchsorted([number, number + 1])
            shapes[number] = self._assemble(_unwrapped(self._to_own(outlines.lonlat[start:end])))
        shapes[~is_broken] = each_only_polygons(shapes[~is_broken])
        return shapes

    def area(self, layer: gpd.GeoDataFrame, what: str, within: Any = None) -> Any:
        """All of a polygon layer as one shape, or only its part ``within`` a lon/lat shape."""
        crs = layer_crs(layer, what)
        shapes = [only_polygons(shape) for shape in layer.geometry if shape is not None]
        whole = shapely.union_all(shapes)
        if whole.is_empty:
            raise SoilingError(f"The {what} layer has no polygons. Check its filter and selection.")
        if crs == self.crs:
            return whole
        lonlat = Plane(CRS(LONLAT))._from_crs(whole, crs)
        if within is not None:
            lonlat = only_polygons(lonlat.intersection(within))
        return self._assemble(_datum_shifted(lonlat, self._to_own))

    def _from_crs(self, shape: Any, crs: CRS) -> Any:
        move = transformer(crs, LONLAT)
        if crs.is_geographic:
            return self._assemble(_datum_shifted(shape, move))
        side = _METRES_PER_SIDE / crs.axis_info[0].unit_conversion_factor
        parts = []
        for part in shapely.get_parts(shapely.segmentize(shape, side)):
            rings = (shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(part))
            outer, *holes = (self._assemble(_unwrapped(self._finite(move(xy)))) for xy in rings)
            parts.append(outer.difference(shapely.union_all(holes)) if holes else outer)
        return shapely.union_all(parts)

    def _are_broken(self, outlines: Outlines, xy: np.ndarray) -> np.ndarray:
        """True for each outline that jumps across the edge of the map.

        The middle of a true side is projected near the middle of its ends. The middle of a side
        that crosses the map's edge lands near one of them.
        """
        after = following(outlines.number)
        lengths = np.hypot(*(xy[after] - xy).T)
        longest = largest_of_each(lengths, outlines.number)
        start = outlines.lonlat[longest]
        step = outlines.lonlat[after[longest]] - start
        step[:, 0] = _wrapped(step[:, 0])
        middle = start + step / 2
        middle[:, 0] = _wrapped(middle[:, 0])
        to_middle = np.hypot(*(self.project(middle) - xy[longest]).T)
        length = lengths[longest]
        is_even = (0.3 * length < to_middle) & (to_middle < 0.7 * length)
        return ~is_even | (self.crs.is_geographic & (length > 180))

    def _assemble(self, shape: Any) -> Any:
        """Cut a shape of unwrapped longitudes at this plane's edge, and project the pieces."""
        if shape.is_empty:
            return shape
        shape = only_polygons(shape)
        west, south, east, north = shape.bounds
        # The cut may be curved in the plane: every shape gets the same vertices along it.
        ticks = np.arange(south // _DEGREES_PER_SIDE - 1, north // _DEGREES_PER_SIDE + 3)
        side = (ticks[[0, -1]] if self.crs.is_geographic else ticks) * _DEGREES_PER_SIDE
        first, last = (int((lon - self.centre + 180) // 360) for lon in (west, east))
        pieces = []
        for turn in range(first, last + 1):
            middle = self.centre + 360 * turn
            lon = np.repeat([middle + 180, middle - 180], len(side))
            lat = np.r_[side, side[::-1]]
            one_turn = shapely.Polygon(np.column_stack([lon, lat]))
            piece = only_polygons(shape.intersection(one_turn))
            piece = shapely.transform(piece, lambda xy, turn=turn: xy - (360 * turn, 0))
            pieces.append(piece if self.crs.is_geographic else self._projected(piece))
        return shapely.union_all(pieces)

    def _projected(self, piece: Any) -> Any:
        def move(lonlat: np.ndarray) -> np.ndarray:
            inside = 180 - 1e-9  # on the cut itself, PROJ may pick either side
            lon = np.clip(lonlat[:, 0], self.centre - inside, self.centre + inside)
            return self._finite(self._from_own(np.column_stack([lon, lonlat[:, 1]])))

        if piece.is_empty:
            return piece
        return only_polygons(
            shapely.transform(shapely.segmentize(piece, 1.01 * _DEGREES_PER_SIDE), move)
        )

    def _finite(self, xy: np.ndarray) -> np.ndarray:
        if not np.isfinite(xy).all():
            raise SoilingError(
                f"The area reaches beyond what {self.crs.name} can show. Make it smaller, or "
                "reproject the layer to EPSG:4326."
            )
        return xy


def only_polygons(shape: Any) -> Any:
    """A valid shape, without the stray lines and points that repairs and overlays leave."""
    if not shape.is_valid:
        shape = shapely.make_valid(shape)
    if shape.geom_type in ("Polygon", "MultiPolygon"):
        return shape
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon"])


def each_only_polygons(shapes: np.ndarray) -> np.ndarray:
    """``only_polygons`` of each shape in an array."""
    kinds = shapely.GeometryType
    is_polygon = np.isin(shapely.get_type_id(shapes), [kinds.POLYGON, kinds.MULTIPOLYGON])
    repaired = shapes.copy()
    for row in np.flatnonzero(~(is_polygon & shapely.is_valid(shapes))):
        repaired[row] = only_polygons(shapes[row])
    return repaired


def _wrapped(lon: np.ndarray) -> np.ndarray:
    """Longitudes from −180° to 180°."""
    return (lon + 180) % 360 - 180


def _central_meridian(crs: CRS) -> float:
    crs = (crs.source_crs or crs) if crs.is_bound else crs
    crs = crs.sub_crs_list[0] if crs.is_compound else crs
    projection = crs.coordinate_operation if crs.is_projected else None
    parameters: Any = projection.params if projection else []
    for parameter in parameters:
        if parameter.name.startswith("Longitude"):
            return float(np.degrees(parameter.value * parameter.unit_conversion_factor))
    return 0.0


def _unwrapped(outline: np.ndarray) -> Any:
    """A polygon whose longitudes run on past ±180°, closed through a pole that it circles."""
    ring = np.vstack([outline, outline[:1]])
    jumps = np.round(np.diff(ring[:, 0]) / 360)
    ring[1:, 0] -= 360 * np.cumsum(jumps)
    if abs(ring[-1, 0] - ring[0, 0]) < 180:
        return shapely.polygons(ring)
    # Starting nearest the pole keeps the closing sides from crossing the outline.
    top = int(np.abs(ring[:-1, 1]).argmax())
    full_turn = ring[-1, 0] - ring[0, 0]
    ring = np.vstack([ring[top:-1], ring[: top + 1] + (full_turn, 0)])
    pole = np.copysign(90, ring[0, 1])
    through_pole = [(ring[-1, 0], pole), (ring[0, 0], pole)]
    return shapely.polygons(np.vstack([ring, through_pole]))


def _datum_shifted(shape: Any, move: Callable[[np.ndarray], np.ndarray]) -> Any:
    """Move a lon/lat shape to another datum without wrapping its longitudes."""

    def shift(lonlat: np.ndarray) -> np.ndarray:
        moved = move(lonlat)
        lost_turns = np.round((lonlat[:, 0] - moved[:, 0]) / 360)
        moved[:, 0] += 360 * lost_turns
        return moved

    return shape if shape.is_empty else shapely.transform(shape, shift)
