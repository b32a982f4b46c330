"""The one step that installs a missing package, on each kind of system.

A package of the stack comes from where QGIS came from, since pip's wheel may bring a second GEOS,
GDAL or PROJ. The others come from pip, which is told to keep the numpy, scipy and pandas in use.
"""

from __future__ import annotations

import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple


class Requirement(NamedTuple):
    """A package, by its name on PyPI."""

    name: str
    least_version: str

    def __str__(self) -> str:
        return f'"{self.name}>={self.least_version}"'


class InstallStep(NamedTuple):
    """What to do, and the command for it. That comes last, so that it can be copied whole."""

    text: str
    command: str = ""

    def __str__(self) -> str:
        return f"{self.text} {self.command}".strip()


NO_REMEDY = InstallStep("")

_DEBIAN_VERSION = Path("/etc/debian_version")
_NOT_OF_THE_STACK = ("scikit-gstat", "pvlib", "rdtools")
_RUN = "Run this in a terminal, and then restart QGIS:"
_RUN_IN_CONDA = "Run this in QGIS's conda environment, and then restart QGIS:"
_PIP = "-m pip install {wanted} {kept}"
_USERS_PIP = "/usr/bin/python3 -m pip install --user --break-system-packages"

_UPGRADE = InstallStep("Install it with:", "python -m pip install --upgrade {wanted}")
_OSGEO4W = InstallStep(
    "Close QGIS, and select python3-{name} in OSGeo4W Setup, under Advanced Install."
)
_CURRENT_QGIS = InstallStep(
    "Install the current QGIS from qgis.org. Older builds cannot be mended."
)
_MACS_PIP = InstallStep(_RUN, '"{macs_python}" ' + _PIP)
_FLATPAKS_PIP = InstallStep(
    _RUN, "flatpak run --devel --command=pip3 org.qgis.qgis install --user {wanted} {kept}"
)
# pvlib and RdTools need h5py, whose wheel has a second HDF5. pip adds it even beside apt's.
_DEBIANS_PIP = InstallStep(
    _RUN,
    f"sudo apt install python3-pip python3-h5py && {_USERS_PIP} {{wanted}} {{kept}} && "
    "/usr/bin/python3 -m pip uninstall --break-system-packages --yes h5py",
)
_CONDAS_PIP = InstallStep(
    _RUN_IN_CONDA, f"conda install --channel conda-forge h5py && python {_PIP}"
)
_OSGEO4WS_PIP = InstallStep(
    "Select python3-h5py in OSGeo4W Setup. Then run this in the OSGeo4W Shell, and restart QGIS:",
    f"python {_PIP}",
)
_APT = InstallStep(_RUN, "sudo apt install python3-{name}")
_OWN_PACKAGE = InstallStep("Install your system's python3-{name}, and then restart QGIS.")
_CONDA = InstallStep(_RUN_IN_CONDA, "conda install --channel conda-forge {wanted}")

# For each system: the step for a package of the stack, and the step for any other.
STEPS = {
    "no QGIS": (_UPGRADE, _UPGRADE),
    "conda": (_CONDA, _CONDAS_PIP),
    "Windows": (_OSGEO4W, _OSGEO4WS_PIP),
    "macOS": (_MACS_PIP, _MACS_PIP),
    "older macOS build": (_CURRENT_QGIS, _CURRENT_QGIS),  # with numpy 1.20 and shapely 1.7
    "Flatpak": (_FLATPAKS_PIP, _FLATPAKS_PIP),
    "Debian 12": (_APT, _DEBIANS_PIP),
    "Debian": (_APT, _DEBIANS_PIP),
    "other": (_OWN_PACKAGE, InstallStep(_RUN, f"python3 {_PIP}")),
}
# Its apt has shapely 1.8 and geopandas 0.12. geopandas 1 would bring a second GDAL.
_SHAPELY_ON_DEBIAN_12 = InstallStep(
    _RUN,
    "sudo apt install python3-pip python3-dev python3-scipy python3-pandas python3-matplotlib "
    f"python3-pyproj python3-fiona python3-packaging libgeos-dev gcc && {_USERS_PIP} "
    '--no-deps --no-binary shapely "shapely>=2,<2.2" "geopandas>=0.13,<1"',
)


def installing(wanted: Requirement, system: str | None = None) -> InstallStep:
    """How to get a package on one of the systems of ``STEPS``; by default, on this one."""
    system = system or this_system()
    if system == "Debian 12" and wanted.name in ("shapely", "geopandas"):
        return _SHAPELY_ON_DEBIAN_12
    of_the_stack, other = STEPS[system]
    step = other if wanted.name in _NOT_OF_THE_STACK else of_the_stack
    values = {
        "name": wanted.name,
        "wanted": wanted,
        "kept": " ".join(_pins(but=wanted.name)),
        "macs_python": _macs_python(),
    }
    return InstallStep(*(part.format(**values).strip() for part in step))


def this_system() -> str:
    """Which of ``STEPS`` is running."""
    if "qgis.core" not in sys.modules:
        return "no QGIS"
    if Path(sys.prefix, "conda-meta").is_dir():
        return "conda"
    if sys.platform == "win32":
        return "Windows"
    if sys.platform == "darwin" and (python := _macs_python()):
        return "macOS" if python.exists() else "older macOS build"
    if Path("/.flatpak-info").exists():
        return "Flatpak"
    with suppress(OSError):  # Ubuntu has the file too, with words in place of a number
        return "Debian 12" if _DEBIAN_VERSION.read_text().startswith("12.") else "Debian"
    return "other"


def _macs_python() -> Path | None:
    """Where a current QGIS.app keeps its Python. ``sys.executable`` is QGIS itself."""
    apps = [folder for folder in Path(sys.executable).parents if folder.suffix == ".app"]
    return apps[-1] / "Contents/MacOS/python" if apps else None  # qgis_process.app is inside it


def _pins(but: str) -> list[str]:
    """pip then takes the newest release that suits QGIS's own packages, and cannot replace them."""
    loaded = {name: sys.modules.get(name) for name in ("numpy", "scipy", "pandas") if name != but}
    versions = {name: getattr(module, "__version__", "") for name, module in loaded.items()}
    # Without what a distribution appends, as in 2.2.3+dfsg. 0+unknown cannot be pinned.
    return [f"{name}=={text.partition('+')[0]}" for name, text in versions.items() if "." in text]
