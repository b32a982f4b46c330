"""Parameters that the time-series algorithms have in common."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingContext

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.core.options import RAIN_MM
from ...soiling_qgis.regression.options import ALPHA
from ...soiling_qgis.timeseries.coupons.options import SEASONS
from ...soiling_qgis.timeseries.reading import options
from ..framework import parameters as p
from ..framework.algorithm import Algorithm, Inputs
from ..framework.long_tables import without_text_files
from ..framework.outputs import Sink
from ..framework.styles import Style
from ..shared_parameters import common, weather_input

if TYPE_CHECKING:
    from ...soiling_qgis.timeseries.coupons.grouping import Grouping
    from ...soiling_qgis.timeseries.reading.clock import Clock
    from ...soiling_qgis.timeseries.reading.site_series import SiteSeries
    from ...soiling_qgis.weather.rain_source import RainSource

SITE = {"site_id": "Site"}
STATUS = {"status": "Status", "reason": "Reason"}
CYCLE = {"cycle": "Cleaning cycle"}
NOTES = {"notes": "Corrections and warnings"}
SPAN = {"start_date": "First day", "end_date": "Last day"}
RATE = {
    "rate_pct_day": "Soiling rate (points a day)",
    "rate_low_pct_day": "Rate's 95% interval, from",
    "rate_high_pct_day": "Rate's 95% interval, to",
}


class SeriesAlgorithm(Algorithm):
    """An algorithm whose tables may be loggers' files that QGIS itself cannot open."""

    def checkParameterValues(
        self, parameters: dict, context: QgsProcessingContext
    ) -> tuple[bool, str]:
        return super().checkParameterValues(without_text_files(self, parameters), context)


def table(*, label: str, help: str) -> list[p.Parameter]:
    """INPUT, DATE_FIELD, TIME_FIELD and SITE_FIELD."""
    return [
        p.series("INPUT", label=label, help=f"{help} It may be a logger's TOA5 file (.dat)."),
        common.usual_field(
            "DATE_FIELD", label="Date field", usual="timestamp, date or time", advanced=False
        ),
        common.usual_field(
            "TIME_FIELD",
            label="Time-of-day field",
            usual="time, hour, or the times that follow the date",
        ),
        common.usual_field(
            "SITE_FIELD",
            label="Site field",
            usual="site_id, site or station; with none, there is one site",
            advanced=False,
        ),
    ]


def soiling() -> list[p.Parameter]:
    """FIELD and UNITS."""
    usual = "ratio_pct or soiling_ratio"
    return [
        common.usual_field("FIELD", label="Soiling field", usual=usual, advanced=False),
        p.units(),
    ]


def sites() -> list[p.Parameter]:
    """SITES, SITES_FIELD and DATE_ORDER."""
    return [
        p.layer(
            "SITES",
            label="Site layer",
            help="The result takes its points from this layer, and the sites' own fields too.",
            kinds=common.SITE_SHAPES,
            optional=True,
        ),
        common.usual_field(
            "SITES_FIELD",
            label="Id field of the site layer",
            usual="site_id, id or name",
            parent="SITES",
        ),
        common.date_order(),
    ]


def series_given(inputs: Inputs, feedback: Feedback) -> SiteSeries:
    """The table to analyse, from the parameters of ``table`` and ``sites``."""
    from ...soiling_qgis.timeseries.reading.site_series import SiteSeries

    return SiteSeries(
        inputs.INPUT,
        date_field=inputs.DATE_FIELD,
        time_field=inputs.TIME_FIELD,
        site_field=inputs.SITE_FIELD,
        date_order=inputs.DATE_ORDER,
        sites=inputs.SITES,
        sites_field=inputs.SITES_FIELD,
        feedback=feedback,
    )


def rain() -> list[p.Parameter]:
    """WEATHER, RAIN_FIELD, RAIN_UNITS, RAIN_KIND and RAIN_MM."""
    return [
        weather_input.parameter(
            label="Rain table",
            help="Give this if the rain is not in the series. Each site takes the station that "
            f"has its id, or else the nearest one within {options.FARTHEST_KM} km. "
            f"{weather_input.ACCEPTS_GRIDS}",
            long=True,
            optional=True,
        ),
        p.text(
            "RAIN_FIELD",
            label="Rain field",
            help="This is a field of 'Rain table' if you give one, and else of the series. By "
            "default it is rain_mm.",
            advanced=True,
        ),
        common.rain_units(advanced=True),
        common.rain_kind(),
        p.number(
            RAIN_MM,
            label="Rain that ends a dry period (mm a day)",
            help="A day with more rain than this is rainy.",
            advanced=True,
        ),
    ]


def rain_given(inputs: Inputs) -> RainSource:
    """Where the rain is, from the parameters of ``rain``."""
    from ...soiling_qgis.weather.rain_source import RainSource

    return RainSource(
        weather=inputs.WEATHER,
        rain_field=inputs.RAIN_FIELD,
        rain_units=inputs.RAIN_UNITS,
        rain_kind=inputs.RAIN_KIND,
        rainy_above_mm=inputs.RAIN_MM,
    )


def time_zone(advanced: bool = False) -> p.Parameter:
    """TIME_ZONE."""
    return p.text(
        "TIME_ZONE",
        label="Time zone",
        help="Give a name such as America/Los_Angeles, or the hours ahead of UTC in winter, such "
        "as -8. Stamps in UTC or on daylight-saving time need it. A field time_zone of the site "
        "layer overrides it.",
        advanced=advanced,
    )


def clock(advanced: bool = False) -> list[p.Parameter]:
    """TIME_ZONE, STAMPS and STAMP_AT. ``advanced`` is for the first: the others always are."""
    return [
        time_zone(advanced),
        p.choice(
            options.STAMPS,
            label="Clock of the time stamps",
            help="Stamps without an offset may be in local 'standard' time, in local time with "
            "'daylight' saving, or in 'utc'. The choice holds for every table.",
            advanced=True,
        ),
        p.choice(
            options.STAMP_AT,
            label="Place of a stamp in its interval",
            help="With 'end', a reading stamped 12:00 belongs to the hour from 11:00. 'auto' "
            "takes 'end' for TOA5 files, and 'start' for all others.",
            advanced=True,
        ),
    ]


def clock_given(inputs: Inputs, basis: str = options.CLOCK.default) -> Clock:
    """What the stamps mean, from the parameters of ``clock``."""
    from ...soiling_qgis.timeseries.reading.clock import Clock

    return Clock(basis=basis, zone=inputs.TIME_ZONE, stamps=inputs.STAMPS, stamp_at=inputs.STAMP_AT)


def measurements(help: str) -> list[p.Parameter]:
    """The parameters of ``table`` and ``soiling``, and CYCLE_FIELD."""
    cycle = common.usual_field(
        "CYCLE_FIELD", label="Cleaning cycle field", usual="cycle, coupon or series", advanced=False
    )
    return [*table(label="Measurements", help=help), *soiling(), cycle]


def seasons() -> list[p.Parameter]:
    """SEASONS, SEASON_FIELD and ALPHA."""
    return [
        p.text(
            SEASONS,
            label="Seasons",
            help="'quarters' are of three months from December, and 'brahma2022' are the paper's "
            "seasons for north-east India. Write your own as 'dry=11-2; wet=3-10' or as "
            "'dusty=2018-10-15..2019-03-20'.",
        ),
        p.field(
            "SEASON_FIELD",
            label="Season field",
            help="If a field names each row's season, it takes the place of 'Seasons'.",
            optional=True,
            advanced=True,
        ),
        p.number(
            ALPHA,
            label="Significance level",
            help="A p-value below this counts as significant.",
            advanced=True,
        ),
    ]


def seasonal_grouping_given(inputs: Inputs) -> Grouping:
    """What groups the rows, from the parameters of ``measurements`` and ``seasons``."""
    from ...soiling_qgis.timeseries.coupons.grouping import Grouping

    return Grouping(
        field=inputs.FIELD,
        units=inputs.UNITS,
        cycle_field=inputs.CYCLE_FIELD,
        seasons=inputs.SEASONS,
        season_field=inputs.SEASON_FIELD,
    )


def result(*, label: str, rows: str, fields: dict[str, str], style: Style | None = None) -> Sink:
    """OUTPUT, joined to the site layer."""
    help = f"A row per {rows}. Points with the site layer's fields, if positions are known."
    return Sink(
        "OUTPUT",
        label=label,
        help=help,
        kind="point",
        fields={**SITE, **fields, **STATUS},
        style=style,
    )


def optional_table(name: str, *, label: str, help: str, fields: dict[str, str]) -> Sink:
    """An optional table."""
    return Sink(
        name, label=label, help=help, kind="table", fields={**SITE, **fields}, optional=True
    )
