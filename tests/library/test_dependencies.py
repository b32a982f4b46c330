"""Packages are judged by what they can do, and each system gets a remedy that suits it."""

import importlib
import sys
from pathlib import Path
from types import ModuleType

import pytest

from soiling_qgis import SoilingError
from soiling_qgis.core import install_steps
from soiling_qgis.core.dependencies import PACKAGES, require
from soiling_qgis.core.install_steps import STEPS, installing, this_system


def remedy(name, system=None):
    return installing(PACKAGES[name].requirement, system)


@pytest.mark.parametrize("name", PACKAGES)
def test_a_package_that_works_is_taken_whatever_version_it_states(monkeypatch, name):
    module = importlib.import_module(name)
    monkeypatch.setattr(module, "__version__", "0+unknown")
    assert require(name) is module


@pytest.mark.parametrize("name", PACKAGES)
def test_a_package_that_cannot_do_the_job_is_refused_whatever_it_states(monkeypatch, name):
    hollow = ModuleType(name)
    hollow.__version__ = "99.0"
    with monkeypatch.context() as patch, pytest.raises(SoilingError, match=r"\(99.0\) is too old"):
        patch.setitem(sys.modules, name, hollow)
        require(name)


@pytest.mark.parametrize(
    "source, words",
    [
        ("raise ModuleNotFoundError(name='pvlib')", 'is not installed.*"pvlib>=0.11"'),
        ("raise ValueError('dtype size changed')", r"does not load \(dtype size changed\)"),
        ("raise ValueError('Not a datatype')", "second HDF5.*uninstall.*python3-h5py"),
        ("raise ModuleNotFoundError(name='scipy')", "does not load.*scipy[^ ]*$"),
    ],
)
def test_a_package_that_does_not_load(monkeypatch, tmp_path, source, words):
    (tmp_path / "pvlib.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "pvlib", raising=False)
    with pytest.raises(SoilingError, match=words):
        require("pvlib")


@pytest.fixture
def pins(monkeypatch):
    for name, version in ("numpy", "1.24.2"), ("scipy", "0+unknown"), ("pandas", "1.5.3+dfsg"):
        monkeypatch.setattr(importlib.import_module(name), "__version__", version)
    return "numpy==1.24.2 pandas==1.5.3"


@pytest.mark.parametrize("system", STEPS)
def test_every_package_has_a_step_on_every_system(system):
    for name in PACKAGES:
        step = str(remedy(name, system))
        assert PACKAGES[name].requirement.name in step or "current QGIS" in step
        assert "{" not in step and ("--no-binary" not in step or system == "Debian 12")


def test_windows_takes_what_osgeo4w_has_from_there(pins):
    for name in "shapely", "geopandas", "openpyxl":
        text, command = remedy(name, "Windows")
        assert "OSGeo4W Setup" in text and f"python3-{name}" in text and not command
    text, command = remedy("pvlib", "Windows")
    assert "OSGeo4W Shell" in text and command == f'python -m pip install "pvlib>=0.11" {pins}'


def test_debian_12_builds_shapely_as_the_manual_says():
    manual = (Path(__file__).parents[2] / "docs" / "installation.md").read_text("utf-8")
    manual = " ".join(manual.replace("\\\n", "").split())
    from_apt, from_pip = remedy("shapely", "Debian 12").command.split(" && ")
    assert "--no-deps --no-binary shapely" in from_pip
    assert from_apt in manual and from_pip in manual
    assert remedy("geopandas", "Debian 12") == remedy("shapely", "Debian 12")


def test_debian_takes_the_stack_from_apt_and_pins_it_for_the_rest(pins):
    assert remedy("shapely", "Debian").command == "sudo apt install python3-shapely"
    from_apt, from_pip, tidying = remedy("rdtools", "Debian").command.split(" && ")
    assert from_pip.endswith(f'"rdtools>=3.0" {pins}')
    assert from_apt.endswith("python3-h5py") and tidying.endswith("--yes h5py")


def test_flatpak_takes_wheels_and_never_pins_what_is_wanted(pins):
    pip = "flatpak run --devel --command=pip3 org.qgis.qgis install --user"
    assert remedy("shapely", "Flatpak").command == f'{pip} "shapely>=2.0" {pins}'
    assert remedy("pandas", "Flatpak").command == f'{pip} "pandas>=1.5" numpy==1.24.2'


@pytest.fixture
def in_qgis(monkeypatch, tmp_path):
    """What ``this_system`` looks at, on a machine that the test describes."""
    monkeypatch.setitem(sys.modules, "qgis.core", sys.modules.get("qgis.core"))
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setattr(install_steps, "_DEBIAN_VERSION", tmp_path / "debian_version")
    return monkeypatch


@pytest.mark.parametrize("program", ["QGIS", "qgis_process.app/Contents/MacOS/qgis_process"])
def test_an_old_mac_build_is_replaced_and_a_current_one_names_its_python(
    in_qgis, tmp_path, program
):
    programs = tmp_path / "QGIS LTR.app" / "Contents" / "MacOS"
    (programs / "bin").mkdir(parents=True)
    (programs / "bin" / "python3").touch()
    in_qgis.setattr(sys, "platform", "darwin")
    in_qgis.setattr(sys, "executable", str(programs / program))
    for name in "numpy", "shapely", "pvlib":
        assert "current QGIS" in remedy(name).text and not remedy(name).command
    (programs / "python").touch()
    assert remedy("pvlib").command.startswith(f'"{programs / "python"}" -m pip install')


@pytest.mark.parametrize(
    "debian_version, system",
    [("12.11", "Debian 12"), ("13.1", "Debian"), ("bookworm/sid", "Debian"), (None, "other")],
)
def test_the_kind_of_linux(in_qgis, tmp_path, debian_version, system):
    if debian_version:
        (tmp_path / "debian_version").write_text(debian_version)
    assert this_system() == system
    (tmp_path / "conda-meta").mkdir()
    assert this_system() == "conda"
