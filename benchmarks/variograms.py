"""The variogram beside gstat, and the buffers beside QGIS's own, as whole processes."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path

import harness

from soiling_qgis import fit_variogram, nrel_sites


def variogram() -> None:
    fit_variogram(harness.random_sites(20_000), lag_km=25, max_km=450)


def compare_variogram(folder: Path) -> None:
    """``native:savefeatures`` stands for starting QGIS and reading the layer."""
    layer, sites = harness.random_sites(20_000), folder / "sites.gpkg"
    layer.to_file(sites)
    setup = harness.r_points(layer, folder / "sites.csv", "d")
    gstat = harness.r_seconds(setup, "variogram(z ~ 1, d, width = 25, cutoff = 450)")
    run = partial(harness.qgis_process, INPUT=sites, OUTPUT=folder / "out.gpkg")
    ours = partial(run, "soiling:variogram", LAG_KM=25, MAX_KM=450)
    saving, plain, with_model = harness.in_turns(
        [partial(run, "native:savefeatures"), ours, partial(ours, OUTPUT_MODEL=folder / "v.json")],
        within_seconds=35,  # a difference of two times needs steadier medians
    )
    job = "`variogram` of 20,000 sites with its curve, net of `native:savefeatures`"
    harness.times_faster(job, plain.net_of(saving), "gstat, no fit", gstat)
    job = "The same, also fitting and saving the default model"
    harness.times_faster(job, with_model.net_of(saving), "gstat, no fit", gstat)
    harness.memory("The same in Python, in a new process", *harness.seconds_and_mb(variogram))


def compare_buffers(folder: Path) -> None:
    for name, layer, presets in [
        ("NREL's 255 sites", nrel_sites(), ["none", "california2023"]),
        ("2,550 clustered sites", harness.clustered_sites(2550), ["none"]),
        ("2,550 scattered sites", harness.random_sites(2550), ["none"]),
    ]:
        sites = folder / f"{name}.gpkg"
        layer.to_file(sites)
        run = partial(harness.qgis_process, INPUT=sites, OUTPUT=folder / "out.gpkg")
        jobs = [partial(run, "soiling:uncertaintybuffers", PRESET=preset) for preset in presets]
        native, *timings = harness.in_turns([partial(run, "native:buffer", DISTANCE=0.5), *jobs])
        for preset, ours in zip(presets, timings):
            model = "with the fit" if preset == "none" else "preset model"
            job = f"`uncertaintybuffers` of {name}, {model}"
            harness.times_as_long(job, ours, "`native:buffer`", native)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        compare_variogram(Path(scratch))
        compare_buffers(Path(scratch))
