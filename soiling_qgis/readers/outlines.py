"""The bundled outlines of the US states and of the world's land."""

from __future__ import annotations

import json
import re

import geopandas as gpd

from ..core.errors import SoilingError, check_choice
from ..core.files import bundled
from ..geodesy.positions import LONLAT
from . import options


def outlines(layer: str, names: str | None = None) -> gpd.GeoDataFrame:
    """``states`` or ``land`` as polygons; only the states in ``names``, if it is given.

    >>> outlines("states", "california, New Mexico").name.tolist()
    ['California', 'New Mexico']
    """
    path = bundled(f"{options.OUTLINE_LAYER.check(layer)}.geojson")
    shapes = gpd.GeoDataFrame.from_features(json.loads(path.read_bytes()), crs=LONLAT)
    if names and layer != "states":
        raise SoilingError("NAMES picks states. Set LAYER to states, or leave NAMES empty.")
    known = {name.lower(): name for name in sorted(shapes["name"])}
    wanted = [word.strip() for word in re.split("[,;]", names or "") if word.strip()]
    chosen = [check_choice("NAMES", known.get(w.lower(), w), list(known.values())) for w in wanted]
    return shapes[shapes["name"].isin(chosen or known.values())].sort_values(
        "name", ignore_index=True
    )
