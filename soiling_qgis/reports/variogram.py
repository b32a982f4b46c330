"""The semi-variogram report, with the model that maps and estimates use."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core.feedback import LOGGED, Feedback
from ..sites.measured import Sites
from ..variogram.analysis import fit_model
from ..variogram.diagnosis import NO_STRUCTURE
from ..variogram.ensemble import Ensemble
from ..variogram.fit_check import declustered_lags
from ..variogram.forecast import Forecast
from ..variogram.models import Z95, Model
from ..variogram.options import PAPER_MODELS
from ..variogram.pairs import Lags, sampled_distances_km
from ..variogram.result import Variogram
from ..variogram.transform import Transform
from . import SOURCES
from .figures import COLOURS, GREY, new_figure
from .page import Page

TERMS = (
    "A variogram says how much two sites differ at each distance. Pairs of sites are grouped by "
    "their distance into bands, called lags. A lag's semivariance is half the mean squared "
    "difference between its pairs, and a curve is fitted through the lags. The nugget is the "
    "curve's height at zero distance: even two plants at one spot differ. The sill is the height "
    "at which it levels off, and the range is the distance in its formula. The practical range is "
    "the distance at which it has nearly levelled off; beyond it, one site says next to nothing "
    "about another."
)
_FITS = {
    "weighted": "least squares weighted by pair counts",
    "paper": "unweighted least squares, as in the paper",
    "reml": "restricted maximum likelihood",
}


def write_variogram_report(
    path: str | Path, variogram: Variogram, sites: Sites, feedback: Feedback = LOGGED
) -> None:
    """The fitted curves, a plain-language reading, the pair distances and the lag table."""
    made, unit = variogram.provenance, error_unit(variogram.is_soiling)
    lags = Lags(made["lag_km"], made["max_km"])
    others = [
        fit_model(sites, (variogram.lags, lags), name, made["fit"], feedback.muted())
        for name in PAPER_MODELS
        if name != variogram.model.name
    ]
    page = Page(f"Semi-variogram of {made['field']}")
    page.paragraph(TERMS)
    page.paragraph(
        f"The {len(sites):,} sites were read as {made['units']}. The lags are {lags.lag_km:g} km "
        f"wide and run to {lags.max_km:g} km. Their semivariances come from "
        f"{made['estimator'].title()}'s formula, and the curve was fitted by {_FITS[made['fit']]}."
    )
    page.heading("What it says")
    page.warnings(variogram.warnings)
    if variogram.ensemble is not None:
        _add_default_model(page, sites, variogram.ensemble)
        page.heading("The classical semi-variogram")
        page.paragraph(
            "This curve describes the lags in the field's own unit, as the paper does. Maps and "
            "estimates use it only if you choose a 'Variogram model' (MODEL) or a 'Fitting "
            "method' (FIT)."
        )
    else:
        page.bullets(_reading(variogram, unit))
    if made["fit"] == "reml":
        untransformed = Transform("none", variogram.is_soiling)
        _add_model(page, sites, Ensemble.of_curve(variogram.model, untransformed))
    else:
        page.figure(
            variogram_figure(variogram, others),
            "Half the mean squared difference between two sites, by their distance. "
            "Larger points rest on more pairs.",
        )
    _add_models(page, variogram, [variogram.model, *others])
    if variogram.ensemble is None:
        _add_errors(page, variogram.model, unit)
    page.heading("Pairs of sites")
    page.figure(*_histogram(sites, lags))
    headers = {"lag_km": "Lag centre (km)", "mean_km": "Mean distance (km)", "pairs": "Pairs"}
    page.table(variogram.lags, {**headers, "semivariance": "Semivariance"}, {"semivariance": 3})
    page.paragraph(f"Method: {SOURCES['uncertainty']}")
    page.write(path)


def error_unit(is_soiling: bool) -> str:
    return "points" if is_soiling else "units"


def variogram_figure(variogram: Variogram, others: list[Model] | None = None) -> Any:
    """The lags, the model in bold, and any other models."""
    figure, axes = new_figure()
    model, reach = variogram.model, variogram.provenance["max_km"]
    lags = variogram.lags[variogram.lags.pairs > 0]
    at = lags.lag_km if variogram.provenance["fit"] == "paper" else lags.mean_km
    sizes = 8 + 90 * lags.pairs / lags.pairs.max()
    axes.scatter(at, lags.semivariance, s=sizes, c="#222222", zorder=3)
    km = np.linspace(0, reach, 300)
    for shown in [model, *(others or [])]:
        axes.plot(km, shown.semivariance(km), lw=2.6 if shown is model else 1.1, label=shown.name)
    if others and (line := variogram.line).points >= 2:
        ends = np.array([0, min(model.range_km, reach)])
        axes.plot(
            ends, line.intercept + line.slope * ends, "--", c=GREY, lw=1, label="straight line"
        )
    if model.practical_range_km <= reach:
        axes.axvline(model.practical_range_km, c=COLOURS[0], ls=":", label="practical range")
    label_variogram(axes, variogram.is_soiling)
    return figure


def label_variogram(axes: Any, is_soiling: bool) -> None:
    """The axes and legend of any variogram plot."""
    axes.set(xlabel="Distance (km)", ylabel=f"Semivariance ({error_unit(is_soiling)}²)")
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    axes.legend(frameon=False, fontsize=9)


def _reading(variogram: Variogram, unit: str) -> list[str]:
    model, line = variogram.model, variogram.line
    if NO_STRUCTURE in variogram.warnings:
        typical = np.sqrt(
            2 * np.average(variogram.lags.semivariance.fillna(0), weights=variogram.lags.pairs)
        )
        return [
            f"Any two sites typically differ by {typical:.2f} {unit}. "
            "The fitted range means little."
        ]
    reach = model.practical_range_km
    reading = [
        f"Two plants at the same spot typically differ by {model.rmse(0):.2f} {unit} (nugget "
        f"{model.nugget:.3g}). No neighbour, however near, gives a smaller error.",
        f"The error of borrowing the nearest site's value grows with distance up to about "
        f"{reach:,.0f} km, the practical range, and levels off at {np.sqrt(2 * model.sill):.2f} "
        f"{unit} (sill {model.sill:.3g}). Beyond that range, do not use the nearest site.",
    ]
    if line.points >= 2:
        reading.append(
            f"Inside the range, the semivariance rises by {line.slope:.3g} {unit}² per km (a line "
            f"through {line.points} lags; intercept {line.intercept:.3g}, R² {line.r2:.2f})."
        )
    return reading


def _add_default_model(page: Page, sites: Sites, ensemble: Ensemble) -> None:
    """The model that this file gives to maps and estimates, and the errors that they will state."""
    reach, unit = ensemble.practical_range_km, error_unit(sites.is_soiling)
    km = np.array([0, 0.05, 0.1, 0.25, 0.5, 1]) * reach
    levels = [np.median(sites.values)]
    if not ensemble.transform.is_identity:
        dirty_to_clean = np.quantile(sites.values, [0.1, 0.5, 0.9]).round(1)
        levels = sorted(set(dirty_to_clean), reverse=True)
    variance = 2 * ensemble.semivariance(km)
    errors = [
        Forecast.around(np.full(len(km), level), variance, ensemble.transform).rmse
        for level in levels
    ]
    names = [f"Borrowed loss {100 - level:.1f}%" for level in levels] if levels[1:] else ["RMSE"]
    page.paragraph(
        f"Maps and estimates use the model below, which is fitted to {ensemble.transform.subject}. "
        f"The error of borrowing the nearest site's value grows up to about {reach:,.0f} km, the "
        "practical range. Beyond that, do not use the nearest site. Even two plants at one spot "
        f"differ. The table gives the typical error (the root mean square error, or RMSE), "
        f"in {unit}."
    )
    table = pd.DataFrame({"Distance (km)": km, **dict(zip(names, errors))})
    page.table(table, {name: name for name in table}, {"Distance (km)": 0 if reach > 20 else 2})
    _add_model(page, sites, ensemble)


def _add_models(page: Page, variogram: Variogram, models: list[Model]) -> None:
    rows = [
        (m.name, m.nugget, m.sill, m.range_km, m.practical_range_km, *variogram.quality(m))
        for m in models
    ]
    headers = ["Model", "Nugget", "Sill", "Range (km)", "Practical range (km)", "R²", "RMSE"]
    page.heading("Models")
    page.paragraph(
        "The first is the one saved. R² is the share of the lags' variation that a curve "
        "explains, and RMSE is its typical distance from them. Every lag counts alike in both."
    )
    decimals = {name: 1 if "km" in name else 3 for name in headers}
    page.table(pd.DataFrame(rows, columns=headers), dict(zip(headers, headers)), decimals)


def _add_errors(page: Page, model: Model, unit: str) -> None:
    km = np.array([0, 0.1, 0.25, 0.5, 0.75, 1]) * (model.practical_range_km or model.range_km)
    table = pd.DataFrame({"km": km, "gamma": model.semivariance(km), "rmse": model.rmse(km)})
    page.heading("Error of the nearest-neighbour estimate")
    page.paragraph(
        "Micheli and Muller quote the semivariance γ itself as the uncertainty. It is a squared "
        "quantity: the typical error (RMSE) is √(2γ), and 95% of errors are within 1.96 times that."
    )
    headers = {"km": "Distance (km)", "gamma": f"Semivariance ({unit}²)", "rmse": f"RMSE ({unit})"}
    headers["ci"] = f"95% interval (± {unit})"
    page.table(table.assign(ci=Z95 * table.rmse), headers, {"km": 1})


def _histogram(sites: Sites, lags: Lags) -> tuple[Any, str]:
    km = sampled_distances_km(sites.lonlat)
    figure, axes = new_figure(height=2.6)
    axes.hist(km, bins=60, range=(0, km.max()))
    axes.axvline(lags.max_km, c=COLOURS[1], ls="--", label="maximum distance used")
    axes.set(xlabel="Distance between two sites (km)", ylabel="Pairs")
    axes.legend(frameon=False)
    sample = " (a sample)" if 2 * len(km) < len(sites) * (len(sites) - 1) else ""
    return figure, f"The distances of {len(km):,} pairs{sample}; median {np.median(km):,.0f} km."


def _add_model(page: Page, sites: Sites, ensemble: Ensemble) -> None:
    """A model's variogram among declustered semivariances of the same scale, with a caption."""
    subject = ensemble.transform.subject
    if sites.drift.shape[1]:
        subject = f"{subject}, less what the predictors explain,"
    caption = (
        f"How {subject} differs between two sites, by their distance. The model is "
        f"{ensemble.likeliest}. The measured semivariances are declustered: a dense cluster "
        "weighs about as much as one site, as it does in the fit. If the model is right, nine in "
        "ten lie in the band."
    )
    if ensemble.widening > 1.005:
        caption += (
            f" Error variances are multiplied by {ensemble.widening:.2f}, for the uncertainty of "
            f"the sill{' and for the censored sites' if sites.censored.any() else ''}."
        )
    page.figure(_figure(sites, ensemble), caption)


def _figure(sites: Sites, ensemble: Ensemble) -> Any:
    lags, model = declustered_lags(sites, ensemble), ensemble.likeliest
    figure, axes = new_figure(height=3.2)
    farthest_km = np.max(lags.mean_km.to_numpy(), initial=0)
    km = np.linspace(0, 1.05 * farthest_km or model.range_km, 300)
    axes.plot(km, model.semivariance(km), lw=2.6, label="model")
    if len(lags):
        band = {"color": COLOURS[0], "alpha": 0.15, "lw": 0, "label": "90% simulation envelope"}
        axes.fill_between(lags.mean_km, lags.low, lags.high, **band)
        sizes = 8 + 70 * lags.pairs / lags.pairs.max()
        axes.scatter(lags.mean_km, lags.semivariance, sizes, "#222222", zorder=3, label="measured")
    if model.practical_range_km <= km[-1]:
        axes.axvline(model.practical_range_km, c=COLOURS[0], ls=":", label="practical range")
    scale = "" if ensemble.transform.is_identity else " on the root scale"
    axes.set(xlabel="Distance (km)", ylabel=f"Semivariance{scale}", xlim=(0, km[-1]))
    axes.set_ylim(bottom=0)
    axes.legend(frameon=False, fontsize=9, loc="upper left")
    return figure
