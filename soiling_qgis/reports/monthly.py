"""The twelve monthly losses: their table, their chart and their report."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core import MONTHS
from ..core.messages import cause_of
from ..physical.kimber import POWER_THRESHOLD_FACTOR
from ..physical.local_rain import years_on_record
from ..physical.monthly import MONTH_FIELDS, Portfolio
from ..physical.wording import form
from .figures import literal, new_figure
from .page import Page

MOST_DRAWN = 7  # sites in one chart: as many as there are colours
MONTH_NAMES = [month.title() for month in MONTHS]
UNTESTED_SHAPE = (
    "The monthly shape follows the rain alone, and has been compared with only two measured years."
)
_FORMS = {
    "PVsyst": "PVsyst or a spreadsheet: a row",
    "PVWatts API": "PVWatts' API: the value of its parameter soiling",
    "SAM": "SAM: a column, to paste into the monthly soiling losses",
}
_RECORDS = {
    "station": "Rain record",
    "years": "Years",
    "yearly_mm": "Rain (mm a year)",
    "wet_days": "Days a year with 1 mm or more",
}
_YEARS = {
    "name": "Site",
    "used_rate_pct_day": "Rate (points a day)",
    "best": "Best year",
    "median": "Median year",
    "worst": "Worst year",
    "svi": "Variability index",
    "svi_class": "Its class",
    "rain_years": "Years of rain",
    "weighted_by": "Weighted by",
}


def write_monthly_report(
    path: str | Path,
    table: pd.DataFrame,
    names: Sequence[str],
    portfolio: Portfolio,
    wash_dates: str | None,
    warnings: Sequence[str],
) -> None:
    """``table`` is ``monthly_soiling``'s, and ``names`` are its sites'."""
    table = table.assign(name=names)
    page = Page("Monthly soiling losses")
    page.warnings(map(cause_of, warnings))
    figure, axes = new_figure(height=3.2)
    draw_months(axes, table)
    shown = f" The first {MOST_DRAWN} sites are drawn." if len(table) > MOST_DRAWN else ""
    page.figure(figure, f"The share of each month's energy that is lost to soiling.{shown}")
    add_months(page, table)
    page.heading("From year to year")
    add_years(page, table)
    page.heading("For yield tools")
    add_forms(page, table)
    page.heading("Method")
    washes = f"The modules are washed on {wash_dates}." if wash_dates else "Nobody washes."
    page.paragraph(f"{describe(portfolio)} {washes} {UNTESTED_SHAPE}")
    add_rain_records(page, portfolio)
    page.write(path)


def describe(portfolio: Portfolio) -> str:
    """The model and its settings, in words."""
    cleaning = portfolio.cleaning
    text = (
        "Kimber's model runs on each site's rain, with no grace period. The loss "
        f"grows at a steady rate up to {cleaning.cap_pct:g}%, and a day with over "
        f"{cleaning.threshold_mm:g} mm of rain removes {cleaning.rain_removes:.0%} of it. A year "
        "with no cleaning ends in a wash."
    )
    if (portfolio.rain.climates.atlas_share > 0).any():
        text += (
            " Away from a rain station, the rain is that of the bundled atlas, which rests on the "
            "monthly means of 1961 to 1990."
        )
    if any(record.from_power for record in portfolio.rain.records.values()):
        text += (
            " NASA POWER has more days of light rain than a gauge, so its rain must exceed "
            f"{cleaning.threshold_mm * POWER_THRESHOLD_FACTOR:g} mm."
        )
    return text


def add_rain_records(page: Page, portfolio: Portfolio) -> None:
    """How much it rains in each record, for a reader who knows the place to check."""
    records = {id(record): record for record in portfolio.rain.records.values()}.values()
    if not records:
        return
    rows = [
        (record.station or None, years_on_record(record), record.yearly_mm, record.wet_days)
        for record in records
    ]
    decimals = {"years": 1, "yearly_mm": 0, "wet_days": 0}
    page.table(pd.DataFrame(rows, columns=list(_RECORDS)), _RECORDS, decimals)


def add_forms(page: Page, table: pd.DataFrame) -> None:
    """The first sites' losses as each yield tool takes them. ``table`` has their ``name``."""
    whole = table.dropna(subset=MONTH_FIELDS)
    if whole.empty:
        page.paragraph("No site has all twelve losses.")
        return
    shown = f" Only the first {MOST_DRAWN} sites are shown." if len(whole) > MOST_DRAWN else ""
    page.paragraph(
        "These are losses in percent, from January to December. PVWatts' default system losses "
        f"already hold 2% for soiling, so take that out.{shown}"
    )
    for name, losses in zip(whole.name, whole[MONTH_FIELDS].to_numpy(float)[:MOST_DRAWN]):
        if len(table) > 1:
            page.heading(name, level=3)
        page.copyable({caption: form(tool, losses) for tool, caption in _FORMS.items()})


def draw_months(axes: Any, table: pd.DataFrame, named: bool = True) -> None:
    """Bars for one site, and a line each for several. ``table`` has their ``name``."""
    shown = table.dropna(subset=MONTH_FIELDS, how="all").head(MOST_DRAWN)
    for name, losses in zip(shown.name, shown[MONTH_FIELDS].to_numpy(float)):
        label = " " + literal(name[:24])  # a legend leaves out labels that start with "_"
        if len(shown) == 1:
            axes.bar(range(12), losses, label=label)
        else:
            axes.plot(losses, "o-", ms=3.5, label=label)
    axes.set_xticks(range(12), [month[0] for month in MONTH_NAMES])
    axes.set(ylabel="Monthly loss (%)", xlim=(-0.6, 11.6), ylim=(0, None))
    if named and len(shown):
        axes.legend(frameon=False, fontsize=8)


def add_months(page: Page, table: pd.DataFrame, named: bool = True) -> None:
    """A row of twelve losses and the year's for each site."""
    headers = {"name": "Site", **dict(zip(MONTH_FIELDS, MONTH_NAMES)), "loss_pct": "Year (% loss)"}
    if not named:
        del headers["name"]
    page.table(table, headers, dict.fromkeys(headers, 1))


def add_years(page: Page, table: pd.DataFrame, named: bool = True) -> None:
    """Each site's rate, its best, median and worst years, and its seasonality."""
    years = {
        rank: [
            None if np.isnan(loss) else f"{loss:.1f}% ({year})"
            for year, loss in zip(table[f"{rank}_year"], table[f"{rank}_year_loss_pct"])
        ]
        for rank in ("best", "median", "worst")
    }
    headers = dict(_YEARS)
    if not named:
        del headers["name"]
    if table.rain_years.isna().all():  # the atlas has no years of its own
        del headers["rain_years"]
    if table.best_year.isna().all():
        for name in years:
            del headers[name]
    page.table(table.assign(**years), headers, {"used_rate_pct_day": 3, "rain_years": 1})
