"""The place that a station's table states, in its columns or in its notes."""

from __future__ import annotations

import re
from functools import partial
from itertools import takewhile

import numpy as np
import pandas as pd

from ..core.columns import chosen_column, key, labels
from ..core.errors import SoilingError, listed
from ..core.feedback import LOGGED, Feedback
from ..core.messages import Message
from .coordinates import parse_lonlat, split_pairs
from .header import value_count
from .points import LATITUDE, LONGITUDE, coordinate_columns

STATION_NAMES = (
    "station_id",
    "station",
    "site_id",
    "site",
    "location_id",
    "staid",
    "stn",
    "plant",
    "name",
)
NOWHERE = np.full(2, np.nan)
_REMEDY = "Give the place in two columns, longitude and latitude, in degrees."
_COMPONENT = re.compile(r"(?!utm|coord|point|pos|station|site)\w+_(x|y|east|north)(_|$)")  # wind_x
_NUMBER = r"\d+(?:[.,]\d+)?"
_SIDE = r"(?:north|south|east|west|[NSEWO])\b(?![:=/])"
_SIZE = (
    rf"{_NUMBER}(?:(?: ?[°º] ?|:| (?=[\d.,'\" ]+{_SIDE})){_NUMBER}['′’]?"
    rf"(?:[ :]?{_NUMBER}(?:[\"″”]|'')?)?)?(?: ?(?:[°º]|deg(?:rees)?\b))?"
)
_ANGLE = rf"(?:[NSEW] ?{_SIZE}|[-+−]?{_SIZE}(?: ?{_SIDE})?)"
_LABELLED = r"\b((?:{})\.?(?: ?[(\[][^)\]]*[)\]])?)[:= \t]+({})"
_PAIR = re.compile(
    rf"\b(coord\w*|location|position|gps|lat\w*\W+lon\w*|lon\w*\W+lat\w*)\)?[:= \t(]+"
    rf"(?=\S*[.°º])({_ANGLE})[,;/\s]+(?=\S*[.°º])({_ANGLE})"
    rf"|(?<![\w.])({_SIZE} ?(?-i:[NS]))[,;/ \t]+({_SIZE} ?(?-i:[EW]))\b",
    re.I,
)


def place_of_rows(
    table: pd.DataFrame, feedback: Feedback = LOGGED, ids: pd.Series | None = None
) -> np.ndarray:
    """Each row's longitude and latitude, or NaN. A place that cannot be read is an error.

    Without it a gauge would serve sites at any distance. ``ids`` are the rows' stations, if they
    are not in a usual column.
    """
    ids = chosen_column(table, None, *STATION_NAMES) if ids is None else ids
    names = place_columns(table)
    if not names:
        return _from_notes(table, ids, feedback)
    x, y = (table[name].rename(key(name)) for name in (names[0], names[-1]))
    try:
        lonlat = parse_lonlat(*(split_pairs(x, feedback) if len(names) == 1 else (x, y)))
    except SoilingError as error:
        raise SoilingError(
            Message("The place in {} is not read. {} {}", listed(names), error, _REMEDY)
        ) from None
    if np.isnan(lonlat).all():
        return _from_notes(table, ids, feedback)
    if np.isnan(lonlat).any() and ids is not None:  # it may stand only in a station's first row
        return pd.DataFrame(lonlat).groupby(labels(ids).astype(str)).ffill().to_numpy()
    if np.isnan(lonlat[1:]).all():
        return np.tile(lonlat[0], (len(table), 1))
    return lonlat


def place_columns(table: pd.DataFrame) -> list[str]:
    """The column of the longitudes and that of the latitudes, or one with both, or none."""
    headers = {key(name): name for name in table.columns if not _COMPONENT.match(key(name))}
    headers.update({key(name): name for name in table.columns if re.match("lat|lon", key(name))})
    spelt_out = [[name for name in headers if word in name] for word in ("longitude", "latitude")]
    axes = coordinate_columns(["", *headers]) or (spelt_out if all(spelt_out) else [])
    return list(dict.fromkeys(headers[min(names, key=len)] for names in axes))


def place(longitude: str, latitude: str, names: tuple[str, str] = ("lon", "lat")) -> np.ndarray:
    """Longitude and latitude in degrees, from the text of each."""
    texts = (
        re.sub(r"(?i)deg(rees)?|orth|outh|ast|est", "", text) for text in (longitude, latitude)
    )
    return parse_lonlat(*(pd.Series([t], [1], name=key(n)) for t, n in zip(texts, names)))[0]


def _from_notes(table: pd.DataFrame, ids: pd.Series | None, feedback: Feedback) -> np.ndarray:
    notes = table.attrs.get("notes", "")
    by_id = {next(iter(row.values())).rstrip(":"): place_in(row) for row in listed_places(notes)}
    places = list(by_id.values()) or _labelled(notes) or _paired(notes, feedback)
    if not places and re.search(r"(?is)\beasting\W+\d.*\bnorthing\W+\d", notes):
        raise SoilingError(f"The notes state the place as an easting and a northing. {_REMEDY}")
    if len({tuple(lonlat) for lonlat in places}) <= 1:
        return np.tile(places[0] if places else NOWHERE, (len(table), 1))
    codes, stations = pd.factorize(np.zeros(1) if ids is None else labels(ids).astype(str))
    if not set(stations) <= set(by_id):
        raise SoilingError(f"The notes state several places, and not whose they are. {_REMEDY}")
    return np.array([by_id[station] for station in stations])[codes]


def _labelled(notes: str) -> list[np.ndarray]:
    """The places in words such as ``Lat: 33.6 N Lon: 111.8 W``."""
    longitudes, latitudes = (
        re.findall(_LABELLED.format(names, _ANGLE), notes.replace("_", " "), re.I)
        for names in (LONGITUDE, LATITUDE)
    )
    return [place(x, y, (lon, lat)) for (lon, x), (lat, y) in zip(longitudes, latitudes)]


def _paired(notes: str, feedback: Feedback) -> list[np.ndarray]:
    """The places in words such as ``Location: 33.6, -111.8`` or ``33.6N 111.8W``."""
    return [
        parse_lonlat(
            *split_pairs(pd.Series([";".join(filter(None, pair))], name=key(name)), feedback)
        )[0]
        for name, *pair in _PAIR.findall(notes)
    ]


def listed_places(notes: str) -> list[dict[str, str]]:
    """The rows of a small table of places in a file's notes, under its headers' keys."""
    lines = [line.lstrip("# ") for line in notes.splitlines() if line.strip()]
    rows = [line.split("\t") if "\t" in line else line.split() for line in lines]
    for at, names in enumerate(rows):
        keys = [key(name) for name in names]
        axes = {min(axis, key=len) for axis in coordinate_columns(keys)}
        if len(axes) == 2 and not value_count(names):
            below = (dict(zip(keys, row)) for row in rows[at + 1 :])
            if places := list(takewhile(partial(_has_angles, names=axes), below)):
                return places
    return []


def place_in(row: dict[str, str]) -> np.ndarray:
    """The longitude and latitude in one of the ``listed_places``."""
    x, y = (min(axis, key=len) for axis in coordinate_columns(row))
    return place(row[x], row[y], (x, y))


def _has_angles(row: dict[str, str], names: set[str]) -> bool:
    return all(re.fullmatch(_ANGLE, row.get(name, "")) for name in names)
