"""The interface of ``raster_io``, through rasterio."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio._err import CPLE_BaseError
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError, RasterioIOError

from .raster_io import (
    TRIAL_EPSG,
    Band,
    Colour,
    Dataset,
    NewRaster,
    RasterError,
    Transform,
    Window,
    WriteWindow,
    quieten_hdf5,
)

_CACHE_BYTES = 64 * 2**20  # GDAL would otherwise keep blocks up to 5% of the memory


def try_out() -> str:
    with rasterio.Env():
        rasterio.crs.CRS.from_epsg(TRIAL_EPSG)
    return f"{rasterio.__gdal_version__} in rasterio {rasterio.__version__}"


@contextmanager
def opened(
    path: str, open_options: Sequence[str], settings: Mapping[str, str]
) -> Iterator[Dataset]:
    quieten_hdf5(rasterio._base.__file__)
    options = dict(option.partition("=")[::2] for option in open_options)
    with _environment(settings):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            source = rasterio.open(path, **options)
        with source:
            yield _RasterioDataset(source)


@contextmanager
def created(path: Path, raster: NewRaster) -> Iterator[WriteWindow]:
    height, width = raster.shape
    profile = {
        "driver": "GTiff",
        "width": width,
        "height": height,
        "count": len(raster.units),
        "dtype": "float32",
        "crs": raster.wkt,
        "transform": rasterio.Affine.from_gdal(*raster.transform),
        "nodata": raster.no_data,
    }
    with _environment({}), rasterio.open(path, "w", **profile, **raster.creation_options) as target:
        target.descriptions = tuple(raster.units)
        target.units = tuple(raster.units.values())
        yield lambda window, values: target.write(values, window=_ranges(window))


class _RasterioDataset(Dataset):
    def __init__(self, source: Any) -> None:
        self._source = source
        self.driver = source.driver
        self.shape = source.shape
        self.wkt = source.crs.to_wkt() if source.crs else None
        self.transform = Transform(*source.transform.to_gdal())
        names = [name or "" for name in source.descriptions]
        properties = zip(names, source.dtypes, source.scales, source.offsets, source.nodatavals)
        self.bands = [Band(*of_one_band) for of_one_band in properties]
        self.has_mask = bool(self.bands) and MaskFlags.per_dataset in source.mask_flag_enums[0]

    def tags(self, band: int = 0, domain: str = "") -> dict[str, str]:
        return self._source.tags(band, ns=domain or None)

    def unit(self, band: int) -> str:
        try:
            return self._source.units[band - 1] or ""
        except UnicodeDecodeError:
            return ""

    def palette(self, band: int) -> dict[int, Colour] | None:
        if self._source.colorinterp[band - 1] != ColorInterp.palette:
            return None
        try:
            return self._source.colormap(band)
        except ValueError:  # the band says that it has a colour table, but has none
            return None

    def read(self, bands: Sequence[int], window: Window, shape: tuple[int, int]) -> np.ndarray:
        return self._source.read(
            list(bands), window=_ranges(window), out_shape=(len(bands), *shape)
        )

    def read_mask(self, window: Window, shape: tuple[int, int]) -> np.ndarray:
        return self._source.read_masks(1, window=_ranges(window), out_shape=shape)


@contextmanager
def _environment(settings: Mapping[str, str]) -> Iterator[None]:
    try:
        with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES, **settings):
            yield
    except (RasterioError, RasterioIOError, CPLE_BaseError) as error:
        raise RasterError(str(error.__cause__ or error)) from error


def _ranges(window: Window) -> tuple[tuple[int, int], tuple[int, int]]:
    """A window as rasterio takes it: from and to, for the rows and then the columns."""
    return (window.row, window.row + window.height), (window.column, window.column + window.width)
