"""What publishers call the columns of a table of monitors, and which layout a table has."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from ..core.columns import chosen_column, key
from ..core.messages import QgisRemedy
from ..core.options import DATE_ORDER
from .meanings import fullest
from .pollutants import is_named_as_pm, may_name_pollutants, mixes_pollutants, stated_size

# The usual names of each column, best first. Spacing does not count.
VALUES = (
    "value", "pollutant_avg", "avg_value", "air_pollution_level", "aqvalue",
    "concentration", "annual_mean", "mean", "average", "avg",
)  # fmt: skip
UNITS = ("unit", "units", "unit_of_air_pollution_level", "unit_of_measurement", "units_of_measure")
IDS = (
    "monitor_id", "location_id", "air_quality_station_eoi_code",
    "station_id", "station_code", "site_id", "site_code",
)  # fmt: skip
NAMES = (
    "location_name", "air_quality_station_name", "aqstationname", "station_name", "site_name",
    "station", "location", "site", "name",
)  # fmt: skip
INSTRUMENTS = ("sensors_id", "sensor_id", "sampling_point_id", "samplingpoint")
TIMES = (
    "datetime_local", "date_local", "local", "datetime", "timestamp",
    "date", "datetime_begin", "datetime_utc", "date_utc", "utc", "time",
)  # fmt: skip
# These date a reading, unless the table has years: then they say when a year was revised.
UPDATES = ("last_update", "last_updated", "last_update_time", "updated", "updated_at")
YEARS = ("year", "reporting_year")
COVERAGES = ("data_coverage", "data_capture", "coverage", "coverage_pct", "percent_complete")
STATISTICS = ("data_aggregation_process_id", "data_aggregation_process", "statistic")
_NAMES_A_MONITOR = re.compile(r"(monitor|sensor|station)(_?(id|code|name))?")
_OF_AIRDATA = re.compile(
    r"arithmetic_mean|daily_mean\w*|(aqs_)?parameter_code|poc|(state|county)_code|site_num"
    r"|observation_(count|percent)|completeness_indicator|event_type|sample_duration"
)
_WIDE = {
    name: re.compile(rf"pm_?{size}(_(annual|mean|avg|average|conc|concentration))*(_\w?g_?m_?3)?")
    for name, size in (("pm10", "10"), ("pm25", "2_?5"))
}


class MonitorFields(NamedTuple):
    """The columns that the user chose. In a long table, ``pm10`` and ``pm25`` hold the values."""

    pm10: str | None = None
    pm25: str | None = None
    pollutant: str | None = None
    year: str | None = None
    date_order: str = DATE_ORDER.default
    settable: bool = True  # whether the algorithm has parameters for them, for messages to name

    def remedy(self, setting: str) -> str:
        """``setting``, or what to do where there is no such parameter."""
        return setting if self.settable else QgisRemedy("Make the layer with 'Import PM monitors'.")


USUAL_FIELDS = MonitorFields()


def name_in(headers: Iterable[str], names: Iterable[str]) -> str | None:
    """The header that is the first of ``names``, in any letter case and spacing."""
    spelt = {key(header).replace("_", ""): header for header in reversed(list(headers))}
    matches = (spelt.get(name.replace("_", "")) for name in names)
    return next((header for header in matches if header is not None), None)


def column_in(table: pd.DataFrame, names: Iterable[str]) -> pd.Series | None:
    """The column that ``name_in`` finds."""
    name = name_in(table.columns, names)
    return None if name is None else table[name]


def is_monitor_table(keys: list[str], fields: MonitorFields) -> bool:
    """Whether a header shows concentrations.

    A bare "PM10" may be tons emitted, so it counts only beside a column that names a monitor.
    """
    chosen = [key(name) for name in (fields.pm10, fields.pm25, fields.pollutant) if name]
    if chosen:
        return any(name in keys for name in chosen)
    if any(map(may_name_pollutants, keys)) and value_name(keys):
        return True
    of_pm = [name for name in keys if _wide_pollutant(name)]
    if of_pm and any(map(_NAMES_A_MONITOR.fullmatch, keys)):
        return True
    return any(map(stated_size, of_pm))


def wide_columns(table: pd.DataFrame, fields: MonitorFields) -> dict[str, pd.Series]:
    """The column of each pollutant that has one. A long table has none."""
    chosen = {"pm10": fields.pm10, "pm25": fields.pm25}
    values_chosen = any(name and not is_named_as_pm(name) for name in chosen.values())
    if fields.pollutant or (values_chosen and mixes_pollutants(table)):
        return {}
    columns = {}
    for pollutant, given in chosen.items():
        named = [table[name] for name in table.columns if _wide_pollutant(name) == pollutant]
        usual = (str(cells.name) for cells in fullest(named))
        cells = chosen_column(table, given, *sorted(usual, key=len))
        if cells is not None:
            columns[pollutant] = cells
    return columns


def columns_read(table: pd.DataFrame, fields: MonitorFields) -> list[object]:
    """The columns that say what was measured, where and when."""
    values = [cells.name for cells in wide_columns(table, fields).values()] or [
        fields.pm10 or fields.pm25 or value_name(list(table.columns)),
        fields.pm25,
        fields.pollutant,
        *filter(may_name_pollutants, table.columns),
    ]
    kinds = (UNITS, IDS, NAMES, INSTRUMENTS, TIMES, YEARS, COVERAGES, STATISTICS)
    described = [fields.year, *(name_in(table.columns, names) for names in kinds)]
    return [*values, *described, *filter(_OF_AIRDATA.fullmatch, table.columns)]


def _wide_pollutant(header: str) -> str | None:
    return next((name for name, form in _WIDE.items() if form.fullmatch(key(header))), None)


def value_name(headers: list[str]) -> str | None:
    """A long table's column of values, whose name may end in a unit."""
    with_unit = (
        header
        for name in VALUES
        for header in headers
        if key(header).startswith(f"{name}_") and stated_size(header)
    )
    return name_in(headers, VALUES) or next(with_unit, None)
