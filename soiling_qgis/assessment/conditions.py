"""The air, rain and surroundings of the measured sites and the candidates."""

from __future__ import annotations

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import column, find_column, labels
from ..core.feedback import Feedback
from ..core.files import RasterFile
from ..geodesy.positions import LONLAT
from ..physical import FARTHEST_KM, RATE_PER_PM25
from ..physical.air import check_typed_pm25
from ..physical.expected import plain_means
from ..physical.kimber import Cleaning
from ..physical.rain import RainSource, record_columns
from ..predictors.distances import distance_predictors
from ..predictors.particulates import best_pm
from ..predictors.rain_records import SiteRain
from ..readers.rasters import pm25_at
from ..sites import Sites
from ..targets import Targets

# The sources of PM2.5, the best first, each with its column.
PM_COLUMNS = {"monitors": "pm25_best", "raster": "pm25_raster", "typed value": "pm25_typed"}
DRYNESS = "days_since_rain"


def model_column(source: str) -> str:
    """The column with the model's loss from one source of PM2.5."""
    return f"model_loss_{PM_COLUMNS[source]}"


@dataclass(frozen=True)
class Conditions:
    """What is known of each place. A column is there only if its input was given."""

    measured: pd.DataFrame  # a row per measured site
    candidates: pd.DataFrame  # a row per candidate that has a place
    rain: SiteRain | None  # of the candidates

    @property
    def sources(self) -> list[str]:
        """The sources of PM2.5 that were given."""
        return [source for source, name in PM_COLUMNS.items() if name in self.candidates]


@dataclass(frozen=True)
class ConditionSources:
    """The inputs that describe places. Each is optional."""

    rain: RainSource | None = None
    monitors: gpd.GeoDataFrame | None = None
    pm_raster: RasterFile | None = None
    pm25: float | None = None
    highways: gpd.GeoDataFrame | None = None
    unpaved: gpd.GeoDataFrame | None = None
    coastline: gpd.GeoDataFrame | None = None

    def __post_init__(self) -> None:
        check_typed_pm25(self.pm25)

    def conditions(self, layer: gpd.GeoDataFrame, sites: Sites, candidates: Targets) -> Conditions:
        """Read every input once, for the measured sites and the candidates together."""
        feedback = candidates.feedback
        of_sites, of_candidates = slice(len(sites)), slice(len(sites), None)
        everywhere = Targets(self._places(layer, sites, candidates), feedback.part(0.1, 0.3))
        table = pd.DataFrame(self._air(everywhere), index=range(len(everywhere)))
        rain = None
        if self.rain is not None:
            rain = self.rain.at(everywhere)
            table = table.assign(**_modelled(table, rain, feedback.muted()))
            rain = replace(rain, index=rain.index[of_candidates], km=rain.km[of_candidates])
        given = {"highways": self.highways, "unpaved": self.unpaved, "coastline": self.coastline}
        lines: dict = {name: shapes for name, shapes in given.items() if shapes is not None}
        if lines:
            distances = distance_predictors(everywhere.layer, feedback=everywhere.feedback, **lines)
            table = table.join(distances)
        return Conditions(
            measured=table[of_sites],
            candidates=table[of_candidates].reset_index(drop=True),
            rain=rain,
        )

    def _places(
        self, layer: gpd.GeoDataFrame, sites: Sites, candidates: Targets
    ) -> gpd.GeoDataFrame:
        lonlat = np.r_[sites.lonlat, candidates.lonlat]
        places = gpd.GeoDataFrame(geometry=gpd.points_from_xy(*lonlat.T), crs=LONLAT)
        if self.rain is not None and (name := self.rain.join_field):
            of_sites = np.full(len(sites), None)  # NREL's sites have no such field
            if own_name := find_column(layer, name):
                of_sites = labels(layer[own_name])[sites.rows]
            of_candidates = labels(column(candidates.layer, name))[candidates.rows]
            places[name] = np.concatenate([of_sites, of_candidates])
        return places

    def _air(self, places: Targets) -> dict[str, np.ndarray]:
        columns = {}
        if self.monitors is not None:
            means = best_pm(places, self.monitors, FARTHEST_KM)
            for name in "pm25_best", "pm10_best", "pm25_nearest_km":
                columns[name] = means[name].to_numpy()
        if self.pm_raster is not None:
            columns["pm25_raster"] = pm25_at(self.pm_raster, places.lonlat, places.feedback)
        if self.pm25 is not None:
            columns["pm25_typed"] = np.full(len(places), self.pm25, float)
        return columns


def _modelled(air: pd.DataFrame, rain: SiteRain, feedback: Feedback) -> dict[str, np.ndarray]:
    """The dryness, and the model's loss by each source. Part of a year gives neither."""
    given = {source: name for source, name in PM_COLUMNS.items() if name in air}
    pm25 = air[list(given.values())].to_numpy(float)
    means = plain_means(RATE_PER_PM25 * pm25, rain, Cleaning(), feedback)
    columns = {DRYNESS: means.days_since_rain}
    columns.update(zip(map(model_column, given), means.loss_pct.T))
    for values in columns.values():
        values[~means.has_every_month] = np.nan
    return {**columns, **record_columns(rain)}
