"""Kriging, cross-validation and resampling, beside PyKrige, gstat and scikit-gstat."""

from __future__ import annotations

import tempfile
from itertools import combinations, islice
from pathlib import Path

import geopandas as gpd
import harness
import numpy as np
import pandas as pd

from soiling_qgis import Variogram, cross_validate, nrel_sites
from soiling_qgis.core.feedback import LOGGED
from soiling_qgis.estimation.estimates import interpolate
from soiling_qgis.estimation.methods import EnsembleKriging
from soiling_qgis.estimation.study import EstimationSettings
from soiling_qgis.sites.measured import measured_sites
from soiling_qgis.variogram.ensemble import Ensemble
from soiling_qgis.variogram.models import Model
from soiling_qgis.variogram.robustness import resample

QUIET = LOGGED.muted()
MODEL, R_MODEL = (
    Model("exponential", range_km=300, nugget=0.7, sill=4.2),
    "vgm(3.5, 'Exp', 100, 0.7)",
)
FIXED = EstimationSettings(variogram=Variogram(MODEL, pd.DataFrame(), {"units": "ratio_pct"}))


def national_sites() -> gpd.GeoDataFrame:
    """NREL's 255 sites, moved up to 100 m because the peers cannot take coincident ones."""
    sites = nrel_sites(feedback=QUIET)
    xy = sites.get_coordinates() + np.random.default_rng(0).uniform(-1e-3, 1e-3, (255, 2))
    return sites.set_geometry(gpd.points_from_xy(xy.x, xy.y), crs=4326)


def compare_grid(folder: Path) -> None:
    from pykrige.ok import OrdinaryKriging

    layer, x, y = national_sites(), np.linspace(-124, -70, 300), np.linspace(26, 46, 300)
    sites, lonlat = (
        measured_sites(layer, "ratio_pct"),
        np.stack(np.meshgrid(x, y), -1).reshape(-1, 2),
    )
    setup = harness.r_points(layer, folder / "d.csv", "d")
    shape = {"sill": MODEL.sill, "range": MODEL.range_km / 111.2, "nugget": MODEL.nugget}

    def pykrige() -> None:
        peer = OrdinaryKriging(
            *sites.lonlat.T, sites.values, "exponential", shape, coordinates_type="geographic"
        )
        peer.execute("grid", x, y)

    def with_variance(model: Ensemble) -> tuple[np.ndarray, np.ndarray]:
        forecast = EnsembleKriging(sites, model, QUIET).forecast(lonlat, lonlat[:, :0], QUIET)
        return forecast.estimate, forecast.rmse

    # No side's time includes fitting. The default model holds five variograms, and bounds.
    default, fixed = EstimationSettings().ensemble(sites, QUIET), FIXED.ensemble(sites, QUIET)
    theirs, with_default, with_fixed = harness.in_turns(
        [pykrige, lambda: with_variance(default), lambda: with_variance(fixed)]
    )
    job = "Kriging with variance, 255 sites onto 90,000 cells, default model"
    harness.times_faster(job, with_default, "PyKrige, one variogram", theirs)
    harness.times_faster("The same with one variogram", with_fixed, "PyKrige", theirs)

    theirs = harness.r_seconds(setup, f"krige.cv(z ~ 1, d, {R_MODEL}, verbose = FALSE)")
    ours = harness.seconds(
        lambda: cross_validate(layer, methods=("kriging",), feedback=QUIET, **vars(FIXED)).scores(),
        9,
    )
    harness.times_faster(
        "Leave-one-out kriging of 255 sites, fixed model", ours, "`krige.cv`", theirs
    )


def compare_subsets() -> None:
    import skgstat

    layer = nrel_sites("CA", feedback=QUIET).sample(32, random_state=0)
    sites, km = (
        measured_sites(layer, "ratio_pct"),
        layer.to_crs(3310).get_coordinates().to_numpy() / 1000,
    )

    def loop(count: int = 200) -> list:
        options = {"n_lags": 18, "maxlag": 450, "fit_method": None}
        subsets = map(list, islice(combinations(range(32), 28), count))
        return [
            skgstat.Variogram(km[rows], sites.values[rows], **options).experimental
            for rows in subsets
        ]

    loop(2)  # numba compiles
    theirs = harness.seconds(loop).scaled(35_960 / 200)
    ours = harness.seconds(lambda: resample(sites, size=28, lag_km=25, max_km=450, feedback=QUIET))
    harness.times_faster(
        "35,960 subsets, with three fits", ours, "scikit-gstat, no fits, from 200", theirs
    )


def large_raster(folder: Path) -> None:
    extent = (-120, 30, -110, 40), 4326
    interpolate(
        harness.random_sites(20_000),
        folder / "large.tif",
        cell_km=0.35,
        extent=extent,
        feedback=QUIET,
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        compare_grid(Path(scratch))
        compare_subsets()
        taken, mb = harness.seconds_and_mb(large_raster, Path(scratch))
        harness.memory("Kriging 20,000 sites onto 10 million cells, with the fit", taken, mb)
