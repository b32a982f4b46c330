"""A station's or a cell's rain day by day, which is what all the science runs on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.errors import listed
from ..core.feedback import Feedback
from . import climate
from .station_matching import Station
from .station_shares import Shares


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
        feedback.warn(f"The weather of {suspects[0].station} {suspects[0].caution}.{also}")
