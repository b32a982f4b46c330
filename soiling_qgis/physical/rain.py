"""The rain that the model runs on: a weather table, and how sites find their record in it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..core.dates import YEAR_DAYS
from ..core.errors import counted
from ..sites.targets import Targets
from ..weather.daily_records import DailyRecord, SiteRain
from . import FAR_STATION_KM

ENOUGH_YEARS = 3
_NEARLY = 0.97  # three years with a few days missing still count as three
_ENOUGH_OF_THE_DAYS = 0.9


def each_record(rain: SiteRain) -> Iterator[tuple[DailyRecord, np.ndarray]]:
    """Each record, with the sites that use it."""
    for number, rows in pd.Series(rain.index).groupby(rain.index).indices.items():
        if number >= 0:
            yield rain.records[number], rows


def years_on_record(record: DailyRecord) -> float:
    """The days that have a rain value, in years."""
    return float(np.isfinite(record.rain_mm).sum() / YEAR_DAYS)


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
        return (
            f"has under {ENOUGH_YEARS} years of rain. Dry spells differ much from year to year, "
            "and the modules start clean on its first day"
        )
    if recorded_share < _ENOUGH_OF_THE_DAYS:
        return "has gaps on over a tenth of its days. They are left out, and not taken as dry"
    return None


def warn_of_records(targets: Targets, rain: SiteRain, field: str) -> None:
    """Count the sites with no record, a far one, or one that may mislead."""
    missing = np.where(rain.index < 0, np.nan, 0)
    why = "no rain station is within MAX_KM, or has the site's id; or the grid has no value there"
    targets.warn_unknown(missing, field, why)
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
