"""The nearest-neighbour uncertainty map as a raster."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np

from ..core.feedback import Feedback
from ..geodesy.grid import Extent, plan_grid, write_raster
from ..geodesy.positions import as_crs
from .borrowing import Borrowing

BANDS = {
    "ratio_pct": "%",
    "nearest_km": "km",
    "semivariance": "points^2",
    "rmse_pct": "points",
    "bias_pct": "points",
}


def write_errors(
    borrowing: Borrowing,
    path: str | Path,
    *,
    cell_km: float | None,
    extent: Extent | None,
    crs: Any,
    mask: gpd.GeoDataFrame | None,
    feedback: Feedback,
) -> None:
    """Write the ``BANDS`` at each cell's centre. ``uncertainty_raster`` describes the options."""
    spots, model = borrowing.spots, borrowing.model
    margin = min(model.practical_range_km or model.likeliest.range_km, 500)
    grid = plan_grid(as_crs(crs or spots.crs), spots.lonlat, margin, cell_km, extent, mask)

    def bands(lonlat: np.ndarray) -> np.ndarray:
        rows, km = borrowing.nearest(lonlat)
        rmse = borrowing.by_variogram(rows, km).rmse
        semivariance, bias = rmse**2 / 2, np.full(len(km), np.nan)
        if borrowing.best:
            borrowed = borrowing.at(lonlat, rows, feedback.muted())
            rmse, bias = borrowed.rmse, borrowed.bias
        return np.array([spots.values[rows], km, semivariance, rmse, bias])

    write_raster(path, grid, BANDS, bands, feedback)
