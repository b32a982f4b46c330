"""soiling:landcoverpredictors"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.predictors import options
from ..framework import parameters as p
from ..framework.algorithm import Algorithm, Inputs, Results
from ..shared_parameters import common
from . import predictor_parameters

FIELDS = {
    "cover_code": "Land cover code",
    **predictor_parameters.class_fields("cover", "Land cover"),
    "cover_mapped_pct": "Share of the radius that has a class (%)",
    "cover_dusty_pct": "Share with binary class 1 (%)",
    "cover_*_pct": "Share of land cover {} (%)",
}


class LandCoverPredictors(Algorithm):
    """Adds the land cover at each site, its rating as a dust source, and the shares round it.

    The numeric (1 to 3) and binary classes are those of Table 2 in Micheli and Muller (2017), who
    rated six NLCD classes. Similar classes, and all those of WorldCover, CORINE, Esri, MODIS and
    GlobeLand30, are rated by analogy and marked 'extension'. Forest, wetland and water have no
    rating. A plant's boundary gets the commonest class inside it.
    """

    ID = "landcoverpredictors"
    TITLE = "Land cover predictors"
    TAGS = "nlcd, worldcover, corine, esri, modis, globeland30, land use, raster"

    def declare(self) -> list:
        return [
            common.sites(),
            p.raster(
                "RASTER",
                label="Land cover",
                help="The raster holds class codes, and may be in any CRS and of any size.",
            ),
            p.choice(
                options.COVER_SCHEME,
                label="Land cover scheme",
                help="'auto' goes by the raster's attribute table, palette or metadata. If only "
                "its codes suggest a scheme it warns, and if they leave it open it stops.",
            ),
            p.number(
                options.COVER_RADIUS_KM,
                label="Radius for class shares (km)",
                help="Leave it empty to get only the class at each site.",
            ),
            p.number(
                options.CLASS_BAND,
                label="Band",
                help="Bands are counted from 1. Leave it empty for the band whose name "
                "says land cover, or else the first.",
                advanced=True,
            ),
            p.layer(
                "CLASSES",
                label="Your own classes",
                help="This table takes the place of 'Land cover scheme'. It needs the field code, "
                "and may have name, numeric and binary.",
                kinds="table",
                optional=True,
                advanced=True,
            ),
            common.appended(label="Sites with land cover", fields=FIELDS),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.predictors.landcover import landcover_predictors

        cover = landcover_predictors(
            inputs.INPUT,
            raster=inputs.RASTER,
            scheme=inputs.SCHEME,
            classes=inputs.CLASSES,
            radius_km=inputs.RADIUS_KM,
            band=inputs.BAND,
            feedback=feedback,
        )
        return {"OUTPUT": cover}
