"""Output rasters: their grid, and writing them block by block."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS, Transformer

from ..core.dependencies import require
from ..core.errors import SoilingError, check_limit, check_positive
from ..core.feedback import Feedback
from ..core.files import staged
from ..core.rounding import round_step
from .ellipsoid import geodesic_km
from .outlines import circles
from .plane import Plane
from .positions import LONLAT, transformer

MOST_CELLS = 1_000_000_000
NODATA = -9999.0
CACHE_BYTES = 64 * 2**20  # GDAL would otherwise keep blocks up to 5% of the memory
_BLOCK = 256
_CELLS_ACROSS = 600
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


def plan_grid(
    crs: CRS,
    lonlat: np.ndarray,
    margin_km: float | None,
    cell_km: float | None = None,
    extent: Extent | None = None,
    mask: gpd.GeoDataFrame | None = None,
) -> Grid:
    """A grid over ``extent``, else over ``mask``, else over the positions and a margin.

    Without ``margin_km``, the margin is a twentieth of the positions' span.
    A cell is ``cell_km`` from north to south at the grid's centre if the CRS is geographic, and
    that many map kilometres if it is projected.
    """
    # In degrees, a grid across the antimeridian runs on past 180°.
    straddles = np.ptp(lonlat[:, 0] % 360) < np.ptp(lonlat[:, 0]) - 1e-6
    plane = Plane(crs, lon_360=bool(straddles) and np.ptp(lonlat[:, 0] % 360) < 180 and not extent)
    area = None if mask is None else plane.area(mask, "mask")
    if extent:
        west, south, east, north = _extent_bounds(extent, crs)
    else:
        west, south, east, north = area.bounds if area else _surroundings(plane, lonlat, margin_km)
    unit_km = _unit_km(crs, (south + north) / 2)
    if cell_km is None:
        cell_km = round_step(max(east - west, north - south) * unit_km / _CELLS_ACROSS)
    cell = check_positive("CELL_KM", cell_km) / unit_km
    width, height = (max(np.ceil(side / cell - 1e-6), 1) for side in (east - west, north - south))
    check_limit("cells", width * height, MOST_CELLS, "Raise CELL_KM, or choose a smaller EXTENT.")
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
    rasterio = require("rasterio")
    profile = {
        "width": grid.width,
        "height": grid.height,
        "count": len(bands),
        "crs": grid.crs.to_wkt(),
        "transform": rasterio.Affine(grid.cell, 0, grid.left, 0, -grid.cell, grid.top),
        "tiled": True,
        "blockxsize": _BLOCK,
        "blockysize": _BLOCK,
    }
    storage = {"dtype": "float32", "nodata": NODATA, "compress": "deflate", "predictor": 3}
    feedback.info(f"Writing {grid.width:,} × {grid.height:,} cells.")
    to_lonlat = transformer(grid.crs, LONLAT)
    with staged() as staging, rasterio.Env(GDAL_CACHEMAX=CACHE_BYTES):
        target = staging.path_for(path)
        with rasterio.open(
            target, "w", "GTiff", bigtiff="if_safer", zlevel=1, **profile, **storage
        ) as out:
            out.descriptions, out.units = tuple(bands), tuple(bands.values())
            for _, window in feedback.each(list(out.block_windows(1))):
                xy = grid.centres(*window.flatten())
                lonlat = to_lonlat(xy)
                wanted = np.abs(lonlat[:, 1]) <= 90
                if grid.mask is not None:
                    wanted &= shapely.intersects_xy(grid.mask, xy)
                values = np.full((len(bands), len(xy)), NODATA, "float32")
                if wanted.any():
                    values[:, wanted] = np.nan_to_num(compute(lonlat[wanted]), nan=NODATA)
                out.write(values.reshape(-1, window.height, window.width), window=window)


def _extent_bounds(extent: Extent, crs: CRS) -> tuple[float, float, float, float]:
    (west, south, east, north), source = extent
    if source and CRS(source) != crs:
        operation = Transformer.from_crs(source, crs, always_xy=True)
        west, south, east, north = operation.transform_bounds(west, south, east, north)
        east += 360 * (crs.is_geographic and east < west)
    off_earth = crs.is_geographic and max(abs(south), abs(north)) > 90.5
    if off_earth or not (0 < east - west < np.inf and 0 < north - south < np.inf):
        raise SoilingError(
            f"EXTENT is empty, or does not fit {crs.name}. "
            "Give it as xmin,xmax,ymin,ymax followed by its CRS, such as [EPSG:4326]."
        )
    return west, south, east, north


def _surroundings(plane: Plane, lonlat: np.ndarray, margin_km: float | None) -> tuple[float, ...]:
    xy = plane.project(lonlat)
    outermost = lonlat[np.r_[xy.argmin(axis=0), xy.argmax(axis=0)]]
    margin_km = margin_km or geodesic_km(outermost[:2], outermost[2:]).max() / 20 or 50
    discs = [plane.polygon(circles(position, np.array([margin_km]))[0]) for position in outermost]
    return tuple(shapely.total_bounds(discs))


def _unit_km(crs: CRS, middle_y: float) -> float:
    if not crs.is_geographic:
        return crs.axis_info[0].unit_conversion_factor / 1000
    latitude = np.clip(middle_y, -89, 89)
    return float(geodesic_km(np.array([0, latitude - 0.5]), np.array([0, latitude + 0.5])))
