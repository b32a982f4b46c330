"""soiling:plantsoiling"""

from __future__ import annotations

from typing import Any

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.timeseries.plants import options
from ...soiling_qgis.timeseries.reading.options import POA_UNITS
from ...soiling_qgis.timeseries.stations.options import AZIMUTH, TILT
from ..framework import parameters as p
from ..framework import styles
from ..framework.algorithm import Inputs, Results
from ..framework.downloads import download
from ..shared_parameters import common, weather_input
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
    "noise_pct": "Daily scatter of the performance (%)",
    "seasonal_pct": "Yearly swing that soiling does not explain (%)",
    "days_since_cleaning": "Mean days since a rain or wash",
    "year_covered_pct": "Share of the calendar year seen (%)",
    **series_parameters.SPAN,
    "recovery": "Recovery assumed",
    "performance": "What the performance is",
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

    Give daily energy, best for a year or more, with the plant's position and its tilt or trackers.
    The energy is compared with what pvlib expects from horizontal irradiance (GHI) and air
    temperature. Those may be in the table or in 'Weather', or be downloaded. Plane-of-array
    insolation with a temperature serves too, and so does a ready performance index.

    The method is the stochastic rate and recovery of Deceglie et al. (2018), which gave most sites
    of NREL's soiling map. It needs RdTools. The 95% interval includes the spread between its three
    assumptions about cleanings. A plant whose seasons cannot be removed from its energy gets no
    loss, and the field reason says which input would give one.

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
            common.usual_field(
                "FIELD", label="Performance index", usual="performance_index", advanced=False
            ),
            common.usual_field(
                "ENERGY_FIELD",
                label="Energy or power, instead of an index",
                usual="energy_kwh",
                advanced=False,
            ),
            common.usual_field(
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
                "anywhere between its last state and clean. 'auto' is 'half_norm_clean' for a "
                "ready index, and 'perfect_clean' for energy.",
                advanced=True,
            ),
            *series_parameters.sites(),
            *_layout(),
            *_weather(),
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
            common.report(
                label="Plant soiling report", help="each plant's daily profile and monthly rates."
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.core.dependencies import require
        from ...soiling_qgis.reports.plants import write_plant_report
        from ...soiling_qgis.timeseries.plants.layout import Layout
        from ...soiling_qgis.timeseries.plants.performance import PlantMeters
        from ...soiling_qgis.timeseries.plants.soiling import plant_soiling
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
            air_temp_field=inputs.AIR_TEMP_FIELD,
            ghi_field=inputs.GHI_FIELD,
            ghi_units=inputs.POA_UNITS,
        )
        layout = Layout(
            mounting=inputs.MOUNTING,
            tilt=inputs.TILT,
            azimuth=inputs.AZIMUTH,
            ground_coverage=inputs.GROUND_COVERAGE,
            dc_ac_ratio=inputs.DC_AC_RATIO,
        )
        method = SrrMethod(
            recovery=inputs.RECOVERY,
            window_days=inputs.WINDOW_DAYS,
            dry_days=inputs.DRY_DAYS,
            draws=inputs.DRAWS,
            seed=inputs.SEED,
        )

        def from_power(points: Any, first: int, last: int) -> Any:
            fetching = feedback.part(0, 0)
            fetched = download([points], fetching, start_year=first, end_year=last, monitors=False)
            return fetched.weather

        plants = plant_soiling(
            series,
            meters=meters,
            method=method,
            clock=series_parameters.clock_given(inputs),
            layout=layout,
            weather=inputs.WEATHER,
            download=from_power if inputs.DOWNLOAD else None,
        )
        sites = series.places.joined(plants.sites)
        if inputs.OUTPUT_REPORT:
            write_plant_report(inputs.OUTPUT_REPORT, plants, method, feedback)
        return {"OUTPUT": sites, "OUTPUT_DAILY": plants.days, "OUTPUT_MONTHLY": plants.months}


def _layout() -> list[p.Parameter]:
    return [
        p.choice(
            options.MOUNTING,
            label="Mounting",
            help="'tracking' is about level north-south axes, with backtracking. A field mounting "
            "of the site layer overrides it. The mounting is needed only with GHI.",
            optional=True,
        ),
        p.number(
            TILT,
            label="Tilt (°)",
            help="Fixed modules need it with GHI. A field tilt of the site layer overrides it.",
        ),
        p.number(
            AZIMUTH,
            label="Azimuth (° from north)",
            help="If it is empty, fixed modules face the equator. A field azimuth of the site "
            "layer overrides it.",
            advanced=True,
        ),
        p.number(
            options.GROUND_COVERAGE,
            label="Ground coverage ratio",
            help="This is a row's width over the distance between rows, and sets the shade and the "
            "backtracking. Give 0.01 for a single row or a roof. A field gcr of the site layer "
            "overrides it.",
            advanced=True,
            optional=True,
        ),
        p.number(
            options.DC_AC_RATIO,
            label="DC/AC ratio",
            help="This is the modules' rated power over the inverters', and sets the clipping. A "
            "field dc_ac_ratio of the site layer overrides it.",
            advanced=True,
            optional=True,
        ),
    ]


def _weather() -> list[p.Parameter]:
    return [
        weather_input.parameter(
            label="Weather",
            help="Give this if the GHI or the air temperature is not in the plant's table. It must "
            f"be of the plant's own days, and not a typical year. {weather_input.ACCEPTS}",
            long=True,
            optional=True,
        ),
        p.flag(
            "DOWNLOAD",
            label="Download GHI and air temperature",
            help="They are fetched for the plants that lack them. NASA POWER (power.larc.nasa.gov) "
            "is sent the years, and the centre of each grid cell that holds such a plant. It sees "
            "your network address.",
            optional=True,
        ),
        common.usual_field(
            "GHI_FIELD", label="Global horizontal irradiance", usual="ghi_kwh_m2, ghi_wm2 or ghi"
        ),
        p.choice(
            POA_UNITS,
            label="Unit of the GHI",
            help="W/m2 and kW/m2 are mean irradiance, and the others are the insolation of each "
            "row. 'auto' goes by the end of the field's name, and else by its values.",
            advanced=True,
            optional=True,
        ),
        common.usual_field(
            "AIR_TEMP_FIELD", label="Air temperature field", usual="air_temp_c or temp_c"
        ),
    ]


def _temperature() -> list[p.Parameter]:
    return [
        common.usual_field("TEMP_FIELD", label="Module temperature field", usual="module_temp_c"),
        common.temperature_units(advanced=True),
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
            help="Give an odd number. In a ready index, a sudden rise in the rolling median over "
            "so many days is a cleaning. With energy, that median finds the outlying days.",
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
