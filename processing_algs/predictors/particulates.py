"""soiling:pmpredictors"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.predictors import options
from ..framework import parameters as p
from ..framework import styles
from ..framework.algorithm import Algorithm, Inputs, Results
from ..shared_parameters import common
from . import predictor_parameters

_EACH = {
    "best": "best available (µg/m³)",
    "best_from": "best available comes from",
    "nearest": "at the nearest monitor (µg/m³)",
    "nearest_km": "monitor, distance to the nearest (km)",
    "count_*": "monitors within {} km",
    "mean_*": "mean within {} km (µg/m³)",
    "idw_*": "distance-weighted mean within {} km (µg/m³)",
    "decl_*": "declustered mean within {} km (µg/m³)",
}
FIELDS = {
    f"{prefix}_{name}": f"{pollutant} {alias}"
    for prefix, pollutant in (("pm10", "PM10"), ("pm25", "PM2.5"))
    for name, alias in _EACH.items()
}


class PmPredictors(Algorithm):
    """Adds PM10 and PM2.5 from air-quality monitors, the best predictors in the 2017 study.

    Each site gets the nearest monitor; the count and the plain, distance-weighted and declustered
    means within each radius; and the best available value. If sites have start and end dates, only
    the monitors' years that touch a site's period count. Means from under 75% of a year are passed
    over, and a nearest monitor more than 100 km away gets a warning.

    Method: Micheli and Muller (2017), doi:10.1002/pip.2860.
    """

    ID = "pmpredictors"
    TITLE = "Particulate matter predictors"
    TAGS = "pm10, pm2.5, air quality, monitors, pollution"

    def declare(self) -> list:
        return [
            common.sites(),
            p.layer(
                "MONITORS",
                label="Monitors",
                help="Use the result of 'Import PM monitors', or any points with annual means, in "
                "a field per pollutant or a row per pollutant.",
            ),
            predictor_parameters.radii(),
            p.choice(
                options.BEST,
                label="Rule for the best available value",
                help="'appendix' takes the mean within 50 km (PM10) or 30 km (PM2.5), else the "
                "nearest monitor. 'results' tries 100 km (PM10) or 50 km (PM2.5) before the "
                "nearest.",
                advanced=True,
            ),
            p.flag(
                options.USE_THIN,
                label="Use incomplete records too",
                help="These are the means that pm10_thin or pm25_thin marks. Otherwise they are "
                "used only if the layer has no others.",
                advanced=True,
            ),
            common.usual_field("PM10_FIELD", label="PM10 field", usual="pm10", parent="MONITORS"),
            common.usual_field("PM25_FIELD", label="PM2.5 field", usual="pm25", parent="MONITORS"),
            p.field(
                "POLLUTANT_FIELD",
                label="Pollutant field of a long table",
                help="By default it is pollutant, parameter or the like. In such a table, 'PM10 "
                "field' and 'PM2.5 field' name the field with the values.",
                parent="MONITORS",
                optional=True,
                advanced=True,
            ),
            common.usual_field("YEAR_FIELD", label="Year field", usual="year", parent="MONITORS"),
            *predictor_parameters.period(),
            common.appended(
                label="Sites with PM",
                fields=FIELDS,
                style=styles.Classified("pm25_best", legend="PM2.5 {} µg/m³", ramp="air"),
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.predictors.particulates import pm_predictors

        particulates = pm_predictors(
            inputs.INPUT,
            inputs.MONITORS,
            pm10_field=inputs.PM10_FIELD,
            pm25_field=inputs.PM25_FIELD,
            pollutant_field=inputs.POLLUTANT_FIELD,
            year_field=inputs.YEAR_FIELD,
            radii_km=inputs.RADII_KM,
            best=inputs.BEST,
            use_thin=inputs.USE_THIN,
            period=predictor_parameters.period_given(inputs),
            fields_settable=True,
            feedback=feedback,
        )
        return {"OUTPUT": particulates}
