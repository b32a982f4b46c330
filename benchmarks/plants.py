"""Plant soiling from daily kWh, GHI and air temperature, on simulated plants with a known loss.

The product is told only each plant's position, and its plane or that it tracks. It keeps its own
defaults for the row spacing and the inverters. With --all, the other inputs are tried too.
With --swap, each place gets the other set of designs, and other cleanings.
"""

from __future__ import annotations

import itertools
import sys

import harness
import numpy as np
import pandas as pd
from simulated_plants import Design, places, plant

from soiling_qgis.core.feedback import LOGGED
from soiling_qgis.timeseries.plants.layout import Layout
from soiling_qgis.timeseries.plants.soiling import plant_soiling
from soiling_qgis.timeseries.plants.srr import SrrMethod
from soiling_qgis.timeseries.reading.site_series import SiteSeries

FIRST_DESIGNS = [
    Design("pvlib", 25, 180, ground_coverage=0.3, dc_ac_ratio=1.2),
    Design("pvlib", None, 180, ground_coverage=0.35, dc_ac_ratio=1.2),
    Design("SAM", 30, 180, ground_coverage=0.45, dc_ac_ratio=1.35),
    Design("SAM", None, 180, ground_coverage=0.45, dc_ac_ratio=1.1, least_recovery=0.6),
]
OTHER_DESIGNS = [
    Design("pvlib", 35, 205, ground_coverage=0.3, dc_ac_ratio=1.1),
    Design("pvlib", None, 180, ground_coverage=0.28, dc_ac_ratio=1.3),
    Design("SAM", 12, 150, ground_coverage=0.6, dc_ac_ratio=1.25, least_recovery=0.6),
    Design("SAM", None, 180, ground_coverage=0.4, dc_ac_ratio=1.3),
]
HAS_FIRST_DESIGNS = ("Rice", "Greensboro")
DESERTS = ("Rice", "Blythe")
LOSSES = (0, 3, 6)
INPUTS = {
    "GHI and air temperature": ["ghi_kwh_m2", "air_temp_c"],
    "Plane-of-array insolation and air temperature": ["poa_kwh_m2", "air_temp_c"],
    "Plane-of-array insolation and module temperature": ["poa_kwh_m2", "module_temp_c"],
}
METHOD = SrrMethod(draws=10)  # RdTools is slow


def results(columns: list[str], swap: bool) -> pd.DataFrame:
    seeds, rows = itertools.count(1000 * swap), []
    for name, place in places(harness.SHARED / "weather").items():
        designs = FIRST_DESIGNS if (name in HAS_FIRST_DESIGNS) != swap else OTHER_DESIGNS
        for design, loss in itertools.product(designs, LOSSES):
            table = plant(place, design, loss, next(seeds))[["date", "energy_kwh", *columns]]
            table = table.assign(latitude=place.latitude, longitude=place.longitude)
            mounting = "tracking" if design.tilt is None else "fixed"
            layout = Layout(mounting, design.tilt, design.azimuth)
            series = SiteSeries(table, feedback=LOGGED.muted())
            found = plant_soiling(series, method=METHOD, layout=layout).sites
            rows.append(found.assign(place=name, mounting=mounting, truth=loss))
    table = pd.concat(rows, ignore_index=True)
    true_ratio = 100 - table.truth
    return table.assign(
        error=table.loss_pct - table.truth,
        holds=true_ratio.between(table.ratio_low_pct, table.ratio_high_pct),
        width=table.ratio_high_pct - table.ratio_low_pct,
    )


def summary(label: str, plants: pd.DataFrame) -> None:
    given = plants.dropna(subset="error")
    errors = f"{given.error.mean():+.1f}, {given.error.abs().max():.1f}" if len(given) else ""
    width = f"{np.median(given.width):.1f}" if len(given) else ""
    within = (given.error.abs() <= 2).sum()
    harness.cells(label, len(plants), len(given), within, errors, given.holds.sum(), width)


def report(label: str, plants: pd.DataFrame) -> None:
    counts = "Plants", "With a figure", "Within 2 points"
    harness.table(label, *counts, "Mean and worst error", "Interval holds", "Its median width")
    for (place, mounting), some in plants.groupby(["place", "mounting"], sort=False):
        summary(f"{place}, {mounting}", some)
    is_humid_tracker = ~plants.place.isin(DESERTS) & (plants.mounting == "tracking")
    groups = {"All but humid trackers": plants[~is_humid_tracker], "All": plants}
    for name, some in groups.items():
        summary(name, some)


if __name__ == "__main__":
    for label in list(INPUTS)[: None if "--all" in sys.argv else 1]:
        report(label, results(INPUTS[label], swap="--swap" in sys.argv))
