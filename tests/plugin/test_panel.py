"""The docked panel, beside a real map in a bare window. test_desktop.py has it in Desktop."""

import datetime
import importlib
import re
import subprocess
import sys
import uuid
from pathlib import Path

import pytest
from loopback import rain_mm
from panel_support import (
    control,
    copied_months,
    opened_report,
    press_run,
    save_document,
    shown_answer,
    type_spot,
    wait_for_run,
    wait_until,
)
from qgis import core, gui
from qgis.PyQt.QtCore import QEvent, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QMainWindow
from qgis_support import frame, layer, run

PROJECT = core.QgsProject.instance


def desktop(module):
    return importlib.import_module(f"soiling_toolbox.processing_algs.desktop.{module}")


@pytest.fixture
def canvas(tmp_path, monkeypatch):
    """With settings of its own, since tests that run side by side share one profile."""
    group = f"soiling_test_{uuid.uuid4().hex}"
    monkeypatch.setattr(desktop("panel"), "_CONSENT", f"{group}/consent")
    monkeypatch.setattr(desktop("project_answers"), "_UNSAVED_FOLDER", f"{group}/folder")
    monkeypatch.setattr(desktop("project_answers"), "_waiting_folders", lambda: tmp_path / "wait")
    errors_in_slots = []
    monkeypatch.setattr(sys, "excepthook", lambda *error: errors_in_slots.append(error))
    PROJECT().clear()
    window, canvas = QMainWindow(), gui.QgsMapCanvas()
    canvas.setDestinationCrs(core.QgsCoordinateReferenceSystem("EPSG:3857"))
    window.setCentralWidget(canvas)
    window.resize(1100, 800)
    window.show()
    yield canvas
    for panel in window.findChildren(gui.QgsDockWidget):
        panel.unload()
    QApplication.processEvents()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    window.close()
    PROJECT().clear()
    core.QgsSettings().remove(group)
    assert not errors_in_slots


@pytest.fixture
def panel(canvas):
    panel = desktop("panel").Panel(canvas, canvas.window())
    canvas.window().addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, panel)
    panel.open()
    QApplication.processEvents()
    return panel


@pytest.fixture
def keep(panel, tmp_path):
    """Hands the panel an answer as a finished run would, at no cost."""

    def keep(name, spot=(-5.5, 37.6), **values):
        report = tmp_path / "report.html"
        report.write_text(f"{values}")
        answer = desktop("answers").Answer(core.QgsPointXY(*spot), {"name": name, **values}, report)
        panel.findChild(desktop("answer_pane").AnswerPane).keep(answer)

    return keep


def answers_layer():
    (found,) = PROJECT().mapLayersByName("Soiling answers")
    return found


def saved_rows(folder=None):
    """From the file, and not from the layer that is open."""
    return frame(folder / "soiling_answers.gpkg" if folder else answers_layer().source())


def status(panel):
    return control(panel, "status").text()


def labels():
    shown, context = [], answers_layer().createExpressionContext()
    for row in answers_layer().getFeatures():
        context.setFeature(row)
        label = core.QgsExpression(answers_layer().labeling().settings().fieldName)
        shown.append(label.evaluate(context) or None)
    return shown


@pytest.mark.parametrize(
    "text",
    [
        "37.5, -5.75",
        " (37.5 −5.75) ",
        "37,5; -5,75",
        "37,5 -5,75",
        "37.5000° N, 5.7500° W",
        "5.75w 37.5n",
        "N 37.5 W 5.75",
        "37°30'00.0\"N 5°45'00.0\"W",
        "37° 30′, -5° 45′",
        "-5.75,37.5 [EPSG:4326]",
        "-640087.07,4509031.39 [EPSG:3857]",  # R·λ and R·ln tan(45° + φ/2)
    ],
)
def test_a_spot_may_be_typed_in_the_usual_ways(text):
    spot = desktop("coordinates").parse_spot(text)
    assert (spot.x(), spot.y()) == pytest.approx((-5.75, 37.5), abs=1e-6)


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("", "Click the map"),
        ("Seville", "Click the map"),
        ("37.5", "Click the map"),
        ("-37.5 S, 5 W", "Click the map"),
        ("-119.8, 36.7", "latitude first"),
        ("37 N, 5 S", "one longitude"),
        ("37°75'N 5°W", "under 60"),
        ("1,2 [EPSG:0]", "CRS"),
    ],
)
def test_what_is_no_spot_gets_a_remedy_and_no_run(panel, text, remedy):
    type_spot(panel, text)
    control(panel, "run").click()
    assert remedy in status(panel) and control(panel, "cancel").isHidden()


def test_a_typed_spot_moves_a_projected_map_and_a_click_there_gives_degrees(panel, canvas):
    type_spot(panel, "37.5, -5.75")
    assert list(canvas.center()) == pytest.approx([-640087.07, 4509031.39], abs=1)
    control(panel, "spot").clear()
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton)
    clicked = desktop("coordinates").parse_spot(control(panel, "spot").text())
    assert list(clicked) == pytest.approx([-5.75, 37.5], abs=0.05)


def test_without_consent_nothing_is_fetched_and_the_sea_is_named(panel, services):
    type_spot(panel, "35, -30")
    press_run(panel)
    assert services.requests == []
    assert shown_answer(panel).startswith("No figure") and shown_answer(panel).count("at sea") == 1
    assert "off the atlas" in shown_answer(panel) and control(panel, "usePlan").isHidden()
    assert not control(panel, "copyMonths").isEnabled()
    assert labels() == ["35.0000° N, 30.0000° W\nNo figure"]


def test_own_inputs_give_what_the_algorithm_gives(panel, tmp_path):
    days = [datetime.date(2020, 1, 1) + datetime.timedelta(day) for day in range(1096)]
    rain = tmp_path / "gauge.csv"
    rain.write_text("date,rain_mm\n" + "".join(f"{day},{rain_mm(day)}\n" for day in days))
    own = PROJECT().addMapLayer(layer([(-5.7, 37.5), (-5.6, 37.5)], ratio_pct=[95.0, None]))
    typed = {"PM25": "12", "WASH_DATES": "07-15", "COST_PER_KW": "0.2", "PRICE_PER_KWH": "0.06"}
    typed["YIELD_KWH_KW"] = "1800"
    for name, text in typed.items():
        control(panel, name).setText(text)
    control(panel, "INPUT").setLayer(own)
    control(panel, "WEATHER").setFilePath(str(rain))
    type_spot(panel, "37.5, -5.75")
    press_run(panel)

    given = {"INPUT": own, "ADD_NREL": True, "WEATHER": str(rain), **typed}
    site = frame(run("siteassessment", POINT="-5.75,37.5 [EPSG:4326]", **given)["OUTPUT"]).iloc[0]
    months = [site[f"loss_{month:02}_pct"] for month in range(1, 13)]
    for words in (
        f"{site.loss_pct:.1f}% loss a year without washes",
        f"95% interval: {site.loss_low_pct:.1f} to {site.loss_high_pct:.1f}%",
        "a measured site is within",
        f"With your washes (07-15), the loss is {site.washed_loss_pct:.1f}%",
        f"pay best: {site.washes:.0f} a year",
        "Left out 1 site with no value",
        f"with your washes: Jan {months[0]:.1f}",
        f"Dec {months[11]:.1f}",
    ):
        assert words in shown_answer(panel)
    cells = [f"{loss:.2f}" for loss in months]
    forms = {"For PVsyst": "\t", "For SAM": "\n", "For PVWatts API": "|"}
    assert copied_months(panel) == {tool: gap.join(cells) for tool, gap in forms.items()}
    assert saved_rows().loss_pct.tolist() == [pytest.approx(site.loss_pct)]


@pytest.mark.parametrize("spot", ["35.3, -119.2", "24.7, 46.7", "-33.9, 151.1"])
def test_a_position_alone_gives_an_answer(panel, services, spot):
    type_spot(panel, spot)
    press_run(panel)
    site = saved_rows().iloc[0]
    levels = site.p50_loss_pct, site.p90_loss_pct, site.p90_one_year_pct
    assert "Unwashed {:.1f}% {:.1f}% {:.1f}%".format(*levels) in shown_answer(panel)
    assert control(panel, "copyMonths").isEnabled() and services.requests == []


def test_the_plan_is_priced_and_can_be_taken_for_the_washes(panel):
    typed = {"COST_PER_KW": "0.5", "PRICE_PER_KWH": "0.05", "YIELD_KWH_KW": "2000"}
    for name, text in {**typed, "SIZE_MW": "200", "CURRENCY": "R$ <&>", "YEARS": "15"}.items():
        control(panel, name).setText(text)
    type_spot(panel, "35.3, -119.2")
    press_run(panel)
    assert "0,000 R$ <&> a year" in shown_answer(panel)
    assert "15 years" in Path(opened_report(panel)).read_text("utf-8")
    dates_shown = re.search(r"a year, on (.*), gaining", shown_answer(panel))[1]

    control(panel, "usePlan").click()
    press_run(panel)
    control(panel, "WASH_DATES").setText(dates_shown)
    press_run(panel)
    rows = saved_rows()
    assert rows.own_wash_dates.tolist()[1:] == [rows.wash_dates[0].replace(",", ", "), dates_shown]
    assert rows.washed_loss_pct.tolist() == pytest.approx([rows.washed_loss_pct[0]] * 3, rel=1e-3)
    assert rows.loss_09_pct[1] == rows.loss_09_pct[2] < rows.loss_09_pct[0]


def test_the_report_is_saved_as_a_document(panel, tmp_path):
    type_spot(panel, "35.3, -119.2")
    press_run(panel)
    for name, start in ("a.pdf", b"%PDF"), ("a.odt", b"PK"):
        save_document(panel, tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start) and name in status(panel)
    save_document(panel, tmp_path / "a.docx")
    assert ".pdf or .odt" in status(panel) and not (tmp_path / "a.docx").exists()


def test_a_refusal_names_its_input_and_unfolds_it(panel):
    type_spot(panel, "37.5, -5.75")
    control(panel, "PM25").setText("12,5")
    assert not control(panel, "PM25").isVisible()
    press_run(panel)
    assert "(PM25) cannot be '12,5'" in status(panel) and control(panel, "PM25").isVisible()
    assert not PROJECT().mapLayersByName("Soiling answers")


def test_a_name_does_not_pass_to_the_next_spot(panel):
    control(panel, "name").setText("Carmona")
    type_spot(panel, "37.5, -5.75")
    control(panel, "PM25").setText("-1")  # so that the run is short
    press_run(panel)
    assert control(panel, "name").text() == "Carmona"
    type_spot(panel, "10.3, 9.8")
    assert control(panel, "name").text() == ""


@pytest.mark.parametrize("ending", ["cancel", "consent", "new project", "unload"])
def test_a_stalled_download_can_be_left(panel, services, tmp_path, ending):
    services.faults.append("stall")
    type_spot(panel, "37.5, -5.75")
    control(panel, "consent").click()
    control(panel, "run").click()
    wait_until(lambda: services.requests)
    assert control(panel, "progress").isVisible()
    if ending == "unload":
        panel.unload()
    elif ending == "new project":
        PROJECT().clear()
    else:
        control(panel, ending).click()
    wait_for_run(panel)
    assert status(panel) == "Cancelled. Nothing was saved."
    assert len(services.requests) == 1 and not (tmp_path / "wait").exists()


def test_removed_measurements_are_not_replaced_by_another_layer(panel):
    own = PROJECT().addMapLayer(layer([(-5.7, 37.5)], ratio_pct=[96.0]))
    control(panel, "INPUT").setLayer(own)
    assert control(panel, "FIELD").currentField() == "ratio_pct"
    PROJECT().removeMapLayer(own)
    QApplication.processEvents()
    assert control(panel, "INPUT").currentLayer() is None


def test_answers_with_other_fields_or_the_same_name_all_stay(panel, keep):
    keep("A/B: <b>", evidence="none")
    keep("A/B: <b>", loss_pct=3.0, washes=2)
    keep("Écija", (-5.1, 37.5), loss_pct=4.0, washes=1.5, new_in_a_later_release="yes")
    rows = saved_rows()
    assert rows.loss_pct.fillna(-1).tolist() == [-1, 3, 4]
    assert rows.washes.tolist()[1:] == [2, 1.5] and rows.new_in_a_later_release[2] == "yes"
    assert labels() == [None, "A/B: <b>\n3.0% loss", "Écija\n4.0% loss"]  # the latest at each spot
    reports = []
    for entry in 3, 2, 1:
        control(panel, "answers").activated.emit(entry)
        reports.append(Path(opened_report(panel)).read_text())
    assert ["none" in reports[0], "3.0" in reports[1], "4.0" in reports[2]] == [True] * 3


def test_an_answer_is_saved_while_its_layer_is_filtered_edited_or_removed(keep):
    keep("first", loss_pct=1.0)
    answers_layer().setSubsetString("loss_pct < 2")
    keep("filtered", loss_pct=2.0, svi=0.5)
    answers_layer().setSubsetString("")
    answers_layer().startEditing()
    keep("edited", loss_pct=3.0, rmse_pct=1.0)
    answers_layer().rollBack()
    PROJECT().removeMapLayer(answers_layer())
    keep("removed", loss_pct=4.0)
    assert saved_rows().name.tolist() == ["first", "filtered", "edited", "removed"]
    assert saved_rows().rmse_pct[2] == 1


def test_a_users_own_style_is_kept(keep):
    keep("first", loss_pct=1.0)
    answers_layer().setRenderer(core.QgsSingleSymbolRenderer(core.QgsMarkerSymbol()))
    keep("second", loss_pct=2.0)
    assert answers_layer().renderer().type() == "singleSymbol"


def test_waiting_answers_join_those_of_a_chosen_folder(panel, keep, tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    keep("waited", loss_pct=1.0)
    control(panel, "folder").setFilePath(str(first))
    assert Path(opened_report(panel)).parent == first / "reports"
    control(panel, "folder").setFilePath(str(second))
    keep("other client", loss_pct=2.0)
    PROJECT().clear()
    panel.open()
    assert saved_rows(first).name.tolist() == ["waited"]
    assert saved_rows().name.tolist() == saved_rows(second).name.tolist() == ["other client"]


def test_a_saved_project_keeps_its_answers_beside_it(keep, tmp_path):
    PROJECT().write(str(tmp_path / "plant.qgz"))
    keep("first", loss_pct=1.0)
    assert saved_rows(tmp_path / "plant soiling").name.tolist() == ["first"]


def test_an_answer_that_cannot_be_saved_is_still_shown(panel, keep, tmp_path):
    PROJECT().write(str(tmp_path / "plant.qgz"))
    foreign = tmp_path / "plant soiling" / "soiling_answers.gpkg"
    foreign.parent.mkdir()
    foreign.write_text("someone else's")
    keep("first", loss_pct=1.0)
    assert status(panel).startswith("This answer is not saved.") and opened_report(panel)
    assert shown_answer(panel).startswith("1.0% loss") and foreign.read_text() == "someone else's"


def test_the_panel_opens_without_numpy_and_a_run_says_what_to_install(tmp_path):
    code = """
import os, sys
sys.modules.update(numpy=None, shapely=None)  # QGIS tries shapely, which needs numpy
from qgis import core, gui
application = core.QgsApplication([], True, sys.argv[1])
application.initQgis()
sys.path += [os.environ["QGIS_PLUGINPATH"], sys.argv[2]]
import soiling_toolbox
plugin = soiling_toolbox.classFactory(None)
plugin.initProcessing()
from panel_support import control, press_run, type_spot
from soiling_toolbox.processing_algs.desktop.panel import Panel
canvas = gui.QgsMapCanvas()
panel = Panel(canvas)
panel.open()
type_spot(panel, "37.5, -5.75")
press_run(panel)
print(control(panel, "status").text(), flush=True)
os._exit(0)
"""
    command = [sys.executable, "-c", code, tmp_path, Path(__file__).parent]
    done = subprocess.run(command, capture_output=True, text=True)
    assert "numpy" in done.stdout and "install" in done.stdout, done.stderr
