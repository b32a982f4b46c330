"""Summing rasters' time steps of rain into days."""

from __future__ import annotations

import numpy as np

from ..core.dates import DAY, as_dates
from ..core.errors import SoilingError, counted
from ..core.feedback import Feedback
from .periods import are_periods
from .rain_totals import HOUR, kind_of
from .raster_rain import RainSteps

_NOISE_MM = 0.005  # packing into integers leaves a dry step slightly off zero
_PACKING_MM = 0.05  # and lets a running total dip by less than this
_SAMPLED_DAYS = 100


def daily_totals(parts: list[RainSteps], feedback: Feedback) -> tuple[np.ndarray, np.ndarray]:
    """Consecutive days since 1970, and the mm by site and day. A day lacking a step is NaN."""
    seconds = np.concatenate([part.seconds for part in parts])
    at_midnight = not (seconds % DAY).any()
    if any(_is_daily(part) for part in parts):  # products differ in the hour that stamps a day
        seconds = seconds // DAY * DAY
    step = _step_seconds(np.unique(seconds), all(part.has_axis for part in parts))
    mm = np.hstack([part.values * np.float32(step if part.is_rate else 1) for part in parts])
    mm[np.abs(mm) < _NOISE_MM * step / DAY] = 0
    mm[(mm < 0) & (mm > -_NOISE_MM)] = 0
    mm[mm < 0] = np.nan
    names = np.repeat([part.name for part in parts], [len(part.seconds) for part in parts])
    seconds, mm = _each_once(seconds, mm, names, feedback)
    from_ecmwf = all(part.is_ecmwf_total for part in parts)
    ends_days = at_midnight and all(part.is_as_archived for part in parts)
    if from_ecmwf and (step < DAY or ends_days):
        seconds = seconds - step
    days, by_step = _by_day(seconds, mm, step)
    if from_ecmwf and step < DAY:
        return days, _ecmwf_totals(by_step, step, feedback)
    if from_ecmwf and ends_days:
        feedback.warn(
            "The rasters have 'tp' at 00:00 UTC alone, taken as the total of the day before. "
            "ERA5-Land's is that; ERA5's is a single hour, and about 24 times too low."
        )
    elif from_ecmwf:
        feedback.warn(
            "The rasters have one value of 'tp' a day, taken as that day's total. ERA5's daily "
            "sums are that; its daily means and single hours are about 24 times too low."
        )
    if step < DAY:
        feedback.info(f"Summing steps of {step / HOUR:g} h into days, by the rasters' clock.")
    return days, by_step.sum(axis=2)


def _is_daily(part: RainSteps) -> bool:
    gaps = np.diff(np.sort(part.seconds))
    return not part.has_axis or (len(gaps) > 0 and gaps.min() >= DAY)


def _each_once(
    seconds: np.ndarray, mm: np.ndarray, names: np.ndarray, feedback: Feedback
) -> tuple[np.ndarray, np.ndarray]:
    """Merge steps of one time, from copies of a file or from tiles. They must agree."""
    times, first, place = np.unique(seconds, return_index=True, return_inverse=True)
    repeats = np.setdiff1d(np.arange(len(seconds)), first)
    merged = mm[:, first]
    for step in repeats:
        kept = merged[:, place[step]]
        if (np.abs(kept - mm[:, step]) > _NOISE_MM).any():
            raise SoilingError(
                f"{names[first[place[step]]]} and {names[step]} have the same date, "
                f"{as_dates([seconds[step] // DAY])[0]}, but different rain. Keep one."
            )
        merged[:, place[step]] = np.fmax(kept, mm[:, step])
    if len(repeats):
        feedback.info(f"{counted(len(repeats), 'time step')} given again, and counted once.")
    return times, merged


def _step_seconds(seconds: np.ndarray, from_axis: bool) -> float:
    gaps = np.diff(seconds)
    if not len(gaps):
        return DAY
    step = float(np.round(gaps.min() / 60) * 60)
    if (from_axis and step > 1.5 * DAY) or are_periods(seconds):
        raise SoilingError(
            f"The rasters' time steps are {step / DAY:.0f} days apart, which cannot show dry "
            "spells. Download daily or hourly rain."
        )
    if step > DAY / 2:
        return DAY
    if not step or DAY % step:
        raise SoilingError(
            f"The rasters' time steps near {as_dates([seconds[gaps.argmin()] // DAY])[0]} "
            "do not divide a day. Give files of one product."
        )
    return step


def _by_day(seconds: np.ndarray, mm: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
    """The days from the first whole one to the last, and the values by site, day and step."""
    per_day = int(DAY // step)
    day = (seconds // DAY).astype(int)
    stamped_days, counts = np.unique(day, return_counts=True)
    whole = stamped_days[counts == per_day]
    if not len(whole):
        raise SoilingError(
            f"The rasters have steps of {step / HOUR:g} h, but no day has all {per_day} of them. "
            "Download every hour of several days."
        )
    days = np.arange(whole[0], whole[-1] + 1)
    kept = np.isin(day, whole)
    by_step = np.full((len(mm), len(days), per_day), np.nan, np.float32)
    day_of_record = day[kept] - days[0]
    step_of_day = (seconds[kept] % DAY // step).astype(int)
    by_step[:, day_of_record, step_of_day] = mm[:, kept]
    return days, by_step


def _ecmwf_totals(by_step: np.ndarray, step: float, feedback: Feedback) -> np.ndarray:
    """ERA5's ``tp`` is the last hour's rain, and ERA5-Land's the rain since 00:00 UTC.

    Their metadata are the same, so only the values can tell.
    """
    kind = _kind_of_steps(by_step, step)
    if kind == "since_midnight":
        feedback.info("The rain is a running total since 00:00 UTC, as ERA5-Land's is.")
        return by_step[:, :, -1]
    if step > HOUR:
        raise SoilingError(
            f"The rasters have ERA5's rain of one hour in every {step / HOUR:g}, so the rest is "
            "unknown. Download every hour, or daily sums."
        )
    if kind != "depth":
        feedback.warn(
            "The rasters have too little rain to tell ERA5's hours from ERA5-Land's running "
            "totals, and are read as hours. Download a longer period."
        )
    feedback.info("Summing the hours into days that end at 00:00 UTC.")
    return by_step.sum(axis=2)


def _kind_of_steps(by_step: np.ndarray, step: float) -> str | None:
    """What ``kind_of`` makes of the wettest days, each set between dry ones."""
    days = by_step.reshape(-1, by_step.shape[2])
    peaks = np.nan_to_num(days.max(axis=1))  # 0 for a day with gaps
    wettest = np.argsort(-peaks, kind="stable")[:_SAMPLED_DAYS]
    wet = days[wettest[peaks[wettest] > peaks.max() / 10]]
    highest = np.maximum.accumulate(wet, axis=1)
    is_packing_noise = highest - wet < np.minimum(_PACKING_MM, highest / 5)
    wet = np.where(is_packing_noise, highest, wet).round(2)
    values = np.hstack([wet, np.zeros_like(wet)]).ravel()
    return kind_of(np.arange(len(values)) * step, values, is_daily=False)
