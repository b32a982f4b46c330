"""Parameters that the time-series algorithms have in common."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext

from ...soiling_qgis.core import LIGHT_RAIN_MM
from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.regression import ALPHA
from ...soiling_qgis.timeseries import RAIN_KINDS, STAMP_AT, STAMPS
from ..framework import parameters as p
from ..framework import shared
from ..framework.algorithm import Algorithm, Inputs
from ..framework.long_tables import without_text_files
from ..framework.outputs import Sink
from ..framework.styles import Style

SITE = {"site_id": "Site"}
STATUS = {"status": "Status", "reason": "Reason"}
CYCLE = {"cycle": "Cleaning cycle"}
NOTES = {"notes": "What was corrected or is in doubt"}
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
        p.series("INPUT", label=label, help=f"{help} It may be a TOA5 file (.dat)."),
        shared.usual_field(
            "DATE_FIELD", label="Date field", usual="timestamp, date or time", advanced=False
        ),
        shared.usual_field(
            "TIME_FIELD",
            label="Time-of-day field",
            usual="time, hour, or the times that follow the date",
        ),
        shared.usual_field(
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
        shared.usual_field("FIELD", label="Soiling field", usual=usual, advanced=False),
        p.units(),
    ]


def sites() -> list[p.Parameter]:
    """SITES, SITES_FIELD and DATE_ORDER."""
    return [
        p.layer(
            "SITES",
            label="Site layer",
            help="Gives the result its points and the sites' own fields.",
            kinds=shared.SITE_SHAPES,
            optional=True,
        ),
        shared.usual_field(
            "SITES_FIELD",
            label="Id field of the site layer",
            usual="site_id, id or name",
            parent="SITES",
        ),
        shared.date_order(),
    ]


def series_given(inputs: Inputs, feedback: Feedback) -> Any:
    """The library's ``Series``, from the parameters of ``table`` and ``sites``."""
    from ...soiling_qgis.timeseries.reading.site_series import Series

    options = shared.keywords(
        inputs, "DATE_FIELD TIME_FIELD SITE_FIELD DATE_ORDER SITES SITES_FIELD"
    )
    return Series(inputs.INPUT, feedback=feedback, **options)


def rain() -> list[p.Parameter]:
    """WEATHER, RAIN_FIELD, RAIN_UNITS, RAIN_KIND and RAIN_MM."""
    return [
        p.series(
            "WEATHER",
            label="Rain table",
            help="If the rain is not in the series. A site takes the station with its id, else the "
            "nearest within 50 km.",
            optional=True,
        ),
        p.text(
            "RAIN_FIELD",
            label="Rain field",
            help="Of the rain table, else the series. By default rain_mm.",
            advanced=True,
        ),
        shared.rain_units(advanced=True),
        rain_kind(),
        p.number(
            "RAIN_MM",
            label="Rain that ends a dry period (mm a day)",
            help="A day with more than this is rainy.",
            default=LIGHT_RAIN_MM,
            minimum=0,
            advanced=True,
        ),
    ]


def rain_kind() -> p.Parameter:
    """RAIN_KIND."""
    help = (
        "Each row's 'depth', a 'rate' per hour, a 'running_total', or the total 'since_midnight'. "
        "'auto' tells them apart, and leaves the rain unknown if it cannot."
    )
    return p.choice(
        "RAIN_KIND", label="The rain field holds", help=help, words=RAIN_KINDS, advanced=True
    )


def time_zone(advanced: bool = False) -> p.Parameter:
    """TIME_ZONE."""
    help = (
        "Such as America/Los_Angeles, or -8. Needed for stamps in UTC or on daylight-saving time. "
        "A field time_zone of the site layer overrides it."
    )
    return p.text("TIME_ZONE", label="Time zone", help=help, advanced=advanced)


def clock(advanced: bool = False) -> list[p.Parameter]:
    """TIME_ZONE, STAMPS and STAMP_AT. ``advanced`` is for the first: the others always are."""
    stamps = (
        "For stamps without an offset, in every table: local standard time, local time with "
        "daylight saving, or UTC."
    )
    marks = "With 'end', 12:00 belongs to the hour from 11:00. 'auto' is 'end' only for TOA5 files."
    return [
        time_zone(advanced),
        p.choice("STAMPS", label="The stamps are in", help=stamps, words=STAMPS, advanced=True),
        p.choice(
            "STAMP_AT",
            label="A stamp marks its interval's",
            help=marks,
            words=STAMP_AT,
            advanced=True,
        ),
    ]


def clock_given(inputs: Inputs, basis: str = "standard") -> Any:
    """The library's ``Clock``, from the parameters of ``clock``."""
    from ...soiling_qgis.timeseries.reading.clock import Clock

    return Clock(basis, inputs.TIME_ZONE, inputs.STAMPS, inputs.STAMP_AT)


def measurements(help: str) -> list[p.Parameter]:
    """The parameters of ``table`` and ``soiling``, and CYCLE_FIELD."""
    cycle = shared.usual_field(
        "CYCLE_FIELD", label="Cleaning cycle field", usual="cycle, coupon or series", advanced=False
    )
    return [*table(label="Measurements", help=help), *soiling(), cycle]


def seasons() -> list[p.Parameter]:
    """SEASONS, SEASON_FIELD and ALPHA."""
    return [
        p.text(
            "SEASONS",
            label="Seasons",
            help="'quarters' (from December), 'brahma2022' (the paper's, for north-east India), or "
            "your own, such as 'dry=11-2; wet=3-10' or 'dusty=2018-10-15..2019-03-20'.",
            default="quarters",
        ),
        p.field(
            "SEASON_FIELD",
            label="Season field, instead of seasons",
            help="Names each row's season.",
            optional=True,
            advanced=True,
        ),
        p.number(
            "ALPHA",
            label="Significance level",
            help="A p below this is significant.",
            default=ALPHA,
            minimum=0,
            maximum=1,
            advanced=True,
        ),
    ]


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
