"""The blind tests, the context layers, and the record of the inputs."""

from __future__ import annotations

import datetime
import platform
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import bdtr

from ... import __version__
from ...assessment.context import FEWEST_SITES, title_of
from ...assessment.corrected_model import LayerEffect
from ...assessment.result import Assessment
from ...core.dependencies import FOUNDATION, require, version_of
from ...core.feedback import Feedback
from ..page import Page
from .summary import has_blind_test

_HIDDEN_KM = (0, 25, 100)
_UNLIKELY = 0.025  # the chance below which so few values inside their intervals are no accident
_TESTS = {
    "hidden_km": "Also hidden, within (km)",
    "tested": "Sites tested",
    "rmse": "Typical error (points)",
    "r2": "R²",
    "inside": "Inside the 95% interval (%)",
}
_EFFECTS = {
    "title": "Layer",
    "moved": "It moved the loss by (points)",
    "rmse_with": "Blind error with it (points)",
    "rmse_without": "Without it (points)",
    "verdict": "In the blind test",
}


def add_evidence(page: Page, assessment: Assessment, feedback: Feedback) -> None:
    if assessment.assessor.measured.term_names:
        _add_effects(page, assessment)
    if any(has_blind_test(assessment, row) for row in assessment.table.index[:1000]):
        _add_tests(page, assessment, feedback)


def _add_effects(page: Page, assessment: Assessment) -> None:
    page.heading("What the surroundings add")
    page.paragraph(
        "Each layer or predictor moves the figure only as far as the measured sites show that it "
        "matters. In the blind test, each site was hidden and estimated from the others."
    )
    rows = [
        {**effect._asdict(), "moved": _moved(effect), "verdict": _verdict(effect)}
        for effect in assessment.effects
    ]
    if rows:
        page.table(pd.DataFrame(rows), _EFFECTS, {"rmse_with": 2, "rmse_without": 2})
    for name in assessment.assessor.left_out_terms:
        page.paragraph(
            f"{title_of(name)}: left out, since it covers under {FEWEST_SITES} of the measured "
            "sites, or is the same at all of them."
        )


def _moved(effect: LayerEffect) -> str:
    ends = np.round([effect.moved_pct.min(), effect.moved_pct.max()], 2) + 0.0
    return " to ".join(dict.fromkeys(f"{end:+.2f}" if end else "0.00" for end in ends))


def _verdict(effect: LayerEffect) -> str:
    if np.isnan(effect.rmse_with):
        return "It could not be tested"
    return "It helped" if effect.helped else "It did not help"


def _add_tests(page: Page, assessment: Assessment, feedback: Feedback) -> None:
    page.heading("Do the intervals hold?")
    page.paragraph(
        "Each measured site was hidden, with all others within some distance, and estimated from "
        "the rest. The model's constants were fitted to NREL's sites once, which flatters a little "
        "there. An R² of 0 is no better than the mean of all sites."
    )
    blind = assessment.assessor.corrected.tests
    tests = pd.DataFrame(blind.track_record(km, feedback) for km in _HIDDEN_KM)
    tests = tests[tests.tested > 0]
    decimals = {"hidden_km": 0, "inside": 0}
    page.table(tests.assign(inside=100 * tests.held / tests.tested), _TESTS, decimals)
    chance_of_so_few = bdtr(tests.held.to_numpy(), tests.tested.to_numpy(), 0.95)  # binomial
    if (chance_of_so_few < _UNLIKELY).any():
        page.warnings(["That is fewer than chance allows: these intervals are too narrow here."])


def add_record(page: Page, assessment: Assessment, inputs: Mapping[str, str]) -> None:
    sites, assessor = assessment.sites.take(assessment.is_shown), assessment.assessor
    packages = [f"{name} {version_of(require(name))}" for name in FOUNDATION]
    borrowed = "; that of NREL's California sites" if assessor.borrows_variogram else ""
    facts = {
        **inputs,
        "Soiling field": f"{sites.source['field']}, read as {sites.units}",
        "Measurements used": f"{len(sites):,}; {sites.censored.sum():,} known only as a bound",
        "Variogram of their losses": f"{assessor.model}{borrowed}",
        "Made": f"{datetime.date.today()}, by Soiling Toolbox {__version__}",
        "Packages": ", ".join([f"Python {platform.python_version()}", *packages]),
    }
    page.heading("Inputs and versions")
    page.facts(facts)
