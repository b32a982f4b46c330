"""The toolbar's buttons and the menu's entries."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QIcon
from qgis.PyQt.QtWidgets import QAction  # which qgis.PyQt keeps here for Qt 6 too

from ..framework.algorithm import ICON
from ..framework.manual import manual_url
from ..framework.parameters import tr
from .canvas import lower_new_maps
from .panel import Panel

MENU = "&Soiling Toolbox"


class Actions:
    """They are added at once, and stay until ``remove``."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._panel: Panel | None = None
        window = iface.mainWindow()

        assess = QAction(QIcon(ICON), tr("Assess a site's soiling…"), window)
        assess.setObjectName("soilingAssessSite")
        assess.triggered.connect(lambda: self._open_panel())
        book = QIcon(str(Path(ICON).with_name("manual.svg")))
        manual = QAction(book, tr("Soiling Toolbox manual"), window)
        manual.setObjectName("soilingManual")
        manual.triggered.connect(lambda: QDesktopServices.openUrl(QUrl(manual_url())))

        self._actions = [assess, manual]
        for action in self._actions:
            iface.addToolBarIcon(action)
            iface.addPluginToMenu(MENU, action)
        QgsProject.instance().layersAdded.connect(lower_new_maps)

    def remove(self) -> None:
        QgsProject.instance().layersAdded.disconnect(lower_new_maps)
        if self._panel is not None:
            self._iface.removeDockWidget(self._panel)
            self._panel.unload()
        for action in self._actions:
            self._iface.removeToolBarIcon(action)
            self._iface.removePluginMenu(MENU, action)
            action.deleteLater()

    def _open_panel(self) -> None:
        if self._panel is None:
            self._panel = Panel(self._iface.mapCanvas(), self._iface.mainWindow())
            # As a tab beside the toolbox, if that is open, so that each has the full height.
            self._iface.addTabifiedDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self._panel)
        self._panel.open()
