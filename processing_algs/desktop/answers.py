"""The panel's answers, kept in a folder: one layer with a row for each, and their reports.

Rows and reports are only ever added. The assessment's fields vary with its inputs and with the
release, so the layer gains a field when an answer first has a value for it.
"""

from __future__ import annotations

import itertools
import re
import shutil
from pathlib import Path
from typing import Any, NamedTuple

from qgis import core

from ...soiling_qgis.core.errors import SoilingError
from ...soiling_qgis.core.files import staged
from ..assessment.site_assessment import FIELDS
from ..framework import styles
from ..framework.parameters import tr
from ..framework.run import is_empty
from ..framework.sinks import new_field
from .coordinates import LONLAT

FILE_NAME = "soiling_answers.gpkg"
_TABLE = "soiling_answers"
_OWN_FIELDS = {
    "name": "Site",
    "assessed": "Assessed on",
    "own_wash_dates": "Washes that you gave",
    "currency": "Currency",
    "run_warnings": "Warnings about the inputs",
    "report": "Report, from this folder",
}
_IS_LATEST_HERE = '"fid" = maximum("fid", group_by:=geom_to_wkt($geometry, 4))'


class Answer(NamedTuple):
    spot: core.QgsPointXY
    values: dict[str, Any]  # by field, without those that are NULL
    report: Path | None


def answer_of(row: core.QgsFeature, folder: Path | None = None) -> Answer:
    cells = zip(row.fields().names(), row.attributes())
    values = {name: value for name, value in cells if name != "fid" and not is_empty(value)}
    report = values.pop("report", None)
    return Answer(row.geometry().asPoint(), values, folder / report if folder and report else None)


def read_answers(layer: core.QgsVectorLayer) -> list[Answer]:
    """The oldest first."""
    rows = sorted(layer.getFeatures(), key=lambda row: row.id())
    return [answer_of(row, folder_of(layer)) for row in rows if row.hasGeometry()]


def folder_of(layer: core.QgsVectorLayer) -> Path:
    return Path(layer.source().split("|")[0]).parent


def address_in(folder: Path) -> str:
    """The address of a folder's layer. It is made, empty, if there is none."""
    path = folder / FILE_NAME
    if not path.exists():
        _create(path)
    return f"{path}|layername={_TABLE}"


def open_answers(folder: Path) -> core.QgsVectorLayer:
    layer = core.QgsVectorLayer(address_in(folder), tr("Soiling answers"), "ogr")
    if not layer.isValid():
        message = tr("{} is not a file of the panel's answers. Choose another folder.")
        raise SoilingError(message.format(folder / FILE_NAME))
    return layer


def add_answer(layer: core.QgsVectorLayer, answer: Answer) -> Answer:
    """Write the row and a copy of its report at once, whether or not the layer is being edited."""
    folder, values = folder_of(layer), dict(answer.values)
    report = None
    if answer.report is not None and answer.report.is_file():
        report = _copy_report(answer.report, folder / "reports", values)
        values["report"] = report.relative_to(folder).as_posix()
    if not _add_row(layer, answer.spot, values):
        if report is not None:
            report.unlink()
        message = tr(
            "Cannot write to {}. Close the program that uses it, or choose another folder."
        )
        raise SoilingError(message.format(folder / FILE_NAME))
    layer.updateExtents()
    layer.triggerRepaint()
    return answer._replace(report=report)


def dress(layer: core.QgsVectorLayer) -> None:
    """Name new fields, and bring the style up to date unless its user has changed it."""
    aliases = {**FIELDS, **_OWN_FIELDS}
    for index, field in enumerate(layer.fields()):
        if not field.alias() and field.name() in aliases:
            layer.setFieldAlias(index, tr(aliases[field.name()]))
    if layer.labeling() is not None and not styles.has_own_style(layer):
        return
    names = layer.fields().names()
    styles.Loss(role=styles.CANDIDATE).apply(layer, dict(zip(names, names)))
    labels = layer.labeling().settings()
    labels.fieldName = f"if({_IS_LATEST_HERE}, {labels.fieldName}, NULL)"
    layer.setLabeling(core.QgsVectorLayerSimpleLabeling(labels))
    styles.mark_as_own(layer)
    layer.saveNamedStyle(str((folder_of(layer) / FILE_NAME).with_suffix(".qml")))


def _create(path: Path) -> None:
    fields = core.QgsFields()
    for name in _OWN_FIELDS:
        fields.append(new_field(name, "string"))
    fields.append(new_field("loss_pct", "floating"))  # which the style needs from the start
    options = core.QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = "GPKG", _TABLE
    with staged() as staging:
        writer = core.QgsVectorFileWriter.create(
            str(staging.path_for(path)),
            fields,
            core.QgsWkbTypes.Type.Point,
            LONLAT,
            core.QgsCoordinateTransformContext(),
            options,
        )
        fault = writer.errorMessage()
        del writer  # closes the file
        if fault:
            message = tr("Cannot write {} ({}). Choose another folder.")
            raise SoilingError(message.format(path, fault))


def _copy_report(source: Path, folder: Path, values: dict[str, Any]) -> Path:
    """Under the site's name and the day, which never replaces another report."""
    name = re.sub(r"[^\w.]+", " ", values.get("name", ""))[:60]
    stem = f"{values.get('assessed', '')[:10]} {name}".strip()
    endings = itertools.chain([""], (f" ({number})" for number in itertools.count(2)))
    paths = (folder / f"{stem}{ending}.html" for ending in endings)
    target = next(path for path in paths if not path.exists())
    try:
        with staged() as staging:
            shutil.copyfile(source, staging.path_for(target))
    except OSError as error:
        message = tr("Cannot write {} ({}). Choose another folder.")
        raise SoilingError(message.format(target, error.strerror)) from error
    return target


def _add_row(layer: core.QgsVectorLayer, spot: core.QgsPointXY, values: dict[str, Any]) -> bool:
    provider = layer.dataProvider()
    provider.reloadData()  # another QGIS window may have added to the file
    known = provider.fields()
    if new := [new_field(n, _kind(v)) for n, v in values.items() if known.lookupField(n) < 0]:
        provider.addAttributes(new)
    layer.updateFields()
    row = core.QgsFeature(provider.fields())
    row.setGeometry(core.QgsGeometry.fromPointXY(spot))
    for name, value in values.items():
        index = row.fields().lookupField(name)
        if index < 0:
            return False
        row.setAttribute(index, value)
    return provider.addFeatures([row])[0]


def _kind(value: Any) -> str:
    if isinstance(value, bool):
        return "boolean"
    return "floating" if isinstance(value, (int, float)) else "string"
