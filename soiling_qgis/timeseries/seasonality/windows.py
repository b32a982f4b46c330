"""Each site's record in windows of twelve months, with their index and their worst months."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...core import MONTHS
from ...core.dates import as_dates, first_day
from ...core.errors import SoilingError, counted, listed
from ...core.messages import Message, Remedy
from ...physical.monthly import svi, svi_class, svi_uncertainty
from ..reading.site_series import SiteSeries, failure
from .losses import days_per_value, monthly_losses

_WORST_SPANS = {"worst_month": 1, "worst3": 3, "worst6": 6}  # field -> months
_COLUMNS = {
    "start_date": object,
    "end_date": object,
    "svi": float,
    "svi_class": object,
    **dict.fromkeys(["svi_sd", "svi_low", "svi_high", "ratio_pct", "loss_days"], float),
    "worst_month": object,
    "worst_month_pct": float,
    "worst3": object,
    "worst3_pct": float,
    "worst6": object,
    "worst6_pct": float,
    **{f"loss_{month}": float for month in MONTHS},
    "days": "Int64",
    "complete_pct": float,
}


def yearly_windows(
    series: SiteSeries,
    daily: dict[str, pd.Series],
    *,
    start_month: int | None,
    min_days: int,
    above_one: str,
    uncertainty_pct: float,
    draws: int,
    seed: int,
) -> pd.DataFrame:
    """A row per site and 12-month window.

    ``daily`` is what ``daily_series`` gives, and the rest is as for ``study_seasonality``.
    """
    with_spare_months: list[str] = []

    def windows(site: str, ratio_pct: pd.Series) -> Iterator[dict]:
        months = monthly_losses(ratio_pct, min_days, above_one)
        months["loss_sd"] = months.sensitivity * uncertainty_pct / 100
        starts = _window_starts(months, start_month, min_days)
        if (step := days_per_value(ratio_pct)) > 1:
            series.note(
                site, f"Each ratio stands for {step} days, and each month takes their mean."
            )
        if len(months) > 12 * len(starts):
            with_spare_months.append(site)
        for start in starts:
            yield _window(months.loc[start : start + 11], min_days, draws, seed)

    table = series.each_site(daily, windows, _COLUMNS)
    if with_spare_months:
        series.feedback.warn(
            f"Months outside whole 12-month windows are not used, at {listed(with_spare_months)}."
            + Remedy("{START_MONTH} moves the windows.")
        )
    return table


def _window_starts(months: pd.DataFrame, start_month: int | None, min_days: int) -> range:
    """The first month of each whole window between the first and last months that have a loss."""
    with_loss = months.loss.dropna().index
    start, stop = 0, 0
    if len(with_loss):
        start, stop = with_loss[0], with_loss[-1] + 1
    if start_month:
        start += (start_month - 1 - start) % 12
    if stop - start < 12:
        raise SoilingError(
            Message(
                "The index needs twelve months with {} or more days each, by {MIN_DAYS}. The "
                "record touches {}, and from its first full one (or {START_MONTH}) to its last "
                "there are {}.",
                min_days,
                counted(len(months), "month"),
                max(stop - start, 0),
            )
        )
    return range(start, stop - 11, 12)


def _window(months: pd.DataFrame, min_days: int, draws: int, seed: int) -> dict:
    names = [MONTHS[month % 12] for month in months.index]
    losses = months.loss.to_numpy()
    first, after_last = first_day([months.index[0], months.index[-1] + 1])
    start_date, end_date = as_dates([first, after_last - 1])
    days = months.days.sum()
    row = {
        "start_date": start_date,
        "end_date": end_date,
        "ratio_pct": 100 * months.ratio_sum.sum() / (days or np.nan),
        "days": days,
        "complete_pct": 100 * days / months.length.sum(),
        "loss_days": losses.sum(),
        **{f"loss_{name}": loss for name, loss in zip(names, losses)},
    }
    if thin := [name.title() for name, loss in zip(names, losses) if np.isnan(loss)]:
        reason = f"Under {min_days} days have a ratio in {listed(thin, most=12)}." + Remedy(
            "See {MIN_DAYS}."
        )
        return {**row, **failure(reason)}
    index = float(svi(losses))
    if np.isnan(index):
        return {**row, "status": "no_loss", "reason": "With no loss, the index is undefined."}

    row.update(svi=index, svi_class=svi_class(index))
    for field, span in _WORST_SPANS.items():
        row[field], row[f"{field}_pct"] = _worst_months(names, losses, span)
    return {**row, **svi_uncertainty(losses, months.loss_sd.to_numpy(), draws, seed)}


def _worst_months(names: list[str], losses: np.ndarray, span: int) -> tuple[str, float]:
    """The run of ``span`` months that loses most, and its share of the year's loss in percent.

    The run may wrap round the window's end. Of equal runs, the first is taken.
    """
    shifted = [np.roll(losses, -ahead) for ahead in range(span)]
    run_totals = np.sum(shifted, axis=0)
    first = int(run_totals.round(9).argmax())
    last = (first + span - 1) % 12
    label = names[first] if span == 1 else f"{names[first]}-{names[last]}"
    return label.title(), 100 * run_totals[first] / losses.sum()
