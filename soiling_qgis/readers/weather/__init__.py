"""Weather downloads, as one table in SI units. Each format has a module of its own."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path

import geopandas as gpd
import pandas as pd

from ...core.errors import SoilingError, counted, listed
from ...core.feedback import LOGGED, Feedback
from ...core.messages import Message, ParameterId, Remedy
from ...core.options import DATE_ORDER
from .. import options
from ..header import TableSpec, headers
from ..sheets import documents, sheets
from ..stated_places import STATION_NAMES, place_columns
from ..table import Table, read_each, table_below
from . import epw, ghcn, gsod, meteostat, nsrdb, open_meteo, own, power, prism, pvgis, tmy3
from .format import KINDS, Format, Readings, WeatherSettings, is_imported
from .rows import as_layer, as_rows, warn_of_unplaced, with_parts_united

# The first that recognises a table reads it, so the more particular come first.
_PUBLISHED = (
    epw.FORMAT,
    tmy3.FORMAT,
    pvgis.FORMAT,
    power.FORMAT,
    open_meteo.FORMAT,
    gsod.FORMAT,
    meteostat.FORMAT,
    nsrdb.FORMAT,
    ghcn.FORMAT,
    prism.FORMAT,
)
_FIXED_UNITS = (power.FORMAT, gsod.FORMAT, prism.FORMAT, nsrdb.FORMAT, pvgis.FORMAT)
_CLOCK = (  # the columns of the published formats' times
    *("date", "time", "time_utc", "date_mm_dd_yyyy", "time_hh_mm"),
    *("year", "month", "mo", "day", "dy", "doy", "hour", "hr", "minute"),
)
_NO_WEATHER = re.compile(
    r"(^|_)(f?id|souid|record|elev(ation)?|alt(itude)?|flag|q|qc|quality)(_|$)"
)
_NOAA_UNITS = {"mm": "metric", "inch": "standard", "tenths": "tenths"}  # by RAIN_UNITS


def read_weather(
    path: str | Path,
    noaa_units: str = options.NOAA_UNITS.default,
    date_order: str = DATE_ORDER.default,
    sheet: str | None = None,
    encoding: str | None = None,
    feedback: Feedback = LOGGED,
    *,
    fields: Mapping[str, str | None] | None = None,
    units: Mapping[str, str] | None = None,
    only: Collection[str] = tuple(KINDS),
) -> gpd.GeoDataFrame:
    """Read a weather file, a ZIP or a folder, as a row per station and day or time step.

    Parameters
    ----------
    path
        Files of NASA POWER, Open-Meteo, PVGIS, EPW, TMY3, the NSRDB, PRISM, NOAA's GHCN-Daily or
        GSOD, Meteostat, or any table with dates and weather.
    noaa_units
        GHCN-Daily's files do not state theirs: ``standard`` (inches, °F, mph), ``metric``, or
        ``tenths`` (of the metric units, as in the archive files). ``ask`` stops at such a file.
    date_order
        ``dmy``, ``mdy`` or ``ymd``, for dates that could be read in more than one way.
    sheet, encoding
        The worksheet and the text encoding, if they are not to be detected.
    fields
        The columns of a table in no published format, by parameter: ``{"RAIN_FIELD": "Lluvia"}``.
    units
        ``RAIN_UNITS``, ``TEMP_UNITS`` and ``WIND_UNITS``, for columns that do not state theirs,
        and ``RAIN_KIND``.
    only
        The fields to take from a table in no published format, so that its other columns need not
        state their units.

    Returns
    -------
    Points in EPSG:4326. ``time`` is on the file's clock, with its offset from UTC if that is known,
    and is empty for daily values. ``rain_mm`` and ``insolation_kwh_m2`` are the totals of the
    row's day or time step. A typical year is dated 1990, and has ``typical_year`` set.
    """
    units = units or {}
    if noaa_units == "ask" and len(only) < len(KINDS):
        noaa_units = _NOAA_UNITS.get(units.get("RAIN_UNITS", ""), "ask")
    settings = WeatherSettings(
        noaa_units=options.NOAA_UNITS.check(noaa_units),
        date_order=date_order,
        fields={parameter: name for parameter, name in (fields or {}).items() if name},
        units=units,
        only=only,
        feedback=feedback,
    )
    spec = TableSpec(
        own.what_is_missing(settings),
        is_header=lambda keys: bool(_published(keys, "") or own.recognises(keys, settings)),
        holds=partial(own.holds, settings=settings),
        implied_header=_implied_header,
        end_mark=_end_mark,
    )
    read = partial(_read_file, spec=spec, settings=settings)
    files = read_each(path, spec, read, sheet, encoding, feedback)
    layer = as_layer(_joined(with_parts_united(list(files), feedback)), feedback)
    is_whole_import = len(only) == len(KINDS)  # other callers check the records that they use
    if is_whole_import or layer.geometry.notna().any():
        warn_of_unplaced(layer.station_id, layer.geometry, feedback)
    return layer


def is_published(path: Path) -> bool:
    """Whether a text file has the header of a publisher's format."""
    spec = TableSpec("", lambda keys: bool(_published(keys, "")), implied_header=_implied_header)
    try:
        return any(headers(sheets(next(documents(path)), None, LOGGED.muted()), spec))
    except SoilingError:
        return False  # whoever reads the whole file says what is wrong with it


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """The parts as one table. A lone one may be long, so it is not copied."""
    return parts[0] if len(parts) == 1 else pd.concat(parts, ignore_index=True)


def _read_file(first: Table, spec: TableSpec, settings: WeatherSettings) -> pd.DataFrame:
    """The rows of a file's first table, and of any below it."""
    parts = []
    table: Table | None = first
    while table is not None:
        parts.append(_read_table(table, settings))
        table = table_below(table, spec, settings.feedback)
    rows = _joined(parts)
    if rows.date.isna().all():
        raise SoilingError(f"{first.name} has no row with a date. Export or download it again.")
    return rows


def _read_table(table: Table, settings: WeatherSettings) -> pd.DataFrame:
    keys = list(table.cells.columns)
    form = _published(keys, table.about.lower())
    takes_fields = form is open_meteo.FORMAT and open_meteo.reads_fields(settings.fields)
    overruled = settings.fields and not takes_fields
    if form is None or (overruled and own.recognises(keys, settings)):
        source, readings = "weather", own.read(table, settings)
        rain_units = settings.units.get("RAIN_UNITS", "auto")
        origin = own.table_origin(table.cells, settings.fields.get("RAIN_FIELD"), rain_units)
    else:
        source, readings = form.name, form.read(table, settings)
        origin = {"source": form.name, "unit_known": True}
        if overruled:
            settings.feedback.warn(
                Message(
                    "{} is read as a {} file, and not by {}.",
                    table.name,
                    source,
                    listed(map(ParameterId, settings.fields)),
                )
            )
        _warn_of_unused_choices(table.name, form, settings)
    rows = as_rows(readings, table.name, settings.feedback)
    rows["source"], rows["unit_known"] = origin["source"], origin["unit_known"]
    settings.feedback.info(f"{table.name}: {counted(len(rows), 'row')} of {source} data.")
    _log_columns(table, readings, source == "weather", settings)
    return rows


def _log_columns(table: Table, readings: Readings, is_own: bool, settings: WeatherSettings) -> None:
    """In a table of the user's own, weather under an unusual name may have been passed over."""
    cells = table.cells
    framing = [*place_columns(cells), *settings.fields.values(), *STATION_NAMES, *_CLOCK]
    passed = table.log_columns([*readings.columns, *framing], settings.feedback)
    unknown = [name for name in passed if not _NO_WEATHER.search(name)]
    if unknown and is_own and len(settings.only) == len(KINDS) and not is_imported(cells):
        settings.feedback.warn(
            f"{table.name}: not imported: {listed(unknown, 30)}."
            + Remedy(
                "If one is weather, set {RAIN_FIELD}, {TEMP_FIELD}, {GHI_FIELD} or another of the "
                "fields to it."
            )
        )


def _warn_of_unused_choices(file_name: str, form: Format, settings: WeatherSettings) -> None:
    unused = []
    if form in _FIXED_UNITS and settings.units.get("RAIN_UNITS", "auto") not in ("auto", "mm"):
        unused.append("RAIN_UNITS")
    if settings.units.get("RAIN_KIND", "auto") not in ("auto", "depth"):
        unused.append("RAIN_KIND")
    for name in unused:
        settings.feedback.warn(
            f"{file_name} is a {form.name} file, whose format settles its rain: "
            + ParameterId(name)
            + " is not used."
        )


def _published(keys: list[str], preamble: str) -> Format | None:
    return next((form for form in _PUBLISHED if form.recognises(keys, preamble)), None)


def _implied_header(name: str, rows: list[list[str]]) -> list[str] | None:
    return epw.implied_header(rows) or meteostat.implied_header(name, rows[-1])


def _end_mark(keys: list[str]) -> re.Pattern[str] | None:
    form = _published(keys, "")
    return re.compile(form.end_mark, re.I) if form and form.end_mark else None
