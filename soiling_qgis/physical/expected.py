"""The loss to expect at a site from its air and its rain alone."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.errors import counted
from ..core.feedback import Feedback
from ..sites.targets import Targets
from ..weather.daily_records import SiteRain
from ..weather.rain_source import RainSource
from . import RATE_PER_PM25
from .air import FITTED_PM25, AirSource
from .kimber import Cleaning, RainHistory
from .rain import each_record, record_columns, warn_of_records
from .weighting import Weighting


def expected_table(
    sites: gpd.GeoDataFrame, air: AirSource, rain: RainSource, *, cap_pct: float, feedback: Feedback
) -> pd.DataFrame:
    """The table that ``expected_soiling`` returns, with its rows numbered from 0."""
    targets = Targets(sites, feedback)
    pm25 = air.at(targets)
    records = rain.at(targets)
    warn_of_records(targets, records, "model_loss_pct")
    columns = _model_columns(pm25, records, Cleaning(cap_pct=cap_pct), feedback)
    low, high = FITTED_PM25
    is_outside = (pm25 < low) | (pm25 > high)
    if count := int(is_outside.sum()):
        feedback.warn(
            f"PM2.5 at {counted(count, 'site')} is outside the {low:g} to {high:g} µg/m³ that the "
            "model was fitted to. It is unvalidated there, and may be several times off."
        )
    feedback.info("The model is fitted to US sites, and unvalidated elsewhere.")
    return targets.table({**columns, **record_columns(records)})


def _model_columns(
    pm25: np.ndarray, rain: SiteRain, cleaning: Cleaning, feedback: Feedback
) -> dict[str, np.ndarray]:
    """Means over each site's rain record, with every day alike. NaN where it has no record."""
    rates = RATE_PER_PM25 * pm25
    loss_pct, days_since_rain = np.full((2, len(rates)), np.nan)
    for record, rows in feedback.each(list(each_record(rain))):
        history = RainHistory.of(record, cleaning)
        weights = Weighting.even(history).year
        loss_pct[rows] = history.mean_losses(rates[rows], weights)
        days_since_rain[rows] = history.dirt_days @ weights
    return {
        "model_loss_pct": loss_pct,
        "model_rate_pct_day": 0 - rates,  # where -rates would give -0.0
        "model_pm25": pm25,
        "days_since_rain": days_since_rain,
    }
