"""Stations whose baseline must not mislead: stretches of Bauchi's year, and wind-blown ones."""

import numpy as np
import pandas as pd
from field_support import analysed, site_row

from soiling_qgis.core.feedback import Feedback
from soiling_qgis.timeseries.reading.site_series import SiteSeries
from soiling_qgis.timeseries.stations.baseline import find_baseline
from soiling_qgis.timeseries.stations.cleanings import cleaning_history

NO_LOG = np.empty(0, int)
NOISE = 0.4  # of a day, in points, under real rain


def bauchi(shared):
    """The hourly readings, and the dates on which the clean module was washed."""
    hours = pd.read_csv(shared / "data/series/bauchi_station_hourly.csv")
    names = {
        "Timestamp": "date",
        "ModA_MEAN": "isc_clean",
        "ModB_MEAN": "isc_soiled",
        "Precipitation_SUM": "rain_mm",
    }
    washed = hours.Timestamp[hours.Cleaning_SUM > 0].str[:10].unique()
    return hours[list(names)].rename(columns=names), pd.DataFrame({"date": washed})


def bauchi_days(shared):
    """The measured ratios, the rain and the clean module's washes, by day of the record."""
    hours, log = bauchi(shared)
    days = analysed(hours).days
    logged = np.flatnonzero(days.date.astype(str).isin(log.date))
    return days.raw_ratio_pct.where(days.ratio_pct.notna()), days.rain_mm, logged


def baseline_of(ratio_pct, rain_mm, logged=NO_LOG):
    """The baseline of daily ratios, without the time that reading a table takes."""
    series = SiteSeries(pd.DataFrame(), feedback=Feedback())
    history = cleaning_history(
        series, "", ratio_pct, rain_mm=rain_mm, rainy_above_mm=0.3, logged=logged, detect="auto"
    )
    return find_baseline(ratio_pct.dropna(), history, trust_steps=True)


def stretches(ratio_pct, rain_mm, logged, every):
    """The baseline of each stretch of 60 days or more whose ends are ``every`` so many days."""
    for first in range(0, len(ratio_pct) - 59, every):
        for stop in range(first + 60, len(ratio_pct) + 1, every):
            yield baseline_of(ratio_pct[first:stop], rain_mm[first:stop], logged)


def never_cleaned(seed):
    """Daily ratios of alike cells, in a drought. Gusts take a share of the dirt, or some points."""
    random = np.random.default_rng(seed)
    days, rate = random.integers(60, 500), random.uniform(0.02, 0.3)
    is_gusty = random.random(days) < 1 / random.uniform(10, 60)
    by_share = random.random() < 0.5
    loss = [random.uniform(1, 12)]
    for gusty in is_gusty[1:]:
        taken = loss[-1] * random.uniform(0.05, 0.5) if by_share else random.uniform(0.5, 3)
        loss.append(max(loss[-1] + rate - gusty * taken, 0))
    ratio_pct = pd.Series(100 - random.normal(loss, random.uniform(0.05, 0.4)))
    clean_cells_log = np.arange(0, days, random.choice([1, 3, 7, 14, 30]))
    return ratio_pct, pd.Series(np.zeros(days)), clean_cells_log


def errors_under_real_rain(shared, gain):
    """The error of the loss at each NOAA gauge, whose rain cleans in part. NaN with no baseline."""
    gauges = pd.read_csv(shared / "data/weather/ghcnd_us_2008_2017_mm.zip", parse_dates=["DATE"])
    year = gauges.pivot(index="DATE", columns="STATION", values="PRCP").loc["2014"].fillna(0)
    for seed, (_, rain) in enumerate(year.items()):
        random = np.random.default_rng(seed)
        rate, losses = random.uniform(0.02, 0.25), [0.0]
        for mm in rain[:-1]:
            losses.append((losses[-1] + rate) * np.exp(-mm / random.uniform(1, 4)))
        soiled = gain * (100 - random.normal(losses, NOISE))
        table = {"date": year.index, "isc_clean": 100, "isc_soiled": soiled, "rain_mm": rain.array}
        site = site_row(pd.DataFrame(table))
        yield np.nan if site.baseline == "unknown" else abs(site.loss_pct - np.mean(losses))
