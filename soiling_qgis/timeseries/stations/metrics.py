"""Soiling stations: from currents or daily ratios to each site's ratio and rate."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.columns import chosen_column, flags
from ...core.dates import as_dates
from ...core.errors import SoilingError, counted
from ...core.numbers import as_numbers
from ..reading.clock import HOUR, Clock
from ..reading.hourly import hourly
from ..reading.ratios import HIGHEST_PCT, LOWEST_PCT, Ratios
from ..reading.record import Record
from ..reading.site_series import Chunk, Series, daily_table, failure, typed_table
from .baseline import Baseline, check_not_swapped, find_baseline
from .daily import Filters, daily_ratios
from .events import Calendar, Events, calendar, logged_cleanings
from .rates import FEWEST_VALUES, period_slopes, site_rate
from .sensors import Sensors

RATES = dict.fromkeys(["rate_pct_day", "rate_low_pct_day", "rate_high_pct_day"], float)
DATES = {"start_date": object, "end_date": object}
DROPPED = [
    "dropped_rows",
    *(f"dropped_{name}_hours" for name in ("window", "irradiance", "clean", "outlier")),
    "dropped_outlier_days",
]
_SITE_COLUMNS = {
    **dict.fromkeys(["ratio_pct", "loss_pct", "weighted_ratio_pct"], float),
    **RATES,
    **dict.fromkeys(["dry_periods", "cleanings", "days"], "Int64"),
    **DATES,
    "irradiance": object,
    "utc_offset_h": float,
    **dict.fromkeys(["rows", *DROPPED, "repeated_rows"], "Int64"),
    "baseline_pct": float,
    "baseline": object,
    "notes": object,
}
_PERIOD_COLUMNS = {"site_id": object, **DATES, "days": int, "n": int, "start_pct": float, **RATES}
_DAY_COLUMNS = {
    "ratio_pct": float,
    "hours": "Int64",
    "insolation_kwh_m2": float,
    "rain_mm": float,
    "event": object,
    "raw_ratio_pct": float,
    "dropped_rows": "Int64",
}
_LIKE_A_PLANT_BELOW_PCT = 90
_NEGATIVE_LOSS_FROM_PCT = 105  # a mean ratio that no noise explains


class StationMetrics(NamedTuple):
    sites: pd.DataFrame
    days: pd.DataFrame
    periods: pd.DataFrame


@dataclass
class Stations:
    """The analysis of one table. Call ``metrics``."""

    series: Series
    sensors: Sensors = field(default_factory=Sensors)
    events: Events = field(default_factory=Events)
    filters: Filters = field(default_factory=Filters)
    clock: Clock = field(default_factory=Clock)

    def metrics(self) -> StationMetrics:
        """A row per site, per site and day, and per dry period."""
        self._ratios = Ratios(self.series, self.sensors.field, self.sensors.units)
        self._gauge = self.events.gauge(self.series)
        records = hourly(self.series, self._channels, self.clock)
        if self._ratios.name:
            self._ratios.settle(records)
        self._gauge.settle(records)
        self._rain = self.events.rain_records(self.series, records, self.clock)
        self._log = logged_cleanings(self.series, records, self.events, self.clock)
        self._days: list[pd.DataFrame] = []
        self._periods: list[dict] = []
        sites = self.series.each_site(records, self._site, _SITE_COLUMNS)
        days = daily_table(self._days, sites, _DAY_COLUMNS)
        return StationMetrics(sites, days, typed_table(self._periods, _PERIOD_COLUMNS))

    def _channels(self, chunk: Chunk) -> dict[str, np.ndarray]:
        found = self.sensors.channels(self.series, self._ratios, chunk)
        if self.events.weather is None:
            found |= self._gauge.channel(chunk.cells)
        cleaned = chosen_column(chunk.cells, self.events.cleaned_field, "was_cleaned")
        if cleaned is not None:
            found["cleaned"] = flags(cleaned).astype(float)
        return found

    def _site(self, site: str, record: Record) -> list[dict]:
        poa, source = self.sensors.light(self.series, site, record, self.clock)
        days, dropped, weight_is_insolation = daily_ratios(record, poa, self.filters)
        found = {**self._counts(site, record), **dropped, "irradiance": source}
        measured = days.ratio_pct.dropna()
        if measured.empty:
            reason = "No day passes the filters. See the dropped_ fields, and check the units."
            return [{**found, **failure(reason)}]
        gauge, logged = self._rain.get(site), self._log[site]
        events = calendar(self.series, site, days.ratio_pct, gauge, logged, self.events)
        try:
            check_not_swapped(measured, events)
            baseline = self._baseline(site, measured, events)
        except SoilingError as error:
            return [{**found, **failure(error)}]
        if baseline.ratio_pct != 100:
            days["ratio_pct"] *= 100 / baseline.ratio_pct
        found.update(_means(days), baseline_pct=baseline.ratio_pct, baseline=baseline.source)
        found.update(self._rate(site, days.ratio_pct, events))
        self._days.append(_day_rows(days, events, weight_is_insolation).assign(site_id=site))
        return [found]

    def _counts(self, site: str, record: Record) -> dict:
        distinct = int(record.counts.rows.sum()) + self.series.undated[site]
        usable = int(record.counts["ratio" if self._ratios.name else "clean"].sum())
        return {
            **dict.fromkeys(DROPPED, 0),
            "rows": distinct + record.repeated,
            "repeated_rows": record.repeated,
            "dropped_rows": distinct - usable,
            "utc_offset_h": record.offset / HOUR,
        }

    def _baseline(self, site: str, measured: pd.Series, events: Calendar) -> Baseline:
        own = self.series.places.attribute(site, "baseline_pct")
        given = self.sensors.baseline_pct
        if own is not None:
            given = as_numbers(pd.Series([own], name="baseline_pct", dtype=object))[0]
        if given is not None:
            if not LOWEST_PCT <= 100 * measured.median() / max(given, 1e-9) <= HIGHEST_PCT:
                raise SoilingError(
                    f"A baseline of {given:g}% does not fit ratios near {measured.median():.0f}%. "
                    "Give BASELINE_PCT in percent, such as 97."
                )
            return Baseline(float(given), "given")
        # A sensor that gives ready ratios has been calibrated, so it takes more to overrule it.
        ready = bool(self._ratios.name)
        baseline = find_baseline(measured, events, trust_steps=not ready)
        if baseline.source == "unknown" and measured.mean() > _NEGATIVE_LOSS_FROM_PCT:
            raise SoilingError(
                f"The soiled cell reads {measured.mean():.0f}% of the clean one, and no cleaning "
                "shows why. The cells may be swapped; if they differ in size, set BASELINE_PCT."
            )
        if baseline.note:
            self.series.note(site, baseline.note)
        if ready and measured.quantile(0.95) < _LIKE_A_PLANT_BELOW_PCT:
            self.series.note(
                site,
                f"The ratio stays under {_LIKE_A_PLANT_BELOW_PCT}%. If it is a plant's performance "
                "index, run 'Plant soiling' (plantsoiling) instead.",
            )
        return baseline

    def _rate(self, site: str, ratio_pct: pd.Series, events: Calendar) -> dict:
        """The site's rate. Also keeps the periods that it comes from."""
        periods = period_slopes(ratio_pct.dropna(), events.dry_periods(self.events.dry_days))
        for period in periods:
            start, end = as_dates([period["first"], period["last"]])
            self._periods.append({**period, "site_id": site, "start_date": start, "end_date": end})
        within = (events.cleaned >= ratio_pct.index[0]) & (events.cleaned <= ratio_pct.index[-1])
        found: dict = {"dry_periods": len(periods), "cleanings": int(within.sum())}
        if periods:
            return {**found, **site_rate(periods)}
        reason = (
            f"No dry period is longer than {counted(self.events.dry_days, 'day')} and has "
            f"{FEWEST_VALUES} daily ratios."
        )
        return {**found, "status": "no_rate", "reason": reason}


def _means(days: pd.DataFrame) -> dict:
    ratio = days.ratio_pct.dropna()
    start, end = as_dates(ratio.index[[0, -1]])
    found = {"ratio_pct": ratio.mean(), "loss_pct": 100 - ratio.mean(), "days": len(ratio)}
    weighted = days[days.ratio_pct.notna() & (days.weight > 0)]
    if len(weighted):
        found["weighted_ratio_pct"] = np.average(weighted.ratio_pct, weights=weighted.weight)
    return {**found, "start_date": start, "end_date": end}


def _day_rows(days: pd.DataFrame, events: Calendar, weight_is_insolation: bool) -> pd.DataFrame:
    event = pd.Series(None, days.index, dtype=object)
    marks = {"detected": events.detected, "logged": events.logged, "rain": events.rainy}
    for name, when in marks.items():
        event[days.index.isin(when)] = name
    return days.assign(
        date=as_dates(days.index),
        insolation_kwh_m2=days.weight / 1000 if weight_is_insolation else np.nan,
        rain_mm=events.rain_mm,
        event=event,
        status=np.where(days.ratio_pct.notna(), "ok", "dropped"),
    )
