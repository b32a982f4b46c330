"""From measured sites and whatever else is known to an assessment of each candidate."""

from __future__ import annotations

from collections.abc import Iterable

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.errors import SoilingError
from ..core.feedback import LOGGED, Feedback
from ..estimation.study import EstimationSettings
from ..physical.calendar import Washes
from ..physical.kimber import Cleaning
from ..physical.monthly import Portfolio
from ..physical.plan import Prices, best_plans
from ..physical.rates import RatesOrLosses
from ..sites.measured import site_names
from ..sites.targets import Targets
from ..weather.daily_records import DailyRecord, SiteRain
from . import fields
from .answers import Assessor
from .cautions import cautions_by_row
from .conditions import DRYNESS, ConditionSources
from .measurements import read_measurements, with_own_predictors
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
    prices: Prices | None = None,
    feedback: Feedback = LOGGED,
) -> Assessment:
    """Estimate each candidate's loss from the measured sites and the conditions at both.

    Parameters
    ----------
    measured, candidates
        Points or polygons, in any CRS. Without ``measured``, NREL's sites are used.
    settings
        How the measurements are read, and their variogram is fitted.
    sources
        The rain, the air and the surroundings, as far as they are known.
    rate_field, washes_field, add_nrel, state
        See ``read_measurements``.
    name_field
        Names the candidates, if no field is named as an id.
    wash_dates
        The candidates' washes, which the months and ``washed_loss_pct`` include.
    prices
        They add a cleaning plan, where there is rain.
    """
    washes = Washes.parse(wash_dates)
    targets = Targets(candidates, feedback.part(0.2, 0.6), "candidates")
    if not len(targets):
        raise SoilingError(
            "No candidate site has a position. Check their coordinates, and any filter or "
            "selection."
        )
    names = site_names(candidates, name_field)
    sources = sources.opened(feedback)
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
    conditions = sources.at(targets)
    conditions = with_own_predictors(conditions, candidates, targets.rows, settings, "candidates")
    known = fields.all_that_is_known(assessor, targets.lonlat, conditions)
    general_warnings = list(feedback.warnings)
    cautions = cautions_by_row(
        assessor,
        known,
        targets,
        names,
        rain=conditions.rain,
        washes=washes,
        may_add_nrel=measured is not None and not add_nrel,
    )
    table = targets.table(fields.answer_fields(known, conditions))

    months = plans = None
    if conditions.rain is not None:
        portfolio = _portfolio(targets, conditions.rain, known)
        months = portfolio.monthly(washes)
        table = table.assign(rate_pct_day=months.used_rate_pct_day)
        table = table.join(fields.month_fields(months))
        if prices:
            plans = best_plans(portfolio, prices)
            table = table.join(fields.plan_fields(plans))
    elif prices:
        feedback.warn("There is no cleaning plan, since that needs daily rain. Give WEATHER.")
    if washes:
        table["washed_loss_pct"] = np.nan if months is None else months.loss_pct
    table["cautions"] = pd.Series([" ".join(texts) or None for texts in cautions], dtype=object)

    lonlat = np.full((len(candidates), 2), np.nan)
    lonlat[targets.rows] = targets.lonlat
    return Assessment(
        table=table,
        names=names,
        lonlat=lonlat,
        cautions=cautions,
        general_warnings=general_warnings,
        assessor=assessor,
        sources=targets.table(known[["source"]]).source,
        rain_records=_records_by_row(targets, conditions.rain),
        washes=washes,
        months=months,
        plans=plans,
        prices=prices,
    )


def _portfolio(targets: Targets, rain: SiteRain, known: pd.DataFrame) -> Portfolio:
    """The candidates' years on record, at the rates that give their estimated losses."""
    lowest_loss, highest_loss = 100 - known.high_pct, 100 - known.low_pct
    losses = np.column_stack([known.loss_pct, lowest_loss, highest_loss])
    losses[known[DRYNESS].isna()] = np.nan
    return Portfolio(targets, rain, RatesOrLosses(losses, are_losses=True), Cleaning())


def _records_by_row(targets: Targets, rain: SiteRain | None) -> dict[int, DailyRecord]:
    if rain is None:
        return {}
    return {int(row): rain.records[n] for row, n in zip(targets.rows, rain.index) if n >= 0}
