"""soiling:variogramsubsets"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.variogram import ALL_SUBSETS_UP_TO, DRAWS
from ..framework import geostatistics, shared
from ..framework import parameters as p
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import File, Sink, Value
from .variogram import LAG_FIELDS

CURVES = {"p05": "5th percentile", "median": "Median", "p95": "95th percentile"}
FIELDS = {
    **LAG_FIELDS,
    **{name: f"{label} over the subsets (points²)" for name, label in CURVES.items()},
}


class VariogramSubsets(Algorithm):
    """Repeats the variogram on subsets of the sites, to show how much it rests on a few.

    It takes every subset if there are few enough, and else random ones. A model is fitted to each
    lag's median, 5th and 95th percentile, as in Fig. 6 of Micheli and Muller (2023). Any of the
    three can be the VARIOGRAM of an uncertainty map.
    """

    ID = "variogramsubsets"
    TITLE = "Variogram of subsets"
    TAGS = "resampling, jackknife, confidence, robustness"

    def declare(self) -> list:
        return [
            *shared.measured_sites(),
            p.number(
                "SIZE",
                label="Sites in a subset",
                help="Empty gives 87.5% of them.",
                minimum=3,
                integer=True,
            ),
            *geostatistics.lags(),
            geostatistics.model(),
            geostatistics.fit(reml=False),
            p.number(
                "ALL_UP_TO",
                label="Take every subset up to",
                help="28 of 32 sites give 35,960.",
                default=ALL_SUBSETS_UP_TO,
                minimum=0,
                integer=True,
                advanced=True,
            ),
            p.number(
                "DRAWS",
                label="Random subsets to draw otherwise",
                help="More give steadier percentiles.",
                default=DRAWS,
                minimum=20,
                integer=True,
                advanced=True,
            ),
            p.seed(),
            Sink("OUTPUT", label="Lag table", help="A row per lag.", kind="table", fields=FIELDS),
            *(
                File(
                    f"OUTPUT_{name.upper()}",
                    label=f"{label} variogram",
                    help="For other algorithms' VARIOGRAM.",
                    extension="json",
                )
                for name, label in CURVES.items()
            ),
            shared.report(label="Subsets report", help="the three curves and their figures."),
            Value("SUBSETS", label="Subsets used"),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.reports.robustness import write_subsets_report
        from ...soiling_qgis.variogram.robustness import resample

        options = shared.keywords(inputs, "SIZE LAG_KM MAX_KM MODEL FIT ALL_UP_TO DRAWS SEED")
        found = resample(shared.sites_given(inputs, feedback), feedback=feedback, **options)
        for name, variogram in found.variograms.items():
            if path := getattr(inputs, f"OUTPUT_{name.upper()}"):
                variogram.save(path)
        if inputs.OUTPUT_REPORT:
            write_subsets_report(inputs.OUTPUT_REPORT, found, feedback.warnings)
        return {"OUTPUT": found.lags, "SUBSETS": found.subsets}
