"""Maps that stand alone as a PNG or a PDF, with a title, one legend, a scale and credits."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ..assessment import bundled_sites
from ..assessment.mapping import EVIDENCE_CODES, MappedAssessment
from ..core.errors import counted
from ..core.feedback import LOGGED
from ..core.files import RasterFile
from ..core.messages import cause_of
from ..core.staging import staged
from ..estimation.evidence import MODEL_ONLY
from ..geodesy.datasets import open_dataset
from ..geodesy.positions import LONLAT, as_crs, transformer
from ..geodesy.sampling import open_raster
from ..readers.nrel import NREL_NAME
from ..sites.measured import Sites
from ..uncertainty.presets import CALIFORNIA_COVERAGE_PCT
from .figures import GREY, literal
from .maps import BASE_MAP_CREDIT, Map, colour_scale
from .scales import UNKNOWN_COLOUR, ColourClass, loss_classes, round_classes

_LOWEST_INCHES, _HIGHEST_INCHES = 4.0, 7.6  # of a map that is 7 wide
_PAGE_INCHES = 9.6
_DOTS_PER_INCH = 180
_LETTERS_PER_LINE, _CAPTION_LETTERS_PER_LINE = 138, 110
_MOST_WARNINGS, _LONGEST_WARNING = 3, 290
_EDGE = {"edgecolors": "black", "linewidths": 0.4}
_BEYOND_RANGE = "Beyond the practical\nrange of any site"
_CANDIDATE = "#56b4e9"
_LOSS_CAPTION = (
    "The colours show the share of a year's energy that a solar plant can expect to lose to dust "
    "and dirt, if only rain cleans its modules."
)
_ATLAS_CREDIT = "Rain: Climatic Research Unit. Air: US EPA and ACAG."


def write_buffers_map(
    path: Path, rings: gpd.GeoDataFrame, sites: Sites, preset: str, warnings: Sequence[str]
) -> None:
    """Draw the result of ``uncertainty_buffers``."""
    shapes = shapely.transform(np.asarray(rings.geometry.values), transformer(rings.crs, LONLAT))
    rings = rings.set_geometry(gpd.GeoSeries(shapes, index=rings.index, crs=LONLAT))
    drawing = blank_map(shapely.get_coordinates(shapes))
    near, far = rings[rings.in_range], rings[~rings.in_range]
    classes = _classes_of(near.rmse_pct.to_numpy(), "error")
    if len(near):
        drawing.polygons(near, array=near.rmse_pct.to_numpy(), **colour_scale(classes))
    if len(far):
        drawing.polygons(far, facecolors=UNKNOWN_COLOUR)
    key = swatches(classes) + [_swatch(_BEYOND_RANGE, UNKNOWN_COLOUR)] * bool(len(far))
    has_estimate = "bias_pct" in rings and rings.bias_pct.notna().any()
    _finish_uncertainty(path, drawing, key, sites, preset, has_estimate, warnings)


def write_uncertainty_raster_map(
    path: Path, raster: Path, range_km: float, sites: Sites, preset: str, warnings: Sequence[str]
) -> None:
    """Draw the result of ``uncertainty_raster``, whose model has this practical range."""
    drawing = blank_map(_positions_across(raster))
    rmse, nearest_km, bias = _bands_under(drawing, raster, ["rmse_pct", "nearest_km", "bias_pct"])
    classes = _classes_of(rmse, "error")
    if classes:
        drawing.image(rmse, **colour_scale(classes))
    key = swatches(classes) + _hatch_beyond_range(drawing, nearest_km > range_km)
    _finish_uncertainty(path, drawing, key, sites, preset, np.isfinite(bias).any(), warnings)


def write_estimate_map(
    path: Path, raster: Path, sites: Sites, method: str, warnings: Sequence[str]
) -> None:
    """Draw the result of ``interpolate``: a soiling loss, or else the values as they are."""
    drawing = blank_map(_positions_across(raster))
    estimates, in_range = _bands_under(drawing, raster, ["estimate_pct", "in_range"])
    if sites.is_soiling:
        subject, unit, classes = "soiling loss", "Soiling loss (%)", loss_classes()
        estimates, measured = 100 - estimates, 100 - sites.values
    else:
        subject = unit = sites.source["field"]
        measured = sites.values
        classes = _classes_of(np.append(estimates, measured), "other")
    drawing.image(estimates, **colour_scale(classes))
    drawing.points(sites.lonlat, c=measured, s=14, **_EDGE, **colour_scale(classes))
    key = swatches(classes) + _hatch_beyond_range(drawing, in_range == 0)
    finish(
        path,
        drawing,
        title=f"Estimated {subject}",
        key_title=unit,
        key=[*key, _dot("Measured site", "white")],
        caption=f"The colours show the {subject} that the measured sites suggest for each place. "
        "The dots show what those sites measured.",
        credits=[_about(sites), f"Method: {method}."],
        warnings=warnings,
    )


def write_loss_map(
    path: Path, raster: Path, mapped: MappedAssessment, warnings: Sequence[str]
) -> None:
    """Draw the result of ``map_assessment``, in its ``LOSS_BANDS``."""
    drawing = blank_map(_positions_across(raster))
    names = ["loss_pct", "loss_low_pct", "loss_high_pct", "evidence"]
    loss, low, high, evidence = _bands_under(drawing, raster, names)
    classes = loss_classes()
    drawing.image(loss, **colour_scale(classes))
    key = swatches(classes)
    is_model_only = evidence == EVIDENCE_CODES[MODEL_ONLY]
    caption = [_LOSS_CAPTION, *_example_interval(loss, low, high)]
    if not (evidence < EVIDENCE_CODES[MODEL_ONLY]).any():
        caption.append("No measurement in this area has tested the figures.")
    elif is_model_only.any():
        drawing.hatch(is_model_only, fade=0)
        key.append(_swatch("Model only: untested\nby measurements", "white", hatch="////"))
    sites = mapped.measured.sites
    if drawing.shows(sites.lonlat).any():
        size = 14 if drawing.has_one_scale else 3
        drawing.points(sites.lonlat, c=100 - sites.values, s=size, **_EDGE, **colour_scale(classes))
        key.append(_dot("Measured site", "white"))
    if mapped.candidates is not None:
        drawing.points(mapped.candidates, marker="^", c=_CANDIDATE, s=26, **_EDGE)
        key.append(_dot("Candidate site", _CANDIDATE, marker="^"))
    finish(
        path,
        drawing,
        title="Yearly soiling loss without washing",
        key_title="Energy lost (%)",
        key=key,
        caption=" ".join(caption),
        credits=[_basis_of(mapped)],
        warnings=[cause_of(warning) for warning in warnings],
    )


def _example_interval(loss: np.ndarray, low: np.ndarray, high: np.ndarray) -> list[str]:
    """A sentence on the interval at the map's median loss, unless no figure is in view."""
    known = np.flatnonzero(np.isfinite(loss))
    if not len(known):
        return []
    middle = known[np.argsort(loss.flat[known])[len(known) // 2]]
    return [
        f"A single plant may differ much: at one typical place here, the map shows "
        f"{loss.flat[middle]:.1f}%, and 19 plants in 20 would lose between "
        f"{low.flat[middle]:.1f}% and {high.flat[middle]:.1f}%."
    ]


def _basis_of(mapped: MappedAssessment) -> str:
    measured = mapped.measured
    kinds = [
        (measured.is_own, "supplied site", ""),
        (measured.is_nrel, "site", f"of the {NREL_NAME}"),
        (measured.is_published, "published station", "outside the US"),
    ]
    sites = [
        f"{counted(int(rows.sum()), noun)} {kind}".strip()
        for rows, noun, kind in kinds
        if rows.any()
    ]
    refined = ", refined by supplied rain or air" * mapped.has_own_conditions
    return (
        f"Method: a model of dust and rain on a world atlas{refined}. Measurements correct it in "
        f"their own regions: {', '.join(sites)}. {_ATLAS_CREDIT}"
    )


def blank_map(lonlat: np.ndarray) -> Map:
    """The sea, the land and a graticule, in a frame that is shaped to hold these positions."""
    drawing = Map(lonlat, height=(_LOWEST_INCHES, _HIGHEST_INCHES))
    drawing.shade_sea_and_land()
    drawing.graticule()
    return drawing


def swatches(classes: Sequence[ColourClass]) -> list[Any]:
    """A legend's entries for some classes."""
    return [_swatch(item.span, item.colour) for item in classes]


def finish(
    path: Path,
    drawing: Map,
    *,
    title: str,
    key_title: str,
    key: list[Any],
    credits: list[str],
    caption: str = "",
    warnings: Sequence[str] = (),
) -> None:
    """Add the title, the legend and the words, and save a PDF if ``path`` ends so, else a PNG.

    The ``caption`` tells a client how to read the map. The rest is in smaller print.
    """
    figure, axes = drawing.figure, drawing.axes
    drawing.fade_sea()
    figure.set_figwidth(_PAGE_INCHES)
    figure.set_figheight(figure.get_figheight() + 1)
    axes.set_title(literal(title), loc="left", size=14, weight="bold", pad=10)
    legend = axes.legend(
        handles=key, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9
    )
    legend.set_title(literal(key_title), prop={"size": 9, "weight": "bold"})
    if hasattr(legend, "set_alignment"):  # from matplotlib 3.6
        legend.set_alignment("left")
    paragraphs = [*_shortened(warnings), *credits, f"{BASE_MAP_CREDIT} Made with Soiling Toolbox."]
    lines = [textwrap.fill(text, _LETTERS_PER_LINE) for text in paragraphs]
    caption = textwrap.fill(caption, _CAPTION_LETTERS_PER_LINE)
    axes.set_xlabel(literal(caption), loc="left", size=9.5, color="black", labelpad=8)
    small_print = axes.annotate(
        literal("\n".join(lines)),
        xy=(0, 0),
        xycoords=axes.xaxis.label,
        xytext=(0, -6),
        textcoords="offset points",
        verticalalignment="top",
        size=7.5,
        color="#444444",
    )
    small_print.set_in_layout(False)  # or it would squeeze the map
    kind, unstamped = "png", {"Software": None}
    if path.suffix.lower() == ".pdf":
        kind, unstamped = "pdf", {"CreationDate": None}
    with staged() as staging:
        figure.savefig(
            staging.path_for(path),
            format=kind,
            metadata=unstamped,
            dpi=_DOTS_PER_INCH,
            bbox_inches="tight",
            bbox_extra_artists=[*figure.get_default_bbox_extra_artists(), small_print],
            pad_inches=0.2,
        )


def _finish_uncertainty(
    path: Path,
    drawing: Map,
    key: list,
    sites: Sites,
    preset: str,
    has_estimate: bool,
    warnings: Sequence[str],
) -> None:
    """``has_estimate`` is false for the paper's map, whose error depends on distance alone."""
    drawing.points(sites.lonlat, c="#d55e00", s=8, **_EDGE)
    method = "Method: after Micheli and Muller (2023), doi:10.1016/j.prime.2023.100120."
    if preset != "none":
        method += (
            f" Their model {preset} describes California, where its 95% intervals hold only "
            f"{CALIFORNIA_COVERAGE_PCT[preset]}% of the errors."
        )
    subject = "soiling loss" if sites.is_soiling else sites.source["field"]
    caption = f"Each colour is the typical error of taking the nearest measured site's {subject} "
    caption += "for a new plant there. " if sites.is_soiling else "for that place. "
    if has_estimate:
        caption += (
            "It combines the gap between that value and our best estimate for the place with the "
            "estimate's own error."
        )
        estimator = "the site assessment" if sites.is_soiling else "kriging"
        method += f" The estimate is by {estimator}."
    else:
        caption += "It grows with the distance from that site."
    finish(
        path,
        drawing,
        caption=caption,
        title=f"How wrong may the nearest site's {subject} be?",
        key_title="Typical error\n" + ("(RMSE, points)" if sites.is_soiling else "(RMSE)"),
        key=[*key, _dot("Measured site", "#d55e00")],
        credits=[_about(sites), method],
        warnings=warnings,
    )


def _hatch_beyond_range(drawing: Map, is_beyond: np.ndarray) -> list[Any]:
    """Returns the legend's entry, if it needs one."""
    if not is_beyond.any():
        return []
    drawing.hatch(is_beyond)
    return [_swatch(_BEYOND_RANGE, "white", hatch="////")]


def _about(sites: Sites) -> str:
    count, name = counted(len(sites), "measured site"), sites.source["layer"]
    if name == NREL_NAME:
        return f"{count}, from the {NREL_NAME}."
    origin = f", from '{name}'" if name else ""
    has_nrel = (bundled_sites.nrel_rows(sites) != bundled_sites.NOT_NREL).any()
    credit = f", with data of the {NREL_NAME}" if has_nrel else ""
    return f"{count}{origin}{credit}."


def _shortened(warnings: Sequence[str]) -> list[str]:
    shown = [textwrap.shorten(text, _LONGEST_WARNING) for text in warnings[:_MOST_WARNINGS]]
    if rest := len(warnings) - len(shown):
        shown.append(f"The log has {rest:,} more.")
    return [f"Warning: {text}" for text in shown]


def _classes_of(values: np.ndarray, ramp: str) -> list[ColourClass]:
    known = values[np.isfinite(values)]
    return round_classes(known.min(), known.max(), ramp) if len(known) else []


def _swatch(label: str, colour: str, **look: Any) -> Any:
    from matplotlib.patches import Patch

    return Patch(label=label, facecolor=colour, edgecolor=GREY, linewidth=0.4, **look)


def _dot(label: str, colour: str, marker: str = "o") -> Any:
    from matplotlib.lines import Line2D

    return Line2D([], [], label=label, ls="", marker=marker, ms=4, mfc=colour, mec="black", mew=0.5)


def _positions_across(raster: Path) -> np.ndarray:
    """A lattice of positions from edge to edge of one of our rasters, whose top is its north."""
    with open_dataset(RasterFile(str(raster))) as dataset:
        (rows, columns), place, crs = dataset.shape, dataset.transform, as_crs(dataset.wkt)
    x = place.left + np.linspace(0, columns, 21) * place.x_per_column
    y = place.top + np.linspace(0, rows, 21) * place.y_per_row
    lonlat = transformer(crs, LONLAT)(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2))
    return lonlat[np.abs(lonlat[:, 1]) <= 90]


def _bands_under(drawing: Map, raster: Path, names: list[str]) -> np.ndarray:
    """Some bands' values at each of a map's pixels, by band, row and column."""
    lonlat = drawing.pixels
    with open_raster(RasterFile(str(raster))) as opened:
        bands = [opened.dataset.descriptions.index(name) + 1 for name in names]
        values = opened.series(lonlat.reshape(-1, 2), bands, LOGGED.muted())
    return values.T.reshape(len(names), *lonlat.shape[:2])
