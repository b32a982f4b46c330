"""What is known of each site besides its series: where it is, and its row of the site layer."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core.columns import find_column, key, labels, needed_column
from ...core.errors import SoilingError, counted, listed
from ...core.feedback import Feedback
from ...core.messages import Remedy, message_of
from ...core.numbers import as_numbers
from ...geodesy.positions import LONLAT, positions, transformer
from ...readers.points import points_at
from ...readers.stated_places import place_of_rows

SITE_NAMES = ("site_id", "site", "station_id", "station", "plant")


class Places:
    """Positions come from the site layer, else from the series' own geometry, columns or notes."""

    def __init__(
        self, sites: gpd.GeoDataFrame | None, id_field: str | None, feedback: Feedback
    ) -> None:
        self._feedback, self._crs = feedback, LONLAT
        self._lonlat: dict[str, np.ndarray] = {}
        self._rows = pd.DataFrame()
        if sites is not None:
            self._read(sites, id_field)

    def _read(self, sites: gpd.GeoDataFrame, id_field: str | None) -> None:
        cells = needed_column(sites, "SITES_FIELD", id_field, *SITE_NAMES, "id", "name")
        ids, lonlat = pd.Index(labels(cells)), positions(sites, "sites", self._feedback)
        if len(twice := ids[ids.duplicated() & ids.notna()].unique()):
            raise SoilingError(
                f"The site layer has several features named {listed(twice)} in '{cells.name}'."
                + Remedy("Set {SITES_FIELD} to a field that names each site once.")
            )
        if count := int(ids.isna().sum()):
            self._feedback.warn(f"Left out {counted(count, 'site')} with no '{cells.name}'.")
        own = [name for name in sites if name in (cells.name, sites.geometry.name, "fid")]
        attributes = pd.DataFrame(sites.drop(columns=own))
        self._rows = attributes.set_axis(ids, axis=0)[ids.notna()]
        self._lonlat, self._crs = dict(zip(ids, lonlat)), sites.crs

    @property
    def listed(self) -> list[str]:
        """The ids in the site layer."""
        return list(self._rows.index)

    def learn(self, rows: pd.DataFrame, sites: pd.Categorical) -> None:
        """Take the position of sites that have none yet from their first row."""
        if all(site in self._lonlat for site in sites.categories):
            return
        first = np.flatnonzero(~pd.Series(sites.codes).duplicated())
        rows = rows.iloc[first]
        if isinstance(rows, gpd.GeoDataFrame) and rows.geometry.notna().any():
            lonlat = positions(rows, "series", self._feedback.muted())
            self._crs = self._crs if self.listed else rows.crs
        else:
            try:
                lonlat = place_of_rows(rows, self._feedback, pd.Series(sites[first]))
                if np.isnan(lonlat).all():  # a note below the last part may yet state it
                    return
            except SoilingError as error:  # a result needs no position, and says that it has none
                self._feedback.warn(message_of(error))
                lonlat = np.full((len(rows), 2), np.nan)
        self._lonlat = {**dict(zip(sites[first], lonlat)), **self._lonlat}

    def lonlat(self, site: str) -> np.ndarray:
        """NaN if it is unknown."""
        return self._lonlat.get(site, np.full(2, np.nan))

    def attribute(self, site: str, *names: str) -> Any:
        """A site's value in the first of these fields that the site layer has, or None."""
        name = find_column(self._rows, *names)
        value = self._rows[name].get(site) if name else None
        return None if pd.isna(value) or value == "" else value

    def number(self, site: str, *names: str) -> float:
        """As ``attribute``, for a field of numbers. NaN if the site has none."""
        cell = pd.Series([self.attribute(site, *names)], name=names[0], dtype=object)
        return float(as_numbers(cell)[0])

    def joined(self, table: pd.DataFrame) -> pd.DataFrame:
        """A result as points with the site layer's fields; unchanged if no site is placed."""
        lonlat = np.array([self.lonlat(site) for site in table.site_id]).reshape(-1, 2)
        lost = table.site_id[np.isnan(lonlat[:, 0])].unique()
        if not self.listed and len(lost) == table.site_id.nunique():
            return table
        if len(lost):
            self._feedback.warn(
                f"No position for {counted(len(lost), 'site')}: {listed(lost)}. Check that the "
                "series and the site layer spell their ids alike."
            )
        taken = {key(name) for name in table}
        theirs = self._rows.reindex(table.site_id).set_axis(table.index, axis=0)
        theirs.columns = [f"site_{name}" if key(name) in taken else name for name in theirs]
        shapes = points_at(transformer(LONLAT, self._crs)(lonlat), self._crs, table.index)
        return gpd.GeoDataFrame(pd.concat([table, theirs], axis=1), geometry=shapes)
