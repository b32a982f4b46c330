"""soiling:stationmetrics"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.timeseries import CLOCKS, DETECTION, LIGHT_UNITS
from ..framework import parameters as p
from ..framework import shared, styles
from ..framework.algorithm import Inputs, Results
from . import series_parameters

FIELDS = {
    "ratio_pct": "Mean soiling ratio (%)",
    "loss_pct": "Mean soiling loss (%)",
    "weighted_ratio_pct": "Insolation-weighted ratio (%)",
    **series_parameters.RATE,
    **series_parameters.SPAN,
    "dry_periods": "Dry periods used",
    "cleanings": "Cleanings, logged or detected",
    "days": "Days with a ratio",
    "irradiance": "Source of irradiance",
    "utc_offset_h": "Standard time ahead of UTC (h)",
    "rows": "Rows read",
    "dropped_rows": "Rows without a date or usable values",
    "dropped_window_hours": "Hours outside the noon window",
    "dropped_irradiance_hours": "Hours with too little light",
    "dropped_clean_hours": "Hours with a weak clean cell",
    "dropped_outlier_hours": "Hours with an impossible ratio",
    "dropped_outlier_days": "Days with an outlying ratio",
    "repeated_rows": "Rows that stood twice",
    "baseline_pct": "Measured ratio that counts as clean (%)",
    "baseline": "That is given, corrected, confirmed or unknown",
    **series_parameters.NOTES,
}
DAYS = {
    "date": "Date",
    "ratio_pct": "Soiling ratio (%)",
    "hours": "Hours used",
    "insolation_kwh_m2": "Insolation (kWh/m²)",
    "rain_mm": "Rain (mm)",
    "event": "Rain, or a logged or detected cleaning",
    "raw_ratio_pct": "Ratio as measured, also on dropped days (%)",
    "dropped_rows": "Unusable rows in the window",
    **series_parameters.STATUS,
}
PERIODS = {
    **series_parameters.RATE,
    **series_parameters.SPAN,
    "days": "Length (days)",
    "n": "Days with a ratio",
    "start_pct": "Fitted ratio on the first day (%)",
}


class StationMetrics(series_parameters.SeriesAlgorithm):
    """Turns soiling stations' readings into each site's soiling ratio and soiling rate.

    Give clean and soiled short-circuit currents at any interval, with plane-of-array irradiance,
    global horizontal irradiance (needs pvlib) or none; or give ready ratios. The default filters
    are those of Micheli and Muller (2017), and the output counts what each dropped.

    Two cells seldom read alike when clean. A clear offset between them is found after washes and
    heavy rain, corrected and reported. For a plant's performance index, use 'Plant soiling'.

    The rate is the median Theil–Sen slope of the dry periods, so it is negative. Periods end at
    rain and at cleanings, which are detected if there is no log. With a site layer, the output
    goes straight into 'Semi-variogram'.

    A whole CSV file or GeoPackage table is read in parts, so it may have many millions of rows.
    """

    ID = "stationmetrics"
    TITLE = "Station metrics"
    TAGS = "soiling ratio, soiling rate, isc, theil-sen, logger, toa5, baseline, time series"

    def declare(self) -> list:
        return [
            *series_parameters.table(label="Station readings", help="A row per site and time."),
            shared.usual_field(
                "CLEAN_FIELD", label="Clean cell's current", usual="isc_clean", advanced=False
            ),
            shared.usual_field(
                "SOILED_FIELD", label="Soiled cell's current", usual="isc_soiled", advanced=False
            ),
            shared.usual_field(
                "POA_FIELD",
                label="Plane-of-array irradiance or insolation",
                usual="poa_wm2, poa or insolation_kwh_m2",
                advanced=False,
            ),
            shared.usual_field(
                "FIELD",
                label="Ready soiling ratios, instead of currents",
                usual="ratio_pct, if there are no currents",
                advanced=False,
            ),
            p.units(),
            p.number(
                "BASELINE_PCT",
                label="Ratio when both cells are clean (%)",
                help="Empty finds it after washes and heavy rain, and corrects a clear offset. 100 "
                "corrects nothing. A field baseline_pct of the site layer overrides it.",
                default=None,
                minimum=20,
                maximum=200,
            ),
            *series_parameters.sites(),
            *series_parameters.clock(),
            *series_parameters.rain(),
            p.series(
                "CLEANINGS",
                label="Cleaning log",
                help="A date per cleaning, and a site_id unless it holds for every site.",
                optional=True,
            ),
            *_periods(),
            p.choice(
                "CLOCK",
                label="The window is in",
                help="Local standard time, or solar time.",
                words=CLOCKS,
                advanced=True,
            ),
            *_filters(),
            *_light(),
            series_parameters.result(
                label="Station metrics",
                rows="site",
                fields=FIELDS,
                style=styles.Loss(role=styles.MEASUREMENT),
            ),
            series_parameters.optional_table(
                "OUTPUT_DAILY",
                label="Daily ratios",
                help="A row per site and day, ready for 'Seasonality'.",
                fields=DAYS,
            ),
            series_parameters.optional_table(
                "OUTPUT_PERIODS",
                label="Dry periods",
                help="A row per period used, with its slope.",
                fields=PERIODS,
            ),
            shared.report(
                label="Station report",
                help="each site's daily ratios, dry periods, and what was dropped and corrected.",
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.reports.station_metrics import write_station_report
        from ...soiling_qgis.timeseries.stations.daily import Filters
        from ...soiling_qgis.timeseries.stations.events import Events
        from ...soiling_qgis.timeseries.stations.metrics import Stations
        from ...soiling_qgis.timeseries.stations.sensors import Sensors

        series = series_parameters.series_given(inputs, feedback)
        sensors, events, filters = (
            shared.filled(kind, inputs) for kind in (Sensors, Events, Filters)
        )
        clock = series_parameters.clock_given(inputs, inputs.CLOCK)
        found = Stations(series, sensors, events, filters, clock).metrics()
        sites = series.places.joined(found.sites)
        if inputs.OUTPUT_REPORT:
            write_station_report(inputs.OUTPUT_REPORT, found, feedback)
        return {"OUTPUT": sites, "OUTPUT_DAILY": found.days, "OUTPUT_PERIODS": found.periods}


def _periods() -> list[p.Parameter]:
    detect = "From steps up in the daily ratio. 'auto' does so at sites with no logged cleaning."
    return [
        shared.usual_field(
            "CLEANED_FIELD", label="Field that marks cleanings", usual="was_cleaned"
        ),
        p.choice("DETECT", label="Detect cleanings", help=detect, words=DETECTION, advanced=True),
        p.number(
            "DRY_DAYS",
            label="Use dry periods longer than (days)",
            help="The paper's is 14.",
            default=14,
            minimum=1,
            integer=True,
            advanced=True,
        ),
    ]


def _light() -> list[p.Parameter]:
    units = (
        "Of both kinds of light. The first two are irradiance, and the others the insolation of "
        "each row. 'auto' reads the end of the field's name, and else takes W/m2."
    )
    tilt = "To transpose GHI, at sites without a field tilt."
    azimuth = "Likewise. Empty faces the equator."
    return [
        p.choice(
            "POA_UNITS", label="Unit of the light", help=units, words=LIGHT_UNITS, advanced=True
        ),
        shared.usual_field(
            "GHI_FIELD", label="Global horizontal irradiance", usual="ghi_wm2 or ghi"
        ),
        p.number(
            "TILT", label="Tilt (°)", help=tilt, default=None, minimum=0, maximum=90, advanced=True
        ),
        p.number(
            "AZIMUTH",
            label="Azimuth (° from north)",
            help=azimuth,
            default=None,
            minimum=0,
            maximum=360,
            advanced=True,
        ),
    ]


def _filters() -> list[p.Parameter]:
    return [
        p.number(
            "START_HOUR",
            label="Window from (hour)",
            help="Only these hours count.",
            default=11,
            minimum=0,
            maximum=23,
            integer=True,
            advanced=True,
        ),
        p.number(
            "END_HOUR",
            label="Window to (hour)",
            help="13 ends it at 13:00.",
            default=13,
            minimum=1,
            maximum=24,
            integer=True,
            advanced=True,
        ),
        p.number(
            "MIN_IRRADIANCE",
            label="Least irradiance (W/m²)",
            help="Of an hour's mean.",
            default=500,
            minimum=0,
            advanced=True,
        ),
        p.number(
            "MIN_CLEAN_PCT",
            label="Least clean current (% of expected)",
            help="Drops hours with shade or a fault.",
            default=80,
            minimum=0,
            maximum=100,
            advanced=True,
        ),
        p.number(
            "EXPECTED_CURRENT",
            label="Clean current at 1000 W/m²",
            help="Empty takes each site's upper quartile.",
            minimum=0,
            advanced=True,
        ),
    ]
