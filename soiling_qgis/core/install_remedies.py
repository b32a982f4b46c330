"""How to install a package into the Python that is running, on each kind of system.

Two rules shape the commands. A package that links to GEOS, GDAL, PROJ or HDF5 comes from where
QGIS came from, since pip's wheel would bring a second copy of that library. And pip is told to
keep the versions of the packages that QGIS was built with.
"""

from __future__ import annotations

import platform
import re
import shlex
import site
import sys
import sysconfig
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

Kind = Literal["no QGIS", "conda", "Windows", "macOS", "Flatpak", "Debian 12", "Debian", "other"]

_OF_QGIS = ("numpy", "scipy", "pandas", "shapely", "pyproj", "geopandas", "matplotlib")
# OSGeo4W and Debian both call these python3-NAME.
_PACKAGED = (*_OF_QGIS, "charset-normalizer", "openpyxl", "rasterio")
_NEEDING_H5PY = ("pvlib", "rdtools")
_NOT_ON_CONDA_FORGE = ("rdtools",)
_IN_A_TERMINAL = "Run this in a terminal, and then restart QGIS:"
_IN_OSGEO4W_SHELL = "run this in the OSGeo4W Shell, and restart QGIS:"


class Requirement(NamedTuple):
    """A package, by its name on PyPI."""

    name: str
    least_version: str

    def __str__(self) -> str:
        return f'"{self.name}>={self.least_version}"'


class Remedy(NamedTuple):
    """What to do, and the commands for it. These come last, so that they can be copied whole."""

    text: str
    commands: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.text} {' && '.join(self.commands)}".strip()


NO_REMEDY = Remedy("")


@dataclass(frozen=True)
class System:
    """What a remedy depends on."""

    kind: Kind
    python: str = "python"  # the command that starts this Python
    pip_options: tuple[str, ...] = ()  # that ``pip install`` needs here
    versions: Mapping[str, str] = field(default_factory=dict)  # of the packages that QGIS uses
    added_by_pip: Collection[str] = ()  # the packages in the user's own folder
    hidden_by_pip: Collection[str] = ()  # those of them that hide one of QGIS's own

    @classmethod
    def here(cls) -> System:
        """The system that is running."""
        kind = _kind()
        options = ["--user"] if site.ENABLE_USER_SITE and kind != "conda" else []
        if Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED").exists():
            options.append("--break-system-packages")  # or Debian's pip refuses even --user
        return cls(kind, _python(kind), tuple(options), *_installed())

    def pip(self, *arguments: str) -> str:
        """A command for this Python's pip."""
        if self.kind == "Flatpak":
            return " ".join(["flatpak run --devel --command=pip3 org.qgis.qgis", *arguments])
        return " ".join([self.python, "-m pip", *arguments])

    def pip_install(self, *arguments: str) -> str:
        return self.pip("install", *self.pip_options, *arguments)

    def pip_uninstall(self, *names: str) -> str:
        options = [option for option in self.pip_options if option != "--user"]
        return self.pip("uninstall", *options, "--yes", *names)


def installing(wanted: Requirement, system: System, is_broken: bool = False) -> Remedy:
    """How to get a package. ``is_broken`` if a copy is there that does not load or is too old."""
    if system.kind == "no QGIS":
        return Remedy("Install it with:", (system.pip("install --upgrade", str(wanted)),))
    if system.kind == "conda":
        remedy = _with_conda(wanted, system)
    elif system.kind == "Windows":
        remedy = _with_osgeo4w(wanted, system)
    elif system.kind in ("Debian", "Debian 12"):
        remedy = _with_apt(wanted, system)
    else:
        remedy = _with_pip(wanted, system)
    # As a rule, what broke it is a copy from pip: of the package itself, or of numpy and its kin.
    suspects = sorted({*system.hidden_by_pip, *({wanted.name} & {*system.added_by_pip})})
    if not (is_broken and suspects):
        return remedy
    text = remedy.text if remedy.commands else f"{remedy.text} First {_IN_OSGEO4W_SHELL}"
    return Remedy(text, (system.pip_uninstall(*suspects), *remedy.commands))


def mending_hdf5(system: System) -> Remedy:
    """How to replace pip's h5py, whose HDF5 library clashes with that of QGIS."""
    cause = "Its h5py brings a second HDF5 library into QGIS."
    uninstall = system.pip_uninstall("h5py")
    if system.kind in ("Debian", "Debian 12"):
        return Remedy(f"{cause} {_IN_A_TERMINAL}", (_apt("python3-h5py"), uninstall))
    return Remedy(
        f"{cause} Install h5py from where your QGIS came from, after removing pip's copy:",
        (uninstall,),
    )


def mending_geos(wanted: Requirement, system: System) -> Remedy:
    """How to replace pip's wheel of shapely, whose GEOS library clashes with that of QGIS."""
    remedy = installing(wanted, system)
    return remedy._replace(commands=(system.pip_uninstall(wanted.name), *remedy.commands))


def _with_conda(wanted: Requirement, system: System) -> Remedy:
    text = "Run this in QGIS's conda environment, and then restart QGIS:"
    conda = "conda install --channel conda-forge"
    if wanted.name in _NOT_ON_CONDA_FORGE:
        return Remedy(text, (f"{conda} pvlib h5py", _pinned_install(wanted, system)))
    return Remedy(text, (f"{conda} {wanted}",))


def _with_osgeo4w(wanted: Requirement, system: System) -> Remedy:
    setup = "Close QGIS, start OSGeo4W Setup, choose Advanced Install, and select the package"
    if wanted.name in _PACKAGED:
        return Remedy(
            f"{setup} python3-{wanted.name}. Do not use pip for it. If it is installed already, "
            "install the current QGIS."
        )
    first = f"{setup} python3-h5py. Then" if wanted.name in _NEEDING_H5PY else "Close QGIS,"
    return Remedy(f"{first} {_IN_OSGEO4W_SHELL}", (_pinned_install(wanted, system),))


def _with_apt(wanted: Requirement, system: System) -> Remedy:
    if system.kind == "Debian 12" and wanted.name in ("shapely", "geopandas"):
        # apt has shapely 1.8 and geopandas 0.12. geopandas 1 would bring a second GDAL.
        from_apt = "pip", "dev", "scipy", "pandas", "matplotlib", "pyproj", "fiona", "packaging"
        from_pip = '--no-deps --no-binary shapely "shapely>=2,<2.2" "geopandas>=0.13,<1"'
        apt = _apt(*(f"python3-{name}" for name in from_apt), "libgeos-dev", "gcc")
        return Remedy(_IN_A_TERMINAL, (apt, system.pip_install(from_pip)))
    if wanted.name in _PACKAGED:
        return Remedy(_IN_A_TERMINAL, (_apt(f"python3-{wanted.name}"),))
    install = _pinned_install(wanted, system)
    if wanted.name not in _NEEDING_H5PY:
        return Remedy(_IN_A_TERMINAL, (_apt("python3-pip"), install))
    # pip may not recognise apt's h5py, and then adds its own.
    apt = _apt("python3-pip", "python3-h5py")
    return Remedy(_IN_A_TERMINAL, (apt, install, system.pip_uninstall("h5py")))


def _with_pip(wanted: Requirement, system: System) -> Remedy:
    text = _IN_A_TERMINAL
    if system.kind == "other" and wanted.name in _PACKAGED:
        text = (
            f"Install your system's package of it, often called python3-{wanted.name}. If that is "
            f"missing or too old, {text[0].lower()}{text[1:]}"
        )
    return Remedy(text, (_pinned_install(wanted, system),))


def _pinned_install(wanted: Requirement, system: System) -> str:
    """pip then takes the newest release that suits QGIS's packages, and cannot replace them."""
    pins = [
        f"{name}=={version}"
        for name, version in system.versions.items()
        if name != wanted.name and name not in system.hidden_by_pip
    ]
    # Only Linux lets one GEOS library's symbols stand in for another's.
    may_bring_geos = wanted.name in ("shapely", "geopandas") and system.kind != "macOS"
    from_source = ["--no-binary shapely"] if may_bring_geos else []
    return system.pip_install(*from_source, str(wanted), *pins)


def _apt(*names: str) -> str:
    return " ".join(["sudo apt install", *names])


def _kind() -> Kind:
    if "qgis.core" not in sys.modules:
        return "no QGIS"
    if Path(sys.prefix, "conda-meta").is_dir():
        return "conda"
    if sys.platform == "win32":
        return "Windows"
    if sys.platform == "darwin":
        return "macOS" if _bundled_python() else "other"
    if Path("/.flatpak-info").exists():
        return "Flatpak"
    release = _os_release()
    if "bookworm" in (release.get("VERSION_CODENAME"), release.get("DEBIAN_CODENAME")):
        return "Debian 12"
    family = f"{release.get('ID')} {release.get('ID_LIKE')}".split()
    return "Debian" if {"debian", "ubuntu"} & {*family} else "other"


def _os_release() -> Mapping[str, str]:
    with suppress(OSError, AttributeError):  # Python 3.9 lacks the function
        return platform.freedesktop_os_release()  # type: ignore[attr-defined]
    return {}


def _python(kind: Kind) -> str:
    """Inside QGIS, ``sys.executable`` is often QGIS itself, and PATH may lead to another Python."""
    if kind == "macOS":
        return shlex.quote(str(_bundled_python()))
    if kind in ("Debian", "Debian 12"):
        return "/usr/bin/python3"
    return "python3" if kind == "other" else "python"


def _bundled_python() -> Path | None:
    """The Python of the QGIS.app that is running. Older ones keep it in ``bin``."""
    bundles = [folder for folder in Path(sys.executable).parents if folder.suffix == ".app"]
    if not bundles:
        return None
    programs = bundles[-1] / "Contents" / "MacOS"  # qgis_process.app lies inside QGIS.app
    older = programs / "bin" / "python3"
    return older if older.exists() and not (programs / "python").exists() else programs / "python"


def _installed() -> tuple[dict[str, str], set[str], set[str]]:
    """The ``versions``, ``added_by_pip`` and ``hidden_by_pip`` of this Python."""
    from importlib import metadata  # slow to import, and needed only when something is amiss

    user_folder = Path(site.getusersitepackages())
    of_user = metadata.distributions(path=[str(user_folder)])
    added_by_pip = {str(package.metadata["Name"]).lower() for package in of_user}
    other_folders = [folder for folder in sys.path if Path(folder) != user_folder]
    versions, hidden_by_pip = {}, set()
    for name in _OF_QGIS:
        with suppress(metadata.PackageNotFoundError):
            # Without what a distribution appends, as in 3.10.1+dfsg1; 0+unknown cannot be pinned.
            if release := re.match(r"\d+\.[^+]+", metadata.version(name) or ""):
                versions[name] = release[0]
        if name in added_by_pip and any(metadata.distributions(name=name, path=other_folders)):
            hidden_by_pip.add(name)
    return versions, added_by_pip, hidden_by_pip
