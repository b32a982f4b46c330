"""soiling:weeklyweather"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.core.messages import Message
from ...soiling_qgis.timeseries.coupons import options
from ..framework import parameters as p
from ..framework.algorithm import Inputs, Results
from ..framework.long_tables import read_measurements
from ..framework.outputs import Sink
from ..shared_parameters import common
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
    "dew_hours": f"Hours within {options.DEW_WITHIN_C} °C of the dew point",
    "*_mean": "Mean of {}",
    "weather_complete_pct": "Share of the period recorded (%)",
}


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
                label="Weather",
                help="The table has a row per site and time, at any interval. A publisher's "
                "CSV or EPW file needs no import.",
            ),
            _measurements(),
            common.usual_field(
                "MEASUREMENT_DATE_FIELD",
                label="Date field of the measurements",
                usual="date",
                parent="MEASUREMENTS",
            ),
            p.number(
                options.PERIOD_DAYS,
                label="Period (days)",
                help="The weather is summed up over periods of this length. Set it to the time "
                "between measurements.",
            ),
            p.text(
                "START",
                label="First day of the first period",
                help="Write it as 2024-01-01. If it is empty, the periods start with each site's "
                "record.",
                advanced=True,
            ),
            common.usual_field("RAIN_FIELD", label="Rain field", usual="rain_mm"),
            common.usual_field(
                "HUMIDITY_FIELD", label="Humidity field (%)", usual="humidity_pct or rh"
            ),
            common.usual_field(
                "WIND_FIELD", label="Wind speed field", usual="wind_ms or wind_speed"
            ),
            common.usual_field("TEMP_FIELD", label="Temperature field", usual="temp_c or air_temp"),
            common.usual_field("PM10_FIELD", label="PM10 field (µg/m³)", usual="pm10"),
            common.rain_units(),
            common.wind_units(),
            common.temperature_units(),
            common.rain_kind(),
            p.field(
                "OTHER_FIELDS",
                label="Other fields to average",
                help="The mean of each becomes a field whose name ends in _mean.",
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
            common.report(
                label="Weekly weather report", help="each site's weather, period by period."
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.reports.coupons import write_weather_report
        from ...soiling_qgis.timeseries.coupons.weather_fields import WeatherFields
        from ...soiling_qgis.timeseries.coupons.weeks import WeatherRecords

        series = series_parameters.series_given(inputs, feedback)
        fields = WeatherFields(
            rain=inputs.RAIN_FIELD,
            humidity=inputs.HUMIDITY_FIELD,
            wind=inputs.WIND_FIELD,
            temp=inputs.TEMP_FIELD,
            pm10=inputs.PM10_FIELD,
            others=inputs.OTHER_FIELDS or (),
            rain_units=inputs.RAIN_UNITS,
            wind_units=inputs.WIND_UNITS,
            temp_units=inputs.TEMP_UNITS,
            rain_kind=inputs.RAIN_KIND,
        )
        clock = series_parameters.clock_given(inputs)
        measurements, date_field = inputs.MEASUREMENTS, inputs.MEASUREMENT_DATE_FIELD

        weather = WeatherRecords(series, fields, period_days=inputs.PERIOD_DAYS, clock=clock)
        weeks = weather.weeks(start=inputs.START)
        results = {"OUTPUT": series.places.joined(weeks)}
        if measurements is not None:
            if not inputs.OUTPUT_MEASUREMENTS:
                feedback.warn(
                    Message("{MEASUREMENTS} is not used: give {OUTPUT_MEASUREMENTS} a destination.")
                )
            results["OUTPUT_MEASUREMENTS"] = weather.before(measurements, date_field)
        if inputs.OUTPUT_REPORT:
            write_weather_report(inputs.OUTPUT_REPORT, weeks, inputs.PERIOD_DAYS, feedback)
        return results


def _measurements() -> p.Parameter:
    help = "Each of these dated rows, such as those of 'Coupon transmittance', gets its weather."
    parameter = p.layer(
        "MEASUREMENTS", label="Measurements", help=help, kinds="table", optional=True
    )
    parameter.reader = read_measurements
    return parameter
