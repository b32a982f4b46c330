"""What surrounds a place: roads, the coast, land cover and wildfire hazard."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import labels
from ..core.files import RasterFile
from ..geodesy.lines import Lines
from ..sites.targets import Targets

if TYPE_CHECKING:
    from ..geodesy.zones import Zones

# Each layer's column among the conditions, and what a report calls it.
DISTANCES = {"highway_km": "Highways", "unpaved_km": "Unpaved roads", "coast_km": "The coast"}
CLASSES = {"land_cover": "Land cover", "wildfire": "Wildfire hazard"}
_IN_A_ZONE, _IN_NO_ZONE = "in a zone", "in no zone"


@dataclass(frozen=True)
class ContextLayers:
    """Each layer is optional.

    Classes are taken as the layer has them, in any scheme. What a class does to the loss is learnt
    from the measured sites, so nothing needs to know what its code means.
    """

    highways: gpd.GeoDataFrame | None = None
    unpaved: gpd.GeoDataFrame | None = None
    coastline: gpd.GeoDataFrame | None = None
    land_cover: RasterFile | None = None
    wildfire: RasterFile | gpd.GeoDataFrame | None = None

    def at(self, places: Targets) -> pd.DataFrame:
        """A column for each layer that is given: distances in km, or the names of classes."""
        table = pd.DataFrame(index=range(len(places)))
        for name, lines in self._lines.items():
            table[name] = lines.distances_km(places.lonlat, places.feedback) if lines else np.nan
        for name, classes in self._classes(places):
            table[name] = pd.Series(classes, dtype=object)
        return table

    @cached_property
    def _lines(self) -> dict[str, Lines]:
        layers = zip(DISTANCES, (self.highways, self.unpaved, self.coastline))
        given = ((name, layer) for name, layer in layers if layer is not None)
        return {name: Lines(layer, name.removesuffix("_km")) for name, layer in given}

    def _classes(self, places: Targets) -> Iterator[tuple[str, list[str | None]]]:
        if self.land_cover is None and self.wildfire is None:
            return
        # These are slow to import, and most runs need none of them.
        from ..predictors.landcover import cover_codes
        from ..predictors.site_classes import classes_in_zones
        from ..predictors.wildfire import fire_codes

        if self.land_cover is not None:
            yield "land_cover", cover_codes(self.land_cover, places)
        if isinstance(self.wildfire, RasterFile):
            yield "wildfire", fire_codes(self.wildfire, places)
        elif self.wildfire is not None:
            zones, classes = self._fire_zones
            ranks = np.argsort(classes, kind="stable").argsort()
            yield "wildfire", classes_in_zones(zones, classes, ranks, places, _IN_NO_ZONE)

    @cached_property
    def _fire_zones(self) -> tuple[Zones, list[str]]:
        """The zones, and their classes if a field is named as a publisher names them."""
        from ..geodesy.zones import Zones
        from ..predictors.fire_schemes import class_field

        layer: gpd.GeoDataFrame = self.wildfire
        field = class_field(list(layer.columns))
        names = labels(layer[field]) if field else [None] * len(layer)
        return Zones(layer, "wildfire zones"), [name or _IN_A_ZONE for name in names]
