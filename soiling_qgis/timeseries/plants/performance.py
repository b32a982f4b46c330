"""A plant's daily performance index and insolation, from its output at any interval."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.columns import key, needed_column
from ...core.dates import month_of
from ...core.errors import SoilingError, counted
from ...core.messages import Message, ParameterId, Remedy
from ...core.options import TEMP_UNITS
from ...readers.loggers import sensor_column
from ..reading.light import POA_NAMES, light_channel
from ..reading.options import POA_UNITS
from ..reading.record import Record
from ..reading.site_series import Chunk, SiteSeries
from . import options
from .expected import CLEAR_DAY, clean_yield
from .layout import Layout
from .weather import AIR_NAMES, HORIZONTAL_NAMES, QUANTITIES, whole_days

_INDEX_NAMES = ("performance_index", "performance_ratio", "pi", "pr", "normalized_energy")
_ENERGY_NAMES = ("energy_kwh", "energy", "ac_energy", "yield", "production", "ac_power", "power")
_TEMP_NAMES = ("module_temp_c", "module_temp", "cell_temp_c", "cell_temp")
_HORIZONTAL = re.compile(r"(^|_)(ghi|globhor|horiz|allsky)")
_OUTAGE_BELOW = 0.2  # times the median index
# An index over this many times the median is a fault of a meter.
_FAULT_ABOVE = 2.0
# Light over this many times its 95th percentile is a fault of the sensor.
_MOST_LIGHT = 3
# In hours with under this share of the light's 95th percentile, the index says little.
_DIM = 0.2
_STANDARD_C = 25
_MODULE_C = (-60, 110)
# How much warmer than the day's mean air the modules are, while they produce on the brightest days.
_HEATING_C = 27
_BRIGHT_CLEARNESS = (0.4, 0.9)  # where the upper decile of any place's clearness index lies
_WHERE_FROM = Message("a field of the table, {WEATHER}, or {DOWNLOAD}")

_FEWEST_STEPS = 21
_NIGHT_ENDS, _AFTERNOON = 3, 15  # hours of the day; a total may start again a little after midnight


@dataclass(frozen=True)
class PlantMeters:
    """The fields of a plant's table that are not under their usual names.

    Parameters
    ----------
    index_field
        A performance index, in any scale.
    energy_field
        Energy or mean power in any unit, instead of an index.
    poa_field
        Plane-of-array insolation or mean irradiance, in any unit.
    temp_field, air_temp_field, temp_units
        The modules' temperature while they produce, the air's mean temperature, and a choice of
        ``TEMP_UNITS`` for both.
    temp_coefficient_pct
        The power that is lost with heat, in percent per °C and of either sign.
    ghi_field, ghi_units
        Global horizontal insolation or mean irradiance, and a choice of ``POA_UNITS`` for it.
    """

    index_field: str | None = None
    energy_field: str | None = None
    poa_field: str | None = None
    temp_field: str | None = None
    temp_units: str = TEMP_UNITS.default
    temp_coefficient_pct: float = options.TEMP_COEFFICIENT_PCT.default
    air_temp_field: str | None = None
    ghi_field: str | None = None
    ghi_units: str = POA_UNITS.default

    def __post_init__(self) -> None:
        options.TEMP_COEFFICIENT_PCT.check(self.temp_coefficient_pct)

    @property
    def per_degree(self) -> float:
        """The temperature coefficient of power, as a negative fraction."""
        return -abs(self.temp_coefficient_pct) / 100

    def channels(self, series: SiteSeries, chunk: Chunk) -> dict[str, np.ndarray]:
        """``index`` or ``energy``, and whichever the table has of the light and temperatures."""
        cells = chunk.cells
        if self.index_field and self.energy_field:
            raise SoilingError(Message("Give either {FIELD} or {ENERGY_FIELD}, not both."))
        poa, ghi = self._light_columns(series, cells)
        channels = {} if poa is None else {"light": series.numbers(poa)}
        index = None if self.energy_field else sensor_column(cells, self.index_field, *_INDEX_NAMES)
        if index is not None:
            return {**channels, "index": series.numbers(index)}

        energy = sensor_column(cells, self.energy_field, *_ENERGY_NAMES)
        if energy is None:
            energy = needed_column(cells, Message("{FIELD} or {ENERGY_FIELD}"), None, *_INDEX_NAMES)
        channels["energy"] = series.numbers(energy)
        if poa is not None:
            # Energy counts only beside its light, so that a gap in either cannot pass for a loss.
            paired = np.isfinite(channels["energy"] + channels["light"])
            for name in "energy", "light":
                channels[f"paired_{name}"] = np.where(paired, channels[name], np.nan)
        if ghi is not None:
            channels.update(light_channel(series, "ghi", ghi, self.ghi_units, chunk.has_dates_only))
        if (temp := sensor_column(cells, self.temp_field, *_TEMP_NAMES)) is not None:
            channels["temp"] = series.screen.quantity(
                temp, "TEMP_UNITS", self.temp_units, _MODULE_C
            )
        air = sensor_column(cells, self.air_temp_field, *AIR_NAMES)
        if air is not None and (temp is None or air.name != temp.name):
            try:
                channels["air"] = series.quantity(air, "TEMP_UNITS", self.temp_units)
            except SoilingError:  # its unit is unknown, which matters only if it is needed
                if temp is None or poa is None:
                    raise
        return channels

    def _light_columns(
        self, series: SiteSeries, cells: pd.DataFrame
    ) -> tuple[pd.Series | None, pd.Series | None]:
        """The plane-of-array light and the GHI. Horizontal light is never the first."""
        poa = sensor_column(cells, self.poa_field, *POA_NAMES)
        ghi = sensor_column(cells, self.ghi_field, *HORIZONTAL_NAMES)
        if poa is None:
            return None, ghi
        if ghi is not None and (poa.name == ghi.name or _in_proportion(poa, ghi)):
            if self.poa_field:
                series.warn_once(
                    Message("'{}' is GHI, so it is not used as {POA_FIELD}.", poa.name)
                )
            return None, ghi
        if _HORIZONTAL.search(key(poa.name)):
            series.warn_once(Message("'{}' is GHI, so it is not used as {POA_FIELD}.", poa.name))
            return None, poa if ghi is None else ghi
        return poa, ghi


def weather_needed(record: Record) -> list[str]:
    """The keys of ``QUANTITIES`` that a plant's output must be compared with."""
    if "index" in record.sums or (record.has("light") and record.has("temp")):
        return []
    return ["air"] if record.has("light") else ["ghi", "air"]


def daily_performance(
    series: SiteSeries,
    site: str,
    record: Record,
    weather: pd.DataFrame,
    layout: Layout,
    per_degree: float,
) -> tuple[pd.DataFrame, str]:
    """``performance``, ``insolation`` and ``clearness`` on every day of the record's span.

    The text says what the performance is. ``weather`` is as ``daily_weather`` gives it.
    """
    refuse_totals(record)
    weather = weather.reindex(np.unique(record.days))
    needed = weather_needed(record)
    _check_weather(series, site, weather[needed])
    if "ghi" in needed:
        latitude = series.places.lonlat(site)[1]
        if np.isnan(latitude):
            raise SoilingError(
                "Working out the expected energy needs a position." + Remedy("Give {SITES}.")
            )
        layout = layout.at_site(series.places, site)
        expected = clean_yield(weather.ghi, weather.air, latitude, layout, per_degree)
        days = _against_model(series, site, record, expected)
        basis = f"energy over that expected from GHI and air temperature, with {layout}"
    else:
        light = _light(series, site, record)
        index, basis = _measured_index(record, light, weather.air, per_degree)
        days = _by_day(series, site, record, index, light)
    return days.reindex(range(days.index[0], days.index[-1] + 1)), basis


def _check_weather(series: SiteSeries, site: str, weather: pd.DataFrame) -> None:
    if lacking := [QUANTITIES[name] for name in weather if weather[name].isna().all()]:
        instead = (
            Message("{POA_FIELD} with {TEMP_FIELD}")
            if "ghi" in weather
            else ParameterId("TEMP_FIELD")
        )
        raise SoilingError(
            "The seasons cannot be removed from the energy, and would pass for soiling."
            + Remedy(
                "Give the {} of the plant's own days, from {}.", " and ".join(lacking), _WHERE_FROM
            )
            + Remedy("Or give {}.", instead)
        )
    if count := int(weather.isna().any(axis=1).sum()):
        series.note(site, f"Left out {counted(count, 'day')} with no weather.")


def _against_model(
    series: SiteSeries, site: str, record: Record, expected: pd.DataFrame
) -> pd.DataFrame:
    bright = expected.clearness.quantile(0.9)
    if not _BRIGHT_CLEARNESS[0] < bright < _BRIGHT_CLEARNESS[1]:
        raise SoilingError(
            f"On bright days the GHI is {bright:.0%} of the sunlight above the air, where about "
            f"{CLEAR_DAY:.0%} is usual."
            + Remedy("Check {POA_UNITS}, the position, and that it is horizontal.")
        )
    energy = whole_days(record.mean("energy"), record)
    index = energy / expected.energy.where(expected.energy > 0)
    performance = _without_outages(series, site, index, "day")
    return expected[["insolation", "clearness"]].assign(performance=performance)


def _light(series: SiteSeries, site: str, record: Record) -> pd.Series:
    light = record.mean("light")
    if not record.has("light"):
        series.note(
            site, "With no insolation, all days weigh the same." + Remedy("Set {POA_FIELD}.")
        )
        return light.fillna(1.0)
    impossible = light > _MOST_LIGHT * light.quantile(0.95)
    if record.is_daily:
        impossible |= light < 0
    if impossible.any():
        series.note(site, "Impossible insolation is taken as missing.")
    return light.mask(impossible)


def _measured_index(
    record: Record, light: pd.Series, air_c: pd.Series, per_degree: float
) -> tuple[pd.Series, str]:
    """The index of each hour, or of each day in a daily record, and what it is."""
    if "index" in record.sums:
        return record.mean("index"), "the table's own index"
    module_c, source = record.mean("temp"), "the modules' temperature"
    if not record.has("temp"):
        heating_c = _HEATING_C * light / light[light > 0].quantile(0.95)
        module_c, source = heating_c + air_c[record.days].to_numpy(), "the air's temperature"
    paired_light = record.mean("paired_light")
    index = record.mean("paired_energy") / paired_light.where(paired_light > 0)
    # The linear model of PVWatts: P = P(25 °C) × (1 + γ (T − 25 °C)).
    corrected = index / (1 + per_degree * (module_c - _STANDARD_C))
    return corrected, f"energy over plane-of-array insolation, corrected by {source}"


def _by_day(
    series: SiteSeries, site: str, record: Record, index: pd.Series, light: pd.Series
) -> pd.DataFrame:
    index = index.where(~(light <= 0))
    if record.is_daily:
        performance = _without_outages(series, site, index, "day").groupby(record.days).mean()
    else:
        index = index.where(light >= _DIM * light.quantile(0.95))
        index = _without_outages(series, site, index, "hour")
        weights = light.where(index.notna())
        weighted_sum = (index * weights).groupby(record.days).sum(min_count=1)
        performance = weighted_sum / weights.groupby(record.days).sum()
    insolation = light.clip(lower=0).groupby(record.days).sum(min_count=1)
    # The light may be in any unit, so the month's brightest day is taken as clear.
    brightest = insolation.rolling(31, center=True, min_periods=1).max()
    clearness = CLEAR_DAY * insolation / brightest
    return pd.DataFrame(
        {"performance": performance, "insolation": insolation, "clearness": clearness}
    )


def _without_outages(series: SiteSeries, site: str, index: pd.Series, unit: str) -> pd.Series:
    usual = index[index > 0].median()
    is_outage = (index <= 0) | (index < _OUTAGE_BELOW * usual)
    impossible = is_outage | (index > _FAULT_ABOVE * usual)
    if count := int(impossible.sum()):
        series.note(site, f"Left out {counted(count, unit)} with an outage or impossible output.")
    return index.mask(impossible)


def _in_proportion(first: pd.Series, second: pd.Series) -> bool:
    """Whether two columns hold one quantity in two units, as in a table of imported weather."""
    a, b = (pd.to_numeric(cells, errors="coerce").astype(float) for cells in (first, second))
    ratios = (a / b)[b > b.quantile(0.5)].dropna()
    return len(ratios) > 20 and ratios.std() < 0.002 * ratios.mean()


def refuse_totals(record: Record) -> None:
    """Stop if the energy or the light is a total so far: of the meter, the month or the day."""
    for channel in "energy", "light":
        readings = record.mean(channel).dropna()
        if total := _kind_of_total(readings):
            raise SoilingError(f"The {channel} {total}. Give the {channel} of each row.")


def _kind_of_total(readings: pd.Series) -> str | None:
    days, hour_of_day = np.divmod(readings.index.to_numpy(), 24)
    if _only_rises(readings.diff()):
        return "only ever rises, like a meter's reading"
    if _only_rises(readings.groupby(month_of(days)).diff()):
        return "only rises within each month, so it is the month's total so far"
    by_day = hour_of_day >= _NIGHT_ENDS
    steps = readings[by_day].groupby(days[by_day]).diff()
    # True output falls in the afternoon. A table of mornings alone would only rise too, so there
    # must be afternoon rows before it is called a total.
    if _only_rises(steps) and steps[hour_of_day[by_day] >= _AFTERNOON].count() >= _FEWEST_STEPS:
        return "only rises within each day, so it is a total since midnight"
    return None


def _only_rises(steps: pd.Series) -> bool:
    steps = steps.dropna()
    return len(steps) >= _FEWEST_STEPS and (steps >= 0).mean() > 0.98 and (steps > 0).mean() > 0.2
