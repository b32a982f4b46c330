"""From time stamps to local standard time or solar time."""

from __future__ import annotations

import datetime
import re
from dataclasses import dataclass

import numpy as np
from dateutil import tz

from ...core.dates import DAY, Times
from ...core.errors import SoilingError
from ...core.messages import Message, Remedy
from . import options

HOUR = 3600
_DAYS_A_YEAR = 365.2422
_OFFSET = re.compile(r"(?:utc|gmt)? ?([-+]?)(\d\d?(?:\.\d+)?)(?::?(\d\d))?", re.I)
_EPOCH = datetime.datetime(1970, 1, 1)


@dataclass(frozen=True)
class Clock:
    """Which time the noon window is in, and what stamps without an offset mean.

    Parameters
    ----------
    basis
        The time that the hours are counted in: local ``standard`` time, or ``solar`` time.
    zone
        A zone's name, or its hours ahead of UTC, for sites that have no field ``time_zone``.
    stamps
        What stamps without an offset are in: ``standard`` time, ``daylight`` time or ``utc``.
    stamp_at
        Whether a stamp marks its interval's ``start`` or ``end``. ``auto`` goes by the file.
    """

    basis: str = options.CLOCK.default
    zone: str | None = None
    stamps: str = options.STAMPS.default
    stamp_at: str = options.STAMP_AT.default

    def __post_init__(self) -> None:
        options.CLOCK.check(self.basis)
        options.STAMPS.check(self.stamps)
        options.STAMP_AT.check(self.stamp_at)
        time_zone(self.zone)

    def marks_end(self, is_toa5: bool) -> bool:
        """Whether a stamp marks its interval's end, as those of Campbell's loggers do."""
        return self.stamp_at == "end" or (self.stamp_at == "auto" and is_toa5)

    def standard(self, times: Times, zone: datetime.tzinfo | None, offset: float) -> np.ndarray:
        """A second table's times, such as those of cleanings, on a site's standard time.

        ``offset`` is the seconds by which that time is ahead of UTC, or NaN if it is unknown.
        Dates without a time of day stay as they are.
        """
        own = times.offset
        if np.nansum(times.clock % DAY):
            implied = self._implied(np.nan_to_num(times.clock), zone)
            own = np.where(np.isnan(own), implied, own)
        return times.clock + np.nan_to_num(offset - own)

    def local(
        self, clock: np.ndarray, offset: np.ndarray, zone: datetime.tzinfo | None, lon: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """One site's local seconds; and each stamp's offset, NaN where it is local already.

        With no ``zone``, stamps that have an offset come back whole hours from standard time:
        only the site's entire record shows which of its offsets is the standard one.
        """
        offset = np.where(np.isnan(offset), self._implied(clock, zone), offset)
        standard = standard_offset(zone, clock[0]) if zone else np.nan
        if self.basis == "solar":
            if np.isnan(lon):
                raise SoilingError(
                    "Solar time needs the site's position." + Remedy("Give {SITES}.")
                )
            assumed = standard if zone else nominal_offset(lon)
            utc = clock - np.where(np.isnan(offset), assumed, offset)
            return utc + solar_offset(utc, lon), offset
        ahead = offset - standard if zone else offset // HOUR * HOUR
        return clock - np.nan_to_num(ahead), offset

    def _implied(self, clock: np.ndarray, zone: datetime.tzinfo | None) -> np.ndarray | float:
        if self.stamps != "daylight":
            return 0 if self.stamps == "utc" else np.nan
        if zone is None or isinstance(zone, datetime.timezone):
            raise SoilingError(
                Message(
                    "Stamps on daylight-saving time need a named {TIME_ZONE}, such as "
                    "Europe/Madrid."
                )
            )
        days, which = np.unique(clock // DAY, return_inverse=True)  # clocks change at night
        return np.array([_offset_at(zone, (day + 0.5) * DAY) for day in days])[which]


def time_zone(name: object) -> datetime.tzinfo | None:
    """A zone from its name or its hours ahead of UTC.

    >>> [standard_offset(time_zone(name), 0) / HOUR for name in ("America/Denver", "UTC+5:30")]
    [-7.0, 5.5]
    """
    if name is None:
        return None
    text = str(name).strip().replace("−", "-")
    if match := _OFFSET.fullmatch(text):
        hours = float(match[2]) + int(match[3] or 0) / 60
        if hours <= 14:
            return datetime.timezone(datetime.timedelta(hours=-hours if match[1] == "-" else hours))
    elif re.fullmatch(r"UTC|GMT|[A-Za-z]+(/[\w+-]+)+", text) and (zone := tz.gettz(text)):
        return zone
    raise SoilingError(
        f"The time zone '{text}' is unknown. Give a name such as America/Los_Angeles, "
        "or the hours ahead of UTC in winter, such as -8."
    )


def standard_offset(zone: datetime.tzinfo, seconds: float) -> float:
    """A zone's seconds ahead of UTC without daylight saving, in the year after ``seconds``."""
    quarters = [seconds + days * DAY for days in (0, 91, 182, 273)]
    return min(_offset_at(zone, moment) for moment in quarters)


def nominal_offset(lon: float) -> float:
    """The zone that a longitude would have without borders."""
    return float(np.round(lon / 15) * HOUR)


def solar_offset(utc: np.ndarray, lon: float) -> np.ndarray:
    """Seconds from UTC to apparent solar time, with Spencer's (1971) equation of time."""
    year_angle = 2 * np.pi * (utc // DAY) / _DAYS_A_YEAR
    equation_of_time = (  # as an angle of the Earth's rotation
        0.0000075
        + 0.001868 * np.cos(year_angle)
        - 0.032077 * np.sin(year_angle)
        - 0.014615 * np.cos(2 * year_angle)
        - 0.040849 * np.sin(2 * year_angle)
    )
    mean_solar_seconds = lon * DAY / 360
    return mean_solar_seconds + equation_of_time * DAY / (2 * np.pi)


def _offset_at(zone: datetime.tzinfo, seconds: float) -> float:
    offset = zone.utcoffset(_EPOCH + datetime.timedelta(seconds=float(seconds)))
    return offset.total_seconds() if offset else 0.0
