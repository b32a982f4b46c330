"""The atlas's dry spells beside those of rain gauges."""

from __future__ import annotations

import harness
import numpy as np
import pandas as pd
from harness import cells, table
from national import QUIET, National

from soiling_qgis import monthly_soiling
from soiling_qgis.physical.monthly import MONTH_FIELDS

RATE = 0.05  # points a day; so slow that the cap never matters
DRY_DAYS = 15  # gauges with more mean days since rain have a dry season worth comparing


def days_by_month(places: pd.DataFrame, weather: pd.DataFrame | None = None) -> np.ndarray:
    months = monthly_soiling(places, weather, rate=RATE, feedback=QUIET)
    return months[MONTH_FIELDS].to_numpy(float) / RATE


def compare(name: str, places: pd.DataFrame, real: np.ndarray) -> None:
    atlas = days_by_month(places)
    errors = np.log(atlas.mean(axis=1) / real.mean(axis=1))
    is_dry = real.mean(axis=1) > DRY_DAYS
    correlations = [np.corrcoef(*pair)[0, 1] for pair in zip(atlas[is_dry], real[is_dry])]
    within = (np.abs(errors) < np.log(2)).sum()
    figures = np.exp(np.median(errors)), errors.std(), np.median(correlations)
    cells(
        f"{len(places)} {name}",
        f"{within} ({within / len(places):.0%})",
        *(f"{x:.2f}" for x in figures),
    )


if __name__ == "__main__":
    weather = National().weather
    table(
        *("Days since rain, at gauges", "Within a factor of 2", "Median ratio"),
        *("SD of the log ratio", "Median r of the months, at dry gauges"),
    )
    gauges = weather.drop_duplicates("station_id")[["geometry"]]
    compare("in the US", gauges, days_by_month(gauges, weather))
    abroad = pd.read_csv(harness.SHARED.parent / "reference" / "days_since_rain_abroad.csv")
    compare("abroad", abroad, abroad.filter(like="days_").to_numpy())
