"""What a background run leaves behind once its thread has been idle."""

import subprocess
import sys

from examples.geostatistics import california
from qgis_support import ROOT

SCRIPT = """
import os, sys, time
from qgis import core
from qgis.PyQt.QtCore import QThreadPool
from qgis_support import run_in_background, start_qgis

QThreadPool.globalInstance().setExpiryTimeout(1500)  # ms, in place of Qt's 30 seconds
provider, raster, sites = start_qgis(), *sys.argv[1:]
area = {"EXTENT": "-120,-118,35,37 [EPSG:4326]", "CELL_KM": 80}
run_in_background(provider.algorithm("lossmap"), {**area, "OUTPUT": raster})
core.QgsVectorLayer(sites).crs().toWkt()
time.sleep(2.5)
print(core.QgsVectorLayer(sites).crs().toWkt(), flush=True)
os._exit(0)
"""


def test_a_layer_that_is_opened_later_still_has_its_crs(tmp_path):
    sites = california(tmp_path)
    command = [sys.executable, "-c", SCRIPT, str(tmp_path / "loss.tif"), str(sites)]
    done = subprocess.run(command, cwd=ROOT / "tests", capture_output=True, text=True)
    assert "WGS 84" in done.stdout, done.stderr
