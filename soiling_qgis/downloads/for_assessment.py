"""What a site assessment fetches: daily rain, and nothing more.

Real recent years improve on the atlas's climate of 1961 to 1990. No download improves on its air,
which rests on ten years of EPA's monitors in the US, and on ACAG's satellite estimate elsewhere.
"""

from __future__ import annotations

import datetime

import geopandas as gpd
import numpy as np

from ..atlas.cells import covers
from ..core.feedback import LOGGED, Feedback
from ..core.messages import message_of
from .client import Client, DownloadError, last_settled_year
from .for_sites import placed
from .options import WEATHER_YEARS
from .power import power_weather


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
