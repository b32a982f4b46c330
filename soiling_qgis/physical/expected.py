"""The loss to expect at a site from its air and its rain alone."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ..atlas.cells import covers
from ..core.cautions import Caution, texts_by_row
from ..core.feedback import Feedback
from ..sites.measured import site_names
from ..sites.targets import Targets
from ..weather.rain_source import RainSource
from .air import Air, AirSource, soiling_rate
from .climates import Climates
from .kimber import Cleaning
from .local_rain import OFF_THE_ATLAS, LocalRain

FITTED_PM25 = (4.0, 20.0)  # µg/m³: about what NREL's sites span
OUTSIDE_THE_FIT = "PM2.5 is outside the {:g} to {:g} µg/m³ that the model was fitted to.".format(
    *FITTED_PM25
)


def expected_table(
    sites: gpd.GeoDataFrame, air: AirSource, rain: RainSource, *, cap_pct: float, feedback: Feedback
) -> pd.DataFrame:
    """The table that ``expected_soiling`` returns, with its rows numbered from 0."""
    targets = Targets(sites, feedback)
    local_air, local_rain = air.at(targets), LocalRain.at(targets, rain, Cleaning(cap_pct=cap_pct))
    table = pd.DataFrame(model_columns(local_air.pm25, local_rain.climates))
    table = table.where(pd.Series(can_be_modelled(local_air, local_rain)), axis=0)
    targets.warn_unknown(table.model_loss_pct, "model_loss_pct", OFF_THE_ATLAS)
    low, high = FITTED_PM25
    is_outside = Caution(
        (table.model_pm25 < low) | (table.model_pm25 > high),
        f"{OUTSIDE_THE_FIT} It is unvalidated there, and may be several times off.",
    )
    texts_by_row([*local_rain.cautions(), is_outside], targets.rows, site_names(sites), feedback)
    feedback.info("The model is fitted to US sites, and unvalidated elsewhere.")
    return targets.table(table.assign(**local_rain.columns()))


def model_columns(pm25: np.ndarray, climates: Climates) -> dict[str, np.ndarray]:
    """The model's own figures, before any measurement corrects them."""
    rates = soiling_rate(pm25)
    return {
        "model_loss_pct": climates.year_losses(rates),
        "model_rate_pct_day": 0 - rates,  # where -rates would give -0.0
        "model_pm25": pm25,
        "days_since_rain": climates.days_since_rain,
    }


def can_be_modelled(air: Air, rain: LocalRain) -> np.ndarray:
    """Whether each place lies on the atlas, or has the user's own rain and air."""
    return covers(rain.lonlat) | (rain.has_station & (air.own_share > 0))
