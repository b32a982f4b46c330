"""The variogram beside gstat, and the buffers beside QGIS's own."""

from __future__ import annotations

import tempfile
from pathlib import Path

import harness

from soiling_qgis import fit_variogram


def variogram() -> None:
    fit_variogram(harness.random_sites(20_000), lag_km=25, max_km=450)


def compare_variogram(folder: Path) -> None:
    setup = harness.r_points(harness.random_sites(20_000), folder / "sites.csv", "d")
    gstat = harness.r_seconds(setup, "variogram(z ~ 1, d, width = 25, cutoff = 450)")
    job = "Variogram of 20,000 sites, with its fit"
    harness.faster(job, harness.seconds(variogram), "gstat, no fit", gstat, 10)
    harness.memory("The same in a new process", *harness.seconds_and_mb(variogram), 500)


def compare_buffers(folder: Path) -> None:
    sites, out = folder / "nrel.gpkg", folder / "out.gpkg"
    harness.qgis_process("soiling:nrelsites", OUTPUT=sites)
    native = harness.seconds(
        lambda: harness.qgis_process("native:buffer", INPUT=sites, DISTANCE=0.5, OUTPUT=out), 5
    )
    for model, preset in ("preset model", "california2023"), ("model fitted on the spot", "none"):
        ours = harness.seconds(
            lambda preset=preset: harness.qgis_process(
                "soiling:uncertaintybuffers", INPUT=sites, PRESET=preset, OUTPUT=out
            ),
            5,
        )
        harness.within(
            f"Buffers of 255 sites, whole process, {model}", ours, "`native:buffer`", native, 2.5
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        compare_variogram(Path(scratch))
        compare_buffers(Path(scratch))
