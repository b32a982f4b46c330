"""Rasters as QGIS hands them over: files, variables, and layers with settings of their own."""

import numpy as np
import pytest
from examples import example
from netcdf_support import axes_in_time, write_netcdf
from qgis import core
from qgis_support import frame, layer, run
from raster_support import each_raster_library  # noqa: F401
from support import write_raster

HERE = [(10.0, 5.0)]


def value_in(raster, **options):
    results = run("contextpredictor", INPUT=layer(HERE), RASTER=raster, NAME="v", **options)
    return frame(results["OUTPUT"]).v.astype(float)[0]


@pytest.fixture
def two_variables(tmp_path):
    folder = tmp_path / "año 2022"
    folder.mkdir()
    return write_netcdf(folder / "air.nc", axes_in_time([0]), pm10=(40, {}), pm25=(9, {})).path


def test_a_variable_by_its_address_or_as_a_layer(two_variables):
    address = f'NETCDF:"{two_variables}":pm25'
    assert value_in(address) == value_in(core.QgsRasterLayer(address, "pm25")) == 9
    with pytest.raises(core.QgsProcessingException, match=r"\(VARIABLE\) to one of: pm10, pm25"):
        value_in(two_variables)
    assert value_in(two_variables, VARIABLE="pm10") == 40


def test_a_list_of_rasters_may_name_variables(two_variables, tmp_path):
    inputs = example("interpolate", tmp_path)
    with pytest.raises(core.QgsProcessingException, match="several variables"):
        run("interpolate", **inputs, RASTERS=[two_variables])


def test_degrees_stay_degrees_if_qgis_assigns_the_projects_crs(two_variables):
    raster = core.QgsRasterLayer(f'NETCDF:"{two_variables}":pm25', "pm25")
    raster.setCrs(core.QgsCoordinateReferenceSystem("EPSG:3857"))
    assert value_in(raster) == 9


@pytest.mark.parametrize("ends", [(7.5, 7.5), (5, 10), (np.nan, 8)])
def test_a_layers_additional_no_data(tmp_path, ends):
    raster = core.QgsRasterLayer(write_raster(tmp_path / "a.tif", [[7.5]], corner=(9.5, 5.5)).path)
    assert value_in(raster) == 7.5
    raster.dataProvider().setUserNoDataValue(1, [core.QgsRasterRange(*ends)])
    assert np.isnan(value_in(raster))


def test_the_files_no_data_can_be_turned_off(tmp_path):
    path = write_raster(tmp_path / "a.tif", [[0]], corner=(9.5, 5.5), nodata=0).path
    raster = core.QgsRasterLayer(path)
    assert np.isnan(value_in(raster))
    raster.dataProvider().setUseSourceNoDataValue(1, False)
    assert value_in(raster) == 0


def test_open_options(tmp_path):
    """The world file lies one cell to the west of the GeoTIFF's own corner."""
    path = write_raster(tmp_path / "a.tif", [[1, 2]], corner=(9.5, 5.5)).path
    (tmp_path / "a.tfw").write_text("1\n0\n0\n-1\n9\n5\n")
    address = f"{path}|option:GEOREF_SOURCES=WORLDFILE,INTERNAL"
    assert (value_in(path), value_in(core.QgsRasterLayer(address)), value_in(address)) == (1, 2, 2)
