"""Emission sources round sites."""

from __future__ import annotations

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.feedback import LOGGED, Feedback
from ..geodesy.neighbours import Neighbours
from ..geodesy.positions import positions
from ..targets import Targets, named_radii
from . import RADII_KM


def emission_predictors(
    sites: gpd.GeoDataFrame,
    sources: gpd.GeoDataFrame,
    radii_km: Sequence[float] = RADII_KM,
    feedback: Feedback = LOGGED,
) -> pd.DataFrame:
    """The number of sources that emit PM10 and PM2.5 within each radius, and their tons.

    ``sources`` is as ``readers.emissions`` gives it.
    """
    targets, radii = Targets(sites, feedback), named_radii(radii_km)
    lonlat = positions(sources, "emission sources", feedback.muted())
    located = np.isfinite(lonlat[:, 0])
    tons = sources[["pm10_tons", "pm25_tons"]].to_numpy(float)[located]
    amounts = np.column_stack([tons > 0, np.nan_to_num(tons)])
    sums, done = np.zeros((len(radii), len(targets), 4)), 0
    for rows, near, km in Neighbours(lonlat[located]).within(targets.lonlat, max(radii.values())):
        feedback.progress(done / len(targets))
        sums[:, rows] = [(km <= radius) @ amounts[near] for radius in radii.values()]
        done += len(rows)
    if count := int((sums[-1].sum(axis=1) == 0).sum()):
        feedback.warn(
            f"No source is within {max(radii.values()):g} km of {count:,} of the sites. Their "
            "counts are 0, which is only right if the inventory covers their region."
        )
    columns = {}
    for at, name in enumerate(("pm10", "pm25")):
        listed = np.isfinite(tons[:, at]).any()
        if not listed:
            feedback.warn(
                f"The inventory has no {name}, so its fields are NULL at all "
                f"{len(targets):,} sites."
            )
        for total, end in zip(sums if listed else sums * np.nan, radii):
            columns[f"{name}_sources_{end}"] = pd.array(total[:, at], "Int64")
            columns[f"{name}_tons_{end}"] = total[:, 2 + at]
    return targets.table(columns)
