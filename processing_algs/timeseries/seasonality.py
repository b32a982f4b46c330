"""soiling:seasonality"""

from __future__ import annotations

from ...soiling_qgis.core import MONTHS
from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.timeseries import ABOVE_ONE
from ..framework import parameters as p
from ..framework import shared, styles
from ..framework.algorithm import Inputs, Results
from . import series_parameters

FIELDS = {
    "start_date": "First day",
    "end_date": "Last day",
    "svi": "Soiling Variability Index",
    "svi_class": "Seasonality",
    "svi_sd": "Its Monte Carlo SD",
    "svi_low": "Its 95% range, from",
    "svi_high": "Its 95% range, to",
    "ratio_pct": "Mean soiling ratio (%)",
    "loss_days": "Year's loss (days of output)",
    "worst_month": "Worst month",
    "worst_month_pct": "Worst month's share (%)",
    "worst*_pct": "Worst {} months' share (%)",
    "worst*": "Worst {} months",
    **{f"loss_{month}": f"Loss in {month.title()} (days of output)" for month in MONTHS},
    "days": "Days with a ratio",
    "complete_pct": "Days with a ratio (%)",
}
CORRELATIONS = {
    "months": "Months summed",
    "n": "Sums",
    "r2": "R²",
    "slope": "Loss per µg/m³ of PM10",
    "p": "p",
}


class Seasonality(series_parameters.SeriesAlgorithm):
    """Gives each site's Soiling Variability Index (SVI) from a year of soiling ratios.

    The index of Micheli, Ruth and Muller (2017) is 0 if every month loses alike, and 1.83 if all
    the loss falls in one. Read it beside the mean ratio: where there is hardly any loss, it
    describes noise. Missing days take their month's mean, so weekly ratios serve too. The class
    from 0.8 to 1.0 is inferred.

    If there is PM10, monthly and three-month losses are correlated with it.
    """

    ID = "seasonality"
    TITLE = "Seasonality"
    TAGS = "svi, variability index, monthly, season, pm10, monte carlo"

    def declare(self) -> list:
        above = (
            "'clip_days' counts such a day as no loss. 'clip_months' lets it offset the month's "
            "other days, which suits noisy stations."
        )
        return [
            *series_parameters.table(
                label="Daily soiling",
                help="A row per site and day or week, as from 'Station metrics' or 'Plant "
                "soiling'.",
            ),
            *series_parameters.soiling(),
            *series_parameters.sites(),
            p.number(
                "START_MONTH",
                label="First month of a window",
                help="1 is January. Empty starts with each site's record.",
                default=None,
                minimum=1,
                maximum=12,
                integer=True,
            ),
            p.number(
                "UNCERTAINTY_PCT",
                label="Uncertainty of a daily ratio (%)",
                help="One standard deviation. The source uses 5.",
                default=5,
                minimum=0,
                maximum=100,
            ),
            p.number(
                "MIN_DAYS",
                label="Least days in a month",
                help="A window with a thinner month gets no index. A weekly ratio counts as 7.",
                default=7,
                minimum=1,
                maximum=31,
                integer=True,
                advanced=True,
            ),
            p.choice(
                "ABOVE_ONE", label="Ratios above 1", help=above, words=ABOVE_ONE, advanced=True
            ),
            p.number(
                "DRAWS",
                label="Monte Carlo draws",
                help="For the index's uncertainty.",
                default=1000,
                minimum=2,
                maximum=1_000_000,
                integer=True,
                advanced=True,
            ),
            p.seed(),
            p.series(
                "PM10",
                label="PM10 table",
                help="Daily µg/m³, if they are not in the series. Matched like the rain table.",
                optional=True,
            ),
            p.text(
                "PM10_FIELD",
                label="PM10 field",
                help="Of the PM10 table, else the series. By default pm10.",
                advanced=True,
            ),
            p.number(
                "MAX_DRY_DAYS",
                label="Correlate without dry periods over (days)",
                help="The source uses 90. It needs rain. Empty keeps every month.",
                default=None,
                minimum=1,
                integer=True,
            ),
            *series_parameters.rain(),
            series_parameters.time_zone(advanced=True),
            series_parameters.result(
                label="Seasonality",
                rows="site and 12-month window",
                fields=FIELDS,
                style=styles.Classified("svi", legend="SVI {}", role=styles.MEASUREMENT),
            ),
            series_parameters.optional_table(
                "OUTPUT_CORRELATIONS",
                label="Correlations with PM10",
                help="A row per site and length of sum.",
                fields=CORRELATIONS,
            ),
            shared.report(
                label="Seasonality report",
                help="the monthly losses of each site, and their relation to PM10.",
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.reports.seasonality import write_seasonality_report
        from ...soiling_qgis.timeseries.seasonality.survey import Dust, study_year
        from ...soiling_qgis.timeseries.seasonality.variability import Options

        series = series_parameters.series_given(inputs, feedback)
        options, dust = shared.filled(Options, inputs), shared.filled(Dust, inputs)
        year = study_year(series, inputs.FIELD, inputs.UNITS, options, dust, inputs.TIME_ZONE)
        windows = series.places.joined(year.windows)
        if inputs.OUTPUT_REPORT:
            write_seasonality_report(inputs.OUTPUT_REPORT, year, options, feedback)
        return {"OUTPUT": windows, "OUTPUT_CORRELATIONS": year.correlations}
