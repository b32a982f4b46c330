"""The weather of each week, or of the days before each measurement (Brahma et al., 2022)."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...core.columns import chosen_column, labels
from ...core.dates import Times, parse_times
from ...core.errors import SoilingError, counted
from ...core.messages import Message, Remedy
from ...readers.dated_tables import written
from ...readers.time_stamps import read_stamps
from ..reading.clock import HOUR, Clock
from ..reading.hourly import site_zone
from ..reading.record import Record
from ..reading.second_tables import TWO_CLOCKS, matched, placed_stations
from ..reading.site_layer import SITE_NAMES
from ..reading.site_series import UNNAMED, SiteSeries, failure, typed_table
from . import options
from .weather_fields import WeatherFields

FIELDS = [
    "rain_mm_day",
    "rain_max_mm_h",
    "rainy_days",
    "humidity_pct",
    "wind_ms",
    "temp_c",
    "pm10",
    "dew_point_c",
    "dew_hours",
]
LEAST_COMPLETE_PCT = 50


class WeatherRecords:
    """A weather table, read and ready to be summed up by period.

    Parameters
    ----------
    series
        The table, with its fields of time and site.
    fields
        Its columns and units that are not the usual ones. None takes the usual.
    period_days
        The length of a period in days, which is rounded to whole hours.
    clock
        What its stamps mean. None takes them as local standard time.
    """

    def __init__(
        self,
        series: SiteSeries,
        fields: WeatherFields | None = None,
        *,
        period_days: float = options.PERIOD_DAYS.default,
        clock: Clock | None = None,
    ) -> None:
        fields = fields or WeatherFields()
        self.series = series
        self.clock = clock or Clock()
        self._hours = round(24 * options.PERIOD_DAYS.check(period_days))
        self._columns = dict.fromkeys([*FIELDS, *fields.other_means, "weather_complete_pct"], float)
        self._records = fields.read(series, self.clock)

    def weeks(self, start: str | None = None) -> pd.DataFrame:
        """A row per site and period, counted from ``start`` or else the site's first day."""
        given = parse_times(pd.Series([start], name="START"), self.series.date_order).clock[0]

        def periods(site: str, record: Record) -> Iterator[dict]:
            if record.only_utc and not record.is_daily:
                self.series.note(
                    site, "The days are those of UTC." + Remedy("Set {TIME_ZONE} for local ones.")
                )
            # A first stamp at midnight may end an interval of the day before, which is no start.
            first_stamp = record.sums.index[0] + self.clock.marks_end(self.series.is_toa5)
            first = int(given // HOUR) if start else first_stamp // 24 * 24
            starts = np.arange(first, record.sums.index[-1] + 1, self._hours)
            if not len(starts):
                raise SoilingError(Message("The record ends before {START}. Give an earlier date."))
            dates = written(starts * float(HOUR))
            for week, (hour, date) in enumerate(zip(starts, dates), start=1):
                yield {"week": week, "date": date, **self._summary(site, hour)}

        columns = {"week": "Int64", "date": object, **self._columns}
        return self.series.each_site(self._records, periods, columns)

    def before(self, measurements: pd.DataFrame, date_field: str | None = None) -> pd.DataFrame:
        """A row per measurement, for the period that ends at its time on the weather's clock."""
        feedback = self.series.feedback
        times = read_stamps(measurements, date_field, order=self.series.date_order).times
        ids = chosen_column(measurements, None, self.series.site_field or "site_id", *SITE_NAMES)
        sites = np.full(len(measurements), UNNAMED, object) if ids is None else labels(ids)
        names = list(filter(None, pd.unique(sites)))
        stations = matched(
            self.series, names, placed_stations(self.series, self._records), "weather"
        )
        clock = times.clock.copy()
        for site, station in stations.items():
            own = sites == site
            own_times = Times(times.clock[own], times.offset[own], "auto")
            clock[own] = self._on_clock(station, own_times)
        summaries = {
            (site, end): self._summary(stations[site], round(end / HOUR) - self._hours)
            for site, end in set(zip(sites, clock))
            if site in stations and np.isfinite(end)
        }
        rows = [summaries.get(site_and_end, {}) for site_and_end in zip(sites, clock)]
        table = typed_table(rows, self._columns)
        self.series.warn_of_notes()
        is_recorded = table.weather_complete_pct >= LEAST_COMPLETE_PCT
        if count := int((~is_recorded).sum()):
            feedback.warn(
                f"The weather is NULL for {counted(count, 'measurement')}: under "
                f"{LEAST_COMPLETE_PCT}% of the period before it is recorded."
                + Remedy("See {PERIOD_DAYS}.")
            )
        return table

    def _on_clock(self, station: str, times: Times) -> np.ndarray:
        """Some measurements' times, in the seconds that a station's record counts."""
        record = self._records[station]
        offset = 0.0 if record.only_utc else record.offset
        zoned = np.isfinite(times.offset).any() or self.clock.stamps == "utc"
        if np.isnan(record.offset) and zoned != record.is_zoned and not record.is_daily:
            self.series.note(station, TWO_CLOCKS)
        return self.clock.standard(times, site_zone(self.series, station, self.clock), offset)

    def _summary(self, site: str, start: int) -> dict:
        """The weather of the period that begins with the hour ``start``.

        Rain and dew hours are scaled up to the whole period, so that a gap does not count as dry.
        """
        record = self._records[site]
        first, stop = record.sums.index.searchsorted([start, start + self._hours])
        counts = record.counts.iloc[first:stop].drop(columns="rows")
        sums = record.sums.iloc[first:stop].where(counts > 0)
        step_hours = min(record.step_hours, 24)

        complete_pct = self._covered_pct(len(counts), step_hours)
        summary: dict = {"weather_complete_pct": complete_pct}
        if complete_pct < LEAST_COMPLETE_PCT:
            reason = f"Under {LEAST_COMPLETE_PCT}% of the period is recorded."
            return {**summary, **failure(reason)}

        means = (sums / counts).mean()
        summary.update(means)
        if "rain" in sums:
            summary.update(self._rain(site, sums.rain.dropna(), step_hours))
        if "dewy" in sums and not record.is_daily:
            summary["dew_hours"] = means.dewy * self._hours
        return summary

    def _rain(self, site: str, rain_mm: pd.Series, step_hours: float) -> dict:
        """One period's rain, from the depths of those of its hours or days that are known."""
        if self._covered_pct(len(rain_mm), step_hours) < LEAST_COMPLETE_PCT:
            self.series.note(
                site, f"Rain is NULL in periods where under {LEAST_COMPLETE_PCT}% of it is known."
            )
            return {}
        by_day = rain_mm.groupby(rain_mm.index // 24).sum()
        return {
            "rain_mm_day": rain_mm.mean() * 24 / step_hours,
            "rain_max_mm_h": rain_mm.max() if step_hours == 1 else np.nan,
            "rainy_days": (by_day > 0).sum(),
        }

    def _covered_pct(self, rows: int, step_hours: float) -> float:
        return min(100 * rows * step_hours / self._hours, 100)
