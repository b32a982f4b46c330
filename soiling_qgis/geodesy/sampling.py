"""Values of rasters at points and in areas. Rasters are read by window, whatever their size."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..core.errors import SoilingError, counted, listed
from ..core.feedback import LOGGED, Feedback
from ..core.files import NoData, RasterFile
from ..core.fill_values import HUGE, is_fill, may_be_fill
from ..core.messages import Message
from .circles import circles
from .datasets import open_dataset, subject_of, variables
from .placement import ListedCoordinates, Placement, placement
from .raster_io import Dataset, Window

_TILE = 512
_MOST_ACROSS = 1500  # a wider area is read at a coarser step
_MOST_READ = 4_000_000  # values at once
# Bands are read some at a time, so that a run can be cancelled in between. But each read costs
# rasterio a pass over all the file's bands, so a long record takes only a few.
_BANDS_AT_ONCE, _MOST_READS = 200, 4
_MOST_CLIPPED = 900  # in a larger window, a cell counts whole or not at all
_FEW_CELLS = 4
_NEIGHBOURHOOD = 50  # cells each way, that a possible fill value is compared with


@contextmanager
def open_raster(file: RasterFile, band: int = 1) -> Iterator[Raster]:
    """One band of a raster file, or of the only variable in it."""
    with ExitStack() as stack:
        dataset = stack.enter_context(open_dataset(file))
        if not dataset.count:
            file = _only_variable(file)
            dataset = stack.enter_context(open_dataset(file))
        place = placement(dataset, file)
        if isinstance(place, ListedCoordinates):
            # The lists are in the file's order, so GDAL must not turn the rows over.
            stack.close()
            dataset = stack.enter_context(open_dataset(file, GDAL_NETCDF_BOTTOMUP="NO"))
        yield Raster(dataset, file, band, place)


def _only_variable(file: RasterFile) -> RasterFile:
    by_name = variables(file)
    if not by_name:
        raise SoilingError(f"{file.name} holds no raster. Choose another file.")
    first, *others = by_name.values()
    if others:
        raise SoilingError(
            f"{file.name} holds several variables: {listed(by_name, 12)}. Add the right one to the "
            f"project and choose that layer, or give its address, such as {first.path}"
        )
    return first


class Raster:
    """A band's values, scaled as the file says, with NaN outside it and on no-data.

    A position is a longitude and a latitude in degrees. A cell is a column and a row.
    """

    def __init__(self, dataset: Dataset, file: RasterFile, band: int, place: Placement) -> None:
        if not 1 <= band <= dataset.count:
            raise SoilingError(
                Message(
                    "{BAND} is {}, but {} has {}.", band, file.name, counted(dataset.count, "band")
                )
            )
        if dataset.bands[band - 1].stored_as.startswith("complex"):
            raise SoilingError(f"{file.name} holds complex numbers. Choose another raster.")
        self.dataset, self.file, self.band = dataset, file, band
        self.subject = subject_of(dataset, band)
        self.cells = place.cells
        self._size = dataset.shape[::-1]  # columns and rows
        self._no_data = {settings.band: settings for settings in file.no_data}
        missing = dataset.tags(band).get("missing_value", "").strip("{}")
        self._also_missing = pd.to_numeric(missing.split(","), errors="coerce")

    def at(self, lonlat: np.ndarray, feedback: Feedback = LOGGED) -> np.ndarray:
        """The quantity in the cell under each position."""
        return self.series(lonlat, [self.band], feedback)[:, 0]

    def series(
        self, lonlat: np.ndarray, bands: Sequence[int], feedback: Feedback = LOGGED
    ) -> np.ndarray:
        """The quantity at each position (rows) in each band (columns).

        A fill value that the file does not declare is NaN too, with a warning.
        """
        values = self._sample(lonlat, bands, feedback)
        packing = self.dataset.bands[bands[0] - 1]
        # Packing with an offset uses every integer, so then only the unpacked value can tell.
        is_only_scaled = packing.scale != 1 and not packing.offset
        stored = np.round(values / packing.scale, 3) if is_only_scaled else values
        for fill in np.unique(values[may_be_fill(stored)]):
            site, step = np.argwhere(values == fill)[0]
            cell = self.cells(lonlat[[site]])[0]
            near = self._read(cell - _NEIGHBOURHOOD, cell + _NEIGHBOURHOOD, [bands[step]])
            near_and_in_time = np.r_[near.ravel(), values[site]]
            if is_fill(fill, near_and_in_time, self.file.name, feedback):
                values[values == fill] = np.nan
        return values

    def warn_of_other_bands(self, feedback: Feedback) -> None:
        """For a caller that offers no choice of band."""
        if self.dataset.count > 1:
            feedback.warn(f"{self.file.name} has {self.dataset.count:,} bands; the first is read.")

    def codes_at(self, lonlat: np.ndarray, feedback: Feedback = LOGGED) -> np.ndarray:
        """The class code under each position. Which codes are fills depends on the scheme."""
        return self._sample(lonlat, [self.band], feedback)[:, 0]

    def window(self, low: np.ndarray, high: np.ndarray, step: int = 1) -> np.ndarray:
        """The cells from column and row ``low`` up to ``high``, every ``step``."""
        return self._read(low, high, [self.band], step)[0]

    def shares(self, centre: np.ndarray, km: float) -> tuple[pd.Series, float]:
        """Each value's share of the cells with data in a circle, and those cells' share of it."""
        outline = circles(centre, np.array([km]))[0]
        disc = shapely.Polygon(self.cells(outline))
        areas = self._areas(disc, exact=disc.area < _FEW_CELLS)
        with_data = areas[areas.index.notna()]
        if with_data.empty:
            return with_data, 0.0
        is_on_raster = disc.within(shapely.box(0, 0, *self._size))
        whole = areas.sum() if is_on_raster else disc.area
        return with_data / with_data.sum(), min(with_data.sum() / whole, 1.0)

    def shares_inside(self, boundary: Any) -> pd.Series:
        """Each value's share of a polygon of longitudes and latitudes. No-data has the rest."""
        parts = shapely.get_parts(shapely.transform(boundary, self.cells))
        areas = pd.concat([self._areas(part, exact=True) for part in parts])
        by_value = areas[areas.index.notna()].groupby(level=0).sum()
        return by_value / shapely.area(parts).sum()

    def _areas(self, polygon: Any, exact: bool) -> pd.Series:
        """How many cells of each value, NaN too, lie in a polygon of columns and rows.

        A cell counts if its centre is inside. With ``exact``, a small polygon counts parts of them.
        """
        bounds = np.nan_to_num(polygon.bounds)
        low = np.clip(np.floor(bounds[:2]), 0, self._size)
        high = np.clip(np.ceil(bounds[2:]), 0, self._size)
        span = high - low
        step = int(span.max() // _MOST_ACROSS) + 1
        values = self.window(low, high, step)
        if not values.size:
            return pd.Series(dtype=float)
        # At a coarser step, each value stands for a block of cells.
        block_width, block_height = span / values.shape[::-1]
        columns = np.arange(low[0] + block_width / 2, high[0], block_width)
        rows = np.arange(low[1] + block_height / 2, high[1], block_height)
        if exact and step == 1 and values.size <= _MOST_CLIPPED:
            weights = _shares_covered(polygon, columns, rows)
        else:
            weights = centres_inside(polygon, columns, rows) * block_width * block_height
        inside = weights > 0
        return pd.Series(weights[inside]).groupby(values[inside], dropna=False).sum()

    def _sample(self, lonlat: np.ndarray, bands: Sequence[int], feedback: Feedback) -> np.ndarray:
        """The values by position and band. Positions in one tile of the raster share a read."""
        cells = np.floor(self.cells(lonlat))
        is_inside = (cells >= 0) & (cells < self._size)
        positions = np.flatnonzero(is_inside.all(axis=1))
        cells = cells[positions].astype(np.int64)
        tile_column, tile_row = (cells // _TILE).T
        tile = (tile_row << 32) + tile_column
        members_by_tile = pd.Series(tile).groupby(tile).indices
        values = np.full((len(lonlat), len(bands)), np.nan)
        for members in feedback.each(list(members_by_tile.values())):
            values[positions[members]] = self._sample_tile(cells[members], bands, feedback)
        return values

    def _sample_tile(
        self, cells: np.ndarray, bands: Sequence[int], feedback: Feedback
    ) -> np.ndarray:
        low, high = cells.min(axis=0), cells.max(axis=0) + 1
        column, row = (cells - low).T
        bands_at_once = max(_BANDS_AT_ONCE, math.ceil(len(bands) / _MOST_READS))
        bands_at_once = min(_MOST_READ // int(np.prod(high - low)), bands_at_once)
        values = np.empty((len(cells), len(bands)))
        for first in range(0, len(bands), bands_at_once):
            feedback.check()
            some = slice(first, first + bands_at_once)
            by_band = self._read(low, high, bands[some])
            values[:, some] = by_band[:, row, column].T
        return values

    def _read(
        self, low: np.ndarray, high: np.ndarray, bands: Sequence[int], step: int = 1
    ) -> np.ndarray:
        """A window's values by band, row and column."""
        column, row = np.clip(low, 0, self._size).astype(int).tolist()
        end_column, end_row = np.clip(high, 0, self._size).astype(int).tolist()
        window = Window(column, row, width=end_column - column, height=end_row - row)
        if window.width <= 0 or window.height <= 0:
            return np.empty((len(bands), 0, 0))
        shape = math.ceil(window.height / step), math.ceil(window.width / step)
        runs = self._runs_stored_alike(bands)
        values = np.concatenate(
            [self._unpacked(self.dataset.read(run, window, shape), run[0]) for run in runs]
        )
        if self.dataset.has_mask:
            values[:, self.dataset.read_mask(window, shape) == 0] = np.nan
        return values

    def _runs_stored_alike(self, bands: Sequence[int]) -> list[list[int]]:
        """A virtual raster may stack files of different types, packing and no-data."""

        def storage(band: int) -> tuple:
            _, stored_as, scale, offset, no_data = self.dataset.bands[band - 1]
            chosen = self._no_data.get(band, NoData(band))
            return stored_as, scale, offset, str(no_data), chosen.ranges, chosen.from_file

        return [list(run) for _, run in groupby(bands, key=storage)]

    def _unpacked(self, stored: np.ndarray, band: int) -> np.ndarray:
        """value = stored × scale + offset, as in the CF conventions; NaN on no-data."""
        packing = self.dataset.bands[band - 1]
        no_data = self._no_data.get(band, NoData(band))
        numbers = stored.astype(float)
        values = numbers * packing.scale + packing.offset
        missing = ~(np.abs(numbers) < HUGE)
        if no_data.from_file:
            for code in np.array([packing.no_data, *self._also_missing], dtype=float):
                missing |= _between(numbers, code, code, stored.dtype)
        for low, high in no_data.ranges:
            missing |= _between(values, low, high, stored.dtype)
        values[missing] = np.nan
        return values


def _between(values: np.ndarray, low: float, high: float, stored_as: np.dtype) -> np.ndarray:
    """Allows for rounding: in single precision, −9999.9 is stored as −9999.9004."""
    slack = 1e-7 if stored_as == np.float32 else 1e-12
    lowest = low - slack * abs(low)
    highest = high + slack * abs(high)
    return (values >= lowest) & (values <= highest)


def centres_inside(polygon: Any, columns: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """By row and column, whether a cell's centre is inside a polygon.

    ``columns`` and ``rows`` are the centres' coordinates, in rising order. A centre is inside if
    an odd number of the polygon's edges cross its row to the left of it (the even-odd rule).
    Going row by row, this is far quicker than testing each centre as a point.

    >>> centres_inside(shapely.box(1, 0, 3, 1), np.arange(4) + 0.5, np.array([0.5, 1.5])).tolist()
    [[False, True, True, False], [False, False, False, False]]
    """
    starts, ends = _edges(polygon)
    first_row = np.searchsorted(rows, np.minimum(starts[:, 1], ends[:, 1]))
    end_row = np.searchsorted(rows, np.maximum(starts[:, 1], ends[:, 1]))

    # An entry for each time that an edge crosses a row.
    rows_crossed = end_row - first_row
    edge = np.repeat(np.arange(len(starts)), rows_crossed)
    first_entry = np.cumsum(rows_crossed) - rows_crossed
    row = first_row[edge] + np.arange(len(edge)) - first_entry[edge]
    (start_x, start_y), (end_x, end_y) = starts[edge].T, ends[edge].T
    share_of_edge = (rows[row] - start_y) / (end_y - start_y)
    crossing_x = start_x + share_of_edge * (end_x - start_x)

    next_column = np.searchsorted(columns, crossing_x, side="right")
    side_changes = np.zeros((len(rows), len(columns) + 1), bool)
    np.logical_xor.at(side_changes, (row, next_column), True)
    return np.logical_xor.accumulate(side_changes, axis=1)[:, :-1]


def _shares_covered(polygon: Any, columns: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """By row and column, the share of a whole cell that lies in a polygon.

    ``columns`` and ``rows`` are the centres' coordinates.
    """
    x, y = np.meshgrid(columns, rows)
    cells = shapely.box(x - 0.5, y - 0.5, x + 0.5, y + 0.5)
    polygon = shapely.make_valid(polygon)
    shapely.prepare(polygon)
    shares = shapely.contains(polygon, cells).astype(float)
    cut = shapely.intersects(polygon, cells) & (shares == 0)
    shares[cut] = shapely.area(shapely.intersection(cells[cut], polygon))
    return shares


def _edges(polygon: Any) -> tuple[np.ndarray, np.ndarray]:
    """The start and the end of every edge, those of holes too."""
    corners, ring = shapely.get_coordinates(shapely.get_rings(polygon), return_index=True)
    same_ring = ring[:-1] == ring[1:]
    return corners[:-1][same_ring], corners[1:][same_ring]
