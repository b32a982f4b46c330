"""The bundled outlines of land, countries and US states, and the bundled cities."""

from __future__ import annotations

import functools
import json
import re
from itertools import chain
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.errors import SoilingError, check_choice
from ..core.files import bundled
from ..core.messages import Message, ParameterId, Remedy
from ..geodesy.positions import LONLAT
from . import options


def outlines(layer: str, names: str | None = None) -> gpd.GeoDataFrame:
    """``states`` or ``land`` as polygons; only the states in ``names``, if it is given.

    >>> outlines("states", "california, New Mexico").name.tolist()
    ['California', 'New Mexico']
    """
    layer = options.OUTLINE_LAYER.check(layer)
    all_names, polygons = _parsed(layer).names, _polygons(layer)
    shapes = gpd.GeoDataFrame({"geometry": polygons.copy(), "name": all_names}, crs=LONLAT)
    if names and layer != "states":
        raise SoilingError(
            Message("{NAMES} picks states.")
            + Remedy("Set {LAYER} to states, or leave {NAMES} empty.")
        )
    known = {name.lower(): name for name in sorted(shapes["name"])}
    wanted = [word.strip() for word in re.split("[,;]", names or "") if word.strip()]
    chosen = [
        check_choice(ParameterId("NAMES"), known.get(w.lower(), w), list(known.values()))
        for w in wanted
    ]
    return shapes[shapes["name"].isin(chosen or known.values())].sort_values(
        "name", ignore_index=True
    )


def land() -> shapely.MultiPolygon:
    """All land as one new shape in degrees, prepared for testing many positions."""
    whole = shapely.multipolygons(shapely.get_parts(_polygons("land")))
    shapely.prepare(whole)
    return whole


def lines(layer: str) -> tuple[np.ndarray, np.ndarray]:
    """The vertices of ``land``, ``states`` or ``borders``, and the number of each one's line."""
    parsed = _parsed(layer)
    return parsed.lonlat, parsed.line_of_vertex


def cities() -> tuple[np.ndarray, np.ndarray]:
    """The names and the positions of the world's cities and towns, the best known first."""
    table = pd.read_csv(bundled("cities.csv"), keep_default_na=False)
    return table["name"].to_numpy(), table[["lon", "lat"]].to_numpy()


class _Layer(NamedTuple):
    """A file as arrays, which are several times quicker to make than a shape for each feature."""

    names: list[str]
    lonlat: np.ndarray
    line_of_vertex: np.ndarray  # a ring is a line too
    part_of_line: np.ndarray
    feature_of_part: np.ndarray


@functools.cache
def _parsed(layer: str) -> _Layer:
    features = json.loads(bundled(f"{layer}.geojson").read_bytes())["features"]
    shapes = [feature["geometry"] for feature in features]
    parts, feature_of_part = _flattened(
        [s["coordinates"] if s["type"] == "MultiPolygon" else [s["coordinates"]] for s in shapes]
    )
    all_lines, part_of_line = _flattened(parts)
    vertices, line_of_vertex = _flattened(all_lines)
    lonlat = np.fromiter(chain.from_iterable(vertices), float).reshape(-1, 2)
    lonlat.flags.writeable = False
    names = [feature["properties"]["name"] for feature in features]
    return _Layer(names, lonlat, line_of_vertex, part_of_line, feature_of_part)


def _flattened(groups: list[list]) -> tuple[list, np.ndarray]:
    """The members of all the groups, and the number of each one's group."""
    numbers = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    return list(chain.from_iterable(groups)), numbers


@functools.cache
def _polygons(layer: str) -> np.ndarray:
    """Each feature's shape. They get no CRS, as pyproj's must not cross threads."""
    parsed = _parsed(layer)
    rings = shapely.linearrings(parsed.lonlat.copy(), indices=parsed.line_of_vertex)
    parts = shapely.polygons(rings, indices=parsed.part_of_line)
    shapes = shapely.multipolygons(parts, indices=parsed.feature_of_part)
    return np.where(
        shapely.get_num_geometries(shapes) == 1, shapely.get_geometry(shapes, 0), shapes
    )
