"""Checks of the Python packages, and of the native libraries that they share with QGIS."""

from __future__ import annotations

import platform
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from . import __version__
from .core.dependencies import PACKAGES, UnusablePackage, require, version_of
from .core.errors import SoilingError
from .core.install_steps import NO_REMEDY, InstallStep, installing, this_system
from .geodesy.raster_io import library as raster_library


class Finding(NamedTuple):
    """How one package or library is. It is ``optional`` if unusable, but few jobs need it."""

    status: Literal["ok", "optional", "problem"]
    subject: str
    text: str
    remedy: InstallStep = NO_REMEDY

    def __str__(self) -> str:
        return f"[{self.status}] {self.subject}: {self.text} {self.remedy}".strip()


def check_installation(qgis_version: str, qgis_geos: str) -> list[Finding]:
    """A finding for each package and each native library. It needs no package itself."""
    versions = f"QGIS {qgis_version}, Python {platform.python_version()}, {platform.system()}"
    packages = {name: _package(name) for name in PACKAGES}
    findings = [Finding("ok", f"Soiling Toolbox {__version__}", versions), *packages.values()]
    if packages["shapely"].status == "ok":
        findings.append(_geos(qgis_geos))
    if packages["pyproj"].status == "ok":
        findings.append(_proj())
    if packages["numpy"].status == "ok":
        findings.append(_gdal())
    return findings


def verdict(findings: Sequence[Finding]) -> str:
    """Whether the toolbox can be used, in a sentence or two."""
    problems = [finding.subject for finding in findings if finding.status == "problem"]
    lacking = [finding.subject for finding in findings if finding.status == "optional"]
    if problems:
        return f"Soiling Toolbox is not ready. Follow the remedy given for {_and(problems)}."
    if lacking:
        return (
            f"Soiling Toolbox is ready. Only the few jobs that need {_and(lacking)} will not run."
        )
    return "Soiling Toolbox is ready, and so is every optional package."


def _and(words: Sequence[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def _package(name: str) -> Finding:
    package = PACKAGES[name]
    subject = package.requirement.name
    try:
        module = require(name)
    except UnusablePackage as error:
        return Finding(
            "problem" if package.required else "optional", subject, error.cause, error.remedy
        )
    return Finding("ok", subject, f"{version_of(module)}, for {package.job}")


def _geos(qgis_geos: str) -> Finding:
    shapely = require("shapely")
    in_qgis = re.split("[-a-z]", qgis_geos)[0]
    versions = f"{shapely.geos_version_string} in shapely, {in_qgis} in QGIS"
    bundled = Path(str(shapely.__file__)).parents[1].glob("[Ss]hapely.libs/libgeos*")
    # Only Linux lets one library's symbols stand in for another's.
    if sys.platform == "linux" and any(bundled) and in_qgis != shapely.geos_version_string:
        fault = f"shapely brings a second GEOS ({versions})."
    else:
        try:
            shapely.from_wkb(shapely.Point(0, 0).buffer(1).wkb)
        except Exception as error:  # a clash shows as any kind of error
            fault = f"shapely fails ({error})."
        else:
            return Finding("ok", "GEOS", versions)
    text, command = installing(PACKAGES["shapely"].requirement)
    remedy = InstallStep(f"First remove pip's shapely with pip uninstall. {text}", command)
    if this_system() == "Flatpak":  # which has no headers to build shapely with
        remedy = InstallStep("pip's shapely does not suit this Flatpak. Use QGIS from conda-forge.")
    return Finding("problem", "GEOS", fault, remedy)


def _proj() -> Finding:
    pyproj = require("pyproj")
    try:
        pyproj.Transformer.from_crs(4326, 32611).transform(34, -117, errcheck=True)
    except Exception as error:  # a clash shows as any kind of error
        remedy = InstallStep("Point PROJ_DATA at the proj.db of pyproj's own PROJ version.")
        return Finding("problem", "PROJ", f"pyproj fails ({error}).", remedy)
    return Finding("ok", "PROJ", f"{pyproj.proj_version_str} in pyproj")


def _gdal() -> Finding:
    try:
        return Finding("ok", "GDAL", f"{raster_library().try_out()}, for rasters")
    except SoilingError as error:
        return Finding("problem", "GDAL", str(error))
