"""Soiling measurements, grouped by site, cleaning cycle and season."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core import MONTHS
from ...core.columns import chosen_column, labels
from ...core.dates import DAY, month_of, parse_times
from ...core.errors import SoilingError, counted
from ...core.messages import Message
from ...core.options import UNITS
from ..reading.ratios import HIGHEST_PCT, LOWEST_PCT, Ratios
from ..reading.site_series import SiteSeries, by_site
from . import options

_DayTest = Callable[[np.ndarray], np.ndarray]  # True on the day numbers that lie in a season

_ALL = "all"
_PRESETS = {
    "quarters": "Dec-Feb=12-2; Mar-May=3-5; Jun-Aug=6-8; Sep-Nov=9-11",
    "brahma2022": "winter=1-2; pre-monsoon=3-5; SW monsoon=6-10; post-monsoon=11-12; "
    "non-monsoon=11-5",
}
_MONTHS_FROM_JANUARY = {
    **{str(position + 1): position for position in range(12)},
    **{name: position for position, name in enumerate(MONTHS)},
}
_HOW = (
    f"Give {' or '.join(_PRESETS)}, or seasons such as "
    "'dry=11-2; wet=3-10' or 'dusty=2018-10-15..2019-03-20'."
)

CYCLE_NAMES = ("cycle", "cleaning_cycle", "coupon", "series")


def parse_seasons(text: str) -> dict[str, _DayTest]:
    """Each season's test of day numbers. Ranges include both ends, and seasons may overlap.

    >>> parse_seasons("dry=Nov-Feb,7")["dry"](np.array([0, 100, 190])).tolist()
    [True, False, True]
    """
    definitions = _PRESETS.get(text.strip().lower(), text)
    seasons: dict[str, _DayTest] = {}
    for definition in filter(str.strip, definitions.split(";")):
        name, _, ranges = map(str.strip, re.split("([=:]|$)", definition, maxsplit=1))
        if not (name and ranges) or name in (_ALL, *seasons):
            raise SoilingError(
                Message(
                    "{SEASONS} has '{}', which is not a new season. {}", definition.strip(), _HOW
                )
            )
        seasons[name] = _any_range(ranges)
    return seasons


def _any_range(text: str) -> _DayTest:
    tests = [_range(piece.strip()) for piece in text.lower().split(",")]
    return lambda days: np.any([test(days) for test in tests], axis=0)


def _range(text: str) -> _DayTest:
    if ".." in text:
        ends = pd.Series(text.split("..", 1), name="SEASONS")
        first_day, last_day = parse_times(ends).days
        if first_day <= last_day:
            return lambda days: (days >= first_day) & (days <= last_day)

    words = [word.strip().lstrip("0")[:3] for word in re.split("[-–]", text)]
    if len(words) > 2 or not all(word in _MONTHS_FROM_JANUARY for word in words):
        raise SoilingError(
            Message("{SEASONS} has '{}', which is not a range of months or dates. {}", text, _HOW)
        )
    first = _MONTHS_FROM_JANUARY[words[0]]
    last = _MONTHS_FROM_JANUARY[words[-1]]
    further_months = (last - first) % 12  # the range may run past December
    return lambda days: (month_of(days) - first) % 12 <= further_months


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
                "cycle": _ALL if cycle is None else labels(cycle),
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
        return {**with_rows, _ALL: rows}
