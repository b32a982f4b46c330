"""Sunlight as irradiance or as insolation, in the units that loggers and services use."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ...core.messages import Remedy
from ...core.quantities import POSSIBLE
from ...readers.loggers import name_with_unit
from . import options
from .record import Record
from .site_series import SiteSeries

POA_NAMES = ("poa_wm2", "poa_w_m2", "poa", "poa_irradiance", "insolation", "poa_insolation")
GHI_NAMES = ("ghi_wm2", "ghi_w_m2", "ghi")
# A unit -> how a field's name ends when it has that unit, and the factor to W/m² or to Wh/m².
_UNITS = {
    "W/m2": ("w", 1.0),
    "kW/m2": ("kw", 1000.0),
    "Wh/m2": ("wh", 1.0),
    "kWh/m2": ("kwh", 1000.0),
    "MJ/m2": ("mj", 1000 / 3.6),
}
_MOST_WH_A_DAY = 16_000  # above what a tracker gets on any day
_INSOLATION = "_wh"  # ends the channel of a light that was logged as a sum


def light_channel(
    series: SiteSeries, channel: str, cells: pd.Series, units: str, dates_only: bool
) -> dict[str, np.ndarray]:
    """A column as a channel that ``irradiance`` reads. ``units`` is a choice of ``POA_UNITS``."""
    values = series.numbers(cells)
    if options.POA_UNITS.check(units) == "auto":
        units = _named_unit(cells) or _evident_unit(series, cells, values, dates_only)
    values = values * _UNITS[units][1]
    if units in ("W/m2", "kW/m2"):
        return {channel: series.screen.within(values, *POSSIBLE["irradiance"], cells)}
    return {channel + _INSOLATION: series.screen.within(values, -50, np.inf, cells)}


def irradiance(series: SiteSeries, site: str, record: Record, channel: str) -> pd.Series:
    """The mean W/m² of each hour, or of each day in a daily record."""
    if not record.has(channel + _INSOLATION):
        return record.mean(channel)
    wh = record.mean(channel + _INSOLATION)
    if record.is_daily:
        most = _MOST_WH_A_DAY * record.step_hours / 24
    else:
        most = POSSIBLE["irradiance"][1] * record.row_hours
    if (wh > most).any():
        series.note(
            site, "Impossible insolation is taken as missing." + Remedy("Check {POA_UNITS}.")
        )
    return wh.where(wh <= most) / record.row_hours


def _named_unit(cells: pd.Series) -> str | None:
    name = name_with_unit(cells)
    for unit, (ending, _) in _UNITS.items():
        if re.search(rf"(^|_){ending}(_?m_?2)?(_d|_day)?$", name):
            return unit
    return None


def _evident_unit(
    series: SiteSeries, cells: pd.Series, values: np.ndarray, dates_only: bool
) -> str:
    """W/m², unless a table of days has values that no day's mean irradiance could have."""
    if not dates_only or np.isnan(values).all():
        return "W/m2"
    bright = np.nanpercentile(values, 90)
    unit = "Wh/m2" if bright > 1400 else "kWh/m2" if bright < 13 else "W/m2"
    if unit != "W/m2":
        series.warn_once(
            f"Reading '{cells.name}' as {unit} a day." + Remedy("Set {POA_UNITS} if that is wrong.")
        )
    return unit
