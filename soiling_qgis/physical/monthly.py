"""Twelve monthly soiling losses, as yield tools take them, and how much they vary.

That is measured by the Soiling Variability Index of Micheli, Ruth and Muller (2017).
"""

from __future__ import annotations

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.cautions import Caution, note_warnings, row_notes, texts_by_row
from ..core.columns import find_column
from ..core.errors import SoilingError, check_limit, counted
from ..core.feedback import Feedback
from ..core.messages import Message, Remedy
from ..sites.measured import site_names
from ..sites.targets import Targets
from ..weather.rain_source import RainSource
from .calendar import Washes
from .climates import Climates
from .kimber import Cleaning
from .local_rain import OFF_THE_ATLAS, LocalRain
from .rates import RateSource

MONTH_FIELDS = [f"loss_{month:02}_pct" for month in range(1, 13)]
MOST_DAILY_ROWS = 5_000_000
_RANKS = ("best", "median", "worst")
_YEAR_FIELDS = [name for rank in _RANKS for name in (f"{rank}_year", f"{rank}_year_loss_pct")]
_NOTABLE_POINTS = 0.05

# The slides give no legible label from 0.8 to 1.0.
CLASSES = ("negligible", "limited", "non-negligible", "high", "very high (inferred)", "extreme")
CLASS_WIDTH = 0.2


@dataclass(frozen=True)
class Portfolio:
    """Sites with their rain and their soiling.

    ``rates`` has a row per placed site, in points a day: the best value, and then the low and the
    high end of its interval.
    """

    targets: Targets
    rain: LocalRain
    rates: np.ndarray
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
        for_a_plan: bool = False,
    ) -> Portfolio:
        """Read each site's rate and rain. A plan needs the interval's ends, and whole years."""
        targets = Targets(sites, feedback)
        _check_not_weather(targets)
        source = source.for_layer(sites, feedback)
        given = source.at(targets, with_interval=for_a_plan)
        part_years = not (for_a_plan or source.loss_field)
        local = LocalRain.at(targets, rain, cleaning, part_years=part_years)
        targets.warn_unknown(np.where(local.is_known, 0, np.nan), "loss_pct", OFF_THE_ATLAS)
        given[~local.is_known] = np.nan
        rates, cautions = given, list(local.cautions())
        if source.loss_field:
            climates = local.climates
            # An assessed loss goes with the usual cleaning. Under another, the site keeps its rate.
            if source.is_assessed(sites) and cleaning != Cleaning():
                climates = Climates.of(targets.lonlat, Cleaning(), local.stations, rain.max_km)
            rates = _rates_for(given, climates, targets)
            cautions.append(_of_unreached_losses(given[:, 0], climates.year_losses(rates[:, 0])))
        return cls(targets, local, rates, _texts(targets, source, cautions))

    @property
    def cleaning(self) -> Cleaning:
        return self.rain.climates.cleaning

    def as_output(self, table: pd.DataFrame) -> pd.DataFrame:
        """A row per placed site as a row per row of the layer, with its rain and its cautions."""
        output = self.targets.table(table.assign(**self.rain.columns()))
        if self.cautions is not None:
            output["cautions"] = pd.Series([text or None for text in self.cautions], dtype=object)
        return output

    def monthly(self, washes: Washes) -> pd.DataFrame:
        """The table that ``monthly_soiling`` returns."""
        rates, climates = self.rates[:, 0], self.rain.climates.washed(washes)
        by_month, monthly_sums = climates.month_losses(rates)
        year = climates.year_losses(rates)
        ranked_years = np.full((len(rates), len(_YEAR_FIELDS)), np.nan)
        weighted_by = np.full(len(rates), None)
        weighted_by[self.rain.is_known] = "sun geometry"
        for gauge, rows in self.targets.feedback.each(list(climates.nearest_gauges())):
            years, losses = gauge.single_years(rates[rows])
            # The nearest gauge's years are scaled to the mean of all the rain that the site has.
            of_gauge = gauge.year_losses(rates[rows])
            scale = np.nan_to_num(year[rows] / np.where(of_gauge > 0, of_gauge, np.nan), nan=1)
            losses = np.minimum(losses * scale[:, None], self.cleaning.cap_pct)
            ranked_years[rows] = _ranked_years(years, losses)
            if gauge.has_insolation:
                weighted_by[rows] = "insolation"
        table = pd.DataFrame(by_month, columns=MONTH_FIELDS)
        table["loss_pct"], table["used_rate_pct_day"] = year, 0 - rates  # -rates would give -0.0
        table[_YEAR_FIELDS] = ranked_years
        table = table.astype({f"{rank}_year": "Int64" for rank in _RANKS})
        # The index compares each month's plain sum of daily losses, as 'Seasonality' does.
        table["svi"] = svi(monthly_sums)
        table["svi_class"] = table.svi.map(svi_class, na_action="ignore").astype(object)
        table["weighted_by"] = pd.Series(weighted_by, dtype=object)
        why = "the rain record lacks a calendar month"
        self.targets.warn_unknown(year[np.isfinite(rates)], "loss_pct", why)
        self._warn_of_unused(washes)
        return self.as_output(table)

    def unwashed_losses(self) -> pd.Series:
        """The year's loss without washes, for each row of the layer."""
        losses = self.rain.climates.year_losses(self.rates[:, 0])
        return self.targets.table(pd.DataFrame({"loss_pct": losses})).loss_pct

    def daily(self, washes: Washes, ids: np.ndarray) -> pd.DataFrame:
        """A row per site and day of its nearest gauge that counts. ``ids`` are the layer's."""
        gauges = list(self.rain.climates.washed(washes).nearest_gauges())
        row_count = sum(len(gauge.record.rain_mm) * len(rows) for gauge, rows in gauges)
        remedy = Remedy("Skip {OUTPUT_DAILY}, or select fewer sites.")
        check_limit("daily rows", row_count, MOST_DAILY_ROWS, remedy)
        if count := int((~self.rain.has_station).sum()):
            self.targets.feedback.warn(
                f"The daily losses leave out {counted(count, 'site')} with no rain record, since "
                "the atlas has no single days." + Remedy("Give {WEATHER} from near them.")
            )
        parts = {}
        for gauge, rows in self.targets.feedback.each(gauges):
            history = gauge.history
            dates = history.calendar.dates[history.counts].astype(object)
            losses = history.losses(self.rates[rows, 0])[:, history.counts]
            for row, loss in zip(self.targets.rows[rows], losses):
                parts[row] = pd.DataFrame({"site_id": ids[row], "date": dates, "loss_pct": loss})
        if not parts:
            return pd.DataFrame(columns=["site_id", "date", "loss_pct"])
        return pd.concat([parts[row] for row in sorted(parts)], ignore_index=True)

    def _warn_of_unused(self, washes: Washes) -> None:
        outside = set(washes.days)
        for gauge, _ in self.rain.climates.nearest_gauges():
            outside &= washes.days_outside(gauge.record)
        if outside:
            self.targets.feedback.warn(
                Message(
                    "{} in {WASH_DATES} outside the rain record, and so of no effect. For a wash "
                    "every year, give only month and day, such as 06-15.",
                    counted(len(outside), "date"),
                )
            )


def _check_not_weather(targets: Targets) -> None:
    """The weather is a layer of points too, and is easily chosen for the sites."""
    has_readings = all(find_column(targets.layer, name) for name in ("date", "rain_mm"))
    if has_readings and len(targets) > 2 * len(np.unique(targets.lonlat, axis=0)):
        raise SoilingError(
            "The sites look like weather: they have rain on many dates at one place."
            + Remedy(
                "Give that layer as {WEATHER}, and your plants or an assessment of them as the "
                "sites."
            )
        )


def _rates_for(losses: np.ndarray, climates: Climates, targets: Targets) -> np.ndarray:
    """The rates that give each column of losses. It is NaN where no rate does."""
    at_the_cap_in_a_day = np.full(len(climates), climates.cleaning.cap_pct)
    is_possible = losses <= climates.year_losses(at_the_cap_in_a_day)[:, None] + 1e-9
    rates = np.column_stack([climates.rates_for(column) for column in losses.T.copy()])
    rates[~is_possible] = np.nan
    why = "no rate gives so high a loss with this rain and cap"
    targets.warn_unknown(rates[np.isfinite(losses[:, 0]), 0], "loss_pct", why)
    return rates


def _of_unreached_losses(given: np.ndarray, reached: np.ndarray) -> Caution:
    return Caution(
        given - reached > _NOTABLE_POINTS,
        "Its loss is so near the cap that it shows only that the soiling rate is high. The highest "
        "credible rate is used, which gives a lower loss without washes.",
    )


def _texts(targets: Targets, source: RateSource, cautions: list[Caution]) -> list[str]:
    """What each row came with, and what this run adds."""
    layer, names = targets.layer, site_names(targets.layer)
    texts = list(map(_with, row_notes(layer), source.cautions(layer)))
    for warning in note_warnings(names, texts):
        targets.feedback.warn(warning)
    for row, added in enumerate(texts_by_row(cautions, targets.rows, names, targets.feedback)):
        for sentence in added:
            texts[row] = _with(texts[row], sentence)
    return texts


def _with(text: str, sentence: str) -> str:
    return text if sentence in text else f"{text} {sentence}".strip()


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


def svi(losses: np.ndarray) -> np.ndarray:
    """The index of twelve monthly losses, along the last axis; NaN if there is no loss.

    It is Σ |Sₘ − S/12| / S, where Sₘ is a month's loss in any unit, and S is the year's.

    >>> svi(np.array([np.ones(12), np.eye(12)[0]])).round(4).tolist()
    [0.0, 1.8333]
    """
    total = losses.sum(axis=-1)
    even_share = total[..., None] / 12
    spread = np.abs(losses - even_share).sum(axis=-1)
    total_if_any = np.where(total > 1e-9, total, np.nan)
    return np.round(spread / total_if_any, 12)


def svi_class(index: float) -> str:
    """The name of an index's class. Each of the first five is 0.2 wide.

    >>> svi_class(0.1), svi_class(0.6), svi_class(1.8)
    ('negligible', 'high', 'extreme')
    """
    steps = int(round(index / CLASS_WIDTH, 9))
    return CLASSES[min(steps, len(CLASSES) - 1)]


def svi_uncertainty(
    losses: np.ndarray, monthly_sd: np.ndarray, draws: int, seed: int
) -> dict[str, float]:
    """The index's SD and 95% range, by Monte Carlo propagation of the twelve losses' errors.

    A month's normal daily errors add up to one normal error, which is drawn directly. Only the
    month is clipped at no loss: clipping each noisy day would add a loss to every month.
    """
    generator = np.random.default_rng(seed)
    errors = monthly_sd * generator.standard_normal((draws, 12))
    indices = svi(np.maximum(losses + errors, 0))
    indices = indices[np.isfinite(indices)]
    if len(indices) < 2:
        return {}
    low, high = np.percentile(indices, [2.5, 97.5])
    return {"svi_sd": indices.std(ddof=1), "svi_low": low, "svi_high": high}
