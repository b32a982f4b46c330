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
                label="Scheme",
                help="'regime': LANDFIRE fire regime groups. 'whp': the US Forest Service's "
                "Wildfire Hazard Potential. 'calfire': hazard severity zones. They share codes, "
                "so 'ask' stops unless the class field has its publisher's name, such as FRG_NEW.",
                words=("ask", *FIRE_SCHEMES),
            ),
            p.raster(
                "RASTER", label="Hazard raster", help="Class codes. Needs rasterio.", optional=True
            ),
            p.layer(
                "ATTRIBUTES",
                label="Raster's attribute table",
                help="LANDFIRE's CSV file with VALUE and FRG_NEW, if no table lies beside the "
                "raster.",
                kinds="table",
                optional=True,
                advanced=True,
            ),
            p.layer(
                "ZONES",
                label="Hazard zones, instead of a raster",
                help="Where they overlap, the highest counts.",
                kinds="polygon",
                optional=True,
            ),
            p.field(
                "FIELD",
                label="Zones' class field",
                help="Codes or names.",
                parent="ZONES",
                optional=True,
            ),
            p.text(
                "ZONE_CLASS",
                label="Class of all zones, instead of a field",
                help="Such as 'very high'.",
            ),
            p.flag(
                "OUTSIDE_IS_SAFE",
                label="Sites outside the zones rate 0",
                help="Turn on if the zones' map covers all the sites. Otherwise such sites get "
                "NULL.",
            ),
            shared.appended(
                label="Sites with wildfire class",
                fields=predictor_parameters.class_fields("fire", "Wildfire"),
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.predictors.wildfire import wildfire_predictors

        options = shared.keywords(
            inputs, "SCHEME RASTER ATTRIBUTES ZONES FIELD ZONE_CLASS OUTSIDE_IS_SAFE"
        )
        return {"OUTPUT": wildfire_predictors(inputs.INPUT, feedback=feedback, **options)}
