"""Cross-validation: hide sites, estimate them from the rest, and see whether the intervals hold."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from scipy.special import ndtr

from ..core import SEED
from ..core.errors import SoilingError, check_choice, check_positive, counted
from ..core.feedback import LOGGED, Feedback
from ..geodesy.ellipsoid import RADIUS_KM, cartesian_km, geodesic_km
from ..geodesy.neighbours import Neighbours
from ..sites import Sites
from ..variogram.models import Z95, Model, preset_model
from . import METHODS, SCHEMES, study
from .estimates import intervals
from .kriging import Kriging
from .study import DEFAULTS, Settings

PAPER_RULE = "linear2023"
MOST_FOLDS = 2000  # beyond this, a seeded sample
_Z68 = 0.994458
_BANDS_KM = (0, 5, 10, 25, 50, 100, np.inf)


class Fold(NamedTuple):
    tested: np.ndarray
    hidden: np.ndarray  # the tested sites and those that would give them away, in order


@dataclass(frozen=True)
class Validation:
    """``residuals`` has a row per tested site and method."""

    residuals: pd.DataFrame
    sites: Sites
    models: dict[str, Model]  # for "kriging", which the simpler methods share, and for "drift"
    description: str

    def scores(self) -> pd.DataFrame:
        """A row per method."""
        return pd.DataFrame(
            {"method": name, **_scores(rows)}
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
                **_scores(part),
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
        return gpd.GeoDataFrame(self.residuals.drop(columns="site"), geometry=shapes, crs=layer.crs)


def cross_validate(
    layer: gpd.GeoDataFrame,
    settings: Settings = DEFAULTS,
    *,
    methods: tuple[str, ...] = METHODS,
    scheme: str = "loo",
    distance_km: float = 25,
    refit: bool = False,
    seed: int = SEED,
    feedback: Feedback = LOGGED,
) -> Validation:
    """Estimate each site from the others, by every method.

    ``loo`` hides one site at a time, which flatters where sites cluster. ``buffer`` also hides
    all within ``distance_km`` of it, and ``blocks`` a whole square of that side. With ``refit``,
    the variogram too is fitted without the hidden sites.
    """
    if refit and settings.variogram is not None:
        raise SoilingError("REFIT fits a variogram in each fold. Turn it off, or drop VARIOGRAM.")
    sites = study.study_sites(layer, settings, feedback)
    methods = tuple(name for name in methods if name != "drift" or settings.predictors)
    models = {"kriging": study.study_model(sites.without_drift(), settings, feedback.part(0, 0.05))}
    if "drift" in methods:
        models["drift"] = study.study_model(sites, settings, feedback.part(0.05, 0.1))
    kinds = pd.Series(study.kinds(layer, settings, "measured sites")[sites.rows], dtype=object)
    folds = _folds(
        sites, kinds, check_choice("SCHEME", scheme, SCHEMES), distance_km, seed, feedback
    )
    trial = _Trial(sites, kinds, models, settings, refit)
    residuals = trial.run(methods, folds, feedback.part(0.1, 1))
    if residuals.empty:
        raise SoilingError(
            "Too few sites remain to estimate from. Add sites, or lower DISTANCE_KM."
        )
    if lost := sum(len(fold.tested) for fold in folds) - residuals.groupby("method").size().min():
        feedback.warn(f"{counted(lost, 'site')} could not be estimated from the sites that remain.")
    description = _description(scheme, distance_km, refit, settings)
    feedback.info(description)
    return Validation(residuals, sites, models, description)


def _folds(
    sites: Sites, kinds: pd.Series, scheme: str, km: float, seed: int, feedback: Feedback
) -> list[Fold]:
    tested = np.lexsort([sites.values, *sites.lonlat.round(7).T])[:, None]
    if scheme == "blocks":
        step = np.degrees(check_positive("DISTANCE_KM", km) / RADIUS_KM)
        lon, lat = sites.lonlat.round(7).T
        row = lat // step
        column = lon * np.cos(np.radians(np.clip((row + 0.5) * step, -90, 90))) // step
        blocks = pd.Series(row).groupby([row, column]).indices.values()
        # A fold's tested sites are of one kind, so that they share the sites they may use.
        folds = [
            Fold(rows[part], rows)
            for rows in blocks
            for part in kinds[rows].groupby(kinds[rows]).indices.values()
        ]
    elif scheme == "buffer":
        tree = Neighbours(sites.lonlat).tree
        chord = (
            2 * RADIUS_KM * np.sin(min(check_positive("DISTANCE_KM", km) / RADIUS_KM, np.pi) / 2)
        )
        folds = [
            Fold(row, np.sort(tree.query_ball_point(tree.data[row[0]], chord)))
            for row in _sample(tested, seed, feedback)
        ]
    else:
        folds = [Fold(row, row) for row in tested]
    return _sample(folds, seed, feedback)


def _sample(folds: list | np.ndarray, seed: int, feedback: Feedback) -> list:
    if len(folds) <= MOST_FOLDS:
        return list(folds)
    feedback.warn(f"Testing a random {MOST_FOLDS:,} of the {len(folds):,} folds.")
    return [
        folds[at]
        for at in np.random.default_rng(seed).choice(len(folds), MOST_FOLDS, replace=False)
    ]


@dataclass(frozen=True)
class _Trial:
    sites: Sites
    kinds: pd.Series
    models: dict[str, Model]
    settings: Settings
    refit: bool

    def run(self, methods: tuple[str, ...], folds: list[Fold], feedback: Feedback) -> pd.DataFrame:
        count = len(self.sites)
        found = {method: np.full((2, count), np.nan) for method in methods}
        nearest, kinds = np.full((count, 2), np.nan), pd.factorize(self.kinds)[0]
        xyz = cartesian_km(self.sites.lonlat)
        at_once = [method for method in methods if self._in_closed_form(method)]
        for method in at_once:
            self._all_folds(method, folds, found[method], feedback.muted())
        for fold in feedback.each(folds):
            shown = np.ones(count, bool)
            shown[fold.hidden] = False
            kind = kinds[fold.tested[0]]
            if kind < 0 or not (usable := shown & (kinds == kind)).any():
                continue
            for row in fold.tested:
                chords = np.where(usable, cdist(xyz[row, None], xyz)[0], np.inf)
                nearest[row] = self.sites.lonlat[chords.argmin()]
            fitted: dict[str, Model] = {} if self.refit else self.models
            for method in (method for method in methods if method not in at_once):
                with suppress(SoilingError):  # too few sites remain; the caller counts these
                    found[method][:, fold.tested] = self._one_fold(
                        method, fold, shown, usable, fitted, feedback.muted()
                    )
        nearest_km = geodesic_km(self.sites.lonlat, nearest)
        if "nearest" in found and self.sites.is_soiling:  # its figure is read as a 95% half-width
            rule = preset_model(PAPER_RULE).semivariance(nearest_km) / Z95
            found[PAPER_RULE] = np.array([found["nearest"][0], rule**2])
        tables = (self._residuals(name, *found[name], km=nearest_km) for name in found)
        return pd.concat(tables, ignore_index=True).dropna(subset=["error_pct"])

    def _sites_for(self, method: str) -> Sites:
        return self.sites if method == "drift" else self.sites.without_drift()

    def _in_closed_form(self, method: str) -> bool:
        uses_all = study.neighbour_count(len(self.sites), self.settings) == len(self.sites)
        return method in self.models and uses_all and not (self.refit or self.settings.similar)

    def _all_folds(
        self, method: str, folds: list[Fold], found: np.ndarray, feedback: Feedback
    ) -> None:
        kriging = Kriging(self._sites_for(method), self.models[method])
        for fold, values in zip(folds, kriging.held_out([fold.hidden for fold in folds], feedback)):
            found[:, fold.tested] = np.array(values)[:, fold.hidden.searchsorted(fold.tested)]

    def _one_fold(
        self,
        method: str,
        fold: Fold,
        shown: np.ndarray,
        usable: np.ndarray,
        fitted: dict[str, Model],
        feedback: Feedback,
    ) -> tuple[np.ndarray, np.ndarray]:
        sites, name = self._sites_for(method), "drift" if method == "drift" else "kriging"
        if name not in fitted:
            fitted[name] = study.fitted_model(
                sites.take(shown), self.settings, feedback, self.models[name]
            )
        ready = study.estimator(method, sites.take(usable), fitted[name], self.settings)
        return ready.predict(sites.lonlat[fold.tested], sites.drift[fold.tested], feedback)

    def _residuals(
        self, method: str, estimate: np.ndarray, variance: np.ndarray, *, km: np.ndarray
    ) -> pd.DataFrame:
        sites, found = self.sites, intervals(estimate, variance, self.sites.is_soiling)
        columns = {
            "site": range(len(sites)),
            "site_id": sites.ids,
            "method": method,
            "measured_pct": sites.values,
        }
        error = found["estimate_pct"] - sites.values
        inside = (found["low_pct"] - 1e-9 <= sites.values) & (
            sites.values <= found["high_pct"] + 1e-9
        )
        return pd.DataFrame(columns).assign(
            estimate_pct=found["estimate_pct"],
            error_pct=error,
            rmse_pct=found["rmse_pct"],
            inside95=inside,
            nearest_km=km,
        )


def _scores(rows: pd.DataFrame) -> dict[str, float]:
    error, spread = rows.error_pct.to_numpy(), np.maximum(rows.rmse_pct.to_numpy(), 1e-12)
    z = error / spread
    crps = error * (2 * ndtr(z) - 1) + spread * (np.sqrt(2) * np.exp(-z * z / 2) - 1) / np.sqrt(
        np.pi
    )
    return {
        "n": len(rows),
        "rmse_pct": np.sqrt(np.mean(error**2)),
        "mae_pct": np.abs(error).mean(),
        "bias_pct": error.mean(),
        "r2": 1 - np.mean(error**2) / (rows.measured_pct.var(ddof=0) or np.nan),
        "coverage68": np.mean(np.abs(z) <= _Z68),
        "coverage95": rows.inside95.mean(),
        "crps": crps.mean(),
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
