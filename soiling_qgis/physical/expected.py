"""The loss to expect at a site from its air and its rain alone."""

from __future__ import annotations

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.errors import counted
from ..core.feedback import Feedback
from ..predictors.rain_records import SiteRain
from ..targets import Targets
from . import RATE_PER_PM25, options
from .air import FITTED_PM25, AirSource
from .kimber import Cleaning, RainHistory
from .rain import RainSource, each_record, record_columns, warn_of_records
from .weighting import Weighting


class PlainMeans(NamedTuple):
    """Means over each site's rain record, with every day alike. NaN where it has no record."""

    loss_pct: np.ndarray  # a column per column of rates
    days_since_rain: np.ndarray
    has_every_month: np.ndarray


def expected_table(
    sites: gpd.GeoDataFrame, air: AirSource, rain: RainSource, *, cap_pct: float, feedback: Feedback
) -> pd.DataFrame:
    """The table that ``expected_soiling`` returns, with its rows numbered from 0."""
    targets = Targets(sites, feedback)
    pm25 = air.at(targets)
    records = rain.at(targets)
    warn_of_records(targets, records, "model_loss_pct")
    columns = model_columns(pm25, records, feedback, cap_pct=cap_pct)
    low, high = FITTED_PM25
    is_outside = (pm25 < low) | (pm25 > high)
    if count := int(is_outside.sum()):
        feedback.warn(
            f"PM2.5 at {counted(count, 'site')} is outside the {low:g} to {high:g} µg/m³ that the "
            "model was fitted to. It is unvalidated there, and may be several times off."
        )
    feedback.info("The model is fitted to US sites, and unvalidated elsewhere.")
    return targets.table({**columns, **record_columns(records)})


def model_columns(
    pm25: np.ndarray,
    rain: SiteRain,
    feedback: Feedback,
    *,
    cap_pct: float = options.CAP_PCT.default,
    rate_per_pm25: float = RATE_PER_PM25,
) -> dict[str, np.ndarray]:
    """The model's fields for sites with this PM2.5 (µg/m³) and these records."""
    rates = rate_per_pm25 * pm25
    means = plain_means(rates[:, None], rain, Cleaning(cap_pct=cap_pct), feedback)
    return {
        "model_loss_pct": means.loss_pct[:, 0],
        "model_rate_pct_day": 0 - rates,  # where -rates would give -0.0
        "model_pm25": pm25,
        "days_since_rain": means.days_since_rain,
    }


def plain_means(
    rates: np.ndarray, rain: SiteRain, cleaning: Cleaning, feedback: Feedback
) -> PlainMeans:
    """Run each record once. ``rates``, in points a day, has a row per site and any columns."""
    means = PlainMeans(
        loss_pct=np.full(rates.shape, np.nan),
        days_since_rain=np.full(len(rates), np.nan),
        has_every_month=np.zeros(len(rates), bool),
    )
    for record, rows in feedback.each(list(each_record(rain))):
        history = RainHistory.of(record, cleaning)
        weighting = Weighting.even(history)
        for column in range(rates.shape[1]):
            means.loss_pct[rows, column] = history.mean_losses(rates[rows, column], weighting.year)
        means.days_since_rain[rows] = history.dirt_days @ weighting.year
        means.has_every_month[rows] = weighting.has_month.all()
    return means
