"""Station metrics of 20 stations × 3 years of 1-minute rows, as a whole algorithm in QGIS."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import harness
import numpy as np
import pandas as pd

sys.path.append(str(harness.ROOT / "tests"))


def write_stations(path: Path, count: int) -> None:
    minutes = np.arange(3 * 365 * 1440)
    day, random = minutes // 1440, np.random.default_rng(1)
    poa = np.maximum(-1000 * np.cos(2 * np.pi * minutes / 1440), 0) * random.uniform(
        0.9, 1, len(day)
    )
    table = {
        "timestamp": pd.date_range("2020-01-01", periods=len(day), freq="min"),
        "isc_clean": (0.009 * poa).round(3),
        "isc_soiled": (0.009 * poa * (1 - 0.001 * (day % 40))).round(3),
        "poa_wm2": poa.round(1),
        "rain_mm": 5.0 * (minutes % (40 * 1440) == 0),
    }
    header, *lines = pd.DataFrame(table).to_csv(index=False).splitlines(True)
    with path.open("w") as file:
        file.write(f"site_id,{header}")
        for number in range(count):
            file.writelines(f"S{number:02},{line}" for line in lines)


def metrics(path: Path) -> None:
    from qgis_support import frame, run, start_qgis

    start_qgis()
    sites = frame(run("stationmetrics", INPUT=str(path))["OUTPUT"])
    assert np.allclose(sites.rate_pct_day, -0.1, atol=0.001)


def read(path: Path) -> None:
    pd.read_csv(path)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "stations.csv"
        write_stations(file, 5)
        quarter, _ = harness.seconds_and_mb(metrics, file)
        write_stations(file, 20)
        taken, mb = harness.seconds_and_mb(metrics, file)
        job = "Station metrics, 31.5 million rows"
        harness.times_as_long(
            job, taken, "`pandas.read_csv`", harness.seconds_and_mb(read, file)[0]
        )
        harness.times_as_long("The same, for growth", taken, "a quarter of the rows", quarter)
        harness.memory("The same, for memory", taken, mb)
