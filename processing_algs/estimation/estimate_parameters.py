"""Parameters that the estimation algorithms have in common."""

from __future__ import annotations

from typing import Any

from ...soiling_qgis.estimation import METHODS, RADIUS_KM
from ...soiling_qgis.variogram import DEFAULT_FAMILY
from ..framework import geostatistics, shared
from ..framework import parameters as p
from ..framework.algorithm import Inputs

ESTIMATE_FIELDS = {
    "estimate_pct": "Estimated soiling ratio (%)",
    "rmse_pct": "RMSE (points)",
    "low_pct": "Ratio's 95% interval, from (%)",
    "high_pct": "Ratio's 95% interval, to (%)",
    "loss_pct": "Estimated loss (%)",
    "p90_loss_pct": "P90 loss (%)",
    "nearest_id": "Nearest measured site",
    "nearest_km": "Distance to it (km)",
    "in_range": "It is within the practical range",
    "evidence": "What the figure rests on",
}


def targets(**flags: bool) -> p.Parameter:
    help = "Points or plant boundaries, in any CRS. Every row is kept, in order."
    return p.layer("TARGETS", label="Candidate sites", help=help, kinds=shared.SITE_SHAPES, **flags)


def method() -> p.Parameter:
    help = (
        "'kriging' is ordinary kriging; with predictors it becomes 'drift'. 'nearest' borrows the "
        "nearest site. 'average', 'idw' and 'declustered' weight the sites within a radius."
    )
    return p.choice("METHOD", label="Method", help=help, words=METHODS)


def predictors() -> list[p.Parameter]:
    """PREDICTORS and SIMILAR."""
    return [
        p.field(
            "PREDICTORS",
            label="Predictors",
            help="Fields such as pm25_best, for kriging with drift. Every site needs them.",
            multiple=True,
            optional=True,
        ),
        p.field(
            "SIMILAR",
            label="Use only sites with the same",
            help="Fields such as mounting. The variogram is still fitted to all sites.",
            multiple=True,
            optional=True,
            advanced=True,
        ),
    ]


def model() -> list[p.Parameter]:
    """The variogram, saved or fitted, and the sites' own errors."""
    return [geostatistics.variogram(), *fitting()]


def fitting() -> list[p.Parameter]:
    """How a variogram is fitted, and the sites' own errors."""
    bound = (
        "One end of each site's own 95% interval, such as {}_pct. Precise sites then count more."
    )
    return [
        geostatistics.model(DEFAULT_FAMILY, advanced=True),
        geostatistics.fit("reml", advanced=True),
        geostatistics.transform(),
        *(
            p.field(
                f"{end.upper()}_FIELD",
                label=f"Measurement's {end} bound",
                help=bound.format(end),
                optional=True,
                advanced=True,
            )
            for end in ("lower", "upper")
        ),
    ]


def search() -> list[p.Parameter]:
    """RADIUS_KM and NEIGHBOURS."""
    return [
        p.number(
            "RADIUS_KM",
            label="Radius of the averages (km)",
            help="With no site this near, the nearest is used.",
            default=RADIUS_KM,
            minimum=0,
            advanced=True,
        ),
        p.number(
            "NEIGHBOURS",
            label="Sites per kriging estimate",
            help="Empty uses all if there are up to 1,000, and else the nearest 32.",
            minimum=1,
            maximum=500,
            integer=True,
            advanced=True,
        ),
    ]


def settings(inputs: Inputs) -> Any:
    """The library's ``Settings``, from those of its parameters that the algorithm has."""
    from ...soiling_qgis.estimation.study import Settings

    return shared.filled(Settings, inputs)
