"""The station metrics report."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core.feedback import Feedback
from ..timeseries.stations.metrics import DROPPED, StationMetrics
from .figures import COLOURS, GREY, new_figure
from .page import Page
from .per_site import RATES, add_method_and_warnings, date_axis, legend_above, site_sections, stamps

_LATEST = {
    "site_id": "Site",
    "latest_loss_pct": "Latest loss (%)",
    "end_date": "Measured on",
    "loss_pct": "Mean loss of the record (%)",
}
_RESULTS = {
    "site_id": "Site",
    "days": "Days",
    "ratio_pct": "Mean ratio (%)",
    "weighted_ratio_pct": "Weighted by insolation (%)",
    **RATES,
    "dry_periods": "Dry periods",
}
_EXPOSURE = {
    "site_id": "Site",
    "loss_pct": "Mean loss (%)",
    "baseline_pct": "Clean baseline (%)",
    "baseline": "Which is",
    "other_loss_pct": "Loss with the other baseline (%)",
    "washes_per_year": "Washes a year",
    "days_since_cleaning": "Mean days since a cleaning",
    "year_covered_pct": "Share of the year seen (%)",
}
_FILTERS = (
    "Unusable rows",
    "Hours outside the window",
    "Dim hours",
    "Hours with a weak clean cell",
    "Outlying hours",
    "Outlying days",
)
_EVENTS = {
    "rain": ("Rain", COLOURS[5]),
    "logged": ("Logged cleaning", COLOURS[2]),
    "detected": ("Detected cleaning", GREY),
}
_DROPPED_COLOUR = COLOURS[3]
_LEAST_SPAN_PCT = 1.0
_MOST_FULL_LINES = 60


def write_station_report(path: str | Path, metrics: StationMetrics, feedback: Feedback) -> None:
    """Each site's values, what was dropped and corrected, and its daily ratios."""
    page = Page("Soiling stations")
    _add_latest_losses(page, metrics.sites)
    add_method_and_warnings(page, "predictors", metrics.sites, feedback)
    read = metrics.sites[metrics.sites.rows.notna()]
    page.heading("Over the whole record")
    page.table(read, _RESULTS, dict.fromkeys(RATES, 3))
    page.heading("What the loss holds for")
    page.table(
        read, _EXPOSURE, {"washes_per_year": 1, "days_since_cleaning": 1, "year_covered_pct": 0}
    )
    page.heading("What the filters dropped")
    counts = {"site_id": "Site", "rows": "Rows read", "repeated_rows": "Repeated rows"}
    page.table(read, {**counts, **dict(zip(DROPPED, _FILTERS))})
    for site, rows in site_sections(page, metrics.sites, feedback):
        page.warnings(rows.reason.dropna())
        days, periods = (table[table.site_id == site] for table in (metrics.days, metrics.periods))
        page.figure(_figure(days, periods, rows.baseline_pct.iloc[0]), _caption(days))
    page.write(path)


def _add_latest_losses(page: Page, sites: pd.DataFrame) -> None:
    """How dirty each station was when it was last read, with the dirtiest first."""
    latest = sites.dropna(subset="latest_loss_pct")
    if len(latest):
        page.heading("How dirty it is now")
        latest = latest.sort_values("latest_loss_pct", ascending=False, kind="stable")
        page.table(latest, _LATEST, {"latest_loss_pct": 1, "loss_pct": 1})


def _caption(days: pd.DataFrame) -> str:
    text = "Daily soiling ratios, and the Theil–Sen line of each dry period used."
    reasons = days.reason.value_counts()
    if reasons.empty:
        return text
    counts = ", ".join(f"{count:,} for {reason}" for reason, count in reasons.items())
    return f"{text} Days dropped: {counts}. Those beyond the axis are drawn on its edge."


def _figure(days: pd.DataFrame, periods: pd.DataFrame, baseline_pct: float) -> Any:
    figure, axes = new_figure(height=3)
    when, kept = stamps(days.date), days.ratio_pct.notna().to_numpy()
    shown = [days.ratio_pct[kept], [100]]
    axes.axhline(100, c=GREY, lw=0.6)
    if baseline_pct != 100:
        shown.append(days.raw_ratio_pct[kept])
        label = f"As measured (clean at {baseline_pct:.1f}%)"
        axes.plot(when[kept], shown[-1], ".", c="#b5b5b5", ms=2.5, label=label)
    label = "Daily ratio" if baseline_pct == 100 else "Corrected"
    axes.plot(when, days.ratio_pct, ".", c="#222222", ms=2.5, label=label)
    ends = periods.start_pct + periods.rate_pct_day * (periods.days - 1)
    axes.plot(
        [stamps(periods.start_date), stamps(periods.end_date)],
        [periods.start_pct, ends],
        c=COLOURS[1],
        lw=1.4,
    )
    low, high = _limits(np.concatenate(shown))
    _mark_dropped(axes, when, days, low, high)
    _mark_events(axes, when, days, low, high)
    axes.set(ylabel="Soiling ratio (%)", ylim=(low, high))
    axes.ticklabel_format(axis="y", useOffset=False)
    legend_above(axes)
    date_axis(axes)
    return figure


def _limits(ratios_pct: np.ndarray) -> tuple[float, float]:
    """An axis that spans the ratios that count, and no more."""
    margin = 0.1 * max(np.ptp(ratios_pct), _LEAST_SPAN_PCT)
    return ratios_pct.min() - margin, ratios_pct.max() + margin


def _mark_dropped(axes: Any, when: np.ndarray, days: pd.DataFrame, low: float, high: float) -> None:
    style = {"c": _DROPPED_COLOUR, "clip_on": False}
    dropped = days.ratio_pct.isna().to_numpy()
    if dropped.any():
        measured = days.raw_ratio_pct[dropped].fillna(low).clip(low, high)
        axes.plot(when[dropped], measured, "x", ms=4, label="Day dropped", **style)
    thinned = ~dropped & (days.dropped_rows > 0).to_numpy(bool)
    if thinned.any():
        edge = np.full(thinned.sum(), low)
        axes.plot(when[thinned], edge, "|", ms=8, label="Some readings dropped", **style)


def _mark_events(axes: Any, when: np.ndarray, days: pd.DataFrame, low: float, high: float) -> None:
    for event, (label, colour) in _EVENTS.items():
        if len(at := when[(days.event == event).to_numpy()]):
            # A log may have an entry a day, whose lines would hide the ratios.
            is_crowded = event == "logged" or len(at) > _MOST_FULL_LINES
            bottom = high - 0.06 * (high - low) if is_crowded else low
            axes.vlines(at, bottom, high, colour, lw=0.6, label=label, zorder=1)
    ungauged = days.rain_mm.isna().to_numpy()
    if ungauged.any() and not ungauged.all():
        axes.fill_between(
            when, low, high, ungauged, color="#f1ece2", zorder=0, label="Rain unknown"
        )
