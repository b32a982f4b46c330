"""soiling:weatherpredictors"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ..framework import parameters as p
from ..framework.algorithm import Algorithm, Inputs, Results
from ..shared_parameters import common, weather_input
from . import predictor_parameters

FIELDS = {
    "weather_station": "Weather station",
    "weather_station_km": "Distance to it (km)",
    "weather_complete_pct": "Time with a weather record (%)",
    "dew_days_pct": "Days with a dew cycle (%)",
    "dew99_days_pct": "Days with an hour at 99% humidity (%)",
    "humidity_mean_pct": "Mean relative humidity (%)",
    "wind_mean_ms": "Mean wind speed (m/s)",
    "gust_mean_ms": "Mean hourly peak gust (m/s)",
    "gust_5ms_pct": "Days with a gust over 5 m/s (%)",
    "gust_10ms_pct": "Days with a gust over 10 m/s (%)",
    "gust_1x_pct": "Days with a gust over the mean gust (%)",
    "gust_2x_pct": "Days with a gust over twice the mean gust (%)",
    "wind_dir_deg": "Mean wind from (°; 360 north, 0 calm)",
    "wind_angle_deg": "Angle of the wind to the modules at noon (°)",
}
VARIABLES = {
    "humidity": ("Relative humidity field (%)", "humidity_pct"),
    "temp": ("Temperature field", "temp_c"),
    "dew_point": ("Dew point field", "dew_point_c"),
    "wind": ("Wind speed field", "wind_ms"),
    "gust": ("Gust field", "gust_ms"),
    "direction": ("Wind direction field (°)", "wind_dir_deg"),
}


class WeatherPredictors(Algorithm):
    """Adds the 2017 study's dew, humidity, wind and gust statistics.

    A dew cycle is an hour with humidity of 95% or more, wind up to 3.2 m/s and a temperature above
    0 °C, so it needs hourly or shorter records. Missing humidity comes from the dew point.

    The wind's direction is the vector mean. Its angle is 0° when it blows onto the front of
    modules that face the equator.
    """

    ID = "weatherpredictors"
    TITLE = "Dew, humidity and wind predictors"
    TAGS = "nsrdb, weather, gust, direction, condensation"

    def declare(self) -> list:
        return [
            common.sites(),
            weather_input.parameter(
                label="Weather",
                help=f"It must have hourly or shorter readings. {weather_input.ACCEPTS}",
            ),
            *predictor_parameters.matching(),
            common.usual_field("TIME_FIELD", label="Time field", usual="time", parent="WEATHER"),
            *(
                common.usual_field(
                    f"{name.upper()}_FIELD", label=label, usual=usual, parent="WEATHER"
                )
                for name, (label, usual) in VARIABLES.items()
            ),
            common.wind_units(advanced=True),
            common.temperature_units(advanced=True),
            common.usual_field(
                "AZIMUTH_FIELD",
                label="Module azimuth field (° from north)",
                usual="the modules face the equator",
            ),
            p.text(
                "PREFIX",
                label="Prefix of the new fields",
                help="A prefix such as nsrdb_ keeps the fields of two sources apart.",
                advanced=True,
            ),
            *predictor_parameters.period(),
            common.appended(label="Sites with weather", fields=FIELDS),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.predictors.dew_and_wind import weather_predictors

        statistics = weather_predictors(
            inputs.INPUT,
            inputs.WEATHER,
            time_field=inputs.TIME_FIELD,
            azimuth_field=inputs.AZIMUTH_FIELD,
            fields={name: getattr(inputs, f"{name.upper()}_FIELD") for name in VARIABLES},
            units={"WIND_UNITS": inputs.WIND_UNITS, "TEMP_UNITS": inputs.TEMP_UNITS},
            station_field=inputs.STATION_FIELD,
            join_field=inputs.JOIN_FIELD,
            max_km=inputs.MAX_KM,
            period=predictor_parameters.period_given(inputs),
            feedback=feedback,
        )
        return {"OUTPUT": statistics.add_prefix(inputs.PREFIX or "")}
