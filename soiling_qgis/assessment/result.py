"""An assessment, as its report and its outputs need it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd

from ..geodesy.ellipsoid import geodesic_km
from ..physical.calendar import Washes
from ..physical.expected import model_columns
from ..physical.monthly import Portfolio
from ..physical.plan import Plans
from ..sites.measured import Sites
from ..weather.daily_records import DailyRecord
from .assessor import Assessor
from .corrected_model import LayerEffect
from .exceedance import Exceedance
from .money import Money
from .what_if import in_its_own_cells


@dataclass(frozen=True)
class Assessment:
    """The answers, and everything that a report of them shows."""

    table: pd.DataFrame  # the output fields, a row per candidate
    names: list[str]
    lonlat: np.ndarray  # of the candidates; NaN where one has no place
    cautions: list[list[str]]  # for each candidate
    general_warnings: list[str]  # those that concern no candidate in particular
    assessor: Assessor
    portfolio: Portfolio  # the placed candidates' rain and rates
    effects: list[LayerEffect]  # for the placed candidates
    washes: Washes  # of the candidates
    months: pd.DataFrame  # ``monthly_soiling``'s table, with those washes
    plans: Plans | None
    money: Money
    unwashed: Exceedance  # of the placed candidates
    washed: Exceedance | None  # likewise, with the washes or else with the plans
    years: int  # of a loan

    def places(self, rows: np.ndarray | pd.Index) -> np.ndarray:
        """The numbers among the placed candidates of some of the table's rows."""
        return np.searchsorted(self.portfolio.targets.rows, rows)

    @property
    def sites(self) -> Sites:
        """The measurements that were used."""
        return self.assessor.measured.sites

    @cached_property
    def is_shown(self) -> np.ndarray:
        """Whether each of those bears on the candidates."""
        return self.assessor.measured.bearing_on(self.portfolio.targets.lonlat)

    def measured_layer(self) -> gpd.GeoDataFrame:
        return self.assessor.measured.layer()[self.is_shown].reset_index(drop=True)

    @cached_property
    def rain_records(self) -> dict[int, DailyRecord]:
        """The records of the candidates that have one, by their row."""
        rows = self.portfolio.targets.rows
        return {int(rows[site]): record for site, record in self.portfolio.rain.records.items()}

    @property
    def has_months(self) -> bool:
        """Whether any candidate has all twelve monthly losses."""
        return bool(self.months.loss_pct.notna().any())

    def nearest(self, candidate: int, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The measured sites nearest to a candidate, and their distances."""
        km = geodesic_km(self.lonlat[candidate], self.sites.lonlat)
        by_distance_then_id = np.lexsort([self.sites.ids.astype(str), km.round(9)])
        rows = by_distance_then_id[:count]
        return rows, km[rows]

    def measured_conditions(self, rows: np.ndarray) -> pd.DataFrame:
        """Some measured sites' conditions, with the model's own figures there, by their row."""
        conditions = self.assessor.measured.conditions.take(rows)
        figures = model_columns(conditions.pm25, in_its_own_cells(conditions.climates))
        return conditions.table.assign(**figures).set_axis(rows)
