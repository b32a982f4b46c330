"""soiling:variogramsweep"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ..framework import geostatistics, shared
from ..framework import parameters as p
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink
from .variogram import FIT_FIELDS

FIELDS = {"lag_km": "Lag size (km)", "max_km": "Maximum distance (km)", **FIT_FIELDS}


class VariogramSweep(Algorithm):
    """Refits the variogram for several lag sizes and maximum distances.

    Figures that stay the same can be trusted; those that move depend on your choices. It follows
    Table 4 and Fig. 5 of Micheli and Muller (2023).
    """

    ID = "variogramsweep"
    TITLE = "Variogram sweep"
    TAGS = "robustness, sensitivity, lag size, maximum distance"

    def declare(self) -> list:
        return [
            *shared.measured_sites(),
            p.numbers(
                "LAGS_KM",
                label="Lag sizes (km)",
                help="Such as 15,20,25,30. Empty gives four round the automatic one.",
            ),
            p.numbers(
                "MAXIMA_KM",
                label="Maximum distances (km)",
                help="Such as 150,300,450. Empty gives four.",
            ),
            geostatistics.model(),
            geostatistics.fit(reml=False),
            Sink(
                "OUTPUT",
                label="Sweep",
                help="A row per lag size and maximum distance.",
                kind="table",
                fields=FIELDS,
            ),
            shared.report(
                label="Lag sweep report",
                help="every fitted curve, and the spread of their figures.",
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.reports.robustness import write_sweep_report
        from ...soiling_qgis.variogram.robustness import sweep

        options = shared.keywords(inputs, "LAGS_KM MAXIMA_KM MODEL FIT")
        table, fitted = sweep(shared.sites_given(inputs, feedback), feedback=feedback, **options)
        if inputs.OUTPUT_REPORT:
            write_sweep_report(inputs.OUTPUT_REPORT, table, fitted, feedback.warnings)
        return {"OUTPUT": table}
