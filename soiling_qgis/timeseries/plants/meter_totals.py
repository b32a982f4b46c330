"""Telling a meter's totals from the energy, or the light, of each row."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.errors import SoilingError
from ...core.months import month_of
from ..reading.record import Record

_FEWEST_STEPS = 21
_NIGHT_ENDS, _AFTERNOON = 3, 15  # hours of the day; a total may start again a little after midnight


def refuse_totals(record: Record) -> None:
    """Stop if the energy or the light is a total so far: of the meter, the month or the day."""
    for channel in "energy", "light":
        readings = record.mean(channel).dropna()
        if total := _kind_of_total(readings):
            raise SoilingError(f"The {channel} {total}. Give the {channel} of each row.")


def _kind_of_total(readings: pd.Series) -> str | None:
    days, hour_of_day = np.divmod(readings.index.to_numpy(), 24)
    if _only_rises(readings.diff()):
        return "only ever rises, like a meter's reading"
    if _only_rises(readings.groupby(month_of(days)).diff()):
        return "only rises within each month, so it is the month's total so far"
    by_day = hour_of_day >= _NIGHT_ENDS
    steps = readings[by_day].groupby(days[by_day]).diff()
    # True output falls in the afternoon. A table of mornings alone would only rise too, so there
    # must be afternoon rows before it is called a total.
    if _only_rises(steps) and steps[hour_of_day[by_day] >= _AFTERNOON].count() >= _FEWEST_STEPS:
        return "only rises within each day, so it is a total since midnight"
    return None


def _only_rises(steps: pd.Series) -> bool:
    steps = steps.dropna()
    return len(steps) >= _FEWEST_STEPS and (steps >= 0).mean() > 0.98 and (steps > 0).mean() > 0.2
