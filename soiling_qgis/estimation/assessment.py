"""A site assessment: estimates at candidate sites, with the evidence for them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.errors import SoilingError, counted
from ..core.feedback import LOGGED, Feedback
from ..geodesy.ellipsoid import geodesic_km
from ..geodesy.neighbours import Neighbours
from ..geodesy.positions import positions
from ..predictors.distances import distance_predictors
from ..predictors.particulates import pm_predictors
from ..sites import Sites
from ..variogram.analysis import Variogram, provenance
from ..variogram.diagnosis import lacks_structure
from ..variogram.empirical import lag_table
from ..variogram.models import Model
from ..variogram.pairs import choose_lags
from .estimates import estimate_with
from .study import Settings
from .validation import Validation, cross_validate

FARTHEST_MONITOR_KM = 100  # the 2017 study's widest radius


@dataclass(frozen=True)
class Context:
    """Layers that describe the surroundings. Each is optional."""

    monitors: gpd.GeoDataFrame | None = None
    highways: gpd.GeoDataFrame | None = None
    unpaved: gpd.GeoDataFrame | None = None
    coastline: gpd.GeoDataFrame | None = None

    def at(self, layer: gpd.GeoDataFrame, feedback: Feedback) -> pd.DataFrame:
        """A row per site."""
        found = pd.DataFrame(index=range(len(layer)))
        if self.monitors is not None:
            pm = pm_predictors(layer, self.monitors, feedback=feedback.muted())
            for name in "pm25", "pm10":
                found[f"{name}_best"] = pm[f"{name}_best"].where(
                    pm[f"{name}_nearest_km"] <= FARTHEST_MONITOR_KM
                )
        lines: dict = {
            name: v for name, v in vars(self).items() if name != "monitors" and v is not None
        }
        return (
            found.join(distance_predictors(layer, feedback=feedback, **lines)) if lines else found
        )


@dataclass(frozen=True)
class Assessment:
    table: pd.DataFrame  # a row per candidate
    lonlat: np.ndarray  # of the candidates
    context: pd.DataFrame  # a row per row of the measured layer
    variogram: Variogram
    plain: Validation  # without predictors, on every measured site
    drift: Validation | None  # with them, on the sites that have them
    predictors: list[str]

    @property
    def sites(self) -> Sites:
        return self.plain.sites

    def nearest(self, candidate: int, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The measured sites nearest to a candidate, and their distances."""
        km = geodesic_km(self.lonlat[candidate], self.sites.lonlat)
        rows = np.argsort(km.round(9), kind="stable")[:count]
        return rows, km[rows]

    def measured(self, layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """The measurements that were used."""
        sites = self.sites
        columns = {"site_id": sites.ids, "ratio_pct": sites.values, "censored": sites.censored}
        table = pd.DataFrame({**columns, "loss_pct": 100 - sites.values})
        return gpd.GeoDataFrame(table, geometry=sites.points(layer), crs=layer.crs)


def assess(
    layer: gpd.GeoDataFrame,
    candidates: gpd.GeoDataFrame,
    settings: Settings,
    context: Context,
    feedback: Feedback = LOGGED,
) -> Assessment:
    """Krige at each candidate, with PM and other predictors as drift if that validates better."""
    lonlat = positions(candidates, "candidates", feedback)
    _check(lonlat, settings)
    simple, methods = replace(settings, predictors=None), ("kriging", "nearest")
    plain = cross_validate(layer, simple, methods=methods, feedback=feedback.part(0, 0.4))
    sites, model = plain.sites, plain.models["kriging"]
    table = estimate_with(layer, sites, model, candidates, "kriging", simple, feedback.muted())
    table["method"] = pd.Series("kriging", table.index, object).where(table.estimate_pct.notna())
    there, here = context.at(layer, feedback.muted()), context.at(candidates, feedback)
    predictors, drift = list(settings.predictors or _pm_predictor(there, feedback)), None
    if predictors:
        layers, full = (
            (_with(layer, there), _with(candidates, here)),
            replace(settings, predictors=predictors),
        )
        drift = _try_drift(*layers, table, full, feedback.part(0.4, 0.8))
    table = table.join(_borrowing(sites, model, lonlat, feedback)).join(here)
    lags = choose_lags(sites.lonlat, None, None)
    made = provenance(sites, lags, settings.fit)
    variogram = Variogram(model, lag_table(sites, lags, feedback=feedback.muted()), made)
    return Assessment(table, lonlat, there, variogram, plain, drift, predictors)


def _check(lonlat: np.ndarray, settings: Settings) -> None:
    if settings.units == "other":
        raise SoilingError(
            "An assessment needs soiling. For other values, use 'Estimate soiling at points'."
        )
    if not np.isfinite(lonlat).any():
        raise SoilingError(
            "No candidate site has a position. Check the layer's filter and selection."
        )


def _pm_predictor(context: pd.DataFrame, feedback: Feedback) -> list[str]:
    """PM2.5, else PM10, if any measured site has it."""
    known = list(context.filter(["pm25_best", "pm10_best"]).dropna(axis=1, how="all"))
    if "pm25_best" in context and not known:
        feedback.warn(f"No measured site has a PM monitor within {FARTHEST_MONITOR_KM} km.")
    return known[:1]


def _with(layer: gpd.GeoDataFrame, columns: pd.DataFrame) -> gpd.GeoDataFrame:
    return layer.assign(**{name: values.to_numpy() for name, values in columns.items()})


def _try_drift(
    layer: gpd.GeoDataFrame,
    candidates: gpd.GeoDataFrame,
    table: pd.DataFrame,
    settings: Settings,
    feedback: Feedback,
) -> Validation | None:
    """Validate the predictors. If they help, put their estimates into ``table``."""
    try:
        found = cross_validate(layer, settings, methods=("kriging", "drift"), feedback=feedback)
        better = estimate_with(
            layer,
            found.sites,
            found.models["drift"],
            candidates,
            "drift",
            settings,
            feedback.muted(),
        )
    except SoilingError as error:
        feedback.warn(f"The predictors are not used. {error}")
        return None
    if found.best == "drift":
        used = better.estimate_pct.notna()
        columns = [name for name in better if name.endswith("_pct")]
        table.loc[used, columns], table.loc[used, "method"] = better.loc[used, columns], "drift"
        if count := int((table.method == "kriging").sum()):
            feedback.warn(
                f"{counted(count, 'candidate')} without every predictor, estimated by ordinary "
                "kriging."
            )
    return found


def _borrowing(sites: Sites, model: Model, lonlat: np.ndarray, feedback: Feedback) -> pd.DataFrame:
    """Whether to borrow the nearest value.

    Its error is √(2γ) and the regional mean's is about √sill, so it wins while γ < sill / 2,
    provided that the sites show any spatial structure.
    """
    placed = np.flatnonzero(np.isfinite(lonlat[:, 0]))
    rows, km = Neighbours(sites.lonlat).nearest(lonlat[placed])
    no_better = (model.semivariance(km) >= model.sill / 2) | lacks_structure(sites)
    tests = [km > model.practical_range_km, no_better]
    if far := int(tests[0].sum()):
        feedback.warn(
            f"{counted(far, 'candidate')} with no measurement within the practical range of "
            f"{model.practical_range_km:,.0f} km. Such an estimate and its interval describe the "
            "measured region as a whole, and do not hold in another climate."
        )
    columns = {
        "nearest_loss_pct": 100 - sites.values[rows],
        "borrow_rmse_pct": model.rmse(km),
        "borrow": np.select(tests, ["no", "marginal"], "yes").astype(object),
    }
    return pd.DataFrame(columns, placed)
