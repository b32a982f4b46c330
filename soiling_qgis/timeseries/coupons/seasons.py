"""Seasons that the user defines, and measurements grouped by site, cycle and season."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core import MONTHS
from ...core.columns import chosen_column, labels
from ...core.dates import DAY, parse_times
from ...core.errors import SoilingError, counted
from .. import SEASON_PRESETS
from ..reading.ratios import HIGHEST_PCT, LOWEST_PCT, Ratios
from ..reading.site_series import Series, by_site
from ..seasonality.variability import month_of
from .transmittance import CYCLE_NAMES

ALL = "all"
_HOW = (
    f"Give {' or '.join(SEASON_PRESETS)}, or seasons such as "
    "'dry=11-2; wet=3-10' or 'dusty=2018-10-15..2019-03-20'."
)


def parse_seasons(text: str) -> dict[str, Callable[[np.ndarray], np.ndarray]]:
    """Each season's test of day numbers. Ranges include both ends, and seasons may overlap.

    >>> parse_seasons("dry=Nov-Feb,7")["dry"](np.array([0, 100, 190])).tolist()
    [True, False, True]
    """
    seasons: dict = {}
    for part in filter(str.strip, SEASON_PRESETS.get(text.strip().lower(), text).split(";")):
        name, _, ranges = (piece.strip() for piece in re.split("([=:]|$)", part, maxsplit=1))
        if not (name and ranges) or name in (ALL, *seasons):
            raise SoilingError(f"SEASONS has '{part.strip()}', which is not a new season. {_HOW}")
        tests = [_range(piece.strip().lower()) for piece in ranges.split(",")]
        seasons[name] = lambda days, tests=tests: np.any([test(days) for test in tests], axis=0)
    return seasons


def _range(text: str) -> Callable[[np.ndarray], np.ndarray]:
    if ".." in text:
        ends = parse_times(pd.Series(text.split("..", 1), name="SEASONS")).days
        if ends[0] <= ends[1]:
            return lambda days: (days >= ends[0]) & (days <= ends[1])
    numbers = {**{str(n + 1): n for n in range(12)}, **{name: n for n, name in enumerate(MONTHS)}}
    months = [numbers.get(word.strip().lstrip("0")[:3], -1) for word in re.split("[-–]", text)]
    if len(months) > 2 or -1 in months:
        raise SoilingError(f"SEASONS has '{text}', which is not a range of months or dates. {_HOW}")
    return lambda days: (month_of(days) - months[0]) % 12 <= (months[-1] - months[0]) % 12


@dataclass(frozen=True)
class Grouping:
    """The soiling field of some measurements, and what groups them."""

    field: str | None = None
    units: str = "auto"
    cycle_field: str | None = None
    seasons: str = "quarters"
    season_field: str | None = None

    def read(
        self, series: Series, more: Callable[[pd.DataFrame], Mapping] = lambda _: {}
    ) -> dict[str, pd.DataFrame]:
        """Each site's rows: ``ratio_pct``, ``cycle``, ``clock``, and what ``more`` takes."""
        parse_seasons(self.seasons)
        ratios = Ratios(series, self.field, self.units, other=True)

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
        values = ratios.converted({site: own.ratio_pct for site, own in by_site(rows).items()})
        rows = rows[rows.site_id.isin(values)].assign(ratio_pct=pd.concat(values.values()))
        usable = rows.ratio_pct.between(LOWEST_PCT, HIGHEST_PCT) | (self.units == "other")
        usable &= rows.ratio_pct.notna() & rows.cycle.notna()
        if count := int((~usable).sum()):
            series.feedback.warn(
                f"Left out {counted(count, 'row')} with no cycle, no value or an impossible one."
            )
        return by_site(rows[usable])

    def split(self, rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
        """The seasons that have rows, and then all the rows together."""
        if self.season_field:
            seasons = dict(iter(rows.sort_values("clock").groupby("season", sort=False)))
        else:
            days = rows.clock.to_numpy() // DAY
            seasons = {name: rows[test(days)] for name, test in parse_seasons(self.seasons).items()}
        return {**{name: own for name, own in seasons.items() if len(own)}, ALL: rows}
