"""Measured sites: where they are and how much they soil."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from .core.columns import column, find_column, flags
from .core.errors import SoilingError, counted
from .core.feedback import LOGGED, Feedback
from .core.units import Soiling, midpoints, read_soiling
from .geodesy.neighbours import same_spot
from .geodesy.positions import positions


@dataclass(frozen=True)
class Sites:
    """The usable rows of a site layer. Every array has an entry per site."""

    ids: np.ndarray
    lonlat: np.ndarray
    values: np.ndarray  # ratio_pct, or the values as given if units is "other"
    censored: np.ndarray  # True where the value only stands for "at least this clean"
    rows: np.ndarray  # where each site is in the layer
    error_variance: np.ndarray  # of each measurement, in points²; 0 if not given
    drift: np.ndarray  # a column per predictor
    units: str = "ratio_pct"
    crs: Any = None
    source: dict[str, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.values)

    def take(self, chosen: np.ndarray) -> Sites:
        """Some of the sites, by mask or by position."""
        arrays = {f.name: getattr(self, f.name) for f in fields(self)}
        return replace(
            self, **{k: v[chosen] for k, v in arrays.items() if isinstance(v, np.ndarray)}
        )

    @property
    def is_soiling(self) -> bool:
        return self.units != "other"

    def without_drift(self) -> Sites:
        return replace(self, drift=self.drift[:, :0])

    def points(self, layer: gpd.GeoDataFrame) -> np.ndarray:
        """A point per site, in the CRS of the layer that they were read from."""
        return shapely.centroid(np.asarray(layer.geometry.values)[self.rows])

    def merged(self) -> tuple[Sites, np.ndarray]:
        """A site per spot, with the first id and the mean value there; and each spot's count."""
        spot = same_spot(self.lonlat)
        _, first, count = np.unique(spot, return_index=True, return_counts=True)
        return replace(self.take(first), values=np.bincount(spot, self.values) / count), count


def measured_sites(
    layer: gpd.GeoDataFrame,
    field: str,
    units: str = "auto",
    id_field: str | None = None,
    feedback: Feedback = LOGGED,
) -> Sites:
    """The rows of ``layer`` that have a place and a value; the others get a counted warning."""
    if len(layer) == 0:
        raise SoilingError("The sites layer has no features. Check its filter and selection.")
    lonlat = positions(layer, "sites", feedback)
    soiling = read_soiling(column(layer, field), units, feedback)
    values = midpoints(soiling)
    if count := int(soiling.censored.sum()):
        feedback.info(f"{counted(count, 'bound')} such as '>0.99' taken halfway to a ratio of 1.")
    if count := int(np.isnan(values).sum()):
        feedback.warn(f"Left out {counted(count, 'site')} with no value (NULL) in '{field}'.")
    usable = np.isfinite(values) & np.isfinite(lonlat[:, 0])
    if not usable.any():
        raise SoilingError(f"No site has both a geometry and a value in '{field}'. Add them.")
    source = {"layer": layer.attrs.get("name"), "field": field, "units": soiling.units}
    count = len(layer)
    every = (
        site_ids(layer, id_field),
        lonlat,
        values,
        _censored(layer, soiling),
        np.arange(count),
        np.zeros(count),
    )
    return Sites(*every, np.empty((count, 0)), soiling.units, layer.crs, source).take(usable)


def _censored(layer: gpd.GeoDataFrame, soiling: Soiling) -> np.ndarray:
    name = find_column(layer, "censored") if soiling.units != "other" else None
    return soiling.censored | flags(layer[name]) if name else soiling.censored


def site_ids(layer: gpd.GeoDataFrame, id_field: str | None = None) -> np.ndarray:
    """The field ``id_field``, else one that looks like an id, else row numbers from 1."""
    name = id_field or find_column(layer, "site_id", "id", "site", "station", "name", "fid")
    ids = column(layer, name) if name else np.arange(1, len(layer) + 1)
    return np.asarray(ids, dtype=object)
