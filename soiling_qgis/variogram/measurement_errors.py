"""How precise each measured site is, from its own 95% interval."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ..core.columns import column, key, own_column
from ..core.errors import SoilingError, counted
from ..core.feedback import Feedback
from ..core.messages import Message
from ..core.numbers import numbers
from ..core.units import read_soiling
from ..sites.measured import Sites
from .models import Z95

_OWN_INTERVAL = ("ratio_low_pct", "ratio_high_pct")  # of ratio_pct, from 'Plant soiling'


def with_errors(
    sites: Sites,
    layer: pd.DataFrame,
    feedback: Feedback,
    lower_field: str | None = None,
    upper_field: str | None = None,
    units: str = "auto",
) -> Sites:
    """The sites with their error variances, from the fields that are named or else our own.

    A bound such as ``>0.99`` reaches up to a ratio of 1.
    """
    if bool(lower_field) != bool(upper_field):
        raise SoilingError(
            Message("Measurement errors need both {LOWER_FIELD} and {UPPER_FIELD}. Set the other.")
        )
    if lower_field and upper_field:
        lower, upper = (
            read_soiling(column(layer, name), units, feedback)
            for name in (lower_field, upper_field)
        )
        top = np.fmax(lower.ratio_pct, upper.ratio_pct)
        top = np.where(upper.censored | lower.censored, 100, top)
        width = top - np.minimum(lower.ratio_pct, upper.ratio_pct)
    elif interval := _own_interval(sites, layer):
        low, high = interval
        feedback.info(f"Each site's measurement error is from {low} and {high}.")
        width = numbers(layer, high) - numbers(layer, low)
    else:
        return sites
    variance = (width[sites.rows] / (2 * Z95)) ** 2
    unknown = np.isnan(variance)
    if unknown.any():
        count = counted(int(unknown.sum()), "site")
        feedback.warn(f"{count} with no interval, given the others' mean error.")
        variance[unknown] = 0 if unknown.all() else variance[~unknown].mean()
    return replace(sites, error_variance=variance)


def _own_interval(sites: Sites, layer: pd.DataFrame) -> tuple[str, str] | None:
    is_ratio = key(sites.source["field"]) == "ratio_pct" and sites.units == "ratio_pct"
    low, high = (own_column(layer, name) for name in _OWN_INTERVAL)
    return (low, high) if is_ratio and low and high else None
