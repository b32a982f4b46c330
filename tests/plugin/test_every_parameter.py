"""Every parameter of every algorithm changes the result, and every output can be had.

The values to try are in ``variations``. This shows that each parameter reaches the maths. Whether
the maths is right is for the tests that compare it with a paper or a peer.
"""

import hashlib
import itertools
import re
from pathlib import Path

import pytest
from qgis import core
from qgis_support import Log, frame, run, start_qgis
from strided_maths import watch_for_strided_inputs
from variations import table_of

ALGORITHMS = sorted(a.name() for a in start_qgis().algorithms() if hasattr(a, "declare"))
CLOCK_TIME = re.compile(rb"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d)?")


class Runs:
    """Runs one algorithm, once for each set of parameters, and sums up what came out."""

    def __init__(self, algorithm, folder):
        self.algorithm, self.folder = algorithm, folder
        self.outputs_seen = set()
        self._numbers = itertools.count()
        self._known = {}

    def result(self, parameters, with_report=False):
        layers = [
            value.id() for value in parameters.values() if isinstance(value, core.QgsMapLayer)
        ]
        key = repr(parameters), *layers, with_report  # two layers may well have one repr
        if key not in self._known:
            self._known[key] = self.anew(parameters, with_report)
        return self._known[key]

    def anew(self, parameters, with_report=False):
        given = {name: value for name, value in parameters.items() if value is not None}
        results = run(self.algorithm.name(), Log(), **given, **self._destinations(with_report))
        self.outputs_seen |= {name for name, value in results.items() if value is not None}
        return {name: self._summary(name, value) for name, value in results.items()}

    def _destinations(self, with_report):
        folder = self.folder / f"run {next(self._numbers)}"
        places = {}
        for output in self.algorithm.destinationParameterDefinitions():
            ending = output.defaultFileExtension()
            if output.type() == "sink":
                places[output.name()] = "TEMPORARY_OUTPUT"
            elif ending not in ("html", "png", "pdf") or with_report:
                places[output.name()] = str(folder / f"{output.name()}.{ending}")
        return places

    def _summary(self, name, value):
        if isinstance(value, core.QgsVectorLayer):
            content = (value.crs().toWkt() + frame(value).to_csv(float_format="%.9g")).encode()
        elif value and name == "OUTPUT_DOCUMENT":  # it is dated, and its content is the report's
            return Path(value).read_bytes()[:4]
        elif value and self.algorithm.parameterDefinition(name) is not None:
            content = CLOCK_TIME.sub(b"", Path(value).read_bytes())
        else:
            return value
        return hashlib.sha256(content).hexdigest()


@pytest.mark.long
@pytest.mark.parametrize("name", ALGORITHMS)
def test_each_parameter_changes_the_result(provider, name, tmp_path, request, monkeypatch):
    algorithm = provider.algorithm(name)
    if algorithm.parameterDefinition("DOWNLOAD") or name == "downloadcontext":
        request.getfixturevalue("services")
    table, runs = table_of(name, tmp_path), Runs(algorithm, tmp_path)
    strided_inputs = watch_for_strided_inputs(monkeypatch)

    parameters = {
        item.name() for item in algorithm.parameterDefinitions() if not item.isDestination()
    }
    assert {row.parameter for row in table.rows} == parameters
    assert runs.anew(table.usual) == runs.result(table.usual), "the same run differs from itself"

    without_effect = []
    for row in table.rows:
        before = {**table.usual, **row.given}
        after = runs.result({**before, row.parameter: row.value}, row.in_report)
        if row.else_refused:
            with pytest.raises(core.QgsProcessingException, match=row.else_refused):
                runs.anew(before)
        elif after == runs.result(before, row.in_report):
            without_effect.append(row.parameter)
    assert without_effect == []

    if any(row.in_report for row in table.rows):
        repeated = runs.anew(table.usual, with_report=True)
        assert repeated == runs.result(table.usual, with_report=True), (
            "the report is not repeatable"
        )
    elif any(map(algorithm.parameterDefinition, ["OUTPUT_REPORT", "OUTPUT_MAP"])):
        runs.anew(table.usual, with_report=True)
    assert runs.outputs_seen == {output.name() for output in algorithm.outputDefinitions()}
    assert strided_inputs == set(), "these make equal runs differ: pass a contiguous copy"
