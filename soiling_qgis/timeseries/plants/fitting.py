"""Soiling fitted to a plant's daily performance, and the checks that a loss must pass.

What the weather, the seasons and age leave in the performance is taken out first.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from ...core.dates import YEAR_DAYS, as_dates
from ...core.errors import SoilingError, counted
from ...core.feedback import Feedback
from ...core.messages import Remedy
from .clean_spells import clean_spells
from .cleanings import daily_noise, find_cleanings, level_with_plateaus, slow_scatter
from .srr import SrrMethod, SrrResult, rate_and_recovery, without_soiling

_FEWEST_DAYS = 30
# Beyond these fractions, simulated plants' losses were often over 2 points out.
_MOST_NOISE = 0.03
_MOST_SEASONAL = 0.05
_MOST_UNEXPLAINED = 0.015
_MOST_UNSEEN = 0.025
# A ready index gets a warning from this yearly swing. That is less than the limit for energy,
# because nothing takes the swing out of a ready index.
_LOOKS_SEASONAL = 0.03
_BETTER_INPUT = Remedy(
    "For a figure, give {POA_FIELD} with {TEMP_FIELD}, or give an index from a full model of the "
    "plant as {FIELD}."
)

_DULL = 0.45  # the clearness index under which a day says too little
_USUAL_CLEARNESS, _CLEARNESS_SCALE = 0.6, 0.2
_NEARBY_DAYS = 11
_RIDGE = 0.1  # keeps the curve flat where the weather hardly varies
_REWEIGHTINGS = 4


def dated(daily: pd.DataFrame, step_hours: float) -> pd.DataFrame:
    """The days from the first to the last with a performance, by date and with their number."""
    dates = pd.date_range(as_dates(daily.index[:1])[0], periods=len(daily))
    return _trimmed(daily.assign(day=daily.index).set_axis(dates, axis=0), step_hours)


def _trimmed(daily: pd.DataFrame, step_hours: float = 24) -> pd.DataFrame:
    known = daily.performance.dropna()
    if len(known) < _FEWEST_DAYS or step_hours > 24:
        raise SoilingError(
            f"The method needs daily values on {_FEWEST_DAYS} days or more, and best a year. "
            f"There are {len(known)}, over {counted(len(daily), 'day')}."
        )
    return daily.loc[known.index[0] : known.index[-1]]


def fit_index(
    daily: pd.DataFrame, method: SrrMethod, feedback: Feedback, note: Callable[[str], None]
) -> tuple[pd.DataFrame, SrrResult]:
    """Fit soiling to a ready index with RdTools, without the spells that stay flat and clean."""
    is_clean = clean_spells(daily.performance, method.window_days)
    srr = rate_and_recovery(
        daily.performance, daily.insolation, method, feedback, is_clean=is_clean
    )
    if srr is None:
        raise SoilingError(
            "The performance has no interval of steady decline, so no soiling can be told "
            "from its noise. The plant may be clean; or give a longer or steadier record."
        )
    if count := int(is_clean.sum()):
        note(f"The index stays flat at its best level on {count:,} days, which lose nothing.")
    if (swing := unexplained_swing(srr, daily)) > _LOOKS_SEASONAL:
        note(
            f"The index looks seasonal: it swings by {swing:.0%} over the year, beyond what the "
            "soiling explains, so the loss may be far out."
            + Remedy("Correct it for temperature, or give {ENERGY_FIELD} and the weather.")
        )
    return daily, srr


def fit_energy(
    daily: pd.DataFrame, method: SrrMethod, feedback: Feedback, note: Callable[[str], None]
) -> tuple[pd.DataFrame, SrrResult]:
    """Fit soiling to an index that was worked out from energy and weather.

    The errors of that working could pass for soiling, so this raises if the index is too noisy or
    too seasonal, or if the fitted soiling does not explain it.
    """
    index = _without_degradation(_without_cloud_effect(daily.performance, daily.clearness))
    daily = _trimmed(daily.assign(performance=index))
    noise = daily_noise(daily.performance)
    if noise > _MOST_NOISE:
        raise SoilingError(
            f"The performance scatters by {noise:.1%} a day, which would pass for soiling, so "
            "there is no yearly loss. Check that the weather is the plant's own. " + _BETTER_INPUT
        )
    cleanings, clean_level = find_cleanings(daily.performance, method.window_days, feedback)
    daily = daily.assign(performance=daily.performance / clean_level, clean_level=clean_level)
    srr = rate_and_recovery(daily.performance, daily.insolation, method, feedback, cleanings)
    srr = srr or without_soiling(daily.index, method)

    # A second estimate, which assumes nothing of the slopes or of how fully each cleaning works.
    smooth = daily.performance.rolling(method.window_days, center=True, min_periods=1).median()
    mean_level = np.average(smooth.dropna(), weights=daily.insolation[smooth.notna()].fillna(0))
    swing = unexplained_swing(srr, daily)
    unexplained = abs(mean_level - srr.if_perfect)
    if swing > _MOST_SEASONAL or unexplained > _MOST_UNEXPLAINED:
        raise SoilingError(
            f"Soiling does not explain the performance: a seasonal swing of {swing:.1%} is left, "
            f"and {100 * unexplained:.1f} points of its mean. So there is no yearly loss."
            + Remedy(
                "Check that {POA_FIELD} is not horizontal light; or with GHI, check {TILT}, "
                "{AZIMUTH}, {MOUNTING}, {GROUND_COVERAGE} and {DC_AC_RATIO}."
            )
            + " Remove days of snow, curtailment and reduced capacity. "
            + _BETTER_INPUT
        )
    # Dirt that the fitted sawtooth misses is left in the residual as slow scatter. The mean depth
    # of a sawtooth is √3 times its standard deviation, which gives the loss that may be hidden.
    unseen = np.sqrt(3) * slow_scatter(daily.performance / srr.perfect_profile)
    if unseen > _MOST_UNSEEN:
        raise SoilingError(
            "The performance rises and falls in a way that the fitted soiling does not follow, "
            f"and that could hide {100 * unseen:.1f} points. So there is no yearly loss. Remove "
            "days of snow, curtailment and partial outage. " + _BETTER_INPUT
        )
    higher = level_with_plateaus(daily.performance, method.window_days, feedback) - 1
    if higher > _MOST_UNEXPLAINED:
        raise SoilingError(
            "The dirt seems to level off between cleanings, which the method cannot follow, so "
            "there is no yearly loss. A soiling station can measure it."
        )
    if not cleanings.any():
        note(
            "No cleaning is seen. Dirt that is never removed, or that is washed off every week or "
            "two, would not be found."
        )
    margin = np.hypot(swing / 2, noise)  # a sine's amplitude, and the false loss that noise gives
    lowest = mean_level - np.hypot(margin, unseen)
    highest = mean_level + np.hypot(margin, _opening_loss(srr, daily, note))
    return daily, srr._replace(alternatives=[*srr.alternatives, min(lowest, 1), min(highest, 1)])


def _opening_loss(srr: SrrResult, daily: pd.DataFrame, note: Callable[[str], None]) -> float:
    """The part of the mean loss that is due to the dirt that the record opens with.

    That dirt was never seen to build up, so a repair or a new block would pass for its cleaning.
    Raises unless the plant is about as dirty a year later, or at the end of a shorter record.
    """
    dirt = 1 - srr.perfect_profile
    opening, later = dirt.iloc[0], dirt.iloc[: YEAR_DAYS + 1].iloc[-1]
    last_day = srr.intervals.end.iloc[0]
    share_of_light = daily.insolation[:last_day].sum() / daily.insolation.sum()
    rise = f"The plant starts {opening:.0%} under the level that it reaches after {last_day.date()}"
    if (opening - later) * share_of_light > _MOST_UNEXPLAINED:
        raise SoilingError(
            f"{rise}. A repair or added capacity cannot be told from a cleaning there, so there "
            "is no yearly loss. Give only the later days, or the energy per kW in service."
        )
    if opening * share_of_light > _MOST_UNEXPLAINED:
        note(
            f"{rise}, which is taken as dirt. If that was a repair or added capacity, the loss is "
            f"{100 * opening * share_of_light:.1f} points too high."
        )
    return opening * share_of_light


def unexplained_swing(srr: SrrResult, daily: pd.DataFrame) -> float:
    """The swing that is left in the performance, or that was taken out of it as its clean level."""
    level = daily.get("clean_level", pd.Series(1.0, daily.index))
    left = _seasonal_swing(daily.performance * level / srr.perfect_profile)
    return max(left, level.max() / level.min() - 1)


def _without_cloud_effect(index: pd.Series, clearness: pd.Series) -> pd.Series:
    """The index with its dependence on the day's clearness taken out, and NaN on dull days.

    Clipping, low light and the share of diffuse light all make a plant differ from its model by an
    amount that depends on the clouds. A cubic in the clearness index is fitted to it, robustly.
    Only each day's departure from its neighbours is fitted, so soiling does not enter.
    """
    is_known = (index > 0) & clearness.notna()
    logs = np.log(index[is_known])
    centred = (clearness[is_known] - _USUAL_CLEARNESS) / _CLEARNESS_SCALE
    table = pd.concat([logs, centred, centred**2, centred**3], axis=1)
    departures = (table - table.rolling(_NEARBY_DAYS, center=True, min_periods=1).mean()).to_numpy()
    observed, powers = departures[:, 0], departures[:, 1:]
    weights = brightness = (clearness[is_known].to_numpy() / _USUAL_CLEARNESS) ** 2
    for _ in range(_REWEIGHTINGS):
        weighted = powers.T * weights
        curve = np.linalg.solve(weighted @ powers + _RIDGE * np.eye(3), weighted @ observed)
        misfit = np.abs(observed - powers @ curve) + 1e-9
        weights = brightness * np.minimum(1, 1.5 * np.median(misfit) / misfit)  # Huber's
    corrected = np.exp(logs - table.to_numpy()[:, 1:] @ curve)
    return corrected.reindex(index.index).where(clearness > _DULL)


def _without_degradation(index: pd.Series) -> pd.Series:
    """The index, which has a row for every day, less its median year-on-year change.

    Under two years, that change cannot be told from soiling, and is left in.
    """
    changes = np.log(index).diff(YEAR_DAYS)
    if len(index) < 2 * YEAR_DAYS - _NEARBY_DAYS or changes.count() < YEAR_DAYS / 3:
        return index
    return index / np.exp(changes.median() * np.arange(len(index)) / YEAR_DAYS)


def _seasonal_swing(index: pd.Series) -> float:
    """The relative range, over the days that are known, of a yearly sine fitted to the index."""
    logs = np.log(index.reset_index(drop=True).where(lambda values: values > 0).dropna())
    angle = 2 * np.pi * logs.index.to_numpy() / YEAR_DAYS
    waves = np.column_stack([np.ones(len(angle)), np.sin(angle), np.cos(angle)])
    bounded = logs.clip(*logs.quantile([0.025, 0.975])).to_numpy()
    return float(np.ptp(waves @ np.linalg.lstsq(waves, bounded, rcond=None)[0]))
