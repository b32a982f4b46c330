"""What cleaned a station: rain, washes in a log, and steps in its own ratio."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.dates import DAY, Times, as_dates
from ...core.errors import counted, listed
from ...core.files import TableFile
from ...core.messages import Remedy
from ..dry_periods import LONGEST_GAP_DAYS, dry_periods
from ..exposure import is_sparse, usual_step_days
from ..reading.clock import Clock
from ..reading.hourly import site_zone
from ..reading.record import Record
from ..reading.second_tables import second_table
from ..reading.site_series import UNNAMED, SiteSeries, by_site
from . import options
from .routine import routine_washes
from .steps import (
    SMALLEST_STEP_PCT,
    before_and_after,
    daily_noise,
    detect_cleanings,
    highest_kept,
    visible_change,
)

_FEWEST_DAYS_UNGAUGED = 3  # to be worth a warning
# Dim days have no ratio, so a step may be dated up to this many days from the rain or wash behind
# it.
_STEP_OFF_DAYS = 3
# A cell that nobody washes should show some soiling in a dry period this long.
_DROUGHT_DAYS = 28
# A slower rate counts as no soiling. Nine in ten of NREL's sites that have a rate exceed 0.065.
_NO_SOILING_PCT_DAY = 0.02
# A flat ratio within this many points of its best is clean. Any lower, it is dirt that has levelled
# off.
_STILL_CLEAN_PCT = 2
# The day's rain that cleans. It is the physical model's, since that model turns the rate that is
# measured here back into a loss.
_CLEANING_RAIN_MM = 1.0


@dataclass(frozen=True)
class CleaningSource:
    """How the cleanings that are not rain become known.

    Parameters
    ----------
    log
        A table with a date per cleaning. Without a site field, it holds for every site.
    field
        A column of the series that marks cleanings, if it is not named ``was_cleaned``.
    detect
        Whether steps up in the ratio count as cleanings: ``always`` or ``never``. With ``auto``
        they count at sites with no logged cleaning, and elsewhere only if they halve the loss or
        the gauge is dead.
    """

    log: pd.DataFrame | TableFile | None = None
    field: str | None = None
    detect: str = options.DETECT.default

    def __post_init__(self) -> None:
        options.DETECT.check(self.detect)


class CleaningHistory(NamedTuple):
    """When one site was rained on and washed, as day numbers."""

    rain_mm: pd.Series  # on the days when the gauge worked
    rainy: np.ndarray
    logged: np.ndarray
    # Logged washes that did not lift the ratio, and so were probably of the clean cell.
    set_aside: np.ndarray
    detected: np.ndarray  # steps, found one by one
    routine: np.ndarray  # unlogged washes every few days, found together
    recorded: np.ndarray  # the days with a ratio or a reading of the gauge

    @property
    def cleaned(self) -> np.ndarray:
        """The cleanings, logged or detected."""
        return np.unique(np.r_[self.logged, self.detected, self.routine])

    def dry_periods(self, longer_than: int) -> np.ndarray:
        """The first and last day of each period between rains and cleanings."""
        return dry_periods(self.recorded, self.rainy, self.cleaned, longer_than=longer_than)


def logged_cleanings(
    series: SiteSeries, records: dict[str, Record], source: CleaningSource, clock: Clock
) -> dict[str, np.ndarray]:
    """Each site's cleaning days. A log without a site field holds for every site."""
    flagged = {site: record.daily_total("cleaned") for site, record in records.items()}
    days = {site: marks.index[marks > 0].to_numpy() for site, marks in flagged.items()}
    if source.log is None:
        return days
    log = by_site(second_table(series, source.log).whole(lambda _: {}))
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


def cleaning_history(
    series: SiteSeries,
    site: str,
    ratio_pct: pd.Series,
    *,
    rain_mm: pd.Series | None,
    rainy_above_mm: float,
    logged: np.ndarray,
    detect: str,
) -> CleaningHistory:
    """A site's rain and cleanings. Whatever is uncertain about them is noted in ``series``.

    Parameters
    ----------
    ratio_pct
        Daily ratios in percent, by day number, and NaN on the days that were dropped.
    rain_mm
        Daily rain by day number, and NaN where it is unknown. None if the site has no gauge.
    rainy_above_mm
        A day with more rain than this, in mm, is rainy.
    logged
        The day numbers of the cleanings in the site's log.
    detect
        As for ``CleaningSource``.
    """
    first_day, last_day = ratio_pct.index[[0, -1]]
    ratio_pct = ratio_pct.dropna()
    has_gauge = rain_mm is not None
    if rain_mm is not None:
        rain_mm = rain_mm.dropna()
        ungauged = ratio_pct.index.difference(rain_mm.index)
    else:
        rain_mm = ratio_pct.iloc[:0]
        ungauged = rain_mm.index
    rainy = rain_mm.index[rain_mm > rainy_above_mm].to_numpy()

    whole_log = logged
    logged = _washes_of_the_soiled_cell(series, site, ratio_pct, whole_log, rainy)
    detected = routine = np.empty(0, int)
    if detect != "never" and usual_step_days(ratio_pct.index.to_numpy()) <= LONGEST_GAP_DAYS:
        steps = detect_cleanings(ratio_pct)
        detected = steps[~np.isin(steps, [rainy, rainy + 1])]
        routine = routine_washes(ratio_pct, np.union1d(rainy, logged), detected)
    if len(routine):
        series.note(site, _routine_note(routine))
        routine = routine[~np.isin(routine, [logged - 1, logged, logged + 1])]
        to_routine = np.abs(detected[:, None] - np.union1d(routine, logged)).min(axis=1)
        detected = detected[to_routine > _STEP_OFF_DAYS]
    if detect == "auto" and len(logged):
        detected = _missed_by_the_log(series, site, ratio_pct, detected, logged, ungauged)

    last_rain = rainy.max(initial=ratio_pct.index[0])
    if len(ungauged) >= _FEWEST_DAYS_UNGAUGED:
        series.note(site, _dead_gauge(ungauged, detect))
    elif has_gauge and np.count_nonzero(detected > last_rain) >= 2:
        series.note(
            site,
            "The gauge shows no rain at the last cleanings, which are detected from the ratio. "
            "If they were no washes, the gauge may be blocked.",
        )
    gauged = rain_mm.loc[first_day:last_day].index
    return CleaningHistory(
        rain_mm=rain_mm,
        rainy=rainy,
        logged=logged,
        set_aside=np.setdiff1d(whole_log, logged),
        detected=detected,
        routine=routine,
        recorded=np.union1d(gauged, ratio_pct.index),
    )


def full_cleanings(
    ratio_pct: pd.Series, history: CleaningHistory
) -> tuple[np.ndarray, np.ndarray | None]:
    """The days of all full cleanings, and the days of those among them that were washes.

    The washes are None if they cannot be told from rain. ``ratio_pct`` is 100 when clean. A step or
    a light shower that leaves over half of the loss, as wind does, does not count. In a record of
    weekly or monthly values, only the logged washes are known.
    """
    if is_sparse(ratio_pct.index.to_numpy()):
        return history.cleaned, (history.logged if len(history.logged) else None)
    steps = history.detected[_halves_the_loss(ratio_pct, history.detected)]
    is_enough = history.rain_mm.loc[history.rainy].to_numpy() > _CLEANING_RAIN_MM
    rains = history.rainy[is_enough | _halves_the_loss(ratio_pct, history.rainy)]
    cleanings = np.unique(np.r_[rains, history.logged, history.routine, steps])
    # Dim days have no ratio, so the step from a rain may be placed a few days off.
    near_rain = np.add.outer(history.rainy, np.arange(-_STEP_OFF_DAYS, _STEP_OFF_DAYS + 1))
    before, after = before_and_after(ratio_pct, steps)
    steps = steps[(after - before > visible_change(ratio_pct)) & ~np.isin(steps, near_rain)]
    steps = np.union1d(steps, history.routine)
    washes = np.union1d(history.logged, steps[np.isin(steps, history.rain_mm.index)])
    return cleanings, (None if len(steps) and not len(washes) else washes)


def stays_clean(ratio_pct: pd.Series, periods: list[dict]) -> bool:
    """Whether the cell shows no soiling in most of its long dry periods.

    Either the site has no dust, or the cell is washed too often for the washes to be detected, and
    the data cannot tell which. ``periods`` are as ``period_slopes`` gives them.
    """
    droughts = [period for period in periods if period["days"] >= _DROUGHT_DAYS]
    least_pct = highest_kept(ratio_pct) - _STILL_CLEAN_PCT
    are_flat = [
        period["rate_pct_day"] > -_NO_SOILING_PCT_DAY and period["start_pct"] > least_pct
        for period in droughts
    ]
    if not droughts or np.mean(are_flat) <= 0.5:
        return False
    return not clearly_falls(max(droughts, key=lambda period: period["days"]))


def clearly_falls(period: dict) -> bool:
    """Whether one of ``period_slopes`` loses more than noise or a rounding would."""
    fall_pct = -period["rate_pct_day"] * period["days"]
    return period["rate_high_pct_day"] < 0 and fall_pct > SMALLEST_STEP_PCT


def _routine_note(washes: np.ndarray) -> str:
    return (
        f"The ratio shows a cleaning about every {np.median(np.diff(washes)):.0f} days that is in "
        "no log. The mean loss is that of a cell which is cleaned so often."
    )


def _halves_the_loss(ratio_pct: pd.Series, days: np.ndarray) -> np.ndarray:
    before, after = before_and_after(ratio_pct, days)
    return 100 - after <= (100 - before) / 2


def _washes_of_the_soiled_cell(
    series: SiteSeries, site: str, ratio_pct: pd.Series, logged: np.ndarray, rainy: np.ndarray
) -> np.ndarray:
    """The logged washes, without those that leave the soiled cell as dirty as they found it.

    Many stations log the washes of the clean cell. If most of the entries that can be checked have
    no effect, the others probably coincide with a real cleaning by chance, so the whole log is set
    aside.
    """
    before, after = before_and_after(ratio_pct, logged)
    lift = after - before
    checked = lift[np.isfinite(lift)]
    if not len(checked):
        return logged
    visible = visible_change(ratio_pct)
    lifts = (lift > visible) & ~np.isin(logged, [rainy - 1, rainy, rainy + 1])
    stays_low = (lift <= visible) & (after < highest_kept(ratio_pct) - 2 * visible)
    # Frequent washes may each be too small to see.
    lift_on_average = np.median(checked) > 2 * daily_noise(ratio_pct) / np.sqrt(len(checked))

    washes = counted(len(checked), "logged wash", "logged washes")
    finding = f"The ratio stays low after {stays_low.sum()} of {washes}"
    if not (lifts.any() or lift_on_average):
        finding = f"The ratio does not rise at the {washes}, unless it rains"
    elif stays_low.sum() <= lifts.sum():
        if stays_low.any():
            series.note(site, f"{finding}. Left out: {listed(as_dates(logged[stays_low]))}.")
        return logged[~stays_low]
    series.note(
        site,
        f"{finding}, so they are no washes of the soiled cell. The log may be of the clean cell's "
        "washes, and is not used.",
    )
    return logged[:0]


def _missed_by_the_log(
    series: SiteSeries,
    site: str,
    ratio_pct: pd.Series,
    steps: np.ndarray,
    logged: np.ndarray,
    ungauged: pd.Index,
) -> np.ndarray:
    """The detected steps that count as cleanings although the site's log lacks them.

    They are those that halve the loss, and those on days when the gauge could not record rain.
    """
    near_a_wash = np.isin(steps, [logged - 1, logged, logged + 1])
    steps = steps[~near_a_wash]
    may_be_rain = np.isin(steps, ungauged) | np.isin(steps - 1, ungauged)
    is_unlogged_wash = ~may_be_rain & _halves_the_loss(ratio_pct, steps)
    if count := int(is_unlogged_wash.sum()):
        series.note(site, f"The log lacks {counted(count, 'cleaning')} that the ratio shows.")
    if count := int((~may_be_rain & ~is_unlogged_wash).sum()):
        series.note(
            site,
            f"The ratio steps up a little on {counted(count, 'day')} with neither rain nor a "
            "logged cleaning." + Remedy("Set {DETECT} to always to end dry periods there too."),
        )
    return steps[may_be_rain | is_unlogged_wash]


def _dead_gauge(days: pd.Index, detect: str) -> str:
    first, last = as_dates(days[[0, -1]])
    instead = (
        "They count as dry" + Remedy("; set {DETECT} to auto to find their cleanings.")
        if detect == "never"
        else "There, cleanings are detected from the ratio instead."
    )
    return f"The rain is unknown on {counted(len(days), 'day')} from {first} to {last}. " + instead
