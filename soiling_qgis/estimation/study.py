"""What estimates start from: the measured sites and the settings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import column, find_column, labels
from ..core.errors import SoilingError, counted
from ..core.feedback import Feedback
from ..core.numbers import numbers
from ..core.options import FIELD, UNITS
from ..measurement_errors import with_errors
from ..sites import Sites, measured_sites
from ..variogram.choice import ModelChoice
from . import options


@dataclass(frozen=True)
class Settings(ModelChoice):
    """The choices that all estimates share. The names are those of the algorithms' parameters."""

    field: str = FIELD.default
    units: str = UNITS.default
    id_field: str | None = None
    predictors: Sequence[str] | None = None
    similar: Sequence[str] | None = None
    radius_km: float = options.RADIUS_KM.default
    neighbours: int | None = None
    lower_field: str | None = None
    upper_field: str | None = None


DEFAULTS = Settings()


def study_sites(layer: gpd.GeoDataFrame, settings: Settings, feedback: Feedback) -> Sites:
    """The usable sites, with their predictors and measurement errors."""
    sites = measured_sites(
        layer,
        settings.field,
        settings.units,
        settings.id_field,
        feedback,
        keep_unnamed_repeats=settings.is_one_saved_curve,
    )
    interval = settings.lower_field, settings.upper_field
    sites = with_errors(sites, layer, feedback, *interval, settings.units)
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
    if settings.field in (settings.predictors or ()):
        raise SoilingError(f"'{settings.field}' cannot predict itself. Remove it from PREDICTORS.")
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
    if options.METHOD.check(method) == "kriging" and has_predictors:
        feedback.info("There are predictors, so the method is kriging with drift.")
        return "drift"
    if has_predictors != (method == "drift"):
        raise SoilingError(
            "Predictors go with METHOD=drift, and only with it. Change one of the two."
        )
    return method


def _fields_of(layer: pd.DataFrame, names: Sequence[str] | None, what: str) -> Sequence[str]:
    for name in names or ():
        if find_column(layer, name) is None:
            raise SoilingError(
                f"The {what} have no field '{name}'. Add it to them, as to the other sites."
            )
    return names or ()
