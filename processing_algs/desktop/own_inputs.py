"""The panel's folded-away inputs. Each is a parameter of the assessment, under its own label."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis import core, gui
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QComboBox, QFormLayout, QLineEdit, QVBoxLayout, QWidget

from ...soiling_qgis.assessment.options import YEARS
from ..framework.parameters import tr
from .widgets import narrow

_GROUPS = {
    "Own measurements, pooled with NREL's": (
        "INPUT",
        "FIELD",
        "UNITS",
        "RATE_FIELD",
        "WASHES_FIELD",
    ),
    "Rain file": ("WEATHER", "DATE_FIELD", "DATE_ORDER", "RAIN_FIELD", "RAIN_UNITS", "RAIN_KIND"),
    "PM2.5": ("PM25", "PM_RASTER"),
    "Washes and prices": (
        "WASH_DATES",
        "COST_PER_KW",
        "PRICE_PER_KWH",
        "YIELD_KWH_KW",
        "SIZE_MW",
        "CURRENCY",
        "YEARS",
    ),
}
_EXAMPLES = {"WASH_DATES": "15 Jun, 15 Aug", "YEARS": str(YEARS.default)}
_FILES = ("WEATHER", "PM_RASTER")
# The others only say how to read one of these.
_READ_WITH = {
    **dict.fromkeys(("FIELD", "UNITS", "RATE_FIELD", "WASHES_FIELD"), "INPUT"),
    **dict.fromkeys(_GROUPS["Rain file"][1:], "WEATHER"),
}


class OwnInputs(QWidget):
    """A group's title says whether it is in use, as that does not show while it is folded."""

    def __init__(self, algorithm: core.QgsProcessingAlgorithm) -> None:
        super().__init__()
        self._editors: dict[str, Any] = {}
        self._boxes: dict[str, gui.QgsCollapsibleGroupBoxBasic] = {}
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for title, names in _GROUPS.items():
            box = self._boxes[title] = gui.QgsCollapsibleGroupBoxBasic(tr(title))
            rows = QFormLayout(box)
            rows.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
            for definition in map(algorithm.parameterDefinition, names):
                editor = self._editors[definition.name()] = self._editor(definition)
                editor.setObjectName(definition.name())
                editor.setToolTip(definition.toolTip())
                rows.addRow(definition.description(), editor)
            box.setCollapsed(True)
            layout.addWidget(box)
        self._show_use()

    def parameters(self) -> dict[str, Any]:
        """What is filled in, as it was typed: the algorithm checks it."""
        values = {name: _value(editor) for name, editor in self._editors.items()}
        given = {n: v for n, v in values.items() if v and values[_READ_WITH.get(n, n)]}
        return {**given, "ADD_NREL": True} if "INPUT" in given else given

    def layers(self) -> list[core.QgsMapLayer]:
        """Those that a run would read."""
        layer = self._editors["INPUT"].currentLayer()
        return [] if layer is None else [layer]

    def set_wash_dates(self, dates: str) -> None:
        self._editors["WASH_DATES"].setText(dates)
        self.unfold({"WASH_DATES"})

    def unfold(self, names: set[str]) -> bool:
        """Open the groups that have any of these inputs. Returns whether there is one."""
        titles = [title for title, members in _GROUPS.items() if names.intersection(members)]
        for title in titles:
            self._boxes[title].setCollapsed(False)
        return bool(titles)

    def _editor(self, definition: core.QgsProcessingParameterDefinition) -> QWidget:
        name = definition.name()
        if name == "INPUT":
            editor = _layer_chooser()
            editor.layerChanged.connect(self._show_use)
            editor.model().rowsAboutToBeRemoved.connect(self._forget_layer)
        elif _READ_WITH.get(name) == "INPUT" and definition.type() == "field":
            editor = narrow(gui.QgsFieldComboBox())
            editor.setAllowEmptyFieldName(True)
            offer = partial(_offer_fields, editor, definition.defaultValue())
            self._editors["INPUT"].layerChanged.connect(offer)
        elif name in _FILES:
            editor = gui.QgsFileWidget()
            editor.fileChanged.connect(self._show_use)
        elif definition.type() == "enum":
            editor = QComboBox()
            editor.addItems(definition.options())
            editor.setCurrentText(definition.defaultValue())
        else:
            editor = QLineEdit()
            editor.setPlaceholderText(_EXAMPLES.get(name, ""))
            editor.textChanged.connect(self._show_use)
        return editor

    def _forget_layer(self, _parent: Any, first_row: int, last_row: int) -> None:
        """If the chosen layer goes, the list would move on, and take another for measurements."""
        if first_row <= self._editors["INPUT"].currentIndex() <= last_row:
            QTimer.singleShot(0, self._choose_no_layer)  # once it has moved

    def _choose_no_layer(self) -> None:
        self._editors["INPUT"].setLayer(None)

    def _show_use(self) -> None:
        given = self.parameters()
        for title, names in _GROUPS.items():
            is_used = any(name in given for name in names)
            self._boxes[title].setTitle(tr(title) + (tr(" (in use)") if is_used else ""))
        for name, source in _READ_WITH.items():
            self._editors[name].setEnabled(source in given)


def _layer_chooser() -> gui.QgsMapLayerComboBox:
    chooser, kinds = gui.QgsMapLayerComboBox(), core.QgsMapLayerProxyModel.Filter
    chooser.setAllowEmptyLayer(True)
    wanted = kinds.PointLayer | kinds.PolygonLayer
    if hasattr(core.Qgis, "LayerFilters"):  # from QGIS 3.34 on, plain flags are deprecated
        wanted = core.Qgis.LayerFilters(wanted)
    chooser.setFilters(wanted)
    chooser.setLayer(None)
    return narrow(chooser)


def _offer_fields(chooser: gui.QgsFieldComboBox, usual: str | None, layer: Any) -> None:
    chooser.setLayer(layer)
    chooser.setField(usual or "")


def _value(editor: QWidget) -> str:
    if isinstance(editor, gui.QgsMapLayerComboBox):
        return "" if editor.currentLayer() is None else editor.currentLayer().id()
    if isinstance(editor, gui.QgsFieldComboBox):
        return editor.currentField()
    if isinstance(editor, gui.QgsFileWidget):
        return editor.filePath().strip()
    return editor.currentText() if isinstance(editor, QComboBox) else editor.text().strip()
