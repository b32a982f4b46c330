"""The old spellings, for two test files that still use them."""  # TRANSITION: the whole module

from __future__ import annotations

from ..reading.site_series import Series
from .study import SeasonalityStudy, study_seasonality

Dust = object


def study_year(series: Series, field: str, units: str, *_: object) -> SeasonalityStudy:
    return study_seasonality(series, field=field, units=units)
