"""The seasonality study of one table: the index, and its relation to PM10."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.columns import chosen_column
from ..core.errors import SoilingError, listed
from ..core.files import TableFile
from .clock import Clock
from .dust import accumulated, correlations, long_dry_periods
from .hourly import Record, hourly
from .linked import PM10_NAMES, Rain, linked_records
from .ratios import Ratios
from .seasonality import Options, daily_series, seasonality
from .series import Series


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


def study_year(series: Series, field: str | None, units: str, options: Options, dust: Dust) -> Year:
    """``seasonality`` at every site, and the correlations if there is PM10."""
    ratios = Ratios(series, field, units)

    def channels(cells: pd.DataFrame) -> dict[str, np.ndarray]:
        found = {"ratio": ratios.raw(cells)}
        if (
            dust.pm10 is None
            and (pm := chosen_column(cells, dust.pm10_field, *PM10_NAMES)) is not None
        ):
            found["pm10"] = series.quantity(pm, "particulates")
        if dust.max_dry_days:
            found.update(dust.rain_channel(series, cells))
            if dust.weather is None and "rain" not in found:
                raise SoilingError("MAX_DRY_DAYS needs rain. Set RAIN_FIELD, or give WEATHER.")
        return found

    records = hourly(series, channels, Clock())
    daily = daily_series(series, records, ratios)
    windows = seasonality(series, daily, options)
    pm10 = {
        site: record for site, record in records.items() if site in daily and "pm10" in record.sums
    }
    if dust.pm10 is not None:
        pm10 = linked_records(series, daily, dust.pm10, "pm10", dust.pm10_field)
    left_out = _left_out(series, {site: records[site] for site in pm10}, dust)
    parts = [
        accumulated(daily[site], pm10[site], options, periods).assign(site_id=site)
        for site, periods in sorted(left_out.items())
    ]
    if not parts:
        return Year(windows, None, None)
    totals = pd.concat(parts, ignore_index=True)
    return Year(windows, totals, correlations(totals))


def _left_out(series: Series, records: dict[str, Record], dust: Dust) -> dict[str, np.ndarray]:
    """The dry periods to leave out at each site that can be correlated."""
    if not dust.max_dry_days:
        return {site: np.empty((0, 2)) for site in records}
    rain = dust.rain_records(series, records)
    rain = {site: record for site, record in rain.items() if record.counts.rain.any()}
    if lacking := sorted(set(records) - set(rain)):
        series.feedback.warn(f"With no rain record, {listed(lacking)} cannot be correlated.")
    return {
        s: long_dry_periods(record, dust.max_dry_days, dust.rain_mm) for s, record in rain.items()
    }
