"""ACAG's satellite PM2.5. A year is one file for the whole world, so no place is sent."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from pyproj import CRS

from ..core.errors import SoilingError
from ..core.feedback import LOGGED, Feedback
from ..core.files import RasterFile
from ..geodesy.grid import NODATA
from ..geodesy.positions import LONLAT
from ..geodesy.raster_io import NewRaster, Window, write_checked
from ..geodesy.sampling import open_raster
from ..readers.raster_units import pm25_steps, pm25_variable, to_micrograms
from .client import Client
from .options import ACAG_YEARS

LATITUDES = (-60, 70)  # that the files cover
# The bucket has been rearranged. The later folder comes first.
_FOLDERS = ("V6GL03/CNNPM25c0p10/Annual/GL", "V6GL03/CoarseResolution/GL/Annual")
_NETCDF_STARTS = (b"\x89HDF", b"CDF")
_MOST_CELLS = 20_000_000  # the real grid has 4.7 million


def acag_raster(year: int, client: Client, feedback: Feedback = LOGGED) -> RasterFile:
    """The cached annual mean at 0.1°, of ``year`` or else of the nearest year that ACAG has."""
    year = min(max(year, ACAG_YEARS[0]), ACAG_YEARS[-1])
    feedback.info(f"{client.service.title}: the world's PM2.5 in {year}.")
    name = f"V6GL03.CNNPM25.0p10.GL.{year}01-{year}12.nc"
    client.fetch([f"{folder}/{name}" for folder in _FOLDERS], name, year, _checked, feedback)
    return RasterFile(str(client.folder / name), name=f"ACAG's satellite PM2.5 for {year}")


def _checked(path: Path) -> Path:
    """The path, if the file is a whole NetCDF file of PM2.5."""
    with path.open("rb") as file:
        start = file.read(4)
    if not start.startswith(_NETCDF_STARTS):  # GDAL would open many other kinds
        raise SoilingError("it is no NetCDF file.")
    with open_raster(pm25_variable(RasterFile(str(path), name="it"))) as raster:
        if np.prod(raster.dataset.shape) > _MOST_CELLS:
            raise SoilingError(f"it would unpack to over {_MOST_CELLS:,} cells.")
        pm25_steps(raster, LOGGED.muted())
        cell_bytes = np.dtype(raster.dataset.bands[0].stored_as).itemsize
        grid_bytes = np.prod(raster.dataset.shape) * cell_bytes
    # NetCDF 4 does not open if it is cut off, but the classic format reads on as zeros.
    if start.startswith(b"CDF") and path.stat().st_size < grid_bytes:
        raise SoilingError("it is cut off.")
    return path


def save_as_geotiff(file: RasterFile, path: Path) -> None:
    """Write ACAG's raster with a CRS and a no-data value, neither of which its own file states."""
    with open_raster(pm25_variable(file)) as raster:
        rows, columns = raster.dataset.shape
        factor = to_micrograms(raster.subject, file.name, LOGGED.muted())
        pm25 = factor * raster.window(np.zeros(2), np.array([columns, rows]))
        transform = raster.dataset.transform
    if not transform.places_cells():
        raise SoilingError(f"{file.name} is on an uneven grid. Use the file itself: {file.path}")
    geotiff = NewRaster(
        shape=(rows, columns),
        wkt=CRS(LONLAT).to_wkt(),
        transform=transform,
        units={f"{file.name} (V6.GL.03, CC BY 4.0)": "ug/m3"},
        no_data=NODATA,
        creation_options={"COMPRESS": "DEFLATE", "TILED": "YES"},
    )
    values = np.where(pm25 >= 0, pm25, NODATA)[np.newaxis]
    write_checked(path, geotiff, [Window(0, 0, columns, rows)], lambda _: values)
