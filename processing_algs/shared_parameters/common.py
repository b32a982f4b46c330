"""The sites, the masks, the units and the outputs that many algorithms have."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ...soiling_qgis.core import options
from ...soiling_qgis.core.errors import SoilingError
from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.core.messages import Message
from ...soiling_qgis.geodesy.options import CELL_KM
from ...soiling_qgis.readers.options import CENSORED
from ..framework import parameters as p
from ..framework.algorithm import Inputs
from ..framework.outputs import File, Sink
from ..framework.styles import OTHER_SITE, Plain, Style

TABLE_FILES = "Tables (*.csv *.tsv *.txt *.xlsx *.zip)"
SITE_SHAPES = "point polygon"
_UNIT_HELP = "'auto' reads it from the end of the field's name (_ms, _kmh, _c), and otherwise asks."
_UNCLASSIFIED = Plain(OTHER_SITE)


def measured_sites(**flags: Any) -> list[p.Parameter]:
    """INPUT, FIELD and UNITS."""
    help = "Points or plants' boundaries with a measured soiling value, in any CRS."
    return [
        p.layer("INPUT", label="Measured sites", help=help, kinds=SITE_SHAPES, **flags),
        p.field(options.FIELD, label="Soiling field", help="A soiling ratio or loss per site."),
        p.units(),
    ]


def sites_given(inputs: Inputs, feedback: Feedback) -> Any:
    """The library's ``Sites``, from INPUT, FIELD and UNITS."""
    from ...soiling_qgis.sites import measured

    return measured.measured_sites(inputs.INPUT, inputs.FIELD, inputs.UNITS, feedback=feedback)


def id_field() -> p.Parameter:
    help = "Names the sites in the output. By default site_id, id or name, else the row number."
    return p.field("ID_FIELD", label="Site id field", help=help, optional=True, advanced=True)


def mask() -> p.Parameter:
    return p.layer(
        "MASK", label="Mask", help="Polygons to clip the map to.", kinds="polygon", optional=True
    )


def grid() -> list[p.Parameter]:
    """CELL_KM, EXTENT, MASK and CRS."""
    return [
        p.number(
            CELL_KM,
            label="Cell size (km)",
            help="North to south at the centre, if the CRS is in degrees. Empty gives about 600 "
            "across.",
        ),
        p.extent(
            "EXTENT",
            label="Extent",
            help="Empty covers the mask, or else the sites.",
            optional=True,
        ),
        mask(),
        p.crs(
            "CRS",
            label="CRS of the raster",
            help="By default the sites'.",
            optional=True,
            advanced=True,
        ),
    ]


def report(*, label: str, help: str) -> File:
    """OUTPUT_REPORT. The Results Viewer lists it by ``label`` alone, so that names its subject."""
    return File("OUTPUT_REPORT", label=label, help=f"A self-contained HTML page: {help}")


def censored(**flags: Any) -> p.Parameter:
    help = (
        "'midpoint' uses 99.5 and 'bound' 99; both flag the site. 'drop' leaves out the "
        "cleanest sites, so the rest overstate the region's loss."
    )
    return p.choice(CENSORED, label="Ratios given as >0.99", help=help, **flags)


def file_options() -> list[p.Parameter]:
    """SHEET and ENCODING."""
    return [
        p.text(
            "SHEET",
            label="Worksheet",
            help="Empty takes the first that has the columns.",
            advanced=True,
        ),
        p.text(
            "ENCODING",
            label="Text encoding",
            help="Such as cp1250. Leave it empty for UTF-8, UTF-16, Western European (cp1252) or "
            "your computer's own.",
            advanced=True,
        ),
    ]


def date_order(**flags: bool) -> p.Parameter:
    help = (
        "How to read 01/02/2024 or 24-01-15: 'dmy', 'mdy' or 'ymd'. 'auto' stops if the dates "
        "leave it open."
    )
    return p.choice(
        options.DATE_ORDER, label="Order of day, month and year", help=help, advanced=True, **flags
    )


def sites() -> p.Parameter:
    """INPUT, for an algorithm that appends fields."""
    help = "Points, or plants' boundaries, in any CRS. Every row is kept, in order."
    return p.layer("INPUT", label="Sites", help=help, kinds=SITE_SHAPES)


def appended(
    *, label: str, fields: dict[str, str], style: Style = _UNCLASSIFIED, to: str = "INPUT"
) -> Sink:
    """OUTPUT, as a copy of an input with new fields."""
    help = "The input's features and fields, followed by the new fields."
    return Sink(
        "OUTPUT", label=label, help=help, kind="point", fields=fields, style=style, append_to=to
    )


def usual_field(
    name: str, *, label: str, usual: str, parent: str = "INPUT", advanced: bool = True
) -> p.Parameter:
    """A field that need only be chosen if it is not under its usual name."""
    return p.field(
        name,
        label=label,
        help=f"By default {usual}.",
        parent=parent,
        optional=True,
        advanced=advanced,
    )


def rain_units(**flags: bool) -> p.Parameter:
    help = (
        "'tenths' is 0.1 mm, and 'm' is metres, as in ERA5. 'auto' takes the unit that the file "
        "or the end of the field's name (_mm, _in) states, and otherwise asks."
    )
    return p.choice(options.RAIN_UNITS, label="Unit of rain", help=help, **flags)


def rain_kind() -> p.Parameter:
    help = (
        "A gauge may log each row's 'depth', a 'rate' per hour, a 'running_total', or the total "
        "'since_midnight'. 'auto' tells them apart, and warns if it cannot."
    )
    return p.choice(
        options.RAIN_KIND, label="Kind of rain reading", help=help, advanced=True, optional=True
    )


def wind_units(**flags: bool) -> p.Parameter:
    return p.choice(options.WIND_UNITS, label="Unit of wind speed", help=_UNIT_HELP, **flags)


def temperature_units(**flags: bool) -> p.Parameter:
    return p.choice(options.TEMP_UNITS, label="Unit of temperature", help=_UNIT_HELP, **flags)


def file_or_folder(help: str) -> list[p.Parameter]:
    """INPUT and FOLDER. Read them with ``path_given``."""
    return [
        p.file(
            "INPUT",
            label="File",
            help=f"{help} It may be zipped.",
            types=TABLE_FILES,
            optional=True,
        ),
        p.file(
            "FOLDER",
            label="Folder, instead of a file",
            help="Every such file in it is read.",
            folder=True,
            optional=True,
        ),
    ]


def path_given(inputs: Inputs) -> Path:
    if bool(inputs.INPUT) == bool(inputs.FOLDER):
        raise SoilingError(Message("Give either a file as {INPUT} or a {FOLDER}, and not both."))
    return inputs.INPUT or inputs.FOLDER
