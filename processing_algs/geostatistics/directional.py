"""soiling:directionalvariograms"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.variogram import options
from ..framework import parameters as p
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink
from ..shared_parameters import common, map_parameters
from .variogram import FIT_FIELDS, LAG_FIELDS

AZIMUTH = {"azimuth_deg": "Azimuth (° clockwise from north)"}


class DirectionalVariograms(Algorithm):
    """Computes the variogram along several directions, to show whether they differ.

    A variogram says how much two sites differ at each distance. Soiling may change faster across a
    valley or a coast than along it. Azimuths are degrees clockwise from north, taken at the middle
    of each pair of sites. Two sites at one spot count in every direction.
    """

    ID = "directionalvariograms"
    TITLE = "Directional variograms"
    TAGS = "anisotropy, azimuth, direction, robustness"

    def declare(self) -> list:
        return [
            *common.measured_sites(),
            p.numbers(
                options.AZIMUTHS,
                label="Azimuths (°)",
                help="These are the directions to compare: 0 is north to south, and 90 is east to "
                "west.",
            ),
            p.number(
                options.TOLERANCE,
                label="Tolerance (°)",
                help="A pair of sites counts if it lies within this angle of an azimuth, on "
                "either side.",
            ),
            *map_parameters.lags(),
            map_parameters.model(options.CURVE_MODEL),
            map_parameters.fit(options.CURVE_FIT),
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
            common.report(label="Directions report", help="the curves and their figures."),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.reports.robustness import write_directional_report
        from ...soiling_qgis.variogram.robustness import directional

        lags, fits, fitted = directional(
            common.sites_given(inputs, feedback),
            azimuths=inputs.AZIMUTHS,
            tolerance=inputs.TOLERANCE,
            lag_km=inputs.LAG_KM,
            max_km=inputs.MAX_KM,
            model=inputs.MODEL,
            fit=inputs.FIT,
            feedback=feedback,
        )
        if inputs.OUTPUT_REPORT:
            write_directional_report(inputs.OUTPUT_REPORT, fits, fitted, feedback.warnings)
        return {"OUTPUT": lags, "OUTPUT_FITS": fits}
