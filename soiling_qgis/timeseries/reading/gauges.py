"""The rain of a series, which is read a part at a time and settled once all of it is known."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.columns import key
from ...core.errors import SoilingError
from ...readers.rain_column import logged_rain, rain_cells, rain_note
from ...readers.rain_depths import DROPPED, LISTS_ONLY_RAIN, lists_only_rain, row_depths
from ...readers.weather.format import is_imported
from ...readers.weather.power import is_power
from ...weather.climate import implausibility
from ...weather.rain_source import RainSource
from .record import Record
from .site_series import Series


@dataclass
class Gauge:
    """Reads the rain of ``series`` as ``source`` says. It does not look at the source's weather."""

    series: Series
    source: RainSource

    def __post_init__(self) -> None:
        self._name = ""
        self._rate_hours: float | None = None
        self._holds_depths = False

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
        self._name, self._rate_hours = str(column.name), logged.rate_hours
        self._holds_depths = is_imported(cells) and column.name == "rain_mm"
        return {"rain": logged.mm}

    def settle(self, records: dict[str, Record]) -> None:
        """Give each record its channel ``rain``, as depths in mm."""
        for site, record in records.items():
            self.series.feedback.check()
            if "rain" in record.rows.values:
                records[site] = self._settled(site, record)
                daily = records[site].daily_total("rain")
                fault = implausibility(daily.index.to_numpy(), daily.to_numpy(), is_power(site))
                if fault:
                    self.series.note(site, f"The record in '{self._name}' {fault}.")

    def _settled(self, site: str, record: Record) -> Record:
        seconds, logged = _one_per_stamp(record)
        kind = self.source.rain_kind
        only_rain = len(record.rows.values) == 1 and record.sums.columns.empty
        if self._holds_depths and kind == "auto":  # its blanks are gaps
            kind, logged = "depth", np.nan_to_num(logged, nan=DROPPED)
        may_list = only_rain and kind in ("auto", "depth")
        is_list = may_list and lists_only_rain(seconds, logged, record.row_hours)
        if is_list and not self._rate_hours:
            kind = "depth"
        mm, notes, is_ambiguous = row_depths(
            seconds, logged, record.row_hours, kind, self._rate_hours
        )
        if is_ambiguous:
            mm = mm * np.nan
            notes.append("could be depths or totals, so it is not used. Set RAIN_KIND.")
        for note in [LISTS_ONLY_RAIN] * is_list + notes:
            self.series.note(site, rain_note(self._name, note))
        record = record.with_channel("rain", seconds, mm)
        return _with_dry_rows(record) if is_list else record


def _one_per_stamp(record: Record) -> tuple[np.ndarray, np.ndarray]:
    """An instant has one reading of the gauge. A date may list several showers."""
    seconds, logged = record.rows.seconds, record.rows.values["rain"]
    if np.diff(seconds).all():
        return seconds, logged
    rows = pd.DataFrame({"second": seconds, "rain": logged}).drop_duplicates()
    one = rows.groupby("second").rain.max()
    if record.is_daily:
        one.update(rows[rows.rain >= 0].groupby("second").rain.sum())
    return one.index.to_numpy(), one.to_numpy()


def _with_dry_rows(record: Record) -> Record:
    """A copy with a reading of no rain in every hour or day that has no row."""
    step = 24 if record.is_daily else 1
    first_day, last_day = record.days[[0, -1]]
    first_hour = first_day * 24 + step // 2  # a daily record has each day at noon
    hours = np.arange(first_hour, (last_day + 1) * 24, step)
    return replace(
        record,
        sums=record.sums.reindex(hours, fill_value=0),
        counts=record.counts.reindex(hours, fill_value=1),
        step_hours=step,
    )
