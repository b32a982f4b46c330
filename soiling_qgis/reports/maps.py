"""Maps for reports, in an equidistant projection centred on what they show."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ..core.rounding import round_step
from ..geodesy.ellipsoid import bearing_and_km, cartesian_km
from ..geodesy.positions import LONLAT
from ..readers.outlines import outlines
from ..sites import Sites
from .figures import new_figure
from .scales import ColourClass, round_classes

_BEYOND = 1e30  # any value of a map, for the ends of the outer classes
_FAR_SIDE_KM = 15_000  # lines near the centre's antipode would streak across the map


class Map:
    """A figure over some positions, with coasts, US state borders and a scale bar."""

    def __init__(
        self, lonlat: np.ndarray, margin_km: float = 0, height: float = 6, axes: Any = None
    ) -> None:
        """It is ``height`` inches high, or has that shape within some other figure's ``axes``."""
        x, y, z = cartesian_km(lonlat).mean(axis=0)
        self._centre = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        self.figure, self.axes = (axes.figure, axes) if axes else new_figure(height=height)
        xy = self.project(lonlat)
        half = np.ptp(xy, axis=0) / 2 * 1.1 + max(margin_km, 15)
        half = np.maximum(half, half[::-1] * (7 / height, height / 7))
        middle = (xy.min(axis=0) + xy.max(axis=0)) / 2
        low, high = middle - half, middle + half
        self._draw_outlines()
        self.axes.set(
            xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=1, xticks=[], yticks=[]
        )
        self.axes.spines[:].set_visible(True)
        length, (left, bottom) = round_step(half[0] / 4), low + 0.08 * half
        self.axes.plot([left, left + length], [bottom, bottom], c="black", lw=2, zorder=5)
        self.axes.annotate(
            f"{length:g} km", (left, bottom), (0, 5), textcoords="offset points", size=9
        )

    def project(self, lonlat: np.ndarray) -> np.ndarray:
        """Kilometres east and north of the centre."""
        azimuth, km = bearing_and_km(self._centre, lonlat)
        return (
            np.column_stack([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])
            * km[:, None]
        )

    def colours(self, classes: list[ColourClass], label: str) -> dict[str, Any]:
        """Add a colour bar of these classes; returns the ``cmap`` and ``norm`` to draw with."""
        from matplotlib.cm import ScalarMappable
        from matplotlib.colors import BoundaryNorm, ListedColormap

        # A class includes its upper limit, where matplotlib would begin the next one.
        limits = np.nextafter([item.up_to or 0.0 for item in classes[:-1]], np.inf)
        palette = ListedColormap([item.colour for item in classes])
        key = ScalarMappable(BoundaryNorm(range(len(classes) + 1), palette.N), palette)
        bar = self.figure.colorbar(key, ax=self.axes, label=label, shrink=0.6)
        bar.set_ticks(np.arange(len(classes)) + 0.5, labels=[item.span for item in classes])
        bar.ax.tick_params(which="both", length=0)
        return {"cmap": palette, "norm": BoundaryNorm([-_BEYOND, *limits, _BEYOND], palette.N)}

    def polygons(self, layer: gpd.GeoDataFrame, field: str, ramp: str, label: str) -> None:
        """Fill polygons by a field."""
        from matplotlib.collections import PathCollection
        from matplotlib.path import Path

        paths = []
        for shape in shapely.normalize(np.asarray(layer.to_crs(LONLAT).geometry.values)):
            rings = shapely.get_rings(shapely.get_parts(shape))
            parts = (
                Path(self.project(shapely.get_coordinates(ring)), closed=True) for ring in rings
            )
            paths.append(Path.make_compound_path(*parts))
        values = layer[field].to_numpy()
        fill = PathCollection(
            paths,
            array=values,
            linewidths=0.2,
            edgecolors="white",
            **self.colours(round_classes(np.nanmin(values), np.nanmax(values), ramp), label),
        )
        self.axes.add_collection(fill, autolim=False)

    def points(self, lonlat: np.ndarray, **look: Any) -> None:
        self.axes.scatter(*self.project(lonlat).T, zorder=4, **look)

    def _draw_outlines(self) -> None:
        for layer, colour in ("land", "#777777"), ("states", "#999999"):
            lines = shapely.get_parts(shapely.boundary(np.asarray(outlines(layer).geometry.values)))
            lonlat, line = shapely.get_coordinates(lines, return_index=True)
            xy = self.project(lonlat)
            xy[(np.hypot(*xy.T) > _FAR_SIDE_KM) | (np.abs(lonlat[:, 0]) > 179.99)] = np.nan
            xy = np.insert(xy, np.flatnonzero(np.diff(line)) + 1, np.nan, axis=0)
            self.axes.plot(*xy.T, c=colour, lw=0.5, zorder=2)


def uncertainty_map(rings: gpd.GeoDataFrame, sites: Sites) -> Any:
    """The figure of some uncertainty buffers and their sites."""
    drawing = Map(sites.lonlat, rings.outer_km.max(), height=7)
    drawing.polygons(rings, "rmse_pct", "error", "RMSE of the nearest site's value (points)")
    drawing.points(
        sites.lonlat, s=9, c="#d55e00", edgecolors="black", linewidths=0.3, label="Measured site"
    )
    drawing.axes.legend(loc="upper right")
    return drawing.figure
