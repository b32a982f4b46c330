"""soiling:monthlysoiling"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ..framework import parameters as p
from ..framework import styles
from ..framework.algorithm import Inputs, Results
from ..framework.outputs import Sink
from ..shared_parameters import common, model_parameters
from . import yield_tools
from .follow_up import FOLLOW_UP_FIELDS, FollowUp, over_input

FIELDS = {
    **model_parameters.MONTH_FIELDS,
    "loss_pct": "Loss over the year (%)",
    **model_parameters.USED_RATE,
    **{
        name: alias
        for rank in ("best", "median", "worst")
        for name, alias in [
            (f"{rank}_year", f"The {rank} year"),
            (f"{rank}_year_loss_pct", f"Loss in the {rank} year (%)"),
        ]
    },
    "svi": "Soiling Variability Index",
    "svi_class": "Its class",
    "weighted_by": "Days are weighted by",
    **model_parameters.RAIN_FIELDS,
    **FOLLOW_UP_FIELDS,
}
DAILY_FIELDS = {"site_id": "Site", "date": "Date", "loss_pct": "Loss (%)"}


class MonthlySoiling(FollowUp):
    """Gives each site the twelve monthly soiling losses that PVsyst, SAM and PVWatts ask for.

    Kimber's model runs on the bundled atlas's rain, or on your own. Type the rate, take a field, or
    have it solved so that the year matches a given loss. Losses are weighted by the weather's
    insolation, or else by the sun's geometry.

    The output of 'Site assessment' needs no rate. Its months are replaced, its loss_pct is kept,
    and the year's loss with washes is washed_loss_pct. Under another threshold each site keeps its
    rate, and the year's new loss stands beside the assessed one. The sites' notes and cautions go
    on to the output and the report.

    The report shows the losses as each yield tool takes them. With one site, the three files go
    into the tools as they are; with several, they name each site. The monthly shape follows the
    rain alone, and has been compared with only two measured years.
    """

    ID = "monthlysoiling"
    TITLE = "Monthly soiling losses"
    TAGS = "pvsyst, sam, pvwatts, plantpredict, yield, kimber, profile, seasons, export"

    def declare(self) -> list:
        return [
            common.sites(),
            model_parameters.weather(),
            *model_parameters.rate(),
            *model_parameters.cleaning(),
            p.text(
                "WASH_DATES",
                label="Dates of washes",
                help="Type month and day, such as 06-15,08-15 or 15 Jun, for washes in every "
                "year. A full date, such as 2020-06-15, is a single wash.",
            ),
            *model_parameters.rain_options(),
            common.id_field(),
            common.appended(
                label="Sites with monthly losses",
                fields=FIELDS,
                style=styles.Loss(role=styles.CANDIDATE),
            ),
            common.report(
                label="Monthly losses report",
                help="the monthly chart and table, and the best and worst years.",
            ),
            *yield_tools.files(),
            Sink(
                "OUTPUT_DAILY",
                label="Daily losses",
                help="It has a row per site and recorded day.",
                kind="table",
                fields=DAILY_FIELDS,
                optional=True,
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.physical.calendar import Washes
        from ...soiling_qgis.reports.monthly import write_monthly_report
        from ...soiling_qgis.sites.measured import site_ids, site_names

        washes = Washes.parse(inputs.WASH_DATES)
        names = site_names(inputs.INPUT, inputs.ID_FIELD)
        portfolio = model_parameters.portfolio_given(inputs, feedback, for_a_plan=False)
        table = portfolio.monthly(washes)
        yield_tools.write(inputs, table, names, feedback)
        if path := inputs.OUTPUT_REPORT:
            write_monthly_report(
                path,
                table,
                names,
                portfolio=portfolio,
                wash_dates=inputs.WASH_DATES,
                warnings=feedback.warnings,
            )
        ids = site_ids(inputs.INPUT, inputs.ID_FIELD)
        daily = portfolio.daily(washes, ids) if inputs.OUTPUT_DAILY else None
        unwashed_pct = portfolio.unwashed_losses() if washes else None
        return {"OUTPUT": over_input(table, inputs.INPUT, unwashed_pct), "OUTPUT_DAILY": daily}
