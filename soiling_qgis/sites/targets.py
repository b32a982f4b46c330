"""The sites that results are added to: their places and their periods."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.columns import chosen_column, labels
from ..core.dates import parse_times
from ..core.errors import SoilingError, check_positive, counted, listed
from ..core.feedback import LOGGED, Feedback
from ..core.messages import Message
from ..core.options import DATE_ORDER
from ..geodesy.plane import only_polygons
from ..geodesy.positions import LONLAT, positions, transformer

OUTSIDE = "outside the layer, or on no-data"  # a reason for ``Targets.warn_unknown``


@dataclass(frozen=True)
class Period:
    """The fields with each site's first and last day; by default start_date and end_date."""

    start_field: str | None = None
    end_field: str | None = None
    date_order: str = DATE_ORDER.default

    def days(self, layer: pd.DataFrame, feedback: Feedback) -> np.ndarray:
        """Each site's first and last day since 1970, infinite where it has none."""
        starts = chosen_column(layer, self.start_field, "start_date", "start")
        ends = chosen_column(layer, self.end_field, "end_date", "end")
        names = [f"'{cells.name}'" for cells in (starts, ends) if cells is not None]
        if names:
            feedback.info(f"Only data from each site's own period counts: {' to '.join(names)}.")
        undated: list = [None] * len(layer)
        first_days = undated if starts is None else _as_dates(starts, day_of_bare_year="01-01")
        last_days = undated if ends is None else _as_dates(ends, day_of_bare_year="12-31")
        # One parse lets either column settle day-or-month.
        both = pd.Series(first_days + last_days, name=" or ".join(names).strip("'"), dtype=object)
        days = parse_times(both, self.date_order).days.reshape(2, -1).T
        if len(backwards := np.flatnonzero(days[:, 0] > days[:, 1])):
            feedback.warn(
                f"{counted(len(backwards), 'site')} ending before starting (rows "
                f"{listed(backwards + 1)}): no data falls in such a period."
            )
        return np.where(np.isnan(days), (-np.inf, np.inf), days)


ANY_PERIOD = Period()


def _as_dates(cells: pd.Series, day_of_bare_year: str) -> list[str | None]:
    """The cells as text, in which a year on its own becomes a date in that year."""
    texts = []
    for text in labels(cells):
        is_year = text and len(text) == 4 and text.isdigit()
        texts.append(f"{text}-{day_of_bare_year}" if is_year else text)
    return texts


class Targets:
    """The rows of a layer that have a place. Results are computed for those alone."""

    def __init__(
        self, layer: gpd.GeoDataFrame, feedback: Feedback = LOGGED, what: str = "sites"
    ) -> None:
        everywhere = positions(layer, what, feedback)
        self.layer, self.feedback = layer, feedback
        self.rows = np.flatnonzero(np.isfinite(everywhere[:, 0]))
        self.lonlat = everywhere[self.rows]

    @classmethod
    def at(cls, lonlat: np.ndarray, feedback: Feedback) -> Targets:
        """Bare positions in degrees, such as a map's cells. They have no fields or boundaries."""
        targets = cls.__new__(cls)
        targets.layer, targets.feedback = pd.DataFrame(index=range(len(lonlat))), feedback
        targets.rows, targets.lonlat = np.arange(len(lonlat)), lonlat
        return targets

    def __len__(self) -> int:
        return len(self.rows)

    def muted(self) -> Targets:
        """The same sites, for a step whose warnings have been given already."""
        quiet = copy(self)
        quiet.feedback = self.feedback.muted()
        return quiet

    def boundaries(self) -> dict[int, Any]:
        """The sites that are polygons, in longitude and latitude, by their place in ``lonlat``."""
        if not isinstance(self.layer, gpd.GeoDataFrame):
            return {}
        shapes = np.asarray(self.layer.geometry.values)[self.rows]
        sites = np.flatnonzero(shapely.get_dimensions(shapes) == 2)
        if not len(sites):
            return {}
        to_lonlat = transformer(self.layer.crs, LONLAT)
        moved = (shapely.transform(only_polygons(shapes[site]), to_lonlat) for site in sites)
        return {int(site): shape for site, shape in zip(sites, moved) if shape.area > 0}

    def periods(self, period: Period) -> np.ndarray:
        return period.days(self.layer, self.feedback)[self.rows]

    def table(self, columns: dict | pd.DataFrame) -> pd.DataFrame:
        """Results as a row per row of the layer, NULL where it has no place."""
        table = pd.DataFrame(columns).set_axis(self.rows, axis=0)
        nullable = {"i": "Int64", "b": "boolean"}
        kinds = {name: dtype.kind for name, dtype in table.dtypes.items()}
        types = {name: nullable[kind] for name, kind in kinds.items() if kind in nullable}
        return table.astype(types).reindex(range(len(self.layer)))

    def warn_unknown(self, values: object, field: str, why: str) -> None:
        """Count the sites whose ``field`` is NULL."""
        if count := int(np.sum(pd.isna(values))):
            self.feedback.warn(Message("{} is NULL at {}: {}.", field, counted(count, "site"), why))


def distinct_rows(rows: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each distinct row of an array, with where it occurs."""
    if len(rows):
        for where in pd.DataFrame(rows).groupby(list(range(rows.shape[1]))).indices.values():
            yield rows[where[0]], where


def named_radii(radii_km: Sequence[float]) -> dict[str, float]:
    """Radii under the endings of their fields' names: 30 as "30", 2.5 as "2_5"."""
    if not radii_km:
        raise SoilingError(Message("{RADII_KM} is empty. Give at least one radius, such as 30."))
    radii = sorted(check_positive("A radius", radius) for radius in radii_km)
    return {f"{radius:g}".replace(".", "_"): radius for radius in radii}
