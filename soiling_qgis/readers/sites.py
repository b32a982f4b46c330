"""A user's own table of sites."""

from __future__ import annotations

import os
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import column, find_column, flags, labels
from ..core.errors import SoilingError, counted, listed
from ..core.feedback import LOGGED, Feedback
from ..core.messages import Message, Remedy
from ..core.numbers import as_numbers
from ..core.options import UNITS
from ..core.units import SoilingColumn, midpoints, read_soiling
from ..geodesy.positions import positions
from . import options
from .header import TableSpec
from .points import as_points, coordinate_columns, typed
from .soiling_column import is_named_as_soiling, say_read_as_candidates, soiling_column, with_unit
from .table import Table, read_table

_IDS = [
    "site_id",
    "siteid",
    "id",
    "station_id",
    "plant_id",
    "system_id",
    "site",
    "station",
    "plant",
    "code",
    "site_name",
    "station_name",
    "plant_name",
    "name",
    "location",
]


def read_sites(
    path: str | os.PathLike,
    *,
    field: str | None = None,
    units: str = UNITS.default,
    id_field: str | None = None,
    x_field: str | None = None,
    y_field: str | None = None,
    crs: Any = None,
    censored: str = options.CENSORED.default,
    require_soiling: bool | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    feedback: Feedback = LOGGED,
) -> gpd.GeoDataFrame:
    """Read measured or candidate sites from a CSV, TSV or XLSX file, as it was saved.

    The id, coordinate and soiling columns are found by their names, and each choice is logged.
    A file with no soiling column is read as a list of candidate sites.

    Parameters
    ----------
    path : str or path-like
        A table with a row per site. It may be zipped, and may have titles above its header.
    field : str, optional
        The header of the soiling column. It is an error if the file lacks it.
    units : {"auto", "ratio", "ratio_pct", "loss", "loss_pct", "other"}, default "auto"
        The unit of the soiling column. A loss of 4% is 0.96 as ``ratio``, 96 as ``ratio_pct``,
        0.04 as ``loss`` and 4 as ``loss_pct``. ``other`` takes the values as they are. ``auto``
        tells the unit from the header and the values, and stops if they leave it open.
    id_field : str, optional
        The header of the column that names the sites. If none is found, rows are numbered from 1.
    x_field : str, optional
        The header of the longitudes [degrees], or of the eastings [the unit of ``crs``].
    y_field : str, optional
        The header of the latitudes [degrees], or of the northings [the unit of ``crs``].
    crs : str, int or pyproj.CRS, optional
        The coordinates' reference system, such as ``"EPSG:32611"``. By default they are
        longitudes and latitudes on WGS 84.
    censored : {"midpoint", "bound", "drop"}, default "midpoint"
        What becomes of a value that is only a bound, such as ``>0.99``. ``midpoint`` takes 99.5%,
        halfway to a clean module, and ``bound`` takes 99%. ``drop`` leaves the site out, which
        makes the region look dirtier than it is.
    require_soiling : bool, optional
        By default the soiling is read if the file has it. True makes a file without it an error.
        False does not look for it, so that every column but ``field`` is kept as it is.
    sheet : str, optional
        The worksheet of an XLSX file. By default it is the first that has coordinates.
    encoding : str, optional
        The encoding of a text file, such as ``"cp1250"``. By default it is detected.
    feedback : Feedback, optional
        Receives the messages and warnings. By default they go to the ``soiling_qgis`` logger.

    Returns
    -------
    geopandas.GeoDataFrame
        A point per row, in the file's order and in ``crs``. Candidate sites have only
        ``site_id`` of the fields below. The file's other columns follow, under lower-case names.

        - ``site_id``: the site's name, as text.
        - ``ratio_pct``: the soiling ratio [%], which is NaN where the cell is empty.
        - ``censored``: whether the ratio is known only as a bound.
        - ``loss_pct``: the soiling loss [%], which is 100 less the ratio.
        - ``bound_pct``: the bound that a censored ratio exceeds [%].

    Raises
    ------
    SoilingError
        If the file can be read in more than one way, or a column that looks like soiling cannot
        be read as such. The message names the option that settles it.

    Notes
    -----
    Soiling columns are recognised by English words such as "soiling", "ratio" and "loss". Name
    any other in ``field``. A table's only other column also counts if its values look like
    soiling ratios. A ratio outside 20% to 120% is taken for a no-data code, and is an error.

    A row with faulty coordinates is kept without a position, and named in a warning. Swapped
    coordinates that are both possible cannot be seen, so look at the sites on a map.

    The soiling ratio is the output of a soiled module over that of a clean one. The other
    functions expect each site's long-term mean, as in [1]_.

    References
    ----------
    .. [1] National Renewable Energy Laboratory, "Photovoltaic Module Soiling Map", release of
       2023-11-27.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from soiling_qgis import read_sites
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "sites.csv")
    ...     _ = path.write_text("Site;Lat;Lon;Soiling loss (%)\\nMesa;33,4;-111,8;2,5\\n")
    ...     sites = read_sites(path)
    >>> sites[["site_id", "ratio_pct", "loss_pct"]]
      site_id  ratio_pct  loss_pct
    0    Mesa       97.5       2.5
    """
    options.CENSORED.check(censored)
    UNITS.check(units)
    spec = TableSpec(
        "header with the coordinate columns."
        + Remedy("Set {X_FIELD} and {Y_FIELD} to their names."),
        lambda keys: bool(coordinate_columns(keys, x_field, y_field)),
        blanks_stray_rows=True,
    )
    table = read_table(os.fspath(path), spec, sheet, encoding, feedback)
    points, (x_name, y_name) = as_points(table.cells, x_field, y_field, crs, feedback)
    feedback.info(f"Coordinates: x from '{x_name}', y from '{y_name}', in {points.crs.name}.")
    id_name = _id_column(table, id_field)
    sites = pd.DataFrame({"site_id": _ids(table, id_name, feedback)}, index=table.cells.index)
    others = [name for name in table.cells.columns if name not in (x_name, y_name, id_name)]

    measured = None
    if field:
        measured = _read_column(table, str(column(table.cells, field).name), units, feedback)
    elif require_soiling is None:
        measured = _soiling_if_any(table, others, units, feedback)
    elif require_soiling:
        measured = _required_soiling(table, others, units, feedback)
    if measured:
        soiling_name, soiling = measured
        sites = sites.assign(**_soiling_fields(table, soiling, censored, feedback))
        replaced = (soiling_name, "censored", "loss_pct", "bound_pct")
        others = [name for name in others if name not in replaced]

    if numeric := [name for name in others if name in table.numeric]:
        feedback.info(f"Kept as they are, and not read as soiling: {listed(numeric, 30)}.")
    for name in others:
        is_taken = name in sites or name == "geometry"
        sites[f"{name}_2" if is_taken else name] = typed(table.cells[name])
    sites = gpd.GeoDataFrame(sites, geometry=points)
    positions(sites, "sites", feedback)
    if measured and censored == "drop":
        sites = sites[~sites.censored]
    return sites.reset_index(drop=True)


def _read_column(
    table: Table, name: str, units: str, feedback: Feedback
) -> tuple[str, SoilingColumn]:
    feedback.info(f"Soiling: from '{name}'.")
    return name, read_soiling(with_unit(table, name), units, feedback)


def _required_soiling(
    table: Table, others: list[str], units: str, feedback: Feedback
) -> tuple[str, SoilingColumn]:
    """The soiling column's name and values. It is an error if there is none."""
    name = soiling_column(table, others, units)
    if name is None:
        remedy = Remedy("Set {FIELD} to one of: {}.", listed(others, 30)) if others else "Add one."
        raise SoilingError(f"No column is named as soiling in {table.name}. " + remedy)
    if units == "auto" and not is_named_as_soiling(name):
        feedback.warn(
            f"'{name}' is taken for the soiling, as {table.name} has no other column."
            + Remedy("Check that it is, and set {FIELD} to it.")
        )
    return _read_column(table, name, units, feedback)


def _soiling_if_any(
    table: Table, others: list[str], units: str, feedback: Feedback
) -> tuple[str, SoilingColumn] | None:
    """As ``_required_soiling``, but None for a list of candidate sites."""
    try:
        # Whoever states the unit of the soiling expects there to be some.
        if units != "auto" or soiling_column(table, others, units):
            return _required_soiling(table, others, units, feedback)
    except SoilingError as error:
        hint = Remedy("For sites with no measurement, turn {REQUIRE_SOILING} off.")
        raise SoilingError(Message("{} {}", error, hint)) from None
    say_read_as_candidates(table, others, feedback)
    return None


def _id_column(table: Table, id_field: str | None) -> str | None:
    if id_field:
        return str(column(table.cells, id_field).name)
    other_ids = (name for name in table.cells if name.endswith("_id"))
    return find_column(table.cells, *_IDS) or next(other_ids, None)


def _ids(table: Table, name: str | None, feedback: Feedback) -> np.ndarray:
    feedback.info(f"Site ids: from '{name}'." if name else "Site ids: row numbers.")
    if name is None:
        return np.arange(1, len(table.cells) + 1).astype(str)
    ids = pd.Series(labels(table.cells[name]))
    if len(repeated := ids[ids.duplicated() & ids.notna()].unique()):
        feedback.warn(
            f"{counted(len(repeated), 'id')} on several rows, all kept: {listed(repeated)}."
        )
    return ids.to_numpy()


def _soiling_fields(
    table: Table, soiling: SoilingColumn, censored: str, feedback: Feedback
) -> dict:
    ratio = soiling.ratio_pct if censored == "bound" else midpoints(soiling)
    if count := int(np.isnan(ratio).sum()):
        feedback.warn(f"{counted(count, 'site')} with no soiling value: ratio_pct is NULL there.")
    if count := int(soiling.censored.sum()):
        feedback.info(
            f"{counted(count, 'bound')} such as '>0.99'" + Remedy("; {CENSORED} is {}.", censored)
        )
    bounded = soiling.censored | (
        flags(table.cells.censored) if "censored" in table.cells else False
    )
    loss = np.round(100 - ratio, 10) if soiling.units != "other" else np.nan
    own_bounds = as_numbers(table.cells.bound_pct) if "bound_pct" in table.cells else np.nan
    bounds = np.where(soiling.censored, soiling.ratio_pct, own_bounds)
    return {"ratio_pct": ratio, "censored": bounded, "loss_pct": loss, "bound_pct": bounds}
