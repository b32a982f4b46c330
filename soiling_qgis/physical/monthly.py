"""Twelve monthly soiling losses, as yield tools take them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import find_column
from ..core.errors import SoilingError, check_limit, counted
from ..core.feedback import Feedback
from ..core.notes import note_warnings, row_notes
from ..sites.measured import site_names
from ..sites.targets import Targets
from ..timeseries.seasonality.variability import svi, svi_class
from ..weather.daily_records import SiteRain
from ..weather.rain_source import RainSource
from . import FAR_STATION_KM
from .calendar import Washes
from .kimber import Cleaning, RainHistory
from .rain import each_record, record_caution, record_columns, warn_of_records
from .rates import Climate, RatesOrLosses, RateSource, climates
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


@dataclass(frozen=True)
class Portfolio:
    """Sites with their rain and their soiling, ready to be run through the years on record."""

    targets: Targets
    rain: SiteRain
    soiling: RatesOrLosses
    cleaning: Cleaning
    cautions: list[str] | None = None  # about each row of the layer, for the output

    @classmethod
    def of(
        cls,
        sites: gpd.GeoDataFrame,
        rain: RainSource,
        source: RateSource,
        cleaning: Cleaning,
        feedback: Feedback,
        *,
        with_interval: bool = False,
    ) -> Portfolio:
        """Read each site's rate and rain; ``with_interval``, the ends of its interval too."""
        targets = Targets(sites, feedback)
        _check_not_weather(targets)
        source = source.for_layer(sites, feedback)
        soiling = source.at(targets, with_interval=with_interval)
        records = rain.at(targets)
        warn_of_records(targets, records, "loss_pct")
        return cls(targets, records, soiling, cleaning, _cautions(targets, source, records))

    def as_output(self, table: pd.DataFrame) -> pd.DataFrame:
        """A row per placed site as a row per row of the layer, with its rain and its cautions."""
        output = self.targets.table(table.assign(**record_columns(self.rain)))
        if self.cautions is not None:
            output["cautions"] = pd.Series([text or None for text in self.cautions], dtype=object)
        return output

    def climates(self) -> Iterator[Climate]:
        """The sites that have a rain record, in groups that share it and their sun."""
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
        return self.as_output(table)

    def daily(self, washes: Washes, ids: np.ndarray) -> pd.DataFrame:
        """A row per site and day that counts, in the sites' order. ``ids`` are the layer's."""
        record_days = np.array([len(record.rain_mm) for record in self.rain.records])
        row_count = record_days[self.rain.index[self.rain.index >= 0]].sum()
        remedy = "Skip OUTPUT_DAILY, or select fewer sites."
        check_limit("daily rows", row_count, MOST_DAILY_ROWS, remedy)
        parts = {}
        for climate in self.climates():
            history = climate.history.washed(washes)
            dates = history.calendar.dates[history.counts].astype(object)
            rates = self.soiling.rates(climate)[:, 0]
            losses = history.losses(rates)[:, history.counts]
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
        outside = set(washes.days)
        for record in self.rain.records:
            outside &= washes.days_outside(record)
        if outside:
            self.targets.feedback.warn(
                f"{counted(len(outside), 'date')} in WASH_DATES outside the rain record, and so of "
                "no effect. For a wash every year, give only month and day, such as 06-15."
            )


def _check_not_weather(targets: Targets) -> None:
    """The weather is a layer of points too, and is easily chosen for the sites."""
    has_readings = all(find_column(targets.layer, name) for name in ("date", "rain_mm"))
    if has_readings and len(targets) > 2 * len(np.unique(targets.lonlat, axis=0)):
        raise SoilingError(
            "The sites look like weather: they have rain on many dates at one place. Give that "
            "layer as WEATHER, and your plants or an assessment of them as the sites."
        )


def _cautions(targets: Targets, source: RateSource, rain: SiteRain) -> list[str]:
    """What each row came with, and what this run adds. Those on its soiling are warned of."""
    layer = targets.layer
    texts = list(map(_with, row_notes(layer), source.cautions(layer)))
    for warning in note_warnings(site_names(layer), texts):
        targets.feedback.warn(warning)
    for record, sites in each_record(rain):
        if caution := record_caution(record):
            for row in targets.rows[sites]:
                texts[row] = _with(texts[row], f"The weather {caution}.")
    for row in targets.rows[(rain.index >= 0) & (rain.km > FAR_STATION_KM)]:
        texts[row] = _with(texts[row], f"The rain station is over {FAR_STATION_KM:g} km away.")
    return texts


def _with(text: str, sentence: str) -> str:
    return text if sentence in text else f"{text} {sentence}".strip()


def _monthly_values(climate: Climate, history: RainHistory, rates: np.ndarray) -> np.ndarray:
    """A row of ``_NUMBERS`` per rate."""
    weighting = climate.weighting
    years, year_weights = weighting.single_years()
    if climate.record.typical_year:  # it is no year in particular
        years, year_weights = years[:0], year_weights[:, :0]
    # The index compares each month's plain sum of daily losses, as 'Seasonality' does.
    even = Weighting.even(history)
    sum_weights = even.months * even.month_totals

    # One pass over the days gives all the means, which are then taken apart again.
    weights = np.column_stack([weighting.months, weighting.year, sum_weights, year_weights])
    means = history.mean_losses(rates, weights)
    by_month, whole_year, monthly_sums, by_year = np.split(means, np.cumsum([12, 1, 12]), axis=1)

    has_every_month = weighting.has_month.all()
    unknown = np.full(len(rates), np.nan)
    return np.column_stack(
        [
            np.where(weighting.has_month, by_month, np.nan),
            whole_year if has_every_month else unknown,
            0 - rates,  # where -rates would give -0.0
            _ranked_years(years, by_year),
            svi(monthly_sums) if has_every_month else unknown,
        ]
    )


def _ranked_years(years: np.ndarray, losses: np.ndarray) -> np.ndarray:
    """The best, median and worst year, each with its loss. Of two medians, it is the worse."""
    ranked = np.full((len(losses), 2 * len(_RANKS)), np.nan)
    if len(years):
        cleanest_first = np.argsort(losses.round(9), axis=1, kind="stable")
        chosen = cleanest_first[:, [0, len(years) // 2, -1]]
        chosen_losses = np.take_along_axis(losses, chosen, axis=1)
        ranked[:, 0::2] = np.where(np.isnan(chosen_losses), np.nan, years[chosen])
        ranked[:, 1::2] = chosen_losses
    return ranked
