"""soiling:emissionpredictors"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ..data.importer_parameters import inventory
from ..framework import parameters as p
from ..framework import shared
from ..framework.algorithm import Algorithm, Inputs, Results
from . import predictor_parameters

FIELDS = {
    "pm10_sources_*": "PM10 sources within {} km",
    "pm10_tons_*": "PM10 emitted within {} km (short tons)",
    "pm25_sources_*": "PM2.5 sources within {} km",
    "pm25_tons_*": "PM2.5 emitted within {} km (short tons)",
}


class EmissionPredictors(Algorithm):
    """Adds the number of PM10 and PM2.5 sources within each radius, and the tons that they emit.

    A source counts if it emits more than zero. The sources may be wide (a field per pollutant) or
    long (a row per source and pollutant, with codes such as PM10-PRI). Tonnes, kilograms and
    pounds become short tons a year.
    """

    ID = "emissionpredictors"
    TITLE = "Emission source predictors"
    TAGS = "nei, inventory, facility, pollution, tons"

    def declare(self) -> list:
        return [
            shared.sites(),
            p.layer(
                "SOURCES",
                label="Emission sources",
                help="From 'Import emission sources', or any points.",
            ),
            predictor_parameters.radii(),
            *inventory(),
            shared.usual_field(
                "PM10_FIELD",
                label="Wide table: PM10 field",
                usual="pm10_tons or pm10",
                parent="SOURCES",
            ),
            shared.usual_field(
                "PM25_FIELD",
                label="Wide table: PM2.5 field",
                usual="pm25_tons or pm2.5",
                parent="SOURCES",
            ),
            shared.usual_field(
                "POLLUTANT_FIELD",
                label="Long table: pollutant field",
                usual="pollutant_code",
                parent="SOURCES",
            ),
            shared.usual_field(
                "AMOUNT_FIELD",
                label="Long table: amount field",
                usual="total_emissions",
                parent="SOURCES",
            ),
            shared.appended(label="Sites with emissions", fields=FIELDS),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.predictors.emissions import emission_predictors
        from ...soiling_qgis.readers.emissions import emission_sources

        fields = shared.keywords(
            inputs, "PM10_FIELD PM25_FIELD POLLUTANT_FIELD AMOUNT_FIELD AMOUNT_UNITS YEAR"
        )
        sources = emission_sources(inputs.SOURCES, feedback=feedback, **fields)
        return {"OUTPUT": emission_predictors(inputs.INPUT, sources, inputs.RADII_KM, feedback)}
