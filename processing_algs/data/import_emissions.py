"""soiling:importemissions"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ..framework import shared
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink
from ..framework.styles import Style

FIELDS = {
    "source_id": "Source",
    "pm10_tons": "PM10 (tons a year)",
    "pm25_tons": "PM2.5 (tons a year)",
}


class ImportEmissions(Algorithm):
    """Reads an emission inventory into a point per source, with its tons of PM10 and PM2.5.

    The table may be wide, with PM10 and PM2.5 columns as CARB's, or long, with a row per facility
    and pollutant as EPA's National Emissions Inventory. Wide columns are taken as short tons.
    """

    ID = "importemissions"
    TITLE = "Import emission sources"
    TAGS = "nei, carb, inventory, facility, pm10, pm2.5"

    def declare(self) -> list:
        return [
            *shared.file_or_folder("One year's facility-level inventory."),
            *shared.file_options(),
            Sink(
                "OUTPUT",
                "Emission sources",
                "Points in EPSG:4326.",
                "point",
                FIELDS,
                Style("pm10_tons", "PM10 {} tons"),
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.readers.emissions import read_emissions

        return {
            "OUTPUT": read_emissions(
                shared.path_given(inputs), inputs.SHEET, inputs.ENCODING, feedback
            )
        }
