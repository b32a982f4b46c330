"""A fitted variogram: from sites to a model, and to and from its JSON file."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.dependencies import require
from ..core.errors import SoilingError, counted
from ..core.feedback import LOGGED, Feedback
from ..core.files import read_document, write_document
from ..geodesy.ellipsoid import cartesian_km
from ..measurement_errors import with_errors
from ..sites import Sites, measured_sites
from . import options
from .diagnosis import cautions
from .empirical import lag_table
from .ensemble import Ensemble
from .fitting import (
    Fitted,
    Line,
    filled_lags,
    fit_paper,
    fit_quality,
    fit_weighted,
    line_inside_range,
)
from .models import Model
from .pairs import Lags, choose_lags
from .posterior import fit_ensemble
from .reml import fit_reml
from .transform import Transform

FORMAT_VERSION = 2
FEWEST_SITES = 4
_LAG_COLUMNS = ["lag_km", "mean_km", "pairs", "semivariance"]


@dataclass(frozen=True)
class Variogram:
    """A curve with the lag table that it describes, and where both came from.

    ``model`` is that curve, in the values' own unit. ``ensemble``, if there is one, is the default
    model of the same sites, which maps and estimates then use in its place.
    """

    model: Model
    lags: pd.DataFrame
    provenance: dict[str, Any]
    warnings: list[str] = field(default_factory=list)
    ensemble: Ensemble | None = None

    @property
    def is_soiling(self) -> bool:
        return self.provenance.get("units") != "other"

    def quality(self, model: Model | None = None) -> tuple[float, float]:
        """R² and RMSE, against the lags, of this or another model."""
        filled = self.lags[self.lags.pairs > 0]
        if filled.empty:
            return np.nan, np.nan
        km = filled.lag_km if self.provenance["fit"] == "paper" else filled.mean_km
        return fit_quality(model or self.model, km, filled.semivariance)

    @property
    def line(self) -> Line:
        return line_inside_range(self.lags, self.model)

    def summary(self) -> dict[str, Any]:
        """The figures of the paper's Tables 1 and 4."""
        (r2, rmse), model, line = self.quality(), self.model, self.line
        return {
            "model": model.name,
            "nugget": model.nugget,
            "sill": model.sill,
            "range_km": model.range_km,
            "practical_range_km": model.practical_range_km,
            "r2": r2,
            "rmse": rmse,
            "slope": line.slope,
            "slope_r2": line.r2,
            "slope_points": line.points,
        }

    def save(self, path: str | Path) -> None:
        """Write the JSON file that the other algorithms take as ``VARIOGRAM``."""
        unit = "percentage points squared" if self.is_soiling else "the field's unit squared"
        content = {
            "units": {"distance": "km", "semivariance": unit},
            "model": asdict(self.model),
            "summary": {k: None if pd.isna(v) else v for k, v in self.summary().items()},
            "provenance": self.provenance,
            "warnings": self.warnings,
            "lags": json.loads(
                self.lags[_LAG_COLUMNS].to_json(orient="records", double_precision=15)
            ),
        }
        if self.ensemble is None:  # earlier releases can read all of it
            write_document(path, "variogram", 1, content)
        else:
            content["default_model"] = self.ensemble.to_json()
            write_document(path, "variogram", FORMAT_VERSION, content)

    @classmethod
    def load(cls, path: str | Path) -> Variogram:
        """Read what ``save`` wrote."""
        content = read_document(path, "variogram", FORMAT_VERSION)
        try:
            lags = pd.DataFrame(content["lags"], columns=_LAG_COLUMNS).astype(float)
            lags = lags.astype({"pairs": np.int64})
            made, ensemble = dict(content["provenance"]), None
            if content["format_version"] >= 2:
                is_soiling = made.get("units") != "other"
                ensemble = Ensemble.from_json(content["default_model"], is_soiling)
            return cls(Model(**content["model"]), lags, made, content["warnings"], ensemble)
        except (KeyError, TypeError, ValueError) as error:
            raise SoilingError(f"{path} is damaged ({error}). Fit the variogram again.") from error

    def to_skgstat(self, sites: gpd.GeoDataFrame) -> Any:
        """A scikit-gstat ``Variogram`` of the same sites, lags and model, for its plots and tools.

        Its distances are straight lines through the Earth, and it holds every pair in memory.
        """
        made, model = self.provenance, self.model
        found = measured_sites(sites, made["field"], made["units"])
        manual = {"fit_range": model.range_km, "fit_sill": model.sill - model.nugget}
        return require("skgstat").Variogram(
            cartesian_km(found.lonlat),
            found.values,
            estimator=made["estimator"],
            model=model.name,
            bin_func=np.minimum(np.arange(1, len(self.lags) + 1) * made["lag_km"], made["max_km"]),
            use_nugget=True,
            fit_method="manual",
            fit_nugget=model.nugget,
            fit_shape=model.shape,
            **manual,
        )


def fit_variogram(
    sites: gpd.GeoDataFrame,
    field: str = "ratio_pct",
    *,
    units: str = "auto",
    lag_km: float | None = None,
    max_km: float | None = None,
    model: str = "auto",
    fit: str = "auto",
    estimator: str = "matheron",
    feedback: Feedback = LOGGED,
) -> Variogram:
    """The geodesic semi-variogram of measured sites, with a fitted model.

    With the default ``model``, ``fit`` and ``estimator``, the curve is a weighted spherical fit,
    and the result also holds the model that maps and estimates fit by default. Choose any of the
    three, and they use your curve instead. ``fit="paper"`` compares with Micheli and Muller (2023),
    and ``model="best"`` tries spherical, exponential and Gaussian.

    >>> from soiling_qgis import nrel_sites
    >>> fitted = fit_variogram(nrel_sites("CA"), lag_km=25, max_km=450, fit="paper")
    >>> round(fitted.model.range_km, 1)
    334.4
    """
    found = measured_sites(sites, field, units, feedback=feedback)
    found = with_errors(found, sites, feedback)
    return analyse(found, lag_km, max_km, model, fit, estimator, feedback)


def analyse(
    sites: Sites,
    lag_km: float | None = None,
    max_km: float | None = None,
    model: str = "auto",
    fit: str = "auto",
    estimator: str = "matheron",
    feedback: Feedback = LOGGED,
) -> Variogram:
    """``fit_variogram``, for sites that are already read."""
    check_fittable(sites)
    all_defaults = (model, fit, estimator) == ("auto", "auto", "matheron")
    model = "spherical" if model == "auto" else model
    fit = "weighted" if fit == "auto" else fit
    lags = choose_lags(sites.lonlat, lag_km, max_km)
    table = lag_table(sites, lags, estimator, feedback=feedback.part(0, 0.6))
    filled_lags(table)
    fitted = fit_model(sites, (table, lags), model, fit, feedback.part(0.6, 0.7))
    ensemble = None
    if all_defaults:
        transform = Transform.chosen("auto", sites)
        ensemble = likeliest_ensemble(
            options.MODEL.default, sites, transform, feedback.part(0.7, 1)
        )
    feedback.info(f"{len(sites):,} sites, {lags.lag_km:g} km lags to {lags.max_km:g} km: {fitted}.")
    warnings = cautions(sites, table, fitted, line_inside_range(table, fitted), lags.max_km)
    for warning in warnings:
        feedback.warn(warning)
    return Variogram(fitted, table, provenance(sites, lags, fit, estimator), warnings, ensemble)


def variogram_of(ensemble: Ensemble, sites: Sites, fit: str, feedback: Feedback) -> Variogram:
    """A variogram to save, which gives other algorithms a model that was chosen for some sites.

    Beside it stands the default curve through their lags. Too few sites for that get the model's
    own, as it is at their mean value.
    """
    try:
        found = analyse(sites, fit="weighted", feedback=feedback.muted())
    except SoilingError:
        model = ensemble.likeliest
        scale = float(ensemble.transform.slope(sites.values.mean(keepdims=True))[0]) ** -2
        curve = replace(model, nugget=scale * model.nugget, sill=scale * model.sill)
        lags = pd.DataFrame(columns=_LAG_COLUMNS, dtype=float)
        found = Variogram(curve, lags, provenance(sites, Lags(curve.range_km, curve.range_km), fit))
    if ensemble.uses_bounds or not ensemble.transform.is_identity:
        return replace(found, ensemble=ensemble)
    return replace(found, model=ensemble.likeliest, provenance={**found.provenance, "fit": fit})


def provenance(sites: Sites, lags: Lags, fit: str, estimator: str = "matheron") -> dict[str, Any]:
    """What a saved variogram records of its making."""
    settings = {"lag_km": float(lags.lag_km), "max_km": float(lags.max_km)}
    return {**sites.source, "sites": len(sites), **settings, "fit": fit, "estimator": estimator}


def fit_model(
    sites: Sites,
    lagged: tuple[pd.DataFrame, Lags] | None,
    model: str,
    fit: str,
    feedback: Feedback = LOGGED,
) -> Model:
    """Fit the model named, or the best of the paper's three. REML needs no lag table."""

    def one(name: str) -> Fitted:
        feedback.check()
        if options.FIT.check(fit) == "reml" or lagged is None:
            return fit_reml(name, sites, feedback=feedback)
        return (fit_paper if fit == "paper" else fit_weighted)(name, *lagged)

    return min(map(one, _families(model)), key=lambda fitted: fitted.misfit).model


def likeliest_ensemble(
    model: str, sites: Sites, transform: Transform, feedback: Feedback, start: Model | None = None
) -> Ensemble:
    """``fit_ensemble`` for the model named, or for the best of the paper's three."""
    names = (start.name,) if start else _families(model)
    fits = [fit_ensemble(name, sites, transform, feedback, start) for name in names]
    return min(fits, key=lambda fitted: fitted[1])[0]


def _families(model: str) -> tuple[str, ...]:
    return options.PAPER_MODELS if options.MODEL.check(model) == "best" else (model,)


def check_fittable(sites: Sites) -> None:
    """Refuse sites that no variogram can be fitted to."""
    remedy = "or use a saved variogram or a preset where the algorithm takes one."
    if len(sites) < (needed := FEWEST_SITES + sites.drift.shape[1]):
        raise SoilingError(
            f"Too few sites: {counted(len(sites), 'usable site')}, where a variogram needs at "
            f"least {needed}, and about 30 to be trusted. Add sites, {remedy}"
        )
    if np.ptp(sites.values) == 0:
        raise SoilingError(
            f"The values are constant ({sites.values[0]:g} at all {len(sites):,} sites), so there "
            f"is no variation to model. Choose another field, add sites, {remedy}"
        )
