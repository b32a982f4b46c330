"""soiling:stationmetrics"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.timeseries.reading.options import CLOCK, POA_UNITS
from ...soiling_qgis.timeseries.stations import options
from ..framework import parameters as p
from ..framework import styles
from ..framework.algorithm import Inputs, Results
from ..shared_parameters import common
from . import series_parameters

FIELDS = {
    "ratio_pct": "Mean soiling ratio (%)",
    "loss_pct": "Mean soiling loss (%)",
    "latest_loss_pct": "Loss on the last day measured (%)",
    "weighted_ratio_pct": "Insolation-weighted ratio (%)",
    **series_parameters.RATE,
    **series_parameters.SPAN,
    "dry_periods": "Dry periods used",
    "cleanings": "Cleanings, logged or detected",
    "days": "Days with a ratio",
    "washes_per_year": "Washes of the soiled cell a year",
    "days_since_cleaning": "Mean days since a rain or wash",
    "year_covered_pct": "Share of the calendar year seen (%)",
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
    "other_loss_pct": "Loss if the baseline was judged wrongly (%)",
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

    Two cells seldom read alike when clean. An offset between them is corrected only if several
    washes or heavy rains lift the ratio to one level, and the loss is given both ways. For a
    plant's performance index, use 'Plant soiling'.

    The rate is the median Theil–Sen slope of the dry periods, so it is negative. Periods end at
    rain and at cleanings, which are detected if no log has them. With a site layer, the output
    goes straight into 'Semi-variogram'.

    A whole CSV file or GeoPackage table is read in parts, so it may have many millions of rows.
    """

    ID = "stationmetrics"
    TITLE = "Station metrics"
    TAGS = "soiling ratio, soiling rate, isc, theil-sen, logger, toa5, baseline, time series"

    def declare(self) -> list:
        return [
            *series_parameters.table(
                label="Station readings", help="The table has a row per site and time."
            ),
            common.usual_field(
                "CLEAN_FIELD", label="Clean cell's current", usual="isc_clean", advanced=False
            ),
            common.usual_field(
                "SOILED_FIELD", label="Soiled cell's current", usual="isc_soiled", advanced=False
            ),
            common.usual_field(
                "POA_FIELD",
                label="Plane-of-array irradiance or insolation",
                usual="poa_wm2, poa or insolation_kwh_m2",
                advanced=False,
            ),
            common.usual_field(
                "FIELD",
                label="Ready soiling ratios, instead of currents",
                usual="ratio_pct, if there are no currents",
                advanced=False,
            ),
            p.units(),
            p.number(
                options.BASELINE_PCT,
                label="Ratio when both cells are clean (%)",
                help="If this is empty, the ratio is found after washes and heavy rain, and a "
                "clear offset is corrected. 100 corrects nothing. A field baseline_pct of the "
                "site layer overrides it.",
            ),
            *series_parameters.sites(),
            *series_parameters.clock(),
            *series_parameters.rain(),
            p.series(
                "CLEANINGS",
                label="Cleaning log",
                help="The table has a date for each cleaning. Without a field site_id, it holds "
                "for every site.",
                optional=True,
            ),
            *_periods(),
            p.choice(
                CLOCK,
                label="Clock of the noon window",
                help="The window's hours are in local 'standard' time or in 'solar' time, which "
                "needs each site's position.",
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
            common.report(
                label="Station report",
                help="each site's daily ratios, dry periods, and what was dropped and corrected.",
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.reports.station_metrics import write_station_report
        from ...soiling_qgis.timeseries.stations.cleanings import CleaningSource
        from ...soiling_qgis.timeseries.stations.daily import Filters
        from ...soiling_qgis.timeseries.stations.metrics import StationAnalysis
        from ...soiling_qgis.timeseries.stations.sensors import Sensors

        series = series_parameters.series_given(inputs, feedback)
        sensors = Sensors(
            clean_field=inputs.CLEAN_FIELD,
            soiled_field=inputs.SOILED_FIELD,
            field=inputs.FIELD,
            units=inputs.UNITS,
            poa_field=inputs.POA_FIELD,
            ghi_field=inputs.GHI_FIELD,
            poa_units=inputs.POA_UNITS,
            tilt=inputs.TILT,
            azimuth=inputs.AZIMUTH,
            baseline_pct=inputs.BASELINE_PCT,
        )
        cleanings = CleaningSource(
            log=inputs.CLEANINGS, field=inputs.CLEANED_FIELD, detect=inputs.DETECT
        )
        filters = Filters(
            start_hour=inputs.START_HOUR,
            end_hour=inputs.END_HOUR,
            min_irradiance=inputs.MIN_IRRADIANCE,
            min_clean_pct=inputs.MIN_CLEAN_PCT,
            expected_current=inputs.EXPECTED_CURRENT,
        )
        metrics = StationAnalysis(
            series,
            sensors=sensors,
            rain=series_parameters.rain_given(inputs),
            cleanings=cleanings,
            filters=filters,
            clock=series_parameters.clock_given(inputs, basis=inputs.CLOCK),
            dry_days=inputs.DRY_DAYS,
        ).metrics()
        sites = series.places.joined(metrics.sites)
        if inputs.OUTPUT_REPORT:
            write_station_report(inputs.OUTPUT_REPORT, metrics, feedback)
        return {"OUTPUT": sites, "OUTPUT_DAILY": metrics.days, "OUTPUT_PERIODS": metrics.periods}


def _periods() -> list[p.Parameter]:
    return [
        common.usual_field(
            "CLEANED_FIELD", label="Field that marks cleanings", usual="was_cleaned"
        ),
        p.choice(
            options.DETECT,
            label="Detect cleanings",
            help="A step up in the daily ratio can count as a cleaning. With 'auto' it does at "
            "sites with no logged cleaning, and elsewhere only if it halves the loss or the rain "
            "gauge is dead.",
            advanced=True,
        ),
        p.number(
            options.DRY_DAYS,
            label="Longest dry period to skip (days)",
            help="Only dry periods longer than this give a soiling rate. The default is the "
            "paper's. Unless you raise it, a site that has none may get its rate from six or more "
            "shorter ones.",
            advanced=True,
        ),
    ]


def _light() -> list[p.Parameter]:
    return [
        p.choice(
            POA_UNITS,
            label="Unit of the light",
            help="This holds for both plane-of-array and horizontal light. W/m2 and kW/m2 are "
            "irradiance, and the others are the insolation of each row. 'auto' reads the end of "
            "the field's name. Failing that it takes W/m2, unless a table of days has values that "
            "only insolation can have.",
            advanced=True,
        ),
        common.usual_field(
            "GHI_FIELD", label="Global horizontal irradiance", usual="ghi_wm2 or ghi"
        ),
        p.number(
            options.TILT,
            label="Tilt (°)",
            help="The cells' tilt turns horizontal irradiance into that on their plane. A field "
            "tilt of the site layer overrides it.",
            advanced=True,
        ),
        p.number(
            options.AZIMUTH,
            label="Azimuth (° from north)",
            help="This is the direction that the cells face, to go with 'Tilt (°)'. If it is "
            "empty, they face the equator. A field azimuth of the site layer overrides it.",
            advanced=True,
        ),
    ]


def _filters() -> list[p.Parameter]:
    return [
        p.number(
            options.START_HOUR,
            label="Start of the noon window (hour)",
            help="Readings before this hour are left out.",
            advanced=True,
        ),
        p.number(
            options.END_HOUR,
            label="End of the noon window (hour)",
            help="Readings from this hour on are left out, so 13 ends the window at 13:00.",
            advanced=True,
        ),
        p.number(
            options.MIN_IRRADIANCE,
            label="Least irradiance (W/m²)",
            help="An hour is dropped if its mean irradiance is below this.",
            advanced=True,
        ),
        p.number(
            options.MIN_CLEAN_PCT,
            label="Least clean current (% of expected)",
            help="An hour is dropped if the clean cell gives less than this share of 'Clean "
            "current at 1000 W/m²', as it does in shade or with a fault. This filter needs "
            "a record of the irradiance.",
            advanced=True,
        ),
        p.number(
            options.EXPECTED_CURRENT,
            label="Clean current at 1000 W/m²",
            help="Give it in the unit of the readings. If it is empty, each site takes the upper "
            "quartile of its normalised clean currents, or without irradiance their 95th "
            "percentile.",
            advanced=True,
        ),
    ]
