"""Distance and PM predictors for many sites, as whole algorithms inside QGIS."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import harness

sys.path.append(str(harness.ROOT / "tests"))
from qgis_support import run, start_qgis  # noqa: E402

SOUTH_WEST = (-122, 32, -110, 40)
COAST = str(harness.SHARED / "coast" / "gshhg_full_coastline_sw.gpkg")
MONITORS = str(harness.SHARED / "air" / "annual_conc_by_monitor_2020.csv")


def compare(folder: Path) -> None:
    monitors = run("importmonitors", INPUT=MONITORS)["OUTPUT"]
    coast, pm = {}, {}
    for count in 10_000, 100_000:
        sites = str(folder / f"{count}.gpkg")
        harness.random_sites(count, SOUTH_WEST).to_file(sites)
        coast[count] = harness.seconds(
            lambda s=sites: run("distancepredictors", INPUT=s, COASTLINE=COAST)
        )
        pm[count] = harness.seconds(lambda s=sites: run("pmpredictors", INPUT=s, MONITORS=monitors))
    first, second = (
        run("native:reprojectlayer", INPUT=path, TARGET_CRS="EPSG:3310")["OUTPUT"]
        for path in (sites, COAST)
    )
    native = harness.seconds(lambda: run("native:joinbynearest", INPUT=first, INPUT_2=second), 1)
    harness.times_faster(
        "100,000 sites to the GSHHG coast", coast[100_000], "`native:joinbynearest`", native
    )
    harness.times_as_long("The same, for growth", coast[100_000], "10,000 sites", coast[10_000])
    harness.times_as_long(
        "All PM predictors for 100,000 sites", pm[100_000], "10,000 sites", pm[10_000]
    )


if __name__ == "__main__":
    if not harness.SHARED.is_dir():
        harness.skipped("Predictors")
        sys.exit()
    start_qgis()
    with tempfile.TemporaryDirectory() as scratch:
        compare(Path(scratch))
