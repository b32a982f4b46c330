"""Adds the provider to QGIS, and takes it away again."""

from __future__ import annotations

from qgis.core import QgsApplication

from .provider import SoilingProvider


class SoilingPlugin:
    def __init__(self) -> None:
        self.provider: SoilingProvider | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = SoilingProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)
            self.provider.refreshAlgorithms()  # adds the models

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider("soiling")
            self.provider = None
