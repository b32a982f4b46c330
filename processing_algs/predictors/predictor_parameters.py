"""Parameters that several predictor algorithms have in common."""

from __future__ import annotations

from typing import Any

from ...soiling_qgis.core.options import FIELD
from ...soiling_qgis.predictors import RADII_KM
from ..framework import parameters as p
from ..framework import shared
from ..framework.algorithm import Inputs


def radii() -> p.Parameter:
    default = ",".join(f"{radius:g}" for radius in RADII_KM)
    return p.numbers(
        "RADII_KM", label="Radii (km)", help="Each gives its own fields.", default=default
    )


def period() -> list[p.Parameter]:
    """Read them with ``period_given``."""
    return [
        shared.usual_field(
            "START_FIELD", label="Sites' first day or year", usual="start_date, if there is one"
        ),
        shared.usual_field(
            "END_FIELD", label="Sites' last day or year", usual="end_date, if there is one"
        ),
        shared.date_order(),
    ]


def period_given(inputs: Inputs) -> Any:
    from ...soiling_qgis.targets import Period

    return Period(inputs.START_FIELD, inputs.END_FIELD, inputs.DATE_ORDER)


def matching() -> list[p.Parameter]:
    """Read them with ``matching_given``."""
    return [
        p.number(
            "MAX_KM",
            label="Farthest station (km)",
            help="A site with none this near gets NULL.",
            default=50,
            minimum=0,
        ),
        p.field(
            "JOIN_FIELD",
            label="Sites' field with a station id",
            help="Gives each site that station, instead of the nearest one with an adequate "
            "record.",
            optional=True,
            advanced=True,
        ),
        shared.usual_field(
            "STATION_FIELD", label="Station id field", usual="station_id", parent="WEATHER"
        ),
    ]


def matching_given(inputs: Inputs) -> Any:
    from ...soiling_qgis.predictors.station_matching import Matching

    return Matching(inputs.STATION_FIELD, inputs.JOIN_FIELD, inputs.MAX_KM)


def class_fields(prefix: str, subject: str) -> dict[str, str]:
    return {
        f"{prefix}_class": subject,
        f"{prefix}_numeric": f"{subject}, numeric class",
        f"{prefix}_binary": f"{subject}, binary class",
        f"{prefix}_rated_by": f"{subject} rated by (paper or extension)",
    }


def response() -> list[p.Parameter]:
    """INPUT, FIELD and UNITS of a regression."""
    help = "A soiling ratio or loss; or anything else, such as a rate, with UNITS set to other."
    return [
        p.layer(
            "INPUT",
            label="Measured sites",
            help="With a soiling field and predictor fields.",
            kinds="table",
        ),
        p.field(FIELD, label="Field to explain", help=help),
        p.units(),
    ]
