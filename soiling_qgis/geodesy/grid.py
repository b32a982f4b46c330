"""Output rasters: their grid, and writing them block by block."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from ..core.errors import SoilingError, check_limit
from ..core.feedback import Feedback
from ..core.messages import Message, Remedy
from ..core.rounding import round_step
from ..core.staging import staged
from . import options
from .circles import circles
from .datums import moved_bounds
from .ellipsoid import geodesic_km
from .plane import Plane
from .positions import LONLAT, transformer
from .raster_io import NewRaster, RasterError, Transform, Window, write_checked

MOST_CELLS = 1_000_000_000
NODATA = -9999.0
_BLOCK = 256
_GEOTIFF_OPTIONS = {
    "TILED": "YES",
    "BLOCKXSIZE": str(_BLOCK),
    "BLOCKYSIZE": str(_BLOCK),
    "COMPRESS": "DEFLATE",
    "PREDICTOR": "3",  # for floating-point numbers
    "ZLEVEL": "1",
    "BIGTIFF": "IF_SAFER",
}
_CELLS_ACROSS = 600
_LONE_SITE_MARGIN_KM = 50
_WIDEST_VIEW_DEG = 1500  # a wider extent is in metres
Extent = tuple[tuple[float, float, float, float], Any]  # bounds, and their CRS or None


@dataclass(frozen=True)
class Grid:
    """Square cells in a CRS, from a top left corner. Cells outside ``mask`` stay empty."""

    crs: CRS
    left: float
    top: float
    cell: float
    width: int
    height: int
    mask: Any = None

    def centres(self, column: int, row: int, width: int, height: int) -> np.ndarray:
        """The x and y of a window's cells, row by row."""
        x = self.left + (column + 0.5 + np.arange(width)) * self.cell
        y = self.top - (row + 0.5 + np.arange(height)) * self.cell
        return np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)

    def in_mask(self, xy: np.ndarray) -> np.ndarray:
        """Whether each position counts. In degrees, a mask holds on every turn round the Earth."""
        if self.mask is None:
            return np.ones(len(xy), bool)
        x, y = xy.T
        if self.crs.is_geographic:
            x = x - 360 * np.floor((x - self.mask.bounds[0]) / 360)
        return shapely.intersects_xy(self.mask, x, y)

    def blocks(self) -> list[Window]:
        """The windows that the file is stored in, row by row."""
        return [
            Window(column, row, min(_BLOCK, self.width - column), min(_BLOCK, self.height - row))
            for row in range(0, self.height, _BLOCK)
            for column in range(0, self.width, _BLOCK)
        ]


def plan_grid(
    crs: CRS,
    lonlat: np.ndarray,
    margin_km: float | None,
    cell_km: float | None = options.CELL_KM.default,
    extent: Extent | None = None,
    mask: gpd.GeoDataFrame | None = None,
) -> Grid:
    """A grid over ``extent``, else over ``mask``, else over the positions and a margin.

    Without ``margin_km``, the margin is a twentieth of the positions' span.
    A cell is ``cell_km`` from north to south at the grid's centre if the CRS is geographic, and
    that many map kilometres if it is projected.
    """
    # In degrees, a grid across the antimeridian runs on past 180°.
    area = None if mask is None else Plane(crs).area(mask, "mask")
    if area and crs.is_geographic:
        area = _joined_at_antimeridian(area)
    if extent:
        west, south, east, north = _extent_bounds(extent, crs)
    else:
        west, south, east, north = area.bounds if area else _surroundings(crs, lonlat, margin_km)
    unit_km = _unit_km(crs, (south + north) / 2)
    across, down = east - west, north - south
    if cell_km is None:
        cell_km = round_step(max(across, down) * unit_km / _CELLS_ACROSS)
    cell = options.CELL_KM.check(cell_km) / unit_km
    width, height = _cells_along(across, cell), _cells_along(down, cell)
    check_limit(
        "cells",
        width * height,
        MOST_CELLS,
        Remedy("Raise {CELL_KM}, or choose a smaller {EXTENT}."),
    )
    shapely.prepare(area)
    return Grid(crs, west, north, cell, int(width), int(height), area)


def write_raster(
    path: str | Path,
    grid: Grid,
    bands: Mapping[str, str],
    compute: Callable[[np.ndarray], np.ndarray],
    feedback: Feedback,
) -> None:
    """Write a GeoTIFF. ``bands`` are names and units; ``compute`` gives (band, position) values."""
    raster = NewRaster(
        shape=(grid.height, grid.width),
        wkt=grid.crs.to_wkt(),
        transform=Transform(
            left=grid.left,
            x_per_column=grid.cell,
            x_per_row=0,
            top=grid.top,
            y_per_column=0,
            y_per_row=-grid.cell,
        ),
        units=bands,
        no_data=NODATA,
        creation_options=_GEOTIFF_OPTIONS,
    )
    feedback.info(f"Writing {grid.width:,} × {grid.height:,} cells.")
    to_lonlat = transformer(grid.crs, LONLAT)

    def values_in(window: Window) -> np.ndarray:
        xy = grid.centres(*window)
        lonlat = to_lonlat(xy)
        wanted = (np.abs(lonlat[:, 1]) <= 90) & grid.in_mask(xy)
        lonlat = lonlat[wanted]
        lonlat[:, 0] -= 360 * np.round(lonlat[:, 0] / 360)
        values = np.full((len(bands), len(xy)), NODATA, "float32")
        if wanted.any():
            values[:, wanted] = np.nan_to_num(compute(lonlat), nan=NODATA)
        return values.reshape(-1, window.height, window.width)

    try:
        with staged() as staging:
            write_checked(staging.path_for(path), raster, feedback.each(grid.blocks()), values_in)
    except RasterError as error:
        raise SoilingError(
            f"Cannot write the raster {Path(path).name} ({error}). Check the free space."
        ) from error


def _straddle_antimeridian(lon: np.ndarray) -> bool:
    """Whether longitudes lie in half of the Earth, and closer together if counted 0° to 360°."""
    span_deg, span_360_deg = np.ptp(lon), np.ptp(lon % 360)
    return bool(span_360_deg < min(span_deg - 1e-6, 180))


def _joined_at_antimeridian(area: Any) -> Any:
    """A shape in degrees. If 180° divides it, its smaller side moves over to the larger one."""
    parts = shapely.get_parts(area)
    west, _, east, _ = shapely.bounds(parts).T
    is_western = east < 0
    crosses_greenwich = ((west < 0) & ~is_western).any()
    if crosses_greenwich or not _straddle_antimeridian(np.r_[west, east]):
        return area
    is_mostly_western = shapely.area(parts[is_western]).sum() > area.area / 2
    moving, turn = (~is_western, -360) if is_mostly_western else (is_western, 360)
    parts[moving] = shapely.transform(parts[moving], lambda xy: xy + (turn, 0))
    return shapely.union_all(parts)


def _cells_along(side: float, cell: float) -> float:
    """Enough to cover a side, but none more for a rounding error."""
    return max(np.ceil(side / cell - 1e-6), 1)


def _extent_bounds(extent: Extent, crs: CRS) -> tuple[float, float, float, float]:
    (west, south, east, north), source = extent
    if source and CRS(source) != crs:
        west, south, east, north = moved_bounds((west, south, east, north), source, crs)
        east += 360 * (crs.is_geographic and east < west)
    elif crs.is_geographic and 0 < east + 360 - west < 180 and east < 0 < west:
        east += 360
    is_whole_world = 360 <= east - west <= _WIDEST_VIEW_DEG and south < 0 < north
    if crs.is_geographic and is_whole_world:  # as a map canvas shows it, with space all round
        west, south, east, north = -180, max(south, -90), 180, min(north, 90)
    off_earth = crs.is_geographic and max(abs(south), abs(north)) > 90.5
    has_area = 0 < east - west < np.inf and 0 < north - south < np.inf
    if off_earth or not has_area:
        raise SoilingError(
            Message(
                "{EXTENT} is empty, or does not fit {}. Give it as xmin,xmax,ymin,ymax followed by "
                "its CRS, such as [EPSG:4326].",
                crs.name,
            )
        )
    return west, south, east, north


def _surroundings(crs: CRS, lonlat: np.ndarray, margin_km: float | None) -> tuple[float, ...]:
    plane = Plane(crs, lon_360=_straddle_antimeridian(lonlat[:, 0]))
    xy = plane.project(lonlat)
    outermost = lonlat[np.r_[xy.argmin(axis=0), xy.argmax(axis=0)]]
    span_km = geodesic_km(outermost[:2], outermost[2:]).max()
    radius_km = np.array([margin_km or span_km / 20 or _LONE_SITE_MARGIN_KM])
    discs = [plane.polygon(circles(position, radius_km)[0]) for position in outermost]
    return tuple(shapely.total_bounds(discs))


def _unit_km(crs: CRS, middle_y: float) -> float:
    """The kilometres in a unit of the CRS; for degrees, from north to south at ``middle_y``."""
    if not crs.is_geographic:
        return crs.axis_info[0].unit_conversion_factor / 1000
    latitude = np.clip(middle_y, -89, 89)
    south, north = np.array([0, latitude - 0.5]), np.array([0, latitude + 0.5])
    return float(geodesic_km(south, north))
