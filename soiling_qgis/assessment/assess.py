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
from ..physical.plan import Prices, best_plans
from ..sites.measured import site_names, stated_ids
from ..sites.targets import Targets
from . import fields
from .assessor import Assessor
from .cautions import cautions_of
from .conditions import ConditionSources
from .effects import layer_effects
from .measurements import read_measurements, with_predictors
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
    prices
        They add a cleaning plan.
    """
    washes = Washes.parse(wash_dates)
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

    interval = (100 - found[end].to_numpy() for end in ("high_pct", "low_pct"))
    rates = np.column_stack([found.rate, *map(rain.climates.rates_for, interval)])
    portfolio = Portfolio(targets, rain, rates)
    months = replace(portfolio, targets=targets.muted()).monthly(washes)
    plans = best_plans(portfolio, prices) if prices else None
    table = targets.table(fields.answer_fields(found)).join(fields.month_fields(months))
    if plans:
        table = table.join(fields.plan_fields(plans))
    if washes:
        table["washed_loss_pct"] = months.loss_pct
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
        prices=prices,
    )
