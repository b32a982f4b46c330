"""Runs inside QGIS Desktop, for test_desktop.py: what a new user does, from an empty project.

Set DESKTOP_OUT to a folder, which gets findings.json and screenshots.
"""

import faulthandler
import json
import os
import sys
import time
import traceback
from pathlib import Path

import processing
from qgis import core, gui, utils
from qgis.PyQt.QtCore import QModelIndex, QObject, QPoint, Qt, QTimer, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QApplication, QDialogButtonBox, QDockWidget

OUT = Path(os.environ["DESKTOP_OUT"])
PROJECT, IFACE = core.QgsProject.instance(), utils.iface
WINDOW, CANVAS = IFACE.mainWindow(), IFACE.mapCanvas()
LONLAT = core.QgsCoordinateReferenceSystem("EPSG:4326")


def settle():
    for _ in range(30):
        QApplication.processEvents()
        time.sleep(0.02)
    CANVAS.waitWhileRendering()
    QApplication.processEvents()


def shoot(name):
    settle()
    area = WINDOW.geometry()
    screen = QApplication.primaryScreen().grabWindow(0, 0, 0, area.width(), area.height())
    screen.save(str(OUT / f"{name}.png"))


def press_the_button():
    button = IFACE.pluginToolBar().widgetForAction(WINDOW.findChild(QAction, "soilingAssessSite"))
    button.click()
    settle()
    dialogs = WINDOW.findChildren(gui.QgsProcessingAlgorithmDialogBase)
    (dialog,) = [dialog for dialog in dialogs if dialog.isVisible()]
    return dialog


def click_on(longitude, latitude):
    to_map = core.QgsCoordinateTransform(LONLAT, PROJECT.crs(), PROJECT)
    pixel = CANVAS.getCoordinateTransform().transform(to_map.transform(longitude, latitude))
    place = QPoint(round(pixel.x()), round(pixel.y()))
    assert CANVAS.viewport().rect().contains(place), "the place is not in view"
    QTest.mouseClick(CANVAS.viewport(), Qt.MouseButton.LeftButton, pos=place)


def one_click():
    from processing.core.ProcessingResults import resultsList

    usual_tool = CANVAS.mapTool()
    dialog = press_the_button()
    click_on(-119.8, 36.7)
    shoot("one-click")
    earlier = set(PROJECT.mapLayers())
    dialog.runButton().click()
    while (
        core.QgsApplication.taskManager().countActiveTasks() or not dialog.runButton().isEnabled()
    ):
        QApplication.processEvents()
        time.sleep(0.01)
    shoot("one-click-log")
    dialog.close()
    bar = IFACE.messageBar()
    for item in bar.items():  # QGIS's own word that a task is complete, which soon fades
        if item.title() != "Soiling Toolbox":
            bar.popWidget(item)
    shoot("one-click-answer")
    (layer,) = [layer for key, layer in PROJECT.mapLayers().items() if key not in earlier]
    (site,) = layer.getFeatures()
    (report,) = resultsList.getResults()
    return {
        "position": list(site.geometry().asPoint()),
        "evidence": site["evidence"],
        "legend": list(look_of(layer)["legend"]),
        "label": label_of(layer, site),
        "loss": [site["loss_pct"], 100 - site["high_pct"], 100 - site["low_pct"]],
        "reports": [report.name],
        "report": report.filename,
        "messages": [item.text() for item in IFACE.messageBar().items()],
        "map_tool_is_back": CANVAS.mapTool() is usual_tool,
    }


def label_of(layer, feature):
    context = layer.createExpressionContext()
    context.setFeature(feature)
    return core.QgsExpression(layer.labeling().settings().fieldName).evaluate(context)


def projected_click():
    PROJECT.setCrs(core.QgsCoordinateReferenceSystem("EPSG:3857"))
    dialog = press_the_button()
    click_on(-115.55, 32.8)
    point = dialog.createProcessingParameters()["POINT"]
    dialog.close()
    return point


class Browser(QObject):
    """Takes the place of the desktop's web browser."""

    opened = []

    @pyqtSlot(QUrl)
    def show(self, url):
        self.opened.append(url.toString())


def opened_pages():
    browser = Browser()
    QDesktopServices.setUrlHandler("file", browser.show)
    WINDOW.findChild(QAction, "soilingManual").trigger()
    dialog = press_the_button()
    dialog.buttonBox().button(QDialogButtonBox.StandardButton.Help).click()
    dialog.close()
    QDesktopServices.unsetUrlHandler("file")
    return browser.opened


def toolbox():
    dock = WINDOW.findChild(QDockWidget, "ProcessingToolbox")
    dock.show()
    WINDOW.resizeDocks([dock], [330], Qt.Orientation.Horizontal)
    tree = dock.algorithmTree

    def children(parent):
        return [tree.model().index(row, 0, parent) for row in range(tree.model().rowCount(parent))]

    settle()
    (ours,) = [item for item in children(QModelIndex()) if item.data() == "Soiling Toolbox"]
    tree.expand(ours)
    tree.expand(children(ours)[0])
    tree.scrollTo(ours, tree.ScrollHint.PositionAtTop)
    return [
        [group.data(), [tree.algorithmForIndex(item).id() for item in children(group)]]
        for group in children(ours)
    ]


def look_of(layer):
    renderer = layer.renderer()
    if isinstance(layer, core.QgsRasterLayer):
        assert renderer.type() == "singlebandpseudocolor", renderer.type()
        return {"legend": {text: colour.name() for text, colour in renderer.legendSymbologyItems()}}
    items = [item for item in renderer.legendSymbolItems() if item.symbol()]
    symbol = items[0].symbol().symbolLayer(0).properties()
    return {
        "legend": {item.label(): item.symbol().color().name() for item in items},
        "shape": symbol.get("name"),
        "is_hollow": symbol.get("style") == "no",
        "has_labels": layer.labelsEnabled(),
    }


def tutorial_map():
    """The tutorial's layers, each loaded as its dialog would load it."""
    IFACE.messageBar().clearWidgets()
    PROJECT.clear()
    utils.plugins["processing"].resultsDock.hide()
    layers = {}

    def load(name, output="TEMPORARY_OUTPUT", **parameters):
        earlier = set(PROJECT.mapLayers())
        processing.runAndLoadResults(f"soiling:{name}", {**parameters, "OUTPUT": output})
        (layers[name],) = [
            layer for key, layer in PROJECT.mapLayers().items() if key not in earlier
        ]
        settle()
        return layers[name]

    (OUT / "candidates.csv").write_text(
        "name,lat,lon\nFresno,36.7,-119.8\nLancaster,34.7,-118.15\nEl Centro,32.8,-115.55\n"
    )
    (OUT / "monitors.csv").write_text(
        "id,lat,lon,year,pm25\nA,38.6,-121.5,2020,11\nB,35.4,-119,2020,17\nC,33.7,-116.2,2020,8\n"
    )
    sites = load("nrelsites", STATE="CA")
    state = load("outlines", NAMES="California")
    load(
        "uncertaintybuffers",
        str(OUT / "uncertainty.gpkg"),
        INPUT=sites,
        STEP_KM=20,
        MASK=state,
        BEYOND=True,
    )
    load("importmonitors", INPUT=str(OUT / "monitors.csv"), PM25_FIELD="pm25")
    candidates = load("importsites", INPUT=str(OUT / "candidates.csv"))
    load("siteassessment", TARGETS=candidates, STATE="CA")
    PROJECT.setCrs(core.QgsCoordinateReferenceSystem("EPSG:3310"))
    CANVAS.setReferencedExtent(core.QgsReferencedRectangle(state.extent(), state.crs()))
    CANVAS.refresh()
    toolbox()
    for name in "nrelsites", "uncertaintybuffers":
        PROJECT.layerTreeRoot().findLayer(layers[name]).setExpanded(True)
    shoot("tutorial")
    order = [
        name
        for node in PROJECT.layerTreeRoot().children()
        for name in layers
        if layers[name] is node.layer()
    ]

    PROJECT.layerTreeRoot().findLayer(layers["uncertaintybuffers"]).setItemVisibilityChecked(False)
    load("proposestations", INPUT=sites, AREA=state, COUNT=3)
    load("uncertaintyraster", INPUT=sites, CELL_KM=8, MASK=state)
    shoot("uncertaintyraster")
    load("interpolate", str(OUT / "soiling.tif"), INPUT=sites, CELL_KM=8, MASK=state)
    shoot("interpolate")
    return {"layers": {name: look_of(layer) for name, layer in layers.items()}, "order": order}


def our_actions():
    menus = [action.menu() for action in IFACE.pluginMenu().actions() if action.menu()]
    actions = [action for owner in (IFACE.pluginToolBar(), *menus) for action in owner.actions()]
    return sum(action.objectName().startswith("soiling") for action in actions)


def visit():
    try:
        utils.loadPlugin("soiling_toolbox")
        utils.startPlugin("soiling_toolbox")
        WINDOW.setGeometry(0, 0, 1500, 900)
        IFACE.messageBar().clearWidgets()
        WINDOW.findChild(QDockWidget, "Browser").hide()
        findings = {"one_click": one_click(), "projected_click": projected_click()}
        findings.update(opened=opened_pages(), toolbox=toolbox(), **tutorial_map())
        loaded = our_actions()
        utils.unloadPlugin("soiling_toolbox")
        findings["actions"] = {"loaded": loaded, "unloaded": our_actions()}
    except Exception:
        findings = {"error": traceback.format_exc()}
    (OUT / "findings.json").write_text(json.dumps(findings, indent=1))
    os._exit(0)


faulthandler.enable(sys.__stderr__)
QTimer.singleShot(0, visit)
