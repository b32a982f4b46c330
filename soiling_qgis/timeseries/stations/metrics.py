"""Soiling stations: from currents or daily ratios to each site's ratio and rate."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.columns import chosen_column, flags
from ...core.dates import as_dates
from ...core.errors import SoilingError, counted
from ...core.messages import Remedy
from ...weather.rain_source import RainSource
from ..dry_periods import FEWEST_VALUES, RATE_COLUMNS, SPAN_COLUMNS, period_slopes, site_rate
from ..exposure import EXPOSURE_COLUMNS, STAYS_CLEAN, exposure, part_year_note
from ..reading.clock import HOUR, Clock
from ..reading.hourly import hourly
from ..reading.ratios import HIGHEST_PCT, LOWEST_PCT, Ratios
from ..reading.record import Record
from ..reading.series_rain import RainColumn, daily_rain
from ..reading.site_series import Chunk, SiteSeries, daily_table, failure, typed_table
from . import options
from .baseline import Baseline, check_not_swapped, find_baseline
from .cleanings import (
    CleaningHistory,
    CleaningSource,
    cleaning_history,
    full_cleanings,
    logged_cleanings,
    stays_clean,
)
from .daily import Filters, daily_ratios
from .sensors import Sensors
from .steps import sensor_faults

DROPPED = [
    "dropped_rows",
    *(f"dropped_{name}_hours" for name in ("window", "irradiance", "clean", "outlier")),
    "dropped_outlier_days",
]
_SITE_COLUMNS = {
    **dict.fromkeys(["ratio_pct", "loss_pct", "latest_loss_pct", "weighted_ratio_pct"], float),
    **RATE_COLUMNS,
    **dict.fromkeys(["dry_periods", "cleanings", "days"], "Int64"),
    **SPAN_COLUMNS,
    **EXPOSURE_COLUMNS,
    "irradiance": object,
    "utc_offset_h": float,
    **dict.fromkeys(["rows", *DROPPED, "repeated_rows"], "Int64"),
    "baseline_pct": float,
    "baseline": object,
    "other_loss_pct": float,
    "notes": object,
}
_PERIOD_COLUMNS = {
    "site_id": object,
    **SPAN_COLUMNS,
    "days": int,
    "n": int,
    "start_pct": float,
    **RATE_COLUMNS,
}
_DAY_COLUMNS = {
    "ratio_pct": float,
    "hours": "Int64",
    "insolation_kwh_m2": float,
    "rain_mm": float,
    "event": object,
    "raw_ratio_pct": float,
    "dropped_rows": "Int64",
}
# A soiling ratio returns to near 100% at times. One that stays under this may be a performance
# index.
_LIKE_A_PLANT_BELOW_PCT = 90
_NEGATIVE_LOSS_FROM_PCT = 101  # a mean ratio that no noise explains
# The median of fewer slopes than this has no 95% interval.
_FEWEST_SHORT_PERIODS = 6
# The latest loss is a median over up to this many days, since one day's ratio is noisy.
_LATEST_DAYS = 7
_STAYS_CLEAN = (
    "The ratio does not fall for weeks on end. Either the site is very clean, or the soiled "
    "cell is washed too often for that to show, and an unwashed plant would lose far more."
)


class StationMetrics(NamedTuple):
    """A row per site, per site and day, and per dry period."""

    sites: pd.DataFrame
    days: pd.DataFrame
    periods: pd.DataFrame


@dataclass
class StationAnalysis:
    """The analysis of one table of stations' readings. Call ``metrics``.

    Parameters
    ----------
    series
        The table, with its fields of time and site.
    sensors
        Its fields of currents or ratios, and of light.
    rain, cleanings
        Where the rain and the washes that end a dry period are recorded.
    filters, clock
        Which hours count, and in which time.
    dry_days
        A dry period must be longer than this many days to give a rate.
    """

    series: SiteSeries
    sensors: Sensors = field(default_factory=Sensors)
    rain: RainSource = field(default_factory=RainSource)
    cleanings: CleaningSource = field(default_factory=CleaningSource)
    filters: Filters = field(default_factory=Filters)
    clock: Clock = field(default_factory=Clock)
    dry_days: int = options.DRY_DAYS.default

    def __post_init__(self) -> None:
        options.DRY_DAYS.check(self.dry_days)

    def metrics(self) -> StationMetrics:
        """Read the table, and analyse each of its sites."""
        self._ratios = Ratios(self.series, self.sensors.field, self.sensors.units)
        self._gauge = RainColumn(self.series, self.rain)
        records = hourly(self.series, self._channels, self.clock)
        if self._has_ready_ratios:
            self._ratios.settle(records)
        self._gauge.settle(records)
        self._daily_rain = daily_rain(self.series, records, self.rain, self.clock)
        self._logged = logged_cleanings(self.series, records, self.cleanings, self.clock)

        self._days: list[pd.DataFrame] = []
        self._periods: list[dict] = []
        sites = self.series.each_site(records, self._site, _SITE_COLUMNS)
        return StationMetrics(
            sites=sites,
            days=daily_table(self._days, sites, _DAY_COLUMNS),
            periods=typed_table(self._periods, _PERIOD_COLUMNS),
        )

    @property
    def _has_ready_ratios(self) -> bool:
        """Whether the table held ratios and not currents. It is known once the table is read."""
        return bool(self._ratios.name)

    def _channels(self, chunk: Chunk) -> dict[str, np.ndarray]:
        channels = self.sensors.channels(self.series, self._ratios, chunk)
        if self.rain.weather is None:
            channels |= self._gauge.channel(chunk.cells)
        cleaned = chosen_column(chunk.cells, self.cleanings.field, "was_cleaned")
        if cleaned is not None:
            channels["cleaned"] = flags(cleaned).astype(float)
        return channels

    def _site(self, site: str, record: Record) -> list[dict]:
        poa, light_source = self.sensors.light(self.series, site, record, self.clock)
        days, dropped, weight_is_insolation = daily_ratios(record, poa, self.filters)
        row = {**self._counts(site, record), **dropped, "irradiance": light_source}
        if days.ratio_pct.isna().all():
            reason = "No day passes the filters. See the dropped_ fields, and check the units."
            return [{**row, **failure(reason)}]
        row["dropped_outlier_days"] += self._drop_sensor_faults(site, days)
        measured = days.ratio_pct.dropna()

        history = cleaning_history(
            self.series,
            site,
            days.ratio_pct,
            rain_mm=self._daily_rain.get(site),
            rainy_above_mm=self.rain.rainy_above_mm,
            logged=self._logged[site],
            detect=self.cleanings.detect,
        )
        try:
            check_not_swapped(measured, history)
            baseline = self._baseline(site, measured, history)
        except SoilingError as error:
            return [{**row, **failure(error)}]
        if baseline.ratio_pct != 100:
            days["ratio_pct"] *= 100 / baseline.ratio_pct

        row.update(baseline_pct=baseline.ratio_pct, baseline=baseline.source)
        row.update(_means(days), other_loss_pct=baseline.other_loss_pct)
        row.update(self._rate(site, days.ratio_pct, history))
        row.update(self._exposure(site, days.ratio_pct.dropna(), history, row))
        row["latest_loss_pct"] = _latest_loss_pct(days.ratio_pct.dropna(), history, row)
        self._days.append(_day_rows(days, history, weight_is_insolation).assign(site_id=site))
        return [row]

    def _counts(self, site: str, record: Record) -> dict:
        distinct = int(record.counts.rows.sum()) + self.series.undated[site]
        usable = int(record.counts["ratio" if self._has_ready_ratios else "clean"].sum())
        return {
            **dict.fromkeys(DROPPED, 0),
            "rows": distinct + record.repeated,
            "repeated_rows": record.repeated,
            "dropped_rows": distinct - usable,
            "utc_offset_h": record.offset / HOUR,
        }

    def _drop_sensor_faults(self, site: str, days: pd.DataFrame) -> int:
        """Take their ratios out of ``days``, and count them."""
        faults = sensor_faults(days.ratio_pct.dropna())
        if len(faults):
            first, last = as_dates(faults[[0, -1]])
            self.series.note(
                site,
                f"Left out {counted(len(faults), 'day')} from {first} to {last} as a sensor's "
                f"fault: the ratio leaps to as much as {days.ratio_pct[faults].max():.0f}%.",
            )
            days.loc[faults, "ratio_pct"] = np.nan
            days.loc[faults, "reason"] = "a sensor's fault"
        return len(faults)

    def _baseline(self, site: str, measured: pd.Series, history: CleaningHistory) -> Baseline:
        in_layer = self.series.places.number(site, "baseline_pct")
        given = self.sensors.baseline_pct if np.isnan(in_layer) else in_layer
        if given is not None:
            return _given_baseline(given, measured.median())
        # A sensor that gives ready ratios has been calibrated, so it takes more to overrule it.
        baseline = find_baseline(measured, history, trust_steps=not self._has_ready_ratios)
        if baseline.source == "unknown" and measured.mean() > _NEGATIVE_LOSS_FROM_PCT:
            raise SoilingError(
                f"The soiled cell reads {measured.mean():.0f}% of the clean one, and no cleaning "
                "shows why. A sensor may be faulty, or the cells swapped."
                + Remedy("Only if they differ in size, set {BASELINE_PCT}.")
            )
        if baseline.note:
            self.series.note(site, baseline.note)
        if self._has_ready_ratios and measured.quantile(0.95) < _LIKE_A_PLANT_BELOW_PCT:
            self.series.note(
                site,
                f"The ratio stays under {_LIKE_A_PLANT_BELOW_PCT}%. If it is a plant's performance "
                "index, run 'Plant soiling' (plantsoiling) instead.",
            )
        return baseline

    def _rate(self, site: str, ratio_pct: pd.Series, history: CleaningHistory) -> dict:
        """The site's rate. Also keeps the periods that it comes from."""
        dry = history.dry_periods(longer_than=self.dry_days)
        known_pct = ratio_pct.dropna()
        periods = period_slopes(known_pct, dry)
        if not periods and self.dry_days <= options.DRY_DAYS.default:
            periods = self._short_periods(site, known_pct, history)
        for period in periods:
            start, end = as_dates([period["first"], period["last"]])
            self._periods.append({**period, "site_id": site, "start_date": start, "end_date": end})

        first_day, last_day = ratio_pct.index[[0, -1]]
        in_record = (history.cleaned >= first_day) & (history.cleaned <= last_day)
        counts: dict = {"dry_periods": len(periods), "cleanings": int(in_record.sum())}
        if stays_clean(known_pct, periods):
            self.series.note(site, _STAYS_CLEAN + Remedy("If it is washed, give {CLEANINGS}."))
            if len(history.rain_mm) and not len(history.logged):  # else they may explain it
                counts.update(status=STAYS_CLEAN, reason=_STAYS_CLEAN)
        if periods:
            return {**counts, **site_rate(periods)}
        reason = (
            f"No dry period is longer than {counted(self.dry_days, 'day')} and has "
            f"{FEWEST_VALUES} daily ratios."
        )
        return {**counts, "status": "no_rate", "reason": reason}

    def _short_periods(
        self, site: str, ratio_pct: pd.Series, history: CleaningHistory
    ) -> list[dict]:
        """The short dry periods of a cell that has no long one, if together they show soiling."""
        periods = period_slopes(ratio_pct, history.dry_periods(longer_than=0))
        if len(periods) < _FEWEST_SHORT_PERIODS or site_rate(periods)["rate_high_pct_day"] >= 0:
            return []
        self.series.note(
            site,
            f"No dry period is longer than {counted(self.dry_days, 'day')}, so the rate comes from "
            f"{len(periods)} shorter ones.",
        )
        return periods

    def _exposure(
        self, site: str, ratio_pct: pd.Series, history: CleaningHistory, row: dict
    ) -> dict:
        cleanings, washes = full_cleanings(ratio_pct, history)
        rate_pct_day = min(row.get("rate_pct_day", 0), 0)
        figures = exposure(100 - ratio_pct, cleanings, washes, rate_pct_day)
        if row.get("status") == STAYS_CLEAN:
            figures.update(washes_per_year=np.nan, days_since_cleaning=np.nan)
        if note := part_year_note(figures["year_covered_pct"]):
            self.series.note(site, note)
        return figures


def _given_baseline(baseline_pct: float, median_pct: float) -> Baseline:
    """The user's baseline, unless it would turn the site's median ratio into an impossible one."""
    corrected_pct = 100 * median_pct / max(baseline_pct, 1e-9)
    if not LOWEST_PCT <= corrected_pct <= HIGHEST_PCT:
        raise SoilingError(
            f"A baseline of {baseline_pct:g}% does not fit ratios near {median_pct:.0f}%."
            + Remedy("Give {BASELINE_PCT} in percent, such as 97.")
        )
    return Baseline(float(baseline_pct), "given")


def _means(days: pd.DataFrame) -> dict:
    """The mean ratio of the days that have one, both plain and weighted by their sunshine."""
    measured = days.dropna(subset="ratio_pct")
    mean_pct = measured.ratio_pct.mean()
    start, end = as_dates(measured.index[[0, -1]])
    means = {
        "ratio_pct": mean_pct,
        "loss_pct": 100 - mean_pct,
        "days": len(measured),
        "start_date": start,
        "end_date": end,
    }
    sunlit = measured[measured.weight > 0]
    if len(sunlit):
        means["weighted_ratio_pct"] = np.average(sunlit.ratio_pct, weights=sunlit.weight)
    return means


def _latest_loss_pct(ratio_pct: pd.Series, history: CleaningHistory, row: dict) -> float:
    """The loss on the last measured day.

    One day is noisy, so this is the median of the last few days since a cleaning, each brought
    forward to the last day at the site's rate.
    """
    today = ratio_pct.index[-1]
    # A rainy day's reading may be from before the rain.
    fresh_starts = np.r_[history.cleaned, history.rainy + 1, today - _LATEST_DAYS + 1]
    recent = ratio_pct.loc[fresh_starts[fresh_starts <= today].max() :]
    if today in history.rainy:
        recent = recent.tail(1)
    brought_to_today = recent + row.get("rate_pct_day", 0) * (today - recent.index.to_numpy())
    return max(100 - float(brought_to_today.median()), 0.0)


def _day_rows(
    days: pd.DataFrame, history: CleaningHistory, weight_is_insolation: bool
) -> pd.DataFrame:
    event = pd.Series(None, days.index, dtype=object)
    marks = [  # the later ones win
        ("logged", history.set_aside),
        ("detected", np.union1d(history.detected, history.routine)),
        ("logged", history.logged),
        ("rain", history.rainy),
    ]
    for name, when in marks:
        event[days.index.isin(when)] = name
    return days.assign(
        date=as_dates(days.index),
        insolation_kwh_m2=days.weight / 1000 if weight_is_insolation else np.nan,
        rain_mm=history.rain_mm,
        event=event,
        status=np.where(days.ratio_pct.notna(), "ok", "dropped"),
    )
