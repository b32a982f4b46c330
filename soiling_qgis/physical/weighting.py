"""How much each day of a record counts in a month's loss and in the year's."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..weather.daily_records import DailyRecord
from .calendar import Calendar, calendar_of
from .kimber import RainHistory

ENOUGH_DAYS_IN_A_MONTH = 7  # over the whole record
_ENOUGH_OF_A_YEAR = 0.8
FAINTEST = 1e-6  # so that a month of polar night still has a mean
_SOLAR_CONSTANT_KW_M2 = 1.361
_EARTHS_TILT = np.radians(23.45)
_MARCH_EQUINOX = 80  # days after 1 January


@dataclass(frozen=True)
class Weighting:
    """Weights by the ``energy`` of each day that ``counts``, in any unit.

    Each calendar month is averaged first, and then weighs as a whole month does. So a record that
    has more winters than summers, or gaps in one season, does not tilt the year.
    """

    calendar: Calendar
    counts: np.ndarray
    energy: np.ndarray

    @classmethod
    def even(cls, history: RainHistory) -> Weighting:
        """Every day alike."""
        return cls(history.calendar, history.counts, np.ones(len(history.calendar)))

    @classmethod
    def by_sun(cls, history: RainHistory, energy: np.ndarray) -> Weighting:
        """By the insolation on each of the record's days."""
        run_in = len(history.calendar) - len(energy)  # the days before it do not count
        energy = np.pad(energy, (run_in, 0))
        return cls(history.calendar, history.counts, np.maximum(energy, FAINTEST))

    @cached_property
    def has_month(self) -> np.ndarray:
        """Whether each calendar month has enough days that count."""
        days = np.bincount(self.calendar.month[self.counts], minlength=12)
        return days >= ENOUGH_DAYS_IN_A_MONTH

    @cached_property
    def months(self) -> np.ndarray:
        """A column of weights per calendar month. Each sums to 1, or to 0 if it has no day."""
        month = self.calendar.month
        totals = np.bincount(month, weights=self._counted_energy, minlength=12)
        shares = _divided_by_group(self._counted_energy, totals, month)
        return _in_columns(shares, month, count=12)

    @cached_property
    def month_totals(self) -> np.ndarray:
        """The energy of a whole month, for each calendar month; 0 if it has no day."""
        return np.bincount(self.calendar.month, weights=self._in_one_year, minlength=12)

    @cached_property
    def year(self) -> np.ndarray:
        """Weights for the whole year, which sum to 1."""
        if not self.has_month.all():  # part of a year: all that can be had is its plain mean
            return self._counted_energy / self._counted_energy.sum()
        return self._in_one_year / self.month_totals.sum()

    def single_years(self) -> tuple[np.ndarray, np.ndarray]:
        """The calendar years that have every month and most days, and a column of weights each."""
        first_year = self.calendar.year[0]
        year = self.calendar.year - first_year
        year_count = year[-1] + 1
        month = 12 * year + self.calendar.month  # every month of the record has its own number

        days = np.bincount(month, weights=self.counts, minlength=12 * year_count)
        days = days.reshape(year_count, 12)
        has_every_month = days.min(axis=1) >= ENOUGH_DAYS_IN_A_MONTH
        has_most_days = days.sum(axis=1) >= _ENOUGH_OF_A_YEAR * 365
        whole_years = np.flatnonzero(has_every_month & has_most_days)

        energy = self._as_whole_months(month)
        year_totals = np.bincount(year, weights=energy)
        shares = _divided_by_group(energy, year_totals, year)
        weights = _in_columns(shares, year, count=year_count)
        return first_year + whole_years, weights[:, whole_years]

    @cached_property
    def _counted_energy(self) -> np.ndarray:
        return self.counts * self.energy

    @cached_property
    def _in_one_year(self) -> np.ndarray:
        return self._as_whole_months(self.calendar.month)

    def _as_whole_months(self, month: np.ndarray) -> np.ndarray:
        """Each day's energy, scaled as if every month were there exactly once.

        ``month`` numbers each day's month, from 0.
        """
        share_of_its_month = self.counts / self.calendar.month_length
        times_there = np.bincount(month, weights=share_of_its_month)
        return _divided_by_group(self._counted_energy, times_there, month)


def _divided_by_group(values: np.ndarray, divisors: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Each value over its group's divisor. A group whose divisor is 0 holds only zeros."""
    return values / np.where(divisors, divisors, 1)[group]


def _in_columns(weights: np.ndarray, columns: np.ndarray, count: int) -> np.ndarray:
    """A row per day, with its weight in its own column."""
    table = np.zeros((len(weights), count), order="F")
    table[np.arange(len(weights)), columns] = weights
    return table


def recorded_insolation(record: DailyRecord) -> np.ndarray | None:
    """The record's daily insolation, with gaps at their month's mean; None if a month has none."""
    if record.insolation is None:
        return None
    calendar = calendar_of(record.first_day, len(record.rain_mm))
    known = np.isfinite(record.insolation)
    usual = calendar.monthly_means(record.insolation, known)[calendar.month]
    filled = np.where(known, record.insolation, usual)
    return filled if np.isfinite(filled).all() and filled.any() else None


def top_of_atmosphere(calendar: Calendar, latitude: np.ndarray | float) -> np.ndarray:
    """Each day's insolation on a level plane above the atmosphere, in kWh/m².

    ``latitude`` is in degrees north. With φ the latitude, δ the sun's declination, ω the hour
    angle of sunset and G the irradiance that faces the sun, the integral over the day is

        H = 24 / π · G · (ω sin φ sin δ + sin ω cos φ cos δ),    where cos ω = -tan φ tan δ.
    """
    day = calendar.days_into_year
    phi = np.radians(latitude)
    declination = _EARTHS_TILT * np.sin(2 * np.pi * (day - _MARCH_EQUINOX) / 365)
    nearness_to_sun = 1 + 0.033 * np.cos(2 * np.pi * day / 365)
    irradiance_kw_m2 = _SOLAR_CONSTANT_KW_M2 * nearness_to_sun

    cos_sunset = -np.tan(phi) * np.tan(declination)
    sunset = np.arccos(np.clip(cos_sunset, -1, 1))  # 0 in a polar night, and π in a polar day
    steady = sunset * np.sin(phi) * np.sin(declination)
    turning = np.sin(sunset) * np.cos(phi) * np.cos(declination)
    return 24 / np.pi * irradiance_kw_m2 * (steady + turning)
