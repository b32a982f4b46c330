"""Parameters that choose or fit a variogram."""

from __future__ import annotations

from ...soiling_qgis.variogram import FITS, MODELS, PAPER_SLOPE, PRESETS, TRANSFORMS
from . import parameters as p


def lags() -> list[p.Parameter]:
    """LAG_KM and MAX_KM."""
    return [
        p.number(
            "LAG_KM",
            label="Lag size (km)",
            help="Empty gives about 20 round lags, finer where sites cluster.",
            minimum=0,
        ),
        p.number(
            "MAX_KM",
            label="Maximum distance (km)",
            help="Empty gives half the greatest distance between two sites, or 30 automatic lags.",
            minimum=0,
        ),
    ]


def model(default: str = "spherical", **flags: bool) -> p.Parameter:
    """MODEL. It offers the word ``auto`` only if that is its default."""
    help = (
        "'best' takes the closest fit of spherical, exponential and gaussian. "
        "'matern', 'stable' and 'cubic' need scikit-gstat."
    )
    words: tuple[str, ...] = MODELS
    if default == "auto":
        words, help = (*MODELS, "auto"), f"'auto' draws a spherical curve. {help}"
    return p.choice(
        "MODEL", label="Variogram model", help=help, words=words, default=default, **flags
    )


def fit(default: str = "weighted", reml: bool = True, **flags: bool) -> p.Parameter:
    """FIT. It offers the word ``auto`` only if that is its default."""
    help = (
        "'weighted' trusts lags by their pair counts. 'paper' is the unweighted fit of Micheli "
        "and Muller (2023), whose intervals come out too narrow."
    )
    words: tuple[str, ...] = FITS if reml else FITS[:2]
    if reml:
        help += " 'reml' fits the sites themselves, and suits kriging and small samples."
    if default == "auto":
        words, help = (*words, "auto"), f"'auto' draws a weighted curve. {help}"
    return p.choice("FIT", label="Fitting method", help=help, words=words, default=default, **flags)


def transform() -> p.Parameter:
    help = (
        "'auto' models the square root of a soiling loss, so that intervals are narrow at clean "
        "sites and wide at dirty ones. It leaves other values, presets, saved curves and "
        "least-squares fits as they are. 'cbrt' is the cube root."
    )
    return p.choice(
        "TRANSFORM", label="Scale of the model", help=help, words=TRANSFORMS, advanced=True
    )


def variogram(**flags: bool) -> p.Parameter:
    help = "A file saved by 'Semi-variogram'. Without it, a model is fitted to the sites."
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
            "PRESET",
            label="Published model",
            help="Works from a single site. 'california2023' is the spherical fit of Micheli and "
            "Muller (2023); 'linear2023' is their rule per km, capped at the sill. Both describe "
            "California.",
            words=PRESETS,
        ),
        p.number(
            "SLOPE",
            label="Slope of the linear rule (points² per km)",
            help="Only for the preset linear2023.",
            default=PAPER_SLOPE,
            minimum=0,
            advanced=True,
        ),
        transform(),
    ]
