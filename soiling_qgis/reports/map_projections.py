"""The two projections of our maps: one for a region, and one for the world."""

from __future__ import annotations

import numpy as np

from ..geodesy.ellipsoid import EARTH_RADIUS_KM, arc_km, bearing_and_km, cartesian_km, travel

_LARGEST_REGION_KM = 6500  # from its centre. Farther out, continents lose their known shapes.
_FAR_SIDE_KM = 15_000  # lines near the centre's antipode would streak across the map
_HALF_WAY_ROUND_KM = 19_900
_LONGEST_SEGMENT_KM = 800  # of an outline, whose ends may both lie outside the frame
_TRUE_AT_LATITUDE = 35
_KM_PER_DEGREE = np.radians(EARTH_RADIUS_KM) * np.array([np.cos(np.radians(_TRUE_AT_LATITUDE)), 1])
_WORLD_CORNER = np.array([180, 90]) * _KM_PER_DEGREE


class Region:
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


class World:
    """Equirectangular, centred on Greenwich. It has the methods of ``Region``."""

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


def projection_for(lonlat: np.ndarray) -> Region | World:
    """The projection that suits a map of these positions."""
    x, y, z = cartesian_km(lonlat).mean(axis=0)
    region = Region(np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))
    return region if region.rough_km(lonlat).max() <= _LARGEST_REGION_KM else World()
