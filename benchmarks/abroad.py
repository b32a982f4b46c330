"""The assessment outside the United States: twelve published rates, and a year at Bauchi."""

from __future__ import annotations

import sys
from typing import Any

import harness
import numpy as np
import pandas as pd
from harness import cells, rms, table, verdict

from soiling_qgis import assess_sites
from soiling_qgis.core.feedback import LOGGED
from soiling_qgis.physical.air import RATE_PER_PM25
from soiling_qgis.physical.monthly import MONTH_FIELDS
from soiling_qgis.timeseries.reading.site_series import Series
from soiling_qgis.timeseries.stations.metrics import StationAnalysis
from soiling_qgis.timeseries.stations.sensors import Sensors

QUIET = LOGGED.muted()
BAUCHI = pd.DataFrame({"longitude": [9.844], "latitude": [10.31]})
BAUCHI_PM25 = 85.2  # ACAG's, for 2021
COLUMNS = {
    "Timestamp": "date",
    "ModA_MEAN": "isc_clean",
    "ModB_MEAN": "isc_soiled",
    "Precipitation_SUM": "rain_mm",
}


def published_rates() -> None:
    """Their rain is unknown, so each place gets the same, every 30 days."""
    places = pd.read_csv(harness.SHARED / "published_rates_abroad.csv")
    rain = pd.Series(0.0, pd.date_range("2021-01-01", "2023-12-31"))
    rain.iloc[::30] = 5.0
    modelled = RATE_PER_PM25 * places.pm25_satellite_2021
    ratio = modelled / places.rate_pct_day
    table("Place", "PM2.5", "Published rate", "The model's", "Model ÷ published", "Inside 95%")
    held = 0
    for row, place in places.iterrows():
        options = {"weather": rain, "pm25": place.pm25_satellite_2021, "feedback": QUIET}
        site = assess_sites(places.loc[[row], ["longitude", "latitude"]], **options).iloc[0]
        loss_pct = np.minimum(place.rate_pct_day * np.arange(30), 30).mean()
        is_inside = site.loss_low_pct <= loss_pct <= site.loss_high_pct
        held += is_inside
        figures = (f"{value:.2g}" for value in (place.rate_pct_day, modelled[row], ratio[row]))
        cells(place.place, place.pm25_satellite_2021, *figures, "yes" if is_inside else "no")
    print(
        f"\nThe median ratio is {ratio.median():.2f}, and its logarithm's standard deviation "
        f"{np.log(ratio).std():.2f}. The intervals hold {held} of {len(places)}."
    )


def bauchi() -> None:
    file = harness.SHARED / "series" / "bauchi_station_hourly.csv"
    hours = pd.read_csv(file, usecols=list(COLUMNS), parse_dates=[0]).rename(columns=COLUMNS)

    def metrics(rows: pd.DataFrame, baseline_pct: float | None = None) -> Any:
        sensors = Sensors(baseline_pct=baseline_pct)
        return StationAnalysis(Series(rows, feedback=QUIET), sensors=sensors).metrics()

    def assessed(station: pd.DataFrame, pm25: float | None = BAUCHI_PM25) -> pd.Series:
        washes = [f"{month:02}-01" for month in range(1, 13)]
        options = {"weather": hours[["date", "rain_mm"]], "wash_dates": washes, "pm25": pm25}
        return assess_sites(BAUCHI, BAUCHI.join(station), feedback=QUIET, **options).iloc[0]

    year = metrics(hours)
    whole = assessed(year.sites)
    table("Bauchi", "Unwashed (9–14%)", "Washed monthly (2–4%)", "")
    for name, site in ("Rain and PM2.5", whole), ("Rain alone", assessed(year.sites, None)):
        met = 9 <= site.loss_pct <= 14 and 2 <= site.washed_loss_pct <= 4
        cells(name, f"{site.loss_pct:.1f}", f"{site.washed_loss_pct:.1f}", verdict(met))

    table("Three months from", "Their loss", "Days since a cleaning", "Washed year", "Within 1.5")
    for start in pd.date_range("2021-10-01", "2022-06-01", freq="MS"):
        rows = hours[hours.date.between(start, start + pd.DateOffset(months=3), "left")]
        part = metrics(rows, baseline_pct=year.sites.baseline_pct[0]).sites
        washed = assessed(part).washed_loss_pct
        met = verdict(abs(washed - whole.washed_loss_pct) <= 1.5)
        met = met if start.month not in (5, 6) else "no target: the rains"
        figures = part.loss_pct[0], part.days_since_cleaning[0], washed
        cells(f"{start:%b}", *(f"{value:.1f}" for value in figures), met)

    measured = 100 - year.days.groupby(pd.to_datetime(year.days.date).dt.month).ratio_pct.mean()
    modelled = whole[MONTH_FIELDS].to_numpy(float)
    table("Loss (%)", *pd.date_range("2021-01-01", periods=12, freq="MS").strftime("%b"))
    for name, losses in ("Measured", measured), ("The assessment", modelled):
        cells(name, *(f"{loss:.1f}" for loss in losses))
    print(
        f"\nr = {np.corrcoef(measured, modelled)[0, 1]:.2f}. The RMSE is "
        f"{rms(modelled - measured):.1f} points; a flat year has {measured.std(ddof=0):.1f}."
    )


if __name__ == "__main__":
    if not harness.SHARED.is_dir():
        print("\nSkipped: ../shared is absent.")
        sys.exit()
    published_rates()
    bauchi()
