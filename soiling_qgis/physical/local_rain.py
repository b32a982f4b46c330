"""The rain that the model runs on, where it comes from, and what to warn of."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..atlas.cells import covers
from ..core.cautions import Caution
from ..core.dates import YEAR_DAYS
from ..core.messages import Message, Remedy
from ..sites.targets import Targets
from ..weather.daily_records import DailyRecord, SiteRain
from ..weather.rain_source import RainSource
from . import FAR_STATION_KM
from .climates import Climates, lacks_a_month
from .kimber import Cleaning

ENOUGH_YEARS = 3
OFF_THE_ATLAS = "it lies off the atlas, which covers land from 60° S to 70° N"
_NEARLY = 0.97  # three years with a few days missing still count as three
_ENOUGH_OF_THE_DAYS = 0.9
_NOTABLE_RAINLESS_YEARS = 0.1  # their share of all years


@dataclass(frozen=True)
class LocalRain:
    """Some places' ``climates``, and the user's ``stations`` behind them, if any were given."""

    lonlat: np.ndarray
    climates: Climates
    stations: SiteRain | None

    @classmethod
    def at(
        cls, targets: Targets, source: RainSource, cleaning: Cleaning, *, part_years: bool = False
    ) -> LocalRain:
        """``part_years`` are as in ``Climates.of``."""
        stations = None if source.weather is None else source.at(targets)
        climates = Climates.of(
            targets.lonlat, cleaning, stations, source.max_km, part_years=part_years
        )
        return cls(targets.lonlat, climates, stations)

    @property
    def is_known(self) -> np.ndarray:
        """Whether each place lies on the atlas, or has a station."""
        return covers(self.lonlat) | self.has_station

    @property
    def has_station(self) -> np.ndarray:
        return self.climates.atlas_share < 1 - 1e-9

    @property
    def records(self) -> dict[int, DailyRecord]:
        """The record of each place that a station serves."""
        nearest = self.climates.nearest_gauges()
        return {row: gauge.record for gauge, rows in nearest for row in rows.tolist()}

    def columns(self) -> dict[str, np.ndarray]:
        """The output fields that say whose rain a site has; NULL where it is the atlas's."""
        names, years = np.full(len(self.lonlat), None), np.full(len(self.lonlat), np.nan)
        for gauge, rows in self.climates.nearest_gauges():
            names[rows], years[rows] = gauge.record.station, years_on_record(gauge.record)
        km = np.where(np.isnan(years), np.nan, self.stations.km if self.stations else np.nan)
        return {"rain_station": names, "rain_station_km": km, "rain_years": years}

    def cautions(self) -> Iterator[Caution]:
        yield Caution(
            self.is_known & (self.climates.rainless_years > _NOTABLE_RAINLESS_YEARS),
            "In some years no rain cleans the modules. Each such year is taken to end in a wash, "
            "even in the figures without washes. A plant that is never washed loses more.",
        )
        if self.stations is None:
            return
        has_station, index = self.has_station, self.stations.index
        yield Caution(
            self.is_known & (index < 0),
            "No rain station is near enough, so the rain is the atlas's."
            + Remedy("Add one to {WEATHER}, or raise {MAX_KM}."),
        )
        yield Caution(
            has_station & (self.stations.km > FAR_STATION_KM),
            f"The rain station is over {FAR_STATION_KM:g} km away, so the rain is partly the "
            "atlas's.",
        )
        records, cleaning = self.stations.records, self.climates.cleaning
        is_part_year = np.array([*(lacks_a_month(one, cleaning) for one in records), False])
        yield Caution(
            ~has_station & is_part_year[index],
            "The rain record lacks a calendar month, so the rain is the atlas's.",
        )
        faults = np.array([*map(record_caution, records), None], dtype=object)[index]
        for fault in dict.fromkeys(filter(None, faults)):
            yield Caution(has_station & (faults == fault), Message("The weather {}.", fault))


def years_on_record(record: DailyRecord) -> float:
    """The days that have a rain value, in years."""
    return float(np.isfinite(record.rain_mm).sum() / YEAR_DAYS)


def record_caution(record: DailyRecord) -> str | None:
    """Why a record may mislead, as the end of a sentence about it; None if it is sound."""
    if record.caution:
        return record.caution
    if record.typical_year:
        return (
            "is a typical-year file, whose months were chosen for their sun and not their rain. "
            "It shows no dry or wet years"
        )
    recorded_share = np.isfinite(record.rain_mm).mean()
    if recorded_share < 0.5:
        return (
            "has no rain value on most of its days, and so says little of dry spells. Those days "
            "are left out, and not taken as dry"
        )
    if years_on_record(record) < _NEARLY * ENOUGH_YEARS:
        return f"has under {ENOUGH_YEARS} years of rain. Dry spells differ much from year to year"
    if recorded_share < _ENOUGH_OF_THE_DAYS:
        return "has gaps on over a tenth of its days. They are left out, and not taken as dry"
    return None
