"""What estimates start from: the measured sites, the settings, and a model fitted to them."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import column, find_column, labels
from ..core.errors import SoilingError, check_choice, check_positive, counted
from ..core.feedback import Feedback
from ..core.numbers import numbers
from ..core.units import read_soiling
from ..sites import Sites, measured_sites
from ..variogram.analysis import Variogram, analyse, check_fittable, fit_model, saved_model
from ..variogram.diagnosis import NO_STRUCTURE, lacks_structure, site_cautions
from ..variogram.models import Z95, Model
from ..variogram.reml import check_drift, fit_reml, site_groups, trend_terms
from . import METHODS, RADIUS_KM
from .averages import Average, Nearest
from .kriging import Kriging, LocalKriging

ALL_SITES_UP_TO = 1000  # beyond this, kriging uses each place's nearest
NEIGHBOURS = 32
_ENOUGH_UNCENSORED = 10


@dataclass(frozen=True)
class Settings:
    """The choices that all estimates share. The names are those of the algorithms' parameters."""

    field: str = "ratio_pct"
    units: str = "auto"
    id_field: str | None = None
    variogram: Variogram | str | Path | None = None
    model: str = "exponential"
    fit: str = "reml"
    predictors: Sequence[str] | None = None
    similar: Sequence[str] | None = None
    radius_km: float = RADIUS_KM
    neighbours: int | None = None
    lower_field: str | None = None
    upper_field: str | None = None


DEFAULTS = Settings()


def study_sites(layer: gpd.GeoDataFrame, settings: Settings, feedback: Feedback) -> Sites:
    """The usable sites, with their predictors and measurement errors."""
    sites = measured_sites(layer, settings.field, settings.units, settings.id_field, feedback)
    if settings.lower_field or settings.upper_field:
        sites = replace(sites, error_variance=_error_variance(layer, settings, sites, feedback))
    if settings.field in (settings.predictors or ()):
        raise SoilingError(f"'{settings.field}' cannot predict itself. Remove it from PREDICTORS.")
    return with_drift(
        sites, predictor_values(layer, settings, "measured sites")[sites.rows], feedback
    )


def with_drift(sites: Sites, drift: np.ndarray, feedback: Feedback) -> Sites:
    """The sites with these predictors, less those that lack one."""
    complete = np.isfinite(drift).all(axis=1)
    if not complete.any():
        raise SoilingError(
            "No measured site has every predictor. Remove a predictor, or fill it in."
        )
    if count := int((~complete).sum()):
        feedback.warn(f"Left out {counted(count, 'measured site')} with a missing predictor.")
    return replace(sites, drift=drift).take(complete)


def predictor_values(layer: pd.DataFrame, settings: Settings, what: str) -> np.ndarray:
    """A column per predictor."""
    names = _fields_of(layer, settings.predictors, what)
    return np.column_stack([np.empty((len(layer), 0)), *(numbers(layer, name) for name in names)])


def kinds(layer: pd.DataFrame, settings: Settings, what: str) -> np.ndarray:
    """Each row's values of the ``similar`` fields, as one text; None if one is missing."""
    columns = [labels(column(layer, name)) for name in _fields_of(layer, settings.similar, what)]
    joined = (None if None in row else "\t".join(row).casefold() for row in zip(*columns))
    return np.array(list(joined) if columns else [""] * len(layer), dtype=object)


def method_for(method: str, sites: Sites, feedback: Feedback) -> str:
    """Predictors are never ignored: they turn ordinary kriging into kriging with drift."""
    has_predictors = sites.drift.shape[1] > 0
    if check_choice("METHOD", method, METHODS) == "kriging" and has_predictors:
        feedback.info("There are predictors, so the method is kriging with drift.")
        return "drift"
    if has_predictors != (method == "drift"):
        raise SoilingError(
            "Predictors go with METHOD=drift, and only with it. Change one of the two."
        )
    return method


def study_model(sites: Sites, settings: Settings, feedback: Feedback) -> Model:
    """The saved model; or one fitted to the sites, or to what their predictors leave."""
    if settings.variogram is not None:
        if sites.drift.shape[1]:
            feedback.info("The saved variogram is taken as that of what the predictors leave.")
        return saved_model(settings.variogram, sites, feedback)
    model = fitted_model(sites, settings, feedback)
    feedback.info(f"Fitted ({settings.fit}) to {len(sites):,} sites: {model}.")
    for warning in site_cautions(sites) + [NO_STRUCTURE] * lacks_structure(sites):
        feedback.warn(warning)
    return model


def fitted_model(
    sites: Sites, settings: Settings, feedback: Feedback, start: Model | None = None
) -> Model:
    """Fit a model. ``start`` is one fitted to nearly the same sites, which makes REML quicker."""
    check_fittable(sites)
    check_drift(sites)
    if settings.fit != "reml":
        terms = trend_terms(sites.drift, sites.drift)
        residuals = sites.values - terms @ np.linalg.lstsq(terms, sites.values, rcond=None)[0]
        options = {"model": settings.model, "fit": settings.fit, "feedback": feedback.muted()}
        model = analyse(replace(sites, values=residuals), **options).model  # type: ignore[arg-type]
    elif start:
        model = fit_reml(start.name, sites, start, feedback).model
    else:
        model = fit_model(sites, None, settings.model, "reml", feedback)
    return _widened_for_censoring(model, sites, feedback)


def _widened_for_censoring(model: Model, sites: Sites, feedback: Feedback) -> Model:
    """Scale a model until its leave-one-out errors are honest at the uncensored sites.

    Censored sites share one made-up value, so they agree far better than real plants do, and
    shrink the fitted variances. Scaling leaves the estimates as they are.
    """
    if not sites.censored.any() or (~sites.censored).sum() < _ENOUGH_UNCENSORED:
        return model
    ratios = []
    for part in (sites.take(rows) for rows in site_groups(sites)):
        with suppress(SoilingError):  # a predictor may be constant within a group
            rows = np.flatnonzero(~part.censored)
            held = Kriging(part, model).held_out(list(rows[:, None]), feedback.muted())
            ratios += [
                (part.values[row] - mean[0]) ** 2 / v[0] for row, (mean, v) in zip(rows, held)
            ]
    factor = float(np.fmax(pd.Series(ratios, dtype=float).mean(), 1))
    feedback.info(
        f"{counted(int(sites.censored.sum()), 'censored site')}: variances scaled by {factor:.2f}."
    )
    return replace(model, nugget=model.nugget * factor, sill=model.sill * factor)


def estimator(method: str, sites: Sites, model: Model, settings: Settings) -> Any:
    """An object whose ``predict(lonlat, drift, feedback)`` gives estimates and error variances."""
    if method == "nearest":
        return Nearest(sites, model)
    if method not in ("kriging", "drift"):
        return Average(sites, model, method, check_positive("RADIUS_KM", settings.radius_km))
    count = neighbour_count(len(sites), settings)
    return Kriging(sites, model) if count == len(sites) else LocalKriging(sites, model, count)


def neighbour_count(sites: int, settings: Settings) -> int:
    """How many sites kriging uses for one place."""
    return min(settings.neighbours or (sites if sites <= ALL_SITES_UP_TO else NEIGHBOURS), sites)


def _fields_of(layer: pd.DataFrame, names: Sequence[str] | None, what: str) -> Sequence[str]:
    for name in names or ():
        if find_column(layer, name) is None:
            raise SoilingError(
                f"The {what} have no field '{name}'. Add it to them, as to the other sites."
            )
    return names or ()


def _error_variance(
    layer: pd.DataFrame, settings: Settings, sites: Sites, feedback: Feedback
) -> np.ndarray:
    """From each site's 95% interval. A bound such as ``>0.99`` reaches up to a ratio of 1."""
    if not (settings.lower_field and settings.upper_field):
        raise SoilingError(
            "Measurement errors need both LOWER_FIELD and UPPER_FIELD. Set the other."
        )
    lower, upper = (
        read_soiling(column(layer, name), settings.units, feedback)
        for name in (settings.lower_field, settings.upper_field)
    )
    top = np.where(upper.censored | lower.censored, 100, np.fmax(lower.ratio_pct, upper.ratio_pct))
    variance = ((top - np.minimum(lower.ratio_pct, upper.ratio_pct))[sites.rows] / (2 * Z95)) ** 2
    if count := int(np.isnan(variance).sum()):
        feedback.warn(f"{counted(count, 'site')} with no interval, given the others' mean error.")
    return np.where(
        np.isnan(variance), np.nanmean(variance) if count < len(variance) else 0, variance
    )
