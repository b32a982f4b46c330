"""``soiling-map``: measured sites to a variogram and an uncertainty map, without QGIS."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from .. import __version__
from ..core.errors import SoilingError
from ..core.feedback import Feedback
from ..core.geopackages import refuse_other_layers, write_geopackage
from ..core.options import UNITS
from ..core.staging import staged
from ..variogram.options import FITS, MODELS, PRESET, VARIOGRAM_FIT, VARIOGRAM_MODEL

_LAYER = "uncertainty"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command; returns its exit status."""
    options = _parser().parse_args(arguments)
    warnings: list[str] = []

    def warn(text: str) -> None:
        if text not in warnings:
            warnings.append(text)
            print(f"Warning: {text}", file=sys.stderr)

    feedback = Feedback(
        info=lambda text: print(text, file=sys.stderr), warn=warn, warnings=warnings
    )
    try:
        written = _make_map(options, feedback)
    except (SoilingError, OSError) as error:
        print(f"soiling-map: {error}", file=sys.stderr)
        return 1
    print("\n".join(map(str, written)))
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="soiling-map",
        description="Fit a semi-variogram to measured sites, and map the error of borrowing "
        "the nearest site's value. Writes uncertainty.gpkg, map.png, variogram.json and "
        "variogram.html.",
        allow_abbrev=False,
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
    add("--version", action="version", version=__version__)
    return parser


def _make_map(options: argparse.Namespace, feedback: Feedback) -> list[Path]:
    from ..assessment.borrowing_maps import uncertainty_buffers
    from ..readers.nrel import nrel_sites
    from ..readers.sites import read_sites
    from ..reports.finished_maps import write_buffers_map
    from ..reports.variogram import write_variogram_report
    from ..sites.measured import measured_sites
    from ..variogram.analysis import analyse
    from ..variogram.measurement_errors import with_errors

    if options.sites:
        layer = read_sites(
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
    else:
        layer = nrel_sites(options.state, feedback=feedback)
    about_reading = len(feedback.warnings)  # which the map does not repeat
    units = "other" if options.sites and options.units == "other" else "ratio_pct"
    sites = measured_sites(layer, "ratio_pct", units, feedback=feedback.muted())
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
        rings = uncertainty_buffers(
            layer,
            units=units,
            variogram=variogram,
            preset=options.preset,
            step_km=options.step_km,
            feedback=feedback,
        )
        write_geopackage(rings, package, _LAYER)
        write_buffers_map(picture, rings, sites, options.preset, feedback.warnings[about_reading:])
    return targets
