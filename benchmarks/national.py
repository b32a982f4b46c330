"""NREL's 255 sites with the national rain and PM files, for the benchmarks of accuracy."""

from __future__ import annotations

import sys

import geopandas as gpd
import harness
import numpy as np

from scripts.fit_model import Calibration
from soiling_qgis import nrel_sites
from soiling_qgis.core.feedback import LOGGED
from soiling_qgis.physical import RATE_PER_PM25
from soiling_qgis.readers.monitors import read_monitors
from soiling_qgis.readers.weather import read_weather

QUIET = LOGGED.muted()
PREDICTORS = ["model_loss_pct", "model_pm25"]


class National:
    def __init__(self) -> None:
        if not harness.SHARED.is_dir():
            print("\nSkipped: ../shared is absent.")
            sys.exit()
        rain = harness.SHARED / "weather" / "ghcnd_us_2008_2017_mm.zip"
        self.weather = read_weather(rain, noaa_units="metric", feedback=QUIET)
        self.monitors = read_monitors(harness.SHARED / "air" / "national", feedback=QUIET)
        self.calibration = Calibration(nrel_sites(feedback=QUIET), self.weather, self.monitors)
        self.sites = self.with_model(RATE_PER_PM25)
        states = self.sites.state
        self.regions = np.select(
            [states == "CA", states == "AZ"], ["California", "Arizona"], "Rest"
        )

    def with_model(self, rate_per_pm25: float) -> gpd.GeoDataFrame:
        """The sites with the assessment's two predictors."""
        losses = self.calibration.losses(rate_per_pm25)
        return self.calibration.sites.assign(
            model_loss_pct=losses, model_pm25=self.calibration.pm25
        )
