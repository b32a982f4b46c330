"""The bundled outlines of the US states and of the world's land."""

from __future__ import annotations

import functools
import json
import re

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.errors import SoilingError, check_choice
from ..core.files import bundled
from ..geodesy.positions import LONLAT
from . import options


def outlines(layer: str, names: str | None = None) -> gpd.GeoDataFrame:
    """``states`` or ``land`` as polygons; only the states in ``names``, if it is given.

    >>> outlines("states", "california, New Mexico").name.tolist()
    ['California', 'New Mexico']
    """
    attributes, polygons = _parsed(options.OUTLINE_LAYER.check(layer))
    shapes = gpd.GeoDataFrame({"geometry": polygons.copy(), **attributes.copy()}, crs=LONLAT)
    if names and layer != "states":
        raise SoilingError("NAMES picks states. Set LAYER to states, or leave NAMES empty.")
    known = {name.lower(): name for name in sorted(shapes["name"])}
    wanted = [word.strip() for word in re.split("[,;]", names or "") if word.strip()]
    chosen = [check_choice("NAMES", known.get(w.lower(), w), list(known.values())) for w in wanted]
    return shapes[shapes["name"].isin(chosen or known.values())].sort_values(
        "name", ignore_index=True
    )


@functools.cache
def _parsed(layer: str) -> tuple[pd.DataFrame, np.ndarray]:
    """A file's attributes and shapes. They get no CRS, as pyproj's must not cross threads."""
    features = gpd.GeoDataFrame.from_features(json.loads(bundled(f"{layer}.geojson").read_bytes()))
    return pd.DataFrame(features.drop(columns="geometry")), np.asarray(features.geometry.values)
