"""One station's daily soiling ratios, by the filters of Micheli and Muller (2017)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.errors import SoilingError
from ...core.messages import Remedy
from ..reading.ratios import HIGHEST_PCT, LOWEST_PCT, outliers
from ..reading.record import Record
from . import options

_STANDARD_WM2 = 1000
# Shade and faults only ever lower a current, so what to expect of it is an upper quantile.
_EXPECTED_QUANTILE = 0.75  # of the clean currents, once they are normalised to 1000 W/m²
_FULL_SUN_QUANTILE = 0.95  # of the clean currents as measured, where the light is not
# Tilt, azimuth and wide time zones move the peak of the light a little. A peak farther from noon
# than this means that the clock is wrong.
_PEAK_WITHIN_HOURS = 3
_MOST_OF_EXPECTED = 2  # a clean cell's current beyond this is a fault
# No mean over 24 hours is this high, so such a reading is of an instant.
_HIGHEST_DAILY_MEAN_WM2 = 600
# A median ratio over this is too high for noise, so the two cells differ in size or calibration.
_UNLIKE_CELLS_PCT = 110
# Why a day has no ratio, by the last filter that took one of its hours.
_REASONS = {
    "window": "no usable reading in the window",
    "irradiance": "too little light",
    "clean": "a weak clean cell",
    "outlier": "an outlying ratio",
}


@dataclass(frozen=True)
class Filters:
    """Which hours count. The defaults are the paper's.

    Parameters
    ----------
    start_hour, end_hour
        The window round noon. 11 and 13 keep the hours from 11:00 to 13:00.
    min_irradiance
        The least mean irradiance of an hour, in W/m².
    min_clean_pct
        The least current of the clean cell, in percent of ``expected_current``.
    expected_current
        The clean cell's current at 1000 W/m², in the unit of its readings. None takes each site's
        upper quartile.
    """

    start_hour: int = options.START_HOUR.default
    end_hour: int = options.END_HOUR.default
    min_irradiance: float = options.MIN_IRRADIANCE.default
    min_clean_pct: float = options.MIN_CLEAN_PCT.default
    expected_current: float | None = options.EXPECTED_CURRENT.default

    def __post_init__(self) -> None:
        options.START_HOUR.check(self.start_hour)
        options.END_HOUR.check(self.end_hour)
        options.MIN_IRRADIANCE.check(self.min_irradiance)
        options.MIN_CLEAN_PCT.check(self.min_clean_pct)
        options.EXPECTED_CURRENT.check(self.expected_current)
        if self.start_hour >= self.end_hour:
            raise SoilingError(
                "The window is empty." + Remedy("Set {START_HOUR} before {END_HOUR}.")
            )

    def in_window(self, record: Record) -> np.ndarray:
        """True on the record's hours that lie in the window, and on all of a daily record's."""
        hour = record.sums.index.to_numpy() % 24
        inside = (hour >= self.start_hour) & (hour < self.end_hour)
        return inside | record.is_daily


class DailyRatios(NamedTuple):
    """The table has a row per recorded day, by day number:

    - ``ratio_pct`` as measured, or NaN with a ``reason``; and ``raw_ratio_pct``, which a dropped
      day has too;
    - the ``hours`` that count, and the ``dropped_rows`` in the window;
    - a ``weight``, which is Wh/m² if ``weight_is_insolation``.
    """

    table: pd.DataFrame
    dropped: dict[str, int]
    weight_is_insolation: bool


class _Sieve:
    """The hours still kept, and how many each filter took."""

    def __init__(self, measured: pd.Series) -> None:
        self.kept = measured.to_numpy()
        self.dropped: dict[str, int] = {}
        self.last_filter = np.zeros(len(measured), int)  # a position in _REASONS

    def drop(self, name: str, failing: object) -> None:
        taken = self.kept & np.asarray(failing)
        self.dropped[f"dropped_{name}_hours"] = int(taken.sum())
        self.last_filter[taken] = list(_REASONS).index(name)
        self.kept = self.kept & ~taken

    def reason_by_day(self, days: np.ndarray) -> pd.Series:
        """Why each day would have no ratio: the last filter that took one of its hours."""
        last_filter = pd.Series(self.last_filter).groupby(days).max()
        return last_filter.map(dict(enumerate(_REASONS.values())))


def daily_ratios(record: Record, poa: pd.Series, filters: Filters) -> DailyRatios:
    """The ratio of each day, from the currents or else the ready ratios.

    Parameters
    ----------
    record
        One station's hours, with the channels ``clean`` and ``soiled``, or else ``ratio``.
    poa
        Each hour's plane-of-array irradiance in W/m². If it is all NaN, the clean current stands
        in for it.
    filters
        Which hours count. A record of daily means has no hours to filter.
    """
    is_ready = "ratio" in record.sums
    if is_ready:
        soiled = record.mean("ratio")
        clean = pd.Series(100.0, soiled.index).where(soiled.notna())
    else:
        soiled = record.mean("soiled")
        clean = record.mean("clean")
    has_light = bool(poa.notna().any())
    sun = poa if has_light or is_ready else clean
    if not record.is_daily:
        _check_noon(record, sun)

    in_window = filters.in_window(record)
    unfiltered = _ratio_of_means(record, soiled, clean, in_window)
    sieve = _Sieve(clean.notna())
    is_spot_check = _is_spot_check(record, poa)
    if is_spot_check or not record.is_daily:
        sieve.drop("window", ~in_window)
        if has_light:
            is_bright = (poa >= filters.min_irradiance) & (poa > 0)
            sieve.drop("irradiance", ~is_bright)
        if has_light and not is_ready:
            clean = clean * _STANDARD_WM2 / poa
            soiled = soiled * _STANDARD_WM2 / poa
        expected = np.inf
        if not is_ready:
            expected = _drop_weak_hours(sieve, clean, filters, is_normalised=has_light)
        _drop_impossible_hours(sieve, soiled, clean, expected)

    ratio = _ratio_of_means(record, soiled, clean, sieve.kept)
    is_outlier = outliers(ratio * 100 / _usual_level(ratio.median()))
    reason = sieve.reason_by_day(record.days).mask(is_outlier, _REASONS["outlier"])
    unusable_rows = record.counts.rows - record.counts["ratio" if is_ready else "clean"]
    sunshine = sun.clip(lower=0).groupby(record.days).sum(min_count=1)
    table = {
        "ratio_pct": ratio.mask(is_outlier),
        "raw_ratio_pct": ratio.fillna(unfiltered),
        "reason": reason.where(is_outlier | ratio.isna()),
        "hours": pd.Series(sieve.kept).groupby(record.days).sum(),
        "dropped_rows": (unusable_rows * in_window).groupby(record.days).sum(),
        "weight": sunshine * min(record.step_hours, 24),
    }
    return DailyRatios(
        table=pd.DataFrame(table),
        dropped={**sieve.dropped, "dropped_outlier_days": int(is_outlier.sum())},
        weight_is_insolation=has_light and not is_spot_check,
    )


def _is_spot_check(record: Record, poa: pd.Series) -> bool:
    """Whether a table's one row a day is a reading at an instant, and not the day's mean."""
    if not (record.is_daily and record.is_timed):
        return False
    return poa.quantile(0.9) > _HIGHEST_DAILY_MEAN_WM2


def _drop_weak_hours(
    sieve: _Sieve, clean: pd.Series, filters: Filters, is_normalised: bool
) -> float:
    """Drop the hours in which the clean cell is weak, and return its current in full sun."""
    quantile = _EXPECTED_QUANTILE if is_normalised else _FULL_SUN_QUANTILE
    expected = filters.expected_current or clean[sieve.kept].quantile(quantile)
    if is_normalised:
        sieve.drop("clean", clean < expected * filters.min_clean_pct / 100)
    else:
        sieve.drop("irradiance", clean < expected * filters.min_irradiance / _STANDARD_WM2)
    return expected


def _drop_impossible_hours(
    sieve: _Sieve, soiled: pd.Series, clean: pd.Series, expected: float
) -> None:
    """Drop the hours whose ratio no soiling gives, or whose current no sunlight does."""
    ratio_pct = 100 * soiled / clean
    usual_pct = _usual_level(ratio_pct[sieve.kept].median())
    is_possible = (100 * ratio_pct / usual_pct).between(LOWEST_PCT, HIGHEST_PCT)
    is_too_strong = clean > _MOST_OF_EXPECTED * expected
    sieve.drop("outlier", ~is_possible | is_too_strong)


def _ratio_of_means(
    record: Record, soiled: pd.Series, clean: pd.Series, hours: np.ndarray
) -> pd.Series:
    """Each day's mean soiled current over its mean clean one, in percent, in these hours."""
    soiled_mean = soiled.where(hours).groupby(record.days).mean()
    clean_mean = clean.where(hours).groupby(record.days).mean()
    return (100 * soiled_mean / clean_mean).round(10)


def _usual_level(median_pct: float) -> float:
    """The ratio that counts as 100% when impossible ratios are screened out.

    It is the median if the cells are very unlike, since their baseline is only corrected later.
    """
    return median_pct if median_pct > _UNLIKE_CELLS_PCT else 100.0


def _check_noon(record: Record, sun: pd.Series) -> None:
    """Raise unless the light peaks near noon, as it does when the time zone is right."""
    if record.only_utc:
        raise SoilingError(
            "The stamps are UTC, and the site's noon is unknown."
            + Remedy("Set {TIME_ZONE}, or give {SITES}.")
        )
    by_hour = sun.clip(lower=0).groupby(sun.index % 24).median().dropna()
    shows_the_day = len(by_hour) >= 8 and by_hour.max() > 2 * by_hour.min()
    if not shows_the_day:
        return
    peak = _peak_hour(by_hour)
    if abs(peak - 12) > _PEAK_WITHIN_HOURS:
        raise SoilingError(
            f"The light peaks near {peak:.0f}:00, not at noon."
            + Remedy(
                "If the stamps are UTC, set {STAMPS} to utc; else check {TIME_ZONE}, or set "
                "{CLOCK} to solar."
            )
        )


def _peak_hour(light_by_hour: pd.Series) -> float:
    """The circular mean of the hours of the day, weighted by their light."""
    middles = light_by_hour.index.to_numpy() + 0.5
    on_the_dial = np.exp(2j * np.pi * middles / 24)
    mean_angle = np.angle(light_by_hour.to_numpy() @ on_the_dial)
    return mean_angle / (2 * np.pi) * 24 % 24
