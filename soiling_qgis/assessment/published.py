"""Soiling rates that were published for places outside the United States.

Three were measured by stations, and correct the model as NREL's sites do. The others are too weak
for that, and a report only shows them for comparison.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..core.files import bundled
from ..geodesy.ellipsoid import geodesic_km

FILE = "published_rates.csv"
COMPARED_KM = 300


def stations() -> pd.DataFrame:
    """The rates of the stations, each with the ``year_covered_pct`` of its record."""
    return _rates().dropna(subset=["year_covered_pct"]).reset_index(drop=True)


def others_near(lonlat: np.ndarray) -> pd.DataFrame:
    """The other rates within ``COMPARED_KM`` of one position, with their ``km``, nearest first."""
    rates = _rates()
    rates["km"] = geodesic_km(lonlat, rates[["longitude", "latitude"]].to_numpy())
    return rates[rates.year_covered_pct.isna() & (rates.km <= COMPARED_KM)].sort_values("km")


def _rates() -> pd.DataFrame:
    return pd.read_csv(bundled(FILE))
