"""The soiling rate, and the PM2.5 that sets it: the atlas's, refined by whatever the user has."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from ..atlas import cells
from ..core.columns import column
from ..core.errors import counted
from ..core.feedback import Feedback
from ..core.files import RasterFile
from ..core.quantities import quantity
from ..geodesy.ellipsoid import arc_km, cartesian_km
from ..geodesy.neighbours import Neighbours
from ..sites.targets import Targets
from . import FARTHEST_KM, options
from .fading import nearness

# Points of loss a day per µg/m³ of PM2.5 at a monitor, as scripts/fit_model.py prints it.
RATE_PER_PM25 = 0.0086
# Published rates rise no further in dustier air. This is about 50 µg/m³ in ACAG's version 5.
MOST_PM25 = 45.0
# A monitor's reading per unit of ACAG's version 5, by their fits to NREL's sites. Version 6 reads
# about 0.78 of version 5, and so needs no factor.
ACAG_5_FACTOR = 0.84
ATLAS, MONITORS, RASTER, GIVEN = "the atlas", "the monitors", "the raster", "the given value"

_ATLAS_YEARS = 10  # of US monitors
_NEAREST_MONITORS, _SOFTENING_KM = 16, 10
_ACAG_5 = re.compile(r"(?<![a-z\d])V5\.?(GL|NA)", re.IGNORECASE)
_YEAR_IN_A_NAME = re.compile(r"(?<!\d)((?:19|20)\d\d)(?:[01]\d(?:[0-3]\d)?)?(?!\d)")


def soiling_rate(pm25: np.ndarray) -> np.ndarray:
    """The points of loss that a day adds, in air with this annual mean of PM2.5 in µg/m³.

    >>> soiling_rate(np.array([10, 45, 96])).round(3).tolist()
    [0.086, 0.387, 0.387]
    """
    return RATE_PER_PM25 * np.minimum(pm25, MOST_PM25)


def atlas_pm25(lonlat: np.ndarray) -> np.ndarray:
    """The PM2.5 that would give the atlas's rate."""
    # The atlas is stored to 1%, so its dustiest cells may lie just over the limit.
    return np.minimum(cells.soiling_rates(lonlat) / RATE_PER_PM25, MOST_PM25)


class Air(NamedTuple):
    """The long-term PM2.5 of some places."""

    pm25: np.ndarray  # µg/m³
    own_share: np.ndarray  # how far it is the user's, and not the atlas's
    source: np.ndarray  # the best source that has a share in it

    @classmethod
    def of_atlas(cls, lonlat: np.ndarray) -> Air:
        return cls(atlas_pm25(lonlat), np.zeros(len(lonlat)), np.full(len(lonlat), ATLAS, object))

    def refined(self, source: str, pm25: np.ndarray, share: np.ndarray | float = 1.0) -> Air:
        """The weighted geometric mean with a better source, wherever that has a value."""
        share = np.where(np.isnan(pm25), 0, share)
        return Air(
            self.pm25 ** (1 - share) * np.nan_to_num(pm25) ** share,
            self.own_share + share * (1 - self.own_share),
            np.where(share > 0, source, self.source),
        )


@dataclass(frozen=True)
class AirSource:
    """The user's PM2.5, in µg/m³. Each source is optional, and refines those after it."""

    monitors: gpd.GeoDataFrame | None = None
    pm_raster: RasterFile | None = None
    pm_field: str | None = None
    pm25: float | None = None

    def __post_init__(self) -> None:
        for value in () if self.pm25 is None else np.ravel(self.pm25):
            options.PM25.check(value)

    def at(self, targets: Targets) -> Air:
        """The air at each placed site."""
        lonlat, feedback = targets.lonlat, targets.feedback
        air = Air.of_atlas(lonlat)
        if self.pm25 is not None:
            air = air.refined(GIVEN, np.full(len(targets), self.pm25, float))
        if self.pm_field is not None:
            pm25 = quantity(column(targets.layer, self.pm_field), "particulates", feedback)
            pm25 = _possible(pm25)[targets.rows]
            _warn_of_gaps(pm25, f"'{self.pm_field}' has no possible value", feedback)
            air = air.refined(GIVEN, pm25)
        if self.pm_raster is not None:
            pm25 = _possible(_from_raster(self.pm_raster, lonlat, feedback))
            _warn_of_gaps(pm25, "The PM2.5 raster has no value", feedback)
            air = air.refined(RASTER, pm25, _trust(_years_in_name(self.pm_raster), lonlat))
        if self.monitors is not None:
            pm25, years, km = monitors_mean(_long_term_means(self.monitors, feedback), lonlat)
            pm25[km > FARTHEST_KM] = np.nan
            _warn_of_gaps(pm25, f"No monitor measures PM2.5 within {FARTHEST_KM:g} km", feedback)
            air = air.refined(MONITORS, pm25, nearness(km, FARTHEST_KM) * _trust(years, lonlat))
        return air


def monitors_mean(monitors: pd.DataFrame, lonlat: np.ndarray) -> tuple[np.ndarray, ...]:
    """The monitors' ``pm25`` and ``years`` at each position, and the km to the nearest one.

    They are weighted by (km + 10)⁻³. The weight of the first monitor that is left out is taken off
    all the others, so that the mean does not jump where one monitor replaces another.
    """
    if monitors.empty:
        return tuple(np.full((3, len(lonlat)), np.nan))
    index = Neighbours(monitors[["lon", "lat"]].to_numpy())
    chord_km, rows = index.closest(cartesian_km(lonlat), _NEAREST_MONITORS + 1)
    weights = (chord_km + _SOFTENING_KM) ** -3.0
    weights = weights - weights[:, -1:] + 1e-30 * np.isfinite(chord_km)
    weights /= weights.sum(axis=1, keepdims=True)
    values = monitors[["pm25", "years"]].to_numpy(float)[np.minimum(rows, len(monitors) - 1)]
    pm25, years = np.einsum("pm,pmv->vp", weights, values)
    return pm25, years, arc_km(chord_km.min(axis=1))


def _long_term_means(monitors: gpd.GeoDataFrame, feedback: Feedback) -> pd.DataFrame:
    """Each monitor's place, its ``years``, and their median, which a smoky one does not move.

    A value with no year is taken as a long-term mean.
    """
    from ..readers.monitors import complete_means  # slow to import, and seldom needed

    means = complete_means(monitors, feedback)
    means = means[np.isfinite(_possible(means.pm25.to_numpy(float)))]
    table = means.groupby("monitor").agg(
        lon=("lon", "last"), lat=("lat", "last"), pm25=("pm25", "median"), years=("year", "nunique")
    )
    return table.assign(years=table.years.where(table.years > 0, 1e12))


def _possible(pm25: np.ndarray) -> np.ndarray:
    """NaN in place of means that no air has, such as a 0 that stands for no data."""
    return np.where((pm25 >= options.PM25.minimum) & (pm25 <= options.PM25.maximum), pm25, np.nan)


def _from_raster(file: RasterFile, lonlat: np.ndarray, feedback: Feedback) -> np.ndarray:
    from ..readers.rasters import pm25_at  # likewise

    factor = ACAG_5_FACTOR if _ACAG_5.search(Path(file.path).name) else 1
    return factor * pm25_at(file, lonlat, feedback)


def _years_in_name(file: RasterFile) -> float:
    """The years that a raster's name spans. One that names none is taken as a long-term mean."""
    years = [int(year) for year in _YEAR_IN_A_NAME.findall(Path(file.path).name)]
    return max(years) - min(years) + 1 if years else np.inf


def _trust(years: np.ndarray | float, lonlat: np.ndarray) -> np.ndarray:
    """The weight of so many years beside the atlas's own. A single year may be a wildfire's.

    Outside the US the atlas has only a satellite's estimate, which the user's air replaces.
    """
    return 1 / (1 + _ATLAS_YEARS * cells.monitored_share(lonlat) / years)


def _warn_of_gaps(pm25: np.ndarray, cause: str, feedback: Feedback) -> None:
    if count := int(np.isnan(pm25).sum()):
        feedback.warn(f"{cause} at {counted(count, 'site')}, so it is not used there.")
