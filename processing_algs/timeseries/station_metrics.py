"""soiling:stationmetrics"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.timeseries import CLOCKS, DETECTION, STAMP_AT, STAMPS
from ..framework import parameters as p
from ..framework import shared
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.styles import Style
from . import common

_RATES = {
    "rate_pct_day": "Soiling rate (points a day)",
    "rate_low_pct_day": "Rate's 95% interval, from",
    "rate_high_pct_day": "Rate's 95% interval, to",
    "start_date": "First day",
    "end_date": "Last day",
}
FIELDS = {
    "ratio_pct": "Mean soiling ratio (%)",
    "loss_pct": "Mean soiling loss (%)",
    "weighted_ratio_pct": "Insolation-weighted ratio (%)",
    **_RATES,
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
}
DAYS = {
    "date": "Date",
    "ratio_pct": "Soiling ratio (%)",
    "hours": "Hours used",
    "insolation_kwh_m2": "Insolation (kWh/m²)",
    "rain_mm": "Rain (mm)",
    "event": "Rain, or a logged or detected cleaning",
}
PERIODS = {
    **_RATES,
    "days": "Length (days)",
    "n": "Days with a ratio",
    "start_pct": "Fitted ratio on the first day (%)",
}


class StationMetrics(Algorithm):
    """Turns soiling stations' readings into each site's soiling ratio and soiling rate.

    Give clean and soiled short-circuit currents at any interval, with plane-of-array irradiance,
    global horizontal irradiance (needs pvlib) or none; or give ready ratios. The default filters
    are those of Micheli and Muller (2017), and the output counts what each dropped.

    The rate is the median Theil–Sen slope of the dry periods, so it is negative. Periods end at
    rain and at cleanings, which are detected if there is no log. With a site layer, the output
    goes straight into 'Semi-variogram'.

    A whole CSV file or GeoPackage table is read in parts, so it may have many millions of rows.
    """

    ID = "stationmetrics"
    TITLE = "Station metrics"
    TAGS = "soiling ratio, soiling rate, isc, theil-sen, logger, time series"

    def declare(self) -> list:
        return [
            *common.table("Station readings", "A row per site and time."),
            shared.usual_field("CLEAN_FIELD", "Clean cell's current", "isc_clean", advanced=False),
            shared.usual_field(
                "SOILED_FIELD", "Soiled cell's current", "isc_soiled", advanced=False
            ),
            shared.usual_field(
                "POA_FIELD", "Plane-of-array irradiance (W/m²)", "poa_wm2 or poa", advanced=False
            ),
            shared.usual_field(
                "FIELD",
                "Or ready soiling ratios",
                "ratio_pct, if there are no currents",
                advanced=False,
            ),
            p.units(),
            *common.sites(),
            common.time_zone(),
            *common.rain(),
            p.series(
                "CLEANINGS",
                "Cleaning log",
                "A date per cleaning, and a site_id unless it holds for every site.",
                optional=True,
            ),
            *_periods(),
            *_clock(),
            *_filters(),
            shared.usual_field(
                "GHI_FIELD", "Global horizontal irradiance (W/m²)", "ghi_wm2 or ghi"
            ),
            p.number(
                "TILT",
                "Tilt (°)",
                "To transpose GHI, at sites without a field tilt.",
                None,
                0,
                90,
                advanced=True,
            ),
            p.number(
                "AZIMUTH",
                "Azimuth (° from north)",
                "Likewise. Empty faces the equator.",
                None,
                0,
                360,
                advanced=True,
            ),
            common.result("Station metrics", "site", FIELDS, Style("loss_pct", "{}% loss")),
            common.extra(
                "OUTPUT_DAILY",
                "Daily ratios",
                "A row per site and day, ready for 'Seasonality'.",
                DAYS,
            ),
            common.extra(
                "OUTPUT_PERIODS", "Dry periods", "A row per period used, with its slope.", PERIODS
            ),
            shared.report("each site's daily ratios, dry periods and filter counts."),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.reports.stations import write_station_report
        from ...soiling_qgis.timeseries.clock import Clock
        from ...soiling_qgis.timeseries.daily import Filters
        from ...soiling_qgis.timeseries.stations import Events, Sensors, Stations

        series = common.series_given(inputs, feedback)
        sensors, events, filters = (
            shared.filled(kind, inputs) for kind in (Sensors, Events, Filters)
        )
        clock = Clock(inputs.CLOCK, inputs.TIME_ZONE, inputs.STAMPS, inputs.STAMP_AT)
        found = Stations(series, sensors, events, filters, clock).metrics()
        sites = series.places.joined(found.sites)
        if inputs.OUTPUT_REPORT:
            write_station_report(inputs.OUTPUT_REPORT, found, feedback)
        return {"OUTPUT": sites, "OUTPUT_DAILY": found.days, "OUTPUT_PERIODS": found.periods}


def _periods() -> list[p.Parameter]:
    detect = "From steps up in the daily ratio. 'auto' does so at sites with no logged cleaning."
    return [
        shared.usual_field("CLEANED_FIELD", "Field that marks cleanings", "was_cleaned"),
        p.choice("DETECT", "Detect cleanings", detect, DETECTION, advanced=True),
        p.number(
            "DRY_DAYS",
            "Use dry periods longer than (days)",
            "The paper's is 14.",
            14,
            1,
            integer=True,
            advanced=True,
        ),
    ]


def _clock() -> list[p.Parameter]:
    stamps = (
        "For stamps without an offset: local standard time, local time with daylight saving, or "
        "UTC."
    )
    return [
        p.choice(
            "CLOCK",
            "The window is in",
            "Local standard time, or solar time.",
            CLOCKS,
            advanced=True,
        ),
        p.choice("STAMPS", "The stamps are in", stamps, STAMPS, advanced=True),
        p.choice(
            "STAMP_AT",
            "A stamp marks its interval's",
            "With 'end', 12:00 belongs to the hour from 11:00.",
            STAMP_AT,
            advanced=True,
        ),
    ]


def _filters() -> list[p.Parameter]:
    return [
        p.number(
            "START_HOUR",
            "Window from (hour)",
            "Only these hours count.",
            11,
            0,
            23,
            integer=True,
            advanced=True,
        ),
        p.number(
            "END_HOUR",
            "Window to (hour)",
            "13 ends it at 13:00.",
            13,
            1,
            24,
            integer=True,
            advanced=True,
        ),
        p.number(
            "MIN_IRRADIANCE", "Least irradiance (W/m²)", "Of an hour's mean.", 500, 0, advanced=True
        ),
        p.number(
            "MIN_CLEAN_PCT",
            "Least clean current (% of expected)",
            "Drops hours with shade or a fault.",
            80,
            0,
            100,
            advanced=True,
        ),
        p.number(
            "EXPECTED_CURRENT",
            "Clean current at 1000 W/m²",
            "Empty takes each site's upper quartile.",
            minimum=0,
            advanced=True,
        ),
    ]
