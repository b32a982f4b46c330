"""Simulated stations, plants, weather and coupons to try the methods on. None was measured."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.dates import DAY, as_dates, day_number
from ..core.options import SEED
from ..readers.dated_tables import written
from ..readers.points import points_at
from . import options
from .reading.clock import HOUR

_DAY_OF_YEAR = np.arange(365)
_DAYS = day_number(2021, 1, 1) + _DAY_OF_YEAR
_SITES = 12
_SOUTH_WEST, _NORTH_EAST = (-120.4, 35.2), (-118.9, 36.9)  # in California's Central Valley
_AMPS_PER_WM2 = 0.009  # of a clean cell
_COUPON_SITE = "simulated-01"
_CYCLE_WEEKS = {"weekly": 1, "monthly": 4, "never": 999}


def example(kind: str = options.KIND.default, seed: int = SEED.default) -> pd.DataFrame:
    """The table that a choice of ``KIND`` names. Tables with the same seed belong together."""
    make_table = getattr(_Simulation(seed), options.KIND.check(kind))
    return make_table()


class _Simulation:
    """A year with wet winters and a dry summer. Rain over 1 mm cleans the stations fully."""

    def __init__(self, seed: int) -> None:
        self.generator = generator = np.random.default_rng(seed)
        self.ids = np.array([f"simulated-{n + 1:02}" for n in range(_SITES)], object)
        self.lonlat = generator.uniform(_SOUTH_WEST, _NORTH_EAST, (_SITES, 2)).round(3)

        degrees_south = _NORTH_EAST[1] - self.lonlat[:, 1]
        loss_a_day = 0.03 + 0.06 * degrees_south + 0.02 * generator.random(_SITES)
        self.rates = -loss_a_day.round(3)

        from_mid_january = 2 * np.pi * (_DAY_OF_YEAR - 15) / 365
        self.winter = (1 + np.cos(from_mid_january)) / 2  # 1 in January, and 0 in July
        chance_of_rain = 0.012 + 0.16 * self.winter**2
        wet = generator.random(365) < chance_of_rain
        depth_mm = 1.1 + generator.exponential(5, 365)
        self.rain = (wet * depth_mm).round(1)
        usual_pm10 = 55 - 35 * self.winter
        self.pm10 = (usual_pm10 * generator.lognormal(0, 0.3, 365)).round(1)

        last_rain = np.maximum.accumulate(wet * _DAY_OF_YEAR)
        self.ratio = 100 + np.outer(self.rates, _DAY_OF_YEAR - last_rain)  # by site and day

    def sites(self) -> gpd.GeoDataFrame:
        table = {
            "site_id": self.ids,
            "tilt": 25.0,
            "time_zone": "-8",
            "true_rate_pct_day": self.rates,
        }
        return gpd.GeoDataFrame(table, geometry=points_at(self.lonlat))

    def daily(self) -> pd.DataFrame:
        measured = self.generator.normal(self.ratio, 0.15)
        return self._table_of_days(
            ratio_pct=measured.round(2).ravel(),
            rain_mm=np.tile(self.rain, _SITES),
            pm10=np.tile(self.pm10, _SITES),
        )

    def plants(self) -> pd.DataFrame:
        """Plants beside the stations, which yield 82% of their rating when clean."""
        clear_sky_kwh_m2 = 7.5 - 3.5 * self.winter
        insolation = clear_sky_kwh_m2 * np.where(self.rain > 0, 0.4, 1)
        index = 0.82 * self.generator.normal(self.ratio, 0.5) / 100
        return self._table_of_days(
            performance_index=index.round(4).ravel(),
            insolation_kwh_m2=np.tile(insolation.round(2), _SITES),
        )

    def _table_of_days(self, **columns: np.ndarray) -> pd.DataFrame:
        dates = np.tile(as_dates(_DAYS), _SITES)
        return pd.DataFrame({"site_id": self.ids.repeat(365), "date": dates, **columns})

    def stations(self) -> pd.DataFrame:
        """The arrays run by site, day and hour."""
        hours = np.arange(8, 16)
        sun_height = np.sin(np.pi * (hours - 5.5) / 13)
        clear_sky = np.outer(1020 - 200 * self.winter, sun_height)
        cloud = np.where(self.rain > 0, 0.3, 1)
        poa = np.tile(clear_sky * cloud[:, None], (_SITES, 1, 1))

        true_current = _AMPS_PER_WM2 * poa
        clean = true_current * self.generator.normal(1, 0.002, poa.shape)
        soiled = true_current * self.ratio[..., None] / 100
        rain_mm = np.outer(self.rain, hours == 8)
        return pd.DataFrame(
            {
                "site_id": self.ids.repeat(365 * len(hours)),
                "date": np.tile(_stamps(hours), _SITES),
                "isc_clean": clean.round(4).ravel(),
                "isc_soiled": soiled.round(4).ravel(),
                "poa_wm2": poa.round(1).ravel(),
                "rain_mm": np.tile(rain_mm.ravel(), _SITES),
            }
        )

    def weather(self) -> pd.DataFrame:
        """The arrays run by day and hour."""
        hours = np.arange(24)
        afternoon = np.cos(2 * np.pi * (hours - 15) / 24)  # 1 at 15:00, and -1 at 03:00
        winter = self.winter[:, None]
        humidity = self.generator.normal(45 + 25 * winter - 20 * afternoon, 6)
        daily_wind = self.generator.gamma(4, 0.6, (365, 1))
        daily_temp = self.generator.normal(28 - 19 * winter, 2)
        columns = {
            "rain_mm": np.outer(self.rain / 2, np.isin(hours, (3, 4))),
            "humidity_pct": humidity.clip(5, 100),
            "wind_ms": daily_wind * (1 + 0.4 * afternoon),
            "temp_c": daily_temp + 7 * afternoon,
            "pm10": self.pm10.repeat(24),
        }
        rounded = {name: values.round(2).ravel() for name, values in columns.items()}
        return pd.DataFrame({"site_id": _COUPON_SITE, "date": _stamps(hours), **rounded})

    def coupons(self) -> pd.DataFrame:
        """Dust builds up with PM10, and the week's heaviest rain washes part of it off."""
        heaviest_hour_mm = _by_week(self.rain).max(axis=1) / 2
        left_by_rain = 0.15 + 0.85 * np.exp(-heaviest_hour_mm)
        deposit_pct = _by_week(self.pm10).mean(axis=1) / 14
        rows = []
        for cycle, cycle_weeks in _CYCLE_WEEKS.items():
            loss = 0.0
            for week in range(52):
                was_cleaned = week % cycle_weeks == 0
                carried_over = 0.0 if was_cleaned else 0.85 * loss
                loss = (carried_over + deposit_pct[week]) * left_by_rain[week]
                measured_loss = loss * self.generator.normal(1, 0.08)
                rows.append((_DAYS[7 * (week + 1)], cycle, 100 - measured_loss))
        days, cycles, ratios = zip(*rows)
        table = {"date": as_dates(days), "cycle": cycles, "ratio_pct": np.round(ratios, 2)}
        return pd.DataFrame({"site_id": _COUPON_SITE, **table})

    def spectra(self) -> pd.DataFrame:
        """The coupons' scans. Dust takes more of the blue, and the glass itself passes 91%."""
        soiled = self.coupons()
        clean = soiled.head(1).assign(cycle="clean", ratio_pct=100.0)
        grid = pd.MultiIndex.from_product(
            [(1, 2, 3), np.arange(350.0, 1001, 25)], names=["spot", "wavelength_nm"]
        )
        rows = pd.concat([clean, soiled]).merge(grid.to_frame(index=False), how="cross")
        mean_loss = 1 - rows.pop("ratio_pct") / 100
        by_colour = (rows.wavelength_nm / 625) ** -0.6
        by_spot = 0.94 + 0.03 * rows.spot
        passed = 0.91 * (1 - mean_loss * (by_colour * by_spot))
        return rows.assign(transmittance=passed.round(5))


def _stamps(hours: np.ndarray) -> np.ndarray:
    """These hours of every day of the year."""
    seconds = np.add.outer(_DAYS * DAY, hours * HOUR)
    return written(seconds.ravel())


def _by_week(daily: np.ndarray) -> np.ndarray:
    return daily[:364].reshape(52, 7)
