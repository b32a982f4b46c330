"""The dialogs, batch mode and model designer of the real QGIS Desktop."""

import json
import os
import shutil
import subprocess

import pytest
from qgis_support import ROOT

from soiling_qgis import Variogram

# Nothing is fetched from the web. The key of the news differs between QGIS versions.
OFFLINE = r"""[qgis]
projOpenAtLaunch=3
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
httpsfeedqgisorg\disabled=true
[plugins]
automatically-check-for-updates=false
[fonts]
downloadMissingFonts=false
"""


def in_desktop(script, folder):
    """Start Desktop with a new profile, and run a script in it. Gives what the script found."""
    settings = folder / "settings.ini"
    settings.write_text(OFFLINE)
    command = ["xvfb-run", "-a", "-s", "-screen 0 1600x1000x24", shutil.which("qgis.bin") or "qgis"]
    command += ["--nologo", "--noversioncheck", "--globalsettingsfile", settings]
    command += ["--profiles-path", folder, "--code", ROOT / "tests" / "plugin" / script]
    places = {"DESKTOP_OUT": str(folder), "DESKTOP_TESTS": str(ROOT / "tests")}
    places["QT_QPA_PLATFORM"] = "xcb"
    subprocess.run(command, env={**os.environ, **places}, timeout=900, check=True)
    found = json.loads((folder / "findings.json").read_text())
    assert "error" not in found, found["error"]
    return found


@pytest.fixture(scope="module")
def desktop(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desktop")
    return folder, in_desktop("in_desktop.py", folder)


@pytest.fixture(scope="module")
def first_visit(tmp_path_factory):
    return in_desktop("first_visit.py", tmp_path_factory.mktemp("first_visit"))


def test_the_button_a_click_and_run_give_a_styled_layer_and_the_report(first_visit):
    answer = first_visit["one_click"]
    assert answer["position"] == pytest.approx([-119.8, 36.7], abs=0.15)  # to the nearest pixel
    assert answer["evidence"] == "measured"
    assert answer["legend"][0] == "Up to 1% loss"
    assert answer["label"] == "{:.1f}% loss ({:.1f}–{:.1f})".format(*answer["loss"])
    assert answer["reports"] == ["Site assessment report"]
    assert any(f'href="file://{answer["report"]}"' in text for text in answer["messages"])
    assert answer["map_tool_is_back"]


def test_a_click_in_a_projected_map_gives_degrees(first_visit):
    longitude, latitude = first_visit["projected_click"].removesuffix(" [EPSG:4326]").split(",")
    assert (float(longitude), float(latitude)) == pytest.approx((-115.55, 32.8), abs=0.15)


def test_start_here_heads_the_toolbox(first_visit):
    first_group, members = first_visit["toolbox"][0]
    assert first_group == "Start here"
    assert members == ["soiling:siteassessment", "soiling:uncertaintybuffers"]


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


def test_unloading_takes_the_buttons_away(first_visit):
    assert first_visit["actions"] == {"loaded": 4, "unloaded": 0}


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
