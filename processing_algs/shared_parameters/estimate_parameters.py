"""Parameters that the estimation algorithms have in common."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ...soiling_qgis.estimation import options
from ...soiling_qgis.variogram import options as variogram_options
from ..framework import parameters as p
from ..framework.algorithm import Inputs
from . import common, map_parameters, model_parameters

if TYPE_CHECKING:
    from ...soiling_qgis.estimation.study import EstimationSettings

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
    return p.layer("TARGETS", label="Candidate sites", help=help, kinds=common.SITE_SHAPES, **flags)


def method() -> p.Parameter:
    help = (
        "'kriging' weights the measured sites so that the expected error is least. With "
        "predictors it becomes 'drift', which also follows their trend. 'nearest' borrows the "
        "nearest site's value. 'average', 'idw' (inverse distance weighting) and 'declustered' "
        "are means of the sites within 'Radius of the averages (km)'."
    )
    return p.choice(options.METHOD, label="Method", help=help)


def rain_and_air(sites: str = "INPUT") -> list[p.Parameter]:
    """WEATHER with its options, MONITORS and PM_RASTER, which bring in the assessment's model."""
    return [
        model_parameters.weather(),
        p.layer(
            "MONITORS",
            label="PM monitors",
            help="Use the output of 'Import PM monitors'. They refine the atlas and the "
            "'PM2.5 raster' nearby. In the US, each of their years counts a tenth of the atlas.",
            optional=True,
        ),
        model_parameters.pm_raster(),
        *model_parameters.rain_options(sites, advanced=True, optional=True),
    ]


def predictors() -> list[p.Parameter]:
    """PREDICTORS and SIMILAR."""
    return [
        p.field(
            "PREDICTORS",
            label="Predictors",
            help="These are numeric fields that soiling follows, such as pm25_best. Kriging then "
            "follows their trend, which is called drift. Every site needs a value in each.",
            multiple=True,
            optional=True,
        ),
        p.field(
            "SIMILAR",
            label="Fields that sites must share",
            help="A place is then estimated only from measured sites with the same values in "
            "these fields, such as mounting. The variogram is still fitted to all sites.",
            multiple=True,
            optional=True,
            advanced=True,
        ),
    ]


def model() -> list[p.Parameter]:
    """The variogram, saved or fitted, and the sites' own errors."""
    return [map_parameters.variogram(), *fitting()]


def fitting() -> list[p.Parameter]:
    """How a variogram is fitted, and the sites' own errors."""
    bound = (
        "This field holds one end of each site's own 95% interval, such as {}_pct. Precise sites "
        "then count more."
    )
    return [
        map_parameters.model(variogram_options.MODEL, advanced=True),
        map_parameters.fit(variogram_options.FIT, advanced=True),
        map_parameters.transform(),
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
            options.RADIUS_KM,
            label="Radius of the averages (km)",
            help="The methods 'average', 'idw' and 'declustered' use the sites within this "
            "distance. Where there is none, they use the nearest site.",
            advanced=True,
        ),
        p.number(
            options.NEIGHBOURS,
            label="Sites per kriging estimate",
            help="If this is empty, kriging uses all the sites if there are up to "
            f"{options.ALL_SITES_UP_TO:,}, and otherwise the nearest {options.USUAL_NEIGHBOURS}.",
            advanced=True,
        ),
    ]


def model_settings(inputs: Inputs) -> EstimationSettings:
    """The library's settings, from FIELD, UNITS and the parameters of ``model()``."""
    from ...soiling_qgis.estimation.study import EstimationSettings

    return EstimationSettings(
        field=inputs.FIELD,
        units=inputs.UNITS,
        variogram=inputs.VARIOGRAM,
        model=inputs.MODEL,
        fit=inputs.FIT,
        transform=inputs.TRANSFORM,
        lower_field=inputs.LOWER_FIELD,
        upper_field=inputs.UPPER_FIELD,
    )


def settings(inputs: Inputs) -> EstimationSettings:
    """``model_settings``, with ID_FIELD and PREDICTORS."""
    return replace(model_settings(inputs), id_field=inputs.ID_FIELD, predictors=inputs.PREDICTORS)


def settings_with_search(inputs: Inputs) -> EstimationSettings:
    """``settings``, with SIMILAR and the parameters of ``search()``."""
    return replace(
        settings(inputs),
        similar=inputs.SIMILAR,
        radius_km=inputs.RADIUS_KM,
        neighbours=inputs.NEIGHBOURS,
    )
