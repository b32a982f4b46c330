"""A file's table as points: which columns are the coordinates, and what the others hold."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import key
from ..core.errors import SoilingError, counted, listed
from ..core.feedback import LOGGED, Feedback
from ..core.messages import Remedy, joined
from ..core.numbers import as_numbers, is_missing, not_numbers
from ..geodesy.positions import LONLAT, as_crs
from .coordinates import ParsedCoordinates, split_pairs, try_lonlat

_UNIT = r"(_(deg|degrees?|decimal|dd|dms|wgs_?84|[nsew]|north|south|east|west|[xym]|ft|msr))*"
LONGITUDE = "x?lon|lng|x?long|longitude?|longitudine|(?:geo)?l(?:ä|ae)nge|längengrad"
LATITUDE = "y?lat|latitude?|latitudine|(?:geo)?breite|breitengrad"
_DEGREES = (
    re.compile(rf"(\w+_)?({LONGITUDE}){_UNIT}"),
    re.compile(rf"(\w+_)?({LATITUDE}){_UNIT}"),
)
_PROJECTED = (
    re.compile(rf"(\w+_)?(x|east|easting)(_?coord(inate)?)?{_UNIT}"),
    re.compile(rf"(\w+_)?(y|north|northing)(_?coord(inate)?)?{_UNIT}"),
)
_PAIR = re.compile(
    r"(gps_|geo_?)?coord(inate)?s|geo_?(location|point(_2d)?)|wkt"
    r"|(\w+_)?(lat(itude)?_?(lon|lng|long|longitude)|(lon|lng|long|longitude)_?lat(itude)?)"
)


class Coordinates(NamedTuple):
    """The coordinate columns that the user chose, and their CRS. By default they are found."""

    x_field: str | None = None
    y_field: str | None = None
    crs: Any = None

    def are_in(self, keys: Iterable[str]) -> bool:
        """Whether a header has both coordinates."""
        return bool(coordinate_columns(keys, self.x_field, self.y_field))

    def may_name(self, name: str) -> bool:
        """Whether a column, seen alone, could be one of the coordinates."""
        chosen = [key(field) for field in (self.x_field, self.y_field) if field]
        forms = (*_DEGREES, *_PROJECTED, _PAIR)
        return name in chosen or any(form.fullmatch(name) for form in forms)


BY_NAME = Coordinates()


def coordinate_columns(
    keys: Iterable[str], x: str | None = None, y: str | None = None, projected: bool = False
) -> list[list[str]]:
    """The columns that could be x, and those that could be y; empty unless there are both.

    One column may be both, if it holds pairs.
    """
    keys = list(keys)
    for patterns in (_PROJECTED, _DEGREES) if projected else (_DEGREES, _PROJECTED):
        matching = [
            [name for name in keys if (name == key(given) if given else pattern.fullmatch(name))]
            for given, pattern in zip((x, y), patterns)
        ]
        if all(matching):
            return matching
    pairs = [name for name in keys if _PAIR.fullmatch(name)]
    # A line above the table, such as "Coordinates:, WGS 84", is no header.
    is_title = pairs == keys[:1] and sum(map(bool, keys)) <= 2
    return [pairs, pairs] if pairs and not (is_title or x or y) else []


def as_points(
    cells: pd.DataFrame,
    x: str | None = None,
    y: str | None = None,
    crs: Any = None,
    feedback: Feedback = LOGGED,
) -> tuple[gpd.GeoSeries, list[str]]:
    """A point per row (None if a coordinate is empty), and the two columns used.

    A faulty row among good ones gets no point, and is named in a warning. If the faults suggest
    the wrong columns or CRS, they are an error.
    """
    crs = as_crs(crs or LONLAT)
    x_names, y_names = coordinate_columns(cells.columns, x, y, crs.is_projected)
    if len(x_names) > 1 or len(y_names) > 1:
        raise SoilingError(
            f"Several columns could be the coordinates: {listed(x_names + y_names, 10)}."
            + Remedy("Set {X_FIELD} and {Y_FIELD}.")
        )
    x_name, y_name = x_names[0], y_names[0]
    if x_name == y_name:
        if not crs.is_geographic:
            raise SoilingError(
                f"'{x_name}' is read as degrees." + Remedy("Split it in two, or clear {CRS}.")
            )
        parsed = try_lonlat(*split_pairs(cells[x_name], feedback))
        _report_faults(parsed, feedback)
    elif crs.is_geographic:
        remedy = "Correct it" + Remedy("; or, if the coordinates are projected, set {CRS}.")
        parsed = try_lonlat(cells[x_name], cells[y_name], remedy)
        _report_faults(parsed, feedback)
    else:
        parsed = _try_projected(cells[x_name], cells[y_name])
        _report_faults(parsed, feedback)
        if _DEGREES[1].fullmatch(y_name) and not (np.abs(parsed.xy) > 360).any():
            raise SoilingError(
                f"'{y_name}' holds degrees, but CRS is {crs.name}." + Remedy("Leave {CRS} empty.")
            )
    at_origin = (parsed.xy == 0).all(axis=1)
    if at_origin.any() and not at_origin.all():
        feedback.warn(
            f"{counted(int(at_origin.sum()), 'row')} at 0, 0, which often stands for an unknown "
            f"place: row {listed(cells.index[at_origin])}. Correct or empty the coordinates."
        )
    return points_at(parsed.xy, crs, cells.index), [x_name, y_name]


def _try_projected(x: pd.Series, y: pd.Series) -> ParsedCoordinates:
    faulty = not_numbers(x) | not_numbers(y)
    faults = {
        row: f"Row {x.index[row]} has '{x.iloc[row]}' and '{y.iloc[row]}' for its coordinates, "
        "which are not two numbers. Correct them."
        for row in np.flatnonzero(faulty).tolist()
    }
    xy = np.full((len(x), 2), np.nan)
    xy[~faulty] = np.column_stack([as_numbers(x[~faulty]), as_numbers(y[~faulty])])
    return ParsedCoordinates(xy, faults)


def _report_faults(parsed: ParsedCoordinates, feedback: Feedback) -> None:
    """Warn of a few bad rows, but stop where the rows that seem good may be wrong too."""
    if not parsed.faults:
        return
    faults = [parsed.faults[row] for row in sorted(parsed.faults)]
    good = int(np.isfinite(parsed.xy).all(axis=1).sum())
    if len(faults) > good or (parsed.fits_swapped and len(faults) > 1):
        raise SoilingError(faults[0])
    rest = f" {counted(len(faults) - 5, 'more row')} like these." if len(faults) > 5 else ""
    feedback.warn(
        f"{counted(len(faults), 'row')} with faulty coordinates, and so no position. "
        + joined(faults[:5])
        + rest
    )


def points_at(xy: np.ndarray, crs: Any = LONLAT, index: Any = None) -> gpd.GeoSeries:
    """Points, or None where a coordinate is NaN. Rows at one place share its point."""
    codes, places = distinct_places(xy)
    if not len(places):
        return gpd.GeoSeries([None] * len(codes), index=index, crs=crs)
    points = gpd.points_from_xy(places[:, 0], places[:, 1], crs=crs)
    return gpd.GeoSeries(points.take(codes, allow_fill=True), index=index)


def distinct_places(xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's position among the distinct places, or -1 if it has none; and those places.

    >>> codes, places = distinct_places(np.array([(1, 2), (1, np.nan), (3, 2), (1, 2)]))
    >>> codes.tolist(), places.tolist()
    ([0, -1, 1, 0], [[1.0, 2.0], [3.0, 2.0]])
    """
    x, y = np.asarray(xy, dtype=float).T
    is_placed = np.isfinite(x) & np.isfinite(y)
    x_codes, distinct_x = pd.factorize(x[is_placed])
    y_codes, distinct_y = pd.factorize(y[is_placed])
    pair_codes, pairs = pd.factorize(x_codes * len(distinct_y) + y_codes)
    x_of_pairs, y_of_pairs = np.divmod(pairs, len(distinct_y) or 1)
    codes = np.full(len(x), -1)
    codes[is_placed] = pair_codes
    return codes, np.column_stack([distinct_x[x_of_pairs], distinct_y[y_of_pairs]])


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
