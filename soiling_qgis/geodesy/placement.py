"""Where a raster's cells lie on Earth.

Most rasters have a CRS and an affine transform. A NetCDF file that follows the CF conventions
has lists of longitudes and latitudes instead. GDAL makes a transform of them, but none if they
are uneven or a single value, and a wrong one if the file stores longitude first.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Protocol

import numpy as np
from pyproj import CRS

from ..core.errors import SoilingError
from ..core.files import RasterFile
from .datasets import open_dataset
from .positions import LONLAT, transformer
from .raster_io import Dataset, Window

_FAR = 1e30  # a coordinate off every raster
_LONE_CELL_DEG = 0.25  # for a download of one cell, which does not state its size: ERA5's
_AXIS_EVIDENCE = {  # in a unit, and in a name
    "longitude": (r"degrees?_?e(ast)?", r"lon|longitude"),
    "latitude": (r"degrees?_?n(orth)?", r"lat|latitude"),
}


class Placement(Protocol):
    def cells(self, lonlat: np.ndarray) -> np.ndarray:
        """Positions as fractional column and row."""


class AffineTransform:
    """Cells that an affine transform places in a CRS."""

    def __init__(self, dataset: Dataset, crs: str) -> None:
        transform, (rows, columns) = dataset.transform, dataset.shape
        self._project = transformer(LONLAT, crs)
        self._in_degrees = CRS(crs).is_geographic
        x_across = columns * transform.x_per_column + rows * transform.x_per_row
        self._middle_x = transform.left + x_across / 2
        # A 2 × 2 matrix's inverse is its adjugate over its determinant.
        adjugate = [
            [transform.y_per_row, -transform.x_per_row],
            [-transform.y_per_column, transform.x_per_column],
        ]
        self._inverse = np.array(adjugate) * (1 / transform.cell_area())
        self._cell_at_origin = -self._inverse @ [transform.left, transform.top]

    def cells(self, lonlat: np.ndarray) -> np.ndarray:
        xy = np.nan_to_num(self._project(lonlat), nan=_FAR, posinf=_FAR, neginf=_FAR)
        if self._in_degrees:
            xy[:, 0] = _near(xy[:, 0], self._middle_x)
        return xy @ self._inverse.T + self._cell_at_origin


class ListedCoordinates:
    """Cells at listed longitudes and latitudes, in the order in which the file stores them."""

    def __init__(self, lon: np.ndarray, lat: np.ndarray, rows_are_longitudes: bool) -> None:
        self._lon_edges = _edges(lon, other_axis=lat)
        self._lat_edges = _edges(lat, other_axis=lon)
        self._rows_are_longitudes = rows_are_longitudes

    def cells(self, lonlat: np.ndarray) -> np.ndarray:
        lon, lat = np.nan_to_num(lonlat, nan=_FAR).T
        lon = _near(lon, self._lon_edges[[0, -1]].mean())
        along_lon = _index(lon, self._lon_edges)
        along_lat = _index(lat, self._lat_edges)
        if self._rows_are_longitudes:
            return np.column_stack([along_lat, along_lon])
        return np.column_stack([along_lon, along_lat])


def placement(dataset: Dataset, file: RasterFile) -> Placement:
    """How to find a position's cell. ``ListedCoordinates`` counts rows as the file stores them."""
    crs = file.crs or dataset.wkt
    lon = _coordinates(dataset, file, "longitude")
    lat = _coordinates(dataset, file, "latitude")
    if lon is not None and lat is not None:
        if not (_is_axis(lon, limit=720) and _is_axis(lat, limit=90.001)):
            raise _unplaced(file)
        if not _transform_fits(dataset, columns=lon, rows=lat):
            return ListedCoordinates(lon, lat, _rows_are_longitudes(dataset, lon, lat, file))
        # The file says degrees, whichever CRS QGIS gives to layers that name none.
        crs = crs if crs and CRS(crs).is_geographic else LONLAT
    is_placed = bool(crs) and dataset.transform.places_cells()
    if not is_placed and _has_a_longitude_per_cell(dataset, file):
        raise SoilingError(
            f"{file.name} gives each cell its own longitude and latitude, and such 2-D coordinates "
            "are not supported. Regrid it first, with gdalwarp -geoloc -t_srs EPSG:4326, or "
            "download it on a regular grid."
        )
    if not crs:
        raise SoilingError(
            f"The raster {file.name} names no CRS, and lists no longitudes and latitudes. Add it "
            "to the project and set its CRS in Layer Properties, which leaves the file as it is."
        )
    if not dataset.transform.places_cells():
        raise _unplaced(file)
    return AffineTransform(dataset, crs)


def _unplaced(file: RasterFile) -> SoilingError:
    return SoilingError(
        f"The raster {file.name} has no usable coordinates for its cells. Use the file as it was "
        "downloaded: giving a NetCDF file a projection overwrites its coordinates."
    )


def _coordinates(dataset: Dataset, file: RasterFile, axis: str) -> np.ndarray | None:
    """A NetCDF file's list of longitudes or latitudes; None if it has none."""
    for listing in _listings(dataset, file, axis):
        rows, length = listing.shape
        if rows == 1 and length in dataset.shape:
            return _unwrapped(_only_row(listing))
    return None


def _has_a_longitude_per_cell(dataset: Dataset, file: RasterFile) -> bool:
    return any(own.shape == dataset.shape for own in _listings(dataset, file, "longitude"))


def _listings(dataset: Dataset, file: RasterFile, axis: str) -> Iterator[Dataset]:
    """The variables of a NetCDF file that may hold its longitudes, or its latitudes."""
    if dataset.driver != "netCDF":
        return
    unit_pattern, name_pattern = _AXIS_EVIDENCE[axis]
    attributes = {tag: text for tag, text in dataset.tags().items() if "#" in tag}
    names = [
        tag.partition("#")[0]
        for tag, text in attributes.items()
        if re.fullmatch(f"({name_pattern})#.*", tag, re.IGNORECASE)
        or (tag.endswith("#units") and re.fullmatch(unit_pattern, text, re.IGNORECASE))
        or (tag.endswith("#standard_name") and text == axis)
    ]
    if not names and not dataset.wkt:  # GDAL does not mention a variable without attributes
        names = [axis[:3], axis]
    path = re.sub(r'^NETCDF:"?(.+?)"?:[^:]+$', r"\1", file.path, flags=re.IGNORECASE)
    for name in dict.fromkeys(names):
        try:
            with open_dataset(RasterFile(f'NETCDF:"{path}":{name}')) as listing:
                if listing.count:
                    yield listing
        except SoilingError:
            continue


def _only_row(listing: Dataset) -> np.ndarray:
    whole = Window(0, 0, width=listing.shape[1], height=1)
    stored = listing.read([1], whole, listing.shape).ravel()
    packing = listing.bands[0]
    return (stored * packing.scale + packing.offset).astype(float)


def _unwrapped(degrees: np.ndarray) -> np.ndarray:
    """359°, 0°, 1° as 359°, 360°, 361°."""
    steps = np.diff(degrees, prepend=degrees[0])
    turns = np.cumsum(np.round(steps / 360))
    return degrees - 360 * turns


def _is_axis(degrees: np.ndarray, limit: float) -> bool:
    """Whether coordinates run one way, and stay within ± ``limit`` degrees."""
    steps = np.diff(degrees)
    runs_one_way = (steps > 0).all() or (steps < 0).all()
    return bool(runs_one_way and (np.abs(degrees) <= limit).all())


def _transform_fits(dataset: Dataset, columns: np.ndarray, rows: np.ndarray) -> bool:
    """Whether GDAL's transform centres the columns and the rows on these coordinates."""
    transform = dataset.transform
    if not transform.places_cells() or dataset.shape != (len(rows), len(columns)):
        return False
    columns_fit = _are_centres(columns, start=transform.left, size=transform.x_per_column)
    return columns_fit and _are_centres(rows, start=transform.top, size=transform.y_per_row)


def _are_centres(degrees: np.ndarray, start: float, size: float) -> bool:
    """Whether coordinates are those of even cells from ``start``, to a twentieth of a cell."""
    centres = start + size * (np.arange(len(degrees)) + 0.5)
    misses = _near(np.sort(degrees) - np.sort(centres), middle=0)
    return bool(np.abs(misses).max() <= abs(size) / 20)


def _is_even(degrees: np.ndarray) -> bool:
    steps = np.diff(degrees)
    return np.allclose(steps, steps[0], rtol=0.01)


def _rows_are_longitudes(
    dataset: Dataset, lon: np.ndarray, lat: np.ndarray, file: RasterFile
) -> bool:
    if len(lon) != len(lat) or len(lon) == 1:
        return dataset.shape != (len(lat), len(lon))
    if dataset.transform.places_cells():
        return _transform_fits(dataset, columns=lat, rows=lon)
    # GDAL gives even steps a transform, unless it has seen that the axes are swapped.
    if _is_even(lon) and _is_even(lat):
        return True
    raise SoilingError(
        f"Cannot tell the rows of {file.name} from its columns: its grid is square and uneven. "
        "Download an area that is wider than it is high."
    )


def _edges(centres: np.ndarray, other_axis: np.ndarray) -> np.ndarray:
    """The borders of cells, midway between their centres."""
    if len(centres) == 1:
        other_steps = np.diff(other_axis)
        size = abs(other_steps[0]) if other_steps.size else _LONE_CELL_DEG
        return centres[0] + np.array([-size, size]) / 2
    between = (centres[:-1] + centres[1:]) / 2
    # The outer cells reach as far outwards as they do inwards.
    first = 2 * centres[0] - between[0]
    last = 2 * centres[-1] - between[-1]
    return np.r_[first, between, last]


def _index(degrees: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The fractional cell number along an axis, counting on beyond its ends."""
    if edges[0] > edges[-1]:
        degrees, edges = -degrees, -edges
    inside = np.interp(degrees, edges, np.arange(len(edges)))
    beyond = degrees - np.clip(degrees, edges[0], edges[-1])
    return inside + beyond / np.diff(edges).mean()


def _near(lon: np.ndarray, middle: float) -> np.ndarray:
    """Longitudes within 180° of ``middle``, for rasters that run from 0° to 360°."""
    return lon - 360 * np.round((lon - middle) / 360)
