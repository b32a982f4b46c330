"""soiling:importmonitors"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.readers import options
from ..framework import parameters as p
from ..framework import styles
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink
from ..shared_parameters import common, importer_parameters

FIELDS = {
    "monitor_id": "Monitoring site",
    "year": "Year",
    "pm10": "PM10 (µg/m³)",
    "pm25": "PM2.5 (µg/m³)",
    "name": "Name",
    "pm10_days": "Daily samples of PM10",
    "pm10_thin": "PM10 covers under 75% of the year",
    "pm25_days": "Daily samples of PM2.5",
    "pm25_thin": "PM2.5 covers under 75% of the year",
}


class ImportMonitors(Algorithm):
    """Reads air-quality monitors' PM10 and PM2.5 into a point per monitoring site and year.

    From US EPA AirData, it takes the annual files (annual_conc_by_monitor) and the daily exports.
    It keeps the 24-hour values of PM10 (81102) and PM2.5 (88101) with exceptional events included.
    Negative daily readings count, as they do in EPA's own means.

    Where a site has instruments that EPA calls complete, only they are used, each weighted by its
    number of samples. A mean from under 75% of the year is kept, but marked as thin.

    It also takes tables with coordinates and a row per pollutant, as OpenAQ, the European
    Environment Agency and India's CPCB serve them, and tables with PM columns that state their
    unit. Hourly and daily values are averaged by year. Fill values and flagged values are left out.
    """

    ID = "importmonitors"
    TITLE = "Import PM monitors (EPA, OpenAQ, EEA, CPCB)"
    TAGS = "epa, aqs, airdata, openaq, eea, cpcb, air quality, pm10, pm2.5, particulate"

    def declare(self) -> list:
        return [
            *common.file_or_folder("The table may hold annual means, or daily or hourly values."),
            p.flag(
                options.NON_REGULATORY,
                label="Add non-regulatory PM2.5 (88502)",
                help="This adds the monitors whose methods EPA does not use for its standards.",
                advanced=True,
            ),
            importer_parameters.column("PM10_FIELD", label="Column with the PM10 values"),
            importer_parameters.column("PM25_FIELD", label="Column with the PM2.5 values"),
            importer_parameters.column("POLLUTANT_FIELD", label="Pollutant column of a long table"),
            *importer_parameters.coordinates(),
            common.date_order(),
            *common.file_options(),
            Sink(
                "OUTPUT",
                label="PM monitors",
                help="There is a point per monitoring site and year, in EPSG:4326.",
                kind="point",
                fields=FIELDS,
                style=styles.Classified(
                    "pm25", legend="PM2.5 {} µg/m³", ramp="air", role=styles.MONITOR
                ),
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.readers.monitor_columns import MonitorFields
        from ...soiling_qgis.readers.monitors import read_monitors

        fields = MonitorFields(
            pm10=inputs.PM10_FIELD,
            pm25=inputs.PM25_FIELD,
            pollutant=inputs.POLLUTANT_FIELD,
            date_order=inputs.DATE_ORDER,
        )
        monitors = read_monitors(
            common.path_given(inputs),
            fields=fields,
            coordinates=importer_parameters.coordinates_given(inputs),
            non_regulatory=inputs.NON_REGULATORY,
            sheet=inputs.SHEET,
            encoding=inputs.ENCODING,
            feedback=feedback,
        )
        return {"OUTPUT": monitors}
