"""Distances from sites to roads and the coast."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.errors import SoilingError
from ..core.feedback import LOGGED, Feedback
from ..core.messages import Remedy
from ..geodesy.lines import Lines
from ..sites.targets import Targets


def distance_predictors(
    sites: gpd.GeoDataFrame,
    highways: gpd.GeoDataFrame | None = None,
    unpaved: gpd.GeoDataFrame | None = None,
    coastline: gpd.GeoDataFrame | None = None,
    feedback: Feedback = LOGGED,
) -> pd.DataFrame:
    """The geodesic distance to the nearest point of each layer given, lines or polygon outlines."""
    layers = {"highway": highways, "unpaved": unpaved, "coast": coastline}
    given = {name: layer for name, layer in layers.items() if layer is not None}
    if not given:
        raise SoilingError(
            "There is nothing to measure to."
            + Remedy("Give {HIGHWAYS}, {UNPAVED}, {COASTLINE} or {ROADS}.")
        )
    targets, columns = Targets(sites, feedback), {}
    for step, (name, layer) in enumerate(given.items()):
        lines, km = Lines(layer, name), np.full(len(targets), np.nan)
        if len(lines):
            km = lines.distances_km(
                targets.lonlat, feedback.part(step / len(given), (step + 1) / len(given))
            )
        targets.warn_unknown(km, f"{name}_km", "that layer has no lines")
        columns[f"{name}_km"] = km
    return targets.table(columns)
