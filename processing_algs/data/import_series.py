"""soiling:importseries"""

from __future__ import annotations

import re

from ...soiling_qgis.core.feedback import Feedback
from ..framework import parameters as p
from ..framework import shared
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink

_FILES = shared.TABLE_FILES.replace("*.txt", "*.txt *.dat")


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
                "INPUT", label="File", help="A table with a date or time in each row.", types=_FILES
            ),
            p.text(
                "DATE_FIELD",
                label="Date column",
                help="The column's header. Empty finds it by name.",
            ),
            p.text(
                "VALUE_NAME",
                label="Stack the numeric columns as",
                help="A name such as ratio_pct. Their headers go into the field series.",
            ),
            p.text(
                "COLUMNS",
                label="Columns to stack or keep",
                help="Headers separated by commas, in which * matches any text: sr_*. Empty takes "
                "all.",
            ),
            p.text(
                "TIME_FIELD",
                label="Time-of-day column",
                help="If it is apart from the date. Empty finds it by its name or its place.",
                advanced=True,
            ),
            shared.date_order(),
            *shared.file_options(),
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

        options = shared.keywords(
            inputs, "DATE_FIELD TIME_FIELD VALUE_NAME DATE_ORDER SHEET ENCODING"
        )
        columns = [name for name in re.split("[,;]", inputs.COLUMNS or "") if name.strip()]
        return {"OUTPUT": read_series(inputs.INPUT, feedback=feedback, columns=columns, **options)}
