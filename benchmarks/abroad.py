"""The assessment outside the United States: sixteen published rates, and two stations."""

from __future__ import annotations

import sys
from typing import Any

import harness
import numpy as np
import pandas as pd
from harness import cells, rms, table

from soiling_qgis import assess_sites, monthly_soiling
from soiling_qgis.assessment import bundled_sites
from soiling_qgis.core.feedback import LOGGED
from soiling_qgis.physical.monthly import MONTH_FIELDS
from soiling_qgis.timeseries.reading.site_series import SiteSeries
from soiling_qgis.timeseries.stations.metrics import StationAnalysis
from soiling_qgis.timeseries.stations.sensors import Sensors

QUIET = LOGGED.muted()
BAUCHI = pd.DataFrame({"longitude": [9.844], "latitude": [10.31]})
MALANVILLE = pd.DataFrame({"longitude": [3.373], "latitude": [11.783]})
# The World Bank station's losses in percent. It was washed monthly, as Bauchi's was.
MALANVILLE_MONTHS = np.array([6.0, 7.2, 8.5, 2.6, 1.5, 0.7, 0.6, 0.1, -0.2, 0.1, 1.6, 6.9])
MONTHLY = [f"{month:02}-01" for month in range(1, 13)]
COLUMNS = {
    "Timestamp": "date",
    "ModA_MEAN": "isc_clean",
    "ModB_MEAN": "isc_soiled",
    "Precipitation_SUM": "rain_mm",
}


def blind(place: pd.DataFrame, **options: Any) -> pd.Series:
    """The assessment from a position alone, without any bundled station that stands there."""
    stations = bundled_sites.stations_abroad()
    is_its_own = (stations.longitude - place.longitude.iloc[0]).abs() < 0.01
    measured = stations[~is_its_own] if is_its_own.any() else None
    return assess_sites(place[["longitude", "latitude"]], measured, feedback=QUIET, **options).iloc[
        0
    ]


def published_rates() -> None:
    names = "published_rates_abroad.csv", "more_rates_abroad.csv"
    places = pd.concat([pd.read_csv(harness.SHARED / name) for name in names], ignore_index=True)
    table("Place", "Published rate", "Assessed", "Assessed ÷ published", "Inside 95%")
    ratios, held = [], 0
    for row, place in places.iterrows():
        site = blind(places.loc[[row]])
        loss_pct = monthly_soiling(places.loc[[row]], feedback=QUIET).loss_pct[row]
        is_inside = site.loss_low_pct <= loss_pct <= site.loss_high_pct
        held += is_inside
        ratios.append(-site.rate_pct_day / place.rate_pct_day)
        figures = (f"{value:.2g}" for value in (place.rate_pct_day, -site.rate_pct_day, ratios[-1]))
        cells(place.place, *figures, "yes" if is_inside else "no")
    errors = np.log(ratios)
    print(
        f"\nThe median ratio is {np.median(ratios):.2f}, and the root mean square of its logarithm "
        f"{rms(errors):.2f}. {(np.abs(errors) < np.log(2)).sum()} of {len(places)} are within a "
        f"factor of 2, and the intervals hold {held}."
    )


def compare_months(name: str, measured: np.ndarray, assessed: pd.Series) -> None:
    modelled = assessed[MONTH_FIELDS].to_numpy(float)
    table(f"{name}: loss (%)", *pd.date_range("2021-01-01", periods=12, freq="MS").strftime("%b"))
    for row, losses in ("Measured", measured), ("Assessed", modelled):
        cells(row, *(f"{loss:.1f}" for loss in losses))
    print(
        f"\nThe year is {modelled.mean():.1f}% for a measured {measured.mean():.1f}%, and r = "
        f"{np.corrcoef(measured, modelled)[0, 1]:.2f}. The RMSE is {rms(modelled - measured):.1f} "
        f"points; a flat year has {measured.std():.1f}."
    )


def bauchi() -> None:
    file = harness.SHARED / "series" / "bauchi_station_hourly.csv"
    hours = pd.read_csv(file, usecols=list(COLUMNS), parse_dates=[0]).rename(columns=COLUMNS)

    def metrics(rows: pd.DataFrame, baseline_pct: float | None = None) -> Any:
        sensors = Sensors(baseline_pct=baseline_pct)
        return StationAnalysis(SiteSeries(rows, feedback=QUIET), sensors=sensors).metrics()

    def assessed(station: pd.DataFrame) -> pd.Series:
        options = {"weather": hours[["date", "rain_mm"]], "wash_dates": MONTHLY}
        return assess_sites(BAUCHI, BAUCHI.join(station), feedback=QUIET, **options).iloc[0]

    year = metrics(hours)
    whole = assessed(year.sites)
    print(
        f"\nFrom its own record and rain, Bauchi loses {whole.loss_pct:.1f}% unwashed, and "
        f"{whole.washed_loss_pct:.1f}% with monthly washes."
    )
    table("Three months from", "Their loss", "Days since a cleaning", "Washed year")
    for start in pd.date_range("2021-10-01", "2022-06-01", freq="MS"):
        rows = hours[hours.date.between(start, start + pd.DateOffset(months=3), "left")]
        part = metrics(rows, baseline_pct=year.sites.baseline_pct[0]).sites
        washed = assessed(part).washed_loss_pct
        figures = part.loss_pct[0], part.days_since_cleaning[0], washed
        cells(f"{start:%b}", *(f"{value:.1f}" for value in figures))

    measured = 100 - year.days.groupby(pd.to_datetime(year.days.date).dt.month).ratio_pct.mean()
    compare_months("Bauchi, from its record", measured.to_numpy(), whole)
    compare_months("Bauchi, blind", measured.to_numpy(), blind(BAUCHI, wash_dates=MONTHLY))


if __name__ == "__main__":
    if not harness.SHARED.is_dir():
        print("\nSkipped: ../shared is absent.")
        sys.exit()
    published_rates()
    bauchi()
    compare_months("Malanville, blind", MALANVILLE_MONTHS, blind(MALANVILLE, wash_dates=MONTHLY))
