"""Dry spells from a month's mean rain.

Each day cleans the modules with a chance of 1 − exp(−P ÷ S), whatever the day before did. P is the
month's mean total in mm. The scale S falls towards the poles, where rain is lighter and more
frequent. The constants are fitted to 69 gauges in the United States and 44 elsewhere, and
benchmarks/atlas.py tests them.

Arrays have the twelve months along their last axis.
"""

from __future__ import annotations

import numpy as np

MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_SCALE_MM, _AT_LATITUDE, _FALL_PER_DEGREE = 450.0, 35.0, 0.015
_SUBPOLAR_LATITUDE, _FURTHER_FALL = 50.0, 0.04  # per degree; judged from Oslo and Stockholm
_TRACE_MM = 0.3  # a month; climate normals round rare rain down to nothing
# Of the days with over 1 mm, the share with over x mm is exp(−0.255 (x^0.7 − 1)) at the US gauges.
_DEPTH_DECAY, _DEPTH_POWER = 0.255, 0.7
_LEAST_CHANCE, _HALVINGS = 1e-5, 30


def chance_of_cleaning(rain_mm: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    """Each day's chance of over 1 mm, from the months' mean totals at some latitudes."""
    return -np.expm1(-(rain_mm + _TRACE_MM) / _scale_mm(latitude))


def rain_for(chances: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    """The months' totals in mm that give these chances."""
    return np.maximum(-np.log1p(-chances) * _scale_mm(latitude) - _TRACE_MM, 0)


def chance_of_over(threshold_mm: float, chances: np.ndarray) -> np.ndarray:
    """Each day's chance of more rain than a threshold, from its chance of over 1 mm."""
    share = np.exp(-_DEPTH_DECAY * (threshold_mm**_DEPTH_POWER - 1))
    return 1 - (1 - chances) ** share


def month_end_days(chances: np.ndarray) -> np.ndarray:
    """The mean days since a cleaning rain, on each month's last day.

    With an even chance on every day, they are 1.

    >>> month_end_days(np.full(12, 0.5)).round(6).tolist() == [1] * 12
    True
    """
    added = _days_at_the_end(0, chances)
    survives = (1 - chances) ** MONTH_DAYS
    days = np.zeros(chances.shape[:-1])
    for month in range(12):
        days = survives[..., month] * days + added[..., month]
    days = days / (1 - survives.prod(axis=-1))  # the year follows on from itself
    by_month = np.empty(chances.shape)
    for month in range(12):
        days = by_month[..., month] = survives[..., month] * days + added[..., month]
    return by_month


def chances_for(days: np.ndarray) -> np.ndarray:
    """The chances that give these ``month_end_days``, by bisection on a logarithmic scale."""
    days_before = np.roll(days, 1, axis=-1)
    low, high = np.full(days.shape, _LEAST_CHANCE), np.ones(days.shape)
    for _ in range(_HALVINGS):
        middle = np.sqrt(low * high)
        is_too_dry = _days_at_the_end(days_before, middle) > days
        low, high = np.where(is_too_dry, middle, low), np.where(is_too_dry, high, middle)
    return np.sqrt(low * high)


def _days_at_the_end(days_before: np.ndarray | float, chances: np.ndarray) -> np.ndarray:
    """The mean days since rain approach those of a month that never ends."""
    endless = (1 - chances) / chances
    return endless + (days_before - endless) * (1 - chances) ** MONTH_DAYS


def _scale_mm(latitude: np.ndarray) -> np.ndarray:
    degrees = np.abs(latitude)[..., None]
    subpolar = _FURTHER_FALL * np.maximum(degrees - _SUBPOLAR_LATITUDE, 0)
    return _SCALE_MM * np.exp(-_FALL_PER_DEGREE * (degrees - _AT_LATITUDE) - subpolar)
