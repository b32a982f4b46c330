"""A record's yearly rain and wet days, and whether any place has such a climate."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.dates import MEAN_YEAR_DAYS, as_dates
from ..core.months import month_of
from ..core.runs import true_runs

WET_DAY_MM = 1.0

# Yearly figures that hardly any place exceeds.
_MOST_MM = 5000
_MOST_MONSOON_MM = 13_000
_MOST_WET_DAYS = 330
# A monsoon brings most of the year's rain in half of its months, on many days.
_MONSOON_SHARE = 0.75
_MONSOON_WET_DAYS = 90
# A gauge that counts tenths writes whole numbers, so with those a lower figure is suspect.
_MOST_WHOLE_MM = 3500
_MOST_WHOLE_MM_A_WET_DAY = 40
_LIGHTEST_INCHES = 0.04  # of the mean day with rain; in metres it is a heavy one
_FEWEST_RAINS = 15  # that say anything of the unit
_MOST_MISSED_WET_DAYS = 25  # by a true drought, of those that its months bring in other years
_SHORTEST_MONTH_DAYS = 28

_TENTHS = "Tenths of a millimetre that are read as mm look like this"
_NOT_INCHES = "Millimetres that are read as inches look like this, and so do rates and totals"
_INCHES = "Inches that are read as mm look like this"
_METRES = "Metres that are read as mm look like this"


def yearly_mm(daily_mm: np.ndarray) -> float:
    """The mean rain of a year, from the days that have a value."""
    return float(np.nanmean(daily_mm) * MEAN_YEAR_DAYS)


def wet_days(daily_mm: np.ndarray) -> float:
    """The days a year with 1 mm or more, from the days that have a value."""
    return float(np.mean(daily_mm[np.isfinite(daily_mm)] >= WET_DAY_MM) * MEAN_YEAR_DAYS)


def implausibility(days: np.ndarray, daily_mm: np.ndarray, drizzles: bool = False) -> str | None:
    """What hardly any place has in common with a record, as the end of a sentence about it.

    ``days`` count from 1970. ``drizzles`` is for a weather model's rain, whose deserts have traces
    on many days. Part of a year is judged by its own total, since it may be the wet season.

    >>> implausibility(np.arange(365), np.zeros(365)) is None
    True
    >>> implausibility(np.arange(365), np.resize([0.008, 0, 0, 0, 0], 365))[:44]
    'has 0.58 mm of rain and 0 wet days a year, w'
    """
    known = np.isfinite(daily_mm)
    days, mm = days[known], daily_mm[known]
    years = max(len(mm) / MEAN_YEAR_DAYS, 1)
    total, wet = mm.sum() / years, (mm >= WET_DAY_MM).sum() / years
    cause = _too_wet(days, mm, total, wet) or (None if drizzles else _too_light(mm, years))
    if cause is None:
        return None if drizzles else _stopped_gauge(days, mm)
    amount = f"{total:,.0f}" if total >= 10 else f"{total:.2g}"
    period = "a year" if len(mm) >= 360 else f"in {len(mm)} days"
    return (
        f"has {amount} mm of rain and {wet:.0f} wet days {period}, which hardly any place has. "
        f"{cause}: check RAIN_UNITS"
    )


def _too_wet(days: np.ndarray, mm: np.ndarray, total: float, wet: float) -> str | None:
    if wet > _MOST_WET_DAYS:
        return "A total that is read as each row's rain looks like this, and so does a wrong unit"
    rains = mm[mm > 0]
    counts_tenths = (rains % 1 == 0).all() and len(np.unique(rains)) >= _FEWEST_RAINS
    most_in_a_monsoon = 2 * _MOST_WHOLE_MM if counts_tenths else _MOST_MONSOON_MM
    if not wet or (total <= most_in_a_monsoon and _is_monsoon(days, mm, wet)):
        return None
    if counts_tenths and (total > _MOST_WHOLE_MM or total / wet > _MOST_WHOLE_MM_A_WET_DAY):
        return _TENTHS
    if total <= _MOST_MM:
        return None
    return _TENTHS if np.allclose(rains, rains.round()) else _NOT_INCHES


def _is_monsoon(days: np.ndarray, mm: np.ndarray, wet: float) -> bool:
    by_month = np.bincount(month_of(days) % 12, mm, minlength=12)
    half_years = np.convolve(np.tile(by_month, 2), np.ones(6), "valid")
    return bool(wet >= _MONSOON_WET_DAYS and half_years.max() >= _MONSOON_SHARE * mm.sum())


def _too_light(mm: np.ndarray, years: float) -> str | None:
    """It rains often, but hardly ever 1 mm, and in steps finer than a gauge's 0.1 mm.

    A true desert has few days with any rain at all, so it passes.
    """
    rains = mm[mm > 0]
    if len(rains) / years < _FEWEST_RAINS or np.allclose(rains, rains.round(1), atol=1e-5):
        return None
    mm_per_unit, cause = (1000, _METRES) if rains.mean() < _LIGHTEST_INCHES else (25.4, _INCHES)
    wet_if_so = (rains * mm_per_unit >= WET_DAY_MM).sum()
    is_far_more = wet_if_so > 4 * (rains >= WET_DAY_MM).sum()
    return cause if is_far_more and wet_if_so / years >= _FEWEST_RAINS / 2 else None


def _stopped_gauge(days: np.ndarray, mm: np.ndarray) -> str | None:
    """A run of zeros through months that bring many wet days in the record's other years."""
    starts, stops = true_runs(mm == 0)
    if not len(starts):
        return None
    months = month_of(days) % 12
    month_days = np.bincount(months, minlength=12)
    month_wet_days = np.bincount(months, mm >= WET_DAY_MM, minlength=12)
    usual_so_far = np.r_[0, np.cumsum(month_wet_days[months] / month_days[months])]
    driest = (usual_so_far[stops] - usual_so_far[starts]).argmax()
    run = slice(starts[driest], stops[driest])

    run_days = np.bincount(months[run], minlength=12)
    other_days = np.maximum(month_days - run_days, _SHORTEST_MONTH_DAYS)
    missed_wet_days = run_days @ (month_wet_days / other_days)
    if missed_wet_days <= _MOST_MISSED_WET_DAYS:
        return None
    first, last = as_dates(days[run][[0, -1]])
    return (
        f"has no rain at all from {first} to {last}, where its other years have about "
        f"{missed_wet_days:.0f} wet days. A blocked gauge looks like this, and makes the loss too "
        "high. If it was blocked, leave those days blank"
    )


UsualRain = np.ndarray


def usual_rains(places: Sequence[np.ndarray]) -> list[UsualRain]:
    """What each record is judged at."""
    return list(places)


def screen(
    name: str, days: np.ndarray, daily_mm: np.ndarray, usual: UsualRain, unit_known: bool
) -> tuple[np.ndarray, str | None]:
    """A record, and its ``implausibility``."""
    return daily_mm, implausibility(days, daily_mm)
