"""Each plant's soiling ratio, rate, daily profile and monthly rates."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import pandas as pd

from ...core.dates import as_dates
from ...core.errors import SoilingError, counted
from ..dry_periods import RATE_COLUMNS, SPAN_COLUMNS, site_rate
from ..reading.clock import Clock
from ..reading.hourly import hourly
from ..reading.record import Record
from ..reading.site_series import Series, daily_table, typed_table
from .performance import PlantMeters
from .srr import SrrMethod, SrrResult, rate_and_recovery

_RATIOS = ["ratio_pct", "ratio_low_pct", "ratio_high_pct"]
_SITE_COLUMNS = {
    **dict.fromkeys([*_RATIOS, "loss_pct", "perfect_clean_ratio_pct"], float),
    **RATE_COLUMNS,
    **dict.fromkeys(["dry_periods", "days"], "Int64"),
    "fitted_pct": float,
    **SPAN_COLUMNS,
    "recovery": object,
    "notes": object,
}
_DAY_COLUMNS = dict.fromkeys([*_RATIOS, "performance_pct"], float)
_MONTH_COLUMNS = {"site_id": object, "month": int, **RATE_COLUMNS, "dry_periods": int}
# RdTools' names for a rate and its interval -> ours.
_RATE_NAMES = dict(zip(["soiling_rate", "soiling_rate_low", "soiling_rate_high"], RATE_COLUMNS))
_FEWEST_DAYS = 30
_SHARE_OF_PROGRESS = 0.85  # the report takes the rest
_LEAST_FITTED_PCT = 80  # under this, RdTools advises against its default recovery


class PlantSoiling(NamedTuple):
    """A row per site, per site and day, and per site and calendar month."""

    sites: pd.DataFrame
    days: pd.DataFrame
    months: pd.DataFrame


@dataclass
class PlantAnalysis:
    """The analysis of one table of plants' output. Call ``soiling``."""

    series: Series
    meters: PlantMeters = field(default_factory=PlantMeters)
    method: SrrMethod = field(default_factory=SrrMethod)
    clock: Clock = field(default_factory=Clock)

    def soiling(self) -> PlantSoiling:
        """Read the table, and analyse each of its sites."""
        records = hourly(self.series, partial(self.meters.channels, self.series), self.clock)
        self._names = sorted(records)
        self._days: list[pd.DataFrame] = []
        self._months: list[dict] = []
        sites = self.series.each_site(records, self._site, _SITE_COLUMNS)
        days = daily_table(self._days, sites, _DAY_COLUMNS)
        return PlantSoiling(sites, days, typed_table(self._months, _MONTH_COLUMNS))

    def _site(self, site: str, record: Record) -> list[dict]:
        daily = self.meters.daily(self.series, site, record)
        known = daily.performance.dropna()
        if len(known) < _FEWEST_DAYS or record.step_hours > 24:
            raise SoilingError(
                f"The method needs daily values on {_FEWEST_DAYS} days or more, and best a year. "
                f"There are {len(known)}, over {counted(len(daily), 'day')}."
            )
        daily = daily.loc[known.index[0] : known.index[-1]]
        first_date = as_dates(daily.index)[0]
        dated = daily.set_axis(pd.date_range(first_date, periods=len(daily)), axis=0)
        share = _SHARE_OF_PROGRESS / len(self._names)
        done = share * self._names.index(site)
        feedback = self.series.feedback.part(done, done + share)
        srr = rate_and_recovery(dated.performance, dated.insolation, self.method, feedback)

        self._days.append(_day_rows(srr, daily).assign(site_id=site))
        self._months += _month_rows(srr).assign(site_id=site).to_dict("records")
        row = {**_site_row(srr), "days": len(known), "recovery": self.method.recovery}
        row["start_date"], row["end_date"] = as_dates(daily.index[[0, -1]])
        self._note_doubts(site, row, len(daily))
        return [row]

    def _note_doubts(self, site: str, row: dict, span_days: int) -> None:
        if span_days < 360:
            self.series.note(site, "The record is under a year, so its ratio is no annual one.")
        if self.method.recovery == "perfect_clean":
            return
        if row["fitted_pct"] <= _LEAST_FITTED_PCT:
            self.series.note(
                site,
                f"Only {row['fitted_pct']:.0f}% of the days lie in an interval with a clear "
                "decline. RdTools then advises setting RECOVERY to perfect_clean.",
            )
        if not row["ratio_low_pct"] <= row["perfect_clean_ratio_pct"] <= row["ratio_high_pct"]:
            self.series.note(
                site,
                f"If every cleaning is complete, the ratio is about "
                f"{row['perfect_clean_ratio_pct']:.1f}%, which is outside the 95% interval. The "
                "interval does not cover the choice of RECOVERY.",
            )


def _site_row(srr: SrrResult) -> dict:
    fitted = srr.intervals[srr.intervals.valid]
    slopes = 100 * fitted[list(_RATE_NAMES)].rename(columns=_RATE_NAMES)
    fitted_days = (fitted.length + 1).sum()  # RdTools counts from the first day to the last
    return {
        **dict(zip(_RATIOS, 100 * srr.ratio)),
        "loss_pct": 100 - 100 * srr.ratio[0],
        "perfect_clean_ratio_pct": 100 * srr.if_perfect,
        **site_rate(slopes.to_dict("records")),
        "dry_periods": len(fitted),
        "fitted_pct": 100 * fitted_days / len(srr.profile),
    }


def _day_rows(srr: SrrResult, daily: pd.DataFrame) -> pd.DataFrame:
    """The profile, beside the performance on a scale that makes the two comparable."""
    rows = (100 * srr.profile).set_axis(_RATIOS, axis=1).set_axis(daily.index, axis=0)
    scale = (rows.ratio_pct / daily.performance).median()
    return rows.assign(
        date=as_dates(daily.index), performance_pct=daily.performance * scale, status="ok"
    )


def _month_rows(srr: SrrResult) -> pd.DataFrame:
    monthly = srr.monthly.rename(columns={"soiling_rate_median": "soiling_rate"})
    rates = 100 * monthly[list(_RATE_NAMES)].rename(columns=_RATE_NAMES)
    return rates.assign(month=monthly.month, dry_periods=monthly.interval_count)
