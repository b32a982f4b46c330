"""Soiling comes as a ratio or a loss, a fraction or a percentage. Inside, it is ``ratio_pct``."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from .errors import SoilingError, counted, listed
from .feedback import LOGGED, Feedback
from .messages import Remedy
from .numbers import Numbers, parse_numbers
from .options import UNITS

# ratio_pct = offset + scale * value
_CONVERSION = {
    "ratio": (0.0, 100.0),
    "ratio_pct": (0.0, 1.0),
    "loss": (100.0, -100.0),
    "loss_pct": (100.0, -1.0),
    "other": (0.0, 1.0),
}
# A site's mean outside these ratios is a no-data code or a value in another unit.
LOWEST_RATIO_PCT, HIGHEST_RATIO_PCT = 20.0, 120.0
# Noise or a sensor's offset may put a clean site over 100%, but not by more than these points.
_MOST_GAIN_OF_ONE_SITE, _MOST_GAIN_OF_MOST_SITES = 5.0, 0.5
_REMEDY = Remedy(
    "Set {UNITS} to ratio (0.96), ratio_pct (96), loss (0.04), loss_pct (4), or other for values "
    "that are not soiling."
)


class SoilingColumn(NamedTuple):
    """A column of soiling values."""

    ratio_pct: np.ndarray  # NaN where missing; the bound itself where censored
    censored: np.ndarray  # True where only "at least this clean" is known
    units: str  # what the column was in


def read_soiling(
    cells: pd.Series,
    units: str = UNITS.default,
    feedback: Feedback = LOGGED,
    *,
    series: bool = False,
) -> SoilingColumn:
    """Convert a column to ``ratio_pct``.

    Use ``series=True`` for raw measurements, whose outliers the caller screens: only their
    median must then be a possible soiling ratio.

    >>> read_soiling(pd.Series(["4", "<1"], name="loss_pct")).ratio_pct.tolist()
    [96.0, 99.0]
    """
    UNITS.check(units)
    name = str(cells.name)
    parsed = parse_numbers(cells)
    if np.isnan(parsed.values).all():
        raise SoilingError(f"Field '{name}' has no values. Choose the field that holds soiling.")
    if units == "auto":
        units = _detect(parsed.values, name + ("%" if parsed.percent.any() else ""))
        feedback.info(f"Reading '{name}' as {units}." + Remedy("Set {UNITS} if that is wrong."))
    ratio_pct = to_ratio_pct(parsed.values, units)
    if units != "other":
        _check_possible(parsed.values, ratio_pct, name, units, series)
    return SoilingColumn(ratio_pct, _censored(parsed, name, units), units)


def check_is_a_loss(soiling: SoilingColumn, name: object) -> None:
    """Refuse sites that gain from their dirt, as they seem to if a loss has a minus sign."""
    usual_gain, most_gain = np.nanpercentile(soiling.ratio_pct - 100, [50, 100])
    gains = usual_gain > _MOST_GAIN_OF_MOST_SITES or most_gain > _MOST_GAIN_OF_ONE_SITE
    if gains and soiling.units != "other":
        raise SoilingError(
            f"By '{name}', dirty modules yield up to {most_gain:.3g}% more than clean ones. Write "
            "a loss without a minus sign, and NULL instead of a no-data code. If the values are as "
            "measured, correct the offset between the sensors."
        )


def to_ratio_pct(values: np.ndarray, units: str) -> np.ndarray:
    """Convert numbers in known ``units``."""
    offset, scale = _CONVERSION[units]
    # Rounding makes 0.07 and 7 the same loss to the last bit.
    return values if units in ("ratio_pct", "other") else np.round(offset + scale * values, 10)


def _detect(values: np.ndarray, name: str) -> str:
    low, middle, high = np.nanpercentile(values, [25, 50, 95])
    text = name.lower()
    says_loss = "loss" in text
    says_ratio = not says_loss and bool(re.search(r"(?<![a-z])(ratio|i?w?sr)|soilingratio", text))
    says_percent = bool(re.search(r"pct|perc|%", text))
    if says_loss or ("soil" in text and not says_ratio and 1.2 < high < 50):
        if middle < 50 and (says_percent or high > 1):
            return "loss_pct"
        if high <= 0.25:
            return "loss"
    elif 50 < middle <= 110 and (says_ratio or low > 70):
        return "ratio_pct"
    elif 0.5 < middle <= 1.1 and (says_ratio or (low > 0.8 and high <= 1.05 and not says_percent)):
        return "ratio"
    raise SoilingError(
        f"Cannot tell the unit of '{name.rstrip('%')}' from its name and its values "
        f"({np.nanmin(values):g} to {np.nanmax(values):g}). " + _REMEDY
    )


def _check_possible(
    values: np.ndarray, ratio_pct: np.ndarray, name: str, units: str, series: bool
) -> None:
    if not LOWEST_RATIO_PCT <= np.nanmedian(ratio_pct) <= HIGHEST_RATIO_PCT:
        raise SoilingError(
            f"Field '{name}' has a median of {np.nanmedian(values):g}, which cannot be {units}. "
            + _REMEDY
        )
    impossible = (ratio_pct < LOWEST_RATIO_PCT) | (ratio_pct > HIGHEST_RATIO_PCT)
    if impossible.any() and not series:
        raise SoilingError(
            f"Field '{name}' has {counted(int(impossible.sum()), 'value')} that cannot be {units}: "
            f"{listed(f'{value:g}' for value in np.unique(values[impossible]))}. "
            "Use one unit for all rows, and NULL instead of a no-data code."
        )


def _censored(parsed: Numbers, name: str, units: str) -> np.ndarray:
    cleaner = 0 if units == "other" else np.sign(_CONVERSION[units][1])
    wrong = (parsed.bound != 0) & (parsed.bound != cleaner)
    if wrong.any():
        raise SoilingError(
            f"Field '{name}' has {counted(int(wrong.sum()), 'bound')} that cannot be used: only a "
            "ratio above a bound ('>0.99') or a loss below one ('<1') can. Give a number instead."
        )
    return parsed.bound != 0


def midpoints(soiling: SoilingColumn) -> np.ndarray:
    """The ratios, with each censored one halfway between its bound and 100%."""
    return np.where(soiling.censored, (soiling.ratio_pct + 100) / 2, soiling.ratio_pct)
