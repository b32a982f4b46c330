"""The panel, dialogs, batch mode and model designer of the real QGIS Desktop."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from qgis_support import ROOT

from soiling_qgis import Variogram

# QGIS opens on its welcome page, and fetches nothing. The news has a key for each of its versions.
OFFLINE = r"""[qgis]
projOpenAtLaunch=0
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
httpsfeedqgisorg\disabled=true
[plugins]
automatically-check-for-updates=false
[fonts]
downloadMissingFonts=false
"""


def in_desktop(script, folder):
    """Start Desktop with its profile in a folder, and run a script. Gives what that found."""
    settings = folder / "settings.ini"
    settings.write_text(OFFLINE)
    command = ["xvfb-run", "-a", "-s", "-screen 0 1600x1000x24", shutil.which("qgis.bin") or "qgis"]
    command += ["--nologo", "--noversioncheck", "--globalsettingsfile", settings]
    command += ["--profiles-path", folder, "--code", ROOT / "tests" / "plugin" / script]
    modules = [os.environ["PYTHONPATH"], str(ROOT / "tests"), str(ROOT / "tests" / "plugin")]
    places = {"DESKTOP_OUT": str(folder), "PYTHONPATH": os.pathsep.join(modules)}
    (folder / "temporary").mkdir(exist_ok=True)  # or QGIS takes every file here for a scratch layer
    places.update(QT_QPA_PLATFORM="xcb", TMPDIR=str(folder / "temporary"))
    subprocess.run(command, env={**os.environ, **places}, timeout=900, check=True)
    found = json.loads((folder / "findings.json").read_text())
    assert "error" not in found, found["error"]
    return found


@pytest.fixture(scope="module")
def desktop(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desktop")
    return folder, in_desktop("in_desktop.py", folder)


@pytest.fixture(scope="module")
def new_user(tmp_path_factory):
    return tmp_path_factory.mktemp("first_visit")


@pytest.fixture(scope="module")
def first_visit(new_user):
    return in_desktop("first_visit.py", new_user)


def test_the_button_a_click_in_spain_consent_and_run_give_the_months_and_the_report(first_visit):
    spain = first_visit["spain"]
    assert not spain["started_on_the_map"] and spain["is_docked"]
    assert spain["positions"] == [pytest.approx([-5.5, 37.6], abs=0.05)]  # to the nearest pixel
    assert spain["status"] == ""
    assert spain["text"].startswith(f"{spain['losses'][0]:.1f}% loss a year")
    months = [float(cell) for cell in spain["copied"]["For PVsyst"].split("\t")]
    assert len(months) == 12 and months.index(max(months)) == 8  # the dry season ends in September
    assert "Example plant" in Path(spain["report"]).read_text("utf-8")
    assert spain["has_labels"] and spain["map_tool_is_back"]


def test_it_fetches_one_power_cell_and_only_after_consent(first_visit):
    spain = first_visit["spain"]
    assert spain["before_consent"] == [False, []]
    (cell,) = spain["cells"]
    assert (float(cell["longitude"]), float(cell["latitude"])) == (-5.625, 37.5)
    assert len(spain["requests"]) == 1


def test_after_a_restart_the_answer_is_there_and_goes_with_its_project(first_visit, new_user):
    second_visit = in_desktop("second_visit.py", new_user)
    assert second_visit["consent"]
    unsaved, saved = second_visit["unsaved"], second_visit["saved"]
    for name in "text", "copied", "positions", "losses", "has_labels":
        assert unsaved[name] == saved[name] == first_visit["spain"][name]
    beside_the_project = new_user / "colleague" / "Andalusia soiling"
    assert Path(saved["file"]).parent == Path(saved["report"]).parents[1] == beside_the_project
    assert Path(saved["report"]).read_bytes() == Path(unsaved["report"]).read_bytes()
    assert second_visit["new_project"] == ["Country borders", "Land", "US states"]


def test_start_here_heads_the_toolbox(first_visit):
    first_group, members = first_visit["toolbox"][0]
    assert first_group == "Start here"
    assert members == ["soiling:siteassessment", "soiling:lossmap", "soiling:uncertaintybuffers"]


def test_the_manual_opens_from_the_menu_and_from_help(first_visit):
    from_menu, from_help = first_visit["opened"]
    assert from_menu.endswith("/README.md")
    assert from_help.endswith("/docs/algorithms.md#siteassessment")


def test_layers_load_with_a_symbol_for_each_role_and_one_loss_scale(first_visit):
    layers = first_visit["layers"]
    points = [
        layers[name] for name in ("nrelsites", "importmonitors", "importsites", "proposestations")
    ]
    assert len({layer["shape"] for layer in points}) == len(points)
    assert layers["importsites"]["shape"] == layers["siteassessment"]["shape"]
    assert layers["importsites"]["has_labels"] and layers["siteassessment"]["has_labels"]
    assert layers["outlines"]["is_hollow"]
    scale = layers["nrelsites"]["legend"]
    assert layers["siteassessment"]["legend"] == layers["interpolate"]["legend"] == scale
    assert not set(layers["importmonitors"]["legend"].values()) & set(scale.values())
    assert all(text.startswith("RMSE") for text in layers["uncertaintyraster"]["legend"])


def test_a_new_map_goes_under_the_sites(first_visit):
    order = first_visit["order"]
    assert order.index("nrelsites") < min(
        order.index("uncertaintybuffers"), order.index("outlines")
    )


def test_unloading_takes_the_buttons_and_the_panel_away(first_visit):
    assert first_visit["actions"] == {"loaded": 4, "unloaded": 0}
    assert not first_visit["panel_is_left"]


def test_every_dialog_runs_with_its_defaults(provider, desktop):
    dialogs = desktop[1]["dialogs"]
    assert "RuleRenderer" in dialogs["modeluncertainty"].pop("renderers")
    assert dialogs == {a.name(): {"changed": {}, "ran": True} for a in provider.algorithms()}


def test_batch_mode(desktop):
    california, arizona = (Variogram.load(desktop[0] / f"batch-{s}.json") for s in ("CA", "AZ"))
    assert california.model.range_km == pytest.approx(334.4, abs=0.05)
    assert arizona.provenance["sites"] == 74


def test_a_model_edited_in_the_designer_runs_and_the_plugin_unloads(desktop):
    assert desktop[1]["designer"] and desktop[1]["unloaded"]
