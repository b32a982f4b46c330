"""The fields that an assessment adds to its candidates."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..estimation.evidence import MEASURED, NO_EVIDENCE, SUPPORTED
from ..physical.expected import model_columns
from ..physical.monthly import MONTH_FIELDS
from ..physical.plan import Plans
from ..physical.rain import LocalRain
from ..uncertainty.borrowing import Borrowing, borrowing_rmse
from .assessor import Assessor
from .conditions import Conditions
from .corrected_model import FIGURES

_BASIS = [
    *("nearest_id", "nearest_km", "in_range", "method"),
    *("nearest_loss_pct", "bias_pct", "borrow_rmse_pct", "borrow", "evidence", "predictors"),
]
_CONDITIONS = [
    *("pm25_best", "pm10_best", "highway_km", "unpaved_km", "coast_km"),
    *("days_since_rain", "rain_station", "rain_station_km", "rain_years"),
    *("model_loss_pct", "model_rate_pct_day", "model_pm25", "model_factor"),
]
_PLAN = {
    "washes": "washes",
    "wash_dates": "wash_dates",
    "loss_pct": "washed_loss_pct",
    "net_gain_per_kw": "net_gain_per_kw",
}
# Borrowing is justified, or marginal, while its bias is within this many of the estimate's RMSE.
_JUSTIFIED_BIAS, _MARGINAL_BIAS = 0.5, 1.5


def findings(
    assessor: Assessor, answers: pd.DataFrame, conditions: Conditions, rain: LocalRain
) -> pd.DataFrame:
    """Each candidate's ``answers``, its nearest measurement, the model and its conditions."""
    has_figure = answers.evidence != NO_EVIDENCE
    model = pd.DataFrame(model_columns(conditions.pm25, conditions.climates))
    model = model.where(has_figure, axis=0)
    is_scaled = (answers.method == "scaled") & (model.model_rate_pct_day < 0)
    model["model_factor"] = (answers.rate / -model.model_rate_pct_day).where(is_scaled)
    parts = answers, _borrowing(assessor, rain.lonlat, answers), model, pd.DataFrame(rain.columns())
    found = pd.concat(parts, axis=1)
    found["uncapped_loss_pct"] = answers.rate * conditions.climates.dirt_days
    found["predictors"] = _predictors(assessor, conditions, rain).where(has_figure, None)
    return found.join(conditions.table.drop(columns=found.columns, errors="ignore"))


def answer_fields(found: pd.DataFrame) -> pd.DataFrame:
    """The figures, and what they rest on."""
    figures = found[FIGURES].assign(
        loss_low_pct=100 - found.high_pct,
        loss_high_pct=100 - found.low_pct,
        rate_pct_day=0 - found.rate,  # where -rate would give -0.0
        # From the cleanest. Candidates that lose the same share a rank.
        rank=found.loss_pct.round(9).rank(method="min").astype("Int64"),
    )
    return pd.concat([figures, found[_BASIS], found.filter(_CONDITIONS)], axis=1)


def month_fields(months: pd.DataFrame) -> pd.DataFrame:
    """The part of ``monthly_soiling``'s table that an assessment shows."""
    return months[[*MONTH_FIELDS, "svi"]]


def plan_fields(plans: Plans) -> pd.DataFrame:
    """The part of ``cleaning_plan``'s table that an assessment shows."""
    return plans.sites[list(_PLAN)].rename(columns=_PLAN)


def _predictors(assessor: Assessor, conditions: Conditions, rain: LocalRain) -> pd.Series:
    """Where each candidate's rain and air come from, and the terms beside them."""
    share = rain.climates.atlas_share
    rains = np.select(
        [~rain.has_station, share > 0], ["the atlas", "the weather and the atlas"], "the weather"
    )
    terms = "".join(f", {term.name}" for term in assessor.corrected.terms)
    texts = [
        f"rain from {one}, PM2.5 from {air}{terms}"
        for one, air in zip(rains, conditions.table.air_source)
    ]
    return pd.Series(texts, dtype=object)


def _borrowing(assessor: Assessor, lonlat: np.ndarray, answers: pd.DataFrame) -> pd.DataFrame:
    """The nearest measurement, the error of borrowing it, and the verdict.

    That error is the gap between the borrowed loss and the estimate, plus the estimate's own.
    """
    borrowing = Borrowing.of(assessor.measured.sites, assessor.model)
    spots, km = borrowing.nearest(lonlat)
    in_range = km <= assessor.model.practical_range_km
    borrowed_pct = 100 - borrowing.spots.values[spots]
    is_supported = answers.evidence.isin(SUPPORTED)
    bias_pct = (answers.loss_pct - borrowed_pct).where(is_supported | in_range)
    relative_bias = bias_pct.abs() / answers.rmse_pct
    is_justified = in_range & (answers.evidence == MEASURED) & (relative_bias <= _JUSTIFIED_BIAS)
    is_marginal = in_range & is_supported & (relative_bias <= _MARGINAL_BIAS)
    columns = {
        "nearest_id": borrowing.spots.ids[spots],
        "nearest_km": km,
        "in_range": in_range,
        "nearest_loss_pct": borrowed_pct,
        "bias_pct": bias_pct,
        "borrow_rmse_pct": borrowing_rmse(bias_pct, answers.rmse_pct),
        "borrow": np.select([is_justified, is_marginal], ["yes", "marginal"], "no").astype(object),
    }
    return pd.DataFrame(columns)
