"""What must hold for every registered algorithm, present and future."""

from pathlib import Path

import pytest
from examples import example
from qgis import core
from qgis_support import Log, destinations, frame, run, run_in_background, start_qgis

ALGORITHMS = sorted(a.name() for a in start_qgis().algorithms() if hasattr(a, "declare"))
pytestmark = pytest.mark.parametrize("name", ALGORITHMS)


def test_runs_twice_as_a_background_task(provider, name, tmp_path):
    """pyproj 3.7 kills QGIS on the second such run, unless it stays off QGIS's threads."""
    algorithm = provider.algorithm(name)
    parameters = {**example(name, tmp_path), **destinations(algorithm, tmp_path)}
    for _ in range(2):
        run_in_background(algorithm, parameters)


def test_every_new_field_has_an_alias(provider, name, tmp_path):
    folder = tmp_path / "año 2020"
    outputs = destinations(provider.algorithm(name), folder)
    inputs = example(name, tmp_path)
    results = run(name, **inputs, **outputs)
    assert all(Path(results[key]).stat().st_size for key in outputs if results[key])
    assert not list(folder.glob(".*"))
    for sink in provider.algorithm(name).declare():
        if hasattr(sink, "append_to") and results[sink.name]:
            source = inputs.get(sink.append_to or "SITES")
            copied = frame(source).columns if source else []
            new = set(frame(results[sink.name]).columns) - {"fid", "geometry", *copied}
            own_names = {"ratio_pct"} if name == "importseries" else set()
            assert {field for field in new if not sink.alias(field)} == own_names


def test_cancelling_keeps_existing_files(provider, name, tmp_path):
    folder = tmp_path / "out"
    folder.mkdir()
    outputs = destinations(provider.algorithm(name), folder)
    for path in outputs.values():
        Path(path).write_text("old")
    inputs, log = example(name, tmp_path), Log()
    log.cancel()
    with pytest.raises(core.QgsProcessingException):
        run(name, log, **inputs, **outputs)
    assert {str(p): p.read_text() for p in folder.iterdir()} == dict.fromkeys(
        outputs.values(), "old"
    )


def test_is_documented(provider, name):
    algorithm = provider.algorithm(name)
    assert len(algorithm.shortHelpString()) > 80 and len(algorithm.tags()) > 3
    assert not algorithm.icon().isNull()
    assert all(parameter.help() for parameter in algorithm.parameterDefinitions())
