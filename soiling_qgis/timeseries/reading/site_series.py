"""A long table of measurements at many sites, in which one bad site does not stop the rest."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core.columns import chosen_column, key, labels
from ...core.dates import DAY, Times
from ...core.errors import SoilingError, counted, listed
from ...core.feedback import LOGGED, Feedback
from ...core.files import TableFile
from ...core.messages import Remedy, cause_of, message_of
from ...core.options import DATE_ORDER
from ...readers.table import read_chunks
from ...readers.time_stamps import TIME_NAMES, dated_headers, read_stamps
from .screening import Screen
from .site_layer import SITE_NAMES, Places

UNNAMED = "series"  # the site of a table that has no site field
STATUS = {"status": object, "reason": object}
_ROW_NUMBERS = ("fid", "record", "geometry", "geom")  # no part of what a row says
_MOST_NOTES = 20


class Chunk(NamedTuple):
    """Some rows that have a site and a time."""

    cells: pd.DataFrame
    sites: pd.Categorical
    times: Times

    @property
    def has_dates_only(self) -> bool:
        """Whether no stamp has a time of day."""
        return not (self.times.clock % DAY).any()


@dataclass
class SiteSeries:
    """The table, the fields that hold its times and sites, and the site layer if there is one."""

    table: pd.DataFrame | TableFile
    date_field: str | None = None
    site_field: str | None = None
    date_order: str = DATE_ORDER.default
    sites: gpd.GeoDataFrame | None = None
    sites_field: str | None = None
    feedback: Feedback = LOGGED
    time_field: str | None = None  # the time of day, if it has a column of its own
    failed: dict[str, str] = field(default_factory=dict, init=False)  # site -> reason

    def __post_init__(self) -> None:
        self.places = Places(self.sites, self.sites_field, self.feedback)
        self.undated: Counter[str] = Counter()
        self.screen = Screen(replace(self.feedback, warn=self.warn_once))
        self.is_toa5 = False
        self.notes: dict[str, list[str]] = defaultdict(list)  # site -> what its user should know
        self._warned: set[str] = set()

    def chunks(self) -> Iterator[Chunk]:
        """The rows, a part at a time. Warns of what was screened out once the last is done."""
        rows = 0
        for cells in self._parts():
            self.is_toa5 = bool(cells.attrs.get("toa5"))
            chunk = self._dated(cells)
            rows += len(chunk.cells)
            if len(chunk.cells):
                self.places.learn(chunk.cells, chunk.sites)
                yield chunk
        messages = self.screen.take_messages()
        if not rows and self.failed:
            site, reason = min(self.failed.items())
            raise SoilingError(f"No site has a result from the step before. {_at([site])}" + reason)
        if not rows:
            screened_out = f" It has {messages[0]}." if messages else ""
            raise SoilingError(
                f"The table has no row with a site and a date.{screened_out}"
                + Remedy("Check {DATE_FIELD}, {SITE_FIELD} and the layer's filter.")
            )
        for message in messages:
            self.feedback.warn(f"{message}: taken as missing.")

    def whole(self, columns: Callable[[pd.DataFrame], Mapping[str, Any]]) -> pd.DataFrame:
        """Each row's ``site_id``, ``clock`` and ``offset``, and what ``columns`` takes from it.

        A row that is the same as another in every column counts once.
        """
        parts, prints = [], []
        for cells, sites, times in self.chunks():
            place = {"site_id": np.asarray(sites, object), "clock": times.clock}
            parts.append(pd.DataFrame({**place, "offset": times.offset, **columns(cells)}))
            said = [name for name in cells if key(name).lstrip("_") not in _ROW_NUMBERS]
            prints.append(pd.util.hash_pandas_object(pd.DataFrame(cells[said]), index=False))
        repeated = pd.concat(prints).duplicated().to_numpy()
        self.warn_of_repeats(int(repeated.sum()))
        return pd.concat(parts)[~repeated].reset_index(drop=True)

    def numbers(self, cells: pd.Series) -> np.ndarray:
        """A column as floats. Fill values, and text such as ``ERR``, are counted and missing."""
        return self.screen.numbers(cells)

    def quantity(self, cells: pd.Series, kind: str, unit: str = "auto") -> np.ndarray:
        """A weather column in SI. Impossible values are counted and missing too."""
        return self.screen.quantity(cells, kind, unit)

    def warn_of_repeats(self, count: int) -> None:
        """Say how many rows were left out since they stood twice."""
        if count:
            self.feedback.warn(f"Left out {counted(count, 'repeated row')}: each counts once.")

    def warn_once(self, text: str) -> None:
        """Warn, unless another part of the table has led to the same warning."""
        if text not in self._warned:
            self._warned.add(text)
            self.feedback.warn(text)

    def note(self, site: str, text: str) -> None:
        """Keep a warning about one site: whole for the log, and its cause alone for ``notes``."""
        if text not in self.notes[site]:
            self.notes[site].append(text)

    def warn_of_notes(self) -> None:
        """A warning for each note, which names all the sites that share it."""
        sharing = defaultdict(list)
        for site, texts in sorted(self.notes.items()):
            for text in texts:
                sharing[text].append(site)
        for text, sites in list(sharing.items())[:_MOST_NOTES]:
            self.warn_once(_at(sites) + text)
        if len(sharing) > _MOST_NOTES:
            self.warn_once(f"Other sites have {len(sharing) - _MOST_NOTES:,} more such warnings.")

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
        if "notes" in table:
            notes = [" ".join(map(cause_of, self.notes[site])) for site in table.site_id]
            table["notes"] = pd.Series([text or None for text in notes], dtype=object)
        self.warn_of_notes()
        failed = table[table.status == "failed"]
        if len(failed):
            names = failed.site_id.unique()
            first = rows[failed.index[0]]["reason"]
            self.feedback.warn(
                f"No result in {counted(len(failed), 'row')}, for {counted(len(names), 'site')} "
                f"({listed(names)}); see the field 'reason'. The first: " + first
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
        return read_chunks(self.table, dated_headers(self.date_field), texts, reading)

    def _dated(self, cells: pd.DataFrame) -> Chunk:
        sites = self._site_of_rows(cells)
        times, stamps, _ = read_stamps(
            cells, self.date_field, self.time_field, self.date_order, lenient=True
        )
        self.date_order = times.order
        undated, unnamed = np.isnan(times.clock), sites.codes < 0
        if not (undated.any() or unnamed.any()):
            return Chunk(cells, sites, times)
        unreadable = undated & ~self._take_failures(cells, sites, undated & ~unnamed)
        self.screen.count(f"with no readable date in '{stamps.name}'", stamps, unreadable)
        self.screen.count("with no site id", stamps, unnamed & ~undated)
        self.undated.update(sites[unreadable & ~unnamed & stamps.notna().to_numpy()])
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

    def _take_failures(
        self, cells: pd.DataFrame, sites: pd.Categorical, undated: np.ndarray
    ) -> np.ndarray:
        """True on the rows in which an earlier algorithm says why a site has no result."""
        status, reason = (chosen_column(cells, None, name) for name in STATUS)
        if status is None or reason is None:
            return np.zeros(len(cells), bool)
        failed = undated & (labels(status) == "failed")
        reasons = map(str, labels(reason)[failed])
        self.failed.update(zip(sites[failed], reasons))
        return failed


def _at(sites: list[str]) -> str:
    return "" if sites == [UNNAMED] else f"At {listed(sites)}: "


def failure(reason: object) -> dict[str, str]:
    """The status of a row that has no result."""
    return {"status": "failed", "reason": message_of(reason)}


def typed_table(rows: Iterable[dict], columns: Mapping[str, Any]) -> pd.DataFrame:
    """Rows as a table that has these columns and types, even if no row fills them."""
    table = pd.DataFrame(list(rows), dtype=object).reindex(columns=list(columns)).astype(object)
    if "reason" in table:
        table["reason"] = table.reason.map(str, na_action="ignore").astype(object)  # plain text
    return table.where(table.notna(), None).astype(dict(columns))


def daily_table(
    parts: list[pd.DataFrame], sites: pd.DataFrame, columns: Mapping[str, Any]
) -> pd.DataFrame:
    """The sites' days, and then an undated row for each failed site.

    That row carries the reason into the next algorithm, which would else see only an empty table.
    """
    columns = {"site_id": object, "date": object, **columns, **STATUS}
    failed = sites[sites.status == "failed"][["site_id", *STATUS]]
    tables = [part.reindex(columns=list(columns)).astype(columns) for part in [*parts, failed]]
    filled = [table for table in tables if len(table)] or tables
    stacked = {name: pd.concat([table[name] for table in filled]).to_numpy() for name in columns}
    return pd.DataFrame(stacked).astype(columns)


def by_site(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The rows of each ``site_id``, in the order in which the sites first appear."""
    return dict(iter(table.groupby("site_id", sort=False)))
