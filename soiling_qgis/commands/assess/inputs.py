"""Reading the files that the command is given."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

import geopandas as gpd

from ...assessment.conditions import ConditionSources
from ...assessment.context import ContextLayers
from ...core.errors import SoilingError, counted
from ...core.files import RasterFile
from ...core.messages import Message
from ...core.options import UNITS
from ...physical.air import AirSource
from ...physical.arguments import as_raster
from ...readers.monitors import read_monitors
from ...readers.nrel import NREL_NAME
from ...readers.sites import read_sites
from ...weather.rain_source import RainSource
from ..console import Console, Wording, file_flags

# How each file of shapes starts. GDAL goes by the content, and would follow a VRT of any name.
_VECTOR_ENDINGS = {".gpkg": b"SQLite", ".shp": b"\0\0\x27\x0a", ".geojson": b"{", ".json": b"{"}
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
    """The rain, the air and the surroundings."""
    with console.step(Wording()):
        raster = _local_raster(given.pm_raster, Message(", or give {PM25} instead"))
    rain = RainSource() if given.weather is None else _read_weather(given, console)
    monitors = None if given.monitors is None else _read_monitors(given, console)
    with console.step(Wording()):
        has_zones = given.wildfire and given.wildfire.suffix.lower() in _VECTOR_ENDINGS
        context = ContextLayers(
            highways=local_shapes(given.highways),
            unpaved=local_shapes(given.unpaved),
            coastline=local_shapes(given.coastline),
            land_cover=_local_raster(given.land_cover),
            wildfire=(local_shapes if has_zones else _local_raster)(given.wildfire),
        )
        return ConditionSources(rain, AirSource(monitors, raster, pm25=given.pm25), context)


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
        "Highways": given.highways and given.highways.name,
        "Unpaved roads": given.unpaved and given.unpaved.name,
        "Coastline": given.coastline and given.coastline.name,
        "Land cover": given.land_cover and given.land_cover.name,
        "Wildfire hazard": given.wildfire and given.wildfire.name,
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


def local_shapes(path: Path | None) -> gpd.GeoDataFrame | None:
    if path is None:
        return None
    with path.open("rb") as file:
        start = file.read(64).lstrip(b"\xef\xbb\xbf \t\r\n")
    if not start.startswith(_VECTOR_ENDINGS.get(path.suffix.lower(), ())):
        raise SoilingError(
            f"{path.name} is no GeoPackage, Shapefile or GeoJSON file. Convert it to one."
        )
    try:
        return gpd.read_file(path.resolve())
    except (RuntimeError, ValueError) as error:  # as pyogrio and Fiona raise them
        raise SoilingError(f"{path.name} cannot be read ({error}). Save it anew.") from error


def _local_raster(path: Path | None, other_remedy: str = "") -> RasterFile | None:
    """GDAL would follow a VRT or a service's description onto the network."""
    if path is None:
        return None
    with path.open("rb") as file:
        start = file.read(8)
    is_tiff = start[:2] in (b"II", b"MM")
    is_netcdf = start.startswith((b"CDF", b"\x89HDF"))
    if not (is_tiff or is_netcdf):
        raise SoilingError(
            Message(
                "{} is no GeoTIFF or NetCDF file. Convert it to one{}.", path.name, other_remedy
            )
        )
    return as_raster(path.resolve())
