"""Running algorithms in the real QGIS, and getting data in and out."""

import functools
import subprocess
import time
from pathlib import Path

import pandas as pd
import shapely
from qgis import core
from qgis.PyQt.QtCore import QDate, QDateTime, QVariant
from remedies import foreign_remedies

ROOT = Path(__file__).resolve().parents[1]
_alive = []


@functools.cache
def start_qgis():
    application = core.QgsApplication([], True)
    application.initQgis()
    from processing.core.Processing import Processing
    from qgis import utils

    Processing.initialize()
    utils.plugin_paths = [core.QgsApplication.systemEnvVars()["QGIS_PLUGINPATH"]]
    utils.sys.path += utils.plugin_paths
    utils.updateAvailablePlugins()
    assert utils.loadPlugin("soiling_toolbox") and utils.startProcessingPlugin("soiling_toolbox")
    _alive.append(application)
    from soiling_toolbox.processing_algs.framework.parameters import Parameter

    Parameter.is_set = lambda *_: True  # so that a run fails if even a default goes unread
    return application.processingRegistry().providerById("soiling")


class Log(core.QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.infos, self.warnings = [], []

    def pushInfo(self, text):
        self.infos.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)

    def reportError(self, text, fatalError=False):
        # QGIS wraps an uncaught Python error in the exception that it uses for a clear refusal.
        self.traceback = text if "Traceback" in text else None


def run(algorithm, log=None, **parameters):
    """Run ``soiling:<algorithm>``. ``OUTPUT`` is temporary unless given.

    No error may be a traceback, and no error or warning may name a parameter that it lacks.
    """
    import processing

    name = algorithm if ":" in algorithm else f"soiling:{algorithm}"
    log = log or Log()
    earlier = len(log.warnings)
    try:
        results = processing.run(name, {"OUTPUT": "TEMPORARY_OUTPUT", **parameters}, feedback=log)
    except core.QgsProcessingException as error:
        assert "Traceback" not in str(error), str(error)
        assert not getattr(log, "traceback", None), log.traceback
        _check_remedies(name, [*log.warnings[earlier:], str(error)])
        raise
    _check_remedies(name, log.warnings[earlier:])
    return results


def _check_remedies(name, messages):
    algorithm = core.QgsApplication.processingRegistry().algorithmById(name)
    for message in messages if algorithm and name.startswith("soiling:") else ():
        foreign = foreign_remedies(algorithm, message)
        assert not foreign, f"{name} has no {', '.join(foreign)}, but says: {message}"


def destinations(algorithm, folder):
    """A file in ``folder`` for each output. A model's outputs have a colon in their names."""
    return {
        d.name(): str(folder / f"{d.name().replace(':', ' ')}.{d.defaultFileExtension()}")
        for d in algorithm.destinationParameterDefinitions()
    }


def run_in_background(algorithm, parameters):
    """Run as a task on one of QGIS's threads, as Desktop does. It must succeed."""
    context, log, outcome = core.QgsProcessingContext(), core.QgsProcessingFeedback(), []
    task = core.QgsProcessingAlgRunnerTask(algorithm, parameters, context, log)
    task.executed.connect(lambda succeeded, _: outcome.append(succeeded))
    core.QgsApplication.taskManager().addTask(task)
    while not outcome:
        core.QgsApplication.processEvents()
        time.sleep(0.005)
    assert outcome[0], log.textLog()


def qgis_process(*arguments, **options):
    """Run the real command-line tool."""
    command = [ROOT / "scripts" / "qgis-process", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, **options)


def layer(shapes=None, crs="EPSG:4326", kind=None, **columns):
    """A memory layer. ``shapes`` are (x, y) pairs, WKT or None; leave them out for a table."""
    wkts = [
        s if s is None or isinstance(s, str) else f"POINT ({float(s[0])!r} {float(s[1])!r})"
        for s in ([] if shapes is None else shapes)
    ]
    first = next((wkt.split("(")[0].replace(" ", "") for wkt in wkts if wkt), "Point")
    columns = {name: pd.Series(v, dtype=object).map(_python) for name, v in columns.items()}
    fields = "".join(f"&field={name}:{_type(values)}" for name, values in columns.items())
    result = core.QgsVectorLayer(
        f"{kind or ('None' if shapes is None else first)}?index=no{fields}", "layer", "memory"
    )
    result.setCrs(core.QgsCoordinateReferenceSystem(crs or ""))
    features = []
    for row in range(max(map(len, [wkts, *columns.values()]))):
        feature = core.QgsFeature(result.fields())
        feature.setAttributes([_qt(values.iloc[row]) for values in columns.values()])
        if wkts and wkts[row]:
            feature.setGeometry(core.QgsGeometry.fromWkt(wkts[row]))
        features.append(feature)
    assert result.dataProvider().addFeatures(features)[0]
    result.updateExtents()
    return result


def opened(source):
    """A layer, from a layer or a path."""
    if isinstance(source, core.QgsVectorLayer):
        return source
    result = core.QgsVectorLayer(str(source), "result", "ogr")
    assert result.isValid(), source
    return result


def frame(source):
    """A layer or file as a DataFrame, with shapely shapes in "geometry" if it has any."""
    source = opened(source)
    features = list(source.getFeatures())
    rows = [[_from_qt(value) for value in feature.attributes()] for feature in features]
    table = pd.DataFrame(rows, columns=source.fields().names())
    if source.isSpatial():
        shapes = [bytes(f.geometry().asWkb()) if f.hasGeometry() else None for f in features]
        table["geometry"] = shapely.from_wkb(shapes)
    return table


def _python(value):
    return value.item() if hasattr(value, "item") else value


def _type(values):
    kinds = {"integer": "long", "boolean": "boolean", "date": "date", "string": "string"}
    inferred = pd.api.types.infer_dtype(values, skipna=True)
    return "datetime" if inferred.startswith("datetime") else kinds.get(inferred, "double")


def _qt(value):
    if pd.isna(value):
        return None
    if isinstance(value, pd.Timestamp):
        return QDateTime(value.to_pydatetime())
    return QDate(value) if hasattr(value, "isoformat") else _python(value)


def _from_qt(value):
    if isinstance(value, QDateTime):
        return value.toPyDateTime()
    if isinstance(value, QDate):
        return value.toPyDate()
    return None if isinstance(value, QVariant) else value
