"""Adds the provider, and in Desktop its buttons, to QGIS; and takes them away again."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication

from .provider import SoilingProvider


class SoilingPlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.actions: Any = None
        self.provider: SoilingProvider | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = SoilingProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)
            self.provider.refreshAlgorithms()  # adds the models

    def initGui(self) -> None:
        """Only Desktop calls this."""
        from .desktop.actions import Actions

        self.initProcessing()
        self.actions = Actions(self.iface)

    def unload(self) -> None:
        if self.actions is not None:
            self.actions.remove()
            self.actions = None
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider("soiling")
            self.provider = None
