"""soiling:rainpredictors"""

from __future__ import annotations

from ...soiling_qgis.core.errors import SoilingError
from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.core.messages import Message
from ..framework import parameters as p
from ..framework import styles
from ..framework.algorithm import Algorithm, Inputs, Results
from ..shared_parameters import common, weather_input
from . import predictor_parameters

_BY_THRESHOLD = {
    "rain_mm_day": "Rain per day (mm)",
    "rainy_pct": "Rainy days (%)",
    "rain_intensity_mm": "Rain per rainy day (mm)",
    "dry_mean_days": "Mean dry period (days)",
    "dry_max_days": "Longest dry period (days)",
}
FIELDS = {
    "rain_station": "Rain station",
    "rain_station_km": "Distance to it (km)",
    "rain_complete_pct": "Days with a rain record (%)",
    **_BY_THRESHOLD,
    **{f"{name}_03": f"{alias}, rain over 0.3 mm" for name, alias in _BY_THRESHOLD.items()},
    "rain_days_12_5mm": "Days a year with 12.5 mm or more",
    "rain_days_*mm": "Days a year with {} mm or more",
    "rain_top1_mm": "Rain on the wettest day (mm)",
    "rain_top5_mm": "Rain on the five wettest days (mm)",
    "dry_flag": "Mean dry period of 20 days or more",
}


class RainPredictors(Algorithm):
    """Adds the 2017 study's rain statistics, from weather stations or daily rasters.

    Fields that end in _03 ignore days with 0.3 mm or less, which did not clean the modules. A gap
    in the record is not a dry spell: it ends one, and lowers rain_complete_pct. If sites have start
    and end dates, only each site's own period counts.

    A site gets the nearest station whose record is adequate: 80% of the days in the site's period,
    or else of at least a year. If none in reach is, it gets the nearest of the fullest.
    """

    ID = "rainpredictors"
    TITLE = "Rain predictors"
    TAGS = "precipitation, dry period, prism, noaa, drought, era5, chirps, netcdf"

    def declare(self) -> list:
        return [
            common.sites(),
            weather_input.parameter(
                label="Weather", help=weather_input.ACCEPTS_GRIDS, optional=True
            ),
            p.raster(
                "RASTERS",
                label="Daily rasters",
                help="They take the place of 'Weather'. Give NetCDF files with a time axis, or "
                "rasters with the date in each file's or band's name.",
                multiple=True,
                optional=True,
            ),
            p.file(
                "FOLDER",
                label="Folder of daily rasters",
                help="It takes the place of 'Weather' and 'Daily rasters'. The files may be "
                "zipped.",
                folder=True,
                optional=True,
            ),
            common.rain_units(),
            common.rain_kind(),
            *predictor_parameters.matching(),
            common.usual_field("DATE_FIELD", label="Date field", usual="date", parent="WEATHER"),
            common.usual_field("RAIN_FIELD", label="Rain field", usual="rain_mm", parent="WEATHER"),
            *predictor_parameters.period(),
            common.appended(
                label="Sites with rain",
                fields=FIELDS,
                style=styles.Classified("dry_mean_days", legend="Dry for {} days"),
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.predictors.rain_statistics import rain_from_stations

        sources = [inputs.WEATHER, inputs.RASTERS, inputs.FOLDER]
        given = [source for source in sources if source is not None]
        if len(given) != 1:
            raise SoilingError(
                Message("Give one source of rain: {WEATHER}, {RASTERS} or {FOLDER}.")
            )
        if inputs.FOLDER:
            from ...soiling_qgis.readers.rasters import rasters_in

            given = [rasters_in(inputs.FOLDER)]
        statistics = rain_from_stations(
            inputs.INPUT,
            given[0],
            date_field=inputs.DATE_FIELD,
            rain_field=inputs.RAIN_FIELD,
            rain_units=inputs.RAIN_UNITS,
            rain_kind=inputs.RAIN_KIND,
            station_field=inputs.STATION_FIELD,
            join_field=inputs.JOIN_FIELD,
            max_km=inputs.MAX_KM,
            period=predictor_parameters.period_given(inputs),
            feedback=feedback,
        )
        return {"OUTPUT": statistics}
