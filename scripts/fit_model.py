"""Fit the model to NREL's sites, under the atlas's rain and air, and write their fits.

Usage: fit_model.py [--write]

It prints the constants of physical/air.py and assessment/correction.py. If the rate changes, copy
it there and run build_atlas.py. Then run this with --write, which renews nrel_fits.json.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Sequence

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize

from soiling_qgis.assessment import bundled_sites, correction
from soiling_qgis.assessment.conditions import ConditionSources
from soiling_qgis.assessment.corrected_model import CorrectedModel
from soiling_qgis.assessment.measurements import read_measurements
from soiling_qgis.core.feedback import LOGGED
from soiling_qgis.core.files import bundled
from soiling_qgis.estimation.evidence import ROUND_KM, DistanceTests
from soiling_qgis.estimation.study import DEFAULTS
from soiling_qgis.variogram.models import Model

QUIET = LOGGED.muted()
# Of ln(loss + 1), for a loss that lies anywhere from 0 to 1. The 109 sites that are known only as
# ">0.99" all count as 0.5, which hides that much of their nugget from the likelihood.
BOUND_VARIANCE = 0.039


def default_model() -> CorrectedModel:
    return CorrectedModel(read_measurements(None, DEFAULTS, ConditionSources(), QUIET))


def rate_per_pm25(loss_pct: np.ndarray, exposure: np.ndarray) -> float:
    """The least-squares constant for PM2.5 × mean days of dirt. The cap hardly matters here."""
    return float(exposure @ loss_pct / (exposure @ exposure))


def local_variogram(sites: correction.Places, deviation: np.ndarray) -> Model:
    """The local part of greatest likelihood, beside the other parts as they are."""

    def as_model(logarithms: np.ndarray) -> Model:
        range_km, nugget, partial_sill = np.exp(logarithms)
        return Model("exponential", range_km, nugget, nugget + partial_sill)

    def misfit(logarithms: np.ndarray) -> float:
        local = as_model(logarithms)
        own = local.nugget * np.eye(len(deviation))
        factor = cho_factor(correction.covariance(sites, sites, local=local) + own)
        centred = deviation + local.sill / 2
        return centred @ cho_solve(factor, centred) / 2 + np.log(factor[0].diagonal().copy()).sum()

    return as_model(minimize(misfit, np.log([100, 0.05, 0.1]), method="L-BFGS-B").x)


def fits_of_nrel(hidden_km: Sequence[float] = (0, *ROUND_KM)) -> dict[str, dict]:
    """The content of nrel_fits.json: variograms and blind tests, by their sites' fingerprint."""
    fits: dict[str, dict] = {
        bundled_sites.fingerprint(sites): {"ensemble": DEFAULTS.ensemble(sites, QUIET).to_json()}
        for sites in (bundled_sites.of_nrel("CA"), bundled_sites.of_nrel())
    }
    model = default_model()
    tests = DistanceTests(model.sites_to_test, model.residuals)
    records = [tests.track_record(km, QUIET) for km in hidden_km]
    return {**fits, bundled_sites.fingerprint(model.sites_to_test): {"tests": records}}


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--write", action="store_true")
    given = parser.parse_args()
    model = default_model()
    sites = model.sites_to_test
    pm25, dirt_days = sites.drift.T
    loss_pct = 100 - sites.values
    rate = round(rate_per_pm25(loss_pct, pm25 * dirt_days), 4)
    print(f"PM2.5 from {pm25.min():.1f} to {pm25.max():.1f}")
    print(f"RATE_PER_PM25 = {rate}")
    rmse = np.sqrt(np.mean((rate * pm25 * dirt_days - loss_pct) ** 2))
    print(f"RMSE {rmse:.2f}; the mean's {loss_pct.std():.2f}")
    fitted = model.correction.take(sites.rows)
    print(f"LOCAL: {local_variogram(fitted.sites, fitted.deviation)}")
    print(f"The bounds hide up to {BOUND_VARIANCE * sites.censored.mean():.3f} more of its nugget.")
    if given.write:
        lines = (f"{json.dumps(name)}: {json.dumps(fit)}" for name, fit in fits_of_nrel().items())
        bundled(bundled_sites.FITS_FILE).write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


if __name__ == "__main__":
    main()
