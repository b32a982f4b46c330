"""Daily rain, insolation and air temperature from NASA POWER, asked for by grid cell."""

from __future__ import annotations

import calendar
from functools import partial
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.errors import SoilingError, check_limit, counted
from ..core.feedback import LOGGED, Feedback
from ..core.messages import message_of
from ..readers.points import points_at
from ..readers.weather import read_weather
from .client import Client, DownloadError

# POWER's rain is on MERRA-2's grid, whose cells are centred on multiples of these degrees.
CELL_DEGREES = np.array([0.625, 0.5])
MOST_CELLS = 1000
MOST_CELL_YEARS = 10_000  # 3.7 million rows
_FIELDS = {"rain_mm": "PRECTOTCORR", "insolation_kwh_m2": "ALLSKY_SFC_SW_DWN", "temp_c": "T2M"}


class Cell(NamedTuple):
    """A cell of POWER's grid, by its centre in degrees."""

    lon: float
    lat: float

    @property
    def name(self) -> str:
        """As in ``POWER_36.5N_119.375W``."""
        north_south = "S" if self.lat < 0 else "N"
        east_west = "W" if self.lon < 0 else "E"
        return f"POWER_{abs(self.lat):g}{north_south}_{abs(self.lon):g}{east_west}"


def cells_of(lonlat: np.ndarray) -> list[Cell]:
    """The distinct cells that hold some positions, from west to east.

    >>> cells_of(np.array([(-119.5, 36.4), (-119.3, 36.6)]))
    [Cell(lon=-119.375, lat=36.5)]
    """
    centres = np.floor(lonlat / CELL_DEGREES + 0.5) * CELL_DEGREES
    centres[:, 0] = (centres[:, 0] + 180) % 360 - 180
    return [Cell(lon, lat) for lon, lat in np.unique(centres, axis=0).tolist()]


def power_weather(
    lonlat: np.ndarray, years: range, client: Client, feedback: Feedback = LOGGED
) -> gpd.GeoDataFrame:
    """A row per cell and day, as ``read_weather`` gives, with each cell as a station.

    ``lonlat`` holds the sites, in degrees. Only their cells' centres are sent.
    """
    check_obtainable(lonlat, years, client)
    cells = cells_of(lonlat)
    spans = {cell: _cached_years(cell, years, client.folder) for cell in cells}
    cached = sum(span is not None for span in spans.values())
    feedback.info(
        f"{client.service.title}: {years[0]} to {years[-1]} "
        f"in {counted(len(cells), 'grid cell')}, {cached:,} of them from the cache."
    )
    parts = []
    for cell in feedback.each(cells):
        span = spans[cell] or years
        name = f"{cell.name}_{span[0]}_{span[-1]}.csv"
        read = partial(_read, cell=cell, years=span, feedback=feedback.muted())
        days = client.fetch(_request(cell, span), name, span[-1], read, feedback, _lacks_a_field)
        parts.append(_within(days, years))
    weather = pd.concat(parts, ignore_index=True)

    for field in "rain_mm", "insolation_kwh_m2":
        if count := int(weather[field].isna().sum()):
            feedback.warn(
                f"{client.service.title} has no value for {count:,} of {len(weather):,} days: "
                f"{field} is NULL there."
            )
    return weather


def check_obtainable(lonlat: np.ndarray, years: range, client: Client) -> None:
    """Raise ``DownloadError`` if it is known beforehand that the weather cannot be had."""
    cells = cells_of(lonlat)
    try:
        check_limit("grid cells", len(cells), MOST_CELLS, "Download for a part of the sites.")
        check_limit(
            "years of weather, over all grid cells",
            len(cells) * len(years),
            MOST_CELL_YEARS,
            "Download fewer years, or for a part of the sites.",
        )
    except SoilingError as error:
        raise DownloadError(message_of(error)) from None
    if any(_cached_years(cell, years, client.folder) is None for cell in cells):
        client.check_turned_on()


def _lacks_a_field(days: gpd.GeoDataFrame) -> bool:
    return any(field not in days or days[field].isna().all() for field in _FIELDS)


def _request(cell: Cell, years: range) -> str:
    query = {
        "parameters": ",".join(_FIELDS.values()),
        "community": "RE",  # renewable energy, for which insolation is in kWh/m² a day
        "longitude": f"{cell.lon:g}",
        "latitude": f"{cell.lat:g}",
        "start": f"{years[0]}0101",
        "end": f"{years[-1]}1231",
        "format": "CSV",
        "time-standard": "LST",  # local solar time, so that a day holds one whole daylight
    }
    return f"temporal/daily/point?{urlencode(query, safe=',')}"


def _cached_years(cell: Cell, years: range, folder: Path) -> range | None:
    """The years of the cell's shortest cached file that holds all of ``years``."""
    spans = []
    any_year = "[0-9]" * 4
    for path in sorted(folder.glob(f"{cell.name}_{any_year}_{any_year}.csv")):
        first, last = map(int, path.stem.split("_")[-2:])
        if first <= years[0] and years[-1] <= last:
            spans.append(range(first, last + 1))
    return min(spans, key=len, default=None)


def _read(path: Path, cell: Cell, years: range, feedback: Feedback) -> gpd.GeoDataFrame:
    """A cell's file, which must have that cell's rain and a row for every day of ``years``."""
    content = path.read_bytes()
    if not content.endswith(b"\n"):
        raise SoilingError("it is cut off.")
    if b"-BEGIN HEADER-" not in content[:20]:  # the reader would also unpack an archive of any size
        raise SoilingError("it lacks POWER's header.")
    days = _within(read_weather(path, feedback=feedback), years)
    expected = sum(365 + calendar.isleap(year) for year in years)
    if len(days) != expected or days.date.nunique() != expected:
        raise SoilingError(f"it has {len(days):,} of the {expected:,} days that were asked for.")
    if days.rain_mm.isna().all():
        raise SoilingError("every day's rain is missing.")
    place = days.geometry.iloc[0]
    if place is None or cells_of(np.array([(place.x, place.y)])) != [cell]:
        raise SoilingError(f"it is not for the cell {cell.name}.")
    centre = points_at(np.array([cell])).iloc[0]
    return days.assign(station_id=cell.name).set_geometry([centre] * len(days), crs=days.crs)


def _within(days: gpd.GeoDataFrame, years: range) -> gpd.GeoDataFrame:
    return days[np.array([date is not None and date.year in years for date in days.date], bool)]
