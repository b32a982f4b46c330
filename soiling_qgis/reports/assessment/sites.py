"""Each candidate in turn: its figure, its warnings, and the tests at its own distance."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from ...assessment import bundled_sites
from ...assessment.correction import REGIONAL_KM
from ...assessment.result import Assessment
from ...core.errors import counted
from ...core.feedback import Feedback
from ...core.files import bundled
from ...core.messages import cause_of
from ...estimation.evidence import FEWEST_TESTS
from ..monthly import add_forms, add_months, add_years
from ..page import Page
from ..plan import add_plan, describe_prices
from .lender import add_exceedance, add_what_if, exceedance_tables, money_in_words
from .summary import (
    FEW,
    add_summary,
    has_blind_test,
    months_heading,
    months_of,
    rain_in_words,
)

MOST_DETAILED = 50
_NEAREST = 5
_CONDITIONS = {
    "model_loss_pct": "Model's loss (%)",
    "model_pm25": "PM2.5 (µg/m³)",
    "pm10_best": "PM10 (µg/m³)",
    "days_since_rain": "Mean days since rain",
    "highway_km": "Highway (km)",
    "unpaved_km": "Unpaved road (km)",
    "coast_km": "Coast (km)",
}
_VERDICTS = {"yes": "is justified", "marginal": "is marginal", "no": "is not justified"}
_PUBLISHED = {
    "name": "Published for",
    "km": "Distance (km)",
    "rate_pct_day": "Rate (points a day)",
    "basis": "What it is",
    "source": "Source",
}


def add_sites(page: Page, assessment: Assessment, table: pd.DataFrame, feedback: Feedback) -> None:
    """``table`` has the ``ranked`` answers."""
    if assessment.general_warnings:
        page.heading("Warnings about the inputs")
        page.warnings(map(cause_of, assessment.general_warnings))
    months = months_of(assessment, table)
    if len(table) > FEW:
        page.heading("All candidates")
        add_summary(page, table, assessment)
        if len(months):
            page.heading(months_heading(assessment), level=3)
            add_months(page, months)
    placed = table[table.position.notna()]
    detailed = placed.head(MOST_DETAILED)
    with_figure = detailed[detailed.loss_pct.notna()]
    exceedances = {}
    if len(with_figure):
        add_what_if(page, assessment, with_figure)
        if len(table) > 1:  # a single site's is on the first page
            exceedances = exceedance_tables(assessment, with_figure.index)
    page.heading("Site by site")
    if prices := assessment.money.prices:
        page.paragraph(describe_prices(prices, assessment.money.currency))
    nearest = [assessment.nearest(row, _NEAREST)[0] for row in detailed.index]
    measured = assessment.measured_conditions(np.unique(nearest))
    for site in feedback.each(list(detailed.itertuples())):
        _add_site(page, assessment, site, exceedances.get(site.Index), measured, feedback)
    if len(placed) > MOST_DETAILED:
        page.paragraph(f"The cleanest {MOST_DETAILED} of {len(placed):,} sites; the layer has all.")
    if len(months):
        page.heading("For yield tools")
        add_forms(page, table)


def _add_site(
    page: Page,
    assessment: Assessment,
    site: Any,
    exceedance: pd.DataFrame | None,
    measured: pd.DataFrame,
    feedback: Feedback,
) -> None:
    row = site.Index
    page.heading(f"{site.name} ({site.position})", level=3)
    record = assessment.rain_records.get(row)
    sentences = (
        _figure(site),
        _rate_and_washes(assessment, site),
        rain_in_words(record) if record else "",
        _distance(site),
        _track_record(assessment, site, feedback),
    )
    page.paragraph(" ".join(filter(None, sentences)))
    page.warnings(assessment.cautions[row])
    if exceedance is not None:
        add_exceedance(page, exceedance)
        if money := money_in_words(assessment, site):
            page.paragraph(money)
    if site.evidence != "none":
        _add_comparison(page, assessment, site, measured)
    _add_published(page, assessment, site)
    if pd.notna(assessment.months.loss_pct[row]):
        months = assessment.months.loc[[row]]
        if len(assessment.table) > 1:
            add_months(page, months, named=False)
        add_years(page, months, named=False)
    if assessment.plans is not None and pd.notna(assessment.plans.sites.washes[row]):
        add_plan(page, assessment.plans, row, chart=False, currency=assessment.money.currency)


def _figure(site: Any) -> str:
    if site.evidence == "none":
        return "There is no figure for this site."
    how = f"With {site.predictors}, the physical model"
    if site.method == "scaled":
        how += ", corrected by the measurements,"
    text = (
        f"{how} gives a loss of {site.loss_pct:.1f}% (95% interval {site.interval}%, P90 "
        f"{site.p90_loss_pct:.1f}%)"
    )
    if site.evidence == "model_only":
        return f"{text}, which is unvalidated here."
    return f"{text}, with a typical error of {site.rmse_pct:.2f} points."


def _rate_and_washes(assessment: Assessment, site: Any) -> str:
    if np.isnan(site.rate_pct_day):
        return ""
    text = f"Under its rain, that is a soiling rate of {abs(site.rate_pct_day):.2g} points a day"
    if assessment.washes:
        return f"{text}, and the given washes leave a loss of {site.washed_loss_pct:.1f}%."
    return f"{text}."


def _distance(site: Any) -> str:
    text = f"The nearest measurement, {site.nearest_id}, is {site.nearest_km:,.0f} km away."
    if np.isnan(site.borrow_rmse_pct):
        return text
    way = "understate" if site.bias_pct > 0 else "overstate"
    return (
        f"{text} Borrowing its loss of {site.nearest_loss_pct:.1f}% {_VERDICTS[site.borrow]}. That "
        f"would {way} the loss by about {abs(site.bias_pct):.1f} points, and be typically off by "
        f"{site.borrow_rmse_pct:.1f}."
    )


def _add_published(page: Page, assessment: Assessment, site: Any) -> None:
    rates = bundled_sites.published_rates_near(assessment.lonlat[site.Index])
    if len(rates):
        page.table(rates, _PUBLISHED, {"km": 0, "rate_pct_day": 2})
        page.note(
            "These rates are only a comparison, and do not enter the figure. Most are "
            "model-labelled from abstracts, and their seasons and tilts differ."
        )


def _track_record(assessment: Assessment, site: Any, feedback: Feedback) -> str:
    """Cross-validation at this candidate's own distance from the measurements."""
    if not has_blind_test(assessment, site.Index):
        return ""
    record = assessment.assessor.corrected.tests.track_record(site.nearest_km, feedback)
    hidden = "one at a time"
    if record.hidden_km:
        hidden = f"with all others within {record.hidden_km:,g} km"
    if not record.tested:
        return "The measured sites lie too close together to test an estimate at that distance."
    text = (
        f"When measured sites were hidden {hidden}, such estimates were typically off by "
        f"{record.rmse:.2f} points, and their intervals held {record.held:,} of "
        f"{counted(record.tested, 'hidden value')}."
    )
    if record.tested < FEWEST_TESTS:
        return f"{text} That is too few to judge by."
    if record.r2 < 0.1:
        return f"{text} At that distance they did little or no better than the sites' mean."
    return text


def _add_comparison(page: Page, assessment: Assessment, site: Any, measured: pd.DataFrame) -> None:
    """The candidate's conditions, and those of the nearest measurements that it rests on."""
    rows, km = assessment.nearest(site.Index, 0 if site.method == "model" else _NEAREST)
    rows, km = rows[km < REGIONAL_KM], km[km < REGIONAL_KM]
    sites = assessment.sites.take(rows)
    losses = [
        f"{100 - value:.1f}" if np.isnan(bound) else f"under {100 - bound:g}"
        for value, bound in zip(sites.values, sites.bounds)
    ]
    near = measured.loc[rows]
    own = assessment.table.loc[[site.Index]]
    conditions = {name: text for name, text in _CONDITIONS.items() if name in near and name in own}
    columns = {
        "name": ["This site", *map(str, sites.ids)],
        "km": [np.nan, *km],
        "loss": [None, *losses],
        **{name: np.concatenate([own[name], near[name]]) for name in conditions},
    }
    nrel_rows = assessment.assessor.measured.about.nrel_row.to_numpy()[rows]
    mountings = [
        None if row == bundled_sites.NOT_NREL else _nrel_mountings()[row] for row in nrel_rows
    ]
    table = pd.DataFrame({**columns, "mounting": [None, *mountings]})
    headers = {"name": "Site", "km": "Distance (km)", "loss": "Its yearly loss (%)", **conditions}
    if not len(rows):
        del headers["km"], headers["loss"]
    if any(mountings):
        headers["mounting"] = "Mounting"
    page.table(table, headers, decimals=dict.fromkeys(headers, 1))


@cache
def _nrel_mountings() -> list[str]:
    """By their row in NREL's table."""
    sites = pd.read_csv(bundled("nrel_soiling_map.csv"))  # far quicker than the whole layer
    tilts = ["" if np.isnan(tilt) else f", {tilt:.0f}°" for tilt in sites.tilt]
    return [f"{mounting}{tilt}" for mounting, tilt in zip(sites.mounting, tilts)]
