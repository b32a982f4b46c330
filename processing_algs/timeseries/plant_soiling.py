"""soiling:plantsoiling"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.timeseries import RECOVERIES
from ..framework import parameters as p
from ..framework import shared
from ..framework.algorithm import Inputs, Results
from ..framework.styles import Style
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
        recovery = (
            "How clean a cleaning leaves the plant. 'half_norm_clean' is mostly near clean, "
            "'perfect_clean' always clean, and 'random_clean' anywhere between."
        )
        return [
            *series_parameters.table("Plant output", "A row per site and day, or finer."),
            shared.usual_field("FIELD", "Performance index", "performance_index", advanced=False),
            shared.usual_field(
                "ENERGY_FIELD", "Or energy, in any unit", "energy_kwh", advanced=False
            ),
            shared.usual_field(
                "POA_FIELD",
                "Plane-of-array insolation, in any unit",
                "insolation_kwh_m2 or poa",
                advanced=False,
            ),
            p.choice("RECOVERY", "Recovery after a cleaning", recovery, RECOVERIES),
            *series_parameters.sites(),
            *_temperature(),
            *_method(),
            *series_parameters.clock(advanced=True),
            series_parameters.result(
                "Plant soiling", "site", FIELDS, Style("loss_pct", "{}% loss")
            ),
            series_parameters.optional_table(
                "OUTPUT_DAILY",
                "Daily profile",
                "A row per site and day, ready for 'Seasonality'.",
                DAYS,
            ),
            series_parameters.optional_table(
                "OUTPUT_MONTHLY", "Monthly rates", "A row per site and calendar month.", MONTHS
            ),
            shared.report("each plant's daily profile and monthly rates."),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.core.dependencies import require
        from ...soiling_qgis.reports.plants import write_plant_report
        from ...soiling_qgis.timeseries.plants.performance import Output
        from ...soiling_qgis.timeseries.plants.soiling import Plants
        from ...soiling_qgis.timeseries.plants.srr import Method

        require("rdtools")
        series = series_parameters.series_given(inputs, feedback)
        output, method = shared.filled(Output, inputs), shared.filled(Method, inputs)
        found = Plants(series, output, method, series_parameters.clock_given(inputs)).soiling()
        sites = series.places.joined(found.sites)
        if inputs.OUTPUT_REPORT:
            write_plant_report(inputs.OUTPUT_REPORT, found, method, feedback)
        return {"OUTPUT": sites, "OUTPUT_DAILY": found.days, "OUTPUT_MONTHLY": found.months}


def _temperature() -> list[p.Parameter]:
    return [
        shared.usual_field("TEMP_FIELD", "Module temperature, to correct energy", "module_temp_c"),
        shared.quantity_units("TEMP_UNITS", advanced=True),
        p.number(
            "TEMP_COEFFICIENT_PCT",
            "Temperature coefficient of power (% per °C)",
            "From the module's data sheet. Either sign means a loss with heat.",
            -0.4,
            -2,
            2,
            advanced=True,
        ),
    ]


def _method() -> list[p.Parameter]:
    return [
        p.number(
            "WINDOW_DAYS",
            "Window for finding cleanings (days)",
            "An odd number. A rise in the rolling median over so many days is a cleaning.",
            13,
            3,
            91,
            integer=True,
            advanced=True,
        ),
        p.number(
            "DRY_DAYS",
            "Fit intervals longer than (days)",
            "RdTools' default is 7.",
            7,
            2,
            integer=True,
            advanced=True,
        ),
        p.number(
            "DRAWS",
            "Monte Carlo draws",
            "The run's time grows in step with them.",
            1000,
            10,
            20_000,
            integer=True,
            advanced=True,
        ),
        p.seed(),
    ]
