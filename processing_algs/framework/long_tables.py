"""Long tables in: a whole file goes to the library by its path, not feature by feature."""

from __future__ import annotations

from pathlib import Path

from qgis import core
from qgis.PyQt.QtCore import QUrl, QUrlQuery

from ...soiling_qgis.core.feedback import LOGGED
from ...soiling_qgis.core.files import TableFile
from .addresses import opened_table
from .layers import is_utf16_table, is_whole, read_layer
from .run import Deferred, Run

_TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".epw")


def read_series(run: Run, name: str) -> TableFile | Deferred:
    """A table parameter, as its file if the library can read that itself."""
    given, layer = run.parameters[name], run.value("VectorLayer", name)
    if layer is None:
        file = _text_file(given)
    else:
        file = _file_of(layer) if is_whole(layer, given) else None
    if file is None:
        return read_layer(run, name)
    return file


def read_measurements(run: Run, name: str) -> Deferred:
    """A table whose features an output copies. A file that QGIS cannot open is converted first."""
    file = _text_file(run.parameters[name])
    if file is not None and (
        run.value("VectorLayer", name) is None or is_utf16_table(Path(file.path))
    ):
        run.parameters = {**run.parameters, name: _as_plain_csv(Path(file.path))}
    return read_layer(run, name)


def _as_plain_csv(path: Path) -> str:
    """A temporary copy in UTF-8, under one row of names."""
    from ...soiling_qgis.readers.sheets import documents, sheets

    with sheets(next(documents(path)), None, LOGGED, settable=False)[0].open() as text:
        lines = text.readlines()
    if lines and "TOA5" in lines[0][:10]:
        lines = lines[1:2] + lines[4:]
    copy = core.QgsProcessingUtils.generateTempFilename("measurements.csv")
    Path(copy).write_bytes("".join(lines).encode())
    return copy


def without_text_files(algorithm: core.QgsProcessingAlgorithm, parameters: dict) -> dict:
    """The parameters for QGIS to check, less the text files among the tables.

    QGIS would refuse a logger's .dat file, and a CSV file in UTF-16, which the library reads.
    """
    checked = dict(parameters)
    for definition in algorithm.parameterDefinitions():
        if definition.type() == "source" and _text_file(parameters.get(definition.name())):
            checked[definition.name()] = core.QgsProperty.fromExpression("NULL")  # let pass
    return checked


def _text_file(given: object) -> TableFile | None:
    """A delimited text file that was given by its path."""
    if isinstance(given, core.QgsProcessingFeatureSourceDefinition):
        given = given.source.staticValue()
    if isinstance(given, str) and given.lower().endswith(_TEXT_ENDINGS) and Path(given).is_file():
        return TableFile(given)
    return None


def _starts_as_toa5(path: Path) -> bool:
    with path.open("rb") as file:
        return b"TOA5" in file.read(10)


def _has_plain_options(layer: core.QgsVectorLayer) -> bool:
    """Whether a delimited text layer has no setting that the library would not find for itself."""
    option = QUrlQuery(QUrl(layer.source())).queryItemValue
    usual = {
        "type": ("csv",),
        "useHeader": ("Yes",),
        "encoding": ("UTF-8", "System"),
        "delimiter": (",", ";", "|", "%7C", "\\t", "%5Ct"),
        "decimalPoint": (),
        "skipLines": ("0",),
    }
    return all(option(name) in ("", *values) for name, values in usual.items())


def _file_of(layer: core.QgsVectorLayer) -> TableFile | None:
    provider = layer.providerType()
    parts = core.QgsProviderRegistry.instance().decodeUri(provider, layer.source())
    path = Path(parts.get("path") or "")
    if provider not in ("ogr", "delimitedtext") or not path.is_file():
        return None
    if provider == "ogr" and path.suffix.lower() in _TEXT_ENDINGS and not layer.isSpatial():
        return TableFile(str(path))
    if _starts_as_toa5(path):
        return TableFile(str(path))
    if layer.isSpatial():
        return None
    if provider == "delimitedtext":
        return TableFile(str(path)) if _has_plain_options(layer) else None
    if path.suffix.lower() == ".gpkg":
        return TableFile(str(path), opened_table(layer))
    return None
