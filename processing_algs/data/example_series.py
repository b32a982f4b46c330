"""soiling:exampleseries"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.timeseries import options
from ..framework import parameters as p
from ..framework import styles
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink

FIELDS = {
    "site_id": "Simulated site",
    "tilt": "Tilt (°)",
    "time_zone": "Hours ahead of UTC",
    "true_rate_pct_day": "Soiling rate simulated (points a day)",
    "date": "Local standard time",
    "isc_*": "Current of the {} cell (A)",
    "poa_wm2": "Plane-of-array irradiance (W/m²)",
    "ratio_pct": "Soiling ratio (%)",
    "performance_index": "Energy over rated energy",
    "insolation_kwh_m2": "Insolation (kWh/m²)",
    "rain_mm": "Rain (mm)",
    "pm10": "PM10 (µg/m³)",
    "humidity_pct": "Relative humidity (%)",
    "wind_ms": "Wind speed (m/s)",
    "temp_c": "Temperature (°C)",
    "cycle": "Cleaning cycle",
    "spot": "Spot",
    "wavelength_nm": "Wavelength (nm)",
    "transmittance": "Transmittance",
}


class ExampleSeries(Algorithm):
    """Makes simulated tables to try the field-measurement algorithms on, and to copy the layout of.

    Nothing in them was measured: the papers' raw series are not public. Tables with the same seed
    belong together.
    """

    ID = "exampleseries"
    TITLE = "Simulated example series"
    TAGS = "sample, demo, synthetic, template"

    def declare(self) -> list:
        return [
            p.choice(
                options.KIND,
                label="Table to simulate",
                help="There are twelve 'sites', with the hourly readings of their 'stations', "
                "their 'daily' ratios and the daily output of their 'plants'. One of them also "
                "has hourly 'weather', the 'spectra' of glass coupons, and those 'coupons' as "
                "band means.",
            ),
            p.seed(),
            Sink(
                "OUTPUT",
                label="Simulated data",
                help="Points for 'sites', and else a table.",
                kind="point",
                fields=FIELDS,
                style=styles.Plain(styles.MEASUREMENT),
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.timeseries.simulated import example

        return {"OUTPUT": example(kind=inputs.KIND, seed=inputs.SEED)}
