"""Estimates at points and on rasters."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.errors import SoilingError
from ..core.feedback import LOGGED, Feedback
from ..core.files import RasterFile
from ..geodesy.grid import Extent, plan_grid, write_raster
from ..geodesy.neighbours import Neighbours
from ..geodesy.positions import as_crs
from ..geodesy.sampling import open_raster
from ..sites import Sites
from ..targets import Targets
from ..variogram.models import Z95, Model
from . import study
from .study import DEFAULTS, Settings

Z90 = 1.281552
BANDS = {
    "estimate_pct": "%",
    "rmse_pct": "points",
    "low_pct": "%",
    "high_pct": "%",
    "p90_loss_pct": "%",
    "nearest_km": "km",
    "nearest_row": "",
    "in_range": "",
}


def intervals(
    estimate: np.ndarray, variance: np.ndarray, is_soiling: bool
) -> dict[str, np.ndarray]:
    """An estimate with its error, 95% interval and losses. A ratio stays from 0 to 100%.

    The P90 loss is the one that nine plants in ten do not exceed.
    """
    rmse = np.sqrt(variance)
    limits = (0, 100) if is_soiling else (-np.inf, np.inf)
    middle, low, high, p90 = (np.clip(estimate + z * rmse, *limits) for z in (0, -Z95, Z95, -Z90))
    clean = 100 if is_soiling else np.nan
    found = {"estimate_pct": middle, "rmse_pct": rmse, "low_pct": low, "high_pct": high}
    return {**found, "loss_pct": clean - middle, "p90_loss_pct": clean - p90}


@dataclass(frozen=True)
class Estimator:
    """A method, ready to estimate anywhere from some sites."""

    sites: Sites
    model: Model
    method: Any
    index: Neighbours

    @classmethod
    def of(cls, method: str, sites: Sites, model: Model, settings: Settings) -> Estimator:
        return cls(
            sites, model, study.estimator(method, sites, model, settings), Neighbours(sites.lonlat)
        )

    def at(
        self, lonlat: np.ndarray, drift: np.ndarray, feedback: Feedback
    ) -> dict[str, np.ndarray]:
        estimate, variance = self.method.predict(lonlat, drift, feedback)
        found = intervals(estimate, variance, self.sites.is_soiling)
        rows, km = self.index.nearest(lonlat)
        nearest = {"nearest_id": self.sites.ids[rows], "nearest_row": self.sites.rows[rows] + 1}
        return {
            **found,
            **nearest,
            "nearest_km": km,
            "in_range": km <= self.model.practical_range_km,
        }


def estimate(
    layer: gpd.GeoDataFrame,
    targets: gpd.GeoDataFrame,
    method: str = "kriging",
    settings: Settings = DEFAULTS,
    feedback: Feedback = LOGGED,
) -> pd.DataFrame:
    """The soiling of a new plant at each target, with its error, a row per target."""
    sites = study.study_sites(layer, settings, feedback)
    method = study.method_for(method, sites, feedback)
    model = study.study_model(sites, settings, feedback.part(0, 0.3))
    return estimate_with(layer, sites, model, targets, method, settings, feedback.part(0.3, 1))


def estimate_with(
    layer: gpd.GeoDataFrame,
    sites: Sites,
    model: Model,
    targets: gpd.GeoDataFrame,
    method: str,
    settings: Settings,
    feedback: Feedback,
) -> pd.DataFrame:
    """``estimate``, from sites and a model that are ready."""
    places = Targets(targets, feedback, "targets")
    drift = study.predictor_values(targets, settings, "targets")[places.rows]
    own_kinds = study.kinds(layer, settings, "measured sites")[sites.rows]
    wanted = pd.Series(study.kinds(targets, settings, "targets")[places.rows], dtype=object)
    # The first, empty part gives every column its type even if no target gets an estimate.
    nothing = Estimator.of("nearest", sites, model, settings).at(
        np.empty((0, 2)), drift[:0], feedback
    )
    parts = [pd.DataFrame(nothing)]
    for kind, rows in wanted.groupby(wanted).indices.items():
        try:
            if (alike := own_kinds == kind).any():
                ready = Estimator.of(method, sites.take(alike), model, settings)
                parts.append(
                    pd.DataFrame(ready.at(places.lonlat[rows], drift[rows], feedback), rows)
                )
        except SoilingError as error:
            if not settings.similar:
                raise
            feedback.warn(f"For the sites like '{kind}': {error}")
    table = (
        pd.concat(parts[1:] or parts).drop(columns="nearest_row").astype({"in_range": "boolean"})
    )
    table = table.reindex(range(len(places)))
    places.warn_unknown(
        table.estimate_pct, "estimate_pct", "a predictor is missing, or no measured site is similar"
    )
    _warn_extrapolated(drift, sites, feedback)
    return places.table(table)


def interpolate(
    layer: gpd.GeoDataFrame,
    path: str | Path,
    method: str = "kriging",
    settings: Settings = DEFAULTS,
    *,
    rasters: Sequence[RasterFile] | None = None,
    cell_km: float | None = None,
    extent: Extent | None = None,
    crs: Any = None,
    mask: gpd.GeoDataFrame | None = None,
    feedback: Feedback = LOGGED,
) -> None:
    """Write ``estimate`` for every cell as a GeoTIFF of ``BANDS``. ``rasters`` are predictors."""
    with ExitStack() as stack:
        opened = [stack.enter_context(open_raster(file)) for file in rasters or ()]

        def drift(lonlat: np.ndarray) -> np.ndarray:
            values = (raster.at(lonlat, feedback.muted()) for raster in opened)
            return np.column_stack([np.empty((len(lonlat), 0)), *values])

        def bands(lonlat: np.ndarray) -> np.ndarray:
            found = ready.at(lonlat, drift(lonlat), feedback.muted())
            return np.array([found[name] for name in BANDS])

        sites = study.study_sites(layer, settings, feedback)
        sites = study.with_drift(sites, drift(sites.lonlat), feedback)
        method = study.method_for(method, sites, feedback)
        grid = plan_grid(as_crs(crs or sites.crs), sites.lonlat, None, cell_km, extent, mask)
        model = study.study_model(sites, settings, feedback.part(0, 0.1))
        ready = Estimator.of(method, sites, model, settings)
        write_raster(path, grid, BANDS, bands, feedback.part(0.1, 1))


def _warn_extrapolated(drift: np.ndarray, sites: Sites, feedback: Feedback) -> None:
    outside = (drift < sites.drift.min(axis=0)) | (drift > sites.drift.max(axis=0))
    if count := int(outside.any(axis=1).sum()):
        feedback.warn(
            f"At {count:,} of the targets, a predictor is outside the measured sites' range."
        )
