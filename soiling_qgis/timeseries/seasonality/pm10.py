"""How monthly and three-month losses follow the PM10 that accumulated in them."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ...core.columns import needed_column
from ...core.dates import first_day, month_of
from ...core.files import TableFile
from ...regression.ols import fit_ols
from ...weather.station_matching import Station
from ..dry_periods import dry_periods
from ..reading.clock import Clock
from ..reading.hourly import hourly, zone_name
from ..reading.record import Record
from ..reading.second_tables import PM10_NAMES, TWO_CLOCKS, matched, second_table
from ..reading.site_series import Chunk, SiteSeries, by_site, typed_table

ALL_SITES = "all sites"
_FEWEST_SAMPLES = 3  # in a month; many monitors run one day in six
_SPANS = (1, 3)  # months
_COLUMNS = {"site_id": object, "months": int, "n": int, "r2": float, "slope": float, "p": float}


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
