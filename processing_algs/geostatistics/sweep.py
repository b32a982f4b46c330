"""soiling:variogramsweep"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.variogram import options
from ..framework import parameters as p
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink
from ..shared_parameters import common, map_parameters
from .variogram import FIT_FIELDS

FIELDS = {"lag_km": "Lag size (km)", "max_km": "Maximum distance (km)", **FIT_FIELDS}


class VariogramSweep(Algorithm):
    """Refits the variogram for several lag sizes and maximum distances.

    A variogram says how much two sites differ at each distance, and a lag is one band of those
    distances. Figures that stay the same can be trusted, while those that move depend on your
    choices. The sweep follows Table 4 and Fig. 5 of Micheli and Muller (2023).
    """

    ID = "variogramsweep"
    TITLE = "Variogram sweep"
    TAGS = "robustness, sensitivity, lag size, maximum distance"

    def declare(self) -> list:
        return [
            *common.measured_sites(),
            p.numbers(
                "LAGS_KM",
                label="Lag sizes (km)",
                help="Give a list such as 15,20,25,30, or leave it empty for four sizes near the "
                "automatic one.",
            ),
            p.numbers(
                "MAXIMA_KM",
                label="Maximum distances (km)",
                help="Give a list such as 150,300,450, or leave it empty for four distances near "
                "the automatic one.",
            ),
            map_parameters.model(options.CURVE_MODEL),
            map_parameters.fit(options.CURVE_FIT),
            Sink(
                "OUTPUT",
                label="Sweep",
                help="A row per lag size and maximum distance.",
                kind="table",
                fields=FIELDS,
            ),
            common.report(
                label="Lag sweep report",
                help="every fitted curve, and the spread of their figures.",
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.reports.robustness import write_sweep_report
        from ...soiling_qgis.variogram.robustness import sweep

        table, fitted = sweep(
            common.sites_given(inputs, feedback),
            lags_km=inputs.LAGS_KM,
            maxima_km=inputs.MAXIMA_KM,
            model=inputs.MODEL,
            fit=inputs.FIT,
            feedback=feedback,
        )
        if inputs.OUTPUT_REPORT:
            write_sweep_report(inputs.OUTPUT_REPORT, table, fitted, feedback.warnings)
        return {"OUTPUT": table}
