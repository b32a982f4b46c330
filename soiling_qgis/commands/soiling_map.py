"""``soiling-map``: the uncertainty map of measured sites, or a loss map, without QGIS."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from .. import __version__
from ..core.errors import SoilingError
from ..core.feedback import Feedback
from ..core.geopackages import refuse_other_layers, write_geopackage
from ..core.options import UNITS
from ..core.staging import staged
from ..physical.options import MAX_KM
from ..variogram.options import FITS, MODELS, PRESET, SLOPE, VARIOGRAM_FIT, VARIOGRAM_MODEL
from .assess.arguments import add_air, add_context, add_rain
from .console import Console, Wording, file_flags, say

if TYPE_CHECKING:
    import geopandas as gpd

    from ..assessment.conditions import ConditionSources
    from ..estimation.study import EstimationSettings
    from ..variogram.result import Variogram

_LAYER = "uncertainty"
_OF_UNCERTAINTY = ("lag_km", "max_km", "model", "fit", "preset", "step_km")
_OF_LOSS = ("extent", "cell_km", "add_nrel")
_WORDING = Wording(
    file_flags(
        "",
        *("X_FIELD", "Y_FIELD", "CRS", "ENCODING", "MASK"),
        *map(str.upper, _OF_UNCERTAINTY + _OF_LOSS),
    )
)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command; returns its exit status."""
    parser = _parser()
    options = parser.parse_args(arguments)
    for name in _OF_UNCERTAINTY if options.loss else _OF_LOSS:
        if getattr(options, name) != parser.get_default(name):
            needs = "does not go with" if options.loss else "needs"
            parser.error(f"--{name.replace('_', '-')} {needs} --loss.")
    try:
        written = _make_map(options, Console())
    except (SoilingError, OSError) as error:
        say(f"soiling-map: {error}", sys.stderr)
        return 1
    print("\n".join(map(str, written)))
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="soiling-map",
        description="Fit a semi-variogram to measured sites, and map the error of borrowing "
        "the nearest site's value. Writes uncertainty.gpkg, map.png, variogram.json and "
        "variogram.html. With --loss, it maps the yearly soiling loss of any region instead, and "
        "writes loss.tif and loss.png.",
        allow_abbrev=False,
        conflict_handler="resolve",  # --max-km is the variogram's here, and not the rain's
    )
    add_rain(parser.add_argument_group("your own rain, which refines the atlas's"))
    add_air(parser.add_argument_group("your own PM2.5, which refines the atlas's"))
    add_context(parser.add_argument_group("surroundings, which count if the sites bear them out"))
    parser.set_defaults(
        weather_sheet=None, weather_encoding=None, monitors_sheet=None, monitors_encoding=None
    )
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "sites", nargs="?", type=Path, help="CSV, TSV or XLSX; by default NREL's sites"
    )
    source.add_argument("--state", help="use NREL's sites in these states, such as CA or CA,AZ")
    add = parser.add_argument
    add(
        "--out", type=Path, default=Path("soiling-map"), help="output folder (default: %(default)s)"
    )
    add("--field", help="the soiling column; found by name if left out")
    add("--units", choices=UNITS.words, default=UNITS.default, help="the soiling column's unit")
    add("--x-field", help="the longitude or easting column")
    add("--y-field", help="the latitude or northing column")
    add("--crs", help="of projected coordinates, such as EPSG:32611")
    add("--encoding", help="of a text file, such as cp1250")
    add("--lag-km", type=float, help="the variogram's lag size")
    add("--max-km", type=float, help="the variogram's maximum distance")
    automatic = "by default, the map uses the model that estimates use"
    add("--model", choices=("auto", *MODELS), default=VARIOGRAM_MODEL.default, help=automatic)
    add("--fit", choices=("auto", *FITS), default=VARIOGRAM_FIT.default, help=automatic)
    add(
        "--preset",
        choices=PRESET.words,
        default=PRESET.default,
        help="a published model, instead of a fit",
    )
    add("--step-km", type=float, help="the rings' width")
    add("--mask", type=Path, metavar="FILE", help="polygons to clip the map to")
    add("--version", action="version", version=__version__)
    add = parser.add_argument_group("the loss map").add_argument
    add("--loss", action="store_true", help="map the soiling loss, and not the uncertainty")
    add(
        "--extent",
        type=_bounds,
        metavar="W,S,E,N",
        help="in degrees, as in --extent=-10,36,4,44; by default the mask's, or else the sites'",
    )
    add("--cell-km", type=float, help="the size of a cell; by default about 600 fit across")
    add("--add-nrel", action="store_true", help="use NREL's sites beside your own")
    return parser


def _bounds(text: str) -> tuple[float, ...]:
    if not re.fullmatch(r"\s*-?\d+(\.\d*)?\s*(,\s*-?\d+(\.\d*)?\s*){3}", text):
        raise argparse.ArgumentTypeError("give west, south, east and north, as in -10,36,4,44")
    return tuple(map(float, text.split(",")))


def _make_map(options: argparse.Namespace, console: Console) -> list[Path]:
    from .assess.inputs import local_shapes, read_sources

    with console.step(_WORDING) as feedback:
        layer = _measured_sites(options, feedback)
        about_reading = len(feedback.warnings)  # which the map does not repeat
        mask = local_shapes(options.mask)
    of_rain = argparse.Namespace(**{**vars(options), "max_km": MAX_KM.default})
    sources = read_sources(of_rain, console)
    with console.step(_WORDING, doing="Mapping") as feedback:
        draw = _loss_map if options.loss else _uncertainty_map
        return draw(options, layer, sources, mask, feedback, about_reading)


def _measured_sites(options: argparse.Namespace, feedback: Feedback) -> gpd.GeoDataFrame | None:
    """None leaves a loss map to all the bundled sites."""
    from ..readers.nrel import nrel_sites
    from ..readers.sites import read_sites

    if options.sites:
        return read_sites(
            options.sites,
            field=options.field,
            units=options.units,
            x_field=options.x_field,
            y_field=options.y_field,
            crs=options.crs,
            encoding=options.encoding,
            require_soiling=True,
            feedback=feedback,
        )
    if options.loss and not options.state:
        return None
    return nrel_sites(options.state, feedback=feedback)


def _settings(
    options: argparse.Namespace, variogram: Variogram | None = None
) -> EstimationSettings:
    from ..estimation.study import EstimationSettings

    units = "other" if options.sites and options.units == "other" else "ratio_pct"
    return EstimationSettings(variogram=variogram, field="ratio_pct", units=units)


def _loss_map(
    options: argparse.Namespace,
    layer: gpd.GeoDataFrame | None,
    sources: ConditionSources,
    mask: gpd.GeoDataFrame | None,
    feedback: Feedback,
    about_reading: int,
) -> list[Path]:
    from ..assessment.mapping import map_assessment
    from ..geodesy.positions import LONLAT
    from ..reports.finished_maps import write_loss_map

    targets = [options.out / "loss.tif", options.out / "loss.png"]
    with staged() as staging:
        raster, picture = map(staging.path_for, targets)
        mapped = map_assessment(
            layer,
            raster,
            _settings(options),
            sources,
            add_nrel=options.add_nrel,
            cell_km=options.cell_km,
            extent=options.extent and (options.extent, LONLAT),
            mask=mask,
            feedback=feedback,
        )
        write_loss_map(picture, raster, mapped, feedback.warnings[about_reading:])
    return targets


def _uncertainty_map(
    options: argparse.Namespace,
    layer: gpd.GeoDataFrame,
    sources: ConditionSources,
    mask: gpd.GeoDataFrame | None,
    feedback: Feedback,
    about_reading: int,
) -> list[Path]:
    from ..assessment.borrowing_source import map_borrowing
    from ..geodesy.plane import Plane
    from ..reports.finished_maps import write_buffers_map
    from ..reports.variogram import write_variogram_report
    from ..sites.measured import measured_sites
    from ..uncertainty.buffers import draw_buffers
    from ..variogram.analysis import analyse
    from ..variogram.measurement_errors import with_errors

    sites = measured_sites(layer, "ratio_pct", _settings(options).units, feedback=feedback.muted())
    sites = with_errors(sites, layer, feedback)
    is_fitted = options.preset == "none"
    files = [f"{_LAYER}.gpkg", "map.png"]
    if is_fitted:
        files += ["variogram.json", "variogram.html"]
    targets = [options.out / name for name in files]
    refuse_other_layers(targets[0], _LAYER)
    with staged() as staging:
        package, picture, *variogram_files = map(staging.path_for, targets)
        variogram = None
        if is_fitted:
            variogram = analyse(
                sites,
                lag_km=options.lag_km,
                max_km=options.max_km,
                model=options.model,
                fit=options.fit,
                feedback=feedback,
            )
            saved, report = variogram_files
            variogram.save(saved)
            write_variogram_report(report, variogram, sites)
        borrowing = map_borrowing(
            layer,
            _settings(options, variogram),
            sources,
            preset=options.preset,
            slope=SLOPE.default,
            feedback=feedback,
        )
        rings = draw_buffers(
            borrowing,
            Plane.of(layer),
            step_km=options.step_km,
            max_km=None,
            rmse_levels=None,
            dissolve=False,
            mask=mask,
            beyond=False,
            feedback=feedback,
        )
        write_geopackage(rings, package, _LAYER)
        write_buffers_map(picture, rings, sites, options.preset, feedback.warnings[about_reading:])
    return targets


if __name__ == "__main__":
    sys.exit(main())
