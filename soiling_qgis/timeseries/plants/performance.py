"""A plant's daily performance index and insolation, from its output at any interval."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.columns import needed_column
from ...core.errors import SoilingError, counted
from ...core.options import TEMP_UNITS
from ...readers.loggers import sensor_column
from ..reading.light import POA_NAMES
from ..reading.record import Record
from ..reading.site_series import Chunk, Series
from . import options

_INDEX_NAMES = ("performance_index", "performance_ratio", "pi", "pr", "normalized_energy")
_ENERGY_NAMES = ("energy_kwh", "energy", "ac_energy", "yield", "production", "ac_power", "power")
_TEMP_NAMES = ("module_temp_c", "module_temp", "cell_temp_c", "cell_temp")
_OUTAGE_BELOW = 0.2  # times the median index
_FAULT_ABOVE = 2.0  # likewise
_MOST_LIGHT = 3  # times the 95th percentile
_DIM = 0.2  # of the same; in dimmer hours the index says little
_STANDARD_C = 25
_MODULE_C = (-60, 110)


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
    temp_field, temp_units
        The modules' temperature while they produce, and a choice of ``TEMP_UNITS`` for it.
    temp_coefficient_pct
        The power that is lost with heat, in percent per °C and of either sign.
    """

    index_field: str | None = None
    energy_field: str | None = None
    poa_field: str | None = None
    temp_field: str | None = None
    temp_units: str = TEMP_UNITS.default
    temp_coefficient_pct: float = options.TEMP_COEFFICIENT_PCT.default

    def __post_init__(self) -> None:
        options.TEMP_COEFFICIENT_PCT.check(self.temp_coefficient_pct)

    def channels(self, series: Series, chunk: Chunk) -> dict[str, np.ndarray]:
        """``index`` or ``energy``; ``light`` if there is any; and ``temp`` with energy."""
        cells = chunk.cells
        if self.index_field and self.energy_field:
            raise SoilingError("Give either FIELD or ENERGY_FIELD, not both.")
        light = sensor_column(cells, self.poa_field, *POA_NAMES)
        index = None if self.energy_field else sensor_column(cells, self.index_field, *_INDEX_NAMES)
        if index is not None:
            channels = {"index": series.numbers(index)}
            return channels if light is None else {**channels, "light": series.numbers(light)}
        energy = sensor_column(cells, self.energy_field, *_ENERGY_NAMES)
        if energy is None:
            energy = needed_column(cells, "FIELD or ENERGY_FIELD", None, *_INDEX_NAMES)
        if light is None:
            light = needed_column(cells, "POA_FIELD", None, "insolation_kwh_m2")
        produced, received = series.numbers(energy), series.numbers(light)
        # Energy is kept only beside its light, so that a gap in either cannot pass for a loss.
        paired = np.isfinite(produced + received)
        channels = {"energy": np.where(paired, produced, np.nan), "light": received}
        channels["paired_light"] = np.where(paired, received, np.nan)
        if (temp := sensor_column(cells, self.temp_field, *_TEMP_NAMES)) is not None:
            channels["temp"] = series.screen.quantity(
                temp, "TEMP_UNITS", self.temp_units, _MODULE_C
            )
        return channels

    def daily(self, series: Series, site: str, record: Record) -> pd.DataFrame:
        """``performance`` and ``insolation`` by day number, on every day of the record's span."""
        light = self._light(series, site, record)
        index = self._index(series, site, record).where(~(light <= 0))
        if not record.is_daily:
            index = index.where(light >= _DIM * light.quantile(0.95))
        usual = index[index > 0].median()
        is_outage = (index <= 0) | (index < _OUTAGE_BELOW * usual)
        impossible = is_outage | (index > _FAULT_ABOVE * usual)
        if count := int(impossible.sum()):
            unit = "day" if record.is_daily else "hour"
            series.note(
                site, f"Left out {counted(count, unit)} with an outage or impossible output."
            )
        index = index.mask(impossible)
        if record.is_daily:
            performance = index.groupby(record.days).mean()
        else:
            weights = light.where(index.notna())
            weighted_sum = (index * weights).groupby(record.days).sum(min_count=1)
            performance = weighted_sum / weights.groupby(record.days).sum()
        insolation = light.clip(lower=0).groupby(record.days).sum(min_count=1)
        table = pd.DataFrame({"performance": performance, "insolation": insolation})
        return table.reindex(range(table.index[0], table.index[-1] + 1))

    def _light(self, series: Series, site: str, record: Record) -> pd.Series:
        light = record.mean("light")
        if "light" not in record.sums or (not record.has("light") and record.has("index")):
            series.note(site, "With no insolation, all days weigh the same. Set POA_FIELD.")
            return light.fillna(1.0)
        impossible = light > _MOST_LIGHT * light.quantile(0.95)
        if record.is_daily:
            impossible |= light < 0
        if impossible.any():
            series.note(site, "Impossible insolation is taken as missing.")
        return light.mask(impossible)

    def _index(self, series: Series, site: str, record: Record) -> pd.Series:
        if "index" in record.sums:
            return record.mean("index")
        energy, light = record.mean("energy"), record.mean("paired_light")
        if _only_ever_rises(energy):
            raise SoilingError(
                "The energy only ever rises, like a meter's reading. Give the energy of each row."
            )
        index = energy / light.where(light > 0)
        if not record.has("temp"):
            series.note(
                site,
                "The energy is not corrected for temperature, so the warming of spring can pass "
                "for soiling. Set TEMP_FIELD, or give a performance index.",
            )
            return index
        # The linear model of PVWatts: P = P(25 °C) × (1 + γ (T − 25 °C)), where γ is negative.
        loss_per_degree = abs(self.temp_coefficient_pct) / 100
        degrees_warmer = record.mean("temp") - _STANDARD_C
        return index / (1 - loss_per_degree * degrees_warmer)


def _only_ever_rises(energy: pd.Series) -> bool:
    steps = energy.dropna().diff().dropna()
    if len(steps) <= 20:
        return False
    hardly_falls = (steps >= 0).mean() > 0.98
    return hardly_falls and (steps > 0).mean() > 0.2
