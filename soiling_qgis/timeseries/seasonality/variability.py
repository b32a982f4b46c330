"""The Soiling Variability Index (Micheli, Ruth and Muller, 2017)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core import MONTHS
from ...core.dates import as_dates
from ...core.errors import SoilingError, check_choice, counted, listed
from ...core.options import SEED
from .. import ABOVE_ONE
from ..reading.ratios import outliers
from ..reading.record import Record
from ..reading.site_series import Series, failure

# The slides give no legible label from 0.8 to 1.0.
CLASSES = ("negligible", "limited", "non-negligible", "high", "very high (inferred)", "extreme")
CLASS_WIDTH = 0.2
_LONGEST_STEP_DAYS = 31
_COLUMNS = {
    "start_date": object,
    "end_date": object,
    "svi": float,
    "svi_class": object,
    **dict.fromkeys(["svi_sd", "svi_low", "svi_high", "ratio_pct", "loss_days"], float),
    **{
        f"worst{span}{ending}": kind
        for span in ("_month", "3", "6")
        for ending, kind in (("", object), ("_pct", float))
    },
    **{f"loss_{month}": float for month in MONTHS},
    "days": "Int64",
    "complete_pct": float,
}


@dataclass(frozen=True)
class Options:
    start_month: int | None = None  # by default each site's first
    min_days: int = 7  # with a ratio, in every month
    above_one: str = "clip_days"
    uncertainty_pct: float = 5.0  # of a daily ratio, as one standard deviation
    draws: int = 1000
    seed: int = SEED.default


def svi(losses: np.ndarray) -> np.ndarray:
    """The index of twelve monthly losses, along the last axis; NaN if there is no loss.

    >>> svi(np.array([np.ones(12), np.eye(12)[0]])).round(4).tolist()
    [0.0, 1.8333]
    """
    total = losses.sum(axis=-1)
    spread = np.abs(losses - total[..., None] / 12).sum(axis=-1)
    return np.round(spread / np.where(total > 1e-9, total, np.nan), 12)


def svi_class(index: float) -> str:
    """The name of an index's class. Each of the first five is 0.2 wide.

    >>> svi_class(0.1), svi_class(0.6), svi_class(1.8)
    ('negligible', 'high', 'extreme')
    """
    steps = int(round(index / CLASS_WIDTH, 9))
    return CLASSES[min(steps, len(CLASSES) - 1)]


def daily_series(series: Series, records: dict[str, Record]) -> dict[str, pd.Series]:
    """Each site's daily ``ratio_pct`` by day number, without its outliers."""
    measured = {site: record for site, record in records.items() if record.has("ratio")}
    daily = {site: record.daily_mean("ratio").dropna() for site, record in measured.items()}
    if finer := [site for site in daily if records[site].counts.ratio.sum() > len(daily[site])]:
        series.feedback.warn(
            f"Several values on one day are averaged, at {listed(finer)}. If they are different "
            "sites, set SITE_FIELD; if raw readings, run 'Station metrics' first."
        )
    wild = {site: outliers(values) for site, values in daily.items()}
    if count := sum(int(days.sum()) for days in wild.values()):
        series.feedback.warn(f"Left out {counted(count, 'day')} with an outlying ratio.")
    return {site: values[~wild[site]] for site, values in daily.items() if not wild[site].all()}


def month_of(days: object) -> np.ndarray:
    """Day numbers as months since January 1970."""
    return (
        np.asarray(days, np.int64).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    )


def first_day(months: object) -> np.ndarray:
    return (
        np.asarray(months, np.int64)
        .astype("datetime64[M]")
        .astype("datetime64[D]")
        .astype(np.int64)
    )


def days_per_value(ratio_pct: pd.Series) -> int:
    """The days that each value of a series stands for: 7 if it was measured weekly.

    A daily series with many gaps is still daily, so this is the lower quartile of the steps.
    """
    steps = np.sort(np.diff(ratio_pct.index))
    return int(min(steps[len(steps) // 4], _LONGEST_STEP_DAYS)) if len(steps) else 1


def monthly_losses(ratio_pct: pd.Series, options: Options) -> pd.DataFrame:
    """A row per month: ``loss`` is Σ(1 − ratio), with missing days at the month's mean."""
    check_choice("ABOVE_ONE", options.above_one, ABOVE_ONE)
    ratio = ratio_pct / 100
    loss = (1 - ratio).clip(lower=0) if options.above_one == "clip_days" else 1 - ratio
    sums = pd.DataFrame({"days": 1, "loss": loss, "ratio": ratio, "square": ratio**2})
    sums = sums.groupby(month_of(ratio.index)).sum()
    sums = sums.reindex(range(sums.index[0], sums.index[-1] + 1), fill_value=0)
    length = first_day(sums.index + 1) - first_day(sums.index)
    covered = sums.days * days_per_value(ratio_pct)
    scale = length / sums.days.where(covered >= np.minimum(options.min_days, length))
    noise = scale * np.sqrt(sums.square) * options.uncertainty_pct / 100
    return sums.assign(loss=(sums.loss * scale).clip(lower=0), noise=noise, length=length)


def seasonality(series: Series, daily: dict[str, pd.Series], options: Options) -> pd.DataFrame:
    """A row per site and 12-month window."""
    unused: list[str] = []

    def windows(site: str, ratio_pct: pd.Series) -> Iterator[dict]:
        months = monthly_losses(ratio_pct, options)
        full = months.index[months.loss.notna()]
        start, end = (full[0], full[-1] + 1) if len(full) else (0, 0)
        start += (options.start_month - 1 - start) % 12 if options.start_month else 0
        if end - start < 12:
            raise SoilingError(
                f"The index needs twelve months with {options.min_days} or more days each "
                f"(MIN_DAYS). The record touches {counted(len(months), 'month')}, and from its "
                f"first full one (or START_MONTH) to its last there are {max(end - start, 0)}."
            )
        if (step := days_per_value(ratio_pct)) > 1:
            series.note(
                site, f"Each ratio stands for {step} days, and each month takes their mean."
            )
        if len(months) > (end - start) // 12 * 12:
            unused.append(site)
        for first in range(start, end - 11, 12):
            yield _window(months.loc[first : first + 11], options)

    table = series.each_site(daily, windows, _COLUMNS)
    if unused:
        series.feedback.warn(
            f"Months outside whole 12-month windows are not used, at {listed(unused)}. "
            "START_MONTH moves the windows."
        )
    return table


def _window(months: pd.DataFrame, options: Options) -> dict:
    names, losses = [MONTHS[month % 12] for month in months.index], months.loss.to_numpy()
    start, end = as_dates(first_day([months.index[0], months.index[-1] + 1]) - (0, 1))
    found = {
        "start_date": start,
        "end_date": end,
        "ratio_pct": 100 * months.ratio.sum() / (months.days.sum() or np.nan),
        "days": months.days.sum(),
        "complete_pct": 100 * months.days.sum() / months.length.sum(),
        "loss_days": losses.sum(),
        **{f"loss_{name}": loss for name, loss in zip(names, losses)},
    }
    if thin := [name.title() for name, loss in zip(names, losses) if np.isnan(loss)]:
        reason = f"Under {options.min_days} days (MIN_DAYS) have a ratio in {listed(thin, 12)}."
        return {**found, **failure(reason)}
    if np.isnan(index := float(svi(losses))):
        return {**found, "status": "no_loss", "reason": "With no loss, the index is undefined."}
    found.update(svi=index, svi_class=svi_class(index))
    for field, span in ("worst_month", 1), ("worst3", 3), ("worst6", 6):
        totals = np.sum([np.roll(losses, -ahead) for ahead in range(span)], axis=0)
        first = int(np.round(totals, 9).argmax())
        ends = dict.fromkeys([names[first].title(), names[(first + span - 1) % 12].title()])
        found.update({field: "-".join(ends), f"{field}_pct": 100 * totals[first] / losses.sum()})
    return {**found, **_monte_carlo(months, options)}


def _monte_carlo(months: pd.DataFrame, options: Options) -> dict[str, float]:
    """A month's normal daily errors add up to one normal error, which is drawn directly.

    Only the month is clipped at no loss: clipping each noisy day would add a loss to every month.
    """
    errors = np.random.default_rng(options.seed).standard_normal((options.draws, 12))
    drawn = svi(np.maximum(months.loss.to_numpy() + errors * months.noise.to_numpy(), 0))
    if len(drawn := drawn[np.isfinite(drawn)]) < 2:
        return {}
    low, high = np.percentile(drawn, [2.5, 97.5])
    return {"svi_sd": drawn.std(ddof=1), "svi_low": low, "svi_high": high}
