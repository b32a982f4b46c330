"""Where a table's rain comes from. It is settled on reading, and travels in two fields.

``source`` names the publisher. ``unit_known`` is true if the publisher fixes the rain's unit or
the user gave it, and false if it rests on a column's name alone.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...core.columns import flags
from . import power
from .format import Format, is_imported

POWER = power.FORMAT.name
OWN_TABLE = "own table"
# Version 0.4 saved no source, but gave POWER's places ids like these.
_SAVED_POWER_ID = r"POWER (?:-?[\d.]+,-?[\d.]+|\().*|POWER_[\d.]+[NS]_[\d.]+[EW]"


def published_origin(form: Format) -> dict[str, Any]:
    """The two fields, for a file in a publisher's format."""
    return {"source": form.name, "unit_known": True}


def table_origin(table: pd.DataFrame, rain_field: object, rain_units: str) -> dict[str, Any]:
    """The two fields, for any other table. One that was imported before keeps its own."""
    is_given = rain_units != "auto"
    if not is_imported(table):
        source = POWER if power.is_its_rain(rain_field) else OWN_TABLE
        return {"source": source, "unit_known": is_given}
    if {"source", "unit_known"} <= set(table.columns):
        return {"source": table.source.to_numpy(), "unit_known": flags(table.unit_known) | is_given}
    ids = pd.Series(table.station_id.unique())
    from_power = table.station_id.isin(ids[ids.astype(str).str.fullmatch(_SAVED_POWER_ID)])
    return {
        "source": np.where(from_power, POWER, OWN_TABLE),
        "unit_known": from_power.to_numpy() | is_given,
    }
