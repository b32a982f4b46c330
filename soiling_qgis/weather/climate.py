"""A daily record beside the atlas: whether its unit is likely, and whether its gauge was blocked.

The atlas is coarse and years differ, so being far from it proves nothing alone. A run stops only
if another unit would fit the atlas, and the depths themselves look like that unit.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..atlas.cells import cleaning_chances, usual_rain_mm
from ..core.dates import MEAN_YEAR_DAYS, as_dates, month_of
from ..core.errors import SoilingError, listed
from ..core.messages import Remedy
from ..core.ragged import true_runs

WET_DAY_MM = 1.0
_YEAR_DAYS = 360  # a few may be missing
_MONTH_DAYS = MEAN_YEAR_DAYS / 12

# What a record needs before its unit is judged.
_FEWEST_DAYS = 60
_FEWEST_RAINS = 5
_GAUGE_STEPS_MM = (0.1, 0.25, 0.254)
_HEAVY_MM = 25  # for the mean day with rain; only the wettest monsoons have more

# Far from the atlas for no reason that is known.
_TOO_WET, _TOO_DRY = 6, 1 / 20  # times its rain
_FAR_MM = 1000  # a year

# A blocked gauge.
_MOST_MISSED_WET_DAYS = 25  # by a true drought, of those that its months usually bring
_NEVER_RAINLESS_MM = 600  # a place with this much a year has no year without a wet day
_ATLAS_AT_LEAST, _ATLAS_AT_MOST = 0.5, 3  # a place's wet days, as a multiple of the atlas's


class UsualRain(NamedTuple):
    """What the atlas has for each calendar month of one place; NaN if it has nothing."""

    mm: np.ndarray
    wet_chance: np.ndarray  # of each day


def usual_rains(places: Sequence[np.ndarray]) -> list[UsualRain]:
    """The atlas for each group of longitudes and latitudes, at its place of median rain."""
    if not places:
        return []
    lonlat = np.vstack(places)
    placed = np.isfinite(lonlat).all(axis=1)
    mm, chances = np.full((2, len(lonlat), 12), np.nan)
    if placed.any():
        mm[placed] = usual_rain_mm(lonlat[placed])
        chances[placed] = cleaning_chances(lonlat[placed])
    yearly = mm.sum(axis=1)
    usual = []
    ends = np.cumsum([len(group) for group in places])
    for rows in np.split(np.arange(len(lonlat)), ends[:-1]):
        in_order = rows[yearly[rows].argsort(kind="stable")]  # with NaN last
        median = in_order[np.isfinite(yearly[rows]).sum() // 2]
        usual.append(UsualRain(mm[median], chances[median]))
    return usual


def yearly_mm(daily_mm: np.ndarray) -> float:
    """The mean rain of a year, from the days that have a value."""
    return float(np.nanmean(daily_mm) * MEAN_YEAR_DAYS)


def wet_days(daily_mm: np.ndarray) -> float:
    """The days a year with 1 mm or more, from the days that have a value."""
    return float(np.mean(daily_mm[np.isfinite(daily_mm)] >= WET_DAY_MM) * MEAN_YEAR_DAYS)


def screen(
    name: str, days: np.ndarray, daily_mm: np.ndarray, usual: UsualRain, unit_known: bool
) -> tuple[np.ndarray, str | None]:
    """A record less a blocked gauge's days; and a caution, as the end of a sentence about it.

    ``days`` count from 1970. An unlikely unit raises an error that begins with ``name``, unless
    the user or the publisher has stated it.
    """
    known = np.flatnonzero(np.isfinite(daily_mm))
    if len(known) < _FEWEST_DAYS:
        return daily_mm, None
    days, mm = days[known], daily_mm[known]
    months = month_of(days) % 12
    usual_total = usual.mm[months].sum() / _MONTH_DAYS
    comparison = _comparison(mm.sum(), usual_total, len(mm))
    if mistake := _mistaken_unit(mm, usual_total):
        if not unit_known:
            raise SoilingError(
                f"{name} {comparison}. {mistake.looks}. Which unit is it in?"
                + Remedy(
                    "Set {RAIN_UNITS} to {}, or to {} if the record is right as it is.",
                    mistake.unit,
                    mistake.read_as,
                )
            )
        return daily_mm, f"{comparison}. {mistake.looks}" + Remedy(": check {RAIN_UNITS}")

    if spells := _blocked_spells(months, mm, usual):
        daily_mm = daily_mm.copy()
        for spell in spells:
            daily_mm[known[spell]] = np.nan
        dates = (as_dates(days[spell][[0, -1]]) for spell in spells)
        return daily_mm, (
            f"has no wet day {listed(f'from {first} to {last}' for first, last in dates)}, "
            "which is far too long for its climate. A blocked gauge looks like this, so those "
            "days are taken as missing"
        )
    is_far = abs(mm.sum() - usual_total) > _FAR_MM * max(len(mm) / MEAN_YEAR_DAYS, 1)
    if is_far and not _TOO_DRY * usual_total < mm.sum() < _TOO_WET * usual_total:
        return daily_mm, f"{comparison}, so it may be misread or of another place"
    return daily_mm, None


def _comparison(total: float, usual_total: float, days: int) -> str:
    is_whole_year = days >= _YEAR_DAYS
    years = days / MEAN_YEAR_DAYS if is_whole_year else 1
    own, usual = (
        f"{mm:,.0f}" if mm >= 10 else f"{mm:.2g}" for mm in (total / years, usual_total / years)
    )
    period = "a year" if is_whole_year else f"in {days} days"
    return f"has {own} mm of rain {period}, where about {usual} mm is usual"


def _are_multiples(rains: np.ndarray, step: float, within: float = 1e-4) -> bool:
    steps = np.maximum(np.round(rains / step), 1)
    return bool((np.abs(rains - steps * step) <= within).mean() >= 0.9)


def _look_like_metres(rains: np.ndarray) -> bool:
    return rains.max() < 0.6 and np.median(rains) < 0.03


def _look_like_inches(rains: np.ndarray) -> bool:
    """They are small, and finer than a gauge reads in mm. A desert's few true drops are not."""
    from_a_gauge = any(_are_multiples(rains, step, within=0.005) for step in _GAUGE_STEPS_MM)
    return rains.mean() < 1.5 and not from_a_gauge


def _look_like_tenths(rains: np.ndarray) -> bool:
    return rains.mean() > _HEAVY_MM / 1.5 and _are_multiples(rains, 1) and _vary(rains)


def _look_multiplied_by_an_inch(rains: np.ndarray) -> bool:
    return rains.mean() > _HEAVY_MM and _are_multiples(rains, 0.254) and _vary(rains)


def _vary(rains: np.ndarray) -> bool:
    return len(np.unique(rains)) >= _FEWEST_RAINS


class _Mistake(NamedTuple):
    """A unit that is read as another."""

    unit: str
    read_as: str
    looks: str
    least: float  # the record's rain as a multiple of the atlas's, if it is so misread
    most: float
    has_its_depths: Callable[[np.ndarray], bool]  # given the days with any rain


_MISTAKES = (
    _Mistake(
        "m",
        "mm",
        "Metres that are read as mm look like this",
        1 / 20_000,
        1 / 150,
        _look_like_metres,
    ),
    _Mistake(
        "inch", "mm", "Inches that are read as mm look like this", 1 / 400, 1 / 7, _look_like_inches
    ),
    _Mistake(
        "tenths",
        "mm",
        "Tenths of a millimetre that are read as mm look like this",
        3.5,
        60,
        _look_like_tenths,
    ),
    _Mistake(
        "mm",
        "inch",
        "Millimetres that are read as inches look like this",
        5,
        150,
        _look_multiplied_by_an_inch,
    ),
)


def _mistaken_unit(mm: np.ndarray, usual_total: float) -> _Mistake | None:
    rains = mm[mm > 0]
    if len(rains) < _FEWEST_RAINS:
        return None
    for mistake in _MISTAKES:
        would_fit = mistake.least * usual_total < rains.sum() < mistake.most * usual_total
        if would_fit and mistake.has_its_depths(rains):
            return mistake
    return None


def _blocked_spells(months: np.ndarray, mm: np.ndarray, usual: UsualRain) -> list[slice]:
    """The spells without a wet day that no drought explains, in order of time."""
    is_wet = mm >= WET_DAY_MM
    starts, stops = true_runs(~is_wet)
    is_long = stops - starts > _MOST_MISSED_WET_DAYS
    spells = [slice(start, stop) for start, stop in zip(starts[is_long], stops[is_long])]
    if not spells:
        return []
    spell_days = np.array([np.bincount(months[spell], minlength=12) for spell in spells])
    month_wet_days = np.bincount(months, is_wet, minlength=12)
    month_days = np.bincount(months, minlength=12)
    is_blocked = (spell_days.sum(axis=1) >= _YEAR_DAYS) & (usual.mm.sum() > _NEVER_RAINLESS_MM)
    while True:  # each spell that is found shows the others against a truer climate
        other_days = month_days - spell_days[is_blocked].sum(axis=0) - spell_days
        chances = _wet_chances(month_wet_days, np.maximum(other_days, 0), usual.wet_chance)
        found = ~is_blocked & ((spell_days * chances).sum(axis=1) > _MOST_MISSED_WET_DAYS)
        if not found.any():
            return [spell for spell, blocked in zip(spells, is_blocked) if blocked]
        is_blocked |= found


def _wet_chances(wet_days: np.ndarray, days: np.ndarray, atlas_chance: np.ndarray) -> np.ndarray:
    """A day's chance of rain, by spell and calendar month, from the ``days`` outside that spell.

    The atlas caps it, so that a desert's one wet year does not condemn its others. A month that
    the record has in no other year takes the atlas's, if the rest of the record bears that out.
    """
    own = np.fmin(wet_days / np.maximum(days, _MONTH_DAYS), _ATLAS_AT_MOST * atlas_chance)
    least = _ATLAS_AT_LEAST * np.nan_to_num(atlas_chance)
    is_borne_out = wet_days.sum() >= np.maximum(days @ least, _FEWEST_RAINS)
    return np.where((days == 0) & is_borne_out[:, None], least, own)
