"""Estimates of hidden sites from those that remain, and their scores.

Unless the variogram is refitted, each method is set up once and serves all the folds.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.errors import SoilingError
from ..core.feedback import Feedback
from ..geodesy.neighbours import Hidden
from ..sites.measured import Sites
from ..uncertainty.borrowing import Borrowed
from ..variogram.ensemble import Ensemble
from ..variogram.forecast import Forecast
from ..variogram.models import Z95, preset_model
from ..variogram.transform import Transform
from . import options
from .averages import Nearest, averages
from .folds import NO_KIND, Fold
from .methods import KRIGING_METHODS, EnsembleKriging, LocalEnsembleKriging, ready_method
from .study import EstimationSettings

HeldOut = Callable[[list[Fold], Feedback], Forecast]  # of each site, from those its fold leaves
PAPER_RULE = "linear2023"
_Z68 = 0.994458
# A fold that hides a greater share of the sites gets slopes of its own for the predictors.
_MOST_HIDDEN_FROM_SLOPES = 0.05


class _Forecasts:
    """One method's forecasts of all the sites, filled in as they are made."""

    def __init__(self, count: int) -> None:
        self._centre, self._variance, self._estimate = np.full((3, count), np.nan)

    def put(self, rows: np.ndarray, forecast: Forecast) -> None:
        self._centre[rows] = forecast.centre
        self._variance[rows] = forecast.variance
        self._estimate[rows] = forecast.estimate

    def whole(self, transform: Transform) -> Forecast:
        return Forecast(self._centre, self._variance, transform, self._estimate)


@dataclass(frozen=True)
class _Kind:
    """Sites that share their values of the ``similar`` fields, and so may estimate each other."""

    rows: np.ndarray  # in ascending order
    is_member: np.ndarray  # for each of all the sites

    def own_fold(self, fold: Fold) -> Fold:
        """A fold of all the sites, with its rows counted among these only."""
        if len(self.rows) == len(self.is_member):
            return fold
        hidden = fold.hidden[self.is_member[fold.hidden]]
        return Fold(self.rows.searchsorted(fold.tested), self.rows.searchsorted(hidden))

    def sites_left(self, fold: Fold) -> int:
        return len(self.rows) - len(self.own_fold(fold).hidden)

    def tests(self, folds: Sequence[Fold]) -> tuple[np.ndarray, Hidden]:
        """The rows of the tested sites, and which of these sites are hidden from each."""
        hidden = Hidden.of_groups(
            sizes=[len(fold.tested) for fold in folds],
            points=[self.own_fold(fold).hidden for fold in folds],
            point_count=len(self.rows),
        )
        return np.concatenate([fold.tested for fold in folds]), hidden


@dataclass(frozen=True)
class Trial:
    """Sites and their models, to be tested with any folds.

    Attributes
    ----------
    kinds
        A number per site. Only sites of its own kind may estimate a site.
    models
        For ``kriging``, which the simpler methods share, and for ``drift``.
    refit
        Whether each fold fits its own models, without its hidden sites.
    best
        The estimate that the error of ``nearest`` rests on, if it is not kriging's.
    """

    sites: Sites
    kinds: np.ndarray
    models: dict[str, Ensemble]
    settings: EstimationSettings
    refit: bool = False
    best: HeldOut | None = None

    def run(self, methods: Sequence[str], folds: list[Fold], feedback: Feedback) -> pd.DataFrame:
        """A row per method and site that it could estimate."""
        made = {method: _Forecasts(len(self.sites)) for method in methods}
        needs_best = "nearest" in made and not self.models["kriging"].is_one_curve
        if needs_best and not self.best:
            made.setdefault("kriging", _Forecasts(len(self.sites)))
        nearest_km = np.full(len(self.sites), np.nan)
        folds_by_kind: dict[int, list[Fold]] = {}
        for fold in folds:
            folds_by_kind.setdefault(self.kinds[fold.tested[0]], []).append(fold)
        folds_by_kind.pop(NO_KIND, None)

        done = 0
        for number, own_folds in folds_by_kind.items():
            share = feedback.part(done / len(folds), (done + len(own_folds)) / len(folds))
            done += len(own_folds)
            is_member = self.kinds == number
            kind = _Kind(np.flatnonzero(is_member), is_member)
            if testable := [fold for fold in own_folds if kind.sites_left(fold)]:
                self._test_kind(kind, testable, made, nearest_km, share)

        forecasts = {
            method: made[method].whole(self.models[_model_name(method)].transform)
            for method in methods
        }
        if needs_best:
            if self.best:
                best = self.best(folds, feedback.muted())
            else:
                best = made["kriging"].whole(self.models["kriging"].transform)
            forecasts["nearest"] = Borrowed(forecasts["nearest"].estimate, best)
        if "nearest" in forecasts and self.sites.is_soiling:
            forecasts[PAPER_RULE] = _paper_rule(forecasts["nearest"].estimate, nearest_km)
        tables = [residuals_of(self.sites, *item, nearest_km) for item in forecasts.items()]
        return pd.concat(tables, ignore_index=True).dropna(subset=["error_pct", "nearest_km"])

    def _test_kind(
        self,
        kind: _Kind,
        folds: list[Fold],
        made: dict[str, _Forecasts],
        nearest_km: np.ndarray,
        feedback: Feedback,
    ) -> None:
        """Fill in the forecasts, and the distance to the nearest usable site, of one kind."""
        tested, hidden = kind.tests(folds)
        lonlat = self.sites.lonlat[tested]
        model = self.models.get("kriging") or self.models["drift"]
        nearest = Nearest(self.sites.without_drift().take(kind.rows), model)
        nearest_rows, km = nearest.index.nearest(lonlat, hidden)
        nearest_km[tested] = km
        if self.refit:
            self._fold_by_fold(kind, folds, made, feedback)
            return

        borrowed = nearest.borrow(nearest_rows, km, hidden)
        if "nearest" in made:
            made["nearest"].put(tested, Forecast.around(*borrowed, model.transform))
        if weighted := [name for name in made if name not in ("nearest", *KRIGING_METHODS)]:
            radius_km, share = self.settings.radius_km, feedback.part(0, 0.5)
            forecasts = averages(nearest, weighted, radius_km, lonlat, borrowed, share, hidden)
            for method, forecast in zip(weighted, forecasts):
                made[method].put(tested, forecast)

        shares = feedback.part(0.5, 0.75), feedback.part(0.75, 1)
        for method, share in zip(KRIGING_METHODS, shares):
            if method in made:
                remaining = self._krige_together(method, kind, folds, made[method], share.muted())
                self._fold_by_fold(kind, remaining, {method: made[method]}, share)

    def _krige_together(
        self, method: str, kind: _Kind, folds: list[Fold], made: _Forecasts, feedback: Feedback
    ) -> list[Fold]:
        """Krige the folds that one set-up can serve, and return the others."""
        all_sites, model = self._sites_for(method), self.models[method]
        sites = all_sites.take(kind.rows)
        neighbours = self.settings.neighbour_count(len(sites))
        try:
            if neighbours == len(sites):
                own_folds = [kind.own_fold(fold) for fold in folds]
                kriging = EnsembleKriging(sites, model, feedback)
                made.put(kind.rows, kriging.held_out(own_folds, feedback))
                return []
            if len(sites) <= options.ALL_SITES_UP_TO:  # quick enough, and exact, fold by fold
                return folds
            local = LocalEnsembleKriging(sites, model, neighbours, feedback)
        except SoilingError:
            if not self.settings.similar:
                raise
            return []  # this kind cannot tell the predictors apart; the caller counts its sites

        fewest_left: float = neighbours
        if method == "drift":
            fewest_left = (1 - _MOST_HIDDEN_FROM_SLOPES) * len(sites)
        if served := [fold for fold in folds if kind.sites_left(fold) >= fewest_left]:
            tested, hidden = kind.tests(served)
            lonlat, drift = all_sites.lonlat[tested], all_sites.drift[tested]
            made.put(tested, local.forecast(lonlat, drift, feedback, hidden))
        return [fold for fold in folds if kind.sites_left(fold) < fewest_left]

    def _fold_by_fold(
        self, kind: _Kind, folds: list[Fold], made: dict[str, _Forecasts], feedback: Feedback
    ) -> None:
        """Set each method up anew for each fold, from the sites that the fold leaves."""
        quiet = feedback.muted()
        for tested, hidden in feedback.each(folds):
            is_shown = np.ones(len(self.sites), dtype=bool)
            is_shown[hidden] = False
            models = {} if self.refit else self.models
            for method, forecasts in made.items():
                sites, name = self._sites_for(method), _model_name(method)
                with suppress(SoilingError):  # too few sites remain; the caller counts these
                    if name not in models:
                        choice, start = self.settings.model_choice, self.models[name].likeliest
                        models[name] = choice.fitted(sites.take(is_shown), quiet, start)
                    usable = sites.take(is_shown & kind.is_member)
                    ready = ready_method(method, usable, models[name], self.settings, quiet)
                    forecast = ready.forecast(sites.lonlat[tested], sites.drift[tested], quiet)
                    forecasts.put(tested, forecast)

    def _sites_for(self, method: str) -> Sites:
        return self.sites if method == "drift" else self.sites.without_drift()


def residuals_of(sites: Sites, method: str, forecast: Forecast, km: np.ndarray) -> pd.DataFrame:
    """A row per site: its forecast beside its value. ``km`` is to the nearest usable site."""
    measured = sites.values
    low, high = forecast.interval()
    off_centre = forecast.centre - forecast.transform.forward(measured)
    spread = np.sqrt(np.maximum(forecast.variance, 1e-18))
    columns = {
        "site": range(len(measured)),
        "site_id": sites.ids,
        "method": method,
        "measured_pct": measured,
        "estimate_pct": forecast.estimate,
        "error_pct": forecast.estimate - measured,
        "rmse_pct": forecast.rmse,
        "inside95": forecast.holds(measured, Z95),
        "nearest_km": km,
        "low_pct": low,
        "high_pct": high,
        "inside68": forecast.holds(measured, _Z68),
        "crps": forecast.crps(measured),
        "z": off_centre / spread,
    }
    return pd.DataFrame(columns)


def _model_name(method: str) -> str:
    return "drift" if method == "drift" else "kriging"


def _paper_rule(borrowed: np.ndarray, km: np.ndarray) -> Forecast:
    """The nearest site's ratio, with the paper's figure read as a 95% half-width.

    The preset of the same name reads that figure as a semivariance, which is another interval.
    """
    half_width = preset_model(PAPER_RULE).semivariance(km)
    return Forecast(borrowed, (half_width / Z95) ** 2, Transform("none", is_soiling=True))


def scores_of(residuals: pd.DataFrame) -> dict[str, float]:
    """The scores of some rows of residuals."""
    error = residuals.error_pct.to_numpy()
    mean_square = np.mean(error**2)
    variance = residuals.measured_pct.var(ddof=0) or np.nan
    return {
        "n": len(residuals),
        "rmse_pct": np.sqrt(mean_square),
        "mae_pct": np.abs(error).mean(),
        "bias_pct": error.mean(),
        "r2": 1 - mean_square / variance,
        "coverage68": residuals.inside68.mean(),
        "coverage95": residuals.inside95.mean(),
        "crps": residuals.crps.mean(),
    }
