"""Values of rasters and polygons at points. Rasters are read by window, whatever their size."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ..core.dependencies import require
from ..core.errors import SoilingError, counted
from ..core.feedback import LOGGED, Feedback
from ..core.files import RasterFile
from .grid import CACHE_BYTES
from .outlines import circles
from .plane import only_polygons
from .positions import LONLAT, layer_crs, transformer

_TILE = 512
_MOST_ACROSS = 1500  # a wider circle is read at a coarser step


@contextmanager
def open_raster(file: RasterFile, band: int = 1) -> Iterator[Raster]:
    """One band of a raster file."""
    rasterio = require("rasterio")
    with rasterio.Env(GDAL_CACHEMAX=CACHE_BYTES):
        try:
            with rasterio.open(file.path) as dataset:
                yield Raster(dataset, file, band)
        except rasterio.errors.RasterioIOError as error:
            raise SoilingError(
                f"Cannot read the raster {file.path} ({error}). Check the file."
            ) from error


class Raster:
    """A band's values, scaled as the file says, with NaN outside it and on no-data."""

    def __init__(self, dataset: Any, file: RasterFile, band: int) -> None:
        if not (crs := file.crs or (dataset.crs and dataset.crs.to_wkt())):
            raise SoilingError(
                f"The raster {file.name} has no CRS. Set one with 'Assign projection'."
            )
        if not 1 <= band <= dataset.count:
            raise SoilingError(
                f"BAND is {band}, but {file.name} has {counted(dataset.count, 'band')}."
            )
        self.dataset, self.band = dataset, band
        self._geographic, self._project = CRS(crs).is_geographic, transformer(LONLAT, crs)

    def cells(self, lonlat: np.ndarray) -> np.ndarray:
        """Positions as fractional column and row."""
        xy = np.nan_to_num(self._project(lonlat), nan=1e30, posinf=1e30, neginf=1e30)
        if self._geographic:  # the raster may run from 0° to 360°
            middle = (self.dataset.bounds.left + self.dataset.bounds.right) / 2
            xy[:, 0] -= 360 * np.round((xy[:, 0] - middle) / 360)
        inverse = np.reshape(~self.dataset.transform, (3, 3))
        return xy @ inverse[:2, :2].T + inverse[:2, 2]

    def at(self, lonlat: np.ndarray, feedback: Feedback = LOGGED) -> np.ndarray:
        """The value of the cell under each position."""
        cells = np.floor(self.cells(lonlat))
        inside = np.flatnonzero(((cells >= 0) & (cells < self.dataset.shape[::-1])).all(axis=1))
        cells, values = cells[inside].astype(np.int64), np.full(len(lonlat), np.nan)
        tile = (cells[:, 1] // _TILE << 32) + cells[:, 0] // _TILE
        for rows in feedback.each(list(pd.Series(tile).groupby(tile).indices.values())):
            low = cells[rows].min(axis=0)
            column, row = (cells[rows] - low).T
            values[inside[rows]] = self.window(low, cells[rows].max(axis=0) + 1)[row, column]
        return values

    def window(self, low: np.ndarray, high: np.ndarray, step: int = 1) -> np.ndarray:
        """The cells from column and row ``low`` up to ``high``, every ``step``."""
        low, high = (np.clip(ends, 0, self.dataset.shape[::-1]).astype(int) for ends in (low, high))
        if (high <= low).any():
            return np.empty((0, 0))
        window, shape = tuple(zip(low[::-1], high[::-1])), tuple(-((low - high)[::-1] // step))
        found = self.dataset.read(self.band, window=window, out_shape=shape, masked=True)
        scale, offset = self.dataset.scales[self.band - 1], self.dataset.offsets[self.band - 1]
        return found.astype(float).filled(np.nan) * scale + offset

    def shares(self, centre: np.ndarray, km: float) -> tuple[pd.Series, float]:
        """Each value's share of the cells with data in a circle, and those cells' share of it."""
        outline = self.cells(circles(centre, np.array([km]))[0])
        size = self.dataset.shape[::-1]
        low = np.clip(np.floor(outline.min(axis=0)), 0, size)
        high = np.clip(np.ceil(outline.max(axis=0)), 0, size)
        values = self.window(low, high, int((high - low).max() // _MOST_ACROSS) + 1)
        if not values.size:
            return pd.Series(dtype=float), 0.0
        disc = shapely.Polygon((outline - low) / (high - low) * values.shape[::-1])
        from rasterio.features import geometry_mask

        identity = require("rasterio").Affine.identity()
        inside = geometry_mask(
            [disc], values.shape, identity, invert=True, all_touched=disc.area < 4
        )
        found = pd.Series(values[inside]).dropna()
        whole = inside.sum() if disc.within(shapely.box(0, 0, *values.shape[::-1])) else disc.area
        return found.value_counts(normalize=True), min(len(found) / max(whole, 1), 1.0)


def polygon_rows(
    layer: gpd.GeoDataFrame, lonlat: np.ndarray, what: str
) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of a position and a polygon that holds it, as two arrays of rows, in order."""
    crs = layer_crs(layer, what)
    xy = transformer(LONLAT, crs)(lonlat)
    if crs.is_geographic and len(layer) and layer.total_bounds[2] > 180.001:
        xy[:, 0] %= 360
    shapes = np.array([s if s is None else only_polygons(s) for s in layer.geometry], dtype=object)
    polygon, point = shapely.STRtree(shapely.points(xy)).query(shapes, predicate="intersects")
    order = np.lexsort([polygon, point])
    return point[order], polygon[order]
