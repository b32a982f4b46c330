"""The cleaning plan: its sentences, its chart and its report."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ..core.errors import counted
from ..core.feedback import Feedback
from ..core.messages import cause_of
from ..physical.monthly import Portfolio
from ..physical.plan import Plans, Prices
from ..physical.wording import amount, when
from .figures import COLOURS, GREY, new_figure
from .monthly import UNTESTED_SHAPE, add_rain_records, describe
from .page import Page

MOST_DETAILED = 20
_MOST_TRIED = 8  # rows of a table
_SUMMARY = {
    "name": "Site",
    "washes": "Washes a year",
    "dates": "On",
    "unwashed_loss_pct": "Loss without (%)",
    "loss_pct": "Loss with (%)",
    "net_gain_per_kw": "Net gain per kW and year",
}
_TRIED = {
    "washes": "Washes a year",
    "dates": "Best dates",
    "loss_pct": "Loss (%)",
    "net_gain_per_kw": "Net gain per kW and year",
}


def write_plan_report(
    path: str | Path,
    plans: Plans,
    names: Sequence[str],
    prices: Prices,
    portfolio: Portfolio,
    feedback: Feedback,
) -> None:
    """``names`` are the sites'."""
    table = plans.sites.assign(name=names, dates=plans.sites.wash_dates.map(_in_a_cell))
    page = Page("Cleaning plan")
    page.paragraph(describe_prices(prices))
    page.warnings(map(cause_of, feedback.warnings))
    page.table(table, _SUMMARY)
    planned = table[table.washes.notna()]
    for row in feedback.each(list(planned.index[:MOST_DETAILED])):
        page.heading(names[row])
        add_plan(page, plans, row)
    if len(planned) > MOST_DETAILED:
        page.paragraph(f"The first {MOST_DETAILED} of {len(planned):,} sites; the layer has all.")
    page.heading("Method")
    page.paragraph(
        f"{describe(portfolio)} Washes fall on the same dates every year, and remove all dirt. The "
        f"dates earn most under past rain, and future rain will differ. {UNTESTED_SHAPE}"
    )
    add_rain_records(page, portfolio)
    page.write(path)


def describe_prices(prices: Prices, currency: str = "") -> str:
    unit = f" {currency}".rstrip()
    return (
        f"A wash costs {prices.cost_per_kw:g}{unit} per kW, a kWh earns "
        f"{prices.price_per_kwh:g}{unit}, and clean modules yield {prices.yield_kwh_kw:,.0f} kWh "
        "per kW and year. The best plan has the fewest washes that earn within 1% of the most."
    )


def add_plan(page: Page, plans: Plans, row: int, chart: bool = True, currency: str = "") -> None:
    """One site's plan, the plans at the ends of its interval, and the gain of each option."""
    site = plans.sites.loc[row]
    tried = plans.tried[plans.tried.row == row]
    text = f"Best plan: {advice(site.washes, site.wash_dates)}."
    if site.washes:
        text += (
            f" That lowers the loss from {site.unwashed_loss_pct:.1f}% to {site.loss_pct:.1f}%, "
            f"and earns a net {amount(site.net_gain_per_kw, currency)} per kW and year."
        )
    for end in "low", "high":
        if pd.notna(washes := site[f"{end}_washes"]):
            text += f" At the interval's {end} end: {advice(washes, site[f'{end}_wash_dates'])}."
    page.paragraph(text)
    if chart:
        page.figure(_gain_figure(tried, site.washes), "What each number of washes would earn.")
    if len(tried) > _MOST_TRIED:
        shares = 0, 0.125, 0.25, 0.5, 0.75, 1
        counts = [*(round(share * site.washes) for share in shares), tried.washes.max()]
        tried = tried[tried.washes.isin(counts)]
    page.table(tried.assign(dates=tried.wash_dates.map(_in_a_cell)), _TRIED)


def advice(washes: int, dates: str) -> str:
    """A plan in words.

    >>> advice(0, ""), advice(1, "07-04")
    ('do not wash', '1 wash a year, on 4 Jul')
    """
    if not washes:
        return "do not wash"
    return f"{counted(int(washes), 'wash', 'washes')} a year, {when(dates)}"


def _in_a_cell(dates: Any) -> str | None:
    if pd.isna(dates):
        return None
    return when(dates).removeprefix("on ") if dates else "do not wash"


def _gain_figure(tried: pd.DataFrame, best: int) -> Any:
    figure, axes = new_figure(height=2.3)
    colours = [COLOURS[0] if washes == best else "#b9cfdd" for washes in tried.washes]
    axes.bar(tried.washes, tried.net_gain_per_kw, color=colours)
    axes.axhline(0, c=GREY, lw=0.8)
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.set(xlabel="Washes a year", ylabel="Net gain per kW")
    return figure
