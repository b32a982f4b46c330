"""Each site's screened records, from the stations of a table or the cells of grids.

A run asks several times, so each record is totalled and screened once, and then kept.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..core.errors import SoilingError
from ..core.feedback import Feedback
from ..core.files import RasterFile
from ..sites.targets import Targets
from .daily_records import DailyRecord, SiteRain, screened
from .rain_rows import RainRows
from .station_matching import Station, choose_stations
from .station_shares import only_the_chosen, station_shares


def _usable(record: DailyRecord) -> DailyRecord:
    if np.isnan(record.rain_mm).all():
        raise SoilingError(
            f"The weather of {record.station} {record.caution}. That leaves nothing of it: use "
            "another source of rain."
        )
    return record


class StationRecords:
    """The stations of a table that have a whole day's rain."""

    def __init__(self, stations: Sequence[RainRows]) -> None:
        totalled = [(rows.by_day(), rows.lonlat) for rows in stations]
        usable = [(own, lonlat) for own, lonlat in totalled if np.isfinite(own.rain_mm).any()]
        if not usable:
            raise SoilingError(
                "No day has a value of the rain for 90% of its time steps. Give whole days, with "
                "0 where it was dry, or daily totals."
            )
        self._unscreened = [record for record, _ in usable]
        self._screened: dict[int, DailyRecord] = {}
        self.stations: list[Station] = [record.as_station(lonlat) for record, lonlat in usable]

    def at(
        self, targets: Targets, periods: np.ndarray | None, join_field: str | None, max_km: float
    ) -> SiteRain:
        """With ``periods``, each site has one station. Without, it shares in those around it."""
        wanted = np.tile((-np.inf, np.inf), (len(targets), 1)) if periods is None else periods
        chosen, km = choose_stations(targets, wanted, self.stations, join_field, max_km)
        if periods is None:
            sites, numbers, shares = station_shares(
                targets.lonlat, self.stations, chosen, km, max_km
            )
        else:
            sites, numbers, shares = only_the_chosen(chosen)
        used = np.unique(numbers)
        new = [number for number in used if number not in self._screened]
        places = [self._place(number, targets, chosen) for number in new]
        self._screened.update(
            zip(new, map(_usable, screened([self._unscreened[n] for n in new], places)))
        )
        return SiteRain(
            records=[self._screened[number] for number in used],
            index=np.where(chosen >= 0, used.searchsorted(chosen), -1),
            km=km,
            shares=(sites, used.searchsorted(numbers), shares),
        )

    def _place(self, number: int, targets: Targets, chosen: np.ndarray) -> np.ndarray:
        """Where a station's climate is looked up: at its own place, or else at its sites'."""
        lonlat = self.stations[number].lonlat
        return lonlat[None] if np.isfinite(lonlat).all() else targets.lonlat[chosen == number]


@dataclass
class CellRecords:
    """The cells of daily grids."""

    grids: list[RasterFile]
    rain_units: str
    _screened: dict[bytes, DailyRecord] = field(default_factory=dict)  # by the cell's values

    def at(self, lonlat: np.ndarray, feedback: Feedback) -> SiteRain:
        """The positions in one cell share its record."""
        from ..readers.rasters import daily_rain  # slow to import, and tables do not need it

        grid = daily_rain(self.grids, lonlat, self.rain_units, feedback)
        numbers: dict[bytes, int] = {}
        index = np.full(len(lonlat), -1)
        new: dict[bytes, DailyRecord] = {}
        places = []
        for site in np.flatnonzero(np.isfinite(grid.mm).any(axis=1)):
            values = grid.mm[site].tobytes()
            index[site] = numbers.setdefault(values, len(numbers))
            if values not in self._screened and values not in new:
                places.append(lonlat[[site]])
                new[values] = DailyRecord(
                    station=self._name,
                    first_day=int(grid.days[0]),
                    rain_mm=grid.mm[site].astype(float).round(4),
                    insolation=None,
                    typical_year=False,
                    from_power=grid.from_power,
                    unit_known=grid.from_power or self.rain_units != "auto",
                )
        try:
            self._screened.update(zip(new, screened(list(new.values()), places)))
        except SoilingError as error:
            if not grid.may_be_single_hours:
                raise
            raise SoilingError(
                f"{str(error).partition(', where')[0]}, far less than is usual there. ERA5's "
                "daily means and single hours look like this. Download its daily sums, or every "
                "hour. If these are the days' totals, set RAIN_UNITS to m."
            ) from None
        records = [_usable(self._screened[values]) for values in numbers]
        return SiteRain(records, index, np.where(index >= 0, 0.0, np.nan), only_the_chosen(index))

    @cached_property
    def _name(self) -> str:
        first, *others = sorted(grid.name for grid in self.grids)
        return f"{first} to {others[-1]}" if others else first
