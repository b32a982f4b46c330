"""The one-year figures beside the real years of 69 US gauges.

The site's rate is taken as known, so this tests only what a single year adds to the long term.
"""

from __future__ import annotations

import sys
from dataclasses import replace

import harness
import numpy as np
import pandas as pd

from soiling_qgis.assessment.conditions import ConditionSources, points_at
from soiling_qgis.assessment.exceedance import Z_OF_LEVEL, Exceedance
from soiling_qgis.core.feedback import LOGGED
from soiling_qgis.physical.calendar import Washes
from soiling_qgis.readers.weather import read_weather
from soiling_qgis.sites.targets import Targets
from soiling_qgis.weather.rain_source import RainSource

GAUGES = harness.SHARED / "weather" / "ghcnd_us_2008_2017_mm.zip"
QUIET = LOGGED.muted()
CASES = [(0.1, None), (0.1, "15 Jun, 15 Aug"), (0.4, None)]  # points a day, and washes


def years_under(weather: pd.DataFrame, rate: float, dates: str | None) -> tuple[int, dict]:
    """The number of real years, and by the source of the variation the share under each level."""
    lonlat = np.unique(weather.get_coordinates().to_numpy(), axis=0)
    places, washes = Targets(points_at(lonlat), QUIET), Washes.parse(dates)
    conditions, _ = ConditionSources(RainSource(weather)).with_rain_at(places)
    centre = np.log1p(rate * conditions.climates.dirt_days)
    with_record = Exceedance(centre, 0 * centre, conditions, lonlat, [washes] * len(lonlat))
    of_the_atlas, _ = ConditionSources().with_rain_at(places)
    with_atlas = replace(with_record)
    # The gauge's own mean, with the variation that the place would get without its record.
    vars(with_atlas)["variation"] = replace(with_record, conditions=of_the_atlas).variation
    real = [
        (rows[0], loss)
        for gauge, rows in conditions.climates.washed(washes).nearest_gauges()
        for loss in gauge.single_years(np.array([rate]))[1][0]
    ]
    rows, losses = map(np.array, zip(*real))
    cases = {"the atlas": with_atlas, "the atlas and the record": with_record}
    shares = {
        name: [np.mean(losses <= case.losses(level, years=1)[rows]) for level in Z_OF_LEVEL]
        for name, case in cases.items()
    }
    return len(losses), shares


if __name__ == "__main__":
    if not GAUGES.exists():
        print("\nSkipped: ../shared is absent.")
        sys.exit()
    gauges = read_weather(GAUGES, noaa_units="metric", feedback=QUIET)
    levels = (f"Under P{level} (%)" for level in Z_OF_LEVEL)
    harness.table("Rate (points a day)", "Washes", "Variation from", "Real years", *levels)
    for rate, dates in CASES:
        count, shares = years_under(gauges, rate, dates)
        for source, under in shares.items():
            harness.cells(rate, dates or "none", source, count, *(f"{100 * x:.1f}" for x in under))
