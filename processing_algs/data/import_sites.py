"""soiling:importsites"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.readers import options
from ..framework import parameters as p
from ..framework import styles
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink
from ..shared_parameters import common, importer_parameters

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

    A file with no soiling column, such as your own list or that of USPVDB or EIA-860, is read as
    candidate sites, and the log says so. A row with faulty coordinates is kept without a position,
    and named in a warning.
    """

    ID = "importsites"
    TITLE = "Import sites"
    TAGS = "csv, excel, xlsx, spreadsheet, table, load, candidates, uspvdb, eia-860"

    def declare(self) -> list:
        return [
            p.file(
                "INPUT",
                label="File",
                help="The table must have a row per site, with its coordinates.",
                types=common.TABLE_FILES,
            ),
            importer_parameters.column("FIELD", label="Soiling column", advanced=False),
            p.units(),
            importer_parameters.crs(advanced=False),
            p.flag(
                options.REQUIRE_SOILING,
                label="Look for a soiling column",
                help="If the file has none, its rows are read as candidate sites. Turn this off "
                "to read them so even if a column looks like soiling. To make a missing column "
                "an error, name it in 'Soiling column'.",
            ),
            importer_parameters.column("ID_FIELD", label="Id column"),
            importer_parameters.column("X_FIELD", label="Longitude or easting column"),
            importer_parameters.column("Y_FIELD", label="Latitude or northing column"),
            common.censored(advanced=True),
            *common.file_options(),
            Sink(
                "OUTPUT",
                label="Sites",
                help="There is a point per row. Candidate sites have no soiling fields. The "
                "file's other columns follow, under lower-case names.",
                kind="point",
                fields=FIELDS,
                style=styles.Loss(role=styles.MEASUREMENT),
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.readers.sites import read_sites

        sites = read_sites(
            inputs.INPUT,
            field=inputs.FIELD,
            units=inputs.UNITS,
            # The box is ticked by default, so a tick cannot mean that soiling is demanded.
            require_soiling=None if inputs.REQUIRE_SOILING else False,
            id_field=inputs.ID_FIELD,
            x_field=inputs.X_FIELD,
            y_field=inputs.Y_FIELD,
            crs=inputs.CRS,
            censored=inputs.CENSORED,
            sheet=inputs.SHEET,
            encoding=inputs.ENCODING,
            feedback=feedback,
        )
        if "loss_pct" in sites:
            return {"OUTPUT": sites}
        return {"OUTPUT": styles.Styled(sites, styles.Plain(styles.CANDIDATE))}
