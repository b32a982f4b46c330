"""soiling:cleaningthreshold"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.timeseries.coupons import options
from ..framework import parameters as p
from ..framework.algorithm import Inputs, Results
from ..shared_parameters import common
from . import series_parameters

FIELDS = {
    **series_parameters.CYCLE,
    "n": "Measurements",
    "threshold_mm_h": "Cleaning threshold (mm/h)",
    "threshold_se_mm_h": "Its standard error (mm/h)",
    "limit_pct": "Curve's limit (%)",
    "steepness": "Curve's steepness (h/mm)",
    "midpoint_mm_h": "Curve's midpoint (mm/h)",
    "r2": "R²",
    "p": "p against a constant",
}


class CleaningThreshold(series_parameters.SeriesAlgorithm):
    """Finds how hard it must rain to clean the glass, as in Brahma et al. (2022).

    It fits a logistic curve of transmittance on the heaviest hour's rain before each measurement.
    The threshold is where the curve reaches 95% of its limit. A fit that the data do not support
    has the status 'doubtful', and a reason.
    """

    ID = "cleaningthreshold"
    TITLE = "Cleaning threshold"
    TAGS = "rain, logistic, natural cleaning, coupons"

    def declare(self) -> list:
        return [
            *series_parameters.measurements(
                "Each row needs its rain, which 'Weekly weather' adds."
            ),
            common.usual_field(
                "RAIN_FIELD", label="Heaviest hour's rain", usual="rain_max_mm_h", advanced=False
            ),
            common.rain_units(advanced=True),
            p.number(
                options.SHARE_PCT,
                label="Share of the curve's limit (%)",
                help="The glass counts as clean where the curve reaches this share of its limit. "
                "The default is the paper's. A site that loses under 5% needs a higher share.",
            ),
            *series_parameters.sites(),
            series_parameters.result(
                label="Cleaning thresholds", rows="site and cycle", fields=FIELDS
            ),
            common.report(
                label="Cleaning threshold report", help="the measurements and the fitted curves."
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.reports.cleaning import write_threshold_report
        from ...soiling_qgis.timeseries.coupons.grouping import Grouping
        from ...soiling_qgis.timeseries.coupons.threshold import cleaning_thresholds

        series = series_parameters.series_given(inputs, feedback)
        thresholds = cleaning_thresholds(
            series,
            Grouping(field=inputs.FIELD, units=inputs.UNITS, cycle_field=inputs.CYCLE_FIELD),
            rain_field=inputs.RAIN_FIELD,
            rain_units=inputs.RAIN_UNITS,
            share_pct=inputs.SHARE_PCT,
        )
        fits = series.places.joined(thresholds.fits)
        if inputs.OUTPUT_REPORT:
            write_threshold_report(inputs.OUTPUT_REPORT, thresholds, inputs.SHARE_PCT, feedback)
        return {"OUTPUT": fits}
