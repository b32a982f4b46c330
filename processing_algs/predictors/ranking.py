"""soiling:rankpredictors"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.core.messages import Remedy
from ...soiling_qgis.regression import options
from ..framework import parameters as p
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink
from ..shared_parameters import common
from . import predictor_parameters

FIELDS = {
    "terms": "Number of predictors",
    "predictor": "Predictor",
    "predictor_2": "Second predictor",
    "n": "Sites",
    "r2": "R²",
    "adj_r2": "Adjusted R²",
    "loo_r2": "Leave-one-out R²",
    "p": "Largest p of the terms",
    "p_fdr": "That p, adjusted for false discovery",
    "collinear": "The two are collinear",
    "equation": "Equation",
}


class RankPredictors(Algorithm):
    """Ranks every single predictor, and every pair, by how well it explains soiling.

    As in Micheli and Muller (2017), a model is kept if each term has p below 0.05. Since many
    predictors on few sites find patterns by chance, each model also gets a leave-one-out R², a p
    adjusted for false discovery, and a flag if its two predictors are collinear.
    """

    ID = "rankpredictors"
    TITLE = "Rank predictors"
    TAGS = "regression, correlation, r2, significance, screening"

    def declare(self) -> list:
        return [
            *predictor_parameters.response(),
            p.field(
                "PREDICTORS",
                label="Predictors",
                help="Leave it empty to try every numeric field but ids and other forms of the "
                "soiling.",
                multiple=True,
                optional=True,
            ),
            p.flag(
                options.PAIRS,
                label="Also try every pair",
                help="The run time then grows with the square of the number of predictors.",
            ),
            p.number(
                options.ALPHA,
                label="Largest p to keep",
                help="A model is kept if none of its terms has a larger p. Set it to 1 to keep "
                "them all.",
                advanced=True,
            ),
            Sink(
                "OUTPUT",
                label="Ranking",
                help="There is a row for each model that is kept, with the best first.",
                kind="table",
                fields=FIELDS,
            ),
            common.report(
                label="Predictor ranking report",
                help="the best predictors and pairs, as the paper's Figs. 1–2 and Table 5.",
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.regression.ranking import rank_predictors, significant
        from ...soiling_qgis.reports.regression import write_ranking_report

        data = predictor_parameters.observations_given(inputs, feedback)
        ranking = rank_predictors(data, pairs=inputs.PAIRS, feedback=feedback)
        kept = significant(ranking, alpha=inputs.ALPHA)
        if kept.empty:
            feedback.warn(
                f"No model has p below {inputs.ALPHA:g}."
                + Remedy("Set {ALPHA} to 1 to see them all.")
            )
        if inputs.OUTPUT_REPORT:
            write_ranking_report(
                inputs.OUTPUT_REPORT, ranking, data, inputs.ALPHA, feedback.warnings
            )
        return {"OUTPUT": kept}
