"""The nearest-neighbour uncertainty map as a raster."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np

from ..core.feedback import LOGGED, Feedback
from ..core.options import FIELD, UNITS
from ..geodesy.grid import Extent, plan_grid, write_raster
from ..geodesy.positions import as_crs
from ..variogram.analysis import Variogram
from ..variogram.choice import ModelChoice
from ..variogram.options import PRESET, SLOPE, TRANSFORM
from .source import map_borrowing

BANDS = {"ratio_pct": "%", "nearest_km": "km", "semivariance": "points^2", "rmse_pct": "points"}


def uncertainty_raster(
    sites: gpd.GeoDataFrame,
    path: str | Path,
    field: str = FIELD.default,
    *,
    units: str = UNITS.default,
    variogram: Variogram | str | Path | None = None,
    preset: str = PRESET.default,
    slope: float = SLOPE.default,
    transform: str = TRANSFORM.default,
    cell_km: float | None = None,
    extent: Extent | None = None,
    crs: Any = None,
    mask: gpd.GeoDataFrame | None = None,
    feedback: Feedback = LOGGED,
) -> None:
    """Write a GeoTIFF of the nearest site's value, its distance, the semivariance and the RMSE.

    The model is chosen as in ``uncertainty_buffers``. ``extent`` is
    ``((xmin, ymin, xmax, ymax), crs)``; by default the raster covers ``mask``, or else the sites
    and the practical range round them, in the sites' CRS.
    """
    choice = ModelChoice(variogram, transform=transform)
    borrowing = map_borrowing(
        sites, field, units, None, choice, preset, slope, feedback.part(0, 0.1)
    )
    spots, model = borrowing.spots, borrowing.model
    margin = min(model.practical_range_km or model.likeliest.range_km, 500)
    grid = plan_grid(as_crs(crs or spots.crs), spots.lonlat, margin, cell_km, extent, mask)

    def bands(lonlat: np.ndarray) -> np.ndarray:
        rows, km = borrowing.nearest(lonlat)
        rmse = borrowing.forecast(rows, km).rmse
        return np.array([spots.values[rows], km, rmse**2 / 2, rmse])

    write_raster(path, grid, BANDS, bands, feedback.part(0.1, 1))
