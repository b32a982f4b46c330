"""soiling-assess, on files that each test writes."""

import json
import os
import re
import select
import sqlite3
import sys
from contextlib import closing

import geopandas as gpd
import pandas as pd
import pytest
from support import points, rain_every, write_raster

from soiling_qgis import assess_sites, nrel_sites
from soiling_qgis.commands.assess.arguments import parser
from soiling_qgis.commands.assess.main import main
from soiling_qgis.commands.console import Console, Wording
from soiling_qgis.core.messages import QgisRemedy, Remedy
from soiling_qgis.physical.air import RATE_PER_PM25

FILES = {
    "sites.csv": "Name,Latitude,Longitude,MW\nFresno,36.7,-119.8,20\nSeville,37.4,-6.0,7.5\n",
    "plants.csv": "id,lat,lon,loss_pct\nA,37.4,-6.1,3\nB,37.5,-5.9,5\n",
}
PRICES = ["--cost-per-kw", "0.3", "--price-per-kwh", "0.08", "--yield-kwh-kw", "1800"]
AN_ID = re.compile(r"\b[A-Z]+_[A-Z_]+\b|\b(WEATHER|MONITORS|FIELD|UNITS|SHEET|ENCODING|PM25)\b")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    rain = rain_every(73).assign(lon=-6.0, lat=37.4)  # 0 to 72 days of dirt: 36 on average
    rain.to_csv("rain.csv", index=False)
    return tmp_path


def result(folder="soiling-assessment"):
    return pd.read_csv(f"{folder}/assessment.csv", encoding="utf-8-sig")


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_nrels_sites_and_the_model_give_a_table_a_layer_and_a_report(folder, capsys):
    options = ["--state", "CA", "--weather", "rain.csv", "--pm25", "12", "--title", "Two <sites>"]
    assert main(["sites.csv", *options, *PRICES, "--gpkg"]) == 0
    table = result()
    assert table.iloc[0, :4].tolist() == ["Fresno", -119.8, 36.7, 20]
    assert table.evidence.tolist() == ["measured", "model_only"]
    in_python = assess_sites(
        points([(-119.8, 36.7)]), nrel_sites("CA"), weather="rain.csv", pm25=12
    )
    assert table.p90_loss_pct[0] == pytest.approx(in_python.p90_loss_pct[0], abs=1e-4)
    assert table.loss_pct[1] == pytest.approx(12 * RATE_PER_PM25 * 36, rel=0.01)
    assert table.washes[1] > 0 and table.loss_07_pct[1] > 0

    layer = gpd.read_file("soiling-assessment/assessment.gpkg")
    assert layer.geometry.x.tolist() == [-119.8, -6.0]
    assert layer.loss_pct.tolist() == pytest.approx(table.loss_pct.tolist())
    page = (folder / "soiling-assessment/assessment.html").read_text("utf-8")
    assert "Two &lt;sites&gt;" in page and "rain.csv" in page and str(folder) not in page
    printed = capsys.readouterr()
    assert re.search(
        r"Seville +3\.7 +[\d.]+ to [\d.]+ +[\d.]+ +model only, unvalidated", printed.out
    )
    assert not AN_ID.search(printed.err + re.sub(r'src="[^"]*"', "", page))


def test_own_measurements_scale_the_model_by_the_air(folder):
    """The plants lose 4% on average, and the candidate's air is twice as dirty as theirs."""
    (folder / "far.csv").write_text("name,x,y\nEast,-601125,4495009\n")  # 5.4° W, 37.4° N
    write_raster("pm.tif", [[10, 20]], cell=1, corner=(-6.5, 38))
    rain_every(73).to_csv("same_rain.csv", index=False)
    air = ["--weather", "same_rain.csv", "--pm-raster", "pm.tif"]
    assert main(["far.csv", "--crs", "EPSG:3857", "--measured", "plants.csv", *air]) == 0
    site = result().iloc[0]
    assert (site.method, site.loss_pct) == ("scaled", pytest.approx(8, rel=0.1))
    assert (site.longitude, site.latitude) == pytest.approx((-5.4, 37.4), abs=1e-3)


def test_a_workbook_and_monitors_are_read(folder):
    pytest.importorskip("openpyxl")
    pd.read_csv("sites.csv").to_excel("sites.xlsx", index=False)
    (folder / "air.csv").write_text("longitude,latitude,pm25_ug_m3\n-6.0,37.4,14\n")
    assert main(["sites.xlsx", "--measured", "plants.csv", "--monitors", "air.csv"]) == 0
    assert result().pm25_best.fillna(0).tolist() == [0, 14]


def test_no_cell_is_a_formula_and_no_column_is_lost(folder):
    header = "name,lon,lat,note,loss_pct,fid"
    rows = ["=1+1,-6,37.4,@SUM(A1),9,1", "-2,-6,37.5,+cmd,9,1", "nowhere,,,-x,9,1"]
    (folder / "odd.csv").write_text("\n".join([header, *rows]))
    assert main(["odd.csv", "--measured", "plants.csv", "--gpkg"]) == 0
    table = result()
    assert table.site_id.tolist() == ["'=1+1", "-2", "nowhere"]
    assert table.note.tolist() == ["'@SUM(A1)", "'+cmd", "'-x"]
    assert table.loss_pct_input.tolist() == [9] * 3 and 3 < table.loss_pct[0] < 5
    assert gpd.read_file("soiling-assessment/assessment.gpkg").site_id[0] == "=1+1"


@pytest.mark.parametrize(
    "arguments, words",
    [
        (["none.csv"], "none.csv does not exist"),
        (["bad.csv"], "Candidates: .*--x-field and --y-field"),
        (["sites.csv", "--measured", "bad.csv"], "--measured-x-field and --measured-y-field"),
        (["sites.csv", "--measured", "sites.csv", "--field", "soil"], "no field 'soil'"),
        (["sites.csv", "--weather", "bad.csv"], "Weather: .*--date-field"),
        (["sites.csv", "--weather", "unitless.csv"], "--rain-units"),
        (["sites.csv", "--monitors", "bad.csv"], "Monitors: .*pm25_ug_m3"),
        (["sites.csv", "--pm-raster", "bad.csv"], "no GeoTIFF or NetCDF .* --pm25"),
        (["sites.csv", "--pm25", "-1"], "--pm25 is -1"),
        (["sites.csv", "--state", "XX"], "--state cannot be 'XX'"),
        (["sites.csv", "--cost-per-kw", "1"], "--price-per-kwh and --yield-kwh-kw"),
        (["sites.csv", "--field", "loss"], "--field goes with --measured"),
        (["sites.csv", "--weather-sheet", "1"], "--weather-sheet goes with --weather"),
        (["sites.csv", "--out", "bad.csv"], "--out is bad.csv, which is a file"),
    ],
)
def test_errors_name_the_commands_own_flags_and_write_nothing(folder, capsys, arguments, words):
    (folder / "bad.csv").write_text("a,b\n1,2\n")
    (folder / "unitless.csv").write_text("date,rain\n2021-01-01,1\n2021-01-02,0\n")
    before = sorted(folder.rglob("*"))
    assert main(arguments) == 1
    printed = capsys.readouterr().err
    assert re.search(words, printed.splitlines()[-1]) and not AN_ID.search(printed)
    assert set(re.findall(r"--[\w-]+", printed)) <= set(parser().format_help().split())
    assert sorted(folder.rglob("*")) == before


@pytest.mark.parametrize("how", ["itself", "symbolic link", "hard link", "folder"])
def test_no_input_is_overwritten(folder, capsys, how):
    (folder / "out").mkdir()
    output = folder / "out/assessment.csv"
    arguments = ["sites.csv", "--out", "out"]
    if how == "itself":
        (folder / "sites.csv").rename(output)
        arguments[0] = "out/../out/assessment.csv"
    elif how == "folder":
        (folder / "rain.csv").rename(output)
        arguments += ["--weather", "out"]
    else:
        (os.symlink if how == "symbolic link" else os.link)(folder / "sites.csv", output)
    before = files_in(folder)
    assert main(arguments) == 1
    assert "over or into the input" in capsys.readouterr().err and files_in(folder) == before


def test_a_geopackage_with_other_layers_is_left_alone(folder, capsys):
    points([(0, 0)], name=["a"]).to_file("assessment.gpkg", layer="roads", driver="GPKG")
    assert main(["sites.csv", "--out", ".", "--gpkg"]) == 1
    assert "other layers (roads)" in capsys.readouterr().err
    with closing(sqlite3.connect("assessment.gpkg")) as package:
        assert package.execute("SELECT name FROM roads").fetchall() == [("a",)]


def test_a_failed_write_leaves_the_earlier_results(folder):
    (folder / "out/assessment.html").mkdir(parents=True)
    (folder / "out/assessment.csv").write_text("earlier")
    before = files_in(folder)
    assert main(["sites.csv", "--measured", "plants.csv", "--out", "out"]) == 1
    assert files_in(folder) == before


def test_advice_that_needs_qgis_is_replaced():
    wording = Wording({"SHEET": "--sheet"}, other_remedy="Rename it.")
    message = (
        "'UNITS' is odd"
        + QgisRemedy("; 'Import sites' may help.")
        + Remedy("Set {SHEET}.")
        + Remedy("Or set {TEMP_UNITS}.")
    )
    assert wording.warning(message) == "'UNITS' is odd. Set --sheet."
    assert wording.error(message) == "'UNITS' is odd. Set --sheet. Rename it."
    assert wording.error("It is odd." + Remedy("Set {UNITS}.")) == "It is odd. Set --units."


def test_rain_brings_the_files_for_yield_tools(folder, capsys):
    (folder / "one.csv").write_text("name,lon,lat\nSeville,-6,37.4\n")
    assert main(["one.csv", "--weather", "rain.csv", "--pm25", "12", "--wash-dates", "07-01"]) == 0
    months = result().filter(regex=r"loss_\d\d_pct").iloc[0].tolist()
    out = folder / "soiling-assessment"
    for name, separator in {"pvsyst": "\t", "sam": "\n", "pvwatts": "|"}.items():
        cells = (out / f"assessment_{name}.txt").read_text().strip().split(separator)
        assert list(map(float, cells)) == pytest.approx(months, abs=0.0051)
    for name, key in {"sam": "subarray1_soiling", "pvwatts": "soiling"}.items():
        saved = json.loads((out / f"assessment_{name}.json").read_text())
        assert saved == {key: pytest.approx(months, abs=0.0051)}
    assert "earlier run" not in capsys.readouterr().err

    (folder / "at_sea.csv").write_text("name,lon,lat\nAt sea,-35,30\n")
    assert main(["at_sea.csv", "--measured", "plants.csv"]) == 0
    printed = capsys.readouterr()
    assert not (out / "assessment_pvsyst.txt").exists()
    assert "pvsyst" not in printed.out


@pytest.mark.parametrize("own", [[], ["--measured", "many.csv"]])
def test_the_nugget_and_the_sill_wait_for_a_flag(folder, capsys, own):
    rows = [f"{-6 + n / 5},{37 + n % 3 / 5},{2 + n % 5}" for n in range(12)]
    (folder / "many.csv").write_text("\n".join(["lon,lat,loss_pct", *rows]))
    assert main(["sites.csv", *own]) == 0
    assert not re.search("nugget|sill|\r", capsys.readouterr().err)
    assert main(["sites.csv", *own, "--verbose"]) == 0
    assert re.search(r"nugget [\d.e-]+, sill \d", capsys.readouterr().err)


def test_a_terminal_shows_progress_and_keeps_only_the_messages(folder, monkeypatch):
    screen, terminal = pytest.importorskip("pty").openpty()
    with open(terminal, "w", encoding="utf-8") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        with Console().step(Wording(), doing="Assessing") as feedback:
            feedback.progress(0.42)
            feedback.warn("Far.")
            feedback.progress(0.9)
        stream.flush()
        sent = ""
        while select.select([screen], [], [], 0.2)[0]:
            sent += os.read(screen, 4096).decode()
    os.close(screen)
    assert "Assessing: 42%" in sent and "Assessing: 90%" in sent
    left_on_screen = []
    for line in sent.split("\n"):
        shown = ""
        for overprint in line.split("\r"):
            shown = overprint + shown[len(overprint) :]
        left_on_screen.append(shown.rstrip())
    assert left_on_screen == ["Warning: Far.", ""]
