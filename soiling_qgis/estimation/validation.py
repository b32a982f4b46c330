"""Cross-validation: hide sites, estimate them from the rest, and see whether the intervals hold."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from ..core.errors import SoilingError, counted
from ..core.feedback import LOGGED, Feedback
from ..core.options import SEED
from ..geodesy.ellipsoid import cartesian_km, geodesic_km
from ..sites import Sites
from ..variogram.ensemble import Ensemble
from ..variogram.forecast import Forecast
from ..variogram.models import Z95, preset_model
from ..variogram.transform import Transform
from . import study
from .folds import Fold, folds_of
from .methods import EnsembleKriging, neighbour_count, ready_method
from .options import METHODS
from .study import DEFAULTS, Settings

PAPER_RULE = "linear2023"
_Z68 = 0.994458
_BANDS_KM = (0, 5, 10, 25, 50, 100, np.inf)
_FOR_SCORES = ["site", "inside68", "crps", "z"]  # columns of the residuals that are no output


class NothingToTest(SoilingError):
    """No site can be estimated once its surroundings are hidden."""


@dataclass(frozen=True)
class Validation:
    """``residuals`` has a row per tested site and method."""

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
        rows = (
            {
                "method": name,
                "from_km": float(_BANDS_KM[at]),
                "to_km": float(_BANDS_KM[at + 1]),
                **scores_of(part),
            }
            for name, rows in self.residuals.assign(band=band).groupby("method", sort=False)
            for at, part in rows.groupby("band")
        )
        return pd.DataFrame(rows).replace(np.inf, np.nan).drop(columns=["r2", "crps"])

    @property
    def best(self) -> str:
        """The method of lowest CRPS, which rewards a close estimate and an honest error."""
        return self.scores().set_index("method").crps.drop(PAPER_RULE, errors="ignore").idxmin()

    def as_layer(self, layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """The residuals at their sites."""
        shapes = self.sites.points(layer)[self.residuals.site]
        return gpd.GeoDataFrame(
            self.residuals.drop(columns=_FOR_SCORES), geometry=shapes, crs=layer.crs
        )


def cross_validate(
    measured: gpd.GeoDataFrame,
    settings: Settings = DEFAULTS,
    *,
    methods: tuple[str, ...] = METHODS,
    scheme: str = "loo",
    distance_km: float = 25,
    refit: bool = False,
    seed: int = SEED.default,
    feedback: Feedback = LOGGED,
    **options: Any,
) -> Validation:
    """Estimate each measured site from the others, by every method.

    Parameters
    ----------
    measured, settings, options
        As in ``estimate``.
    methods
        Those to test. ``drift`` is left out unless there are ``predictors``.
    scheme, distance_km
        ``loo`` hides one site at a time, which flatters where sites cluster. ``buffer`` also hides
        all within ``distance_km`` of it, and ``blocks`` a whole square of that side.
    refit
        Whether the variogram too is fitted without the hidden sites. That is much slower.
    seed
        Chooses the folds that are tested, if there are over 2,000.

    Returns
    -------
    An object with ``scores()``, a row per method; ``by_distance()``; and ``residuals``.

    Examples
    --------
    >>> from soiling_qgis import nrel_sites
    >>> found = cross_validate(nrel_sites("CA"), methods=("nearest",), scheme="buffer")
    >>> found.scores().rmse_pct.round(2).tolist()
    [2.08, 2.08]
    """
    settings = replace(settings, **options)
    sites = study.study_sites(measured, settings, feedback)
    kinds = study.kinds(measured, settings, "measured sites")[sites.rows]
    return validate(sites, settings, methods, kinds, scheme, distance_km, refit, seed, feedback)


def validate(
    sites: Sites,
    settings: Settings,
    methods: tuple[str, ...],
    site_kinds: np.ndarray | str = "",
    scheme: str = "loo",
    distance_km: float = 25,
    refit: bool = False,
    seed: int = SEED.default,
    feedback: Feedback = LOGGED,
) -> Validation:
    """``cross_validate``, for sites that are already read."""
    if refit and settings.variogram is not None:
        raise SoilingError("REFIT fits a variogram in each fold. Turn it off, or drop VARIOGRAM.")
    methods = tuple(name for name in methods if name != "drift" or sites.drift.shape[1])
    models = {"kriging": settings.ensemble(sites.without_drift(), feedback.part(0, 0.05))}
    if "drift" in methods:
        models["drift"] = settings.ensemble(sites, feedback.part(0.05, 0.1))
    kinds = pd.Series(site_kinds, range(len(sites)), dtype=object)
    folds = folds_of(sites, kinds, scheme, distance_km, seed, feedback)
    trial = Trial(sites, kinds, models, settings, refit)
    residuals = trial.run(methods, folds, feedback.part(0.1, 1))
    if residuals.empty:
        raise NothingToTest(
            "Too few sites remain to estimate from. Add sites, or lower DISTANCE_KM."
        )
    if lost := sum(len(fold.tested) for fold in folds) - residuals.groupby("method").size().min():
        feedback.warn(f"{counted(lost, 'site')} could not be estimated from the sites that remain.")
    description = _description(scheme, distance_km, refit, settings)
    feedback.info(description)
    return Validation(residuals, sites, models, description)


@dataclass(frozen=True)
class Trial:
    """Sites and their models, to be tested with any folds.

    ``kinds`` holds a text per site: only sites of its own kind may estimate a site.
    """

    sites: Sites
    kinds: pd.Series
    models: dict[str, Ensemble]
    settings: Settings
    refit: bool = False

    def run(self, methods: tuple[str, ...], folds: list[Fold], feedback: Feedback) -> pd.DataFrame:
        """A row per method and site that it could estimate."""
        count = len(self.sites)
        found = {method: np.full((3, count), np.nan) for method in methods}
        at_once = [method for method in methods if self._in_closed_form(method)]
        for method in at_once:
            found[method][:] = _parts(self._all_folds(method, folds, feedback.muted()))
        nearest, kinds = np.full((count, 2), np.nan), pd.factorize(self.kinds)[0]
        xyz = cartesian_km(self.sites.lonlat)
        for fold in feedback.each(folds):
            shown = np.ones(count, bool)
            shown[fold.hidden] = False
            kind = kinds[fold.tested[0]]
            if kind < 0 or not (usable := shown & (kinds == kind)).any():
                continue
            chords = np.where(usable, cdist(xyz[fold.tested], xyz), np.inf)
            nearest[fold.tested] = self.sites.lonlat[chords.argmin(axis=1)]
            fitted: dict[str, Ensemble] = {} if self.refit else self.models
            for method in (method for method in methods if method not in at_once):
                with suppress(SoilingError):  # too few sites remain; the caller counts these
                    forecast = self._one_fold(method, fold, shown, usable, fitted, feedback.muted())
                    found[method][:, fold.tested] = _parts(forecast)
        nearest_km = geodesic_km(self.sites.lonlat, nearest)
        forecasts = {
            method: Forecast(centre, variance, self._model_for(method).transform, estimate)
            for method, (centre, variance, estimate) in found.items()
        }
        if "nearest" in forecasts and self.sites.is_soiling:
            forecasts[PAPER_RULE] = _paper_rule(forecasts["nearest"].estimate, nearest_km)
        tables = (self._residuals(*item, nearest_km) for item in forecasts.items())
        return pd.concat(tables, ignore_index=True).dropna(subset=["error_pct", "nearest_km"])

    def _sites_for(self, method: str) -> Sites:
        return self.sites if method == "drift" else self.sites.without_drift()

    def _model_for(self, method: str) -> Ensemble:
        return self.models["drift" if method == "drift" else "kriging"]

    def _in_closed_form(self, method: str) -> bool:
        uses_all = neighbour_count(len(self.sites), self.settings) == len(self.sites)
        return method in self.models and uses_all and not (self.refit or self.settings.similar)

    def _all_folds(self, method: str, folds: list[Fold], feedback: Feedback) -> Forecast:
        sites = self._sites_for(method)
        kriging = EnsembleKriging(sites, self.models[method], len(sites), feedback)
        return kriging.held_out(list(folds), feedback)

    def _one_fold(
        self,
        method: str,
        fold: Fold,
        shown: np.ndarray,
        usable: np.ndarray,
        fitted: dict[str, Ensemble],
        feedback: Feedback,
    ) -> Forecast:
        sites, name = self._sites_for(method), "drift" if method == "drift" else "kriging"
        if name not in fitted:
            start = self.models[name].likeliest
            fitted[name] = self.settings.fitted(sites.take(shown), feedback, start)
        ready = ready_method(method, sites.take(usable), fitted[name], self.settings, feedback)
        return ready.forecast(sites.lonlat[fold.tested], sites.drift[fold.tested], feedback)

    def _residuals(self, method: str, forecast: Forecast, km: np.ndarray) -> pd.DataFrame:
        measured, stated = self.sites.values, forecast.columns()
        off_centre = forecast.centre - forecast.transform.forward(measured)
        columns = {
            "site": range(len(measured)),
            "site_id": self.sites.ids,
            "method": method,
            "measured_pct": measured,
            "estimate_pct": forecast.estimate,
            "error_pct": forecast.estimate - measured,
            "rmse_pct": forecast.rmse,
            "inside95": forecast.holds(measured, Z95),
            "nearest_km": km,
            "low_pct": stated["low_pct"],
            "high_pct": stated["high_pct"],
            "inside68": forecast.holds(measured, _Z68),
            "crps": forecast.crps(measured),
            "z": off_centre / np.sqrt(np.maximum(forecast.variance, 1e-18)),
        }
        return pd.DataFrame(columns)


def _parts(forecast: Forecast) -> np.ndarray:
    return np.array([forecast.centre, forecast.variance, forecast.estimate])


def _paper_rule(borrowed: np.ndarray, km: np.ndarray) -> Forecast:
    """The nearest site's ratio, with the paper's figure read as a 95% half-width."""
    spread = preset_model(PAPER_RULE).semivariance(km) / Z95
    return Forecast(borrowed, spread**2, Transform("none", is_soiling=True))


def scores_of(rows: pd.DataFrame) -> dict[str, float]:
    """The scores of some rows of residuals."""
    error = rows.error_pct.to_numpy()
    return {
        "n": len(rows),
        "rmse_pct": np.sqrt(np.mean(error**2)),
        "mae_pct": np.abs(error).mean(),
        "bias_pct": error.mean(),
        "r2": 1 - np.mean(error**2) / (rows.measured_pct.var(ddof=0) or np.nan),
        "coverage68": rows.inside68.mean(),
        "coverage95": rows.inside95.mean(),
        "crps": rows.crps.mean(),
    }


def _description(scheme: str, km: float, refit: bool, settings: Settings) -> str:
    hidden = {
        "loo": "one at a time",
        "buffer": f"one at a time, with all others within {km:g} km",
        "blocks": f"in squares of {km:g} km",
    }
    model = (
        "refitted in each fold"
        if refit
        else "fitted once to all sites and not refitted per fold, which flatters a little"
    )
    model = "read from a file and not refitted" if settings.variogram is not None else model
    return f"Sites were hidden {hidden[scheme]}. The variogram was {model}."
