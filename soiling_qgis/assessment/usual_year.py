"""From measurements as they were made to the year's loss of a plant that only rain cleans.

A record gives a rate: its mean loss over its mean days since a cleaning, and the slope of its dry
periods. The site's long-term rain then turns that rate, or one that is given, into a usual year.
That undoes washes, a missing season, and a year that happened to be wet or dry.
"""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from ..core.columns import key, labels, own_column
from ..core.dates import YEAR_DAYS
from ..core.errors import SoilingError
from ..core.feedback import Feedback
from ..core.messages import Remedy
from ..core.numbers import as_numbers, numbers
from ..physical.calendar import LEAP_SLOT, SLOTS, Washes
from ..physical.climates import Climates
from ..sites.targets import ANY_PERIOD
from ..timeseries.exposure import STAYS_CLEAN, WHOLE_YEAR_PCT
from ..variogram.models import Z95

RATE_INTERVAL = ("rate_low_pct_day", "rate_high_pct_day")
ATLAS_DAYS_SD = 0.36  # of the logarithm of the atlas's days since rain, against gauges
_ONE_YEAR_SD = 0.3  # the same for one year of a gauge, against its long-term mean
_FEWEST_DAYS = 28
_WHOLE_YEAR = WHOLE_YEAR_PCT / 100
_NOTABLE_CHANGE, _NOTABLE_POINTS = 0.15, 0.05
_PHASES = 4  # evenly spaced washes are tried at this many offsets, since their dates are unknown
_MOST_WASHES = 122  # a year, or every third day; more leave too little dirt to show a rate
_LIKE_WASHES = re.compile(r"(^|_)(wash(es|ings)|clean(s|ings))(_|$)")
# These three are variances of a rate's logarithm. At 137 of NREL's sites, the rate of a share c of
# the year differs from the whole year's with a variance of about 0.125 (1 − c)².
_SEASON_VARIANCE = 0.125
_UNRESOLVED_DAYS = 2  # a mean loss over so few days of dirt has a variance of 1
_BASELINE_SD = 1  # points, by which two cells may differ when both are clean
_LEAST_SLOPE_VARIANCE = 0.005


def described(layer: pd.DataFrame, washes_field: str | None, feedback: Feedback) -> pd.DataFrame:
    """How each row was measured, from WASHES_FIELD and the fields of our own outputs.

    Returns ``washes`` a year, ``dirt_days`` (the mean days since a cleaning), the ``coverage`` of
    the calendar from 0 to 1, the record's ``years``, and the dry periods' ``slope`` in points a day
    with its ``slope_sd``. A station may also be one that ``stays_clean``, or ``lacks_baseline``.
    """

    def says(name: str, word: str) -> np.ndarray:
        found = own_column(layer, name)
        return labels(layer[found]) == word if found else np.zeros(len(layer), bool)

    def own_field(name: str) -> np.ndarray:
        found = own_column(layer, name)
        return as_numbers(layer[found]) if found else np.full(len(layer), np.nan)

    washes_seen = own_field("washes_per_year")
    washes = numbers(layer, washes_field) if washes_field else washes_seen
    if not (washes_field or own_column(layer, "washes_per_year")):
        _refuse_unused_washes(layer)
    if len(impossible := washes[(washes < 0) | (washes > SLOTS)]):
        raise SoilingError(
            f"A measured site has {impossible[0]:g} washes a year."
            + Remedy(
                "Give {WASHES_FIELD} a number from 0 to 365, and NULL instead of a no-data code."
            )
        )
    years = np.full(len(layer), np.nan)
    with suppress(SoilingError):  # dates that cannot be read are no sign of a short record
        first, last = ANY_PERIOD.days(layer, feedback.muted()).T
        years = np.where(np.isfinite(last - first), (last - first + 1) / YEAR_DAYS, np.nan)
    coverage = own_field("year_covered_pct") / 100
    dirt_days, slope = own_field("days_since_cleaning"), np.maximum(-own_field("rate_pct_day"), 0)
    low, high = map(own_field, RATE_INTERVAL)
    # Frequent washes are each too small to see, so a record's own figures may have missed them.
    missed_washes = (washes != washes_seen) & (washes * dirt_days > YEAR_DAYS)
    columns = {
        "washes": washes,
        "dirt_days": np.where(missed_washes | ~(dirt_days > 0), np.nan, dirt_days),
        "coverage": np.fmin(np.where(np.isnan(coverage), years, coverage), 1),
        "years": np.fmax(years, 1),
        "slope": np.where(missed_washes, np.nan, slope),
        "slope_sd": np.abs(high - low) / (2 * Z95),
        "stays_clean": says("status", STAYS_CLEAN) & np.isnan(washes),
        "lacks_baseline": says("baseline", "unknown"),
    }
    return pd.DataFrame(columns)


def _refuse_unused_washes(layer: pd.DataFrame) -> None:
    """A loss that was measured with washes is several times too low for an unwashed plant."""
    if "evidence" in layer:  # an assessment's washes are its plan's, and its loss is without them
        return
    for name in layer.columns:
        if _LIKE_WASHES.search(key(name)) and (as_numbers(layer[name]) > 0).any():
            raise SoilingError(
                f"The measured sites have a field '{name}', so their losses may be those of washed "
                "plants."
                + Remedy("If it holds their washes a year, set {WASHES_FIELD} to it.")
                + " If their losses are without washes, rename it."
            )


def yearly_losses(records: pd.DataFrame, climates: Climates) -> pd.DataFrame:
    """Each site's ``loss_pct`` in a usual year without washes; NaN if it must be left out.

    ``records`` is ``described``, with each site's ``loss_pct`` or else its ``rate``, and the
    ``error_variance`` of that figure. Beside the loss stand its own ``error_variance``, the
    ``dry_spell_sd`` that the atlas's rain adds to its logarithm, and a ``remark``.
    """
    is_rate = records.rate.notna()
    is_part_year = (records.coverage < _WHOLE_YEAR) & ~is_rate
    # Our own outputs leave the washes unknown where cleanings could not be told from rain.
    may_be_washed = records.washes.isna() & records.dirt_days.notna()
    is_washed = ((records.washes > 0) | may_be_washed) & ~is_rate
    is_too_short = records.coverage * YEAR_DAYS < _FEWEST_DAYS
    is_kept_clean = is_washed & (records.washes > _MOST_WASHES)
    says_nothing = is_too_short | is_kept_clean | records.stays_clean
    is_plain_year = ~(is_rate | is_part_year | is_washed)

    measured = np.maximum(records.loss_pct.to_numpy(float), 0)
    rates, log_variance = _rates(records, climates, is_washed & ~says_nothing)
    dry_spell_sd = ATLAS_DAYS_SD * climates.atlas_share
    if (has_own_days := (is_plain_year & records.dirt_days.notna()).to_numpy()).any():
        own_rates, own_sd = _rates_of_plain_years(records, climates)
        rates = np.where(has_own_days, own_rates, rates)
        dry_spell_sd = np.where(has_own_days, own_sd, dry_spell_sd)
    is_converted = np.isfinite(rates) & (has_own_days | ~is_plain_year) & ~says_nothing
    is_left_out = says_nothing | (~is_plain_year & ~is_converted)
    yearly = climates.year_losses(np.minimum(rates, climates.fastest_rates))
    loss = np.where(is_converted, yearly, records.loss_pct.mask(is_left_out))
    log_variance = log_variance + season_variance(records.coverage.to_numpy())
    variance = np.where(is_converted, (loss + 1) ** 2 * log_variance, records.error_variance)
    is_near_the_cap = loss > climates.year_losses(climates.fastest_rates) + _NOTABLE_POINTS

    share = (100 * records.coverage).map("{:.0f}% of the year".format)
    washed = may_be_washed.map({False: "It was washed", True: "It may have been washed"})
    rate_text = pd.Series(rates).map("{:.2g} points a day".format)
    remarks = [
        (is_too_short, f"Its record has under {_FEWEST_DAYS} days, which say little of a year."),
        (is_kept_clean, "It is washed so often that its loss says nothing of an unwashed plant."),
        (
            records.stays_clean,
            "It shows no soiling in weeks without rain, and may be washed too often for that to "
            "show.",
        ),
        (is_left_out, "It saw " + share + ", and its days since a cleaning are unknown."),
        (
            is_part_year,
            "It saw " + share + ". Its rate, " + rate_text + ", is taken to hold in all seasons.",
        ),
        (is_washed, washed + ". Its rate, " + rate_text + ", gives the loss without washes."),
        (
            has_own_days & (np.abs(loss - measured) > _NOTABLE_CHANGE * (measured + 1)),
            "Its years were wetter or drier than usual, so its loss is scaled to a usual year.",
        ),
        (
            is_near_the_cap,
            "Its loss is so near the cap that it shows only that the soiling rate is high. The "
            "highest credible rate is used.",
        ),
    ]
    remark = pd.Series("", records.index, dtype=object)
    for applies, text in reversed(remarks):  # so that the first one that applies stays
        remark = remark.mask(np.asarray(applies), text)
    columns = {
        "loss_pct": loss,
        "error_variance": variance,
        "dry_spell_sd": np.where(is_converted, dry_spell_sd, 0),
        "remark": remark,
    }
    return pd.DataFrame(columns)


def season_variance(coverage: np.ndarray) -> np.ndarray:
    """The variance of the logarithm of a rate that was seen in this share of the year."""
    return _SEASON_VARIANCE * (1 - coverage) ** 2


def _rates(
    records: pd.DataFrame, climates: Climates, is_washed: pd.Series
) -> tuple[np.ndarray, np.ndarray]:
    """The rate that each record shows, and the variance of its logarithm.

    The mean loss gives one rate, which is weak if the record has far fewer days of dirt than a
    usual year. The slope gives another, which is as good as the record's scatter says.
    """
    loss_pct = np.maximum(records.loss_pct.to_numpy(float), 0)
    dirt_days = records.dirt_days.to_numpy(float).copy()
    by_level = loss_pct / dirt_days
    by_washes = is_washed & np.isnan(dirt_days) & (records.coverage >= _WHOLE_YEAR)
    if (by_washes := by_washes.to_numpy()).any():
        by_level[by_washes], dirt_days[by_washes] = _under_even_washes(
            loss_pct[by_washes], records.washes.to_numpy()[by_washes], climates.take(by_washes)
        )
    unseen_share = 1 - dirt_days / np.fmax(climates.dirt_days, dirt_days)
    own_variance = records.error_variance.to_numpy(float)
    level_variance = (unseen_share * _UNRESOLVED_DAYS / dirt_days) ** 2
    level_variance += own_variance / (loss_pct + 1) ** 2

    slope = records.slope.to_numpy(float)
    slope_variance = (records.slope_sd.to_numpy(float) / np.maximum(slope, 0.01)) ** 2
    slope_variance += _LEAST_SLOPE_VARIANCE
    has_both = np.isfinite(level_variance + slope_variance)
    # No offset between two cells touches a slope.
    offset_variance = (_BASELINE_SD / np.maximum(slope * dirt_days, 0.1)) ** 2
    level_variance += np.where(has_both & records.lacks_baseline.to_numpy(), offset_variance, 0)
    slope_weight = np.where(has_both, level_variance / (level_variance + slope_variance), 0)
    rates = by_level + slope_weight * np.nan_to_num(slope - by_level)
    variance = (1 - slope_weight) * level_variance
    has_level = np.isfinite(rates)
    rates = np.where(has_level, rates, slope)
    variance = np.where(has_level, variance, np.nan_to_num(slope_variance))

    given = records.rate.to_numpy(float)
    is_given = np.isfinite(given)
    given_variance = own_variance / np.maximum(given, 0.01) ** 2
    return np.where(is_given, given, rates), np.where(is_given, given_variance, variance)


def _rates_of_plain_years(records: pd.DataFrame, climates: Climates) -> tuple[np.ndarray, ...]:
    """The rates of whole years without washes, and their ``dry_spell_sd``.

    Such a record's own dry spells say something of the climate too. A gauge's long record overrules
    them, but the atlas does so only as far as it is the more precise.
    """
    atlas_variance = (ATLAS_DAYS_SD * climates.atlas_share) ** 2
    own_weight = atlas_variance / (atlas_variance + _ONE_YEAR_SD**2 / records.years.to_numpy())
    scale = (climates.dirt_days / records.dirt_days.to_numpy(float)) ** (1 - own_weight)
    rates = climates.rates_for(np.maximum(records.loss_pct.to_numpy(float), 0))
    return rates * scale, np.sqrt((1 - own_weight) * atlas_variance)


def _under_even_washes(
    loss_pct: np.ndarray, washes: np.ndarray, climates: Climates
) -> tuple[np.ndarray, np.ndarray]:
    """The rates and the days of dirt of sites with so many evenly spaced washes a year.

    A number that is not whole is a mix of the two whole ones beside it.
    """
    rates, dirt_days = np.zeros((2, len(washes)))
    for count in np.unique([np.floor(washes), np.ceil(washes)]):
        weights = np.maximum(1 - np.abs(washes - count), 0) / _PHASES
        rows = np.flatnonzero(weights)
        for phase in (np.arange(_PHASES) + 0.5) / _PHASES:
            days = ((np.arange(count) + phase) * 365 / max(count, 1)).astype(int)
            washed = climates.take(rows).washed(Washes(tuple(days + (days >= LEAP_SLOT))))
            rates[rows] += weights[rows] * washed.rates_for(loss_pct[rows])
            dirt_days[rows] += weights[rows] * washed.dirt_days
    return rates, dirt_days
