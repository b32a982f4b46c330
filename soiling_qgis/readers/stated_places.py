"""The place that a station's table states, in its columns or in its notes."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ..core.columns import chosen_column, key, labels
from ..core.errors import SoilingError, listed
from ..core.feedback import LOGGED, Feedback
from .coordinates import parse_lonlat, split_pairs
from .points import LATITUDE, LONGITUDE, coordinate_columns

STATION_NAMES = ("station_id", "station", "site_id", "site", "location_id", "staid", "stn", "name")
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


def place_of_rows(table: pd.DataFrame, feedback: Feedback = LOGGED) -> np.ndarray:
    """Each row's longitude and latitude, or NaN. A place that cannot be read is an error.

    Without it a gauge would serve sites at any distance.
    """
    names = place_columns(table)
    if not names:
        return _from_notes(table, feedback)
    x, y = (table[name].rename(key(name)) for name in (names[0], names[-1]))
    try:
        lonlat = parse_lonlat(*(split_pairs(x, feedback) if len(names) == 1 else (x, y)))
    except SoilingError as error:
        raise SoilingError(f"The place in {listed(names)} is not read. {error} {_REMEDY}") from None
    if np.isnan(lonlat).all():
        return _from_notes(table, feedback)
    if np.isnan(lonlat).any():  # it may stand only in a station's first row
        return pd.DataFrame(lonlat).groupby(_stations(table)).ffill().to_numpy()
    return lonlat


def place_columns(table: pd.DataFrame) -> list[str]:
    """The column of the longitudes and that of the latitudes, or one with both, or none."""
    headers = {key(name): name for name in table.columns if not _COMPONENT.match(key(name))}
    headers.update({key(name): name for name in table.columns if re.match("lat|lon", key(name))})
    axes = coordinate_columns(["", *headers])
    return list(dict.fromkeys(headers[min(names, key=len)] for names in axes))


def place(longitude: str, latitude: str, names: tuple[str, str] = ("lon", "lat")) -> np.ndarray:
    """Longitude and latitude in degrees, from the text of each."""
    texts = (
        re.sub(r"(?i)deg(rees)?|orth|outh|ast|est", "", text) for text in (longitude, latitude)
    )
    return parse_lonlat(*(pd.Series([t], [1], name=key(n)) for t, n in zip(texts, names)))[0]


def _stations(table: pd.DataFrame) -> np.ndarray:
    ids = chosen_column(table, None, *STATION_NAMES)
    return np.zeros(len(table)) if ids is None else labels(ids).astype(str)


def _from_notes(table: pd.DataFrame, feedback: Feedback) -> np.ndarray:
    notes = table.attrs.get("notes", "")
    places = _listed(notes) or dict(enumerate(_labelled(notes) or _paired(notes, feedback)))
    if len({tuple(lonlat) for lonlat in places.values()}) <= 1:
        return np.tile(next(iter(places.values()), NOWHERE), (len(table), 1))
    codes, stations = pd.factorize(_stations(table))
    if not set(stations) <= set(places) or isinstance(next(iter(places)), int):
        raise SoilingError(f"The notes state several places, and not whose they are. {_REMEDY}")
    return np.array([places[station] for station in stations])[codes]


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


def _listed(notes: str) -> dict:
    """The places in a small table above the data, by the first cell of each row."""
    lines = [line.lstrip("# ") for line in notes.splitlines()]
    rows = [line.split("\t") if "\t" in line else line.split() for line in lines]
    for at, names in enumerate(rows):
        keys = [key(name) for name in names]
        axes = coordinate_columns(keys)
        if not axes or axes[0] == axes[1] or any(re.match(r"[-+]?\d", name) for name in names):
            continue
        x, y = (keys.index(min(axis, key=len)) for axis in axes)
        places = {}
        for row in rows[at + 1 :]:
            if len(row) <= max(x, y) or not all(re.fullmatch(_ANGLE, row[i]) for i in (x, y)):
                break
            places[row[0].rstrip(":")] = place(row[x], row[y], (names[x], names[y]))
        if places:
            return places
    return {}
