"""The sites' notes and cautions go on through a variogram."""

import json

import pandas as pd
import pytest

from soiling_qgis import Variogram, fit_variogram, nrel_sites
from soiling_qgis.core.cautions import note_warnings, row_notes
from soiling_qgis.core.feedback import Feedback
from soiling_qgis.reports.variogram import write_variogram_report
from soiling_qgis.sites.measured import measured_sites
from soiling_qgis.variogram.choice import ModelChoice
from soiling_qgis.variogram.robustness import directional, resample, sweep

SHORT = "Noted at 2 sites (s0, s1): Only 6 days were read."
MODELLED = "Noted at 1 site (s2): The model is unvalidated."


@pytest.fixture
def layer():
    sites = nrel_sites("CA").iloc[::3].reset_index(drop=True)
    sites = sites.assign(site_id=[f"s{row}" for row in sites.index], notes=None, cautions=None)
    sites.loc[[0, 1], "notes"] = "Only 6 days were read."
    sites.loc[2, "cautions"] = "The model is unvalidated."
    sites.loc[3, ["ratio_pct", "notes"]] = [float("nan"), "This site has no value."]
    return sites


def test_notes_reach_the_log_the_file_and_the_report(layer, tmp_path):
    warned = []
    variogram = fit_variogram(layer, fit="weighted", feedback=Feedback(warn=warned.append))
    variogram.save(tmp_path / "v.json")
    write_variogram_report(tmp_path / "v.html", variogram, measured_sites(layer, "ratio_pct"))
    saved, report = Variogram.load(tmp_path / "v.json"), (tmp_path / "v.html").read_text()
    for said in (warned, saved.warnings, report):
        assert SHORT in said
        assert MODELLED in said
        assert "This site has no value." not in str(said)
    content = json.loads((tmp_path / "v.json").read_text())
    assert (content["format_version"], content["default_model"], saved.ensemble) == (2, None, None)


def test_whatever_uses_the_variogram_warns_once(layer):
    choice = ModelChoice(fit_variogram(layer, fit="weighted"))
    for sites in (layer, layer.drop(columns=["notes", "cautions"])):
        warned = []
        choice.ensemble(measured_sites(sites, "ratio_pct"), Feedback(warn=warned.append))
        assert [SHORT in text for text in warned] == [True, False]
        assert MODELLED in warned[1]


def test_the_checks_of_a_variogram_pass_the_notes_on(layer):
    sites, warned = measured_sites(layer, "ratio_pct"), []
    feedback = Feedback(warn=warned.append)
    sweep(sites, [25], [450], feedback=feedback)
    directional(sites, [0], feedback=feedback)
    resampling = resample(sites, draws=20, feedback=feedback)
    assert warned.count(SHORT) == 3
    assert resampling.variograms["p95"].warnings == [SHORT, MODELLED]


def test_a_note_that_was_copied_into_the_cautions_counts_once():
    table = pd.DataFrame(
        {"NOTES": ["Short.", " ", "Short."], "Cautions": ["Far. Short.", "", None]}
    )
    assert row_notes(table).tolist() == ["Far. Short.", "", "Short."]


def test_many_different_notes_are_counted_whatever_their_order():
    names, notes = range(100, 150), [f"{days} days." for days in range(100, 150)]
    warnings = note_warnings(names, notes)
    assert len(warnings) == 21
    assert "30 sites (120, 121" in warnings[-1]
    assert warnings == note_warnings(names[::-1], notes[::-1])
