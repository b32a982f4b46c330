"""Parameters and fields that the algorithms on the physical model have in common."""

from __future__ import annotations

from typing import Any

from ...soiling_qgis.core import MONTHS
from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.physical import CAP_PCT, FARTHEST_KM, THRESHOLD_MM
from ..framework import parameters as p
from ..framework import shared
from ..framework.algorithm import Inputs

MODEL_FIELDS = {
    "model_loss_pct": "Model's mean loss (%)",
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


def weather(**flags: bool) -> p.Parameter:
    help = "From 'Import weather', or any table of daily or shorter rain totals."
    return p.layer("WEATHER", label="Weather", help=help, kinds="table", **flags)


def rain_options(sites: str = "INPUT", advanced: bool = False) -> list[p.Parameter]:
    """How to read WEATHER, and how the layer ``sites`` finds its stations. See ``rain_given``."""
    return [
        p.number(
            "MAX_KM",
            label="Farthest rain station (km)",
            help="A site with none this near has no rain record.",
            default=FARTHEST_KM,
            minimum=0,
            advanced=advanced,
        ),
        p.field(
            "JOIN_FIELD",
            label="Sites' field with a station id",
            help="Gives each site that station, instead of the nearest one with an adequate "
            "record.",
            parent=sites,
            optional=True,
            advanced=True,
        ),
        shared.usual_field(
            "STATION_FIELD", label="Station id field", usual="station_id", parent="WEATHER"
        ),
        shared.usual_field("DATE_FIELD", label="Date field", usual="date", parent="WEATHER"),
        shared.usual_field("RAIN_FIELD", label="Rain field", usual="rain_mm", parent="WEATHER"),
        shared.rain_units(advanced=True),
        shared.date_order(),
    ]


def rain_given(inputs: Inputs) -> Any:
    """The library's ``RainSource``, or None without WEATHER."""
    from ...soiling_qgis.physical.rain import RainSource

    return None if inputs.WEATHER is None else shared.filled(RainSource, inputs)


def pm_raster() -> p.Parameter:
    help = "Annual mean PM2.5, such as ACAG's satellite NetCDF file. It serves anywhere."
    return p.raster("PM_RASTER", label="PM2.5 raster", help=help, optional=True)


def typed_pm() -> p.Parameter:
    help = "One annual mean for all sites."
    return p.number("PM25", label="Typed PM2.5 (µg/m³)", help=help, minimum=0, maximum=1000)


def rate() -> list[p.Parameter]:
    """RATE, RATE_FIELD and LOSS_FIELD."""
    return [
        p.number("RATE", label="Soiling rate (points a day)", help="Such as 0.1, of either sign."),
        p.field(
            "RATE_FIELD",
            label="Field of rates, instead",
            help="Such as rate_pct_day from 'Station metrics', or model_rate_pct_day from "
            "'Expected soiling'.",
            optional=True,
        ),
        p.field(
            "LOSS_FIELD",
            label="Field of annual losses (%), instead",
            help="Such as loss_pct from 'Site assessment'. The rate is the one that gives this "
            "loss without washes.",
            optional=True,
        ),
    ]


def cap() -> p.Parameter:
    help = "The loss stops growing here, as in Kimber's model."
    return p.number(
        "CAP_PCT",
        label="Greatest loss (%)",
        help=help,
        default=CAP_PCT,
        minimum=0,
        maximum=100,
        advanced=True,
    )


def cleaning() -> list[p.Parameter]:
    """THRESHOLD_MM, RAIN_REMOVES and CAP_PCT."""
    return [
        p.number(
            "THRESHOLD_MM",
            label="Rain that cleans (mm a day)",
            help="A day must have more than this. The rates of 'Expected soiling' go with the "
            "default.",
            default=THRESHOLD_MM,
            minimum=0,
        ),
        p.number(
            "RAIN_REMOVES",
            label="Share of the dirt that rain removes",
            help="From 0 to 1. A wash always removes it all.",
            default=1,
            minimum=0,
            maximum=1,
            advanced=True,
        ),
        cap(),
    ]


def prices(optional: bool) -> list[p.Parameter]:
    """COST_PER_KW, PRICE_PER_KWH and YIELD_KWH_KW."""
    rows = [
        ("COST_PER_KW", "Cost of a wash per kW", "For one wash, in any currency."),
        ("PRICE_PER_KWH", "Price of a kWh", "In the same currency."),
        ("YIELD_KWH_KW", "Yield (kWh per kW and year)", "Of clean modules."),
    ]
    return [
        p.number(name, label=label, help=help, minimum=0, optional=optional)
        for name, label, help in rows
    ]


def seasons_given(inputs: Inputs, feedback: Feedback, with_interval: bool = False) -> Any:
    """The library's ``Seasons``, from INPUT and the parameters above."""
    from ...soiling_qgis.physical.kimber import Cleaning
    from ...soiling_qgis.physical.monthly import Seasons
    from ...soiling_qgis.physical.rates import RateSource

    source, settings = shared.filled(RateSource, inputs), shared.filled(Cleaning, inputs)
    return Seasons.of(inputs.INPUT, rain_given(inputs), source, settings, feedback, with_interval)
