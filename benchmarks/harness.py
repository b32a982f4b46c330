"""Timing, memory and the table of results. Run alone, it prints the table's head.

Every time is printed with the number of threads that were busy on average, which is the job's
processor time over its wall time.
"""

from __future__ import annotations

import multiprocessing
import os
import platform
import re
import resource
import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared" / "data"
REPEAT_WITHIN_SECONDS = 12  # long jobs vary less, and are not worth repeating


class Timing(float):
    """A wall time in seconds, which also knows the processor time that was spent in it."""

    cpu: float

    @classmethod
    def of(cls, wall: float, cpu: float) -> Timing:
        timing = cls(wall)
        timing.cpu = cpu
        return timing

    def scaled(self, factor: float) -> Timing:
        return Timing.of(self * factor, self.cpu * factor)

    def net_of(self, other: Timing) -> Timing:
        return Timing.of(self - other, self.cpu - other.cpu)


def shown(taken: float) -> str:
    """A time for the table, with its busy threads if they were measured."""
    threads = f" on {taken.cpu / taken:.1f} threads" if isinstance(taken, Timing) else ""
    return f"{taken:.3g} s{threads}"


def _cpu_seconds() -> float:
    """Of this process, and of its children that have ended."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def _once(job: Callable[[], Any]) -> Timing:
    wall, cpu = time.perf_counter(), _cpu_seconds()
    job()
    return Timing.of(time.perf_counter() - wall, _cpu_seconds() - cpu)


def seconds(job: Callable[[], Any], repeats: int = 3) -> Timing:
    """The median wall time of a job."""
    return in_turns([job], repeats)[0]


def in_turns(
    jobs: Sequence[Callable[[], Any]],
    repeats: int = 3,
    within_seconds: float = REPEAT_WITHIN_SECONDS,
) -> list[Timing]:
    """The median wall time of each job, or the lower of the middle two.

    The jobs take turns, so a slow spell falls on all alike. No new round starts once
    ``within_seconds`` have passed.
    """
    rounds: list[list[Timing]] = []
    while len(rounds) < repeats and sum(map(sum, rounds)) < within_seconds:
        rounds.append([_once(job) for job in jobs])
    return [statistics.median_low(timings) for timings in zip(*rounds)]


def _measured(job: Callable[..., Any], *arguments: Any) -> tuple[Timing, float]:
    taken = _once(lambda: job(*arguments))
    peak_kb = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]
    return taken, int(peak_kb) / 1000


def seconds_and_mb(job: Callable[..., Any], *arguments: Any) -> tuple[Timing, float]:
    """The wall time of a job in a new process, and that whole process's peak memory."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_measured, (job, *arguments))


def r_seconds(setup: str, job: str) -> Timing:
    """The wall time of one R expression, after untimed set-up."""
    code = (
        f"suppressMessages({{library(sp); library(gstat)}}); {setup}; "
        f"cat('', system.time({job})[1:3])"
    )
    printed = subprocess.check_output(["Rscript", "-e", code], text=True)
    user, system, wall = map(float, printed.split()[-3:])
    return Timing.of(wall, user + system)


def r_points(layer: gpd.GeoDataFrame, path: Path, name: str) -> str:
    """R code that loads a layer's points, with its ratio_pct as z."""
    table = layer.get_coordinates().assign(z=layer.get("ratio_pct", 0))
    table.to_csv(path, index=False)
    return (
        f"{name} <- read.csv('{path}'); coordinates({name}) <- ~x+y; "
        f"proj4string({name}) <- CRS('+proj=longlat +datum=WGS84')"
    )


def random_sites(count: int, bounds: tuple = (-120, 30, -110, 40)) -> gpd.GeoDataFrame:
    """Sites spread evenly over a box, with a wavy, noisy soiling ratio."""
    random = np.random.default_rng(1)
    x, y = random.uniform(bounds[:2], bounds[2:], (count, 2)).T
    ratio = 94 + 2 * np.sin(2 * x) * np.cos(3 * y) + random.normal(0, 0.7, count)
    return gpd.GeoDataFrame({"ratio_pct": ratio}, geometry=gpd.points_from_xy(x, y), crs=4326)


def clustered_sites(count: int) -> gpd.GeoDataFrame:
    """NREL's sites over and over, each copy moved by about 30 km. Two in five are only bounds."""
    from soiling_qgis import nrel_sites

    nrel = nrel_sites()
    sites = nrel.iloc[np.arange(count) % len(nrel)].reset_index(drop=True)
    offsets = np.random.default_rng(0).normal(0, 0.3, (count, 2))
    lon, lat = (sites.get_coordinates().to_numpy() + offsets).T
    return sites.assign(site_id=range(count)).set_geometry(gpd.points_from_xy(lon, lat), crs=4326)


def qgis_process(algorithm: str, **parameters: Any) -> None:
    arguments = [f"{name}={value}" for name, value in parameters.items()]
    command = [ROOT / "scripts" / "qgis-process", "run", algorithm, "--", *arguments]
    subprocess.run(command, check=True, capture_output=True)


def table(*headers: str) -> None:
    """Start a table of other figures than speed."""
    print(f"\n| {' | '.join(headers)} |\n{'|---' * len(headers)}|")


def cells(*texts: object) -> None:
    print(f"| {' | '.join(map(str, texts))} |", flush=True)


def rms(values: Any) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def speed_row(job: str, ours: float, peer: str = "", result: str = "") -> None:
    cells(job, shown(ours), peer, result)


def skipped(job: str) -> None:
    cells(job, "", "", "skipped: ../shared is absent")


def times_faster(job: str, ours: float, peer: str, theirs: float) -> None:
    speed_row(job, ours, f"{peer}: {shown(theirs)}", f"{theirs / ours:,.1f}× faster")


def times_as_long(job: str, ours: float, peer: str, theirs: float) -> None:
    speed_row(job, ours, f"{peer}: {shown(theirs)}", f"{ours / theirs:.2f}× as long")


def memory(job: str, taken: float, mb: float) -> None:
    speed_row(job, taken, result=f"{mb:,.0f} MB")


if __name__ == "__main__":
    from soiling_qgis.core.threads import THREADS

    algebra_threads = os.environ.get("OPENBLAS_NUM_THREADS", os.cpu_count())
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(
        f"{os.cpu_count()} cores of {processor[1] if processor else platform.machine()}, "
        f"Python {platform.python_version()}, numpy {np.__version__}. The toolbox may use "
        f"{THREADS} threads, and linear algebra {algebra_threads} on "
        "either side. Each time gives the threads that were busy on average.\n"
    )
    print("| Job | Ours | Beside | Result |\n|---|---|---|---|")
