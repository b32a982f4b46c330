"""The seasonality study of one table: the index, and its relation to PM10."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.columns import chosen_column
from ...core.errors import SoilingError, listed
from ...core.files import TableFile
from ...core.messages import Message, Remedy
from ...core.options import SEED, UNITS
from ...weather.rain_source import RainSource
from ..reading.clock import Clock
from ..reading.hourly import hourly
from ..reading.ratios import USE_PLANT_SOILING, Ratios, names_performance
from ..reading.record import Record
from ..reading.second_tables import PM10_NAMES
from ..reading.series_rain import RainColumn, daily_rain
from ..reading.site_series import Chunk, SiteSeries
from . import options
from .losses import daily_series, monthly_losses
from .pm10 import accumulated, correlations, long_dry_periods, pm10_records
from .windows import yearly_windows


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
