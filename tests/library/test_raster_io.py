"""Each raster library gives what the test wrote, and QGIS's GDAL is left as it was found."""

import gc

import numpy as np
import pytest
import rasterio
from netcdf_support import axes_in_time, write_netcdf
from pyproj import CRS
from raster_support import HAS_GDAL, each_raster_library  # noqa: F401
from support import write_raster

from soiling_qgis import SoilingError
from soiling_qgis.core.errors import Cancelled
from soiling_qgis.core.files import RasterFile
from soiling_qgis.geodesy import grid
from soiling_qgis.geodesy.datasets import open_dataset
from soiling_qgis.geodesy.sampling import open_raster

DEGREES = {"crs": "EPSG:4326", "transform": rasterio.Affine(1, 0, 10, 0, -1, 50)}


@pytest.fixture(autouse=True, params=["return codes", "exceptions"] if HAS_GDAL else [None])
def either_exception_mode(request):
    """Any plugin may set GDAL's mode, and none may find it changed."""
    if request.param is None:
        yield
        return
    from osgeo import gdal

    modes = gdal.DontUseExceptions, gdal.UseExceptions
    before, wanted = gdal.GetUseExceptions(), request.param == "exceptions"
    modes[wanted]()
    yield
    after = gdal.GetUseExceptions()
    modes[before]()
    assert after == wanted


def new_geotiff(path, values, **options):
    count, height, width = values.shape
    shape = {"count": count, "height": height, "width": width, "dtype": values.dtype}
    target = rasterio.open(path, "w", "GTiff", **shape, **{**DEGREES, **options})
    target.write(values)
    return target


def every_cell(path, band=1, step=1):
    with open_raster(RasterFile(str(path)), band) as raster:
        return raster.window(np.zeros(2), np.full(2, 1e6), step)


@pytest.mark.parametrize(
    "kind", ["int8", "uint8", "int16", "uint16", "int32", "uint32", "float32", "float64"]
)
def test_every_type_with_no_data_scale_and_offset(tmp_path, kind):
    extreme = 250 if kind.startswith("u") else -100
    stored = np.array([[[1, 2, 3]], [[extreme, 7, 100]]], kind)
    with new_geotiff(tmp_path / "a.tif", stored, nodata=7) as target:
        target.scales, target.offsets = (1, 0.5), (0, 10)
    np.testing.assert_array_equal(every_cell(target.name, 2), [[10 + extreme / 2, np.nan, 60]])


def test_a_signed_bytes_negative_no_data(tmp_path):
    new_geotiff(tmp_path / "a.tif", np.array([[[-128, -1]]], "int8")).close()
    band = '<PAMRasterBand band="1"><NoDataValue>-128</NoDataValue></PAMRasterBand>'
    (tmp_path / "a.tif.aux.xml").write_text(f"<PAMDataset>{band}</PAMDataset>")
    np.testing.assert_array_equal(every_cell(tmp_path / "a.tif"), [[np.nan, -1]])


def test_windows_are_cut_to_the_raster_and_thinned_to_the_middle_cells(tmp_path):
    stored = np.arange(54, dtype="int16").reshape(1, 6, 9)
    new_geotiff(tmp_path / "a.tif", stored).close()
    with open_raster(RasterFile(str(tmp_path / "a.tif"))) as raster:
        part = raster.window(np.array([2, -3]), np.array([20, 4]))
        assert raster.window(np.array([9, 0]), np.array([12, 4])).size == 0
    np.testing.assert_array_equal(part, stored[0, :4, 2:])
    np.testing.assert_array_equal(every_cell(tmp_path / "a.tif", step=3), stored[0, 1::3, 1::3])


@pytest.mark.parametrize("hidden_by", ["mask", "alpha band"])
def test_hidden_cells(tmp_path, hidden_by):
    stored = np.array([[[5, 6, 7]], [[255, 0, 255]]], "uint8")
    if hidden_by == "mask":
        with new_geotiff(tmp_path / "a.tif", stored[:1]) as target:
            target.write_mask(stored[1])
    else:
        new_geotiff(tmp_path / "a.tif", stored, alpha="yes").close()
    np.testing.assert_array_equal(every_cell(tmp_path / "a.tif"), [[5, np.nan, 7]])


def test_a_turned_raster(tmp_path):
    """Its columns run north-east and its rows south-east."""
    turned = rasterio.Affine(1, 2, 10, 1, -2, 50)
    stored = np.arange(6, dtype="uint8").reshape(1, 2, 3)
    new_geotiff(tmp_path / "a.tif", stored, transform=turned).close()
    centres = [turned * (column + 0.5, row + 0.5) for row in range(2) for column in range(3)]
    with open_raster(RasterFile(str(tmp_path / "a.tif"))) as raster:
        assert raster.at(np.array(centres)).tolist() == [0, 1, 2, 3, 4, 5]


def test_names_units_tags_and_palette(tmp_path):
    with new_geotiff(tmp_path / "a.tif", np.ones((1, 1, 1), "uint8")) as target:
        target.descriptions, target.units = ["año"], ["µg/m³"]
        target.update_tags(1, source="a=b")
        target.write_colormap(1, {1: (10, 20, 30, 255)})
    with open_dataset(RasterFile(target.name)) as dataset:
        assert (dataset.descriptions, dataset.unit(1)) == (["año"], "µg/m³")
        assert (dataset.tags(1), dataset.palette(1)[1]) == ({"source": "a=b"}, (10, 20, 30, 255))
    with open_dataset(write_raster(tmp_path / "b.tif", [[1]], corner=(1, 1))) as dataset:
        assert (dataset.descriptions, dataset.unit(1), dataset.palette(1)) == ([""], "", None)


def test_a_unit_in_another_encoding_is_unknown_rather_than_cut_to_grams(tmp_path):
    file = write_netcdf(tmp_path / "a.nc", axes_in_time([0]), v=(9.0, {"units": b"\xb5g/m3"}))
    with open_raster(file) as raster:
        assert raster.subject.unit == ""


def test_a_virtual_stack_of_two_types(tmp_path):
    bands = ""
    for name, value in ("Byte", np.uint8(3)), ("Float32", np.float32(300.5)):
        new_geotiff(tmp_path / f"{name}.tif", np.full((1, 1, 1), value)).close()
        source = f'<SourceFilename relativeToVRT="1">{name}.tif</SourceFilename>'
        bands += f'<VRTRasterBand dataType="{name}"><SimpleSource>{source}</SimpleSource>'
        bands += "</VRTRasterBand>"
    (tmp_path / "a.vrt").write_text(
        '<VRTDataset rasterXSize="1" rasterYSize="1"><SRS>EPSG:4326</SRS>'
        f"<GeoTransform>10,1,0,50,0,-1</GeoTransform>{bands}</VRTDataset>"
    )
    with open_raster(RasterFile(str(tmp_path / "a.vrt"))) as raster:
        assert raster.series(np.array([[10.5, 49.5]]), [1, 2]).tolist() == [[3, 300.5]]


@pytest.mark.parametrize("fault", ["absent", "text", "cut short"])
def test_a_bad_file_gets_a_clear_error_and_nothing_is_printed(tmp_path, capfd, fault):
    path = tmp_path / "a.tif"
    if fault == "text":
        path.write_text("no raster")
    elif fault == "cut short":
        new_geotiff(path, np.ones((1, 300, 300), "float32")).close()
        path.write_bytes(path.read_bytes()[:100_000])
    with pytest.raises(SoilingError, match=r"Cannot read the raster .*a\.tif \(.+\)"):
        every_cell(path)
    assert capfd.readouterr().err == ""


def test_complex_numbers_are_refused(tmp_path):
    new_geotiff(tmp_path / "a.tif", np.ones((1, 1, 1), "complex64")).close()
    with pytest.raises(SoilingError, match="complex"):
        every_cell(tmp_path / "a.tif")


def write_coordinates(path, feedback, compute=lambda lonlat: lonlat.T):
    cells = grid.Grid(CRS(4326), left=10, top=50, cell=0.125, width=300, height=260)
    grid.write_raster(path, cells, {"lon": "° east", "lat": "° north"}, compute, feedback)


def test_a_written_raster_of_several_blocks(tmp_path, log):
    path = tmp_path / "año #1 100%.tif"
    write_coordinates(path, log.feedback, lambda at: np.where(at[:, 0] < 11, np.nan, at.T))
    lon, lat = np.meshgrid(10.0625 + np.arange(300) / 8, 49.9375 - np.arange(260) / 8)
    with rasterio.open(path) as written:
        np.testing.assert_array_equal(written.read(), np.where(lon < 11, -9999, [lon, lat]))
        assert (written.descriptions, written.units) == (("lon", "lat"), ("° east", "° north"))
        assert (written.crs.to_epsg(), written.nodatavals) == (4326, (-9999, -9999))
        assert tuple(written.bounds) == (10, 17.5, 47.5, 50)
        assert (written.compression.name, written.block_shapes[0]) == ("deflate", (256, 256))
    assert list(tmp_path.iterdir()) == [path]
    np.testing.assert_array_equal(every_cell(path, band=2)[:, 8:], lat[:, 8:])


def test_an_error_while_computing_passes_through_and_leaves_no_file(tmp_path, log):
    def cancel(_):
        raise Cancelled

    with pytest.raises(Cancelled):
        write_coordinates(tmp_path / "a.tif", log.feedback, cancel)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("share_that_fits", [0.3, 0.999])
def test_a_full_disk_leaves_no_file(tmp_path, log, share_that_fits):
    """GDAL holds blocks back, so the failure may come only as the file is closed."""
    resource = pytest.importorskip("resource")

    def noise(lonlat):
        return np.random.default_rng(0).random((2, len(lonlat)))

    path = tmp_path / "a.tif"
    write_coordinates(path, log.feedback, noise)
    room = int(path.stat().st_size * share_that_fits)
    path.unlink()
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(SoilingError, match="free space"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
        try:
            write_coordinates(path, log.feedback, noise)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    gc.collect()  # a dataset that failed to close must not be freed twice
    assert not list(tmp_path.iterdir())
