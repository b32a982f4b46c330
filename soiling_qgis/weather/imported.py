"""The rain of a whole imported table, checked before it is saved."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..core.feedback import Feedback
from ..readers.weather.origin import table_origin
from .daily_records import DailyRecord, screened, warn_of_cautions


def check_imported_rain(rows: pd.DataFrame, rain_units: str, feedback: Feedback) -> None:
    """Stop at an unlikely unit, and say what the algorithms that use the rain will leave out."""
    codes, dates = pd.factorize(rows.date)
    day = np.array(dates, "datetime64[D]").astype(np.int64)[codes]
    mm = rows.rain_mm.to_numpy()
    unit_known = table_origin(rows, "rain_mm", rain_units)["unit_known"]
    records, last_rows = [], []
    for station, own in sorted(rows.groupby("station_id").indices.items()):
        if len(own := own[np.isfinite(mm[own])]):
            first_day = day[own].min()
            since_first = day[own] - first_day
            daily = np.where(np.bincount(since_first), np.bincount(since_first, mm[own]), np.nan)
            is_known = bool(unit_known[own].all())
            records.append(DailyRecord(station, first_day, daily, None, False, unit_known=is_known))
            last_rows.append(own[-1])
    points = rows.geometry.iloc[last_rows]
    places = np.column_stack([points.x, points.y])[:, None]
    warn_of_cautions(screened(records, list(places)), feedback)
