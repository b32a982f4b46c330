"""Estimates far from any measurement, and from few measurements."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from harness import cells, rms, table, verdict
from national import PREDICTORS, QUIET, National

from soiling_qgis import cross_validate, estimate, expected_soiling
from soiling_qgis.estimation.scaling import scaled_model
from soiling_qgis.estimation.study import EstimationSettings, study_sites
from soiling_qgis.variogram.forecast import Forecast

TARGETS = {0: 1.15, 25: 1.35, 100: 1.40}
DRAWS = 200


def residuals(sites: gpd.GeoDataFrame, method: str, km: float, **options: Any) -> pd.DataFrame:
    scheme = {"scheme": "buffer", "distance_km": km} if km else {}
    validation = cross_validate(sites, methods=(method,), feedback=QUIET, **scheme, **options)
    return validation.residuals[validation.residuals.method == method]


def score(rows: pd.DataFrame) -> str:
    return f"{rms(rows.error_pct):.2f}, {rows.inside95.mean():.1%}"


def by_distance(data: National) -> None:
    table("Estimate", *(f"{km} km hidden" for km in TARGETS))
    assessed = {km: residuals(data.sites, "drift", km, predictors=PREDICTORS) for km in TARGETS}
    cells("Kriging with the model and PM2.5", *map(score, assessed.values()))
    met = [
        rms(assessed[km].error_pct) <= most and 0.92 <= assessed[km].inside95.mean() <= 0.98
        for km, most in TARGETS.items()
    ]
    cells(
        "Its target, with 92–98%",
        *(f"≤ {v:.2f}: {verdict(m)}" for v, m in zip(TARGETS.values(), met)),
    )
    others = {
        "The same, refitted in each fold": ("drift", data.sites, {"refit": True}),
        **{
            f"The same, with the monitors of {year} alone": ("drift", one_year(data, year), {})
            for year in (2020, 2022)
        },
        "Kriging with PM2.5 alone": ("drift", data.sites, {"predictors": PREDICTORS[1:]}),
        "Ordinary kriging": ("kriging", data.sites, {"predictors": None}),
        "Nearest plant": ("nearest", data.sites, {"predictors": None}),
    }
    for name, (method, sites, options) in others.items():
        options = {"predictors": PREDICTORS, **options}
        cells(name, *(score(residuals(sites, method, km, **options)) for km in TARGETS))


def one_year(data: National, year: int) -> gpd.GeoDataFrame:
    sites, monitors = data.calibration.sites, data.monitors[data.monitors.year == year]
    return sites.join(expected_soiling(sites, data.weather, monitors=monitors, feedback=QUIET))


def stated_errors(data: National) -> None:
    rows = residuals(data.sites, "kriging", 25)
    table("Ordinary kriging, 25 km hidden", "Sites", "Stated ÷ real error", "Target", "")
    loss = 100 - rows.estimate_pct
    for name, part, low, high in [
        ("Estimate under 1.2%", rows[loss < 1.2], 0, 2),
        ("Estimate over 3%", rows[loss > 3], 0.8, 1.25),
    ]:
        ratio = rms(part.rmse_pct) / rms(part.error_pct)
        cells(name, len(part), f"{ratio:.2f}", f"{low} to {high}", verdict(low <= ratio <= high))


def default_map(data: National) -> None:
    """The map's own errors: those of the nearest spot, as one site, within ``ci95_pct``."""
    sites = study_sites(data.sites, EstimationSettings(), QUIET)
    model = EstimationSettings().ensemble(sites, QUIET)
    classes = ["under 1%", "1–3%", "3–5%", "over 5%"]
    table("The default map holds", *classes, "California", "Arizona", "Rest", "≥ 85%")
    for km in TARGETS:
        rows = residuals(data.sites, "nearest", km)
        variance = 2 * model.semivariance(rows.nearest_km.to_numpy())
        stated = Forecast.around(rows.estimate_pct.to_numpy(), variance, model.transform)
        held = pd.Series(rows.error_pct.abs().to_numpy() <= stated.half_width95())
        by_class = held.groupby(np.digitize(100 - rows.estimate_pct, [1, 3, 5])).mean()
        by_region = held.groupby(data.regions).mean()[["California", "Arizona", "Rest"]]
        shares = [*by_class, *by_region]
        cells(
            f"{km} km hidden", *(f"{share:.0%}" for share in shares), verdict(min(shares) >= 0.85)
        )


def few_sites(data: National) -> None:
    california = data.sites[data.regions == "California"]
    random = np.random.default_rng(0)
    table("Random California sites", "Method", "RMSE", "Inside 95%", "Narrowest interval", "90–98%")
    for count in 1, 3, 5, 6, 12, 30:
        parts = []
        for _ in range(DRAWS):
            chosen = random.permutation(len(california)) < count
            truth = california.ratio_pct[~chosen].to_numpy()
            parts.append(from_few(california[chosen], california[~chosen]).assign(truth=truth))
        rows = pd.concat(parts).dropna(subset=["estimate_pct"])  # a few are out of reach
        held = rows.truth.between(rows.low_pct, rows.high_pct).mean()
        narrowest = (rows.high_pct - rows.low_pct).min()
        cells(
            count,
            "scaled model" if count <= 5 else "ordinary kriging",
            f"{rms(rows.estimate_pct - rows.truth):.2f}",
            f"{held:.1%}",
            f"{narrowest:.1f}",
            verdict(0.90 <= held <= 0.98 and narrowest > 0) if count > 5 else "no target",
        )


def from_few(measured: gpd.GeoDataFrame, targets: gpd.GeoDataFrame) -> pd.DataFrame:
    if len(measured) > 5:
        return estimate(measured, targets, feedback=QUIET)
    sites = study_sites(measured, EstimationSettings(predictors=PREDICTORS[:1]), QUIET)
    lonlat, modelled = targets.get_coordinates().to_numpy(), targets.model_loss_pct.to_numpy()
    return pd.DataFrame(scaled_model(sites, lonlat, modelled)[0].columns())


if __name__ == "__main__":
    national = National()
    for benchmark in by_distance, stated_errors, default_map, few_sites:
        benchmark(national)
