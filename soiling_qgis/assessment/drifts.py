"""Which predictors an assessment kriges with, best first.

A drift names one source for each predictor, so measured sites and candidates never mix sources.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..core.errors import SoilingError
from ..geodesy.ellipsoid import cartesian_km
from ..geodesy.neighbours import Neighbours
from ..sites import Sites
from ..variogram.reml import check_drift
from .conditions import DRYNESS, PM_COLUMNS, Conditions, model_column

FEWEST_SITES = {1: 6, 2: 10}  # by the number of predictors
# A drift serves a candidate only if this share of its nearest measured sites have the predictors.
_NEAREST = 10
_KEPT_SHARE = 0.8


@dataclass(frozen=True)
class Drift:
    """Predictors, as columns of the conditions; none for ordinary kriging."""

    label: str
    columns: tuple[str, ...] = ()
    source: str | None = None  # of its PM2.5

    @property
    def uses_model(self) -> bool:
        """Whether the physical model's loss is among the predictors."""
        return self.source is not None and model_column(self.source) in self.columns

    def values(self, table: pd.DataFrame) -> np.ndarray:
        return table[list(self.columns)].to_numpy(float)

    def sites(self, every: Sites, measured: pd.DataFrame) -> Sites:
        """The measured sites that have all the predictors."""
        values = self.values(measured)
        return replace(every, drift=values).take(np.isfinite(values).all(axis=1))

    def is_estimable(self, every: Sites, measured: pd.DataFrame) -> bool:
        """Whether enough sites have the predictors, and differ in them."""
        sites = self.sites(every, measured)
        if len(sites) < FEWEST_SITES[len(self.columns)] or np.ptp(sites.values) == 0:
            return False
        is_kept = np.isin(every.rows, sites.rows)
        if self.uses_model and measured[DRYNESS][is_kept].nunique() < 2:
            return False  # with one record, the model only repeats the PM2.5
        try:
            check_drift(sites)
        except SoilingError:
            return False
        return True

    def serves(self, every: Sites, conditions: Conditions, lonlat: np.ndarray) -> np.ndarray:
        """Whether each candidate has the predictors, and its nearest measured sites too."""
        has_them = np.isfinite(self.values(conditions.candidates)).all(axis=1)
        kept = np.isfinite(self.values(conditions.measured)).all(axis=1)
        ranks = np.arange(1, min(_NEAREST, len(every)) + 1)
        _, nearest = Neighbours(every.lonlat).tree.query(cartesian_km(lonlat), ranks)
        keeps_the_nearest = kept[nearest[:, 0]]
        keeps_most = kept[nearest].mean(axis=1) >= _KEPT_SHARE
        return has_them & keeps_the_nearest & keeps_most

    def is_far_out(self, conditions: Conditions) -> np.ndarray:
        """Whether a candidate's predictor lies outside the measured range by over its width.

        A fitted slope is not to be trusted so far out.
        """
        measured = self.values(conditions.measured)
        low, high = np.nanmin(measured, axis=0), np.nanmax(measured, axis=0)
        width = high - low
        values = self.values(conditions.candidates)
        is_outside = (values < low - width) | (values > high + width)
        return is_outside.any(axis=1)


NO_DRIFT = Drift("")


def model_drift(source: str) -> Drift:
    """The physical model's loss alone, from one source of PM2.5."""
    return Drift(f"the model with PM2.5 from the {source}", (model_column(source),), source)


def proportional_drifts(conditions: Conditions) -> Iterator[Drift]:
    """Each single quantity that the loss should be proportional to."""
    has_rain = DRYNESS in conditions.candidates
    for source in conditions.sources if has_rain else ():
        yield model_drift(source)
    for source in conditions.sources:
        if source != "typed value":
            yield Drift(f"PM2.5 from the {source}", (PM_COLUMNS[source],), source)
    if has_rain:
        yield Drift("the days since rain", (DRYNESS,))
    if "pm10_best" in conditions.candidates:
        yield Drift("PM10 from the monitors", ("pm10_best",))


def kriging_drifts(conditions: Conditions) -> Iterator[Drift]:
    """The model and PM2.5 together, and failing that, any one quantity."""
    for source in conditions.sources if DRYNESS in conditions.candidates else ():
        columns = model_column(source), PM_COLUMNS[source]
        yield Drift(f"the model and PM2.5 from the {source}", columns, source)
    yield from proportional_drifts(conditions)
