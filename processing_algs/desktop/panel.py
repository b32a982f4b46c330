"""The docked panel: from a spot to its soiling. It runs the site assessment, and has no maths."""

from __future__ import annotations

import re
from functools import partial
from html import escape
from typing import Any

from qgis import core, gui
from qgis.PyQt import QtWidgets as widgets
from qgis.PyQt.QtCore import QTimer

from ..framework.downloads import WHAT_POWER_IS_SENT
from ..framework.parameters import tr
from . import coordinates
from .answer_pane import AnswerPane
from .answers import Answer
from .background import ALGORITHM, BackgroundAssessment
from .canvas import SpotTool, add_base_map_if_empty
from .own_inputs import OwnInputs
from .widgets import Status

_CONSENT = "soiling/may_download"


class Panel(gui.QgsDockWidget):
    """While it is open, a click on the map chooses the spot. Call ``unload`` to be rid of it."""

    def __init__(self, canvas: gui.QgsMapCanvas, parent: widgets.QWidget | None = None) -> None:
        super().__init__(tr("Soiling at a site"), parent)
        self.setObjectName("soilingPanel")
        self._canvas = canvas
        self._tool = SpotTool(canvas)
        self._run: BackgroundAssessment | None = None  # the latest
        self._name_used = ""
        self._build()

        self._tool.canvasClicked.connect(self._take_click)
        self.closed.connect(self._release_map)
        self._pane.visited.connect(self._tool.move_map_to)
        self._pane.plan_chosen.connect(self._own.set_wash_dates)
        core.QgsProject.instance().cleared.connect(self._forget_project)

    def open(self) -> None:
        self.setUserVisible(True)
        self._set_picking(True)
        self._pane.show_earlier_answers()

    def unload(self) -> None:
        if self._run is not None:
            self._run.cancel_and_wait()
        self._release_map()
        # Qt drops a deleted object's connections.
        self._tool.deleteLater()
        self.deleteLater()

    def _build(self) -> None:
        self._scroll = widgets.QScrollArea(widgetResizable=True)
        self._scroll.setFrameShape(widgets.QFrame.Shape.NoFrame)
        self._scroll.setWidget(widgets.QWidget())
        self._scroll.setMinimumWidth(self.fontMetrics().height() * 24)
        self.setWidget(self._scroll)
        layout = widgets.QVBoxLayout(self._scroll.widget())
        self._add_site(layout)
        self._add_consent(layout)
        self._own = OwnInputs(core.QgsApplication.processingRegistry().algorithmById(ALGORITHM))
        layout.addWidget(self._own)
        self._add_run(layout)
        self._status = Status()
        layout.addWidget(self._status)
        self._pane = AnswerPane(self._status)
        layout.addWidget(self._pane)
        self._add_log(layout)
        layout.addStretch()

    def _add_site(self, layout: widgets.QVBoxLayout) -> None:
        self._spot = widgets.QLineEdit(objectName="spot")
        self._spot.setPlaceholderText(tr("Click the map, or type {}").format(coordinates.EXAMPLE))
        self._spot.setToolTip(tr("Type the latitude first, or add compass letters."))
        self._spot.editingFinished.connect(self._take_typed_spot)
        cross_hairs = core.QgsApplication.getThemeIcon("/cursors/mCapturePoint.svg")
        picking = widgets.QAction(cross_hairs, tr("Choose the spot on the map"), self)
        picking.setCheckable(True)
        picking.triggered.connect(self._set_picking)
        self._tool.setAction(picking)
        pick = widgets.QToolButton()
        pick.setDefaultAction(picking)
        self._name = widgets.QLineEdit(objectName="name")
        self._name.setPlaceholderText(tr("For the map and the report"))

        grid = widgets.QGridLayout()
        grid.addWidget(widgets.QLabel(tr("Spot")), 0, 0)
        grid.addWidget(self._spot, 0, 1)
        grid.addWidget(pick, 0, 2)
        grid.addWidget(widgets.QLabel(tr("Name")), 1, 0)
        grid.addWidget(self._name, 1, 1, 1, 2)
        layout.addLayout(grid)

    def _add_consent(self, layout: widgets.QVBoxLayout) -> None:
        self._consent = widgets.QCheckBox(
            tr("Refine the atlas with downloaded daily rain"), objectName="consent"
        )
        self._consent.setChecked(core.QgsSettings().value(_CONSENT, False, type=bool))
        self._consent.toggled.connect(self._remember_consent)
        layout.addWidget(self._consent)
        layout.addWidget(
            widgets.QLabel(f"<small>{escape(tr(WHAT_POWER_IS_SENT))}</small>", wordWrap=True)
        )

    def _add_run(self, layout: widgets.QVBoxLayout) -> None:
        self._start = widgets.QPushButton(tr("Run"), objectName="run")
        self._start.clicked.connect(self._start_run)
        self._progress = widgets.QProgressBar(objectName="progress")
        self._cancel = widgets.QPushButton(tr("Cancel"), objectName="cancel")
        self._cancel.clicked.connect(self._cancel_run)
        row = widgets.QHBoxLayout()
        for widget in self._start, self._progress, self._cancel:
            row.addWidget(widget)
        layout.addLayout(row)
        self._show_running(False)

    def _add_log(self, layout: widgets.QVBoxLayout) -> None:
        self._log = widgets.QPlainTextEdit(objectName="log", readOnly=True)
        box = gui.QgsCollapsibleGroupBoxBasic(tr("Log of the last run"))
        widgets.QVBoxLayout(box).addWidget(self._log)
        box.setCollapsed(True)
        layout.addWidget(box)

    # The spot

    def _set_picking(self, is_on: bool) -> None:
        if is_on:
            add_base_map_if_empty(self._canvas)
            self._tool.take_map()
        else:
            self._tool.release_map()

    def _release_map(self) -> None:
        self._tool.mark(None)
        self._tool.release_map()

    def _take_click(self, point: core.QgsPointXY) -> None:
        with self._status.errors_shown():
            crs = self._canvas.mapSettings().destinationCrs()
            self._set_spot(coordinates.to_lonlat(point, crs))

    def _take_typed_spot(self) -> None:
        if self._spot.isModified() and self._spot.text().strip():
            with self._status.errors_shown():
                spot = coordinates.parse_spot(self._spot.text())
                add_base_map_if_empty(self._canvas)
                self._set_spot(spot)
                QTimer.singleShot(0, partial(self._tool.move_map_to, spot))  # after its first view

    def _set_spot(self, spot: core.QgsPointXY) -> None:
        self._spot.setText(coordinates.spot_text(spot))
        if self._name.text() == self._name_used:  # so that no report gets another site's name
            self._name.clear()
        self._name_used = ""
        self._tool.mark(spot)
        self._pane.show_none()
        self._status.tell("")

    # The run

    def _remember_consent(self, given: bool) -> None:
        settings = core.QgsSettings()
        settings.setValue(_CONSENT, given)
        settings.sync()
        if not given:
            self._cancel_run()

    def _start_run(self) -> None:
        self._take_typed_spot()
        with self._status.errors_shown():
            spot = coordinates.parse_spot(self._spot.text())
            self._name_used = self._name.text()
            parameters = {
                **self._own.parameters(),
                "POINT": core.QgsReferencedPointXY(spot, coordinates.LONLAT),
                "NAME": self._name_used.strip(),
                "DOWNLOAD": self._consent.isChecked(),
            }
            self._log.clear()
            self._progress.setValue(0)
            self._run = BackgroundAssessment(parameters, self._own.layers())
            self._run.progressChanged.connect(self._show_progress)
            self._run.logged.connect(self._log.appendPlainText)
            self._run.logged.connect(self._status.tell)
            self._run.ended.connect(self._end_run)
            self._show_running(True)
            self._pane.show_none()
            self._status.tell("")
            self._run.start()

    def _cancel_run(self) -> None:
        if self._run is not None:
            self._run.cancel()

    def _show_progress(self, percent: float) -> None:
        self._progress.setValue(round(percent))

    def _show_running(self, is_running: bool) -> None:
        self._start.setVisible(not is_running)
        self._progress.setVisible(is_running)
        self._cancel.setVisible(is_running)

    def _end_run(self) -> None:
        run: Any = self._run
        self._show_running(False)
        self._status.tell("")
        if run.answer is not None:
            self._show_answer(run.answer)
        elif run.error:
            self._show_refusal(run.error)
        else:
            self._status.tell(tr("Cancelled. Nothing was saved."))
        QTimer.singleShot(0, self._scroll_to_outcome)  # once it is laid out

    def _show_answer(self, answer: Answer) -> None:
        self._pane.keep(answer)
        if self._spot.text() == coordinates.spot_text(answer.spot):
            self._tool.mark(None)  # the answer's own symbol takes its place

    def _show_refusal(self, message: str) -> None:
        named = set(re.findall(r"' \((\w+)\)", message))  # as in 'Label' (ID)
        if named and not self._own.unfold(named) and "DOWNLOAD" not in named:
            message += " " + tr("The toolbox's 'Site assessment' has that setting.")
        self._status.show_error(message)

    def _scroll_to_outcome(self) -> None:
        self._scroll.ensureWidgetVisible(self._pane, 0, 0)
        if self._status.text():
            self._scroll.ensureWidgetVisible(self._status, 0, 0)

    def _forget_project(self) -> None:
        self._cancel_run()
        self._tool.mark(None)
