"""The one way in for rain: a file, a table or grids, and the choices that say how to read it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..core.feedback import Feedback
from ..core.options import DATE_ORDER, RAIN_KIND, RAIN_MAX_KM, RAIN_MM, RAIN_UNITS
from ..readers.weather import RAIN_AND_SUN
from ..sites.targets import Targets
from .daily_records import SiteRain, daily_totals, grid_rain, site_rain
from .given import as_weather_table, grids_of, path_of, read_weather_file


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

    def opened(self, feedback: Feedback, **settings: str | None) -> RainSource:
        """The same rain, as a table with dates and places or as a list of rasters.

        ``settings`` are ``read_weather``'s ``noaa_units``, ``sheet`` and ``encoding``, where the
        user can set them.
        """
        if grids := grids_of(self.weather):
            return replace(self, weather=grids)
        if path := path_of(self.weather):
            imported = read_weather_file(
                path,
                RAIN_AND_SUN,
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
        """Each site's whole daily record. ``warn_of_records`` says what is wrong with them."""
        source = self.opened(targets.feedback)
        if source.is_grid:
            return grid_rain(source._grid_name, *source.grid_days(targets.lonlat, targets.feedback))
        rain = site_rain(
            targets,
            source.weather,
            station_field=source.station_field,
            join_field=source.join_field,
            max_km=source.max_km,
            **source._reading,
        )
        return replace(rain, km=np.where(rain.index >= 0, rain.km, np.nan))

    def days(self, feedback: Feedback) -> pd.DataFrame:
        """The ``daily_totals`` of an opened table."""
        return daily_totals(self.weather, self.station_field, feedback, **self._reading)

    def grid_days(self, lonlat: np.ndarray, feedback: Feedback) -> tuple[np.ndarray, np.ndarray]:
        """The days of opened grids, and their rain in mm by position and day."""
        from ..readers.rasters import daily_rain  # slow to import, and tables do not need it

        if self.rain_kind != "auto":
            feedback.warn("Grids say themselves what their steps hold, so RAIN_KIND is not used.")
        return daily_rain(self.weather, lonlat, self.rain_units, feedback)

    @property
    def _grid_name(self) -> str:
        first, *others = sorted(grid.name for grid in self.weather)
        return f"{first} to {others[-1]}" if others else first

    @property
    def _reading(self) -> dict[str, Any]:
        names = ("date_field", "rain_field", "rain_units", "rain_kind", "date_order")
        return {name: getattr(self, name) for name in names}
