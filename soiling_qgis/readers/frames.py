"""The tables that Python users pass in, as the layers that the library works on."""

from __future__ import annotations

import geopandas as gpd
import pandas as pd

from ..core.columns import key
from ..core.errors import SoilingError, listed
from ..core.feedback import Feedback
from ..core.messages import message_of
from .points import as_points, coordinate_columns

_AS_A_GEODATAFRAME = "or give a GeoDataFrame with its CRS"


def as_places(table: pd.DataFrame, what: str, feedback: Feedback) -> gpd.GeoDataFrame:
    """A table of places as a GeoDataFrame, with the same index. The table is left as it is.

    Parameters
    ----------
    table
        A GeoDataFrame or GeoSeries in any CRS, which is used as it is. Or an ordinary DataFrame
        with degrees (WGS 84) in columns such as ``longitude`` and ``latitude``, ``lon`` and
        ``lat``, or ``x`` and ``y``.
    what
        Names the table in errors, such as "measured sites".
    feedback
        Is warned of rows with faulty coordinates, which get no place.
    """
    if isinstance(table, gpd.GeoSeries):
        table = gpd.GeoDataFrame(geometry=table)
    check_is_table(table, what)
    if has_geometry(table):
        if table.crs is None:
            raise SoilingError(
                f"The {what} have no CRS, so their distances are unknown. Assign one: EPSG:4326 "
                "is for longitude and latitude."
            )
        return table
    points = _points_from_columns(table, what, feedback)
    others = pd.DataFrame(table).drop(columns="geometry", errors="ignore")
    places = gpd.GeoDataFrame(others, geometry=points.array)
    places.attrs = dict(table.attrs)
    return places


def check_is_table(table: object, what: str) -> None:
    """Refuse anything but a DataFrame whose columns can be told apart by name."""
    if not isinstance(table, pd.DataFrame):
        raise SoilingError(
            f"The {what} must be a DataFrame or a GeoDataFrame, and not a {type(table).__name__}. "
            "For a file, use read_sites or pandas.read_csv. For one row of a table, use "
            "table.iloc[[row]]."
        )
    if table.columns.has_duplicates:
        repeated = table.columns[table.columns.duplicated()].unique()
        raise SoilingError(
            f"The table of {what} has several columns named '{listed(repeated)}'. Keep one of each."
        )


def has_geometry(table: pd.DataFrame) -> bool:
    """Whether a table is a GeoDataFrame with an active geometry column."""
    return isinstance(table, gpd.GeoDataFrame) and hasattr(table, "geometry")


def _points_from_columns(table: pd.DataFrame, what: str, feedback: Feedback) -> gpd.GeoSeries:
    keys = [key(name) for name in table.columns]
    possible = coordinate_columns(keys)
    if not possible:
        raise SoilingError(
            f"The {what} have no coordinates. Add the columns longitude and latitude, in degrees, "
            f"{_AS_A_GEODATAFRAME}. Their columns are: {listed(table.columns, 30)}."
        )
    names = [name for axis in possible for name in axis]
    if len(names) > 2:
        raise SoilingError(
            f"Several columns of the {what} could be the coordinates: {listed(names, 10)}. "
            f"Drop all but two, {_AS_A_GEODATAFRAME}."
        )
    cells = table.iloc[:, [keys.index(name) for name in names]].set_axis(names, axis=1)
    try:
        return as_points(cells, feedback=feedback)[0]
    except SoilingError as error:
        fault = message_of(error)
        reason = fault.without(lambda remedy: "CRS" in remedy.parameters)
        if reason != fault:
            reason += " Correct it; or, if they are projected, give a GeoDataFrame with their CRS."
        raise SoilingError(f"The coordinates of the {what} cannot be read. " + reason) from None
