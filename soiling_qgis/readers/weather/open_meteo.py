"""Open-Meteo's CSV: a table of locations, and below it hourly values, daily values or both."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from ...core.columns import chosen_column, key, labels
from ...core.dates import DAY, parse_times, time_step
from ...core.errors import SoilingError, listed
from ...core.messages import Remedy
from ...core.quantities import quantity
from ..stated_places import NOWHERE, listed_places, place, place_columns, place_in, place_of_rows
from ..table import Table
from .format import (
    KINDS,
    Format,
    Readings,
    WeatherSettings,
    mean_irradiance,
    named_by_place,
    number,
)
from .own import FIELDS

# Each field's variables, in order of preference. Older downloads lack some of the underscores.
# A day's highest wind speed is neither its mean nor a gust, so it is not among them.
_NAMES = {
    "rain_mm": ("precipitation(?:_sum)?", "rain(?:_sum)?"),
    "temp_c": ("temperature_2m(?:_mean)?",),
    "temp_min_c": ("temperature_2m_min",),
    "temp_max_c": ("temperature_2m_max",),
    "dew_point_c": ("dew_?point_2m(?:_mean)?",),
    "humidity_pct": ("relative_?humidity_2m(?:_mean)?",),
    "wind_ms": ("wind_?speed_10m(?:_mean)?",),
    "gust_ms": ("wind_?gusts_10m(?:_max)?",),
    "wind_dir_deg": ("wind_?direction_10m(?:_dominant)?",),
    "ghi_wm2": ("shortwave_radiation(?:_sum)?",),
    "dni_wm2": ("direct_normal_irradiance",),
    "dhi_wm2": ("diffuse_radiation",),
}
# With several models in a download, each variable's name ends in that of its model.
_MODEL = (
    r"(?:_(?P<model>(?:era5|best_match|ecmwf|cerra|gfs|ncep|icon|dwd|gem|jma|kma|cma|bom|ukmo|knmi"
    r"|dmi|metno|meteofrance|meteoswiss|arpege|arome|italia|cmcc|fgoals|hiram|mri|ec_earth|mpi"
    r"|nicam)\w*?))?"
)
_UNIT = r"(?:_(?P<unit>mm|inch|c|f|pct|km_h|m_s|mp_?h|kn|w_m2|mj_m2))?"
_OWN_NAME = re.compile(
    r"(temperature|dew_?point|relative_?humidity)_2m|wind_?(speed|gusts|direction)_10m"
    r"|(precipitation|rain)_sum|shortwave_radiation"
)
_PLACE_IN_NAME = re.compile(r"open-meteo-([\d.]+[NS])([\d.]+[EW])", re.I)


def _recognises(keys: list[str], preamble: str) -> bool:
    rain_alone = set(keys) - {"time", "location_id"} in (
        {"precipitation_mm"},
        {"precipitation_inch"},
    )
    marked = rain_alone or "utc_offset_seconds" in preamble or any(map(_OWN_NAME.match, keys))
    return "time" in keys and marked


def _read(table: Table, settings: WeatherSettings) -> Readings:
    cells = table.cells
    lonlat, utc_offset = _locations(table)
    if place_columns(cells) or np.isnan(lonlat).all():  # downloads that someone has edited
        lonlat = place_of_rows(cells, settings.feedback)
    times = parse_times(cells.time, settings.date_order)
    # Unix time is in UTC, and any other on the location's clock.
    shift = np.nan_to_num(utc_offset - times.offset)
    clock = times.clock + shift
    daily = not np.nansum(clock % DAY)
    step = DAY if daily else time_step(clock)
    stations = named_by_place(lonlat, "Open-Meteo", table.name)
    ids = chosen_column(cells, None, "station_id", "station", "city", "location_id")
    if ids is not None and np.isnan(lonlat).all():
        stations = labels(ids)
    values, used = _values(cells, step, settings)
    offset = np.fmax(utc_offset, times.offset + shift)
    return Readings(stations, lonlat, clock, values, daily, offset, columns=used)


def _values(
    cells: pd.DataFrame, step: float, settings: WeatherSettings
) -> tuple[dict[str, np.ndarray], list[str]]:
    """The fields, and the columns that they are from."""
    feedback, values, used = settings.feedback, {}, []
    chosen = {key(name) for name in settings.fields.values()}
    cells = _of_one_model(cells, chosen, settings)
    for field, variables in _NAMES.items():
        header = _column(chosen, *variables) or _column(cells, *variables)
        if header is None:
            continue
        name, kind = header[0], KINDS[field]
        used.append(name)
        if kind == "irradiance":
            values[field] = mean_irradiance(cells[name], header["unit"] or "", step, feedback)
        else:
            given = "auto" if header["unit"] else settings.units.get(kind, "auto")
            values[field] = quantity(cells[name], kind, feedback, given)
        # A forecast's "rain" leaves out showers, which its "precipitation" includes.
        if name.startswith("rain") and (showers := _column(cells, "showers(?:_sum)?")):
            values[field] = values[field] + quantity(cells[showers[0]], kind, feedback, given)
            used.append(showers[0])
    return values, used


def _of_one_model(cells: pd.DataFrame, chosen: set[str], settings: WeatherSettings) -> pd.DataFrame:
    """The columns of the model whose column was chosen; else ERA5's; else the first model's."""
    endings = {name: re.search(f"{_MODEL}{_UNIT}$", name) for name in cells}
    model_of = {name: end["model"] for name, end in endings.items() if end and end["model"]}
    with_values = [name for name in model_of if not cells[name].isin(["", "NaN"]).all()]
    # ERA5-Land's rain is empty, so the models with rain come first.
    rain_first = sorted(with_values, key=lambda name: not _column([name], *_NAMES["rain_mm"]))
    models = list(dict.fromkeys(model_of[name] for name in rain_first))
    if not models:
        return cells
    of_chosen = sorted(model_of[name] for name in chosen & set(model_of))
    model = of_chosen[0] if of_chosen else "era5" if "era5" in models else models[0]
    if len(models) > 1 and not of_chosen:
        others = listed(name for name in models if name != model)
        settings.feedback.warn(
            f"Reading Open-Meteo's model {model}, and not {others}."
            + Remedy("Set {RAIN_FIELD} to a column of another to change that.")
        )
    return cells[[name for name in cells if name in chosen or model_of.get(name, model) == model]]


def reads_fields(fields: Mapping[str, str]) -> bool:
    """Whether every column that the user chose is one that this format knows in that role."""
    roles = {parameter: _NAMES[field] for field, (parameter, _) in FIELDS.items()}
    roles.update(DATE_FIELD=("time",), RAIN_FIELD=_NAMES["rain_mm"])
    return all(_column([key(name)], *roles.get(role, ())) for role, name in fields.items())


def _column(names: Iterable[str], *variables: str) -> re.Match[str] | None:
    patterns = (variable + _MODEL + _UNIT for variable in variables)
    matches = (re.fullmatch(pattern, name) for pattern in patterns for name in names)
    return next(filter(None, matches), None)


def _locations(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """Each row's longitude and latitude, and its offset from UTC in seconds."""
    count, by_id = len(table.cells), {}
    for about in listed_places(table.cells.attrs["notes"]):
        offset = number(about.get("utc_offset_seconds", ""), "utc_offset_seconds")
        by_id[about.get("location_id")] = *place_in(about), offset
    if not by_id:
        in_name = _PLACE_IN_NAME.search(table.name)  # as the website names a download
        lonlat = place(in_name[2], in_name[1]) if in_name else NOWHERE
        return np.tile(lonlat, (count, 1)), np.full(count, np.nan)
    ids = labels(table.cells.location_id) if "location_id" in table.cells else [None] * count
    rows = pd.Index(list(by_id), dtype=object).get_indexer(ids)
    if len(by_id) == 1 and "location_id" not in table.cells:
        rows[:] = 0
    if (rows < 0).any():
        raise SoilingError(
            f"{table.name} has rows for a location that its first lines lack. Download it again."
        )
    of_rows = np.array(list(by_id.values()))[rows]
    return of_rows[:, :2], of_rows[:, 2]


FORMAT = Format("Open-Meteo", _recognises, _read, end_mark="(time|location_id|latitude)$")
