"""Reading the files that the command is given."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

import geopandas as gpd

from ...assessment.conditions import ConditionSources
from ...core.errors import SoilingError, counted
from ...core.files import RasterFile
from ...core.options import UNITS
from ...physical.arguments import as_raster
from ...readers.monitors import read_monitors
from ...readers.nrel import NREL_NAME
from ...readers.sites import read_sites
from ...weather.rain_source import RainSource
from ..console import Console
from ..messages import Wording, file_flags

_TABLE = ("SHEET", "ENCODING")
_PLACES = ("X_FIELD", "Y_FIELD", "CRS", *_TABLE)
_CANDIDATES = Wording({**file_flags("", *_PLACES), "ID_FIELD": "--name-field"})
_MEASURED = Wording(file_flags("measured-", *_PLACES))
_WEATHER = Wording(
    file_flags("weather-", *_TABLE),
    other_remedy="A table of date and rain_mm, with longitude and latitude, is always read.",
)
_MONITORS = Wording(
    file_flags("monitors-", *_TABLE),
    other_remedy="A table of longitude, latitude and pm25_ug_m3 is always read.",
)


def read_candidates(given: Namespace, console: Console) -> gpd.GeoDataFrame:
    """The candidates, with their names in ``site_id``."""
    with console.step(_CANDIDATES, about="Candidates") as feedback:
        return read_sites(
            given.candidates,
            id_field=given.name_field,
            x_field=given.x_field,
            y_field=given.y_field,
            crs=given.crs,
            sheet=given.sheet,
            encoding=given.encoding,
            require_soiling=False,
            feedback=feedback,
        )


def read_measured(given: Namespace, console: Console) -> gpd.GeoDataFrame | None:
    """The user's measurements, with any ratios in ``ratio_pct``."""
    if given.measured is None:
        return None
    # Among rates, a loss is read only if its column or its unit is given.
    needs_losses = given.rate_field is None or given.units != UNITS.default
    with console.step(_MEASURED, about="Measured sites") as feedback:
        return read_sites(
            given.measured,
            field=given.field,
            units=given.units,
            x_field=given.measured_x_field,
            y_field=given.measured_y_field,
            crs=given.measured_crs,
            sheet=given.measured_sheet,
            encoding=given.measured_encoding,
            require_soiling=needs_losses,
            feedback=feedback,
        )


def read_sources(given: Namespace, console: Console) -> ConditionSources:
    """The rain and the air."""
    with console.step(Wording()):
        raster = _local_raster(given.pm_raster)
    rain = None if given.weather is None else _read_weather(given, console)
    monitors = None if given.monitors is None else _read_monitors(given, console)
    with console.step(Wording()):
        return ConditionSources(rain=rain, monitors=monitors, pm_raster=raster, pm25=given.pm25)


def record_of(
    given: Namespace, candidates: gpd.GeoDataFrame, measured: gpd.GeoDataFrame | None
) -> dict[str, str]:
    """The inputs, for the report. It is passed on to others, so it names no folders."""
    own = "" if measured is None else f"{given.measured.name} ({counted(len(measured), 'row')})"
    record = {
        "Candidate sites": f"{given.candidates.name} ({counted(len(candidates), 'row')})",
        "Measured sites": own,
        "Bundled measurements": (measured is None or given.add_nrel) and NREL_NAME,
        "States": given.state,
        "Weather": given.weather and given.weather.resolve().name,
        "PM monitors": given.monitors and given.monitors.resolve().name,
        "PM2.5 raster": given.pm_raster and given.pm_raster.name,
        "Typed PM2.5": given.pm25 is not None and f"{given.pm25:g} µg/m³",
    }
    return {label: text for label, text in record.items() if text}


def _read_weather(given: Namespace, console: Console) -> RainSource:
    with console.step(_WEATHER, about="Weather") as feedback:
        source = RainSource(
            given.weather,
            max_km=given.max_km,
            join_field=given.join_field,
            station_field=given.station_field,
            date_field=given.date_field,
            rain_field=given.rain_field,
            rain_units=given.rain_units,
            rain_kind=given.rain_kind,
            date_order=given.date_order,
        )
        return source.opened(
            noaa_units=given.noaa_units,
            sheet=given.weather_sheet,
            encoding=given.weather_encoding,
            feedback=feedback,
        )


def _read_monitors(given: Namespace, console: Console) -> gpd.GeoDataFrame:
    with console.step(_MONITORS, about="Monitors") as feedback:
        return read_monitors(
            given.monitors,
            sheet=given.monitors_sheet,
            encoding=given.monitors_encoding,
            feedback=feedback,
        )


def _local_raster(path: Path | None) -> RasterFile | None:
    """GDAL would follow a VRT or a service's description onto the network."""
    if path is None:
        return None
    with path.open("rb") as file:
        start = file.read(8)
    is_tiff = start[:2] in (b"II", b"MM")
    is_netcdf = start.startswith((b"CDF", b"\x89HDF"))
    if not (is_tiff or is_netcdf):
        raise SoilingError(
            f"{path.name} is no GeoTIFF or NetCDF file. Convert it to one, or give PM25 instead."
        )
    return as_raster(path.resolve())
