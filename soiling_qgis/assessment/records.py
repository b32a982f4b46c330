"""From measurements as they were made to the year's loss of a plant that only rain cleans.

A record gives a rate: its mean loss over its mean days since a cleaning. The site's long rain
record then turns that rate, or one that is given, into a usual year. That undoes washes, a
missing season, and a year that happened to be wet or dry.
"""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from ..core.columns import key, own_column
from ..core.dates import MEAN_YEAR_DAYS, YEAR_DAYS
from ..core.errors import SoilingError
from ..core.feedback import Feedback
from ..core.numbers import as_numbers, numbers
from ..physical.calendar import SLOTS, Washes
from ..physical.kimber import Cleaning, RainHistory
from ..physical.options import CAP_PCT
from ..physical.rates import Climate, climates
from ..sites.targets import ANY_PERIOD, Targets
from ..timeseries.exposure import WHOLE_YEAR_PCT
from ..weather.daily_records import SiteRain

_FEWEST_DAYS = 28
_WHOLE_YEAR = WHOLE_YEAR_PCT / 100
_NOTABLE_CHANGE = 0.15
_PHASES = 4  # evenly spaced washes are tried at this many offsets, since their dates are unknown
_MOST_WASHES = 122  # a year, or every third day; more leave too little dirt to show a rate
_LIKE_WASHES = re.compile(r"(^|_)(wash(es|ings)|clean(s|ings))(_|$)")
# The variance of a rate's logarithm. Both are judged from one station's year, cut into quarters.
_SEASON_VARIANCE = 0.1  # of a record that sees almost none of the year
_UNRESOLVED_DAYS = 2  # a record with this many mean days since a cleaning adds a variance of 1


def described(layer: pd.DataFrame, washes_field: str | None, feedback: Feedback) -> pd.DataFrame:
    """How each row was measured, from WASHES_FIELD and the fields of our own outputs.

    Returns ``washes`` a year, ``dirt_days`` (the mean days since a cleaning), the ``coverage`` of
    the calendar from 0 to 1, and the dry periods' ``slope`` in points a day.
    """

    def own_field(name: str) -> np.ndarray:
        found = own_column(layer, name)
        return as_numbers(layer[found]) if found else np.full(len(layer), np.nan)

    washes_seen = own_field("washes_per_year")
    washes = numbers(layer, washes_field) if washes_field else washes_seen
    if not (washes_field or own_column(layer, "washes_per_year")):
        _warn_of_unused_washes(layer, feedback)
    if len(impossible := washes[(washes < 0) | (washes > SLOTS)]):
        raise SoilingError(
            f"A measured site has {impossible[0]:g} washes a year. Give WASHES_FIELD a number from "
            "0 to 365, and NULL instead of a no-data code."
        )
    coverage = own_field("year_covered_pct") / 100
    if np.isnan(coverage).any():
        with suppress(SoilingError):  # dates that cannot be read are no sign of a short record
            first, last = ANY_PERIOD.days(layer, feedback.muted()).T
            coverage = np.where(np.isnan(coverage), (last - first + 1) / YEAR_DAYS, coverage)
    dirt_days, slope = own_field("days_since_cleaning"), np.maximum(-own_field("rate_pct_day"), 0)
    # Frequent washes are each too small to see, so a record's own figures may have missed them.
    missed_washes = (washes != washes_seen) & (washes * dirt_days > YEAR_DAYS)
    columns = {
        "washes": washes,
        "dirt_days": np.where(missed_washes, np.nan, dirt_days),
        "coverage": np.fmin(coverage, 1),
        "slope": np.where(missed_washes, np.nan, slope),
    }
    return pd.DataFrame(columns)


def _warn_of_unused_washes(layer: pd.DataFrame, feedback: Feedback) -> None:
    if names := [name for name in layer.columns if _LIKE_WASHES.search(key(name))]:
        feedback.warn(
            f"The measured sites count as unwashed, though they have a field '{names[0]}'. If it "
            "holds their washes a year, set WASHES_FIELD."
        )


def yearly_losses(records: pd.DataFrame, places: Targets, rain: SiteRain | None) -> pd.DataFrame:
    """Each site's ``loss_pct`` in a year without washes, its ``error_variance`` and a ``remark``.

    ``records`` is ``described``, with each site's ``loss_pct`` or else its ``rate``, and the
    ``error_variance`` of that figure. The loss is NaN at a site that must be left out.
    """
    is_rate = records.rate.notna()
    is_part_year = (records.coverage < _WHOLE_YEAR) & ~is_rate
    # Our own outputs leave the washes unknown where cleanings could not be told from rain.
    may_be_washed = records.washes.isna() & records.dirt_days.notna()
    is_washed = ((records.washes > 0) | may_be_washed) & ~is_rate
    is_too_short = records.coverage * YEAR_DAYS < _FEWEST_DAYS
    needs_rain = (is_rate | is_part_year | is_washed | (records.dirt_days > 0)).to_numpy()

    rates, dirt_days, yearly, usual_days = np.full((4, len(records)), np.nan)
    for climate in climates(places, rain, Cleaning()) if rain and needs_rain.any() else ():
        if not climate.weighting.has_month.all():
            continue
        usual_days[climate.rows] = climate.history.dirt_days @ climate.weighting.year
        rows = climate.rows[needs_rain[climate.rows]]
        for row in rows:
            rates[row], dirt_days[row] = _rate_and_dirt_days(records.iloc[row], climate)
        yearly[rows] = climate.history.mean_losses(rates[rows], climate.weighting.year)

    is_kept_clean = is_washed & (records.washes > _MOST_WASHES) & np.isfinite(usual_days)
    says_nothing = is_too_short | is_kept_clean
    is_converted = np.isfinite(yearly) & ~says_nothing
    is_left_out = says_nothing | ((is_rate | is_part_year) & ~is_converted)
    loss = np.where(is_converted, yearly, records.loss_pct.mask(is_left_out))
    measured = records.rate.where(is_rate, np.maximum(records.loss_pct, 0))
    # A record with few dry days is weak only as far as the usual year has more of them.
    unseen_share = 1 - dirt_days / np.fmax(usual_days, dirt_days)
    log_variance = (
        _SEASON_VARIANCE * (1 - records.coverage)
        + np.nan_to_num(unseen_share * _UNRESOLVED_DAYS / dirt_days) ** 2
        + records.error_variance / np.where(is_rate, np.maximum(measured, 0.01), measured + 1) ** 2
    )
    variance = np.where(is_converted, (loss + 1) ** 2 * log_variance, records.error_variance)

    share = (100 * records.coverage).map("{:.0f}% of the year".format)
    washed = may_be_washed.map({False: "It was washed", True: "It may have been washed"})
    rate_text = pd.Series(rates).map("{:.2g} points a day".format)
    remarks = [
        (is_too_short, f"Its record has under {_FEWEST_DAYS} days, which say little of a year."),
        (is_kept_clean, "It is washed so often that its loss says nothing of an unwashed plant."),
        (
            is_left_out & is_rate,
            "It gives a rate, and there is no year of rain to make that a loss.",
        ),
        (
            is_left_out & np.isnan(usual_days),
            "It saw " + share + ", and there is no year of rain for the rest.",
        ),
        (is_left_out, "It saw " + share + ", and its days since a cleaning are unknown."),
        (
            is_converted & is_part_year,
            "It saw " + share + ". Its rate, " + rate_text + ", is taken to hold in all seasons.",
        ),
        (
            is_converted & is_washed,
            washed + ". Its rate, " + rate_text + ", gives the loss without washes.",
        ),
        (
            is_converted & ((loss - measured).abs() > _NOTABLE_CHANGE * (measured + 1)) & ~is_rate,
            "Its years were wetter or drier than the rain record's. Its rate, " + rate_text + ", "
            "gives the loss of a usual year.",
        ),
        (
            is_washed,
            washed + ", and no year of rain shows what that saved. So the figure is "
            "that of a washed plant: an unwashed one may lose several times as much.",
        ),
        (
            loss > CAP_PCT.default,
            f"It lost over {CAP_PCT.default:g}%, which no figure here passes.",
        ),
    ]
    remark = pd.Series("", records.index, dtype=object)
    for applies, text in reversed(remarks):  # so that the first one that applies stays
        remark = remark.mask(np.asarray(applies), text)
    return pd.DataFrame({"loss_pct": loss, "error_variance": variance, "remark": remark})


def _rate_and_dirt_days(record: pd.Series, climate: Climate) -> tuple[float, float]:
    """The rate in points a day that one record shows, and its mean days since a cleaning.

    Each is NaN if it is unknown.
    """
    dirt_days = record.dirt_days if record.dirt_days > 0 else np.nan
    if np.isfinite(record.rate):
        return record.rate, dirt_days
    loss_pct, weights = max(record.loss_pct, 0), climate.weighting.year
    if dirt_days > 0 and record.washes == 0 and record.coverage >= _WHOLE_YEAR:
        # Its droughts met the cap as the long record's do at this loss.
        usual_days = climate.history.dirt_days @ weights
        loss_pct = _rate_for(loss_pct, climate.history, weights) * usual_days
    if dirt_days > 0:
        return loss_pct / dirt_days, dirt_days
    if record.coverage < _WHOLE_YEAR:
        return record.slope, np.nan
    if not 0 < record.washes <= _MOST_WASHES:
        return np.nan, np.nan
    histories = _evenly_washed(climate.history, record.washes)
    rates = [_rate_for(loss_pct, washed, weights) for washed in histories]
    return float(np.mean(rates)), float(np.mean([one.dirt_days @ weights for one in histories]))


def _rate_for(loss_pct: float, history: RainHistory, weights: np.ndarray) -> float:
    """The rate that gives a loss under the cap; the least that gives the most, if none does."""
    curve_rates, curve_losses = history.loss_curve(weights)
    return float(np.interp(loss_pct, curve_losses, curve_rates))


def _evenly_washed(history: RainHistory, washes_a_year: float) -> list[RainHistory]:
    """The history with evenly spaced washes, at each of several offsets."""
    days = history.calendar.first_day + np.arange(len(history.calendar))
    histories = []
    for phase in (np.arange(_PHASES) + 0.5) / _PHASES:
        washes_so_far = np.floor(days * washes_a_year / MEAN_YEAR_DAYS + phase)
        wash_days = days[1:][np.diff(washes_so_far) > 0]
        histories.append(history.washed(Washes(days=tuple(wash_days))))
    return histories
