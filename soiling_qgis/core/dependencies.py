"""Third-party packages: which are needed, and whether the installed ones will do."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from operator import attrgetter
from types import ModuleType
from typing import Any, NamedTuple

from .errors import SoilingError
from .install_steps import NO_REMEDY, InstallStep, Requirement, installing


class Package(NamedTuple):
    """A package that we use.

    ``trial`` gets the module, and raises unless it can do something that came with the least
    version. The version's text decides nothing: a distribution may ship it as ``0+unknown``.
    """

    requirement: Requirement
    job: str
    trial: Callable[[Any], object]
    required: bool = True


PACKAGES = {
    "numpy": Package(
        Requirement("numpy", "1.24"),
        job="every algorithm",
        trial=lambda numpy: numpy.stack([[0]], dtype=float),
    ),
    "scipy": Package(
        Requirement("scipy", "1.9"),
        job="every algorithm",
        trial=lambda scipy: dir(scipy).index("signal"),  # it offers parts that are not yet loaded
    ),
    "pandas": Package(
        Requirement("pandas", "1.5"), job="every algorithm", trial=attrgetter("from_dummies")
    ),
    "shapely": Package(
        Requirement("shapely", "2.0"), job="every algorithm", trial=attrgetter("intersects_xy")
    ),
    "pyproj": Package(
        Requirement("pyproj", "3.3"),
        job="every algorithm",
        trial=attrgetter("Transformer.source_crs"),
    ),
    "geopandas": Package(
        Requirement("geopandas", "0.13"),
        job="every algorithm",
        trial=attrgetter("GeoSeries.get_coordinates"),
    ),
    "matplotlib": Package(
        Requirement("matplotlib", "3.5"), job="reports", trial=attrgetter("colormaps")
    ),
    "charset_normalizer": Package(
        Requirement("charset-normalizer", "2.0"),
        job="reading text files",
        trial=attrgetter("from_bytes"),
    ),
    "openpyxl": Package(
        Requirement("openpyxl", "3.0"),
        job="reading XLSX workbooks",
        trial=attrgetter("load_workbook"),
        required=False,
    ),
    "skgstat": Package(
        Requirement("scikit-gstat", "1.0"),
        job="robust estimators and further variogram models",
        trial=attrgetter("estimators.dowd", "models.matern", "MetricSpace"),
        required=False,
    ),
    "pvlib": Package(
        Requirement("pvlib", "0.11"),
        job="plane-of-array irradiance and solar spectra",
        trial=attrgetter("spectrum.get_reference_spectra"),
        required=False,
    ),
    "rdtools": Package(
        Requirement("rdtools", "3.0"),
        job="soiling from a plant's output",
        trial=attrgetter("filtering.two_way_window_filter"),
        required=False,
    ),
}
FOUNDATION = ("numpy", "scipy", "pandas", "shapely", "pyproj", "geopandas")
_PIPS_COPY = "If you added it or numpy to QGIS with pip, first remove that with pip uninstall."
_SECOND_HDF5 = InstallStep(
    "pip's h5py brings a second HDF5 library into QGIS. Remove it with pip uninstall, and install "
    "python3-h5py from where your QGIS came from."
)


class UnusablePackage(SoilingError):
    """A package is missing, does not load, or is too old."""

    def __init__(self, cause: str, remedy: InstallStep = NO_REMEDY) -> None:
        super().__init__(f"{cause} {remedy}".strip())
        self.cause, self.remedy = cause, remedy


def require(name: str) -> ModuleType:
    """Import one of ``PACKAGES``, or say how to install it."""
    package = PACKAGES[name]
    try:
        module = importlib.import_module(name)
    except Exception as error:  # a package built for another numpy fails in many ways
        raise _not_loading(name, error) from error
    try:
        package.trial(module)
    except Exception as error:
        state = f"the installed one ({version_of(module)}) is too old or incomplete"
        raise _unusable(package, state) from error
    return module


def version_of(module: ModuleType) -> str:
    """A package's version as it states it, to be shown."""
    return str(getattr(module, "__version__", "version unknown"))


def _not_loading(name: str, error: Exception) -> UnusablePackage:
    package = PACKAGES[name]
    absent = error.name if isinstance(error, ModuleNotFoundError) else None
    if absent == name:
        return _unusable(package, "is not installed")
    state = f"does not load ({' '.join(str(error).split())})"
    if "not a datatype" in str(error).lower():
        return UnusablePackage(_cause(package, state), _SECOND_HDF5)
    if absent in PACKAGES:  # nothing is wrong with this package, but it needs that one
        remedy = installing(PACKAGES[absent].requirement)
        return UnusablePackage(_cause(package, state), remedy)
    text, command = installing(package.requirement)
    return UnusablePackage(_cause(package, state), InstallStep(f"{_PIPS_COPY} {text}", command))


def _unusable(package: Package, state: str) -> UnusablePackage:
    return UnusablePackage(_cause(package, state), installing(package.requirement))


def _cause(package: Package, state: str) -> str:
    name, least_version = package.requirement
    wanted = f"The Python package {name} {least_version} or later"
    return f"{wanted} is needed for {package.job}, but {state}."
