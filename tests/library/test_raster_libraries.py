"""The choice between rasterio and GDAL's own bindings, and their agreement on real files."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pyproj import CRS
from raster_support import needs_gdal
from support import write_raster

from soiling_qgis.core.files import RasterFile
from soiling_qgis.geodesy.datasets import open_dataset, variables
from soiling_qgis.geodesy.raster_io import Window

ROOT = Path(__file__).resolve().parents[2]
READ_A_CELL = """
from soiling_qgis.core.files import RasterFile
from soiling_qgis.geodesy.sampling import open_raster
with open_raster(RasterFile(sys.argv[1])) as raster:
    print(raster.at(numpy.array([[1.5, 0.5]]))[0])
"""
BREAKAGES = {
    "absent": "sys.modules['rasterio'] = None",
    "half there": "sys.modules['rasterio._base'] = None",
    "another PROJ": "import rasterio; rasterio.crs.CRS = None",
}


def read_a_cell(folder, after):
    path = write_raster(folder / "a.tif", [[7.5]], corner=(1, 1)).path
    command = [sys.executable, "-c", f"import sys, numpy; {after}{READ_A_CELL}", path]
    environment = {**os.environ, "SOILING_RASTER_LIBRARY": ""}
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)


@needs_gdal
@pytest.mark.parametrize("breakage", BREAKAGES)
def test_gdal_stands_in_for_a_rasterio_that_is_unusable(tmp_path, breakage):
    done = read_a_cell(tmp_path, f"{BREAKAGES[breakage]}; sys.modules['osgeo.gdal_array'] = None")
    assert (done.stdout, done.stderr) == ("7.5\n", "")


def test_with_neither_the_error_names_the_remedy(tmp_path):
    done = read_a_cell(tmp_path, "sys.modules.update(rasterio=None, osgeo=None)")
    assert done.stderr.strip().endswith('pip install --upgrade "rasterio>=1.3"')


def everything_in(file):
    with open_dataset(file) as dataset:
        rows, columns = dataset.shape
        whole = Window(0, 0, width=columns, height=rows)
        thinned = min(rows, 97), min(columns, 101)
        return {
            "grid": (dataset.driver, dataset.shape, dataset.transform, dataset.has_mask),
            "crs": dataset.wkt and CRS(dataset.wkt),
            "bands": dataset.bands,
            "tags": [dataset.tags(band) for band in range(dataset.count + 1)],
            "legend": (dataset.unit(1), dataset.palette(1)),
            "cells": dataset.read(range(1, dataset.count + 1), whole, thinned),
        }


@needs_gdal
def test_both_libraries_read_the_same_from_real_files(shared, monkeypatch):
    paths = [path for ending in ("tif", "nc") for path in shared.rglob(f"*.{ending}")]
    assert len(paths) > 10
    for path in paths:
        contents = []
        for library in "rasterio", "gdal":
            monkeypatch.setenv("SOILING_RASTER_LIBRARY", library)
            by_name = variables(RasterFile(str(path)))
            contents.append({name: everything_in(file) for name, file in by_name.items()})
        np.testing.assert_equal(*contents, err_msg=path.name)
