"""Spells in which a station's soiled cell reads more than a clean one can."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.runs import true_runs
from .steps import daily_noise

# To be a fault, a spell must exceed the usual top of the record by both of these margins, so that
# neither a small offset nor noise passes for one.
_LEAST_EXCESS_PCT = 2.0
_EXCESS_IN_SDS = 4  # of a day's noise


def sensor_faults(ratio_pct: pd.Series) -> pd.Index:
    """The days of each spell that lies well above both 100% and the rest of the record.

    A sound cell that merely reads high is also up there after each cleaning, but it then falls
    slowly and smoothly as it soils. So a spell is a fault only if it ends with a sudden drop, or if
    the ratio climbs during it. ``ratio_pct`` is by day number, without NaN.

    >>> sensor_faults(pd.Series([99.0] * 9 + [104, 109, 106] + [98.0] * 9)).tolist()
    [9, 10, 11]
    """
    margin = max(_LEAST_EXCESS_PCT, _EXCESS_IN_SDS * daily_noise(ratio_pct))
    values = ratio_pct.to_numpy()
    usual_top = max(100, np.quantile(values, 0.75))
    is_fault = np.zeros(len(values), bool)
    for start, stop in zip(*true_runs(values > usual_top + margin)):
        spell, after = values[start:stop], values[stop : stop + 1]
        ends_at_a_stroke = (spell[-1] - after > margin).any()
        climbs = (spell - np.minimum.accumulate(spell)).max() > margin
        is_fault[start:stop] = ends_at_a_stroke or climbs
    return ratio_pct.index[is_fault]
