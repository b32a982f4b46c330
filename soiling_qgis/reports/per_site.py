"""What the reports on time series share."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..core.dates import as_stamps, parse_times
from ..core.feedback import Feedback
from . import SOURCES
from .figures import new_figure
from .page import Page

MOST_SITES = 20
RATES = {
    "rate_pct_day": "Rate (points a day)",
    "rate_low_pct_day": "95% from",
    "rate_high_pct_day": "to",
}


def series_page(title: str, source: str, table: pd.DataFrame, feedback: Feedback) -> Page:
    """A page that opens with ``add_method_and_warnings``."""
    page = Page(title)
    add_method_and_warnings(page, source, table, feedback)
    return page


def add_method_and_warnings(
    page: Page, source: str, table: pd.DataFrame, feedback: Feedback
) -> None:
    """The method, the warnings and the rows that have no result.

    ``source`` is a key of ``SOURCES``, or else a citation.
    """
    page.paragraph(f"Method: {SOURCES.get(source, source)}")
    if table.site_id.str.startswith("simulated-").any():
        page.warnings(["These series are simulated. Nothing here was measured."])
    page.warnings(feedback.warnings)
    if len(failed := table[table.status == "failed"].drop_duplicates(["site_id", "reason"])):
        page.table(failed, {"site_id": "Site", "reason": "Why there is no result"})


def site_sections(
    page: Page, table: pd.DataFrame, feedback: Feedback
) -> Iterator[tuple[str, pd.DataFrame]]:
    """The first sites that have a result, each with its rows and under its heading."""
    groups = list(table[table.status != "failed"].groupby("site_id"))
    for site, rows in feedback.part(0.85, 1).each(groups[:MOST_SITES]):
        page.heading(site)
        yield site, rows
    if len(groups) > MOST_SITES:
        page.paragraph(f"The first {MOST_SITES} of {len(groups):,} sites; the output has them all.")


def stamps(dates: pd.Series) -> np.ndarray:
    """An output's dates, to plot."""
    return as_stamps(parse_times(dates).clock).to_numpy()


def date_axis(axes: Any) -> None:
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    axes.xaxis.set_major_locator(ticks := AutoDateLocator(minticks=3, maxticks=9))
    axes.xaxis.set_major_formatter(ConciseDateFormatter(ticks))


def legend_above(axes: Any) -> None:
    """A legend over a plot, clear of the data."""
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncol=4, frameon=False, fontsize=8)


def panels(count: int, across: int = 3, height: float = 2.3) -> tuple[Any, list]:
    """A figure of ``count`` small plots."""
    across = min(across, count)
    down = -(-count // across)
    figure, axes = new_figure(down, across, height * down, squeeze=False)
    for spare in axes.flat[count:]:
        spare.remove()
    return figure, list(axes.flat[:count])
