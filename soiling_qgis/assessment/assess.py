"""From measured sites and whatever else is known to an assessment of each candidate."""

from __future__ import annotations

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.errors import SoilingError
from ..core.feedback import LOGGED, Feedback
from ..estimation import scaling, study
from ..estimation.study import EstimationSettings
from ..physical.calendar import Washes
from ..physical.kimber import Cleaning
from ..physical.monthly import Portfolio
from ..physical.plan import Prices, best_plans
from ..physical.rates import RatesOrLosses
from ..predictors.rain_records import SiteRain
from ..readers.nrel import nrel_sites
from ..sites import Sites, measured_sites, site_names
from ..targets import Targets
from . import fields
from .answers import Answers, are_too_few
from .cautions import cautions_by_row
from .conditions import DRYNESS, ConditionSources
from .drifts import NO_DRIFT, kriging_drifts, proportional_drifts
from .own_predictors import try_own_predictors, with_own_predictors
from .result import Assessment


def assess(
    measured: gpd.GeoDataFrame,
    candidates: gpd.GeoDataFrame,
    settings: EstimationSettings,
    sources: ConditionSources,
    *,
    name_field: str | None = None,
    prices: Prices | None = None,
    feedback: Feedback = LOGGED,
) -> Assessment:
    """Estimate each candidate's loss from the measured sites and the conditions at both.

    Parameters
    ----------
    measured, candidates
        Points or polygons, in any CRS.
    settings
        How the measurements are read, and their variogram is fitted.
    sources
        The rain, the air and the surroundings, as far as they are known.
    name_field
        Names the candidates, if no field is named as an id.
    prices
        They add a cleaning plan, where there is rain.
    """
    if settings.units == "other":
        raise SoilingError(
            "An assessment needs soiling. For other values, use 'Estimate soiling at points'."
        )
    targets = Targets(candidates, feedback, "candidates")
    if not len(targets):
        raise SoilingError(
            "No candidate site has a position. Check their coordinates, and any filter or "
            "selection."
        )
    names = site_names(candidates, name_field)
    settings = replace(settings, variogram=settings.saved())  # so that a file is read once
    sites = study.study_sites(measured, replace(settings, predictors=None), feedback)
    borrows_variogram = are_too_few(sites) and settings.variogram is None
    if borrows_variogram:
        model = settings.ensemble(_reference_sites(), feedback.muted())
    else:
        model = settings.ensemble(sites, feedback.part(0, 0.1))
    conditions = sources.conditions(measured, sites, targets)
    if settings.predictors:
        conditions = with_own_predictors(conditions, measured, sites, targets, settings)

    answers = Answers(sites, model, targets.lonlat, conditions, settings, feedback.muted())
    _answer(answers, feedback.part(0.3, 0.6))
    known = answers.known()
    general_warnings = list(feedback.warnings)
    cautions = cautions_by_row(answers, known, targets, names, borrows_variogram=borrows_variogram)
    table = targets.table(fields.answer_fields(answers, known))

    months = plans = None
    if conditions.rain is not None:
        portfolio = _portfolio(targets, conditions.rain, known)
        months = portfolio.monthly(Washes())
        table = table.join(fields.month_fields(months))
        if prices:
            plans = best_plans(portfolio, prices)
            table = table.join(fields.plan_fields(plans))
    elif prices:
        feedback.warn("There is no cleaning plan, since that needs daily rain. Give WEATHER.")
    table["cautions"] = pd.Series([" ".join(texts) or None for texts in cautions], dtype=object)

    lonlat = np.full((len(candidates), 2), np.nan)
    lonlat[targets.rows] = targets.lonlat
    return Assessment(
        table=table,
        names=names,
        lonlat=lonlat,
        cautions=cautions,
        general_warnings=general_warnings,
        sites=sites,
        conditions=conditions,
        sources=targets.table(known[["source"]]).source,
        model=model,
        borrows_variogram=borrows_variogram,
        bases=answers.bases,
        months=months,
        plans=plans,
        prices=prices,
    )


def _reference_sites() -> Sites:
    """NREL's California sites, whose variogram stands in where none can be fitted."""
    quiet = LOGGED.muted()
    return measured_sites(nrel_sites("CA", feedback=quiet), "ratio_pct", feedback=quiet)


def _answer(answers: Answers, feedback: Feedback) -> None:
    """Try each way in turn, from the one that uses most."""
    sites, conditions = answers.sites, answers.conditions
    if answers.settings.predictors:
        try_own_predictors(answers, feedback)
    elif len(sites) <= scaling.MOST_SITES:
        for drift in proportional_drifts(conditions):
            answers.scale(drift)
    else:
        for drift in feedback.each(list(kriging_drifts(conditions))):
            if drift.is_estimable(sites, conditions.measured):
                answers.krige(drift)
                # Where a slope cannot be extrapolated, proportion still can.
                for simpler in proportional_drifts(conditions):
                    answers.scale(simpler, among=answers.is_far_out & answers.in_range)
    answers.krige(NO_DRIFT)
    answers.fall_back_on_the_model()


def _portfolio(targets: Targets, rain: SiteRain, known: pd.DataFrame) -> Portfolio:
    """The candidates' years on record, at the rates that give their estimated losses."""
    lowest_loss, highest_loss = 100 - known.high_pct, 100 - known.low_pct
    losses = np.column_stack([known.loss_pct, lowest_loss, highest_loss])
    losses[known[DRYNESS].isna()] = np.nan
    return Portfolio(targets, rain, RatesOrLosses(losses, are_losses=True), Cleaning())
