"""A long table of measurements at many sites, in which one bad site does not stop the rest."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import chosen_column, key, labels
from ..core.dates import Times
from ..core.errors import SoilingError, counted, listed
from ..core.feedback import LOGGED, Feedback
from ..core.files import TableFile
from ..core.numbers import as_numbers, not_numbers
from ..core.quantities import quantity
from ..readers.chunks import read_chunks
from ..readers.series import TIME_NAMES, dated_table, stated_times, time_cells
from .places import SITE_NAMES, Places

UNNAMED = "series"  # the site of a table that has no site field
STATUS = {"status": object, "reason": object}


class Chunk(NamedTuple):
    """Some rows that have a site and a time."""

    cells: pd.DataFrame
    sites: pd.Categorical
    times: Times


@dataclass
class Series:
    """The table, the fields that hold its times and sites, and the site layer if there is one."""

    table: pd.DataFrame | TableFile
    date_field: str | None = None
    site_field: str | None = None
    date_order: str = "auto"
    sites: gpd.GeoDataFrame | None = None
    sites_field: str | None = None
    feedback: Feedback = LOGGED
    failed: dict[str, str] = field(default_factory=dict, init=False)  # site -> reason

    def __post_init__(self) -> None:
        self.places = Places(self.sites, self.sites_field, self.feedback)
        self.undated: Counter[str] = Counter()
        self._skipped: Counter[str] = Counter()
        self._examples: dict[str, Any] = {}

    def chunks(self) -> Iterator[Chunk]:
        """The rows, a part at a time. Warns of what was unreadable once the last is done."""
        rows = 0
        for cells in self._parts():
            chunk = self._dated(cells)
            rows += len(chunk.cells)
            if len(chunk.cells):
                self.places.learn(chunk.cells, chunk.sites)
                yield chunk
        messages = [
            f"{counted(count, 'row')} {what}, such as '{self._examples[what]}'"
            for what, count in self._skipped.items()
        ]
        if not rows:
            found = f" It has {messages[0]}." if messages else ""
            raise SoilingError(
                f"The table has no row with a site and a date.{found} "
                "Check DATE_FIELD, SITE_FIELD and the layer's filter."
            )
        for message in messages:
            self.feedback.warn(f"{message}: taken as missing.")

    def whole(self, columns: Callable[[pd.DataFrame], Mapping[str, Any]]) -> pd.DataFrame:
        """Every row's ``site_id`` and ``clock``, and the columns that a function takes from it."""
        parts = [
            pd.DataFrame(
                {"site_id": np.asarray(sites, object), "clock": times.clock, **columns(cells)}
            )
            for cells, sites, times in self.chunks()
        ]
        return pd.concat(parts, ignore_index=True)

    def numbers(self, cells: pd.Series) -> np.ndarray:
        """A column as floats. Text such as ``ERR`` is counted, and missing."""
        try:
            return as_numbers(cells)
        except SoilingError:
            wrong = not_numbers(cells)
            self._skip(f"with no number in '{cells.name}'", cells, wrong)
            readable = cells.mask(wrong)
            readable.attrs = cells.attrs
            return as_numbers(readable)

    def quantity(self, cells: pd.Series, kind: str, unit: str = "auto") -> np.ndarray:
        """A weather column in SI."""
        return quantity(pd.Series(self.numbers(cells), name=cells.name), kind, self.feedback, unit)

    def each_site(
        self,
        data: Mapping[str, Any],
        work: Callable[[str, Any], Iterable[dict]],
        columns: Mapping[str, Any],
    ) -> pd.DataFrame:
        """The rows that ``work`` makes of each site's data, typed as ``columns`` says.

        A site that raises ``SoilingError``, or has no data, gets a row with the reason.
        """
        rows: list[dict] = []
        for site in sorted({*data, *self.undated, *self.failed, *self.places.listed}):
            self.feedback.check()
            try:
                self._check_usable(site, data)
                rows += [{"site_id": site, "status": "ok", **row} for row in work(site, data[site])]
            except SoilingError as error:
                rows.append({"site_id": site, **failure(error)})
        table = typed_table(rows, {"site_id": object, **columns, **STATUS})
        if len(bad := table[table.status == "failed"]):
            self.feedback.warn(
                f"No result in {counted(len(bad), 'row')}, for {listed(bad.site_id.unique())}; see "
                f"the field 'reason'. The first: {bad.reason.iloc[0]}"
            )
        return table

    def _check_usable(self, site: str, data: Mapping[str, Any]) -> None:
        if site in self.failed:
            raise SoilingError(self.failed[site])
        if site not in data and site in self.undated:
            raise SoilingError("No date can be read. Write dates as 2024-01-31 13:00.")
        if site not in data:
            raise SoilingError("The table has no values for this site. Check its id and rows.")

    def _parts(self) -> Iterable[pd.DataFrame]:
        if isinstance(self.table, pd.DataFrame):
            return [self.table]
        texts = {*SITE_NAMES, *TIME_NAMES, key(self.site_field), key(self.date_field)}
        reading = self.feedback.part(0, 0.8)
        return read_chunks(self.table, dated_table(self.date_field), texts, reading)

    def _dated(self, cells: pd.DataFrame) -> Chunk:
        sites, stamps = self._site_of_rows(cells), time_cells(cells, self.date_field)
        times = stated_times(stamps, self.date_order, lenient=True)
        self.date_order = times.order
        undated, unnamed = np.isnan(times.clock), sites.codes < 0
        if not (undated.any() or unnamed.any()):
            return Chunk(cells, sites, times)
        self._skip(f"with no readable date in '{stamps.name}'", stamps, undated)
        self._skip("with no site id", stamps, unnamed & ~undated)
        self.undated.update(sites[undated & ~unnamed & stamps.notna().to_numpy()])
        kept = ~undated & ~unnamed
        times = Times(times.clock[kept], times.offset[kept], times.order)
        return Chunk(cells[kept], sites[kept].remove_unused_categories(), times)

    def _site_of_rows(self, cells: pd.DataFrame) -> pd.Categorical:
        ids = chosen_column(cells, self.site_field, *SITE_NAMES)
        if ids is None:
            only = self.places.listed if len(self.places.listed) == 1 else [UNNAMED]
            return pd.Categorical.from_codes(np.zeros(len(cells), int), only)
        codes, distinct = pd.factorize(ids)
        merged, names = pd.factorize(labels(pd.Series(distinct)))
        return pd.Categorical.from_codes(np.r_[merged, -1][codes], names)

    def _skip(self, what: str, cells: pd.Series, wrong: np.ndarray) -> None:
        if wrong.any():
            self._skipped[what] += int(wrong.sum())
            self._examples.setdefault(what, labels(cells[wrong].head(1))[0] or "")


def failure(reason: object) -> dict[str, str]:
    """The status of a row that has no result."""
    return {"status": "failed", "reason": str(reason)}


def typed_table(rows: Iterable[dict], columns: Mapping[str, Any]) -> pd.DataFrame:
    """Rows as a table that has these columns and types, even if no row fills them."""
    table = pd.DataFrame(list(rows), dtype=object).reindex(columns=list(columns)).astype(object)
    return table.where(table.notna(), None).astype(dict(columns))


def by_site(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return dict(iter(table.groupby("site_id", sort=False)))
