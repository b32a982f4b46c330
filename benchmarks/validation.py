"""Cross-validation of thousands of sites beside QGIS's own buffers, as whole processes."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import geopandas as gpd
import harness


def compare(kind: str, make_sites: Callable[[int], gpd.GeoDataFrame], folder: Path) -> None:
    """With default settings, which test a sample of 2,000 sites by every method."""
    fewer, more = folder / f"fewer {kind}.gpkg", folder / f"more {kind}.gpkg"
    make_sites(2550).to_file(fewer)
    make_sites(25_500).to_file(more)
    run = partial(harness.qgis_process, OUTPUT=folder / "out.gpkg")
    validate = partial(run, "soiling:crossvalidate")
    native, ours = harness.in_turns(
        [partial(run, "native:buffer", INPUT=fewer, DISTANCE=0.5), partial(validate, INPUT=fewer)]
    )
    harness.times_as_long(f"`crossvalidate` of 2,550 {kind} sites", ours, "`native:buffer`", native)
    larger = harness.seconds(partial(validate, INPUT=more), repeats=1)
    harness.times_as_long("The same for 25,500, in one run", larger, "2,550 sites", ours)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        compare("clustered", harness.clustered_sites, Path(scratch))
        compare("scattered", harness.random_sites, Path(scratch))
