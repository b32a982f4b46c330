"""soiling:monthlysoiling"""

from __future__ import annotations

from typing import Any

from ...soiling_qgis.core.feedback import Feedback
from ..framework import parameters as p
from ..framework import shared, styles
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import File, Sink
from . import model_parameters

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
}
DAILY_FIELDS = {"site_id": "Site", "date": "Date", "loss_pct": "Loss (%)"}


class MonthlySoiling(Algorithm):
    """Gives each site the twelve monthly soiling losses that PVsyst, SAM and PVWatts ask for.

    Kimber's model runs over the site's daily rain record. Type the rate, take it from a field, or
    have it solved so that the year matches a given loss. Losses are weighted by the weather's
    insolation, or else by the sun's geometry.

    With one site, the three files go into the yield tools as they are. With several, they hold the
    same for each site, under its name. The monthly shape has not been compared with measured
    monthly losses.
    """

    ID = "monthlysoiling"
    TITLE = "Monthly soiling losses"
    TAGS = "pvsyst, sam, pvwatts, plantpredict, yield, kimber, profile, seasons, export"

    def declare(self) -> list:
        return [
            shared.sites(),
            model_parameters.weather(),
            *model_parameters.rate(),
            *model_parameters.cleaning(),
            p.text(
                "WASH_DATES",
                label="Dates of washes",
                help="Type month and day, such as 06-15,08-15, for washes in every year. A full "
                "date, such as 2020-06-15, is a single wash.",
            ),
            *model_parameters.rain_options(),
            shared.id_field(),
            shared.appended(
                label="Sites with monthly losses",
                fields=FIELDS,
                style=styles.Loss(role=styles.CANDIDATE),
            ),
            shared.report(
                label="Monthly losses report",
                help="the monthly chart and table, and the best and worst years.",
            ),
            File(
                "OUTPUT_PVSYST",
                label="Row for PVsyst",
                help="It holds the twelve losses in percent, separated by tabs.",
                extension="txt",
                by_default=False,
            ),
            File(
                "OUTPUT_SAM",
                label="Inputs for SAM",
                help="It is a JSON file with subarray1_soiling, in percent.",
                extension="json",
                by_default=False,
            ),
            File(
                "OUTPUT_PVWATTS",
                label="Inputs for PVWatts",
                help="It is a JSON file with soiling, in percent.",
                extension="json",
                by_default=False,
            ),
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
        from ...soiling_qgis.sites import site_ids, site_names

        washes = Washes.parse(inputs.WASH_DATES)
        names = site_names(inputs.INPUT, inputs.ID_FIELD)
        portfolio = model_parameters.portfolio_given(inputs, feedback, with_interval=False)
        table = portfolio.monthly(washes)
        _export(inputs, table, names, feedback)
        if path := inputs.OUTPUT_REPORT:
            write_monthly_report(
                path,
                table,
                names,
                cleaning=portfolio.cleaning,
                wash_dates=inputs.WASH_DATES,
                warnings=feedback.warnings,
            )
        ids = site_ids(inputs.INPUT, inputs.ID_FIELD)
        daily = portfolio.daily(washes, ids) if inputs.OUTPUT_DAILY else None
        return {"OUTPUT": table, "OUTPUT_DAILY": daily}


def _export(inputs: Inputs, table: Any, names: list[str], feedback: Feedback) -> None:
    """Write those files for the yield tools that are asked for."""
    from ...soiling_qgis.physical.exports import PVWATTS_INPUT, SAM_INPUT, MonthlyProfiles

    if not (inputs.OUTPUT_PVSYST or inputs.OUTPUT_SAM or inputs.OUTPUT_PVWATTS):
        return
    profiles = MonthlyProfiles.of(table, names, feedback)
    if inputs.OUTPUT_PVSYST:
        profiles.write_rows(inputs.OUTPUT_PVSYST)
    if inputs.OUTPUT_SAM:
        profiles.write_json(inputs.OUTPUT_SAM, SAM_INPUT)
    if inputs.OUTPUT_PVWATTS:
        profiles.write_json(inputs.OUTPUT_PVWATTS, PVWATTS_INPUT)
