"""Parameters and fields that the algorithms on the physical model have in common."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...soiling_qgis.core import MONTHS
from ...soiling_qgis.core.errors import counted
from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.core.files import RasterFile, TableFile
from ...soiling_qgis.core.options import RAIN_MAX_KM
from ...soiling_qgis.physical import options
from ..framework import parameters as p
from ..framework.algorithm import Inputs
from . import common, weather_input

if TYPE_CHECKING:
    from ...soiling_qgis.physical.monthly import Portfolio
    from ...soiling_qgis.weather.rain_source import RainSource

MODEL_FIELDS = {
    "model_loss_pct": "Model's loss (%)",
    "model_rate_pct_day": "Model's soiling rate (points a day)",
    "model_pm25": "PM2.5 behind it (µg/m³)",
    "days_since_rain": "Mean days since a cleaning rain",
}
RAIN_FIELDS = {
    "rain_station": "Rain station",
    "rain_station_km": "Distance to the rain station (km)",
    "rain_years": "Years of rain on record",
}
MONTH_FIELDS = {
    f"loss_{number:02}_pct": f"Loss in {month.title()} (%)"
    for number, month in enumerate(MONTHS, 1)
}
USED_RATE = {"used_rate_pct_day": "Soiling rate used (points a day)"}
PLAN_FIELDS = {
    "washes": "Washes a year",
    "wash_dates": "Their dates (month-day)",
    "loss_pct": "Loss that remains (%)",
    "net_gain_per_kw": "Net gain per kW and year",
}


def weather() -> p.Parameter:
    help = f"Daily or shorter rain refines the bundled atlas's. {weather_input.ACCEPTS_GRIDS}"
    return weather_input.parameter(label="Weather", help=help, optional=True)


def weather_name(weather: Any) -> str:
    """What WEATHER holds, for a report: a file by its name, or a layer with its size."""
    if isinstance(weather, RasterFile):
        return weather.name
    if isinstance(weather, TableFile):
        return Path(weather.path).name
    return f"{weather.attrs['name']} ({counted(len(weather), 'feature')})"


def rain_options(
    sites: str = "INPUT", *, advanced: bool = False, optional: bool = False
) -> list[p.Parameter]:
    """How to read WEATHER, and how the layer ``sites`` finds its stations. See ``rain_given``."""
    return [
        p.number(
            RAIN_MAX_KM,
            label="Farthest rain station (km)",
            help="A station counts fully within 25 km, and gives way to the atlas up to this far.",
            advanced=advanced,
            optional=optional,
        ),
        p.field(
            "JOIN_FIELD",
            label="Sites' field with a station id",
            help="Each site then takes the station with that id, instead of the nearest one that "
            "has an adequate record.",
            parent=sites,
            optional=True,
            advanced=True,
        ),
        common.usual_field(
            "STATION_FIELD", label="Station id field", usual="station_id", parent="WEATHER"
        ),
        common.usual_field("DATE_FIELD", label="Date field", usual="date", parent="WEATHER"),
        common.usual_field("RAIN_FIELD", label="Rain field", usual="rain_mm", parent="WEATHER"),
        common.rain_units(advanced=True, optional=optional),
        common.rain_kind(),
        common.date_order(optional=optional),
    ]


def rain_given(inputs: Inputs) -> RainSource:
    """WEATHER, and the parameters of ``rain_options``. Its ``weather`` is None if that is empty."""
    from ...soiling_qgis.weather.rain_source import RainSource

    return RainSource(
        weather=inputs.WEATHER,
        max_km=inputs.MAX_KM,
        join_field=inputs.JOIN_FIELD,
        station_field=inputs.STATION_FIELD,
        date_field=inputs.DATE_FIELD,
        rain_field=inputs.RAIN_FIELD,
        rain_units=inputs.RAIN_UNITS,
        rain_kind=inputs.RAIN_KIND,
        date_order=inputs.DATE_ORDER,
    )


def pm_raster() -> p.Parameter:
    help = "A raster of annual mean PM2.5, such as ACAG's satellite NetCDF file, refines the atlas."
    return p.raster("PM_RASTER", label="PM2.5 raster", help=help, optional=True)


def typed_pm() -> p.Parameter:
    help = "This one annual mean is used for all sites."
    return p.number(options.PM25, label="Typed PM2.5 (µg/m³)", help=help)


def rate() -> list[p.Parameter]:
    """RATE, RATE_FIELD and LOSS_FIELD."""
    return [
        p.number(
            options.RATE,
            label="Soiling rate (points a day)",
            help="Type one rate for all sites, such as 0.1. Its sign does not matter.",
        ),
        p.field(
            "RATE_FIELD",
            label="Field of soiling rates",
            help="Instead of one rate, choose a field in points a day, such as rate_pct_day from "
            "'Station metrics' or model_rate_pct_day from 'Physical model alone'.",
            optional=True,
        ),
        p.field(
            "LOSS_FIELD",
            label="Field of annual losses (%)",
            help="Instead of a rate, choose a field such as loss_pct from 'Site assessment'. The "
            "rate is then the one that gives this loss without washes.",
            optional=True,
        ),
    ]


def cap() -> p.Parameter:
    help = "The loss stops growing here, as in Kimber's model."
    return p.number(options.CAP_PCT, label="Greatest loss (%)", help=help, advanced=True)


def cleaning() -> list[p.Parameter]:
    """THRESHOLD_MM, RAIN_REMOVES and CAP_PCT."""
    return [
        p.number(
            options.THRESHOLD_MM,
            label="Rain that cleans (mm a day)",
            help="A day must have more rain than this to clean the modules. The rates of 'Expected "
            "soiling' go with the default. For NASA POWER's rain, which drizzles, the threshold is "
            "1.5 times this.",
        ),
        p.number(
            options.RAIN_REMOVES,
            label="Share of the dirt that rain removes",
            help="Give a share from 0 to 1. A wash always removes all the dirt.",
            advanced=True,
        ),
        cap(),
    ]


def prices(*, optional: bool) -> list[p.Parameter]:
    """COST_PER_KW, PRICE_PER_KWH and YIELD_KWH_KW."""
    return [
        p.number(
            options.COST_PER_KW,
            label="Cost of a wash per kW",
            help="This is what one wash costs per kW of modules, in any currency.",
            optional=optional,
        ),
        p.number(
            options.PRICE_PER_KWH,
            label="Price of a kWh",
            help="Give it in the same currency as the cost of a wash.",
            optional=optional,
        ),
        p.number(
            options.YIELD_KWH_KW,
            label="Yield (kWh per kW and year)",
            help="This is what the modules would yield if they were always clean.",
            optional=optional,
        ),
    ]


def portfolio_given(inputs: Inputs, feedback: Feedback, *, for_a_plan: bool) -> Portfolio:
    """INPUT with its rain and its rates; ``for_a_plan``, LOWER_FIELD and UPPER_FIELD too."""
    from ...soiling_qgis.physical.kimber import Cleaning
    from ...soiling_qgis.physical.monthly import Portfolio
    from ...soiling_qgis.physical.rates import RateSource

    rates = RateSource(
        rate=inputs.RATE,
        rate_field=inputs.RATE_FIELD,
        loss_field=inputs.LOSS_FIELD,
        lower_field=inputs.LOWER_FIELD if for_a_plan else None,
        upper_field=inputs.UPPER_FIELD if for_a_plan else None,
    )
    limits = Cleaning(
        threshold_mm=inputs.THRESHOLD_MM, rain_removes=inputs.RAIN_REMOVES, cap_pct=inputs.CAP_PCT
    )
    rain = rain_given(inputs)
    return Portfolio.of(inputs.INPUT, rain, rates, limits, feedback, for_a_plan=for_a_plan)
