"""A station's sensors: its two cells or its ready ratio, and the light on them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.columns import needed_column
from ...core.errors import SoilingError, counted
from ...core.numbers import as_numbers
from ...readers.loggers import sensor_column
from ..reading.clock import HOUR, Clock, nominal_offset, solar_offset
from ..reading.light import GHI_NAMES, POA_NAMES, irradiance, light_channel
from ..reading.ratios import LOWEST_PCT, USE_PLANT_SOILING, Ratios, names_performance
from ..reading.record import Record
from ..reading.site_series import Chunk, Series
from .irradiance import plane_of_array

_CLEAN_NAMES = (
    *("isc_clean", "isc_clean_a", "isc_cleaned", "clean_isc", "isc_control", "clean"),
    *("iscref", "isc_ref", "iscclean"),
)
_SOILED_NAMES = (
    *("isc_soiled", "isc_soiled_a", "isc_dirty", "soiled_isc", "soiled"),
    *("isctest", "isc_test", "iscsoiled"),
)
_HIGHEST_PAIR_PCT = 200  # leaves room for a soiled cell that is the larger of the two
_DARK_WM2 = 10


@dataclass(frozen=True)
class Sensors:
    """The fields that are not under their usual names, and what is known of the cells."""

    clean_field: str | None = None
    soiled_field: str | None = None
    poa_field: str | None = None
    ghi_field: str | None = None
    field: str | None = None  # ready ratios, instead of currents
    units: str = "auto"
    tilt: float | None = None  # degrees
    azimuth: float | None = None  # degrees from north
    poa_units: str = "auto"  # of both kinds of light
    baseline_pct: float | None = None  # the ratio when both cells are clean; None finds it

    def channels(self, series: Series, ratios: Ratios, chunk: Chunk) -> dict[str, np.ndarray]:
        """``clean`` and ``soiled``, or ``ratio``; and the light that was measured."""
        found = self._soiling(series, ratios, chunk.cells)
        lights = ("poa", self.poa_field, POA_NAMES), ("ghi", self.ghi_field, GHI_NAMES)
        for name, given, usual in lights:
            if (cells := sensor_column(chunk.cells, given, *usual)) is not None:
                found |= light_channel(series, name, cells, self.poa_units, chunk.has_dates_only)
        return found

    def _soiling(self, series: Series, ratios: Ratios, cells: pd.DataFrame) -> dict:
        if self.field and (self.clean_field or self.soiled_field):
            raise SoilingError("Give either the two currents or ready ratios in FIELD, not both.")
        clean = sensor_column(cells, self.clean_field, *_CLEAN_NAMES)
        if self.field or (clean is None and not self.soiled_field):
            return {"ratio": self._ready(ratios, cells)}
        soiled = sensor_column(cells, self.soiled_field, *_SOILED_NAMES)
        if clean is None:
            clean = needed_column(cells, "CLEAN_FIELD", None, *_CLEAN_NAMES)
        if soiled is None:
            soiled = needed_column(cells, "SOILED_FIELD", None, *_SOILED_NAMES)
        first, second = series.numbers(clean), series.numbers(soiled)
        # Only pairs count, lest a cloud pass while one cell is not read.
        paired = (first >= 0) & (second >= first * LOWEST_PCT / 100)
        paired &= second <= first * _HIGHEST_PAIR_PCT / 100
        return {
            "clean": np.where(paired, first, np.nan),
            "soiled": np.where(paired, second, np.nan),
        }

    def _ready(self, ratios: Ratios, cells: pd.DataFrame) -> np.ndarray:
        if self.field and names_performance(self.field) and self.baseline_pct is None:
            raise SoilingError(
                f"'{self.field}' is a performance index. {USE_PLANT_SOILING} If it is a soiling "
                "ratio after all, set BASELINE_PCT to its value when clean."
            )
        try:
            return ratios.raw(cells)
        except SoilingError as error:
            of_a_plant = any(names_performance(n) or "energy" in str(n).lower() for n in cells)
            plant = " For a plant's output, run 'Plant soiling' (plantsoiling)." * of_a_plant
            raise SoilingError(
                f"{error} For currents, set CLEAN_FIELD and SOILED_FIELD.{plant}"
            ) from None

    def light(
        self, series: Series, site: str, record: Record, clock: Clock
    ) -> tuple[pd.Series, str]:
        """Hourly plane-of-array irradiance in W/m², derived where none was measured; its source."""
        poa, ghi = (irradiance(series, site, record, name) for name in ("poa", "ghi"))
        lacking = (poa.isna() & ghi.notna()).to_numpy() & (not record.is_daily)
        source = "poa" if poa.notna().any() else "none"
        if lacking.any():
            try:
                poa[lacking] = self._transposed(series, site, record, clock, ghi[lacking])
            except SoilingError as error:
                if source == "none" and self.ghi_field and not record.has("clean"):
                    raise
                if source == "none":
                    series.note(site, f"The GHI is not used. {error}")
            else:
                source = "ghi" if source == "none" else "poa and ghi"
        if source != "none" and record.has("clean") and not record.is_daily:
            poa = _bridged(series, site, record, poa)
        return poa, source

    def _transposed(
        self, series: Series, site: str, record: Record, clock: Clock, ghi: pd.Series
    ) -> np.ndarray:
        lonlat = series.places.lonlat(site)
        own = [series.places.attribute(site, name, f"{name}_deg") for name in ("tilt", "azimuth")]
        given = np.array([self.tilt, self.azimuth], float)
        plane = as_numbers(pd.Series(own, name="tilt or azimuth", dtype=object))
        tilt, azimuth = np.where(np.isnan(plane), given, plane)
        if np.isnan([*lonlat, tilt]).any():
            raise SoilingError(
                "Deriving plane-of-array irradiance from GHI needs the site's position and tilt. "
                "Give SITES, and TILT or a field named tilt."
            )
        local = (ghi.index.to_numpy() + 0.5) * HOUR
        ahead = record.offset if np.isfinite(record.offset) else nominal_offset(lonlat[0])
        utc = local - (solar_offset(local, lonlat[0]) if clock.basis == "solar" else ahead)
        facing = azimuth if np.isfinite(azimuth) else 180.0 * (lonlat[1] >= 0)
        return plane_of_array(ghi.clip(lower=0).to_numpy(), utc, lonlat, tilt, facing)


def _bridged(series: Series, site: str, record: Record, poa: pd.Series) -> pd.Series:
    """On days when the pyranometer is dead but the cells see sun, the clean cell stands in."""
    clean = record.mean("clean")
    bright = (poa >= poa.quantile(0.9)) & (poa > 10 * _DARK_WM2) & (clean > 0)
    if not bright.any():
        return poa
    implied = clean * (poa / clean)[bright].median()
    seen = poa.groupby(record.days).transform("max")
    dead = ~(seen > _DARK_WM2) & (implied.groupby(record.days).transform("max") > 20 * _DARK_WM2)
    if dead.any():
        days = counted(len(np.unique(record.days[dead])), "day")
        series.note(site, f"On {days} without irradiance, the clean cell's current stands in.")
    return poa.mask(dead, implied)
