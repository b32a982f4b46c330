"""The one way in for rain: a file, a table or grids, and the choices that say how to read it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd

from ..core.errors import SoilingError
from ..core.feedback import Feedback
from ..core.files import RasterFile, TableFile
from ..core.messages import Message, Remedy
from ..core.options import DATE_ORDER, RAIN_KIND, RAIN_MAX_KM, RAIN_MM, RAIN_UNITS
from ..readers.frames import has_geometry
from ..sites.targets import Targets
from .daily_records import DailyRecord, SiteRain, screened
from .inputs import as_weather_table, grids_of, long_table, path_of, read_weather_file
from .station_matching import Station, choose_stations, only_the_chosen, station_shares
from .station_rows import RainRows, rain_rows


@dataclass
class _Kept:
    """An opened source's records. A run asks several times, but each is screened only once."""

    weather: Any
    stations: _StationRecords | None = None
    cells: _CellRecords | None = None


@dataclass(frozen=True)
class RainSource:
    """Where the rain is recorded, and how to read it.

    Parameters
    ----------
    weather
        A table or a Series; a file, ZIP or folder that ``read_weather`` opens; or daily grids.
        For field measurements, None takes the rain from the series itself.
    max_km, join_field, station_field
        How a site finds its station; see ``station_matching.choose_stations``.
    date_field, rain_field
        The columns, if they have none of the usual names.
    rain_units
        ``mm``, ``inch``, ``m`` or ``tenths``. ``auto`` takes the unit that the file states.
    date_order
        ``dmy``, ``mdy`` or ``ymd``, for dates that could be read in more than one way.
    rain_kind
        Whether a row holds a ``depth``, a ``rate``, a ``running_total`` or the total
        ``since_midnight``. ``auto`` tells them apart from the column's name and its readings.
    rainy_above_mm
        For field measurements, a day with more rain than this ends a dry period.
    """

    weather: Any = None
    max_km: float = RAIN_MAX_KM.default
    join_field: str | None = None
    station_field: str | None = None
    date_field: str | None = None
    rain_field: str | None = None
    rain_units: str = RAIN_UNITS.default
    date_order: str = DATE_ORDER.default
    rain_kind: str = RAIN_KIND.default
    rainy_above_mm: float = RAIN_MM.default
    # Only ``opened`` sets this, and copies that choose their stations otherwise share it.
    _kept: _Kept | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.max_km != np.inf:  # in Python, that says that any distance will do
            RAIN_MAX_KM.check(self.max_km)
        RAIN_UNITS.check(self.rain_units)
        DATE_ORDER.check(self.date_order)
        RAIN_KIND.check(self.rain_kind)
        RAIN_MM.check(self.rainy_above_mm)

    @property
    def is_grid(self) -> bool:
        """Whether the weather, once ``opened``, is a list of rasters and not a table."""
        return isinstance(self.weather, list)

    @property
    def has_places(self) -> bool:
        """Whether the weather, once ``opened``, is grids or a table with coordinates."""
        return self.is_grid or (has_geometry(self.weather) and self.weather.geometry.notna().any())

    def opened(self, feedback: Feedback, **settings: str | None) -> RainSource:
        """The same rain, as a table with dates and places or as a list of rasters.

        ``settings`` are ``read_weather``'s ``noaa_units``, ``sheet`` and ``encoding``, where the
        user can set them.
        """
        if self.weather is None or (self._kept and self._kept.weather is self.weather):
            return self
        source = self._read(feedback, settings)
        return replace(source, _kept=_Kept(source.weather))

    def _read(self, feedback: Feedback, settings: dict[str, Any]) -> RainSource:
        if grids := grids_of(self.weather):
            return replace(self, weather=grids)
        if isinstance(self.weather, TableFile) and self.weather.layer:
            table = long_table(self.weather, self.date_order, feedback)
            return replace(self, weather=table).opened(feedback)
        if path := path_of(self.weather):
            imported = read_weather_file(
                path,
                ("rain_mm", "ghi_wm2"),
                fields={
                    "DATE_FIELD": self.date_field,
                    "RAIN_FIELD": self.rain_field,
                    "STATION_FIELD": self.station_field,
                },
                units={"RAIN_UNITS": self.rain_units, "RAIN_KIND": self.rain_kind},
                date_order=self.date_order,
                feedback=feedback,
                **settings,
            )
            # The imported table has the usual fields and units.
            return RainSource(
                imported, self.max_km, self.join_field, rainy_above_mm=self.rainy_above_mm
            )
        table, rain_field = self.weather, self.rain_field
        if isinstance(table, pd.Series):
            # A series with no name is in mm, as in pvlib, unless its unit is given.
            unnamed = "rain_mm" if self.rain_units == "auto" else "rain"
            rain_field = unnamed if table.name is None else str(table.name)
            table = table.to_frame(rain_field)
        table = as_weather_table(table, self.date_field, feedback)
        return replace(self, weather=table, rain_field=rain_field)

    def at(self, targets: Targets) -> SiteRain:
        """Each site's whole records, screened, from their first day with a value to their last."""
        rain = self.for_periods(targets, None)
        records = [record.trimmed for record in rain.records]
        return replace(rain, records=records, km=np.where(rain.index >= 0, rain.km, np.nan))

    def for_periods(self, targets: Targets, periods: np.ndarray | None) -> SiteRain:
        """The screened record of the station that best covers each site's first to last day."""
        source = self.opened(targets.feedback)
        if source.is_grid:
            return source.in_cells(targets.lonlat, targets.feedback)
        kept = cast(_Kept, source._kept)
        kept.stations = kept.stations or _StationRecords(source.rows(targets.feedback))
        return kept.stations.at(targets, periods, source.join_field, source.max_km)

    def rows(self, feedback: Feedback) -> list[RainRows]:
        """Each station's rows of an opened table."""
        return rain_rows(
            self.weather,
            feedback,
            station_field=self.station_field,
            date_field=self.date_field,
            rain_field=self.rain_field,
            rain_units=self.rain_units,
            rain_kind=self.rain_kind,
            date_order=self.date_order,
        )

    def in_cells(self, lonlat: np.ndarray, feedback: Feedback) -> SiteRain:
        """The screened records of grids, at some longitudes and latitudes."""
        kept = cast(_Kept, self.opened(feedback)._kept)
        if kept.cells is None and self.rain_kind != "auto":
            feedback.warn(
                Message("Grids say themselves what their steps hold, so {RAIN_KIND} is not used.")
            )
        kept.cells = kept.cells or _CellRecords(kept.weather, self.rain_units)
        return kept.cells.at(lonlat, feedback)


class _StationRecords:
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
        self._stations: list[Station] = [record.as_station(lonlat) for record, lonlat in usable]

    def at(
        self, targets: Targets, periods: np.ndarray | None, join_field: str | None, max_km: float
    ) -> SiteRain:
        """With ``periods``, each site has one station. Without, it shares in those around it."""
        wanted = np.tile((-np.inf, np.inf), (len(targets), 1)) if periods is None else periods
        chosen, km = choose_stations(targets, wanted, self._stations, join_field, max_km)
        if periods is None:
            sites, numbers, shares = station_shares(
                targets.lonlat, self._stations, chosen, km, max_km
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
        lonlat = self._stations[number].lonlat
        return lonlat[None] if np.isfinite(lonlat).all() else targets.lonlat[chosen == number]


@dataclass
class _CellRecords:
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
                f"{str(error).partition(', where')[0]}, far less than is usual there. ERA5's daily "
                "means and single hours look like this. Download its daily sums, or every hour."
                + Remedy("If these are the days' totals, set {RAIN_UNITS} to m.")
            ) from None
        records = [_usable(self._screened[values]) for values in numbers]
        return SiteRain(records, index, np.where(index >= 0, 0.0, np.nan), only_the_chosen(index))

    @cached_property
    def _name(self) -> str:
        first, *others = sorted(grid.name for grid in self.grids)
        return f"{first} to {others[-1]}" if others else first


def _usable(record: DailyRecord) -> DailyRecord:
    if np.isnan(record.rain_mm).all():
        raise SoilingError(
            Message(
                "The weather of {} {}. That leaves nothing of it: use another source of rain.",
                record.station,
                record.caution,
            )
        )
    return record
