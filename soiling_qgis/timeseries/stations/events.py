"""What cleaned a station: rain, washes in a log, and steps in its own ratio."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.dates import DAY, Times, as_dates
from ...core.errors import check_choice, counted, listed
from ...core.files import TableFile
from .. import DETECTION
from ..reading.clock import Clock
from ..reading.hourly import site_zone
from ..reading.linked import Rain, second_table
from ..reading.record import Record
from ..reading.site_series import UNNAMED, Series, by_site
from .rates import detect_cleanings, dry_periods

_FEWEST_DAYS_UNGAUGED = 3  # to be worth a warning


@dataclass(frozen=True)
class Events(Rain):
    """What ends a dry period."""

    cleanings: pd.DataFrame | TableFile | None = None
    cleaned_field: str | None = None
    detect: str = "auto"
    dry_days: int = 14  # a period must be longer to give a rate

    def __post_init__(self) -> None:
        check_choice("DETECT", self.detect, DETECTION)


class Calendar(NamedTuple):
    """One site's events, as day numbers."""

    rain_mm: pd.Series  # on the days when the gauge worked
    rainy: np.ndarray
    logged: np.ndarray
    detected: np.ndarray
    recorded: np.ndarray  # the days with a ratio or a reading of the gauge

    @property
    def cleaned(self) -> np.ndarray:
        """The cleanings, logged or detected."""
        return np.union1d(self.logged, self.detected)

    def dry_periods(self, longer_than: int) -> np.ndarray:
        """The first and last day of each period between events."""
        return dry_periods(self.recorded, self.rainy, self.cleaned, longer_than)


def logged_cleanings(
    series: Series, records: dict[str, Record], events: Events, clock: Clock
) -> dict[str, np.ndarray]:
    """Each site's cleaning days. A log without a site field holds for every site."""
    flagged = {site: record.daily_total("cleaned") for site, record in records.items()}
    days = {site: marks.index[marks > 0].to_numpy() for site, marks in flagged.items()}
    if events.cleanings is None:
        return days
    log = by_site(second_table(series, events.cleanings).whole(lambda _: {}))
    if strangers := set(log) - set(records) - {UNNAMED}:
        series.feedback.warn(
            f"The cleaning log names {listed(sorted(strangers))}, not in the series."
        )
    for site, record in records.items():
        if (rows := log.get(site, log.get(UNNAMED))) is not None:
            times = Times(rows.clock.to_numpy(), rows.offset.to_numpy(), "auto")
            local = clock.standard(times, site_zone(series, site, clock), record.offset)
            days[site] = np.union1d(days[site], local // DAY)
    return days


def calendar(
    series: Series,
    site: str,
    ratio_pct: pd.Series,
    gauge: Record | None,
    logged: np.ndarray,
    events: Events,
) -> Calendar:
    """A site's events. ``ratio_pct`` is by day number, and NaN on the days that were dropped."""
    span, ratio_pct = ratio_pct.index[[0, -1]], ratio_pct.dropna()
    has_gauge = gauge is not None and "rain" in gauge.sums
    rain_mm = gauge.daily_total("rain").dropna() if gauge and has_gauge else ratio_pct[:0]
    rainy = rain_mm.index[rain_mm > events.rain_mm].to_numpy()
    ungauged = ratio_pct.index.difference(rain_mm.index) if has_gauge else ratio_pct.index[:0]

    steps = np.empty(0, int) if events.detect == "never" else detect_cleanings(ratio_pct)
    steps = steps[~np.isin(steps, [rainy, rainy + 1])]
    detected = steps
    if events.detect == "auto" and len(logged):
        # The log is trusted, but it cannot know of the rain that a dead gauge missed.
        steps = steps[~np.isin(steps, [logged - 1, logged, logged + 1])]
        detected = steps[np.isin(steps, ungauged) | np.isin(steps - 1, ungauged)]
        if unexplained := len(steps) - len(detected):
            series.note(
                site,
                f"The ratio steps up on {counted(unexplained, 'day')} with neither rain nor a "
                "logged cleaning. Set DETECT to always to end dry periods there too.",
            )
    if len(ungauged) >= _FEWEST_DAYS_UNGAUGED:
        series.note(site, _dead_gauge(ungauged, events.detect))
    elif has_gauge and (detected > rainy.max(initial=ratio_pct.index[0])).sum() >= 2:
        series.note(
            site,
            "The gauge shows no rain at the last cleanings, which are detected from the ratio. "
            "If they were no washes, the gauge may be blocked.",
        )
    recorded = np.union1d(rain_mm.loc[span[0] : span[1]].index, ratio_pct.index)
    return Calendar(rain_mm, rainy, logged, detected, recorded)


def _dead_gauge(days: pd.Index, detect: str) -> str:
    first, last = as_dates(days[[0, -1]])
    instead = (
        "They count as dry; set DETECT to auto to find their cleanings."
        if detect == "never"
        else "There, cleanings are detected from the ratio instead."
    )
    return f"The rain is unknown on {counted(len(days), 'day')} from {first} to {last}. {instead}"
