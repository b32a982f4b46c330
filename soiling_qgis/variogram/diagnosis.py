"""What a variogram cannot show, said plainly."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree
from scipy.special import ndtr

from ..core.errors import counted, listed
from ..core.feedback import Feedback
from ..core.messages import Remedy
from ..geodesy.ellipsoid import cartesian_km
from ..sites.measured import Sites
from .fitting import Line
from .models import Model

ENOUGH_SITES = 30
ENOUGH_PAIRS = 10
NO_STRUCTURE = (
    "No spatial structure shows: near sites differ about as much as far ones. "
    "The mean of all sites is then a better estimate than the nearest one."
)
_NEIGHBOURS = 4
_SIGNIFICANCE = 0.05


def warn_of_notes(sites: Sites, feedback: Feedback) -> list[str]:
    """Pass on the warnings that the sites' values came with, and return them."""
    warnings = sites.note_warnings()
    for warning in warnings:
        feedback.warn(warning)
    return warnings


def site_cautions(sites: Sites) -> list[str]:
    """Warnings that hold for any model of these sites."""
    if len(sites) >= ENOUGH_SITES:
        return []
    return [
        f"Too few sites: with {len(sites)}, under {ENOUGH_SITES}, the variogram and its error "
        "bars are rough. Add sites if you can."
    ]


def cautions(
    sites: Sites, table: pd.DataFrame, model: Model, line: Line, max_km: float
) -> list[str]:
    """Warnings about a fitted variogram."""
    warnings = sites.note_warnings() + site_cautions(sites)
    if sites.censored.mean() > 0.2:
        warnings.append(
            f"{sites.censored.mean():.0%} of the values are censored and so all alike, which "
            "lowers this curve. The default model of maps and estimates treats them as bounds."
        )
    if len(thin := table.lag_km[table.pairs < ENOUGH_PAIRS]):
        warnings.append(
            f"{counted(len(thin), 'lag')} with under {ENOUGH_PAIRS} pairs (at "
            f"{listed(f'{km:g}' for km in thin)} km)."
            + Remedy("A larger {LAG_KM} gives steadier values.")
        )
    flat = model.semivariance(table.mean_km.min()) > 0.9 * model.sill
    if flat or lacks_structure(sites):
        warnings.append(NO_STRUCTURE)
    elif model.practical_range_km > max_km:
        warnings.append(
            f"No sill within the maximum distance of {max_km:g} km: the semivariance is still "
            "rising, so the range and sill are extrapolated."
            + Remedy("Raise {MAX_KM}, or look for a trend.")
        )
    if line.points == 2:
        warnings.append("The straight line rests on two points, so its R² means nothing.")
    elif line.points < 2:
        warnings.append("There is no straight line: under two lags lie inside the range.")
    return warnings


def lacks_structure(sites: Sites) -> bool:
    """Whether near sites are no more alike than chance allows."""
    return morans_p(sites) > _SIGNIFICANCE


def morans_p(sites: Sites) -> float:
    """The one-sided p of Moran's I among nearest neighbours, by its normal approximation.

    Each site gives a weight of 1 to each of its neighbours. S0, S1 and S2 are the usual sums of
    those weights, and the variance is Cliff and Ord's (1981) under normality, as in spdep's
    ``moran.test`` with ``randomisation=FALSE``.
    """
    count = len(sites)
    each = min(_NEIGHBOURS, count // 3)
    near = _nearest_others(sites, each)
    centred = sites.values - sites.values.mean()
    moran = centred @ centred[near].mean(axis=1) / (centred @ centred)

    is_mutual = near[near] == np.arange(count)[:, None, None]
    times_chosen = np.bincount(near.ravel(), minlength=count)
    s0 = float(count * each)
    s1 = s0 + is_mutual.sum()
    s2 = np.square(each + times_chosen, dtype=float).sum()
    mean = -1 / (count - 1)
    numerator = count**2 * s1 - count * s2 + 3 * s0**2
    variance = numerator / ((count**2 - 1) * s0**2) - mean**2
    z = (moran - mean) / np.sqrt(max(variance, 1e-12))
    return float(ndtr(-z))


def _nearest_others(sites: Sites, count: int) -> np.ndarray:
    """The rows of each site's nearest sites. At a shared spot, it need not come first itself."""
    xyz = cartesian_km(sites.lonlat)
    near = cKDTree(xyz).query(xyz, count + 1)[1]
    is_itself = near == np.arange(len(sites))[:, None]
    itself_last = is_itself.argsort(axis=1, kind="stable")
    return np.take_along_axis(near, itself_last[:, :count], axis=1)
