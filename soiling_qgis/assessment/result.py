"""An assessment, as its report and its outputs need it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..geodesy.ellipsoid import geodesic_km
from ..physical.calendar import Washes
from ..physical.plan import Plans, Prices
from ..sites.measured import Sites
from ..weather.daily_records import DailyRecord
from .answers import Assessor


@dataclass(frozen=True)
class Assessment:
    """The answers, and everything that a report of them shows."""

    table: pd.DataFrame  # the output fields, a row per candidate
    names: list[str]
    lonlat: np.ndarray  # of the candidates; NaN where one has no place
    cautions: list[list[str]]  # for each candidate
    general_warnings: list[str]  # those that concern no candidate in particular
    assessor: Assessor
    sources: pd.Series  # of each candidate's PM2.5
    rain_records: dict[int, DailyRecord]  # of the candidates that have one, by their row
    washes: Washes  # of the candidates
    months: pd.DataFrame | None  # ``monthly_soiling``'s table, with those washes
    plans: Plans | None
    prices: Prices | None

    @property
    def sites(self) -> Sites:
        """The measurements that were used."""
        return self.assessor.measured.sites

    @property
    def has_months(self) -> bool:
        """Whether any candidate has all twelve monthly losses."""
        return self.months is not None and bool(self.months.loss_pct.notna().any())

    def nearest(self, candidate: int, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The measured sites nearest to a candidate, and their distances."""
        km = geodesic_km(self.lonlat[candidate], self.sites.lonlat)
        by_distance_then_id = np.lexsort([self.sites.ids.astype(str), km.round(9)])
        rows = by_distance_then_id[:count]
        return rows, km[rows]

    def measured_conditions(self, candidate: int) -> pd.DataFrame:
        """The measured sites' conditions, with PM2.5 and the model from a candidate's source."""
        known, source = self.assessor.measured.conditions, self.sources[candidate]
        pm25 = known.pm25(source if pd.notna(source) else None)
        loss_pct = known.cap.applied(known.uncapped_model(pm25))
        return known.table.assign(model_pm25=pm25, model_loss_pct=loss_pct)
