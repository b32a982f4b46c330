"""The air, rain and surroundings of some places."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import column
from ..core.errors import SoilingError
from ..core.feedback import Feedback
from ..core.files import RasterFile
from ..geodesy.positions import LONLAT
from ..physical import FARTHEST_KM, RATE_PER_PM25
from ..physical.air import check_typed_pm25
from ..physical.arguments import as_monitors, as_raster
from ..physical.kimber import Cleaning, RainHistory
from ..physical.options import CAP_PCT
from ..physical.rain import record_columns
from ..physical.weighting import Weighting
from ..predictors.distances import distance_predictors
from ..predictors.particulates import best_pm
from ..readers.rasters import pm25_at
from ..sites.targets import Targets
from ..weather.daily_records import SiteRain
from ..weather.rain_source import RainSource

# The sources of PM2.5, the best first, each with its column.
PM_COLUMNS = {"monitors": "pm25_best", "raster": "pm25_raster", "typed value": "pm25_typed"}
DRYNESS = "days_since_rain"
NO_RECORD = -1


@dataclass(frozen=True)
class Cap:
    """What the cap leaves of a mean loss, under each place's rain.

    The uncapped loss is the rate times the mean days since rain. A place with no record is only
    kept under the cap.

    Attributes
    ----------
    curves
        For each rain record, rising uncapped losses and the capped ones that go with them.
    index
        Each place's curve, or ``NO_RECORD``.
    """

    curves: list[tuple[np.ndarray, np.ndarray]]
    index: np.ndarray

    def take(self, rows: np.ndarray) -> Cap:
        return Cap(self.curves, self.index[rows])

    def applied(self, uncapped_pct: np.ndarray) -> np.ndarray:
        """The capped loss at each place."""
        losses = np.clip(uncapped_pct, 0, CAP_PCT.default)
        for (uncapped, capped), rows in self._each_curve:
            losses[rows] = np.interp(uncapped_pct[rows], uncapped, capped)
        return np.where(np.isnan(uncapped_pct), np.nan, losses)

    def removed(self, loss_pct: np.ndarray) -> np.ndarray:
        """The uncapped loss at each place. A loss that the cap forbids counts as the greatest."""
        losses = np.maximum(loss_pct, 0)
        for (uncapped, capped), rows in self._each_curve:
            losses[rows] = np.interp(loss_pct[rows], capped, uncapped)
        return losses

    @cached_property
    def _each_curve(self) -> list[tuple[tuple[np.ndarray, np.ndarray], np.ndarray]]:
        groups = pd.Series(self.index).groupby(self.index).indices
        return [(self.curves[n], rows) for n, rows in groups.items() if n != NO_RECORD]


@dataclass(frozen=True)
class Conditions:
    """What is known of each place. ``table`` has a column only if its input was given."""

    table: pd.DataFrame
    cap: Cap
    rain: SiteRain | None = None

    @property
    def sources(self) -> list[str]:
        """The sources of PM2.5 that were given."""
        return [source for source, name in PM_COLUMNS.items() if name in self.table]

    def take(self, rows: np.ndarray) -> Conditions:
        """Some of the places, without their rain records."""
        return Conditions(self.table.iloc[rows].reset_index(drop=True), self.cap.take(rows))

    def values(self, name: str) -> np.ndarray:
        """A column as numbers; all NaN if its input was not given."""
        return self.table.reindex(columns=[name])[name].to_numpy(float)

    def pm25(self, source: str | None) -> np.ndarray:
        """PM2.5 from one source, and where that has none, from the best of the others."""
        pm25 = np.full(len(self.table), np.nan)
        for choice in [source, *self.sources] if source else self.sources:
            pm25 = np.where(np.isnan(pm25), self.values(PM_COLUMNS[choice]), pm25)
        return pm25

    def uncapped_model(self, pm25: np.ndarray) -> np.ndarray:
        """The physical model's mean loss before the cap, in points."""
        return RATE_PER_PM25 * pm25 * self.values(DRYNESS)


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

    def opened(self, feedback: Feedback) -> ConditionSources:
        """The same inputs with the rain's file read, for use at several sets of places."""
        return replace(self, rain=self.rain and self.rain.opened(feedback))

    def at(self, places: Targets) -> Conditions:
        """Read every input at the places."""
        table = pd.DataFrame(self._air(places), index=range(len(places)))
        given = {"highways": self.highways, "unpaved": self.unpaved, "coastline": self.coastline}
        lines: dict = {name: shapes for name, shapes in given.items() if shapes is not None}
        if lines:
            points = points_at(places.lonlat)
            table = table.join(distance_predictors(points, feedback=places.feedback, **lines))
        if self.rain is None:
            return Conditions(table, Cap([], np.full(len(places), NO_RECORD)))
        rain = self.rain.at(places)
        dryness, cap = _dryness_and_cap(rain, places.feedback)
        return Conditions(table.assign(**{DRYNESS: dryness}, **record_columns(rain)), cap, rain)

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


def sources_given(
    measured: pd.DataFrame, rain: RainSource, monitors: Any, pm_raster: Any, feedback: Feedback
) -> ConditionSources | None:
    """Rain and PM2.5 in any of their forms, for a run that needs both; None if it has neither.

    Such a run has no candidates, so it is ``measured`` that must have the rain's join field.
    """
    has_air = monitors is not None or pm_raster is not None
    if (rain.weather is not None) != has_air:
        raise SoilingError(
            "The assessment's model needs both rain and PM2.5. Give WEATHER with MONITORS or "
            "PM_RASTER, or clear them."
        )
    if rain.weather is None:
        return None
    if rain.join_field:
        column(measured, rain.join_field)
    sources = ConditionSources(rain, as_monitors(monitors, feedback), as_raster(pm_raster))
    return sources.opened(feedback)


def points_at(lonlat: np.ndarray) -> gpd.GeoDataFrame:
    """A layer of points with no fields."""
    return gpd.GeoDataFrame(geometry=gpd.points_from_xy(*lonlat.T), crs=LONLAT)


def _dryness_and_cap(rain: SiteRain, feedback: Feedback) -> tuple[np.ndarray, Cap]:
    """Each place's mean days since rain, which part of a year does not give, and its cap."""
    dryness, curves = [], []
    for record in feedback.muted().each(rain.records):
        history = RainHistory.of(record, Cleaning())
        weighting = Weighting.even(history)
        days = history.dirt_days @ weighting.year
        rates, losses = history.loss_curve(weighting.year)
        dryness.append(days if weighting.has_month.all() else np.nan)
        curves.append((rates * days, losses))
    at_places = np.array([*dryness, np.nan])[rain.index]
    return at_places, Cap(curves, np.where(np.isnan(at_places), NO_RECORD, rain.index))
