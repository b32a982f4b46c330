"""Our transformations never use PROJ's network, and leave the user's setting as it was."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
# Fresno in California Albers, whose datum, NAD83, has grids on PROJ's server.
START = """
import threading
import numpy as np, pyproj
from soiling_qgis import SoilingError
from soiling_qgis.geodesy.datums import moved_bounds, transformer, using
xy = np.array([[17850.0, -146300.0]])
"""
OURS = """
move = transformer("EPSG:3310", "EPSG:4326")
moved = [move(xy)[0]]
thread = threading.Thread(target=lambda: moved.append(move(xy)[0]))
thread.start(), thread.join()
moved.append(moved_bounds((*xy[0], *(xy[0] + 1)), "EPSG:3310", "EPSG:4326")[:2])
assert np.allclose(moved, [(-119.8, 36.7)] * 3, atol=0.005), moved
with using([("EPSG:4269", "EPSG:4326", "+proj=hgridshift +grids=us_noaa_cshpgn.tif")]):
    try:
        transformer("EPSG:4269", "EPSG:4326")
    except SoilingError as error:
        print(error)
"""
USERS_OWN = "pyproj.Transformer.from_crs(3310, 4326).transform(*xy[0])"


def run_with_projs_network_on(code, services, tmp_path):
    online = {
        "PROJ_NETWORK": "ON",
        "PROJ_NETWORK_ENDPOINT": services.address,
        "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path),
    }
    command = [sys.executable, "-c", START + code]
    done = subprocess.run(
        command, cwd=ROOT, env=os.environ | online, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_no_grid_is_asked_for(services, tmp_path):
    assert "Install its grid file" in run_with_projs_network_on(OURS, services, tmp_path)
    assert services.requests == []


def test_the_users_own_transformations_still_go_online(services, tmp_path):
    run_with_projs_network_on(OURS + USERS_OWN, services, tmp_path)
    assert any(request.endswith(".tif") for request in services.requests)


@pytest.mark.parametrize("folder", ["soiling_qgis", "processing_algs"])
def test_only_one_module_moves_coordinates(folder):
    movers = {
        path.name
        for path in (ROOT / folder).rglob("*.py")
        if re.search(r"\.to_crs\(|Transformer\.from_", path.read_text("utf-8"))
    }
    assert movers <= {"datums.py", "installation.py"}  # the check stays within WGS 84
