"""Emission inventories: wide (a column per pollutant) or long (a row per source and pollutant)."""

from __future__ import annotations

import re
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import chosen_column, key, labels, needed_column
from ..core.errors import SoilingError, counted, listed
from ..core.feedback import LOGGED, Feedback
from ..core.numbers import as_numbers
from ..geodesy.positions import positions
from .points import as_points, coordinate_columns, points_at
from .table import Wanted, read_tables

_IDS = ("source_id", "eis_facility_id", "eis_facility_site_id", "facility_id", "arbid", "id")
_POLLUTANT = ("pollutant_code", "pollutant_cd", "pollutant")
_AMOUNT = ("total_emissions", "emissions", "tons")
_UNIT = ("emissions_uom", "uom", "unit", "units")
# The primary total; NEI also lists its filterable and condensable parts.
_CODES = {"pm10": ("pm10", "pm10_pri"), "pm25": ("pm25", "pm2_5", "pm25_pri", "pm2_5_pri")}
_SHORT_TONS = {"ton": 1, "tons": 1, "tpy": 1, "lb": 1 / 2000, "lbs": 1 / 2000}
_USED = re.compile(
    "|".join([*_IDS, *_POLLUTANT, *_AMOUNT, *_UNIT, r"pm[12]\w+|.*(lat|lon|year).*"])
)


def read_emissions(
    path: str | Path,
    sheet: str | None = None,
    encoding: str | None = None,
    feedback: Feedback = LOGGED,
) -> gpd.GeoDataFrame:
    """A point per source, with ``pm10_tons`` and ``pm25_tons`` (short tons a year)."""
    wanted = Wanted(
        "header with a longitude and a latitude. Choose a facility-level inventory.",
        lambda keys: bool(coordinate_columns(keys)),
        lambda name: bool(_USED.fullmatch(name)) or name in "xy",
    )
    parts = [
        emission_sources(
            gpd.GeoDataFrame(table.cells, geometry=as_points(table.cells)[0]), feedback=feedback
        )
        for table in read_tables(path, wanted, sheet, encoding, feedback)
    ]
    return pd.concat(parts, ignore_index=True)


def emission_sources(
    layer: gpd.GeoDataFrame,
    pm10_field: str | None = None,
    pm25_field: str | None = None,
    pollutant_field: str | None = None,
    amount_field: str | None = None,
    feedback: Feedback = LOGGED,
) -> gpd.GeoDataFrame:
    """A wide or long layer as a point per source. Fields not given are found by name."""
    _check_one_year(layer)
    table = pd.DataFrame(positions(layer, "emission sources", feedback), columns=["lon", "lat"])
    ids = chosen_column(layer, None, *_IDS)
    table["source_id"] = "" if ids is None else pd.Series(labels(ids)).fillna("")
    wide = {
        f"{name}_tons": chosen_column(layer, given, f"{name}_tons", *codes, f"{codes[1]}_tons")
        for (name, codes), given in zip(_CODES.items(), (pm10_field, pm25_field))
    }
    if pollutant_field or all(cells is None for cells in wide.values()):
        amounts = _long_amounts(layer, pollutant_field, amount_field)
        table = table.assign(**amounts).dropna(subset=list(amounts), how="all")
        table = table.groupby(["source_id", "lon", "lat"], as_index=False).sum(min_count=1)
    else:
        table = table.assign(**{n: np.nan if c is None else as_numbers(c) for n, c in wide.items()})
    tons = table[list(wide)].reset_index(drop=True)
    if count := int((tons < 0).to_numpy().sum()):
        feedback.warn(f"{counted(count, 'negative amount')}, taken as missing.")
    if tons.isna().to_numpy().all():
        raise SoilingError(
            "No source has an amount of PM10 or PM2.5. Check the fields and the filter."
        )
    tons = tons.where(tons >= 0)
    tons.insert(0, "source_id", labels(table.source_id))
    return gpd.GeoDataFrame(tons, geometry=points_at(table[["lon", "lat"]].to_numpy()))


def _check_one_year(layer: gpd.GeoDataFrame) -> None:
    years = chosen_column(layer, None, "year", "inventory_year")
    found = sorted({y for y in labels(years) if y and y.isdigit()}) if years is not None else []
    if len(found) > 1:
        raise SoilingError(
            f"The inventory holds several years ({listed(found)}), which would add up. Keep one."
        )


def _long_amounts(layer: gpd.GeoDataFrame, pollutant: str | None, amount: str | None) -> dict:
    codes = needed_column(layer, "PM10_FIELD or POLLUTANT_FIELD", pollutant, "pm10", *_POLLUTANT)
    rows = {
        f"{name}_tons": codes.isin(
            [code for code in codes.unique() if key(code) in known]
        ).to_numpy()
        for name, known in _CODES.items()
    }
    tons = as_numbers(needed_column(layer, "AMOUNT_FIELD", amount, *_AMOUNT))
    if (units := chosen_column(layer, None, *_UNIT)) is not None:
        factor = units.map({unit: _SHORT_TONS.get(key(unit), np.nan) for unit in units.unique()})
        if len(unknown := units[factor.isna().to_numpy() & np.any(list(rows.values()), axis=0)]):
            raise SoilingError(
                f"The unit '{unknown.iloc[0]}' is not TON or LB. Convert the amounts to tons."
            )
        tons = tons * factor.to_numpy(float)
    return {name: np.where(chosen, tons, np.nan) for name, chosen in rows.items()}
