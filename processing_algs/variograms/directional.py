"""soiling:directionalvariograms"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ..framework import geostatistics, shared
from ..framework import parameters as p
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink
from .variogram import FIT_FIELDS, LAG_FIELDS

AZIMUTH = {"azimuth_deg": "Azimuth (° clockwise from north)"}


class DirectionalVariograms(Algorithm):
    """Computes the variogram along several directions, to show whether they differ.

    Soiling may change faster across a valley or a coast than along it. Azimuths are degrees
    clockwise from north, taken at the middle of each pair. Coincident pairs count in every
    direction.
    """

    ID = "directionalvariograms"
    TITLE = "Directional variograms"
    TAGS = "anisotropy, azimuth, direction, robustness"

    def declare(self) -> list:
        return [
            *shared.measured_sites(),
            p.numbers(
                "AZIMUTHS",
                label="Azimuths (°)",
                help="0 is north to south, 90 east to west.",
                default="0,45,90,135",
            ),
            p.number(
                "TOLERANCE",
                label="Tolerance (°)",
                help="To either side of an azimuth.",
                default=22.5,
                minimum=0,
                maximum=90,
            ),
            *geostatistics.lags(),
            geostatistics.model(),
            geostatistics.fit(reml=False),
            Sink(
                "OUTPUT",
                label="Lag table",
                help="A row per azimuth and lag.",
                kind="table",
                fields={**AZIMUTH, **LAG_FIELDS},
            ),
            Sink(
                "OUTPUT_FITS",
                label="Fits",
                help="A row per azimuth.",
                kind="table",
                fields={**AZIMUTH, **FIT_FIELDS},
                optional=True,
            ),
            shared.report(label="Directions report", help="the curves and their figures."),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.reports.robustness import write_directional_report
        from ...soiling_qgis.variogram.robustness import directional

        options = shared.keywords(inputs, "AZIMUTHS TOLERANCE LAG_KM MAX_KM MODEL FIT")
        lags, fits, fitted = directional(
            shared.sites_given(inputs, feedback), feedback=feedback, **options
        )
        if inputs.OUTPUT_REPORT:
            write_directional_report(inputs.OUTPUT_REPORT, fits, fitted, feedback.warnings)
        return {"OUTPUT": lags, "OUTPUT_FITS": fits}
