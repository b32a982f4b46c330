"""Checks of the Python packages, and of the native libraries that they share with QGIS."""

from __future__ import annotations

import platform
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from .. import __version__
from .dependencies import PACKAGES, require
from .errors import SoilingError

_REBUILD_SHAPELY = (
    "Use the system's shapely 2 (sudo apt install python3-shapely, after pip uninstall shapely), "
    "or build it: python3 -m pip install --force-reinstall --no-deps --no-binary shapely shapely"
)


class Finding(NamedTuple):
    status: str  # "ok", "optional" (missing, but only some algorithms need it) or "problem"
    subject: str
    text: str

    def __str__(self) -> str:
        return f"[{self.status}] {self.subject}: {self.text}"


def check_installation(qgis_version: str, qgis_geos: str) -> list[Finding]:
    """A finding for each package and each native library."""
    versions = f"QGIS {qgis_version}, Python {platform.python_version()}, {platform.system()}"
    packages = {name: _package(name) for name in PACKAGES}
    findings = [Finding("ok", f"Soiling Toolbox {__version__}", versions), *packages.values()]
    trials: list[tuple[str, str, Callable[[], str], str]] = [
        ("shapely", "GEOS", lambda: _try_geos(qgis_geos), _REBUILD_SHAPELY),
        (
            "pyproj",
            "PROJ",
            _try_proj,
            "Point PROJ_DATA at the proj.db of pyproj's own PROJ version.",
        ),
        (
            "rasterio",
            "GDAL",
            _try_gdal,
            "Install the rasterio that was built for this QGIS, not PyPI's.",
        ),
    ]
    return findings + [_trial(*trial[1:]) for trial in trials if packages[trial[0]].status == "ok"]


def _package(name: str) -> Finding:
    package = PACKAGES[name]
    try:
        version = getattr(require(name), "__version__", "")
    except SoilingError as error:
        return Finding("problem" if package.required else "optional", package.pip, str(error))
    return Finding("ok", package.pip, f"{version}, for {package.job}")


def _trial(library: str, attempt: Callable[[], str], remedy: str) -> Finding:
    try:
        return Finding("ok", library, attempt())
    except Exception as error:  # a clash shows as any kind of error
        return Finding("problem", library, f"{error}. {remedy}")


def _try_geos(qgis_geos: str) -> str:
    shapely = require("shapely")
    versions = f"{shapely.geos_version_string} in shapely, {qgis_geos.split('-')[0]} in QGIS"
    # Only Linux lets one library's symbols stand in for another's.
    bundled = Path(str(shapely.__file__)).parents[1].glob("[Ss]hapely.libs/libgeos*")
    same = re.split("[-a-z]", qgis_geos)[0] == shapely.geos_version_string
    if sys.platform == "linux" and any(bundled) and not same:
        raise SoilingError(f"shapely brings a second GEOS ({versions})")
    shapely.from_wkb(shapely.Point(0, 0).buffer(1).wkb)
    return versions


def _try_proj() -> str:
    pyproj = require("pyproj")
    pyproj.Transformer.from_crs(4326, 32611).transform(34, -117, errcheck=True)
    return f"{pyproj.proj_version_str} in pyproj"


def _try_gdal() -> str:
    rasterio = require("rasterio")
    rasterio.crs.CRS.from_epsg(32611)
    return f"{rasterio.__gdal_version__} in rasterio"
