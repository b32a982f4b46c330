"""The rain, the air and the surroundings of some places."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import find_column
from ..core.feedback import Feedback
from ..geodesy.positions import LONLAT
from ..physical import FARTHEST_KM
from ..physical.air import AirSource, soiling_rate
from ..physical.climates import Climates
from ..physical.expected import can_be_modelled
from ..physical.kimber import Cleaning
from ..physical.local_rain import LocalRain
from ..sites.targets import Targets
from ..weather.rain_source import RainSource
from .context import ContextLayers


@dataclass(frozen=True)
class Conditions:
    """What is known of each place.

    ``table`` has its ``model_pm25``, the ``air_source`` of that, whether it ``can_be_modelled``,
    and a column for each context layer and predictor.
    """

    table: pd.DataFrame
    climates: Climates

    def take(self, rows: np.ndarray) -> Conditions:
        return Conditions(self.table.iloc[rows].reset_index(drop=True), self.climates.take(rows))

    def followed_by(self, others: Conditions) -> Conditions:
        table = pd.concat([self.table, others.table], ignore_index=True)
        return Conditions(table, self.climates.followed_by(others.climates))

    @property
    def pm25(self) -> np.ndarray:
        return self.table.model_pm25.to_numpy(float)

    @cached_property
    def uncapped_model(self) -> np.ndarray:
        """The physical model's loss before the cap, in points."""
        return soiling_rate(self.pm25) * self.climates.dirt_days

    def rates_of(self, uncapped_pct: np.ndarray) -> np.ndarray:
        """The rates that give these losses before the cap, as far as such rates are credible."""
        rates = uncapped_pct / np.maximum(self.climates.dirt_days, 1e-9)
        return np.clip(rates, 0, self.climates.fastest_rates)

    def capped(self, uncapped_pct: np.ndarray) -> np.ndarray:
        """What the cap leaves of each place's loss."""
        return self.climates.year_losses(self.rates_of(uncapped_pct))

    def uncapped(self, loss_pct: np.ndarray) -> np.ndarray:
        """What each place's loss would be without the cap."""
        return self.climates.rates_for(loss_pct) * self.climates.dirt_days


@dataclass(frozen=True)
class ConditionSources:
    """The user's inputs that describe places. With none, the atlas alone does."""

    rain: RainSource = field(default_factory=RainSource)
    air: AirSource = field(default_factory=AirSource)
    context: ContextLayers = field(default_factory=ContextLayers)

    @property
    def has_rain_or_air(self) -> bool:
        given = self.rain.weather, self.air.monitors, self.air.pm_raster, self.air.pm25
        return any(source is not None for source in given)

    def opened(self, feedback: Feedback) -> ConditionSources:
        """The same inputs with the rain's file read, for use at several sets of places."""
        if self.rain.weather is None:
            return self
        return replace(self, rain=self.rain.opened(feedback))

    def for_layer(self, layer: pd.DataFrame) -> ConditionSources:
        """For places that may lack the field with their rain station, and take the nearest."""
        if self.rain.join_field and find_column(layer, self.rain.join_field) is None:
            return replace(self, rain=replace(self.rain, join_field=None))
        return self

    def for_bundled_sites(self) -> ConditionSources:
        """What applies at NREL's sites and the published stations.

        Their air is always the atlas's, so that a PM2.5 means the same whatever its source. Rain
        with no position is that of the user's own sites.
        """
        rain = self.rain if self.rain.weather is not None and self.rain.has_places else RainSource()
        return ConditionSources(replace(rain, join_field=None), context=self.context)

    def at(self, places: Targets) -> Conditions:
        return self.with_rain_at(places)[0]

    def with_rain_at(self, places: Targets) -> tuple[Conditions, LocalRain]:
        """Read every input at the places."""
        air, rain = self.air.at(places), LocalRain.at(places, self.rain, Cleaning())
        table = self.context.at(places).assign(
            model_pm25=air.pm25, air_source=air.source, can_be_modelled=can_be_modelled(air, rain)
        )
        return Conditions(table, rain.climates), rain

    def monitored(self, places: Targets) -> pd.DataFrame:
        """The monitors' own means at the places, to compare them by; no column without monitors."""
        if self.air.monitors is None:
            return pd.DataFrame(index=range(len(places)))
        from ..predictors.particulates import best_pm  # slow to import, and seldom needed

        return best_pm(places.muted(), self.air.monitors, FARTHEST_KM)[["pm25_best", "pm10_best"]]


def points_at(lonlat: np.ndarray) -> gpd.GeoDataFrame:
    """A layer of points with no fields."""
    return gpd.GeoDataFrame(geometry=gpd.points_from_xy(*lonlat.T), crs=LONLAT)
