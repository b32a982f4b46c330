"""Made-up stations whose true soiling is known, for the tests of field series."""

import numpy as np
import pandas as pd

from soiling_qgis.timeseries.reading.site_series import SiteSeries
from soiling_qgis.timeseries.stations.metrics import StationAnalysis

START = pd.Timestamp("2022-04-01")
RAIN_DAYS = [24, 57, 75, 104]


def true_ratio(days=120, rate=-0.15, cleaned=RAIN_DAYS, residue=0.0):
    """Each day's ratio. A cleaning comes in the evening, and leaves ``residue`` points of dirt."""
    day = np.arange(days)
    starts = np.array([0, *(np.array(cleaned, int) + 1)])
    period = starts.searchsorted(day, "right") - 1
    left = np.r_[0, np.broadcast_to(residue, len(cleaned))][period]
    return 100 - left + rate * (day - starts[period])


def station(ratio=None, minutes=30, noise=0.0, seed=0, rain_days=RAIN_DAYS):
    """Readings round the clock. Each shower brings 8 mm from 18:00 to 20:00, at an uneven rate.

    ``noise`` is the standard deviation of a day's ratio, in points.
    """
    ratio = true_ratio() if ratio is None else ratio
    random = np.random.default_rng(seed)
    times = pd.date_range(START, periods=len(ratio) * 1440 // minutes, freq=f"{minutes}min")
    day, hour = (times - START).days.to_numpy(), (times.hour + times.minute / 60).to_numpy()
    poa = np.maximum(950 * np.cos((hour - 12) / 13 * np.pi), 0).round(3)
    measured = (ratio + random.normal(0, noise, len(ratio)))[day]
    measured = measured + random.normal(0, noise / 2, len(day))
    mm_an_hour = np.select([hour // 1 == 18, hour // 1 == 19], [6.0, 2.0])
    return pd.DataFrame(
        {
            "timestamp": times,
            "isc_clean": 0.009 * poa,
            "isc_soiled": 0.009 * poa * measured / 100,
            "poa_wm2": poa,
            "rain_mm": np.isin(day, rain_days) * mm_an_hour * minutes / 60,
        }
    )


def analysed(table, log=None, sites=None, time_field=None, **options):
    feedback = {"feedback": log.feedback} if log else {}
    return StationAnalysis(
        SiteSeries(table, sites=sites, time_field=time_field, **feedback), **options
    ).metrics()


def site_row(table, log=None, **options):
    return analysed(table, log, **options).sites.iloc[0]


def dates(days):
    return [(START + pd.Timedelta(days=int(day))).date() for day in days]
