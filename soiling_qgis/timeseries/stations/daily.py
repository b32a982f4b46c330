"""One station's daily soiling ratios, by the filters of Micheli and Muller (2017)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.errors import SoilingError
from ..reading.ratios import HIGHEST_PCT, LOWEST_PCT, outliers
from ..reading.record import Record

_STANDARD_WM2 = 1000
_PEAK_WITHIN_HOURS = 3
_MOST_OF_EXPECTED = 2  # a clean cell's current beyond this is a fault
_HIGHEST_DAILY_MEAN_WM2 = 600
_UNLIKE_CELLS_PCT = 110  # a median ratio over this is no sampling error
# Why a day has no ratio, by the last filter that took one of its hours.
_REASONS = {
    "window": "no usable reading in the window",
    "irradiance": "too little light",
    "clean": "a weak clean cell",
    "outlier": "an outlying ratio",
}


@dataclass(frozen=True)
class Filters:
    """Which hours count. The defaults are the paper's."""

    start_hour: int = 11
    end_hour: int = 13
    min_irradiance: float = 500  # W/m²
    min_clean_pct: float = 80
    expected_current: float | None = None  # of the clean cell at 1000 W/m²

    def __post_init__(self) -> None:
        if not 0 <= self.start_hour < self.end_hour <= 24:
            raise SoilingError("The window is empty. Set START_HOUR before END_HOUR, within 0–24.")

    def in_window(self, record: Record) -> np.ndarray:
        """True on the record's hours that lie in the window, and on all of a daily record's."""
        hour = record.sums.index.to_numpy() % 24
        return record.is_daily | ((hour >= self.start_hour) & (hour < self.end_hour))


class Days(NamedTuple):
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


def daily_ratios(record: Record, poa: pd.Series, filters: Filters) -> Days:
    """The ratio of each day, from the currents or else the ready ratios.

    ``poa`` is hourly, in W/m². Where it is all NaN, the clean current stands in for it.
    """
    ready = "ratio" in record.sums
    clean, soiled = record.mean("clean"), record.mean("soiled")
    if ready:
        soiled = record.mean("ratio")
        clean = soiled * 0 + 100
    lit = bool(poa.notna().any())
    sun = poa if lit or ready else clean
    # One stamped reading a day is an instant, if its light is more than any day's mean.
    spots = record.is_daily and record.is_timed and poa.quantile(0.9) > _HIGHEST_DAILY_MEAN_WM2
    sieve, window = _Sieve(clean.notna()), filters.in_window(record)
    unfiltered = _ratio_of_means(record, soiled, clean, window)
    if not record.is_daily:
        _check_noon(record, sun)
    if spots or not record.is_daily:
        sieve.drop("window", ~window)
        if lit:
            sieve.drop("irradiance", ~(poa >= max(filters.min_irradiance, 1e-9)))
        if lit and not ready:
            clean, soiled = clean * _STANDARD_WM2 / poa, soiled * _STANDARD_WM2 / poa
        expected = np.inf if ready else _drop_weak_hours(sieve, clean, lit, filters)
        hourly_pct = 100 * soiled / clean
        possible = ~_impossible(hourly_pct, hourly_pct[sieve.kept].median())
        sieve.drop("outlier", ~possible | (clean > _MOST_OF_EXPECTED * expected))

    ratio = _ratio_of_means(record, soiled, clean, sieve.kept)
    wild = outliers(ratio * 100 / _usual_level(ratio.median()))
    last_filter = pd.Series(sieve.last_filter).groupby(record.days).max()
    reason = last_filter.map(dict(enumerate(_REASONS.values()))).mask(wild, _REASONS["outlier"])
    unread = record.counts.rows - record.counts["ratio" if ready else "clean"]
    sunshine = sun.clip(lower=0).groupby(record.days).sum(min_count=1)
    table = {
        "ratio_pct": ratio.mask(wild),
        "raw_ratio_pct": ratio.fillna(unfiltered),
        "reason": reason.where(wild | ratio.isna()),
        "hours": pd.Series(sieve.kept).groupby(record.days).sum(),
        "dropped_rows": (unread * window).groupby(record.days).sum(),
        "weight": sunshine * min(record.step_hours, 24),
    }
    dropped = {**sieve.dropped, "dropped_outlier_days": int(wild.sum())}
    return Days(pd.DataFrame(table), dropped, lit and not spots)


def _drop_weak_hours(sieve: _Sieve, clean: pd.Series, normalised: bool, filters: Filters) -> float:
    """Drop the hours in which the clean cell is weak, and return its current in full sun."""
    if normalised:
        expected = filters.expected_current or clean[sieve.kept].quantile(0.75)
        sieve.drop("clean", clean < expected * filters.min_clean_pct / 100)
    else:
        expected = filters.expected_current or clean[sieve.kept].quantile(0.95)
        sieve.drop("irradiance", clean < expected * filters.min_irradiance / _STANDARD_WM2)
    return expected


def _ratio_of_means(
    record: Record, soiled: pd.Series, clean: pd.Series, hours: np.ndarray
) -> pd.Series:
    soiled_mean, clean_mean = (v.where(hours).groupby(record.days).mean() for v in (soiled, clean))
    return (100 * soiled_mean / clean_mean).round(10)


def _usual_level(median_pct: float) -> float:
    """What the limits of a possible ratio are a share of. Unlike cells are corrected later."""
    return median_pct if median_pct > _UNLIKE_CELLS_PCT else 100.0


def _impossible(ratio_pct: pd.Series, median_pct: float) -> pd.Series:
    return ~(100 * ratio_pct / _usual_level(median_pct)).between(LOWEST_PCT, HIGHEST_PCT)


def _check_noon(record: Record, sun: pd.Series) -> None:
    """Stamps in another zone than assumed would put the window in the morning, or the night."""
    if record.only_utc:
        raise SoilingError(
            "The stamps are UTC, and the site's noon is unknown. Set TIME_ZONE, or give SITES."
        )
    profile = sun.clip(lower=0).groupby(sun.index % 24).median().dropna()
    if len(profile) >= 8 and profile.max() > 2 * profile.min():
        turn = np.angle((profile * np.exp(2j * np.pi * (profile.index + 0.5) / 24)).sum())
        peak = turn / (2 * np.pi) * 24 % 24
        if abs(peak - 12) > _PEAK_WITHIN_HOURS:
            raise SoilingError(
                f"The light peaks near {peak:.0f}:00, not at noon. If the stamps are UTC, set "
                "STAMPS to utc; else check TIME_ZONE, or set CLOCK to solar."
            )
