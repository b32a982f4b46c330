"""soiling:importseries"""

from __future__ import annotations

import re

from ...soiling_qgis.core.feedback import Feedback
from ..framework import parameters as p
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink
from ..shared_parameters import common

_FILES = common.TABLE_FILES.replace("*.txt", "*.txt *.dat")


class ImportSeries(Algorithm):
    """Reads a dated table, such as a logger's file or a workbook's sheet, as it was saved.

    The time goes into the field date, and the other columns follow under lower-case names. A table
    with a column per coupon or mirror can be stacked into the long form that the other algorithms
    take; choose its columns if some hold other things, such as uncertainties. A very long CSV file
    or a TOA5 file needs no import: give it to 'Station metrics' directly.
    """

    ID = "importseries"
    TITLE = "Import a time series"
    TAGS = "csv, excel, xlsx, logger, toa5, wide, long, melt"

    def declare(self) -> list:
        return [
            p.file(
                "INPUT",
                label="File",
                help="The table needs a date or a time in each row.",
                types=_FILES,
            ),
            p.text(
                "DATE_FIELD",
                label="Date column",
                help="Give the column's header. If this is empty, the column is found by its name.",
            ),
            p.text(
                "VALUE_NAME",
                label="Name for the stacked values",
                help="With a name such as ratio_pct, the numeric columns are stacked into one "
                "field of that name. Their headers go into the field series.",
            ),
            p.text(
                "COLUMNS",
                label="Columns to stack or keep",
                help="List the headers, separated by commas. A * matches any text, as in sr_*. If "
                "this is empty, all columns are taken.",
            ),
            p.text(
                "TIME_FIELD",
                label="Time-of-day column",
                help="Give its header if the time of day is apart from the date. If this is "
                "empty, the column is found by its name or its place.",
                advanced=True,
            ),
            common.date_order(),
            *common.file_options(),
            Sink(
                "OUTPUT",
                label="Series",
                help="A table.",
                kind="table",
                fields={"date": "Date", "series": "Column of the file"},
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.readers.dated_tables import read_series

        patterns = re.split("[,;]", inputs.COLUMNS or "")
        table = read_series(
            inputs.INPUT,
            date_field=inputs.DATE_FIELD,
            time_field=inputs.TIME_FIELD,
            date_order=inputs.DATE_ORDER,
            value_name=inputs.VALUE_NAME,
            columns=[pattern for pattern in patterns if pattern.strip()],
            sheet=inputs.SHEET,
            encoding=inputs.ENCODING,
            feedback=feedback,
        )
        return {"OUTPUT": table}
