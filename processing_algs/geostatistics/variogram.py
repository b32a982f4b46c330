"""soiling:variogram"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.variogram import options
from ..framework import parameters as p
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import File, Sink, Value
from ..shared_parameters import common, map_parameters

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

    Pairs of sites are sorted by their distance into bands, called lags. A lag's semivariance is
    half the mean squared difference between its pairs, and a curve is fitted through the lags. The
    saved curve feeds the uncertainty maps and the estimates. The report says in plain words how far
    away a measured site is still worth borrowing from.

    Three figures describe the curve. The nugget is its height at zero distance: even two plants at
    one spot differ. The sill is the height at which it levels off. The practical range is the
    distance at which it has nearly done so; beyond it, one site says next to nothing about another.

    If you leave 'Variogram model', 'Fitting method' and 'Estimator' as they are, the saved file
    also holds the model that maps and estimates fit by themselves, so they all agree. If you change
    any of the three, they use your curve instead.

    Method: Micheli and Muller (2023), doi:10.1016/j.prime.2023.100120.
    """

    ID = "variogram"
    TITLE = "Semi-variogram"
    TAGS = "variogram, semivariance, nugget, sill, range, geostatistics, autocorrelation"

    def declare(self) -> list:
        return [
            *map_parameters.sites_or_nrel(),
            *map_parameters.lags(),
            map_parameters.model(options.VARIOGRAM_MODEL),
            map_parameters.fit(options.VARIOGRAM_FIT),
            p.choice(
                options.ESTIMATOR,
                label="Estimator",
                help="'matheron' is the classical one. 'cressie' and 'dowd' play down outlying "
                "sites, and so understate errors; they need scikit-gstat.",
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
                help="Other algorithms take this file as their 'Saved variogram'.",
                extension="json",
            ),
            common.report(
                label="Variogram report",
                help="the curves, the pair distances and a plain-language reading.",
            ),
            Value("MODEL_NAME", label="The model fitted", text=True),
            *(Value(name.upper(), label=label) for name, label in SUMMARY.items()),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.reports.variogram import write_variogram_report
        from ...soiling_qgis.variogram.analysis import analyse
        from ...soiling_qgis.variogram.measurement_errors import with_errors

        sites = with_errors(common.sites_given(inputs, feedback), inputs.INPUT, feedback)
        variogram = analyse(
            sites,
            lag_km=inputs.LAG_KM,
            max_km=inputs.MAX_KM,
            model=inputs.MODEL,
            fit=inputs.FIT,
            estimator=inputs.ESTIMATOR,
            feedback=feedback,
            with_default_model=bool(inputs.OUTPUT_MODEL or inputs.OUTPUT_REPORT),
        )
        if inputs.OUTPUT_MODEL:
            variogram.save(inputs.OUTPUT_MODEL)
        if inputs.OUTPUT_REPORT:
            write_variogram_report(inputs.OUTPUT_REPORT, variogram, sites, feedback)
        summary = {name.upper(): value for name, value in variogram.summary().items()}
        return {"OUTPUT": variogram.lags, "MODEL_NAME": variogram.model.name, **summary}
