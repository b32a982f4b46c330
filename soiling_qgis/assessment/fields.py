"""The fields that an assessment adds to its candidates."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..estimation.evidence import SUPPORTED
from ..physical.monthly import MONTH_FIELDS
from ..physical.plan import Plans
from ..uncertainty.borrowing import Borrowing
from ..variogram.diagnosis import lacks_structure
from .answers import FIGURES, Answers, are_too_few

_NEAREST = ["nearest_id", "nearest_km", "in_range"]
_BORROWING = ["nearest_loss_pct", "borrow_rmse_pct", "borrow"]
_CONDITIONS = [
    *("pm25_best", "pm10_best", "highway_km", "unpaved_km", "coast_km"),
    *("days_since_rain", "rain_station", "rain_station_km", "rain_years"),
]
_MODEL = ["model_loss_pct", "model_rate_pct_day", "model_pm25", "model_factor"]
_PLAN = {
    "washes": "washes",
    "wash_dates": "wash_dates",
    "loss_pct": "washed_loss_pct",
    "net_gain_per_kw": "net_gain_per_kw",
}


def answer_fields(answers: Answers, known: pd.DataFrame) -> pd.DataFrame:
    """Each placed candidate's figures and what they rest on. ``known`` is ``Answers.known()``."""
    borrowing = _borrowing(answers)
    has_interval = known.evidence.isin(SUPPORTED)
    borrowing["borrow_rmse_pct"] = borrowing.borrow_rmse_pct.where(has_interval)
    parts = [
        known[FIGURES],
        borrowing[_NEAREST],
        known[["method"]],
        borrowing[_BORROWING],
        known[["evidence", "predictors"]],
        known.filter(_CONDITIONS),
    ]
    if answers.conditions.sources:
        parts.append(known[_MODEL])
    return pd.concat(parts, axis=1)


def month_fields(months: pd.DataFrame) -> pd.DataFrame:
    """The part of ``monthly_soiling``'s table that an assessment shows."""
    return months[[*MONTH_FIELDS, "svi"]]


def plan_fields(plans: Plans) -> pd.DataFrame:
    """The part of ``cleaning_plan``'s table that an assessment shows."""
    return plans.sites[list(_PLAN)].rename(columns=_PLAN)


def _borrowing(answers: Answers) -> pd.DataFrame:
    """The nearest measurement, the error of borrowing it as the maps give it, and the verdict.

    On the modelled scale that error's variance is 2γ, and the regional mean's is about the sill.
    So borrowing wins while γ < sill / 2, provided that the sites show any spatial structure.
    """
    sites, model = answers.sites, answers.model
    borrowing = Borrowing.of(sites, model)
    spots, km = borrowing.nearest(answers.lonlat)
    is_unproven = are_too_few(sites) or lacks_structure(sites)
    no_better = (model.semivariance(km) >= model.sill / 2) | is_unproven
    verdict = np.select([~answers.in_range, no_better], ["no", "marginal"], "yes")
    columns = {
        "nearest_id": borrowing.spots.ids[spots],
        "nearest_km": km,
        "in_range": answers.in_range,
        "nearest_loss_pct": 100 - borrowing.spots.values[spots],
        "borrow_rmse_pct": borrowing.forecast(spots, km).rmse,
        "borrow": verdict.astype(object),
    }
    return pd.DataFrame(columns)
