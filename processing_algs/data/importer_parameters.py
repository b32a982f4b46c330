"""Parameters that several importers have in common."""

from __future__ import annotations

from typing import Any

from ..framework import parameters as p
from ..framework.algorithm import Inputs


def column(name: str, *, label: str) -> p.Parameter:
    """A file's column that need only be named if it is not found."""
    return p.text(
        name, label=label, help="The column's header. Empty finds it by name.", advanced=True
    )


def coordinates() -> list[p.Parameter]:
    """X_FIELD, Y_FIELD and CRS. Read them with ``coordinates_given``."""
    return [
        column("X_FIELD", label="Longitude or easting column"),
        column("Y_FIELD", label="Latitude or northing column"),
        p.crs(
            "CRS",
            label="CRS of the coordinates",
            help="Empty for longitude and latitude.",
            optional=True,
            advanced=True,
        ),
    ]


def coordinates_given(inputs: Inputs) -> Any:
    from ...soiling_qgis.readers.points import Coordinates

    return Coordinates(inputs.X_FIELD, inputs.Y_FIELD, inputs.CRS)


def inventory() -> list[p.Parameter]:
    """AMOUNT_UNITS and YEAR of an emission inventory."""
    return [
        p.choice(
            "AMOUNT_UNITS",
            label="Unit of the amounts, a year",
            help="'auto' reads it from a unit column or the field's name. If neither states one, "
            "it takes short tons, with a warning.",
            words=("auto", "short_ton", "tonne", "kg", "lb"),
        ),
        p.number(
            "YEAR", label="Year", help="Needed only if the inventory holds several.", integer=True
        ),
    ]
