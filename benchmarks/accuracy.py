"""Cross-validated errors and coverage, with default settings unless a row says otherwise."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import harness
import numpy as np

from soiling_qgis import fit_variogram, nrel_sites, read_sites
from soiling_qgis.assessment.cross_validation import cross_validate
from soiling_qgis.core.feedback import LOGGED
from soiling_qgis.estimation.study import EstimationSettings
from soiling_qgis.predictors.particulates import pm_predictors
from soiling_qgis.readers.monitors import read_monitors
from soiling_qgis.variogram.models import Z95, preset_model

QUIET = LOGGED.muted()
METHODS = ("kriging", "drift", "nearest", "linear2023")


def row(name: str, layer: gpd.GeoDataFrame, settings: EstimationSettings, **options: Any) -> None:
    validation = cross_validate(
        layer, methods=METHODS[:3], feedback=QUIET, **options, **vars(settings)
    )
    cells = {
        s.method: f"{s.rmse_pct:.2f}, {s.coverage95:.1%}" for s in validation.scores().itertuples()
    }
    print(f"| {name} | {len(validation.sites)} | {' | '.join(cells.get(m, '') for m in METHODS)} |")


def soiling() -> None:
    california = nrel_sites("CA", feedback=QUIET)
    monitors = read_monitors(
        harness.SHARED / "air" / "annual_conc_by_monitor_2020.csv", feedback=QUIET
    )
    california["pm25_best"] = pm_predictors(california, monitors, feedback=QUIET).pm25_best
    with_pm = EstimationSettings(predictors=["pm25_best"])
    row("California", california, with_pm)
    row("California, refitted in each fold", california, with_pm, refit=True)
    row("California, all within 25 km hidden", california, with_pm, scheme="buffer")
    for fit in "weighted", "paper":
        saved = fit_variogram(california, fit=fit, feedback=QUIET)
        row(
            f"California, from `variogram` with `FIT={fit}`",
            california,
            EstimationSettings(variogram=saved),
        )
    row("Arizona", nrel_sites("AZ", feedback=QUIET), EstimationSettings())
    rest = nrel_sites(feedback=QUIET).query("state not in ('CA', 'AZ')")
    row("NREL's sites in other states", rest, EstimationSettings())
    row("All NREL sites", nrel_sites(feedback=QUIET), EstimationSettings())
    row(
        "All NREL sites, `TRANSFORM=none`",
        nrel_sites(feedback=QUIET),
        EstimationSettings(transform="none"),
    )


def other_data() -> None:
    folder, plain = harness.SHARED / "geostat", EstimationSettings(units="other")
    meuse = read_sites(folder / "meuse.csv", field="zinc", units="other", crs=28992, feedback=QUIET)
    row("Meuse zinc (ppm)", meuse, plain)
    row("Meuse log zinc", meuse.assign(ratio_pct=np.log(meuse.ratio_pct)), plain)
    row("Meuse elevation (m)", meuse.assign(ratio_pct=meuse.elev), plain)
    rain = read_sites(
        folder / "california_precipitation.csv", field="jul", units="other", feedback=QUIET
    )
    row("California July rain (mm)", rain, plain)


def published_intervals() -> None:
    """Each California site borrows from its nearest, with each interval that the paper suggests.

    The help texts and reports quote these shares.
    """
    california = nrel_sites("CA", feedback=QUIET)
    residuals = cross_validate(california, methods="nearest", feedback=QUIET).residuals
    nearest = residuals[residuals.method == "nearest"]

    def held_by(preset: str) -> np.ndarray:
        return nearest.error_pct.abs() <= Z95 * preset_model(preset).rmse(nearest.nearest_km)

    harness.table("Interval round the nearest California site", "Its half-width", "Inside", "Share")
    for name, half_width, held in [
        (
            "The row `linear2023` of `crossvalidate`",
            "0.10 per km, up to 4.3",
            residuals.inside95[residuals.method == "linear2023"],
        ),
        (
            "The preset `linear2023`",
            "1.96 √(2γ), γ = 0.10 per km, up to 4.3",
            held_by("linear2023"),
        ),
        ("The preset `california2023`", "1.96 √(2γ), spherical γ", held_by("california2023")),
        ("The default model", "fitted to these sites", nearest.inside95),
    ]:
        harness.cells(name, half_width, f"{held.sum()} of {len(held)}", f"{held.mean():.1%}")


if __name__ == "__main__":
    print("\n| Data | Sites | Kriging | With PM2.5 as drift | Nearest | Nearest, ±0.10% per km |")
    print("|---|---|---|---|---|---|")
    if harness.SHARED.is_dir():
        soiling()
        other_data()
    else:
        print("| skipped: ../shared is absent | | | | | |")
    published_intervals()
