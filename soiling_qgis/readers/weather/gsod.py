"""NOAA's Global Surface Summary of the Day, which is always in inches, °F and knots."""

from __future__ import annotations

import pandas as pd

from ...core.columns import labels
from ...core.dates import parse_times
from ...core.errors import counted
from ...core.feedback import Feedback
from ...core.fill_values import without_flagged
from ..stated_places import place_of_rows
from ..table import Table
from .format import Format, Readings, WeatherSettings, in_si, without_codes

_NAMES = {
    "rain_mm": "prcp",
    "temp_c": "temp",
    "temp_min_c": "min",
    "temp_max_c": "max",
    "dew_point_c": "dewp",
    "wind_ms": "wdsp",
    "gust_ms": "gust",
}
_UNITS = {"RAIN_UNITS": "inch", "TEMP_UNITS": "F", "WIND_UNITS": "knots"}
_MISSING = {
    **dict.fromkeys(["temp", "min", "max", "dewp"], 9999.9),
    **dict.fromkeys(["wdsp", "gust"], 999.9),
    "prcp": 99.99,
}
_PART_OF_A_DAY = ("A", "B", "C", "E")  # rain reported for 6, 12 or 18 hours


def _recognises(keys: list[str], preamble: str) -> bool:
    own_columns = {"wdsp", "mxspd", "frshtt", "sndp", "temp_attributes"} & set(keys)
    extremes = {"temp", "max", "min", "prcp_attributes"} <= set(keys)
    return {"station", "date"} <= set(keys) and (bool(own_columns) or extremes)


def _read(table: Table, settings: WeatherSettings) -> Readings:
    cells = without_codes(table.cells, _MISSING)
    if "prcp" in cells:
        cells["prcp"] = without_flagged(cells, cells.prcp, settings.feedback)
        _warn_of_thin_rain(cells, table.name, settings.feedback)
    return Readings(
        station=labels(cells.station),
        lonlat=place_of_rows(cells, settings.feedback),
        clock=parse_times(cells.date, settings.date_order).clock,
        values=in_si(cells, _NAMES, _UNITS, settings.feedback),
        daily=True,
        columns=_NAMES.values(),
    )


def _warn_of_thin_rain(cells: pd.DataFrame, file_name: str, feedback: Feedback) -> None:
    if "prcp_attributes" not in cells:
        feedback.warn(
            f"{file_name} lacks PRCP_ATTRIBUTES, so days with no rain report pass as dry. "
            "Download it with its attributes."
        )
    elif count := int(cells.prcp_attributes.isin(_PART_OF_A_DAY).sum()):
        feedback.warn(
            f"{file_name} has {counted(count, 'day')} with rain reported for only 6 to 18 hours. "
            "They are kept, and may be too low."
        )


FORMAT = Format("NOAA GSOD", _recognises, _read)
