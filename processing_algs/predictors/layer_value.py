"""soiling:contextpredictor"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.predictors import options
from ..framework import parameters as p
from ..framework.algorithm import Algorithm, Inputs, Results
from ..shared_parameters import common

FIELDS = {"*_label": "{}, as a label", "*_binary": "{}, 1 if listed", "*": "{}"}


class LayerValue(Algorithm):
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
            common.sites(),
            p.raster(
                "RASTER",
                label="Raster",
                help="It may be in any CRS and of any size. Give either this or 'Polygons'.",
                optional=True,
            ),
            p.number(
                options.BAND,
                label="Band",
                help="The bands are counted from 1.",
                advanced=True,
            ),
            p.text(
                "VARIABLE",
                label="NetCDF variable",
                help="If the file has several variables, type the name of one, such as pm25.",
            ),
            p.choice(
                options.OVER_TIME,
                label="Use of time steps",
                help="If the bands are time steps, 'band' reads the one in 'Band', and 'mean' "
                "averages them all.",
            ),
            p.layer(
                "POLYGONS",
                label="Polygons",
                help="They take the place of 'Raster', and may be in any CRS.",
                kinds="polygon",
                optional=True,
            ),
            p.field(
                "FIELD",
                label="Field of the polygons",
                help="Each site gets this attribute of the polygon that it lies in.",
                parent="POLYGONS",
                optional=True,
            ),
            p.text(
                "NAME",
                label="Name of the new field",
                help="By default it is named after the raster, or after the polygons' field.",
            ),
            p.text(
                "MATCHES",
                label="Values that count as 1",
                help="Type values or labels, such as Ohio,Iowa, to add a field that is 1 for "
                "those and 0 for others.",
            ),
            p.layer(
                "LEGEND",
                label="Legend",
                help="A table that names the codes adds a field with each site's label.",
                kinds="table",
                optional=True,
                advanced=True,
            ),
            p.field(
                "CODE_FIELD",
                label="Code field of the legend",
                help="It holds the raster's or the polygons' values. By default it is code or "
                "value.",
                parent="LEGEND",
                optional=True,
                advanced=True,
            ),
            p.field(
                "LABEL_FIELD",
                label="Label field of the legend",
                help="It holds the names of those values. By default it is label or name.",
                parent="LEGEND",
                optional=True,
                advanced=True,
            ),
            common.appended(label="Sites with context", fields=FIELDS),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.core.columns import needed_column
        from ...soiling_qgis.predictors.layer_values import layer_values

        code_field, label_field, legend = inputs.CODE_FIELD, inputs.LABEL_FIELD, None
        if inputs.LEGEND is not None:
            legend = (
                needed_column(inputs.LEGEND, "CODE_FIELD", code_field, "code", "value"),
                needed_column(inputs.LEGEND, "LABEL_FIELD", label_field, "label", "name"),
            )
        matches = [word.strip() for word in (inputs.MATCHES or "").split(",") if word.strip()]
        values = layer_values(
            inputs.INPUT,
            name=inputs.NAME,
            raster=inputs.RASTER,
            band=inputs.BAND,
            variable=inputs.VARIABLE,
            over_time=inputs.OVER_TIME,
            polygons=inputs.POLYGONS,
            field=inputs.FIELD,
            legend=legend,
            matches=matches,
            feedback=feedback,
        )
        return {"OUTPUT": values}
