"""How a user's gauges and monitors give way to the atlas with distance."""

from __future__ import annotations

import numpy as np

from . import FULL_WEIGHT_KM


def nearness(km: np.ndarray, farthest_km: float) -> np.ndarray:
    """A station's weight against the atlas: 1 nearby, and falling smoothly to 0 at ``farthest_km``.

    A station with no position (NaN) is the site's own.

    >>> nearness(np.array([np.nan, 25, 112.5, 200]), 200).tolist()
    [1.0, 1.0, 0.125, 0.0]
    """
    beyond_km = np.maximum(np.nan_to_num(km) - FULL_WEIGHT_KM, 0)
    fading_km = max(farthest_km - FULL_WEIGHT_KM, 1e-9)
    return np.maximum(1 - beyond_km / fading_km, 0) ** 3
