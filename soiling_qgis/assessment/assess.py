"""From measured sites and the conditions at each place to every field of each candidate."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.cautions import texts_by_row
from ..core.errors import SoilingError
from ..core.feedback import LOGGED, Feedback
from ..estimation.evidence import MEASURED, NO_EVIDENCE, SUPPORTED
from ..estimation.study import EstimationSettings
from ..physical.calendar import Washes
from ..physical.expected import model_columns
from ..physical.local_rain import LocalRain
from ..physical.monthly import MONTH_FIELDS, Portfolio
from ..physical.plan import Plans, best_plans
from ..sites.measured import site_names, stated_ids
from ..sites.targets import Targets
from ..uncertainty.borrowing import Borrowing, borrowing_rmse
from .assessor import Assessor
from .cautions import cautions_of
from .conditions import Conditions, ConditionSources
from .corrected_model import FIGURES, layer_effects
from .exceedance import Exceedance, exceedance_fields
from .measurements import read_measurements, with_predictors
from .money import Money
from .options import YEARS
from .result import Assessment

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


def assess(
    measured: gpd.GeoDataFrame | None,
    candidates: gpd.GeoDataFrame,
    settings: EstimationSettings,
    sources: ConditionSources,
    *,
    rate_field: str | None = None,
    washes_field: str | None = None,
    add_nrel: bool = False,
    state: str | None = None,
    name_field: str | None = None,
    wash_dates: str | Iterable[object] | None = None,
    money: Money | None = None,
    years: int = YEARS.default,
    feedback: Feedback = LOGGED,
) -> Assessment:
    """Estimate each candidate's loss from the measured sites and the conditions at both.

    Parameters
    ----------
    measured, candidates
        Points or polygons, in any CRS. Without ``measured``, the bundled sites are used.
    settings
        How the measurements are read, and their variogram is fitted.
    sources
        The user's own rain, air and context layers, which refine the atlas.
    rate_field, washes_field, add_nrel, state
        See ``read_measurements``.
    name_field
        Names the candidates, if no field is named as an id.
    wash_dates
        The candidates' washes, which the months and ``washed_loss_pct`` include.
    money
        Its prices add a cleaning plan, and its plant the money that is lost.
    years
        The term of a loan, for which the report gives P50 to P99.
    """
    washes, money, years = Washes.parse(wash_dates), money or Money(), int(YEARS.check(years))
    targets = Targets(candidates, feedback.part(0.3, 0.6), "candidates")
    if not len(targets):
        raise SoilingError(
            "No candidate site has a position. Check their coordinates, and any filter or "
            "selection."
        )
    names = site_names(candidates, name_field)
    sources = sources.opened(feedback)
    conditions, rain = sources.with_rain_at(targets)
    conditions = with_predictors(conditions, targets, sources, settings, "candidates")
    measurements = read_measurements(
        measured,
        settings,
        sources,
        feedback.part(0, 0.1),
        rate_field=rate_field,
        washes_field=washes_field,
        add_nrel=add_nrel,
        state=state,
    )
    assessor = Assessor(measurements, settings, feedback.part(0.1, 0.2))
    ids = stated_ids(candidates, name_field)[targets.rows]
    same_site = measurements.same_sites(targets.lonlat, ids)
    answers = assessor.corrected.answers(targets.lonlat, conditions, feedback.muted(), same_site)
    found = _findings(assessor, answers, conditions, rain).assign(same_site=same_site)
    effects = layer_effects(
        assessor.corrected, targets.lonlat, conditions, same_site, feedback.part(0.2, 0.3)
    )
    general_warnings = list(feedback.warnings)
    may_add_nrel = measured is not None and not add_nrel
    cautions = cautions_of(assessor, found, rain, washes=washes, may_add_nrel=may_add_nrel)
    texts = texts_by_row(cautions, targets.rows, names, feedback, "candidate")

    washes = _with_an_effect(washes, rain)
    interval = (100 - found[end].to_numpy() for end in ("high_pct", "low_pct"))
    rates = np.column_stack([found.rate, *map(rain.climates.rates_for, interval)])
    portfolio = Portfolio(targets, rain, rates)
    months = replace(portfolio, targets=targets.muted()).monthly(washes)
    plans = best_plans(portfolio, money.prices) if money.prices else None
    forecast = assessor.corrected.forecast(targets.lonlat, conditions, feedback.muted(), same_site)
    unwashed = Exceedance.unwashed(forecast, conditions, targets.lonlat)
    financed = _financed_washes(washes, plans, targets)
    washed = replace(unwashed, washes=financed) if financed else None
    quantiles = pd.DataFrame(exceedance_fields(unwashed, washed))
    quantiles = quantiles.where(found.loss_pct.notna(), axis=0)

    table = targets.table(_answer_fields(found)).join(_month_fields(months))
    if plans:
        table = table.join(_plan_fields(plans))
    if washes:
        table["washed_loss_pct"] = months.loss_pct
    table = table.join(targets.table(quantiles))
    if money.plant:
        table["loss_cost"] = money.plant.lost_money(table.loss_pct)
    table["cautions"] = pd.Series([" ".join(own) or None for own in texts], dtype=object)

    lonlat = np.full((len(candidates), 2), np.nan)
    lonlat[targets.rows] = targets.lonlat
    return Assessment(
        table=table,
        names=names,
        lonlat=lonlat,
        cautions=texts,
        general_warnings=general_warnings,
        assessor=assessor,
        portfolio=portfolio,
        effects=effects,
        washes=washes,
        months=months,
        plans=plans,
        money=money,
        unwashed=unwashed,
        washed=washed,
        years=years,
    )


def _with_an_effect(washes: Washes, rain: LocalRain) -> Washes:
    """Without the single dates that no rain record covers, lest a figure pass for a washed one."""
    outside = set(washes.days)
    for served in rain.climates.gauges:
        outside &= washes.days_outside(served.gauge.record)
    return replace(washes, days=tuple(day for day in washes.days if day not in outside))


def _financed_washes(washes: Washes, plans: Plans | None, targets: Targets) -> list[Washes]:
    """Each placed candidate's: the user's dates, or else its plan's. Empty if there is neither."""
    if washes:
        return [washes] * len(targets)
    if plans:
        return list(map(Washes.parse, plans.sites.wash_dates.iloc[targets.rows].fillna("")))
    return []


def _findings(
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


def _answer_fields(found: pd.DataFrame) -> pd.DataFrame:
    """The figures, and what they rest on."""
    figures = found[FIGURES].assign(
        loss_low_pct=100 - found.high_pct,
        loss_high_pct=100 - found.low_pct,
        rate_pct_day=0 - found.rate,  # where -rate would give -0.0
        # From the cleanest. Candidates that lose the same share a rank.
        rank=found.loss_pct.round(9).rank(method="min").astype("Int64"),
    )
    return pd.concat([figures, found[_BASIS], found.filter(_CONDITIONS)], axis=1)


def _month_fields(months: pd.DataFrame) -> pd.DataFrame:
    """The part of ``monthly_soiling``'s table that an assessment shows."""
    return months[[*MONTH_FIELDS, "svi"]]


def _plan_fields(plans: Plans) -> pd.DataFrame:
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
