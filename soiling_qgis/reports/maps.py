"""Maps for reports: a frame round some positions, with what a reader needs to place them."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ..core.rounding import round_step
from ..geodesy.ellipsoid import EARTH_RADIUS_KM, arc_km, bearing_and_km, cartesian_km, travel
from ..readers.outlines import cities, land, lines
from .figures import GREY, new_figure
from .scales import ColourClass

_LARGEST_REGION_KM = 6500  # from its centre. Farther out, continents lose their known shapes.
_FAR_SIDE_KM = 15_000  # lines near the centre's antipode would streak across the map
_HALF_WAY_ROUND_KM = 19_900
_LONGEST_SEGMENT_KM = 800  # of an outline, whose ends may both lie outside the frame
_TRUE_AT_LATITUDE = 35
_KM_PER_DEGREE = np.radians(EARTH_RADIUS_KM) * np.array([np.cos(np.radians(_TRUE_AT_LATITUDE)), 1])
_WORLD_CORNER = np.array([180, 90]) * _KM_PER_DEGREE

BASE_MAP_CREDIT = "Outlines: Natural Earth and US Census Bureau. Cities: GeoNames (CC BY 4.0)."

_BEYOND = 1e30  # any value of a map, for the ends of the outer classes
_COAST_IS_TRUE_FROM_KM = 200  # of a map's width
_PIXELS_ACROSS = 700
_SEA, _LAND = "#e9f0f5", "#f4f3f1"
_OUTLINES = {"land": ("#777777", 0.5), "states": ("#888888", 0.5), "borders": ("#444444", 0.6)}


class _Region:
    """Azimuthal equidistant: distances and directions from the centre are true."""

    has_one_scale = True

    def __init__(self, centre: np.ndarray) -> None:
        self._centre = centre

    def project(self, lonlat: np.ndarray) -> np.ndarray:
        """Kilometres east and north of the centre."""
        azimuth, km = bearing_and_km(self._centre, lonlat)
        angle = np.radians(azimuth)
        return np.column_stack([np.sin(angle), np.cos(angle)]) * km[:, None]

    def positions(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The reverse of ``project``; NaN off the Earth. The arguments broadcast."""
        km = np.hypot(x, y)
        lonlat = travel(self._centre, np.degrees(np.arctan2(x, y)), km)
        lonlat[km > _HALF_WAY_ROUND_KM] = np.nan
        return lonlat

    def on_earth(self, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A frame's corners, moved in to the edge of the projection."""
        return low, high

    def may_show(self, lonlat: np.ndarray, reach_km: float) -> np.ndarray:
        """Which positions are worth projecting, for a frame that reaches so far from the centre."""
        return self.rough_km(lonlat) < min(reach_km + _LONGEST_SEGMENT_KM, _FAR_SIDE_KM)

    def rough_km(self, lonlat: np.ndarray) -> np.ndarray:
        """Distances from the centre, at a fraction of the cost of exact ones."""
        return arc_km(np.linalg.norm(cartesian_km(lonlat) - cartesian_km(self._centre), axis=-1))


class _World:
    """Equirectangular, centred on Greenwich. It has the methods of ``_Region``."""

    has_one_scale = False

    def project(self, lonlat: np.ndarray) -> np.ndarray:
        turns = np.round(lonlat[:, :1] / 360)  # which leaves both 180° and −180° where they are
        return (lonlat - turns * (360, 0)) * _KM_PER_DEGREE

    def positions(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return np.stack(np.broadcast_arrays(x, y), axis=-1) / _KM_PER_DEGREE

    def on_earth(self, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.maximum(low, -_WORLD_CORNER), np.minimum(high, _WORLD_CORNER)

    def may_show(self, lonlat: np.ndarray, reach_km: float) -> np.ndarray:
        return np.ones(len(lonlat), bool)


def _projection_for(lonlat: np.ndarray) -> _Region | _World:
    """The projection that suits a map of these positions."""
    x, y, z = cartesian_km(lonlat).mean(axis=0)
    region = _Region(np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))
    return region if region.rough_km(lonlat).max() <= _LARGEST_REGION_KM else _World()


class Map:
    """A figure over some positions, with coasts, borders, a few cities and a scale bar."""

    def __init__(
        self,
        lonlat: np.ndarray,
        margin_km: float = 0,
        height: float | tuple[float, float] = 6,
        axes: Any = None,
    ) -> None:
        """It is ``height`` inches high, or has that shape within some other figure's ``axes``.

        Given the least and the greatest height, it takes the one that suits the positions.
        """
        from .city_names import CityNames  # it imports matplotlib

        self._projection = _projection_for(lonlat)
        xy = self.project(lonlat)
        half = np.ptp(xy, axis=0) / 2 * 1.1 + max(margin_km, 15)
        if isinstance(height, tuple):
            height = float(np.clip(7 * half[1] / half[0], *height))
        self.figure, self.axes = (axes.figure, axes) if axes else new_figure(height=height)
        half = np.maximum(half, half[::-1] * (7 / height, height / 7))
        middle = (xy.min(axis=0) + xy.max(axis=0)) / 2
        low, high = self._projection.on_earth(middle - half, middle + half)
        self._extent = low[0], high[0], low[1], high[1]
        self._reach_km = np.hypot(*np.maximum(np.abs(low), np.abs(high)))
        self.axes.set(
            xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=1, xticks=[], yticks=[]
        )
        self.axes.spines[:].set_visible(True)
        self._draw_outlines()
        self.has_one_scale = self._projection.has_one_scale
        if self.has_one_scale:
            self._draw_scale_bar(low + 0.08 * half, round_step(half[0] / 4))
        names, places = cities()
        near = self._projection.may_show(places, self._reach_km)
        self.axes.add_artist(CityNames(names[near], self.project(places[near])))

    def project(self, lonlat: np.ndarray) -> np.ndarray:
        """Kilometres east and north of the centre."""
        return self._projection.project(lonlat)

    def shows(self, lonlat: np.ndarray) -> np.ndarray:
        """Whether each position lies within the frame."""
        (west, east, south, north), (x, y) = self._extent, self.project(lonlat).T
        return (west <= x) & (x <= east) & (south <= y) & (y <= north)

    def colours(self, classes: list[ColourClass], label: str) -> dict[str, Any]:
        """Add a colour bar of these classes; returns the ``cmap`` and ``norm`` to draw with."""
        from matplotlib.cm import ScalarMappable
        from matplotlib.colors import BoundaryNorm

        scale = colour_scale(classes)
        palette = scale["cmap"]
        key = ScalarMappable(BoundaryNorm(range(len(classes) + 1), palette.N), palette)
        bar = self.figure.colorbar(key, ax=self.axes, label=label, shrink=0.6)
        bar.set_ticks(np.arange(len(classes)) + 0.5, labels=[item.span for item in classes])
        bar.ax.tick_params(which="both", length=0)
        return scale

    def polygons(self, layer: gpd.GeoDataFrame, **look: Any) -> None:
        """Fill polygons of longitudes and latitudes."""
        from matplotlib.collections import PathCollection
        from matplotlib.path import Path

        paths = []
        for shape in shapely.normalize(np.asarray(layer.geometry.values)):
            rings = shapely.get_rings(shapely.get_parts(shape))
            parts = (
                Path(self.project(shapely.get_coordinates(ring)), closed=True) for ring in rings
            )
            paths.append(Path.make_compound_path(*parts))
        fill = PathCollection(paths, linewidths=0.3, edgecolors="face", **look)
        self.axes.add_collection(fill, autolim=False)

    def points(self, lonlat: np.ndarray, **look: Any) -> None:
        self.axes.scatter(*self.project(lonlat).T, zorder=4, **look)

    @cached_property
    def pixels(self) -> np.ndarray:
        """The position at each row and column of an image of the whole map, from the bottom."""
        west, east, south, north = self._extent
        rows = round(_PIXELS_ACROSS * (north - south) / (east - west))
        x = west + (np.arange(_PIXELS_ACROSS) + 0.5) / _PIXELS_ACROSS * (east - west)
        y = south + (np.arange(rows)[:, None] + 0.5) / rows * (north - south)
        return self._projection.positions(x, y)

    def image(self, values: np.ndarray, cmap: Any, norm: Any) -> None:
        """Colour each of ``pixels`` by a value. NaN is left clear."""
        colours = cmap(norm(np.nan_to_num(values)), bytes=True)
        colours[np.isnan(values)] = 0
        self._show(colours)

    def hatch(self, chosen: np.ndarray, fade: float = 0.45) -> None:
        """Fade some of ``pixels``, from 0 to 1, and rule them with diagonal lines."""
        rows, columns = np.indices(chosen.shape)
        self._wash(chosen, "white", opacity=fade)
        self._wash(chosen & ((rows - columns) % 7 == 0), GREY, opacity=0.7)

    def shade_sea_and_land(self) -> None:
        self.axes.set_facecolor(_SEA)
        self._wash(~self._is_sea, _LAND)

    def fade_sea(self) -> None:
        """Over what has been drawn, unless the coast is too coarse for so small a region."""
        west, east, *_ = self._extent
        if east - west > _COAST_IS_TRUE_FROM_KM:
            self._wash(self._is_sea, _SEA, opacity=0.8, zorder=1.5)  # polygons are at 1

    def graticule(self) -> None:
        """Meridians and parallels at round degrees, named along the bottom and the left edge."""
        west, east, south, north = self._extent
        longitudes = np.unwrap(self.pixels[0, :, 0], period=360)
        look = {"c": GREY, "lw": 0.3, "alpha": 0.4}
        along, one_line = np.linspace(-1, 1, 721), np.zeros(721)
        for lon in _mark_degrees(self.axes.xaxis, longitudes, (west, east), "WE"):
            self._lines(np.column_stack(np.broadcast_arrays(lon, 90 * along)), one_line, **look)
        for lat in _mark_degrees(self.axes.yaxis, self.pixels[:, 0, 1], (south, north), "SN"):
            self._lines(np.column_stack(np.broadcast_arrays(180 * along, lat)), one_line, **look)
        self.axes.grid(False)
        self.axes.tick_params(labelsize=8, colors=GREY)

    @cached_property
    def _is_sea(self) -> np.ndarray:
        return ~shapely.intersects_xy(land(), self.pixels[..., 0], self.pixels[..., 1])

    def _wash(self, chosen: np.ndarray, colour: str, opacity: float = 1, zorder: float = 0) -> None:
        from matplotlib.colors import to_rgba

        colours = np.empty((*chosen.shape, 4), np.uint8)
        colours[:] = np.multiply(to_rgba(colour, opacity), 255)
        colours[~chosen, 3] = 0
        self._show(colours, zorder)

    def _show(self, colours: np.ndarray, zorder: float = 0) -> None:
        look = {"origin": "lower", "interpolation": "nearest", "zorder": zorder}
        self.axes.imshow(colours, extent=self._extent, **look)

    def _lines(self, lonlat: np.ndarray, line: np.ndarray, **look: Any) -> None:
        """Draw lines from their vertices, and the number of each one's line."""
        shown = np.flatnonzero(self._projection.may_show(lonlat, self._reach_km))
        breaks = (np.diff(shown) > 1) | (np.diff(line[shown]) != 0)
        xy = np.insert(self.project(lonlat[shown]), np.flatnonzero(breaks) + 1, np.nan, axis=0)
        self.axes.plot(*xy.T, zorder=2, **look)

    def _draw_outlines(self) -> None:
        weight = np.interp(self._reach_km, (3000, 15_000), (1, 0.4))  # or lines hide small lands
        for layer, (colour, width) in _OUTLINES.items():
            lonlat, line = lines(layer)
            is_cut = np.abs(lonlat[:, 0]) > 179.99  # land's edge at the antimeridian is no coast
            line = line + np.cumsum(is_cut)
            self._lines(lonlat[~is_cut], line[~is_cut], c=colour, lw=weight * width)

    def _draw_scale_bar(self, start: np.ndarray, km: float) -> None:
        left, bottom = start
        self.axes.plot([left, left + km], [bottom, bottom], c="black", lw=2, zorder=5)
        self.axes.annotate(f"{km:g} km", (left, bottom), (0, 5), textcoords="offset points", size=9)


def colour_scale(classes: list[ColourClass]) -> dict[str, Any]:
    """The ``cmap`` and ``norm`` with which matplotlib draws values in these classes."""
    from matplotlib.colors import BoundaryNorm, ListedColormap

    # A class includes its upper limit, where matplotlib would begin the next one.
    limits = np.nextafter([item.up_to or 0.0 for item in classes[:-1]], np.inf)
    palette = ListedColormap([item.colour for item in classes])
    return {"cmap": palette, "norm": BoundaryNorm([-_BEYOND, *limits, _BEYOND], palette.N)}


def _mark_degrees(
    axis: Any, degrees: np.ndarray, ends_km: tuple[float, float], sides: str
) -> np.ndarray:
    """Name round degrees along an edge, and return them. There are none if they do not rise."""
    if not (np.diff(degrees) > 0).all():
        return np.empty(0)
    step = round_step(np.ptp(degrees) / 7)
    marks = np.arange(np.ceil(degrees[0] / step), np.floor(degrees[-1] / step) + 1) * step
    half_pixel = np.ptp(ends_km) / len(degrees) / 2
    km = np.linspace(ends_km[0] + half_pixel, ends_km[1] - half_pixel, len(degrees))
    signed = np.round((marks + 180) % 360 - 180, 6)
    labels = [f"{abs(mark):g}°{sides[int(mark > 0)] * bool(mark % 180)}" for mark in signed]
    axis.set_ticks(np.interp(marks, degrees, km), labels=labels)
    return marks
