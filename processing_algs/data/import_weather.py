"""soiling:importweather"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.readers import NOAA_UNITS
from ..framework import parameters as p
from ..framework import shared
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink

FIELDS = {
    "station_id": "Station",
    "date": "Date",
    "time": "Local standard time (NULL for daily values)",
    "rain_mm": "Precipitation (mm)",
    "temp_c": "Temperature (°C)",
    "temp_min_c": "Lowest temperature (°C)",
    "temp_max_c": "Highest temperature (°C)",
    "dew_point_c": "Dew point (°C)",
    "humidity_pct": "Relative humidity (%)",
    "wind_ms": "Wind speed (m/s)",
    "gust_ms": "Peak gust (m/s)",
    "wind_dir_deg": "Wind from (°)",
    "ghi_wm2": "Global horizontal irradiance (W/m²)",
    "dni_wm2": "Direct normal irradiance (W/m²)",
    "dhi_wm2": "Diffuse horizontal irradiance (W/m²)",
}


class ImportWeather(Algorithm):
    """Reads PRISM, NOAA Climate Data Online and NSRDB downloads into one table in SI units.

    There is a row per station and day or time step. What a file does not hold is NULL, and so is
    an empty cell or a value that failed NOAA's quality checks.
    """

    ID = "importweather"
    TITLE = "Import weather (PRISM, NOAA, NSRDB)"
    TAGS = "rain, precipitation, ghcn, humidity, wind, psm"

    def declare(self) -> list:
        return [
            *shared.file_or_folder("A daily PRISM or NOAA CSV, or an NSRDB CSV."),
            p.choice(
                "NOAA_UNITS",
                "Units of NOAA files",
                "These files do not say. 'standard' is inches, °F and mph; 'metric' is mm, °C and "
                "m/s; 'tenths' is GHCN-Daily's archive files. 'ask' stops at a NOAA file.",
                NOAA_UNITS,
            ),
            shared.date_order(),
            *shared.file_options(),
            Sink(
                "OUTPUT",
                "Weather",
                "Points in EPSG:4326, where the file has them.",
                "point",
                FIELDS,
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.readers.weather import read_weather

        options = shared.keywords(inputs, "NOAA_UNITS DATE_ORDER SHEET ENCODING")
        return {"OUTPUT": read_weather(shared.path_given(inputs), feedback=feedback, **options)}
