"""From measured sites and whatever else is known to an assessment of each candidate."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.cautions import texts_by_row
from ..core.errors import SoilingError
from ..core.feedback import LOGGED, Feedback
from ..estimation.study import EstimationSettings
from ..physical.calendar import Washes
from ..physical.monthly import Portfolio
from ..physical.plan import Plans, best_plans
from ..physical.rain import LocalRain
from ..sites.measured import site_names, stated_ids
from ..sites.targets import Targets
from . import fields
from .assessor import Assessor
from .cautions import cautions_of
from .conditions import ConditionSources
from .effects import layer_effects
from .exceedance import Exceedance, exceedance_fields
from .measurements import read_measurements, with_predictors
from .money import Money
from .options import YEARS
from .result import Assessment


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
    found = fields.findings(assessor, answers, conditions, rain).assign(same_site=same_site)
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

    table = targets.table(fields.answer_fields(found)).join(fields.month_fields(months))
    if plans:
        table = table.join(fields.plan_fields(plans))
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
