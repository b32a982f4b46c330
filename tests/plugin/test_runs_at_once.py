"""Runs that write into one GeoPackage at the same time each keep their layer."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest
from qgis_support import Log, frame, qgis_process, run
from test_no_lost_data import as_table


class Overtaken(Log):
    """Lets another run finish, once this one has begun and has seen that there is no file."""

    def __init__(self, other_run):
        super().__init__()
        self._waiting = [other_run]

    def pushInfo(self, text):
        while self._waiting:
            self._waiting.pop()()


def no_links(*_):
    raise PermissionError("This disk has no links.")


@pytest.mark.parametrize("situation", ["no file", "an empty file", "a disk without links"])
def test_a_run_that_is_overtaken_adds_its_layer(tmp_path, monkeypatch, situation):
    path = tmp_path / "new.gpkg"
    if situation == "an empty file":
        path.touch()
    if situation == "a disk without links":
        monkeypatch.setattr(os, "link", no_links)
    log = Overtaken(lambda: run("nrelsites", STATE="CA", OUTPUT=as_table(path, "quick")))
    run("nrelsites", log, STATE="AZ", OUTPUT=as_table(path, "slow"))
    assert [len(frame(f"{path}|layername={name}")) for name in ("quick", "slow")] == [137, 74]
    assert not list(tmp_path.glob(".soiling-*"))


def test_separate_programs_make_one_geopackage_together(tmp_path):
    path, names = tmp_path / "new.gpkg", ["a", "b", "c"]
    assert qgis_process("--version").returncode == 0  # so that the profile is ready

    def write(name):
        return qgis_process(
            "run", "soiling:nrelsites", "--", "STATE=AZ", f"OUTPUT={as_table(path, name)}"
        )

    with ThreadPoolExecutor(len(names)) as pool:
        for done in pool.map(write, names):
            assert done.returncode == 0, done.stderr
    assert [len(frame(f"{path}|layername={name}")) for name in names] == [74] * 3
