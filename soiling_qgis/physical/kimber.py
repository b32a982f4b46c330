"""Kimber's soiling model, with no grace period, on a daily rain record that may have gaps.

The loss grows by the same amount each day, up to a cap. A day with more rain than a threshold
cleans the modules, and so does a wash. With full cleaning and no gaps, this is
``pvlib.soiling.kimber``, but for two rules that keep a long-term mean from depending on where the
record starts or on how long it is. The record's end runs into its start, and a year with no
cleaning ends in a wash.
"""

from __future__ import annotations

import itertools
import weakref
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.dates import MEAN_YEAR_DAYS, YEAR_DAYS
from ..core.products import product
from ..weather.daily_records import DailyRecord
from . import options
from .calendar import Calendar, Washes, calendar_of

LONG_GAP_DAYS = 30
# NASA POWER spreads showers over its large cells, so it has more days of light rain than a gauge.
# With its threshold this much higher, its mean days since rain were 1.04 of a gauge's at El Paso
# and 0.90 at De Bilt, in place of 0.75 and 0.76.
POWER_THRESHOLD_FACTOR = 1.5
LONGEST_DROUGHT_DAYS = 365  # then the modules are washed
_NEARLY_DAYS = 20  # a year that lacks no more has every month; a shorter record starts clean
_RUN_IN_YEARS = 10  # where rain leaves some dirt; one is enough where it does not
_RATES_AT_ONCE = 500
_HISTORIES: dict[tuple[int, Cleaning], RainHistory] = {}  # by the id of their record


@dataclass(frozen=True)
class Cleaning:
    """What limits the loss.

    Attributes
    ----------
    threshold_mm
        A gauge's daily rain must exceed this to clean. See ``POWER_THRESHOLD_FACTOR``.
    rain_removes
        The share of the loss that such a day takes away, from 0 to 1.
    cap_pct
        The greatest loss, in points.
    """

    threshold_mm: float = options.THRESHOLD_MM.default
    rain_removes: float = options.RAIN_REMOVES.default
    cap_pct: float = options.CAP_PCT.default

    def __post_init__(self) -> None:
        if self.threshold_mm != np.inf:  # in Python, that says that no rain cleans
            options.THRESHOLD_MM.check(self.threshold_mm)
        options.RAIN_REMOVES.check(self.rain_removes)
        # Likewise a huge cap says that there is none, and then a loss ends at all of the light.
        cap_pct = min(self.cap_pct, options.CAP_PCT.maximum)
        object.__setattr__(self, "cap_pct", options.CAP_PCT.check(cap_pct))


@dataclass(frozen=True)
class RainHistory:
    """What a rain record does to the dirt on each of its days.

    Attributes
    ----------
    calendar
        The days.
    kept_by_rain
        The share of the dirt that each day's rain leaves.
    is_washed
        Whether each day has a wash: one that was given, or one that ends a year with no cleaning.
    counts
        Whether the day's loss is known, and so enters the means.
    cleaning
        The settings behind ``kept_by_rain``.
    """

    calendar: Calendar
    kept_by_rain: np.ndarray
    is_washed: np.ndarray
    counts: np.ndarray
    cleaning: Cleaning

    @classmethod
    def of(cls, record: DailyRecord, cleaning: Cleaning) -> RainHistory:
        """A record's history, which is worked out once and kept as long as the record is."""
        key = id(record), cleaning
        if key not in _HISTORIES:
            _HISTORIES[key] = cls._worked_out(record, cleaning)
            weakref.finalize(record, _HISTORIES.pop, key, None)
        return _HISTORIES[key]

    @classmethod
    def _worked_out(cls, record: DailyRecord, cleaning: Cleaning) -> RainHistory:
        """A gap is no drought: its days do not count, and clean as often as their month does.

        After a long gap the dirt is unknown, so no day counts until the next cleaning. The days
        that come before the record are its own last ones, and do not count either.
        """
        rain_mm = record.rain_mm
        calendar = calendar_of(record.first_day, len(rain_mm))
        recorded = np.isfinite(rain_mm)
        threshold_mm = cleaning.threshold_mm * (POWER_THRESHOLD_FACTOR if record.from_power else 1)
        cleans = np.where(recorded, rain_mm, 0) > threshold_mm
        chance = np.where(recorded, cleans, _usual_chance(cleans, recorded, calendar))
        cleans &= cleaning.rain_removes > 0
        cycle = _whole_years(calendar)
        is_washed = _ends_of_droughts(cleans, cycle, calendar)
        counts = recorded & ~_after_long_gaps(recorded, cleans | is_washed)

        run_in_days = LONGEST_DROUGHT_DAYS * (1 if cleaning.rain_removes == 1 else _RUN_IN_YEARS)
        run_in = np.arange(-run_in_days, 0) % cycle if cycle else np.empty(0, int)
        days = np.concatenate([run_in, np.arange(len(rain_mm))])
        return cls(
            calendar=calendar_of(record.first_day - len(run_in), len(days)),
            kept_by_rain=1 - cleaning.rain_removes * chance[days],
            is_washed=is_washed[days],
            counts=np.pad(counts, (len(run_in), 0)),
            cleaning=cleaning,
        )

    def washed(self, washes: Washes) -> RainHistory:
        """The same history with these washes. With a wash in every year, no other is needed."""
        if not washes:
            return self
        is_washed = washes.on(self.calendar) | (self.is_washed & (not washes.slots))
        return replace(self, is_washed=is_washed)

    @cached_property
    def kept(self) -> np.ndarray:
        """The share of the dirt that each day leaves."""
        return np.where(self.is_washed, 0, self.kept_by_rain)

    @cached_property
    def dirt_days(self) -> np.ndarray:
        """How many days' worth of dirt lies on the modules each day, before any cap."""
        is_cleaned = self.kept == 0
        is_all_or_nothing = (is_cleaned | (self.kept == 1)).all()
        if is_all_or_nothing:  # then they are the days since it was last clean
            last_clean_day = np.maximum(_latest(is_cleaned), 0)
            return np.arange(len(self.kept), dtype=float) - last_clean_day
        later_days = self.kept[1:].tolist()
        dirt_days = itertools.accumulate(later_days, _dirt_a_day_later, initial=0.0)
        return np.fromiter(dirt_days, float, len(self.kept))

    def reaches_cap(self, rates: np.ndarray) -> np.ndarray:
        """Whether the cap matters at each rate, in points a day."""
        before_rain = self.dirt_days.max() + 1
        return rates * before_rain > self.cleaning.cap_pct

    def losses(self, rates: np.ndarray) -> np.ndarray:
        """The loss in points, with a row per rate (in points a day) and a column per day."""
        cap = self.cleaning.cap_pct
        if self.cleaning.rain_removes == 1:
            return np.minimum(np.outer(rates, self.dirt_days), cap)
        # Rain that leaves some dirt takes its share of the capped loss.
        losses = np.zeros((len(self.kept), len(rates)))
        for day in range(1, len(losses)):
            before_rain = np.minimum(losses[day - 1] + rates, cap)
            losses[day] = self.kept[day] * before_rain
        return losses.T

    def mean_losses(self, rates: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """``losses(rates) @ weights``, without the daily losses where they follow the rate."""
        means = np.multiply.outer(rates, self.dirt_days @ weights)
        capped = np.flatnonzero(self.reaches_cap(rates))
        if len(capped) and self.cleaning.rain_removes == 1:
            means[capped] -= self._mean_excess(rates[capped], weights)
            return means
        for start in range(0, len(capped), _RATES_AT_ONCE):
            rows = capped[start : start + _RATES_AT_ONCE]
            means[rows] = product(self.losses(rates[rows]), weights)
        return means

    def _mean_excess(self, rates: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """What the cap takes off: the sum of weight × (rate × dirt days − cap) over capped days.

        Each rate caps the dirtiest days, so running sums from the dirtiest on serve all rates.
        """
        cap = self.cleaning.cap_pct
        days = np.flatnonzero(self.dirt_days * rates.max() > cap)
        days = days[np.argsort(-self.dirt_days[days])]
        dirt_days, own_weights = self.dirt_days[days], weights[days].T
        capped_count = np.searchsorted(-dirt_days, -cap / rates)

        def over_capped_days(values: np.ndarray) -> np.ndarray:
            return np.insert(values.cumsum(axis=-1), 0, 0, axis=-1)[..., capped_count]

        uncapped = rates * over_capped_days(own_weights * dirt_days)
        return (uncapped - cap * over_capped_days(own_weights)).T

    def loss_curve(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Rising rates and their mean losses. If rain cleans fully, it is linear between them.

        The curve bends at each rate that takes one more day to the cap, and is level past the last.
        """
        dirt_days = np.unique(self.dirt_days[(weights > 0) & (self.dirt_days > 0)])
        rates = np.append(0, self.cleaning.cap_pct / dirt_days[::-1])
        return rates, self.mean_losses(rates, weights)


def _whole_years(calendar: Calendar) -> int:
    """The days after which a record follows on from itself; 0 if it lacks a season."""
    if len(calendar) < YEAR_DAYS - _NEARLY_DAYS:
        return 0
    years = max(int((len(calendar) + _NEARLY_DAYS) // MEAN_YEAR_DAYS), 1)
    first_month = calendar.dates[0].astype("datetime64[M]")
    months = np.array([first_month, first_month + np.timedelta64(12 * years, "M")])
    return min(np.ptp(months.astype("datetime64[D]").astype(int)).item(), len(calendar))


def _ends_of_droughts(cleans: np.ndarray, cycle: int, calendar: Calendar) -> np.ndarray:
    """The days that complete a year since the last cleaning; each 1 January, if nothing cleans."""
    if not cleans.any():
        return calendar.days_into_year == 0
    earlier = np.flatnonzero(cleans[:cycle])
    last_before_the_record = earlier[-1] - cycle if len(earlier) else 0
    last_cleaning = _latest(cleans)
    last_cleaning[last_cleaning < 0] = last_before_the_record
    dry_days = np.arange(len(cleans)) - last_cleaning
    return (dry_days > 0) & (dry_days % LONGEST_DROUGHT_DAYS == 0)


def _dirt_a_day_later(dirt_days: float, kept: float) -> float:
    """A day adds its dirt first, and then its rain leaves the share ``kept``."""
    return kept * (dirt_days + 1)


def _latest(happens: np.ndarray) -> np.ndarray:
    """For each day, the number of the latest day so far on which something happened, or -1."""
    day = np.arange(len(happens))
    return np.maximum.accumulate(np.where(happens, day, -1))


def _usual_chance(cleans: np.ndarray, recorded: np.ndarray, calendar: Calendar) -> np.ndarray:
    """For each day, the share of its calendar month's recorded days that clean."""
    by_month = calendar.monthly_means(cleans, recorded)
    in_any_month = cleans[recorded].mean()
    return np.nan_to_num(by_month, nan=in_any_month)[calendar.month]


def _after_long_gaps(recorded: np.ndarray, cleans: np.ndarray) -> np.ndarray:
    """True on the days that have seen no cleaning rain since a long gap."""
    gap_so_far = np.arange(len(recorded)) - _latest(recorded)
    return _latest(gap_so_far > LONG_GAP_DAYS) > _latest(cleans)
