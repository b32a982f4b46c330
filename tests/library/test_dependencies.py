"""Packages are judged by what they can do, and each system gets a remedy that suits it."""

import importlib
import sys
from dataclasses import replace
from pathlib import Path
from types import ModuleType

import pytest

from soiling_qgis import SoilingError
from soiling_qgis.core import install_remedies
from soiling_qgis.core.dependencies import PACKAGES, require
from soiling_qgis.core.install_remedies import System, installing

VERSIONS = {"numpy": "1.24.2", "pandas": "1.5.3", "pyproj": "3.4.1"}
PINS = "numpy==1.24.2 pandas==1.5.3 pyproj==3.4.1"
MANAGED = "--user", "--break-system-packages"
DEBIAN_12 = System("Debian 12", "/usr/bin/python3", MANAGED, VERSIONS)
DEBIAN_13 = replace(DEBIAN_12, kind="Debian")


def remedy(name, system, **state):
    return installing(PACKAGES[name].requirement, system, **state)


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
        ("raise ValueError('Not a datatype')", "second HDF5.*uninstall .*h5py$"),
        ("raise ModuleNotFoundError(name='scipy')", "does not load.*scipy[^ ]*$"),
    ],
)
def test_a_package_that_does_not_load(monkeypatch, tmp_path, source, words):
    (tmp_path / "pvlib.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "pvlib", raising=False)
    with pytest.raises(SoilingError, match=words):
        require("pvlib")


def test_windows_takes_what_osgeo4w_has_from_there():
    windows = System("Windows", versions=VERSIONS)
    for name in "shapely", "geopandas", "openpyxl":
        text, commands = remedy(name, windows)
        assert "OSGeo4W Setup" in text and f"python3-{name}" in text and not commands
    text, commands = remedy("pvlib", windows)
    assert "python3-h5py" in text and "OSGeo4W Shell" in text
    assert commands == (f'python -m pip install "pvlib>=0.11" {PINS}',)


def test_debian_12_builds_shapely_as_the_manual_says():
    manual = (Path(__file__).parents[2] / "docs" / "installation.md").read_text("utf-8")
    manual = " ".join(manual.replace("\\\n", "").split())
    from_apt, from_pip = remedy("shapely", DEBIAN_12).commands
    assert "python3-shapely" not in from_apt and "python3-geopandas" not in from_apt
    assert "--no-deps --no-binary shapely" in from_pip
    assert from_apt in manual and from_pip in manual
    assert remedy("geopandas", DEBIAN_12) == remedy("shapely", DEBIAN_12)


def test_debian_13_takes_the_core_from_apt_and_pins_it_for_the_rest():
    assert remedy("shapely", DEBIAN_13).commands == ("sudo apt install python3-shapely",)
    assert remedy("rdtools", DEBIAN_13).commands == (
        "sudo apt install python3-pip python3-h5py",
        f'/usr/bin/python3 -m pip install --user --break-system-packages "rdtools>=3.0" {PINS}',
        "/usr/bin/python3 -m pip uninstall --break-system-packages --yes h5py",
    )


def test_conda_and_flatpak():
    assert remedy("skgstat", System("conda")).commands == (
        'conda install --channel conda-forge "scikit-gstat>=1.0"',
    )
    assert remedy("pvlib", System("Flatpak", pip_options=("--user",))).commands == (
        'flatpak run --devel --command=pip3 org.qgis.qgis install --user "pvlib>=0.11"',
    )


def test_pips_numpy_is_removed_if_it_breaks_a_package_of_qgis():
    system = replace(DEBIAN_13, added_by_pip={"numpy", "pvlib"}, hidden_by_pip={"numpy"})
    assert remedy("pandas", system, is_broken=True).commands[0].endswith("--yes numpy")
    assert remedy("pvlib", system, is_broken=True).commands[0].endswith("--yes numpy pvlib")
    assert remedy("pandas", system).commands == ("sudo apt install python3-pandas",)


@pytest.fixture
def in_qgis(monkeypatch, tmp_path):
    """What ``System.here`` looks at, on a machine that the test describes."""
    monkeypatch.setitem(sys.modules, "qgis.core", sys.modules.get("qgis.core"))
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setattr(install_remedies.sysconfig, "get_path", lambda _: str(tmp_path))
    return monkeypatch


@pytest.mark.parametrize("python", ["python", "bin/python3"])
@pytest.mark.parametrize("program", ["QGIS", "qgis_process.app/Contents/MacOS/qgis_process"])
def test_macos_names_the_python_of_the_running_app(in_qgis, tmp_path, python, program):
    programs = tmp_path / "QGIS LTR.app" / "Contents" / "MacOS"
    (programs / "bin").mkdir(parents=True)
    (programs / python).touch()
    in_qgis.setattr(sys, "platform", "darwin")
    in_qgis.setattr(sys, "executable", str(programs / program))
    (command,) = remedy("pvlib", System.here()).commands
    assert command.startswith(f"'{programs / python}' -m pip install")


@pytest.mark.parametrize(
    "release, kind",
    [
        ({"ID": "debian", "VERSION_CODENAME": "bookworm"}, "Debian 12"),
        ({"ID": "debian", "VERSION_CODENAME": "trixie"}, "Debian"),
        ({"ID": "linuxmint", "ID_LIKE": "ubuntu debian"}, "Debian"),
        ({"ID": "fedora"}, "other"),
    ],
)
def test_the_kind_of_linux(in_qgis, tmp_path, release, kind):
    in_qgis.setattr(install_remedies, "_os_release", lambda: release)
    assert System.here().kind == kind
    assert "--break-system-packages" not in System.here().pip_options
    (tmp_path / "EXTERNALLY-MANAGED").touch()
    assert "--break-system-packages" in System.here().pip_options
    (tmp_path / "conda-meta").mkdir()
    assert System.here().kind == "conda"


def test_versions_are_those_that_pip_sees(in_qgis, tmp_path):
    def install(folder, name, version):
        record = tmp_path / folder / f"{name}-{version}.dist-info"
        record.mkdir(parents=True)
        (record / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n")

    install("user", "numpy", "2.3.0")
    install("system", "numpy", "1.24.2")
    install("system", "matplotlib", "3.10.1+dfsg1")
    install("system", "shapely", "0+unknown")
    System.here()  # imports what it needs while the real path is in place
    in_qgis.setattr(install_remedies.site, "getusersitepackages", lambda: str(tmp_path / "user"))
    with in_qgis.context() as patch:
        patch.setattr(sys, "path", [str(tmp_path / "user"), str(tmp_path / "system")])
        system = System.here()
    assert system.versions == {"numpy": "2.3.0", "matplotlib": "3.10.1"}
    assert system.hidden_by_pip == {"numpy"}
