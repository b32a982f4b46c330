"""Cross-validation: hide sites, estimate them from the rest, and see whether the intervals hold."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.errors import SoilingError, counted
from ..core.feedback import LOGGED, Feedback
from ..core.messages import Message, Remedy
from ..core.options import SEED
from ..sites.measured import Sites
from ..variogram.ensemble import Ensemble
from . import options
from .folds import folds_of
from .study import EstimationSettings
from .trial import PAPER_RULE, HeldOut, Trial, scores_of

_BANDS_KM = (0, 5, 10, 25, 50, 100, np.inf)
_FOR_SCORES = ["site", "inside68", "crps", "z"]  # columns of the residuals that are no output


class NothingToTest(SoilingError):
    """No site can be estimated once its surroundings are hidden."""


@dataclass(frozen=True)
class Validation:
    """The result of ``cross_validate``, which describes the fields of its tables."""

    residuals: pd.DataFrame
    sites: Sites
    models: dict[str, Ensemble]  # for "kriging", which the simpler methods share, and for "drift"
    description: str

    def scores(self) -> pd.DataFrame:
        """A row per method."""
        return pd.DataFrame(
            {"method": name, **scores_of(rows)}
            for name, rows in self.residuals.groupby("method", sort=False)
        )

    def by_distance(self) -> pd.DataFrame:
        """The scores by the distance to the nearest site that an estimate could use."""
        band = np.digitize(self.residuals.nearest_km, _BANDS_KM) - 1
        rows = []
        for method, own in self.residuals.assign(band=band).groupby("method", sort=False):
            for number, part in own.groupby("band"):
                from_km, to_km = map(float, _BANDS_KM[number : number + 2])
                rows.append(
                    {"method": method, "from_km": from_km, "to_km": to_km, **scores_of(part)}
                )
        return pd.DataFrame(rows).replace(np.inf, np.nan).drop(columns=["r2", "crps"])

    @property
    def best(self) -> str:
        """The method of lowest CRPS, which rewards a close estimate and an honest error."""
        crps = self.scores().set_index("method").crps
        return crps.drop(PAPER_RULE, errors="ignore").idxmin()

    def as_layer(self, layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """The residuals at their sites."""
        shapes = self.sites.points(layer)[self.residuals.site]
        return gpd.GeoDataFrame(
            self.residuals.drop(columns=_FOR_SCORES), geometry=shapes, crs=layer.crs
        )


def validate(
    sites: Sites,
    settings: EstimationSettings,
    methods: Sequence[str],
    *,
    site_kinds: np.ndarray | str = "",
    scheme: str = options.SCHEME.default,
    distance_km: float = options.DISTANCE_KM.default,
    refit: bool = options.REFIT.default,
    seed: int = SEED.default,
    best: HeldOut | None = None,
    feedback: Feedback = LOGGED,
) -> Validation:
    """``cross_validate``, for sites that are already read. ``site_kinds`` has a text for each."""
    if refit and settings.variogram is not None:
        raise SoilingError(
            Message("{REFIT} fits a variogram in each fold.")
            + Remedy("Turn it off, or drop {VARIOGRAM}.")
        )
    methods = [options.METHOD.check(method) for method in methods]
    if not sites.drift.shape[1]:
        methods = [method for method in methods if method != "drift"]
    if not methods:
        raise SoilingError(
            "There is no method to test." + Remedy("Name one, or give 'drift' its {PREDICTORS}.")
        )
    models = {"kriging": settings.ensemble(sites.without_drift(), feedback.part(0, 0.05))}
    if "drift" in methods:
        models["drift"] = settings.ensemble(sites, feedback.part(0.05, 0.1))

    kinds, _ = pd.factorize(pd.Series(site_kinds, range(len(sites)), dtype=object))
    folds = folds_of(sites, kinds, scheme=scheme, km=distance_km, seed=seed, feedback=feedback)
    trial = Trial(sites, kinds, models, settings, refit=refit, best=best)
    residuals = trial.run(methods, folds, feedback.part(0.1, 1))
    if residuals.empty:
        raise NothingToTest(
            "Too few sites remain to estimate from." + Remedy("Add sites, or lower {DISTANCE_KM}.")
        )
    tested = sum(len(fold.tested) for fold in folds)
    estimated = residuals.method.value_counts().reindex(methods, fill_value=0)
    if lost := tested - estimated.min():
        feedback.warn(f"{counted(lost, 'site')} could not be estimated from the sites that remain.")
    description = _description(scheme, distance_km, refit, settings)
    feedback.info(description)
    return Validation(residuals, sites, models, description)


def _description(scheme: str, km: float, refit: bool, settings: EstimationSettings) -> str:
    hidden = {
        "loo": "one at a time",
        "buffer": f"one at a time, with all others within {km:g} km",
        "blocks": f"in squares of {km:g} km",
    }
    if settings.variogram is not None:
        model = "read from a file and not refitted"
    elif refit:
        model = "refitted in each fold"
    else:
        model = "fitted once to all sites and not refitted per fold, which flatters a little"
    return f"Sites were hidden {hidden[scheme]}. The variogram was {model}."
