"""soiling:importemissions"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ..framework import styles
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink
from ..shared_parameters import common, importer_parameters

FIELDS = {
    "source_id": "Source",
    "pm10_tons": "PM10 (short tons a year)",
    "pm25_tons": "PM2.5 (short tons a year)",
}


class ImportEmissions(Algorithm):
    """Reads an emission inventory into a point per source, with its tons of PM10 and PM2.5.

    The table may be wide, with PM10 and PM2.5 columns as CARB's, or long, with a row per facility
    and pollutant as EPA's National Emissions Inventory. Tonnes, kilograms and pounds become short
    tons. Years are never added up, and a source that stands in two files counts once.
    """

    ID = "importemissions"
    TITLE = "Import emission sources"
    TAGS = "nei, carb, inventory, facility, pm10, pm2.5, tonnes, prtr"

    def declare(self) -> list:
        return [
            *common.file_or_folder("The inventory must list each facility with its coordinates."),
            *importer_parameters.inventory(),
            importer_parameters.column("PM10_FIELD", label="PM10 column of a wide table"),
            importer_parameters.column("PM25_FIELD", label="PM2.5 column of a wide table"),
            importer_parameters.column("POLLUTANT_FIELD", label="Pollutant column of a long table"),
            importer_parameters.column("AMOUNT_FIELD", label="Amount column of a long table"),
            *importer_parameters.coordinates(),
            *common.file_options(),
            Sink(
                "OUTPUT",
                label="Emission sources",
                help="There is a point per source, in EPSG:4326.",
                kind="point",
                fields=FIELDS,
                style=styles.Classified(
                    "pm10_tons", legend="PM10 {} tons", ramp="air", role=styles.EMISSION_SOURCE
                ),
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.readers.emissions import read_emissions

        sources = read_emissions(
            common.path_given(inputs),
            amounts=importer_parameters.amounts_given(inputs),
            year=inputs.YEAR,
            coordinates=importer_parameters.coordinates_given(inputs),
            sheet=inputs.SHEET,
            encoding=inputs.ENCODING,
            feedback=feedback,
        )
        return {"OUTPUT": sources}
