"""Fill values that a raster or a polygon layer uses for "no data" without declaring them."""

from __future__ import annotations

import numpy as np

from ..core.feedback import Feedback
from ..core.fill_values import is_fill_value

_ALSO_IN_LAYERS = (999, 999.9, -(2**31))
HUGE = 1e15  # NetCDF's and GIS programs' fills start here; no quantity of ours comes near


def may_be_fill(values: np.ndarray | float) -> np.ndarray:
    """True at values such as −999 and 9999, also if they were stored in single precision."""
    values = np.asarray(values, dtype=float)
    return is_fill_value(values, False) | np.isin(values.round(2), _ALSO_IN_LAYERS)


def is_fill(value: float, others: np.ndarray, source: str, feedback: Feedback) -> bool:
    """Whether a possible fill value is one: no ordinary value in ``others`` comes halfway to it.

    So 999 among heights of 980 m is a height, and among concentrations of 30 µg/m³ it is a fill.
    Either way, a warning names it and its ``source``.
    """
    ordinary = others[~may_be_fill(others) & (others != value)]
    if (ordinary / value > 0.5).any():
        feedback.warn(
            f"{source} has {value:g}, which often means no data. It is kept, as other values "
            "come near it. If it does mean that, make it no-data in the layer."
        )
        return False
    feedback.warn(f"{source} has {value:g}, a fill value; taken as missing.")
    return True
