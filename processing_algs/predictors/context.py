"""soiling:contextpredictor"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.predictors import OVER_TIME
from ..framework import parameters as p
from ..framework import shared
from ..framework.algorithm import Algorithm, Inputs, Results

FIELDS = {"*_label": "{}, as a label", "*_binary": "{}, 1 if listed", "*": "{}"}


class ContextPredictor(Algorithm):
    """Adds the value of any raster or polygon attribute at each site.

    Use it for satellite PM2.5, soil clay, pH and wind erosion, the Köppen class, or the states that
    salt their roads. A site outside the layer, or on no-data, gets NULL.

    NetCDF files open as they are downloaded. For a plant's boundary, a class is the commonest
    inside it, and a quantity is read at a point inside it.
    """

    ID = "contextpredictor"
    TITLE = "Raster or polygon predictor"
    TAGS = "sample, soil, clay, koppen, climate, satellite, road salt, netcdf"

    def declare(self) -> list:
        return [
            shared.sites(),
            p.raster(
                "RASTER",
                label="Raster",
                help="In any CRS and of any size. Needs rasterio.",
                optional=True,
            ),
            p.number(
                "BAND",
                label="Band",
                help="Counted from 1.",
                default=1,
                minimum=1,
                integer=True,
                advanced=True,
            ),
            p.text(
                "VARIABLE",
                label="NetCDF variable",
                help="Needed if the file has several, such as pm25.",
            ),
            p.choice(
                "OVER_TIME",
                label="If the bands are time steps",
                help="'band' reads one step, and 'mean' averages them all.",
                words=OVER_TIME,
            ),
            p.layer(
                "POLYGONS",
                label="Polygons, instead of a raster",
                help="In any CRS.",
                kinds="polygon",
                optional=True,
            ),
            p.field(
                "FIELD",
                label="Polygons' field",
                help="The attribute to take.",
                parent="POLYGONS",
                optional=True,
            ),
            p.text(
                "NAME",
                label="New field's name",
                help="By default the raster's name, or the field's.",
            ),
            p.text(
                "MATCHES",
                label="Values that count as 1",
                help="Such as Ohio,Iowa. Adds a field of 1 and 0.",
            ),
            p.layer(
                "LEGEND",
                label="Legend",
                help="A table that names the codes.",
                kinds="table",
                optional=True,
                advanced=True,
            ),
            p.field(
                "CODE_FIELD",
                label="Legend's code field",
                help="The raster's or polygons' values.",
                parent="LEGEND",
                optional=True,
                advanced=True,
            ),
            p.field(
                "LABEL_FIELD",
                label="Legend's label field",
                help="Their names.",
                parent="LEGEND",
                optional=True,
                advanced=True,
            ),
            shared.appended(label="Sites with context", fields=FIELDS),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.core.columns import needed_column
        from ...soiling_qgis.predictors.context import context_predictor

        options = shared.keywords(inputs, "NAME RASTER BAND VARIABLE OVER_TIME POLYGONS FIELD")
        if inputs.LEGEND is not None:
            options["legend"] = (
                needed_column(inputs.LEGEND, "CODE_FIELD", inputs.CODE_FIELD, "code", "value"),
                needed_column(inputs.LEGEND, "LABEL_FIELD", inputs.LABEL_FIELD, "label", "name"),
            )
        matches = [word.strip() for word in (inputs.MATCHES or "").split(",") if word.strip()]
        return {
            "OUTPUT": context_predictor(inputs.INPUT, matches=matches, feedback=feedback, **options)
        }
