"""The physical model beside pvlib's, beside measured rates, and inside PySAM."""

from __future__ import annotations

import importlib

import harness
import numpy as np
import pandas as pd
import pvlib
from harness import cells, rms, table
from national import QUIET, National

from scripts.fit_model import rate_per_pm25
from soiling_qgis import assess_sites, monthly_soiling
from soiling_qgis.physical import FARTHEST_KM
from soiling_qgis.physical.air import RATE_PER_PM25
from soiling_qgis.physical.monthly import MONTH_FIELDS
from soiling_qgis.physical.options import THRESHOLD_MM
from soiling_qgis.predictors.particulates import best_pm
from soiling_qgis.readers.weather import read_weather
from soiling_qgis.sites.targets import Targets
from soiling_qgis.weather.rain_source import RainSource

PLANTS = {
    "SAM's default detailed plant": ("Pvsamv1", "FlatPlatePVNone", "subarray1_soiling", {}),
    "PVWatts, level": ("Pvwattsv8", "PVWattsNone", "soiling", {"tilt": 0}),
    "PVWatts' default, tilted 20°": ("Pvwattsv8", "PVWattsNone", "soiling", {}),
}


def pvlib_losses(data: National) -> pd.DataFrame:
    """Kimber with pvlib's defaults; HSU with its own, and our threshold. Gaps count as dry."""
    targets = Targets(data.sites, QUIET)
    rain, pm = RainSource(data.weather).at(targets), best_pm(targets, data.monitors, FARTHEST_KM)
    rows = []
    for index, tilt, air in zip(rain.index, data.sites.tilt_deg.fillna(20), pm.itertuples()):
        record = rain.records[index]
        days = pd.to_datetime(record.first_day + np.arange(len(record.rain_mm)), unit="D")
        daily = pd.Series(np.nan_to_num(record.rain_mm), days)
        grams = air.pm25_best * 1e-6, np.fmax(air.pm10_best, air.pm25_best) * 1e-6
        day = pd.Timedelta(days=1)
        ratio = pvlib.soiling.hsu(daily, THRESHOLD_MM.default, tilt, *grams, rain_accum_period=day)
        rows.append((100 * pvlib.soiling.kimber(daily).mean(), 100 * (1 - ratio.mean())))
    return pd.DataFrame(rows, columns=["kimber", "hsu"])


def regions_left_out(data: National) -> None:
    peers, measured = pvlib_losses(data), data.sites.loss_pct
    table(
        *("Left out", "Sites", "Its constant", "The assessment", "Model alone"),
        *("The others' mean", "pvlib's Kimber", "pvlib's HSU"),
    )
    for region in "California", "Arizona", "Rest":
        out = data.regions == region
        sites = data.sites
        exposure = sites.model_loss_pct.to_numpy() / RATE_PER_PM25
        constant = rate_per_pm25(measured[~out].to_numpy(), exposure[~out])
        estimates = assess_sites(sites[out][["geometry"]], sites[~out], feedback=QUIET)
        truth = measured[out].to_numpy()
        held = ((100 - estimates.high_pct <= truth) & (truth <= 100 - estimates.low_pct)).mean()
        others = constant * exposure[out], measured[~out].mean(), peers.kimber[out], peers.hsu[out]
        kriged = f"{rms(estimates.loss_pct - truth):.2f}, {held:.1%}"
        errors = (f"{rms(losses - truth):.2f}" for losses in others)
        cells(region, out.sum(), f"{constant:.4f}", kriged, *errors)
    others = data.sites.model_loss_pct, measured.mean(), peers.kimber, peers.hsu
    errors = (f"{rms(losses - measured):.2f}" for losses in others)
    cells("None", len(measured), RATE_PER_PM25, "", *errors)


def measured_rates(data: National) -> None:
    monthly = pd.read_csv(harness.SHARED / "nrel_monthly_rates.csv")
    measured = -100 * monthly.groupby("site_id").rate_per_day.median()
    modelled = -data.sites.set_index("site_id").model_rate_pct_day[measured.index]
    table(f"Rates at {len(measured)} sites (points a day)", "10th percentile", "Median", "90th")
    for name, rates in [
        ("NREL's, each site's median month", measured),
        ("The model's", modelled),
        ("The model's ÷ NREL's", modelled / measured),
    ]:
        cells(name, *(f"{value:.3f}" for value in rates.quantile([0.1, 0.5, 0.9])))
    print(f"\nTheir rank correlation is {measured.corr(modelled, method='spearman'):.2f}.")


def in_pysam(data: National) -> None:
    """Blythe's typical sun, with the rain of the gauge nearest to Fresno: dry summers."""
    sun_file = harness.SHARED / "weather" / "blythe_ca_33.617773_-114.588261_psmv3_60_tmy.csv"
    sun = read_weather(sun_file, feedback=QUIET).groupby("date").insolation_kwh_m2.sum().to_numpy()
    rain = data.weather[data.weather.station_id == "USW00093193"]
    days = np.minimum(pd.to_datetime(rain.date).dt.dayofyear, 365) - 1
    sites = rain[["geometry"]][:3].assign(loss=[2.0, 5.0, 10.0])
    weather = rain.assign(insolation_kwh_m2=sun[days])
    months = monthly_soiling(sites, weather, loss_field="loss", feedback=QUIET)[MONTH_FIELDS]
    table("Energy lost in PySAM (%)", *(f"Stated {loss:g}%" for loss in sites.loss))
    for title, (module, configuration, name, settings) in PLANTS.items():
        plant = importlib.import_module(f"PySAM.{module}").default(configuration)
        energies = []
        for losses in [[0] * 12, *months.round(2).to_numpy().tolist()]:
            inputs = {"solar_resource_file": str(sun_file), name: losses, **settings}
            for key, value in inputs.items():
                plant.value(key, value)
            plant.execute()
            energies.append(plant.Outputs.annual_energy)
        lost = 100 * (1 - np.array(energies[1:]) / energies[0])
        cells(title, *(f"{pct:.2f}" for pct in lost))


if __name__ == "__main__":
    national = National()
    for benchmark in regions_left_out, measured_rates, in_pysam:
        benchmark(national)
