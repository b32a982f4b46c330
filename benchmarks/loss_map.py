"""The loss map beside QGIS's own buffers, as whole processes, and the memory that it takes."""

from __future__ import annotations

import os
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import harness

from soiling_qgis import nrel_sites
from soiling_qgis.core.feedback import LOGGED
from soiling_qgis.readers.outlines import outlines


def peak_mb(**parameters: object) -> float:
    """Of a whole qgis_process that draws a loss map."""
    arguments = [f"{name}={value}" for name, value in parameters.items()]
    command = [harness.ROOT / "scripts" / "qgis-process", "run", "soiling:lossmap", "--"]
    quiet = subprocess.DEVNULL
    process = subprocess.Popen([*command, *arguments], stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"The loss map failed with {arguments}.")
    return usage.ru_maxrss / 1000


def compare(job: str, folder: Path, **area: object) -> None:
    """The buffers are those of NREL's sites."""
    sites = folder / "sites.gpkg"
    nrel_sites(feedback=LOGGED.muted()).to_file(sites)
    buffers = {"INPUT": sites, "DISTANCE": 0.5, "OUTPUT": folder / "buffers.gpkg"}
    peaks: list[float] = []
    native, ours = harness.in_turns(
        [
            partial(harness.qgis_process, "native:buffer", **buffers),
            lambda: peaks.append(peak_mb(OUTPUT=folder / "loss.tif", **area)),
        ],
        within_seconds=30,
    )
    result = (
        f"{ours / native:.1f}× as long, {ours.cpu / native.cpu:.1f}× the processor time, "
        f"{max(peaks):,.0f} MB"
    )
    peer = f"`native:buffer`: {harness.shown(native)}"
    harness.speed_row(job, ours, peer, result)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        states = folder / "states.gpkg"
        outlines("states", "California, Arizona").to_file(states)
        compare("`lossmap` of California and Arizona at 2 km", folder, MASK=states, CELL_KM=2)
        compare("`lossmap` of the world, by default", folder, EXTENT="-180,180,-90,90 [EPSG:4326]")
