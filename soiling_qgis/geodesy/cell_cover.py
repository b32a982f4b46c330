"""Which cells of a raster a polygon covers. Its coordinates are fractional columns and rows."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely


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


def shares_covered(polygon: Any, columns: np.ndarray, rows: np.ndarray) -> np.ndarray:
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
