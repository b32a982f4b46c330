"""How monthly and three-month losses follow the PM10 that accumulated in them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...regression.ols import fit_ols
from ..reading.record import Record
from ..reading.site_series import by_site, typed_table
from ..stations.rates import dry_periods
from .variability import Options, first_day, month_of, monthly_losses

ALL_SITES = "all sites"
_FEWEST_SAMPLES = 3  # many monitors run one day in six
_COLUMNS = {"site_id": object, "months": int, "n": int, "r2": float, "slope": float, "p": float}


def accumulated(
    ratio_pct: pd.Series, pm10: Record, options: Options, without: np.ndarray
) -> pd.DataFrame:
    """``loss`` and ``pm10`` (µg/m³ × days) in each run of 1 and of 3 ``months``.

    Months that touch a period of ``without`` are left out.
    """
    months, daily = monthly_losses(ratio_pct, options), pm10.daily_mean("pm10").dropna()
    samples = daily.groupby(month_of(daily.index))
    months["pm10"] = samples.mean().where(samples.count() >= _FEWEST_SAMPLES) * months.length
    start, end = first_day(months.index), first_day(months.index + 1)
    months.loc[((start[:, None] <= without[:, 1]) & (end[:, None] > without[:, 0])).any(axis=1)] = (
        np.nan
    )
    both = months[["loss", "pm10"]]
    return pd.concat([both.rolling(span).sum().assign(months=span) for span in (1, 3)]).dropna()


def long_dry_periods(rain: Record, longer_than: int, rain_mm: float) -> np.ndarray:
    daily = rain.daily_total("rain").dropna()
    return dry_periods(daily.index, daily.index[daily > rain_mm], np.empty(0), longer_than)


def correlations(totals: pd.DataFrame) -> pd.DataFrame:
    """The line of loss on PM10, at each site and at all together.

    Three-month sums overlap, so they are not independent and get no p.
    """
    groups = by_site(totals)
    rows = []
    for site, own in {**({ALL_SITES: totals} if len(groups) > 1 else {}), **groups}.items():
        for span, sums in own.groupby("months"):
            row = {"site_id": site, "months": span, "n": len(sums)}
            if fit := fit_ols(sums[["pm10"]].to_numpy(), sums.loss.to_numpy(), ["pm10"]):
                row.update(r2=fit.r2, slope=fit.coefficients[1], p=fit.p if span == 1 else None)
            rows.append(row)
    return typed_table(rows, _COLUMNS)
