"""The columns of a weather table, in SI units, and the dew that follows from them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.columns import column, key
from ...core.errors import SoilingError, listed
from ...core.messages import ParameterId, Remedy, message_of
from ...core.options import RAIN_KIND, RAIN_UNITS, TEMP_UNITS, WIND_UNITS
from ...readers.loggers import sensor_column
from ...readers.weather import own
from ...weather.inputs import needs_import, path_of, read_weather_file
from ...weather.rain_source import RainSource
from ..reading.clock import Clock
from ..reading.hourly import hourly
from ..reading.record import Record
from ..reading.second_tables import PM10_NAMES
from ..reading.series_rain import RainColumn
from ..reading.site_series import Chunk, SiteSeries
from . import options

_HUMIDITY_NAMES = ("humidity_pct", "rh_pct", *own.FIELDS["humidity_pct"][1])
_WIND_NAMES = ("wind_ms", *own.FIELDS["wind_ms"][1], "ws_ms")
_TEMP_NAMES = ("temp_c", *own.FIELDS["temp_c"][1], "airtc")
# A quantity -> the parameter that chooses its column, and what suggests that a column holds it.
_HINTS = {
    "humidity_pct": ("HUMIDITY_FIELD", r"hum|feucht|(^|_)(rh|hr)(\d|_|$)"),
    "wind_ms": ("WIND_FIELD", r"(wind|viento|vento)(?!.*dir)|(^|_)ws"),
    "temp_c": ("TEMP_FIELD", r"^(?!.*(module|cell|panel)).*temp|(^|_)(t|ta|t2m)(_|$)"),
    "pm10": ("PM10_FIELD", r"pm_?10"),
}
_MAGNUS_B = 17.67
_MAGNUS_C = 243.5  # °C


def dew_point(temp_c: np.ndarray, humidity_pct: np.ndarray) -> np.ndarray:
    """The August–Roche–Magnus formula (Brahma et al., 2022, Eqs. 1 and 2), in °C.

    With γ = ln(RH / 100) + b T / (c + T), the dew point is c γ / (b − γ).

    >>> dew_point(np.array([20.0, 20.0]), np.array([100, 50])).round(1).tolist()
    [20.0, 9.3]
    """
    saturation = np.where(humidity_pct > 0, humidity_pct / 100, np.nan)
    gamma = np.log(saturation) + _MAGNUS_B * temp_c / (_MAGNUS_C + temp_c)
    return _MAGNUS_C * gamma / (_MAGNUS_B - gamma)


@dataclass(frozen=True)
class WeatherFields:
    """The columns and units of a weather table that are not the usual ones.

    Parameters
    ----------
    rain, humidity, wind, temp, pm10
        The column of each. Relative humidity is in percent, and PM10 in µg/m³.
    others
        Further columns to average.
    rain_units, wind_units, temp_units, rain_kind
        A choice of the option of the same name.
    """

    rain: str | None = None
    humidity: str | None = None
    wind: str | None = None
    temp: str | None = None
    pm10: str | None = None
    others: Sequence[str] = ()
    rain_units: str = RAIN_UNITS.default
    wind_units: str = WIND_UNITS.default
    temp_units: str = TEMP_UNITS.default
    rain_kind: str = RAIN_KIND.default

    @property
    def other_means(self) -> dict[str, str]:
        """The name of each further column's mean -> that column."""
        return {f"{key(name)}_mean": name for name in self.others}

    def read(self, series: SiteSeries, clock: Clock) -> dict[str, Record]:
        """Each site's record. A channel is named like its mean in the output, but for two.

        ``rain`` is each hour's depth in mm, and ``dewy`` is 1 near the dew point and else 0.
        """
        if self._import_if_published(series):
            return WeatherFields().read(series, clock)
        source = RainSource(
            rain_field=self.rain, rain_units=self.rain_units, rain_kind=self.rain_kind
        )
        gauge = RainColumn(series, source)

        def channels(chunk: Chunk) -> dict[str, np.ndarray]:
            readings = {
                mean: series.numbers(column(chunk.cells, name))
                for mean, name in self.other_means.items()
            }
            readings |= gauge.channel(chunk.cells)
            readings |= self._air(series, chunk.cells)
            if not readings:
                raise SoilingError(
                    "The table has no rain, humidity, wind, temperature or PM10. Choose their "
                    "fields."
                )
            if "temp_c" in readings and "humidity_pct" in readings:
                readings |= _dew(readings["temp_c"], readings["humidity_pct"])
            return readings

        records = hourly(series, channels, clock)
        gauge.settle(records)
        return records

    def _import_if_published(self, series: SiteSeries) -> bool:
        """Put the imported table in place of a publisher's file, unless its fields were chosen."""
        chosen = (self.rain, self.humidity, self.wind, self.temp, self.pm10, *self.others)
        path = path_of(series.table)
        if path and needs_import(series.table) and not any([*chosen, series.date_field]):
            units = {
                "RAIN_UNITS": self.rain_units,
                "WIND_UNITS": self.wind_units,
                "TEMP_UNITS": self.temp_units,
            }
            series.table = read_weather_file(
                path,
                ("rain_mm", "humidity_pct", "wind_ms", "temp_c"),
                fields={},
                units=units,
                date_order=series.date_order,
                feedback=series.feedback,
            )
            return True
        return False

    def _air(self, series: SiteSeries, cells: pd.DataFrame) -> dict[str, np.ndarray]:
        """Those of humidity, wind, temperature and PM10 that the table has."""
        variables = {  # the chosen column, its usual names, and its kind and unit
            "humidity_pct": (self.humidity, _HUMIDITY_NAMES, "humidity", "auto"),
            "wind_ms": (self.wind, _WIND_NAMES, "WIND_UNITS", self.wind_units),
            "temp_c": (self.temp, _TEMP_NAMES, "TEMP_UNITS", self.temp_units),
            "pm10": (self.pm10, PM10_NAMES, "particulates", "auto"),
        }
        readings = {}
        for name, (field, usual_names, kind, units) in variables.items():
            values = sensor_column(cells, field, *usual_names)
            if values is None:
                self._warn_of_unused(series, cells, name)
                continue
            try:
                readings[name] = series.quantity(values, kind, units)
            except SoilingError as error:
                if field or key(values.name) in own.PLAINEST_NAMES:
                    raise
                series.warn_once(f"'{values.name}' is not used. " + message_of(error))
        return readings

    def _warn_of_unused(self, series: SiteSeries, cells: pd.DataFrame, lacking: str) -> None:
        """Name the columns that may hold a quantity that has none under a usual name."""
        parameter, hint = _HINTS[lacking]
        unused = {key(name): name for name in cells if name not in self.others}
        if likely := [f"'{name}'" for words, name in unused.items() if re.search(hint, words)]:
            series.warn_once(
                f"Not used: {listed(likely)}."
                + Remedy("To use one, set {}.", ParameterId(parameter))
            )


def _dew(temp_c: np.ndarray, humidity_pct: np.ndarray) -> dict[str, np.ndarray]:
    dew_point_c = dew_point(temp_c, humidity_pct)
    margin = temp_c - dew_point_c
    dewy = np.where(np.isnan(margin), np.nan, margin <= options.DEW_WITHIN_C)
    return {"dew_point_c": dew_point_c, "dewy": dewy}
