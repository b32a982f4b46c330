"""The error of borrowing across each ring, and the cuts that leave it about even in each part.

The error is worked out at a lattice of places in each ring. A ring in which it varies much is cut
in two, through its site or along a circle round it, and so on. That is a regression tree.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ..core.feedback import Feedback
from ..core.ragged import numbered_repeats
from ..geodesy.circles import Outlines, circle_outlines
from ..geodesy.ellipsoid import travel
from ..geodesy.plane import Plane, each_only_polygons
from ..geodesy.positions import LONLAT, transformer
from .borrowing import Borrowing, error_fields
from .rings import Piece

_SECTORS, _LAYERS = 32, 4  # of the finest lattice: round a ring, and across it
_DIAMETERS = _SECTORS // 2  # the possible cuts are these, and then the circles between the layers
_FINEST_KM = 8.0  # between the lattice's places, beside a site
_COARSENING_KM = 80  # each time this far from the site adds as much again
_MOST_PLACES = 48_000  # beyond this the lattice thins, down to four places in a ring
_EVEN_SPREAD = 0.15  # a part is even if its errors scatter by under this share of their size
_MOST_CUTS = 4  # in succession, so a ring has up to 16 parts


class _Lattice(NamedTuple):
    """Places in rings. A place stands for some sectors and layers, and has the first of each."""

    ring: np.ndarray
    lonlat: np.ndarray
    area: np.ndarray  # that it stands for, in km²
    sector: np.ndarray
    layer: np.ndarray

    def take(self, chosen: np.ndarray) -> _Lattice:
        return _Lattice(*(values[chosen] for values in self))

    def sides(self) -> np.ndarray:
        """By place and possible cut, whether the place is inside that half disc or circle."""
        in_half_disc = (self.sector[:, None] - np.arange(_DIAMETERS)) % _SECTORS < _DIAMETERS
        return np.hstack([in_half_disc, self.layer[:, None] < np.arange(1, _LAYERS)])


def even_parts(
    rings: list[Piece], shown: list[Piece], borrowing: Borrowing, plane: Plane, feedback: Feedback
) -> tuple[list[Piece], pd.DataFrame]:
    """The ``shown`` rings, cut where their error varies much, and each part's ``error_fields``.

    They are what a mask leaves of the whole ``rings``, which alone decide the figures and the cuts.
    """
    site, inner_km, outer_km, shapes, _ = map(np.array, zip(*rings))
    lattice = _lattice(borrowing, site, inner_km, outer_km)
    lattice = _with_a_place_in_each(lattice, shapes, plane)
    ring = np.array([piece.row for piece in shown])
    shapes = np.array([piece.shape for piece in shown])
    lattice = lattice.take(np.isin(lattice.ring, ring))
    errors = error_fields(borrowing.at(lattice.lonlat, site[lattice.ring], feedback.part(0, 0.7)))

    sides, part = lattice.sides(), ring.searchsorted(lattice.ring)
    for _ in feedback.part(0.7, 1).each(range(_MOST_CUTS)):
        uneven, cuts = _best_cuts(errors, lattice.area, part, sides)
        if not len(uneven):
            break
        own = ring[uneven]
        centres = borrowing.spots.lonlat[site[own]]
        cutters = _cutters(cuts, centres, inner_km[own], outer_km[own], plane)
        with np.errstate(invalid="ignore"):  # which GEOS signals where nothing is left
            inside = each_only_polygons(shapely.intersection(shapes[uneven], cutters))
            shapes[uneven] = each_only_polygons(shapely.difference(shapes[uneven], cutters))
        number = pd.Index(uneven).get_indexer(part)
        moves = (number >= 0) & sides[np.arange(len(part)), cuts[number]]
        part[moves] = len(shapes) + number[moves]
        shapes, ring = np.append(shapes, inside), np.append(ring, own)

    kept = [row for row in np.argsort(ring, kind="stable") if not shapes[row].is_empty]
    parts = [rings[ring[row]]._replace(shape=shapes[row]) for row in kept]
    # The 95% bound is read at one spot of a part, and must hold whichever that is.
    table = _means(errors, lattice.area, part).assign(ci95_pct=errors.ci95_pct.groupby(part).max())
    return parts, table.iloc[kept].reset_index(drop=True)


def band_errors(
    bands: list[Piece], borrowing: Borrowing, plane: Plane, feedback: Feedback
) -> pd.DataFrame:
    """The ``error_fields`` of dissolved bands, over all the rings that each is made of."""
    _, inner_km, outer_km, shapes, _ = map(np.array, zip(*bands))
    site, band = np.divmod(np.arange(len(borrowing.spots) * len(bands)), len(bands))
    lattice = _lattice(borrowing, site, inner_km[band], outer_km[band])
    lattice = lattice._replace(ring=band[lattice.ring])
    lattice = _with_a_place_in_each(lattice, shapes, plane)
    spots, _ = borrowing.nearest(lattice.lonlat)
    errors = error_fields(borrowing.at(lattice.lonlat, spots, feedback))
    return _means(errors, lattice.area, lattice.ring).assign(low_pct=np.nan, high_pct=np.nan)


def _lattice(
    borrowing: Borrowing, site: np.ndarray, inner_km: np.ndarray, outer_km: np.ndarray
) -> _Lattice:
    """Places in some rings, where the ring's site is the nearest."""
    width_km, middle_km = outer_km - inner_km, (inner_km + outer_km) / 2
    spacing_km = _FINEST_KM * (1 + middle_km / _COARSENING_KM)
    while True:
        sectors = _power_of_two(2 * np.pi * middle_km / spacing_km, 4, _SECTORS)
        layers = _power_of_two(width_km / spacing_km, 1, _LAYERS)
        counts = sectors * layers
        if counts.sum() <= max(_MOST_PLACES, 4 * len(site)):
            break
        spacing_km = 1.2 * spacing_km
    ring, number = numbered_repeats(counts)
    sectors, layers, width_km = sectors[ring], layers[ring], width_km[ring]
    layer, sector = np.divmod(number, sectors)
    km = inner_km[ring] + width_km * (layer + 0.5) / layers
    lonlat = travel(borrowing.spots.lonlat[site[ring]], 360 * (sector + 0.5) / sectors, km)
    area = 2 * np.pi * km * width_km / counts[ring]
    # A place lies on a possible cut if it stands for several sectors, so it counts for the later.
    sector, layer = (sector * _SECTORS + _DIAMETERS) // sectors, (layer * _LAYERS + 2) // layers
    is_own = borrowing.nearest(lonlat)[0] == site[ring]
    return _Lattice(ring, lonlat, area, sector, layer).take(is_own)


def _power_of_two(wanted: np.ndarray, least: int, most: int) -> np.ndarray:
    return 2 ** np.round(np.log2(np.clip(wanted, least, most))).astype(int)


def _with_a_place_in_each(lattice: _Lattice, shapes: np.ndarray, plane: Plane) -> _Lattice:
    """A shape so small that the lattice misses it gets one place of its own."""
    missed = np.setdiff1d(np.arange(len(shapes)), lattice.ring)
    if not len(missed):
        return lattice
    xy = shapely.get_coordinates(shapely.point_on_surface(shapes[missed]))
    ones = np.ones(len(missed), int)
    added = _Lattice(missed, transformer(plane.crs, LONLAT)(xy), ones, ones, ones)
    return _Lattice(*map(np.concatenate, zip(lattice, added)))


def _best_cuts(
    errors: pd.DataFrame, area: np.ndarray, part: np.ndarray, sides: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The uneven parts, and for each the cut that leaves the least scatter of RMSE and bias."""
    values = errors[["rmse_pct", "bias_pct"]].to_numpy()
    total = np.bincount(part, area)
    means = np.column_stack([np.bincount(part, area * column) / total for column in values.T])
    offsets = values - means[part]
    scatter = np.sqrt(np.bincount(part, area * np.square(offsets).sum(axis=1)) / total)
    gains = np.zeros((len(total), sides.shape[1]))
    for cut, is_inside in enumerate(sides.T):
        inside, outside = (np.bincount(part, area * side) for side in (is_inside, ~is_inside))
        shift = sum(np.bincount(part, area * is_inside * column) ** 2 for column in offsets.T)
        np.divide(shift, inside * outside, out=gains[:, cut], where=inside * outside > 0)
    uneven = np.flatnonzero((scatter > _EVEN_SPREAD * means[:, 0]) & gains.any(axis=1))
    # Several cuts may part the places alike. The middle one of those lies between them.
    is_best = gains[uneven] >= (1 - 1e-9) * gains[uneven].max(axis=1, keepdims=True)
    return uneven, (2 * is_best.cumsum(axis=1) > is_best.sum(axis=1, keepdims=True)).argmax(axis=1)


def _cutters(
    cuts: np.ndarray, centres: np.ndarray, inner_km: np.ndarray, outer_km: np.ndarray, plane: Plane
) -> np.ndarray:
    """The half disc or the circle of each cut."""
    cutters = np.full(len(cuts), None)
    is_half = cuts < _DIAMETERS
    if is_half.any():
        azimuths = cuts[is_half] * 360 / _SECTORS
        cutters[is_half] = plane.polygons(
            _half_discs(centres[is_half], azimuths, outer_km[is_half])
        )
    if not is_half.all():
        km = inner_km + (outer_km - inner_km) * (cuts - _DIAMETERS + 1) / _LAYERS
        circles = circle_outlines(centres[~is_half], km[~is_half], outer_km.max())
        cutters[~is_half] = plane.polygons(circles)
    return cutters


def _half_discs(centres: np.ndarray, azimuths: np.ndarray, radii_km: np.ndarray) -> Outlines:
    """Each runs clockwise from its azimuth, and reaches a little beyond its radius."""
    turn = np.concatenate([np.linspace(0, 180, 17), np.zeros(15)])
    reach = 1.05 * np.concatenate([np.ones(17), np.linspace(-1, 1, 17)[1:-1]])
    lonlat = travel(centres[:, None], azimuths[:, None] + turn, radii_km[:, None] * reach)
    return Outlines(lonlat.reshape(-1, 2), np.repeat(np.arange(len(centres)), len(turn)))


def _means(errors: pd.DataFrame, area: np.ndarray, part: np.ndarray) -> pd.DataFrame:
    """Each part's means over its area. Those of errors are root mean squares."""
    sizes = ["rmse_pct", "ci95_pct"]
    values = errors.assign(**{name: errors[name] ** 2 for name in sizes})
    means = values.mul(area, axis=0).groupby(part).sum().div(np.bincount(part, area), axis=0)
    return means.assign(**{name: np.sqrt(means[name]) for name in sizes})
