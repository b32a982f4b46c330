"""The tests of the methods, the models, and the record of the inputs."""

from __future__ import annotations

import datetime
import platform
from collections.abc import Mapping

import pandas as pd
from scipy.special import bdtr

from ... import __version__
from ...assessment.answers import KrigingBasis
from ...assessment.result import Assessment
from ...core.dependencies import FOUNDATION, require, version_of
from ...core.feedback import Feedback
from ...physical import RATE_PER_PM25
from ...physical.options import CAP_PCT, THRESHOLD_MM
from ...readers.nrel import NREL_NAME
from .. import SOURCES
from ..model import add_model
from ..page import Page

_HIDDEN_KM = (0, 25, 100)
_UNLIKELY = 0.025  # the chance below which so few values inside their intervals are no accident
_TERMS = (
    "Kriging is a weighted mean of the measured sites. Its weights come from a variogram, which "
    "says how two sites differ with their distance. The nugget is how much neighbours differ, the "
    "sill is how much unrelated sites do, and the range is the distance at which sites become "
    "unrelated. A drift is a quantity, such as PM2.5, that explains part of the loss."
)
_TESTS = {
    "hidden_km": "Also hidden, within (km)",
    "tested": "Sites tested",
    "rmse": "Typical error (points)",
    "r2": "R²",
    "inside": "Inside the 95% interval (%)",
}


def add_evidence(page: Page, assessment: Assessment, feedback: Feedback) -> None:
    if assessment.bases and not assessment.borrows_variogram:
        page.heading("Do the intervals hold?")
        page.paragraph(
            "Each measured site was hidden, with all others within some distance, and estimated "
            "from the rest. The variogram was not refitted each time, which flatters a little. An "
            "R² of 0 is no better than the mean of all sites."
        )
        page.note(_TERMS)
        for basis in feedback.each(list(assessment.bases.values())):
            _add_basis(page, basis, feedback)
    if "model_loss_pct" in assessment.table and assessment.table.model_loss_pct.notna().any():
        page.heading("The physical model")
        page.paragraph(
            f"The loss grows each day by {RATE_PER_PM25:g} points per µg/m³ of PM2.5, up to "
            f"{CAP_PCT.default:g}%, and returns to 0 on a day with over {THRESHOLD_MM.default:g} "
            "mm of rain. The constant is fitted to NREL's US sites, and the model is unvalidated "
            "elsewhere."
        )


def _add_basis(page: Page, basis: KrigingBasis, feedback: Feedback) -> None:
    label = basis.drift.label
    page.heading(f"Kriging with drift on {label}" if label else "Ordinary kriging", 3)
    tests = pd.DataFrame(basis.witness.track_record(km, feedback) for km in _HIDDEN_KM)
    tests = tests[tests.tested > 0]
    decimals = {"hidden_km": 0, "inside": 0}
    page.table(tests.assign(inside=100 * tests.held / tests.tested), _TESTS, decimals)
    chance_of_so_few = bdtr(tests.held.to_numpy(), tests.tested.to_numpy(), 0.95)  # binomial
    if (chance_of_so_few < _UNLIKELY).any():
        page.warnings(["That is fewer than chance allows: these intervals are too narrow here."])
    if len(basis.sites) > 1:
        add_model(page, basis.sites, basis.model)


def add_record(page: Page, assessment: Assessment, inputs: Mapping[str, str]) -> None:
    sites = assessment.sites
    packages = [f"{name} {version_of(require(name))}" for name in FOUNDATION]
    borrowed = "; that of NREL's California sites" if assessment.borrows_variogram else ""
    facts = {
        **inputs,
        "Soiling field": f"{sites.source['field']}, read as {sites.units}",
        "Measurements used": f"{len(sites):,}; {sites.censored.sum():,} known only as a bound",
        "Variogram without predictors": f"{assessment.model}{borrowed}",
        "Made": f"{datetime.date.today()}, by Soiling Toolbox {__version__}",
        "Packages": ", ".join([f"Python {platform.python_version()}", *packages]),
    }
    page.heading("Inputs and versions")
    page.facts(facts)
    page.heading("Sources")
    cited = ["uncertainty"]
    if assessment.conditions.measured.shape[1]:
        cited.append("predictors")
    if (
        sites.source["layer"] == NREL_NAME
        or assessment.borrows_variogram
        or assessment.conditions.rain
    ):
        cited.append("nrel")
    page.bullets(
        [*(SOURCES[name] for name in cited), "Outlines: US Census Bureau and Natural Earth."]
    )
