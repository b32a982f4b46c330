"""Estimates far from any measurement, and from few measurements."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from harness import SHARED, cells, rms, table
from national import PREDICTORS, QUIET, National

from soiling_qgis import assess_sites, estimate
from soiling_qgis.assessment.cross_validation import cross_validate
from soiling_qgis.geodesy.ellipsoid import geodesic_km

HIDDEN_KM = (0, 25, 100)
DRAWS = 200


def residuals(sites: gpd.GeoDataFrame, method: str, km: float, **options: Any) -> pd.DataFrame:
    scheme = {"scheme": "buffer", "distance_km": km} if km else {}
    methods = "nearest" if method == "assessment" else method  # rain and PM2.5 add its row
    validation = cross_validate(sites, methods=methods, feedback=QUIET, **scheme, **options)
    return validation.residuals[validation.residuals.method == method]


def score(rows: pd.DataFrame) -> str:
    return f"{rms(rows.error_pct):.2f}, {rows.inside95.mean():.1%}"


def from_positions(sites: gpd.GeoDataFrame, km: float) -> str:
    """The assessment itself, run anew for each site on those that are left, with no other input."""
    lonlat, found = sites.get_coordinates().to_numpy(), []
    for row, place in enumerate(lonlat):
        is_hidden = geodesic_km(place, lonlat) <= km if km else np.arange(len(sites)) == row
        found.append(
            assess_sites(sites[["geometry"]].iloc[[row]], sites[~is_hidden], feedback=QUIET)
        )
    rows = pd.concat(found)
    held = sites.ratio_pct.between(rows.low_pct, rows.high_pct).mean()
    return f"{rms(rows.estimate_pct - sites.ratio_pct):.2f}, {held:.1%}"


def by_distance(data: National) -> None:
    table("Estimate", *(f"{km} km hidden" for km in HIDDEN_KM))
    cells(
        "The assessment, from positions alone",
        *(from_positions(data.sites, km) for km in HIDDEN_KM),
    )
    satellite = next((SHARED / "air").glob("V5GL*.nc"))
    others = {
        "With gauges and monitors": (
            "assessment",
            {"weather": data.weather, "monitors": data.monitors},
        ),
        "With gauges and satellite PM2.5": (
            "assessment",
            {"weather": data.weather, "pm_raster": satellite},
        ),
        "Kriging with drift on the model and PM2.5": ("drift", {"predictors": PREDICTORS}),
        "Ordinary kriging": ("kriging", {}),
        "Nearest plant": ("nearest", {}),
    }
    for name, (method, options) in others.items():
        cells(name, *(score(residuals(data.sites, method, km, **options)) for km in HIDDEN_KM))


def stated_errors(data: National) -> None:
    rows = residuals(data.sites, "kriging", 25)
    table("Ordinary kriging, 25 km hidden", "Sites", "Stated ÷ real error")
    loss = 100 - rows.estimate_pct
    for name, part in (
        ("Estimate under 1.2%", rows[loss < 1.2]),
        ("Estimate over 3%", rows[loss > 3]),
    ):
        cells(name, len(part), f"{rms(part.rmse_pct) / rms(part.error_pct):.2f}")


def few_sites(data: National) -> None:
    def assessed(measured: gpd.GeoDataFrame, others: gpd.GeoDataFrame) -> pd.DataFrame:
        return assess_sites(others[["geometry"]], measured, feedback=QUIET)

    table("Random California sites", "Method", "RMSE", "Inside 95%", "Narrowest interval")
    for name, method, counts in [
        ("the assessment", assessed, (1, 3, 5, 12, 30)),
        ("ordinary kriging", partial(estimate, feedback=QUIET), (6, 12, 30)),
    ]:
        for count in counts:
            rmse, held, narrowest = from_few(data, count, method)
            cells(count, name, f"{rmse:.2f}", f"{held:.1%}", f"{narrowest:.1f}")


def from_few(data: National, count: int, method: Callable) -> tuple[float, float, float]:
    """The RMSE, coverage and narrowest interval at California's sites, from a few of them."""
    california = data.sites[data.regions == "California"]
    random = np.random.default_rng(0)
    parts = []
    for _ in range(DRAWS):
        chosen = random.permutation(len(california)) < count
        truth = california.ratio_pct[~chosen].to_numpy()
        parts.append(method(california[chosen], california[~chosen]).assign(truth=truth))
    rows = pd.concat(parts).dropna(subset="estimate_pct")
    held = rows.truth.between(rows.low_pct, rows.high_pct).mean()
    return rms(rows.estimate_pct - rows.truth), held, (rows.high_pct - rows.low_pct).min()


if __name__ == "__main__":
    national = National()
    for benchmark in by_distance, stated_errors, few_sites:
        benchmark(national)
