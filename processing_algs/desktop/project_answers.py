"""Which folder of answers belongs to the open project.

It is the one that the user chose, or else one beside the project's file. Until a project has a
file, its answers wait in the QGIS profile, and they are copied out once it has a folder.
"""

from __future__ import annotations

import datetime
from pathlib import Path

from qgis import core

from ...soiling_qgis.core.errors import SoilingError
from ..framework.addresses import is_same_file, place_of_layer
from ..framework.parameters import tr
from . import answers

_LAYER_ENTRY = ("soiling", "answers_layer")  # in the project
_UNSAVED_FOLDER = "soiling/answers_folder"  # in the profile's settings


def layer_on_map() -> core.QgsVectorLayer | None:
    project = core.QgsProject.instance()
    layer = project.mapLayer(project.readEntry(*_LAYER_ENTRY)[0])
    return layer if layer is not None and layer.isValid() else None


def answers_folder() -> Path:
    """It need not exist yet."""
    if (layer := layer_on_map()) is not None:
        return answers.folder_of(layer)
    if beside := _beside_project():
        return beside
    if not core.QgsSettings().value(_UNSAVED_FOLDER, "", type=str):
        _remember(_waiting_folders() / f"{datetime.datetime.now():%Y-%m-%d %H%M%S.%f}")
    return Path(core.QgsSettings().value(_UNSAVED_FOLDER, "", type=str))


def is_waiting(folder: Path) -> bool:
    return folder.parent == _waiting_folders()


def put_on_map(folder: Path) -> core.QgsVectorLayer:
    """Make a folder's layer the project's, and add it unless it is there."""
    project, layer = core.QgsProject.instance(), answers.open_answers(folder)
    already_open = (other for other in project.mapLayers().values() if _is_twin(other, layer))
    if (twin := next(already_open, None)) is not None:
        layer = twin
    else:
        project.addMapLayer(layer, False)
        project.layerTreeRoot().insertLayer(0, layer).setExpanded(False)
    project.writeEntry(*_LAYER_ENTRY, layer.id())
    return layer


def choose_folder(folder: Path) -> core.QgsVectorLayer:
    """Later answers go there. Earlier ones follow only if they are waiting for a folder."""
    earlier = layer_on_map()
    if earlier is not None and is_waiting(answers.folder_of(earlier)):
        _carry(earlier, folder)
    layer = put_on_map(folder)
    if earlier is not None and earlier is not layer:
        earlier.setName(tr("Soiling answers in {}").format(answers.folder_of(earlier).name))
    if _beside_project() is None:
        _remember(folder)
    return layer


def settle_beside_project() -> None:
    """While the project is being saved, give its waiting answers their folder."""
    layer, folder = layer_on_map(), _beside_project()
    if layer is not None and folder and is_waiting(answers.folder_of(layer)):
        _carry(layer, folder)


def _carry(layer: core.QgsVectorLayer, folder: Path) -> None:
    """The waiting files stay where they are, but the next new project starts without them."""
    waiting = answers.folder_of(layer)
    if is_same_file(waiting, folder):
        return
    if layer.isEditable():
        raise SoilingError(tr("Stop editing the layer '{}' first.").format(layer.name()))
    target = answers.open_answers(folder)
    for answer in answers.read_answers(answers.open_answers(waiting)):
        answers.add_answer(target, answer)
    layer.setDataSource(
        target.source(), layer.name(), "ogr", core.QgsDataProvider.ProviderOptions()
    )
    answers.dress(layer)
    _remember(None)


def _is_twin(layer: core.QgsMapLayer, opened: core.QgsVectorLayer) -> bool:
    place, wanted = place_of_layer(layer), place_of_layer(opened)
    return bool(layer.isValid() and place and wanted and place.overlaps(wanted))


def _beside_project() -> Path | None:
    project = core.QgsProject.instance()
    folder = project.absolutePath()  # empty too for a project in a database server
    return Path(folder) / f"{project.baseName()} soiling" if folder else None


def _waiting_folders() -> Path:
    return Path(core.QgsApplication.qgisSettingsDirPath()) / "soiling" / "answers"


def _remember(folder: Path | None) -> None:
    settings = core.QgsSettings()
    settings.setValue(_UNSAVED_FOLDER, str(folder or ""))
    settings.sync()
