"""soiling:wildfirepredictors"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.predictors import FIRE_SCHEMES
from ..framework import parameters as p
from ..framework import shared
from ..framework.algorithm import Algorithm, Inputs, Results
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
            shared.sites(),
            p.choice(
                "SCHEME",
                "Scheme",
                "'regime': LANDFIRE fire regime groups. 'whp': the US Forest Service's Wildfire "
                "Hazard Potential. 'calfire': hazard severity zones. They share codes, so 'ask' "
                "stops unless the class field has its publisher's name, such as FRG_NEW.",
                ("ask", *FIRE_SCHEMES),
            ),
            p.raster("RASTER", "Hazard raster", "Class codes. Needs rasterio.", optional=True),
            p.layer(
                "ATTRIBUTES",
                "Raster's attribute table",
                "LANDFIRE's CSV file with VALUE and FRG_NEW, if no table lies beside the raster.",
                "table",
                optional=True,
                advanced=True,
            ),
            p.layer(
                "ZONES",
                "Or hazard zones",
                "Where they overlap, the highest counts.",
                "polygon",
                optional=True,
            ),
            p.field("FIELD", "Zones' class field", "Codes or names.", "ZONES", optional=True),
            p.text("ZONE_CLASS", "Or the class of all zones", "Such as 'very high'."),
            p.flag(
                "OUTSIDE_IS_SAFE",
                "Sites outside the zones rate 0",
                "Turn on if the zones' map covers all the sites. Otherwise such sites get NULL.",
            ),
            shared.appended(
                "Sites with wildfire class", predictor_parameters.class_fields("fire", "Wildfire")
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.predictors.wildfire import wildfire_predictors

        options = shared.keywords(
            inputs, "SCHEME RASTER ATTRIBUTES ZONES FIELD ZONE_CLASS OUTSIDE_IS_SAFE"
        )
        return {"OUTPUT": wildfire_predictors(inputs.INPUT, feedback=feedback, **options)}
