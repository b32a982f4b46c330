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


@pytest.fixture(scope="module")
def desktop(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desktop")
    settings = folder / "settings.ini"
    settings.write_text(OFFLINE)
    command = ["xvfb-run", "-a", "-s", "-screen 0 1600x1000x24", shutil.which("qgis.bin") or "qgis"]
    command += ["--nologo", "--noversioncheck", "--globalsettingsfile", settings]
    command += ["--profiles-path", folder, "--code", ROOT / "tests/plugin/in_desktop.py"]
    places = {"DESKTOP_OUT": str(folder), "DESKTOP_TESTS": str(ROOT / "tests")}
    places["QT_QPA_PLATFORM"] = "xcb"
    subprocess.run(command, env={**os.environ, **places}, timeout=900, check=True)
    found = json.loads((folder / "findings.json").read_text())
    assert "error" not in found, found["error"]
    return folder, found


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
