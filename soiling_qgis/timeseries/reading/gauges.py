"""The rain in a series' own column.

The table is read a part at a time, but only the whole record shows whether its readings are depths
or running totals. So they are kept as logged, and ``Gauge.settle`` converts them at the end, with
``gauge_depths`` and ``climate.screen``, as for any table of weather.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.columns import key
from ...core.errors import SoilingError
from ...readers.rain_column import logged_rain, rain_cells, rain_note
from ...readers.rain_depths import DROPPED, LISTS_ONLY_RAIN, gauge_depths
from ...readers.weather.format import is_imported
from ...readers.weather.origin import table_origin
from ...weather import climate
from ...weather.rain_source import RainSource
from .record import Record
from .site_series import UNNAMED, Series


@dataclass
class Gauge:
    """Reads the rain of ``series`` as ``source`` says. It does not look at the source's weather."""

    series: Series
    source: RainSource

    def channel(self, cells: pd.DataFrame) -> dict[str, np.ndarray]:
        """The channel ``rain`` as logged, in mm; empty if the table has none."""
        source, screen = self.source, self.series.screen
        column = rain_cells(cells, source.rain_field)
        if column is None:
            return {}
        once = replace(self.series.feedback, warn=self.series.warn_once)
        try:
            logged = logged_rain(cells, column, source.rain_units, once, screen.parsed)
        except SoilingError as error:
            if source.rain_field or key(column.name) in ("rain", "precipitation"):
                raise
            self.series.warn_once(f"'{column.name}' is not used. {error}")
            return {}
        screen.count(f"with a fill value in '{column.name}'", column, logged.is_fill)
        self._name, self._hours = str(column.name), (logged.rate_hours, logged.window_hours)
        self._unit_known = np.all(table_origin(cells, column.name, source.rain_units)["unit_known"])
        self._holds_depths = is_imported(cells) and column.name == "rain_mm"
        return {"rain": logged.mm}

    def settle(self, records: dict[str, Record]) -> None:
        """Give each record its channel ``rain``, as screened depths in mm."""
        sites = [site for site, record in records.items() if "rain" in record.rows.values]
        usual_rains = climate.usual_rains([self.series.places.lonlat(s)[None] for s in sites])
        for site, usual in zip(sites, usual_rains):
            self.series.feedback.check()
            records[site] = self._screened(site, self._with_depths(site, records[site]), usual)

    def _with_depths(self, site: str, record: Record) -> Record:
        seconds, logged = _one_per_stamp(record)
        kind = self.source.rain_kind
        if self._holds_depths and kind == "auto":  # its blanks are gaps
            kind, logged = "depth", np.nan_to_num(logged, nan=DROPPED)
        rate_hours, window_hours = self._hours
        depths = gauge_depths(
            seconds,
            logged,
            record.row_hours,
            kind,
            rate_hours=rate_hours,
            window_hours=window_hours,
            may_be_list=len(record.rows.values) == 1 and record.sums.columns.empty,
        )
        for note in [LISTS_ONLY_RAIN] * depths.is_list + depths.notes:
            self.series.note(site, rain_note(self._name, note))
        record = record.with_channel("rain", seconds, depths.mm)
        return record.with_zeros_between() if depths.is_list else record

    def _screened(self, site: str, record: Record, usual: climate.UsualRain) -> Record:
        daily = record.daily_total("rain")
        name = f"The record in '{self._name}'"
        at_site = name if site == UNNAMED else f"{name} at {site}"
        days = daily.index.to_numpy()
        mm, caution = climate.screen(at_site, days, daily.to_numpy(), usual, bool(self._unit_known))
        if not caution:
            return record
        self.series.note(site, f"{name} {caution}.")
        return record.without_days("rain", days[np.isnan(mm)])


def _one_per_stamp(record: Record) -> tuple[np.ndarray, np.ndarray]:
    """One reading for each stamp: the largest of an instant, or the sum of a date's showers."""
    seconds, logged = record.rows.seconds, record.rows.values["rain"]
    if np.diff(seconds).all():
        return seconds, logged
    rows = pd.DataFrame({"second": seconds, "rain": logged}).drop_duplicates()
    one = rows.groupby("second").rain.max()
    if record.is_daily:
        one.update(rows[rows.rain >= 0].groupby("second").rain.sum())
    return one.index.to_numpy(), one.to_numpy()
