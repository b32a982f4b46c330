"""soiling:weeklyweather"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ..framework import parameters as p
from ..framework import shared
from ..framework.algorithm import Inputs, Results
from ..framework.long_tables import read_measurements
from ..framework.outputs import Sink
from . import series_parameters

WEATHER = {
    "rain_mm_day": "Mean rain (mm a day)",
    "rain_max_mm_h": "Heaviest hour's rain (mm)",
    "rainy_days": "Rainy days",
    "humidity_pct": "Relative humidity (%)",
    "wind_ms": "Wind speed (m/s)",
    "temp_c": "Temperature (°C)",
    "pm10": "PM10 (µg/m³)",
    "dew_point_c": "Dew point (°C)",
    "dew_hours": "Hours within 2.5 °C of the dew point",
    "*_mean": "Mean of {}",
    "weather_complete_pct": "Share of the period recorded (%)",
}
_VARIABLES = {
    "rain": ("Rain field", "rain_mm"),
    "humidity": ("Humidity field (%)", "humidity_pct or rh"),
    "wind": ("Wind speed field", "wind_ms or wind_speed"),
    "temp": ("Temperature field", "temp_c or air_temp"),
    "pm10": ("PM10 field (µg/m³)", "pm10"),
}
_UNITS = ("RAIN_UNITS", "WIND_UNITS", "TEMP_UNITS")


class WeeklyWeather(series_parameters.SeriesAlgorithm):
    """Sums up weather by the week, as in Brahma et al. (2022): rain, humidity, wind, PM10 and dew.

    Given measurements, it also adds to each the weather of the days before it, ready for 'Cleaning
    threshold' and 'Seasonal regression'. The heaviest hour's rain and the dew hours need hourly or
    finer records. A period that is under half recorded is NULL.
    """

    ID = "weeklyweather"
    TITLE = "Weekly weather"
    TAGS = "dew point, dew hours, rain, aggregate, coupons"

    def declare(self) -> list:
        return [
            *series_parameters.table(
                label="Weather", help="A row per site and time, at any interval."
            ),
            _measurements(),
            shared.usual_field(
                "MEASUREMENT_DATE_FIELD",
                label="Their date field",
                usual="date",
                parent="MEASUREMENTS",
            ),
            p.number(
                "PERIOD_DAYS",
                label="Period (days)",
                help="Set it to the time between measurements.",
                default=7,
                minimum=0.05,
                maximum=366,
            ),
            p.text(
                "START",
                label="First day of the first week",
                help="Such as 2024-01-01. Empty starts with each record.",
                advanced=True,
            ),
            *(
                shared.usual_field(f"{name.upper()}_FIELD", label=label, usual=usual)
                for name, (label, usual) in _VARIABLES.items()
            ),
            shared.rain_units(),
            shared.wind_units(),
            shared.temperature_units(),
            series_parameters.rain_kind(),
            p.field(
                "OTHER_FIELDS",
                label="Other fields to average",
                help="Each becomes a field ending in _mean.",
                multiple=True,
                optional=True,
            ),
            *series_parameters.sites(),
            *series_parameters.clock(),
            series_parameters.result(
                label="Weekly weather",
                rows="site and period",
                fields={"week": "Period", "date": "Start", **WEATHER},
            ),
            Sink(
                "OUTPUT_MEASUREMENTS",
                label="Measurements with weather",
                help="The measurements, followed by the weather of the period before each.",
                kind="table",
                fields=WEATHER,
                append_to="MEASUREMENTS",
                optional=True,
            ),
            shared.report(
                label="Weekly weather report", help="each site's weather, period by period."
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.reports.coupons import write_weather_report
        from ...soiling_qgis.timeseries.coupons.weeks import Weather

        series = series_parameters.series_given(inputs, feedback)
        fields = {name: getattr(inputs, f"{name.upper()}_FIELD") for name in _VARIABLES}
        units = {name: getattr(inputs, name) for name in _UNITS}
        weather = Weather(
            series,
            fields,
            units,
            inputs.OTHER_FIELDS or (),
            inputs.PERIOD_DAYS,
            series_parameters.clock_given(inputs),
            inputs.RAIN_KIND,
        )
        weeks = weather.weeks(inputs.START)
        results = {"OUTPUT": series.places.joined(weeks)}
        if inputs.MEASUREMENTS is not None:
            if not inputs.OUTPUT_MEASUREMENTS:
                feedback.warn("MEASUREMENTS is not used: give OUTPUT_MEASUREMENTS a destination.")
            results["OUTPUT_MEASUREMENTS"] = weather.before(
                inputs.MEASUREMENTS, inputs.MEASUREMENT_DATE_FIELD
            )
        if inputs.OUTPUT_REPORT:
            write_weather_report(inputs.OUTPUT_REPORT, weeks, inputs.PERIOD_DAYS, feedback)
        return results


def _measurements() -> p.Parameter:
    help = "Dated rows, such as those of 'Coupon transmittance'."
    parameter = p.layer(
        "MEASUREMENTS", label="Measurements", help=help, kinds="table", optional=True
    )
    parameter.reader = read_measurements
    return parameter
