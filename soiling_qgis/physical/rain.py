"""The rain that the model runs on: a weather table, and how sites find their record in it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..core.errors import counted
from ..predictors.rain_records import DailyRecord, SiteRain, site_rain
from ..predictors.station_matching import Matching
from ..targets import Targets
from . import FAR_STATION_KM, FARTHEST_KM

ENOUGH_YEARS = 3
_YEAR_DAYS = 365


@dataclass(frozen=True)
class RainSource:
    """A weather table, with the parameters that say how to read it."""

    weather: pd.DataFrame
    max_km: float = FARTHEST_KM
    join_field: str | None = None
    station_field: str | None = None
    date_field: str | None = None
    rain_field: str | None = None
    rain_units: str = "auto"
    date_order: str = "auto"

    def at(self, targets: Targets) -> SiteRain:
        """Each site's record. ``warn_of_records`` says what is wrong with them."""
        found = site_rain(
            targets,
            self.weather,
            matching=Matching(self.station_field, self.join_field, self.max_km),
            date_field=self.date_field,
            rain_field=self.rain_field,
            rain_units=self.rain_units,
            date_order=self.date_order,
        )
        return replace(found, km=np.where(found.index >= 0, found.km, np.nan))


def each_record(rain: SiteRain) -> Iterator[tuple[DailyRecord, np.ndarray]]:
    """Each record, with the sites that use it."""
    for number, rows in pd.Series(rain.index).groupby(rain.index).indices.items():
        if number >= 0:
            yield rain.records[number], rows


def years_on_record(record: DailyRecord) -> float:
    return float(np.isfinite(record.rain_mm).sum() / _YEAR_DAYS)


def record_columns(rain: SiteRain) -> dict[str, np.ndarray]:
    """The output fields that say whose rain a site has."""
    names = [record.station for record in rain.records]
    years = [years_on_record(record) for record in rain.records]
    return {
        "rain_station": np.array([*names, None], dtype=object)[rain.index],
        "rain_station_km": rain.km,
        "rain_years": np.array([*years, np.nan])[rain.index],
    }


def record_caution(record: DailyRecord) -> str | None:
    """Why a record may mislead, as the end of a sentence about it; None if it is sound."""
    if record.typical_year:
        return (
            "is a typical-year file, whose months were chosen for their sun and not their rain. "
            "It shows no dry or wet years"
        )
    if years_on_record(record) < 0.97 * ENOUGH_YEARS:
        return (
            f"has under {ENOUGH_YEARS} years of rain. Dry spells differ much from year to year, "
            "and the modules start clean on its first day"
        )
    if np.isfinite(record.rain_mm).mean() < 0.9:
        return "has gaps on over a tenth of its days. They are left out, and not taken as dry"
    return None


def warn_of_records(targets: Targets, rain: SiteRain, field: str) -> None:
    """Count the sites with no record, a far one, or one that may mislead."""
    missing = np.where(rain.index < 0, np.nan, 0)
    targets.warn_unknown(missing, field, "no rain station is within MAX_KM, or has the site's id")
    if count := int((rain.km > FAR_STATION_KM).sum()):
        targets.feedback.warn(
            f"The rain station is over {FAR_STATION_KM:g} km from {counted(count, 'site')}, and up "
            f"to {np.nanmax(rain.km):.0f} km; see rain_station_km."
        )
    cautions: dict[str, int] = {}
    for record, rows in each_record(rain):
        if caution := record_caution(record):
            cautions[caution] = cautions.get(caution, 0) + len(rows)
    for caution, count in cautions.items():
        targets.feedback.warn(f"The weather of {counted(count, 'site')} {caution}.")
