"""The ``soiling`` provider. It finds its algorithms: each module's ``Algorithm`` subclass."""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Iterator
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtCore import QThreadPool
from qgis.PyQt.QtGui import QIcon

from ..soiling_qgis import __version__
from .framework.algorithm import GROUPS, ICON, Algorithm
from .models import FOLDER, ShippedModel


class SoilingProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "soiling"

    def name(self) -> str:
        return "Soiling Toolbox"

    def versionInfo(self) -> str:
        return __version__

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def loadAlgorithms(self) -> None:
        _keep_idle_threads()
        for algorithm in _algorithms():
            self.addAlgorithm(algorithm())
        # A model finds its steps in the registry, so it can load only once the provider is there.
        if QgsApplication.processingRegistry().providerById(self.id()):
            for path in sorted(FOLDER.glob("*.model3")):
                self.addAlgorithm(ShippedModel(path))


def _keep_idle_threads() -> None:
    """Qt ends a task's thread after 30 idle seconds.

    QGIS 3.22 then empties a CRS that a background run was the first to read, but keeps it in its
    cache. Layers that are opened later have a CRS with no definition.
    """
    QThreadPool.globalInstance().setExpiryTimeout(-1)


def _algorithms() -> Iterator[type[Algorithm]]:
    for group in sorted(GROUPS.keys() - {"start"}):
        for entry in pkgutil.iter_modules([str(Path(__file__).with_name(group))]):
            module = importlib.import_module(f".{group}.{entry.name}", __package__)
            for item in vars(module).values():
                defined_here = isinstance(item, type) and item.__module__ == module.__name__
                if defined_here and issubclass(item, Algorithm) and "ID" in vars(item):
                    yield item
