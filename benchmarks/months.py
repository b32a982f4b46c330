"""Monthly losses beside pvlib, and cleaning plans, for a large portfolio."""

from __future__ import annotations

import geopandas as gpd
import harness
import numpy as np
import pandas as pd
import pvlib

from soiling_qgis import cleaning_plan, monthly_soiling
from soiling_qgis.core.feedback import LOGGED

QUIET = LOGGED.muted()
RECORDS, DAYS = 100, pd.date_range("2001-01-01", "2020-12-31")
PRICES = {"cost_per_kw": 0.5, "price_per_kwh": 0.06, "yield_kwh_kw": 1900}


def portfolio(count: int) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """Sites with their own rates, each by one of 100 gauges, from desert to wet."""
    random = np.random.default_rng(0)
    x, y = np.reshape(np.meshgrid(np.arange(-120, -100, 2), np.arange(30, 40)), (2, RECORDS))
    winter = 1.02 + np.cos(2 * np.pi * DAYS.dayofyear.to_numpy() / 365)
    chance = np.outer(np.geomspace(0.02, 0.25, RECORDS), winter)
    columns = {
        "station_id": np.repeat(np.arange(RECORDS), len(DAYS)),
        "date": np.tile(DAYS, RECORDS),
        "rain_mm": (
            (random.random(chance.shape) < chance) * random.exponential(8, chance.shape)
        ).ravel(),
        "insolation_kwh_m2": np.tile(8 - 2.5 * winter, RECORDS),
    }
    places = gpd.points_from_xy(x, y).take(columns["station_id"])
    gauge = np.arange(count) % RECORDS
    rates = random.uniform(0.02, 0.3, count)
    sites = gpd.GeoDataFrame(
        {"gauge": gauge, "rate": rates, "low": rates / 2, "high": 1.5 * rates},
        geometry=gpd.points_from_xy(x[gauge] + random.uniform(-0.2, 0.2, count), y[gauge]),
        crs=4326,
    )
    return sites, gpd.GeoDataFrame(columns, geometry=places, crs=4326)


def with_pvlib(sites: gpd.GeoDataFrame, weather: gpd.GeoDataFrame) -> np.ndarray:
    records = {n: rows.set_index("date") for n, rows in weather.groupby("station_id")}
    month, monthly = DAYS.month.to_numpy() - 1, []
    for site in sites.itertuples():
        record = records[site.gauge]
        losses = pvlib.soiling.kimber(record.rain_mm, 1, site.rate / 100, grace_period=1)
        sun = record.insolation_kwh_m2.to_numpy()
        monthly.append(100 * np.bincount(month, losses.to_numpy() * sun) / np.bincount(month, sun))
    return np.array(monthly)


def ours(sites: gpd.GeoDataFrame, weather: gpd.GeoDataFrame) -> np.ndarray:
    monthly = monthly_soiling(sites, weather, rate_field="rate", feedback=QUIET)
    return monthly.iloc[:, :12].to_numpy()


def in_a_new_process() -> None:
    ours(*portfolio(10_000))


if __name__ == "__main__":
    sites, weather = portfolio(10_000)
    # pvlib starts clean, where our record's end runs into its start. That has washed out by July.
    late = ours(sites[:100], weather)[:, 6:], with_pvlib(sites[:100], weather)[:, 6:]
    np.testing.assert_allclose(*late, 1e-6)
    job = "Monthly losses, 10,000 sites × 20 years, from the weather table"
    taken = harness.seconds(lambda: ours(sites, weather))
    theirs = harness.seconds(lambda: with_pvlib(sites, weather), 1)
    harness.times_faster(job, taken, "pvlib, site by site", theirs)
    harness.memory("The same in a new process", *harness.seconds_and_mb(in_a_new_process))
    for job, ends in [
        ("Cleaning plans for 1,000 of those sites", {}),
        ("The same, with both ends of an interval", {"lower_field": "low", "upper_field": "high"}),
    ]:
        options = {"rate_field": "rate", "feedback": QUIET, **PRICES, **ends}
        taken = harness.seconds(
            lambda given=options: cleaning_plan(sites[:1000], weather, **given), 1
        )
        harness.speed_row(job, taken)
