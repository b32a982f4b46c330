"""What surrounds a place (roads, the coast, land cover and wildfire hazard), and how it counts.

Each context layer, and each of the user's predictors, adds a shrunken linear term to the logarithm
of the model's loss. Before the measurements are seen, it is unlikely to matter at all, and
otherwise has a modest effect: a spike-and-slab prior. The term is the posterior mean. So an effect
that the measurements show clearly counts in full, noise counts for almost nothing, and there is no
threshold between the two.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.special import expit, logit

from ..core.columns import labels
from ..core.files import RasterFile
from ..geodesy.lines import Lines
from ..sites.targets import Targets

if TYPE_CHECKING:
    from ..geodesy.zones import Zones

# Each layer's column among the conditions, and what a report calls it.
DISTANCES = {"highway_km": "Highways", "unpaved_km": "Unpaved roads", "coast_km": "The coast"}
CLASSES = {"land_cover": "Land cover", "wildfire": "Wildfire hazard"}
_IN_A_ZONE, _IN_NO_ZONE = "in a zone", "in no zone"

FEWEST_SITES = 6  # that a layer must cover
_FEWEST_IN_A_CLASS = 2
_REACH_KM = 200  # a road or a coast that lies farther away is simply far
_PRIOR_CHANCE = 0.1  # that a layer matters
_PRIOR_VARIANCE = 0.4**2  # then, of the effect of a class or of one standard deviation
_ROUNDS = 30


@dataclass(frozen=True)
class ContextLayers:
    """Each layer is optional.

    Classes are taken as the layer has them, in any scheme. What a class does to the loss is learnt
    from the measured sites, so nothing needs to know what its code means.
    """

    highways: gpd.GeoDataFrame | None = None
    unpaved: gpd.GeoDataFrame | None = None
    coastline: gpd.GeoDataFrame | None = None
    land_cover: RasterFile | None = None
    wildfire: RasterFile | gpd.GeoDataFrame | None = None

    def at(self, places: Targets) -> pd.DataFrame:
        """A column for each layer that is given: distances in km, or the names of classes."""
        table = pd.DataFrame(index=range(len(places)))
        for name, lines in self._lines.items():
            table[name] = lines.distances_km(places.lonlat, places.feedback) if lines else np.nan
        for name, classes in self._classes(places):
            table[name] = pd.Series(classes, dtype=object)
        return table

    @cached_property
    def _lines(self) -> dict[str, Lines]:
        layers = zip(DISTANCES, (self.highways, self.unpaved, self.coastline))
        given = ((name, layer) for name, layer in layers if layer is not None)
        return {name: Lines(layer, name.removesuffix("_km")) for name, layer in given}

    def _classes(self, places: Targets) -> Iterator[tuple[str, list[str | None]]]:
        if self.land_cover is None and self.wildfire is None:
            return
        # These are slow to import, and most runs need none of them.
        from ..predictors.landcover import cover_codes
        from ..predictors.site_classes import classes_in_zones
        from ..predictors.wildfire import fire_codes

        if self.land_cover is not None:
            yield "land_cover", cover_codes(self.land_cover, places)
        if isinstance(self.wildfire, RasterFile):
            yield "wildfire", fire_codes(self.wildfire, places)
        elif self.wildfire is not None:
            zones, classes = self._fire_zones
            ranks = np.argsort(classes, kind="stable").argsort()
            yield "wildfire", classes_in_zones(zones, classes, ranks, places, _IN_NO_ZONE)

    @cached_property
    def _fire_zones(self) -> tuple[Zones, list[str]]:
        """The zones, and their classes if a field is named as a publisher names them."""
        from ..geodesy.zones import Zones
        from ..predictors.fire_schemes import class_field

        layer: gpd.GeoDataFrame = self.wildfire
        field = class_field(list(layer.columns))
        names = labels(layer[field]) if field else [None] * len(layer)
        return Zones(layer, "wildfire zones"), [name or _IN_A_ZONE for name in names]


@dataclass(frozen=True)
class Term:
    """One column of the conditions, coded as the measured sites show it.

    Attributes
    ----------
    classes
        Each has an indicator. A number has none, and is its own.
    centre, scale, low, high
        Of the coded values at the sites. A place gets no value beyond theirs, so that no effect is
        extrapolated. One with no value gets their mean, which is no effect.
    """

    name: str
    classes: tuple[str, ...]
    centre: np.ndarray
    scale: float
    low: np.ndarray
    high: np.ndarray

    @classmethod
    def of(cls, name: str, values: pd.Series) -> Term | None:
        """None if too few of the sites have a value, or they all have the same."""
        covered = values <= _REACH_KM if name in DISTANCES else values.notna()
        counts = values.value_counts() if name in CLASSES else pd.Series(dtype=int)
        classes = tuple(sorted(counts.index[counts >= _FEWEST_IN_A_CLASS]))
        if covered.sum() < FEWEST_SITES:
            return None
        coded = _coded(name, classes, values.dropna())
        if not np.ptp(coded, axis=0).any():
            return None
        scale = 1.0 if classes else coded.std()
        return cls(name, classes, coded.mean(axis=0), scale, coded.min(axis=0), coded.max(axis=0))

    @property
    def title(self) -> str:
        return title_of(self.name)

    def columns(self, conditions: pd.DataFrame) -> np.ndarray:
        values = conditions[self.name]
        coded = np.clip(_coded(self.name, self.classes, values), self.low, self.high)
        return np.where(values.isna().to_numpy()[:, None], 0, (coded - self.centre) / self.scale)


def title_of(name: str) -> str:
    return {**DISTANCES, **CLASSES}.get(name, f"The predictor '{name}'")


def design(terms: Sequence[Term], conditions: pd.DataFrame) -> np.ndarray:
    """The columns of all the terms, side by side."""
    return np.hstack(
        [np.empty((len(conditions), 0)), *(term.columns(conditions) for term in terms)]
    )


class Effects(NamedTuple):
    """The posterior mean and covariance of the coefficients of a ``design``."""

    mean: np.ndarray
    covariance: np.ndarray

    @classmethod
    def of(cls, widths: Sequence[int], information: np.ndarray, score: np.ndarray) -> Effects:
        """From XᵀPX and XᵀPz, with P the sites' precision. ``widths`` are the terms' columns.

        Each term is fitted in turn to what the others leave, until none changes. Two terms that
        say the same thing then count once.
        """
        mean, covariance = np.zeros(len(score)), np.zeros(information.shape)
        for _ in range(_ROUNDS):
            before = mean.copy()
            for end, width in zip(np.cumsum(widths), widths):
                own = slice(end - width, end)
                mean[own] = 0
                left = score[own] - information[own] @ mean
                spread = np.linalg.inv(information[own, own] + np.eye(width) / _PRIOR_VARIANCE)
                if_real = spread @ left
                log_evidence = (left @ if_real + np.linalg.slogdet(spread / _PRIOR_VARIANCE)[1]) / 2
                chance = expit(logit(_PRIOR_CHANCE) + log_evidence)
                mean[own] = chance * if_real
                covariance[own, own] = chance * (spread + (1 - chance) * np.outer(if_real, if_real))
            if np.allclose(mean, before, rtol=0, atol=1e-7):
                break
        return cls(mean, covariance)

    def variance(self, columns: np.ndarray) -> np.ndarray:
        """Of the terms' sum at some places."""
        return np.einsum("pi,ij,pj->p", columns, self.covariance, columns)


def _coded(name: str, classes: tuple[str, ...], values: pd.Series) -> np.ndarray:
    if name in CLASSES:
        return (values.to_numpy(object)[:, None] == np.array(classes, dtype=object)).astype(float)
    numbers = values.to_numpy(float)[:, None].copy()
    return np.log1p(np.minimum(numbers, _REACH_KM)) if name in DISTANCES else numbers
