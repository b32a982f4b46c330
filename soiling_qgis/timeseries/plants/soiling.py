"""Each plant's soiling ratio, rate, daily profile and monthly rates."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.dates import as_dates
from ...core.messages import Remedy
from ..dry_periods import RATE_COLUMNS, SPAN_COLUMNS, site_rate
from ..exposure import exposure, part_year_note
from ..reading.clock import Clock
from ..reading.hourly import hourly
from ..reading.record import Record
from ..reading.site_series import SiteSeries, daily_table, typed_table
from .cleanings import daily_noise
from .fitting import dated, fit_energy, fit_index, unexplained_swing
from .layout import Layout
from .performance import PlantMeters, daily_performance, weather_needed
from .srr import SrrMethod, SrrResult
from .weather import Download, plant_weather

_RATIOS = ["ratio_pct", "ratio_low_pct", "ratio_high_pct"]
_SITE_COLUMNS = {
    **dict.fromkeys([*_RATIOS, "loss_pct", "perfect_clean_ratio_pct"], float),
    **RATE_COLUMNS,
    **dict.fromkeys(["dry_periods", "days"], "Int64"),
    **dict.fromkeys(["fitted_pct", "noise_pct", "seasonal_pct"], float),
    **dict.fromkeys(["days_since_cleaning", "year_covered_pct"], float),
    **SPAN_COLUMNS,
    **dict.fromkeys(["recovery", "performance", "notes"], object),
}
_DAY_COLUMNS = dict.fromkeys([*_RATIOS, "performance_pct"], float)
_MONTH_COLUMNS = {"site_id": object, "month": int, **RATE_COLUMNS, "dry_periods": int}
# RdTools' names for a rate and its interval -> ours.
_RATE_NAMES = dict(zip(["soiling_rate", "soiling_rate_low", "soiling_rate_high"], RATE_COLUMNS))
_SHARE_OF_PROGRESS = 0.85  # the report takes the rest
_LEAST_FITTED_PCT = 80  # under this, RdTools advises against its default recovery


class PlantSoiling(NamedTuple):
    """A row per site, per site and day, and per site and calendar month."""

    sites: pd.DataFrame
    days: pd.DataFrame
    months: pd.DataFrame


def plant_soiling(
    series: SiteSeries,
    meters: PlantMeters | None = None,
    method: SrrMethod | None = None,
    clock: Clock | None = None,
    layout: Layout | None = None,
    weather: Any = None,
    download: Download | None = None,
) -> PlantSoiling:
    """Read a table of plants' output, and analyse each of its sites.

    GHI and air temperature that the table lacks come from ``weather``, which is a table or a file,
    or else from ``download``.
    """
    meters, method = meters or PlantMeters(), method or SrrMethod()
    clock, layout = clock or Clock(), layout or Layout()
    records = hourly(series, partial(meters.channels, series), clock)
    needs = {site: weather_needed(record) for site, record in records.items()}
    units = {"POA_UNITS": meters.ghi_units, "TEMP_UNITS": meters.temp_units}
    weathers = plant_weather(series, records, needs, weather, download, clock, units)
    days: list[pd.DataFrame] = []
    months: list[dict] = []

    def analyse(site: str, record: Record) -> list[dict]:
        daily, basis = daily_performance(
            series, site, record, weathers[site], layout, meters.per_degree
        )
        share = _SHARE_OF_PROGRESS / len(records)
        done = share * sorted(records).index(site)
        feedback = series.feedback.part(done, done + share)
        note = partial(series.note, site)
        daily = dated(daily, record.step_hours)
        fit = fit_index if "index" in record.sums else fit_energy
        daily, srr = fit(daily, method, feedback, note)
        row = {**_site_row(srr, daily), "performance": basis}
        for text in _cautions(row):
            note(text)
        days.append(_day_rows(srr, daily).assign(site_id=site))
        months.extend(_month_rows(srr).assign(site_id=site).to_dict("records"))
        return [row]

    sites = series.each_site(records, analyse, _SITE_COLUMNS)
    return PlantSoiling(
        sites, daily_table(days, sites, _DAY_COLUMNS), typed_table(months, _MONTH_COLUMNS)
    )


def _site_row(srr: SrrResult, daily: pd.DataFrame) -> dict:
    fitted = srr.intervals[srr.intervals.valid]
    slopes = 100 * fitted[list(_RATE_NAMES)].rename(columns=_RATE_NAMES)
    fitted_days = (fitted.length + 1).sum()  # RdTools counts from the first day to the last
    possible = 100 * np.r_[srr.ratio, srr.alternatives]
    row = {
        "ratio_pct": 100 * srr.ratio[0],
        "ratio_low_pct": possible.min(),
        "ratio_high_pct": possible.max(),
        "loss_pct": 100 - 100 * srr.ratio[0],
        "perfect_clean_ratio_pct": 100 * srr.if_perfect,
        **site_rate(slopes.to_dict("records")),
        "dry_periods": len(fitted),
        "days": daily.performance.count(),
        "fitted_pct": 100 * (fitted_days + srr.is_clean.sum()) / len(daily),
        "noise_pct": 100 * daily_noise(daily.performance),
        "seasonal_pct": 100 * unexplained_swing(srr, daily),
        "recovery": srr.recovery,
    }
    row["start_date"], row["end_date"] = as_dates(daily.day.iloc[[0, -1]])
    loss_pct = (100 - 100 * srr.profile[0]).set_axis(daily.day)[
        daily.performance.notna().to_numpy()
    ]
    clean_days = np.union1d(daily.day[srr.intervals.start], daily.day[srr.is_clean])
    exposed = exposure(loss_pct, clean_days, None, np.nan)
    row["year_covered_pct"] = exposed["year_covered_pct"]
    # Where the dirt is too slight to show its cleanings, their number is unknown.
    if row["fitted_pct"] > _LEAST_FITTED_PCT and row["ratio_high_pct"] < 100 and len(fitted) > 1:
        row["days_since_cleaning"] = exposed["days_since_cleaning"]
    return row


def _cautions(row: dict) -> list[str]:
    cautions = []
    if part_year := part_year_note(row["year_covered_pct"]):
        cautions.append(part_year)
    if row["recovery"] != "perfect_clean" and row["fitted_pct"] <= _LEAST_FITTED_PCT:
        cautions.append(
            f"Only {row['fitted_pct']:.0f}% of the days lie in an interval with a clear decline."
            + Remedy("Set {RECOVERY} to perfect_clean, as RdTools then advises.")
        )
    return cautions


def _day_rows(srr: SrrResult, daily: pd.DataFrame) -> pd.DataFrame:
    """The profile, beside the performance on a scale that makes the two comparable."""
    rows = (100 * srr.profile).set_axis(_RATIOS, axis=1)
    scale = (rows.ratio_pct / daily.performance).median()
    return rows.assign(
        date=as_dates(daily.day), performance_pct=daily.performance * scale, status="ok"
    )


def _month_rows(srr: SrrResult) -> pd.DataFrame:
    monthly = srr.monthly.rename(columns={"soiling_rate_median": "soiling_rate"})
    rates = 100 * monthly[list(_RATE_NAMES)].rename(columns=_RATE_NAMES)
    return rates.assign(month=monthly.month, dry_periods=monthly.interval_count)
