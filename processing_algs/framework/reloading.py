"""Showing the new content of layers that were open when a run replaced them."""

from __future__ import annotations

from qgis import core
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot

from .addresses import Place, place_of_layer
from .styles import has_own_style


class _Reloader(QObject):
    """Lives on the main thread, which alone may touch a project's layers."""

    replaced = pyqtSignal(object, object)

    def __init__(self) -> None:
        super().__init__()
        if application := core.QgsApplication.instance():
            self.moveToThread(application.thread())
        self.replaced.connect(self._reload)

    @pyqtSlot(object, object)
    def _reload(self, project: core.QgsProject, written: list[Place]) -> None:
        for layer in project.mapLayers().values():
            place = place_of_layer(layer)
            if place and any(place.overlaps(output) for output in written):
                _reopen(layer)


def _reopen(layer: core.QgsMapLayer) -> None:
    """Its fields may have changed too. A style that its user has changed is kept."""
    restyles = has_own_style(layer)
    layer.dataProvider().reloadData()
    options = core.QgsDataProvider.ProviderOptions()
    layer.setDataSource(layer.source(), layer.name(), layer.providerType(), options, False)
    if restyles:
        layer.loadDefaultStyle()
    layer.triggerRepaint()


_reloader = _Reloader()


def reload_open_layers(context: core.QgsProcessingContext, written: list[Place]) -> None:
    """From any thread. The layers are reloaded as soon as the main thread is free."""
    if written:
        _reloader.replaced.emit(context.project() or core.QgsProject.instance(), written)
