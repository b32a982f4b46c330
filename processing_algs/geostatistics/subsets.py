"""soiling:variogramsubsets"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.variogram import options
from ..framework import parameters as p
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import File, Sink, Value
from ..shared_parameters import common, map_parameters
from .variogram import LAG_FIELDS

CURVES = {"p05": "5th percentile", "median": "Median", "p95": "95th percentile"}
FIELDS = {
    **LAG_FIELDS,
    **{name: f"{label} over the subsets (points²)" for name, label in CURVES.items()},
}


class VariogramSubsets(Algorithm):
    """Repeats the variogram on subsets of the sites, to show how much it rests on a few.

    A variogram says how much two sites differ at each distance. This takes every subset if there
    are few enough, and otherwise random ones. A curve is fitted to the median, the 5th and the 95th
    percentile in each band of distances, as in Fig. 6 of Micheli and Muller (2023). Any of the
    three can be the 'Saved variogram' of an uncertainty map.
    """

    ID = "variogramsubsets"
    TITLE = "Variogram of subsets"
    TAGS = "resampling, jackknife, confidence, robustness"

    def declare(self) -> list:
        return [
            *common.measured_sites(),
            p.number(
                options.SIZE,
                label="Sites in a subset",
                help="Leave it empty for 87.5% of the sites, as in the paper.",
            ),
            *map_parameters.lags(),
            map_parameters.model(options.CURVE_MODEL),
            map_parameters.fit(options.CURVE_FIT),
            p.number(
                options.ALL_UP_TO,
                label="Take every subset up to",
                help="If there are more subsets than this, random ones are drawn. For example, 32 "
                "sites have 35,960 subsets of 28.",
                advanced=True,
            ),
            p.number(
                options.DRAWS,
                label="Random subsets to draw otherwise",
                help="More subsets give steadier percentiles, and take longer.",
                advanced=True,
            ),
            p.seed(),
            Sink("OUTPUT", label="Lag table", help="A row per lag.", kind="table", fields=FIELDS),
            *(
                File(
                    f"OUTPUT_{name.upper()}",
                    label=f"{label} variogram",
                    help="Other algorithms take this file as their 'Saved variogram'.",
                    extension="json",
                )
                for name, label in CURVES.items()
            ),
            common.report(label="Subsets report", help="the three curves and their figures."),
            Value("SUBSETS", label="Subsets used"),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.reports.robustness import write_subsets_report
        from ...soiling_qgis.variogram.robustness import resample

        resampling = resample(
            common.sites_given(inputs, feedback),
            size=inputs.SIZE,
            lag_km=inputs.LAG_KM,
            max_km=inputs.MAX_KM,
            model=inputs.MODEL,
            fit=inputs.FIT,
            all_up_to=inputs.ALL_UP_TO,
            draws=inputs.DRAWS,
            seed=inputs.SEED,
            feedback=feedback,
        )
        for name, variogram in resampling.variograms.items():
            if path := getattr(inputs, f"OUTPUT_{name.upper()}"):
                variogram.save(path)
        if inputs.OUTPUT_REPORT:
            write_subsets_report(inputs.OUTPUT_REPORT, resampling, feedback.warnings)
        return {"OUTPUT": resampling.lags, "SUBSETS": resampling.subsets}
