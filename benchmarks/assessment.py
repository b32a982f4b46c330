"""The site assessment beside QGIS's own buffers, as whole processes."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path

import geopandas as gpd
import harness

PLANTS = harness.SHARED / "plants" / "uspvdb_v1_0_20231108.csv"
GAUGES = harness.SHARED / "weather" / "ghcnd_us_2008_2017_mm.zip"
MONITORS = harness.SHARED / "air" / "national"


def compare(job: str, candidates: Path, **conditions: Path) -> None:
    """Both sides read the same layer and write one. Ours also writes its report."""
    run = partial(harness.qgis_process, OUTPUT=candidates.with_name("out.gpkg"))
    report = candidates.with_suffix(".html")
    native, ours = harness.in_turns(
        [
            partial(run, "native:buffer", INPUT=candidates, DISTANCE=0.5),
            partial(
                run,
                "soiling:siteassessment",
                TARGETS=candidates,
                OUTPUT_REPORT=report,
                **conditions,
            ),
        ],
        repeats=9,  # the ratio of two such short times varies by a fifth from one pair to the next
        within_seconds=45,
    )
    harness.times_as_long(job, ours, "`native:buffer`", native)


def one_spot(folder: Path) -> None:
    spot = folder / "spot.gpkg"
    place = gpd.points_from_xy([-119.8], [36.7])
    gpd.GeoDataFrame({"name": ["Fresno"]}, geometry=place, crs=4326).to_file(spot)
    compare("`siteassessment` of one spot, with its report", spot)


def national_plants(folder: Path) -> None:
    """The three imports are not timed."""
    job = "The same for USPVDB's 3,699 plants"
    if not harness.SHARED.is_dir():
        harness.skipped(job)
        return
    plants, weather, monitors = (folder / f"{name}.gpkg" for name in ("plants", "rain", "pm"))
    harness.qgis_process("soiling:importsites", INPUT=PLANTS, OUTPUT=plants)
    harness.qgis_process("soiling:importweather", INPUT=GAUGES, NOAA_UNITS="metric", OUTPUT=weather)
    harness.qgis_process("soiling:importmonitors", FOLDER=MONITORS, OUTPUT=monitors)
    compare(job, plants)
    compare("The same, with national rain and PM", plants, WEATHER=weather, MONITORS=monitors)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        one_spot(Path(scratch))
        national_plants(Path(scratch))
