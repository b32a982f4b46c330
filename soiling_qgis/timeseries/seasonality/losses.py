"""From daily or weekly soiling ratios to the loss of each calendar month."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.dates import first_day, month_of
from ...core.errors import counted, listed
from ...core.messages import Remedy
from ..reading.ratios import outliers
from ..reading.record import Record
from ..reading.site_series import SiteSeries
from . import options

_LONGEST_STEP_DAYS = 31


def daily_series(series: SiteSeries, records: dict[str, Record]) -> dict[str, pd.Series]:
    """Each site's daily ``ratio_pct`` by day number, without its outliers."""
    daily, averaged, outlying_days = {}, [], 0
    for site, record in records.items():
        if not record.has("ratio"):
            continue
        ratio_pct = record.daily_mean("ratio").dropna()
        if record.counts.ratio.sum() > len(ratio_pct):
            averaged.append(site)
        is_outlier = outliers(ratio_pct)
        outlying_days += int(is_outlier.sum())
        if not is_outlier.all():
            daily[site] = ratio_pct[~is_outlier]

    if averaged:
        series.feedback.warn(
            f"Several values on one day are averaged, at {listed(averaged)}."
            + Remedy(
                "If they are different sites, set {SITE_FIELD}; if raw readings, run 'Station "
                "metrics' first."
            )
        )
    if outlying_days:
        series.feedback.warn(f"Left out {counted(outlying_days, 'day')} with an outlying ratio.")
    return daily


def days_per_value(ratio_pct: pd.Series) -> int:
    """The days that each value of a series stands for: 7 if it was measured weekly.

    A daily series with many gaps is still daily, so this is the lower quartile of the steps.
    """
    steps = np.sort(np.diff(ratio_pct.index))
    if not len(steps):
        return 1
    lower_quartile = steps[len(steps) // 4]
    return int(min(lower_quartile, _LONGEST_STEP_DAYS))


def monthly_losses(
    ratio_pct: pd.Series,
    min_days: int = options.MIN_DAYS.default,
    above_one: str = options.ABOVE_ONE.default,
) -> pd.DataFrame:
    """A row per month from the first ratio to the last, by month number.

    A month of L days with n ratios r loses (L / n) × Σ(1 − r): its missing days take its mean. If
    each r has an independent relative error u, that loss has the error u × (L / n) × √Σr².

    Parameters
    ----------
    ratio_pct
        Soiling ratios in percent, by day number and without NaN.
    min_days
        A month whose ratios cover fewer of its days has a NaN loss.
    above_one
        With ``clip_days``, a ratio above 1 is no loss. With ``clip_months``, it offsets the
        month's other days.

    Returns
    -------
    The columns ``length`` (L), ``days`` (n), ``ratio_sum`` (Σr), ``loss`` in days of clean output,
    and ``sensitivity``, which is the loss's error for u = 1.
    """
    ratio = ratio_pct / 100
    loss = 1 - ratio
    if above_one == "clip_days":
        loss = loss.clip(lower=0)
    terms = pd.DataFrame({"days": 1, "loss": loss, "ratio": ratio, "square": ratio**2})
    sums = terms.groupby(month_of(ratio.index)).sum()
    every_month = range(sums.index[0], sums.index[-1] + 1)
    sums = sums.reindex(every_month, fill_value=0)

    length = first_day(sums.index + 1) - first_day(sums.index)
    covered_days = sums.days * days_per_value(ratio_pct)
    is_covered = covered_days >= np.minimum(min_days, length)
    gap_scale = length / sums.days.where(is_covered)
    return pd.DataFrame(
        {
            "length": length,
            "days": sums.days,
            "ratio_sum": sums.ratio,
            "loss": (gap_scale * sums.loss).clip(lower=0),
            "sensitivity": gap_scale * np.sqrt(sums.square),
        }
    )
