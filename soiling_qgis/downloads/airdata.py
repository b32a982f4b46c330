"""EPA AirData's annual files of monitors. Each covers the whole US, so no place is sent."""

from __future__ import annotations

import zipfile
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.errors import SoilingError
from ..core.feedback import LOGGED, Feedback
from ..readers.monitors import read_monitors
from ..readers.outlines import outlines
from .client import Client

FIRST_PM25_YEAR = 1999
# The bundled outlines are coarse, and leave out some shores and small islands.
_MARGIN_DEGREES = 0.2
_MOST_THIN_SHARE = 0.25  # of a finished year's means; in 2022 it is 7%
_LARGEST_UNPACKED_MB = 300  # a year is about 40 MB


def in_united_states(lonlat: np.ndarray) -> np.ndarray:
    """Whether each position, in degrees, is in the US and its territories, or just outside."""
    sites = shapely.points(lonlat)
    states = shapely.STRtree(shapely.get_parts(np.asarray(outlines("states").geometry.values)))
    near, _ = states.query_nearest(sites, max_distance=_MARGIN_DEGREES)
    return np.isin(np.arange(len(sites)), near)


def airdata_monitors(years: range, client: Client, feedback: Feedback = LOGGED) -> gpd.GeoDataFrame:
    """A point per US monitoring site and year, as ``read_monitors`` gives."""
    feedback.info(f"{client.service.title}: the monitors of {years[0]} to {years[-1]}.")
    parts = []
    for year in feedback.each(years):
        name = f"annual_conc_by_monitor_{year}.zip"
        read = partial(_read, year=year, feedback=feedback.muted())
        parts.append(client.fetch(name, name, year, read, feedback, _is_part_of_a_year))
        if _is_part_of_a_year(parts[-1]):
            feedback.warn(
                f"EPA's file for {year} holds only part of the year at many monitors. Their means "
                "are of a season, and are left out."
            )
            parts[-1] = _without_thin_means(parts[-1])
    monitors = pd.concat(parts).sort_values(["monitor_id", "year"], ignore_index=True)

    thin = monitors[["pm10_thin", "pm25_thin"]].any(axis=1)
    feedback.info(
        f"{int(thin.sum()):,} of the {len(monitors):,} rows have a mean from an incomplete "
        "record, which pm10_thin or pm25_thin marks."
    )
    return monitors


def _is_part_of_a_year(monitors: gpd.GeoDataFrame) -> bool:
    thin = pd.concat([monitors.pm10_thin, monitors.pm25_thin]).dropna()
    return bool(thin.mean() > _MOST_THIN_SHARE)


def _without_thin_means(monitors: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    for name in "pm10", "pm25":
        is_thin = monitors[f"{name}_thin"].fillna(False).astype(bool)
        monitors = monitors.assign(**{name: monitors[name].mask(is_thin)})
    return monitors


def _read(path: Path, year: int, feedback: Feedback) -> gpd.GeoDataFrame:
    with zipfile.ZipFile(path) as archive:  # whose checksum shows that it is whole
        if sum(member.file_size for member in archive.infolist()) > _LARGEST_UNPACKED_MB * 1e6:
            raise SoilingError(f"it would unpack to over {_LARGEST_UNPACKED_MB} MB.")
    monitors = read_monitors(path, feedback=feedback)
    if set(monitors.year) != {year}:
        raise SoilingError(f"it is not the file for {year}.")
    return monitors
