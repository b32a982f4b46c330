"""Running a test once for each library that reads and writes rasters."""

import importlib.util

import pytest

HAS_GDAL = importlib.util.find_spec("osgeo") is not None
needs_gdal = pytest.mark.skipif(not HAS_GDAL, reason="GDAL's own bindings come with QGIS")


@pytest.fixture(autouse=True, params=["rasterio", pytest.param("gdal", marks=needs_gdal)])
def each_raster_library(request, monkeypatch):
    """Every test of a module that imports this runs on both libraries."""
    monkeypatch.setenv("SOILING_RASTER_LIBRARY", request.param)
    return request.param
