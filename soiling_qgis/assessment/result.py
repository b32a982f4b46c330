"""An assessment, as its report and its outputs need it."""

from __future__ import annotations

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from ..geodesy.ellipsoid import geodesic_km
from ..physical.plan import Plans, Prices
from ..sites import Sites
from ..variogram.ensemble import Ensemble
from .answers import KrigingBasis
from .conditions import PM_COLUMNS, Conditions, model_column


@dataclass(frozen=True)
class Assessment:
    """The answers, and everything that a report of them shows."""

    table: pd.DataFrame  # the output fields, a row per candidate
    names: list[str]
    lonlat: np.ndarray  # of the candidates; NaN where one has no place
    cautions: list[list[str]]  # for each candidate
    general_warnings: list[str]  # those that concern no candidate in particular
    sites: Sites
    conditions: Conditions
    sources: pd.Series  # of each candidate's PM2.5
    model: Ensemble  # without predictors: the one that the maps use
    borrows_variogram: bool  # whether that is NREL's, for want of sites
    bases: dict[str, KrigingBasis]  # by the table's ``predictors``; "" is ordinary kriging
    months: pd.DataFrame | None  # ``monthly_soiling``'s table
    plans: Plans | None
    prices: Prices | None

    def nearest(self, candidate: int, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The measured sites nearest to a candidate, and their distances."""
        km = geodesic_km(self.lonlat[candidate], self.sites.lonlat)
        by_distance_then_id = np.lexsort([self.sites.ids.astype(str), km.round(9)])
        rows = by_distance_then_id[:count]
        return rows, km[rows]

    def measured_conditions(self, candidate: int) -> pd.DataFrame:
        """The measured sites' conditions, with PM2.5 and the model from a candidate's source."""
        table, source = self.conditions.measured, self.sources[candidate]
        if source not in PM_COLUMNS:
            source = next(iter(self.conditions.sources), None)
        if source is None:
            return table
        names = {PM_COLUMNS[source]: "model_pm25", model_column(source): "model_loss_pct"}
        without_namesakes = table.drop(columns=list(names.values()), errors="ignore")
        return without_namesakes.rename(columns=names)

    def measured(self, layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """The measurements that were used."""
        sites = self.sites
        columns = {
            "site_id": sites.ids,
            "ratio_pct": sites.values,
            "censored": sites.censored,
            "loss_pct": 100 - sites.values,
            "bound_pct": sites.bounds,
        }
        return gpd.GeoDataFrame(columns, geometry=sites.points(layer), crs=layer.crs)
