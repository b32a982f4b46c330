"""soiling:cleaningplan"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ..framework import parameters as p
from ..framework import styles
from ..framework.algorithm import Inputs, Results
from ..framework.outputs import Sink
from ..shared_parameters import common, model_parameters
from .follow_up import FOLLOW_UP_FIELDS, FollowUp, over_input

FIELDS = {
    **model_parameters.PLAN_FIELDS,
    "unwashed_loss_pct": "Loss without washes (%)",
    **model_parameters.USED_RATE,
    **{
        f"{end}_{name}": f"{alias}, at the {end} end of the loss's interval"
        for end in ("low", "high")
        for name, alias in model_parameters.PLAN_FIELDS.items()
    },
    **model_parameters.RAIN_FIELDS,
    **FOLLOW_UP_FIELDS,
}


class CleaningPlan(FollowUp):
    """Finds how often, and on which dates, washing earns most at each site. It may be never.

    The washes fall on the same dates every year, and are the best under the model of 'Monthly
    soiling losses'. The advice is the fewest that earn within 1% of the best, and the gain of 0, 1,
    2, … washes shows how flat the optimum is.

    If the rate or loss has an interval, there is also a plan for each end. The intervals of 'Site
    assessment' and 'Station metrics' are found without being named, and so is their loss or rate.
    An assessment keeps its loss_pct, and the loss that remains is then washed_loss_pct.
    """

    ID = "cleaningplan"
    TITLE = "Cleaning plan"
    TAGS = "wash, washing, schedule, cost, economics, optimum, maintenance, portfolio"

    def declare(self) -> list:
        return [
            common.sites(),
            model_parameters.weather(),
            *model_parameters.rate(),
            *model_parameters.prices(optional=False),
            *model_parameters.cleaning(),
            *(
                p.field(
                    f"{end.upper()}_FIELD",
                    label=f"Interval's {end} end",
                    help="Choose a field in the unit of the rate, or of the loss if that is given.",
                    optional=True,
                    advanced=True,
                )
                for end in ("lower", "upper")
            ),
            *model_parameters.rain_options(),
            common.id_field(),
            common.appended(
                label="Sites with a plan",
                fields=FIELDS,
                style=styles.Classified(
                    "net_gain_per_kw", legend="Gain {} per kW", role=styles.CANDIDATE
                ),
            ),
            Sink(
                "OUTPUT_GAINS",
                label="Gain by number of washes",
                help="It has a row per site and number of washes, from 0 to three past the best.",
                kind="table",
                fields={"site_id": "Site", **model_parameters.PLAN_FIELDS},
                optional=True,
                by_default=True,
            ),
            common.report(
                label="Cleaning plan report",
                help="each site's plan, and what more or fewer washes would earn.",
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.physical.plan import Prices, best_plans
        from ...soiling_qgis.reports.plan import write_plan_report
        from ...soiling_qgis.sites.measured import site_ids, site_names

        prices = Prices(
            cost_per_kw=inputs.COST_PER_KW,
            price_per_kwh=inputs.PRICE_PER_KWH,
            yield_kwh_kw=inputs.YIELD_KWH_KW,
        )
        ids = site_ids(inputs.INPUT, inputs.ID_FIELD)
        planning = feedback.part(0, 0.9)
        portfolio = model_parameters.portfolio_given(inputs, planning, for_a_plan=True)
        plans = best_plans(portfolio, prices)
        if path := inputs.OUTPUT_REPORT:
            names = site_names(inputs.INPUT, inputs.ID_FIELD)
            write_plan_report(path, plans, names, prices, portfolio, feedback.part(0.9, 1))
        sites = over_input(plans.sites, inputs.INPUT, plans.sites.unwashed_loss_pct)
        return {"OUTPUT": sites, "OUTPUT_GAINS": plans.gains(ids)}
