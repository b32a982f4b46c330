"""Simulated stations, plants, weather and coupons to try the methods on. None was measured."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.dates import DAY, as_dates, day_number
from ..core.errors import check_choice
from ..core.options import SEED
from ..readers.dated_tables import written
from ..readers.points import points_at
from . import EXAMPLES
from .reading.clock import HOUR

_DAYS = day_number(2021, 1, 1) + np.arange(365)
_SITES = 12
_COUPON_SITE = "simulated-01"
_CYCLE_WEEKS = {"weekly": 1, "monthly": 4, "never": 999}


def example(kind: str, seed: int = SEED.default) -> pd.DataFrame:
    """One of ``EXAMPLES``. Tables with the same seed belong together."""
    return getattr(_Simulation(seed), check_choice("KIND", kind, EXAMPLES))()


class _Simulation:
    """A year with wet winters and a dry summer. Rain over 1 mm cleans the stations fully."""

    def __init__(self, seed: int) -> None:
        self.random = random = np.random.default_rng(seed)
        self.ids = np.array([f"simulated-{n:02}" for n in range(1, _SITES + 1)], object)
        self.lonlat = random.uniform((-120.4, 35.2), (-118.9, 36.9), (_SITES, 2)).round(3)
        self.rates = -(
            0.03 + 0.06 * (36.9 - self.lonlat[:, 1]) + 0.02 * random.random(_SITES)
        ).round(3)
        winter = (1 + np.cos(2 * np.pi * (np.arange(365) - 15) / 365)) / 2
        wet = random.random(365) < 0.012 + 0.16 * winter**2
        self.rain = (wet * (1.1 + random.exponential(5, 365))).round(1)
        self.pm10 = ((55 - 35 * winter) * random.lognormal(0, 0.3, 365)).round(1)
        self.winter = winter
        since_rain = np.arange(365) - np.maximum.accumulate(wet * np.arange(365))
        self.ratio = 100 + self.rates[:, None] * since_rain

    def sites(self) -> gpd.GeoDataFrame:
        table = {
            "site_id": self.ids,
            "tilt": 25.0,
            "time_zone": "-8",
            "true_rate_pct_day": self.rates,
        }
        return gpd.GeoDataFrame(table, geometry=points_at(self.lonlat))

    def daily(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "site_id": self.ids.repeat(365),
                "date": np.tile(as_dates(_DAYS), _SITES),
                "ratio_pct": self.random.normal(self.ratio, 0.15).round(2).ravel(),
                "rain_mm": np.tile(self.rain, _SITES),
                "pm10": np.tile(self.pm10, _SITES),
            }
        )

    def stations(self) -> pd.DataFrame:
        hours = np.arange(8, 16)
        clear = np.sin(np.pi * (hours - 5.5) / 13) * (1020 - 200 * self.winter[:, None])
        poa = clear * np.where(self.rain > 0, 0.3, 1)[:, None] * np.ones((_SITES, 1, 1))
        clean = 0.009 * poa * self.random.normal(1, 0.002, poa.shape)
        return pd.DataFrame(
            {
                "site_id": self.ids.repeat(365 * len(hours)),
                "date": np.tile(written((_DAYS[:, None] * DAY + hours * HOUR).ravel()), _SITES),
                "isc_clean": clean.round(4).ravel(),
                "isc_soiled": (0.009 * poa * self.ratio[..., None] / 100).round(4).ravel(),
                "poa_wm2": poa.round(1).ravel(),
                "rain_mm": np.tile((self.rain[:, None] * (hours == 8)).ravel(), _SITES),
            }
        )

    def plants(self) -> pd.DataFrame:
        """Plants beside the stations, which yield 82% of their rating when clean."""
        insolation = (7.5 - 3.5 * self.winter) * np.where(self.rain > 0, 0.4, 1)
        index = 0.82 * self.random.normal(self.ratio, 0.5) / 100
        return pd.DataFrame(
            {
                "site_id": self.ids.repeat(365),
                "date": np.tile(as_dates(_DAYS), _SITES),
                "performance_index": index.round(4).ravel(),
                "insolation_kwh_m2": np.tile(insolation.round(2), _SITES),
            }
        )

    def weather(self) -> pd.DataFrame:
        hours = np.arange(24)
        swing, winter = np.cos(2 * np.pi * (hours - 15) / 24), self.winter[:, None]
        humidity = self.random.normal(45 + 25 * winter - 20 * swing, 6).clip(5, 100)
        columns = {
            "rain_mm": self.rain[:, None] * 0.5 * np.isin(hours, (3, 4)),
            "humidity_pct": humidity,
            "wind_ms": self.random.gamma(4, 0.6, (365, 1)) * (1 + 0.4 * swing),
            "temp_c": self.random.normal(28 - 19 * winter, 2) + 7 * swing,
            "pm10": self.pm10[:, None] + 0 * swing,
        }
        date = written((_DAYS[:, None] * DAY + hours * HOUR).ravel())
        rounded = {name: values.round(2).ravel() for name, values in columns.items()}
        return pd.DataFrame({"site_id": _COUPON_SITE, "date": date, **rounded})

    def coupons(self) -> pd.DataFrame:
        """Dust builds up with PM10, and the week's heaviest rain washes part of it off."""
        weeks = (
            self.rain[:364].reshape(52, 7).max(axis=1) / 2,
            self.pm10[:364].reshape(52, 7).mean(axis=1),
        )
        rows = []
        for cycle, every in _CYCLE_WEEKS.items():
            loss = 0.0
            for week, (rain, pm10) in enumerate(zip(*weeks)):
                loss = (0.85 * loss * bool(week % every) + pm10 / 14) * (
                    0.15 + 0.85 * np.exp(-rain)
                )
                rows.append((_DAYS[7 * week + 7], cycle, 100 - loss * self.random.normal(1, 0.08)))
        days, cycles, ratios = zip(*rows)
        table = {"date": as_dates(days), "cycle": cycles, "ratio_pct": np.round(ratios, 2)}
        return pd.DataFrame({"site_id": _COUPON_SITE, **table})

    def spectra(self) -> pd.DataFrame:
        coupons = self.coupons()
        both = pd.concat([coupons.head(1).assign(cycle="clean", ratio_pct=100.0), coupons])
        grid = pd.MultiIndex.from_product([(1, 2, 3), np.arange(350.0, 1001, 25)])
        rows = both.merge(grid.to_frame(False, ["spot", "wavelength_nm"]), how="cross")
        blue = (rows.wavelength_nm / 625) ** -0.6 * (0.94 + 0.03 * rows.spot)
        passed = 0.91 * (1 - (1 - rows.pop("ratio_pct") / 100) * blue)
        return rows.assign(transmittance=passed.round(5))
