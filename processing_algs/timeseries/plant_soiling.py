"""soiling:plantsoiling"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.timeseries.plants import options
from ..framework import parameters as p
from ..framework import shared, styles
from ..framework.algorithm import Inputs, Results
from . import series_parameters

_INTERVAL = {
    "ratio_low_pct": "Ratio's 95% interval, from",
    "ratio_high_pct": "Ratio's 95% interval, to",
}
FIELDS = {
    "ratio_pct": "Insolation-weighted soiling ratio (%)",
    **_INTERVAL,
    "loss_pct": "Insolation-weighted soiling loss (%)",
    "perfect_clean_ratio_pct": "Ratio if every cleaning is complete (%)",
    **series_parameters.RATE,
    "dry_periods": "Intervals with a clear decline",
    "days": "Days with a performance index",
    "fitted_pct": "Days in such an interval (%)",
    **series_parameters.SPAN,
    "recovery": "Recovery assumed",
    **series_parameters.NOTES,
}
DAYS = {
    "date": "Date",
    "ratio_pct": "Soiling ratio (%)",
    **_INTERVAL,
    "performance_pct": "Performance, scaled to the ratio (%)",
    **series_parameters.STATUS,
}
MONTHS = {"month": "Month", **series_parameters.RATE, "dry_periods": "Intervals used"}


class PlantSoiling(series_parameters.SeriesAlgorithm):
    """Finds a plant's soiling ratio and rate in its own output, where there is no station.

    Give daily energy and plane-of-array insolation, or a performance index, best for a year or
    more. Finer rows are summed by the day. The method is the stochastic rate and recovery of
    Deceglie et al. (2018), which gave most sites of NREL's soiling map. It needs RdTools.

    The 95% interval holds for the recovery that you assume. The assumptions can differ by several
    points on a noisy plant, so compare the field perfect_clean_ratio_pct.

    With a site layer, the output goes straight into 'Semi-variogram' and 'Site assessment'. The
    daily profile goes into 'Seasonality'.
    """

    ID = "plantsoiling"
    TITLE = "Plant soiling"
    TAGS = "rdtools, srr, stochastic rate and recovery, performance index, yield, energy, scada"

    def declare(self) -> list:
        return [
            *series_parameters.table(
                label="Plant output", help="The table has a row per site and day, or finer rows."
            ),
            shared.usual_field(
                "FIELD", label="Performance index", usual="performance_index", advanced=False
            ),
            shared.usual_field(
                "ENERGY_FIELD",
                label="Energy or power, instead of an index",
                usual="energy_kwh",
                advanced=False,
            ),
            shared.usual_field(
                "POA_FIELD",
                label="Plane-of-array insolation, in any unit",
                usual="insolation_kwh_m2 or poa",
                advanced=False,
            ),
            p.choice(
                options.RECOVERY,
                label="Recovery after a cleaning",
                help="This is how clean a cleaning is taken to leave the plant. 'half_norm_clean' "
                "leaves it mostly near clean, 'perfect_clean' always clean, and 'random_clean' "
                "anywhere between its last state and clean.",
            ),
            *series_parameters.sites(),
            *_temperature(),
            *_method(),
            *series_parameters.clock(advanced=True),
            series_parameters.result(
                label="Plant soiling",
                rows="site",
                fields=FIELDS,
                style=styles.Loss(role=styles.MEASUREMENT),
            ),
            series_parameters.optional_table(
                "OUTPUT_DAILY",
                label="Daily profile",
                help="A row per site and day, ready for 'Seasonality'.",
                fields=DAYS,
            ),
            series_parameters.optional_table(
                "OUTPUT_MONTHLY",
                label="Monthly rates",
                help="A row per site and calendar month.",
                fields=MONTHS,
            ),
            shared.report(
                label="Plant soiling report", help="each plant's daily profile and monthly rates."
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.core.dependencies import require
        from ...soiling_qgis.reports.plants import write_plant_report
        from ...soiling_qgis.timeseries.plants.performance import PlantMeters
        from ...soiling_qgis.timeseries.plants.soiling import PlantAnalysis
        from ...soiling_qgis.timeseries.plants.srr import SrrMethod

        require("rdtools")
        series = series_parameters.series_given(inputs, feedback)
        meters = PlantMeters(
            index_field=inputs.FIELD,
            energy_field=inputs.ENERGY_FIELD,
            poa_field=inputs.POA_FIELD,
            temp_field=inputs.TEMP_FIELD,
            temp_units=inputs.TEMP_UNITS,
            temp_coefficient_pct=inputs.TEMP_COEFFICIENT_PCT,
        )
        method = SrrMethod(
            recovery=inputs.RECOVERY,
            window_days=inputs.WINDOW_DAYS,
            dry_days=inputs.DRY_DAYS,
            draws=inputs.DRAWS,
            seed=inputs.SEED,
        )
        clock = series_parameters.clock_given(inputs)
        plants = PlantAnalysis(series, meters=meters, method=method, clock=clock).soiling()
        sites = series.places.joined(plants.sites)
        if inputs.OUTPUT_REPORT:
            write_plant_report(inputs.OUTPUT_REPORT, plants, method, feedback)
        return {"OUTPUT": sites, "OUTPUT_DAILY": plants.days, "OUTPUT_MONTHLY": plants.months}


def _temperature() -> list[p.Parameter]:
    return [
        shared.usual_field("TEMP_FIELD", label="Module temperature field", usual="module_temp_c"),
        shared.temperature_units(advanced=True),
        p.number(
            options.TEMP_COEFFICIENT_PCT,
            label="Temperature coefficient of power (% per °C)",
            help="Take it from the module's data sheet. Either sign means a loss with heat.",
            advanced=True,
        ),
    ]


def _method() -> list[p.Parameter]:
    return [
        p.number(
            options.WINDOW_DAYS,
            label="Window for finding cleanings (days)",
            help="Give an odd number. A sudden rise in the rolling median over so many days is a "
            "cleaning.",
            advanced=True,
        ),
        p.number(
            options.DRY_DAYS,
            label="Longest interval to skip (days)",
            help="A soiling rate is fitted only to the intervals between cleanings that are "
            "longer than this. The default is that of RdTools.",
            advanced=True,
        ),
        p.number(
            options.DRAWS,
            label="Monte Carlo draws",
            help="So many histories of soiling are drawn for each plant. The run's time grows in "
            "step with them.",
            advanced=True,
        ),
        p.seed(),
    ]
