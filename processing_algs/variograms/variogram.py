"""soiling:variogram"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.variogram import ESTIMATORS
from ..framework import geostatistics, shared
from ..framework import parameters as p
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import File, Sink, Value

LAG_FIELDS = {
    "lag_km": "Lag centre (km)",
    "mean_km": "Mean distance of the pairs (km)",
    "pairs": "Pairs",
    "semivariance": "Semivariance (points²)",
}
SUMMARY = {
    "nugget": "Nugget (points²)",
    "sill": "Sill, nugget included (points²)",
    "range_km": "Range (km)",
    "practical_range_km": "Practical range (km)",
    "r2": "R² of the model",
    "rmse": "RMSE of the model (points²)",
    "slope": "Slope of the line inside the range (points² per km)",
    "slope_r2": "R² of that line",
    "slope_points": "Lags on that line (with 2, its R² means nothing)",
}
FIT_FIELDS = {"model": "Model", **SUMMARY, "note": "Warnings, or why there is no fit"}


class SemiVariogram(Algorithm):
    """Measures how the difference in soiling between two sites grows with their distance.

    Pairs of sites are sorted into lags by geodesic distance, and a model is fitted. The saved
    model feeds the uncertainty maps and the estimates. The report says in plain words how far
    away a measured site is still worth borrowing from.

    With MODEL, FIT and ESTIMATOR at their defaults, the saved file also holds the model that maps
    and estimates fit by themselves, so they all agree. Choose any of the three, and they use your
    curve instead.

    Method: Micheli and Muller (2023), doi:10.1016/j.prime.2023.100120.
    """

    ID = "variogram"
    TITLE = "Semi-variogram"
    TAGS = "variogram, semivariance, nugget, sill, range, geostatistics, autocorrelation"

    def declare(self) -> list:
        return [
            *shared.measured_sites(),
            *geostatistics.lags(),
            geostatistics.model("auto"),
            geostatistics.fit("auto"),
            p.choice(
                "ESTIMATOR",
                label="Estimator",
                help="'matheron' is the classical one. 'cressie' and 'dowd' play down outlying "
                "sites, and so understate errors; they need scikit-gstat.",
                words=ESTIMATORS,
                advanced=True,
            ),
            Sink(
                "OUTPUT",
                label="Lag table",
                help="A row per lag; NULL where it has no pairs.",
                kind="table",
                fields=LAG_FIELDS,
            ),
            File(
                "OUTPUT_MODEL",
                label="Fitted variogram",
                help="For other algorithms' VARIOGRAM.",
                extension="json",
            ),
            shared.report(
                label="Variogram report",
                help="the curves, the pair distances and a plain-language reading.",
            ),
            Value("MODEL_NAME", label="The model fitted", text=True),
            *(Value(name.upper(), label=label) for name, label in SUMMARY.items()),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.measurement_errors import with_errors
        from ...soiling_qgis.reports.variogram import write_variogram_report
        from ...soiling_qgis.variogram.analysis import analyse

        sites = with_errors(shared.sites_given(inputs, feedback), inputs.INPUT, feedback)
        options = shared.keywords(inputs, "LAG_KM MAX_KM MODEL FIT ESTIMATOR")
        variogram = analyse(sites, feedback=feedback, **options)
        if inputs.OUTPUT_MODEL:
            variogram.save(inputs.OUTPUT_MODEL)
        if inputs.OUTPUT_REPORT:
            write_variogram_report(inputs.OUTPUT_REPORT, variogram, sites, feedback)
        summary = {name.upper(): value for name, value in variogram.summary().items()}
        return {"OUTPUT": variogram.lags, "MODEL_NAME": variogram.model.name, **summary}
