"""soiling:downloadcontext"""

from __future__ import annotations

from ...soiling_qgis.core.errors import SoilingError
from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.core.messages import Remedy
from ...soiling_qgis.downloads import options
from ..framework import parameters as p
from ..framework import styles
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.downloads import WHAT_IS_SENT, download, download_clients
from ..framework.outputs import Raster, Sink
from ..framework.raster_styles import BandStyle
from ..shared_parameters import common
from . import import_monitors, import_weather


class DownloadContext(Algorithm):
    """Downloads daily weather and satellite PM2.5 for any place, and the PM monitors of the US.

    The layers are those that 'Import weather' and 'Import PM monitors' give. A service is asked
    only if its output is wanted. Each new grid cell takes at least two seconds. Downloads are kept
    in the QGIS profile, so a second run needs no network.

    The satellite PM2.5 is from Washington University's Atmospheric Composition Analysis Group
    (ACAG), under CC BY 4.0. Use it where there are no monitors.
    """

    ID = "downloadcontext"
    TITLE = "Download weather and PM monitors"
    TAGS = "nasa power, epa, airdata, rain, precipitation, insolation, pm2.5, acag, fetch, online"

    def paragraphs(self) -> list[str]:
        summary, *details = super().paragraphs()
        return [summary, p.tr(WHAT_IS_SENT), *details]

    def declare(self) -> list:
        return [
            p.layer(
                "INPUT",
                label="Sites",
                help="The sites may be points or plant boundaries, in any CRS.",
                kinds=common.SITE_SHAPES,
            ),
            p.number(
                options.START_YEAR,
                label="First year",
                help=f"It can be {options.FIRST_YEAR} or later. Leave it empty for "
                f"{options.WEATHER_YEARS} years of weather and {options.MONITOR_YEARS} of "
                "monitors.",
            ),
            p.number(
                options.END_YEAR,
                label="Last year",
                help="Leave it empty for the latest year that ended at least six months ago.",
            ),
            Sink(
                "OUTPUT_WEATHER",
                label="Weather",
                help="A row per grid cell and day, at the cell's centre in EPSG:4326.",
                kind="point",
                fields=import_weather.FIELDS,
                style=styles.Plain(styles.WEATHER_STATION),
                optional=True,
                by_default=True,
            ),
            Sink(
                "OUTPUT_MONITORS",
                label="PM monitors",
                help="A point per US monitoring site and year. Not written if no site is in the "
                "US.",
                kind="point",
                fields=import_monitors.FIELDS,
                style=styles.Classified(
                    "pm25", legend="PM2.5 {} µg/m³", ramp="air", role=styles.MONITOR
                ),
                optional=True,
                by_default=True,
            ),
            Raster(
                "OUTPUT_PM_RASTER",
                label="Satellite PM2.5",
                help="The annual mean over the world's land at 0.1°, in µg/m³. It is for the last "
                f"year, or else the nearest from {options.ACAG_YEARS[0]} to "
                f"{options.ACAG_YEARS[-1]}.",
                style=BandStyle(1, legend="PM2.5 {} µg/m³", ramp="air"),
                optional=True,
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.downloads.acag import acag_raster, save_as_geotiff
        from ...soiling_qgis.downloads.for_sites import last_year

        if not (inputs.OUTPUT_WEATHER or inputs.OUTPUT_MONITORS or inputs.OUTPUT_PM_RASTER):
            raise SoilingError(
                "Nothing is asked for."
                + Remedy("Set {OUTPUT_WEATHER}, {OUTPUT_MONITORS} or {OUTPUT_PM_RASTER}.")
            )
        weather, monitors = download(
            [inputs.INPUT],
            feedback,
            start_year=inputs.START_YEAR,
            end_year=inputs.END_YEAR,
            weather=inputs.OUTPUT_WEATHER,
            monitors=inputs.OUTPUT_MONITORS,
        )
        if path := inputs.OUTPUT_PM_RASTER:
            year = last_year(inputs.START_YEAR, inputs.END_YEAR, feedback.muted())
            save_as_geotiff(acag_raster(year, download_clients().acag, feedback), path)
        return {"OUTPUT_WEATHER": weather, "OUTPUT_MONITORS": monitors}
