"""Emission sources round sites."""

from __future__ import annotations

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.feedback import LOGGED, Feedback
from ..geodesy.neighbours import Neighbours
from ..geodesy.positions import positions
from ..sites.targets import Targets, named_radii
from . import options

_COVERED_KM = 500  # an inventory with no source this near is of another region


def emission_predictors(
    sites: gpd.GeoDataFrame,
    sources: gpd.GeoDataFrame,
    radii_km: Sequence[float] = options.RADII_KM.default,
    feedback: Feedback = LOGGED,
) -> pd.DataFrame:
    """The number of sources that emit PM10 and PM2.5 within each radius, and their tons.

    ``sources`` is as ``readers.emissions`` gives it.
    """
    targets, radii = Targets(sites, feedback), named_radii(radii_km)
    lonlat = positions(sources, "emission sources", feedback.muted())
    located = np.isfinite(lonlat[:, 0])
    tons = sources[["pm10_tons", "pm25_tons"]].to_numpy(float)[located]
    index = Neighbours(lonlat[located])
    widest_km = max(radii.values())

    # Both are by radius, site and pollutant.
    counts = np.zeros((len(radii), len(targets), 2))
    totals = np.zeros_like(counts)
    done = 0
    for rows, near, km in index.within(targets.lonlat, widest_km):
        feedback.progress(done / len(targets))
        emitted = np.nan_to_num(tons[near])
        for step, radius in enumerate(radii.values()):
            in_reach = (km <= radius).astype(float)
            counts[step, rows] = in_reach @ (emitted > 0)
            totals[step, rows] = in_reach @ emitted
        done += len(rows)
    is_covered = index.nearest(targets.lonlat)[1] <= max(widest_km, _COVERED_KM)
    counts[:, ~is_covered] = totals[:, ~is_covered] = np.nan
    if count := int((~is_covered).sum()):
        feedback.warn(
            f"The counts are NULL at {count:,} of the sites: no source is within "
            f"{max(widest_km, _COVERED_KM):g} km, so the inventory does not cover their region."
        )
    if count := int((counts[-1].sum(axis=1) == 0).sum()):
        feedback.warn(
            f"No source is within {widest_km:g} km of {count:,} of the sites. Their "
            "counts are 0, which is only right if the inventory covers their region."
        )

    columns = {}
    for pollutant, name in enumerate(("pm10", "pm25")):
        if not np.isfinite(tons[:, pollutant]).any():
            feedback.warn(
                f"The inventory has no {name}, so its fields are NULL at all "
                f"{len(targets):,} sites."
            )
            counts[..., pollutant] = totals[..., pollutant] = np.nan
        for step, ending in enumerate(radii):
            columns[f"{name}_sources_{ending}"] = pd.array(counts[step, :, pollutant], "Int64")
            columns[f"{name}_tons_{ending}"] = totals[step, :, pollutant]
    return targets.table(columns)
