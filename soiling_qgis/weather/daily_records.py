"""A station's or a cell's rain day by day, which is what all the science runs on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.errors import listed
from ..core.feedback import Feedback
from ..core.messages import Message
from ..readers.weather.own import table_origin
from . import climate
from .station_matching import Shares, Station


@dataclass(frozen=True)
class DailyRecord:
    """One station's consecutive days."""

    station: str
    first_day: int  # since 1970
    rain_mm: np.ndarray  # NaN where unrecorded
    insolation: np.ndarray | None  # horizontal, in kWh/m² a day; NaN where unrecorded
    typical_year: bool
    from_power: bool = False  # NASA POWER's rain is a weather model's, which drizzles
    caution: str | None = None  # what its user should know, as the end of a sentence about it
    unit_known: bool = False  # the user or the publisher has stated the rain's unit

    @classmethod
    def of_rain(
        cls, station: str, day: np.ndarray, mm: np.ndarray, unit_known: bool
    ) -> DailyRecord:
        """The sum of each day's depths. ``day`` counts from 1970, and has one for each depth."""
        first_day = int(day.min())
        return cls(
            station, first_day, daily_sums(day - first_day, mm), None, False, unit_known=unit_known
        )

    @property
    def days(self) -> np.ndarray:
        """The day of each value, since 1970."""
        return self.first_day + np.arange(len(self.rain_mm))

    @property
    def yearly_mm(self) -> float:
        """The mean rain of a year, from the days that have a value."""
        return climate.yearly_mm(self.rain_mm)

    @property
    def wet_days(self) -> float:
        """The days a year with 1 mm or more, from the days that have a value."""
        return climate.wet_days(self.rain_mm)

    def as_station(self, lonlat: np.ndarray) -> Station:
        """What sites choose it by."""
        return Station(
            self.station, self.days[np.isfinite(self.rain_mm)], lonlat, self.typical_year
        )

    @cached_property
    def trimmed(self) -> DailyRecord:
        """From its first day with a rain value to its last."""
        first, last = np.flatnonzero(np.isfinite(self.rain_mm))[[0, -1]]
        kept = slice(first, last + 1)
        return replace(
            self,
            first_day=self.first_day + int(first),
            rain_mm=self.rain_mm[kept],
            insolation=None if self.insolation is None else self.insolation[kept],
        )


@dataclass(frozen=True)
class SiteRain:
    """The records that sites use, and which is whose."""

    records: list[DailyRecord]
    index: np.ndarray  # for each placed site, its record's position, or -1
    km: np.ndarray  # to its station, or else to the nearest; NaN without coordinates
    shares: Shares  # each site's share in each record that counts for it


def daily_sums(day: np.ndarray, values: np.ndarray, steps_needed: float = 1) -> np.ndarray:
    """The total of each day from 0 on; NaN if it has fewer values than it needs."""
    known = np.isfinite(values)
    sums = np.bincount(day, np.where(known, values, 0)).round(6)
    return np.where(np.bincount(day, known) >= steps_needed, sums, np.nan)


def screened(records: Sequence[DailyRecord], places: Sequence[np.ndarray]) -> list[DailyRecord]:
    """Each record after ``climate.screen``, at its place or at the sites that it serves."""
    checked = []
    for record, usual in zip(records, climate.usual_rains(places)):
        name = f"The rain record '{record.station}'"
        mm, caution = climate.screen(name, record.days, record.rain_mm, usual, record.unit_known)
        checked.append(replace(record, rain_mm=mm, caution=caution))
    return checked


def warn_of_cautions(records: Iterable[DailyRecord], feedback: Feedback) -> None:
    """Give the first record's caution, and name the other records that have one."""
    if suspects := [record for record in records if record.caution]:
        others = sorted({record.station for record in suspects} - {suspects[0].station})
        also = f" Also check {listed(others)}." if others else ""
        feedback.warn(
            Message("The weather of {} {}.{}", suspects[0].station, suspects[0].caution, also)
        )


def check_imported_rain(rows: pd.DataFrame, rain_units: str, feedback: Feedback) -> None:
    """Stop at an unlikely unit, and say what the algorithms that use the rain will leave out."""
    codes, dates = pd.factorize(rows.date)
    day = np.array(dates, "datetime64[D]").astype(np.int64)[codes]
    mm = rows.rain_mm.to_numpy()
    unit_known = table_origin(rows, "rain_mm", rain_units)["unit_known"]
    records, last_rows = [], []
    for station, own in sorted(rows.groupby("station_id").indices.items()):
        if len(own := own[np.isfinite(mm[own])]):
            is_known = bool(unit_known[own].all())
            records.append(DailyRecord.of_rain(station, day[own], mm[own], is_known))
            last_rows.append(own[-1])
    points = rows.geometry.iloc[last_rows]
    places = np.column_stack([points.x, points.y])[:, None]
    warn_of_cautions(screened(records, list(places)), feedback)
