"""soiling:cleaningcycles"""

from __future__ import annotations

import re

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.timeseries.coupons import options
from ..framework import parameters as p
from ..framework.algorithm import Inputs, Results
from ..shared_parameters import common
from . import series_parameters

FIELDS = {
    "season": "Season",
    **series_parameters.CYCLE,
    "n": "Measurements",
    "ratio_pct": "Mean ratio (%)",
    "loss_pct": "Mean loss (%)",
    "sd_pct": "Standard deviation (points)",
    "uncertainty_pct": "Standard error (points)",
    "ci95_pct": "Mean's 95% interval (± points)",
    "energy_loss_wh_day": "Mean energy loss (Wh a day)",
    "recommended": "Recommended for the season",
}
TESTS = {
    "compares": "Cycles or seasons",
    "within": "Within",
    "first": "First",
    "second": "Second",
    "difference_pct": "First minus second (points)",
    "f": "F",
    "f_p": "p of the F-test",
    "test": "t-test used",
    "t": "t",
    "dof": "Degrees of freedom",
    "p": "p of the t-test",
    "differ": "The means differ",
}


class CleaningCycles(series_parameters.SeriesAlgorithm):
    """Compares cleaning cycles and seasons, and recommends a cycle for each season.

    As in Brahma et al. (2022), an F-test decides between the pooled t-test and Welch's. The
    recommendation is the least frequent cycle that is within the acceptable loss and not
    significantly dirtier than the cleanest; that rule is ours.

    The tests take measurements as independent. Those of one coupon in successive weeks are not, so
    read a p near the limit with care.
    """

    ID = "cleaningcycles"
    TITLE = "Compare cleaning cycles"
    TAGS = "t-test, f-test, welch, season, washing, coupons"

    def declare(self) -> list:
        return [
            *series_parameters.measurements(
                "The table has a row per site, date and cycle, as 'Coupon transmittance' writes it."
            ),
            *series_parameters.seasons(),
            p.number(
                options.MAX_LOSS_PCT,
                label="Acceptable mean loss (%)",
                help="A cycle that loses more than this is not recommended. If all do, the "
                "cleanest is.",
            ),
            p.text(
                "CYCLE_ORDER",
                label="Cycles, from the most frequent",
                help="List the cycles' names, separated by commas. Names such as weekly, 30 or "
                "never are put in order without it.",
                advanced=True,
            ),
            *series_parameters.sites(),
            series_parameters.result(
                label="Cleaning cycles", rows="site, season and cycle", fields=FIELDS
            ),
            series_parameters.optional_table(
                "OUTPUT_TESTS",
                label="Tests",
                help="A row per pair of cycles or of seasons.",
                fields=TESTS,
            ),
            common.report(
                label="Cleaning cycles report",
                help="the means, the tests and the recommended cycles.",
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.reports.cleaning import write_cycle_report
        from ...soiling_qgis.timeseries.coupons.cycles import compare_cycles

        series = series_parameters.series_given(inputs, feedback)
        grouping = series_parameters.seasonal_grouping_given(inputs)
        comparison = compare_cycles(
            series,
            grouping,
            alpha=inputs.ALPHA,
            max_loss_pct=inputs.MAX_LOSS_PCT,
            cycle_order=inputs.CYCLE_ORDER and re.split("[,;]", inputs.CYCLE_ORDER),
        )
        summary = series.places.joined(comparison.summary)
        if inputs.OUTPUT_REPORT:
            write_cycle_report(inputs.OUTPUT_REPORT, comparison, feedback)
        return {"OUTPUT": summary, "OUTPUT_TESTS": comparison.tests}
