"""``soiling-map``: measured sites to a variogram and an uncertainty map, without QGIS."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from . import __version__
from .core.errors import SoilingError
from .core.feedback import Feedback
from .core.files import staged
from .core.options import UNITS
from .variogram import FITS, MODELS, PRESETS


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command; returns its exit status."""
    options = _parser().parse_args(arguments)
    feedback = Feedback(
        info=lambda text: print(text, file=sys.stderr),
        warn=lambda text: print(f"Warning: {text}", file=sys.stderr),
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
    add("--units", choices=UNITS.words, default="auto", help="the soiling column's unit")
    add("--x-field", help="the longitude or easting column")
    add("--y-field", help="the latitude or northing column")
    add("--crs", help="of projected coordinates, such as EPSG:32611")
    add("--encoding", help="of a text file, such as cp1250")
    add("--lag-km", type=float, help="the variogram's lag size")
    add("--max-km", type=float, help="the variogram's maximum distance")
    automatic = "by default, the map uses the model that estimates use"
    add("--model", choices=("auto", *MODELS), default="auto", help=automatic)
    add("--fit", choices=("auto", *FITS), default="auto", help=automatic)
    add("--preset", choices=PRESETS, default="none", help="a published model, instead of a fit")
    add("--step-km", type=float, help="the rings' width")
    add("--version", action="version", version=__version__)
    return parser


def _make_map(options: argparse.Namespace, feedback: Feedback) -> list[Path]:
    from .measurement_errors import with_errors
    from .readers.nrel import nrel_sites
    from .readers.sites import read_sites
    from .reports.figures import png
    from .reports.maps import uncertainty_map
    from .reports.variogram import write_variogram_report
    from .sites import measured_sites
    from .uncertainty.buffers import uncertainty_buffers
    from .variogram.analysis import analyse

    if options.sites:
        names = ("field", "units", "x_field", "y_field", "crs", "encoding")
        layer = read_sites(options.sites, feedback=feedback, **{n: vars(options)[n] for n in names})
    else:
        layer = nrel_sites(options.state, feedback=feedback)
    units = "other" if options.sites and options.units == "other" else "ratio_pct"
    sites = measured_sites(layer, "ratio_pct", units, feedback=feedback.muted())
    sites, variogram = with_errors(sites, layer, feedback), None
    files = ("uncertainty.gpkg", "map.png", "variogram.json", "variogram.html")
    targets = [options.out / name for name in files[: 4 if options.preset == "none" else 2]]
    with staged() as staging:
        package, picture, *fitted = map(staging.path_for, targets)
        if fitted:
            variogram = analyse(
                sites, options.lag_km, options.max_km, options.model, options.fit, feedback=feedback
            )
            variogram.save(fitted[0])
            write_variogram_report(fitted[1], variogram, sites)
        model = {"variogram": variogram, "preset": options.preset}
        rings = uncertainty_buffers(
            layer, units=units, step_km=options.step_km, feedback=feedback, **model
        )
        rings.to_file(package, driver="GPKG")
        picture.write_bytes(png(uncertainty_map(rings, sites)))
    return targets
