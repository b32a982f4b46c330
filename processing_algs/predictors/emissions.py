"""soiling:emissionpredictors"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ..framework import parameters as p
from ..framework.algorithm import Algorithm, Inputs, Results
from ..shared_parameters import common
from ..shared_parameters.importer_parameters import amounts_given, inventory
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
            common.sites(),
            p.layer(
                "SOURCES",
                label="Emission sources",
                help="Use the result of 'Import emission sources', or any points with amounts.",
            ),
            predictor_parameters.radii(),
            *inventory(),
            common.usual_field(
                "PM10_FIELD",
                label="PM10 field of a wide table",
                usual="pm10_tons or pm10",
                parent="SOURCES",
            ),
            common.usual_field(
                "PM25_FIELD",
                label="PM2.5 field of a wide table",
                usual="pm25_tons or pm2.5",
                parent="SOURCES",
            ),
            common.usual_field(
                "POLLUTANT_FIELD",
                label="Pollutant field of a long table",
                usual="pollutant_code",
                parent="SOURCES",
            ),
            common.usual_field(
                "AMOUNT_FIELD",
                label="Amount field of a long table",
                usual="total_emissions",
                parent="SOURCES",
            ),
            common.appended(label="Sites with emissions", fields=FIELDS),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.predictors.emissions import emission_predictors
        from ...soiling_qgis.readers.emissions import emission_sources

        sources = emission_sources(
            inputs.SOURCES, amounts=amounts_given(inputs), year=inputs.YEAR, feedback=feedback
        )
        emissions = emission_predictors(
            inputs.INPUT, sources, radii_km=inputs.RADII_KM, feedback=feedback
        )
        return {"OUTPUT": emissions}
