"""Reading and writing raster files, through rasterio if it works and GDAL's own bindings if not.

Every QGIS has GDAL's bindings (``osgeo``), but few have rasterio; outside QGIS it is the other way
round. ``with_rasterio`` and ``with_gdal`` each fulfil the interface here, and no other module
imports either library.
"""

from __future__ import annotations

import ctypes
import functools
import importlib
import os
import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol

from ..core.errors import SoilingError, check_choice
from ..core.install_steps import Requirement, installing

if TYPE_CHECKING:  # the installation check imports this module where numpy is missing
    import numpy as np

CHOICE_VARIABLE = "SOILING_RASTER_LIBRARY"  # names the library to use, in place of the first
LIBRARIES = ("rasterio", "gdal")
TRIAL_EPSG = 32611  # a library that cannot look this CRS up has another PROJ's database
Colour = tuple[int, int, int, int]  # red, green, blue and opacity, from 0 to 255


class RasterError(OSError):
    """A library could not open, read or write a raster. The message is GDAL's."""


class Window(NamedTuple):
    """A rectangle of cells, from its top left one."""

    column: int
    row: int
    width: int
    height: int


class Transform(NamedTuple):
    """How a column and a row become x and y, in the order of GDAL's geotransform."""

    left: float
    x_per_column: float
    x_per_row: float
    top: float
    y_per_column: float
    y_per_row: float

    def places_cells(self) -> bool:
        """False for the identity, which stands for no transform, and for cells with no area."""
        identity = Transform(0, 1, 0, 0, 0, 1)
        is_identity = all(abs(own - usual) < 1e-5 for own, usual in zip(self, identity))
        return not is_identity and self.cell_area() != 0

    def cell_area(self) -> float:
        """The determinant: negative if the rows run from north to south."""
        return self.x_per_column * self.y_per_row - self.x_per_row * self.y_per_column


class Band(NamedTuple):
    """What a file states about one band. A text that it does not state is empty."""

    description: str
    stored_as: str  # numpy's name of the type
    scale: float
    offset: float
    no_data: float | None


class Dataset(ABC):
    """A raster file that is open for reading. Bands are numbered from 1."""

    driver: str  # GDAL's short name of the format, such as "netCDF"
    shape: tuple[int, int]  # rows and columns
    wkt: str | None  # its CRS
    transform: Transform  # the identity, if the file has none
    bands: Sequence[Band]
    has_mask: bool  # whether an alpha band or a mask hides cells in all bands

    @property
    def count(self) -> int:
        """The number of bands. A file of several variables has none itself."""
        return len(self.bands)

    @property
    def descriptions(self) -> list[str]:
        """Each band's name."""
        return [band.description for band in self.bands]

    @abstractmethod
    def tags(self, band: int = 0, domain: str = "") -> dict[str, str]:
        """A band's metadata, or with band 0 the file's. Items that are not UTF-8 are left out."""

    @abstractmethod
    def unit(self, band: int) -> str:
        """The unit in a band's own field for it; empty if there is none, or it is not UTF-8."""

    @abstractmethod
    def palette(self, band: int) -> dict[int, Colour] | None:
        """Each pixel value's colour; None if the band has no colour table."""

    @abstractmethod
    def read(self, bands: Sequence[int], window: Window, shape: tuple[int, int]) -> np.ndarray:
        """The stored numbers by band, row and column, for bands of one type.

        If ``shape`` (rows and columns) is smaller than the window, the nearest cells are taken.
        """

    @abstractmethod
    def read_mask(self, window: Window, shape: tuple[int, int]) -> np.ndarray:
        """By row and column, 0 where a cell is hidden."""


class NewRaster(NamedTuple):
    """A GeoTIFF of single-precision numbers, to be written."""

    shape: tuple[int, int]  # rows and columns
    wkt: str  # its CRS
    transform: Transform
    units: Mapping[str, str]  # each band's name and its unit
    no_data: float
    creation_options: Mapping[str, str]  # those of GDAL's GTiff driver


WriteWindow = Callable[[Window, "np.ndarray"], None]  # takes values by band, row and column


class Library(Protocol):
    """What ``with_rasterio`` and ``with_gdal`` offer. They raise ``RasterError``."""

    def try_out(self) -> str:
        """Its name and version, for a user. It raises if the library does not work."""

    def opened(
        self, path: str, open_options: Sequence[str], settings: Mapping[str, str]
    ) -> AbstractContextManager[Dataset]:
        """``open_options`` are KEY=VALUE. ``settings`` are GDAL's configuration options."""

    def created(self, path: Path, raster: NewRaster) -> AbstractContextManager[WriteWindow]:
        """A new file, which is closed when the block ends. See ``write_checked``."""


def library(many_bands: bool = False) -> Library:
    """The first of ``LIBRARIES`` that works, unless the environment names one.

    For ``many_bands`` GDAL's bindings come first, as rasterio's time grows with their square.
    """
    if chosen := os.environ.get(CHOICE_VARIABLE):
        return _first_working((check_choice(CHOICE_VARIABLE, chosen, LIBRARIES),))
    return _first_working(LIBRARIES[::-1] if many_bands else LIBRARIES)


@functools.cache
def _first_working(names: tuple[str, ...]) -> Library:
    faults = []
    for name in names:
        try:
            candidate: Library = importlib.import_module(f".with_{name}", __package__)  # type: ignore[assignment]
            candidate.try_out()
        except Exception as error:  # a package built for another numpy or PROJ fails in many ways
            faults.append(f"{name}: {error}")
        else:
            return candidate
    remedy = f"Unset {CHOICE_VARIABLE}."
    if len(names) > 1:
        remedy = str(installing(Requirement("rasterio", "1.3")))
    raise SoilingError(
        "Rasters need GDAL's Python bindings, which come with QGIS, or else rasterio. Neither can "
        f"be used ({'; '.join(faults)}). {remedy}"
    )


def write_checked(
    path: Path,
    raster: NewRaster,
    windows: Iterable[Window],
    values_in: Callable[[Window], np.ndarray],
) -> None:
    """Write a GeoTIFF a window at a time, and raise unless it then reads back as it was written.

    GDAL holds cells back until the file is closed, and rasterio does not report a failure then.
    A full disk would otherwise leave a file with holes, and no error.
    """
    checksums = {}
    with library().created(path, raster) as write:
        for window in windows:
            values = values_in(window).astype("float32")
            write(window, values)
            checksums[window] = zlib.crc32(values.tobytes())
    with library().opened(str(path), open_options=(), settings={}) as written:
        every_band = range(1, len(raster.units) + 1)
        for window, checksum in checksums.items():
            stored = written.read(every_band, window, (window.height, window.width))
            if zlib.crc32(stored.tobytes()) != checksum:
                raise RasterError("some of its cells were not stored")


def quieten_hdf5(extension_file: str) -> None:
    """Stop HDF5 from printing an "error" for each optional attribute that a NetCDF file lacks.

    The NetCDF library does so itself, but only for the thread that first used it. HDF5 is reached
    through a compiled module that links to it, where the system allows that.
    """
    with suppress(OSError, AttributeError):
        ctypes.CDLL(extension_file).H5Eset_auto2(ctypes.c_int64(0), None, None)
