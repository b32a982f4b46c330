"""The bundled NREL Photovoltaic Module Soiling Map, release of 2023-11-27."""

from __future__ import annotations

import re

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.errors import SoilingError, check_choice, counted
from ..core.feedback import LOGGED, Feedback
from ..core.files import bundled
from ..core.messages import ParameterId, QgisRemedy, Remedy
from ..core.units import midpoints, read_soiling
from ..geodesy.positions import LONLAT
from . import options

NREL_NAME = "NREL Photovoltaic Module Soiling Map"


def nrel_sites(
    state: str | None = None,
    *,
    censored: str = options.CENSORED.default,
    site_type: str = options.NREL_TYPE.default,
    mounting: str = options.NREL_MOUNTING.default,
    feedback: Feedback = LOGGED,
) -> gpd.GeoDataFrame:
    """Load the 255 measured sites of NREL's Photovoltaic Module Soiling Map [1]_.

    Each has its insolation-weighted soiling ratio: the share of a clean system's energy that the
    soiled one gave. The data are bundled, so nothing is downloaded.

    Parameters
    ----------
    state : str, optional
        A postal code of a US state, or several, as in ``"CA,AZ"``. By default all are taken.
    censored : {"midpoint", "bound", "drop"}, default "midpoint"
        NREL gives 109 ratios only as ``>0.99``. ``midpoint`` sets them to 99.5%, and ``bound`` to
        99%. ``drop`` leaves them out, which makes a region look dirtier than it is.
    site_type : {"all", "system", "station"}, default "all"
        Keeps only the PV systems, or only the soiling stations.
    mounting : {"all", "fixed", "tracking"}, default "all"
        Keeps only the sites with a fixed tilt, or only those with trackers.
    feedback : Feedback, optional
        Receives the messages and warnings. By default they go to the ``soiling_qgis`` logger.

    Returns
    -------
    geopandas.GeoDataFrame
        A point per site, in EPSG:4326, with these fields:

        - ``site_id``: NREL's number for the site.
        - ``ratio_pct``: the soiling ratio [%].
        - ``censored``: whether the ratio is known only to be above 99%.
        - ``loss_pct``: the soiling loss [%], which is 100 less the ratio.
        - ``lower_pct``, ``upper_pct``: NREL's lower and upper bounds on the ratio [%].
        - ``type``, ``mounting``, ``county``, ``state``: as NREL gives them.
        - ``tilt_deg``: the modules' tilt from the horizontal [degrees].
        - ``months``: the length of the record [months], or NaN if it is unknown.
        - ``coarse_xy``: whether the coordinates are rounded to whole degrees.
        - ``bound_pct``: the bound that a censored ratio exceeds [%].

    Raises
    ------
    SoilingError
        If a state has no site, or no site passes all the filters.

    Notes
    -----
    All the sites are in the United States, and 211 of them are in California or Arizona, so they
    say little about other climates. The records differ in their length and their years.

    Coordinates are rounded to 0.01°, or about 1 km, so many sites coincide. Those marked in
    ``coarse_xy`` may be tens of kilometres from their true place.

    References
    ----------
    .. [1] National Renewable Energy Laboratory, "Photovoltaic Module Soiling Map", release of
       2023-11-27.

    Examples
    --------
    >>> from soiling_qgis import nrel_sites
    >>> len(nrel_sites("CA,AZ"))
    211
    >>> sites = nrel_sites(censored="bound")
    >>> int(sites.censored.sum()), float(sites.ratio_pct[sites.censored].max())
    (109, 99.0)
    """
    options.CENSORED.check(censored)
    table = pd.read_csv(bundled("nrel_soiling_map.csv"))
    sites = _as_sites(table, censored)
    keep = _in_states(sites.state, state)
    if options.NREL_TYPE.check(site_type) != "all":
        keep &= sites["type"].str.lower().str.contains(site_type)
    if options.NREL_MOUNTING.check(mounting) != "all":
        keep &= sites["mounting"].str.lower().str.contains(mounting)
    if count := int(sites.censored[keep].sum()):
        feedback.info(
            f"{counted(count, 'ratio')} known only as >0.99"
            + Remedy("; {CENSORED} is {}.", censored)
        )
    sites = sites[keep & ~(sites.censored & (censored == "drop"))].reset_index(drop=True)
    if sites.empty:
        raise SoilingError("No NREL site passes these filters. Widen the state, type or mounting.")
    if count := int(sites.coarse_xy.sum()):
        feedback.warn(
            f"{counted(count, 'site')} with coordinates rounded to whole degrees may be tens of km "
            "from the true place"
            + QgisRemedy("; 'Load NREL soiling sites' marks them in coarse_xy.")
        )
    sites.attrs["name"] = NREL_NAME
    return sites


def _as_sites(table: pd.DataFrame, censored: str) -> gpd.GeoDataFrame:
    ratio = read_soiling(table.iwsr, "ratio")
    value = ratio.ratio_pct if censored == "bound" else midpoints(ratio)
    upper = read_soiling(table.iwsr_upper, "ratio")
    columns = {
        "site_id": table.site_id,
        "ratio_pct": value,
        "censored": ratio.censored,
        "loss_pct": np.round(100 - value, 10),
        "lower_pct": read_soiling(table.iwsr_lower, "ratio").ratio_pct,
        "upper_pct": np.where(upper.censored, 100.0, upper.ratio_pct),
        "type": table["type"],
        "mounting": table.mounting,
        "tilt_deg": table.tilt,
        "months": table.months_in_data.where(table.months_in_data > 0),  # 0 stands for unknown
        "county": table.county,
        "state": table.state,
        "coarse_xy": (table.lon % 1 == 0) & (table.lat % 1 == 0),
        "bound_pct": np.where(ratio.censored, ratio.ratio_pct, np.nan),
    }
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(table.lon, table.lat), crs=LONLAT)


def _in_states(states: pd.Series, wanted: str | None) -> pd.Series:
    known = sorted(states.unique())
    codes = re.findall(r"[^\s,;]+", (wanted or "").upper())
    return states.isin([check_choice(ParameterId("STATE"), code, known) for code in codes] or known)
