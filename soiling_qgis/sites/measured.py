"""Measured sites: where they are and how much they soil."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.cautions import note_warnings, row_notes
from ..core.columns import column, find_column, flags, labels
from ..core.errors import SoilingError, counted, listed
from ..core.feedback import LOGGED, Feedback
from ..core.messages import Message, Remedy
from ..core.numbers import numbers
from ..core.units import SoilingColumn, check_is_a_loss, midpoints, read_soiling
from ..geodesy.neighbours import same_spot
from ..geodesy.positions import positions

_ID_NAMES = ("site_id", "id", "site", "station", "name")
_NREL_BOUND_PCT = 99.0


@dataclass(frozen=True)
class Sites:
    """The usable rows of a site layer. Every array has an entry per site."""

    ids: np.ndarray
    lonlat: np.ndarray
    values: np.ndarray  # ratio_pct, or the values as given if units is "other"
    bounds: np.ndarray  # where only "at least this clean" is known, that ratio; else NaN
    rows: np.ndarray  # where each site is in the layer
    error_variance: np.ndarray  # of each measurement, in points²; 0 if not given
    bound_variance: np.ndarray  # of the pseudo-observation that replaces a bound; else 0
    drift: np.ndarray  # a column per predictor
    units: str = "ratio_pct"
    crs: Any = None
    source: dict[str, Any] = field(default_factory=dict)
    notes: np.ndarray | None = None  # each site's text from ``row_notes``

    def __len__(self) -> int:
        return len(self.values)

    def take(self, chosen: np.ndarray) -> Sites:
        """Some of the sites, by mask or by position."""
        arrays = {
            name: value[chosen]
            for name, value in vars(self).items()
            if isinstance(value, np.ndarray)
        }
        return replace(self, **arrays)

    @property
    def is_soiling(self) -> bool:
        return self.units != "other"

    @property
    def censored(self) -> np.ndarray:
        """True where the value only stands for a bound."""
        return np.isfinite(self.bounds)

    def note_warnings(self) -> list[str]:
        """The warnings that these sites' values came with."""
        if self.notes is None or not (noted := self.notes != "").any():
            return []
        ids = labels(pd.Series(self.ids[noted].tolist()))
        names = [name or f"row {row + 1}" for name, row in zip(ids, self.rows[noted])]
        return note_warnings(names, self.notes[noted])

    def fixed_order(self) -> np.ndarray:
        """The sites' rows, in an order that does not depend on the layer's."""
        lon, lat = self.lonlat.round(7).T
        return np.lexsort([self.values, lon, lat])

    def without_ties(self) -> Sites:
        """Each value once per spot. A likelihood would read exact ties as a nugget of zero."""
        return self.take(~_repeats(self, np.zeros(len(self))) | self.censored)

    def without_drift(self) -> Sites:
        return replace(self, drift=self.drift[:, :0])

    def points(self, layer: gpd.GeoDataFrame) -> np.ndarray:
        """A point per site, in the CRS of the layer that they were read from."""
        return shapely.centroid(np.asarray(layer.geometry.values)[self.rows])

    def merged(self) -> tuple[Sites, np.ndarray]:
        """A site per spot, with the lowest id and the mean value there; and each spot's count."""
        spot = same_spot(self.lonlat)
        by_id = np.lexsort([_id_order(self.ids), spot])
        _, first, count = np.unique(spot[by_id], return_index=True, return_counts=True)
        means = np.bincount(spot, self.values) / count
        return replace(self.take(by_id[first]), values=means), count


def _id_order(ids: np.ndarray) -> np.ndarray:
    """Ids in a form that sorts: as numbers if they all are, and else as text."""
    numeric = pd.to_numeric(pd.Series(ids), errors="coerce").to_numpy(float)
    return numeric if np.isfinite(numeric).all() else ids.astype(str)


def measured_sites(
    layer: gpd.GeoDataFrame,
    field: str,
    units: str = "auto",
    id_field: str | None = None,
    feedback: Feedback = LOGGED,
    *,
    keep_unnamed_repeats: bool = False,
) -> Sites:
    """The rows of ``layer`` that have a place and a value; the others get a counted warning.

    A repeated row counts once. With ``keep_unnamed_repeats``, only an id shows a row to be one.
    """
    if len(layer) == 0:
        raise SoilingError("The sites layer has no features. Check its filter and selection.")
    lonlat = positions(layer, "sites", feedback)
    _check_has_field(layer, field)
    why_missing = _why_missing(layer, field)
    if why_missing and column(layer, field).isna().all():
        raise SoilingError(
            f"No site has a value in '{field}'.{why_missing} Mend that, and run that step again."
        )
    soiling = read_soiling(column(layer, field), units, feedback)
    check_is_a_loss(soiling, field)
    values = midpoints(soiling)
    if count := int(soiling.censored.sum()):
        feedback.info(f"{counted(count, 'bound')} such as '>0.99' in '{field}'.")
    if count := int(np.isnan(values).sum()):
        feedback.warn(
            f"Left out {counted(count, 'site')} with no value (NULL) in '{field}'.{why_missing}"
        )
    usable = np.isfinite(values) & np.isfinite(lonlat[:, 0])
    if not usable.any():
        raise SoilingError(f"No site has both a geometry and a value in '{field}'. Add them.")
    source = {"layer": layer.attrs.get("name"), "field": field, "units": soiling.units}
    count, bounds = len(layer), _bounds(layer, soiling)
    every = Sites(
        ids=site_ids(layer, id_field),
        lonlat=lonlat,
        values=values,
        bounds=np.where(bounds < 100, bounds, np.nan),  # nothing is left open above 100%
        rows=np.arange(count),
        error_variance=np.zeros(count),
        bound_variance=np.zeros(count),
        drift=np.empty((count, 0)),
        units=soiling.units,
        crs=layer.crs,
        source=source,
        notes=row_notes(layer),
    )
    names = id_field or find_column(layer, *_ID_NAMES)
    return _counted_once(every.take(usable), bool(names), keep_unnamed_repeats, feedback)


def _check_has_field(layer: gpd.GeoDataFrame, field: str) -> None:
    if find_column(layer, field) is not None:
        return
    others = layer.columns.drop(layer.geometry.name)
    remedy = (
        Remedy("Set {FIELD} to one of: {}.", listed(others, 30))
        if len(others)
        else "Add it to them."
    )
    raise SoilingError(
        Message(
            "The measured sites have no field '{}'. {} Sites without a measurement are candidates, "
            "and cannot be the measured sites.",
            field,
            remedy,
        )
    )


def _why_missing(layer: gpd.GeoDataFrame, field: str) -> str:
    """The first ``reason`` that an earlier algorithm gave for a NULL, as sentences to append."""
    if (name := find_column(layer, "reason")) is None:
        return ""
    for site, reason, is_missing in zip(
        site_names(layer), labels(layer[name]), column(layer, field).isna()
    ):
        if reason and is_missing:
            return f" The step before gave none for {site}: “{reason}”"
    return ""


def _counted_once(sites: Sites, named: bool, keep_unnamed: bool, feedback: Feedback) -> Sites:
    """Leave out rows that repeat another's place, value and id.

    Plants at one spot may well share a bound. Without ids, those are not taken for repeats.
    """
    if named:
        repeats = _repeats(sites, labels(pd.Series(sites.ids.tolist())))
    else:
        repeats = _repeats(sites, np.zeros(len(sites))) & ~sites.censored
    if not repeats.any():
        return sites
    repeated = (
        f"{counted(int(repeats.sum()), 'repeated row')} ({listed(sites.rows[repeats] + 1)}), with "
        f"the same {'id, ' if named else ''}place and value as an earlier one"
    )
    if keep_unnamed and not named:
        feedback.warn(f"{repeated}. Each counts as a plant of its own: remove any duplicate.")
        return sites
    feedback.warn(
        f"{repeated}. Each site counts once. If they are different plants, give them ids."
    )
    return sites.take(~repeats)


def _repeats(sites: Sites, ids: object) -> np.ndarray:
    """True for each site that has the spot, value and id of an earlier one."""
    keys = pd.DataFrame({"spot": same_spot(sites.lonlat), "value": sites.values, "id": ids})
    return keys.duplicated().to_numpy()


def _bounds(layer: gpd.GeoDataFrame, soiling: SoilingColumn) -> np.ndarray:
    """Each censored site's bound: as written (">0.99"), or from the fields that imports add.

    A layer that has ``censored`` but no ``bound_pct`` holds the midpoint between the bound and
    100%, or NREL's bound itself.
    """
    written = np.where(soiling.censored, soiling.ratio_pct, np.nan)
    flagged = find_column(layer, "censored") if soiling.units != "other" else None
    if flagged is None:
        return written
    ratio = soiling.ratio_pct
    bounds = np.where(np.isclose(ratio, _NREL_BOUND_PCT), ratio, 2 * ratio - 100)
    if name := find_column(layer, "bound_pct"):
        stated = numbers(layer, name)
        bounds = np.where(stated <= ratio, stated, bounds)
    return np.where(flags(layer[flagged]) & ~soiling.censored, bounds, written)


def site_ids(layer: gpd.GeoDataFrame, id_field: str | None = None) -> np.ndarray:
    """The field ``id_field``, else one that looks like an id, else row numbers from 1."""
    name = id_field or find_column(layer, *_ID_NAMES, "fid")
    ids = column(layer, name) if name else np.arange(1, len(layer) + 1)
    return np.asarray(ids, dtype=object)


def stated_ids(layer: gpd.GeoDataFrame, id_field: str | None = None) -> np.ndarray:
    """The ids that the rows were given, as text to compare; None where there is none."""
    name = id_field or find_column(layer, *_ID_NAMES)
    row_numbers = [str(row) for row in range(1, len(layer) + 1)]  # as the importers fill them in
    if name is None or column(layer, name).tolist() == row_numbers:
        return np.full(len(layer), None)
    return np.array([text and text.casefold() for text in labels(column(layer, name))], object)


def site_names(layer: gpd.GeoDataFrame, id_field: str | None = None) -> list[str]:
    """``site_ids`` as text, with the row's number where one is missing."""
    names = labels(pd.Series(site_ids(layer, id_field).tolist()))
    return [name or str(row) for row, name in enumerate(names, 1)]
