"""From layers in any CRS to longitude and latitude."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import ProjError

from ..core.errors import SoilingError, counted
from ..core.feedback import LOGGED, Feedback
from ..core.messages import QgisRemedy
from .datums import LONLAT, transformer
from .ellipsoid import geodesic_km

# A click on an empty map canvas gives coordinates within this of the origin, which are not degrees.
_EMPTY_CANVAS = 2
# Points within this distance of their centre are one site. The largest solar parks reach about half
# as far.
_ONE_PLACE_KM = 25


def layer_crs(layer: gpd.GeoDataFrame, what: str) -> CRS:
    """The layer's CRS. ``what`` names the layer in errors, such as "sites"."""
    if not isinstance(layer, gpd.GeoDataFrame):
        raise SoilingError(
            f"The {what} layer has no geometry."
            + QgisRemedy("Load it as points, or with 'Import sites'.")
        )
    crs = layer.crs
    if crs is None or crs.geodetic_crs is None or crs.name.lower().startswith("undefined"):
        raise SoilingError(
            f"The {what} layer has no CRS, so its distances are unknown."
            + QgisRemedy("Set one with 'Assign projection' (EPSG:4326 for longitude and latitude).")
        )
    return crs


def as_crs(crs: Any) -> CRS:
    """A CRS from its code, its WKT or itself."""
    try:
        return CRS(crs)
    except ProjError as error:
        raise SoilingError(
            f"The CRS '{crs}' is unknown. Give a code such as EPSG:32611."
        ) from error


def positions(layer: gpd.GeoDataFrame, what: str, feedback: Feedback = LOGGED) -> np.ndarray:
    """Longitude and latitude of each row; NaN, with a counted warning, where it has none.

    A polygon, such as a plant's boundary, is placed by a point inside it.
    """
    crs = layer_crs(layer, what)
    shapes = np.asarray(layer.geometry.values)
    xy = _coordinates(shapes, what, feedback)
    located = np.isfinite(xy[:, 0]) & np.isfinite(xy[:, 1])
    if not located.all():
        count = counted(int((~located).sum()), "feature")
        feedback.warn(f"The {what} layer has {count} with no geometry, which cannot be used.")
    lonlat = np.full(xy.shape, np.nan)
    if located.any():
        rows = slice(None) if located.all() else located
        lonlat[rows] = to_lonlat(xy[rows], crs, what)
        _refuse_degrees_in_metres(xy[rows], crs, what)
    is_scattered = _are_scattered(shapes, lonlat, crs, what)
    if is_scattered.any():
        lonlat[is_scattered] = np.nan
        count = counted(int(is_scattered.sum()), "feature")
        feedback.warn(
            f"The {what} layer has {count} whose points lie over "
            f"{_ONE_PLACE_KM} km from their centre, which cannot be used as one place. Split "
            "them with 'Multipart to singleparts'."
        )
    return lonlat


def _refuse_degrees_in_metres(xy: np.ndarray, crs: CRS, what: str) -> None:
    """Raise if a layer's coordinates look like degrees although its CRS is in metres.

    Such a layer lies wholly at the CRS's origin. No real layer does so in a registered CRS, though
    it may in a local one that was made for it.
    """
    sizes = np.abs(xy)
    like_degrees = crs.is_projected and (sizes <= (180, 90)).all() and sizes.max() > _EMPTY_CANVAS
    if like_degrees and crs.to_authority():
        raise SoilingError(
            f"The {what} layer's coordinates look like degrees, but its CRS ({crs.name}) is "
            "projected." + QgisRemedy("Set EPSG:4326 with 'Assign projection'.")
        )


def _are_scattered(shapes: np.ndarray, lonlat: np.ndarray, crs: CRS, what: str) -> np.ndarray:
    """Which features are several points so far apart that their centre stands for none of them."""
    is_scattered = np.zeros(len(shapes), bool)
    rows = np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOINT)
    xy, owner = shapely.get_coordinates(shapes[rows], return_index=True)
    if (np.diff(owner) == 0).any():
        km = geodesic_km(to_lonlat(xy, crs, what), lonlat[rows[owner]])
        is_scattered[rows[owner[km > _ONE_PLACE_KM]]] = True
    return is_scattered


def _coordinates(shapes: np.ndarray, what: str, feedback: Feedback) -> np.ndarray:
    sizes = shapely.get_num_coordinates(shapes)
    if (sizes == 1).all():  # plain points, of which a weather table has millions
        return shapely.get_coordinates(shapes)
    spread = sizes > 1
    areas = spread & (shapely.get_dimensions(shapes) == 2)
    if count := int(areas.sum()):
        feedback.info(
            f"The {what} layer has {counted(count, 'polygon')}, placed by a point inside."
        )
    if count := int((spread & ~areas).sum()):
        feedback.warn(
            f"The {what} layer has {counted(count, 'feature')} of several points; "
            "each counts at its centre."
        )
    points = shapes.copy()
    points[spread & ~areas] = shapely.centroid(shapes[spread & ~areas])
    points[areas] = _points_inside(shapes[areas])
    xy = np.full((len(shapes), 2), np.nan)
    coordinates, rows = shapely.get_coordinates(points, return_index=True)
    xy[rows] = coordinates
    return xy


def _points_inside(polygons: np.ndarray) -> np.ndarray:
    """Each polygon's centre; or another point, if that falls in a hole or between its parts."""
    polygons = shapely.make_valid(polygons)
    centres = shapely.centroid(polygons)
    return np.where(
        shapely.intersects(polygons, centres), centres, shapely.point_on_surface(polygons)
    )


def to_lonlat(xy: np.ndarray, crs: CRS, what: str) -> np.ndarray:
    """Coordinates as longitude and latitude, or an error if some are not on Earth."""
    lonlat = transformer(crs, LONLAT)(xy)
    lon_size, lat_size = np.abs(lonlat).T
    off_earth = ~((lon_size <= 540) & (lat_size <= 90 + 1e-9))
    if off_earth.any():
        x, y = xy[off_earth][0]
        raise SoilingError(
            f"The {what} layer has {counted(int(off_earth.sum()), 'point')} that cannot lie on "
            f"Earth in {crs.name}, such as x={x:g}, y={y:g}. Assign the CRS that the "
            "coordinates are really in, and check that x and y are not swapped."
        )
    lonlat[:, 0] -= 360 * np.round(lonlat[:, 0] / 360)
    return lonlat
