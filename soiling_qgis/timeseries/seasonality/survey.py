"""The seasonality study of one table: the index, and its relation to PM10."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.columns import chosen_column
from ...core.errors import SoilingError, listed
from ...core.files import TableFile
from ..reading.clock import Clock
from ..reading.hourly import hourly
from ..reading.linked import PM10_NAMES, Rain, pm10_records
from ..reading.ratios import Ratios
from ..reading.record import Record
from ..reading.site_series import Chunk, Series
from .dust import accumulated, correlations, long_dry_periods
from .variability import Options, daily_series, seasonality


@dataclass(frozen=True)
class Dust(Rain):
    """Where PM10 comes from, and the dry periods to leave out of its correlation."""

    pm10: pd.DataFrame | TableFile | None = None
    pm10_field: str | None = None
    max_dry_days: int | None = None


class Year(NamedTuple):
    windows: pd.DataFrame
    totals: pd.DataFrame | None  # of loss and PM10
    correlations: pd.DataFrame | None


def study_year(
    series: Series,
    field: str | None,
    units: str,
    options: Options,
    dust: Dust,
    time_zone: str | None = None,
) -> Year:
    """``seasonality`` at every site, and the correlations if there is PM10."""
    ratios, gauge, clock = Ratios(series, field, units), dust.gauge(series), Clock(zone=time_zone)

    def channels(chunk: Chunk) -> dict[str, np.ndarray]:
        cells = chunk.cells
        found = {"ratio": ratios.raw(cells)}
        if (
            dust.pm10 is None
            and (pm := chosen_column(cells, dust.pm10_field, *PM10_NAMES)) is not None
        ):
            found["pm10"] = series.quantity(pm, "particulates")
        if dust.max_dry_days and dust.weather is None:
            found.update(gauge.channel(cells))
            if "rain" not in found:
                raise SoilingError("MAX_DRY_DAYS needs rain. Set RAIN_FIELD, or give WEATHER.")
        return found

    records = hourly(series, channels, clock)
    ratios.settle(records)
    gauge.settle(records)
    daily = daily_series(series, records)
    windows = seasonality(series, daily, options)
    pm10 = {
        site: record for site, record in records.items() if site in daily and "pm10" in record.sums
    }
    if dust.pm10 is not None:
        pm10 = pm10_records(
            series, {site: records[site] for site in daily}, dust.pm10, dust.pm10_field, clock
        )
    left_out = _left_out(series, {site: records[site] for site in pm10}, dust, clock)
    series.warn_of_notes()
    parts = [
        accumulated(daily[site], pm10[site], options, periods).assign(site_id=site)
        for site, periods in sorted(left_out.items())
    ]
    if not parts:
        return Year(windows, None, None)
    totals = pd.concat(parts, ignore_index=True)
    return Year(windows, totals, correlations(totals))


def _left_out(
    series: Series, records: dict[str, Record], dust: Dust, clock: Clock
) -> dict[str, np.ndarray]:
    """The dry periods to leave out at each site that can be correlated."""
    if not dust.max_dry_days:
        return {site: np.empty((0, 2)) for site in records}
    rain = dust.rain_records(series, records, clock)
    rain = {site: record for site, record in rain.items() if record.has("rain")}
    if lacking := sorted(set(records) - set(rain)):
        series.feedback.warn(f"With no rain record, {listed(lacking)} cannot be correlated.")
    return {
        s: long_dry_periods(record, dust.max_dry_days, dust.rain_mm) for s, record in rain.items()
    }
