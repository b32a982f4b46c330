"""A file's table as points: which columns are the coordinates, and what the others hold."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.columns import key
from ..core.errors import SoilingError, listed
from ..core.numbers import as_numbers, is_missing
from ..geodesy.positions import LONLAT, as_crs
from .coordinates import parse_lonlat

_UNIT = r"(_(deg|degrees?|decimal|dd|dms|wgs_?84|[nsew]|north|south|east|west|m|ft))*"
_DEGREES = (
    re.compile(rf"(\w+_)?(lon|lng|long|longitude?|länge|längengrad){_UNIT}"),
    re.compile(rf"(\w+_)?(lat|latitude?|breite|breitengrad){_UNIT}"),
)
_PROJECTED = (
    re.compile(rf"(\w+_)?(x|east|easting)(_?coord(inate)?)?{_UNIT}"),
    re.compile(rf"(\w+_)?(y|north|northing)(_?coord(inate)?)?{_UNIT}"),
)


def coordinate_columns(
    keys: Iterable[str], x: str | None = None, y: str | None = None, projected: bool = False
) -> list[list[str]]:
    """The columns that could be x, and those that could be y; empty unless there are both."""
    keys = list(keys)
    for patterns in (_PROJECTED, _DEGREES) if projected else (_DEGREES, _PROJECTED):
        found = [
            [name for name in keys if (name == key(given) if given else pattern.fullmatch(name))]
            for given, pattern in zip((x, y), patterns)
        ]
        if all(found):
            return found
    return []


def as_points(
    cells: pd.DataFrame, x: str | None = None, y: str | None = None, crs: Any = None
) -> tuple[gpd.GeoSeries, list[str]]:
    """A point per row (None if a coordinate is empty), and the two columns used."""
    crs = as_crs(crs or LONLAT)
    found = coordinate_columns(cells.columns, x, y, crs.is_projected)
    if len(found[0]) > 1 or len(found[1]) > 1:
        raise SoilingError(
            f"Several columns could be the coordinates: {listed(sum(found, []), 10)}. "
            "Set X_FIELD and Y_FIELD."
        )
    names = [found[0][0], found[1][0]]
    if crs.is_geographic:
        xy = parse_lonlat(cells[names[0]], cells[names[1]])
    else:
        xy = np.column_stack([as_numbers(cells[name]) for name in names])
        if _DEGREES[1].fullmatch(names[1]) and not (np.abs(xy) > 360).any():
            raise SoilingError(
                f"'{names[1]}' holds degrees, but CRS is {crs.name}. Leave CRS empty."
            )
    return points_at(xy, crs, cells.index), names


def points_at(xy: np.ndarray, crs: Any = LONLAT, index: Any = None) -> gpd.GeoSeries:
    """Points, or None where a coordinate is NaN."""
    shapes = np.where(np.isfinite(xy).all(axis=1), shapely.points(np.nan_to_num(xy)), None)
    return gpd.GeoSeries(shapes, index=index, crs=crs)


def typed(cells: pd.Series) -> Any:
    """A column as numbers or booleans if all of it is, else as text. Codes like 007 stay text."""
    present = cells[~cells.map(is_missing).astype(bool)]
    if len(present) and present.str.lower().isin(["true", "false"]).all():
        return cells.str.lower().map({"true": True, "false": False}).astype("boolean")
    if not present.str.match(r"0\d|\d{16}").any():
        try:
            return as_numbers(cells)
        except SoilingError:
            pass
    return cells.where(cells != "", None)
