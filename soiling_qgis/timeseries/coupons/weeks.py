"""The weather of each week, or of the days before each measurement (Brahma et al., 2022)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.columns import chosen_column, column, find_column, key, labels
from ...core.dates import Times, parse_times
from ...core.errors import SoilingError, counted
from ...readers.dated_tables import written
from ...readers.loggers import sensor_column
from ...readers.stamps import read_stamps
from ..reading.clock import HOUR, Clock
from ..reading.gauges import Gauge
from ..reading.hourly import hourly, site_zone
from ..reading.linked import PM10_NAMES, TWO_CLOCKS, matched
from ..reading.places import SITE_NAMES
from ..reading.record import Record
from ..reading.site_series import UNNAMED, Chunk, Series, failure, typed_table

# A variable other than rain -> its kind, its usual fields, and the name of its mean.
VARIABLES = {
    "humidity": ("humidity", ("humidity_pct", "rh", "rh_pct", "humidity"), "humidity_pct"),
    "wind": ("WIND_UNITS", ("wind_ms", "wind_speed", "windspeed", "wind", "ws_ms"), "wind_ms"),
    "temp": (
        "TEMP_UNITS",
        ("temp_c", "temperature", "air_temp", "airtemp", "temp", "airtc"),
        "temp_c",
    ),
    "pm10": ("particulates", PM10_NAMES, "pm10"),
}
FIELDS = [
    "rain_mm_day",
    "rain_max_mm_h",
    "rainy_days",
    *(mean for *_, mean in VARIABLES.values()),
    "dew_point_c",
    "dew_hours",
]
DEW_WITHIN_C = 2.5
LEAST_COMPLETE_PCT = 50


def dew_point(temp_c: np.ndarray, humidity_pct: np.ndarray) -> np.ndarray:
    """The August–Roche–Magnus formula (Eqs. 1 and 2), in °C.

    >>> dew_point(np.array([20.0, 20.0]), np.array([100, 50])).round(1).tolist()
    [20.0, 9.3]
    """
    b, d = 17.67, 243.5
    gamma = np.log(np.where(humidity_pct > 0, humidity_pct, np.nan) / 100) + b * temp_c / (
        d + temp_c
    )
    return d * gamma / (b - gamma)


@dataclass
class Weather:
    """A weather table. ``fields`` and ``units`` cover what is not named as usual.

    The keys of ``fields`` are ``rain`` and those of ``VARIABLES``; those of ``units`` are
    parameters such as ``RAIN_UNITS``.
    """

    series: Series
    fields: Mapping[str, str | None]
    units: Mapping[str, str]
    others: Sequence[str] = ()  # further fields to average
    period_days: float = 7
    clock: Clock = Clock()
    rain_kind: str = "auto"

    def __post_init__(self) -> None:
        if self.period_days * 24 < 1:
            raise SoilingError("PERIOD_DAYS is under an hour. Give at least 0.05.")
        self._hours = round(self.period_days * 24)
        self._others = {f"{key(name)}_mean": name for name in self.others}
        self._columns = dict.fromkeys([*FIELDS, *self._others, "weather_complete_pct"], float)
        rain_units = self.units.get("RAIN_UNITS", "auto")
        self._gauge = Gauge(self.series, self.fields.get("rain"), rain_units, self.rain_kind)
        self._records = hourly(self.series, self._channels, self.clock)
        self._gauge.settle(self._records)

    def weeks(self, start: str | None = None) -> pd.DataFrame:
        """A row per site and period, counted from ``start`` or else the site's first day."""
        given = parse_times(pd.Series([start], name="START"), self.series.date_order).clock[0]

        def periods(site: str, record: Record) -> Iterator[dict]:
            if record.only_utc and not record.is_daily:
                self.series.note(site, "The days are those of UTC. Set TIME_ZONE for local ones.")
            # A first stamp at midnight may end an interval of the day before, which is no start.
            first_stamp = record.sums.index[0] + self.clock.marks_end(self.series.is_toa5)
            first = int(given // HOUR) if start else first_stamp // 24 * 24
            starts = np.arange(first, record.sums.index[-1] + 1, self._hours)
            if not len(starts):
                raise SoilingError("The record ends before START. Give an earlier date.")
            for week, (hour, date) in enumerate(zip(starts, written(starts * float(HOUR))), 1):
                yield {"week": week, "date": date, **self._summary(site, hour)}

        columns = {"week": "Int64", "date": object, **self._columns}
        return self.series.each_site(self._records, periods, columns)

    def before(self, measurements: pd.DataFrame, date_field: str | None) -> pd.DataFrame:
        """A row per measurement, for the period that ends at its time on the weather's clock."""
        feedback = self.series.feedback
        times = read_stamps(measurements, date_field, order=self.series.date_order).times
        ids = chosen_column(measurements, None, self.series.site_field or "site_id", *SITE_NAMES)
        sites = np.full(len(measurements), UNNAMED, object) if ids is None else labels(ids)
        names = list(filter(None, pd.unique(sites)))
        stations = matched(self.series, names, list(self._records), self.series.places, "weather")
        clock = times.clock.copy()
        for site, station in stations.items():
            own = sites == site
            clock[own] = self._on_clock(station, Times(times.clock[own], times.offset[own], "auto"))
        found = {
            (site, end): self._summary(stations[site], round(end / HOUR) - self._hours)
            for site, end in set(zip(sites, clock))
            if site in stations and np.isfinite(end)
        }
        table = typed_table((found.get(pair, {}) for pair in zip(sites, clock)), self._columns)
        self.series.warn_of_notes()
        if count := int((~(table.weather_complete_pct >= LEAST_COMPLETE_PCT)).sum()):
            feedback.warn(
                f"The weather is NULL for {counted(count, 'measurement')}: under "
                f"{LEAST_COMPLETE_PCT}% of the period before it is recorded. See PERIOD_DAYS."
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

    def _channels(self, chunk: Chunk) -> dict[str, np.ndarray]:
        cells = chunk.cells
        found = {new: self.series.numbers(column(cells, old)) for new, old in self._others.items()}
        found |= self._gauge.channel(cells)
        for name, (kind, usual, _) in VARIABLES.items():
            if (values := sensor_column(cells, self.fields.get(name), *usual)) is None:
                continue
            try:
                found[name] = self.series.quantity(values, kind, self.units.get(kind, "auto"))
            except SoilingError as error:
                if self.fields.get(name) or find_column(cells, *usual):
                    raise
                self.series.warn_once(f"'{values.name}' is not used. {error}")
        if not found:
            raise SoilingError(
                "The table has no rain, humidity, wind, temperature or PM10. Choose their fields."
            )
        if "temp" in found and "humidity" in found:
            found["dew"] = dew_point(found["temp"], found["humidity"])
            margin = found["temp"] - found["dew"]
            found["dewy"] = np.where(np.isnan(margin), np.nan, margin <= DEW_WITHIN_C)
        return found

    def _summary(self, site: str, start: int) -> dict:
        """Totals are scaled up to the whole period, so that a gap does not count as dry."""
        record = self._records[site]
        part = slice(*record.sums.index.searchsorted([start, start + self._hours]))
        counts, step = record.counts.iloc[part], min(record.step_hours, 24)
        sums = record.sums.iloc[part].where(counts.drop(columns="rows") > 0)
        complete = {"weather_complete_pct": min(100 * len(counts) * step / self._hours, 100)}
        if complete["weather_complete_pct"] < LEAST_COMPLETE_PCT:
            return {
                **complete,
                **failure(f"Under {LEAST_COMPLETE_PCT}% of the period is recorded."),
            }
        means = (sums / counts).mean()
        names = {name: mean for name, (*_, mean) in VARIABLES.items()}
        found = {**means.rename({**names, "dew": "dew_point_c"}), **complete}
        rain = sums.rain.dropna() if "rain" in sums else None
        if rain is not None and 100 * len(rain) * step / self._hours < LEAST_COMPLETE_PCT:
            self.series.note(
                site, f"Rain is NULL in periods where under {LEAST_COMPLETE_PCT}% of it is known."
            )
        elif rain is not None:
            daily = sums.rain.groupby(record.days[part]).sum()
            found.update(rain_mm_day=rain.mean() * 24 / step, rainy_days=(daily > 0).sum())
            found["rain_max_mm_h"] = rain.max() if step == 1 else np.nan
        if "dewy" in sums and not record.is_daily:
            found["dew_hours"] = means.dewy * self._hours
        return found
