"""The rain of a whole imported table, checked before it is saved."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..core.errors import listed
from ..core.feedback import Feedback
from ..readers.weather.power import is_power
from .climate import implausibility


def warn_of_implausible_rain(rows: pd.DataFrame, feedback: Feedback) -> None:
    """Name the first station whose rain hardly any place has, and count the others."""
    codes, dates = pd.factorize(rows.date)
    day = np.array(dates, "datetime64[D]").astype(np.int64)[codes]
    mm = rows.rain_mm.to_numpy()
    faults = {}
    for station, own in sorted(rows.groupby("station_id").indices.items()):
        own = own[np.isfinite(mm[own])]
        days, of_row = np.unique(day[own], return_inverse=True)
        if fault := implausibility(days, np.bincount(of_row, mm[own]), is_power(station)):
            faults[station] = fault
    if faults:
        first, *others = faults
        also = f" Also check {listed(others)}." if others else ""
        feedback.warn(f"Station {first} {faults[first]}.{also}")
