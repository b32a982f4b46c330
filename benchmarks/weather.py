"""Importing ten years of rain and giving it to NREL's sites, as whole processes."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import harness

GAUGES = harness.SHARED / "weather" / "ghcnd_us_2008_2017_mm.zip"


def compare(folder: Path) -> None:
    sites, weather, result, copy = (
        folder / f"{name}.gpkg" for name in ("sites", "weather", "result", "copy")
    )
    harness.qgis_process("soiling:nrelsites", OUTPUT=sites)

    def ours() -> None:
        for file in weather, result:
            file.unlink(missing_ok=True)
        harness.qgis_process(
            "soiling:importweather", INPUT=GAUGES, NOAA_UNITS="metric", OUTPUT=weather
        )
        harness.qgis_process("soiling:rainpredictors", INPUT=sites, WEATHER=weather, OUTPUT=result)

    def native() -> None:
        copy.unlink(missing_ok=True)
        harness.qgis_process("native:savefeatures", INPUT=weather, OUTPUT=copy)

    our_time, native_time = harness.in_turns([ours, native])
    job = "`importweather` and then `rainpredictors`, 245,570 rows, two whole processes"
    harness.times_as_long(job, our_time, "`native:savefeatures`", native_time)


if __name__ == "__main__":
    if not GAUGES.is_file():
        harness.skipped("Weather")
        sys.exit()
    with tempfile.TemporaryDirectory() as scratch:
        compare(Path(scratch))
