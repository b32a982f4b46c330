"""Fit the physical model's constants to NREL's sites. Usage: fit_model.py WEATHER MONITORS

WEATHER is a NOAA daily download in mm, and MONITORS is EPA AirData's annual files; each may be a
file, a ZIP or a folder. docs/model.md says which files gave the constants in the source.
"""

from __future__ import annotations

import sys
from dataclasses import replace

import geopandas as gpd
import numpy as np
from scipy.optimize import minimize_scalar

from soiling_qgis import nrel_sites
from soiling_qgis.core.feedback import LOGGED
from soiling_qgis.physical.air import AirSource
from soiling_qgis.physical.expected import model_columns
from soiling_qgis.physical.rain import RainSource
from soiling_qgis.readers.monitors import read_monitors
from soiling_qgis.readers.weather import read_weather
from soiling_qgis.sites import measured_sites
from soiling_qgis.targets import Targets
from soiling_qgis.variogram.models import Model
from soiling_qgis.variogram.reml import fit_reml
from soiling_qgis.variogram.transform import Transform

QUIET = LOGGED.muted()


class Calibration:
    """Measured sites, with the air and rain that the model needs."""

    def __init__(
        self, sites: gpd.GeoDataFrame, weather: gpd.GeoDataFrame, monitors: gpd.GeoDataFrame
    ) -> None:
        targets = Targets(sites, QUIET)
        self.sites, self.measured = sites, sites.loss_pct.to_numpy()
        self.pm25, self.rain = AirSource(monitors).at(targets), RainSource(weather).at(targets)
        self.usable = np.isfinite(self.pm25) & (self.rain.index >= 0)

    def losses(self, rate_per_pm25: float) -> np.ndarray:
        columns = model_columns(self.pm25, self.rain, QUIET, rate_per_pm25=rate_per_pm25)
        return columns["model_loss_pct"]

    def rate_per_pm25(self, chosen: np.ndarray | bool = True) -> float:
        """The constant of least squares, over all the usable sites or some of them."""
        rows = self.usable & chosen

        def misfit(rate: float) -> float:
            return float(np.mean((self.losses(rate) - self.measured)[rows] ** 2))

        options = {"xatol": 1e-6}
        return minimize_scalar(misfit, bounds=(0, 0.05), method="bounded", options=options).x

    def error_variogram(self, rate_per_pm25: float) -> Model:
        """That of the root of the measured loss, less the root of the model's."""
        sites = measured_sites(self.sites, "ratio_pct", feedback=QUIET)
        root = Transform("sqrt", is_soiling=True)
        errors = root.forward(sites.values) - root.forward(100 - self.losses(rate_per_pm25))
        # Censored neighbours agree too well with each other, so the measured values alone count.
        exact = self.usable & ~sites.censored
        return fit_reml("exponential", replace(sites, values=errors).take(exact)).model


def main(weather_path: str, monitors_path: str) -> None:
    weather = read_weather(weather_path, noaa_units="metric", feedback=QUIET)
    monitors = read_monitors(monitors_path, feedback=QUIET)
    calibration = Calibration(nrel_sites(feedback=QUIET), weather, monitors)
    rate, usable = calibration.rate_per_pm25(), calibration.usable
    errors = (calibration.losses(rate) - calibration.measured)[usable]
    print(f"{usable.sum()} sites, with rain up to {np.nanmax(calibration.rain.km):.0f} km away")
    print(f"PM2.5 from {np.nanmin(calibration.pm25):.1f} to {np.nanmax(calibration.pm25):.1f}")
    print(f"RATE_PER_PM25 = {rate:.4f}")
    print(f"RMSE {np.sqrt(np.mean(errors**2)):.2f}; the mean's {calibration.measured.std():.2f}")
    print(f"MODEL_ERROR: {calibration.error_variogram(rate)}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
