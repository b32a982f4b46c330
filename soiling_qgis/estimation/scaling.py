"""Estimates from a handful of measurements, which scale the physical model.

So few sites cannot fix a variogram or a regression. They can say by what factor the model is off.
"""

from __future__ import annotations

import numpy as np

from ..geodesy.ellipsoid import geodesic_km
from ..sites import Sites
from ..variogram.ensemble import Ensemble
from ..variogram.forecast import Forecast
from ..variogram.models import Model
from ..variogram.transform import Transform
from .averages import error_variance

MOST_SITES = 5
REACH_KM = 1000  # a measurement from farther says nothing of the model's error
# How the root of NREL's losses strays from the root of the model's, from scripts/fit_model.py.
MODEL_ERROR = Model("exponential", range_km=420.9, nugget=0.0553, sill=0.4553)
_REFERENCE_WEIGHT = 2  # NREL's scatter counts as this many of the user's sites


def scaled_model(
    sites: Sites, lonlat: np.ndarray, modelled: np.ndarray
) -> tuple[Forecast, np.ndarray]:
    """The model's loss at some places, times the factor that the sites within reach give it.

    The factor is the sum of their measured losses over the sum of their modelled ones. The error
    is that of NREL's sites round the model, widened if these sites scatter more.

    Parameters
    ----------
    sites
        With the model's loss, or anything proportional to it, as their one predictor.
    lonlat, modelled
        The places, and the same quantity there.

    Returns
    -------
    The forecast and the factor, both NaN where no site with a modelled loss is within reach.
    """
    root = Transform("sqrt", is_soiling=True)
    reference = Ensemble.of_curve(MODEL_ERROR, root)
    at_sites, losses = sites.drift[:, 0], np.maximum(100 - sites.values, 0)
    km = geodesic_km(lonlat[:, None], sites.lonlat)
    between = geodesic_km(sites.lonlat[:, None], sites.lonlat)
    noise = reference.noise_variance(sites)
    used = km <= REACH_KM
    modelled_total = used @ at_sites
    modelled_total[~(modelled_total > 0)] = np.nan
    factor = used @ losses / modelled_total
    # On the root scale, that factor weighs the sites much as a line through the origin does.
    weights = used * np.sqrt(np.outer(modelled, at_sites)) / modelled_total[:, None]
    variance = error_variance(reference, weights, km, between, noise)
    covariance = MODEL_ERROR.covariance(between) + np.diag(noise)
    for group in np.unique(used[np.isfinite(factor)], axis=0):
        uses_group = (used == group).all(axis=1)
        variance[uses_group] *= _widening(
            measured=np.sqrt(losses[group]),
            modelled=np.sqrt(at_sites[group]),
            covariance=covariance[np.ix_(group, group)],
        )
    return Forecast.around(100 - factor * modelled, variance, root), factor


def _widening(measured: np.ndarray, modelled: np.ndarray, covariance: np.ndarray) -> float:
    """How much more than NREL's these sites scatter round the scaled model; at least 1."""
    whiten = np.linalg.inv(np.linalg.cholesky(covariance))
    measured, modelled = whiten @ measured, whiten @ modelled
    explained = (measured @ modelled) ** 2 / (modelled @ modelled)  # by a line through the origin
    misfit = measured @ measured - explained
    freedom = len(measured) - 1
    return max((_REFERENCE_WEIGHT + misfit) / (_REFERENCE_WEIGHT + freedom), 1)
