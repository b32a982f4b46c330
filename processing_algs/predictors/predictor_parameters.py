"""Parameters that several predictor algorithms have in common."""

from __future__ import annotations

from typing import Any

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.core.options import FIELD
from ...soiling_qgis.predictors import options
from ...soiling_qgis.weather.options import STATION_MAX_KM
from ..framework import parameters as p
from ..framework.algorithm import Inputs
from ..shared_parameters import common


def radii() -> p.Parameter:
    help = "Separate the radii with commas. Each gives fields of its own."
    return p.numbers(options.RADII_KM, label="Radii (km)", help=help)


def period() -> list[p.Parameter]:
    """Read them with ``period_given``."""
    return [
        common.usual_field(
            "START_FIELD",
            label="Field with the first day or year",
            usual="start_date, if the sites have it",
        ),
        common.usual_field(
            "END_FIELD",
            label="Field with the last day or year",
            usual="end_date, if the sites have it",
        ),
        common.date_order(),
    ]


def period_given(inputs: Inputs) -> Any:
    from ...soiling_qgis.sites.targets import Period

    return Period(
        start_field=inputs.START_FIELD, end_field=inputs.END_FIELD, date_order=inputs.DATE_ORDER
    )


def matching() -> list[p.Parameter]:
    """Read them with ``matching_given``."""
    return [
        p.number(
            STATION_MAX_KM,
            label="Farthest station (km)",
            help="A site that has no station this near gets NULL.",
        ),
        p.field(
            "JOIN_FIELD",
            label="Site field that names a station",
            help="It gives each site that station, instead of the nearest one with an adequate "
            "record.",
            optional=True,
            advanced=True,
        ),
        common.usual_field(
            "STATION_FIELD", label="Station id field", usual="station_id", parent="WEATHER"
        ),
    ]


def class_fields(prefix: str, subject: str) -> dict[str, str]:
    return {
        f"{prefix}_class": subject,
        f"{prefix}_numeric": f"{subject}, numeric class",
        f"{prefix}_binary": f"{subject}, binary class",
        f"{prefix}_rated_by": f"{subject} rated by (paper or extension)",
    }


def response() -> list[p.Parameter]:
    """INPUT, FIELD and UNITS of a regression."""
    help = (
        "Choose a soiling ratio or loss. For anything else, such as a rate, set 'Unit of the "
        "soiling field' to other."
    )
    return [
        p.layer(
            "INPUT",
            label="Measured sites",
            help="The layer or table must have a soiling field and predictor fields.",
            kinds="table",
        ),
        p.field(FIELD, label="Field to explain", help=help),
        p.units(),
    ]


def observations_given(inputs: Inputs, feedback: Feedback) -> Any:
    """The library's ``Observations``, from the parameters of ``response`` and PREDICTORS."""
    from ...soiling_qgis.regression.ranking import observations

    return observations(
        inputs.INPUT,
        field=inputs.FIELD,
        units=inputs.UNITS,
        predictors=inputs.PREDICTORS,
        feedback=feedback,
    )
