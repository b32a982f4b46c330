"""A QGIS with no optional package does everything but what docs/installation.md names."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import rasterio
from examples import example
from qgis_support import ROOT, frame, qgis_process, run


def named_in_the_manual():
    """Algorithm -> the optional package that its defaults need."""
    manual = (ROOT / "docs" / "installation.md").read_text("utf-8")
    section = manual.partition("## The optional packages")[2].partition("\n## ")[0]
    rows = [line.strip("| ").split(" | ") for line in section.splitlines() if line.startswith("| ")]
    return {name: row[0] for row in rows for name in re.findall(r"`(\w+)`", row[-1])}


def has_remedy(message, package):
    return bool(
        re.search(f"{package} .* is not installed.*restart QGIS.* install .*{package}", message)
    )


@pytest.fixture(scope="module")
def stock(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stock")
    book = openpyxl.Workbook()
    for row in ("id", "lat", "lon", "ratio"), ("A", 34, -118, 0.96):
        book.active.append(row)
    book.save(folder / "sites.xlsx")
    command = [sys.executable, Path(__file__).with_name("without_extras.py"), folder]
    environment = {**os.environ, "SOILING_RASTER_LIBRARY": ""}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (folder / "outcomes.json").exists(), done.stderr
    assert "proj_create" not in done.stderr and "HDF5-DIAG" not in done.stderr
    return json.loads((folder / "outcomes.json").read_text())


def test_all_but_the_named_algorithms_run_with_their_defaults(provider, stock):
    assert set(stock["defaults"]) == {algorithm.name() for algorithm in provider.algorithms()}
    stopped = {name: end for name, end in stock["defaults"].items() if "results" not in end}
    assert set(stopped) == set(named_in_the_manual()), stopped


def test_the_named_algorithms_and_settings_say_what_to_install(stock):
    for name, package in named_in_the_manual().items():
        assert has_remedy(stock["defaults"][name]["refusal"], package)
    for package, outcome in stock["settings"].items():
        assert has_remedy(outcome["refusal"], package)


def test_rasters_are_those_that_rasterio_gives(stock, tmp_path, monkeypatch):
    monkeypatch.setenv("SOILING_RASTER_LIBRARY", "rasterio")
    usual = run("interpolate", **example("interpolate", tmp_path))["OUTPUT"]
    without = stock["defaults"]["interpolate"]["results"]["OUTPUT"]
    with rasterio.open(usual) as expected, rasterio.open(without) as written:
        assert written.profile == expected.profile
        assert (written.descriptions, written.units) == (expected.descriptions, expected.units)
        np.testing.assert_allclose(written.read(), expected.read(), rtol=1e-6)
    assert set(frame(stock["defaults"]["contextpredictor"]["results"]["OUTPUT"]).ph) == {7}


def test_the_check_finds_a_stock_install_ready(stock):
    results = stock["defaults"]["checkinstallation"]["results"]
    assert (results["PROBLEMS"], results["MISSING_OPTIONAL"]) == (0, 4)
    assert results["VERDICT"].startswith("Soiling Toolbox is ready.")
    assert "GDAL's own bindings" in results["FINDINGS"] and "rasterio" not in results["FINDINGS"]
    report = Path(results["OUTPUT_REPORT"]).read_text("utf-8")
    assert results["VERDICT"] in report and "&quot;pvlib&gt;=0.11&quot;" in report


def test_on_the_command_line_the_check_ends_on_its_verdict(tmp_path):
    """Even with no package at all, as on a fresh Linux."""
    for name in "numpy", "scipy", "pandas", "shapely", "pyproj", "geopandas", "matplotlib":
        (tmp_path / f"{name}.py").write_text(f"raise ModuleNotFoundError('absent', name='{name}')")
    qgis_process("plugins", check=True)  # enables the plugin
    program = shutil.which("qgis_process.bin") or "qgis_process"
    report = tmp_path / "report.html"
    done = subprocess.run(
        [program, "run", "soiling:checkinstallation", "--", f"OUTPUT_REPORT={report}"],
        env={**os.environ, "PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    last_line = done.stdout.strip().splitlines()[-1]
    assert last_line.startswith(
        "VERDICT:\tSoiling Toolbox is not ready. Follow the remedy given for numpy"
    )
    assert "PROBLEMS:\t7" in done.stdout
    assert re.search("<pre>(sudo apt|conda) install [^<]*numpy", report.read_text("utf-8"))
