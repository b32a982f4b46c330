"""The cleaning plan: its sentences, its chart and its report."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ..core.errors import counted
from ..core.feedback import Feedback
from ..physical.monthly import Portfolio
from ..physical.plan import Plans, Prices
from .figures import COLOURS, GREY, new_figure
from .monthly import MONTH_NAMES, UNTESTED_SHAPE, add_rain_records, describe
from .page import Page

MOST_DETAILED = 20
_MOST_DATES = 12  # in a table's cell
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
    page.warnings(feedback.warnings)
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


def describe_prices(prices: Prices) -> str:
    return (
        f"A wash costs {prices.cost_per_kw:g} per kW, a kWh earns {prices.price_per_kwh:g}, and "
        f"clean modules yield {prices.yield_kwh_kw:,.0f} kWh per kW and year."
    )


def add_plan(page: Page, plans: Plans, row: int, chart: bool = True) -> None:
    """One site's plan, the plans at the ends of its interval, and the gain of each option."""
    site = plans.sites.loc[row]
    tried = plans.tried[plans.tried.row == row]
    text = f"Best plan: {advice(site.washes, site.wash_dates)}."
    if site.washes:
        text += (
            f" That lowers the loss from {site.unwashed_loss_pct:.1f}% to {site.loss_pct:.1f}%, "
            f"and earns a net {site.net_gain_per_kw:.2f} per kW and year."
        )
    for end in "low", "high":
        if pd.notna(washes := site[f"{end}_washes"]):
            text += f" At the interval's {end} end: {advice(washes, site[f'{end}_wash_dates'])}."
    page.paragraph(text)
    if chart:
        page.figure(_gain_figure(tried, site.washes), "What each number of washes would earn.")
    page.table(tried.assign(dates=tried.wash_dates.map(_in_a_cell)), _TRIED)


def advice(washes: int, dates: str) -> str:
    """A plan in words.

    >>> advice(0, ""), advice(1, "07-04")
    ('do not wash', '1 wash a year, on 4 Jul')
    """
    if not washes:
        return "do not wash"
    when = f", on {_in_a_cell(dates)}" if washes <= _MOST_DATES else ""
    return f"{counted(int(washes), 'wash', 'washes')} a year{when}"


def _in_a_cell(dates: Any) -> str | None:
    if pd.isna(dates):
        return None
    days = [day_and_month(date) for date in dates.split(",") if date]
    if len(days) > _MOST_DATES:
        days[_MOST_DATES:] = ["…"]
    return ", ".join(days) or "do not wash"


def day_and_month(date: str) -> str:
    """A date such as 07-04 as "4 Jul"."""
    month, day = map(int, date.split("-"))
    return f"{day} {MONTH_NAMES[month - 1]}"


def _gain_figure(tried: pd.DataFrame, best: int) -> Any:
    figure, axes = new_figure(height=2.3)
    colours = [COLOURS[0] if washes == best else "#b9cfdd" for washes in tried.washes]
    axes.bar(tried.washes, tried.net_gain_per_kw, color=colours)
    axes.axhline(0, c=GREY, lw=0.8)
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.set(xlabel="Washes a year", ylabel="Net gain per kW")
    return figure
