"""soiling:importsites"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ..framework import parameters as p
from ..framework import shared, styles
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink
from . import importer_parameters

FIELDS = {
    "site_id": "Site",
    "ratio_pct": "Soiling ratio (%)",
    "censored": "Known only as a bound",
    "loss_pct": "Soiling loss (%)",
    "bound_pct": "The bound that the ratio exceeds (%)",
}


class ImportSites(Algorithm):
    """Reads your own sites from a CSV, TSV or XLSX file, as it was saved.

    It copes with any common encoding, semicolons and decimal commas, title rows and footers,
    values such as 96%, >0.99 and n/a, and coordinates such as 34.05 N or 34°03'N. It finds the id,
    coordinate and soiling columns and logs its choice. Where a file can be read in two ways, it
    stops and says which option settles it.

    Plant lists such as USPVDB and EIA-860 open as candidate sites, with REQUIRE_SOILING off. A row
    with faulty coordinates is kept without a position, and named in a warning.
    """

    ID = "importsites"
    TITLE = "Import sites"
    TAGS = "csv, excel, xlsx, spreadsheet, table, load, uspvdb, eia-860"

    def declare(self) -> list:
        return [
            p.file(
                "INPUT", label="File", help="A table with a row per site.", types=shared.TABLE_FILES
            ),
            p.text(
                "FIELD", label="Soiling column", help="The column's header. Empty finds it by name."
            ),
            p.units(),
            p.crs(
                "CRS",
                label="CRS of the coordinates",
                help="Empty for longitude and latitude.",
                optional=True,
            ),
            p.flag(
                "REQUIRE_SOILING",
                label="The file has a soiling column",
                help="Turn this off for candidate sites, which have no measurement.",
                default=True,
            ),
            importer_parameters.column("ID_FIELD", label="Id column"),
            importer_parameters.column("X_FIELD", label="Longitude or easting column"),
            importer_parameters.column("Y_FIELD", label="Latitude or northing column"),
            shared.censored(advanced=True),
            *shared.file_options(),
            Sink(
                "OUTPUT",
                label="Sites",
                help="A point per row. The file's other columns follow, under lower-case names.",
                kind="point",
                fields=FIELDS,
                style=styles.Loss(role=styles.MEASUREMENT),
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.readers.sites import read_sites

        options = shared.keywords(
            inputs,
            "FIELD UNITS CRS REQUIRE_SOILING ID_FIELD X_FIELD Y_FIELD CENSORED SHEET ENCODING",
        )
        return {"OUTPUT": read_sites(inputs.INPUT, feedback=feedback, **options)}
