"""Twelve monthly soiling losses, as yield tools take them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.errors import check_limit, counted
from ..core.feedback import LOGGED, Feedback
from ..predictors.rain_records import SiteRain
from ..targets import Targets
from ..timeseries.seasonality.variability import svi, svi_class
from . import CAP_PCT, THRESHOLD_MM
from .calendar import Washes
from .kimber import Cleaning, RainHistory
from .rain import RainSource, record_columns, warn_of_records
from .rates import Climate, RateSource, Soiling, climates
from .weighting import Weighting

MONTH_FIELDS = [f"loss_{month:02}_pct" for month in range(1, 13)]
MOST_DAILY_ROWS = 5_000_000
_RANKS = ("best", "median", "worst")
_NUMBERS = [
    *MONTH_FIELDS,
    "loss_pct",
    "used_rate_pct_day",
    *(name for rank in _RANKS for name in (f"{rank}_year", f"{rank}_year_loss_pct")),
    "svi",
]


def monthly_soiling(
    sites: gpd.GeoDataFrame,
    weather: pd.DataFrame,
    *,
    rate: float | None = None,
    rate_field: str | None = None,
    loss_field: str | None = None,
    threshold_mm: float = THRESHOLD_MM,
    rain_removes: float = 1.0,
    cap_pct: float = CAP_PCT,
    wash_dates: str | Sequence[object] | None = None,
    feedback: Feedback = LOGGED,
    **rain_options: Any,
) -> pd.DataFrame:
    """Each site's twelve monthly losses and the year's, from Kimber's model on its daily rain.

    Losses are weighted by the weather's ``insolation_kwh_m2``, or else by the sun's geometry.

    Parameters
    ----------
    sites, weather, rain_options
        As in ``expected_soiling``.
    rate, rate_field, loss_field
        One source of the rate: points a day of either sign, a field of those, or a field of the
        year's loss in percent. The rate is then the one that gives this loss without washes.
    threshold_mm
        A day's rain must exceed this to clean.
    rain_removes
        The share of the loss that such a day takes away.
    cap_pct
        The greatest loss on any day, in points.
    wash_dates
        Such as ``"06-15,08-15"`` for every year, or ``"2020-06-15"`` for once.

    Returns
    -------
    A row per site: ``loss_01_pct`` to ``loss_12_pct``, ``loss_pct``, the rate used, the best,
    median and worst years, and ``svi`` with its class.

    Examples
    --------
    >>> site = gpd.GeoDataFrame(geometry=gpd.points_from_xy([0], [0]), crs=4326)
    >>> days = pd.date_range("2021-01-01", "2023-12-31")
    >>> rain = pd.DataFrame({"date": days, "rain_mm": 5.0 * (days.day == 1)})
    >>> monthly_soiling(site, rain, rate=0.2).loss_01_pct.round(1).tolist()
    [3.0]
    """
    source = RateSource(rate, rate_field, loss_field)
    cleaning = Cleaning(threshold_mm, rain_removes, cap_pct)
    found = Seasons.of(sites, RainSource(weather, **rain_options), source, cleaning, feedback)
    return found.monthly(Washes.parse(wash_dates)).set_axis(sites.index)


@dataclass(frozen=True)
class Seasons:
    """Sites with their rain and their soiling, ready to be run through the years on record."""

    targets: Targets
    rain: SiteRain
    soiling: Soiling
    cleaning: Cleaning

    @classmethod
    def of(
        cls,
        sites: gpd.GeoDataFrame,
        rain: RainSource,
        source: RateSource,
        cleaning: Cleaning,
        feedback: Feedback,
        with_interval: bool = False,
    ) -> Seasons:
        targets = Targets(sites, feedback)
        soiling, records = source.at(targets, with_interval), rain.at(targets)
        warn_of_records(targets, records, "loss_pct")
        return cls(targets, records, soiling, cleaning)

    def climates(self) -> Iterator[Climate]:
        return climates(self.targets, self.rain, self.cleaning)

    def monthly(self, washes: Washes) -> pd.DataFrame:
        """The table that ``monthly_soiling`` returns."""
        values = np.full((len(self.targets), len(_NUMBERS)), np.nan)
        weighted_by = np.full(len(self.targets), None)
        for climate in self.climates():
            rates = self.soiling.rates(climate)[:, 0]
            history = climate.history.washed(washes) if washes else climate.history
            values[climate.rows] = _monthly_values(climate, history, rates)
            weighted_by[climate.rows] = "insolation" if climate.has_insolation else "sun geometry"
        table = pd.DataFrame(values, columns=_NUMBERS)
        table = table.astype({f"{rank}_year": "Int64" for rank in _RANKS})
        table["svi_class"] = table.svi.map(svi_class, na_action="ignore").astype(object)
        table["weighted_by"] = weighted_by
        self.warn_of_unknown(table.loss_pct)
        self._warn_of_unused(washes)
        return self.targets.table(table.assign(**record_columns(self.rain)))

    def daily(self, washes: Washes, ids: np.ndarray) -> pd.DataFrame:
        """A row per site and day that counts, in the sites' order. ``ids`` are the layer's."""
        lengths = np.array([*(len(record.rain_mm) for record in self.rain.records), 0])
        remedy = "Skip OUTPUT_DAILY, or select fewer sites."
        check_limit("daily rows", lengths[self.rain.index].sum(), MOST_DAILY_ROWS, remedy)
        parts = {}
        for climate in self.climates():
            history = climate.history.washed(washes)
            dates = history.calendar.dates[history.counts].astype(object)
            losses = history.losses(self.soiling.rates(climate)[:, 0])[:, history.counts]
            for row, loss in zip(self.targets.rows[climate.rows], losses):
                parts[row] = pd.DataFrame({"site_id": ids[row], "date": dates, "loss_pct": loss})
        if not parts:
            return pd.DataFrame(columns=["site_id", "date", "loss_pct"])
        return pd.concat([parts[row] for row in sorted(parts)], ignore_index=True)

    def warn_of_unknown(self, losses: pd.Series) -> None:
        """Count the sites that have a record and a value, and yet no loss for the year."""
        expected = (self.rain.index >= 0) & np.isfinite(self.soiling.values[:, 0])
        why = "the rain record lacks a calendar month"
        if self.soiling.are_losses:
            why += ", or no rate gives so high a loss with this rain and cap"
        self.targets.warn_unknown(losses[expected], "loss_pct", why)

    def _warn_of_unused(self, washes: Washes) -> None:
        spans = [(r.first_day, r.first_day + len(r.rain_mm)) for r in self.rain.records]
        outside = [day for day in washes.days if not any(a <= day < b for a, b in spans)]
        if outside:
            self.targets.feedback.warn(
                f"{counted(len(outside), 'date')} in WASH_DATES outside the rain record, and so of "
                "no effect. For a wash every year, give only month and day, such as 06-15."
            )


def _monthly_values(climate: Climate, history: RainHistory, rates: np.ndarray) -> np.ndarray:
    """A row of ``_NUMBERS`` per rate."""
    weighting, even = climate.weighting, Weighting.even(history)
    is_whole = weighting.has_month.all()
    years, by_year = weighting.single_years()
    if climate.record.typical_year:
        years, by_year = years[:0], by_year[:, :0]
    # The index compares each month's plain sum of daily losses, as 'Seasonality' does.
    columns = [weighting.months, weighting.year, even.months * even.month_totals, by_year]
    means = history.mean_losses(rates, np.column_stack(columns))
    months, year, sums, single_years = np.split(means, [12, 13, 25], axis=1)
    return np.column_stack(
        [
            np.where(weighting.has_month, months, np.nan),
            year if is_whole else year * np.nan,
            0 - rates,
            _ranked_years(years, single_years),
            svi(sums) if is_whole else rates * np.nan,
        ]
    )


def _ranked_years(years: np.ndarray, losses: np.ndarray) -> np.ndarray:
    """The best, median and worst year, each with its loss. Of two medians, it is the worse."""
    found = np.full((len(losses), 2 * len(_RANKS)), np.nan)
    if len(years):
        order = np.argsort(losses.round(9), axis=1, kind="stable")[:, [0, len(years) // 2, -1]]
        found[:, 1::2] = np.take_along_axis(losses, order, axis=1)
        found[:, 0::2] = np.where(np.isnan(found[:, 1::2]), np.nan, years[order])
    return found
