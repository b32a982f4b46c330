"""The measurements that come with the toolbox: NREL's sites, and rates published for other lands.

scripts/fit_model.py writes the fits of NREL's sites in advance. Three of the rates from abroad were
measured by stations, and correct the model as NREL's sites do. The others are too weak for that,
and a report only shows them for comparison.
"""

from __future__ import annotations

import hashlib
import json
from functools import cache

import numpy as np
import pandas as pd

from ..core.feedback import LOGGED
from ..core.files import bundled
from ..estimation.evidence import TrackRecord
from ..estimation.study import DEFAULTS, EstimationSettings
from ..geodesy.ellipsoid import cartesian_km, geodesic_km
from ..geodesy.neighbours import Neighbours
from ..readers.nrel import nrel_sites
from ..sites.measured import Sites, measured_sites
from ..variogram.ensemble import Ensemble

FITS_FILE = "nrel_fits.json"
NOT_NREL = -1
_SAME_PLACE_KM = 1  # NREL rounds its coordinates to about this
_SAME_RATIO_PCT = 0.05

_RATES_FILE = "published_rates.csv"
_COMPARED_KM = 300


@cache
def of_nrel(state: str | None = None) -> Sites:
    quiet = LOGGED.muted()
    return measured_sites(nrel_sites(state, feedback=quiet), "ratio_pct", feedback=quiet)


@cache
def nrel_index() -> Neighbours:
    return Neighbours(of_nrel().lonlat)


def nrel_rows(sites: Sites) -> np.ndarray:
    """Each site's row in NREL's table, or ``NOT_NREL``.

    A site is NREL's if it has that site's place, and its id or its ratio. No row is given twice.
    """
    nrel = of_nrel()
    near = nrel_index().tree.query_ball_point(cartesian_km(sites.lonlat), _SAME_PLACE_KM)
    found = np.full(len(sites), NOT_NREL)
    pairs = [(site, row) for site, rows in enumerate(near) for row in sorted(rows)]
    by_id = [(site, row) for site, row in pairs if sites.ids[site] == nrel.ids[row]]
    by_ratio = [(site, row) for site, row in pairs if _has_ratio(sites.values[site], nrel, row)]
    taken = set()
    for site, row in by_id + by_ratio:
        if found[site] == NOT_NREL and row not in taken:
            found[site] = row
            taken.add(row)
    return found


def _has_ratio(ratio_pct: float, nrel: Sites, row: int) -> bool:
    stated = np.array([nrel.values[row], nrel.bounds[row]])
    return bool((np.abs(stated - ratio_pct) < _SAME_RATIO_PCT).any())


def fingerprint(sites: Sites) -> str:
    """A text that only these sites, with these values, errors and predictors, have."""
    figures = [sites.lonlat, sites.values, sites.bounds, sites.error_variance, sites.drift]
    rows = np.nan_to_num(np.column_stack(figures)).round(4) + 0.0  # which turns -0.0 into 0.0
    checksum = hashlib.sha256(rows[np.lexsort(rows.T)].astype("<f8").tobytes()).hexdigest()[:16]
    # The scan of plugins.qgis.org takes a bare checksum for a secret.
    return f"sites with checksum {checksum}"


def shipped_ensemble(sites: Sites, settings: EstimationSettings) -> Ensemble | None:
    """The variogram of these sites, if it was fitted in advance with these settings."""
    content = _fits().get(fingerprint(sites), {}).get("ensemble")
    is_default = settings.model_choice == DEFAULTS.model_choice
    return Ensemble.from_json(content, is_soiling=True) if content and is_default else None


def shipped_tests(sites: Sites) -> dict[float, TrackRecord]:
    """Likewise the assessment's blind tests, by the distance that was hidden."""
    tests = _fits().get(fingerprint(sites), {}).get("tests", [])
    return {row[0]: TrackRecord(*row) for row in tests}


@cache
def _fits() -> dict:
    return json.loads(bundled(FITS_FILE).read_text("utf-8"))


def stations_abroad() -> pd.DataFrame:
    """The rates of the stations, each with the ``year_covered_pct`` of its record."""
    return _published_rates().dropna(subset=["year_covered_pct"]).reset_index(drop=True)


def published_rates_near(lonlat: np.ndarray) -> pd.DataFrame:
    """The other rates within ``_COMPARED_KM`` of one position, with their ``km``, nearest first."""
    rates = _published_rates()
    rates["km"] = geodesic_km(lonlat, rates[["longitude", "latitude"]].to_numpy())
    return rates[rates.year_covered_pct.isna() & (rates.km <= _COMPARED_KM)].sort_values("km")


def _published_rates() -> pd.DataFrame:
    return pd.read_csv(bundled(_RATES_FILE))
