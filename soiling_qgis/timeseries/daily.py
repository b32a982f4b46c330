"""One station's daily soiling ratios, by the filters of Micheli and Muller (2017)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.errors import SoilingError
from .hourly import Record
from .ratios import HIGHEST_PCT, LOWEST_PCT, outliers

_STANDARD_WM2 = 1000
_PEAK_WITHIN_HOURS = 3


@dataclass(frozen=True)
class Filters:
    """Which hours count. The defaults are the paper's."""

    start_hour: int = 11
    end_hour: int = 13
    min_irradiance: float = 500
    min_clean_pct: float = 80
    expected_current: float | None = None  # of the clean cell at 1000 W/m²

    def __post_init__(self) -> None:
        if not 0 <= self.start_hour < self.end_hour <= 24:
            raise SoilingError("The window is empty. Set START_HOUR before END_HOUR, within 0–24.")


class _Sieve:
    """The hours still kept, and how many each filter took."""

    def __init__(self, measured: pd.Series) -> None:
        self.kept = measured.to_numpy()
        self.dropped: dict[str, int] = {}

    def drop(self, name: str, failing: object) -> None:
        failing = np.asarray(failing)
        self.dropped[f"dropped_{name}_hours"] = int((self.kept & failing).sum())
        self.kept = self.kept & ~failing


def daily_ratios(
    record: Record, poa: pd.Series, ready_pct: pd.Series | None, filters: Filters
) -> tuple[pd.DataFrame, dict[str, int]]:
    """A row per recorded day (``ratio_pct``, ``hours``, ``weight``), and the counts dropped.

    ``poa`` and ``ready_pct`` are hourly. With no irradiance, the clean current stands in for it.
    """
    clean, soiled = record.mean("clean"), record.mean("soiled")
    if ready_pct is not None:
        clean, soiled = ready_pct * 0 + 100, ready_pct
    sieve, lit = _Sieve(clean.notna()), poa.notna().any()
    sun = poa if lit or ready_pct is not None else clean
    if not record.is_daily:
        _check_noon(record, sun)
        hour = clean.index.to_numpy() % 24
        sieve.drop("window", (hour < filters.start_hour) | (hour >= filters.end_hour))
        if lit:
            sieve.drop("irradiance", ~(poa >= max(filters.min_irradiance, 1e-9)))
        elif ready_pct is None:
            full = filters.expected_current or clean[sieve.kept].quantile(0.95)
            sieve.drop("irradiance", clean < full * filters.min_irradiance / _STANDARD_WM2)
    if lit and ready_pct is None and not record.is_daily:
        clean, soiled = clean * _STANDARD_WM2 / poa, soiled * _STANDARD_WM2 / poa
        expected = filters.expected_current or clean[sieve.kept].quantile(0.75)
        sieve.drop("clean", clean < expected * filters.min_clean_pct / 100)
    if not record.is_daily:
        sieve.drop("outlier", ~(100 * soiled / clean).between(LOWEST_PCT, HIGHEST_PCT))
    soiled_days, clean_days = (v.where(sieve.kept).groupby(record.days) for v in (soiled, clean))
    ratio = (100 * soiled_days.mean() / clean_days.mean()).round(10)
    wild = outliers(ratio)
    weight = sun.clip(lower=0).groupby(record.days).sum(min_count=1) * min(record.step_hours, 24)
    days = pd.DataFrame(
        {"ratio_pct": ratio.mask(wild), "hours": clean_days.count(), "weight": weight}
    )
    return days, {**sieve.dropped, "dropped_outlier_days": int(wild.sum())}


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
