"""Photovoltaic soiling: estimates, error bars and maps from measured sites.

The names in ``__all__`` are the public interface; everything else may change. Start with
``assess_sites``, which gives a candidate site its loss, its interval and its P90.

>>> import pandas as pd
>>> import soiling_qgis as soiling
>>> fresno = pd.DataFrame({"longitude": [-119.8], "latitude": [36.7]})
>>> soiling.assess_sites(fresno).evidence.tolist()
['measured']
"""

import typing as _typing

__version__ = "0.5.0"

__all__ = [
    "SoilingError",
    "Variogram",
    "assess_sites",
    "cleaning_plan",
    "cross_validate",
    "estimate",
    "expected_soiling",
    "fit_variogram",
    "loss_map",
    "monthly_soiling",
    "nrel_sites",
    "read_sites",
    "uncertainty_buffers",
    "uncertainty_raster",
]

# The QGIS provider imports this file, and must start where numpy is missing. So editors and type
# checkers read the imports below, and a running Python loads each name on its first use.
if _typing.TYPE_CHECKING:
    from .assessment.borrowing_maps import uncertainty_buffers, uncertainty_raster
    from .assessment.cross_validation import cross_validate
    from .assessment.loss_map import loss_map
    from .assessment.public import assess_sites
    from .core.errors import SoilingError
    from .estimation.estimates import estimate
    from .physical.public import cleaning_plan, expected_soiling, monthly_soiling
    from .readers.nrel import nrel_sites
    from .readers.sites import read_sites
    from .variogram.analysis import fit_variogram
    from .variogram.result import Variogram
else:
    _MODULES = {
        "SoilingError": "core.errors",
        "Variogram": "variogram.result",
        "assess_sites": "assessment.public",
        "cleaning_plan": "physical.public",
        "cross_validate": "assessment.cross_validation",
        "estimate": "estimation.estimates",
        "expected_soiling": "physical.public",
        "fit_variogram": "variogram.analysis",
        "loss_map": "assessment.loss_map",
        "monthly_soiling": "physical.public",
        "nrel_sites": "readers.nrel",
        "read_sites": "readers.sites",
        "uncertainty_buffers": "assessment.borrowing_maps",
        "uncertainty_raster": "assessment.borrowing_maps",
    }

    def __getattr__(name: str) -> object:
        from importlib import import_module

        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_MODULES[name]}", __name__), name)

    def __dir__() -> list[str]:
        return [*__all__, *(name for name in globals() if name.startswith("__"))]
