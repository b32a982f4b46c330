"""Soiling measurements, grouped by site, cleaning cycle and season."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import pandas as pd

from ...core.columns import chosen_column, labels
from ...core.dates import DAY
from ...core.errors import counted
from ...core.options import UNITS
from ..reading.ratios import HIGHEST_PCT, LOWEST_PCT, Ratios
from ..reading.site_series import SiteSeries, by_site
from . import options
from .seasons import ALL, parse_seasons

CYCLE_NAMES = ("cycle", "cleaning_cycle", "coupon", "series")


@dataclass(frozen=True)
class Grouping:
    """The soiling field of some measurements, and what groups them.

    Parameters
    ----------
    field, units
        The column of soiling, if it has none of the usual names, and a choice of ``UNITS`` for it.
    cycle_field
        The column that names each row's cleaning cycle. With none, all rows are of one cycle.
    seasons
        A text for ``parse_seasons``.
    season_field
        A column that names each row's season, instead.
    """

    field: str | None = None
    units: str = UNITS.default
    cycle_field: str | None = None
    seasons: str = options.SEASONS.default
    season_field: str | None = None

    def __post_init__(self) -> None:
        parse_seasons(self.seasons)

    @property
    def is_soiling(self) -> bool:
        """False for any other quantity, which has no loss and no impossible values."""
        return self.units != "other"

    def read(
        self, series: SiteSeries, more: Callable[[pd.DataFrame], Mapping] = lambda _: {}
    ) -> dict[str, pd.DataFrame]:
        """Each site's rows: ``ratio_pct``, ``cycle``, ``clock``, and what ``more`` takes."""
        ratios = Ratios(series, self.field, self.units, allow_other=True)

        def columns(cells: pd.DataFrame) -> dict:
            cycle = chosen_column(cells, self.cycle_field, *CYCLE_NAMES)
            season = chosen_column(cells, self.season_field)
            return {
                **more(cells),
                "ratio_pct": ratios.raw(cells),
                "cycle": ALL if cycle is None else labels(cycle),
                "season": None if season is None else labels(season),
            }

        rows = series.whole(columns)
        as_read = {site: own.ratio_pct for site, own in by_site(rows).items()}
        in_percent = ratios.converted(as_read)
        rows = rows[rows.site_id.isin(in_percent)]
        rows = rows.assign(ratio_pct=pd.concat(in_percent.values()))

        usable = rows.ratio_pct.notna() & rows.cycle.notna()
        if self.is_soiling:
            usable &= rows.ratio_pct.between(LOWEST_PCT, HIGHEST_PCT)
        if count := int((~usable).sum()):
            series.feedback.warn(
                f"Left out {counted(count, 'row')} with no cycle, no value or an impossible one."
            )
        return by_site(rows[usable])

    def split(self, rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
        """The seasons that have rows, and then all the rows together."""
        if self.season_field:
            in_order = rows.sort_values("clock")
            seasons = dict(iter(in_order.groupby("season", sort=False)))
        else:
            days = rows.clock.to_numpy() // DAY
            tests = parse_seasons(self.seasons)
            seasons = {name: rows[holds(days)] for name, holds in tests.items()}
        with_rows = {name: own for name, own in seasons.items() if len(own)}
        return {**with_rows, ALL: rows}
