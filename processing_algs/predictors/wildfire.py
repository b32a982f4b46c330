"""soiling:wildfirepredictors"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.predictors import options
from ..framework import parameters as p
from ..framework.algorithm import Algorithm, Inputs, Results
from ..shared_parameters import common
from . import predictor_parameters


class WildfirePredictors(Algorithm):
    """Adds the wildfire class at each site, from a raster or from zones.

    The numeric (0 to 3) and binary classes are those of Table 3 in Micheli and Muller (2017) for
    fire regimes. Wildfire Hazard Potential and CAL FIRE zones are put on the same scale and marked
    'extension'. Water and non-burnable land rate 0. A plant's boundary gets the commonest class
    inside it.
    """

    ID = "wildfirepredictors"
    TITLE = "Wildfire predictors"
    TAGS = "fire, hazard, landfire, whp, cal fire, fhsz"

    def declare(self) -> list:
        return [
            common.sites(),
            p.choice(
                options.FIRE_SCHEME,
                label="Wildfire scheme",
                help="'regime' is LANDFIRE's fire regime groups, 'whp' the US Forest Service's "
                "Wildfire Hazard Potential, and 'calfire' the hazard severity zones. They share "
                "codes, so 'ask' stops unless the class field has its publisher's name, such as "
                "FRG_NEW.",
            ),
            p.raster(
                "RASTER",
                label="Hazard raster",
                help="The raster holds class codes. Give either this or 'Hazard zones'.",
                optional=True,
            ),
            p.number(
                options.CLASS_BAND,
                label="Band",
                help="Bands are counted from 1. Leave it empty for the band whose name "
                "fits the scheme, such as LANDFIRE's US_200BPS, or else the first.",
                advanced=True,
            ),
            p.layer(
                "ATTRIBUTES",
                label="Attribute table of the raster",
                help="If no table lies beside the raster, give LANDFIRE's CSV file with the "
                "fields VALUE and FRG_NEW.",
                kinds="table",
                optional=True,
                advanced=True,
            ),
            p.layer(
                "ZONES",
                label="Hazard zones",
                help="They take the place of 'Hazard raster'. Where they overlap, the highest "
                "hazard counts.",
                kinds="polygon",
                optional=True,
            ),
            p.field(
                "FIELD",
                label="Class field of the zones",
                help="It may hold the classes' codes or their names.",
                parent="ZONES",
                optional=True,
            ),
            p.text(
                "ZONE_CLASS",
                label="Class of all zones",
                help="If the zones have no class field, type the class that they share, such as "
                "very high.",
            ),
            p.flag(
                options.OUTSIDE_IS_SAFE,
                label="Sites outside the zones rate 0",
                help="Turn this on if the zones' map covers all the sites. Otherwise such sites "
                "get NULL.",
            ),
            common.appended(
                label="Sites with wildfire class",
                fields=predictor_parameters.class_fields("fire", "Wildfire"),
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.predictors.wildfire import wildfire_predictors

        classes = wildfire_predictors(
            inputs.INPUT,
            scheme=inputs.SCHEME,
            raster=inputs.RASTER,
            attributes=inputs.ATTRIBUTES,
            zones=inputs.ZONES,
            field=inputs.FIELD,
            zone_class=inputs.ZONE_CLASS,
            outside_is_safe=inputs.OUTSIDE_IS_SAFE,
            band=inputs.BAND,
            feedback=feedback,
        )
        return {"OUTPUT": classes}
