"""The station metrics report."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import pandas as pd

from ..core.feedback import Feedback
from ..timeseries.stations import DROPPED, StationMetrics
from .figures import COLOURS, GREY, new_figure
from .series import date_axis, series_page, site_sections, stamps

_RATES = {
    "rate_pct_day": "Rate (points a day)",
    "rate_low_pct_day": "95% from",
    "rate_high_pct_day": "to",
}
_FILTERS = (
    "Unusable rows",
    "Hours outside the window",
    "Dim hours",
    "Hours with a weak clean cell",
    "Outlying hours",
    "Outlying days",
)


def write_station_report(path: str | Path, found: StationMetrics, feedback: Feedback) -> None:
    """Each site's values, what each filter dropped, and its daily ratios."""
    page = series_page("Soiling stations", "predictors", found.sites, feedback)
    read = found.sites[found.sites.rows.notna()]
    headers = {
        "site_id": "Site",
        "days": "Days",
        "ratio_pct": "Mean ratio (%)",
        "weighted_ratio_pct": "Weighted by insolation (%)",
    }
    page.table(read, {**headers, **_RATES, "dry_periods": "Dry periods"}, dict.fromkeys(_RATES, 3))
    page.heading("What the filters dropped")
    page.table(read, {"site_id": "Site", "rows": "Rows read", **dict(zip(DROPPED, _FILTERS))})
    for site, rows in site_sections(page, found.sites, feedback):
        page.warnings(rows.reason.dropna())
        days, periods = (table[table.site_id == site] for table in (found.days, found.periods))
        page.figure(
            _figure(days, periods),
            "Daily soiling ratios, and the Theil–Sen line of each dry period used.",
        )
    page.write(path)


def _figure(days: pd.DataFrame, periods: pd.DataFrame) -> Any:
    figure, axes = new_figure(height=2.5)
    when = stamps(days.date)
    axes.plot(when, days.ratio_pct, ".", c="#222222", ms=2.5)
    ends = periods.start_pct + periods.rate_pct_day * (periods.days - 1)
    axes.plot(
        [stamps(periods.start_date), stamps(periods.end_date)],
        [periods.start_pct, ends],
        c=COLOURS[1],
        lw=1.4,
    )
    marks = {
        "rain": ("Rain", COLOURS[5]),
        "logged": ("Logged cleaning", COLOURS[2]),
        "detected": ("Detected cleaning", GREY),
    }
    for event, (label, colour) in marks.items():
        if len(at := when[(days.event == event).to_numpy()]):
            axes.vlines(
                at,
                0,
                1,
                colour,
                lw=0.6,
                label=label,
                transform=axes.get_xaxis_transform(),
                zorder=1,
            )
    if days.event.notna().any():
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncol=3, frameon=False, fontsize=8)
    axes.set(ylabel="Soiling ratio (%)")
    date_axis(axes)
    return figure
