"""The toolbar's buttons and the menu's entries."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices, QIcon
from qgis.PyQt.QtWidgets import QAction  # which qgis.PyQt keeps here for Qt 6 too

from ..framework.algorithm import ICON
from ..framework.manual import manual_url
from ..framework.parameters import tr
from .one_click import OneClickAssessment
from .stacking import lower_new_maps

MENU = "&Soiling Toolbox"


class Actions:
    """They are added at once, and stay until ``remove``."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._assessment = OneClickAssessment(iface)
        window = iface.mainWindow()

        assess = QAction(QIcon(ICON), tr("Assess a site's soiling…"), window)
        assess.setObjectName("soilingAssessSite")
        assess.triggered.connect(lambda: self._assessment.open())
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
        self._assessment.close()
        for action in self._actions:
            self._iface.removeToolBarIcon(action)
            self._iface.removePluginMenu(MENU, action)
            action.deleteLater()
