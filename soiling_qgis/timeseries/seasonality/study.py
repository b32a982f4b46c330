"""The seasonality study of one table: the index, and how the losses follow accumulated PM10."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.columns import chosen_column, needed_column
from ...core.dates import first_day, month_of
from ...core.errors import SoilingError, listed
from ...core.files import TableFile
from ...core.messages import Message, Remedy
from ...core.options import SEED, UNITS
from ...regression.ols import fit_ols
from ...weather.rain_source import RainSource
from ...weather.station_matching import Station
from ..dry_periods import dry_periods
from ..reading.clock import Clock
from ..reading.hourly import hourly, zone_name
from ..reading.ratios import USE_PLANT_SOILING, Ratios, names_performance
from ..reading.record import Record
from ..reading.second_tables import PM10_NAMES, TWO_CLOCKS, matched, second_table
from ..reading.series_rain import RainColumn, daily_rain
from ..reading.site_series import Chunk, SiteSeries, by_site, typed_table
from . import options
from .losses import daily_series, monthly_losses
from .windows import yearly_windows

ALL_SITES = "all sites"
_FEWEST_SAMPLES = 3  # in a month; many monitors run one day in six
_SPANS = (1, 3)  # months
_COLUMNS = {"site_id": object, "months": int, "n": int, "r2": float, "slope": float, "p": float}


class SeasonalityStudy(NamedTuple):
    """The last two are None where there is no PM10."""

    windows: pd.DataFrame  # a row per site and 12-month window
    totals: pd.DataFrame | None  # of loss and PM10, over one month and over three
    correlations: pd.DataFrame | None  # a row per site and length of sum


def study_seasonality(
    series: SiteSeries,
    *,
    field: str | None = None,
    units: str = UNITS.default,
    start_month: int | None = options.START_MONTH.default,
    min_days: int = options.MIN_DAYS.default,
    above_one: str = options.ABOVE_ONE.default,
    uncertainty_pct: float = options.UNCERTAINTY_PCT.default,
    draws: int = options.DRAWS.default,
    seed: int = SEED.default,
    pm10: pd.DataFrame | TableFile | None = None,
    pm10_field: str | None = None,
    max_dry_days: int | None = options.MAX_DRY_DAYS.default,
    rain: RainSource | None = None,
    time_zone: str | None = None,
) -> SeasonalityStudy:
    """The Soiling Variability Index at every site, and the correlations if there is PM10.

    Parameters
    ----------
    series
        Daily or weekly soiling ratios.
    field, units
        Their column, if it has none of the usual names, and a choice of ``UNITS`` for it.
    start_month
        The first month of each 12-month window, where 1 is January. None takes each site's first.
    min_days, above_one
        Which months count, and how their losses are summed; see ``monthly_losses``.
    uncertainty_pct
        One standard deviation of a measured ratio, in percent of that ratio.
    draws, seed
        The number of Monte Carlo draws for the index's uncertainty, and their seed.
    pm10, pm10_field
        A table of PM10 at stations in µg/m³, and its column if it has none of the usual names.
        With no table, PM10 is taken from the series, if that has any.
    max_dry_days
        The correlation leaves out the months of a longer dry period. None keeps them all.
    rain
        Where the rain that ends those periods is recorded. None takes it from the series.
    time_zone
        The zone whose days count, for stamps in UTC.
    """
    options.START_MONTH.check(start_month)
    options.MIN_DAYS.check(min_days)
    options.ABOVE_ONE.check(above_one)
    options.UNCERTAINTY_PCT.check(uncertainty_pct)
    options.DRAWS.check(draws)
    SEED.check(seed)
    options.MAX_DRY_DAYS.check(max_dry_days)
    rain = rain or RainSource()
    clock = Clock(zone=time_zone)
    ratios = Ratios(series, field, units)
    gauge = RainColumn(series, rain)

    def channels(chunk: Chunk) -> dict[str, np.ndarray]:
        """The ratios, with the PM10 and rain that are to come from the same table."""
        readings = {"ratio": ratios.raw(chunk.cells)}
        if names_performance(ratios.name) and units == "auto":
            raise SoilingError(
                f"'{ratios.name}' is a performance index. {USE_PLANT_SOILING}"
                + Remedy("If it is a soiling ratio after all, set {UNITS}.")
            )
        if pm10 is None:
            cells = chosen_column(chunk.cells, pm10_field, *PM10_NAMES)
            if cells is not None:
                readings["pm10"] = series.quantity(cells, "particulates")
        if max_dry_days and rain.weather is None:
            readings |= gauge.channel(chunk.cells)
            if "rain" not in readings:
                raise SoilingError(
                    Message("{MAX_DRY_DAYS} needs rain.")
                    + Remedy("Set {RAIN_FIELD}, or give {WEATHER}.")
                )
        return readings

    records = hourly(series, channels, clock)
    ratios.settle(records)
    gauge.settle(records)
    daily = daily_series(series, records)
    windows = yearly_windows(
        series,
        daily,
        start_month=start_month,
        min_days=min_days,
        above_one=above_one,
        uncertainty_pct=uncertainty_pct,
        draws=draws,
        seed=seed,
    )

    measured = {site: records[site] for site in daily}
    if pm10 is None:
        air = {site: record for site, record in measured.items() if "pm10" in record.sums}
    else:
        air = pm10_records(series, measured, pm10, pm10_field, clock)
    with_air = {site: records[site] for site in air}
    left_out = _periods_to_leave_out(series, with_air, max_dry_days, rain, clock)
    series.warn_of_notes()

    parts = []
    for site, periods in sorted(left_out.items()):
        months = monthly_losses(daily[site], min_days, above_one)
        parts.append(accumulated(months, air[site], without=periods).assign(site_id=site))
    if not parts:
        return SeasonalityStudy(windows, totals=None, correlations=None)
    totals = pd.concat(parts, ignore_index=True)
    return SeasonalityStudy(windows, totals, correlations(totals))


def _periods_to_leave_out(
    series: SiteSeries,
    records: dict[str, Record],
    max_dry_days: int | None,
    rain: RainSource,
    clock: Clock,
) -> dict[str, np.ndarray]:
    """The long dry periods at each site that can be correlated. ``records`` are those with PM10."""
    if not max_dry_days:
        if rain.weather is not None or rain.rain_field:
            series.feedback.warn(
                "The rain is not used: it only finds the dry periods to leave out of the "
                "correlation with PM10." + Remedy("Set {MAX_DRY_DAYS} for that.")
            )
        return {site: np.empty((0, 2)) for site in records}
    if not records:
        series.feedback.warn(
            Message("{MAX_DRY_DAYS} changes nothing, since no site has PM10 to correlate.")
            + Remedy("Give {PM10}.")
        )
        return {}

    gauges = daily_rain(series, records, rain, clock)
    gauges = {site: gauge for site, gauge in gauges.items() if gauge.notna().any()}
    if lacking := sorted(set(records) - set(gauges)):
        series.feedback.warn(f"With no rain record, {listed(lacking)} cannot be correlated.")
    return {
        site: long_dry_periods(gauge, max_dry_days, rain.rainy_above_mm)
        for site, gauge in gauges.items()
    }


def pm10_records(
    series: SiteSeries,
    records: dict[str, Record],
    table: pd.DataFrame | TableFile,
    field: str | None,
    clock: Clock,
) -> dict[str, Record]:
    """Each site's record of the channel ``pm10``, from another table."""
    other = second_table(series, table)

    def channels(chunk: Chunk) -> dict[str, np.ndarray]:
        cells = needed_column(chunk.cells, "PM10_FIELD", field, *PM10_NAMES)
        return {"pm10": other.quantity(cells, "particulates")}

    stations = hourly(other, channels, _second_clock(series, records, clock))
    known = [
        Station(name, np.unique(own.days[own.counts.pm10 > 0]), other.places.lonlat(name))
        for name, own in stations.items()
        if own.has("pm10")
    ]
    linked = {}
    for site, station in matched(series, records, known, "pm10").items():
        own, theirs = records[site], stations[station]
        if theirs.only_utc and not theirs.is_daily and not own.is_zoned and np.isnan(own.offset):
            series.note(site, TWO_CLOCKS)
        for text in other.notes[station]:
            series.note(site, text)
        linked[site] = theirs.moved_to(own.offset)
    for station in set(stations) - {own.name for own in known}:
        for text in other.notes[station]:
            series.warn_once(text)
    return linked


def _second_clock(series: SiteSeries, sites: Iterable[str], clock: Clock) -> Clock:
    """The clock of a second table: the run's, in the sites' time zone if they all share one."""
    zones = {zone_name(series, site, clock) for site in sites}
    zone = zones.pop() if len(zones) == 1 else clock.zone
    stamps = "standard" if clock.stamps == "daylight" and zone is None else clock.stamps
    return Clock(zone=zone, stamps=stamps, stamp_at=clock.stamp_at)


def accumulated(months: pd.DataFrame, pm10: Record, without: np.ndarray) -> pd.DataFrame:
    """``loss`` and ``pm10`` (µg/m³ × days) in each run of 1 and of 3 ``months``.

    Parameters
    ----------
    months
        One site's ``monthly_losses``.
    pm10
        A record with the channel ``pm10``, in µg/m³.
    without
        The first and last day of some periods. A month that touches one is left out.
    """
    daily = pm10.daily_mean("pm10").dropna()
    samples = daily.groupby(month_of(daily.index))
    mean_pm10 = samples.mean().where(samples.count() >= _FEWEST_SAMPLES)
    monthly = months[["loss"]].assign(pm10=mean_pm10 * months.length)
    for first, last in without:
        begins_by_its_end = first_day(monthly.index) <= last
        ends_after_its_start = first_day(monthly.index + 1) > first
        monthly.loc[begins_by_its_end & ends_after_its_start] = np.nan
    sums = [monthly.rolling(span).sum().assign(months=span) for span in _SPANS]
    return pd.concat(sums).dropna()


def long_dry_periods(daily_mm: pd.Series, longer_than: int, rainy_above_mm: float) -> np.ndarray:
    """The first and last day of each run of over ``longer_than`` days without a rainy one."""
    rain_mm = daily_mm.dropna()
    rainy = rain_mm.index[rain_mm > rainy_above_mm]
    return dry_periods(rain_mm.index, rainy, cleaned=np.empty(0), longer_than=longer_than)


def correlations(totals: pd.DataFrame) -> pd.DataFrame:
    """The ordinary least-squares line of loss on PM10, at each site and at all together.

    Three-month sums overlap, so they are not independent and get no p.
    """
    groups = by_site(totals)
    if len(groups) > 1:
        groups = {ALL_SITES: totals, **groups}
    rows = []
    for site, site_totals in groups.items():
        for span, sums in site_totals.groupby("months"):
            row = {"site_id": site, "months": span, "n": len(sums)}
            line = fit_ols(sums[["pm10"]].to_numpy(), sums.loss.to_numpy(), ["pm10"])
            if line:
                row.update(r2=line.r2, slope=line.coefficients[1])
                row["p"] = line.p if span == 1 else None
            rows.append(row)
    return typed_table(rows, _COLUMNS)
