"""The site assessment's dialog, with the map set to fill in its point at a click."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis import core, gui, utils
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent, QObject, QPoint, QUrl
from qgis.PyQt.QtGui import QColor

from ..framework.parameters import tr
from .base_map import add_base_map

_ALGORITHM = "soiling:siteassessment"
_DIALOG_SIZE = (640, 560)  # pixels, which leave most of the map free to click on
_LONLAT = core.QgsCoordinateReferenceSystem("EPSG:4326")


class OneClickAssessment(QObject):
    """While its dialog is shown, each click on the map becomes the point to assess."""

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface, self._canvas = iface, iface.mapCanvas()
        self._dialog: Any = None
        self._marker: gui.QgsVertexMarker | None = None
        self._earlier_tool: gui.QgsMapTool | None = None
        self._tool = gui.QgsMapToolEmitPoint(self._canvas)
        self._tool.canvasClicked.connect(self._take_point)

    def open(self) -> None:
        if not utils.isPluginLoaded("processing"):
            remedy = "Turn on Processing, under Plugins > Manage and Install Plugins."
            self._iface.messageBar().pushWarning(tr("Soiling Toolbox"), tr(remedy))
            return
        if not core.QgsProject.instance().mapLayers():
            add_base_map(self._canvas)
        if not self._is_open():
            self._dialog = self._new_dialog()
        self._dialog.show()
        self._dialog.raise_()
        if self._canvas.mapTool() is not self._tool:
            self._earlier_tool = self._canvas.mapTool()
            self._canvas.setMapTool(self._tool)
        self._tell(tr("Click the map where the plant would stand, and then press Run."))

    def close(self) -> None:
        if self._is_open():
            self._dialog.close()
        self._release_map()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # Not the dialog's signal "finished", which it withholds when it is closed during a run.
        if event.type() == QEvent.Type.Hide and not event.spontaneous():
            self._release_map()
        return False

    def _is_open(self) -> bool:
        return (
            not (self._dialog is None or sip.isdeleted(self._dialog)) and self._dialog.isVisible()
        )

    def _new_dialog(self) -> Any:
        import processing

        dialog = processing.createAlgorithmDialog(_ALGORITHM)
        dialog.resize(*_DIALOG_SIZE)
        corner = self._canvas.mapToGlobal(self._canvas.rect().bottomRight())
        dialog.move(corner - QPoint(*_DIALOG_SIZE))
        dialog.installEventFilter(self)
        dialog.algorithmFinished.connect(self._offer_report)
        return dialog

    def _take_point(self, point: core.QgsPointXY) -> None:
        if not self._is_open():
            return
        if (lonlat := self._as_lonlat(point)) is None:
            self._tell(tr("That is no place on Earth in the project's CRS. Check that CRS."))
            return
        self._dialog.setParameters({"POINT": f"{lonlat.x():.5f},{lonlat.y():.5f} [EPSG:4326]"})
        self._dialog.showParameters()
        self._dialog.raise_()
        if self._marker is None:
            self._marker = gui.QgsVertexMarker(self._canvas)
            self._marker.setColor(QColor("#d7301f"))
            self._marker.setPenWidth(2)
        self._marker.setCenter(point)

    def _as_lonlat(self, point: core.QgsPointXY) -> core.QgsPointXY | None:
        """In degrees, so that the user can check the point, and type over it."""
        crs = self._canvas.mapSettings().destinationCrs()
        if not crs.isValid():
            return None
        try:
            to_lonlat = core.QgsCoordinateTransform(crs, _LONLAT, core.QgsProject.instance())
            lonlat = to_lonlat.transform(point)
        except core.QgsCsException:
            return None
        return lonlat if abs(lonlat.x()) <= 180 and abs(lonlat.y()) <= 90 else None

    def _offer_report(self, succeeded: bool, results: dict) -> None:
        if not succeeded:
            return
        self._remove_marker()
        if report := results.get("OUTPUT_REPORT"):
            address = escape(QUrl.fromLocalFile(report).toString())
            self._tell(f'<a href="{address}">{tr("Open the site assessment report")}</a>')

    def _tell(self, text: str) -> None:
        """In the message bar, in place of what was last told."""
        bar, title = self._iface.messageBar(), tr("Soiling Toolbox")
        for item in bar.items():
            if item.title() == title:
                bar.popWidget(item)
        bar.pushMessage(title, text, core.Qgis.MessageLevel.Info, 0)

    def _release_map(self) -> None:
        self._remove_marker()
        if self._canvas.mapTool() is self._tool:
            self._canvas.unsetMapTool(self._tool)
            if self._earlier_tool is not None and not sip.isdeleted(self._earlier_tool):
                self._canvas.setMapTool(self._earlier_tool)

    def _remove_marker(self) -> None:
        if self._marker is not None:
            self._canvas.scene().removeItem(self._marker)
            self._marker = None
