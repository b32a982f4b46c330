"""The weather and the monitors for a set of sites.

A site assessment fetches only daily rain, since real recent years improve on the atlas's climate of
1961 to 1990. No download improves on its air, which rests on ten years of EPA's monitors in the US,
and on ACAG's satellite estimate elsewhere.
"""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from typing import NamedTuple

import geopandas as gpd
import numpy as np

from ..atlas.cells import covers
from ..core.errors import SoilingError, counted
from ..core.feedback import LOGGED, Feedback
from ..core.messages import Message, Remedy, message_of
from ..geodesy.positions import positions
from .airdata import FIRST_PM25_YEAR, airdata_monitors, in_united_states
from .client import Client, DownloadError, last_settled_year
from .options import FIRST_YEAR, MONITOR_YEARS, WEATHER_YEARS
from .power import power_weather

PM_ELSEWHERE = "Take PM2.5 there from ACAG's satellite raster, or type a local annual mean."


class Downloaded(NamedTuple):
    """Layers as the importers give them. One that was not fetched is None."""

    weather: gpd.GeoDataFrame | None
    monitors: gpd.GeoDataFrame | None


def download_for_sites(
    sites: Sequence[gpd.GeoDataFrame],
    power: Client | None,
    airdata: Client | None,
    start_year: int | None = None,
    end_year: int | None = None,
    feedback: Feedback = LOGGED,
) -> Downloaded:
    """Daily weather for the sites' grid cells, and the US monitors if any site is in the US.

    ``sites`` are layers in any CRS. A service whose client is None is not used. ``end_year`` is
    by default the latest whose data have settled. Without ``start_year``, there are ten years
    of weather and three of monitors.
    """
    lonlat = placed(sites, feedback)
    last = last_year(start_year, end_year, feedback)
    first_of_weather = start_year or max(last + 1 - WEATHER_YEARS, FIRST_YEAR)
    first_of_monitors = max(start_year or last + 1 - MONITOR_YEARS, FIRST_PM25_YEAR)
    weather_years = range(first_of_weather, last + 1)
    monitor_years = range(first_of_monitors, last + 1)
    if airdata and not _has_monitors(lonlat, monitor_years, feedback):
        airdata = None

    share = 0.5 if power and airdata else float(bool(power))  # the weather's, of the progress
    weather = monitors = None
    if power:
        weather = power_weather(lonlat, weather_years, power, feedback.part(0, share))
    if airdata:
        monitors = airdata_monitors(monitor_years, airdata, feedback.part(share, 1))
    return Downloaded(weather, monitors)


def placed(sites: Sequence[gpd.GeoDataFrame], feedback: Feedback) -> np.ndarray:
    """The longitudes and latitudes of the layers' sites that have a position. Some must."""
    lonlat = np.concatenate([positions(layer, "sites", feedback) for layer in sites])
    lonlat = lonlat[np.isfinite(lonlat[:, 0])]
    if not len(lonlat):
        raise SoilingError("No site has a position, so there is nothing to download for.")
    return lonlat


def last_year(start_year: int | None, end_year: int | None, feedback: Feedback) -> int:
    """The last year to fetch, once both ends have been checked."""
    today = datetime.date.today()
    finished = today.year - 1
    if start_year is not None and not FIRST_YEAR <= start_year <= finished:
        raise SoilingError(
            Message(
                "{START_YEAR} is {}. Give a finished year, from {} to {}.",
                start_year,
                FIRST_YEAR,
                finished,
            )
        )
    first = start_year or FIRST_YEAR
    if end_year is None:
        return max(last_settled_year(today), first)
    if end_year < first:
        raise SoilingError(Message("{END_YEAR} is {}. Give {} or a later year.", end_year, first))
    if end_year > finished:
        feedback.warn(f"Only finished years are downloaded, so the data end with {finished}.")
    return min(end_year, finished)


def _has_monitors(lonlat: np.ndarray, years: range, feedback: Feedback) -> bool:
    """Whether EPA has anything for the sites. Where it has not, say what to use."""
    inside = in_united_states(lonlat)
    if count := int((~inside).sum()):
        feedback.warn(
            f"EPA's monitors do not cover the {counted(count, 'site')} outside the US. "
            + PM_ELSEWHERE
        )
    if inside.any() and not years:
        feedback.warn(
            f"EPA's PM2.5 record starts in {FIRST_PM25_YEAR}, so no monitors are fetched."
            + Remedy("Set a later {END_YEAR}.")
        )
    return bool(inside.any() and years)


def downloaded_weather(
    candidates: gpd.GeoDataFrame,
    own_sites: gpd.GeoDataFrame | None,
    power: Client,
    feedback: Feedback = LOGGED,
    *,
    has_own_air: bool = False,
) -> gpd.GeoDataFrame | None:
    """NASA POWER's weather at the sites; None, with a warning, if it cannot be had.

    Off the atlas, rain gives no figure without the user's own PM2.5, and is not asked for.
    """
    layers = [candidates] if own_sites is None else [candidates, own_sites]
    lonlat = placed(layers, feedback.muted())
    lonlat = lonlat[np.logical_or(covers(lonlat), has_own_air)]
    if not len(lonlat):
        feedback.info("Nothing is downloaded.")
        return None
    last = last_settled_year(datetime.date.today())
    try:
        weather = power_weather(lonlat, range(last + 1 - WEATHER_YEARS, last + 1), power, feedback)
    except DownloadError as error:
        feedback.warn("The download failed, so the rain is the atlas's. " + message_of(error))
        return None
    weather.attrs["name"] = "Downloaded from NASA POWER"
    return weather
