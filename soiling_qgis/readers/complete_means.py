"""The monitors' annual means that rest on enough of their year."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.errors import counted
from ..core.feedback import Feedback
from .annual_means import ENOUGH_PCT
from .monitor_columns import MonitorFields
from .monitors import layer_means
from .pollutants import POLLUTANTS


def complete_means(monitors: gpd.GeoDataFrame, feedback: Feedback) -> pd.DataFrame:
    """``layer_means`` of a layer with the usual fields, ``without_thin``."""
    return without_thin(layer_means(monitors, MonitorFields(settable=False), feedback), feedback)


def without_thin(readings: pd.DataFrame, feedback: Feedback) -> pd.DataFrame:
    """Blank the means of incomplete records, unless a pollutant has nothing else."""
    readings = readings.copy()
    for name, title in POLLUTANTS.items():
        measured = readings[name].notna()
        thin = measured & readings[f"{name}_thin"]
        if not thin.any():
            continue
        if thin.sum() == measured.sum():
            feedback.warn(
                f"Every {title} value is from an incomplete record, with under {ENOUGH_PCT}% of "
                "a year. They are used, but a year's mean may be very different."
            )
        else:
            feedback.info(
                f"Not using {counted(int(thin.sum()), f'{title} mean')} from under {ENOUGH_PCT}% "
                "of a year."
            )
            readings.loc[thin, name] = np.nan
    return readings
