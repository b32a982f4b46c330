"""NREL's 255 sites with the model's figures, and the national rain and PM files."""

from __future__ import annotations

import sys

import harness
import numpy as np

from soiling_qgis import expected_soiling, nrel_sites
from soiling_qgis.core.feedback import LOGGED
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
        sites = nrel_sites(feedback=QUIET)
        self.sites = sites.join(expected_soiling(sites, feedback=QUIET))
        states = self.sites.state
        self.regions = np.select(
            [states == "CA", states == "AZ"], ["California", "Arizona"], "Rest"
        )
