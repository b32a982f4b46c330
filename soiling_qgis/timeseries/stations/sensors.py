"""A station's sensors: its two cells or its ready ratio, and the light on them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.columns import needed_column
from ...core.dates import as_stamps
from ...core.dependencies import require
from ...core.errors import SoilingError, counted
from ...core.messages import Message, Remedy, message_of
from ...core.options import UNITS
from ...readers.loggers import sensor_column
from ..reading.clock import HOUR, Clock, nominal_offset, solar_offset
from ..reading.light import GHI_NAMES, POA_NAMES, irradiance, light_channel
from ..reading.options import POA_UNITS
from ..reading.ratios import LOWEST_PCT, USE_PLANT_SOILING, Ratios, names_performance
from ..reading.record import Record
from ..reading.site_series import Chunk, SiteSeries
from . import options

_CLEAN_NAMES = (
    *("isc_clean", "isc_clean_a", "isc_cleaned", "clean_isc", "isc_control", "clean"),
    *("iscref", "isc_ref", "iscclean"),
)
_SOILED_NAMES = (
    *("isc_soiled", "isc_soiled_a", "isc_dirty", "soiled_isc", "soiled"),
    *("isctest", "isc_test", "iscsoiled"),
)
_HIGHEST_PAIR_PCT = 200  # leaves room for a soiled cell that is the larger of the two
# A pyranometer is taken as dead on a day when it never exceeds _DARK_WM2, although the clean cell's
# current implies over _SUNLIGHT_WM2. Only hours over _DAYLIGHT_WM2 calibrate that current.
_DARK_WM2 = 10
_DAYLIGHT_WM2 = 100
_SUNLIGHT_WM2 = 200

_ALBEDO = 0.2


@dataclass(frozen=True)
class Sensors:
    """The fields that are not under their usual names, and what is known of the cells.

    Parameters
    ----------
    clean_field, soiled_field
        The short-circuit currents of the two cells, in any one unit.
    field, units
        Ready soiling ratios, instead of currents, and a choice of ``UNITS`` for them.
    poa_field, ghi_field, poa_units
        Plane-of-array and global horizontal light, and a choice of ``POA_UNITS`` for both.
    tilt, azimuth
        The cells' plane in degrees, to transpose GHI. With no azimuth, it faces the equator.
    baseline_pct
        The ratio when both cells are clean, in percent. None finds it from the cleanings.
    """

    clean_field: str | None = None
    soiled_field: str | None = None
    field: str | None = None
    units: str = UNITS.default
    poa_field: str | None = None
    ghi_field: str | None = None
    poa_units: str = POA_UNITS.default
    tilt: float | None = options.TILT.default
    azimuth: float | None = options.AZIMUTH.default
    baseline_pct: float | None = options.BASELINE_PCT.default

    def __post_init__(self) -> None:
        options.TILT.check(self.tilt)
        options.AZIMUTH.check(self.azimuth)
        options.BASELINE_PCT.check(self.baseline_pct)

    def channels(self, series: SiteSeries, ratios: Ratios, chunk: Chunk) -> dict[str, np.ndarray]:
        """``clean`` and ``soiled``, or ``ratio``; and the light that was measured."""
        channels = self._soiling(series, ratios, chunk.cells)
        lights = ("poa", self.poa_field, POA_NAMES), ("ghi", self.ghi_field, GHI_NAMES)
        for name, given, usual in lights:
            if (cells := sensor_column(chunk.cells, given, *usual)) is not None:
                channels |= light_channel(series, name, cells, self.poa_units, chunk.has_dates_only)
        return channels

    def _soiling(self, series: SiteSeries, ratios: Ratios, cells: pd.DataFrame) -> dict:
        if self.field and (self.clean_field or self.soiled_field):
            raise SoilingError(
                Message("Give either the two currents or ready ratios in {FIELD}, not both.")
            )
        clean = sensor_column(cells, self.clean_field, *_CLEAN_NAMES)
        if self.field or (clean is None and not self.soiled_field):
            return {"ratio": self._ready(ratios, cells)}
        soiled = sensor_column(cells, self.soiled_field, *_SOILED_NAMES)
        if clean is None:
            clean = needed_column(cells, "CLEAN_FIELD", None, *_CLEAN_NAMES)
        if soiled is None:
            soiled = needed_column(cells, "SOILED_FIELD", None, *_SOILED_NAMES)
        clean_amps = series.numbers(clean)
        soiled_amps = series.numbers(soiled)
        # A row counts only if both cells were read. Otherwise a cloud that passes while one of them
        # is not read would change the ratio.
        least = clean_amps * LOWEST_PCT / 100
        most = clean_amps * _HIGHEST_PAIR_PCT / 100
        paired = (clean_amps >= 0) & (soiled_amps >= least) & (soiled_amps <= most)
        return {
            "clean": np.where(paired, clean_amps, np.nan),
            "soiled": np.where(paired, soiled_amps, np.nan),
        }

    def _ready(self, ratios: Ratios, cells: pd.DataFrame) -> np.ndarray:
        if self.field and names_performance(self.field) and self.baseline_pct is None:
            raise SoilingError(
                f"'{self.field}' is a performance index. {USE_PLANT_SOILING}"
                + Remedy(
                    "If it is a soiling ratio after all, set {BASELINE_PCT} to its value when "
                    "clean."
                )
            )
        try:
            return ratios.raw(cells)
        except SoilingError as error:
            of_a_plant = any(names_performance(n) or "energy" in str(n).lower() for n in cells)
            plant = " For a plant's output, run 'Plant soiling' (plantsoiling)." * of_a_plant
            raise SoilingError(
                message_of(error)
                + Remedy("For currents, set {CLEAN_FIELD} and {SOILED_FIELD}.")
                + plant
            ) from None

    def light(
        self, series: SiteSeries, site: str, record: Record, clock: Clock
    ) -> tuple[pd.Series, str]:
        """Hourly plane-of-array irradiance in W/m², derived where none was measured; its source."""
        poa, ghi = (irradiance(series, site, record, name) for name in ("poa", "ghi"))
        has_only_ghi = (poa.isna() & ghi.notna()).to_numpy()
        lacking = has_only_ghi & (not record.is_daily)  # a day's mean cannot be transposed
        source = "poa" if poa.notna().any() else "none"
        if lacking.any():
            try:
                poa[lacking] = self._transposed(series, site, record, clock, ghi[lacking])
            except SoilingError as error:
                if source == "none" and self.ghi_field and not record.has("clean"):
                    raise
                if source == "none":
                    series.note(site, "The GHI is not used. " + message_of(error))
            else:
                source = "ghi" if source == "none" else "poa and ghi"
        if source != "none" and record.has("clean") and not record.is_daily:
            poa = _bridged(series, site, record, poa)
        return poa, source

    def _transposed(
        self, series: SiteSeries, site: str, record: Record, clock: Clock, ghi: pd.Series
    ) -> np.ndarray:
        lon, lat = lonlat = series.places.lonlat(site)
        tilt = _angle(series, site, "tilt", otherwise=self.tilt)
        azimuth = _angle(series, site, "azimuth", otherwise=self.azimuth)
        if np.isnan([lon, lat, tilt]).any():
            raise SoilingError(
                Remedy(
                    "To derive plane-of-array irradiance from GHI, give {SITES} with the site's "
                    "position, and {TILT} or a field named tilt."
                )
            )
        if np.isnan(azimuth):
            azimuth = 180.0 if lat >= 0 else 0.0

        mid_hour = (ghi.index.to_numpy() + 0.5) * HOUR
        if clock.basis == "solar":
            utc = mid_hour - solar_offset(mid_hour, lon)
        elif np.isfinite(record.offset):
            utc = mid_hour - record.offset
        else:
            utc = mid_hour - nominal_offset(lon)
        return _plane_of_array(ghi.clip(lower=0).to_numpy(), utc, lonlat, tilt, azimuth)


def _angle(series: SiteSeries, site: str, name: str, otherwise: float | None) -> float:
    """A site's angle in degrees from the site layer, else ``otherwise``, else NaN."""
    in_layer = series.places.number(site, name, f"{name}_deg")
    return otherwise if np.isnan(in_layer) and otherwise is not None else in_layer


def _bridged(series: SiteSeries, site: str, record: Record, poa: pd.Series) -> pd.Series:
    """On days when the pyranometer is dead but the cells see sun, the clean cell stands in."""
    clean = record.mean("clean")
    is_brightest = poa >= poa.quantile(0.9)
    calibrating = is_brightest & (poa > _DAYLIGHT_WM2) & (clean > 0)
    if not calibrating.any():
        return poa
    wm2_per_amp = (poa / clean)[calibrating].median()
    implied = clean * wm2_per_amp

    measured_peak = poa.groupby(record.days).transform("max")
    implied_peak = implied.groupby(record.days).transform("max")
    dead = ~(measured_peak > _DARK_WM2) & (implied_peak > _SUNLIGHT_WM2)
    if dead.any():
        days = counted(len(np.unique(record.days[dead])), "day")
        series.note(site, f"On {days} without irradiance, the clean cell's current stands in.")
    return poa.mask(dead, implied)


def _plane_of_array(
    ghi: np.ndarray, utc: np.ndarray, lonlat: np.ndarray, tilt: float, azimuth: float
) -> np.ndarray:
    """Split GHI by Erbs's model and transpose it by Hay and Davies's. The result is in W/m².

    Parameters
    ----------
    ghi
        Global horizontal irradiance, in W/m².
    utc
        The moment of each value, in seconds since 1970.
    lonlat
        The site's longitude and latitude, in degrees.
    tilt, azimuth
        The fixed plane, in degrees from the horizontal and from north.
    """
    pvlib = require("pvlib")
    times = as_stamps(utc).tz_localize("UTC")
    sun = pvlib.solarposition.ephemeris(times, latitude=lonlat[1], longitude=lonlat[0])
    zenith = sun.apparent_zenith.to_numpy()
    day_of_year = times.day_of_year.to_numpy()
    parts = pvlib.irradiance.erbs(ghi, zenith, day_of_year)
    on_plane = pvlib.irradiance.get_total_irradiance(
        surface_tilt=tilt,
        surface_azimuth=azimuth,
        solar_zenith=zenith,
        solar_azimuth=sun.azimuth.to_numpy(),
        dni=parts["dni"],
        ghi=ghi,
        dhi=parts["dhi"],
        dni_extra=pvlib.irradiance.get_extra_radiation(day_of_year),
        albedo=_ALBEDO,
        model="haydavies",
    )
    return np.asarray(on_plane["poa_global"])
