"""What estimates start from: the measured sites and the settings."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import column, find_column, labels
from ..core.errors import SoilingError, counted
from ..core.feedback import Feedback
from ..core.messages import Message, Remedy
from ..core.numbers import numbers
from ..core.options import FIELD, UNITS
from ..sites.measured import Sites, measured_sites
from ..variogram.choice import ModelChoice
from ..variogram.ensemble import Ensemble
from ..variogram.measurement_errors import with_errors
from ..variogram.options import FIT, MODEL, TRANSFORM
from ..variogram.result import Variogram
from . import options


@dataclass(frozen=True)
class EstimationSettings:
    """The choices that all estimates share. ``estimate`` describes each of them."""

    variogram: Variogram | str | Path | None = None
    model: str = MODEL.default
    fit: str = FIT.default
    transform: str = TRANSFORM.default
    field: str = FIELD.default
    units: str = UNITS.default
    id_field: str | None = None
    predictors: Sequence[str] | None = None
    similar: Sequence[str] | None = None
    radius_km: float = options.RADIUS_KM.default
    neighbours: int | None = options.NEIGHBOURS.default
    lower_field: str | None = None
    upper_field: str | None = None

    @property
    def model_choice(self) -> ModelChoice:
        return ModelChoice(
            variogram=self.variogram, model=self.model, fit=self.fit, transform=self.transform
        )

    def saved(self) -> Variogram | None:
        """The variogram that was given, read from its file if need be."""
        return self.model_choice.saved()

    def ensemble(self, sites: Sites, feedback: Feedback) -> Ensemble:
        """The saved model, or one fitted to these sites."""
        return self.model_choice.ensemble(sites, feedback)

    def neighbour_count(self, site_count: int) -> int:
        """How many of so many sites kriging uses for one place."""
        if not self.neighbours:
            is_few = site_count <= options.ALL_SITES_UP_TO
            return site_count if is_few else options.USUAL_NEIGHBOURS
        # The maximum spares a dialog's user a very slow run. A script may ask for more.
        replace(options.NEIGHBOURS, maximum=math.inf).check(self.neighbours)
        return min(int(self.neighbours), site_count)


DEFAULTS = EstimationSettings()


def as_names(names: str | Iterable[str] | None) -> tuple[str, ...] | None:
    """Some names, where a single text counts as one name."""
    if names is None:
        return None
    return (names,) if isinstance(names, str) else tuple(names)


def study_sites(layer: gpd.GeoDataFrame, settings: EstimationSettings, feedback: Feedback) -> Sites:
    """The usable sites, with their predictors and measurement errors."""
    sites = measured_sites(
        layer,
        settings.field,
        settings.units,
        settings.id_field,
        feedback,
        keep_unnamed_repeats=settings.model_choice.is_one_saved_curve,
    )
    sites = with_errors(
        sites,
        layer,
        feedback,
        lower_field=settings.lower_field,
        upper_field=settings.upper_field,
        units=settings.units,
    )
    predictors = predictor_values(layer, settings, "measured sites")
    return with_drift(sites, predictors[sites.rows], feedback)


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


def predictor_values(layer: pd.DataFrame, settings: EstimationSettings, what: str) -> np.ndarray:
    """A column per predictor."""
    if settings.field in (settings.predictors or ()):
        raise SoilingError(
            f"'{settings.field}' cannot predict itself." + Remedy("Remove it from {PREDICTORS}.")
        )
    names = _fields_of(layer, settings.predictors, what)
    no_columns = np.empty((len(layer), 0))
    return np.column_stack([no_columns, *(numbers(layer, name) for name in names)])


def kinds(layer: pd.DataFrame, settings: EstimationSettings, what: str) -> np.ndarray:
    """Each row's values of the ``similar`` fields, as one text; None if one is missing."""
    names = _fields_of(layer, settings.similar, what)
    if not names:
        return np.full(len(layer), "", dtype=object)
    columns = [labels(column(layer, name)) for name in names]
    joined = (None if None in row else "\t".join(row).casefold() for row in zip(*columns))
    return np.array(list(joined), dtype=object)


def method_for(method: str, sites: Sites, feedback: Feedback) -> str:
    """Predictors are never ignored: they turn ordinary kriging into kriging with drift."""
    has_predictors = sites.drift.shape[1] > 0
    if options.METHOD.check(method) == "kriging" and has_predictors:
        feedback.info("There are predictors, so the method is kriging with drift.")
        return "drift"
    if has_predictors != (method == "drift"):
        raise SoilingError(
            Message("Predictors go with {METHOD}=drift, and only with it. Change one of the two.")
        )
    return method


def _fields_of(layer: pd.DataFrame, names: Sequence[str] | None, what: str) -> Sequence[str]:
    for name in names or ():
        if find_column(layer, name) is None:
            raise SoilingError(
                f"The {what} have no field '{name}'. Add it to them, as to the other sites."
            )
    return names or ()
