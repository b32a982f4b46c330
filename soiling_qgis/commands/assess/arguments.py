"""The command's flags."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from ... import __version__
from ...assessment.options import TITLE, YEARS
from ...core.options import DATE_ORDER, RAIN_KIND, RAIN_UNITS, UNITS, Choice
from ...physical.options import MAX_KM
from ...readers.options import NOAA_UNITS

PROGRAM = "soiling-assess"
DOCUMENT_KINDS = ("pdf", "odt")
_SOILING_UNITS = [word for word in UNITS.words if word != "other"]
_DESCRIPTION = (
    "Give each candidate site its soiling loss, 95% interval and P90, with what they rest on. It "
    "writes assessment.csv and the report assessment.html, and the monthly losses for PVsyst, "
    "SAM and PVWatts. It needs only positions, and uses no network."
)
_EXAMPLE = f"example: {PROGRAM} candidates.csv --out results"


def parser() -> argparse.ArgumentParser:
    """The parser of the command line."""
    command = argparse.ArgumentParser(
        prog=PROGRAM,
        usage="%(prog)s CANDIDATES [options]",
        description=_DESCRIPTION,
        epilog=_EXAMPLE,
        allow_abbrev=False,
    )
    command.add_argument(
        "candidates",
        type=Path,
        metavar="CANDIDATES",
        help="a CSV, TSV or XLSX file with a longitude and a latitude for each site",
    )
    command.add_argument("--version", action="version", version=__version__)
    _add_outputs(command.add_argument_group("outputs"))
    _add_measurements(command.add_argument_group("measurements (by default, NREL's US sites)"))
    add_rain(command.add_argument_group("your own rain, which refines the atlas's"))
    add_air(command.add_argument_group("your own PM2.5, which refines the atlas's"))
    add_context(
        command.add_argument_group("surroundings, which count if measurements bear them out")
    )
    _add_prices(command.add_argument_group("washes, and the prices that add a cleaning plan"))
    _add_reading(command.add_argument_group("how to read the files, if a message asks"))
    return command


def _add_outputs(group: Any) -> None:
    group.add_argument(
        "--out",
        type=Path,
        default=Path("soiling-assessment"),
        metavar="FOLDER",
        help="where to write (default: %(default)s)",
    )
    group.add_argument("--gpkg", action="store_true", help="also write assessment.gpkg")
    group.add_argument(
        "--document",
        choices=DOCUMENT_KINDS,
        action="append",
        default=[],
        help="also write the report as assessment.pdf, or as assessment.odt to edit in Word; "
        "it needs the package PyQt6",
    )
    group.add_argument(
        "--years",
        type=int,
        default=YEARS.default,
        help="the years of the loan, for the report's P50 to P99 (default: %(default)s)",
    )
    group.add_argument("--title", default=TITLE.default, help="the report's title")
    group.add_argument(
        "--verbose", action="store_true", help="also print the variogram's nugget, sill and range"
    )
    _add_column(group, "--name-field", "the candidates' names")


def _add_measurements(group: Any) -> None:
    group.add_argument(
        "--measured", type=Path, metavar="FILE", help="your sites, with a ratio, a loss or a rate"
    )
    group.add_argument("--add-nrel", action="store_true", help="use NREL's sites beside your own")
    group.add_argument("--state", help="use only NREL's sites in these states, such as CA,AZ")
    _add_column(group, "--field", "your sites' soiling")
    group.add_argument(
        "--units",
        choices=_SOILING_UNITS,
        default=UNITS.default,
        help="its unit: a 4%% loss is 0.96 as ratio, 96 as ratio_pct, 0.04 as loss and 4 as "
        "loss_pct",
    )
    _add_column(group, "--rate-field", "their soiling rates in points a day")
    _add_column(group, "--washes-field", "their washes a year")


def add_rain(group: Any) -> None:
    group.add_argument(
        "--weather",
        type=Path,
        metavar="PATH",
        help="a file, ZIP or folder of daily or shorter rain totals, from NASA POWER, NOAA, "
        "Open-Meteo, PRISM or your own station",
    )
    group.add_argument(
        "--max-km",
        type=float,
        default=MAX_KM.default,
        metavar="KM",
        help="the farthest rain station that a site may use (default: %(default)g)",
    )
    _add_column(group, "--join-field", "each site's station id, to use instead of the nearest")
    _add_choice(group, "--noaa-units", NOAA_UNITS, "the units that NOAA's file was ordered in")
    _add_column(group, "--date-field", "the dates")
    _add_column(group, "--rain-field", "the rain")
    _add_column(group, "--station-field", "the stations' ids")
    _add_choice(group, "--rain-units", RAIN_UNITS, "the rain's unit, if its column does not say")
    _add_choice(group, "--rain-kind", RAIN_KIND, "what each row of the rain holds")
    _add_choice(group, "--date-order", DATE_ORDER, "how to read a date such as 01/02/2024")


def add_air(group: Any) -> None:
    group.add_argument(
        "--monitors",
        type=Path,
        metavar="PATH",
        help="a file, ZIP or folder from EPA AirData, OpenAQ, the EEA or the CPCB",
    )
    group.add_argument(
        "--pm-raster", type=Path, metavar="FILE", help="a GeoTIFF or NetCDF file of annual means"
    )
    group.add_argument(
        "--pm25", type=float, metavar="MEAN", help="one annual mean for all sites, in µg/m³"
    )


def add_context(group: Any) -> None:
    for flag, help in [
        ("--highways", "a GeoPackage, Shapefile or GeoJSON file of highways"),
        ("--unpaved", "the same of unpaved roads"),
        ("--coastline", "the same of the coast"),
        ("--land-cover", "a GeoTIFF of land cover classes, in any scheme"),
        ("--wildfire", "a GeoTIFF of wildfire hazard classes, or a file of hazard zones"),
    ]:
        group.add_argument(flag, type=Path, metavar="FILE", help=help)


def _add_prices(group: Any) -> None:
    group.add_argument(
        "--wash-dates",
        metavar="DATES",
        help="the candidates' washes in every year, as 06-15,08-15 or '15 Jun, 15 Aug'",
    )
    for flag, metavar, help in [
        ("--cost-per-kw", "COST", "the cost of one wash per kW, in any currency"),
        ("--price-per-kwh", "PRICE", "the price of a kWh, in the same currency"),
        ("--yield-kwh-kw", "YIELD", "what clean modules yield, in kWh per kW and year"),
        ("--size-mw", "MW", "the modules' rated power, for the money that is lost in a year"),
    ]:
        group.add_argument(flag, type=float, metavar=metavar, help=help)
    group.add_argument("--currency", help="its name in the report, such as USD")


def _add_reading(group: Any) -> None:
    _add_column(group, "--x-field", "the candidates' longitude or easting")
    _add_column(group, "--y-field", "their latitude or northing")
    group.add_argument("--crs", help="the CRS of projected coordinates, such as EPSG:32611")
    group.add_argument("--sheet", help="the worksheet of an XLSX file")
    group.add_argument("--encoding", help="the encoding of a text file, such as cp1250")
    for file, settings in [
        ("measured", ["x-field", "y-field", "crs", "sheet", "encoding"]),
        ("weather", ["sheet", "encoding"]),
        ("monitors", ["sheet", "encoding"]),
    ]:
        for setting in settings:
            metavar = "COLUMN" if setting.endswith("field") else setting.upper()
            help = f"as --{setting}, for --{file}"
            group.add_argument(f"--{file}-{setting}", metavar=metavar, help=help)


def _add_column(group: Any, flag: str, content: str) -> None:
    group.add_argument(flag, metavar="COLUMN", help=f"the column with {content}")


def _add_choice(group: Any, flag: str, option: Choice, help: str) -> None:
    group.add_argument(flag, choices=option.words, default=option.default, help=help)
