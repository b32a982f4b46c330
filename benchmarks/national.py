"""NREL's 255 sites with the national rain and PM files, for the benchmarks of accuracy."""

from __future__ import annotations

import sys

import geopandas as gpd
import harness
import numpy as np
import pandas as pd

from soiling_qgis import expected_soiling, nrel_sites
from soiling_qgis.assessment import correction
from soiling_qgis.assessment.conditions import NO_RECORD, Cap
from soiling_qgis.core.feedback import LOGGED
from soiling_qgis.physical.air import RATE_PER_PM25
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
        self.sites = sites.join(
            expected_soiling(sites, self.weather, monitors=self.monitors, feedback=QUIET)
        )
        states = self.sites.state
        self.regions = np.select(
            [states == "CA", states == "AZ"], ["California", "Arizona"], "Rest"
        )


def corrected_model(
    measured: gpd.GeoDataFrame, targets: gpd.GeoDataFrame, rate_per_pm25: float = RATE_PER_PM25
) -> pd.DataFrame:
    """The assessment's figures at some of ``National.sites`` from others, with any constant."""

    def model_pct(sites: gpd.GeoDataFrame) -> np.ndarray:
        return (rate_per_pm25 * sites.model_pm25 * sites.days_since_rain).to_numpy()

    fitted = correction.Correction.of(
        measured.get_coordinates().to_numpy(),
        loss_pct=measured.loss_pct.to_numpy(),
        model_pct=model_pct(measured),
        error_variance=np.zeros(len(measured)),
    )
    deviation = fitted.at(targets.get_coordinates().to_numpy(), QUIET)
    cap = Cap([], np.full(len(targets), NO_RECORD))
    return pd.DataFrame(correction.forecast(model_pct(targets), deviation, cap).columns())
