"""soiling:importweather"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.readers import options
from ..framework import parameters as p
from ..framework import styles
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink
from ..shared_parameters import common

FIELDS = {
    "station_id": "Station",
    "date": "Date",
    "time": "Time on the file's clock (NULL for daily values)",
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
    "insolation_kwh_m2": "Horizontal insolation of the day or time step (kWh/m²)",
    "typical_year": "Part of a typical year, dated 1990",
    "source": "Publisher of the weather",
    "unit_known": "The rain's unit is the publisher's, or was given",
}
# The parameters that name the columns of a table in no published format.
COLUMNS = {
    "DATE_FIELD": ("Date or time column", "date, time or timestamp"),
    "TIME_FIELD": ("Separate time of day column", "time or hour"),
    "STATION_FIELD": ("Station column", "station_id or station"),
    "RAIN_FIELD": ("Rain column", "rain_mm"),
    "TEMP_FIELD": ("Temperature column", "temp_c"),
    "DEW_POINT_FIELD": ("Dew point column", "dew_point_c"),
    "HUMIDITY_FIELD": ("Relative humidity column (%)", "humidity_pct"),
    "WIND_FIELD": ("Wind speed column", "wind_ms"),
    "GUST_FIELD": ("Gust column", "gust_ms"),
    "DIRECTION_FIELD": ("Wind direction column (°)", "wind_dir_deg"),
    "GHI_FIELD": ("Horizontal irradiance column", "ghi_wm2 or insolation_kwh_m2"),
}
_FILES = "Weather (*.csv *.epw *.tsv *.txt *.xlsx *.zip *.gz *.CSV)"


class ImportWeather(Algorithm):
    """Reads weather downloads, or your own station's table, into one table in SI units.

    It knows NASA POWER, Open-Meteo, PVGIS, EPW, TMY3, the NSRDB, PRISM, Meteostat, and NOAA's
    Daily Summaries and GSOD. For any other table, name its columns under the advanced parameters.

    There is a row per station and day or time step. What a file does not hold is NULL, and so is
    a fill value or a value that its quality flag rejects. Humidity that a file lacks comes from
    the dew point. A typical year becomes one consecutive year, dated 1990.
    """

    ID = "importweather"
    TITLE = "Import weather"
    TAGS = (
        "rain, precipitation, humidity, wind, nasa power, open-meteo, pvgis, epw, tmy, nsrdb, "
        "psm, prism, noaa, ghcn, gsod, meteostat"
    )

    def declare(self) -> list:
        _, folder = common.file_or_folder("")
        help = "It must hold daily or shorter records, as CSV, EPW or XLSX, and may be zipped."
        return [
            p.file("INPUT", label="File", help=help, types=_FILES, optional=True),
            folder,
            p.choice(
                options.NOAA_UNITS,
                label="Units of NOAA Daily Summaries",
                help="These files do not say. 'standard' is inches, °F and mph; 'metric' is mm, "
                "°C and m/s; 'tenths' is GHCN-Daily's archive files. 'ask' stops at such a file.",
            ),
            *(
                p.text(
                    name,
                    label=label,
                    help=f"Type this header for a table of your own. By default it is {usual}.",
                    advanced=True,
                )
                for name, (label, usual) in COLUMNS.items()
            ),
            common.rain_units(advanced=True),
            common.rain_kind(),
            common.wind_units(advanced=True),
            common.temperature_units(advanced=True),
            common.date_order(),
            *common.file_options(),
            Sink(
                "OUTPUT",
                label="Weather",
                help="The rows are points in EPSG:4326, where the file gives their place.",
                kind="point",
                fields=FIELDS,
                style=styles.Plain(styles.WEATHER_STATION),
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.readers.weather import read_weather
        from ...soiling_qgis.weather.daily_records import check_imported_rain

        weather = read_weather(
            common.path_given(inputs),
            fields={name: getattr(inputs, name) for name in COLUMNS},
            units={
                "RAIN_UNITS": inputs.RAIN_UNITS,
                "RAIN_KIND": inputs.RAIN_KIND,
                "WIND_UNITS": inputs.WIND_UNITS,
                "TEMP_UNITS": inputs.TEMP_UNITS,
            },
            noaa_units=inputs.NOAA_UNITS,
            date_order=inputs.DATE_ORDER,
            sheet=inputs.SHEET,
            encoding=inputs.ENCODING,
            feedback=feedback,
        )
        check_imported_rain(weather, inputs.RAIN_UNITS, feedback)
        return {"OUTPUT": weather}
