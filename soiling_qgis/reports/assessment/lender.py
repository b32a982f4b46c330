"""What a lender asks of a site: P50 to P99, the money, and the loss under other assumptions."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...assessment.exceedance import LONG_TERM, Z_OF_LEVEL, Exceedance
from ...assessment.result import Assessment
from ...assessment.what_if import USUAL_TILT, what_if
from ...core.errors import counted
from ...physical.wording import amount
from ..page import Page
from ..plan import advice

P_LEVELS = "P90 is the loss that is not exceeded with a chance of 90%, and so on."
_AS_ASSESSED = "As assessed"


def exceedance_tables(assessment: Assessment, rows: pd.Index) -> dict[int, pd.DataFrame]:
    """For some placed candidates, a row per ``period``, and a column per level and case."""
    places = assessment.places(rows)
    periods = {"Long term": LONG_TERM, counted(assessment.years, "year"): assessment.years}
    periods = {name: years for name, years in periods.items() if years > 1} | {"One year": 1}
    cases: dict[str, Exceedance | None] = {"P": assessment.unwashed, "Washed P": assessment.washed}
    columns = {}
    for prefix, case in cases.items():
        if case:
            theirs = case.take(places)
            for level in Z_OF_LEVEL:
                by_period = [theirs.losses(level, years) for years in periods.values()]
                columns[f"{prefix}{level}"] = np.column_stack(by_period)
    return {
        row: pd.DataFrame(
            {"period": list(periods), **{name: losses[at] for name, losses in columns.items()}}
        )
        for at, row in enumerate(rows)
    }


def add_exceedance(page: Page, table: pd.DataFrame) -> None:
    """One of the ``exceedance_tables``."""
    headers = {name: name for name in table} | {"period": "Yearly loss (%)"}
    page.table(table, headers, dict.fromkeys(headers, 1))


def money_in_words(assessment: Assessment, site: Any) -> str:
    """What the loss costs, and what the best plan earns. ``site`` is a row of ``answers``."""
    plant, prices, currency = (
        assessment.money.plant,
        assessment.money.prices,
        assessment.money.currency,
    )
    if pd.isna(site.loss_pct):
        return ""

    def worth(per_kw: float) -> str:
        if plant:
            return f"{amount(per_kw * plant.size_kw, currency)} a year"
        return f"{amount(per_kw, currency)} per kW and year"

    sentences = []
    if plant:
        sentences.append(
            f"Without washes, a plant of {plant.size_mw:,g} MW loses "
            f"{amount(plant.lost_mwh(site.loss_pct), 'MWh')} a year, worth "
            f"{amount(site.loss_cost, currency)}."
        )
    if not prices:
        return " ".join(sentences)
    if site.washes:
        cost = site.washes * prices.cost_per_kw
        sentences.append(
            f"The best plan is {advice(site.washes, site.wash_dates)}. It costs {worth(cost)}, "
            f"and gains a net {worth(site.net_gain_per_kw)} over never washing."
        )
    else:
        sentences.append("At these prices, no wash pays.")
    if assessment.washes.slots and not assessment.washes.days:
        saved_pct = site.loss_pct - site.washed_loss_pct
        more = site.net_gain_per_kw - prices.net_gain(saved_pct, len(assessment.washes.slots))
        who = "It" if site.washes else "Not washing"
        sentences.append(
            f"{who} gains {worth(more)} over the given washes."
            if more > 0.0005
            else "The given washes earn as much."
        )
    return " ".join(sentences)


def add_what_if(page: Page, assessment: Assessment, sites: pd.DataFrame) -> None:
    """``sites`` are rows of ``answers`` that have a figure."""
    places, portfolio = assessment.places(sites.index), assessment.portfolio
    climates, latitudes = portfolio.rain.climates.take(places), portfolio.rain.lonlat[places, 1]
    losses = {
        _AS_ASSESSED: sites.loss_pct.to_numpy(),
        **what_if(climates, latitudes, portfolio.rates[places, 0]),
    }
    page.heading("What if")
    page.paragraph(
        "This is the expected loss without washes (%), if one assumption changes and the soiling "
        "rate stays. No measurement stands behind any of these changes: they show only how much "
        "the assumption matters."
    )
    if len(sites) == 1:
        rows = [(case, loss[0], _basis(case, sites.iloc[0])) for case, loss in losses.items()]
        headers = {"case": "Case", "loss_pct": "Loss (%)", "basis": "It rests on"}
        page.table(pd.DataFrame(rows, columns=list(headers)), headers, {"loss_pct": 1})
    else:
        headers = {"name": "Site", **{case: case for case in losses}}
        page.table(sites[["name"]].assign(**losses), headers, dict.fromkeys(losses, 1))
    page.note(
        f"The tilts scale the rate by the cosine of the tilt, from {USUAL_TILT}°. NREL's sites "
        f"show no effect of tilt, but most of them are fixed near {USUAL_TILT}°, and so say "
        "little of steep modules or of trackers. Where they are near, each site's section gives "
        "their mounting."
    )


def _basis(case: str, site: pd.Series) -> str:
    if case == _AS_ASSESSED:
        return f"Evidence: {site.evidence_words}"
    return "The cosine rule; no measurement" if "Tilt" in case else "The model; no measurement"
