"""Each plant's daily GHI and air temperature, from its own table or from a second one."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core.dates import as_dates
from ...core.errors import SoilingError
from ...core.messages import Message, QgisRemedy, Remedy
from ...downloads.options import FIRST_YEAR
from ...readers.loggers import sensor_column
from ...readers.points import points_at
from ...weather.inputs import needs_import, path_of, read_weather_file, refuse_grids
from ..reading.clock import Clock, nominal_offset
from ..reading.hourly import hourly
from ..reading.light import GHI_NAMES, irradiance, light_channel
from ..reading.record import Record
from ..reading.second_tables import matched, placed_stations, second_table
from ..reading.site_series import Chunk, SiteSeries

HORIZONTAL_NAMES = (*GHI_NAMES, "global_horizontal", "allsky_sfc_sw_dwn")
AIR_NAMES = (
    *("air_temp_c", "air_temp", "air_temperature", "temp_air", "t_air", "t2m"),
    *("ambient_temp", "ambient_temperature", "temp_amb", "t_amb", "tamb"),
    *("temp_c", "temp", "temperature", "tavg", "tmean"),
)
QUANTITIES = {"ghi": "GHI", "air": "air temperature"}
_NEARBY_DAYS = 15
_SATELLITE = (
    "The GHI is NASA POWER's, from satellites. Its seasonal errors, as in haze, can pass for "
    "soiling, and the method has been tested only with the plant's own weather."
)

# The daily weather at some points, from a first year to a last one.
Download = Callable[[gpd.GeoDataFrame, int, int], pd.DataFrame]


def plant_weather(
    series: SiteSeries,
    records: Mapping[str, Record],
    needs: Mapping[str, list[str]],
    weather: Any,
    download: Download | None,
    clock: Clock,
    units: Mapping[str, str],
) -> dict[str, pd.DataFrame]:
    """Each site's ``daily_weather``, with what it ``needs`` of ``QUANTITIES`` if that can be had.

    Each quantity comes whole from the plant's own table, else ``weather``, else ``download``, since
    a change of source would look like a cleaning.
    """
    found = {site: daily_weather(series, site, record) for site, record in records.items()}

    def lacking() -> dict[str, list[str]]:
        names = {site: [n for n in needs[site] if found[site][n].isna().all()] for site in found}
        return {site: names[site] for site in names if names[site]}

    def take(source: Any) -> None:
        linked = _linked_weather(series, records, lacking(), source, clock, units)
        for site, columns in linked.items():
            found[site] = found[site].assign(**columns)

    if weather is not None and lacking():
        take(weather)
    elif weather is not None:
        series.feedback.info(
            Message("{WEATHER} is not used, since the plants' own table has all they need.")
        )
    if download is not None and lacking():
        take(_downloaded(series, {site: records[site] for site in lacking()}, download))
    return found


def _downloaded(
    series: SiteSeries, records: Mapping[str, Record], download: Download
) -> pd.DataFrame:
    lonlat = np.array([series.places.lonlat(site) for site in records])
    if np.isnan(lonlat).all():
        raise SoilingError(
            Message("{DOWNLOAD} needs the plants' positions.") + Remedy("Give {SITES}.")
        )
    ends = np.concatenate([record.days[[0, -1]] for record in records.values()])
    years = [date.year for date in as_dates(ends)]
    first, last = max(min(years), FIRST_YEAR), min(max(years), datetime.date.today().year - 1)
    if first > last:
        raise SoilingError(
            Message(
                "{DOWNLOAD} fetches only finished years since {}, and the plants' output is of {}.",
                FIRST_YEAR,
                min(years),
            )
            + Remedy("Get a daily file from NASA POWER, and give it as {WEATHER}.")
        )
    points = gpd.GeoDataFrame(geometry=points_at(lonlat[np.isfinite(lonlat[:, 0])]))
    return download(points, first, last)


def daily_weather(series: SiteSeries, site: str, record: Record) -> pd.DataFrame:
    """``ghi`` in kWh/m² and the mean ``air`` temperature in °C, by day number."""
    wm2 = irradiance(series, site, record, "ghi").clip(lower=0)
    hours = 24 if record.is_daily else record.step_hours
    ghi = whole_days(wm2, record) * hours / 1000
    return pd.DataFrame({"ghi": ghi, "air": record.daily_mean("air")})


def whole_days(values: pd.Series, record: Record) -> pd.Series:
    """The daily sums of light or energy; NaN on a day that lacks some of its daylight.

    Nights may be left out or blank, so a day is compared with the days around it.
    """
    sums = values.groupby(record.days).sum(min_count=1)
    if record.is_daily:
        return sums
    lit = values.index.to_series().where(values > 0).groupby(record.days)
    span = lit.max() - lit.min()
    is_unbroken = span <= (lit.count() - 1) * record.step_hours
    usual_span = span.rolling(_NEARBY_DAYS, center=True, min_periods=1).median()
    return sums.where(is_unbroken & (span >= usual_span - 2))  # a dull dawn and dusk read zero


def _linked_weather(
    series: SiteSeries,
    records: Mapping[str, Record],
    needs: Mapping[str, list[str]],
    weather: Any,
    clock: Clock,
    units: Mapping[str, str],
) -> dict[str, dict[str, pd.Series]]:
    """By site, the columns of ``daily_weather`` that it ``needs`` and that a station can give.

    ``weather`` is a table or a file, and ``units`` holds its ``POA_UNITS`` and ``TEMP_UNITS``.
    """
    other = second_table(series, _opened(series, weather, units["TEMP_UNITS"]))

    def channels(chunk: Chunk) -> dict[str, np.ndarray]:
        found = {}
        # A weather table has no modules, so its insolation is horizontal.
        ghi = sensor_column(chunk.cells, None, *HORIZONTAL_NAMES, "insolation")
        if ghi is not None:
            unit = _unit_for(ghi, "ghi_wm2", units["POA_UNITS"])
            found = light_channel(other, "ghi", ghi, unit, chunk.has_dates_only)
        if (air := sensor_column(chunk.cells, None, *AIR_NAMES)) is not None:
            unit = _unit_for(air, "temp_c", units["TEMP_UNITS"])
            found["air"] = other.quantity(air, "TEMP_UNITS", unit)
        if not found:
            raise SoilingError(
                Message("{WEATHER} has no GHI or air temperature that is known by its name.")
                + QgisRemedy(
                    "Name the fields like ghi_kwh_m2 and temp_c, or pass it through 'Import "
                    "weather'."
                )
            )
        return found

    stations = hourly(other, channels, clock)
    linked: dict[str, dict[str, pd.Series]] = {site: {} for site in needs}
    for quantity, label in QUANTITIES.items():
        sites = [site for site in needs if quantity in needs[site]]
        if not sites:
            continue
        usable = [
            name
            for name, record in stations.items()
            if daily_weather(other, name, record)[quantity].notna().any()
        ]
        for site, name in matched(series, sites, placed_stations(other, usable), label).items():
            offset = records[site].offset
            if np.isnan(offset):
                offset = nominal_offset(series.places.lonlat(site)[0])
            station = stations[name].moved_to(offset) if stations[name].only_utc else stations[name]
            linked[site][quantity] = daily_weather(other, name, station)[quantity]
            if str(name).startswith("POWER") and quantity == "ghi":
                series.note(site, _SATELLITE)
            for text in other.notes[name]:
                series.note(site, text)
    return linked


def _unit_for(cells: pd.Series, imported_name: str, given: str) -> str:
    """The unit to read a weather column in.

    A column that Import weather wrote is in the unit that its name states. The unit that the user
    gave may be meant for the plant's own table, so it does not apply there.
    """
    return "auto" if cells.name == imported_name else given


def _opened(series: SiteSeries, weather: Any, temp_units: str) -> Any:
    refuse_grids(weather)
    path = path_of(weather)
    if path is None or not needs_import(weather):
        return weather
    return read_weather_file(
        path,
        only=("ghi_wm2", "temp_c"),
        fields={},
        units={"TEMP_UNITS": temp_units},
        feedback=series.feedback,
        date_order=series.date_order,
    )
