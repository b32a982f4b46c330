"""Parameters that several importers have in common."""

from __future__ import annotations

from typing import Any

from ...soiling_qgis.readers import options
from ..framework import parameters as p
from ..framework.algorithm import Inputs


def column(name: str, *, label: str, advanced: bool = True) -> p.Parameter:
    """A file's column that need only be named if it is not recognised."""
    help = "Type the column's header, or leave this empty to have the column found by its name."
    return p.text(name, label=label, help=help, advanced=advanced)


def crs(*, advanced: bool) -> p.Parameter:
    return p.crs(
        "CRS",
        label="CRS of the coordinates",
        help="Leave it empty if the coordinates are longitudes and latitudes.",
        optional=True,
        advanced=advanced,
    )


def coordinates() -> list[p.Parameter]:
    """X_FIELD, Y_FIELD and CRS. Read them with ``coordinates_given``."""
    return [
        column("X_FIELD", label="Longitude or easting column"),
        column("Y_FIELD", label="Latitude or northing column"),
        crs(advanced=True),
    ]


def coordinates_given(inputs: Inputs) -> Any:
    from ...soiling_qgis.readers.points import Coordinates

    return Coordinates(x_field=inputs.X_FIELD, y_field=inputs.Y_FIELD, crs=inputs.CRS)


def inventory() -> list[p.Parameter]:
    """AMOUNT_UNITS and YEAR of an emission inventory."""
    return [
        p.choice(
            options.AMOUNT_UNITS,
            label="Unit of the yearly amounts",
            help="'auto' reads it from a unit column or the field's name. If neither states one, "
            "it takes short tons, with a warning.",
        ),
        p.number(
            options.INVENTORY_YEAR,
            label="Year of the inventory",
            help="It is needed only if the inventory holds several years.",
        ),
    ]


def amounts_given(inputs: Inputs) -> Any:
    """The library's ``AmountFields``, from AMOUNT_UNITS and the four fields of an inventory."""
    from ...soiling_qgis.readers.emission_amounts import AmountFields

    return AmountFields(
        pm10_field=inputs.PM10_FIELD,
        pm25_field=inputs.PM25_FIELD,
        pollutant_field=inputs.POLLUTANT_FIELD,
        amount_field=inputs.AMOUNT_FIELD,
        amount_units=inputs.AMOUNT_UNITS,
    )
