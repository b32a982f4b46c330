"""Parameters of the maps, and those that choose or fit a variogram."""

from __future__ import annotations

from typing import Any

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.core.messages import Message
from ...soiling_qgis.core.options import Choice
from ...soiling_qgis.variogram import options
from ..framework import parameters as p
from ..framework.layers import read_layer
from ..framework.outputs import Picture
from ..framework.run import Deferred, Inputs, Run
from . import common


def sites_or_nrel() -> list[p.Parameter]:
    """INPUT, FIELD and UNITS, where an empty INPUT reads as NREL's sites."""

    def read(run: Run, name: str) -> Deferred:
        return Deferred(_nrel_sites) if run.given(name) is None else read_layer(run, name)

    sites, *others = common.measured_sites()
    help = f"{sites.help} Leave this empty to use NREL's sites in the United States."
    return [p.Parameter(sites.definition, help, read, optional=True, always_read=True), *others]


def _nrel_sites(feedback: Feedback) -> Any:
    from ...soiling_qgis.readers.nrel import nrel_sites

    feedback.info(Message("{INPUT} is empty, so NREL's sites are used."))
    return nrel_sites(feedback=feedback.muted())


def sites_to_draw(inputs: Inputs, feedback: Feedback) -> Any:
    """The library's ``Sites``, for a finished map. The run has warned of them already."""
    return common.sites_given(inputs, feedback.muted())


def finished_map() -> Picture:
    """OUTPUT_MAP."""
    help = "A PNG or a PDF of the result, with a title, a legend, a scale and credits."
    return Picture("OUTPUT_MAP", label="Finished map", help=help)


def lags() -> list[p.Parameter]:
    """LAG_KM and MAX_KM."""
    return [
        p.number(
            options.LAG_KM,
            label="Lag size (km)",
            help="Pairs of sites are grouped by their distance into bands of this width, which are "
            "called lags. Leave it empty for about 20 lags, which are finer where sites cluster.",
        ),
        p.number(
            options.MAX_KM,
            label="Maximum distance (km)",
            help="Pairs of sites that are farther apart are left out. Leave it empty for half the "
            "greatest distance between two sites, or 30 automatic lags if that is less.",
        ),
    ]


def model(option: Choice, **flags: bool) -> p.Parameter:
    """MODEL, as one of the library's options of that name defines it."""
    help = (
        "This is the shape of the variogram, the curve that says how much two sites differ at "
        "each distance. 'best' takes the closest fit among 'spherical', 'exponential' and "
        "'gaussian'. 'matern', 'stable' and 'cubic' need scikit-gstat."
    )
    if "auto" in option.words:
        help += f" 'auto' draws a {options.CURVE_MODEL.default} curve."
    return p.choice(option, label="Variogram model", help=help, **flags)


def fit(option: Choice, **flags: bool) -> p.Parameter:
    """FIT, as one of the library's options of that name defines it."""
    help = (
        "'weighted' trusts each band of distances by the number of pairs of sites in it. 'paper' "
        "is the unweighted fit of Micheli and Muller (2023), whose intervals come out too narrow."
    )
    if "reml" in option.words:
        help += (
            " 'reml' (restricted maximum likelihood) fits the sites themselves, with no bands, "
            "and suits kriging and small samples."
        )
    if "auto" in option.words:
        help += f" 'auto' draws a {options.CURVE_FIT.default} curve."
    return p.choice(option, label="Fitting method", help=help, **flags)


def transform() -> p.Parameter:
    help = (
        "'auto' models the square root of a soiling loss, so that intervals are narrow at clean "
        "sites and wide at dirty ones. It leaves other values, published models, saved curves and "
        "least-squares fits as they are. 'sqrt' is the square root, and 'cbrt' is the cube root."
    )
    return p.choice(options.TRANSFORM, label="Scale of the model", help=help, advanced=True)


def variogram(**flags: bool) -> p.Parameter:
    help = (
        "A variogram says how much two sites differ at each distance. Give a file that "
        "'Semi-variogram' saved, or leave this empty to have one fitted to the sites."
    )
    return p.file(
        "VARIOGRAM",
        label="Saved variogram",
        help=help,
        types="Variogram (*.json)",
        optional=True,
        **flags,
    )


def map_model() -> list[p.Parameter]:
    """VARIOGRAM, PRESET, SLOPE and TRANSFORM."""
    return [
        variogram(),
        p.choice(
            options.PRESET,
            label="Published model",
            help="These models of Micheli and Muller (2023) describe California, and work from a "
            "single site. 'california2023' is their spherical curve. 'linear2023' is a straight "
            "line that stops rising where that curve does. Both give intervals that are too "
            "narrow: at NREL's California sites, their 95% intervals hold only 81% and 61% of the "
            "errors. The row linear2023 of 'Cross-validate' is another, still narrower interval.",
        ),
        p.number(
            options.SLOPE,
            label="Slope of the linear rule (points² per km)",
            help="This is used only if 'Published model' is 'linear2023'.",
            advanced=True,
        ),
        transform(),
    ]
