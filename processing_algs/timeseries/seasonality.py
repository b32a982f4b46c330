"""soiling:seasonality"""

from __future__ import annotations

from ...soiling_qgis.core import MONTHS
from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.timeseries.seasonality import options
from ..framework import parameters as p
from ..framework import styles
from ..framework.algorithm import Inputs, Results
from ..shared_parameters import common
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

    The index of Micheli, Ruth and Muller (2017) is 0 if every month loses the same, and 1.83 if
    all the loss falls in one. Read it beside the mean ratio: where there is hardly any loss, it
    describes noise. Missing days take their month's mean, so weekly ratios serve too. The class
    from 0.8 to 1.0 is inferred.

    If there is PM10, monthly and three-month losses are correlated with it.
    """

    ID = "seasonality"
    TITLE = "Seasonality"
    TAGS = "svi, variability index, monthly, season, pm10, monte carlo"

    def declare(self) -> list:
        return [
            *series_parameters.table(
                label="Daily soiling",
                help="The table has a row per site and day or week, as 'Station metrics' and "
                "'Plant soiling' write it.",
            ),
            *series_parameters.soiling(),
            *series_parameters.sites(),
            p.number(
                options.START_MONTH,
                label="First month of a window",
                help="Each window has twelve months, and 1 starts it in January. If this is "
                "empty, the windows start with each site's record.",
            ),
            p.number(
                options.UNCERTAINTY_PCT,
                label="Uncertainty of a daily ratio (%)",
                help="This is one standard deviation, in percent of the ratio. It sets the "
                "index's uncertainty, and not the index. The default is that of Micheli, Ruth and "
                "Muller.",
            ),
            p.number(
                options.MIN_DAYS,
                label="Least days in a month",
                help="A window gets no index if one of its months has ratios on fewer days. A "
                "weekly ratio counts as 7 days.",
                advanced=True,
            ),
            p.choice(
                options.ABOVE_ONE,
                label="Treatment of ratios above 1",
                help="'clip_days' counts such a day as no loss. 'clip_months' lets it offset the "
                "month's other days, which suits noisy stations.",
                advanced=True,
            ),
            p.number(
                options.DRAWS,
                label="Monte Carlo draws",
                help="So many years with random errors are drawn to find the index's uncertainty.",
                advanced=True,
            ),
            p.seed(),
            p.series(
                "PM10",
                label="PM10 table",
                help="Give daily values in µg/m³ here if they are not in the series. Its stations "
                "are matched to the sites like those of 'Rain table'.",
                optional=True,
            ),
            p.text(
                "PM10_FIELD",
                label="PM10 field",
                help="This is a field of 'PM10 table' if you give one, and else of the series. By "
                "default it is pm10.",
                advanced=True,
            ),
            p.number(
                options.MAX_DRY_DAYS,
                label="Longest dry period to correlate (days)",
                help="The months of any longer dry period are left out of the correlation with "
                "PM10, which needs a record of rain. Micheli, Ruth and Muller use 90. If this is "
                "empty, every month is kept.",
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
            common.report(
                label="Seasonality report",
                help="the monthly losses of each site, and their relation to PM10.",
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.reports.seasonality import write_seasonality_report
        from ...soiling_qgis.timeseries.seasonality.study import study_seasonality

        series = series_parameters.series_given(inputs, feedback)
        study = study_seasonality(
            series,
            field=inputs.FIELD,
            units=inputs.UNITS,
            start_month=inputs.START_MONTH,
            min_days=inputs.MIN_DAYS,
            above_one=inputs.ABOVE_ONE,
            uncertainty_pct=inputs.UNCERTAINTY_PCT,
            draws=inputs.DRAWS,
            seed=inputs.SEED,
            pm10=inputs.PM10,
            pm10_field=inputs.PM10_FIELD,
            max_dry_days=inputs.MAX_DRY_DAYS,
            rain=series_parameters.rain_given(inputs),
            time_zone=inputs.TIME_ZONE,
        )
        windows = series.places.joined(study.windows)
        if inputs.OUTPUT_REPORT:
            write_seasonality_report(
                inputs.OUTPUT_REPORT, study, inputs.UNCERTAINTY_PCT, inputs.DRAWS, feedback
            )
        return {"OUTPUT": windows, "OUTPUT_CORRELATIONS": study.correlations}
