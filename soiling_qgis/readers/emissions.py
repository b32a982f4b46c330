"""Emission inventories: wide (a column per pollutant) or long (a row per source and pollutant)."""

from __future__ import annotations

import re
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import chosen_column, find_column, key, labels
from ..core.errors import SettingNeeded, SoilingError, counted, listed
from ..core.feedback import LOGGED, Feedback
from ..core.messages import Message, Remedy
from ..geodesy.positions import positions
from . import options
from .emission_amounts import USUAL_AMOUNTS, AmountFields
from .header import TableSpec
from .points import BY_NAME, Coordinates, as_points, points_at
from .table import Table, read_each

_IDS = (
    "source_id", "eis_facility_id", "eis_facility_site_id", "facility_id", "facilityid",
    "facilityinspireid", "npri_id", "arbid", "id",
)  # fmt: skip
_YEAR = re.compile(r"((inventory|report(ing)?|emissions?|data|calendar|nei)_?)?(year|yr)|jahr|año")
_TONS = ["pm10_tons", "pm25_tons"]
_SOURCE = ["source_id", "lon", "lat"]


def read_emissions(
    path: str | Path,
    sheet: str | None = None,
    encoding: str | None = None,
    feedback: Feedback = LOGGED,
    *,
    amounts: AmountFields = USUAL_AMOUNTS,
    year: int | None = None,
    coordinates: Coordinates = BY_NAME,
) -> gpd.GeoDataFrame:
    """A point per source, with ``pm10_tons`` and ``pm25_tons`` (short tons a year).

    ``path`` is a file, ZIP or folder. A source that two files both hold counts once. ``amounts``
    and ``coordinates`` name the columns that are not found, and ``year`` picks one year where the
    inventory has several.
    """

    def keep(name: str) -> bool:
        describes = name in _IDS or bool(_YEAR.fullmatch(name))
        return describes or amounts.may_name(name) or coordinates.may_name(name)

    def convert(table: Table) -> pd.DataFrame:
        points, xy = as_points(table.cells, *coordinates, feedback)
        lonlat = positions(gpd.GeoDataFrame(geometry=points), "emission sources", feedback)
        sources = _per_source(table.cells, lonlat, amounts, table.units, feedback)
        described = [find_column(table.cells, *_IDS), *filter(_YEAR.fullmatch, table.cells)]
        table.log_columns([*xy, *described, *amounts.columns_in(table.cells)], feedback)
        return sources.assign(file=table.name)

    spec = TableSpec(
        "header with a longitude and a latitude."
        + Remedy("Choose a facility-level inventory, or set {X_FIELD} and {Y_FIELD}."),
        coordinates.are_in,
        keep,
    )
    parts = list(read_each(path, spec, convert, sheet, encoding, feedback))
    numbered = [part.assign(number=number) for number, part in enumerate(parts)]
    sources = _one_year(pd.concat(numbered, ignore_index=True), year, feedback)
    return _as_layer(_once_each(sources, feedback))


def emission_sources(
    layer: gpd.GeoDataFrame,
    *,
    amounts: AmountFields = USUAL_AMOUNTS,
    year: int | None = None,
    feedback: Feedback = LOGGED,
) -> gpd.GeoDataFrame:
    """A wide or long layer as a point per source, with ``pm10_tons`` and ``pm25_tons``.

    ``amounts`` names the fields and the unit where the layer does not make them plain. ``year``
    picks one where the inventory has several.
    """
    lonlat = positions(layer, "emission sources", feedback)
    sources = _per_source(layer, lonlat, amounts, {}, feedback)
    return _as_layer(_one_year(sources, year, feedback))


def _per_source(
    table: pd.DataFrame,
    lonlat: np.ndarray,
    amounts: AmountFields,
    header_units: dict[str, str],
    feedback: Feedback,
) -> pd.DataFrame:
    """A row per source and year. The year is "" where the table has none."""
    ids = chosen_column(table, None, *_IDS)
    year_name = next((name for name in table.columns if _YEAR.fullmatch(key(name))), None)
    tons = amounts.tons(table, header_units, feedback)
    rows = pd.DataFrame(lonlat, columns=["lon", "lat"]).join(tons)
    rows["source_id"] = "" if ids is None else pd.Series(labels(ids), dtype=object).fillna("")
    rows["year"] = ""
    if year_name:
        years = pd.Series(labels(table[year_name]), dtype=object).fillna("")
        rows["year"] = years.str.extract(r"((?:19|20)\d\d)", expand=False).fillna("")
    rows = _without_repeats(rows, feedback)
    if not amounts.is_long(table):
        return rows
    rows = rows.dropna(subset=_TONS, how="all")
    return rows.groupby([*_SOURCE, "year"], as_index=False).sum(min_count=1)


def _without_repeats(rows: pd.DataFrame, feedback: Feedback) -> pd.DataFrame:
    """Undo a table that was merged with itself. Single repeats may be twin stacks, and stay."""
    emitting = rows[(rows[_TONS] > 0).any(axis=1) & rows.lon.notna()]
    if not (repeats := int(emitting.duplicated().sum())):
        return rows
    if emitting.duplicated(keep=False).all() and (emitting.source_id != "").all():
        feedback.warn("Every source stands in the table more than once. Each counts once.")
        return rows.drop_duplicates()
    feedback.warn(
        f"{counted(repeats, 'row')} with the id, place and amounts of another, and added to it. "
        "Remove any that are copies."
    )
    return rows


def _one_year(sources: pd.DataFrame, year: int | None, feedback: Feedback) -> pd.DataFrame:
    """The sources of ``year``. Without it, no source may have more than one year."""
    options.INVENTORY_YEAR.check(year)
    years = sorted(set(sources.year) - {""})
    if year is not None and not years:
        feedback.warn(Message("The inventory states no year, so {YEAR} is not used."))
    elif year is not None:
        if str(year) not in years:
            raise SoilingError(
                f"The inventory lacks {year}."
                + Remedy("Set {YEAR} to one of: {}.", listed(years, 30))
            )
        if count := int((sources.year == "").sum()):
            feedback.warn(f"Left out {counted(count, 'source')} with no year.")
        return sources[sources.year == str(year)]
    elif len(years) > 1:
        by_place = sources.round(4).groupby(["lon", "lat"]).year.nunique()
        by_id = sources[sources.source_id != ""].groupby("source_id").year.nunique()
        # Files of different regions may be of different years. One table's years are a series.
        files = sources.groupby("number") if "number" in sources else [(0, sources)]
        is_series = any(len(set(own.year) - {""}) > 1 for _, own in files)
        if is_series or (by_place > 1).any() or (by_id > 1).any():
            raise SettingNeeded(
                f"The inventory holds several years ({listed(years, 30)}), which would add up."
                + Remedy("Set {YEAR} to one of them.")
            )
        feedback.warn(f"The files are of different years ({listed(years)}), but share no source.")
    return sources


def _once_each(sources: pd.DataFrame, feedback: Feedback) -> pd.DataFrame:
    """Keep each source's PM10 and PM2.5 from the first file that has them, if the others agree."""
    sources = sources.copy()
    keyed = sources.round({"lon": 4, "lat": 4}).dropna(subset=["lon"])
    for tons in _TONS:
        own = keyed.dropna(subset=[tons])
        totals = own.groupby([*_SOURCE, "number", "file"])[tons].sum().reset_index()
        first = totals.groupby(_SOURCE)[[tons, "file"]].transform("first")
        differ = ~np.isclose(totals[tons], first[tons], rtol=1e-3)
        if differ.any():
            clash = totals[differ].iloc[0]
            raise SoilingError(
                f"{first.file[differ].iloc[0]} and {clash.file} give different amounts for the "
                f"source at {clash.lat:g}, {clash.lon:g}, as two years would. Import one of them; "
                "or, if they are parts that add up, join them in one file."
            )
        later = own.index[own.number > own.groupby(_SOURCE).number.transform("min")]
        sources.loc[later, tons] = np.nan
    had_amounts = keyed[_TONS].notna().any(axis=1)
    has_none_left = sources.loc[keyed.index, _TONS].isna().all(axis=1)
    emptied = had_amounts & has_none_left
    if count := int(emptied.sum()):
        feedback.warn(f"{counted(count, 'source')} in more than one file, and counted once.")
    return sources.drop(index=keyed.index[emptied])


def _as_layer(sources: pd.DataFrame) -> gpd.GeoDataFrame:
    table = sources[_TONS].reset_index(drop=True)
    table.insert(0, "source_id", labels(sources.source_id))
    return gpd.GeoDataFrame(table, geometry=points_at(sources[["lon", "lat"]].to_numpy()))
